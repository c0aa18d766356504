"""Unfolding on the circle."""

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import per_level, spectrum, warn
from ._unfolded import Stretch, Unfolded, between_holes, settle

# Twice the accuracy of an eigenphase, in radians: closer phases cannot be told apart.
PHASE_RESOLUTION = 2e-10


def unfold_phases(
    eigenphase: ArrayLike, sector: ArrayLike = 0, *, N: int | None = None, degeneracies: str = "keep", label: str = ""
) -> Unfolded:
    """Scale the eigenphases (n,) of each `sector` (n,) to mean spacing 1 on a circle, with its wrap-around spacing.

    Of a sector that repeats after pi, one half is taken as the circle. NaN is padding.

    Give `N`, the size of the whole spectrum, if `eigenphase` may be only a part of it. A part must ascend, with NaN
    where levels are left out; it has no wrap-around spacing, unless it is one whole sector of two.

    Exact degeneracies give spacings of 0 and a warning. With ``degeneracies="merge"`` they count as one level, and
    the rest is scaled to mean spacing 1 again. `label` heads the warnings.

    Examples
    --------
    >>> unfold_phases(np.pi * np.array([0, 0.2, 1, 1.6])).stretches[0].spacing.round(9).tolist()
    [0.4, 1.6, 1.2, 0.8]
    """
    phase = spectrum("eigenphase", eigenphase)
    sectors = per_level("sector", sector, len(phase))
    present = ~np.isnan(phase)
    count = int(present.sum())
    if np.isnan(sectors[present]).any():
        raise ValueError("sector is NaN at a level that has an eigenphase; mask both alike")
    if count and np.ptp(phase[present]) > 2 * np.pi + PHASE_RESOLUTION:
        raise ValueError("eigenphase spans more than 2 pi; give phases in radians, on one turn of the circle")
    if N is not None and count > N:
        raise ValueError(f"eigenphase holds {count} levels, more than N = {N}")
    labels = np.unique(sectors[present])
    halves = bool(labels.any())

    # The sizes of the two sectors of an inversion differ by 2 at most.
    if N is None or count == N or (halves and len(labels) == 1 and abs(2 * count - N) <= 2):
        stretches = [_circle(phase, np.flatnonzero(present & (sectors == one))) for one in labels]
    else:
        density = N / (2 * np.pi) / (2 if halves else 1)
        arcs = between_holes(phase)
        if len(arcs) > 2:
            warn(label, f"the selection has {len(arcs) - 1} holes; leaving out the spacings across them is a bias")
        parts = (arc[sectors[arc] == one] for arc in arcs for one in labels)
        stretches = [Stretch(phase[index] * density, index) for index in parts if len(index)]
    resolution = PHASE_RESOLUTION * (N or count) / (2 * np.pi)
    return settle(stretches, np.full(len(phase), resolution), degeneracies, label)


def _circle(phase: np.ndarray, index: np.ndarray) -> Stretch:
    index = index[np.argsort(phase[index], kind="stable")]
    values, n = phase[index], len(index)
    # A degenerate level that straddles the cut goes to its lower side.
    straddling = int((values[1:] > values[0] + 2 * np.pi - PHASE_RESOLUTION).sum())
    values[n - straddling :] -= 2 * np.pi
    values, index = np.roll(values, straddling), np.roll(index, straddling)
    repeats = n % 2 == 0 and np.abs(values[n // 2 :] - values[: n // 2] - np.pi).max() < PHASE_RESOLUTION
    kept = slice(n // 2 if repeats else n)
    return Stretch(values[kept] * n / (2 * np.pi), index[kept], closed=True)
