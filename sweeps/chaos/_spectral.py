"""The accessor's statistics of levels."""

from collections.abc import Callable, Mapping
from dataclasses import astuple, fields
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from qcore import statistics
from qcore.statistics import Fit, Unfolded
from qcore.statistics._arguments import bin_edges, choice, not_negative
from qcore.statistics._unfolded import TREATMENTS

from ._selection import Point, Selection, along, at_each_point, table_at
from ._unfolding import BilliardUnfolding, MapUnfolding

SECTORS = ("pooled", "separate", "mixed")
Statistic = Callable[[Unfolded], Any]


def abscissa(name: str, values: ArrayLike) -> np.ndarray:
    """A number or a list of them, at which a curve is wanted."""
    found = not_negative(name, values)
    if found.ndim > 1:
        raise ValueError(f"{name} must be a number or a list of numbers, not of shape {found.shape}")
    return found


def named(array: xr.DataArray, name: str, long_name: str) -> xr.DataArray:
    """`array` with its name and description."""
    return array.rename(name).assign_attrs(long_name=long_name)


class SpectralStatistics(Selection):
    """Statistics of levels. Each gives a value or a curve for every point; `Chaos` explains the keywords."""

    def unfolded(self, *, sectors: str = "pooled", degeneracies: str = "keep") -> xr.DataArray:
        """Each level in mean spacings of its sector or class, over `level`; NaN where statistics leave it out.

        >>> import workflows
        >>> ds = workflows.run("stadium")
        >>> ds.chaos.unfolded().shape
        (484,)
        """
        return named(self._per_level("level", sectors, degeneracies), "unfolded", "unfolded level")

    def spacings(self, *, sectors: str = "pooled", degeneracies: str = "keep") -> xr.DataArray:
        """The unfolded distance from each level to the next of its sector or class, over `level`; else NaN.

        >>> import workflows
        >>> ds = workflows.run("stadium")
        >>> ds.chaos.spacings().mean().values.round(1).item()
        1.0
        """
        return named(self._per_level("spacing", sectors, degeneracies), "spacing", "unfolded spacing s")

    def gap_ratio(self, *, sectors: str = "pooled", degeneracies: str = "keep") -> xr.DataArray:
        """The mean gap ratio: 0.386 for Poisson, 0.531 for COE and GOE, 0.600 for CUE.

        >>> import workflows
        >>> ds = workflows.run("stadium")
        >>> ds.chaos.gap_ratio().values.round(1).item()
        0.5
        """
        return named(self._curve(statistics.gap_ratio, {}, sectors, degeneracies), "gap_ratio", "mean gap ratio")

    def spacing_distribution(
        self, edges: ArrayLike | None = None, *, sectors: str = "pooled", degeneracies: str = "keep"
    ) -> xr.DataArray:
        """P(s) over `s`, the centres of the bins between `edges`; by default 20 bins up to 4.

        >>> import workflows
        >>> ds = workflows.run("stadium")
        >>> ds.chaos.spacing_distribution([0, 1, 2]).s.values.tolist()
        [0.5, 1.5]
        """
        bins = bin_edges(np.linspace(0, 4, 21) if edges is None else edges)
        statistic = partial(statistics.spacing_distribution, edges=bins)
        curve = self._curve(statistic, {"s": (bins[1:] + bins[:-1]) / 2}, sectors, degeneracies)
        return named(curve, "spacing_distribution", "spacing distribution P(s)")

    def cumulative_spacing(
        self, s: ArrayLike | None = None, *, sectors: str = "pooled", degeneracies: str = "keep"
    ) -> xr.DataArray:
        """I(s) over `s`; by default from 0 to 4.

        >>> import workflows
        >>> ds = workflows.run("stadium")
        >>> ds.chaos.cumulative_spacing([0, 10]).values.tolist()
        [0.0, 1.0]
        """
        s = abscissa("s", np.arange(201) / 50 if s is None else s)
        curve = self._curve(partial(statistics.cumulative_spacing, s=s), {"s": s}, sectors, degeneracies)
        return named(curve, "cumulative_spacing", "cumulative spacing distribution I(s)")

    def number_variance(
        self, L: ArrayLike | None = None, *, sectors: str = "pooled", degeneracies: str = "keep"
    ) -> xr.DataArray:
        """The number variance over `L`; by default up to 10.

        >>> import workflows
        >>> ds = workflows.run("stadium")
        >>> ds.chaos.number_variance([1, 2]).dims
        ('L',)
        """
        L = abscissa("L", np.arange(1, 41) / 4 if L is None else L)
        curve = self._curve(partial(statistics.number_variance, L=L), {"L": L}, sectors, degeneracies)
        return named(curve, "number_variance", "number variance")

    def rigidity(
        self, L: ArrayLike | None = None, *, sectors: str = "pooled", degeneracies: str = "keep"
    ) -> xr.DataArray:
        """The rigidity Delta_3 over `L`; by default up to 20.

        >>> import workflows
        >>> ds = workflows.run("stadium")
        >>> ds.chaos.rigidity([5, 10]).dims
        ('L',)
        """
        L = abscissa("L", np.arange(1, 41) / 2 if L is None else L)
        curve = self._curve(partial(statistics.rigidity, L=L), {"L": L}, sectors, degeneracies)
        return named(curve, "rigidity", "spectral rigidity")

    def form_factor(
        self, tau: ArrayLike | None = None, width: float = 0.05, *, sectors: str = "pooled", degeneracies: str = "keep"
    ) -> xr.DataArray:
        """K over `tau`, averaged over tau +- width/2; by default up to 2 Heisenberg times.

        >>> import workflows
        >>> ds = workflows.run("stadium")
        >>> ds.chaos.form_factor([0.5, 1]).dims
        ('tau',)
        """
        tau = abscissa("tau", np.arange(1, 41) / 20 if tau is None else tau)
        if not 0 < width < np.inf:
            raise ValueError(f"width must be positive, not {width}; it is the range of tau to average over")
        curve = self._curve(partial(statistics.form_factor, tau=tau, width=width), {"tau": tau}, sectors, degeneracies)
        return named(curve, "form_factor", "form factor K")

    def brody_fit(self, *, sectors: str = "pooled", degeneracies: str = "keep") -> xr.Dataset:
        """Brody's q as `value`, with its `error` and the fit's Kolmogorov-Smirnov `distance`.

        >>> import workflows
        >>> ds = workflows.run("stadium")
        >>> ds.chaos.brody_fit()["value"].values.item() > 0.5
        True
        """
        return self._fit(statistics.brody_fit, sectors, degeneracies)

    def berry_robnik_fit(self, *, sectors: str = "pooled", degeneracies: str = "keep") -> xr.Dataset:
        """The chaotic fraction as `value`, with its `error` and the fit's Kolmogorov-Smirnov `distance`.

        >>> import workflows
        >>> ds = workflows.run("stadium")
        >>> ds.chaos.berry_robnik_fit()["value"].values.item() > 0.5
        True
        """
        return self._fit(statistics.berry_robnik_fit, sectors, degeneracies)

    def _fit(self, fit: Callable[[Unfolded], Fit], sectors: str, degeneracies: str) -> xr.Dataset:
        names = np.array([field.name for field in fields(Fit)])
        found = self._curve(lambda unfolded: astuple(fit(unfolded)), {"field": names}, sectors, degeneracies)
        return xr.Dataset({str(name): found.sel(field=name, drop=True) for name in names})

    def _curve(
        self, statistic: Statistic, axis: Mapping[str, np.ndarray], sectors: str, degeneracies: str
    ) -> xr.DataArray:
        sectors = choice("sectors", sectors, SECTORS)
        for name in axis.keys() & self._parameters().keys():
            raise ValueError(f"the result's axis {name} is also a parameter; sweep the parameter under another name")
        sizes = {name: len(values) for name, values in axis.items() if values.ndim}
        apply = partial(self._apply, statistic, sizes, sectors == "mixed", degeneracies)
        if self._kind == "map":
            if sectors != "separate":
                return apply().assign_coords(axis)
            parts, dim = [apply(only).assign_coords(sector=only) for only in (-1, 0, 1)], "sector"
        else:
            classes = self._classes(sectors == "mixed")
            if sectors != "separate" or "symmetry" not in self._ds.dims:
                whole = apply(classes).assign_coords(axis)
                return whole if "symmetry" in self._ds.dims else whole.assign_coords(symmetry=classes[0])
            parts, dim = [apply((name,)).assign_coords(symmetry=name) for name in classes], "symmetry"
        return (
            xr.concat(parts, dim, coords="minimal", compat="override").transpose(..., dim, *sizes).assign_coords(axis)
        )

    def _per_level(self, field: str, sectors: str, degeneracies: str) -> xr.DataArray:
        mixed = choice("sectors", sectors, SECTORS) == "mixed"
        classes = None if self._kind == "map" else self._classes(mixed)
        sizes = ({"symmetry": len(classes)} if classes else {}) | {"level": self._coordinate("level").size}

        def scatter(unfolded: Unfolded) -> np.ndarray:
            result = np.full(tuple(sizes.values()), np.nan)
            for stretch in unfolded.stretches:
                values = getattr(stretch, field)
                result.flat[stretch.index[: len(values)]] = values
            return result

        found = self._apply(scatter, sizes, mixed, degeneracies, classes)
        return found.squeeze([dim for dim in sizes if dim not in self._ds.dims])

    def _classes(self, mixed: bool) -> tuple[str, ...]:
        """The selection's classes that take part. The whole domain holds the same levels as its classes."""
        names = tuple(map(str, np.atleast_1d(self._coordinate("symmetry").values)))
        if "none" not in names:
            return names
        if mixed:
            return ("none",)
        if len(names) > 1:
            return tuple(name for name in names if name != "none")
        first = {name: values.values.item(0) for name, values in self._parameters().items()}
        if table_at(self._ds.attrs["sweep"], first).mirrors:
            raise ValueError(
                'symmetry = "none" on a table with mirrors is a mixture of classes, whose levels do not repel; '
                'sweep the classes (leave symmetry out of the sweep), or pass sectors="mixed" to study the mixture'
            )
        return names

    def _apply(
        self, statistic: Statistic, sizes: Mapping[str, int], mixed: bool, degeneracies: str, part: Any = None
    ) -> xr.DataArray:
        """`statistic` at each point; `part` is a billiard's classes, or the one sector of a map."""
        degeneracies = choice("degeneracies", degeneracies, TREATMENTS)
        level = np.atleast_1d(self._coordinate("level").values)
        inputs: list[tuple[xr.DataArray, list[str]]]
        unfold: Callable[..., Unfolded | None]
        if self._kind == "map":
            parameters = {"N": self._coordinate("N")} | self._parameters()
            inputs = [(self._variable(name), ["level"]) for name in ("eigenphase", "sector")]
            unfold = MapUnfolding(self._ds.attrs["sweep"], self._caveats(), level, mixed, degeneracies, part)
        else:
            parameters, window = self._parameters(), np.atleast_1d(self._coordinate("window").values)
            arrays = [(self._variable(name), "level") for name in ("energy", "error", "level_window")]
            arrays += [(self._per_window(f"window_{flag}"), "window") for flag in ("done", "complete", "accurate")]
            inputs = [(along(array, "symmetry").sel(symmetry=list(part)), ["symmetry", dim]) for array, dim in arrays]
            unfold = BilliardUnfolding(self._ds.attrs["sweep"], part, level, window, mixed, degeneracies)

        def at(point: Point, *arrays: np.ndarray) -> Any:
            unfolded = unfold(point, *arrays)
            return np.nan if unfolded is None else statistic(unfolded)

        return at_each_point(at, parameters, inputs, sizes)
