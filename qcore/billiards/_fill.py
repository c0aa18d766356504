"""Compiled fills of the boundary matrices of a symmetry class.

Node i is as far from the mirror image of node j as j is from the image of i, so one Bessel value serves both
entries. `rule[g, i, j]` turns the trapezoid rule into the product rule for the logarithm: Y becomes Y + rule J.
"""

import numpy as np

from ._bessel import compiled, order_one, order_zero
from ._pieces import Complex, Real

#: Rows filled together, so that their transposes are written a cache line at a time.
_ROWS = 8


@compiled
def _arguments(x: Real, y: Real, x0: float, y0: float, k: float, out: Real) -> None:
    for j in range(len(out)):
        out[j] = k * np.sqrt((x[j] - x0) ** 2 + (y[j] - y0) ** 2)


@compiled
def fill_double(
    k: float, nodes: Real, signs: Real, rule: Real, diagonal: Real, root_weight: Real, coupling: float, out: Complex
) -> None:
    """Fill `out` (n, n) with the transpose of 1 - Q - i coupling k S, scaled by the roots of the weights.

    `nodes` (images, 4, n) holds x, y and the normal of each image of the nodes; `diagonal` (n,) is -Q at s = s'.
    """
    n = len(diagonal)
    z, jay, why = np.empty(n), np.empty(n), np.empty(n)
    sums = np.empty((_ROWS, 4, n))  # real and imaginary part of A[i, j], then of A[j, i]
    for top in range(0, n, _ROWS):
        rows = min(_ROWS, n - top)
        for row in range(rows):
            i = top + row
            m = n - i
            sums[row, :, i:] = 0.0
            a, b, c, d = sums[row, 0, i:], sums[row, 1, i:], sums[row, 2, i:], sums[row, 3, i:]
            x0, y0, nx0, ny0 = nodes[0, 0, i], nodes[0, 1, i], nodes[0, 2, i], nodes[0, 3, i]
            for g in range(len(signs)):
                x, y, nx, ny = nodes[g, 0, i:], nodes[g, 1, i:], nodes[g, 2, i:], nodes[g, 3, i:]
                log, sign = rule[g, i, i:], signs[g]
                _arguments(x, y, x0, y0, k, z[:m])
                if g == 0:
                    z[0] = 1.0
                order_one(z[:m], jay, why)
                for j in range(m):  # i cos(phi) H1
                    scale = sign * k / z[j]
                    here = scale * (nx0 * (x0 - x[j]) + ny0 * (y0 - y[j]))
                    there = scale * (nx[j] * (x[j] - x0) + ny[j] * (y[j] - y0))
                    value = why[j] + log[j] * jay[j]
                    a[j] -= here * value
                    b[j] += here * jay[j]
                    c[j] -= there * value
                    d[j] += there * jay[j]
                if coupling:
                    order_zero(z[:m], jay, why)
                    if g == 0:
                        jay[0], why[0] = 1.0, 2 / np.pi * np.log(k)
                    for j in range(m):  # H0
                        real, imag = sign * coupling * jay[j], sign * coupling * (why[j] + log[j] * jay[j])
                        a[j] += real
                        b[j] += imag
                        c[j] += real
                        d[j] += imag
            for j in range(m):
                scale = k / 2 * root_weight[i] * root_weight[i + j]
                out[i, i + j] = complex(scale * c[j], scale * d[j])
        for j in range(top, n):
            for row in range(min(rows, j - top)):
                scale = k / 2 * root_weight[top + row] * root_weight[j]
                out[j, top + row] = complex(scale * sums[row, 0, j], scale * sums[row, 1, j])
    for i in range(n):
        out[i, i] += 1.0 + diagonal[i]


@compiled
def fill_single(k: float, nodes: Real, signs: Real, rule: Real, out: Real) -> None:
    """Fill the upper triangle of `out` (n, n) with -Y0 / 4, the real single layer between point charges."""
    n = len(out)
    z, jay, why = np.empty(n), np.empty(n), np.empty(n)
    for i in range(n):
        m = n - i
        row = out[i, i:]
        row[:] = 0.0
        for g in range(len(signs)):
            log = rule[g, i, i:]
            _arguments(nodes[g, 0, i:], nodes[g, 1, i:], nodes[0, 0, i], nodes[0, 1, i], k, z[:m])
            if g == 0:
                z[0] = 1.0
            order_zero(z[:m], jay, why)
            if g == 0:
                jay[0], why[0] = 1.0, 2 / np.pi * np.log(k)
            for j in range(m):
                row[j] -= signs[g] / 4 * (why[j] + log[j] * jay[j])


@compiled
def gauss_diagonal(nodes: Real, weight: Real) -> Real:
    """The diagonal of -Q with which the Laplace double layer meets Gauss's identity exactly, column by column."""
    n = len(weight)
    out = np.ones(n)
    for j in range(n):
        for g in range(len(nodes)):
            for i in range(n):
                if g or i != j:
                    dx, dy = nodes[g, 0, i] - nodes[0, 0, j], nodes[g, 1, i] - nodes[0, 1, j]
                    out[j] -= weight[i] * (nodes[g, 2, i] * dx + nodes[g, 3, i] * dy) / (np.pi * (dx * dx + dy * dy))
    return out
