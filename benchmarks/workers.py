"""A sweep of about a minute on two workers beside one, and start-up times. Run: python -m benchmarks.workers"""

import tempfile

import numpy as np

from benchmarks.command import qsweep, run_sweep

STADIUM = '[billiard]\nshape = "stadium"\na = 1.8\nsymmetry = "odd-odd"\n[scan]\nk = {{ from = 0, to = {top} }}\n'
TINY_MAP = '[map]\nname = "standard"\nN = 20\nkappa = 1.0\n'


def main():
    with tempfile.TemporaryDirectory() as folder:
        run_sweep(folder, STADIUM.format(top=30))  # compiles the kernels, once for an installation
        print(f"qsweep --help: {qsweep('--help').seconds:.2f} s (target 0.5 s)")
        for name, text in (("billiard", STADIUM.format(top=5)), ("map", TINY_MAP)):
            print(f"a tiny {name} sweep: {run_sweep(folder, text, workers=2).seconds:.1f} s (target 5 s)")
        one, two = (run_sweep(folder, STADIUM.format(top=160), workers) for workers in (1, 2))
        np.testing.assert_allclose(two.dataset.energy, one.dataset.energy, rtol=1e-12)
        print(
            f"{one.dataset.sizes['level']} stadium levels with curves: 1 worker {one.seconds:.1f} s, 2 workers "
            f"{two.seconds:.1f} s, {one.seconds / two.seconds:.2f}x (target 1.8x), peak {two.memory / 1e6:.0f} MB"
        )


if __name__ == "__main__":
    main()
