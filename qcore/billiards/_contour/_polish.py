"""Turns roots of the double layer into levels: a second operator, on a finer mesh, tests and sharpens each one.

For real charges q near those of a state, q T(k) q = (k^2 - E) |psi|^2 up to second order in their error, where T
is the real single layer. Its zero is therefore far more accurate than the root that it starts from. For a cluster of
close roots q has several columns, and the form is a small matrix. In a class with complex characters q is complex and
T Hermitian. With Neumann pieces, q and T are those of `_neumann`.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from qcore._arrays import Complex, Real
from qcore.billiards._contour._operators._operator import Operator
from qcore.billiards._geometry._table import geometry
from qcore.billiards._jit._compile import compiled

from ._chebyshev import ChebyshevGrid
from ._error import error_of_charges, error_of_interpolation, error_of_quadrature, form

#: Roots closer than this share of the mean spacing are separated together, as their vectors may be mixed.
_CLUSTER = 1e-3
#: On the wall, psi of a false root is of the order of u / k. The residual of a true one stays below the first of
#: these, that of a false one above the second, and between is doubt.
TRUE_RESIDUAL, FALSE_RESIDUAL = 3e-3, 0.1


class Operators(NamedTuple):
    """On three ever finer meshes: `coarse` gives the roots, `fine` polishes them, and `finest` checks `fine`.

    In the first attempt at a loose tolerance, or at the levels of a small class, `fine` is `coarse`.
    """

    coarse: Operator
    fine: Operator
    finest: Operator


@dataclass(frozen=True)
class Polished:
    """Wave numbers `k` (m,) with `charges` (n, m) whose states are orthonormal on the reduced table.

    `error` estimates that of k, and `residual` the size of psi on the wall relative to u / k.
    """

    k: Real
    charges: Real
    error: Real
    residual: Real

    def ascending(self, keep: NDArray[np.bool_]) -> "Polished":
        """Those that `keep` (m,) marks, in the order of k."""
        order = np.flatnonzero(keep)[np.argsort(self.k[keep])]
        return Polished(self.k[order], self.charges[:, order], self.error[order], self.residual[order])


def polish(roots: Complex, vectors: Complex, operators: Operators, grid: ChebyshevGrid, spacing: float) -> Polished:
    """Polish ascending `roots` (m,) on the `grid`, given their null `vectors` (n, m) on the coarse mesh."""
    coarse, fine, finest = operators
    if not len(roots):
        return Polished(np.zeros(0), np.zeros((len(fine.mesh), 0)), np.zeros(0), np.zeros(0))
    table, is_first = fine.mesh.table, np.append(True, np.diff(roots.real) > _CLUSTER * spacing)
    firsts, cluster_of = np.flatnonzero(is_first), np.cumsum(is_first) - 1
    sizes = np.bincount(cluster_of)
    centres = (np.add.reduceat(roots.real, firsts) / sizes)[cluster_of]
    clusters = [slice(first, first + size) for first, size in zip(firsts[sizes > 1], sizes[sizes > 1], strict=True)]
    basis = _orthonormal(coarse.data(vectors, centres), clusters, coarse.mesh.symmetry.real)
    charges = np.asfortranarray(basis if fine is coarse else coarse.mesh.transfer(basis, fine.mesh))
    potentials, forms, in_middle = _potentials(fine, charges, centres, grid)

    step, factor, mixes = _steps(charges, potentials, clusters)
    k, found = centres + step, factor > 0
    for cluster, mix in mixes:
        for values in (charges, in_middle, potentials):
            values[..., cluster] = values[..., cluster] @ mix
    normalise = factor * np.sqrt(2 * np.abs(k))  # the slope, which `factor` makes 1, is 2k |psi|^2
    charges, in_middle = charges * normalise, in_middle * normalise
    value, slope, bend = potentials
    on_wall = (value + step * (slope + step * bend / 2)) * normalise
    # For a state, the integral of (u / k)^2 along the wall is about |psi|^2 length / area.
    squared = (fine.residual_weight(centres) * np.abs(on_wall) ** 2).sum(axis=0)
    residual = np.where(found, np.sqrt(squared * table.area / table.length), np.inf)

    if table.neumann:  # `error_of_charges` holds for Dirichlet walls only. The root's own error is larger
        of_charges = np.abs(k - roots)
    else:
        of_charges = error_of_charges(k, charges, on_wall, fine.mesh.weight, cluster_of, residual < TRUE_RESIDUAL)
    of_interpolation = error_of_interpolation(grid, forms, centres, step, geometry(table).diameter)
    # The forms are those of the charges before mixing, so each level of a cluster may have the error of the worst.
    of_interpolation = np.maximum.reduceat(of_interpolation, firsts)[cluster_of]
    of_quadrature = error_of_quadrature(grid.points[grid.count // 2], charges, in_middle, fine, finest)
    error = np.hypot.reduce([of_charges, of_interpolation, of_quadrature])
    return Polished(k, charges, error, residual)


def _orthonormal(vectors: Complex, clusters: list[slice], real: bool) -> NDArray[Any]:
    """Unit vectors, orthogonal within the `clusters`. Real ones in a `real` class, by a choice of phase."""
    basis = vectors * np.exp(-0.5j * np.angle((vectors * vectors).sum(axis=0))) / np.linalg.norm(vectors, axis=0)
    basis = basis.real.copy() if real else basis
    for cluster in clusters:
        span = np.linalg.qr(vectors[:, cluster])[0]
        if real:
            span = np.linalg.svd(np.hstack([span.real, span.imag]), full_matrices=False)[0][:, : span.shape[1]]
        basis[:, cluster] = span
    return basis


def _potentials(operator: Operator, charges: Real, k: Real, grid: ChebyshevGrid) -> tuple[Real, Real, Real]:
    """What the polish needs of T q, from its values at the points of the grid.

    That is (3, n, m) T q and two derivatives in k, each column at its own `k` (m,); (points, m) the forms q T q at the
    points; and (n, m) T q at the middle one.
    """
    weights = np.array([grid.weights(k, order).T for order in range(3)])
    transposed, forms = np.zeros((3, *charges.T.shape), charges.dtype), np.empty((grid.count, len(k)))
    for j, potential in enumerate(operator.potentials(grid, charges)):
        rows = np.ascontiguousarray(potential.T)
        _add_potential(rows.view(float), charges.T.view(float), weights, j, transposed.view(float), forms[j])
        if j == grid.count // 2:
            in_middle = potential
    return transposed.transpose(0, 2, 1), forms, in_middle


@compiled
def _add_potential(potential: Real, charges: Real, weights: Real, j: int, totals: Real, forms: Real) -> None:
    """Add each row of the `potential` at point j to its `totals`, and put its product with the charges in `forms`."""
    for m in range(len(potential)):
        row, charge = potential[m], charges[m]
        for order in range(len(totals)):
            total, weight = totals[order, m], weights[order, j, m]
            for i in range(len(row)):
                total[i] += weight * row[i]
        forms[m] = np.dot(charge, row)


def _steps(charges: Real, potentials: Real, clusters: list[slice]) -> tuple[Real, Real, list[tuple[slice, Real]]]:
    """The steps (m,) to the zeros of the form, and the factors (m,) and the clusters' mixes that make its slope 1.

    Where the slope is not positive, as it would be for true states, step and factor are 0.
    """
    value, slope, bend = (form(charges, potential) for potential in potentials)
    rising = slope > 0
    slope = np.where(rising, slope, 1.0)
    first, half = -value / slope, bend / slope / 2  # `_zeros` for one root at a time
    overlap = np.where(rising & (1 + 2 * half * first > 0), 1 + 2 * half * first, np.inf)
    step, factor, mixes = (first + half * first**2) / overlap, 1 / np.sqrt(slope * overlap), []
    for cluster in clusters:
        try:
            step[cluster], mix = _zeros(*(charges[:, cluster].conj().T @ potentials[:, :, cluster]))
        except linalg.LinAlgError:
            step[cluster] = factor[cluster] = 0
        else:
            factor[cluster] = 1
            mixes.append((cluster, mix))
    return step, factor, mixes


def _zeros(value: Real, slope: Real, bend: Real) -> tuple[Real, Real]:
    """The small steps x and vectors v with (value + x slope + x^2 bend / 2) v = 0.

    The vectors are orthonormal under slope + (x + x') bend / 2, the divided difference of the form between their
    steps, which is 2k times the overlap of their states.
    """
    step, mix = linalg.eigh(-value, (slope + slope.conj().T) / 2, check_finite=False)
    half = mix.conj().T @ (bend + bend.conj().T) @ mix / 4
    overlap = np.eye(len(step)) + half * (step[:, None] + step)
    step, turn = linalg.eigh(np.diag(step) + half * np.outer(step, step), overlap, check_finite=False)
    return step, mix @ turn
