"""A user's own tables. They are built once, where the sweep is made, and travel as plain data from there on."""

import inspect
import itertools
import json
import math
import numbers
from collections.abc import Callable, Mapping
from typing import Any

from qcore.billiards import Table

from ._errors import SweepError
from ._limits import MAX_OWN_TABLES
from ._names import advice, show
from ._parameters import as_axes
from ._values import axis

CUSTOM = "custom"
# A parameter becomes a dimension of the dataset, so it cannot share its name with a variable or a key.
_TAKEN = {"shape", "symmetry", "tables", "energy", "k", "error", "level", "window", "rank", "operator", "scan_energy"}
_TAKEN_PREFIXES = ("_", "window_", "level_", "singular_value", "determinant", "boundary_")
# The same code gives tables that differ by rounding on another machine; a real change is far larger.
_ROUNDING = 1e-12


def evaluate(shape: Table | Callable[..., Table], given: Mapping[str, Any]) -> tuple[dict[str, Any], tuple[str, ...]]:
    """The parameters in canonical form, and the table at each point of their grid as JSON, last axis fastest."""
    if isinstance(shape, Table):
        for key in given:
            raise SweepError(f"[billiard] has no key {show(key)}; to sweep it, give a function that returns the Table")
        return {}, (json.dumps(shape.to_dict()),)
    known = _named_parameters(shape)
    values = _read_axes(_with_defaults(known, given))
    whole = {key for key in values if known[key].annotation in (int, "int")}
    counts = {key for key in values if type(known[key].default) is int}  # as in range(n), though 1 may mean 1.0
    tables: list[str] = []
    for point in points(values):
        where = "[billiard] shape" + "".join(f", {key} = {value:.15g}" for key, value in point.items())
        for key in whole:
            if not point[key].is_integer():
                raise SweepError(f"{where}: the function takes {key} as an int; give whole numbers")
        try:
            table = shape(**point | {key: int(point[key]) for key in whole | counts if point[key].is_integer()})
        except (ValueError, TypeError, ArithmeticError) as error:
            raise SweepError(f"{where}: {error}") from error
        if not isinstance(table, Table):
            raise SweepError(f"{where}: the function returned {show(table)}; it must return a qcore.billiards.Table")
        tables.append(json.dumps(table.to_dict()))
    return values, tuple(tables)


def restore(tables: object, given: Mapping[str, Any]) -> tuple[dict[str, Any], tuple[str, ...]]:
    """As `evaluate`, from the canonical form of a sweep."""
    values = _read_axes(given)
    if any(list(choices) != given[key] for key, choices in values.items() if isinstance(given[key], list)):
        raise SweepError(f'[billiard] "{CUSTOM}": the values of each parameter must ascend, as its tables do')
    if not isinstance(tables, list | tuple) or len(tables) != len(points(values)):
        raise SweepError(
            f'[billiard] "{CUSTOM}" needs one entry of tables for each grid point; '
            "in Python, give a Table or a function that returns one as the shape"
        )
    try:
        return values, tuple(json.dumps(table) for table in tables)
    except (TypeError, ValueError):
        raise SweepError("[billiard] tables must hold plain data, as from Table.to_dict()") from None


def points(values: Mapping[str, Any]) -> list[dict[str, float]]:
    """The points of the grid, in the order of its tables."""
    return [dict(zip(values, point, strict=True)) for point in itertools.product(*as_axes(values).values())]


def position(values: Mapping[str, Any], point: Mapping[str, Any]) -> int:
    """Which of the tables belongs to a point. Parameters that have a single value may be left out."""
    place = 0
    for key, choices in as_axes(values).items():
        value = float(point.get(key, choices[0] if len(choices) == 1 else math.nan))
        if value not in choices:
            raise SweepError(f"this sweep has tables only at {key} = {show(list(choices))}; give one of these values")
        place = place * len(choices) + choices.index(value)
    return place


def parse(text: str) -> Table:
    """The table that `text` describes."""
    try:
        return Table.from_dict(json.loads(text))
    except (ValueError, TypeError, LookupError, AttributeError) as error:
        raise SweepError(f"[billiard] tables: an entry is not as from Table.to_dict(): {error!r}") from None


def same(first: Any, second: Any, size: float) -> bool:
    """Whether two results of `Table.to_dict` differ by rounding at most; `size` is the length of the wall."""
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(same(first[key], second[key], size) for key in first)
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(same(a, b, size) for a, b in zip(first, second, strict=True))
    if isinstance(first, numbers.Real) and isinstance(second, numbers.Real):
        return math.isclose(first, second, rel_tol=_ROUNDING, abs_tol=_ROUNDING * min(size, 1.0))
    return bool(first == second)


def _named_parameters(function: Callable[..., Table]) -> dict[str, inspect.Parameter]:
    try:
        parameters = inspect.signature(function).parameters
    except (TypeError, ValueError):
        raise SweepError("[billiard] shape: its parameters cannot be read; wrap it in a plain function") from None
    return {key: p for key, p in parameters.items() if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)}


def _with_defaults(known: Mapping[str, inspect.Parameter], given: Mapping[str, Any]) -> dict[str, Any]:
    """Numeric defaults become axes too, so that a store can later grow along them."""
    for key in given.keys() - known.keys():
        raise SweepError(f"[billiard] has no key {show(key)}; {advice(key, [*known, 'symmetry'])}")
    values = {}
    for key, parameter in known.items():
        if key in given:
            values[key] = given[key]
        elif parameter.default is parameter.empty:
            raise SweepError(f"[billiard] lacks {key}, which the shape's function needs; add {key} = a number")
        elif isinstance(parameter.default, numbers.Real) and not isinstance(parameter.default, bool):
            values[key] = parameter.default
    return values


def _read_axes(given: Mapping[str, Any]) -> dict[str, Any]:
    for key in given:
        if key in _TAKEN or key.startswith(_TAKEN_PREFIXES) or not key.isidentifier():
            raise SweepError(f"[billiard] {show(key)} cannot name a parameter, as the dataset needs it; rename it")
    values = {key: axis(value, f"[billiard] {key}") for key, value in sorted(given.items())}
    if (count := math.prod(map(len, as_axes(values).values()))) > MAX_OWN_TABLES:
        raise SweepError(f"[billiard] has {count} tables of your own, above the limit of {MAX_OWN_TABLES}; take fewer")
    return values
