"""Metals of one phase that touch, and coated wires that lie on the ground, are the limit of a small gap."""

import cmath
import math

import numpy as np
import pytest
from files.builders import COATING, make_case, profile, wire

from earthline import Case, InputError
from earthline.constants import EPS0
from earthline.solving import solve_quietly

SLOPE = profile((-40, -30), (40, 30))


def metal(name, **keys):
    return wire(name, **{"phase": "a", **keys})


def bar(name, **keys):
    return metal(name, radius=None, width=0.04, thickness=0.01, **keys)


def solved(*conductors, method="exact", frequencies=(50, 1e4), **ground):
    return solve_quietly(make_case(*conductors, frequencies=frequencies, **ground), method, reduce="phase")


def assert_same(result, expected, tolerance):
    for quantity in "RLC":
        np.testing.assert_allclose(getattr(result, quantity), getattr(expected, quantity), rtol=tolerance)


@pytest.mark.parametrize(("core", "tolerance"), [(0.002, 2e-6), (0.005, 5e-6), (0.009, 2e-5)])
def test_a_tube_on_a_core_of_its_own_metal_is_a_solid_wire(core, tolerance):
    assert_same(
        solved(metal("tube", inner_radius=core), metal("core", radius=core)), solved(wire()), tolerance
    )


@pytest.mark.parametrize("method", ["exact", "fem", "mom"])
def test_aluminium_on_steel(method):
    def acsr(core):
        steel = metal("steel", radius=core, conductivity=5e6, permeability=70)
        return metal("aluminium", radius=0.014, inner_radius=0.0045, conductivity=2.7e7), steel

    limit = solved(*acsr(0.0045 * (1 - 1e-8)), frequencies=[50])
    assert_same(
        solved(*acsr(0.0045), method=method, frequencies=[50]), limit, 2e-6 if method == "exact" else 1e-4
    )


def test_a_sheath_in_contact_with_its_armour_is_one_tube():
    core = wire("core", insulation={"thickness": 0.01, "permittivity": 2.3})
    parts = (
        metal("sheath", inner_radius=0.02, radius=0.022),
        metal("armour", inner_radius=0.022, radius=0.025),
    )
    assert_same(solved(core, *parts), solved(core, metal("both", inner_radius=0.02, radius=0.025)), 5e-5)


def test_two_tangent_wires_have_the_capacitance_of_a_wire_of_radius_pi_r_over_2():
    # By inversion about the point of contact; 100 m up, the ground adds nothing to it.
    result = solved(metal("a", y=100, bundle={"count": 2, "spacing": 0.02}), frequencies=[50])
    assert result.C[0, 0, 0] == pytest.approx(
        2 * math.pi * EPS0 / math.log(200 / (math.pi * 0.005)), rel=4e-6
    )


def test_strands_typed_to_four_digits_keep_their_dc_resistance():
    centres = [0, *(cmath.rect(0.003, k * math.pi / 3) for k in range(6))]
    strands = [
        metal(f"s{k}", radius=0.0015, x=round(z.real, 6), y=10 + round(z.imag, 6))
        for k, z in enumerate(centres)
    ]
    case = make_case(*strands)
    for conductor in case.conductors:
        assert conductor.shape.area * conductor.material.conductivity == pytest.approx(
            math.pi * 0.0015**2 * 5.8e7
        )
        others = [other for other in case.conductors if other is not conductor]
        assert min(abs(conductor.centre - c.centre) - conductor.reach - c.reach for c in others) > 1e-8
    (warning,) = case.warnings
    assert "capacitance between them means nothing" in warning
    assert Case.from_dict(case.to_dict()) == case


def test_bars_that_share_a_side_are_one_bar():
    halves = solved(bar("a", y=10), bar("b", y=10.01), method="fem", frequencies=[1e3])
    whole = solved(bar("a", y=10.005) | {"thickness": 0.02}, method="fem", frequencies=[1e3])
    assert_same(halves, whole, 1e-4)


@pytest.mark.parametrize(
    "pair",
    [
        (bar("a"), bar("b", x=0.04, y=10.01)),
        (bar("a"), metal("b", y=10.015)),
        (bar("a"), metal("b", radius=None, points=[[0, 0.005], [0.01, 0.02], [-0.01, 0.02]])),
        (metal("a", radius=0.03, inner_radius=0.02), metal("b", x=0.01)),
        (metal("a", phase="ground"), metal("b", x=0.02, phase="earth", circuit=2)),
    ],
)
def test_other_contacts_are_opened(pair):
    from earthline.model import geometry

    first, second = map(geometry.metal, make_case(*pair).conductors)
    assert 1e-8 < first.distance(second) < 1e-6


@pytest.mark.parametrize(
    ("pair", "advice"),
    [
        ((metal("a"), metal("b", x=0.02, phase="b")), "give both the same phase"),
        ((metal("a"), metal("b", x=0.02, circuit=2)), "same phase and circuit"),
        ((metal("a"), metal("b", x=0.0199)), "overlap: their positions"),
        ((bar("a"), bar("b", y=10.009)), "overlap: their positions"),
        ((bar("a"), bar("b")), "overlap"),
        ((metal("a", radius=0.02, inner_radius=0.0099), metal("b")), "overlap"),
    ],
)
def test_other_phases_and_real_overlaps_are_refused(pair, advice):
    with pytest.raises(InputError, match=advice):
        make_case(*pair)


def test_a_coating_of_air_on_the_ground_gives_the_capacitance_of_a_bare_wire():
    result = solved(wire(y=0.015, insulation=COATING | {"permittivity": 1}))
    assert result.C[0, 0, 0] == pytest.approx(2 * math.pi * EPS0 / math.acosh(1.5), rel=1e-6)
    assert result.warnings == ()


def test_a_coated_wire_on_the_ground_is_the_limit_of_one_above_it():
    limit = solved(wire(y=0.015 + 1e-10, insulation=COATING))
    assert_same(solved(wire(y=0.015, insulation=COATING)), limit, 3e-6)
    assert_same(solved(wire(y=0.01499, insulation=COATING)), limit, 3e-6)


@pytest.mark.parametrize("height", [0.01875, 0.01874])
def test_a_cable_on_a_slope_rests_with_its_core(height):
    # A slope of 3 in 4 holds a circle's centre 5/4 of its radius above the point beneath.
    place = {"y": None, "height": height}
    sheath = wire("sheath", inner_radius=0.008, insulation=COATING, **place)
    case = make_case(sheath, wire(radius=0.004, **place), surface=SLOPE)
    assert [(c.y, c.buried) for c in case.conductors] == [(pytest.approx(0.01875, abs=1e-10), False)] * 2
    assert case.conductors[0].reach == pytest.approx(0.015, rel=1e-6)


def test_a_wire_that_sinks_in_is_told_where_it_would_rest():
    with pytest.raises(InputError, match=r"lay it on the ground give height = 0\.01875"):
        make_case(wire(y=0.015, insulation=COATING), surface=SLOPE)
