"""Chebyshev interpolation in k across one window."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from qcore._arrays import Real


@dataclass(frozen=True)
class ChebyshevGrid:
    """`count` Chebyshev points of the first kind between the wave numbers `low` and `high`."""

    low: float
    high: float
    count: int

    @property
    def half(self) -> float:
        """Half the width: dk / dx."""
        return (self.high - self.low) / 2

    @property
    def angles(self) -> Real:
        return _angles(self.count)

    @cached_property
    def points(self) -> Real:
        """(count,): the wave numbers at x = cos(angles), descending."""
        return np.asarray(self.k(np.cos(self.angles)))

    def k(self, x: Any) -> Any:
        """The wave number at x, which runs from -1 to 1 across the grid."""
        return self.low + self.half * (1 + x)

    def x(self, k: Any) -> Any:
        """The inverse of `k`."""
        return (k - self.low) / self.half - 1

    @property
    def analysis(self) -> Real:
        """The matrix that takes values at the points to Chebyshev coefficients."""
        return _analysis(self.count, 0)

    def weights(self, k: NDArray[Any], order: int = 0) -> Real:
        """(len(k), count): takes values at the points to the interpolant, or a derivative, at `k` on the grid."""
        terms = _analysis(self.count, order) / self.half**order
        angles = np.arccos(np.clip(self.x(k), -1, 1))  # T_n(x) = cos(n arccos x)
        return np.asarray(np.cos(angles[:, None] * np.arange(len(terms))) @ terms)


def _angles(count: int) -> Real:
    return np.pi * (np.arange(count) + 0.5) / count


@lru_cache(maxsize=128)
def _analysis(count: int, order: int) -> Real:
    """Takes values at so many points to the Chebyshev coefficients of a derivative in x. Shared, so read-only."""
    matrix = np.cos(np.arange(count)[:, None] * _angles(count)) * 2 / count
    matrix[0] /= 2
    matrix = chebyshev.chebder(matrix, order)
    matrix.flags.writeable = False
    return matrix


def points_for_wave(phase: float, digits: float) -> int:
    """How many points interpolate exp(i phase x) to so many digits. Its coefficient n is below 2 (phase / 2)^n / n!."""
    count, coefficient = 0, 2.0
    while coefficient > 10**-digits:
        count += 1
        coefficient *= phase / 2 / count
    return count
