"""The keys of grounds that are not level layers, and what is refused."""

import json

import jsonschema
import pytest
from backends.support import SOIL, over, profile, solve, wire

import earthline
from earthline import Case, plots
from earthline.cli import run
from earthline.compare import flat_stand_in
from earthline.files import case_schema
from earthline.files.casefile import case_text

LINE = """frequencies = [50]
[[conductor]]
name = "a"
x = 0
height = 10
radius = 0.01
conductivity = 3e7
[ground]
"""
SEA = "[[ground.body]]\nresistivity = 0.25\npoints = [[{0}, 0], [{0}, -5], [inf, -5], [inf, 0]]\n"
GRID = "x (ft);Depth (ft);Rho (ohm m)\n0;5;10\n100;5;20\n0;15;30\n100;15;40\n"
GROUNDS = [
    {"kind": "coast", "resistivity": 1000, "x": "0.1 km", "depth": 30, "side": "left"},
    {"kind": "fault", "resistivity": 1000, "right_resistivity": 10, "dip": "60 deg", "x": -20},
    {"kind": "dipping", "resistivity": 1000, "bed_resistivity": 10, "depth": 20, "dip": -15},
    {"kind": "embankment", "resistivity": 100, "height": 5, "width": 14, "fill_resistivity": 900},
    {"kind": "trench", "resistivity": 100, "width": 2, "depth": 1.5, "formulation": "voltage"},
    {"kind": "tunnel", "resistivity": 100, "depth": 10, "width": 4, "height": 3},
    {"layer": [{"resistivity": 30, "bottom": profile((-9, 2), (9, -9))}, {"resistivity": 9}]},
    {"section": {"cells": [[0, 1, 10], [5, 1, 20], [0, 3, 30], [5, 3, 40]]}},
]


@pytest.mark.parametrize(
    ("ground", "cause"),
    [
        ("resistivity = 100\n" + SEA.format(50) + SEA.format(9e4), "body 1 and ground.body 2 overlap"),
        (
            "layer = [{resistivity = 1, thickness = 1, follow = true}, {resistivity = 2, thickness = 5}, "
            "{resistivity = 3}]",
            "layer 2, thickness: is ambiguous",
        ),
        (
            "section = {cells = [[0, 1, 10], [5, 1, 20], [0, 3, 30]]}",
            "gap: the cell at x = 5 m and depth 3 m",
        ),
        (
            "resistivity = 1\n[[ground.body]]\nresistivity = 2\npoints = [[0, 0], [inf, -5], [inf, 0]]",
            "level or upright",
        ),
        ('kind = "coats"', "coast"),
        ('kind = "fault"\nresistivity = 1\nright_resistivity = 2\ndip = 180', "dip"),
        ('kind = "tunnel"\nresistivity = 1\ndepth = 1\nradius = 2', "no roof"),
        (
            'kind = "trench"\nresistivity = 1\nwidth = 1\ndepth = 1\nsurface = {kind = "flat"}',
            "remove surface",
        ),
    ],
)
def test_a_refusal_names_its_cause(tmp_path, capsys, ground, cause):
    (tmp_path / "case.toml").write_text(LINE + ground)
    assert run(["solve", tmp_path / "case.toml"]) == 2
    assert cause in capsys.readouterr().err


def test_a_section_is_read_in_its_units_and_its_cells_meet_halfway(tmp_path):
    (tmp_path / "ert.csv").write_text(GRID)
    (tmp_path / "case.toml").write_text(LINE + 'section = {file = "ert.csv", origin = "20 ft"}')
    ground = earthline.load(tmp_path / "case.toml").ground
    assert ground.section.edges == pytest.approx([30 * 0.3048])
    assert ground.interfaces == pytest.approx([-10 * 0.3048])
    assert ground.section.conductivities == ((1 / 10, 1 / 20), (1 / 30, 1 / 40))


@pytest.mark.parametrize("ground", GROUNDS, ids=lambda keys: keys.get("kind", next(iter(keys))))
def test_each_ground_fits_the_schema_comes_back_from_its_files_and_draws(ground, tmp_path):
    case = over(ground)
    (tmp_path / "case.toml").write_text(case_text(case))
    assert earthline.load(tmp_path / "case.toml") == case
    expanded = json.loads(json.dumps(case.to_dict(expanded=True), allow_nan=False))
    assert Case.from_dict(expanded) == case
    for keys in (case.to_dict() | {"ground": ground}, expanded):
        jsonschema.validate(keys, case_schema())
    figure = plots.cross_section(case)
    labels = [text.get_text() for text in figure.legends[0].get_texts()] + [
        a.get_ylabel() for a in figure.axes
    ]
    assert any("Ω·m" in label for label in labels)


@pytest.mark.parametrize(
    "ground", [{"kind": "coast", "resistivity": 1}, GROUNDS[0] | {"dip": 3}, {"kind": "moon"}]
)
def test_the_schema_knows_each_kinds_keys(ground):
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(over(SOIL).to_dict() | {"ground": ground}, case_schema())


@pytest.mark.parametrize(
    ("ground", "resistivity"), list(zip(GROUNDS, [0.25, 10, 1000, 900, 100, 100, 30, 10], strict=True))
)
def test_the_flat_stand_in_has_the_soil_beneath_the_line(ground, resistivity):
    flat = flat_stand_in(over(ground))
    assert [soil.resistivity for soil in flat.ground.soils] == pytest.approx([resistivity])
    assert flat.conductors[0].y == pytest.approx(20)


def test_a_bare_wire_in_a_tunnel_stands_in_as_a_cable_in_a_sleeve_of_air():
    (cable,) = flat_stand_in(over(GROUNDS[5], wire(y=-10.5))).conductors
    assert cable.buried and cable.reach == pytest.approx(1) and cable.insulation.permittivity == 1


@pytest.mark.parametrize("method", ["exact", "carson", "full-wave"])
@pytest.mark.parametrize("ground", GROUNDS[:4] + GROUNDS[6:])
def test_no_formula_takes_such_a_ground_for_a_level_one(ground, method):
    with pytest.raises(earthline.UnsupportedError):
        earthline.lines.wave_modes(over(ground), method) if method == "full-wave" else solve(
            over(ground), method
        )
