"""The curves: the three smallest singular values of the boundary operator A(k) along a window.

A full SVD at every k would cost far more than the levels. But the right singular vectors of the small singular values
change slowly with k. If the orthonormal columns of V nearly span them, the smallest singular values of the thin
matrix A(k) V are those of A(k), to second order in what V misses. So:

1. The singular vectors are computed at a few wave numbers, the anchors.
2. A(k) is applied to them, and to the null vectors of the roots, on a Chebyshev grid.
3. Between two anchors, V spans the vectors of the nearest anchors and roots, and A(k) V is interpolated.
4. Where the samples are dense, as in a class of a whole domain, the same is done once more within that span: closer
   anchors with fewer vectors leave a smaller V.

Small singular values have to stand out from the rest for this. Where they do not, all nodes are used.
"""

from collections.abc import Callable, Iterator
from functools import cache, partial

import numpy as np
from numpy.typing import NDArray
from scipy import linalg
from scipy.linalg import lapack

from qcore._arrays import Complex, Real
from qcore.billiards._contour._operators._operator import Operator
from qcore.billiards._contour._operators._series import SeriesOperator
from qcore.billiards._geometry._table import Table, geometry

from ._chebyshev import ChebyshevGrid
from ._roots import Roots

RANKS = 3
#: With fewer open channels than this the small singular values do not stand out, and a full SVD is the safe way.
_FEW_CHANNELS = 24
#: Nor do those above this value, since most of the others lie near 1.
_STANDS_OUT = 0.8
#: The Hankel functions are singular at k = 0. The limit of the operator is taken at this k times the diameter.
_NEARLY_ZERO = 1e-8
#: Anchors are this many mean spacings apart, with `_BLOCK` singular vectors at each.
_STRIDE, _BLOCK = 3.0, 8
#: The fewer the open channels, the further the vectors turn in a spacing. So the stride is at most a spacing for so
#: many channels, down to half of the usual.
_CHANNELS_PER_STRIDE = 50
#: So many of a block start at random and not from a root, to find small singular values that belong to no level.
_RANDOM_STARTS = 2
#: Inverse iteration stops when the singular values move by less than this, or after so many steps.
_SETTLED, _MOST_STEPS = 2e-5, 20
#: V takes the vectors of this many anchors, two on either side, and of the roots up to `_ROOT_MARGIN` spacings
#: beyond the inner two. With those, the curves go down to zero at each level.
_NEAR_ANCHORS, _ROOT_MARGIN = 4, 0.5
#: From so many samples between two anchors on, there are so many inner anchors, with so many vectors at each.
_DENSE, _INNER_ANCHORS, _INNER_BLOCK = 40, 7, 4
#: A combination of unit vectors whose squared length is below this is rounding, and no direction of V.
_DEPENDENT = 1e-9
#: Chebyshev points that interpolate the operator to 1e-7 on the widest window, and its digits at them.
_POINTS, _DIGITS = 14, 9


def full_singular_values(operator: Operator, k: Real) -> Real:
    """(len(k), 3) by a full SVD at each wave number: the plain twin of `singular_values`."""
    return smallest_singular_values(operator.matrix, operator.mesh.table, k)


def smallest_singular_values(matrix: Callable[[float], Complex], table: Table, k: Real) -> Real:
    """(len(k), 3) by a full SVD of `matrix` at each wave number."""
    least = _NEARLY_ZERO / geometry(table).diameter
    values = [linalg.svdvals(matrix(max(one, least)), check_finite=False)[::-1][:RANKS] for one in k]
    return np.reshape(values, (len(k), RANKS))


def singular_values(operator: Operator, k: Real, roots: Roots, spacing: float) -> Real:
    """(len(k), 3) at ascending wave numbers amid `roots`; `spacing` is the mean one in k."""
    if len(k) < _POINTS:
        return full_singular_values(operator, k)
    channels = _open_channels(operator, k[0])
    stride = np.clip(channels / _CHANNELS_PER_STRIDE, _STRIDE / 2, _STRIDE)
    anchors = np.linspace(k[0], k[-1], max(_NEAR_ANCHORS, int((k[-1] - k[0]) / (stride * spacing)) + 2))
    grid, values = ChebyshevGrid(k[0], k[-1], _POINTS), np.full((len(k), RANKS), np.inf)
    if channels >= _FEW_CHANNELS:
        values = _by_anchors(operator, k, roots, spacing, anchors, grid)

    doubtful = [here for _, here, _ in _stretches(anchors, k) if not values[here].max() < _STANDS_OUT]
    whole = cache(partial(_span_of, operator, grid))
    for here in doubtful:
        if here.sum() >= _DENSE and isinstance(operator, SeriesOperator):  # so the nodes are few, and k is far from 0
            values[here] = _smallest_by_inner_anchors(whole(), k[here])
        else:
            values[here] = full_singular_values(operator, k[here])
    return values


def _span_of(operator: Operator, grid: ChebyshevGrid) -> "_Span":
    """A on all its nodes."""
    products = np.array([matrix.T for matrix in operator.matrices(grid, _DIGITS, complex)])
    return _Span(np.eye(len(operator.mesh), dtype=complex), products, grid)


def _by_anchors(operator: Operator, k: Real, roots: Roots, spacing: float, anchors: Real, grid: ChebyshevGrid) -> Real:
    """(len(k), 3), which are too large where they do not stand out."""
    inside = (roots.k.real > k[0] - spacing) & (roots.k.real < k[-1] + spacing)
    # One vector a row: a block for each anchor, then those of the roots.
    vectors = np.hstack([*_anchor_vectors(operator, anchors, roots), roots.vectors[:, inside]]).T
    products = np.array([vectors @ matrix.T for matrix in operator.matrices(grid, _DIGITS, complex)])
    values = np.empty((len(k), RANKS))
    for i, here, near_anchors in _stretches(anchors, k):
        near = np.abs(roots.k.real[inside] - anchors[i : i + 2].mean()) < (_STRIDE / 2 + _ROOT_MARGIN) * spacing
        of_anchors = np.arange(near_anchors.start * _BLOCK, near_anchors.stop * _BLOCK)
        rows = np.concatenate([of_anchors, len(anchors) * _BLOCK + np.flatnonzero(near)])
        span = _Span(vectors[rows], products[:, rows], grid)
        values[here] = span.smallest(k[here]) if here.sum() < _DENSE else _smallest_by_inner_anchors(span, k[here])
    return values


def _stretches(anchors: Real, k: Real) -> Iterator[tuple[int, NDArray[np.bool_], slice]]:
    """For each two anchors with some of `k` between: the number of the lower, which those are, and the near anchors."""
    below = np.clip(np.searchsorted(anchors, k) - 1, 0, len(anchors) - 2)
    for i in np.unique(below):
        first = np.clip(i + 1 - _NEAR_ANCHORS // 2, 0, len(anchors) - _NEAR_ANCHORS)
        yield i, below == i, slice(first, first + _NEAR_ANCHORS)


def _open_channels(operator: Operator, k: float) -> float:
    """The number of half wavelengths along the reduced wall."""
    return float(k * operator.mesh.weight.sum() / np.pi)


def _anchor_vectors(operator: Operator, anchors: Real, roots: Roots) -> list[Complex]:
    """For each anchor, the right singular vectors (n, block) of the smallest singular values."""
    noise = np.random.default_rng(0).standard_normal((len(operator.mesh), _BLOCK))
    blocks = []
    for anchor in anchors:
        nearest = roots.vectors[:, np.argsort(np.abs(roots.k - anchor))[: _BLOCK - _RANDOM_STARTS]]
        blocks.append(_inverse_iteration(operator.matrix(anchor), np.hstack([nearest, noise[:, nearest.shape[1] :]])))
    return blocks


def _inverse_iteration(matrix: Complex, start: Complex) -> Complex:
    """Apply (A^H A)^-1 to the columns of `start`, and keep them orthonormal, until the singular values settle."""
    factors, pivots, _ = lapack.zgetrf(matrix, overwrite_a=True)
    vectors, last = start, np.zeros(RANKS)
    for _ in range(_MOST_STEPS):
        left = np.linalg.qr(lapack.zgetrs(factors, pivots, vectors, trans=2)[0])[0]
        vectors, triangle = np.linalg.qr(lapack.zgetrs(factors, pivots, left)[0])
        values = 1 / linalg.svdvals(triangle, check_finite=False)[:RANKS]
        if np.abs(values - last).max() < _SETTLED:
            break
        last = values
    return vectors


class _Span:
    """A(k) on the span of `vectors` (rows, n), given the `products` (points, rows, n) of A with them on a `grid`."""

    def __init__(self, vectors: Complex, products: Complex, grid: ChebyshevGrid) -> None:
        self.vectors, self.products, self.grid = vectors, np.ascontiguousarray(products), grid
        squares, combinations = np.linalg.eigh(vectors @ vectors.conj().T)
        independent = squares > _DEPENDENT
        #: Takes the vectors to the rows of an orthonormal basis V.
        self.orthonormalise = (combinations[:, independent] / np.sqrt(squares[independent])).conj().T

    def squared(self, k: Real) -> Complex:
        """(len(k), size, size): the products of the rows of A(k) V with each other."""
        # The weights are real, so complex numbers can pass as pairs of real ones, at half the work.
        thin = self.orthonormalise @ np.tensordot(self.grid.weights(k), self.products.view(float), 1).view(complex)
        return np.asarray(thin @ thin.conj().transpose(0, 2, 1))

    def smallest(self, k: Real) -> Real:
        """(len(k), 3): the smallest singular values of A(k) V."""
        return np.sqrt(np.abs(np.linalg.eigvalsh(self.squared(k))[:, :RANKS]))


def _smallest_by_inner_anchors(span: _Span, k: Real) -> Real:
    """`span.smallest` for many ascending wave numbers, from smaller spans within it."""
    anchors, values = np.linspace(k[0], k[-1], _INNER_ANCHORS), np.empty((len(k), RANKS))
    lowest = np.linalg.eigh(span.squared(anchors))[1][:, :, :_INNER_BLOCK]
    combinations = lowest.conj().transpose(0, 2, 1) @ span.orthonormalise
    for _, here, near_anchors in _stretches(anchors, k):
        near = np.vstack([*combinations[near_anchors]])
        values[here] = _Span(near @ span.vectors, near @ span.products, span.grid).smallest(k[here])
    return values
