"""A sweep over billiard tables: the sections [billiard], [scan] and [output]."""

import math
from collections.abc import Mapping
from typing import Any, ClassVar

from pydantic import ConfigDict

from qcore import billiards

from ._errors import SweepError
from ._limits import MAX_CURVE_SAMPLES, MAX_LEVELS, MAX_WAVELENGTHS
from ._model import HOMES, Section, SweepBase
from ._names import choice, entries, fold, lookup, show
from ._parameters import as_axes, build, check_interior, corners, count_points, read_parameters, signature, split
from ._values import interval, is_list, items, number, switch


class Billiard(Section):
    """The section [billiard]: a `shape`, its parameters as further keywords, and `symmetry` (default: every class).

    >>> Billiard(shape="Stadium", a=[1.8, 1], symmetry="DD").to_dict()
    {'shape': 'stadium', 'symmetry': 'odd-odd', 'a': [1.0, 1.8]}
    """

    model_config = ConfigDict(extra="allow")

    shape: str
    symmetry: str | tuple[str, ...]

    @classmethod
    def _read(cls, given: Mapping[str, Any]) -> dict[str, Any]:
        typed = next((value for key, value in given.items() if lookup(key, ["shape"])), None)
        shape = choice(typed, billiards.SHAPES, "[billiard] shape")
        constructor = billiards.SHAPES[shape]
        given = entries(given, ["shape", *signature(constructor), "symmetry"], "[billiard]", HOMES)
        values = read_parameters(constructor, given, "[billiard]", shape)
        table = corners(constructor, values, f"[billiard] {shape}")[0]
        symmetry = _read_symmetry(given.get("symmetry"), table, shape)
        count_points(as_axes(split(constructor, values)[0] | {"symmetry": symmetry}), "[billiard]")
        return {"shape": shape, "symmetry": symmetry, **values}

    @property
    def _values(self) -> dict[str, Any]:
        return self.model_extra or {}


def _read_symmetry(value: object, table: billiards.Table, shape: str) -> str | tuple[str, ...]:
    if value is None:
        return tuple(sorted(table.classes)) if len(table.classes) > 1 else table.classes[0]
    if not is_list(value):
        return _read_class(value, table, shape)
    names = {_read_class(entry, table, shape) for entry in items(value, "[billiard] symmetry")}
    if not names:
        raise SweepError("[billiard] symmetry is empty; name a class, or leave the key out to get every class")
    return tuple(sorted(names))


def _read_class(value: object, table: billiards.Table, shape: str) -> str:
    classes = list(dict.fromkeys([*table.classes, "none"]))
    typed = fold(value) if isinstance(value, str) else ""
    try:
        return billiards.symmetry_class(table, lookup(typed, classes) or typed.upper())
    except ValueError:
        names = ", ".join(map(show, classes))
        raise SweepError(
            f'[billiard] symmetry: "{shape}" has no class {show(value)}; choose from {names} (the whole domain)'
        ) from None


class Scan(Section):
    """The section [scan]: a range of `energy` or of `k`, the `tolerance` in mean spacings, and the curves' `step` in E.

    >>> Scan(k=[90, 110]).energy
    (8100.0, 12100.0)
    """

    energy: tuple[float, float]
    tolerance: float = 1e-6
    step: float | None = None

    @classmethod
    def _read(cls, given: Mapping[str, Any]) -> dict[str, Any]:
        given = entries(given, ("energy", "k", "tolerance", "step"), "[scan]", HOMES)
        if "energy" in given and "k" in given:
            raise SweepError("[scan] has both energy and k; keep one (energy is k squared)")
        if "energy" not in given and "k" not in given:
            raise SweepError("[scan] needs energy or k; under [scan], add a line like energy = { from = 0, to = 2500 }")
        if "k" in given:
            start, stop = (k * k for k in interval(given["k"], "[scan] k"))
            if not start < stop < math.inf:
                raise SweepError("[scan] k is too large or too small to be squared; give an ordinary range")
        else:
            start, stop = interval(given["energy"], "[scan] energy")
        found = {key: number(value, f"[scan] {key}") for key, value in given.items() if key not in ("energy", "k")}
        if "tolerance" in found and not 0 < found["tolerance"] < 1:
            raise SweepError(
                f"[scan] tolerance: {found['tolerance']:g} is not between 0 and 1; give a part of a spacing, like 1e-6"
            )
        if "step" in found and found["step"] * MAX_CURVE_SAMPLES < stop - start:
            raise SweepError(
                f"[scan] step: {found['step']:g} is too small; give a positive step that puts at most "
                f"{MAX_CURVE_SAMPLES} samples in the range, or leave it out"
            )
        return {"energy": (start, stop), **found}

    @property
    def start(self) -> float:
        """The lowest energy, included."""
        return self.energy[0]

    @property
    def stop(self) -> float:
        """The highest energy, excluded."""
        return self.energy[1]

    def to_dict(self) -> dict[str, Any]:
        """The canonical form, with the range in energy."""
        return super().to_dict() | {"energy": {"from": self.start, "to": self.stop}}


class BilliardOutput(Section):
    """The section [output] of a billiard sweep: what is stored beside the levels.

    >>> BilliardOutput(boundary_functions=True).singular_values
    True
    """

    singular_values: bool = True
    boundary_functions: bool = False

    @classmethod
    def _read(cls, given: Mapping[str, Any]) -> dict[str, Any]:
        given = entries(given, cls.model_fields, "[output]", HOMES)
        return {key: switch(value, f"[output] {key}") for key, value in given.items()}


class BilliardSweep(SweepBase):
    """The levels of a family of tables in one range of energy. Each section is a dict or its typed object.

    >>> sweep = BilliardSweep(billiard={"shape": "stadium", "a": [1.8, 1], "symmetry": "DD"}, scan={"k": [0, 50]})
    >>> sweep.axes
    {'a': (1.0, 1.8), 'symmetry': ('odd-odd',)}
    """

    kind: ClassVar[str] = "billiard"

    billiard: Billiard
    scan: Scan
    output: BilliardOutput

    @classmethod
    def _read(cls, given: Mapping[str, Any]) -> dict[str, Any]:
        given = entries(given, ("billiard", "scan", "output", "name"), "a billiard sweep", HOMES)
        billiard = Billiard._of(given.get("billiard", {}), "[billiard]")
        scan = Scan._of(given.get("scan", {}), "[scan]")
        output = BilliardOutput._of(given.get("output", {}), "[output]")
        _check_size(billiard, scan)
        check_interior(billiards.SHAPES[billiard.shape], billiard._values, f"[billiard] {billiard.shape}")
        return given | {"billiard": billiard, "scan": scan, "output": output}

    @property
    def _swept(self) -> dict[str, Any]:
        swept = split(billiards.SHAPES[self.billiard.shape], self.billiard._values)[0]
        return swept | {"symmetry": self.billiard.symmetry}

    @property
    def fixed(self) -> dict[str, Any]:
        """The physics that is no axis: the shape, and lists such as its vertices."""
        return {"shape": self.billiard.shape} | split(billiards.SHAPES[self.billiard.shape], self.billiard._values)[1]

    def table(self, point: Mapping[str, Any]) -> billiards.Table:
        """The table at a grid point, such as ``{"a": 1.8}``."""
        return build(billiards.SHAPES[self.billiard.shape], self.billiard._values, point)


def _check_size(billiard: Billiard, scan: Scan) -> None:
    """Refuse a range that is beyond the limits on the largest tables of the grid."""
    constructor = billiards.SHAPES[billiard.shape]
    tables = corners(constructor, billiard._values, f"[billiard] {billiard.shape}")
    length = max(table.length for table in tables)
    highest = 2 * math.pi * MAX_WAVELENGTHS / length
    if not math.sqrt(scan.stop) <= highest:
        raise SweepError(
            f"[scan] reaches k = {math.sqrt(scan.stop):.6g} (energy {scan.stop:.6g}), above the limit of "
            f"{MAX_WAVELENGTHS} wavelengths along a wall of length {length:.6g}; "
            f"end the range below k = {highest:.6g} or make the table smaller"
        )
    classes = billiard.symmetry if isinstance(billiard.symmetry, tuple) else (billiard.symmetry,)
    density = sum(1 / billiards.mean_spacing(table, name) for table in tables for name in classes) / len(tables)
    points = count_points(as_axes(split(constructor, billiard._values)[0]), "[billiard]")
    levels = points * density * (scan.stop - scan.start)
    if levels > MAX_LEVELS:
        raise SweepError(
            f"[scan] asks for about {levels:.2g} levels in all, above the limit of {MAX_LEVELS}; "
            "narrow the range of energy or k, or take fewer tables"
        )
