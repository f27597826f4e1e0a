"""Fields and sag, against hand formulas and the tables of Viet et al."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

import earthline
from earthline import EarthlineWarning, InputError, UnsupportedError, lines

LOAD = {"current": {"rms": 100, "angle": 0}, "voltage": {"rms": 1e4, "angle": 0}}
VIET_X = [0, 2, 4, 6, 8, 10, 15, 20]
VIET_ALONG = 232.5 + np.array([0, 46.5, 93, 139.5, 186, 232.5])


def test_viets_line(example):
    # The layered integral, evaluated separately to 25 digits.
    true = [5.9510196, 5.7989233, 5.3717736, 4.7544557, 4.0625945, 3.3968383, 2.1245069, 1.3784019]
    fields = lines.field(example("field-profile"), "exact", x=VIET_X, y=0)
    assert fields.H[0] == approx(true, rel=1e-5)
    assert fields.B[0] == approx(4e-7 * np.pi * np.array(true), rel=1e-5)
    assert fields.E is None
    # Their Table 2 adds the squares of the phasors, not of their sizes.
    printed = [5.642, 5.521, 5.166, 4.622, 3.985, 3.353, 2.114, 1.376]
    assert np.abs(np.sqrt((fields.magnetic[0] ** 2).sum(axis=1))) == approx(printed, rel=5e-4)


@pytest.mark.filterwarnings("ignore:.*resistivity of 1e-07")
@pytest.mark.parametrize("method", ["exact", "deri", "noda"])
def test_one_wire_over_a_near_perfect_mirror(wires, method):
    x = np.array([0.0, 5, 20])
    fields = lines.field(wires(("a", 0, 10, LOAD), resistivity=1e-7), method, x=x, y=0)
    assert fields.H[0] == approx(100 * 10 / (np.pi * (x**2 + 100)), rel=2e-3)
    assert fields.E[0] == approx(2e4 * 10 / (x**2 + 100) / np.log(2000), rel=1e-5)


def test_an_earth_wire_carries_what_is_induced_in_it(wires):
    case = wires(("g", 0, 14, {"phase": "ground"}), ("a", 0, 10, LOAD))
    Z = earthline.solve(case, "deri").Z[0]
    induced = -100 * Z[0, 1] / Z[0, 0]
    stated = {"current": {"rms": abs(induced), "angle": np.angle(induced, deg=True)}, "voltage": {"rms": 0}}
    by_hand = lines.field(wires(("g", 0, 14, stated), ("a", 0, 10, LOAD)), "deri", x=[0, 30])
    fields = lines.field(case, "deri", x=[0, 30])
    assert abs(induced) > 30
    assert np.allclose(fields.magnetic, by_hand.magnetic) and np.allclose(fields.electric, by_hand.electric)


def test_a_loading_on_an_earth_wire_is_ignored_as_its_warning_says(wires):
    plain = lines.field(wires(("g", 0, 14, {"phase": "ground"}), ("a", 0, 10, LOAD)), "deri", x=0)
    with pytest.warns(EarthlineWarning, match="'g': it is earthed"):
        loaded = lines.field(
            wires(("g", 0, 14, {"phase": "ground", **LOAD}), ("a", 0, 10, LOAD)), "deri", x=0
        )
    assert (loaded.H.item(), loaded.E.item()) == (plain.H.item(), plain.E.item())


def test_an_idle_thin_wire_changes_nothing(wires):
    alone = lines.field(wires(("a", 0, 10, LOAD)), "deri", x=[0, 8])
    beside = lines.field(wires(("a", 0, 10, LOAD), ("fence", 4, 3)), "deri", x=[0, 8])
    assert np.allclose(beside.H, alone.H) and np.allclose(beside.E, alone.E)


def test_two_wires_in_free_space(wires):
    half = {"rms": 500, "angle": 0}
    back = {"voltage": half | {"angle": 180}, "current": {"rms": 10, "angle": 0}}
    case = wires(("go", -1, 0, LOAD | {"voltage": half}), ("back", 1, 0, back), reference="back")
    with pytest.warns(EarthlineWarning, match="reference back is ignored"):
        fields = lines.field(case, "exact", x=0, y=0)
    assert fields.H.item() == approx(100 / np.pi, rel=1e-3)
    assert fields.E.item() == approx(1000 / np.log(200), rel=1e-3)


def test_a_grid_runs_along_x_first(wires):
    fields = lines.field(wires(("a", 0, 10, LOAD), frequencies=[50, 500]), "deri", x="-2:2:3", y="1 ft,2")
    assert fields.x.tolist() == [-2, 0, 2] * 2
    assert fields.y.tolist() == [0.3048] * 3 + [2] * 3
    assert fields.H.shape == fields.E.shape == (2, 6)


def test_height_follows_the_terrain(wires):
    plateau = {"resistivity": 100, "surface": {"kind": "profile", "points": [[-1, 30], [1, 30]]}}
    raised = lines.field(wires(("a", 0, 40, LOAD), ground=plateau), "exact", x=[0, 5], height=2)
    level = lines.field(wires(("a", 0, 10, LOAD)), "exact", x=[0, 5], y=2)
    assert raised.y.tolist() == [32, 32]
    assert np.allclose(raised.H, level.H) and np.allclose(raised.E, level.E)


def test_viets_sag_table():
    catenary, parabola = (lines.span(25.65, 17.15, 465, curve) for curve in ("catenary", "parabola"))
    assert parabola.height(VIET_ALONG).round(3).tolist() == [8.5, 9.186, 11.244, 14.674, 19.476, 25.65]
    assert catenary.height(VIET_ALONG).round(3).tolist() == [8.5, 9.185, 11.24, 14.667, 19.469, 25.65]


def test_mean_height(wires):
    catenary = lines.span(100, 80, 200)
    assert catenary.mean_height == approx(quad(catenary.height, 0, 200)[0] / 200)
    assert lines.span(30, 0, 200).mean_height == approx(30)
    case = wires(("a", 0, 30, {"sag": 9, "span": 300}))
    assert lines.span(30, 9, 300, "parabola").mean_height == approx(24) == case.conductors[0].y


def test_fields_along_a_very_long_span_are_those_at_the_local_height(wires):
    case = wires(("a", 0, 30, LOAD | {"sag": 12, "span": 4e8}))
    fields = lines.field(case, "deri", x=[0, 9], along=[0, 1e8, 2e8], curve="parabola")
    assert fields.along.tolist() == [0, 0, 1e8, 1e8, 2e8, 2e8]
    for k, height in enumerate([30, 21, 18]):
        level = lines.field(wires(("a", 0, height, LOAD)), "deri", x=[0, 9])
        assert fields.H[:, 2 * k : 2 * k + 2] == approx(level.H)
        assert fields.E[:, 2 * k : 2 * k + 2] == approx(level.E)
    with pytest.warns(EarthlineWarning, match="mean height"):
        lines.field(case, "deri", x=0)
    with pytest.raises(InputError, match="between the towers"):
        lines.field(case, "deri", x=0, along=5e8)


def test_a_field_needs_a_loading(wires):
    with pytest.raises(InputError, match="no conductor has a current or a voltage"):
        lines.field(wires(("a", 0, 10)), "deri", x=0)


@pytest.mark.parametrize("method", ["exact", "deri", "noda"])
def test_a_thin_wire_method_has_no_field_inside_metal(wires, method):
    with pytest.raises(UnsupportedError, match=r"\(0.005, 10\) is inside the metal of a"):
        lines.field(wires(("a", 0, 10, LOAD)), method, x=[1, 0.005], y=10)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"y": 0, "height": 1}, "not both"),
        ({"x": []}, "at least one"),
        ({"x": "0,,2"}, "x: "),
        ({"x": "0:10"}, "FROM:TO:POINTS"),
        ({"x": [float("nan")]}, "finite"),
        ({"x": "0:1:1000", "y": "0:1:1000"}, "1,000,000 points"),
        ({"along": 5}, "no conductor has a sag"),
        ({"curve": "circle"}, "unknown curve"),
    ],
)
def test_bad_input(wires, options, message):
    with pytest.raises(InputError, match=message):
        lines.field(wires(("a", 0, 10, LOAD)), "deri", **options)
