"""The roots of one or more adjacent frames, from one reduced matrix."""

from dataclasses import replace

import numpy as np

from qcore.billiards._contour._effort import Effort
from qcore.billiards._contour._frame import Frame, spanning
from qcore.billiards._contour._operators._operator import Operator
from qcore.billiards._contour._operators._series import SeriesOperator
from qcore.billiards._contour._roots import Roots, find_roots
from qcore.billiards._spectrum._stitch import stitch
from qcore.billiards._spectrum._window import Window

from ._dense import DenseModes, dense_modes
from ._matrix import ReducedMatrix
from ._modes import Modes

#: The largest error of a root before the polish, in spacings.
_ROOT_ERROR = 1e-3


def reduced_roots(operator: Operator, frames: list[Frame], effort: Effort) -> Roots:
    """The roots of all the `frames`, with their null vectors on the nodes."""
    mesh, whole = operator.mesh, spanning(frames)
    # A repair's error is judged by its change from the attempt before, so the two must not lack the same modes.
    spare = effort.repairs > 0
    modes: Modes | DenseModes
    if isinstance(operator, SeriesOperator):
        modes = dense_modes(mesh.shared, mesh.symmetry, effort.mesh_k(whole.high), effort.digits, spare)
    else:
        modes = Modes(mesh, whole.grid.high, effort.digits, spare)
    matrix, found = ReducedMatrix(operator, whole.grid.low, whole.grid.high, effort.matrix_digits, modes), []
    for frame in frames:
        grid, columns, blocks = frame.grid, effort.columns(frame.levels), effort.blocks(frame.levels)
        matrices = matrix.at(grid.points)
        found.append(find_roots(matrices, modes.size, grid, columns, effort.repairs, blocks, effort.neglected))
    roots = found[0] if len(found) == 1 else _stitched(found, frames)
    return replace(roots, vectors=modes.lift(roots.vectors))


def _stitched(found: list[Roots], frames: list[Frame]) -> Roots:
    """The candidates among the roots of adjacent frames, each once. They are complete only if neighbours agree."""
    ends = [-np.inf, *(frame.low for frame in frames[1:]), np.inf]
    windows, candidates = [], []  # windows in k, not in energy
    for n, (roots, frame) in enumerate(zip(found, frames, strict=True)):
        candidates.append(np.flatnonzero(frame.candidates(roots.k)))
        k, reach = roots.k[candidates[n]].real, (frame.low - frame.margin, frame.high + frame.margin)
        error = np.full(len(k), _ROOT_ERROR * frame.spacing)
        windows.append(Window(ends[n], ends[n + 1], *reach, k, error, roots.complete, accurate=False))
    whole = stitch(windows)
    kept = [(roots, candidates[n][whole.index[whole.window == n]]) for n, roots in enumerate(found)]
    vectors = np.hstack([roots.vectors[:, own] for roots, own in kept])
    return Roots(np.concatenate([roots.k[own] for roots, own in kept]), vectors, whole.complete)
