"""The accessor's way from a stored billiard level to its state."""

import operator
from typing import TYPE_CHECKING

import numpy as np

from qcore.statistics._arguments import warn

from ._selection import Selection, label

if TYPE_CHECKING:
    from qcore.billiards import State


class Eigenstates(Selection):
    """Billiard states."""

    def state(self, level: int | None = None) -> "State":
        """The `qcore.billiards.State` of a `level`, from the store alone, in a dataset that is selected to one point.

        The sweep needs ``boundary_functions = true``. `level` can be left out if the selection has only one.

        >>> import workflows
        >>> ds = workflows.run("stadium")
        >>> ds.chaos.state(20).table.mirrors
        2
        """
        from qcore.billiards import State

        self._require("billiard", "state()")
        self._variable("boundary_panels", "sweep with boundary_functions = true under [output]")
        self._variable("energy")
        point, classes = self._point(), self._coordinate("symmetry")
        if classes.size != 1:
            raise ValueError(f"the dataset has {classes.size} classes; pick one with ds.sel(symmetry=...)")
        levels = np.atleast_1d(self._coordinate("level").values)
        places = np.arange(len(levels)) if level is None else np.flatnonzero(levels == operator.index(level))
        if len(places) != 1:
            held = f"levels from {levels.min()} to {levels.max()}" if len(levels) else "no levels"
            raise ValueError(f"state({'' if level is None else level}): the dataset has {held}; name one that it has")
        one = self._ds.isel(level=places[0], missing_dims="ignore")
        where = label({**point, "symmetry": classes.item(), "level": levels[places[0]]})
        panels = one["boundary_panels"].transpose(..., "panel", "term").values
        if not np.array_equal(one["panel"], np.arange(one.sizes["panel"])):
            raise ValueError("a state needs every panel; do not select along panel")
        if np.isnan(panels).all():
            raise ValueError(f"{where} has no boundary function: the level is padding, or is not computed yet")
        for flag, text in (("complete", "failed its count check"), ("accurate", "missed the tolerance")):
            if {f"window_{flag}", "level_window"} <= one.keys():
                own = one["window"] == one["level_window"].values.item()
                if ((one[f"window_{flag}"] == 0) & own).any():
                    warn(where, f"its window {text}")
        return State(self.table(), one["energy"].values.item(), panels.reshape(panels.shape[-2:]))
