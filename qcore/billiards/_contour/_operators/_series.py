"""The operators of a small class across a whole window, from the Bessel functions at one wave number.

A class of a large group has few nodes, but as many chords as images times pairs, and a fill at each point of a grid
would take most of its time. Let Z stand for J, or Y + rule J. As functions of k both solve Bessel's equation, so the
values at the window's centre c fix them everywhere:

    Z_n(k r) = a_n Z_0(c r) + b_n Z_1(c r),
    a_n = (pi c r / 2) (J_1(c r) Y_n(k r) - Y_1(c r) J_n(k r)),
    b_n = (pi c r / 2) (Y_0(c r) J_n(k r) - J_0(c r) Y_n(k r)).

These factors are entire functions of r, like the cosine and the sine of (k - c) r. So they hardly turn along a chord,
and a short polynomial in s = r / diameter holds them. As a_0 and b_1 are even and the other two odd,

    Z_n(k r) = sum_m coefficient_nm(k) s^m Z_((m + n) mod 2)(c r).

The sum over the images is taken once for each m, and only the coefficients depend on k. The polynomials are exact at
r = 0, where the kernels are singular.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special
from scipy.linalg import blas

from qcore._arrays import Real
from qcore.billiards._contour._chebyshev import ChebyshevGrid, points_for_wave
from qcore.billiards._contour._mesh._nodes import Mesh
from qcore.billiards._geometry._table import geometry

from ._chords import Values, chords, cylinder_functions, power_sums, unpack_double, unpack_single
from ._operator import Operator

#: The kernels of A: H1 cos(phi) at node i, the same at node j, and H0.
_HERE, _THERE, _PLAIN = range(3)


@dataclass(frozen=True, eq=False)
class SeriesOperator(Operator):
    """Operators for a Dirichlet wall that are quick on a whole grid, for a few hundred bytes a chord."""

    def matrices(self, grid: ChebyshevGrid, digits: float, dtype: type) -> Iterator[Values]:
        n, chi = len(self.mesh), self.mesh.symmetry.characters
        real = np.float32 if dtype == np.complex64 else np.float64
        diameter = geometry(self.mesh.table).diameter
        centre, coefficients = _expansion(diameter, grid, max(points_for_wave(grid.half * diameter, digits), 3))
        values, square = _double_layer(self.mesh.shared, centre, real)
        # An entry is i H1 cos(phi), plus H0 unless the table is convex. That at (j, i) has the conjugate characters.
        kernels = 1 if self.mesh.table.convex else 2
        kinds = np.repeat([[_THERE, _PLAIN], [_HERE, _PLAIN]], 2, axis=0)
        factors = np.array([[1j * part * one, part * one] for one in (chi.conj(), chi) for part in (1, -1j)])  # Re, Im
        mix = coefficients[::-1].transpose(1, 0, 2) * grid.points[:, None, None] * diameter / 2
        at_ji, at_ij = np.split(
            power_sums(values, square, kinds[:, :kernels].copy(), factors[:, :kernels], mix[:, :kernels]), 2
        )
        diagonal = 1 + self._diagonal
        for j in range(grid.count):
            transposed = np.empty((n, n, 2), real)
            unpack_double(at_ji, at_ij, j, diagonal, transposed)
            yield transposed.view(dtype)[..., 0].T

    def potentials(self, grid: ChebyshevGrid, data: Values) -> Iterator[Values]:
        n, real = len(self.mesh), self.mesh.symmetry.real
        # With a term more than there are points, the error of interpolation, which the polish measures, is the larger.
        centre, (coefficients, _) = _expansion(geometry(self.mesh.table).diameter, grid, grid.count + 1)
        values, square = _single_layer(self.mesh.shared, centre)
        kinds, factors = np.zeros((len(self._characters), 1), np.intp), -self._characters[:, None] / 4
        sums, matrix = power_sums(values, square, kinds, factors, coefficients[:, None]), np.empty((n, n, len(kinds)))
        product, lower = (blas.dsymm, matrix[..., 0].T) if real else (blas.zhemm, matrix.view(complex)[..., 0].T)
        for j in range(grid.count):  # the transpose of an upper triangle of conjugates is the lower one
            unpack_single(sums, j, matrix)
            yield product(1.0, lower, data, lower=True)


@lru_cache(maxsize=4)
def _expansion(diameter: float, grid: ChebyshevGrid, terms: int) -> tuple[float, Real]:
    """The centre c, and the coefficients (2, points, terms) of the orders 0 and 1 at the points of the grid.

    The centre is rounded, so that all classes of a window have the same.
    """
    centre = float(np.float32(grid.k(0) * diameter)) / diameter
    s, powers = _interpolation(terms)
    z, far = centre * diameter * s, grid.points[:, None] * diameter * s
    jay, why = np.array([special.j0(far), special.j1(far)]), np.array([special.y0(far), special.y1(far)])
    a = np.pi / 2 * z * (special.j1(z) * why - special.y1(z) * jay)
    b = np.pi / 2 * z * (special.y0(z) * jay - special.j0(z) * why)
    at_zero = np.array([np.ones(grid.count), centre / grid.points])[..., None]
    values = np.where(np.arange(1, terms) % 2, [b[0], a[1]], np.array([a[0], b[1]]) - at_zero)
    # An inverse of the powers would lose most digits, but a solve leaves a polynomial that fits to rounding.
    rest = np.linalg.solve(powers, values.reshape(-1, terms - 1).T).T.reshape(values.shape)
    return centre, np.concatenate([at_zero, rest], axis=2)


@lru_cache(maxsize=32)
def _interpolation(terms: int) -> tuple[Real, Real]:
    """A point s > 0 for each term from m = 1 on, and at each point the powers s^m of its own term's parity.

    The odd terms and the even ones each have the positive half of an odd number of Chebyshev points.
    """
    m, s = np.arange(1, terms), np.empty(terms - 1)
    for own in (s[0::2], s[1::2]):
        own[:] = chebyshev.chebpts1(2 * len(own) + 1)[len(own) + 1 :]
    return s, s[:, None] ** m * (m % 2 == m[:, None] % 2)


@lru_cache(maxsize=2)
def _double_layer(mesh: Mesh, k: float, dtype: type) -> tuple[Values, Values]:
    """The terms m = 0 and 1 of J and Y in each kernel of A, as (kernels, m, J or Y, images, pairs), and s^2."""
    of, diameter = chords(mesh), geometry(mesh.table).diameter
    zero, one = cylinder_functions(mesh, k).astype(dtype)
    s: Values = (of.length / diameter).astype(dtype)
    scale = np.zeros_like(s[0])
    s[0, of.diagonal] = 0
    weight = mesh.weight / diameter  # single precision has too narrow a range for lengths in any unit
    scale[: of.diagonal[-1] + 1] = np.sqrt(np.outer(weight, weight)[np.tri(len(mesh), dtype=bool).T])
    values: Values = np.empty((2 if mesh.table.convex else 3, 2, 2, *s.shape), dtype)
    for kernel, factor in zip(values, of.cosines.astype(dtype) * scale, strict=False):
        np.multiply(one, factor, kernel[0])
        np.multiply(zero, factor * s, kernel[1])
    if not mesh.table.convex:
        np.multiply(zero, scale, values[_PLAIN, 0])
        np.multiply(one, scale * s, values[_PLAIN, 1])
        values[_PLAIN, 1, 1, 0, of.diagonal] = -2 / (np.pi * k * diameter) * weight
    return values, s * s


@lru_cache(maxsize=2)
def _single_layer(mesh: Mesh, k: float) -> tuple[Real, Real]:
    """The terms m = 0 and 1 of Y0, as (1, m, 1, images, pairs), and s^2."""
    of, diameter = chords(mesh), geometry(mesh.table).diameter
    values, s = cylinder_functions(mesh, k)[:, 1].copy(), of.length / diameter
    s[0, of.diagonal] = 0
    values[1] *= s
    values[1, 0, of.diagonal] = -2 / (np.pi * k * diameter)  # the limit of s Y1
    return values[None, :, None], s * s
