"""The levels of one symmetry class in one window: attempts of growing effort, until the checks hold."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise

import numpy as np

from qcore._arrays import Index, Real
from qcore._threads import one_blas_pool
from qcore.billiards._contour._corners._attempts import shared_attempts
from qcore.billiards._contour._corners._limit import REFUSED_NODES
from qcore.billiards._contour._mesh._nodes import Mesh, node_counts
from qcore.billiards._contour._mesh._resolution import node_densities
from qcore.billiards._contour._operators._neumann import operator_on
from qcore.billiards._contour._operators._series import SeriesOperator
from qcore.billiards._geometry._classes import class_of
from qcore.billiards._geometry._table import Table, geometry
from qcore.billiards._spectrum._solver import Problem
from qcore.billiards._spectrum._stitch import join
from qcore.billiards._spectrum._weyl import mean_spacing
from qcore.billiards._spectrum._window import Window

from ._attempt import ROUNDING, Attempt, attempt, raised_to_typical
from ._effort import FINEST_STATE, STATE_NODES, Effort, efforts
from ._low_end import floor_k
from ._polish import Operators
from ._singular_values import singular_values
from ._windows import narrow_edges

#: A repair stops short of a matrix larger than this (3 GB), unless the waves alone ask for one.
_MOST_NODES = 5000
#: A window that lies below `floor_k` is searched from there to this multiple of it, so that it has a width.
_SLIVER = 1.001


@one_blas_pool()
def search(problem: Problem, scan_energy: Real | None = None, states: bool = False) -> Window:
    """The best attempt at one of the windows of `window_edges`, for one of the classes of the table's group."""
    spacing_in_energy = mean_spacing(problem.table, problem.symmetry)
    low, high = _wave_numbers(problem)
    best, least_excess, curves = None, np.inf, None
    best_repairs, levels_alone = 0, cache(partial(search, problem))
    tries = efforts(problem, states, scan_energy is not None)
    narrow = np.sqrt(narrow_edges(problem.table, low**2, high**2))
    for effort, operators in _with_operators(problem, tries, states):
        cuts = narrow[[0, -1]] if effort.small else narrow
        edges = [*np.linspace(cuts[:-1], cuts[1:], effort.parts, endpoint=False).T.ravel().tolist(), high]
        if effort.compressed:
            scan = None if scan_energy is None or (best is not None and best.complete) else np.sqrt(scan_energy)
            parts, new_curves = shared_attempts(operators, edges, effort, scan)
            curves = curves if new_curves is None else new_curves
        elif tries[0].compressed and best is not None and best.complete and len(operators.coarse.mesh) > _MOST_NODES:
            break  # the full matrix would take hours, on a mesh that has been tried
        else:
            parts = [attempt(operators, a, b, effort, states) for a, b in pairwise(edges)]
            if scan_energy is not None and not effort.repairs:
                curves = _curves(operators, np.sqrt(scan_energy), edges, parts, spacing_in_energy)
        window = join([part.window for part in parts])
        if states and not window.complete:
            window = replace(window, complete=_is_confirmed(window, levels_alone()))
        if best is not None and best.complete and window.complete and effort.repairs > best_repairs:
            window = _with_errors_from_change(window, best)
        excess = _excess(problem, window, parts, states)
        if best is None or not best.complete or (window.complete and excess < least_excess):
            best, least_excess = replace(window, accurate=bool(excess <= 1)), excess
            best_repairs = effort.repairs
        elif effort.repairs > 1 and not effort.compressed:
            break  # more effort made it no better: rounding has taken over
        if best.complete and best.accurate:
            break
    assert best is not None
    # No level but E = 0 lies below `floor_k`, so a window that starts there reaches down as far as one likes.
    reach_start = best.reach_start if low == np.sqrt(problem.start) else -spacing_in_energy
    return replace(best, start=problem.start, stop=problem.stop, reach_start=reach_start, singular_value=curves)


def _curves(operators: Operators, k: Real, edges: list[float], parts: list[Attempt], spacing: float) -> Real:
    """(len(k), 3): the smallest singular values along the `parts` between the `edges`; `spacing` is that in E."""
    pieces = zip(np.split(k, np.searchsorted(k, edges[1:-1])), parts, pairwise(edges), strict=True)
    # dE = 2k dk
    return np.vstack([singular_values(operators.coarse, own, p.roots, spacing / (a + b)) for own, p, (a, b) in pieces])


def _wave_numbers(problem: Problem) -> tuple[float, float]:
    """The ends of the window in k, without the part in which no level can lie."""
    low, high, lowest = float(np.sqrt(problem.start)), float(np.sqrt(problem.stop)), floor_k(problem)
    return (low, high) if low >= lowest else (lowest, max(high, _SLIVER * lowest))


def _with_operators(problem: Problem, tries: list[Effort], states: bool) -> Iterator[tuple[Effort, Operators]]:
    """Each effort with its operators, but for repairs that would need too large a matrix."""
    table, symmetry = problem.table, class_of(problem.table, problem.symmetry)
    _, k = _wave_numbers(problem)
    extra = STATE_NODES if states else 0
    wave_nodes = k * table.length  # 2 pi nodes to a wavelength: more than the waves alone ever ask for
    for effort in tries:
        densities, factor = node_densities(table, symmetry, effort.mesh_k(k), effort.mesh_digits), effort.node_factor
        counts = node_counts(table, symmetry, densities, factor, extra)
        most = REFUSED_NODES if effort.compressed else _MOST_NODES
        if effort.repairs and counts.sum() > max(most * symmetry.order, wave_nodes):
            continue
        if counts.sum() > REFUSED_NODES * symmetry.order + wave_nodes:
            raise _too_many_nodes(table, counts, symmetry.order)
        series = effort.takes_series(counts.sum() / symmetry.order, symmetry.order)
        for_fft, make = effort.reduced and not series, SeriesOperator if series else operator_on
        operators = {
            finer: make(Mesh.build(table, symmetry, densities, factor * finer, extra, for_fft and finer == 1))
            for finer in set(effort.refinements)
        }
        yield effort, Operators(*(operators[finer] for finer in effort.refinements))


def _too_many_nodes(table: Table, counts: Index, images: int) -> ValueError:
    """The refusal of a shape whose matrix no machine would finish, given the nodes of each piece."""
    worst = int(counts.argmax())
    in_hole, middle = geometry(table).loop_of[worst] > 0, table.pieces[worst].z(0.5)
    x, y = np.round([middle.real, middle.imag], 12)
    return ValueError(
        f"this table needs {counts.sum() // images} nodes, too many to solve, and most on the edge "
        f"{'of a hole ' if in_hole else ''}through ({x:.4g}, {y:.4g}); widen the gaps where walls almost touch, "
        "use fewer corners, or declare the table's group"
    )


def _is_confirmed(window: Window, other: Window) -> bool:
    """Whether the levels of a window are, one for one, those of an `other` search that passed its count check.

    States need a finer mesh than levels. In a cusp its nodes come so close that rounding spoils the determinant, and
    with it the count check, while the roots are still right.
    """
    inside = (other.energy > window.reach_start) & (other.energy < window.reach_stop)
    covered = other.reach_start <= window.reach_start and other.reach_stop >= window.reach_stop
    if not (other.complete and other.accurate and covered and inside.sum() == len(window.energy)):
        return False
    return bool(np.all(np.abs(window.energy - other.energy[inside]) <= 3 * (window.error + other.error[inside])))


def _with_errors_from_change(window: Window, earlier: Window) -> Window:
    """Lower the errors to twice the change since a coarser attempt, which is the sharper estimate at corners.

    That one must be coarser in every respect, or an error that both share would go unseen.
    """
    before = earlier.energy[(earlier.energy > window.reach_start) & (earlier.energy < window.reach_stop)]
    if len(before) != len(window.energy):
        return window
    change = 2 * raised_to_typical(np.abs(window.energy - before), share=1.0) + ROUNDING * window.energy
    return replace(window, error=np.minimum(window.error, change))


def _excess(problem: Problem, window: Window, parts: list[Attempt], states: bool) -> float:
    """The largest error of a level or a state, in units of what is allowed. The window is accurate up to 1."""
    of_levels = window.error.max(initial=0.0) / mean_spacing(problem.table, problem.symmetry) / problem.tolerance
    of_states = max(part.residual for part in parts) / max(problem.tolerance, FINEST_STATE) if states else 0.0
    return float(max(of_levels, of_states))
