"""Trigonometric interpolation of values (n, m) at the midpoints of n equal steps, to those of `count` steps."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from qcore._arrays import Index


def resample_open(values: NDArray[Any], count: int) -> NDArray[Any]:
    """By cosines, for a piece with two ends."""
    return np.asarray(fft.idct(fft.dct(values, axis=0, norm="forward"), n=count, axis=0, norm="forward"))


def resample_closed(values: NDArray[Any], count: int, wanted: Index, repeats: int, character: complex) -> NDArray[Any]:
    """The rows `wanted`, for a closed piece round which the values repeat so often, each time times a `character`.

    Only the first stretch is transformed. Its waves exp(2 pi i (l + twist) x), with whole l, gain that character.
    """
    before, after, twist = len(values) // repeats, count // repeats, np.angle(character) / (2 * np.pi)
    waves = np.arange(-(before // 2), before // 2 + 1)
    waves = waves[np.abs(waves + twist) < before / 2]
    untwisted = values[:before] * np.exp(-2j * np.pi * twist * (np.arange(before)[:, None] + 0.5) / before)
    terms = np.zeros((after, values.shape[1]), complex)
    shift = np.exp(1j * np.pi * waves[:, None] * (1 / after - 1 / before))
    terms[waves] = fft.fft(untwisted, axis=0, norm="forward")[waves] * shift
    out = fft.ifft(terms, axis=0, norm="forward", overwrite_x=True)[wanted % after]
    out *= np.exp(2j * np.pi * twist * (wanted[:, None] + 0.5) / after)
    return np.asarray(out if np.iscomplexobj(values) else out.real)
