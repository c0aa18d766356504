"""Cuts an energy range into windows, and estimates what one costs."""

import numpy as np

from .._cost import Cost
from ._pieces import Real
from ._table import Table, characters, symmetry_class

#: Width of a window in k, in units of wall length / area. The root finder needs the boundary functions of a window
#: to be independent, and at 2 there would be as many levels as open channels.
_WIDTH = 0.8
#: Width in k times the diameter: the number of radians by which the longest chord's phase turns across a window.
_PHASE = 7.0
#: Width relative to k, which keeps the branch point of the Hankel function at k = 0 far enough away.
_RELATIVE = 0.5
#: A window that is too wide by rounding alone is not cut again.
_SLACK = 1e-9


def check_range(start: float, stop: float, tolerance: float) -> None:
    """Raise ValueError for a range or a tolerance that makes no sense."""
    if not 0 <= start < stop < np.inf:
        raise ValueError(f"the energy range must have 0 <= start < stop, not {start} to {stop}")
    if not 0 < tolerance < 1:
        raise ValueError(f"tolerance is a share of the mean spacing and must lie between 0 and 1, not {tolerance}")


def lowest_k(table: Table) -> float:
    """A wave number safely below the first level: no table's lies below that of the disc of its area (Faber-Krahn)."""
    return 0.9 * 2.404825 * float(np.sqrt(np.pi / table.area))


def window_width(table: Table, k: float) -> float:
    """The widest window in k, starting at `k`, that one pass of the root finder takes."""
    return min(_WIDTH * table.length / table.area, _PHASE / table._diameter, _RELATIVE * k)


def window_edges(table: Table, symmetry: str, start: float, stop: float, tolerance: float = 1e-6) -> Real:
    """Energies from `start` to `stop` that cut the range into windows of the most efficient width.

    >>> from qcore.billiards import stadium
    >>> window_edges(stadium(1.8), "odd-odd", 2300, 2500).round()
    array([2300., 2399., 2500.])
    """
    symmetry_class(table, symmetry)
    check_range(start, stop, tolerance)
    k, top, widest = [max(np.sqrt(start), lowest_k(table))], np.sqrt(stop), window_width(table, np.inf)
    while k[-1] * (1 + _SLACK) < top and window_width(table, k[-1]) < widest:
        k.append(k[-1] + window_width(table, k[-1]))
    if k[-1] * (1 + _SLACK) < top:
        k.extend(np.linspace(k[-1], top, int(np.ceil((top - k[-1]) / widest - _SLACK)) + 1)[1:])
    elif len(k) > 2:
        k[-2] = min(k[-2], np.sqrt(k[-3] * top))  # share the last two, so that neither is a sliver
    return np.concatenate([[start], np.square(k[1:-1]), [stop]])


def window_cost(
    table: Table, symmetry: str, start: float, stop: float, tolerance: float = 1e-6, curves: bool = False
) -> Cost:
    """An estimate of the time and the peak memory that `solve_window` takes.

    >>> from qcore.billiards import stadium
    >>> low, high = (window_cost(stadium(1.0), "odd-odd", k**2, (k + 1) ** 2) for k in (100, 400))
    >>> low.seconds < high.seconds
    True
    """
    images = 2**table.mirrors
    blocks = images // len(characters(table, symmetry))
    k = np.sqrt(stop)
    n = (0.72 * k * table.length + 50 * len(table._joints) + 60) / images
    p = 1.5 * table.area / images * (stop - start) / (4 * np.pi) + 12
    seconds = 0.01 + 22 * (6e-11 * n**3 + 2e-10 * n * n * p + 8e-9 * images * n * n)
    return Cost(float(blocks * seconds * (2 if curves else 1)), int(250e6 + (100 + 25 * images) * n * n))
