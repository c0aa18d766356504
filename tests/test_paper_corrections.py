"""The corrections of docs/methods.md: the printed formula fails where the corrected one holds.

Those not tested here:

standard map, odd N  test_standard_map_sectors_are_parities, test_parity_shows_only_with_the_right_bloch_phase
symmetries           test_levels_repel_within_a_sector_but_not_across,
                     test_cat_map_has_sectors_only_when_four_divides_the_dimension
seven terms          test_two_shear_is_the_product_of_its_three_factors
kernel's diagonal    test_the_printed_sign_of_the_diagonal_moves_a_level
"""

import numpy as np
import pytest
from scipy import optimize, special, stats

from qcore import billiards, maps, statistics

PI = np.pi


def cat_matrix(kappa, N, kick):
    j = np.arange(N)
    phase = j[:, None] ** 2 - j[:, None] * j + j**2 + kick * kappa / (4 * PI**2) * np.sin(2 * PI * j / N)
    return np.exp(2j * PI * phase / N) / np.sqrt(N)


def test_the_cat_maps_kick_needs_a_factor_n_squared():
    U = maps.propagator(maps.cat(0.3), 31)
    np.testing.assert_allclose(U, cat_matrix(0.3, 31, kick=31**2), atol=1e-12)
    assert np.abs(U - cat_matrix(0.3, 31, kick=1)).max() > 0.1


def test_the_second_shear_depends_on_p():
    def F(x):
        return (np.sin(2 * PI * x) - np.sin(4 * PI * x)) / (2 * PI)

    q, p = np.random.default_rng(0).uniform(size=(2, 20))
    kicked = p + 0.1 * F(q)
    right, printed = (np.array([[12, 7], [41, 24]]) @ [q - 0.1 * F(x), kicked] % 1 for x in (kicked, q))
    found = maps.orbit(maps.two_shear(0.1), q, p, 1)[:, 1]
    np.testing.assert_allclose(found, right, atol=1e-12)
    assert np.abs(found - printed).max() > 0.1


def test_two_shears_follow_the_cue_only_within_a_sector():
    found = maps.eigensystem(maps.two_shear(0.012), 1001)
    apart, mixed = (statistics.gap_ratio(statistics.unfold_phases(found.eigenphase, s)) for s in (found.sector, 0))
    assert apart == pytest.approx(0.60, abs=0.03)
    assert mixed == pytest.approx(0.42, abs=0.03)


def test_phases_are_not_shifted_and_their_spacings_close_the_circle():
    phase = np.angle(np.linalg.eigvals(cat_matrix(0.3, 101, kick=101**2))) % (2 * PI)
    found = maps.eigensystem(maps.cat(0.3), 101).eigenphase
    np.testing.assert_allclose(found, np.sort(phase), atol=1e-10)
    assert np.abs(found - np.sort((phase + PI) % (2 * PI))).max() > 0.01
    spacing = statistics.spacings(statistics.unfold_phases(np.random.default_rng(0).permutation(found)))
    np.testing.assert_allclose(np.sort(spacing), np.sort(np.diff(found, append=found[0] + 2 * PI)) * 101 / (2 * PI))


def test_the_semicircle_law_holds_for_half_the_scaled_modulus():
    found = maps.eigensystem(maps.cat(0), 1597, vectors=True)
    gap = np.diff(found.eigenphase)
    single = 1 + np.flatnonzero(np.minimum(gap[1:], gap[:-1]) > 1e-6)
    eta = np.sqrt(1597) * np.abs(found.eigenvector[single[::50]]).ravel() / 2

    def law(x):
        return 2 / PI * (x * np.sqrt(1 - x**2) + np.arcsin(x))

    assert stats.kstest(np.minimum(eta, 1), law).statistic < 0.02
    x = np.linspace(0, 1, 11)
    np.testing.assert_allclose(statistics.component_law(x, "semicircle"), 4 / PI * np.sqrt(1 - x**2), atol=1e-12)


def test_a_reflection_keeps_the_velocity_along_the_wall():
    table = billiards.stadium(1.8)
    orbit = billiards.trajectory(table, 0.3, 0.4, 20)
    velocity, tangent = np.diff(orbit.z) / orbit.flight, 1j * table.wall(orbit.s[1:]).normal
    np.testing.assert_allclose(orbit.p[1:], (velocity * tangent.conj()).real, atol=1e-10)


def test_the_length_of_the_side_is_in_the_smooth_part_and_not_in_the_cosine():
    a, k, n = 1.8, np.linspace(200, 210, 50), np.arange(1, 20_000)[:, None]
    found = billiards.bouncing_ball(a, k**2)
    levels = a / PI * np.sqrt(np.maximum(k**2 - (PI * n) ** 2, 0)).sum(axis=0)
    np.testing.assert_allclose(found, levels - a * k**2 / (4 * PI) + a * k / (2 * PI), atol=1e-9)
    right, printed = (
        a / (2 * PI**1.5) * np.sqrt(k) * (np.cos(2 * factor * n * k - 3 * PI / 4) / n**1.5).sum(axis=0)
        for factor in (1, a)
    )
    assert np.abs(found - right).max() < 0.02 and np.abs(found - printed).max() > 1


@pytest.mark.parametrize(("name", "m", "n"), [("DD", 2, 2), ("DN", 1, 2), ("ND", 2, 1), ("NN", 1, 1)])
def test_the_four_classes_start_with_the_four_lowest_sines(name, m, n):
    exact = PI**2 * (m**2 / 2**2 + n**2 / 1.3**2)
    assert billiards.levels(billiards.rectangle(2, 1.3), name, 0, exact + 1).energy == pytest.approx([exact], abs=1e-5)


@pytest.fixture(scope="module")
def disc():
    """The ground state of the unit disc, with points of its wall and u ds there."""
    (state,) = billiards.levels(billiards.circle(), "even-even", 0, 10, states=True).states
    s = np.arange(200) * 2 * PI / 200
    return state, billiards.circle().wall(s).z, state.boundary_function(s) * 2 * PI / 200


def test_the_wave_function_has_a_minus_sign_with_the_outward_normal(disc):
    state, z, u_ds = disc
    assert state.psi(0.99, 0) * u_ds[0] < 0  # psi falls to 0 along the outward normal
    assert state.psi(0.3, 0) == pytest.approx(-special.y0(state.k * np.abs(z - 0.3)) @ u_ds / 4, abs=1e-6)


def test_the_printed_momentum_formula_holds_only_on_the_shell(disc):
    state, z, u_ds = disc
    k = state.k

    def printed(p):
        return -1j / (4 * PI * k**2) * (np.exp(-1j * p * z.real) * p * z.real) @ u_ds

    assert state.momentum(k, 0) == pytest.approx(printed(k), abs=1e-6)
    for p in (0.3 * k, 1.7 * k):
        right = np.exp(-1j * p * z.real) @ u_ds / (2 * PI * (p**2 - k**2))
        assert state.momentum(p, 0) == pytest.approx(right, abs=1e-6)
        assert abs(right - printed(p)) > 0.01


@pytest.mark.parametrize(("symmetry", "m"), [("odd", 1), ("even", 0.5)])
def test_alpha_is_half_the_opening_angle_of_the_annular_sector(symmetry, m):
    alpha = 1.0
    nu = m * PI / alpha

    def cross(k):
        return special.jv(nu, 0.4 * k) * special.yv(nu, 0.6 * k) - special.jv(nu, 0.6 * k) * special.yv(nu, 0.4 * k)

    exact = optimize.brentq(cross, 14, 20) ** 2
    found = billiards.levels(billiards.annular_sector(0.4, 0.6, alpha), symmetry, 240, exact + 1)
    assert found.energy == pytest.approx([exact], abs=1e-4)
