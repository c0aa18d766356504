"""A sweep over quantum maps: the sections [map] and [output]."""

from collections.abc import Mapping
from typing import Any, ClassVar, Literal

from pydantic import ConfigDict

from qcore import maps

from ._errors import SweepError
from ._limits import MAX_HUSIMI_GRID, MAX_N
from ._model import HOMES, Section, SweepBase
from ._names import choice, entries, lookup, show
from ._parameters import as_axes, build, check_interior, corners, count_points, read_parameters, signature, split
from ._values import integer, integer_axis, is_list, switch

_HUSIMI_FORMS = 'write husimi = { states = 20 } for the first 20; states can also be a list of indices, or "all"'


class Map(Section):
    """The section [map]: the map's `name`, the dimension `N`, and the map's parameters as further keywords.

    >>> Map(name="standard", N=1e3, kappa=range(2)).to_dict()
    {'name': 'standard', 'N': 1000, 'kappa': [0.0, 1.0]}
    """

    model_config = ConfigDict(extra="allow")

    name: str
    N: int | tuple[int, ...]

    @classmethod
    def _read(cls, given: Mapping[str, Any]) -> dict[str, Any]:
        typed = next((value for key, value in given.items() if lookup(key, ["name"])), None)
        name = choice(typed, maps.MAPS, "[map] name")
        constructor = maps.MAPS[name]
        given = entries(given, ["name", "N", *signature(constructor)], "[map]", HOMES)
        if "N" not in given:
            raise SweepError("[map] lacks N, the dimension of the Hilbert space; add a line like N = 400")
        N = integer_axis(given["N"], "[map] N", 1, MAX_N)
        values = read_parameters(constructor, given, "[map]", name)
        count_points(as_axes({"N": N} | split(constructor, values)[0]), "[map]")
        corners(constructor, values, f"[map] {name}")
        check_interior(constructor, values, f"[map] {name}")
        return {"name": name, "N": N, **values}

    @property
    def _values(self) -> dict[str, Any]:
        return self.model_extra or {}


class Husimi(Section):
    """Which Husimi functions to store: `states` (the first n, indices, or "all") on `grid` x `grid` points.

    >>> Husimi(states=[7, 0]).states
    (0, 7)
    """

    states: int | tuple[int, ...] | Literal["all"]
    grid: int | None = None

    @classmethod
    def _read(cls, given: Mapping[str, Any]) -> dict[str, Any]:
        found = entries(given, ("states", "grid"), "[output] husimi")
        states, where = found.get("states"), "[output] husimi.states"
        if lookup(states, ["all"]):
            found["states"] = "all"
        elif states is None or (isinstance(states, str) and not any(map(str.isdigit, states))):
            problem = "is missing" if states is None else f"= {show(states)} names no states"
            raise SweepError(f"{where} {problem}; {_HUSIMI_FORMS}")
        elif is_list(states) or isinstance(states, Mapping):
            found["states"] = integer_axis(states, where, 0, MAX_N - 1)
        else:
            found["states"] = integer(states, where, 1, MAX_N)
        if "grid" in found:
            found["grid"] = integer(found["grid"], "[output] husimi.grid", 1, MAX_HUSIMI_GRID)
        return found


class MapOutput(Section):
    """The section [output] of a map sweep: what is stored beside eigenphases and sectors.

    >>> MapOutput(husimi={"states": 20}).husimi
    Husimi(states=20, grid=None)
    """

    eigenvectors: bool = False
    husimi: Husimi | None = None

    @classmethod
    def _read(cls, given: Mapping[str, Any]) -> dict[str, Any]:
        found = entries(given, cls.model_fields, "[output]", HOMES)
        if "eigenvectors" in found:
            found["eigenvectors"] = switch(found["eigenvectors"], "[output] eigenvectors")
        husimi = found.pop("husimi", False)
        if isinstance(husimi, Mapping | Husimi):
            found["husimi"] = Husimi._of(husimi, "[output] husimi")
        elif husimi is not False and not lookup(husimi, ["false"]):
            raise SweepError(f"[output] husimi = {show(husimi)} is not a table; {_HUSIMI_FORMS}")
        return found


class MapSweep(SweepBase):
    """The spectra of a quantum map on a grid of N and its parameters. Each section is a dict or its typed object.

    >>> MapSweep(map={"name": "standard", "N": 400, "kappa": {"from": 0.1, "to": 0.3, "step": 0.1}}).axes
    {'N': (400,), 'kappa': (0.1, 0.2, 0.3)}
    """

    kind: ClassVar[str] = "map"

    map: Map
    output: MapOutput

    @classmethod
    def _read(cls, given: Mapping[str, Any]) -> dict[str, Any]:
        given = entries(given, ("map", "output", "name"), "a map sweep", HOMES)
        section = Map._of(given.get("map", {}), "[map]")
        output = MapOutput._of(given.get("output", {}), "[output]")
        largest = section.N[-1] if isinstance(section.N, tuple) else section.N
        if output.husimi and isinstance(output.husimi.states, tuple) and output.husimi.states[-1] >= largest:
            raise SweepError(
                f"[output] husimi.states: no N has a state {output.husimi.states[-1]}; "
                f"the largest N is {largest}, so give indices from 0 to {largest - 1}"
            )
        return given | {"map": section, "output": output}

    @property
    def _swept(self) -> dict[str, Any]:
        return {"N": self.map.N} | split(maps.MAPS[self.map.name], self.map._values)[0]

    @property
    def fixed(self) -> dict[str, Any]:
        """The physics that is no axis: the map's name, and lists such as its matrix."""
        return {"name": self.map.name} | split(maps.MAPS[self.map.name], self.map._values)[1]

    def torus_map(self, point: Mapping[str, Any]) -> maps.TorusMap:
        """The map at a grid point, such as ``{"kappa": 0.3}``."""
        return build(maps.MAPS[self.map.name], self.map._values, point)
