"""Every kind of conductor and ground that has a series or an integral, against `exact`."""

import numpy as np
import pytest
from backends.support import (
    SOIL,
    STEEL,
    assert_exact,
    assert_true,
    both_methods,
    coat,
    in_air,
    layers,
    over,
    profile,
    solve,
    two_wires,
    wire,
)

PIPE = {"radius": 0.2, "inner_radius": 0.19, **STEEL, **coat(0.004)}
DATASHEET = {"name": "d", "x": 0, "y": 10, "radius": 0.01, "gmr": 0.008, "resistance": 2e-4}
STRANDED = {"name": "s", "x": 1, "y": 10, "strands": {"count": 7, "diameter": 0.003}, "conductivity": 3.5e7}

IN_AIR = {
    "wires 0.3 mm apart": two_wires(0.0303),
    "a thin wire beside a thick one": in_air(
        wire("a", 0, 0.002, y=0), wire("b", 0.0525, 0.05, y=0), hertz=[1, 1e5]
    ),
    "steel beside copper": in_air(wire("a", 0, 0.005, y=0, **STEEL), wire("b", 0.03, y=0), hertz=[1e-3, 5e3]),
    "tubes side by side": in_air(
        wire("a", y=0, inner_radius=0.013), wire("b", 0.04, y=0, inner_radius=0.005), hertz=[50, 2e4]
    ),
    "a coated core in a sheath": in_air(
        wire("core", 0, 0.01, y=0, **coat(0.008)),
        wire("sheath", 0, 0.022, y=0, inner_radius=0.02, conductivity=4.8e6),
        hertz=[50, 1e6],
    ),
    "a core off centre": in_air(
        wire("core", 0.008, 0.008, y=0), wire("tube", 0, 0.024, y=0, inner_radius=0.02), hertz=[50, 5e3]
    ),
    "a core in a sheath in steel armour, returning by the core": in_air(
        wire("sheath", 0, 0.014, y=0, inner_radius=0.013),
        wire("armour", 0.001, 0.025, y=0, inner_radius=0.02, **STEEL),
        wire("core", 0.002, 0.005, y=0, **coat(0.003)),
        hertz=[50, 1e5],
    ),
    "a datasheet wire in a tube": in_air(DATASHEET, wire("tube", 0.005, 0.03, y=10, inner_radius=0.025)),
    "two cores in a steel pipe": in_air(
        wire("a", -0.025, y=-0.03, **coat(0.008)),
        wire("b", 0.025, y=-0.03, **coat(0.008)),
        wire("pipe", 0, 0.08, y=0, inner_radius=0.075, **STEEL),
        hertz=[50, 1e3],
    ),
}
OVER_GROUND = {
    "sea water": over({"resistivity": 0.2}, hertz=[1e6]),
    "rock at a millihertz": over({"resistivity": 1e4}, hertz=[1e-3]),
    "a wire that nearly touches the ground": over({"resistivity": 0.2}, wire(height=0.0155), hertz=[1e5]),
    "half a metre of topsoil over kilometres": over(layers(10, 0.5, 5000, 3000, 50), hertz=[50]),
    "a pair a hundred heights apart": over(SOIL, wire("a", y=10), wire("b", 1000, y=10), hertz=[1e3]),
    "a bundle": over(SOIL, wire(y=10, bundle={"count": 3, "spacing": 0.05}), hertz=[1e3]),
    "datasheet and stranded wires": over(SOIL, DATASHEET, STRANDED),
    "a buried steel pipe beside a line": over(
        SOIL, wire(y=15), wire("pipe", 25, y=-1.5, **PIPE), hertz=[250]
    ),
    "a buried cable whose insulation fills its sheath": over(
        SOIL,
        wire("core", 0, 0.01, y=-1, **coat(0.01)),
        wire("sheath", 0, 0.022, y=-1, inner_radius=0.02, **coat(0.003)),
        hertz=[1e4],
    ),
    "displacement current": over({"resistivity": 1000, "permittivity": 10}, hertz=[1e6]),
    "displacement current in one layer": over(
        {"layer": [{"resistivity": 3000, "permittivity": 10, "thickness": 8}, {"resistivity": 50}]},
        wire(y=10),
        hertz=[1e6],
    ),
    "a wire half a millimetre under the surface": over(
        {"resistivity": 1}, wire(y=-0.0205, **coat(0.005)), hertz=[1e5]
    ),
    "a soil law": over({"resistivity": 1000, "model": "alipio-visacro"}, hertz=[1e5]),
}


@both_methods
@pytest.mark.parametrize("name", IN_AIR)
def test_in_air(name, method):
    assert_exact(IN_AIR[name], method)


@both_methods
@pytest.mark.parametrize("name", OVER_GROUND)
def test_over_ground(name, method):
    assert_exact(OVER_GROUND[name], method, 3e-4)


@both_methods
def test_a_body_of_the_soils_own_resistivity_changes_nothing(method):
    bodies = [{**SOIL, "x": 10, "y": -20, "radius": 8}, {**SOIL, "points": [[-30, 0], [-20, -9], [-5, 0]]}]
    result = solve(over({**SOIL, "body": bodies}, hertz=[5e3]), method, 1e-3)
    assert_true(result, solve(over(SOIL, hertz=[5e3]), "exact"), 1e-3)


@both_methods
def test_a_long_even_slope_is_flat_ground_turned(method):
    # The slope's ends lie 400 skin depths away. The wire is 10 m from it along its normal.
    slope = {"resistivity": 10, "surface": profile((-2000, -1000), (2000, 1000))}
    result = solve(over(slope, wire(y=10 * np.hypot(1, 0.5)), hertz=[1e5]), method, 1e-3)
    assert_true(result, solve(over({"resistivity": 10}, wire(y=10), hertz=[1e5]), "exact"), 1e-3, 1e-5)


@both_methods
def test_a_steel_polygon_of_many_sides_is_a_round_wire(method):
    turns = 2 * np.pi * np.arange(96) / 96
    same_area = 0.005 * np.sqrt(turns[1] / np.sin(turns[1]))
    points = (same_area * np.column_stack([np.cos(turns), np.sin(turns)])).tolist()
    other, hertz = wire("b", 0.03, y=0), [1e-3, 50]
    result = solve(
        in_air({"name": "a", "x": 0, "y": 0, "points": points, **STEEL}, other, hertz=hertz), method, 1e-3
    )
    assert_true(
        result, solve(in_air(wire("a", 0, 0.005, y=0, **STEEL), other, hertz=hertz), "exact"), 1e-3, 2e-5
    )
