"""Cross-sections with no closed form, on which `fem` and `mom` must agree. Many of them once failed."""

import numpy as np
import pytest
from backends.support import (
    HILL,
    SOIL,
    STEEL,
    assert_methods_agree,
    bar,
    coat,
    in_air,
    layers,
    over,
    profile,
    wire,
)
from campaign.random_cases import random_case


def disc(x, y, radius, resistivity=5):
    return {"resistivity": resistivity, "x": x, "y": y, "radius": radius}


def with_bodies(*bodies):
    return {**SOIL, "body": list(bodies)}


ANGLE = {"name": "a", "x": 0, "y": 0, "conductivity": 5.7e7} | {
    "points": [[0, 0], [0.05, 0], [0.05, 0.01], [0.01, 0.01], [0.01, 0.05], [0, 0.05]]
}
HALF_RAIL = [[0.07, 0], [0.07, 0.012], [0.01, 0.03], [0.01, 0.11], [0.035, 0.12], [0.035, 0.16]]
RAIL = {"name": "a", "x": 0, "y": 0.3, "points": HALF_RAIL + [[-x, y] for x, y in HALF_RAIL[::-1]], **STEEL}
LAKE = {"resistivity": 1000, "permittivity": 80, "points": [[-20, 0], [-10, -8], [10, -8], [20, 0]]}
SQUARE = {"resistivity": 5, "points": [[0, -5], [4, -5], [4, -1], [0, -1]]}
RIVER_VALLEY = layers(30, 5, 300, 20, 3000) | {
    "surface": {"kind": "parabola", "width": 200, "height": -40},
    "body": [{"resistivity": 5, "points": [[-20, -38.4], [-10, -44], [10, -44], [20, -38.4]]}],
}
ALONG = np.linspace(-500, 500, 200)
SURVEY = profile(*zip(ALONG, 20 * np.sin(ALONG / 90), strict=True))

CONDUCTORS = {
    "foils 0.2 mm apart": in_air(
        bar("a", 0, 6e-4, 0.1, 1e-3), bar("b", 0, -6e-4, 0.1, 1e-3), hertz=[50, 1e5]
    ),
    "an angle round a bar": in_air(ANGLE, bar("b", 0.04, 0.04, 0.02, 0.01), hertz=[1e3]),
    "a bar in a tube": in_air(
        bar("a", 0.005, 0, 0.02, 0.01), wire("tube", 0, 0.024, y=0, inner_radius=0.02), hertz=[1e3]
    ),
    "coated bars that touch": in_air(
        bar("a", 0, 0.003, 0.05, 0.004, **coat(0.001)), bar("b", 0, -0.003, 0.05, 0.004, **coat(0.001))
    ),
    "coated wires that touch": in_air(
        wire("a", 0, 0.001, y=0, **coat(5e-4)), wire("b", 0.003, 0.001, y=0, **coat(5e-4)), hertz=[1e6]
    ),
    "a steel bar": in_air(bar("a", 0, 0, 0.04, 0.02, **STEEL), wire("b", 0.05, y=0.02), hertz=[1e-3, 50]),
    "a steel angle": in_air(ANGLE | STEEL, bar("b", 0.04, 0.04, 0.02, 0.01)),
    "a steel rail under a wire": over(SOIL, RAIL, wire("b", y=6)),
    "a printed track over its plane": in_air(
        bar("a", 0, 0, 0.05, 3.5e-5), bar("b", 0, 0.0016, 0.1, 3.5e-5), hertz=[1e3, 1e6]
    ),
    "a buried bar": over(SOIL, bar("a", 0, -1, 0.05, 0.01, **coat(0.003))),
}
GROUNDS = {
    "a wire off a hill's centre": over(HILL, wire(x=30, height=10), hertz=[5e3]),
    "a cliff": over({"resistivity": 10, "surface": profile((0, 0), (0, -40))}, wire(x=5, y=10), hertz=[1e4]),
    "a survey of 200 points": over({**SOIL, "surface": SURVEY}, hertz=[1e4]),
    "a river in a valley that cuts two layers": over(RIVER_VALLEY, wire(x=10, height=30), hertz=[1e3]),
    "a valley that grazes an interface": over(
        layers(100, 50, 10) | {"surface": {"kind": "parabola", "width": 100, "height": -50}}, hertz=[1e3]
    ),
    "a gaussian valley through thin topsoil": over(
        layers(10, 0.5, 5000) | {"surface": {"kind": "gaussian", "width": 100, "height": -30}}, hertz=[1e4]
    ),
    "a coated pipe across an interface": over(
        layers(1, 2, 300), wire(radius=0.2, y=-2.05, inner_radius=0.19, **STEEL, **coat(0.01)), hertz=[1e3]
    ),
    "a wire in a trench": over(
        {"resistivity": 1, "surface": profile((-0.2, 0), (-0.2, -3), (0.2, -3), (0.2, 0))},
        wire(y=-2),
        hertz=[1e5],
    ),
    "a tunnel": over({"resistivity": 1, "body": [disc(0, -4, 3, 1e12)]}, wire(y=5), hertz=[1e4]),
    "a lake with displacement current": over({"resistivity": 1000, "body": [LAKE]}, wire(y=10), hertz=[1e6]),
    "a bare pipe": over(with_bodies(disc(10, -2, 0.3, 2e-7)), hertz=[1e5]),
    "a wire within a body half above ground": over(
        with_bodies(disc(0, 0, 2)), wire(y=0, radius=0.01, **coat(0.005))
    ),
    "a round body that touches a square one": over(with_bodies(SQUARE, disc(-1, -3, 1)), wire(y=10)),
    "one round body on top of another": over(with_bodies(disc(0, 0, 2), disc(0, 3, 1)), wire(y=10)),
}


@pytest.mark.parametrize("name", CONDUCTORS)
def test_conductors(name):
    assert_methods_agree(CONDUCTORS[name], 1e-3)


@pytest.mark.parametrize("name", GROUNDS)
def test_grounds(name):
    assert_methods_agree(GROUNDS[name], 1e-3)


# These have bodies that cross an interface, or lines that meet at an acute angle.
@pytest.mark.parametrize("seed", [6, 7, 11, 20, 25])
def test_random_cross_sections(seed):
    assert_methods_agree(random_case(seed), 3e-3)
