"""The contour method as a solver of energy windows."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from qcore._arrays import Real
from qcore._cost import Cost
from qcore.billiards._geometry._classes import class_of, classes_in, symmetry_class
from qcore.billiards._geometry._groups import WHOLE
from qcore.billiards._geometry._table import Table
from qcore.billiards._spectrum._solver import Problem, Solution, check_outputs, check_range, state_bytes
from qcore.billiards._spectrum._stitch import join, union
from qcore.billiards._spectrum._weyl import mean_spacing
from qcore.billiards._spectrum._window import Window
from qcore.billiards._states._panels import ORDER

from ._cost import estimate
from ._windows import narrow_edges, operator_name, window_edges

#: Scan energies may lie outside the window by this share of E, as rounding can put them there.
_SCAN_SLACK = 1e-9


def solve_window(
    table: Table,
    symmetry: str,
    start: float,
    stop: float,
    tolerance: float = 1e-6,
    scan_energy: ArrayLike | None = None,
    states: bool = False,
) -> Window:
    """Every level of one class from `start` to `stop`, and a little beyond for `stitch`.

    Parameters
    ----------
    table, symmetry, start, stop, tolerance
        As for `levels`.
    scan_energy : (m,) array, optional
        Ascending energies in the window at which to give the three smallest singular values.
    states : bool
        Whether to give the eigenstates too, to about `tolerance` of their largest value.

    Returns
    -------
    Window
        The levels with their errors, and whether the checks held. It gives no warning if they did not.

    Examples
    --------
    >>> from qcore.billiards import rectangle
    >>> window = solve_window(rectangle(np.pi, np.pi), "none", 49.5, 50.5)
    >>> window.energy.round(6), window.complete, window.accurate
    (array([50., 50., 50.]), True, True)
    """
    symmetry = symmetry_class(table, symmetry)
    check_range(start, stop, tolerance)
    scan = None if scan_energy is None else np.asarray(scan_energy, float)
    slack = _SCAN_SLACK * stop
    if scan is not None and not (scan.ndim == 1 and np.all(np.diff([start - slack, *scan, stop + slack]) > 0)):
        raise ValueError(f"scan_energy must ascend within the window, {start} to {stop}")
    classes, order = classes_in(table, symmetry), class_of(table, symmetry).order
    parts = []
    edges = window_edges(table, symmetry, start, stop, tolerance)
    for a, b, part in _cut(narrow_edges(table, start, stop) if states else edges, scan):
        windows = []
        for one in classes:  # a class's mean spacing is wider than that of the whole domain
            window = _solve_class(Problem(table, one.name, a, b, tolerance * order / one.order), part, states)
            windows += _partners(window) if one.dimension == 2 and symmetry == WHOLE else [window]
        parts.append(union(windows))
    return replace(join(parts), operator=operator_name(table))


def _cut(edges: Real, scan: Real | None) -> Iterator[tuple[float, float, Real | None]]:
    """The ends of each window between the edges, with its scan energies."""
    scans = [None] * (len(edges) - 1) if scan is None else np.split(scan, np.searchsorted(scan, edges[1:-1]))
    for (a, b), part in zip(pairwise(edges.tolist()), scans, strict=True):
        yield a, b, part


def _solve_class(problem: Problem, scan: Real | None, states: bool) -> Window:
    # numba and SciPy load only when there is something to solve
    from ._low_end import low_edges, with_bottom
    from ._search import search

    parts = [search(problem._replace(start=a, stop=b), part, states) for a, b, part in _cut(low_edges(problem), scan)]
    return with_bottom(join(parts), problem)


def _partners(doublets: Window) -> list[Window]:
    """The levels of a complex class twice, as the whole domain has them: with the real and the imaginary parts."""
    if doublets.states is None:
        return [doublets, doublets]
    scale = np.array([1, 1, 1, *[np.sqrt(2)] * ORDER])  # the two are orthogonal, and have half of the norm each
    pairs = [[replace(part, panels=part.panels * scale) for part in state.parts] for state in doublets.states]
    return [replace(doublets, states=tuple(pair[n] for pair in pairs)) for n in range(2)]


class ContourSolver:
    """The `Solver` of this package. One search gives all its outputs, so the curves cost the levels too."""

    outputs = ("levels", "curves", "states")

    def window_edges(self, problem: Problem) -> Real:
        return window_edges(*problem)

    def cost(self, problem: Problem, outputs: Collection[str], samples: int) -> Cost:
        cost = estimate(problem, "states" in outputs, "curves" in outputs)
        if "states" not in outputs:
            return cost
        table, symmetry, start, stop, _ = problem
        panels = (stop - start) / mean_spacing(table, symmetry) * state_bytes(table, stop)
        # A search for the levels alone may have to confirm the window. The panels are held twice as they are written.
        return Cost(cost.seconds, max(cost.memory, estimate(problem, False, False).memory) + int(2 * panels))

    def solve(self, problem: Problem, outputs: Collection[str], scan_energy: Real) -> Solution:
        check_outputs(self, outputs)
        curves = "curves" in outputs and len(scan_energy) > 0
        if not (curves or "levels" in outputs or "states" in outputs):
            return Solution()
        window = solve_window(*problem, scan_energy if curves else None, "states" in outputs)
        return Solution(window, {} if window.singular_value is None else {"curves": window.singular_value})
