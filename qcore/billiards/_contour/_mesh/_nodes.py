"""Quadrature nodes on the whole wall, and the share of them that one symmetry class needs."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from qcore._arrays import Complex, Index, Real
from qcore.billiards._geometry._groups import SymmetryClass
from qcore.billiards._geometry._table import Table, geometry

from ._density import NodeDensity
from ._resample import resample_closed, resample_open


def node_counts(
    table: Table,
    symmetry: SymmetryClass,
    densities: dict[int, NodeDensity],
    factor: float = 1.0,
    extra: int = 0,
    for_fft: bool = False,
) -> Index:
    """The nodes of every piece: `factor` times what the densities ask for, after `extra` more on each.

    `for_fft` rounds them up to products of 2, 3 and 5, whose transforms are several times quicker.
    """
    counts = np.zeros(len(table.pieces), np.intp)
    for i, density in densities.items():
        # Nodes must go to nodes, and none may lie on a mirror axis. An open piece meets one axis at most.
        multiple = math.lcm(4, 2 * symmetry.turns_of(i)) if density.period == 1 else 2
        share = math.ceil(factor * (density.total + extra) / multiple)
        counts[i] = multiple * (fft.next_fast_len(share, real=True) if for_fft else share)
    return np.asarray(np.max([counts[g.permutation] for g in symmetry.elements], axis=0))


def _origins(table: Table, symmetry: SymmetryClass) -> Real:
    """The parameter from which the nodes of each piece are counted: on a closed piece, a point of a mirror axis."""
    origins = np.full(len(table.pieces), np.nan)
    for i in range(len(origins)):
        if np.isnan(origins[i]):
            shifts = [g.images[i].shift for g, _ in symmetry.reflections if g.images[i].piece == i]
            origin = 0.0 if not shifts or 1.0 in shifts else shifts[0] / 2
            for g in reversed(symmetry.elements):
                origins[g.images[i].piece] = (g.images[i].shift + g.images[i].sense * origin) % 1
    return origins


def _node_images(symmetry: SymmetryClass, origins: Real, counts: Index) -> Index:
    """(elements, nodes): the node that each node of the whole wall goes to."""
    piece, shift, sense = np.array([g.images for g in symmetry.elements]).transpose(2, 0, 1)
    offsets, piece, sense = np.cumsum(counts) - counts, piece.astype(np.intp), sense.astype(np.intp)
    steps = np.rint((shift + sense * origins - origins[piece]) * counts).astype(np.intp) - (sense < 0)
    own = np.repeat(np.arange(len(counts)), counts)
    along = (steps[:, own] + sense[:, own] * (np.arange(len(own)) - offsets[own])) % counts[own]
    return np.asarray(offsets[piece][:, own] + along)


@dataclass(frozen=True, eq=False)
class Mesh:
    """Nodes at the midpoints of equal steps in the count of each piece's `NodeDensity`.

    `z`, `normal` and `weight` (n,) describe the nodes that a symmetry class solves for, `z` measured from the table's
    centre. `image[g]` (n,) numbers their images under element g of the class along the whole wall, where
    piece i holds the numbers from `offsets[i]` to `offsets[i + 1]`. They start at the share `phase[i]` of its count,
    which is 0 but on a closed piece.

    The *data* of a state are its charge, u times the weight, at each Dirichlet node, and psi at each Neumann node.
    """

    table: Table
    symmetry: SymmetryClass
    densities: dict[int, NodeDensity]
    phase: dict[int, float]
    offsets: Index
    image: Index
    piece: Index
    t: Real
    z: Complex
    normal: Complex
    weight: Real
    _unsigned: "Mesh | None" = None

    @classmethod
    def build(
        cls,
        table: Table,
        symmetry: SymmetryClass,
        densities: dict[int, NodeDensity],
        factor: float = 1.0,
        extra: int = 0,
        for_fft: bool = False,
    ) -> "Mesh":
        """The mesh with the `node_counts` of these arguments."""
        return cls._place(table, symmetry.unsigned, tuple(densities.items()), factor, extra, for_fft).of(symmetry)

    @classmethod
    @lru_cache(maxsize=32)
    def _place(
        cls,
        table: Table,
        symmetry: SymmetryClass,
        pairs: tuple[tuple[int, NodeDensity], ...],
        factor: float,
        extra: int,
        for_fft: bool,
    ) -> "Mesh":
        """Classes that differ only in their characters share their nodes, which cost as much as a small solve."""
        densities = dict(pairs)
        counts = node_counts(table, symmetry, densities, factor, extra, for_fft)
        offsets = np.concatenate([[0], np.cumsum(counts)])
        origins = _origins(table, symmetry)
        phase = {i: float(d.count(origins[[i]])[0] / d.total) if origins[i] else 0.0 for i, d in densities.items()}
        image = _node_images(symmetry, origins, counts)
        image = image[:, image[0] == image.min(axis=0)]  # of each set of images, the class keeps the first
        piece = np.searchsorted(offsets, image[0], "right") - 1
        t, step = np.empty((2, len(piece)))
        z, velocity = np.empty((2, len(piece)), complex)
        for i, density in densities.items():
            here = piece == i
            t[here], step[here] = density.place((phase[i] + (image[0, here] - offsets[i] + 0.5) / counts[i]) % 1)
            z[here] = table.pieces[i].z(t[here], 0, geometry(table).centre)
            velocity[here] = table.pieces[i].z(t[here], 1)
        speed = np.abs(velocity)
        normal, weight = -1j * velocity / speed, speed * step / counts[piece]
        return cls(table, symmetry, densities, phase, offsets, image, piece, t, z, normal, weight)

    def __len__(self) -> int:
        return len(self.z)

    def of(self, symmetry: SymmetryClass) -> "Mesh":
        """The same nodes for another class with the same elements."""
        return replace(self, symmetry=symmetry, _unsigned=self.shared)

    @property
    def shared(self) -> "Mesh":
        """The same nodes with the characters 1: one object for all classes that have them, and so a key of caches."""
        return self if self._unsigned is None else self._unsigned

    @cached_property
    def nodes(self) -> Real:
        """(4, n images): x, y and the normal of all images of the first node, then of the second, and so on."""
        if self._unsigned is not None:
            return self._unsigned.nodes
        z, normal = self.symmetry.images(self.z), self.symmetry.images(self.normal)
        return np.array([part.T.ravel() for part in (z.real, z.imag, normal.real, normal.imag)])

    @cached_property
    def neumann(self) -> NDArray[np.bool_]:
        """(n,): which nodes lie on a Neumann piece."""
        return np.isin(self.piece, self.table.neumann)

    def loop_nodes(self, piece: int) -> slice:
        """The numbers of the nodes round the loop that holds this piece."""
        loop_of = geometry(self.table).loop_of
        pieces = np.flatnonzero(loop_of == loop_of[piece])
        return slice(self.offsets[pieces[0]], self.offsets[pieces[-1] + 1])

    def psi_on(self, piece: int, share: Real, whole: NDArray[Any]) -> NDArray[Any]:
        """psi (len(share), m) at these shares of a Neumann piece's nodes, from data on the `whole` wall.

        psi is continuous at the joints and 0 on Dirichlet pieces, so one trigonometric polynomial serves the loop.
        """
        loop, (first, last) = self.loop_nodes(piece), self.offsets[piece : piece + 2]
        numbers = np.arange(loop.start, loop.stop)
        neumann = np.isin(np.searchsorted(self.offsets, numbers, "right") - 1, self.table.neumann)
        steps = (first + share * (last - first) - 0.5)[:, None] - numbers
        terms = (1 - 2 * (numbers % 2)) / np.tan(np.pi / len(numbers) * np.where(steps, steps, 1e-30))
        return np.asarray(terms[:, neumann] @ whole[loop][neumann] / terms.sum(axis=1, keepdims=True))  # barycentric

    def unfold(self, values: NDArray[Any]) -> NDArray[Any]:
        """Values (n, m) of a class on all nodes of the wall."""
        whole = np.empty((self.offsets[-1], values.shape[1]), np.result_type(values, self.symmetry.characters))
        for numbers, character in zip(self.image, self.symmetry.characters, strict=True):
            whole[numbers] = character * values
        return whole

    def transfer(self, data: NDArray[Any], other: "Mesh") -> NDArray[Any]:
        """Data (n, m) on a finer mesh of the same densities."""
        whole = self.unfold(data)
        out = np.empty((len(other), data.shape[1]), whole.dtype)
        for i, density in self.densities.items():
            here, count = other.piece == i, other.offsets[i + 1] - other.offsets[i]
            numbers = other.image[0, here] - other.offsets[i]
            values = whole[self.offsets[i] : self.offsets[i + 1]]
            if i in self.table.neumann:
                out[here] = self.psi_on(i, (numbers + 0.5) / count, whole)
            elif density.period == 1:
                out[here] = resample_closed(values, count, numbers, *self.repeats(i)) * (len(values) / count)
            else:
                out[here] = resample_open(values, count)[numbers] * (len(values) / count)
        return out

    def repeats(self, piece: int) -> tuple[int, complex]:
        """How often the data repeat round a closed piece, and the character that they gain each time."""
        turns = [
            (g.images[piece].shift or 1.0, complex(character))
            for g, character in zip(self.symmetry.elements, self.symmetry.characters, strict=True)
            if not g.reflects and g.images[piece].piece == piece
        ]
        return len(turns), min(turns, key=lambda turn: turn[0])[1]
