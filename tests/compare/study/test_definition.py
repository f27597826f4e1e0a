"""What a study file may say, and what is refused before any work."""

import numpy as np
import pytest

from earthline import EarthlineError
from earthline.compare import Study, load_study


@pytest.fixture
def study(wire):
    def build(vary, case=None, **keys):
        return Study.from_dict({"case": case or wire(), "methods": ["deri"], "vary": vary, **keys})

    return build


def test_a_grid_has_every_combination_with_the_last_key_fastest(study):
    grid = study(
        {"conductor.a.height": [10, "0.03 km"], "ground.resistivity": {"from": 10, "to": 1e3, "points": 3}}
    )
    assert [grid.values(k) for k in range(grid.count)] == [(h, r) for h in (10, 30) for r in (10, 100, 1000)]
    case = grid.case_at(5)
    assert (case.conductors[0].y, case.ground.soils[0].resistivity) == (30, 1000)


@pytest.mark.parametrize(
    ("span", "values"),
    [
        ({"from": -0.3, "to": 0.1, "points": 5}, (-0.3, -0.2, -0.1, 0, 0.1)),
        ({"from": "1 m", "to": "3 m", "points": 3, "scale": "Linear"}, (1, 2, 3)),
        ({"from": "1 km", "to": "10 m", "points": 3}, (1000, 100, 10)),
        (np.arange(3), (0, 1, 2)),
    ],
)
def test_ranges_are_logarithmic_where_they_can_be(study, span, values):
    assert study({"conductor.a.x": span}).variables[0].values == values


@pytest.mark.parametrize(
    "key", ["conductor.1.y", "Conductor[1].Y", "conductor.*.y", "conductor.y", "conductor['a'].y"]
)
def test_a_conductor_is_picked_by_name_or_number_and_y_replaces_height(study, key):
    assert study({key: [7]}).case_at(0).conductors[0].y == 7


def test_a_height_follows_the_terrain_and_the_reference_takes_every_case(study, wire):
    case = wire(resistivity=100, surface={"kind": "parabola", "width": 100, "height": 0})
    terrain = study({"ground.surface.height": [0, -50], "ground.conductivity": ["1 mS/m"]}, case)
    assert terrain.case_at(1).conductors[0].y == -30
    assert terrain.case_at(1).ground.soils[0].resistivity == pytest.approx(1000)
    assert terrain.reference.name == "fem"


def test_a_latin_hypercube_has_one_draw_in_each_slice_and_follows_its_seed(study):
    def draws(seed):
        vary = {"ground.resistivity": {"from": 10, "to": 1e4}, "conductor.a.x": {"from": -1, "to": 1}}
        sample = study(vary, sample={"count": 30, "seed": seed})
        return np.array([sample.values(k) for k in range(sample.count)])

    soil, x = draws(1).T
    assert (
        sorted((10 * np.log10(soil / 10)).astype(int))
        == sorted((15 * (x + 1)).astype(int))
        == list(range(30))
    )
    assert abs(np.corrcoef(np.log(soil), x)[0, 1]) < 0.6
    assert (draws(1) == draws(1)).all()
    assert (draws(1) != draws(2)).all()


def test_a_varied_survey_is_read_into_the_case(wire, tmp_path):
    for name, top in (("low.csv", 1), ("high.csv", 5)):
        (tmp_path / name).write_text(f"x,y\n-10,0\n0,{top}\n10,0\n")
    case = wire(resistivity=100, surface={"kind": "profile", "file": "low.csv"})
    keys = {"case": case, "methods": "fem", "vary": {"ground.surface.file": ["low.csv", "high.csv"]}}
    assert Study.from_dict(keys, folder=tmp_path).tables(1)["ground"]["surface"]["points"][1] == [0, 5]


def test_a_file_as_windows_saves_it_is_read(study_file):
    path = study_file("")
    text = 'Case = ".\\\\Wire.toml"\r\nMethods = "Deri, noda"\r\n'
    text += '[Vary]\r\nground.resistivity = ["1 kΩ·m", 10]\r\n'
    path.write_bytes(text.encode("utf-16"))
    loaded = load_study(path)
    assert [method.name for method in loaded.methods] == ["deri", "noda"]
    assert (loaded.variables[0].key, loaded.variables[0].values) == ("ground.resistivity", (1000, 10))


@pytest.mark.parametrize(
    ("vary", "keys", "message"),
    [
        ({"ground.resistivty": [1]}, {}, "ground.resistivty.*did you mean 'resistivity'"),
        ({"grund.resistivity": [1]}, {}, "did you mean 'ground'"),
        ({"ground.surface.height": [1]}, {}, "the case has no 'surface'"),
        ({"conductor.b.height": [1]}, {}, "'b' picks nothing"),
        ({"conductor.0.height": [1]}, {}, "a number from 1 to 1"),
        ({"ground.resistivity.top": [1]}, {}, "plain value"),
        ({"ground.resistivity": []}, {}, "empty"),
        ({"ground.resistivity": ["5 kg"]}, {}, "unit of resistivity"),
        ({"ground.resistivity": [1, float("nan")]}, {}, "finite"),
        ({"ground.resistivity": [1, "hihg"]}, {}, "hihg"),
        ({"ground.resistivity": {"from": 1, "to": 2}}, {}, "needs points"),
        ({"ground.resistivity": {"from": 1, "to": 2, "step": 1}}, {}, "unknown key 'step'"),
        ({"conductor.a.x": {"from": 0, "to": 2, "points": 3, "scale": "log"}}, {}, "above zero"),
        ({"ground.resistivity": [1], "ground.conductivity": [1]}, {}, "the same thing"),
        ({f"conductor.a.{key}": range(1, 1002) for key in ("x", "height")}, {}, "1,002,001 combinations"),
        ({}, {"sample": {"count": 5}}, "nothing to sample"),
        ({}, {"reference": "two-wire"}, "the reference two-wire cannot take"),
        ({}, {"reduce": "sequence"}, "three phases"),
        ({}, {"method": "deri"}, "did you mean 'methods'"),
        ({}, {"timeout": -1}, "timeout"),
    ],
)
def test_a_fault_is_named(study, vary, keys, message):
    with pytest.raises(EarthlineError, match=message):
        study(vary, **keys)


@pytest.mark.parametrize(("name", "count"), [("terrain", 119), ("layers", 625)])
def test_the_examples_are_valid_throughout(examples, name, count):
    example = load_study(examples / "studies" / f"{name}.toml")
    assert example.count == count
    assert all(example.reference.refusal(example.case_at(k)) is None for k in range(0, count, 8))
