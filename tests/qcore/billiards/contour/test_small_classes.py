"""The short cuts of a small class: its series, its written-out modes, and two windows in one attempt."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import special

from qcore import billiards as b
from qcore.billiards._contour import _effort, _singular_values
from qcore.billiards._contour._chebyshev import ChebyshevGrid
from qcore.billiards._contour._mesh._nodes import Mesh
from qcore.billiards._contour._mesh._resample import resample_closed
from qcore.billiards._contour._mesh._resolution import node_densities
from qcore.billiards._contour._operators._operator import Operator
from qcore.billiards._contour._operators._series import SeriesOperator
from qcore.billiards._contour._reduced import _find
from qcore.billiards._contour._reduced._dense import DenseModes
from qcore.billiards._contour._reduced._modes import Modes
from qcore.billiards._contour._windows import narrow_edges
from qcore.billiards._geometry._classes import class_of

FLOWER = b.polar([1, 0, 0, 0, 0, 0, 0.1]).with_options(group="D6")
DISC = b.polar([1]).with_options(group="D6")
#: Convex or not, real or complex, smooth, with corners, a hole or a cusp.
CLASSES = [
    (FLOWER, "m2"),
    (FLOWER, "m3-odd"),
    (b.regular_polygon(5), "m1"),
    (b.sinai(0.5).with_options(group="C4"), "m1"),
    (b.cardioid(), "odd"),
]


def mesh_of(table, symmetry, k, digits=5):
    chosen = class_of(table, symmetry)
    return Mesh.build(table, chosen, node_densities(table, chosen, k, digits))


def disc_levels(rotations, symmetry, start, stop):
    """Those of the angular momenta in a class. A mirror pairs l with -l."""
    m, top = int(symmetry[1:].split("-")[0]), int(stop**0.5)
    lowest = 0 if symmetry.endswith("even") else 1 if symmetry.endswith("odd") else -top
    zeros = [special.jn_zeros(abs(n), top // 3 + 1) for n in range(lowest, top) if n % rotations == m]
    energy = np.sort(np.concatenate(zeros)) ** 2
    return energy[(energy >= start) & (energy < stop)]


@pytest.mark.parametrize(("table", "symmetry"), CLASSES)
@pytest.mark.parametrize("width", [1e-3, 3.0])
def test_the_series_gives_the_operators_that_are_filled_point_by_point(table, symmetry, width):
    mesh, grid = mesh_of(table, symmetry, 25), ChebyshevGrid(22, 22 + width, 24)
    series, plain = SeriesOperator(mesh), Operator(mesh)
    matrices = np.array([plain.matrix(k) for k in grid.points])
    for digits, dtype, error in [(5, np.complex64, 1e-5), (12, np.complex128, 1e-11)]:
        assert np.abs(list(series.matrices(grid, digits, dtype)) - matrices).max() < error * np.abs(matrices).max()
    charges = np.random.default_rng(0).standard_normal((len(mesh), 3)) * mesh.symmetry.characters[-1]
    charges = np.asfortranarray(charges * mesh.weight[:, None])
    potentials = [plain.potential(k, charges) for k in grid.points]
    np.testing.assert_allclose(list(series.potentials(grid, charges)), potentials, rtol=0, atol=1e-13)


@pytest.mark.parametrize(("table", "symmetry"), CLASSES[:3])
def test_the_written_out_modes_span_the_same_space_and_project_as_a_matrix_would(table, symmetry):
    mesh = mesh_of(table, symmetry, 120)
    modes, root_weight = Modes(mesh, 120, 5), np.sqrt(mesh.weight)[:, None]
    dense = DenseModes(modes)
    basis, other = (root_weight * one.lift(np.eye(modes.size, dtype=complex)) for one in (dense, modes))
    assert dense.size < len(mesh)
    np.testing.assert_allclose(basis.conj().T @ basis, np.eye(dense.size), rtol=0, atol=1e-13)
    np.testing.assert_allclose(basis @ basis.conj().T, other @ other.conj().T, rtol=0, atol=1e-13)
    on_charges = np.random.default_rng(0).standard_normal((len(mesh), 2 * len(mesh))).view(complex)
    projected = dense.project(on_charges / root_weight * root_weight.T, complex)
    np.testing.assert_allclose(projected, basis.conj().T @ on_charges @ basis, rtol=0, atol=1e-12)


@pytest.mark.parametrize(("repeats", "m"), [(1, 0), (2, 1), (3, 1), (6, 3), (6, 5)])
def test_waves_round_a_closed_piece_are_interpolated_exactly(repeats, m):
    numbers = np.array([n for n in range(-29, 30) if n % repeats == m])
    before, after = (np.exp(2j * np.pi * np.outer(np.arange(n) + 0.5, numbers) / n) for n in (60, 84))
    found = resample_closed(before, 84, np.arange(84), repeats, np.exp(2j * np.pi * m / repeats))
    np.testing.assert_allclose(found, after, rtol=0, atol=1e-12)


def test_one_attempt_a_class_finds_the_levels_of_two_windows(attempts):
    ends = b.window_edges(DISC, "none", 80**2, 100**2)[:2]
    assert len(narrow_edges(DISC, *ends)) == 3
    window = b.solve_window(DISC, "none", *ends)
    assert [effort.small for effort, _ in attempts] == [True] * 6
    exact = b.circle_levels(window.reach_stop)
    exact = exact[exact >= window.reach_start]
    assert window.complete and window.accurate and len(window.energy) == len(exact) > 100
    assert np.all(np.abs(window.energy - exact) <= window.error)


def test_a_degenerate_level_on_the_seam_of_an_attempt_is_found_as_often_as_it_occurs(attempts):
    square, level = b.rectangle(np.pi, np.pi), 4 * 1105  # 1105 is a sum of two squares in eight ways
    start, stop = (np.sqrt(level) + np.array([-0.7, 0.7])) ** 2
    np.testing.assert_allclose(narrow_edges(square, start, stop), [start, level, stop])
    found = b.levels(square, "odd-odd", start, stop)
    exact = b.rectangle_levels(np.pi, np.pi, stop, "odd-odd")
    assert len(attempts) == 1 and np.count_nonzero(np.abs(found.energy - level) < 1e-3) == 8
    np.testing.assert_allclose(found.energy, exact[exact >= start], rtol=1e-10)


def test_a_level_with_more_states_than_probes_is_repaired(attempts, monkeypatch):
    monkeypatch.setattr(_effort.Effort, "blocks", lambda self, levels: 1 if self.repairs else self.columns(levels) // 3)
    found = b.levels(b.rectangle(np.pi, np.pi), "odd-odd", 4415, 4425)
    assert [made.window.complete for _, made in attempts] == [False, True]
    np.testing.assert_allclose(found.energy, [4420] * 8, rtol=1e-10)


def test_halves_that_contradict_each_other_are_repaired(attempts, monkeypatch):
    level = special.jn_zeros(1, 26)[-1]
    calls, find_roots = [], _find.find_roots

    def moved_at_first(*arguments):
        calls.append(find_roots(*arguments))
        return replace(calls[0], k=calls[0].k + 0.01) if len(calls) == 1 else calls[-1]

    monkeypatch.setattr(_find, "find_roots", moved_at_first)
    ends = (level - 1.5) ** 2, (level + 1.5) ** 2
    found = b.levels(DISC, "m1", *ends)
    assert [made.roots.complete for _, made in attempts] == [False, True]
    np.testing.assert_allclose(found.energy, disc_levels(6, "m1", *ends), rtol=1e-9)


def test_curves_take_a_joined_window_in_its_halves(attempts):
    start, stop = b.window_edges(FLOWER, "m0-odd", 80**2, 100**2)[:2]
    middle, scan = narrow_edges(FLOWER, start, stop)[1], np.linspace(start + 1, stop - 1, 6)
    whole = b.solve_window(FLOWER, "m0-odd", start, stop, scan_energy=scan)
    assert [effort.reduced for effort, _ in attempts] == [False, False]
    upper = b.solve_window(FLOWER, "m0-odd", middle, stop, scan_energy=scan[3:])
    np.testing.assert_allclose(whole.singular_value[3:], upper.singular_value, rtol=1e-9)
    alone = b.solve_window(FLOWER, "m0-odd", start, stop)
    assert np.all(np.abs(whole.energy - alone.energy) <= whole.error + alone.error)


@pytest.mark.parametrize(("table", "symmetry"), [(FLOWER, "m0-odd"), (b.regular_polygon(6), "m2")])
def test_dense_curves_match_a_full_svd(table, symmetry):
    k = np.linspace(160, 160.4, 200)
    assert len(k) > 3 * _singular_values._DENSE
    curves = b.solve_window(table, symmetry, 160**2, 160.4**2, scan_energy=k**2).singular_value
    mesh = mesh_of(table, symmetry, 160.4, digits=6)
    exact = _singular_values.full_singular_values(Operator(mesh), k[3::10])
    np.testing.assert_allclose(curves[3::10], exact, rtol=0, atol=1e-4)


@pytest.mark.parametrize(("ripple", "channels", "samples"), [(0.1, 26, 30), (0.1, 26, 240), (0.2, 43, 50)])
def test_the_curves_of_a_table_that_is_not_convex_match_a_full_svd_up_to_their_tops(ripple, channels, samples):
    table = b.polar([1, 0, 0, 0, 0, 0, ripple]).with_options(group="D6")
    k = 6 * np.pi * channels / table.length + np.linspace(0, 1.5, samples)
    curves = b.solve_window(table, "m1", k[0] ** 2, k[-1] ** 2, scan_energy=k**2).singular_value
    exact = _singular_values.full_singular_values(Operator(mesh_of(table, "m1", k[-1], digits=6)), k[:: samples // 30])
    np.testing.assert_allclose(curves[:: samples // 30], exact, rtol=0, atol=5e-4)


@pytest.mark.parametrize(("symmetry", "number"), [("m1", 7), ("m2", -58), ("m3-even", 33)])
def test_states_from_the_series_are_bessel_functions(symmetry, number, attempts):
    k = next(zero for zero in special.jn_zeros(abs(number), 30) if zero > 80)
    (state,) = b.levels(DISC, symmetry, k**2 - 0.1, k**2 + 0.2, states=True).states
    assert [effort.series for effort, _ in attempts] == [True]
    z = np.linspace(0.3, 1, 50) * np.exp(1j * np.arange(50))
    exact = special.jv(number, k * abs(z)) * (z / abs(z)) ** number / special.jv(number + 1, k) / np.sqrt(np.pi)
    exact, found = exact if state.is_complex else np.sqrt(2) * exact.real, state.psi(z.real, z.imag)
    overlap = np.vdot(exact, found)
    np.testing.assert_allclose(found, exact * overlap / abs(overlap), rtol=0, atol=1e-6)


def test_a_window_does_not_depend_on_what_was_solved_before():
    fresh, ends = b.polar([1, 0, 0, 0.07]).with_options(group="D3"), (80**2, 81**2)
    first = b.solve_window(fresh, "m0-odd", *ends).energy
    for symmetry, k in [("m0-even", 80), ("m1", 80), ("m0-odd", 79), ("m0-even", 80)]:
        b.solve_window(fresh, symmetry, k**2, (k + 1) ** 2)
    np.testing.assert_allclose(b.solve_window(fresh, "m0-odd", *ends).energy, first, rtol=1e-13)


@pytest.mark.slow
@pytest.mark.parametrize("tolerance", [1e-3, 1e-6, 1e-9])
def test_random_classes_of_discs_are_within_their_errors(tolerance):
    random = np.random.default_rng(0)
    for group in ("C3", "D3", "C4", "D5", "D6", "C7", "D12", "D30"):
        radius = 10 ** random.uniform(-12, 12)
        disc = b.polar([radius]).with_options(group=group)
        symmetry, k = str(random.choice(disc.classes)), random.uniform(76, 150)
        start, stop = k**2, (k + random.uniform(1, 7)) ** 2
        found = b.levels(disc, symmetry, start / radius**2, stop / radius**2, tolerance)
        exact = disc_levels(int(group[1:]), symmetry, start, stop) / radius**2
        assert len(found.energy) == len(exact) and np.all(np.abs(found.energy - exact) <= found.error)
