"""An estimate of the time and memory of a window, from the sizes that its first attempt will have.

It loads neither SciPy nor numba, and takes microseconds a window once a table has been measured.
"""

from functools import lru_cache
from itertools import pairwise
from math import floor, log, pi, sqrt

from qcore._cost import Cost
from qcore.billiards._contour._corners._choice import TRIALS, many_corners, matrix_points, single_layer_points
from qcore.billiards._contour._corners._limit import corner_nodes
from qcore.billiards._contour._mesh._resolution import graded_nodes, node_densities
from qcore.billiards._geometry._classes import class_of, classes_in
from qcore.billiards._geometry._table import Table, geometry
from qcore.billiards._spectrum._solver import Problem

from ._effort import STATE_NODES, Effort, efforts
from ._windows import COMPLEX_BYTES, VECTORS, VECTORS_WITH_CURVES, absorbs, lowest_k, narrow_edges

#: Nodes for each radian of phase along the wall (just over 4 to a wavelength), and the share of those kept as modes.
_NODES_PER_RADIAN, _MODES_OF_WAVES = 0.65, 0.55
#: The share of its other nodes that a table with a notch keeps as modes.
_MODES_OF_NOTCH = 0.25
#: A convex table has no neck if its length^2 / area is below this, as for a rectangle of 13 to 1. Its bends take so
#: many nodes for each digit.
_STOUT, _BEND_NODES = 60, 6
#: Other tables are measured at wave numbers in this ratio, from so many radians along the wall on.
_RUNG, _LOWEST_PHASE = 4.0, 50.0
#: Levels that a window finds beyond its ends.
_LEVELS_BEYOND = 3

#: Seconds on one core, for an operation of LAPACK or BLAS, and for the cube of the columns of the moments.
_OPERATION, _EIGENPROBLEM = 1 / 28e9, 6e-9
#: For a pair of nodes and an image, in A, in A with its single layer, and in T; and to project an entry of A.
_DOUBLE_LAYER, _BOTH_LAYERS, _SINGLE_LAYER, _PROJECTION = 15e-9, 22e-9, 10e-9, 25e-9
#: For an attempt however small, and for each piece of its meshes.
_ATTEMPT, _PIECE = 0.01, 0.008
#: The samples of a reduced matrix.
_SAMPLES = 9
#: Seconds and bytes of the series of a small class: for each chord, and for each pair of nodes.
_CHORD_SECONDS, _PAIR_SECONDS, _CHORD_BYTES, _PAIR_BYTES = 120e-9, 500e-9, 250, 800
#: For the curves, each per level: small eigenproblems; and the factorisations per n^3, the solves per n^2 and the fills
#: per n^2 and image at the anchors. Their Chebyshev grid costs as much as `_CURVE_GRID_LEVELS` more levels.
_CURVE_SECONDS, _CURVE_LU_SECONDS, _CURVE_SOLVE_SECONDS, _CURVE_FILL_SECONDS = 3e-4, 2e-11, 1e-8, 1e-9
_CURVE_GRID_LEVELS = 20
#: With Neumann pieces, time and matrices are this many times as large. States make the time that much longer.
_NEUMANN_COST, _STATES_COST = 3, 1.3
#: Beyond so many digits, a re-entrant corner makes a window take about this many times its first attempt.
_CORNER_DIGITS, _CORNER_REPAIRS = 7.5, 3
#: Bytes of a process with SciPy and numba, and of the matrices held at once, per n^2.
_PROCESS_BYTES, _MATRIX_BYTES = 250e6, 40
#: With many corners: the bytes per n^2, the responses per root of n, and the least ratio of the ends of a grid.
_COMPRESSED_BYTES, _RESPONSES, _THINNEST = 24, 6, 1.02
#: With their curves: the responses per root of n, the usual samples to a level, and the seconds of an SVD per size^3.
_CURVE_RESPONSES, _CURVE_SAMPLES, _SVD = 8, 5, 8e-10


def window_cost(
    table: Table, symmetry: str, start: float, stop: float, tolerance: float = 1e-6, curves: bool = False
) -> Cost:
    """An estimate of the time and the peak memory that `solve_window` takes.

    Parameters
    ----------
    table, symmetry, start, stop, tolerance
        As for `solve_window`.
    curves : bool
        Whether it is also given a `scan_energy`.

    Returns
    -------
    Cost
        `seconds` on one core, and `memory` in bytes.

    Examples
    --------
    >>> from qcore.billiards import stadium
    >>> low, high = (window_cost(stadium(1.0), "odd-odd", k**2, (k + 1) ** 2) for k in (100, 400))
    >>> low.seconds < high.seconds
    True
    """
    return estimate(Problem(table, symmetry, start, stop, tolerance), states=False, curves=curves)


def estimate(problem: Problem, states: bool, curves: bool) -> Cost:
    """The cost of a window, whose classes are solved one after the other."""
    order, costs = class_of(problem.table, problem.symmetry).order, []
    for one in classes_in(problem.table, problem.symmetry):
        part = problem._replace(symmetry=one.name, tolerance=problem.tolerance * order / one.order)
        if not states and many_corners(part.table, sqrt(part.stop)):
            costs.append(_compressed_cost(part, curves))
        elif efforts(part, states, curves)[0].small:
            costs.append(_class_cost(part, states, curves))
        else:  # windows that were joined are solved apart
            edges = narrow_edges(part.table, part.start, part.stop).tolist()
            costs += [_class_cost(part._replace(start=a, stop=b), states, curves) for a, b in pairwise(edges)]
    return Cost(sum(cost.seconds for cost in costs), max(cost.memory for cost in costs))


def _class_cost(problem: Problem, states: bool, curves: bool) -> Cost:
    table, symmetry, start, stop, _ = problem
    images, joints = class_of(table, symmetry).order, geometry(table).joints
    effort, k = efforts(problem, states, curves)[0], sqrt(stop)
    for_waves = _NODES_PER_RADIAN * k * table.length / images
    for_shape = (_shape_nodes(table, symmetry, k, effort.digits) + states * STATE_NODES * len(table.pieces)) / images
    n = size = for_waves + for_shape
    if effort.reduced:
        size = _MODES_OF_WAVES * for_waves + for_shape * (_MODES_OF_NOTCH if any(j.notch for j in joints) else 1)
    levels = table.area / images * (stop - start) / (4 * pi) + _LEVELS_BEYOND
    phase = (k - sqrt(start)) / 2 * geometry(table).diameter
    coarse, fine, finest = (n * factor for factor in effort.refinements)
    series = effort.takes_series(n, images)
    pair, points = images * (_BOTH_LAYERS if absorbs(table) else _DOUBLE_LAYER), effort.polish_points(levels, phase)
    parts = len(narrow_edges(table, start, stop)) - 1 if effort.small else 1

    seconds = _ATTEMPT + _PIECE * len(table.pieces) / images
    seconds += parts * _search_seconds(effort, size, levels / parts)
    if series:
        seconds += (_CHORD_SECONDS * images + _PAIR_SECONDS) * fine**2 / 2
    else:
        fills = _SAMPLES if effort.reduced else effort.search_points(levels)
        seconds += fills * (pair / 2 + effort.reduced * _PROJECTION) * coarse**2
        seconds += points * fine**2 * images * _SINGLE_LAYER / 2
    seconds += finest**2 * images * _SINGLE_LAYER / 2 + (points * fine**2 + finest**2) * 2 * levels * _OPERATION
    if effort.digits > _CORNER_DIGITS and any(joint.angle > pi for joint in joints):
        seconds *= _CORNER_REPAIRS
    if curves:
        per_entry = _CURVE_LU_SECONDS * n + _CURVE_SOLVE_SECONDS + _CURVE_FILL_SECONDS * images
        seconds += _CURVE_SECONDS * levels + per_entry * n * n * (levels + _CURVE_GRID_LEVELS)

    dearer = _NEUMANN_COST if table.neumann else 1
    numbers = (VECTORS_WITH_CURVES if curves else VECTORS) * n * levels + effort.reduced * _SAMPLES * size**2
    memory = _PROCESS_BYTES + dearer * _MATRIX_BYTES * n**2 + COMPLEX_BYTES * numbers
    memory += series * (_CHORD_BYTES * images + _PAIR_BYTES) * sum(nodes**2 for nodes in {coarse, fine}) / 2
    return Cost(float(seconds * dearer * (_STATES_COST if states else 1)), int(memory))


def _compressed_cost(problem: Problem, curves: bool) -> Cost:
    """The cost of a class with many corners, which is mostly that of filling its matrices."""
    table, symmetry, start, stop, _ = problem
    images, effort = class_of(table, symmetry).order, efforts(problem, False, False)[0]
    low = max(sqrt(start), lowest_k(table))
    high = max(sqrt(stop), _THINNEST * low)
    for_waves = _NODES_PER_RADIAN * high * table.length / images
    n = for_waves + _shape_nodes(table, symmetry, high, effort.mesh_digits) / images
    n = max(n, corner_nodes(table, effort.mesh_digits))
    size = min((_CURVE_RESPONSES if curves else _RESPONSES) * sqrt(n) + for_waves, n)
    levels = table.area / images * (stop - start) / (4 * pi) + _LEVELS_BEYOND
    parts = len(narrow_edges(table, start, stop)) - 1

    samples, (_, fine, finest) = matrix_points(table, low, high, effort.digits), effort.refinements
    pair = images * (_BOTH_LAYERS if absorbs(table) else _DOUBLE_LAYER) / 2 + _PROJECTION
    entries = single_layer_points(table, low, high, effort.digits) * fine**2 + finest**2
    per_entry = (samples + TRIALS) * pair + entries * (images * _SINGLE_LAYER + 4 * levels * _OPERATION)
    seconds = _ATTEMPT + _PIECE * len(table.pieces) / images + per_entry * n**2
    interpolation = effort.search_points(levels / parts) * _PROJECTION * size**2 / 2
    seconds += parts * (interpolation + _search_seconds(effort, size, levels / parts))
    seconds += curves * _CURVE_SAMPLES * (levels * _SVD * size**3 + pair * n**2)
    memory = _PROCESS_BYTES + _COMPRESSED_BYTES * n**2 + COMPLEX_BYTES * (VECTORS * n * levels + samples * size**2)
    return Cost(float(seconds), int(memory))


def _search_seconds(effort: Effort, size: float, levels: float) -> float:
    """The time to find the roots of matrices of this `size`, once they are filled."""
    points, columns = effort.search_points(levels), min(effort.columns(levels), size)
    operations = 8 * size**2 * (size / 3 + columns / effort.blocks(levels))  # a complex LU, and the solves
    return points * operations * _OPERATION + _EIGENPROBLEM * columns**3


def _shape_nodes(table: Table, symmetry: str, k: float, digits: float) -> float:
    """The nodes that corners, bends and necks add to those of the waves, along the whole wall."""
    if table.convex and table.length**2 < _STOUT * table.area and not table.neumann:  # so that nothing need be measured
        return _BEND_NODES * digits + sum(2 * graded_nodes(joint.angle, digits) for joint in geometry(table).joints)
    place = max(log(k * table.length / _LOWEST_PHASE, _RUNG), 0)
    rung = floor(place)
    below = _measured(table, symmetry, rung, digits)
    return below + (place - rung) * (_measured(table, symmetry, rung + 1, digits) - below) if place else below


@lru_cache(maxsize=256)
def _measured(table: Table, symmetry: str, rung: int, digits: float) -> float:
    """`_shape_nodes` at one of the wave numbers at which the node densities are asked."""
    chosen, phase = class_of(table, symmetry), _LOWEST_PHASE * _RUNG**rung
    densities = node_densities(table, chosen, phase / table.length, digits)
    total = sum(density.total * len({g.images[i].piece for g in chosen.elements}) for i, density in densities.items())
    return max(total - _NODES_PER_RADIAN * phase, 0.0)
