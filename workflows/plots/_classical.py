"""Classical orbits: in phase space, and on the table."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from xarray import Dataset

from qcore import billiards, maps

from ._canvas import canvas, wall
from ._kinds import Needs, kind
from ._point import is_map, title, whole

_QUANTUM = ("N", "symmetry")
# Enough for an invariant curve to look closed.
_STEPS = 600
MAX_ORBITS = 10_000
# More would make the chaotic sea one flat tone.
_CHAOTIC_DOTS = 30_000
# Over _STEPS steps a regular orbit has an exponent of about ln(_STEPS) / _STEPS = 0.01.
_CHAOTIC = 0.04
# The k-th start is k times these, modulo 1: the inverse powers of the plastic number cover a square evenly.
_STRIDE = np.array([[0.7548776662466927], [0.5698402909980532]])


def _starts(ds: Dataset, count: int) -> tuple[np.ndarray, np.ndarray]:
    x, y = (0.5 + _STRIDE * np.arange(1, count + 1)) % 1
    return (x, y) if is_map(ds) else (x * ds.chaos.table().length, 0.999 * (2 * y - 1))


def section(ds: Dataset, count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Position and momentum (count, steps) of evenly spread orbits, and which of these are regular (count,)."""
    x, p = _starts(ds, count)
    if is_map(ds):
        torus_map = ds.chaos.torus_map()
        q, momentum = maps.orbit(torus_map, x, p, _STEPS)
        return q.T, momentum.T, maps.lyapunov_exponent(torus_map, x, p, _STEPS) < _CHAOTIC
    table = ds.chaos.table()
    found = billiards.trajectory(table, x, p, _STEPS)
    return found.s, found.p, billiards.lyapunov_exponent(table, x, p, _STEPS).per_bounce < _CHAOTIC


def phase_space(ax: Axes, ds: Dataset) -> None:
    """Give the axes the extent of the torus, or of the Poincare section."""
    if is_map(ds):
        ax.set(xlim=(0, 1), ylim=(0, 1), aspect="equal")
    else:
        ax.set(xlim=(0, ds.chaos.table().length), ylim=(-1, 1), aspect="auto")
        ax.set_box_aspect(0.6)


@kind(Needs(billiard=(), map=(), free=_QUANTUM, computed=None))
def phase_portrait(ds: Dataset, *, orbits: int = 80, ax: Axes | None = None) -> Axes:
    """Classical orbits on the torus or the Poincare section: regular ones in colour, chaotic ones grey.

    >>> from workflows import plots, run
    >>> ax = plots.phase_portrait(run("standard-map").sel(N=400, kappa=3.0), orbits=20)
    """
    x, p, regular = section(ds, whole("orbits", orbits, 1, MAX_ORBITS))
    ax = canvas(ax, title(ds, without=_QUANTUM), "$q$" if is_map(ds) else "$s$", "$p$")
    dots: dict[str, Any] = {"marker": ".", "ls": "none", "markersize": 1.5, "markeredgewidth": 0, "rasterized": True}
    sea = np.s_[~regular, : _CHAOTIC_DOTS // max(int((~regular).sum()), 1)]
    ax.plot(x[sea].ravel(), p[sea].ravel(), color="0.45", **dots)
    for index in np.flatnonzero(regular):
        ax.plot(x[index], p[index], color=colormaps["viridis"](0.85 * index / orbits), **dots)
    phase_space(ax, ds)
    return ax


@kind(Needs(billiard=(), free=_QUANTUM, computed=None))
def trajectory(ds: Dataset, *, orbits: int = 1, bounces: int = 100, ax: Axes | None = None) -> Axes:
    """Classical trajectories on the table.

    >>> from workflows import plots, run
    >>> ax = plots.trajectory(run("stadium"), bounces=30)
    """
    table, starts = ds.chaos.table(), _starts(ds, whole("orbits", orbits, 1, MAX_ORBITS))
    z = billiards.trajectory(table, *starts, whole("bounces", bounces, 1, 10**6 // orbits)).z
    ax = canvas(ax, title(ds, without=_QUANTUM), "$x$", "$y$")
    ax.plot(z.real.T, z.imag.T, linewidth=0.5)
    wall(ax, table)
    return ax
