"""Sides that are nearly upright, lines that nearly meet, slivers, and map coordinates.

A hair hardly changes the true answer, so the outside value is the other back-end's, with none.
"""

from functools import cache

import numpy as np
import pytest
from backends.support import (
    SOIL,
    STEEL,
    assert_exact,
    assert_methods_agree,
    assert_true,
    both_methods,
    coat,
    in_air,
    layers,
    over,
    profile,
    solve,
    wire,
)

from earthline import Result
from earthline.accuracy import impedance_error, matrix_error

OTHER = {"fem": "mom", "mom": "fem"}
RTOL = 3e-4


def metal(points, turn=0, **keys):
    points = np.asarray(points) * np.exp(1j * np.radians(turn))
    corners = [[z.real, z.imag] for z in points.tolist()]
    return {"name": "a", "x": 0, "y": 5, "conductivity": 3.5e7, "points": corners, **keys}


def thin(x=0, y=15):
    return wire(x=x, y=y, radius=0.012, conductivity=3.5e7)


def cliff(lean):
    return over(
        {**SOIL, "surface": profile((-20, 0), (3.3, 0), (3.3 + lean, 6), (30, 6))}, thin(3.3), hertz=[1e4]
    )


def valley(hair, east=0):
    surface = profile((east - 30, 0), (east - 8, hair - 3.3), (east + 8, -hair - 3.3), (east + 30, 0))
    return over(layers(300, 3.3, 2000) | {"surface": surface}, thin(east), hertz=[1e3])


def block(left, right, top, bottom, lean=0.0):
    return {"resistivity": 5, "points": [[left, top], [left + lean, bottom], [right, bottom], [right, top]]}


def with_bodies(*bodies):
    return over(layers(100, 4, 1000) | {"body": list(bodies)}, thin(), hertz=[1e4])


HEXAGON = 0.01 * np.exp(2j * np.pi * np.arange(7) / 6)
BAR = [-0.02 - 0.005j, 0.02 - 0.005j, 0.02 + 0.005j, -0.02 + 0.005j]
# R, L and C per metre of the tidy shapes, by fem at 1e-5 or tighter. mom confirmed each to 8e-6.
TABULATED = {
    "a hexagon": (over(SOIL, metal(HEXAGON, 30)), 1.59515458e-4, 2.35850495e-6, 7.95803664e-12),
    "a turned bar": (over(SOIL, metal(BAR, 90)), 1.21769055e-4, 2.26688077e-6, 8.48015715e-12),
    "a leaning cliff": (cliff(1e-6), 7.76662608e-3, 1.78486043e-6, 7.45973995e-12),
    "an overhang by round-off": (cliff(-1e-15), 7.76662608e-3, 1.78486043e-6, 7.45973995e-12),
    "a valley's floor": (valley(5e-16), 1.13972219e-3, 2.27352524e-6, 6.96912026e-12),
    "that floor on a map": (valley(1e-12, 431200), 1.13972219e-3, 2.27352524e-6, 6.96912026e-12),
}


@both_methods
@pytest.mark.parametrize("name", TABULATED)
def test_tabulated(name, method):
    case, R, L, C = TABULATED[name]
    s = 2j * np.pi * case.frequencies[0]
    truth = Result.from_matrices(case.frequencies, [[[R + s * L]]], [[[s * C]]])
    assert_true(solve(case, method, RTOL), truth, RTOL, doubt=1e-5)


FAMILIES = {
    "cliff": cliff,
    "valley": valley,
    "a body on the surface and on a layer": lambda hair: with_bodies(block(0, 9, -hair, hair - 4, hair)),
    "two bodies": lambda hair: with_bodies(block(-6, 0, -1, -7), block(hair, 6, -1 - hair, -7, hair)),
    "a cable on a layer": lambda hair: over(
        layers(100, 2, 1000), wire(radius=0.01, y=-1.985 + hair, **coat(0.005)), hertz=[1e4]
    ),
    "a steel bar": lambda hair: in_air(
        metal([0, 0.01, 0.01 + hair / 1e3 + 0.02j, 0.02j, 0.01j - hair / 1e3], **STEEL), wire("b", 0.1, y=5)
    ),
}


@cache
def tidy(family, method):
    return solve(FAMILIES[family](0.0), method, RTOL)


@both_methods
@pytest.mark.parametrize("hair", [1e-14, 1e-7, 1e-4])
@pytest.mark.parametrize("family", FAMILIES)
def test_a_hair_changes_no_more_than_a_hair(family, hair, method):
    result, truth = solve(FAMILIES[family](hair), method, 1e-3), tidy(family, OTHER[method])
    assert result.converged
    assert impedance_error(result.Z, truth.Z) <= result.error + truth.error + hair / 4
    assert matrix_error(result.C, truth.C) <= result.shunt_error + truth.shunt_error + hair / 4


@both_methods
def test_a_polygon_in_map_coordinates(method):
    place = complex(431200, 5411000)
    far = in_air(metal(HEXAGON + place, y=0), wire("b", place.real + 0.1, y=place.imag), hertz=[1e3])
    result = solve(far, method, 1e-3)
    truth = solve(in_air(metal(HEXAGON, y=0), wire("b", 0.1, y=0), hertz=[1e3]), OTHER[method], 1e-3)
    assert impedance_error(result.Z, truth.Z) <= result.error + truth.error
    assert matrix_error(result.C, truth.C) <= result.shunt_error + truth.shunt_error


@both_methods
def test_a_sheet_too_thin_to_keep_is_owned_up_to(method):
    # A nanometre of copper in rock is merged away, yet carries much of the current.
    case = over(layers(1e4, 1, 2e-8, 1e-9, 1e4), thin(), hertz=[1e5])
    result = solve(case, method, 1e-3)
    assert impedance_error(result.Z, solve(case, "exact", 1e-8).Z) <= result.error


@both_methods
def test_a_film_of_soil_that_stretches_to_the_far_boundary(method):
    ground = layers(2000, 0.3, 30, 1e-7, 2000)
    ground["layer"][0]["model"] = "alipio-visacro"
    assert_exact(over(ground, thin(), hertz=[1, 10, 50, 250, 1e3, 5e3]), method, 1e-3)


def test_a_film_of_soil_does_not_lock_the_grading_where_it_crops_out():
    def ground(*values):
        return over(layers(*values) | {"surface": profile((0, 0), (0, -12))}, thin(y=10), hertz=[1e6])

    result, truth = (
        solve(ground(1, 3.3, 300, 1e-6, 5000), "fem", 1e-3),
        solve(ground(1, 3.3, 5000), "fem", 2e-5),
    )
    assert impedance_error(result.Z, truth.Z) <= result.error


@pytest.mark.parametrize("turn", [45, 270])
def test_a_wedge_as_sharp_as_a_blade(turn):
    assert_methods_agree(over(SOIL, metal([0, 0.04, 0.02 + 1e-5j], turn), hertz=[1e5]), 1e-3)
