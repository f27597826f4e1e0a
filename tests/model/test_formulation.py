"""The meaning of voltage in a case, and the verticals on which it is taken."""

import pytest

import earthline
from earthline.model.formulation import voltage_paths

WIRE = {"name": "a", "x": 0, "y": 10, "radius": 0.01, "conductivity": 5.7e7}
CABLE = WIRE | {"y": -2, "insulation": {"thickness": 0.002, "permittivity": 2.3}}


def case(*conductors, **ground):
    return earthline.Case.from_dict(
        {"frequencies": 50, "conductor": list(conductors), "ground": {"resistivity": 100} | ground}
    )


def paths(*conductors, **ground):
    made = case(*conductors, **ground)
    return voltage_paths(made.conductors, made.ground)


def box(left, bottom, right, top):
    return {"resistivity": 10, "points": [[left, bottom], [right, bottom], [right, top], [left, top]]}


@pytest.mark.parametrize("typed", ["potential-difference", "Potential Difference", "potential_difference"])
def test_a_formulation_is_read_as_people_type_it(typed):
    assert case(WIRE, formulation=typed).formulation == "potential-difference"


def test_an_unknown_formulation_gets_the_nearest():
    with pytest.raises(earthline.InputError, match=r"formulation.*did you mean 'voltage'"):
        case(WIRE, formulation="votlage")


def test_a_formulation_can_be_changed_and_dropped():
    plain = case(WIRE)
    named = plain.with_formulation("voltage")
    assert named.to_dict()["ground"]["formulation"] == "voltage"
    assert named.with_formulation(None).to_dict() == plain.to_dict()


def test_a_formula_never_gives_another_formulations_number():
    with pytest.raises(earthline.UnsupportedError, match="'equipotential', not 'voltage'"):
        earthline.solve(case(WIRE, formulation="voltage"), "carson")
    with pytest.raises(earthline.UnsupportedError, match="'voltage', not 'potential'"):
        earthline.solve(case(WIRE, formulation="potential"), "voltage")


@pytest.mark.parametrize(
    ("ground", "surface"),
    [
        ({}, 0),
        ({"surface": {"kind": "profile", "points": [[-10, -4], [30, 4]]}}, -2),
        ({"surface": {"kind": "profile", "points": [[-10, 0], [0, 0], [0, 3], [10, 3]]}}, 3),
        ({"surface": {"kind": "profile", "points": [[-10, 0], [1e-15, 0], [1e-15, 3], [10, 3]]}}, 3),
        ({"body": [box(-5, -1, 5, 2)]}, 2),
        ({"body": [box(0, -1, 5, 2)]}, 2),
        ({"body": [box(-5, -1, 0, 2)]}, 2),
        ({"body": [box(-5, 14, 5, 15), box(4, -1, 5, 14), box(-5, -3, 3, -1)]}, 0),
        ({"body": [{"resistivity": 10, "x": 3, "y": 0, "radius": 5}]}, 4),
    ],
)
def test_a_path_starts_on_the_first_soil_beneath(ground, surface):
    assert paths(WIRE, **ground)[0] == pytest.approx((0, 10, surface, False))


def test_a_cables_surface_is_the_first_air_above():
    assert paths(CABLE, body=[box(-5, 0, 5, 2), box(-5, 3, 5, 4), box(4, 2, 5, 3)])[0] == (0, -2, 2, True)


def test_a_core_shares_its_tubes_path_and_a_bar_ends_at_its_centroid():
    tube = WIRE | {"name": "tube", "radius": 0.1, "inner_radius": 0.09}
    bar = {"name": "bar", "x": 3, "y": 6, "points": [[0, 0], [0.3, 0], [0, 0.6]], "conductivity": 5.7e7}
    core, outer, triangle = paths(WIRE | {"x": 0.04}, tube, bar)
    assert core == outer == (0, 10, 0, False)
    assert triangle == pytest.approx((3.1, 6.2, 0, False))
