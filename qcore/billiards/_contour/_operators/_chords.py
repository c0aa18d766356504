"""The chords between the nodes of a small mesh, as long arrays, and the compiled loops over them.

A *pair* is two nodes i <= j, in the order of the rows of an upper triangle. It has a chord to each image of j. Nothing
here but the sums depends on the characters, so the classes that share their nodes share their chords too.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcore._arrays import Index, Real
from qcore.billiards._contour._mesh._log_rule import LogRule, log_rule
from qcore.billiards._contour._mesh._nodes import Mesh
from qcore.billiards._geometry._table import geometry
from qcore.billiards._jit._bessel import order_one, order_zero
from qcore.billiards._jit._compile import compiled

from ._matrix_fill import arguments, cosines, rule_row

Values = NDArray[Any]

#: Pairs whose sums stay in the processor's fastest cache. The arrays are padded to a multiple.
_BLOCK = 256
#: Terms that are summed in one pass over the pairs, and in each further one.
_TERMS, _MORE_TERMS = 10, 4


class Chords(NamedTuple):
    """The `length` and the log `rule` (images, pairs) of each chord, and which pairs are on the `diagonal` (n,).

    `cosines` (2, images, pairs) holds cos(phi) at i and at j.
    """

    length: Real
    rule: Real
    cosines: Real
    diagonal: Index


@lru_cache(maxsize=2)  # a group's real classes share one mesh, and its doublets another
def chords(mesh: Mesh) -> Chords:
    """The chords of a mesh. That from a node to itself has the cosines 0 and the table's diameter, as has padding."""
    n = len(mesh)
    pairs, diagonal = n * (n + 1) // 2, np.arange(n) * (2 * n + 1 - np.arange(n)) // 2
    out = np.empty((4, mesh.symmetry.order, -(-pairs // _BLOCK) * _BLOCK))
    _fill_chords(mesh.nodes, log_rule(mesh), out)
    out[..., pairs:] = 0
    out[0, :, pairs:] = out[0, 0, diagonal] = geometry(mesh.table).diameter  # any length that keeps the values finite
    return Chords(out[0], out[1], out[2:], diagonal)


@compiled
def _fill_chords(nodes: Real, rule: LogRule, out: Real) -> None:
    images, first = out.shape[1], 0
    n, work = nodes.shape[1] // images, np.empty((4, nodes.shape[1]))
    for i in range(n):
        m = (n - i) * images
        arguments(1.0, nodes, work[0, :m])
        rule_row(rule, i, work[1, :m])
        cosines(1.0, nodes, work[0, :m], work[2, :m], work[3, :m])
        for kind in range(len(out)):
            for g in range(images):
                row, source = out[kind, g, first:], work[kind, g:]
                for j in range(n - i):
                    row[j] = source[np.uintp(j * images)]
        first += n - i


@lru_cache(maxsize=2)
def cylinder_functions(mesh: Mesh, k: float) -> Real:
    """(2, 2, images, pairs): for the orders 0 and 1, J and Y + rule J of k times the length."""
    of = chords(mesh)
    out, z = np.empty((2, 2, of.length.size)), k * of.length.ravel()
    order_zero(z, *out[0])
    order_one(z, *out[1])
    out = out.reshape(2, 2, *of.length.shape)
    out[0, :, 0, of.diagonal] = 1, 2 / np.pi * np.log(k)
    out[:, 1] += of.rule * out[:, 0]
    return out


def power_sums(values: Values, square: Values, kinds: Index, factors: Values, mix: Values) -> Values:
    """(sums, rows, pairs): combinations of the sums over the images of Re(factor Z) square^(m // 2), for each term m.

    `values` (kinds, 2, parts, images, pairs) hold Z for the even terms and for the odd: its real part, and the
    imaginary one if it has any. `square` is (images, pairs). Each sum has several kernels, with their `kinds`
    (sums, kernels) and `factors` (sums, kernels, images), and `mix` (rows, kernels, terms) combines all their terms.
    """
    weights = np.array([factors.real, -factors.imag * (values.shape[2] - 1)], values.dtype)
    out = np.empty((len(kinds), len(mix), square.shape[1]), values.dtype)
    _fill_power_sums(values, square, kinds, weights, np.ascontiguousarray(mix, values.dtype), out)
    return out


@compiled
def _fill_power_sums(values: Values, square: Values, kinds: Index, weights: Values, mix: Values, out: Values) -> None:
    rows, kernels, terms = mix.shape
    sums = np.zeros((kernels * terms + _TERMS) * _BLOCK, values.dtype)
    ahead, mixed = np.empty(2 * _BLOCK, values.dtype), np.empty((rows, _BLOCK), values.dtype)
    for first in range(0, out.shape[2], _BLOCK):
        for n in range(len(out)):
            for kernel in range(kernels):
                own = sums[kernel * terms * _BLOCK :]
                own[: terms * _BLOCK] = 0
                for g in range(len(square)):
                    a, b = weights[0, n, kernel, g], weights[1, n, kernel, g]
                    if a != 0 or b != 0:
                        _add_terms(values[kinds[n, kernel]], square[g, first:], g, first, a, b, terms, ahead, own)
            np.dot(mix.reshape(rows, -1), sums[: kernels * terms * _BLOCK].reshape(-1, _BLOCK), mixed)
            for m in range(rows):
                row = out[n, m, first:]
                for j in range(_BLOCK):
                    row[j] = mixed[m, j]


@compiled
def _add_terms(
    values: Values, steps: Values, g: int, first: int, a: float, b: float, terms: int, ahead: Values, sums: Values
) -> None:
    """Add image g of a block of pairs to `sums` (terms x block), and perhaps to a few more terms than are wanted.

    The loops over the terms have fixed lengths, so that they unroll and those over the pairs vectorise.
    """
    even_a, even_b = values[0, 0, g, first:], values[0, -1, g, first:]
    odd_a, odd_b = values[1, 0, g, first:], values[1, -1, g, first:]
    for j in range(_BLOCK):
        term, after, step = a * even_a[j] + b * even_b[j], a * odd_a[j] + b * odd_b[j], steps[j]
        for m in range(_TERMS):
            sums[m * _BLOCK + j] += term
            term, after = after, term * step
        ahead[j], ahead[_BLOCK + j] = term, after
    for done in range(_TERMS, terms, _MORE_TERMS):
        rest = sums[done * _BLOCK :]
        for j in range(_BLOCK):
            term, after, step = ahead[j], ahead[_BLOCK + j], steps[j]
            for m in range(_MORE_TERMS):
                rest[m * _BLOCK + j] += term
                term, after = after, term * step
            ahead[j], ahead[_BLOCK + j] = term, after


@compiled
def unpack_double(upper: Values, lower: Values, point: int, diagonal: Real, out: Values) -> None:
    """Fill `out` (n, n, 2) from one `point` of `upper` and `lower` (2, points, pairs), and add a `diagonal`.

    The axes of length 2 hold real and imaginary parts.
    """
    n, first = len(out), 0
    for i in range(n):
        row, real, imag = out[i, i:].reshape(-1), upper[0, point, first:], upper[1, point, first:]
        for j in range(n - i):
            row[2 * j], row[2 * j + 1] = real[j], imag[j]
        column, real, imag = out[i:, i], lower[0, point, first:], lower[1, point, first:]
        for j in range(1, n - i):
            column[j, 0], column[j, 1] = real[j], imag[j]
        out[i, i, 0] += diagonal[i]
        first += n - i


@compiled
def unpack_single(sums: Real, point: int, out: Real) -> None:
    """Fill the upper triangle of `out` (n, n, parts) with a `point` of `sums` (parts, points, pairs), conjugated."""
    n, first = len(out), 0
    for i in range(n):
        row, real, imag = out[i, i:].reshape(-1), sums[0, point, first:], sums[-1, point, first:]
        if len(sums) == 1:
            for j in range(n - i):
                row[j] = real[j]
        else:
            for j in range(n - i):
                row[2 * j], row[2 * j + 1] = real[j], -imag[j]
        first += n - i
