"""An orthonormal basis for charges, the modes, with little more than half as many members as there are nodes.

The quadrature needs 4 nodes a wavelength, since kernel and boundary function both oscillate. The boundary function
alone needs just over 2. So on each piece the modes are

    waves           the cosines in the node number, up to a little beyond the wave number k
    end functions   a few combinations of all the higher cosines, for each end at a joint

What happens at a joint is confined to its neighbourhood. Its cosine coefficients therefore vary slowly with their
number m, but for a sign (-1)^m at the far end, and a few polynomials in log m hold them all.

A state that the modes could not hold would be lost without the count check's noticing. But every state is a sum of
plane waves, apart from its singularities at the joints. So waves are added until the modes hold plane waves.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray
from scipy import fft

from qcore._arrays import Complex, Index, Real
from qcore.billiards._contour._mesh._nodes import Mesh

#: The highest wave is this multiple of k, plus so many Airy lengths (k R)^(1/3), by which states on a bend exceed k.
_BEYOND_K, _AIRY_LENGTHS = 1.03, 3.0
#: That margin grows by this factor, until the modes hold plane waves of so many directions. A level of d digits needs
#: them to d / 2 digits and these more.
_GROWTH, _DIRECTIONS, _SPARE_DIGITS = 1.3, 12, 1.0
#: Spare modes make it this many times as wide.
_SPARE_MARGIN = 1.6
#: End functions at each end, for each digit.
_END_FUNCTIONS = 1.4
#: Nodes are crowded where a wave turns by less than this many radians from one to the next. So many of them in a row
#: serve the quadrature in a notch or a neck, and the charges there need only this share of the waves.
_CROWDED_PHASE, _CROWDED_NODES, _CROWDED_SHARE = 0.05, 100, 0.15
#: The cut between two runs may move by so many nodes, to give them lengths that transform quickly.
_LEEWAY = 16
#: Rows that are transformed together, so that they stay in the processor's cache.
_ROWS = 64
#: Whether the charges are even (1) or odd (-1) about the two ends decides the transform, its inverse and their type.
_TRANSFORMS = {
    (1, 1): (fft.dct, fft.idct, 2),
    (1, -1): (fft.dct, fft.idct, 4),
    (-1, 1): (fft.dst, fft.idst, 4),
    (-1, -1): (fft.dst, fft.idst, 2),
}

Values = NDArray[Any]


@dataclass(frozen=True)
class _Nodes:
    """The basis of a piece on which nothing is saved: its `count` nodes themselves.

    Like the two below, it works along the rows. `analyse` multiplies by the basis, or by its complex conjugate.
    """

    count: int

    @property
    def size(self) -> int:
        return self.count

    def analyse(self, values: Values, conjugate: bool) -> Values:
        return values

    def synthesise(self, coefficients: Complex) -> Complex:
        return coefficients


@dataclass(frozen=True)
class _Cosines:
    """The first `waves` of a piece with these `parities`, and `end_functions` (higher waves, functions) of the rest."""

    parities: tuple[int, int]
    waves: int
    end_functions: Real

    @property
    def size(self) -> int:
        return self.waves + self.end_functions.shape[1]

    def analyse(self, values: Values, conjugate: bool) -> Values:
        transform, _, kind = _TRANSFORMS[self.parities]
        terms = transform(values, kind, norm="ortho")
        terms[:, self.waves : self.size] = terms[:, self.waves :] @ self.end_functions.astype(terms.dtype)
        return np.asarray(terms[:, : self.size])

    def synthesise(self, coefficients: Complex) -> Complex:
        _, inverse, kind = _TRANSFORMS[self.parities]
        terms = np.hstack([coefficients[:, : self.waves], coefficients[:, self.waves :] @ self.end_functions.T])
        return np.asarray(inverse(terms, kind, norm="ortho"))


@dataclass(frozen=True)
class _Exponentials:
    """The waves `phases` exp(2 pi i m j / n) with |m| <= `highest`, on a closed piece that no mirror crosses."""

    phases: Complex
    highest: int

    @property
    def size(self) -> int:
        return 2 * self.highest + 1

    def analyse(self, values: Values, conjugate: bool) -> Values:
        transform, phases = (fft.fft, self.phases.conj()) if conjugate else (fft.ifft, self.phases)
        terms = transform(values * phases.astype(values.dtype), norm="ortho")
        return np.asarray(terms[:, np.arange(-self.highest, self.highest + 1)])

    def synthesise(self, coefficients: Complex) -> Complex:
        terms = np.zeros((len(coefficients), len(self.phases)), complex)
        terms[:, np.arange(-self.highest, self.highest + 1)] = coefficients
        return np.asarray(fft.ifft(terms, norm="ortho") * self.phases)


_Basis = _Nodes | _Cosines | _Exponentials


class Modes:
    """The `size` modes of a mesh that hold the charges of states up to `k`, for levels of so many `digits`.

    They are the columns of a matrix B (n, size) with B^H B = 1, which is never written out. With `spare` there are
    clearly more than they need be.
    """

    def __init__(self, mesh: Mesh, k: float, digits: float, spare: bool = False) -> None:
        self.root_weight = np.sqrt(mesh.weight)
        runs = _runs(mesh, k)
        trials = _plane_waves(mesh, k)
        bases = [_enough(mesh, run, k, digits, trials[:, run], spare) for run in runs]
        ends = np.cumsum([basis.size for basis in bases])
        self.size = int(ends[-1])
        #: (n,): the factor that all modes have at each node. Without it their span holds its complex conjugate.
        self.phases = np.ones(len(mesh), complex)
        for run, basis in zip(runs, bases, strict=True):
            if isinstance(basis, _Exponentials):
                self.phases[run] = basis.phases
        #: For each run of neighbouring nodes on one piece: which nodes, which modes, and its basis.
        self._runs = [
            (slice(run[0], run[-1] + 1), slice(end - basis.size, end), basis)
            for run, end, basis in zip(runs, ends, bases, strict=True)
        ]

    def project(self, matrix: Complex, dtype: type) -> Values:
        """B^H W^(1/2) A W^(-1/2) B in Fortran order, for A = `matrix` (n, n) that acts on sqrt(weight) u."""
        half = self._analyse_and_transpose(matrix.T, self.root_weight, dtype, conjugate=True)
        return self._analyse_and_transpose(half, 1 / self.root_weight, dtype, conjugate=False).T

    def lift(self, coefficients: Complex) -> Complex:
        """(n, m): sqrt(weight) u on the nodes, for the `coefficients` (size, m) of the charges."""
        charges = np.hstack([basis.synthesise(coefficients[modes].T) for _, modes, basis in self._runs])
        return np.asarray((charges / self.root_weight).T)

    def _analyse_and_transpose(self, rows: Values, scale: Real, dtype: type, conjugate: bool) -> Values:
        out: Values = np.empty((self.size, len(rows)), dtype)
        factors = scale.astype(out.real.dtype)
        for first in range(0, len(rows), _ROWS):
            block: Values = rows[first : first + _ROWS].astype(dtype)
            block *= factors
            for nodes, modes, basis in self._runs:
                out[modes, first : first + _ROWS] = basis.analyse(block[:, nodes], conjugate).T
        return out


def _runs(mesh: Mesh, k: float) -> list[Index]:
    """The nodes in runs that follow each other on one piece. A long stretch of crowded ones is a run of its own."""
    cuts = np.flatnonzero((np.diff(mesh.piece) != 0) | (np.diff(mesh.image[0]) != 1)) + 1
    runs = []
    for piece in np.split(np.arange(len(mesh)), cuts):
        nodes = piece
        crowded = k * mesh.weight[nodes] < _CROWDED_PHASE
        stretches = np.flatnonzero(np.diff(crowded, prepend=False, append=False)).reshape(-1, 2)
        for cut in stretches[stretches[:, 1] - stretches[:, 0] >= _CROWDED_NODES].ravel() + nodes[0]:
            before = cut - nodes[0]
            if min(before, len(nodes) - before) > 2 * _LEEWAY:
                lengths = range(before - _LEEWAY, before + _LEEWAY)
                before = min(lengths, key=lambda n: _transform_cost(n) + _transform_cost(len(nodes) - n))
                runs.append(nodes[:before])
                nodes = nodes[before:]
        runs.append(nodes)
    return runs


def _transform_cost(length: int) -> int:
    """The operations of a fast Fourier transform: its length times the sum of that length's prime factors."""
    rest, total = length, 0
    for factor in range(2, length + 1):
        while rest % factor == 0:
            rest, total = rest // factor, total + factor
    return length * total


def _plane_waves(mesh: Mesh, k: float) -> Complex:
    """(directions, n): charges that vary as plane waves of the class do along the wall, each of norm about 1."""
    scale = mesh.weight / np.linalg.norm(mesh.weight) / np.sqrt(mesh.symmetry.order)
    return np.asarray(mesh.symmetry.characters.conj() @ _waves_at_images(mesh.shared, k) * scale)


@lru_cache(maxsize=2)
def _waves_at_images(mesh: Mesh, k: float) -> Complex:
    """(directions, images, n)."""
    directions = np.exp(1j * np.pi * (3 - np.sqrt(5)) * np.arange(1, _DIRECTIONS + 1))  # no symmetry relates any two
    return np.asarray(np.exp(1j * k * (directions.conj()[:, None, None] * mesh.symmetry.images(mesh.z)).real))


def _enough(mesh: Mesh, run: Index, k: float, digits: float, trials: Complex, spare: bool) -> _Basis:
    """The modes for a run of nodes, as few as hold the `trials` (directions, len(run)). A rippled wall needs more."""
    # The wave with number m turns by pi m / len(run) from node to node, and a state by at most k weight.
    at_k = len(run) * k * mesh.weight[run].max() / np.pi
    margin = max(_BEYOND_K * at_k + _AIRY_LENGTHS * np.cbrt(at_k), _CROWDED_SHARE * len(run)) + 1 - at_k
    functions = round(_END_FUNCTIONS * digits)
    while True:  # at the latest it ends with the nodes themselves
        basis = _basis(mesh, run[0], run[-1], int(at_k + margin), at_k, functions)
        lost = trials - basis.synthesise(basis.analyse(trials, conjugate=True))
        if np.linalg.norm(lost) / np.sqrt(len(trials)) < 10 ** -(digits / 2 + _SPARE_DIGITS):
            break
        margin = max(_GROWTH * margin, 1)
    return _basis(mesh, run[0], run[-1], int(at_k + _SPARE_MARGIN * (margin + 1)), at_k, functions) if spare else basis


def _basis(mesh: Mesh, first: int, last: int, waves: int, at_k: float, functions: int) -> _Basis:
    """So many `waves` for the nodes from `first` to `last`, and so many end `functions` beyond `at_k`."""
    count, piece = last - first + 1, mesh.piece[first]
    # How the charges go on beyond each end: `beyond[end]` are the factors of the first and of the last node's charge.
    start, stop = mesh.offsets[piece : piece + 2]
    neighbours = mesh.image[0, [first, last]] + [-1, 1]
    unit = np.zeros((len(mesh), 2))
    unit[first, 0] = unit[last, 1] = 1
    beyond = mesh.unfold(unit)[start + (neighbours - start) % (stop - start)]
    if mesh.densities[piece].period != 1:
        beyond[(neighbours < start) | (neighbours >= stop)] = 0
    free = ~beyond.any(axis=1)  # at a joint or another run; end functions make up for taking the charges as even there
    beyond[free] = np.eye(2)[free]

    if waves + functions * free.sum() + 2 >= count:
        return _Nodes(count)
    if beyond.diagonal().all():
        parities = int(np.sign(beyond[0, 0].real)), int(np.sign(beyond[1, 1].real))
        return _Cosines(parities, waves, _end_functions(np.arange(waves, count), at_k, free, functions))
    if beyond[1, 0] and beyond[0, 1]:  # the charges come back, times a character
        return _Exponentials(np.exp(1j * np.angle(beyond[1, 0]) * np.arange(count) / count), waves // 2 + 1)
    return _Nodes(count)


def _end_functions(numbers: Index, at_k: float, free: NDArray[np.bool_], functions: int) -> Real:
    """Orthonormal columns over the higher waves with these `numbers`: so many `functions` for each `free` end.

    Waves that glide along the wall make the coefficients singular at the number `at_k`, so the logarithm starts there.
    """
    x = np.log(numbers - min(at_k, numbers[0] - 1))
    polynomials = legendre.legvander(2 * (x - x[0]) / (x[-1] - x[0]) - 1, functions - 1)
    columns = [polynomials * sign ** numbers[:, None] for sign in np.array([1, -1])[free]]
    return np.linalg.qr(np.hstack(columns))[0] if columns else np.zeros((len(numbers), 0))
