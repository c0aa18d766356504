"""The whole `qsweep run` command on one worker, beside the paper's scan of the same stadium.

The baseline would take hours, so it is timed at a few energies across the range and scaled to all of its five
energies a mean spacing. It is not charged for refining its minima. Run: python -m benchmarks.billiards
"""

import tempfile
import time

import numpy as np
from scipy import linalg, special
from threadpoolctl import threadpool_limits

from benchmarks.command import run_sweep

A = 1.8
SPACING = 4 * np.pi / (A + np.pi / 4)
ROWS = [(90, 110, False, 100), (90, 110, True, 60), (198, 202, False, 150)]
SWEEP = """
[billiard]
shape = "stadium"
a = {a}
symmetry = "odd-odd"
[scan]
k = {{ from = {low}, to = {high} }}
[output]
singular_values = {curves}
"""


def paper_singular_values(k):
    """Riemann sum with 10 points a wavelength on the quarter stadium, and a full SVD."""
    length = A + np.pi / 2
    n = int(10 * length * k / (2 * np.pi))
    s = (np.arange(n) + 0.5) * length / n
    normal = np.exp(1j * np.minimum(s, np.pi / 2))
    z = A + normal - np.maximum(s - np.pi / 2, 0)
    kernel = np.diag((s < np.pi / 2) * -1 / (2 * np.pi)).astype(complex)
    for sign, image in [(1, z), (-1, z.conj()), (-1, -z.conj()), (1, -z)]:
        chord = z[:, None] - image
        r = np.where(chord == 0, 1.0, np.abs(chord))
        kernel -= sign * 0.5j * k * (normal[:, None].conj() * chord).real / r * special.hankel1(1, k * r)
    return linalg.svdvals(np.eye(n) - length / n * kernel)[::-1]


def main():
    print(f"{'stadium, odd-odd':34}{'levels':>7}{'qsweep':>9}{'baseline':>10}{'ratio':>7}{'target':>7}{'memory':>9}")
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        run_sweep(
            folder, SWEEP.format(a=A, low=30, high=31, curves="true")
        )  # compiles the kernels, once for an installation
        for low, high, curves, target in ROWS:
            run = run_sweep(folder, SWEEP.format(a=A, low=low, high=high, curves=str(curves).lower()))
            seconds, memory, k = run.seconds, run.memory, run.dataset.k.values
            samples = k[np.linspace(0, len(k) - 1, 11).astype(int)[1::2]]
            began = time.perf_counter()
            smallest = [paper_singular_values(one)[0] for one in samples]
            baseline = (time.perf_counter() - began) / len(samples) * 5 * (high**2 - low**2) / SPACING
            # Midway between levels the smallest singular value is about 3 / k.
            assert max(smallest) < 0.3 / high, "the paper's scan has no minimum at our levels"
            name = f"k {low} to {high}, " + ("with curves" if curves else "levels only")
            print(
                f"{name:34}{len(k):7}{seconds:8.1f}s{baseline:9.0f}s{baseline / seconds:6.0f}x{target:6}x"
                f"{memory / 1e6:6.0f} MB"
            )


if __name__ == "__main__":
    main()
