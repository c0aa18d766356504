"""Takes charges on a mesh to the panels that a `State` keeps."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from qcore._arrays import Real
from qcore.billiards._geometry._isometries import PieceImage
from qcore.billiards._states._panels import ANALYSIS, NODES, PER_WIGGLE, PHASE, with_imaginary

from ._nodes import Mesh

#: A panel at a joint is cut at this share of its length: the rest is then far enough from the singularity.
_CUT = 1 / 6
#: No panel is shorter than this in t, which has sixteen digits near 1.
_SHORTEST = 1e-11
#: The last terms of a panel's series, whose size tells what it misses.
_TAIL = 3
#: A state is positive at its first datum above this share of the largest, which rounding cannot flip.
_CLEARLY_NONZERO = 0.3


def _values(mesh: Mesh, i: int, whole: NDArray[Any], t: Real) -> NDArray[Any]:
    """What a panel of piece i holds at `t` (panels, nodes), psi or u |dz/dt|, from data on the `whole` wall."""
    density, charges = mesh.densities[i], whole[mesh.offsets[i] : mesh.offsets[i + 1]]
    count, total = len(charges), density.total
    fraction, rate = density.count(t.ravel()) / total - mesh.phase[i], density(t.ravel()) / total
    if i in mesh.table.neumann:
        return mesh.psi_on(i, fraction, whole).reshape(*t.shape, -1)
    parts = np.ascontiguousarray(charges).view(float)  # a complex column is two real ones
    if density.period == 1:
        terms, numbers, (repeats, character) = fft.rfft(parts, axis=0)[:-1], np.arange(count // 2), mesh.repeats(i)
        terms[0] /= 2
        # The parts hold only the waves that gain the class's character, or its conjugate, from one repeat to the next.
        twist = round(repeats * np.angle(character) / (2 * np.pi))
        held = np.isin(numbers % repeats, [twist % repeats, -twist % repeats])
        terms, waves = terms[held], np.exp(2j * np.pi * np.outer(fraction - 0.5 / count, numbers[held]))
    else:
        terms = fft.dct(parts, axis=0) / 2
        terms[0] /= 2
        waves = np.cos(np.pi * np.outer(fraction, np.arange(count)))
    return np.asarray(2 * rate[:, None] * (waves @ terms).real).view(whole.dtype).reshape(*t.shape, -1)


def _piece_panels(
    mesh: Mesh, i: int, whole: NDArray[Any], k: float, accuracy: float, to: PieceImage
) -> tuple[Real, NDArray[Any]]:
    """Ends (panels, 2) and values (panels, nodes, m) of piece i, cut until none changes psi by `accuracy`.

    The parameter is that of its image `to`.
    """
    piece, density = mesh.table.pieces[i], mesh.densities[i]
    count = k * piece.length / PHASE + PER_WIGGLE * piece.wiggles
    edges = np.linspace(0.0, 1.0, 2 * int(count / 2) + 3)
    todo, ends, values = np.column_stack([edges[:-1], edges[1:]]), [], []
    while len(todo):
        start, stop = todo.T
        t = start[:, None] + (stop - start)[:, None] * (NODES + 1) / 2
        found = _values(mesh, i, whole, to.sense * (t - to.shift) % 1)
        # An error of psi shows in full next to the wall, and one of u as the charge that it amounts to.
        missed = np.abs(ANALYSIS[-_TAIL:] @ found).max(axis=(1, 2)) * (1 if i in mesh.table.neumann else stop - start)
        done = (missed < accuracy) | (stop - start < _SHORTEST / _CUT)
        ends.append(todo[done])
        values.append(found[done])
        start, stop = todo[~done].T
        share = np.where(start == 0, _CUT, np.where(stop == 1, 1 - _CUT, 0.5)) if density.period == 2 else 0.5
        middle = start + share * (stop - start)
        todo = np.concatenate([np.column_stack([start, middle]), np.column_stack([middle, stop])])
    return np.concatenate(ends), np.concatenate(values)


def to_panels(mesh: Mesh, data: NDArray[Any], k: float, accuracy: float) -> Real:
    """(m, panels, 3 + nodes) on the whole wall, for data (n, m) of states normalised on the reduced table.

    The wave functions change by less than `accuracy` times their typical size.
    """
    table, symmetry = mesh.table, mesh.symmetry
    whole = mesh.unfold(data) / np.sqrt(symmetry.order)
    first_large = (np.abs(whole) > _CLEARLY_NONZERO * np.abs(whole).max(axis=0)).argmax(axis=0)
    whole *= np.abs(first := whole[first_large, np.arange(whole.shape[1])]) / first
    found: dict[int, tuple[Real, NDArray[Any]]] = {}
    for g, character in zip(symmetry.elements, symmetry.characters, strict=True):
        for i in mesh.densities:
            if (image := g.images[i]).piece in found:
                continue
            if image.piece == i or image.shift % 1:  # with a shift, a panel of i could lie across the image's start
                ends, values = _piece_panels(mesh, i, whole, k, accuracy / table.area**0.5, image)
            else:
                ends, values = image.intervals(found[i][0]), found[i][1][:, :: image.sense]
            found[image.piece] = ends, character * values
    rows = []
    for i, (ends, values) in sorted(found.items()):
        places = np.broadcast_to(
            np.column_stack([np.full(len(ends), i), ends])[..., None], (len(ends), 3, len(whole.T))
        )
        rows.append(np.concatenate([places, values], axis=1)[np.argsort(ends[:, 0])])
    return with_imaginary(np.concatenate(rows).transpose(2, 0, 1))
