"""How hard an attempt tries: its digits, points and probes, and whether it searches on the reduced matrix.

The estimate of a window's cost reads the same settings, so this module loads neither SciPy nor numba.
"""

from dataclasses import dataclass, replace
from math import ceil, log, log10, pi

from qcore.billiards._contour._corners._choice import many_corners, spared_digits
from qcore.billiards._geometry._classes import class_of
from qcore.billiards._geometry._table import Table, geometry
from qcore.billiards._spectrum._solver import Problem

from ._chebyshev import points_for_wave

#: The digits that a mesh is made for: with fewer the checks cannot tell true from false, and more are rounding.
_FEWEST_DIGITS, _MOST_DIGITS = 4, 13
#: States start from this many more digits than the tolerance, and are not pressed beyond `FINEST_STATE`.
_STATE_DIGITS, FINEST_STATE = 1.0, 1e-7
#: They also start from this many more nodes on each piece, with which they interpolate well right into a corner.
STATE_NODES = 16
#: The reduced matrix is taken from this many half wavelengths along the whole wall. Below, it saves a quarter of the
#: time at most, and the full one gives a digit more for that. A class is small if its own share of the wall is shorter
#: than the second figure.
_LEAST_CHANNELS, _SMALL_CHANNELS = 150, 150
#: Up to so many nodes and chords a small class takes its operators from a series, which holds all chords at once.
_SERIES_NODES, _SERIES_CHORDS = 400, 5e5
#: With many corners, the full matrix starts afresh after so many compressed attempts.
_COMPRESSED_ATTEMPTS = 3
#: Into how many parts the first attempt and each repair split the window.
_PARTS = (1, 1, 2, 2, 4)
#: The share of nodes that each repair adds, for what the densities do not foresee.
_MORE_NODES = 0.15
#: Nodes of the meshes that search, polish and check, relative to the first. The mesh of the fewest digits meets a
#: tolerance from `_LOOSE` on as it is, so there it polishes too.
_REFINEMENTS, _TWO_MESHES, _LOOSE = (1.0, 1.25, 1.55), (1.0, 1.0, 1.25), 2e-4
#: A small class searches and polishes on one mesh too. On a smooth wall that costs no accuracy, and with joints these
#: more nodes make up for it.
_TWO_MESHES_WITH_JOINTS = (1.1, 1.1, 1.35)
#: Its meshes and modes take as long as a search, so they are made for the powers of this number as k, and kept.
_RUNG = 1.04

#: Chebyshev points of the search: to start with, for each digit, and for each tenfold of the levels. With the columns
#: below they hold what leaks in from outside the grid to a tenth of the tolerance; with less, repairs cost more.
_POINTS = (7.5, 1.5, 3.0)
#: The same on the reduced matrix, where only the polished level has to be that good, and not the root.
_REDUCED_POINTS = (6.8, 0.85, 2.3)
#: With fewer, the coefficients that the count check looks at have not yet fallen.
_FEWEST_POINTS = 13
#: Columns of the moments for each level, and levels added to Weyl's count for its fluctuation and for the roots just
#: outside.
_COLUMNS_PER_LEVEL, _SPARE_LEVELS = 1.7, 6
#: Each further block of columns saves solves and costs a point. There are at most so many, with at least so many
#: probes, which must outnumber the states of a degenerate level; the last figure is for the first try at a small class.
_MOST_BLOCKS, _FEWEST_PROBES, _FEWEST_SMALL_PROBES = 3, 32, 12
#: That try also leaves out the roots beyond the grid whose weight is below the error aimed at, and below this.
_MOST_NEGLECTED = 1e-6
#: A level of d digits needs a matrix of d / 2 digits and these more, since a window has hundreds of levels; or dozens
#: in a small class. A full matrix from a series has the first figure more than the level.
_SPARE_MATRIX_DIGITS, _SPARE_SMALL_DIGITS = 3.0, 2.0
#: The polish only interpolates: its points to start with, and for each digit. With 5, wide windows lose two digits.
_POLISH_POINTS = (8, 1.5)
#: After a reduced search it takes no more than its digits need, with these to spare, but enough for two derivatives.
_SPARE_POLISH_DIGITS, _FEWEST_POLISH_POINTS = 1.0, 6
#: What each repair adds: points, and columns for each level.
_MORE_POINTS, _MORE_COLUMNS = 2, 0.5


@dataclass(frozen=True)
class Effort:
    """An attempt for `digits` digits of a spacing, after so many `repairs`, on the `reduced` matrix or the full one.

    A reduced effort is `loose` if the tolerance asks for less than the fewest digits give. A small class, which has
    few wavelengths of wall, may take its operators from a `series`, for curves and states too. An effort is
    `compressed` if it takes the way of `_corners`. Its mesh is then made for `spared_digits` fewer.
    `refinements` are the nodes of the meshes that search, polish and check, relative to what the densities ask for.
    """

    digits: float
    repairs: int
    reduced: bool = False
    series: bool = False
    loose: bool = False
    compressed: bool = False
    spared_digits: float = 0.0
    refinements: tuple[float, float, float] = _REFINEMENTS

    @property
    def small(self) -> bool:
        """Whether it searches the reduced matrix of a small class."""
        return self.reduced and self.series

    @property
    def matrix_digits(self) -> float:
        """The digits of the matrices that are searched, where they are not exact."""
        if not self.reduced:
            return self.digits + _SPARE_MATRIX_DIGITS
        # A repair gets a further digit, and so more samples: with the same it would repeat their error.
        return self.digits / 2 + (_SPARE_SMALL_DIGITS if self.small else _SPARE_MATRIX_DIGITS) + self.repairs

    @property
    def neglected(self) -> float:
        """The weight in the moments below which a root is left out. It is at least 1 for those on the grid."""
        return min(10**-self.digits, _MOST_NEGLECTED) if self.small and not self.repairs else 0.0

    @property
    def mesh_digits(self) -> float:
        """The digits that the mesh is made for."""
        return max(self.digits - self.spared_digits, _FEWEST_DIGITS)

    @property
    def parts(self) -> int:
        """Into how many parts the window is split."""
        return _PARTS[self.repairs]

    @property
    def node_factor(self) -> float:
        """The nodes of the search, relative to what the node densities ask for."""
        return 1 + _MORE_NODES * self.repairs

    def takes_series(self, nodes: float, images: int) -> bool:
        """Whether to use `SeriesOperator`, if the densities ask for so many nodes in a class with so many images."""
        fine = nodes * self.refinements[1]
        return self.series and fine <= _SERIES_NODES and fine**2 / 2 * images <= _SERIES_CHORDS

    def mesh_k(self, k: float) -> float:
        """The wave number that the mesh is made for, in a window that ends at `k`."""
        return float(_RUNG ** ceil(log(k, _RUNG))) if self.small else k

    def search_points(self, levels: float) -> int:
        """Chebyshev points for the moments, on a grid that holds about so many levels."""
        first, per_digit, per_decade = _REDUCED_POINTS if self.reduced else _POINTS
        points = round(first + per_digit * self.digits + per_decade * log10(1 + levels))
        return max(points, _FEWEST_POINTS) + _MORE_POINTS * self.repairs

    def columns(self, levels: float) -> int:
        """Columns of the moments."""
        return int((_COLUMNS_PER_LEVEL + _MORE_COLUMNS * self.repairs) * (levels + _SPARE_LEVELS))

    def blocks(self, levels: float) -> int:
        """How many of those columns each probe gives."""
        fewest = _FEWEST_SMALL_PROBES if self.small and not self.repairs else _FEWEST_PROBES
        return min(max(self.columns(levels) // fewest, 1), _MOST_BLOCKS) if self.reduced else 1

    def polish_points(self, levels: float, phase: float) -> int:
        """Chebyshev points for the single layer, if the longest chord turns by `phase` across half the grid."""
        if self.reduced:  # a spacing is 1 / levels of the grid, so their number costs digits
            digits = self.digits - self.loose + log10(1 + levels) + _SPARE_POLISH_DIGITS
            return max(points_for_wave(phase, digits), _FEWEST_POLISH_POINTS) + self.repairs
        first, per_digit = _POLISH_POINTS
        return round(first + per_digit * self.digits) + _MORE_POINTS * self.repairs


def efforts(problem: Problem, states: bool, curves: bool) -> list[Effort]:
    """What to try for one class, in this order: the reduced matrix if it serves, then the full one from the start.

    Each repair has a digit more than the attempt before. States and curves are of first order in the error of the null
    vectors, and levels of second. So those take the full matrix, as do Neumann walls, for which there are no modes.
    """
    digits = -log10(problem.tolerance)
    if states:
        digits = max(digits, _STATE_DIGITS - log10(max(problem.tolerance, FINEST_STATE)))
    full = [Effort(min(max(digits, _FEWEST_DIGITS) + repairs, _MOST_DIGITS), repairs) for repairs in range(len(_PARTS))]
    table = problem.table
    if not states and many_corners(table, problem.stop**0.5):
        spared = spared_digits(table)
        return [replace(one, compressed=True, spared_digits=spared) for one in full[:_COMPRESSED_ATTEMPTS]] + full
    small = is_small(table, class_of(table, problem.symmetry).order, problem.stop**0.5)
    if states or curves or not _can_reduce(table, problem.stop**0.5):
        return [replace(full[0], series=small), *full[1:]]
    first, second = (replace(effort, reduced=True, series=small) for effort in full[:2])
    if problem.tolerance >= _LOOSE:
        first = replace(first, loose=True, refinements=_TWO_MESHES)
    elif small:
        first = replace(first, refinements=_TWO_MESHES_WITH_JOINTS if geometry(table).joints else _TWO_MESHES)
    return [first, second, *full]


def _can_reduce(table: Table, k: float) -> bool:
    return not table.neumann and k * table.length / pi >= _LEAST_CHANNELS


def is_small(table: Table, images: int, k: float) -> bool:
    """Whether the levels of a class with so many images take the reduced matrix at `k`, and that is small."""
    return _can_reduce(table, k) and k * table.length / pi < _SMALL_CHANNELS * images
