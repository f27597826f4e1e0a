"""`resistivity = 0` is a perfect ground, and is refused where it is only a part of one."""

import json
import math

import jsonschema
import pytest
from files.builders import COATING, case_keys, make_case, wire

import earthline
from earthline import Case, InputError
from earthline.files import case_schema, save_case

BODY = {"x": 5, "y": -3, "radius": 1}


@pytest.mark.parametrize(
    "ground",
    [
        {"resistivity": 0},
        {"resistivity": "0 Ω·m"},
        {"layer": [{"resistivity": 0.0}]},
        {"resistivity": 0, "surface": {"kind": "parabola", "width": 40, "height": 5}},
    ],
)
def test_a_perfect_ground_comes_back_from_json_and_toml(tmp_path, ground):
    case = make_case(**ground)
    assert case.ground.perfect
    assert case.ground.soils[0].conductivity == math.inf
    assert case.warnings == ()
    keys = json.loads(json.dumps(case.to_dict(), allow_nan=False))
    jsonschema.validate(keys, case_schema())
    assert Case.from_dict(keys) == case
    save_case(case, tmp_path / "copy.toml")
    assert earthline.load(tmp_path / "copy.toml") == case


@pytest.mark.parametrize(
    ("keys", "advice"),
    [
        (case_keys(resistivity=0, permittivity=10), "remove permittivity"),
        (case_keys(resistivity=0, model="portela"), "remove model"),
        (case_keys(resistivity=0, body=[BODY | {"resistivity": 5}]), "no bodies; remove them"),
        (case_keys(layer=[{"resistivity": 0, "thickness": 2}, {"resistivity": 9}]), "no other layers"),
        (case_keys(layer=[{"resistivity": 9, "thickness": 2}, {"resistivity": 0}]), "layer 2.*real value"),
        (case_keys(body=[BODY | {"resistivity": 0}]), "body 1.*real value"),
        (case_keys(wire(y=-1, insulation=COATING), resistivity=0), "raise it above the surface"),
        (case_keys(conductivity=math.inf), "write resistivity = 0"),
        (case_keys(frequencies=[0, 50]), "frequencies 1: .*low frequency"),
    ],
)
def test_refused_with_advice(keys, advice):
    with pytest.raises(InputError, match=advice):
        Case.from_dict(keys)
