"""Bad cases are refused on loading with their cause, odd ones are warned of, and sound ones pass."""

import math
import re

import numpy as np
import pytest
from files.builders import COATING, case_keys, make_case, profile, wire, wire_w

from earthline import Case, InputError, Length, Surface
from earthline.model import surface_kinds

SQUARE = [[0, -5], [4, -5], [4, -1], [0, -1]]
VALLEY = {"kind": "parabola", "width": 100, "height": -20}


def body(points=SQUARE, dx=0, **keys):
    return {"resistivity": 5, **(keys or {"points": [[x + dx, y] for x, y in points]})}


def bar(name, **keys):
    return wire(name, radius=None, width=0.1, thickness=0.02, **keys)


def tube(**keys):
    return wire("tube", radius=0.03, inner_radius=0.015, **keys)


def free(*conductors, **keys):
    return {"frequencies": [50], "conductor": list(conductors), **keys}


REFUSED = [
    (case_keys(wire(radus=1)), "conductor 'a': unknown key 'radus'; did you mean 'radius'"),
    (case_keys() | {"frequency": [1]}, "did you mean 'frequencies'"),
    (case_keys(reference="a"), "ground: unknown key 'reference'; it belongs above"),
    (case_keys(wire(X=1)), "'x' is given twice"),
    (case_keys(wire(radius=0)), "conductor 'a', radius: must be positive"),
    (case_keys(wire(radius="15 kg")), "radius: 'kg' is not a known unit"),
    (case_keys(wire(x=math.nan)), "x: must be finite"),
    (case_keys(wire(x=None)), "x: is missing"),
    (case_keys(wire(conductivity=True)), "conductivity: expected a number"),
    (case_keys(wire(circuit=True)), "circuit: expected a whole number"),
    (case_keys(wire(bundle={"count": 2.5, "spacing": 1})), "bundle.count: expected a whole number"),
    (case_keys(wire(bundle={"count": math.inf, "spacing": 1})), "bundle.count: expected a whole number"),
    (case_keys(wire(bundle=2)), "bundle: expected a table"),
    (case_keys(wire(name="\x1b[2J")), "name: .*control character"),
    (case_keys(wire(height=3)), "y or height, not both"),
    (case_keys(wire(y=None)), "give height"),
    (case_keys(wire(diameter=0.02)), "radius or diameter, not both"),
    (case_keys(wire(radius=None)), "give a shape"),
    (case_keys(wire(radius=None, width=1)), "both width and thickness"),
    (case_keys(wire(conductivity=None)), "give a material"),
    (case_keys(wire_w(resistance=None)), "both gmr and resistance"),
    (case_keys(wire_w(conductivity=1e7)), "conductivity or resistance, not both"),
    (case_keys(wire(inner_radius=0.01)), "inner_radius must be less"),
    (case_keys(bar("a", inner_radius=0.001)), "inner_radius needs a round"),
    (case_keys(wire(insulation={"thickness": 0.01, "permittivity": 2e-11})), "permittivity: is relative"),
    (case_keys(wire(radius=None, strands={"count": 8, "diameter": 0.003})), "strands.count: 8 equal"),
    (case_keys(wire(), wire(x=1)), "'a', name: a duplicate"),
    (case_keys(wire(bundle={"count": 2, "spacing": 1}), wire("a.2", x=4)), "'a.2', name: a duplicate"),
    (case_keys(frequencies=[50, -1]), "frequencies 2: must be positive"),
    (case_keys(frequencies=[]), "frequencies: needs at least 1"),
    (case_keys(frequencies={"from": 0, "to": 9, "points": 3}), "frequencies.from: must be positive"),
    (case_keys(frequencies={"from": 1, "to": 9, "points": 1}), "frequencies: .*at least 2"),
    (case_keys() | {"format": 2}, "format: this Earthline reads format 1, not 2"),
    ({"conductor": case_keys()["conductor"], "ground": {"frequencies": 50}}, "belongs above the first"),
    (case_keys() | {"reference": "a"}, "reference: with a .ground."),
    (free(wire(), wire("b", x=1)), "reference"),
    (free(wire(), wire("back", x=1), reference="bak"), "reference: .*did you mean 'back'"),
    (free(wire(), reference="a"), "beside the reference"),
    (case_keys(resistivity=-1), "ground.resistivity: must be positive"),
    (case_keys() | {"ground": {}}, "ground: give resistivity"),
    (case_keys(model="portella"), "model: .*did you mean 'portela'"),
    (case_keys(model="portela", permittivity=9), "permittivity or model, not both"),
    (case_keys(table=[[50, 100, 0], [50, 90, 0]]), "table: .*two rows"),
    (case_keys(table=[[50, -100, 0]]), "table.*must be positive"),
    (case_keys(layer=[{"resistivity": 1}, {"resistivity": 2}]), "layer 1, thickness: is missing"),
    (case_keys(layer=[{"resistivity": 1, "thickness": 2}]), "layer 1, thickness: the last"),
    (case_keys(layer=[{"resistivity": 1}], resistivity=3), "layer or resistivity, not both"),
    (case_keys(surface={"kind": "parabol"}), "surface: .*did you mean 'parabola'"),
    (case_keys(surface={"width": 1}), "surface.kind"),
    (case_keys(surface=VALLEY | {"width": 0}), "surface.width: must be positive"),
    (case_keys(surface=VALLEY | {"hieght": 0}), "did you mean 'height'"),
    (case_keys(surface=profile((0, 0), (5, 1), (4, 2), (9, 0))), r"doubles back at the point \(4, 2\)"),
    (case_keys(surface={"kind": "profile", "file": "absent.csv"}), "surface.file: there is no file"),
    (case_keys(wire(), wire("b", x=0.015)), "'a' and 'b' overlap"),
    (case_keys(wire(x=0.1), wire("b", x=0.12)), "'a' and 'b' touch"),
    (case_keys(wire(radius=0.1), wire("b")), "overlap"),
    (case_keys(wire(insulation=COATING), wire("b", x=0.024)), "overlap"),
    (case_keys(wire(bundle={"count": 3, "spacing": 0.01})), "widen bundle.spacing"),
    (case_keys(tube(), wire(x=0.005)), "touch"),
    (case_keys(tube(insulation=COATING), wire(x=0.005)), "touch"),
    (case_keys(tube(), wire(x=0.02)), "overlap"),
    (case_keys(tube(), bar("a")), "overlap"),
    (case_keys(bar("a"), bar("b", x=0.1)), "touch"),
    (case_keys(bar("a"), wire("b", radius=0.001)), "overlap"),
    (
        case_keys(wire(radius=None, points=[[0, 0], [1, 1], [1, 0], [0, 1]])),
        r"crosses itself near \(0.5, 0.5",
    ),
    (case_keys(wire(radius=None, points=[[0, 0], [1, 1], [2, 2]])), "points: the polygon has no area"),
    (case_keys(wire(y=0.01)), "'a' touches or crosses the ground"),
    (case_keys(wire(y=0, insulation=COATING)), "crosses the ground"),
    (case_keys(bar("a", y=0.005)), "crosses the ground"),
    (case_keys(wire(x=0.005), surface=profile((-9, 30), (0, 30), (0, 0), (9, 0))), "crosses the ground"),
    (case_keys(wire(y=-1)), "no insulation.*ground.body"),
    (case_keys(wire(), surface=VALLEY | {"height": 20}), "buried"),
    (case_keys(wire(sag=10)), "sag: .*touches the ground"),
    (case_keys(body=[body(), body(dx=3)]), "body 1 and ground.body 2 overlap"),
    (case_keys(body=[body(), body(x=2, y=-3, radius=0.1)]), "overlap"),
    (case_keys(body=[body(x=9, y=3, radius=1)]), "body 1 lies above the surface"),
    (case_keys(body=[body([[0, -1], [1, -2], [1, -1], [0, -2]])]), "body 1, points: .*crosses itself"),
    (case_keys(body=[body(x=1, radius=1)]), "body 1: give points"),
    (
        case_keys(wire(y=2.01), body=[body(x=0, y=0, radius=2)]),
        "touches or crosses the edge of ground.body 1",
    ),
    (case_keys(wire(y=1), body=[body(x=0, y=0, radius=2)]), "no insulation"),
    (case_keys(wire(y=-3, insulation=COATING), body=[body()]), "crosses the edge of ground.body 1"),
    (case_keys(frequencies={"from": 1, "to": 9, "points": 10**12}), "points: .*limit is 100,000"),
    (case_keys(*[wire()] * 501), "conductor: .*limit is 500"),
    (case_keys(*[wire(bundle={"count": 64, "spacing": 1})] * 9), "576 conductors.*limit is 500"),
    (case_keys(*[wire()] * 99, frequencies=range(1, 999)), "frequencies × conductors²"),
    (case_keys(surface=profile(*[(0, 0)] * 50_001)), "limit is 50,000"),
]


@pytest.mark.parametrize(("keys", "cause"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_refused(keys, cause):
    with pytest.raises(InputError, match=cause):
        Case.from_dict(keys)


ALLOWED = {
    "coatings touch": (case_keys(wire(x=0.1, insulation=COATING), wire("b", x=0.13, insulation=COATING)), 0),
    "a coating touches bare metal": (case_keys(bar("a", insulation=COATING), wire("b", x=0.065)), 0),
    "a coating fills a bore": (case_keys(wire(insulation=COATING), tube()), 0),
    "wires nearly touch": (case_keys(wire(), wire("b", x=0.020001)), 0),
    "a wire in a valley": (case_keys(wire(y=-5), surface=VALLEY), 0),
    "bodies touch": (case_keys(body=[body(), body(dx=4), body(x=-1, y=-3, radius=1)]), 0),
    "a body stands on another": (case_keys(body=[body(x=0, y=0, radius=2), body(x=0, y=3, radius=1)]), 0),
    "a cable in a body": (case_keys(wire(x=2, y=-3, insulation=COATING), body=[body()]), 1),
    "a cable in a mound": (case_keys(wire(y=0, insulation=COATING), body=[body(x=0, y=0, radius=2)]), 1),
    "a cable on an interface": (
        case_keys(
            wire(y=-2, insulation=COATING), layer=[{"resistivity": 9, "thickness": 2}, {"resistivity": 90}]
        ),
        1,
    ),
}


@pytest.mark.parametrize("name", ALLOWED)
def test_allowed(name):
    keys, buried = ALLOWED[name]
    case = Case.from_dict(keys)
    assert sum(conductor.buried for conductor in case.conductors) == buried
    assert case.warnings == ()


@pytest.mark.parametrize(
    ("keys", "doubt"),
    [
        (case_keys(wire(radius=15, y=20)), 'radius of 15 m is very large.*"15 mm"'),
        (case_keys(wire_w(resistance=0.2)), "0.2 ohm/km"),
        (case_keys(wire_w(gmr=8)), "gmr .* larger than its radius"),
        (case_keys(wire(conductivity=57)), "below that of any metal"),
        (case_keys(wire(permeability=1.26e-6)), "relative"),
        (case_keys(wire(y=20000)), "height of 2e.04 m"),
        (case_keys(wire(bundle={"count": 2, "spacing": 400})), "spacing of 400 m"),
        (case_keys(wire(), wire("A", x=1)), "'A' and 'a'"),
        (case_keys(conductivity=100), "swapped"),
        (case_keys(table=[[50, 100, 3]]), "imaginary part is positive"),
        (
            case_keys(
                wire(y=400),
                layer=[{"resistivity": 9, "thickness": 2}, {"resistivity": 90}],
                surface=profile((0, 350), (50, 360)),
            ),
            "measured down from y = 0",
        ),
    ],
)
def test_an_implausible_value_gets_one_warning(keys, doubt):
    (warning,) = Case.from_dict(keys).warnings
    assert re.search(doubt, warning)


class Faulty(Surface):
    kind = "faulty"
    fault: str
    size: Length = 1.0

    def corners(self):
        return {"overhang": [(1, 0), (0, 1)], "nan": [(0, 0), (self.size, 0)]}[self.fault]

    def level(self, x):
        return np.sqrt(x - 0.5)


@pytest.mark.parametrize(
    ("fault", "cause"), [("overhang", "doubles back"), ("nan", "finite"), ("?", "KeyError")]
)
def test_a_users_own_surface_is_checked(monkeypatch, fault, cause):
    monkeypatch.setitem(surface_kinds._surfaces._registered, "faulty", Faulty)
    with pytest.raises(InputError, match=f"ground.surface .faulty.: .*{cause}"):
        make_case(surface={"kind": "faulty", "fault": fault, "Size": "2 m"})
