"""A(k) projected on the responses of each stretch of wall. The docstring of the package explains them."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy import linalg

from qcore._arrays import Complex, Real
from qcore.billiards._contour._chebyshev import ChebyshevGrid
from qcore.billiards._contour._operators._operator import Operator
from qcore.billiards._geometry._table import geometry

from ._choice import TRIALS, matrix_digits, matrix_points

#: A stretch has about this many times the root of the number of all nodes. A cut may move by this share of a stretch.
_STRETCH, _LEEWAY = 7.0, 0.15
#: At each trial, responses are collected to so many random boundary functions.
_SOURCES = 64
#: Fresh sources that test the responses, and the most that may be left of what they cause. Some 1e-4 is usual.
_TEST_SOURCES, _MOST_LEFT = 4, 5e-3
#: Singular values are of second order in what their vectors lack, so this accuracy does for those. Each stretch adds
#: so many of its own.
_CURVE_ACCURACY, _CORNER_VECTORS = 5e-3, 4


class CompressedMatrix:
    """Call it with a wave number for a matrix (size, size), in Fortran order. That is quick from `low` to `high`.

    The count check cannot see a state that the responses lack altogether. So they are `faithful` only if they also
    hold the responses to fresh sources, at another wave number.
    """

    def __init__(
        self, operator: Operator, low: float, high: float, digits: float, curves: bool = False, repairs: int = 0
    ) -> None:
        table = operator.mesh.table
        self._operator, self._radius = operator, geometry(table).diameter / 2
        # With the same points, a repair would repeat their error, and its change would not show it.
        self._grid = ChebyshevGrid(low, high, matrix_points(table, low, high, digits) + repairs)
        self._stretches = _stretches(operator.mesh.weight)
        self._bases = _responses(operator, self._stretches, self._grid, 10 ** -matrix_digits(digits), curves)
        self.size = sum(basis.shape[1] for basis in self._bases)
        self._samples = np.empty((self._grid.count, self.size**2), complex)
        for j, k in enumerate(self._grid.points):
            matrix = operator.matrix(k)
            self._samples[j] = self._projected(matrix).ravel("F")
            if j == self._grid.count // 4:  # about midway between the two highest trials
                self.faithful = self._left_out(matrix) < _MOST_LEFT
            del matrix  # before the next is filled

    def __call__(self, k: float) -> Complex:
        if not self._grid.low <= k <= self._grid.high:
            return self._projected(self._operator.matrix(k))
        # A chord of length r adds a term exp(ikr), so exp(-ik radius) A turns only half as fast as A.
        weights = self._grid.weights(np.array([k]))[0] * np.exp(1j * (k - self._grid.points) * self._radius)
        return np.asarray(weights @ self._samples).reshape(self.size, self.size).T

    def _projected(self, matrix: Complex) -> Complex:
        return self._project(self._project(matrix.T).T)

    def _left_out(self, matrix: Complex) -> float:
        """The norm of the part of A_cc^-1 A_cr that the responses lack, on the worst stretch."""
        sources = np.random.default_rng(1).standard_normal((len(matrix), _TEST_SOURCES)) / np.sqrt(_TEST_SOURCES)
        pairs = zip(self._bases, _respond(matrix, self._stretches, sources), strict=True)
        return float(np.max([np.linalg.norm(fresh - basis @ (basis.T @ fresh)) for basis, (_, fresh) in pairs]))

    def lift(self, vectors: Complex) -> Complex:
        """(n, m): on the nodes, the `vectors` (size, m)."""
        parts = np.split(vectors, np.cumsum([basis.shape[1] for basis in self._bases])[:-1])
        return np.concatenate([basis @ part for basis, part in zip(self._bases, parts, strict=True)])

    def _project(self, values: Complex) -> Complex:
        """(size, m): the share of each response in the columns of `values` (n, m)."""
        pairs = np.ascontiguousarray(values).view(float)  # the bases are real, which halves the work
        parts = [basis.T @ pairs[own] for basis, own in zip(self._bases, self._stretches, strict=True)]
        return np.concatenate(parts).view(complex)


def _stretches(weight: Real) -> list[slice]:
    """Runs of nodes, cut where these are sparsest: a cut through a corner would need many more responses."""
    count = max(round(np.sqrt(len(weight)) / _STRETCH), 2)
    length = len(weight) // count
    leeway = int(_LEEWAY * length)
    firsts = [i * length - leeway for i in range(1, count)]
    cuts = [first + int(weight[first : first + 2 * leeway + 1].argmax()) for first in firsts]
    return [slice(a, b) for a, b in pairwise([0, *cuts, len(weight)])]


def _responses(
    operator: Operator, stretches: list[slice], grid: ChebyshevGrid, accuracy: float, curves: bool
) -> list[Real]:
    """For each stretch, real orthonormal columns that span A_cc^-1 A_cr to this `accuracy`, across the grid.

    For `curves` they also hold what singular vectors need: the same for the adjoint, the fields themselves, and the
    singular vectors that live in the corners of the stretch.
    """
    random = np.random.default_rng(0)
    found: list[list[Complex]] = [[] for _ in stretches]
    for trial, k in enumerate(np.linspace(grid.low, grid.high, TRIALS)):
        matrix = operator.matrix(k)
        # With this variance the responses to the sources have about the singular values of A_cc^-1 A_cr.
        sources = random.standard_normal((len(matrix), _SOURCES)) / np.sqrt(_SOURCES * TRIALS)
        for columns, (_, response) in zip(found, _respond(matrix, stretches, sources), strict=True):
            columns.append(response)
        if curves and trial == TRIALS // 2:
            weight = accuracy / _CURVE_ACCURACY * np.sqrt(TRIALS)
            pairs = zip(_respond(matrix, stretches, sources), _respond(matrix.T, stretches, sources), strict=True)
            for own, columns, (direct, adjoint) in zip(stretches, found, pairs, strict=True):
                left, _, right = linalg.svd(matrix[own, own])
                extra = [direct[0], *adjoint, left[:, -_CORNER_VECTORS:], right[-_CORNER_VECTORS:].T]
                columns.append(weight * np.hstack(extra))
        del matrix  # before the next is filled
    bases = []
    for columns in found:
        parts = np.hstack([part for column in columns for part in (column.real, column.imag)])
        left, values, _ = linalg.svd(parts, full_matrices=False, lapack_driver="gesvd")
        bases.append(left[:, : max(np.count_nonzero(values > accuracy), 1)].copy())
    return bases


def _respond(matrix: Complex, stretches: list[slice], sources: Real) -> Iterator[tuple[Complex, Complex]]:
    """For each stretch the fields A_cr s_r of the `sources` s (n, m), and the responses A_cc^-1 A_cr s_r."""
    fields = matrix @ sources
    for own in stretches:
        field = fields[own] - matrix[own, own] @ sources[own]
        yield field, linalg.lu_solve(linalg.lu_factor(matrix[own, own]), field)
