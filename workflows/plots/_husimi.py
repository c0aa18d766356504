"""Husimi functions on the torus and on the Poincare section, with classical orbits laid over them."""

import math

import numpy as np
from matplotlib.axes import Axes
from xarray import Dataset

from qcore import maps
from workflows._errors import OptionError

from ._canvas import MAX_GRID, canvas, density
from ._classical import MAX_ORBITS, phase_space, section
from ._kinds import Needs, kind
from ._point import Levels, chosen, chosen_one, is_map, stored_levels, title, whole

_STATES = Needs(billiard=("boundary_panels",), map=("husimi", "eigenvector"))
# Smaller panels would show nothing.
_MOST_PANELS = 100
# A whole chaotic orbit would cover the picture, so it gets only this many dots.
_CHAOTIC_DOTS = 10
# The regular orbits share this many, in a whole picture and in a panel; more would hide a nearly integrable state.
_PICTURE_DOTS, _PANEL_DOTS = 8000, 3000


def _available(ds: Dataset) -> np.ndarray:
    stored = stored_levels(ds)
    if not is_map(ds) or "eigenvector" in ds:
        return stored
    return np.intersect1d(stored, ds["state"].values)


def _sampled(ds: Dataset, level: int, grid: int | None) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The two axes, and the function on them."""
    grid = None if grid is None else whole("grid", grid, 2, MAX_GRID)
    if not is_map(ds):
        state, grid = ds.chaos.state(level), grid or 300
        cells = (np.arange(grid) + 0.5) / grid
        s, p = state.table.length * cells, 2 * cells - 1
        return s, p, state.poincare_husimi(s, p)
    if "husimi" in ds and level in ds["state"].values and grid in (None, ds.sizes["q"]):
        stored = ds["husimi"].sel(state=level).transpose("q", "p").values
        if np.isfinite(stored).all():
            return ds["q"].values, ds["p"].values, stored
    if "eigenvector" not in ds:
        raise OptionError(
            f"no Husimi function of level {level} is stored on that grid; leave out --grid, "
            "or add eigenvectors = true under [output] in the sweep file and run it again"
        )
    N = ds["N"].item()
    grid = grid or max(100, math.ceil(10 * math.sqrt(N)))
    vector = ds["eigenvector"].sel(level=level).values[:N]
    axis = maps.husimi_axis(grid)
    return axis, axis, maps.husimi([vector], grid, tuple(ds["bloch"].values))[0]


def _dots(ds: Dataset, orbits: int, budget: int) -> list[np.ndarray]:
    if not whole("orbits", orbits, 0, MAX_ORBITS):
        return [np.empty(0), np.empty(0)]
    x, p, regular = section(ds, orbits)
    steps = max(budget // max(int(regular.sum()), 1), _CHAOTIC_DOTS)
    return [np.append(values[regular, :steps], values[~regular, :_CHAOTIC_DOTS]) for values in (x, p)]


def _overlay(ax: Axes, ds: Dataset, dots: list[np.ndarray], size: float) -> None:
    ax.plot(*dots, ".", color="teal", markersize=size, markeredgewidth=0, alpha=0.7, rasterized=True)
    phase_space(ax, ds)


@kind(_STATES)
def husimi(
    ds: Dataset, *, level: int | None = None, grid: int | None = None, orbits: int = 40, ax: Axes | None = None
) -> Axes:
    """One state's Husimi function, for a billiard on the Poincare section, with classical orbits over it.

    `level` is by default a map's first state and a billiard's last. ``orbits=0`` draws none.

    >>> from workflows import plots, run
    >>> ax = plots.husimi(run("standard-map").sel(N=400, kappa=3.0), level=3)
    """
    index = chosen_one(level, _available(ds), 0 if is_map(ds) else -1, "states")
    sampled, dots, x = _sampled(ds, index, grid), _dots(ds, orbits, _PICTURE_DOTS), "q" if is_map(ds) else "s"
    ax = canvas(ax, f"{title(ds)}, level {index}", f"${x}$", "$p$")
    density(ax, *sampled, f"$H({x}, p)$")
    _overlay(ax, ds, dots, 1.5)
    return ax


@kind(_STATES)
def husimi_gallery(
    ds: Dataset, *, level: Levels = None, grid: int | None = None, orbits: int = 40, ax: Axes | None = None
) -> Axes:
    """Several Husimi functions side by side, each scaled to its own maximum.

    `level` is a list, by default a map's first 20 states and a billiard's last 12. The panels are `ax.child_axes`.

    >>> from workflows import plots, run
    >>> ax = plots.husimi_gallery(run("standard-map").sel(N=400, kappa=3.0), level=[0, 1, 2])
    """
    indices = chosen(level, _available(ds), slice(20) if is_map(ds) else slice(-12, None), "states")
    if len(indices) > _MOST_PANELS:
        raise OptionError(f"a gallery holds at most {_MOST_PANELS} states, not {len(indices)}; choose fewer levels")
    sampled, dots = [_sampled(ds, index, grid) for index in indices], _dots(ds, orbits, _PANEL_DOTS)
    columns = math.ceil(math.sqrt(len(indices)))
    rows = math.ceil(len(indices) / columns)
    ax = canvas(ax, title(ds), "$q$, from 0 to 1" if is_map(ds) else "$s$, once round the wall", "")
    ax.set_ylabel("$p$, from 0 to 1" if is_map(ds) else "$p$, from -1 to 1")
    ax.set(xticks=[], yticks=[], frame_on=False, box_aspect=rows / columns * (1 if is_map(ds) else 0.6))
    for place, (index, one) in enumerate(zip(indices, sampled, strict=True)):
        row, column = divmod(place, columns)
        panel = ax.inset_axes(((column + 0.02) / columns, 1 - (row + 0.98) / rows, 0.96 / columns, 0.96 / rows))
        density(panel, *one, None)
        _overlay(panel, ds, dots, 0.7)
        panel.set(xticks=[], yticks=[])
        box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1}
        panel.text(0.04, 0.96, str(index), transform=panel.transAxes, va="top", fontsize="small", bbox=box)
    return ax
