"""How much faster tables are with the group D6 than without, from level 5000 of the whole domain on.

Each ratio is a median, in processor time. Every run takes a new table, so none finds the meshes of another.
Run: python -m benchmarks.groups
"""

import itertools
import time

import numpy as np
from threadpoolctl import threadpool_limits

from qcore import billiards

STAR = np.tile([1, 0.7], 6) * np.exp(1j * np.pi * np.arange(12) / 6)
HEXAGON = np.exp(1j * np.pi * np.arange(6) / 3)
#: Each makes a table of the given size, without a group.
TABLES = {
    "hexagon": lambda size: billiards.polygon(size * np.c_[HEXAGON.real, HEXAGON.imag]),
    "star": lambda size: billiards.polygon(size * np.c_[STAR.real, STAR.imag]),
    "flower 0.1": lambda size: billiards.polar(size * np.array([1, 0, 0, 0, 0, 0, 0.1])),
    "flower 0.02": lambda size: billiards.polar(size * np.array([1, 0, 0, 0, 0, 0, 0.02])),
}
SIZES = (1 + 1e-6 * n for n in itertools.count())
#: The columns for levels alone, with the classes that each solves one after the other.
CLASSES = {
    '"none"': ["none"],
    "six classes": ["m0-even", "m0-odd", "m1", "m2", "m3-even", "m3-odd"],
    "real class": ["m0-odd"],
    "doublets": ["m1"],
}
#: The further columns, for "none".
OTHERS = {
    "100 levels": {"levels": 100},
    "curves": {"levels": 200, "curves": True},
    "states": {"levels": 200, "states": True},
    "Neumann": {"levels": 200, "wall": "neumann"},
}


def timed(make, group, classes=("none",), levels=600, curves=False, states=False, wall="dirichlet"):
    """The seconds that these classes take, and the levels of the last in mean spacings."""
    table = make(next(SIZES)).with_options(group=group, wall=wall)
    spacing, began = billiards.mean_spacing(table), time.process_time()
    ends = np.array([5000, 5000 + levels]) * spacing
    scan = np.linspace(*ends, 5 * levels) if curves else None
    for symmetry in classes:
        found = billiards.stitch([billiards.solve_window(table, symmetry, *ends, scan_energy=scan, states=states)])
        if not (found.complete and found.accurate):
            raise SystemExit("a window was flagged")
    return time.process_time() - began, found.energy / spacing


def ratios(make, runs, repeats, **work):
    """The seconds without a group over those of each of the `runs` with it. The first must give the same levels."""
    found = []
    for _ in range(repeats):
        without, plain = timed(make, None, **work)
        seconds, levels = zip(*(timed(make, "D6", classes, **work) for classes in runs), strict=True)
        np.testing.assert_allclose(levels[0], plain, rtol=0, atol=1e-6)
        found.append(without / np.array(seconds))
    return np.median(found, axis=0)


def main():
    for group, work in itertools.product((None, "D6"), OTHERS.values()):  # loads the kernels
        timed(TABLES["flower 0.1"], group, **(work | {"levels": 5}))
    print(f"{'':12}" + "".join(f"{name:>13}" for name in (*CLASSES, *OTHERS)))
    for name, make in TABLES.items():
        row = [*ratios(make, CLASSES.values(), 5), *(ratios(make, [["none"]], 1, **w)[0] for w in OTHERS.values())]
        print(f"{name:12}" + "".join(f"{ratio:13.1f}" for ratio in row), flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
