"""Checks of the arguments that several public functions share."""

import math
from collections.abc import Iterable
from numbers import Integral, Real


def positive_integer(name: str, value: object) -> int:
    """Return `value` as an int, or raise a ValueError that names the parameter."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 1:
        raise ValueError(f"{name} must be an integer of at least 1, not {value!r}")
    return int(value)


def finite_number(name: str, value: object) -> float:
    """Return `value` as a float, or raise a ValueError that names the parameter."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise ValueError(f"{name} must be a finite real number, not {value!r}")
    return float(value)


def finite_pair(name: str, value: object) -> tuple[float, float]:
    """Return `value` as two floats, or raise a ValueError that names the parameter."""
    entries = tuple(value) if isinstance(value, Iterable) else ()
    if len(entries) != 2:
        raise ValueError(f"{name} must be a pair of numbers such as (0.5, 0.0), not {value!r}")
    return finite_number(f"{name}[0]", entries[0]), finite_number(f"{name}[1]", entries[1])
