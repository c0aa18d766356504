"""A user's own maps. They are built once, where the sweep is made, and travel as plain data from there on."""

import inspect
import json
import math
import numbers
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from qcore import maps

from ._errors import SweepError
from ._limits import MAX_OWN_TABLES
from ._names import advice, show
from ._own_tables import points
from ._parameters import as_axes
from ._values import axis

AnyMap = maps.TorusMap | maps.OwnMap

CUSTOM = "custom"
# A parameter becomes a dimension of the dataset, so it cannot share its name with a variable or a key.
_TAKEN = {"N", "name", "maps", "level", "j", "state", "q", "p", "direction", "bloch"}
_TAKEN |= {"eigenphase", "sector", "eigenvector", "husimi", "ipr", "wehrl_entropy", "caveat"}
# The same code gives functions that differ by rounding on another machine; a real change is far larger.
_ROUNDING = 1e-13
# Points at which two functions are compared on each of their pieces: more than a piece has terms.
_SAMPLES = 64


def evaluate(
    source: AnyMap | Callable[..., AnyMap], given: Mapping[str, Any]
) -> tuple[dict[str, Any], tuple[str, ...]]:
    """The parameters in canonical form, and the map at each point of their grid as JSON, last axis fastest."""
    if isinstance(source, AnyMap):
        for key in given:
            raise SweepError(f"[map] has no key {show(key)}; to sweep it, give a function that returns the map")
        return {}, (json.dumps(source.to_dict()),)
    known = _named_parameters(source)
    for key in given.keys() - known.keys():
        raise SweepError(f"[map] has no key {show(key)}; {advice(key, [*known, 'N'])}")
    # Numeric defaults become axes too, so that a store can later grow along them.
    defaults = {key: p.default for key, p in known.items() if type(p.default) is not bool}
    values = _read_axes(
        {key: value for key, value in defaults.items() if isinstance(value, numbers.Real)} | dict(given)
    )
    for key in (key for key, p in known.items() if p.default is p.empty and key not in values):
        raise SweepError(f"[map] lacks {key}, which the map's function needs; add {key} = a number")
    return values, tuple(json.dumps(_call(source, known, point).to_dict()) for point in points(values))


def _call(function: Callable[..., AnyMap], known: Mapping[str, inspect.Parameter], point: dict[str, float]) -> AnyMap:
    where, arguments = f"[map] name, {label(point)}".removesuffix(", "), dict(point)
    for key, value in point.items():
        whole = known[key].annotation in (int, "int")
        if whole and not value.is_integer():
            raise SweepError(f"{where}: the function takes {key} as an int; give whole numbers")
        if value.is_integer() and (whole or type(known[key].default) is int):
            arguments[key] = int(value)
    try:
        built = function(**arguments)
    except (ValueError, TypeError, ArithmeticError) as error:
        raise SweepError(f"{where}: {error}") from error
    if not isinstance(built, AnyMap):
        raise SweepError(
            f"{where}: the function returned {show(built)}; it must return a map, "
            "such as qcore.maps.kicked_map(V, T) or generated_map(S)"
        )
    return built


def restore(data: object, given: Mapping[str, Any]) -> tuple[dict[str, Any], tuple[str, ...]]:
    """As `evaluate`, from the canonical form of a sweep."""
    values = _read_axes(given)
    if any(list(choices) != given[key] for key, choices in values.items() if isinstance(given[key], list)):
        raise SweepError(f'[map] "{CUSTOM}": the values of each parameter must ascend, as its maps do')
    if not isinstance(data, list | tuple) or len(data) != len(points(values)):
        raise SweepError(
            f'[map] "{CUSTOM}" needs one entry of maps for each grid point; '
            "in Python, give a map or a function that returns one as the name"
        )
    try:
        texts = tuple(json.dumps(entry) for entry in data)
    except (TypeError, ValueError):
        raise SweepError("[map] maps must hold plain data, as from a map's to_dict()") from None
    parse(texts[0])
    return values, texts


def pick(values: Mapping[str, Any], texts: tuple[str, ...], point: Mapping[str, Any]) -> AnyMap:
    """The map at a point. Parameters that have a single value may be left out."""
    place = 0
    for key, choices in as_axes(values).items():
        value = float(point.get(key, choices[0] if len(choices) == 1 else math.nan))
        if value not in choices:
            raise SweepError(f"this sweep has maps only at {key} = {show(list(choices))}; give one of these values")
        place = place * len(choices) + choices.index(value)
    return parse(texts[place])


def parse(text: str) -> AnyMap:
    """The map that `text` describes."""
    try:
        return maps.map_from_dict(json.loads(text))
    except ValueError as error:
        raise SweepError(f"[map] maps: {error}") from None


def label(point: Mapping[str, Any]) -> str:
    """The name of a point's map, which is the same for every N."""
    return ", ".join(f"{key} = {value!r}" for key, value in sorted(point.items()) if key != "N")


def same(old: AnyMap, new: AnyMap) -> bool:
    """Whether two maps differ by rounding at most."""
    if isinstance(old, maps.OwnMap) and isinstance(new, maps.OwnMap):
        pairs = ((old.first, new.first), (old.second, new.second))
        edges = np.unique(np.concatenate([function.edges for pair in pairs for function in pair]))
        x = np.linspace(edges[:-1], edges[1:], _SAMPLES, endpoint=False)
        close = all(np.abs(a(x) - b(x)).max() <= _ROUNDING * a.scale for a, b in pairs)
        return close and (old.turn, old.phases) == (new.turn, new.phases)
    if isinstance(old, maps.TorusMap) and isinstance(new, maps.TorusMap):
        was, now = ((m.kick.cos, m.kick.sin, m.drift.cos, m.drift.sin) for m in (old, new))
        close = all(
            len(a) == len(b) and np.allclose(a, b, rtol=_ROUNDING, atol=_ROUNDING**2)
            for a, b in zip(was, now, strict=True)
        )
        return close and (old.matrix, old.centre) == (new.matrix, new.centre)
    return False


def _named_parameters(function: Callable[..., AnyMap]) -> dict[str, inspect.Parameter]:
    try:
        parameters = inspect.signature(function).parameters
    except (TypeError, ValueError):
        raise SweepError("[map] name: its parameters cannot be read; wrap it in a plain function") from None
    if "N" in parameters:
        raise SweepError("[map] name: the function takes N, but one map serves every N; remove that parameter")
    return {key: p for key, p in parameters.items() if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)}


def _read_axes(given: Mapping[str, Any]) -> dict[str, Any]:
    for key in given:
        if key in _TAKEN or key.startswith("_") or not key.isidentifier():
            raise SweepError(f"[map] {show(key)} cannot name a parameter, as the dataset needs it; rename it")
    values = {key: axis(value, f"[map] {key}") for key, value in sorted(given.items())}
    if (count := math.prod(map(len, as_axes(values).values()))) > MAX_OWN_TABLES:
        raise SweepError(f"[map] has {count} maps of your own, above the limit of {MAX_OWN_TABLES}; take fewer")
    return values
