"""The boundary integral operators of one symmetry class on one mesh, for a Dirichlet wall."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import blas

from qcore._arrays import Complex, Real
from qcore.billiards._contour._chebyshev import ChebyshevGrid
from qcore.billiards._contour._mesh._log_rule import LogRule, log_rule
from qcore.billiards._contour._mesh._nodes import Mesh

from ._matrix_fill import fill_double, fill_single, gauss_diagonal


@dataclass(frozen=True, eq=False)
class Operator:
    """Operators for the states of the mesh's symmetry class."""

    mesh: Mesh

    @cached_property
    def _diagonal(self) -> Real:
        return _shared_diagonal(self.mesh.shared)

    @cached_property
    def _rule(self) -> LogRule:
        return log_rule(self.mesh.shared)

    @cached_property
    def _characters(self) -> Real:
        """(parts, images): their real parts, and the imaginary ones if there are any."""
        characters = self.mesh.symmetry.characters
        return np.array([characters] if self.mesh.symmetry.real else [characters.real, characters.imag])

    def matrix(self, k: float) -> Complex:
        """A(k) = 1 - Q, or 1 - Q - ikS on a table that is not convex, acting on sqrt(weight) u. Fortran order.

        The single layer S damps the resonances of the outside, which would otherwise pass for levels. The
        roots of the weights make the singular values those of the operator on square-integrable functions.
        """
        mesh = self.mesh
        out = np.empty((len(mesh), len(mesh)), complex)
        coupling = float(not mesh.table.convex)
        characters, root_weight = self._characters, np.sqrt(mesh.weight)
        fill_double(float(k), mesh.nodes, characters, self._rule, self._diagonal, root_weight, coupling, out)
        return out.T

    def data(self, vectors: NDArray[Any], k: Real) -> NDArray[Any]:
        """The data (n, m), as `Mesh` defines them, of vectors on which A acts, each at its own `k` (m,)."""
        return np.asarray(vectors * np.sqrt(self.mesh.weight)[:, None])

    def potential(self, k: float, data: NDArray[Any]) -> NDArray[Any]:
        """T(k) q: psi = -(1/4) integral of Y0 u ds on the wall, for charges (n, m) = weight u. It is 0 for a state."""
        out = np.empty((len(self._characters), len(self.mesh), len(self.mesh)))
        fill_single(float(k), self.mesh.nodes, self._characters, self._rule, out)
        if self.mesh.symmetry.real:
            # T = L + L^T. OpenBLAS takes two thirds of the time for these two products that it takes for `dsymm`.
            out.reshape(-1)[:: len(self.mesh) + 1] /= 2
            below, above = (blas.dtrmm(1.0, out[0].T, data, lower=True, trans_a=turn) for turn in (0, 1))
            return np.asarray(below + above)
        conjugate = np.empty(out.shape[1:], complex)  # its transpose has the lower triangle of the Hermitian T
        conjugate.real, conjugate.imag = out[0], -out[1]
        return np.asarray(blas.zhemm(1.0, conjugate.T, data, lower=True))

    def matrices(self, grid: ChebyshevGrid, digits: float, dtype: type) -> Iterator[NDArray[Any]]:
        """The `matrix` at each point of a grid, to so many digits and the precision of `dtype` at least."""
        return (self.matrix(k) for k in grid.points)

    def potentials(self, grid: ChebyshevGrid, data: NDArray[Any]) -> Iterator[NDArray[Any]]:
        """The `potential` at each point of a grid, with no more error than interpolation between them has."""
        return (self.potential(k, data) for k in grid.points)

    def residual_weight(self, k: Real) -> Real:
        """(n, m) or (n, 1): times |T(k) q|^2 it sums to the integral of |psi|^2 just outside the wall, at each `k`."""
        return self.mesh.weight[:, None]


@lru_cache(maxsize=4)
def _shared_diagonal(mesh: Mesh) -> Real:
    return np.asarray(gauss_diagonal(mesh.nodes, mesh.weight))
