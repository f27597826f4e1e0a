"""The formulations in which the ground is no equipotential, by both numerical back-ends."""

import numpy as np
import pytest
from backends.support import bar, both_methods, coat, layers, over, profile, shortfalls, solve, wire

from earthline import UnsupportedError, lines
from earthline.accuracy import impedance_error, matrix_error
from earthline.solving import build_problem

POOR = {"resistivity": 1000, "permittivity": 10}
TWO_LAYERS = {"layer": [{"resistivity": 50, "permittivity": 20, "thickness": 2}, POOR]}
PAIR = (wire("a", 0, y=10), wire("g", 6, 0.005, y=16))
CABLE = wire("c", 1, 0.04, y=-1, **coat(0.02))
SHIFTED = ("potential-difference", "voltage")


def assert_within_estimates(result, Z, Y, doubt=2e-7):
    assert result.converged and not shortfalls(result)
    assert (impedance_error(result.Z, Z) <= result.error + doubt).all()
    assert (matrix_error(result.Y, Y) <= result.shunt_error + doubt).all()


@both_methods
@pytest.mark.parametrize(
    ("ground", "conductors", "hertz", "formulation"),
    [
        (POOR, PAIR, 1e6, "voltage"),
        (TWO_LAYERS, PAIR[:1], 3e6, "potential-difference"),
        (TWO_LAYERS, (CABLE, PAIR[0]), 1e4, "potential"),
        (layers(2, 20, 1500), (CABLE, PAIR[0]), 1e6, "potential-difference"),
        ({"resistivity": 30}, (CABLE,), 1e6, "voltage"),
        ({"resistivity": 1e4, "permittivity": 18}, PAIR[:1], 1e7, "potential"),
    ],
)
def test_against_the_integrals(method, ground, conductors, hertz, formulation):
    case = over(ground | {"formulation": formulation}, *conductors, hertz=[hertz])
    true = solve(case, "exact", 1e-7)
    assert_within_estimates(solve(case, method, 1e-3), true.Z, true.Y)


@both_methods
def test_the_path_voltage_over_a_slope(method):
    ground = {"resistivity": 2000, "permittivity": 8, "surface": profile((-30, -10), (35, 8))}
    case = over(ground | {"formulation": "voltage"}, wire("a", -4, y=16), wire("b", 5, y=20), hertz=[5e5])
    # From order-6 finite elements on a mapped grid, with thin wires.
    R = [[0.5401786, 0.5169430], [0.5442796, 0.5460151]]
    L = [[1.6291637e-6, 3.3807300e-7], [3.3509026e-7, 1.6367096e-6]]
    G = [[-5.1357286e-7, -4.5265799e-7], [-5.8450902e-7, -5.7557146e-7]]
    C = [[7.4008364e-12, -1.2625544e-12], [-1.2507625e-12, 7.3276222e-12]]
    s = 2j * np.pi * 5e5
    assert_within_estimates(solve(case, method, 1e-3), R + s * np.array([L]), G + s * np.array([C]), 1e-5)


@both_methods
def test_a_sweep_is_interpolated_within_its_estimate(method):
    case = over(POOR | {"formulation": "voltage"}, PAIR[0], hertz=np.geomspace(1e5, 1e6, 20))
    true = solve(case, "exact", 1e-7)
    assert_within_estimates(solve(case, method, 1e-3), true.Z, true.Y)


@both_methods
def test_a_measured_soil_with_a_kink_between_solves(method):
    table = [[1e4, 1000, 0], [3e4, 1000, -20], [3.3e4, 500, -100], [1e6, 400, -150]]
    case = over({"table": table, "formulation": "potential"}, CABLE, hertz=np.geomspace(2e4, 5e4, 7))
    true = solve(case, "exact", 1e-7)
    assert_within_estimates(solve(case, method, 3e-3), true.Z, true.Y)


@both_methods
@pytest.mark.parametrize("formulation", ["potential", *SHIFTED])
def test_good_soil_at_low_frequency_is_an_equipotential(method, formulation):
    ground = {"resistivity": 10, "surface": profile((-9, 0), (0, 3), (9, 0))}
    case = over(ground, bar("a", 0, 9, 0.04, 0.01), hertz=[50])
    plain = solve(case, method, 1e-3)
    found = solve(case.with_formulation(formulation), method, 1e-3)
    assert_within_estimates(found, plain.Z, plain.Y, plain.error.max() + plain.shunt_error.max())


@both_methods
def test_both_halves_of_the_s_plane_are_mirror_images(method):
    case = over(POOR | {"formulation": "voltage"}, PAIR[0], hertz=[1e6])
    s = np.array([2e6 + 3e7j, 2e6 - 3e7j])
    found, true = (
        solver.solve(problem)
        for solver, problem in (build_problem(case, name, s=s, rtol=1e-3) for name in (method, "exact"))
    )
    assert matrix_error(found.impedance, true.impedance).max() < 1e-3
    assert matrix_error(found.admittance, true.admittance).max() < 1e-3


@both_methods
def test_a_fixed_level_and_fields_keep_the_formulation(method):
    case = over(POOR | {"formulation": "voltage"}, wire(y=10, current={"rms": 100}), hertz=[3e5])
    true, plain = solve(case, "exact"), solve(case.with_formulation(None), "exact")
    assert matrix_error(plain.Y, true.Y) > 1e-2
    assert matrix_error(solve(case, method, level=3).Y, true.Y) < 2e-3
    found, known = (lines.field(case, name, x=[0, 20], height=1, rtol=1e-3) for name in (method, "exact"))
    np.testing.assert_allclose(found.H, known.H, rtol=1e-2)


@both_methods
def test_a_trefoil_that_shuts_in_some_soil_is_refused(method):
    def trefoil(spacing):
        places = -1j + spacing / 3**0.5 * np.exp(2j * np.pi * (np.arange(3) / 3 + 1 / 4))
        cables = (wire(n, z.real, 0.045, y=z.imag, **coat(0.005)) for n, z in zip("abc", places, strict=True))
        return over(POOR | {"formulation": "potential"}, *cables, hertz=[1e5])

    with pytest.raises(UnsupportedError, match="a, b, c touch and shut in some soil"):
        solve(trefoil(0.1), method)
    true = solve(trefoil(0.1005), "exact", 1e-6)
    assert_within_estimates(solve(trefoil(0.1005), method, 1e-2), true.Z, true.Y, true.shunt_error)


def test_far_corners_of_good_soil():
    ground = {"resistivity": 7, "formulation": "potential", "surface": profile((-160, -120), (280, 210))}
    case = over(ground, wire("a", 4, height=10), wire("b", -5, height=5), hertz=[8e5])
    fem, mom = (solve(case, method, 3e-4) for method in ("fem", "mom"))
    assert matrix_error(fem.Y, mom.Y) <= fem.shunt_error + mom.shunt_error
