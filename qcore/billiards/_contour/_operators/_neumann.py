"""The boundary integral operators for a wall with Neumann pieces.

With G = (i/4) H0(k r), Green's formula makes of u on the Dirichlet pieces and psi on the Neumann pieces the field

    w = integral of (G u - psi dG/dn') ds',

which is the state inside the table and vanishes outside. Just outside the wall it has the value and normal derivative

    w = S u - K psi - psi / 2,        dw/dn = K' u - u / 2 - N psi,

where S, K, K' and N have the kernels G, dG/dn', dG/dn and d^2 G / dn dn'. Maue's identity [1] takes the last back to
the first: N psi = d/ds S (d psi / ds) + k^2 n . S (n psi).

The roots are those of -2 (w - i alpha dw/dn) = 0 on the whole wall. Seen from outside this is a wall that absorbs, so
neither a hole nor a bay has a resonance near the real axis (Burton and Miller). The length alpha is 1 / k, but shrinks
with the distance from a joint, which keeps alpha N bounded on the graded nodes. In the unknowns psi / sqrt(alpha) and
u sqrt(alpha) every part of the wall then counts alike. A convex, wholly Neumann table needs none of this: A = 1 + 2 K.

The polish takes w on the Dirichlet pieces and -dw/dn on the Neumann ones, with the real Green function -Y0 / 4. That
operator T is Hermitian [2], and again (q, T q) = (k^2 - E) |psi|^2 to second order in the error of the data q.

[1] A.-W. Maue, Z. Phys. 126, 601 (1949); R. Kress, J. Comput. Appl. Math. 61, 345 (1995).
[2] M. Costabel and E. P. Stephan, J. Math. Anal. Appl. 106, 367 (1985), use the same pair of equations.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcore._arrays import Complex, Index, Real
from qcore.billiards._contour._mesh._log_rule import LogRule, facing_nodes
from qcore.billiards._contour._mesh._nodes import Mesh
from qcore.billiards._contour._windows import absorbs
from qcore.billiards._geometry._table import geometry
from qcore.billiards._jit._compile import compiled

from ._matrix_fill import arguments, bessel_row, cosines, rule_row, sum_images
from ._operator import Operator

#: The kernels of a row: H0; H0 for tangential derivatives, which a mirror reverses; H0 n . n'; and H1 cos(phi) at
#: this end of the chord and at the other.
_SINGLE, _ALONG, _NORMALS, _HERE, _THERE = range(5)


def operator_on(mesh: Mesh) -> Operator:
    """The operators that the wall conditions of the mesh's table ask for."""
    return MixedOperator(mesh) if mesh.table.neumann else Operator(mesh)


@dataclass(frozen=True, eq=False)
class MixedOperator(Operator):
    """Operators for a table with Neumann pieces."""

    @cached_property
    def _to_joint(self) -> Real:
        """(n,): about the way from each node to the nearer end of its piece; on a closed piece its length."""
        out, jointed = np.empty(len(self.mesh)), {joint.after for joint in geometry(self.mesh.table).joints}
        for i in self.mesh.densities:
            here, piece = self.mesh.piece == i, self.mesh.table.pieces[i]
            t = self.mesh.t[here]
            before, after = piece.arclength(t), piece.reversed().arclength(1 - t)
            out[here] = before * after / piece.length if i in jointed else piece.length
        return out

    @cached_property
    def _derivative(self) -> NDArray[Any]:
        """(n, n): the derivative by the node number round the loop, which is d / ds times the weight."""
        mesh = self.mesh
        out = np.zeros((len(mesh), len(mesh)), mesh.symmetry.characters.dtype)
        for i in mesh.densities:
            here, loop = mesh.piece == i, mesh.loop_nodes(i)
            count = loop.stop - loop.start
            steps = np.arange(1, count)
            weights = np.append(0.0, (-1.0) ** steps * np.pi / count / np.tan(np.pi * steps / count))
            for numbers, character in zip(mesh.image, mesh.symmetry.characters, strict=True):
                in_loop = (numbers >= loop.start) & (numbers < loop.stop)
                out[here] += character * in_loop * weights[(mesh.image[0, here, None] - numbers) % count]
        return out

    @cached_property
    def _across_notches(self) -> tuple[Index, Index, Real, NDArray[Any]]:
        """Nodes i deep in a notch, the nodes j opposite, the error of the rule for 2 K there, and the characters.

        `gauss_diagonal` makes up for that error with psi at i. But it comes from the wall opposite, where psi differs.
        """
        mesh = self.mesh
        gap, opposite = np.full(len(mesh), np.inf), np.zeros(len(mesh), np.intp)
        character, curvature = np.zeros(len(mesh), mesh.symmetry.characters.dtype), np.empty(len(mesh))
        if any(joint.notch for joint in geometry(mesh.table).joints):
            for g, (element, chi) in enumerate(zip(mesh.symmetry.elements, mesh.symmetry.characters, strict=True)):
                i, j = facing_nodes(mesh, g)
                distance = np.abs(element(mesh.z[j]) - mesh.z[i])
                nearer = distance < gap[i]
                gap[i[nearer]], opposite[i[nearer]], character[i[nearer]] = distance[nearer], j[nearer], chi
        for piece in mesh.densities:
            curvature[mesh.piece == piece] = mesh.table.pieces[piece].curvature(mesh.t[mesh.piece == piece])
        i = np.flatnonzero(np.isfinite(gap) & mesh.neumann & mesh.neumann[opposite])
        return i, opposite[i], (curvature * mesh.weight / (2 * np.pi) - self._diagonal)[i], character[i]

    def _alpha(self, k: Any) -> Real:
        """(n, *k.shape), or ones if A needs no derivative."""
        alpha = 1 / np.add.outer(1 / self._to_joint, k)
        return np.asarray(alpha if absorbs(self.mesh.table) else np.ones(alpha.shape))

    def _fill(self, k: float, hankel: bool, rows: Complex, columns: Real) -> tuple[Complex, Complex]:
        out, along = (np.empty((len(self.mesh), len(self.mesh)), complex) for _ in range(2))
        senses = np.array([-1.0 if g.reflects else 1.0 for g in self.mesh.symmetry.elements])
        fill = (self.mesh.nodes, self._characters, senses, self._rule)
        _fill_layers(float(k), *fill, float(hankel), rows.astype(complex), columns, out, along)
        return out, along

    def matrix(self, k: float, alpha_at: float | None = None) -> Complex:
        """A(k), in Fortran order, with alpha as it is at the wave number `alpha_at`, by default k."""
        neumann, weight, absorbing = self.mesh.neumann, self.mesh.weight, absorbs(self.mesh.table)
        alpha = self._alpha(k if alpha_at is None else alpha_at)
        scale = np.sqrt(weight / alpha)
        rows = np.array([-2 * scale, 2j * alpha * scale * absorbing])
        out, along = self._fill(k, True, rows, np.array([scale * ~neumann, weight / scale * neumann]))
        out[np.diag_indices(len(out))] += np.where(neumann, 1 - self._diagonal, -1j * (1 + self._diagonal))
        i, j, error, character = self._across_notches
        out[i, i] -= error
        out[i, j] += character * error * scale[i] / scale[j]
        if absorbing:  # d/ds S d/ds, where the outer derivative is minus the adjoint of the inner one
            derivative = self._derivative / scale
            inner = _times(derivative[:, neumann].T, np.ascontiguousarray(along.T))
            out[:, neumann] += 2j * _times(derivative.conj().T, np.ascontiguousarray(inner.T))
        return np.asfortranarray(out)

    def data(self, vectors: NDArray[Any], k: Real) -> NDArray[Any]:
        scale = np.sqrt(self.mesh.weight[:, None] / self._alpha(k))
        return np.asarray(vectors * np.where(self.mesh.neumann[:, None], 1 / scale, scale))

    def potential(self, k: float, data: NDArray[Any]) -> NDArray[Any]:
        """T(k) q for data (n, m): w at the Dirichlet nodes, and -dw/dn times the weight at the Neumann ones."""
        neumann, weight = self.mesh.neumann, self.mesh.weight
        rows, columns = np.array([~neumann, -weight * neumann]), np.array([~neumann, weight * neumann])
        direct, along = self._fill(k, False, rows, columns)
        if self.mesh.symmetry.real:
            direct, along = np.ascontiguousarray(direct.real), np.ascontiguousarray(along.real)
        out = direct @ data
        derivative = self._derivative[:, neumann]
        out[neumann] -= derivative.conj().T @ (along @ (derivative @ data[neumann]))
        return np.asarray(out)

    def residual_weight(self, k: Real) -> Real:
        alpha, weight = 1 / np.add.outer(1 / self._to_joint, k), self.mesh.weight[:, None]
        return np.where(self.mesh.neumann[:, None], alpha**2 / weight, weight)


def _times(left: NDArray[Any], right: Complex) -> Complex:
    """left @ right, at half the work if `left` is real."""
    return np.asarray(left @ right if np.iscomplexobj(left) else (left @ right.view(float)).view(complex))


@compiled
def _layer_row(
    k: float, i: int, nodes: Real, characters: Real, senses: Real, rule: LogRule, work: Real, sums: Real
) -> None:
    """Fill `sums` (5, 4, n) from column i on: for each kernel, J and Y times Re chi, then J and Y times Im chi."""
    first = i * len(senses)
    z, log, term, nx, ny = work[0, first:], work[1, first:], work[2, first:], nodes[2, first:], nodes[3, first:]
    arguments(k, nodes, z)
    rule_row(rule, i, log)
    for order in range(2):
        bessel_row(order, k, z, log, work[3 + 2 * order, first:], work[4 + 2 * order, first:])
    # From row 7 on, `work` holds the factor of each kernel. Those of the single layers are 1.
    cosines(k, nodes, z, work[7 + _HERE, first:], work[7 + _THERE, first:])
    for j in range(len(z)):
        work[7 + _NORMALS, first + j] = nx[0] * nx[j] + ny[0] * ny[j]
    for kernel in range(5):
        for bessel in range(2):
            factor, values = work[7 + kernel, first:], work[3 + bessel + 2 * (kernel >= _HERE), first:]
            for j in range(len(z)):
                term[j] = factor[j] * values[j]
            for part in range(len(characters)):
                signed = characters[part] * senses if kernel == _ALONG else characters[part]
                sum_images(term, signed, sums[kernel, 2 * part + bessel, i:])


@compiled
def _fill_layers(
    k: float,
    nodes: Real,
    characters: Real,
    senses: Real,
    rule: LogRule,
    hankel: float,
    rows: Complex,
    columns: Real,
    out: Complex,
    along: Complex,
) -> None:
    """Fill `out` (n, n) with the layers but for Maue's derivatives, and `along` with the single layer between those.

    G is (i hankel J0 - Y0) / 4. Row i is rows[0, i] w + rows[1, i] dw/dn, and column j the charge columns[0, j] with
    the dipole columns[1, j].
    """
    n = len(out)
    work, sums, green = np.ones((12, nodes.shape[1])), np.zeros((5, 4, n)), np.empty(5, np.complex128)
    for i in range(n):
        _layer_row(k, i, nodes, characters, senses, rule, work, sums)
        for j in range(i, n):
            for sign in (-1.0, 1.0):  # the entry (j, i), with the conjugate characters, and then (i, j)
                for kernel in range(5):
                    real = -sums[kernel, 1, j] - sign * hankel * sums[kernel, 2, j]
                    green[kernel] = 0.25 * complex(real, hankel * sums[kernel, 0, j] - sign * sums[kernel, 3, j])
                row, column, at_row, at_column = (i, j, _HERE, _THERE) if sign > 0 else (j, i, _THERE, _HERE)
                charge, dipole = columns[0, column], k * columns[1, column]
                value = charge * green[_SINGLE] + dipole * green[at_column]
                slope = -k * (charge * green[at_row] + dipole * green[_NORMALS])
                out[row, column] = rows[0, row] * value + rows[1, row] * slope
                along[row, column] = green[_ALONG]
