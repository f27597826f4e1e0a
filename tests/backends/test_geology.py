"""Grounds that are not level layers: their limits against `exact`, and each method against the other."""

import math

import mpmath
import numpy as np
import pytest
from backends.support import SOIL, assert_true, both_methods, coat, layers, over, profile, solve, wire

from earthline import lines
from earthline.accuracy import impedance_error, matrix_error
from earthline.constants import EPS0, MU0
from earthline.model.conductor import Round
from earthline.model.magnetic_pipes import without_magnetism

pytestmark = pytest.mark.filterwarnings("ignore::earthline.EarthlineWarning")

RTOL, HERTZ = 1e-3, (50, 1e4)
TUNNEL = {"kind": "tunnel", "resistivity": 100, "depth": 12, "radius": 2}
PIPE = {"resistivity": 2e-7, "permeability": 200, "x": 0, "y": -2, "radius": 0.3, "inner_radius": 0.29}


def section(resistivity, columns, rows):
    cells = [(10 * i - 5 * columns + 5, 4 * j + 2) for i in range(columns) for j in range(rows)]
    return {"section": {"cells": [[x, depth, resistivity(x, depth)] for x, depth in cells]}}


LIMITS = {
    "a dip of zero": (
        {"kind": "dipping", "resistivity": 300, "bed_resistivity": 20, "depth": 8, "dip": 0},
        layers(300, 8, 20),
    ),
    "a dip of a hair": (
        {"kind": "dipping", "resistivity": 300, "bed_resistivity": 20, "depth": 8, "dip": 1e-6},
        layers(300, 8, 20),
    ),
    "a coast far away": ({"kind": "coast", "resistivity": 100, "x": 3e5, "depth": 50}, SOIL),
    "a fault between equal soils": (
        {"kind": "fault", "resistivity": 100, "right_resistivity": 100, "dip": 60},
        SOIL,
    ),
    "uniform rows": (section(lambda _, depth: 30 if depth < 8 else 900, 5, 4), layers(30, 8, 900)),
    "rows that are uniform but for a hair": (
        section(lambda x, depth: (30 if depth < 8 else 900) * (1 + 1e-9 * (x + depth)), 8, 4),
        layers(30, 8, 900),
    ),
    "a sea from end to end": (
        SOIL | {"body": [{"resistivity": 2, "points": [["-inf", 0], ["-inf", -3], ["inf", -3], ["inf", 0]]}]},
        layers(2, 3, 100),
    ),
}


@both_methods
@pytest.mark.parametrize("limit", LIMITS)
def test_a_limit_is_the_exact_layered_ground(method, limit):
    ground, layered = LIMITS[limit]
    assert_true(
        solve(over(ground, hertz=HERTZ), method, RTOL), solve(over(layered, hertz=HERTZ), "exact", 1e-8), RTOL
    )


@both_methods
def test_a_wire_on_the_axis_of_a_tunnel_is_a_cable_with_a_coating_of_air(method):
    tunnel = solve(over(TUNNEL, wire(y=-12)), method, RTOL)
    cable = solve(over(SOIL, wire(y=-12, **coat(2 - 0.015, 1))), "exact", 1e-8)
    assert tunnel.C.item() == pytest.approx(
        2 * math.pi * EPS0 / math.log(2 / 0.015), rel=tunnel.shunt_error.item()
    )
    assert impedance_error(tunnel.Z, cable.Z) <= tunnel.error + 1e-5


@both_methods
def test_a_bare_steel_pipe_is_an_earthed_conductor_with_no_coating_to_speak_of(method):
    line = wire(x=3, height=8)
    as_conductor = PIPE | {"name": "p", "phase": "ground"} | coat(1e-6)
    truth = solve(over(SOIL, line, as_conductor), "exact", 1e-8, "phase")
    result = solve(over(SOIL | {"body": [PIPE]}, line), method, RTOL)
    assert impedance_error(result.Z, truth.Z) <= result.error + 1e-5


def test_a_magnetic_pipes_stand_in_has_its_surface_impedance():
    def schelkunoff(shape: Round, conductivity, permeability, s):
        k = mpmath.sqrt(s * MU0 * permeability * conductivity)
        a, b, i, k_ = k * shape.inner_radius, k * shape.radius, mpmath.besseli, mpmath.besselk
        ratio = (i(0, b) * k_(1, a) + k_(0, b) * i(1, a)) / (i(1, b) * k_(1, a) - k_(1, b) * i(1, a))
        return complex(k / (2 * mpmath.pi * shape.radius * conductivity) * ratio)

    (pipe,) = without_magnetism(over(SOIL | {"body": [PIPE]}).ground).bodies
    for s in 2j * np.pi * np.array([1, 50, 1e4]):
        stand_in = schelkunoff(pipe.shape, complex(pipe.soil.admittivity(np.array([s]))[0]), 1, s)
        assert stand_in == pytest.approx(schelkunoff(pipe.shape, 5e6, 200, s), rel=1e-8)


PINCHING = {
    "surface": profile((-20, 0), (0, 6), (20, 0)),
    "layer": [
        {"resistivity": 30, "thickness": 1, "follow": True},
        {"resistivity": 3000, "bottom": profile((-20, -1), (20, -15))},
        {"resistivity": 200},
    ],
}
COAST = {"kind": "coast", "resistivity": 1000, "x": 15, "depth": 10, "shelf": 20}
DUCT = {"material": "air", "permittivity": 3, "points": [[6, 1], [6, -5], [10, -5], [10, 1]]}
GROUNDS = {
    "a bed that pinches out": (PINCHING, wire(height=10)),
    "a coast, as a voltage": (COAST | {"formulation": "voltage"}, wire(height=10)),
    "a tunnel, as a potential": (TUNNEL | {"formulation": "potential"}, wire(x=1, y=-12)),
    "a section, as a potential": (
        section(lambda x, depth: 100 * 2 ** (x // 10 + depth // 4), 3, 2) | {"formulation": "potential"},
        wire(y=-1, **coat(0.005)),
    ),
    "a duct that stands proud": (SOIL | {"body": [DUCT]}, wire(x=8, y=-2.5)),
    "a wire in a pipe": (SOIL | {"body": [PIPE]}, wire(y=-2.1)),
    "a chequered section": (
        section(lambda x, depth: 10 ** (1 + (x // 10 + depth // 4) % 3), 8, 4),
        wire(height=5),
    ),
}


@pytest.mark.parametrize("name", GROUNDS)
def test_both_methods_agree_within_their_estimates(name):
    fem, mom = (solve(over(*GROUNDS[name], hertz=[3e4]), method, RTOL) for method in ("fem", "mom"))
    assert fem.converged and mom.converged
    assert impedance_error(mom.Z, fem.Z) <= fem.error + mom.error
    assert matrix_error(mom.Y, fem.Y) <= fem.shunt_error + mom.shunt_error


def test_both_methods_give_one_field_in_and_above_a_trench():
    case = over(
        {"kind": "trench", "resistivity": 10, "width": 2, "depth": 2},
        wire(y=-1, current={"rms": 100}, voltage={"rms": 1e3}),
    )
    fem, mom = (lines.field(case, method, x=[0.5, 3], y=[-1.5, 1], rtol=RTOL) for method in ("fem", "mom"))
    for symbol in "HE":
        first, second = getattr(fem, symbol), getattr(mom, symbol)
        allowed = getattr(fem, f"{symbol}_error") + getattr(mom, f"{symbol}_error")
        assert (np.abs(first - second) <= allowed * first).all()


def test_a_surge_beside_a_fault_between_equal_soils_is_that_over_uniform_soil():
    surge = {"source": "a", "length": 1e4, "duration": 2e-4}
    fault = lines.transient(over(LIMITS["a fault between equal soils"][0]), "fem", rtol=RTOL, **surge)
    assert fault.receiving == pytest.approx(lines.transient(over(SOIL), "exact", **surge).receiving, abs=5e-3)
