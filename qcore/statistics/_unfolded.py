"""Unfolded spectra: the one form that every spectral statistic takes."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import choice, spectrum, warn

# Unfolded levels this close are equal: far above rounding, and a chance of 1e-9 for a Poisson spacing.
RESOLUTION = 1e-9
# With fewer spacings the scatter of the mean gap ratio, 0.28/sqrt(n), exceeds half the step from COE to CUE.
FEW_SPACINGS = 50
TREATMENTS = ("keep", "merge")


@dataclass(frozen=True)
class Stretch:
    """Consecutive levels of one sector, with mean spacing 1.

    `level` (n,) ascends, and `index` (n,) gives the place of each in the array that it came from. A `closed` stretch
    lies on a circle of length n, so its last level has a spacing too.
    """

    level: np.ndarray
    index: np.ndarray
    closed: bool = False

    @property
    def spacing(self) -> np.ndarray:
        """From each level to the next: (n,) if closed, else (n - 1,)."""
        return np.diff(np.append(self.level, self.level[:1] + len(self.level)) if self.closed else self.level)


@dataclass(frozen=True)
class Unfolded:
    """Independent stretches of levels. Statistics are taken within each and pooled; `label` heads their warnings."""

    stretches: tuple[Stretch, ...]
    label: str = ""


Levels = Unfolded | ArrayLike


def pool(spectra: Iterable[Levels]) -> Unfolded:
    """Several unfolded spectra as one ensemble; no spacing is taken between them.

    >>> [len(stretch.level) for stretch in pool([[0, 1, 2], [0.5, 1.5]]).stretches]
    [3, 2]
    """
    return Unfolded(tuple(stretch for levels in spectra for stretch in as_unfolded(levels).stretches))


def as_unfolded(levels: Levels) -> Unfolded:
    """A plain array counts as unfolded already. NaN in it is a hole or padding."""
    if isinstance(levels, Unfolded):
        return levels
    values = spectrum("levels", levels)
    parts = [Stretch(values[index], index) for index in between_holes(values)]
    return settle(parts, np.full(len(values), RESOLUTION), "keep", "")


def between_holes(values: np.ndarray) -> list[np.ndarray]:
    """The indices of each run of `values` between NaNs, by ascending value."""
    present = np.flatnonzero(~np.isnan(values))
    runs = np.split(present, np.flatnonzero(np.diff(present) > 1) + 1)
    return [run[np.argsort(values[run], kind="stable")] for run in runs if len(run)]


def settle(stretches: list[Stretch], resolution: np.ndarray, degeneracies: str, label: str) -> Unfolded:
    """Make levels equal that are within `resolution` (by index) of each other, then keep or merge them."""
    merge = choice("degeneracies", degeneracies, TREATMENTS) == "merge"
    settled, repeats = [], 0
    for stretch in stretches:
        level, index = stretch.level, stretch.index
        first = np.diff(level, prepend=-np.inf) > resolution[index]
        repeats += int((~first).sum())
        if merge:
            kept = first.mean() if stretch.closed or len(first) < 2 else max(first[1:].sum(), 1) / (len(first) - 1)
            settled.append(Stretch(level[first] * kept, index[first], stretch.closed))
        else:
            settled.append(Stretch(level[first][np.cumsum(first) - 1], index, stretch.closed))
    if repeats and not merge:
        warn(
            label,
            f"{repeats} spacings are exact degeneracies, a sign of a symmetry that is not separated. They count as 0; "
            'degeneracies="merge" counts each degenerate level once',
        )
    return Unfolded(tuple(settled), label)


def checked(levels: Levels) -> Unfolded:
    """`levels` for a statistic, with a warning if they are too few or not unfolded."""
    unfolded = as_unfolded(levels)
    spacing = all_spacings(unfolded)
    if len(spacing) < FEW_SPACINGS:
        result = "the result is mostly noise" if len(spacing) > 1 else "what needs more is NaN"
        warn(unfolded.label, f"the spectrum is too short, with {len(spacing)} spacings, so {result}; take more levels")
    elif abs(spacing.mean() - 1) > 0.02 + 5 * max(spacing.std() / (spacing.mean() or 1), 1) / np.sqrt(len(spacing)):
        warn(unfolded.label, f"the mean spacing is {spacing.mean():.3g}, not 1; unfold the whole spectrum first")
    return unfolded


def all_spacings(unfolded: Unfolded) -> np.ndarray:
    return np.concatenate([np.empty(0), *(stretch.spacing for stretch in unfolded.stretches)])
