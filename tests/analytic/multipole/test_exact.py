"""`exact` against closed forms, limits, and the finite elements."""

import numpy as np
import pytest
from analytic.formula_support import EPS0, MU0, SOIL, case, coated, layers, per_henry, pollaczek, solve, wire

from earthline.accuracy import impedance_error, matrix_error
from earthline.analytic.multipole import truncation
from earthline.solving import solve_quietly

PERFECT = {"conductivity": 1e22}
PAPER_HERTZ = [50, 1000, 5000]
CABLES = [
    coated("pipe", 0, -0.5, 0.2, 0.04, inner_radius=0.19, conductivity=1e5, permeability=20),
    coated("core", 0.05, -0.54, 0.05),
    coated("cable", 0.45, -0.3, 0.06, 0.06),
    wire("above", 0.2, 0.4, 0.2, conductivity=1e6),
]


def test_two_close_wires():
    """Against the two-wire series at 25 digits."""
    result = solve("exact", [wire("go", -0.02, 0), wire("back", 0.02, 0)], PAPER_HERTZ, reference="back")
    np.testing.assert_allclose(
        result.R.ravel(), [6.3050182849e-05, 2.6391177858e-04, 5.9270400712e-04], rtol=1e-8
    )
    np.testing.assert_allclose(
        result.L.ravel(), [4.6964601188e-07, 3.6031305251e-07, 3.3711912042e-07], rtol=1e-8
    )


def test_eccentric_core():
    """Against an independent finite-element solution of order 6, good to 7e-8."""
    wires = [wire("core", 0.008, 0, 0.008), wire("tube", 0, 0, 0.024, inner_radius=0.02, conductivity=3.5e7)]
    result = solve("exact", wires, PAPER_HERTZ, reference="tube")
    np.testing.assert_allclose(result.R.ravel(), [1.438910e-4, 3.052116e-4, 7.109086e-4], rtol=4e-7)
    np.testing.assert_allclose(result.L.ravel(), [2.3938623e-07, 1.8693807e-07, 1.6181202e-07], rtol=1e-7)


@pytest.mark.parametrize(
    ("other", "distance"),
    [({"radius": 0.01}, 0.02005), ({"radius": 0.1}, 0.115), ({"radius": 0.04, "inner_radius": 0.03}, 0.0195)],
    ids=["nearly touching", "unequal", "against a bore"],
)
def test_perfect_conductors_have_the_bipolar_solution(other, distance):
    x, y = distance * np.cos(2), distance * np.sin(2)
    result = solve(
        "exact", [wire("a", x, y, 0.01, **PERFECT), wire("b", 0, 0, **other, **PERFECT)], [1e7], reference="b"
    )
    radius = other.get("inner_radius", other["radius"])
    coupling = np.arccosh(abs(distance**2 - 0.01**2 - radius**2) / (0.02 * radius))
    found = [result.L[0, 0, 0] / 2e-7, 2 * np.pi * EPS0 / result.C[0, 0, 0]]
    np.testing.assert_allclose(found, coupling, rtol=1e-7)


def test_a_thick_wire_close_to_a_perfect_ground():
    result = solve("exact", [wire("a", 0, 0.11, 0.1, **PERFECT)], [1e7], {"conductivity": 1e19})
    found = [result.L[0, 0, 0] / 2e-7, 2 * np.pi * EPS0 / result.C[0, 0, 0]]
    np.testing.assert_allclose(found, np.arccosh(1.1), rtol=1e-7)


def test_magnetised_wire_at_dc():
    """A line current beside a permeable cylinder has images at the inverse point and at the centre."""
    thin, steel = wire("a", 0.03, 0, 1e-3), wire("b", 0, 0, 0.02, permeability=200, conductivity=1e3)
    images = -199 / 201 * np.log(1 - (0.02 / 0.03) ** 2)
    expected = 2e-7 * (np.log(0.03**2 / (1e-3 * 0.02)) + 201 / 4 + images)
    assert solve("exact", [thin, steel], [1e-3], reference="b").L[0, 0, 0] / expected == pytest.approx(
        1, abs=1e-8
    )


def test_coatings_change_c_like_a_dielectric_shell():
    """A coating of permittivity 1 is air, and one of a huge permittivity is metal."""
    for permittivity, radius in ((1, 0.01), (1e9, 0.015)):
        wires = [coated(name, x, 0, 0.01, 0.005, permittivity) for name, x in (("a", 0), ("b", 0.032))]
        found = solve("exact", wires, reference="b").C[0, 0, 0]
        assert np.pi * EPS0 / found == pytest.approx(np.arccosh(0.016 / radius), rel=1e-7)


@pytest.mark.parametrize(
    ("first", "offset", "expected"),
    [(-1, 0.3, 8.0392033834 - 0.7872543400j), (10, 20, 3.7177797503 - 0.7764542134j)],
)
def test_pollaczek_tabulated(first, offset, expected):
    result = solve("exact", [coated("a", 0, first, 1e-4, 1e-4), coated("b", offset, -1, 1e-4, 1e-4)])
    assert result.Z[0, 0, 1] / per_henry(50) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    ("hertz", "resistivity", "permittivity", "first", "second", "offset"),
    [
        (1e-3, 1e5, 1, 1, -1, 100),
        (50, 100, 1, -1, -1, 3000),
        (1e3, 0.1, 1, -100, -120, 30),
        (1e7, 1e4, 10, -2, -3, 100),
        (1e7, 1e5, 30, -100, -30, 500),
        (1e7, 1e5, 30, 10, -100, 300),
    ],
)
def test_pollaczek_far_deep_and_nearly_lossless(hertz, resistivity, permittivity, first, second, offset):
    s, wires = (
        2j * np.pi * hertz,
        [coated("a", 0, first, 1e-6, 1e-6), coated("b", offset, second, 1e-6, 1e-6)],
    )
    gamma = np.sqrt(s * MU0 * (1 / resistivity + s * EPS0 * (permittivity - 1)))
    result = solve("exact", wires, [hertz], {"resistivity": resistivity, "permittivity": permittivity})
    assert result.Z[0, 0, 1] / per_henry(hertz) == pytest.approx(
        pollaczek(gamma, first, second, offset), rel=1e-8
    )


def test_a_coating_is_a_hole_in_the_soil():
    """Deep down, the soil's share is K0(γR)/(γR·K1(γR)); this is that at 15 digits, with the wire's."""
    result = solve("exact", [coated("a", 0, -5, 0.1, 0.1, conductivity=5e7)], [1e6], {"resistivity": 0.2})
    assert result.Z[0, 0, 0] == pytest.approx(0.441204325253047 + 1.50983551905588j, rel=1e-11)
    assert result.C[0, 0, 0] / EPS0 == pytest.approx(2 * np.pi * 2.3 / np.log(2), rel=1e-12)


def test_a_poor_soil_is_free_space_to_a_loop():
    free = solve("exact", CABLES, [50, 1e3], reference="above").Z
    Z, loops = solve("exact", CABLES, [50, 1e3], {"resistivity": 1e8}).Z, np.vstack([np.eye(3), -np.ones(3)])
    assert impedance_error(loops.T @ Z @ loops, free).max() < 1e-7


def test_finite_elements_agree_where_everything_interacts():
    pytest.importorskip("gmsh")
    crowded = case(CABLES, [2e4], {"resistivity": 0.2})
    exact, fem = solve_quietly(crowded, "exact"), solve_quietly(crowded, "fem", rtol=1e-4)
    assert max(impedance_error(fem.Z, exact.Z).max(), matrix_error(fem.C, exact.C).max()) < 1e-4


@pytest.mark.parametrize(
    ("level", "given", "meant"),
    [
        (7, layers(100, 3, 10), layers(100, 10, 10)),
        (-2, layers(100, 3, 10), layers(100, 1, 10)),
        (-3, layers(9, 3, 100), SOIL),
    ],
)
def test_flat_ground_at_another_level(level, given, meant):
    plateau = {**given, "surface": {"kind": "profile", "points": [[0, level], [1, level]]}}
    moved, plain = (
        solve("exact", [wire("a", 0, 8 + level)], [5e3], plateau),
        solve("exact", [wire("a", 0, 8)], [5e3], meant),
    )
    np.testing.assert_allclose([moved.Z, moved.Y], [plain.Z, plain.Y], rtol=1e-12)


def random_wires(rng, buried):
    wires = []
    for k, place in enumerate(rng.permutation(9)[:4]):
        x, y = 0.1 * (place % 3) + rng.uniform(0, 0.02), 0.1 * (place // 3) + 0.045 - 0.1 * buried
        keys = {"conductivity": 10 ** rng.uniform(6, 7.7), "permeability": rng.choice([1, 100])}
        wires.append(coated(f"w{k}", x, y, rng.uniform(0.02, 0.033), inner_radius=0.018, **keys))
    return [*wires, wire("core", wires[0]["x"] + 0.005, wires[0]["y"] - 0.004, 0.008)]


@pytest.mark.parametrize("seed", range(6))
def test_random_sections_are_passive_honest_and_indifferent_to_order_and_place(seed):
    rng = np.random.default_rng(seed)
    wires, hertz = random_wires(rng, buried=seed % 2), [1e-3, 10 ** rng.uniform(1, 4), 1e6]
    ground = {"resistivity": 10 ** rng.uniform(-1, 4)}
    result = solve("exact", wires, hertz, ground)
    assert all(np.linalg.eigvalsh(matrix).min() > 0 for matrix in (result.R, result.L, result.C))
    others = [{**one, "x": 500 - one["x"]} for one in reversed(wires)]
    finer = solve_quietly(case(others, hertz, ground), "exact", rtol=2e-9)
    assert (impedance_error(finer.Z[:, ::-1, ::-1], result.Z) < result.error).all()
    assert matrix_error(finer.C[:, ::-1, ::-1], result.C).max() < 1e-7


@pytest.mark.parametrize("ground", [layers(20, 2, 3000), {"resistivity": 1e5, "permittivity": 80}])
def test_a_long_sweep_equals_its_frequencies_solved_singly(ground):
    """Over the second soil Z oscillates at the top of the band, where interpolation has to give way."""
    wires, hertz = (
        [wire("a", 0, 9), wire("b", 0.4, 9), wire("g", 90, 14, 0.005, permeability=80)],
        np.geomspace(1, 1e7, 400),
    )
    sweep, singly = solve("exact", wires, hertz, ground), solve("exact", wires, hertz[::7], ground)
    assert impedance_error(sweep.Z[::7], singly.Z).max() < 1e-7


def test_running_out_of_multipoles_is_reported_honestly(monkeypatch):
    close = case([wire("a", 0, 0, 0.01), wire("b", 0.02002, 0, 0.01)], [1e7], reference="b")
    true = solve_quietly(close, "exact")
    monkeypatch.setattr(truncation, "MOST_MULTIPOLES", 130)
    short = solve_quietly(close, "exact")
    assert 1e-4 < impedance_error(short.Z, true.Z)[0] < short.error[0]
    assert ["R and L may be off" in short.warnings[0], "C may be off" in short.warnings[1]] == [True, True]
    assert not true.warnings
