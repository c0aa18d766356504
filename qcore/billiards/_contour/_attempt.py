"""One attempt at the levels between two wave numbers: find the roots, polish them, and keep the true ones."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from qcore._arrays import Complex, Real
from qcore.billiards._contour._mesh._nodes import Mesh
from qcore.billiards._contour._mesh._to_panels import to_panels
from qcore.billiards._contour._reduced._find import reduced_roots
from qcore.billiards._spectrum._window import Window
from qcore.billiards._states._state import State

from ._chebyshev import ChebyshevGrid
from ._effort import Effort
from ._frame import Frame, frame_of, spanning
from ._polish import FALSE_RESIDUAL, TRUE_RESIDUAL, Operators, Polished, polish
from ._roots import Roots, find_roots
from ._windows import narrow_edges

#: A root this share of a spacing from the real axis is on it: no mesh that passes the checks moves a level so far.
_ON_AXIS = 0.01
#: No level's error is put below this share of the typical one in its window.
_SHARE_OF_TYPICAL = 0.5
#: The relative error of E that rounding alone causes.
ROUNDING = 1e-14
#: The panels of a state keep one digit less than its mesh, which has one to spare, but at least this many.
_FEWEST_PANEL_DIGITS = 6.5


@dataclass(frozen=True)
class Attempt:
    """A window, with the roots that led to it and the largest `residual` of its states."""

    window: Window
    roots: Roots
    residual: float


def attempt(operators: Operators, low: float, high: float, effort: Effort, states: bool) -> Attempt:
    """The levels with wave numbers from `low` to `high`. Whether they are `accurate` is for the caller to judge.

    A small class may be given several narrow windows at once. Their roots are found apart, and all else is done once.
    """
    mesh = operators.coarse.mesh
    edges = np.sqrt(narrow_edges(mesh.table, low**2, high**2)).tolist() if effort.small else [low, high]
    frames = [frame_of(mesh, a, b, effort) for a, b in pairwise(edges)]
    frame = spanning(frames)
    if effort.reduced:
        roots = reduced_roots(operators.coarse, frames, effort)
    else:
        matrices = operators.coarse.matrices(frame.grid, effort.matrix_digits, complex)
        roots = find_roots(matrices, len(mesh), frame.grid, effort.columns(frame.levels), effort.repairs)
    points = effort.polish_points(frame.levels, frame.grid.half * frame.diameter)
    return finish(operators, frame, roots, replace(frame.grid, count=points), effort, states)


def finish(
    operators: Operators, frame: Frame, roots: Roots, polish_grid: ChebyshevGrid, effort: Effort, states: bool
) -> Attempt:
    """Polish the `roots` of a frame on a grid that covers its own, and keep the true ones."""
    low, high, margin, spacing = frame.low, frame.high, frame.margin, frame.spacing
    candidate = frame.candidates(roots.k)
    polished = polish(roots.k[candidate], roots.vectors[:, candidate], operators, polish_grid, spacing)
    in_reach = np.abs(polished.k - (low + high) / 2) < (high - low) / 2 + margin
    levels = polished.ascending(in_reach & (polished.residual < FALSE_RESIDUAL))

    error_in_k = raised_to_typical(np.fmin(levels.error, spacing), _SHARE_OF_TYPICAL)  # an unknown error is a spacing
    window = Window(
        start=low**2,
        stop=high**2,
        reach_start=(low - margin) ** 2,
        reach_stop=(high + margin) ** 2,
        energy=levels.k**2,
        error=2 * levels.k * error_in_k + ROUNDING * levels.k**2,
        complete=roots.complete and not _doubtful(roots.k[candidate], polished.residual, spacing).any(),
        accurate=False,
        states=_states(operators.fine.mesh, levels, high, effort.digits) if states else None,
    )
    return Attempt(window, roots, float(levels.residual.max(initial=0.0)))


def _doubtful(roots: Complex, residual: Real, spacing: float) -> NDArray[np.bool_]:
    """Which roots are neither clearly true nor clearly false. A residual of NaN is neither.

    A root on the real axis is never clearly false: it may be a level that the mesh has spoilt.
    """
    true = residual <= TRUE_RESIDUAL
    false = (residual >= FALSE_RESIDUAL) & (np.abs(roots.imag) >= _ON_AXIS * spacing)
    return ~true & ~false


def raised_to_typical(errors: Real, share: float) -> Real:
    """Two values of a level can agree by chance, so no error is put below a share of their root mean square."""
    return np.maximum(errors, share * np.sqrt(np.mean(errors**2))) if len(errors) else errors


def _states(mesh: Mesh, levels: Polished, highest_k: float, digits: float) -> tuple[State, ...]:
    if not len(levels.k):
        return ()
    panels = to_panels(mesh, levels.charges, highest_k, accuracy=10 ** -max(digits - 1, _FEWEST_PANEL_DIGITS))
    return tuple(
        State(mesh.table, energy, own, mesh.symmetry.name) for energy, own in zip(levels.k**2, panels, strict=True)
    )
