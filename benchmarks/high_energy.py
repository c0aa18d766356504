"""Seconds per level and the error of the odd-odd stadium (a = 1), for one full window at each of several k.

The error is the largest difference from the same window solved to a hundredth of the tolerance, on another mesh.
Run: python -m benchmarks.high_energy
"""

import resource
import time

import numpy as np
from threadpoolctl import threadpool_limits

from qcore import billiards

TABLE, CLASS = billiards.stadium(1.0), "odd-odd"


def main():
    spacing = billiards.mean_spacing(TABLE, CLASS)
    billiards.levels(TABLE, CLASS, 0, 30)  # loads the kernels
    print(
        f"{'k':>5}{'levels':>8}{'ms a level':>12}{'error':>9}{'estimate':>10}{'memory':>9}  (errors in mean spacings)"
    )
    for k in (100, 200, 400, 1000):
        start, stop = billiards.window_edges(TABLE, CLASS, k**2, (k + 100) ** 2)[:2]
        began = time.perf_counter()
        found = billiards.levels(TABLE, CLASS, start, stop)
        seconds, memory = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        error = np.abs(found.energy - billiards.levels(TABLE, CLASS, start, stop, 1e-8).energy).max() / spacing
        count, estimate = len(found.energy), found.error.max() / spacing
        print(f"{k:5}{count:8}{1e3 * seconds / count:12.1f}{error:9.0e}{estimate:10.0e}{memory:6.0f} MB", flush=True)
        if not error < 1e-6:
            raise SystemExit("the two solutions differ by more than the tolerance")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
