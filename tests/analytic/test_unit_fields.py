"""Fields by the laws that they must obey, and against tabulated values."""

import numpy as np
import pytest
from analytic.formula_support import EPS0, MU0, case, coated, layers, wire

from earthline import UnsupportedError
from earthline.solving import build_problem

LINE = [wire(name, x, 10, 0.01) for name, x in zip("abc", (-4, 0, 4), strict=True)]
CROWDED = case(
    [
        coated("pipe", 0, -0.5, 0.2, 0.04, inner_radius=0.19, conductivity=1e5, permeability=20),
        coated("core", 0.05, -0.54, 0.05, 0.03),
        coated("cable", 0.45, -0.3, 0.06, 0.06),
        coated("above", 0.2, 0.4, 0.2, 0.05, conductivity=1e6),
    ],
    [1e5],
    {"resistivity": 0.2},
)


def fields(method, section, places):
    solver, problem = build_problem(section, method)
    places = np.asarray(places, dtype=complex)
    return solver.fields(problem, np.column_stack([places.real, places.imag]))


def test_profile_under_a_line_over_two_layers():
    """Viet's line. Against the layered integral at 25 digits; his own table is not the resultant."""
    unit = fields("exact", case(LINE, ground=layers(100, 10, 1000)), [0, 4, 20]).magnetic[0]
    resultant = np.linalg.norm(unit @ (610 * np.exp(-2j * np.pi / 3 * np.arange(3))), axis=1)
    np.testing.assert_allclose(resultant, [5.951019627, 5.371773577, 1.378401853], rtol=2e-6)


@pytest.mark.parametrize(
    ("method", "planes"),
    [("deri", [(1, 1)]), ("noda", [(0.0736, 0.15), (0.9264, (1 - 0.0736 * 0.15) / 0.9264)])],
)
def test_complex_images(method, planes):
    """Viet et al., eqs 29–30."""
    depth, x, z = np.sqrt(100 / (2e5j * np.pi * MU0)), 3, 2
    images = [(share, 10 + z + 2 * scale * depth) for share, scale in planes]
    across = (10 - z) / ((10 - z) ** 2 + x**2) + sum(share * d / (d**2 + x**2) for share, d in images)
    up = x / ((10 - z) ** 2 + x**2) - sum(share * x / (d**2 + x**2) for share, d in images)
    found = fields(method, case(LINE[1:2], [1e5]), [x + 1j * z]).magnetic[0, 0, :, 0]
    np.testing.assert_allclose(2 * np.pi * found, [across, up], rtol=1e-12)


@pytest.mark.parametrize(("method", "bound"), [("carson", 1e-5), ("noda", 0.02), ("deri", 0.05)])
def test_thin_wire_fields_approach_the_exact_ones(method, bound):
    section, places = case(LINE, [50, 1e4, 1e6]), [-15, 2j, 7 + 20j]
    rough, true = fields(method, section, places), fields("exact", section, places)
    misfit = np.linalg.norm(rough.magnetic - true.magnetic, axis=2) / np.linalg.norm(true.magnetic, axis=2)
    assert misfit.max() < bound
    np.testing.assert_allclose(rough.electric, true.electric, atol=1e-4 * np.abs(true.electric).max())


@pytest.mark.parametrize("method", ["exact", "deri"])
def test_electric_field_on_the_ground_under_one_wire(method):
    x, charge = np.array([0.0, 7.0]), 2 * np.pi * EPS0 / np.arccosh(1000)
    expected = np.column_stack([0 * x, -charge / (np.pi * EPS0) * 10 / (x**2 + 100)])
    np.testing.assert_allclose(
        fields(method, case(LINE[1:2]), x).electric[..., 0], expected, rtol=1e-6, atol=1e-12
    )


def test_h_is_continuous_across_the_surface_and_the_coatings():
    turns = np.exp(1j * np.array([0.3, 2, 4.5]))
    borders = np.concatenate([[-1, 0.1, 0.5], -0.5j + 0.24 * turns, 0.45 - 0.3j + 0.12 * turns])
    normals = 1e-8 * np.concatenate([[1j] * 3, turns, turns])
    outside, inside = np.split(
        fields("exact", CROWDED, [*(borders + normals), *(borders - normals)]).magnetic[0], 2
    )
    np.testing.assert_allclose(inside, outside, atol=1e-6 * np.abs(outside).max())


def test_h_is_continuous_between_layers_and_into_a_jacket_there():
    section = case([coated("a", 0, -1.2, 0.05, 0.05), wire("o", 1, 2)], [1e5], layers(0.5, 1, 20, 1, 2))
    turns = np.exp(1j * np.array([0.3, 2, 4.5]))
    borders = np.concatenate([[0.4, 0.1 - 1j, 3 - 1j, -2j], -1.2j + 0.1 * turns])
    normals = 1e-8 * np.concatenate([[1j] * 4, turns])
    outside, inside = np.split(
        fields("exact", section, [*(borders + normals), *(borders - normals)]).magnetic[0], 2
    )
    np.testing.assert_allclose(inside, outside, atol=1e-6 * np.abs(outside).max())


@pytest.mark.parametrize(
    ("centre", "radius", "enclosed"),
    [(-0.5j, 0.17, [0, 1, 0, 0]), (-0.5j, 0.22, [1, 1, 0, 0]), (0.2 + 0.4j, 0.3, [0, 0, 0, 1])],
)
def test_amperes_law(centre, radius, enclosed):
    turns = np.exp(2j * np.pi * np.arange(64) / 64)
    H = fields("exact", CROWDED, centre + radius * turns).magnetic[0]
    circulation = (turns.real @ H[:, 1] - turns.imag @ H[:, 0]) * 2 * np.pi * radius / 64
    np.testing.assert_allclose(circulation, enclosed, atol=1e-8)


@pytest.mark.parametrize(
    ("path", "volts"),
    [
        ([0.2 + 0.2j, 0.2 + 0.15j, 0.2], [0, 0, 0, 1]),
        ([0.05 - 0.59j, 0.05 - 0.62j, -0.69j], [-1, 1, 0, 0]),
        ([0.51 - 0.3j, 0.57 - 0.3j, 1 - 0.3j], [0, 0, 1, 0]),
    ],
    ids=["to the ground", "to a bore", "into the soil"],
)
def test_e_integrates_to_the_voltage_through_coatings(path, volts):
    nodes, weights = np.polynomial.legendre.leggauss(24)
    halves = np.diff(path)[:, None] / 2
    places, steps = (np.array(path[:-1])[:, None] + halves * (1 + nodes)).ravel(), (halves * weights).ravel()
    E = fields("exact", CROWDED, places).electric
    np.testing.assert_allclose(steps.real @ E[:, 0] + steps.imag @ E[:, 1], volts, atol=1e-7)


@pytest.mark.parametrize("method", ["exact", "carson", "deri"])
def test_no_points_give_no_fields(method):
    unit = fields(method, case(LINE), [])
    assert (unit.magnetic.shape, unit.electric.shape) == ((1, 0, 2, 3), (0, 2, 3))


@pytest.mark.parametrize(
    ("method", "section", "place", "cause"),
    [
        ("exact", CROWDED, -0.305j, "inside the metal of conductor 'pipe'"),
        ("deri", case(LINE), 10j, "inside the metal of conductor 'b'"),
        ("noda", case(LINE), -1j, "below the ground's surface; use exact"),
        ("deri", case([coated("a", 0, 5)]), 0.017 + 5j, "inside a coating"),
        ("rudenberg", case(LINE), 0, "gives no fields"),
    ],
)
def test_points_that_a_method_cannot_serve(method, section, place, cause):
    with pytest.raises(UnsupportedError, match=cause):
        fields(method, section, [5 + 5j, place])
