"""Each key of a case file gives the case that the manual describes."""

import cmath
import math
import tomllib

import jsonschema
import numpy as np
import pytest
from files.builders import COATING, case_keys, make_case, profile, wire, wire_w

import earthline
from earthline import Case
from earthline.files import case_schema, save_case
from earthline.model.conductor import Polygon

RIVER = {"resistivity": 5, "points": [[20, 0], [25, -4], [35, -4], [40, 0]]}
EVERYTHING = case_keys(
    wire("a", y=None, height="30 m", bundle={"count": 3, "spacing": "40 cm", "angle": 10}, sag=6, span=300),
    wire_w("b", x=5, phase="a", circuit=2, current={"rms": "1 kA", "angle": -120}, voltage={"rms": "63 kV"}),
    wire('"q" \\ é', x=9, radius=None, strands={"count": 7, "diameter": "3 mm"}, phase="ground"),
    wire("bar", x=-4, radius=None, width=0.1, thickness=0.01),
    wire("angle", x=-6, radius=None, points=[[0, 0], [0, "10 cm"], [0.1, 0]]),
    wire("pipe", y=-2, radius=0.2, inner_radius=0.19, permeability=200, insulation=COATING),
    wire("core", y=-2.1),
    frequencies={"from": 1, "to": "1 MHz", "points": 7},
    layer=[
        {"resistivity": 100, "thickness": 2, "model": {"name": "portela", "exponent": 0.72}},
        {"table": [[100, 90, -2], [1e5, 70, -9]], "thickness": 9},
        {"conductivity": "1 mS/m", "permittivity": 10},
    ],
    surface={"kind": "gaussian", "width": 6, "height": "2 m"},
    body=[RIVER, {"conductivity": 5e6, "x": -20, "y": -2, "radius": 0.3}],
)


def test_a_case_comes_back_from_its_dict_and_from_its_file(tmp_path):
    case = Case.from_dict(EVERYTHING)
    assert Case.from_dict(case.to_dict()) == case
    save_case(case, tmp_path / "copy.toml")
    assert earthline.load(tmp_path / "copy.toml") == case
    assert case.to_dict()["conductor"][0]["bundle"]["spacing"] == 0.4
    assert case.ground.layers[0].soil.law.exponent == 0.72
    assert case.warnings == ()


def test_a_sweep_is_even_in_log_f():
    assert Case.from_dict(EVERYTHING).frequencies == (1, 10, 100, 1e3, 1e4, 1e5, 1e6)


def test_frequencies_may_be_one_value_or_an_array():
    assert make_case(frequencies="60 Hz").frequencies == (60,)
    assert make_case(frequencies=np.array([5, 1])).frequencies == (5, 1)


@pytest.mark.parametrize(
    ("bundle", "offsets"),
    [
        ({"count": 2}, [-0.2, 0.2]),
        ({"count": 2, "angle": 90}, [-0.2j, 0.2j]),
        ({"count": 3}, [-0.2 - 0.2j / 3**0.5, 0.2 - 0.2j / 3**0.5, 0.4j / 3**0.5]),
        ({"count": 4}, [-0.2 - 0.2j, 0.2 - 0.2j, 0.2 + 0.2j, -0.2 + 0.2j]),
    ],
)
def test_a_bundle_expands_in_place_anticlockwise_from_bottom_left(bundle, offsets):
    loaded = wire(bundle={"spacing": 0.4, **bundle}, current={"rms": 600, "angle": 90}, voltage={"rms": 1e5})
    *members, last = make_case(loaded, wire("z", x=5)).conductors
    assert [member.name for member in members] == [f"a.{k + 1}" for k in range(len(offsets))]
    assert [member.centre - 10j for member in members] == pytest.approx(offsets, abs=1e-13)
    assert sum(member.current for member in members) == pytest.approx(600j)
    assert {(member.phase, member.bundle, member.voltage) for member in members} == {("a", "a", 1e5)}
    assert last.name == "z"


@pytest.mark.parametrize(("count", "across", "ratio"), [(7, 3, 0.726), (19, 5, 0.758), (61, 9, 0.772)])
def test_strands_have_the_textbook_gmr(count, across, ratio):
    (conductor,) = make_case(wire(radius=None, strands={"count": count, "diameter": 0.003})).conductors
    assert conductor.shape.radius == pytest.approx(across * 0.0015)
    assert conductor.material.gmr / conductor.shape.radius == pytest.approx(ratio, abs=5e-4)
    assert conductor.material.resistance == pytest.approx(4 / (5.8e7 * count * math.pi * 0.003**2))


def test_sag_lowers_the_wire_by_two_thirds():
    (conductor,) = make_case(wire(y=20, sag=6, span=300)).conductors
    assert (conductor.y, conductor.tower_y) == (16, 20)


@pytest.mark.parametrize(
    ("surface", "x", "level"),
    [
        ({"kind": "parabola", "width": 100, "height": 40}, 25, 30),
        ({"kind": "gaussian", "width": 20, "height": -8, "x": 5}, 15, -4),
        (profile((10, 5), (0, 0)), 4, 2),
        (profile((0, 0), (10, 5)), 99, 5),
        (profile((-9, 30), (0, 30), (0, 0), (9, 0)), 0, 30),
        ({"kind": "flat"}, 3, 0),
    ],
)
def test_height_follows_the_surface(surface, x, level):
    assert make_case(wire(x=x, y=None, height=10), surface=surface).conductors[0].y == pytest.approx(
        level + 10
    )


def test_a_polygon_is_made_anticlockwise_with_no_repeated_point():
    points = [[0, 0], [0, 0.1], [0, 0.1], [0.2, 0], [0, 0]]
    (conductor,) = make_case(wire(radius=None, points=points)).conductors
    assert isinstance(conductor.shape, Polygon)
    assert len(conductor.shape.points) == 3
    assert conductor.shape.area == pytest.approx(0.01)


def test_nested_tubes_and_burial():
    case = make_case(
        wire("armour", y=-1, radius=0.06, inner_radius=0.05, insulation=COATING),
        wire("core", x=0.01, y=-1, radius=None, width=0.01, thickness=0.01),
        wire("sheath", x=0.01, y=-1, radius=0.03, inner_radius=0.028),
        wire("overhead"),
    )
    assert [(c.inside, c.buried) for c in case.conductors] == [
        (None, True),
        ("sheath", True),
        ("armour", True),
        (None, False),
    ]


def test_resistivity_and_conductivity_are_interchangeable():
    swapped = make_case(wire(conductivity=None, resistivity=2.0**-26), conductivity=0.01)
    assert swapped == make_case(wire(conductivity=2.0**26), resistivity=100)


def test_a_measured_soil_passes_through_its_rows():
    soil = make_case(table=[["1 kHz", 80, -10], [100, 100, -1]]).ground.layers[0].soil
    assert soil.admittivity(np.array([2j * cmath.pi * 1e3])) == pytest.approx(1 / (80 - 10j))


@pytest.mark.parametrize("size", [{"radius": "10 mm"}, {"radius": None, "diameter": "20 mm"}])
@pytest.mark.parametrize("order", [list, reversed])
def test_capacitance_is_the_same_by_radius_or_diameter_in_any_order(size, order):
    # 2πε0/ln(2h/r) for h = 10 m and r = 10 mm.
    case = make_case(dict(order(list(wire_w(**size).items()))))
    assert earthline.solve(case, "carson").C[0, 0, 0] * 1e12 == pytest.approx(7.31920, abs=1e-5)


@pytest.fixture(scope="module")
def validator():
    jsonschema.Draft202012Validator.check_schema(case_schema())
    return jsonschema.Draft202012Validator(case_schema())


def test_the_schema_takes_every_key_and_every_example(validator, request):
    examples = sorted((request.config.rootpath / "examples").glob("*.toml"))
    assert examples
    validator.validate(EVERYTHING)
    validator.validate(Case.from_dict(EVERYTHING).to_dict())
    validator.validate(case_keys(frequencies=[50], surface={"kind": "profile", "file": "survey.csv"}))
    for example in examples:
        keys = tomllib.loads(example.read_text(encoding="utf-8"))
        if keys.get("ground", {}).get("surface", {}).get("kind") in (None, "parabola", "gaussian", "profile"):
            validator.validate(keys)


@pytest.mark.parametrize(
    ("conductor", "ground"),
    [
        (wire(radus=1), {}),
        (wire(radius=-1), {}),
        (wire(radius=None), {}),
        (wire(height=3), {}),
        (wire(x=True), {}),
        (wire(), {"surface": {"kind": "parabola", "width": 3}}),
        (wire(), {"model": "clay"}),
        (wire(), {"resistivity": 1, "conductivity": 1}),
    ],
)
def test_the_schema_refuses_what_the_loader_refuses(validator, conductor, ground):
    keys = case_keys(conductor, frequencies=[50], **ground)
    assert not validator.is_valid(keys)
    with pytest.raises(earthline.InputError):
        Case.from_dict(keys)
