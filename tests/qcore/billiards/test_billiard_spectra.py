"""Corners, holes and cusps against exact values, an independent method, and invariances.

Each `bound` is in mean spacings, and is the one that the table of docs/billiards.md states.
"""

import numpy as np
import pytest

from qcore import billiards as b
from qcore.billiards._contour import _search, _windows
from qcore.billiards._spectrum._solver import Problem

PI = np.pi
slow = pytest.mark.slow


def check(table, symmetry, stop, exact, tolerance=1e-6, bound=None):
    """No level missing or extra, each within the manual's bound or else the tolerance, and the estimates honest."""
    found, exact = b.levels(table, symmetry, 0, stop, tolerance), np.asarray(exact)
    exact = exact[exact < stop]
    np.testing.assert_allclose(found.energy, exact, atol=(bound or tolerance) * b.mean_spacing(table, symmetry), rtol=0)
    assert np.all(np.abs(found.energy - exact) <= (4 * found.error if bound else 10 * found.error + 1e-12 * stop))


def without_mirrors(table):
    return b.Table(table.loops[0], table.loops[1:])


@pytest.mark.parametrize(("table", "bound"), [(b.rectangle(1, 1), 2e-10), (without_mirrors(b.rectangle(1, 1)), 5e-10)])
def test_square_with_all_multiplicities(table, bound):
    check(table, "none", 4000, b.rectangle_levels(1, 1, 4000), bound=bound)


@pytest.mark.parametrize("symmetry", ["odd", "even"])
@pytest.mark.parametrize("alpha", [7 * PI / 8, 49 * PI / 50])
def test_annular_sector_has_no_false_levels(alpha, symmetry):
    exact = b.annular_sector_levels(0.4, 0.6, alpha, 3000, symmetry)
    check(b.annular_sector(0.4, 0.6, alpha), symmetry, 3000, exact, bound=5e-10)


@pytest.mark.parametrize("parameters", [(0, 1, 3.0), (0.2, 1, 3.13), (1e-3, 1, 2.0)])
@pytest.mark.slow
def test_notch_slit_and_tiny_edge(parameters):
    check(b.annular_sector(*parameters), "none", 60, b.annular_sector_levels(*parameters, 60))


def test_l_shape():
    table = b.polygon([[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]])
    found, exact = b.levels(table, "none", 0, 50).energy, [9.639723844021941, 2 * PI**2, 5 * PI**2, 5 * PI**2]
    assert len(found) == 9
    np.testing.assert_allclose(found[[0, 2, 7, 8]], exact, atol=6e-9 * b.mean_spacing(table), rtol=0)


@pytest.mark.parametrize(("stop", "count"), [(30, 25), pytest.param(60, 54, marks=slow)])
def test_isospectral_drums(stop, count):
    one = b.polygon([[-1, -1], [1, -1], [1, -3], [3, -1], [3, 1], [-1, 1], [-1, 3], [-3, 1]])
    other = b.polygon([[1, 1], [-1, 1], [-1, 3], [-3, 3], [-3, 1], [1, -3], [1, -1], [3, -1]])
    first, second = (b.levels(table, "none", 0, stop).energy for table in (one, other))
    assert len(first) == count
    np.testing.assert_allclose(first, second, atol=2e-7 * b.mean_spacing(one), rtol=0)


@pytest.mark.parametrize(("count", "degree"), [(25, 44), pytest.param(200, 88, marks=slow)])
@pytest.mark.parametrize("symmetry", ["odd", "even"])
@pytest.mark.parametrize("epsilon", [0.5, 0.9, 1.0])
def test_limacon_against_the_conformal_map(conformal_levels, epsilon, symmetry, count, degree):
    exact = conformal_levels(epsilon, symmetry, degree)
    bound = 1e-11 if epsilon < 1 else {"odd": 4e-9, "even": 5e-8}[symmetry]
    check(b.limacon(epsilon), symmetry, exact[count - 1 : count + 1].mean(), exact, bound=bound)


def test_tight_tolerance_on_smooth_shapes(conformal_levels):
    check(b.circle(), "odd-even", 1500, b.circle_levels(1500, symmetry="odd-even"), 1e-10)
    check(b.limacon(0.9), "even", 150, conformal_levels(0.9, "even", 50), 1e-10)
    drawn = b.Table(b.Curve(lambda t: (3 + np.cos(t + 0.3 * np.sin(t)), np.sin(t + 0.3 * np.sin(t))), 0, 2 * PI))
    check(drawn, "none", 100, b.circle_levels(100), 1e-10)


@pytest.mark.parametrize(
    "table",
    [
        *(b.stadium(0.7), b.circle(2), b.ellipse(1, 3), b.rectangle(1, 2.3), b.sinai(0.5), b.limacon(0.8)),
        *(b.annular_sector(0.3, 1, 2), b.mushroom(1, 0.5, 1)),
        b.Table(b.Circle((0, 0), 1), [b.Circle((0.5, 0), 0.2), b.Circle((-0.5, 0), 0.2)], mirrors=2),
        *(pytest.param(table, marks=slow) for table in (b.cardioid(), b.sinai(0.95), b.mushroom(1, 0.03, 0.7))),
    ],
)
@pytest.mark.slow
def test_classes_together_equal_the_whole_domain(table):
    stop = 30 * b.mean_spacing(table)
    classes = np.sort(np.concatenate([b.levels(table, name, 0, stop).energy for name in table.classes]))
    for whole in (table, without_mirrors(table)):
        found = b.levels(whole, "none", 0, stop).energy
        np.testing.assert_allclose(found, classes, atol=2e-6 * b.mean_spacing(table), rtol=0)


def test_sinai_shows_no_level_of_its_disc():
    found = b.levels(b.sinai(0.5), "none", 0, 400).energy
    disc = np.concatenate([b.circle_levels(400, 0.5, wall=wall) for wall in ("dirichlet", "neumann")])
    assert np.abs(found[:, None] - disc).min() > 1e-3
    assert abs(b.delta_n(b.sinai(0.5), "none", found).mean()) < 0.2


@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(seed, marks=slow) for seed in range(2, 12))])
def test_random_shapes_keep_their_spectrum_when_moved_and_scaled(seed):
    rng = np.random.default_rng(seed)
    n, scale, turn = rng.integers(4, 8), [1e-3, 1e3][seed % 2], np.exp(1j * rng.uniform(0, 2 * PI))
    z = rng.uniform(0.4, 1, n) * np.exp(2j * PI * (np.arange(n) + rng.uniform(0, 0.7, n)) / n)
    moved = scale * (turn * z + complex(*rng.normal(0, 30, 2)))[::-1]
    terms = np.append(1, 0.6 / n * rng.uniform(0, 1, n) * np.exp(2j * PI * rng.uniform(0, 1, n)))
    turned = scale * terms * turn ** np.arange(n + 1)
    for table, other in [
        (b.polygon(np.c_[z.real, z.imag]), b.polygon(np.c_[moved.real, moved.imag])),
        (b.polar(terms.real, terms.imag), b.polar(turned.real, turned.imag)),
    ]:
        step = b.mean_spacing(table)
        found = b.levels(other, "none", 0, 15 * step / scale**2).energy * scale**2
        np.testing.assert_allclose(found, b.levels(table, "none", 0, 15 * step).energy, atol=1e-6 * step, rtol=0)


def test_a_window_with_too_many_levels_fails_its_check_and_is_repaired(monkeypatch):
    square, start, stop = b.rectangle(PI, PI), 60.0**2, 63.0**2
    monkeypatch.setattr(_windows, "window_width", lambda table, k: 3.0)  # three times what one attempt can take
    attempts, attempt = [], _search.attempt
    monkeypatch.setattr(_search, "attempt", lambda *arguments: attempts.append(attempt(*arguments)) or attempts[-1])
    window = _search.search(Problem(square, "odd-odd", start, stop, 1e-6))
    assert not attempts[0].roots.complete and not attempts[0].window.complete
    assert len(attempts[0].window.energy) < len(window.energy)
    exact = b.rectangle_levels(PI, PI, window.reach_stop, "odd-odd")
    assert window.complete and window.accurate
    np.testing.assert_allclose(window.energy, exact[exact >= window.reach_start], atol=5e-6, rtol=0)


def test_a_window_that_no_repair_can_mend_is_flagged(monkeypatch):
    monkeypatch.setattr(_windows, "window_width", lambda table, k: 30.0)  # even a quarter of it holds too many levels
    with pytest.warns(RuntimeWarning) as warnings:
        found = b.levels(b.circle(), "odd-odd", 20**2, 45**2)
    assert "the count check failed" in str(warnings[0].message)
    assert not found.complete
    assert found.agreed.all()  # so the flag is the solver's own
    assert len(found.energy) < np.count_nonzero(b.circle_levels(45**2, symmetry="odd-odd") >= 20**2)


def test_a_tolerance_out_of_reach_is_flagged():
    with pytest.warns(RuntimeWarning, match="tolerance 1e-16 was not reached"):
        found = b.levels(b.circle(), "even-even", 0, 7, 1e-16)
    assert found.complete and not found.accurate
    np.testing.assert_allclose(found.energy, b.circle_levels(7), rtol=1e-12)
