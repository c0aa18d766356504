"""The levels of one symmetry class in one window: search, check, and repair until the checks hold."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ._band import Band
from ._curves import singular_values
from ._mesh import Mesh, layouts
from ._operator import Operator
from ._pieces import Real
from ._plan import lowest_k
from ._polish import polish
from ._roots import Roots, find_roots
from ._stitch import Window, stitch
from ._table import Table, characters
from ._weyl import mean_spacing

#: Nodes of the meshes that search, polish and check, relative to what the layouts ask for.
_MESHES = (1.0, 1.25, 1.55)
#: Roots with |Im k| times the diameter above this are resonances of the outside, which lie beyond about 0.5.
_OFF_AXIS = 0.05
#: On the wall, psi of a false root is of the order of u / k. True ones stay below `_TRUE`, and between is doubt.
_TRUE, _FALSE = 3e-3, 0.1
#: Each repair adds digits and nodes; these are the numbers of bands into which it splits the window.
_SPLITS = (1, 1, 2, 2, 4)
#: A repair stops short of a matrix larger than this (3 GB), unless the waves alone ask for one.
_MOST_NODES = 5000


@dataclass(frozen=True)
class _Attempt:
    window: Window
    operator: Operator
    roots: Roots


def _search_band(operators: list[Operator], low: float, high: float, digits: float, effort: int) -> _Attempt:
    """One pass over the wave numbers from `low` to `high`."""
    coarse = operators[0]
    table = coarse.mesh.table
    step = 4 * np.pi * len(coarse.signs) / table.area
    spacing = step / (low + high)
    margin = min(spacing, 0.05 * (high - low)) + 1e-3 * spacing
    pad = 1.2 * margin + 0.01 * (high - low)
    # However narrow the window, the band spans a few spacings: a thin one would have nothing but rounding to go on.
    pad = max(pad, min(spacing, 0.01 * low, 0.1 / table._diameter))
    band = Band(low - pad, high + pad, int(9 + 1.5 * digits) + 2 * effort)
    probes = int((1.5 + 0.5 * effort) * (2 * band.half / spacing + 8))
    roots = find_roots(coarse.matrix, len(coarse.mesh), band, probes, seed=effort)
    near = (np.abs(band.x(roots.k.real)) < 1) & (roots.k.imag * table._diameter > -_OFF_AXIS)
    found = polish(roots.k[near], roots.vectors[:, near], operators, replace(band, count=band.count - 2), spacing)
    reached = np.abs(found.k - (low + high) / 2) < (high - low) / 2 + margin
    true = reached & (found.residual < _FALSE)
    k, shift = found.k[true], found.error[true]
    # The two values of a level can agree by chance, so no error is put below the typical one.
    error = 2 * k * (np.maximum(shift, np.sqrt(np.mean(shift**2)) / 2 if len(k) else 0) + 2e-15 * k)
    # A root on the real axis that the single layer does not confirm may be a level that the mesh has spoilt.
    doubtful = (found.residual > _TRUE) & ((found.residual < _FALSE) | (np.abs(roots.k[near].imag) < 0.01 * spacing))
    order = np.argsort(k)
    ends = np.square([low, high, low - margin, high + margin])
    window = Window(*ends.tolist(), k[order] ** 2, error[order], roots.complete and not doubtful.any(), False)  # type: ignore[call-arg]
    return _Attempt(window, coarse, roots)


def join(windows: list[Window]) -> Window:
    """Adjacent windows as one, which keeps the outer reach."""
    first, last = windows[0], windows[-1]
    inner = list(windows)
    inner[0] = replace(inner[0], start=-np.inf)
    inner[-1] = replace(inner[-1], stop=np.inf)
    spectrum = stitch(inner)
    curves = [w.singular_value for w in windows if w.singular_value is not None]
    return replace(
        first,
        stop=last.stop,
        reach_stop=last.reach_stop,
        energy=spectrum.energy,
        error=spectrum.error,
        complete=spectrum.complete,
        accurate=spectrum.accurate,
        singular_value=np.concatenate(curves) if curves else None,
    )


def _compare(window: Window, earlier: Window) -> Window:
    """Lower the errors to the change since an earlier, coarser attempt, which is the sharper estimate at corners."""
    inside = [w.energy[(w.energy > window.reach_start) & (w.energy < window.reach_stop)] for w in (window, earlier)]
    if len(inside[1]) != len(window.energy) or not len(window.energy):
        return window
    change = np.abs(window.energy - inside[1])
    change = 2 * np.maximum(change, np.sqrt(np.mean(change**2))) + 4e-15 * window.energy
    return replace(window, error=np.minimum(window.error, change))


def search(
    table: Table, symmetry: str, start: float, stop: float, tolerance: float, scan_energy: Real | None
) -> Window:
    """The window from `start` to `stop`, which is no wider than `window_width`, for a class with all mirrors used."""
    signs, step = characters(table, symmetry), mean_spacing(table, symmetry)
    low = max(np.sqrt(start), lowest_k(table))
    high = max(np.sqrt(stop), 1.001 * low if low > np.sqrt(start) else low)
    digits = float(np.clip(-np.log10(tolerance), 4, 13))
    best: Window | None = None
    for effort, splits in enumerate(_SPLITS):
        plans, factor = layouts(table, signs, high, digits), 1 + 0.15 * effort
        operators = [Operator(Mesh.build(table, plans, factor * share), signs) for share in _MESHES]
        if effort and len(operators[0].mesh) > max(_MOST_NODES, high * table.length / len(signs)):
            break
        parts = [_search_band(operators, a, b, digits, effort) for a, b in pairwise(np.linspace(low, high, splits + 1))]
        window = join([part.window for part in parts])
        if best is None:
            first = parts[0]
        elif best.complete and window.complete:
            window = _compare(window, best)
        worst = window.error.max(initial=0.0) / step
        window = replace(window, accurate=bool(worst <= tolerance))
        if best is not None and best.complete and not (window.complete and worst < best.error.max() / step):
            if effort > 2:
                break  # rounding has taken over
        else:
            best = window
        if best.complete and best.accurate:
            break
        digits = min(digits + 1, 13)
    assert best is not None
    curves = None
    if scan_energy is not None:
        curves = singular_values(first.operator, np.sqrt(scan_energy), first.roots, step / (low + high))
    below = best.reach_start if low == np.sqrt(start) else min(start, 0.0) - step  # no level lies below `lowest_k`
    return replace(best, start=start, stop=stop, reach_start=below, singular_value=curves)
