"""Cuts an energy range into windows."""

import numpy as np

from qcore._arrays import Real
from qcore.billiards._contour._corners._choice import many_corners, shared_width
from qcore.billiards._contour._corners._limit import check_corners
from qcore.billiards._geometry._classes import classes_in
from qcore.billiards._geometry._table import Table, geometry
from qcore.billiards._spectrum._solver import Problem, check_range

from ._effort import is_small

#: Width of a window in k, in units of wall length / area. The root finder needs the boundary functions of a window
#: to be independent, and at 2 there would be as many levels as open channels.
_WIDTH = 0.8
#: Width in k times the diameter: the number of radians by which the longest chord's phase turns across a window.
_PHASE = 7.0
#: The same for the windows of a small class that share one attempt. On a round table two full ones fit.
_JOINT_PHASE = 8.0
#: Width relative to k, which keeps the branch point of the Hankel function at k = 0 far enough away.
_RELATIVE = 0.5
#: The bytes that the vectors of a window may take.
_BUDGET = 2e9
#: A window that is too wide by rounding alone is not cut again.
_SLACK = 1e-9
#: The first zero of J0, which is the lowest k of the unit disc, and the share of it at which a search starts.
_DISC_K, _SAFELY_BELOW = 2.404825, 0.9

#: Nodes of a typical mesh: for each radian of phase along the wall (just over 4 to a wavelength), for each joint,
#: for each notch, and for the bends.
_NODES_PER_RADIAN, _JOINT_NODES, _NOTCH_NODES, _BEND_NODES = 0.66, 30, 600, 40
#: Bytes of a complex number, and the complex vectors that a window holds for each level, without and with its curves.
COMPLEX_BYTES, VECTORS, VECTORS_WITH_CURVES = 16, 15, 70


def lowest_k(table: Table) -> float:
    """A wave number safely below the first level: no table's lies below that of the disc of its area (Faber-Krahn).

    That holds for a Dirichlet wall. With Neumann pieces it is where `_low_end` takes over.
    """
    return _SAFELY_BELOW * _DISC_K * float(np.sqrt(np.pi / table.area))


def absorbs(table: Table) -> bool:
    """Whether the operator has to damp the resonances of the outside."""
    return not table.convex or 0 < len(table.neumann) < len(table.pieces)


def operator_name(table: Table) -> str:
    """What a window calls its A(k)."""
    if not table.neumann:
        return "1 - Q - ikS" if absorbs(table) else "1 - Q"
    return "Burton-Miller with Neumann walls" if absorbs(table) else "1 + Q^T"


def _typical_nodes(table: Table, k: float) -> float:
    """Roughly the size of a class's matrix, whatever the tolerance: enough to keep a window's vectors in the budget."""
    at_joints = sum(_NOTCH_NODES if joint.notch else _JOINT_NODES for joint in geometry(table).joints)
    return float(_NODES_PER_RADIAN * k * table.length + at_joints + _BEND_NODES) / geometry(table).group.order


def window_width(table: Table, k: float) -> float:
    """The widest window in k, starting at `k`, that one attempt takes."""
    bytes_per_level = VECTORS_WITH_CURVES * COMPLEX_BYTES * _typical_nodes(table, k)
    # By Weyl's law a class has area k / (2 pi order) levels to a unit of k.
    bytes_per_width = bytes_per_level * table.area * k / (2 * np.pi * geometry(table).group.order)
    return min(
        _WIDTH * table.length / table.area,
        _PHASE / geometry(table).diameter,
        _RELATIVE * k,
        _BUDGET / bytes_per_width,
    )


def window_edges(table: Table, symmetry: str, start: float, stop: float, tolerance: float = 1e-6) -> Real:
    """Cut an energy range into windows of the most efficient width.

    Parameters
    ----------
    table, symmetry, start, stop, tolerance
        As for `levels`.

    Returns
    -------
    (windows + 1,) array
        Ascending energies from `start` to `stop`.

    Examples
    --------
    >>> from qcore.billiards import stadium
    >>> window_edges(stadium(1.8), "odd-odd", 2300, 2500).round()
    array([2300., 2399., 2500.])
    """
    images = min(one.order for one in classes_in(table, symmetry))
    check_range(start, stop, tolerance)
    check_corners(Problem(table, symmetry, start, stop, tolerance))
    edges = narrow_edges(table, start, stop)
    # Neighbours are joined as far as they can share their work.
    k, kept = np.maximum(np.sqrt(edges), lowest_k(table)), [0]
    for i in range(1, len(k) - 1):
        if k[i + 1] - k[kept[-1]] > _joint_width(table, images, k[kept[-1]], k[i + 1]):
            kept.append(i)
    return edges[[*kept, -1]]


def _joint_width(table: Table, images: int, low: float, high: float) -> float:
    """The widest that neighbours from `low` to `high` in k may be together, in a class with so many images."""
    if many_corners(table, high):
        return shared_width(table, low)
    return _JOINT_PHASE / geometry(table).diameter if all(is_small(table, images, k) for k in (low, high)) else 0.0


def narrow_edges(table: Table, start: float, stop: float) -> Real:
    """Energies from `start` to `stop`, between which the windows are no wider than `window_width`."""
    k, top = [max(np.sqrt(start), lowest_k(table))], np.sqrt(stop)
    # At low k, each window is wider than the last by a fixed factor.
    while k[-1] * (1 + _SLACK) < top and window_width(table, k[-1]) == _RELATIVE * k[-1]:
        k.append(k[-1] + window_width(table, k[-1]))
    if k[-1] * (1 + _SLACK) < top:  # the rest is cut evenly, to the width that holds at the top
        windows = int(np.ceil((top - k[-1]) / window_width(table, top) - _SLACK))
        k.extend(np.linspace(k[-1], top, windows + 1)[1:])
    elif len(k) > 2:
        k[-2] = min(k[-2], np.sqrt(k[-3] * top))  # share the last two, so that neither is a sliver
    return np.concatenate([[start], np.square(k[1:-1]), [stop]])
