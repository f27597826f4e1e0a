"""`resistivity = 0`: every analytic method is the method of images, wherever a user would try it."""

import numpy as np
import pytest
from analytic.formula_support import EPS0, case, solve, wire
from pytest import approx

import earthline
from earthline import lines, plots
from earthline.compare import Study, compare, flat_stand_in, run_study

PERFECT = {"resistivity": 0}
PAIR = [wire(name, x, 8, 0.0075, conductivity=1 / 2.83e-8) for name, x in (("a", 0), ("b", 1))]
LOADED = [wire("a", 0, 8, 0.0075, current={"rms": 100}, voltage={"rms": 1000})]
OVERHEAD = [
    method.name
    for method in earthline.methods()
    if method.backend == "analytic"
    and method.name not in ("saad", "wedepohl", "de-conti", "two-wire", "full-wave")
]


@pytest.mark.parametrize("method", OVERHEAD)
def test_every_method_gives_the_images(method):
    """R and L with the Bessel skin effect, and M = 0.2·ln √257 mH/km."""
    result = solve(method, PAIR, [50, 1e6], PERFECT)
    assert 1e3 * result.R[0, 0] == approx([0.160658, 0], abs=2e-6)
    assert 1e6 * result.L[0, 0] == approx([1.58301, 0.55491], abs=1e-5)
    potentials = np.log([[16 / 0.0075, 257**0.5], [257**0.5, 16 / 0.0075]])
    np.testing.assert_allclose(result.C, [2 * np.pi * EPS0 * np.linalg.inv(potentials)] * 2, rtol=1e-4)
    assert not result.G.any() and not result.warnings


def test_exact_has_the_proximity_effect_of_the_image():
    """A wire and its image are a two-wire line, whose series at 25 digits is in `test_exact`."""
    result = solve("exact", [wire("a", 0, 0.02)], [50, 1000, 5000], PERFECT)
    np.testing.assert_allclose(
        2 * result.R.ravel(), [6.3050182849e-05, 2.6391177858e-04, 5.9270400712e-04], rtol=1e-8
    )
    np.testing.assert_allclose(
        2 * result.L.ravel(), [4.6964601188e-07, 3.6031305251e-07, 3.3711912042e-07], rtol=1e-8
    )


@pytest.mark.parametrize("method", ["exact", "carson", "deri", "noda", "sunde"])
def test_fields_at_the_surface(method):
    fields = lines.field(case(LOADED, [50, 1e4], PERFECT), method, x=6, y=0)
    assert fields.magnetic[:, 0] == approx(np.array([[100 * 8 / (np.pi * 100), 0]] * 2), abs=1e-5)
    assert fields.E[:, 0] == approx(1000 / np.log(16 / 0.0075) * 2 * 8 / 100, rel=1e-5)


@pytest.mark.parametrize("method", ["exact", "carson-simplified", "voltage-image"])
def test_a_surge_travels_as_light_does_and_doubles(method):
    line = case([wire("a", 0, 8, conductivity=1e12)], ground=PERFECT)
    surge = lines.transient(line, method, source="a", length=30e3, duration=250e-6)
    assert np.interp([95e-6, 105e-6], surge.time, surge.receiving[:, 0]) == approx([0, 2], abs=2e-3)


def test_the_stand_in_the_picture_and_the_report(tmp_path):
    hill = case(
        [wire("a", 0, 18)], ground=PERFECT | {"surface": {"kind": "parabola", "width": 50, "height": 10}}
    )
    flat = flat_stand_in(hill)
    assert flat.ground.perfect and flat.conductors[0].y == 8
    assert "soil: perfect conductor" in [
        text.get_text() for text in plots.cross_section(hill).legends[0].texts
    ]
    outcome = compare(flat, ["deri", "potential"])
    assert not outcome.misses(1e-5)
    assert outcome.report().save(tmp_path / "report.html") == []


def test_a_study_may_start_from_it(tmp_path):
    vary = {"ground.resistivity": {"from": 0, "to": 100, "points": 3}}
    keys = {"case": case(PAIR, [50, 500]).to_dict(), "methods": ["exact", "deri"], "vary": vary}
    outcome = run_study(Study.from_dict(keys), tmp_path, jobs=1)
    assert outcome.solved == 6 and not outcome.warnings
    first = outcome.to_frame().query("quantity == 'R'").iloc[0]
    assert (first["ground.resistivity"], first["value"]) == (0, approx(0.160658e-3, rel=1e-5))
