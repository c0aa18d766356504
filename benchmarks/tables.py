"""The levels of many tables, a full window of each, beside the paper's scan and beside the estimate of their cost.

One energy of that scan would take up to ten minutes here. So its two steps, the Hankel functions and the SVD, are timed
on a matrix of 1000 rows and scaled, by the square and the cube of the size. Run: python -m benchmarks.tables
"""

import time
from itertools import pairwise

import numpy as np
from scipy import linalg, special
from threadpoolctl import threadpool_limits

from qcore import billiards

DRUM = [[-1, -1], [1, -1], [1, -3], [3, -1], [3, 1], [-1, 1], [-1, 3], [-3, 1]]
TABLES = {
    "triangle": (billiards.polygon([[0, 0], [1, 0], [0.3, 0.8]]), "none"),
    "L-shape": (billiards.polygon([[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]]), "none"),
    "GWW drum": (billiards.polygon(DRUM), "none"),
    "cardioid, odd": (billiards.cardioid(), "odd"),
    "cardioid, even": (billiards.cardioid(), "even"),
    "stadium": (billiards.stadium(1.0), "odd-odd"),
    "limacon": (billiards.limacon(0.5), "odd"),
    "Sinai": (billiards.sinai(0.5), "odd-even"),
    "mushroom": (billiards.mushroom(1, 0.5, 1), "odd"),
}
THIN = billiards.polygon([[0, 0], [1, 0], [1, np.tan(np.radians(1))]])
#: The paper's points a wavelength and energies a mean spacing, and the size at which its steps are timed.
POINTS, ENERGIES, SIZE = 10, 5, 1000


def rough_polygon(corners):
    """Vertices at random near the unit circle: no symmetry, and not convex."""
    random = np.random.default_rng(0)
    angles = 2 * np.pi * (np.arange(corners) + random.uniform(-0.3, 0.3, corners)) / corners
    radii = 1 + 0.08 * random.uniform(-1, 1, corners)
    return billiards.polygon(np.c_[radii * np.cos(angles), radii * np.sin(angles)])


def one_window(table, symmetry, energy):
    return billiards.window_edges(table, symmetry, energy, 2 * energy)[:2]


def rows():
    """A name, the table and its class, a range of energy, and the tolerance."""
    for name, (table, symmetry) in TABLES.items():
        ends = one_window(table, symmetry, 5000 * billiards.mean_spacing(table, symmetry))
        yield f"{name}, level 5000", table, symmetry, *ends, 1e-6
    for name in ("stadium", "limacon"):
        for tolerance in (1e-6, 1e-3):
            yield f"{name}, k = 1000", *TABLES[name], *one_window(*TABLES[name], 1000.0**2), tolerance
    yield "1 degree triangle, level 1", THIN, "none", 0, 37260, 1e-6
    yield "60 corners, from level 1", rough_polygon(60), "none", 0, 33, 1e-6


def scan_steps():
    """Seconds of the paper's scan for one Hankel function, and for an SVD per cube of its size."""
    x = np.random.default_rng(0).uniform(1, 1000, (SIZE, SIZE))
    began = time.process_time()
    matrix = special.hankel1(1, x)
    filled = time.process_time()
    linalg.svdvals(matrix)
    return (filled - began) / SIZE**2, (time.process_time() - filled) / SIZE**3


def scan_seconds(table, symmetry, start, stop, hankel, svd):
    spacing = billiards.mean_spacing(table, symmetry)
    images = round(spacing / billiards.mean_spacing(table))
    n = POINTS * np.sqrt(np.linspace(start, stop, 20)) * table.length / images / (2 * np.pi)
    return ENERGIES * (stop - start) / spacing * np.mean(hankel * images * n**2 + svd * n**3)


def main():
    billiards.levels(billiards.cardioid(), "odd", 80**2, 80.1**2, 1e-3)  # loads the kernels
    billiards.levels(*TABLES["stadium"], 130**2, 130.1**2)
    billiards.levels(*TABLES["stadium"], 200**2, 200.1**2)
    steps = scan_steps()
    print(f"{'':28}{'tolerance':>10}{'levels':>8}{'time':>8}{'a level':>10}{'scan / time':>13}{'estimate / time':>17}")
    for name, table, symmetry, start, stop, tolerance in rows():
        edges = billiards.window_edges(table, symmetry, start, stop, tolerance)
        estimate = sum(billiards.window_cost(table, symmetry, *ends, tolerance).seconds for ends in pairwise(edges))
        began = time.process_time()
        found = billiards.levels(table, symmetry, start, stop, tolerance)
        seconds, count = time.process_time() - began, len(found.energy)
        scan = scan_seconds(table, symmetry, start, stop, *steps)
        print(
            f"{name:28}{tolerance:10.0e}{count:8}{seconds:7.1f}s{1e3 * seconds / count:8.0f}ms"
            f"{scan / seconds:13.0f}{estimate / seconds:17.2f}",
            flush=True,
        )
        if not (found.complete and found.accurate):
            raise SystemExit("a window was flagged")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
