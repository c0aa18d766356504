"""A small stand-in for A(k) across one window, which is cheap to make and to factorise.

It is the projection of A on the modes, computed at a few Chebyshev points and interpolated between them. A chord of
length r adds a term exp(ikr) to A, with r from 0 to the diameter D. So exp(-ikD / 2) A(k) turns half as fast as A,
and that is what is interpolated.

The samples may be rounded to single precision. Their interpolant is still analytic in k, and is evaluated in double
precision, so the moments and the count check see no noise: they find all roots of a slightly different matrix. The
polish makes up for that difference, as its error is of second order, and measures what is left.
"""

from collections.abc import Iterator

import numpy as np

from qcore._arrays import Complex, Real
from qcore.billiards._contour._chebyshev import ChebyshevGrid, points_for_wave
from qcore.billiards._contour._operators._operator import Operator
from qcore.billiards._geometry._table import geometry
from qcore.billiards._jit._compile import compiled

from ._dense import DenseModes
from ._modes import Modes, Values

#: Up to so many digits of the matrix, single precision will do for its samples.
_SINGLE_DIGITS = 6.5
#: Numbers of the result that stay in the processor's cache while all samples are added to them.
_BLOCK = 2048


class ReducedMatrix:
    """A on the `modes`, to so many `digits`, for wave numbers between `low` and `high`."""

    def __init__(self, operator: Operator, low: float, high: float, digits: float, modes: Modes | DenseModes) -> None:
        self.size = modes.size
        shape = geometry(operator.mesh.table)
        self._radius = shape.diameter / 2
        self._grid = ChebyshevGrid(low, high, points_for_wave((high - low) / 2 * self._radius, digits))
        # Deep in a notch A is nearly singular, and would magnify the rounding.
        single = digits <= _SINGLE_DIGITS and not any(joint.notch for joint in shape.joints)
        dtype = np.complex64 if single else np.complex128
        self._samples: Values = np.empty((self._grid.count, self.size**2), dtype)
        for sample, matrix in zip(self._samples, operator.matrices(self._grid, digits, dtype), strict=True):
            sample[:] = modes.project(matrix, dtype).T.ravel()

    def at(self, k: Real) -> Iterator[Complex]:
        """The matrix (size, size) at each of these wave numbers, in Fortran order."""
        for weights in self._grid.weights(k) * np.exp(1j * (k[:, None] - self._grid.points) * self._radius):
            out = np.zeros(self.size**2, complex)
            _add_samples(weights, self._samples, out)
            yield out.reshape(self.size, self.size).T


@compiled
def _add_samples(weights: Complex, samples: Values, out: Complex) -> None:
    """Add weights @ samples to `out`, in double precision whatever that of the samples."""
    for first in range(0, len(out), _BLOCK):
        block = out[first : first + _BLOCK]
        for j in range(len(weights)):
            weight, sample = weights[j], samples[j, first : first + _BLOCK]
            for i in range(len(block)):
                block[i] += weight * sample[i]
