"""All roots of det A(k) on a Chebyshev grid at once, and the check that they are all.

docs/theory/boundary-integrals.md derives both, with the same symbols.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import linalg
from scipy.linalg import blas, lapack

from qcore._arrays import Complex, Real

from ._chebyshev import ChebyshevGrid

#: Directions of M_0 below this share of its largest term are rounding noise, times that of x, which is k / `half`.
_NOISE = 3e-15
#: The least residue of a true root, in x. It is about 1 / (half the grid's width times the diameter) > 0.2.
_LEAST_RESIDUE = 1e-3
#: The misfit of a true root on the grid is below 1e-3, and that of a false one above 0.02. Off the grid a root counts
#: as long as its misfit, which is about its error in x, is below this share of its distance.
_MISFIT, _MISFIT_OF_DISTANCE = 5e-3, 0.3
#: The last Chebyshev coefficients that the count check looks at, and their largest allowed norm. One root too few
#: or too many, anywhere on the grid, makes it ten times as large.
_TAIL, LARGEST_DEFECT = 6, 5e-3
#: Such a root adds to that norm as 1 / points^2. So with fewer points than these, that much more is allowed.
_FULL_POINTS = 24


@dataclass(frozen=True)
class Roots:
    """Complex roots `k` (m,) on and near a grid, with null `vectors` (n, m); `complete` if the count check held."""

    k: Complex
    vectors: Complex
    complete: bool


class _Moments(NamedTuple):
    """M_0 and M_1 (n, columns), the `noise` that rounding leaves in them, and log |det A| at each point."""

    zeroth: Complex
    first: Complex
    noise: float
    log_modulus: Real


def find_roots(
    matrices: Iterable[Complex],
    size: int,
    grid: ChebyshevGrid,
    columns: int,
    seed: int = 0,
    blocks: int = 1,
    neglected: float = 0.0,
) -> Roots:
    """Beyn's contour method on real points, for the `matrices` A (size, size) at those of the grid. The roots ascend.

    M_0 has about so many `columns`, in `blocks` that share their probes. They must exceed the number of roots that the
    weight 1 / T_N lets through, and the probes that of equal roots, or the count check fails. Roots of a weight
    below `neglected` are left out, which makes the eigenproblem smaller and the others less accurate.
    """
    probes = -(-min(columns, size) // blocks)
    probe = np.asfortranarray(np.random.default_rng(seed).standard_normal((size, probes)), complex)
    moments = _moments(matrices, grid, probe, blocks)
    x, vectors = _poles(moments, grid.count, max(moments.noise, neglected * grid.count))
    roots = grid.k(x)
    return Roots(roots, vectors, count_defect(grid, moments.log_modulus, roots) < largest_defect(grid.count))


def _moments(matrices: Iterable[Complex], grid: ChebyshevGrid, probe: Complex, blocks: int) -> _Moments:
    """M_p = sum_j (-1)^j sin(theta_j) x_j^p A(x_j)^-1 [T_0(x_j) P, T_1(x_j) P, ...], by one LU at each point."""
    sums = np.zeros((blocks + 1, probe.size), complex)  # with T_b(x_j) P alone, for b up to `blocks`
    pivots, norms = np.empty((grid.count, len(probe)), complex), np.empty(grid.count)
    angles = grid.angles[:, None]
    weights = (-1) ** np.arange(grid.count)[:, None] * np.sin(angles) * np.cos(np.arange(blocks + 1) * angles)
    for j, matrix in enumerate(matrices):
        factors, _, solved, _ = lapack.zgesv(matrix, probe, overwrite_a=True)
        term = solved.ravel("F")
        pivots[j], norms[j] = factors.diagonal(), blas.dznrm2(term)
        blas.zgeru(1.0, term, weights[j], a=sums.T, overwrite_a=True)
    log_modulus, largest = np.log(np.abs(pivots)).sum(axis=1), (np.abs(weights[:, 0]) * norms).max()
    times_x = (sums[1:] + sums[np.abs(np.arange(blocks) - 1)]) / 2  # x T_b = (T_(b+1) + T_|b-1|) / 2
    zeroth, first = (moment.reshape(-1, len(probe)).T for moment in (sums[:-1], times_x))
    return _Moments(zeroth, first, _NOISE * grid.high / grid.half * largest, log_modulus)


def _poles(moments: _Moments, points: int, least: float) -> tuple[Complex, Complex]:
    """The x_r (m,) and the columns v_r (n, m) of V in M_p = V diag(x_r)^p W, from what of M_0 is above `least`."""
    left, triangle, columns = linalg.qr(moments.zeroth, mode="economic", pivoting=True, check_finite=False)
    rank = int(np.count_nonzero(np.abs(triangle.diagonal()) > least))
    if not rank:
        return np.zeros(0, complex), left[:, :0]
    left, triangle = left[:, :rank], triangle[:rank]
    times_x = blas.ztrsm(1.0, triangle[:, :rank], moments.first[:, columns[:rank]], side=1)  # x L, column by column
    x, small = np.linalg.eig(left.conj().T @ times_x)
    vectors = left @ small
    # Noise makes poles too, but with next to no residue. Row r of W is the residue times N / T_N(x_r) times a
    # random number for each probe.
    row_size = np.linalg.norm(np.linalg.solve(small, triangle), axis=1) / np.sqrt(moments.zeroth.shape[1])
    residue = row_size * np.abs(np.cos(points * np.arccos(x))) / points
    # So do the far roots for which M_0 has no columns left. But x takes the vector of such a pole out of the span of L.
    misfit = np.linalg.norm(times_x @ small - x * vectors, axis=0)
    located = misfit < _MISFIT + _MISFIT_OF_DISTANCE * np.abs(x - np.clip(x.real, -1, 1))
    order = np.argsort(x.real)
    order = order[(located & (residue > _LEAST_RESIDUE))[order]]
    return x[order], vectors[:, order]


def largest_defect(points: int) -> float:
    """The `count_defect` up to which the roots on a grid of so many points are complete."""
    return LARGEST_DEFECT * max(1.0, _FULL_POINTS / points) ** 2


def count_defect(grid: ChebyshevGrid, log_modulus: Real, roots: Complex) -> float:
    """The norm of the last Chebyshev coefficients of log |det A| - sum_r log |k - k_r|.

    It is tiny if the `roots` k_r are all those on the grid. This is Jensen's form of the argument principle.
    """
    rest = log_modulus - np.log(np.abs(grid.points[:, None] - roots)).sum(axis=1)
    return float(np.linalg.norm((grid.analysis @ rest)[-_TAIL:]))
