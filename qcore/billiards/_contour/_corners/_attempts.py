"""One attempt at each part of a wide window, with every large matrix filled once for all of them."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcore._arrays import Real
from qcore.billiards._contour._attempt import Attempt, finish
from qcore.billiards._contour._chebyshev import ChebyshevGrid
from qcore.billiards._contour._effort import Effort
from qcore.billiards._contour._frame import frame_of
from qcore.billiards._contour._operators._operator import Operator
from qcore.billiards._contour._polish import Operators
from qcore.billiards._contour._roots import Roots, find_roots
from qcore.billiards._contour._singular_values import smallest_singular_values

from ._choice import single_layer_points
from ._matrix import CompressedMatrix


@dataclass(frozen=True, eq=False)
class _OnSpan(Operator):
    """The single layer for charges within the span of orthonormal columns (n, m). It fills T once for each k."""

    span: Real
    _known: dict[float, NDArray[Any]] = field(default_factory=dict)

    def potential(self, k: float, data: NDArray[Any]) -> NDArray[Any]:
        if k not in self._known:
            self._known[k] = super().potential(k, self.span)
        return np.asarray(self._known[k] @ (self.span.T @ data))


def shared_attempts(
    operators: Operators, edges: list[float], effort: Effort, scan: Real | None
) -> tuple[list[Attempt], Real | None]:
    """The levels between each two of the ascending wave numbers `edges`, and the curves (m, 3) at those of `scan`."""
    coarse, fine, finest = operators
    frames = [frame_of(coarse.mesh, a, b, effort) for a, b in pairwise(edges)]
    low, high = min(frame.grid.low for frame in frames), max(frame.grid.high for frame in frames)
    matrix = CompressedMatrix(coarse, low, high, effort.digits, scan is not None, effort.repairs)
    found = [
        find_roots(map(matrix, f.grid.points), matrix.size, f.grid, effort.columns(f.levels), effort.repairs)
        for f in frames
    ]
    found = [Roots(roots.k, matrix.lift(roots.vectors), roots.complete and matrix.faithful) for roots in found]
    curves = None if scan is None else smallest_singular_values(matrix, coarse.mesh.table, scan)
    del matrix

    # The polish only ever combines the real and imaginary parts of the null vectors.
    on_grid = [(roots, np.abs(f.grid.x(roots.k.real)) < 1) for f, roots in zip(frames, found, strict=True)]
    charges = np.hstack([coarse.data(roots.vectors[:, own], roots.k.real[own]) for roots, own in on_grid])
    if charges.size:
        span = np.linalg.qr(coarse.mesh.transfer(np.hstack([charges.real, charges.imag]), fine.mesh))[0]
        finer = np.linalg.qr(fine.mesh.transfer(span, finest.mesh))[0]
        operators = Operators(coarse, _OnSpan(fine.mesh, span), _OnSpan(finest.mesh, finer))
    grid = ChebyshevGrid(low, high, single_layer_points(coarse.mesh.table, low, high, effort.digits))
    return [finish(operators, f, roots, grid, effort, False) for f, roots in zip(frames, found, strict=True)], curves
