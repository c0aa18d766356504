"""The accessor's check of a billiard's staircase."""

import numpy as np
import xarray as xr

from qcore.statistics._arguments import warn

from ._selection import Point, Selection, at_each_point, label, table_at
from ._spectral import named


class Staircase(Selection):
    """The fluctuating part of the staircase."""

    def delta_n(self) -> xr.DataArray:
        """n - 1/2 - Weyl's count at each level of a billiard, over `level`. It steps by -1 at a missing level.

        Windows that failed their check are included. Above energies that were not computed the rank n is unknown:
        there each stretch is shifted by the whole number that brings its mean nearest to 0, with a warning.

        >>> import workflows
        >>> ds = workflows.run("stadium")
        >>> ds.chaos.delta_n().shape
        (484,)
        """
        from qcore.billiards import weyl_count

        self._require("billiard", "delta_n()")
        document = self._ds.attrs["sweep"]
        level, window = (np.atleast_1d(self._coordinate(name).values) for name in ("level", "window"))

        def at(point: Point, energy: np.ndarray, own: np.ndarray, start: np.ndarray, done: np.ndarray) -> np.ndarray:
            delta = level + 0.5 - weyl_count(table_at(document, point), point["symmetry"], energy)
            # The number of windows that may hold unknown levels below each level, the range below the first included.
            unknown = own - np.searchsorted(np.unique(window[done == 1]), own) + (0 not in start[window == 0])
            shifted = np.unique(unknown[(unknown > 0) & ~np.isnan(delta)])
            for count in shifted:
                delta[unknown == count] -= np.round(np.nanmean(delta[unknown == count]))
            if len(shifted):
                warn(label(point), "lower levels are not computed, so delta_n is known only up to a whole number")
            return delta

        inputs = [(self._variable(name), ["level"]) for name in ("energy", "level_window")]
        inputs += [(self._per_window(name), ["window"]) for name in ("window_start", "window_done")]
        parameters = self._parameters() | {"symmetry": self._coordinate("symmetry")}
        found = at_each_point(at, parameters, inputs, {"level": len(level)})
        return named(found if "level" in self._ds.dims else found.squeeze("level"), "delta_n", "n - 1/2 - Weyl count")
