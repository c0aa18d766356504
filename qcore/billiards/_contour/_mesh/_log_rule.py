"""Turns the trapezoid rule into a product rule for the logarithm in the kernels.

For order 0 and 1, Y(x) = (2 / pi) J(x) log x + a part without logarithm, on which the trapezoid rule is accurate.
For log(4 sin^2((t - t') / 2)) times a trigonometric polynomial there are exact weights, which depend only on the
difference of the node numbers round a loop (R. Kress, Math. Comput. Modelling 15, 229, 1991). Using them for the
logarithm comes to replacing Y by Y + rule J in each entry of the matrix.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qcore._arrays import Complex, Index, Real
from qcore.billiards._geometry._table import geometry
from qcore.billiards._jit._compile import compiled

from ._length_scales import has_thin_gaps
from ._nodes import Mesh

#: Two walls face each other if the cosine between their normals is below this.
_FACING = -0.5
#: Beyond this many node spacings from a wall, the trapezoid rule errs by exp(-2 pi 5) = 2e-14 and needs no correction.
_FAR = 5
#: Stands for an infinite distance, which compiled kernels do not allow.
_NO_WALL = 1e300


class LogRule(NamedTuple):
    """The rule between node i and image g of node j, in a form that takes O(n) memory and that numba can read.

    That image has the place c = j images + g. If it is on the `loop` of node i, the rule is
    `weights[origin[i] - number[c]]`, and else 0. To that add `values[m]` at c = `columns[m]`, for m from `starts[i]` to
    the next start; these cover j >= i only.
    """

    loop: Index
    number: Index
    origin: Index
    weights: Real
    starts: Index
    columns: Index
    values: Real


def _kress(count: int) -> Real:
    """Kress's weights for log(4 sin^2(t / 2)) less those of the trapezoid rule, over pi."""
    weights = np.fft.irfft(np.append(0.0, -1 / np.arange(1, count // 2 + 1)), count, norm="forward")
    weights[1:] -= 2 * np.log(2 * np.sin(np.pi * np.arange(1, count) / count))
    return weights / np.pi


def facing_nodes(mesh: Mesh, g: int) -> tuple[Index, Index]:
    """The nodes i that are too near to a wall opposite for the trapezoid rule, and the nearest image g of a node j."""
    z, normal = mesh.symmetry.elements[g](mesh.z), mesh.symmetry.elements[g](mesh.normal)
    nearest, gap = _nearest_facing(mesh.z, mesh.normal, z, normal)
    i = np.flatnonzero(gap < _FAR * mesh.weight[nearest])
    return i, nearest[i]


@compiled
def _nearest_facing(z: Complex, normal: Complex, other_z: Complex, other_normal: Complex) -> tuple[Index, Real]:
    """For each node the nearest of the others that faces it, and its distance, which is huge if there is none."""
    nearest, squared = np.zeros(len(z), np.intp), np.full(len(z), _NO_WALL)
    for i in range(len(z)):
        for j in range(len(other_z)):
            chord = z[i] - other_z[j]
            this = chord.real**2 + chord.imag**2
            if this < squared[i] and (np.conj(normal[i]) * other_normal[j]).real < _FACING:
                nearest[i], squared[i] = j, this
    return nearest, np.sqrt(squared)


def _facing_walls(mesh: Mesh, g: int) -> tuple[Index, Index, Real]:
    """Deep in a notch or a wedge a node is nearer to the wall opposite than that wall's nodes are to each other.

    If it lies at the complex node number x, the trapezoid rule overrates the integral of log |j - x| by
    log |1 - exp(2 pi i x)|. That much is taken off at the nearest node, half at (i, g j) and half at its
    transpose (j, g^-1 i).
    """
    (i, j), element = facing_nodes(mesh, g), mesh.symmetry.elements[g]
    x = (mesh.z[i] - element(mesh.z[j])) / (1j * element(mesh.normal[j]) * mesh.weight[j])
    half = -np.log(np.abs(np.expm1(2 * np.pi * (1j * x.real - np.abs(x.imag))))) / np.pi
    upper, lower, inverse = i <= j, j <= i, mesh.symmetry.inverses[g]
    columns = np.append(j[upper] * len(mesh.image) + g, i[lower] * len(mesh.image) + inverse)
    return np.append(i[upper], j[lower]), columns, np.append(half[upper], half[lower])


@lru_cache(maxsize=8)
def log_rule(mesh: Mesh) -> LogRule:
    """The rule of a mesh. On the diagonal it includes the limit of Y0 but for its term in log k."""
    table, own = mesh.table, np.arange(len(mesh))
    loop = geometry(table).loop_of[np.searchsorted(mesh.offsets, mesh.image, "right") - 1]
    counts = np.bincount(geometry(table).loop_of, np.diff(mesh.offsets)).astype(np.intp)
    weights = np.concatenate([np.tile(_kress(count), 2) for count in counts])  # twice, for negative differences
    origin = mesh.image[0] + (2 * np.cumsum(counts) - counts)[loop[0]]
    limit = 2 / np.pi * (np.log(mesh.weight * counts[loop[0]] / (4 * np.pi)) + np.euler_gamma)
    entries = [(own, own * len(mesh.image), limit)]
    if has_thin_gaps(table):
        entries += [_facing_walls(mesh, g) for g in range(len(mesh.image))]
    rows, columns, values = (np.concatenate(part) for part in zip(*entries, strict=True))
    order = np.argsort(rows, kind="stable")
    starts = np.searchsorted(rows[order], np.arange(len(mesh) + 1))
    return LogRule(loop.T.flatten(), mesh.image.T.flatten(), origin, weights, starts, columns[order], values[order])
