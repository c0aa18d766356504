"""Spacing laws between Poisson and Wigner, and their fits."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erfc, gamma

from ._arguments import not_negative, warn
from ._unfolded import Levels, all_spacings, checked

# Twice the value of the unitary ensemble, which is about 1.5; a spectrum that asks for more is no random one.
LARGEST_BRODY = 3.0
# The error is how far the parameter can move before the log likelihood falls by 1/2.
ONE_SIGMA = 0.5


@dataclass(frozen=True)
class Fit:
    """The most likely `value` of a law's parameter, its standard `error`, and the Kolmogorov-Smirnov `distance`.

    The error takes the spacings as independent. A distance well above 1/sqrt(spacings) says that the law does not fit.
    """

    value: float
    error: float
    distance: float


def brody_law(s: ArrayLike, q: float, *, cumulative: bool = False) -> np.ndarray:
    """Brody's P(s), or I(s) = 1 - exp(-b s^(q + 1)), in the shape of `s`: Poisson at q = 0, Wigner's surmise at 1.

    >>> brody_law(1, 1).round(4).item()
    0.7162
    """
    s, power = not_negative("s", s), float(not_negative("q", q)) + 1
    b = gamma(1 + 1 / power) ** power
    return -np.expm1(-b * s**power) if cumulative else power * b * s**q * np.exp(-b * s**power)


def berry_robnik_law(s: ArrayLike, chaotic: float, *, cumulative: bool = False) -> np.ndarray:
    """P(s) or I(s), in the shape of `s`, of Poisson levels among a fraction `chaotic` that follow Wigner's surmise.

    >>> berry_robnik_law(0, 0.5).item()
    0.75
    """
    if not 0 <= chaotic <= 1:
        raise ValueError(f"chaotic is a fraction of the levels and must lie in [0, 1], not {chaotic}")
    s, regular = not_negative("s", s), 1 - chaotic
    x = np.sqrt(np.pi) / 2 * chaotic * s
    tail, gauss, decay = erfc(x), np.exp(-(x**2)), np.exp(-regular * s)
    if cumulative:
        return 1 - decay * (regular * tail + chaotic * gauss)
    return decay * (regular**2 * tail + (2 * regular * chaotic + np.pi / 2 * chaotic**3 * s) * gauss)


def brody_fit(levels: Levels) -> Fit:
    """Fit q of `brody_law`, between 0 and 3, by maximum likelihood. Spacings of 0 are left out.

    >>> brody_fit(np.random.default_rng(1).exponential(size=2000).cumsum()).value < 0.05
    True
    """
    return _fit(levels, brody_law, LARGEST_BRODY)


def berry_robnik_fit(levels: Levels) -> Fit:
    """Fit the chaotic fraction of `berry_robnik_law` by maximum likelihood. Spacings of 0 are left out.

    >>> berry_robnik_fit(np.random.default_rng(1).rayleigh(0.8, size=2000).cumsum()).value > 0.99
    True
    """
    return _fit(levels, berry_robnik_law, 1.0)


def _fit(levels: Levels, law: Callable[..., np.ndarray], largest: float) -> Fit:
    from scipy.optimize import brentq, minimize_scalar

    unfolded = checked(levels)
    s = np.sort(all_spacings(unfolded))
    s = s[s > 0]
    if len(s) < 2:
        return Fit(np.nan, np.nan, np.nan)
    s /= s.mean()

    def cost(value: float) -> float:
        return float(-np.log(np.maximum(law(s, value), np.finfo(float).tiny)).sum())

    best = min(0.0, largest, float(minimize_scalar(cost, bounds=(0, largest), method="bounded").x), key=cost)
    limit = cost(best) + ONE_SIGMA
    ends = [brentq(lambda value: cost(value) - limit, best, end) if cost(end) > limit else end for end in (0, largest)]
    if best == LARGEST_BRODY:
        warn(unfolded.label, f"the Brody fit stopped at its bound {best:g}: the levels are more rigid than this law")
    error = max(best - ends[0], ends[1] - best)
    return Fit(best, float(error), kolmogorov_distance(law(s, best, cumulative=True)))


def kolmogorov_distance(cumulative: np.ndarray) -> float:
    """The largest distance of a sample's staircase from a law, given the law's cumulative at the ascending sample."""
    n = len(cumulative)
    return float(np.abs(cumulative - (np.arange(n) + 0.5) / n).max() + 0.5 / n)
