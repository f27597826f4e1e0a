"""Fields at points, and maps of the current in the cells."""

import math

import numpy as np
import pytest
from backends.support import SOIL, bar, both_methods, in_air, layers, over, profile, two_wires, wire
from pytest import approx
from scipy.constants import mu_0
from scipy.special import iv

from earthline import UnsupportedError
from earthline.solving import build_problem

COAX = in_air(wire("core", 0, 0.01, y=0), wire("tube", 0, 0.022, y=0, inner_radius=0.02), hertz=[1e3])


def fields(case, method, points, rtol=1e-3):
    solver, problem = build_problem(case, method, rtol=rtol)
    return solver.fields(problem, np.array(points, dtype=float))


def cell_map(case, method):
    solver, problem = build_problem(case, method, rtol=1e-3)
    return solver.cells(problem)


def assert_vectors(found, true, axis, rtol):
    assert (np.linalg.norm(found - true, axis=axis) <= rtol * np.linalg.norm(true, axis=axis)).all()


def region_currents(cells):
    """The integral of J over each region, for each row."""
    nodes = cells.points[cells.cells] @ np.array([1, 1j])
    nodes = nodes - nodes[:, :1]
    areas = _cross(nodes, np.roll(nodes, -1, axis=1)).sum(axis=1) / 2
    if cells.kind == "triangle6":
        # Each side is a parabola, and the rule of the sides' middles is exact for a quadratic J.
        corners, following = nodes[:, :3], np.roll(nodes[:, :3], -1, axis=1)
        areas = (
            _cross(corners, following) / 2 + 2 / 3 * _cross(nodes[:, 3:] - corners, following - corners)
        ).sum(axis=1)
    assert (areas > 0).all()
    currents = areas[:, None] * cells.density[:, -3:].mean(axis=1)
    return {name: currents[cells.regions == k].sum(axis=0) for k, name in enumerate(cells.region_names)}


def _cross(first, second):
    return (first.conj() * second).imag


@both_methods
def test_fields_under_a_line_against_exact(method):
    case = over(layers(30, 10, 300), wire("a", -3, y=10), wire("b", 4, y=12), hertz=[50, 5e3])
    points = [(0, 0), (7, 1), (-30, 2), (-3, 9.9), (0, 25)]
    found, true = fields(case, method, points), fields(case, "exact", points)
    assert_vectors(found.magnetic, true.magnetic, 2, 2e-3)
    assert_vectors(found.electric, true.electric, 1, 2e-3)
    assert_within_estimates(found, true)


def test_fem_gives_the_fields_within_a_coax():
    # Ampère's and Gauss's laws. The current flows along +z, towards the viewer, and nothing leaks out.
    found = fields(COAX, "fem", [(0.015, 0), (0, -0.012), (0.03, 0.01)])
    outward = np.array([(1 / 0.015, 0), (0, -1 / 0.012), (0, 0)])
    assert found.magnetic[0, :, :, 0] == approx(outward[:, ::-1] * (-1, 1) / (2 * math.pi), abs=0.02)
    assert found.electric[:, :, 0] == approx(outward / math.log(2), abs=0.2)


def test_the_methods_agree_on_the_field_in_soil_where_there_is_no_e():
    case, points = over(SOIL, wire(y=10), hertz=[1e4]), [(0, -5), (20, -30)]
    fem, mom = (fields(case, method, points) for method in ("fem", "mom"))
    assert_vectors(mom.magnetic, fem.magnetic, 2, 5e-3)
    assert not fem.electric.any() and not mom.electric.any()


def test_fem_gives_the_field_in_the_skin():
    k, radii = np.sqrt(2j * math.pi * 1e3 * mu_0 * 5.7e7), np.array([0.004, 0.008, 0.0099])
    found = fields(COAX, "fem", [(radius, 0) for radius in radii])
    rim = 1 / (2 * math.pi * 0.01)
    assert found.magnetic[0, :, 1, 0] == approx(rim * iv(1, k * radii) / iv(1, k * 0.01), abs=2e-3 * rim)
    assert not found.electric.any()


def test_mom_refuses_a_point_in_metal():
    with pytest.raises(UnsupportedError, match=r"\(0.005, 0\) lies inside core.*use fem"):
        fields(COAX, "mom", [(0.005, 0)])


@both_methods
def test_the_cells_carry_an_ampere_out_and_back(method):
    case = over(layers(30, 10, 300), wire("a", 500, y=10), bar("b", 501, 8, 0.04, 0.01), hertz=[10])
    cells = cell_map(case, method)
    currents = region_currents(cells)
    assert cells.kind == {"fem": "triangle6", "mom": "quad"}[method]
    assert np.array([currents["a"], currents["b"]]) == approx(np.eye(2), abs=5e-3)
    assert currents["layer 1"] + currents["layer 2"] == approx([-1, -1], abs=0.02)
    assert not np.any(currents.get("air", 0))
    own = cells.points[cells.cells[cells.regions == cells.region_names.index("a")]]
    assert np.linalg.norm(own - (500, 10), axis=-1).max() == approx(0.015, rel=1e-3)


@both_methods
def test_the_current_density_in_a_core_follows_bessels_function(method):
    cells = cell_map(COAX, method)
    own = cells.regions == cells.region_names.index("core")
    radii = np.linalg.norm(cells.points[cells.cells[own]], axis=-1)
    radii = radii if method == "fem" else radii.mean(axis=1, keepdims=True).repeat(4, axis=1)
    k = np.sqrt(2j * math.pi * 1e3 * mu_0 * 5.7e7)
    true = k * iv(0, k * radii) / (2 * math.pi * 0.01 * iv(1, k * 0.01))
    assert np.abs(cells.density[own, :, 0] - true).max() < 5e-3 * np.abs(true).max()


@both_methods
def test_the_current_crowds_towards_the_return(method):
    # With a thin skin, J round the rim is as the charge on a pair of cylinders: nearest over farthest is
    # (D + 2r)/(D − 2r).
    cells = cell_map(two_wires(0.06, [1e6]), method)
    own = cells.regions == cells.region_names.index("go")
    x, density = cells.points[cells.cells[own], 0].ravel(), np.abs(cells.density[own]).ravel()
    near, far = (density[np.isclose(x, end, rtol=0, atol=1e-9)].max() for end in (x.max(), x.min()))
    assert near / far == approx(3, rel=0.02)


def test_the_methods_agree_on_fields_close_to_a_bar():
    case = in_air(bar("a", 0, 0, 0.04, 0.02), wire("b", 0.05, y=0.02), hertz=[50])
    points = [(0, 0.012), (0.021, 0.011)]
    by_fem, by_mom = (fields(case, method, points) for method in ("fem", "mom"))
    assert_vectors(by_mom.electric, by_fem.electric, 1, 3e-3)
    assert_vectors(by_mom.magnetic, by_fem.magnetic, 2, 3e-3)


def assert_within_estimates(first, second):
    for name, axis in (("magnetic", 2), ("electric", 1)):
        gaps = np.linalg.norm(getattr(first, name) - getattr(second, name), axis=axis)
        errors = (getattr(found, f"{name}_error") for found in (first, second))
        assert (gaps <= sum(errors)).all(), name


def test_each_points_estimate_covers_it_by_a_cliff():
    case = over({**SOIL, "surface": profile((0, 0), (0, 6))}, wire(x=-5, y=12), hertz=[1e4])
    points = [(-5, 1), (-1, 0), (-0.1, 0), (0, 0.1), (0.1, 6), (3, -2), (0, 0), (0, 6)]
    fem, mom = (fields(case, method, points) for method in ("fem", "mom"))
    assert_within_estimates(fem, mom)
    assert_vectors(mom.electric[:5], fem.electric[:5], 1, 1e-2)
    for found in (fem, mom):
        shares = found.electric_error[:, 0] / (np.linalg.norm(found.electric[:, :, 0], axis=1) + 1e-300)
        # E is nil in the foot of the cliff, and infinite on its brow.
        assert shares[0] < 2e-3 and (shares[-2:] > 0.99).all()


@pytest.mark.parametrize("height", [30, -30])
def test_a_point_on_a_curved_surface_is_in_the_air(height):
    case = over({**SOIL, "surface": {"kind": "parabola", "width": 100, "height": height}}, wire(height=10))
    points = [(x, height * (1 - (x / 50) ** 2)) for x in (0, 3.3, 10, 12.5, 30)]
    fem, mom = (fields(case, method, points) for method in ("fem", "mom"))
    assert np.linalg.norm(fem.electric, axis=1).all()
    assert_within_estimates(fem, mom)
