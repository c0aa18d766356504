"""The modes of a small mesh, written out as a matrix."""

from functools import lru_cache

import numpy as np

from qcore._arrays import Complex
from qcore.billiards._contour._mesh._nodes import Mesh
from qcore.billiards._geometry._groups import SymmetryClass

from ._modes import Modes, Values


class DenseModes:
    """A basis of the space of `modes`, applied by matrix products, which beat transforms if the nodes are few.

    But for the `phases` it is real, which halves the work. Cosine plus sine stands in for each exponential.
    """

    def __init__(self, modes: Modes) -> None:
        self.size, self._phases = modes.size, modes.phases[:, None]
        basis = modes.lift(np.eye(modes.size, dtype=complex)) / self._phases
        self._right = np.ascontiguousarray((basis.real + basis.imag).T)
        self._left = self._right * modes.root_weight**2

    def project(self, matrix: Values, dtype: type) -> Values:
        """As `Modes.project`, in C order."""
        phases: Values = self._phases.astype(dtype)
        real = phases.real.dtype
        half = self._right.astype(real) @ np.multiply(matrix.T, phases, order="C", dtype=dtype).view(real)
        half = np.multiply(half.view(dtype).T, phases.conj(), order="C")
        return np.asarray((self._left.astype(real) @ half.view(real)).view(dtype))

    def lift(self, coefficients: Complex) -> Complex:
        """As `Modes.lift`."""
        return np.asarray(self._phases * (self._right.T @ coefficients))


@lru_cache(maxsize=32)
def dense_modes(nodes: Mesh, symmetry: SymmetryClass, k: float, digits: float, spare: bool) -> DenseModes:
    """The modes of a class on these `nodes`, which neighbouring windows share."""
    return DenseModes(Modes(nodes.of(symmetry), k, digits, spare))
