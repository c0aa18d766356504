"""Merges windows so that each level is held once.

`stitch` makes a spectrum of successive windows, and `join` one wider window. `union` makes the window of the whole
domain from those of its classes. `match` pairs the levels of two solves of one window.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from qcore._arrays import Real

from ._window import Spectrum, Window

#: Two values of one level differ by less than this many times the sum of their error estimates.
_AGREEMENT = 10.0
#: However large its error, a level further than this share of E from an end of the range is not on it.
_ON_EDGE = 1e-7


def _below(window: Window, edge: float) -> int:
    """How many levels lie below an end of the range. One that is on it, within its error, counts as on it.

    So does one that cannot be told from such a level, so that an end never splits a degenerate level.
    """
    highest = window.energy + np.fmin(2 * window.error, _ON_EDGE * window.energy)
    count = int(np.append(highest >= edge, True).argmax())
    while 0 < count < len(highest) and highest[count - 1] >= window.energy[count]:
        count -= 1
    return count


def _widest_gap(levels: Real, lower: float, upper: float) -> float:
    fence = np.sort(np.concatenate([[lower, upper], levels[(levels > lower) & (levels < upper)]]))
    widest = np.diff(fence).argmax()
    return float(fence[widest] + fence[widest + 1]) / 2


def _seam(left: Window, right: Window) -> tuple[float, bool]:
    """Where to cut, far from every level that either window saw, and whether they saw the same ones."""
    lower, upper = max(right.reach_start, left.start), min(left.reach_stop, right.stop)
    seen = np.concatenate([left.energy, right.energy])
    # Cuts stay in their half of a window, so that those at its two ends cannot pass each other.
    cut = _widest_gap(seen, max(lower, (left.start + left.stop) / 2), min(upper, (right.start + right.stop) / 2))
    first, last = _widest_gap(seen, lower, (2 * lower + upper) / 3), _widest_gap(seen, (lower + 2 * upper) / 3, upper)
    a, b = ((first <= w.energy) & (w.energy < last) for w in (left, right))
    agreed = a.sum() == b.sum() and np.all(
        np.abs(left.energy[a] - right.energy[b]) <= _AGREEMENT * (left.error[a] + right.error[b])
    )
    return cut, bool(agreed)


def stitch(windows: Sequence[Window]) -> Spectrum:
    """Join ascending windows of one table and class. Stretches between windows that do not touch stay empty.

    Neighbours overlap. Each seam is cut in the widest gap between the levels there, so that a level on the common
    edge appears once, and the two windows must agree on the levels around it.

    Parameters
    ----------
    windows : sequence of Window
        Ascending, each starting at or above the `stop` of the one before.

    Returns
    -------
    Spectrum
        The levels with start <= E < stop of some window.

    Examples
    --------
    >>> from qcore.billiards import circle, solve_window
    >>> halves = [solve_window(circle(), "even-even", *ends) for ends in [(0, 28), (28, 40)]]
    >>> stitch(halves).energy.round(4)
    array([ 5.7832, 26.3746, 30.4713])
    """
    first = [_below(w, w.start) for w in windows]
    last = [_below(w, w.stop) for w in windows]
    agreed = np.ones(len(windows), bool)
    for i, (left, right) in enumerate(pairwise(windows)):
        if right.start < left.stop:
            raise ValueError(f"windows must ascend, but one ends at {left.stop} and the next starts at {right.start}")
        if right.start == left.stop:
            cut, same = _seam(left, right)
            last[i], first[i + 1] = int(np.searchsorted(left.energy, cut)), int(np.searchsorted(right.energy, cut))
            agreed[i : i + 2] &= same
    picks = [np.arange(a, b) for a, b in zip(first, last, strict=True)]
    states = None
    if windows and all(w.states is not None for w in windows):
        states = tuple(state for w, a, b in zip(windows, first, last, strict=True) for state in (w.states or ())[a:b])
    return Spectrum(
        energy=np.concatenate([[], *(w.energy[pick] for w, pick in zip(windows, picks, strict=True))]),
        error=np.concatenate([[], *(w.error[pick] for w, pick in zip(windows, picks, strict=True))]),
        window=np.repeat(np.arange(len(windows)), [len(pick) for pick in picks]),
        index=np.concatenate([np.zeros(0, np.intp), *picks]),
        agreed=agreed,
        complete=bool(agreed.all()) and all(w.complete for w in windows),
        accurate=all(w.accurate for w in windows),
        states=states,
    )


def join(windows: list[Window]) -> Window:
    """Adjacent windows as one, which keeps the outer reach."""
    if len(windows) == 1:
        return windows[0]
    first, last = windows[0], windows[-1]
    inner = list(windows)
    inner[0] = replace(inner[0], start=-np.inf)
    inner[-1] = replace(inner[-1], stop=np.inf)
    spectrum = stitch(inner)
    curves = [w.singular_value for w in windows if w.singular_value is not None]
    return replace(
        first,
        stop=last.stop,
        reach_stop=last.reach_stop,
        energy=spectrum.energy,
        error=spectrum.error,
        complete=spectrum.complete,
        accurate=spectrum.accurate,
        singular_value=np.concatenate(curves) if curves else None,
        states=spectrum.states,
    )


def union(classes: list[Window]) -> Window:
    """The whole domain from its classes: its operator is their direct sum."""
    energy, error = (np.concatenate([getattr(w, name) for w in classes]) for name in ("energy", "error"))
    lower, upper = max(w.reach_start for w in classes), min(w.reach_stop for w in classes)
    order = np.argsort(energy)
    order = order[(energy[order] >= lower) & (energy[order] < upper)]
    curves = [w.singular_value for w in classes if w.singular_value is not None]
    states = [state for w in classes for state in w.states or ()]
    return replace(
        classes[0],
        reach_start=lower,
        reach_stop=upper,
        energy=energy[order],
        error=error[order],
        complete=all(w.complete for w in classes),
        accurate=all(w.accurate for w in classes),
        singular_value=np.sort(np.hstack(curves), axis=1)[:, : curves[0].shape[1]] if curves else None,
        states=None if classes[0].states is None else tuple(states[i] for i in order),
    )


def match(energy: Real, error: Real, window: Window) -> list[int | None]:
    """For each level (n,) of an earlier solve its index in `window`, or None if that lacks it. No index is repeated."""
    from scipy.optimize import linear_sum_assignment

    distance = np.abs(energy[:, None] - window.energy)
    allowed = _AGREEMENT * (error[:, None] + window.error)
    close = distance <= allowed
    # As many pairs as possible, and of those the nearest; squares keep the pairs in order.
    cost = np.where(close, (distance / allowed.max(initial=np.finfo(float).tiny)) ** 2, len(energy) + 1)
    pairs = {i: int(j) for i, j in zip(*linear_sum_assignment(cost), strict=True) if close[i, j]}
    return [pairs.get(i) for i in range(len(energy))]
