"""The search on the reduced matrix against its plain twin, the search on the full one."""

from itertools import pairwise

import numpy as np
import pytest
from scipy import optimize, special

from qcore import billiards as b
from qcore.billiards._contour import _effort
from qcore.billiards._contour._mesh._nodes import Mesh
from qcore.billiards._contour._mesh._resolution import node_densities
from qcore.billiards._contour._reduced import _modes
from qcore.billiards._contour._windows import narrow_edges
from qcore.billiards._geometry._classes import class_of

slow = pytest.mark.slow
TREFOIL = b.polar([1, 0, 0, 0.1, 0, 0, 0.02], [0, 0, 0, 0, 0, 0, 0.02])
#: Between them they have every kind of end: a joint, an even and an odd mirror, none, a rotation, and a crowded run.
CLASSES = [
    (b.stadium(1.0), "odd-even"),
    (b.ellipse(1, 1.5), "even-odd"),
    pytest.param(b.limacon(0.6), "odd", marks=slow),
    pytest.param(b.sinai(0.5), "even-even", marks=slow),
    pytest.param(TREFOIL, "none", marks=slow),
    (TREFOIL.with_options(group="C3"), "m1"),
    pytest.param(b.cardioid(), "even", marks=slow),
]


def with_channels(table, symmetry, channels):
    """The wave number at which the wall of the class is so many half wavelengths long."""
    return np.pi * channels * class_of(table, symmetry).order / table.length


@pytest.mark.parametrize(("table", "symmetry"), CLASSES)
def test_the_modes_are_orthonormal_and_project_as_a_matrix_would(table, symmetry):
    chosen, k = class_of(table, symmetry), with_channels(table, symmetry, 60)
    mesh = Mesh.build(table, chosen, node_densities(table, chosen, k, 5))
    modes, root_weight = _modes.Modes(mesh, k, 5), np.sqrt(mesh.weight)[:, None]
    basis = root_weight * modes.lift(np.eye(modes.size, dtype=complex))
    assert modes.size < 0.9 * len(mesh)
    np.testing.assert_allclose(basis.conj().T @ basis, np.eye(modes.size), rtol=0, atol=1e-13)
    on_charges = np.random.default_rng(0).standard_normal((len(mesh), 2 * len(mesh))).view(complex)
    projected = modes.project(on_charges / root_weight * root_weight.T, complex)
    np.testing.assert_allclose(projected, basis.conj().T @ on_charges @ basis, rtol=0, atol=1e-12)


@pytest.mark.parametrize(("table", "symmetry"), CLASSES)
@pytest.mark.parametrize("small_channels", [0, pytest.param(np.inf, marks=slow)])
def test_both_searches_find_the_same_levels(table, symmetry, small_channels, attempts, always_reduced, monkeypatch):
    monkeypatch.setattr(_effort, "_SMALL_CHANNELS", small_channels)
    k = with_channels(table, symmetry, 101)
    ends = narrow_edges(table, k**2, 4 * k**2)[:2]
    reduced = b.solve_window(table, symmetry, *ends)
    monkeypatch.setattr(_effort, "_LEAST_CHANNELS", np.inf)
    full = b.solve_window(table, symmetry, *ends)
    assert [effort.reduced for effort, _ in attempts] == [True, False]
    assert reduced.complete and reduced.accurate and len(reduced.energy) == len(full.energy) > 20
    assert np.all(np.abs(reduced.energy - full.energy) <= reduced.error + full.error)


@pytest.mark.parametrize(("radius", "k", "group"), [(0.23, 76.5, None), pytest.param(0.37, 77.2, "C2", marks=slow)])
def test_a_repair_does_not_hide_the_error_of_the_modes_by_repeating_it(radius, k, group):
    def cross(x, m):
        return special.jv(m, x) * special.yv(m, radius * x) - special.jv(m, radius * x) * special.yv(m, x)

    ends, exact = np.array([k, k + (3.5 if group else 1)]), []
    for m in range(int(ends[1])):  # the zeros of one m lie more than pi apart
        for a, c in pairwise(np.linspace(*ends, 3)):
            if cross(a, m) * cross(c, m) < 0:
                exact += [optimize.brentq(cross, a, c, (m,), xtol=1e-14) ** 2] * (2 if m else 1)
    found = b.levels(b.Table(b.Circle((0, 0), 1), [b.Circle((0, 0), radius)], group=group), "none", *ends**2)
    assert len(found.energy) == len(exact) and np.all(np.abs(found.energy - np.sort(exact)) <= 3 * found.error)


def assert_a_window_of_the_disc_is_exact():
    window = b.solve_window(b.circle(), "odd-even", 80**2, 81.5**2)
    exact = b.circle_levels(window.reach_stop, symmetry="odd-even")
    assert window.complete and window.accurate
    np.testing.assert_allclose(window.energy, exact[exact >= window.reach_start], rtol=1e-9)


def test_modes_are_added_until_no_state_can_be_lost(attempts, always_reduced, monkeypatch):
    monkeypatch.setattr(_modes, "_BEYOND_K", 0.3)  # on the disc this alone would drop the whispering states unnoticed
    assert_a_window_of_the_disc_is_exact()
    assert [effort.reduced for effort, _ in attempts] == [True]


def test_a_reduced_search_that_misses_levels_is_noticed_and_falls_back(attempts, always_reduced, monkeypatch):
    columns = _effort.Effort.columns
    monkeypatch.setattr(_effort.Effort, "columns", lambda self, levels: 8 if self.reduced else columns(self, levels))
    assert_a_window_of_the_disc_is_exact()
    outcomes = [(effort.reduced, made.roots.complete) for effort, made in attempts]
    assert outcomes == [(True, False), (True, False), (False, True)]
