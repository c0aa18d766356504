"""How much faster tables are with the group D6 than without, for the levels 5000 to 5600 of the whole domain.

Each ratio is the median of five, in processor time. Every run takes a new table, so none finds the meshes of another.
Run: python -m benchmarks.groups
"""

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
ALL = ["m0-even", "m0-odd", "m1", "m2", "m3-even", "m3-odd"]
#: The columns, with the classes that each solves one after the other.
RUNS = {'"none"': ["none"], "six classes": ALL, "real class": ["m0-odd"], "doublets": ["m1"]}


def timed(make, size, group, classes, first=5000, last=5600):
    """The seconds that these classes take, and the levels of the last in mean spacings."""
    table = make(size).with_options(group=group)
    spacing, began = billiards.mean_spacing(table), time.process_time()
    for symmetry in classes:
        found = billiards.levels(table, symmetry, first * spacing, last * spacing)
        if not (found.complete and found.accurate):
            raise SystemExit("a window was flagged")
    return time.process_time() - began, found.energy / spacing


def main():
    for group in (None, "D6"):  # loads the kernels
        timed(TABLES["flower 0.1"], 1.0, group, ["none"], 3000, 3100)
    sizes = iter(1 + 1e-6 * np.arange(1, 1000))
    print(f"{'':12}{'no group':>10}" + "".join(f"{name:>13}" for name in RUNS))
    for name, make in TABLES.items():
        seconds = np.empty((5, 1 + len(RUNS)))
        for row in seconds:
            row[0], plain = timed(make, next(sizes), None, ["none"])
            row[1:], found = zip(*(timed(make, next(sizes), "D6", classes) for classes in RUNS.values()), strict=True)
            np.testing.assert_allclose(found[0], plain, rtol=0, atol=1e-6)
        ratios = np.median(seconds[:, :1] / seconds[:, 1:], axis=0)
        print(f"{name:12}{np.median(seconds[:, 0]):9.1f}s" + "".join(f"{ratio:13.1f}" for ratio in ratios), flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
