"""Wires as datasheets, ATP and MATLAB give them."""

import math
import re

import jsonschema
import numpy as np
import pytest
from files.builders import case_keys, make_case, wire, wire_w
from scipy.special import iv, kv

from earthline import Case, InputError, load_result
from earthline.constants import MU0
from earthline.files import case_schema
from earthline.solving import solve_quietly
from earthline.units import parse_quantity

PER_1000_FT = ["ohm/kft", "ohms/Mft", "Ω/MFT", "ohm/mft", "Ohms/M ft", "ohm/M'", "ohm/1000 ft", "ohm/1000ft"]
PER_1000_FT += [
    "ohms per 1000 ft",
    "Ohms Per 1,000 Feet",
    "Ω/1000'",
    "ohm / 1000 ft.",
    "ohm/(1000 ft)",
    "ohm/k ft",
]
PER_1000_FT += ["ohms per thousand feet", "OHMS/KFT", "ohms per Mft", "ohm/10³ ft", "ohm/1 000 ft", "ohm/kf"]


@pytest.mark.parametrize(
    ("unit", "per_metre"),
    [
        *((unit, 1 / 304.8) for unit in PER_1000_FT),
        ("mΩ/1000 ft", 1e-3 / 304.8),
        ("ohm/100 ft", 1 / 30.48),
        ("ohm/100 m", 1e-2),
        ("Ω/1000m", 1e-3),
        ("Ом/км", 1e-3),
        ("Ohms Per Mile", 1 / 1609.344),
        ("ohm/ft", 1 / 0.3048),
    ],
)
def test_a_resistance_per_length_in_each_spelling(unit, per_metre):
    assert parse_quantity(f"0.05 {unit}", "resistance per length") == pytest.approx(0.05 * per_metre)


def test_mft_as_a_length_is_refused():
    with pytest.raises(InputError, match="write kft"):
        parse_quantity("1.2 Mft", "length")


def test_a_gmr_alone_gives_the_radius_of_a_solid_wire():
    case = make_case(wire_w(radius=None, gmr="6 mm"))
    assert case.conductors[0].shape.radius == pytest.approx(0.006 / 0.7788, rel=2e-6)
    (warning,) = case.warnings
    assert "gmr/0.7788 = 7.704 mm" in warning
    assert Case.from_dict(case.to_dict()) == case
    impedances = [solve_quietly(c, "carson").Z for c in (case, make_case(wire_w(gmr="6 mm")))]
    np.testing.assert_allclose(*impedances, rtol=1e-12)


@pytest.mark.parametrize(
    ("shape", "area"),
    [
        ({"radius": None, "diameter": "28 mm", "inner_radius": "4 mm"}, math.pi * 180e-6),
        ({"radius": None, "diameter": "28 mm", "inner_diameter": "8 mm"}, math.pi * 180e-6),
        ({"radius": 0.012, "permeability": 40}, math.pi * 144e-6),
        ({"radius": None, "width": 0.05, "thickness": 0.01}, 5e-4),
    ],
)
def test_a_dc_resistance_gives_the_conductivity(shape, area):
    keys = case_keys(wire(conductivity=None, resistance="0.07 ohm/km", **shape), frequencies=[50])
    jsonschema.validate(keys, case_schema())
    case = Case.from_dict(keys)
    assert case.conductors[0].material.conductivity == pytest.approx(1 / (7e-5 * area))
    assert case.warnings == ()
    assert Case.from_dict(case.to_dict()) == case


def test_a_tube_by_its_dc_resistance_has_a_skin_effect():
    # Schelkunoff's (1934) outer surface impedance of a tube, and its image in a perfect ground.
    inner, outer, resistance, s = 0.004, 0.013, 8e-5, 2j * np.pi * np.array([50, 5000])
    sigma = 1 / (resistance * np.pi * (outer**2 - inner**2))
    m = np.sqrt(s * MU0 * sigma)
    a, b = m * inner, m * outer
    ratio = (iv(0, b) * kv(1, a) + kv(0, b) * iv(1, a)) / (iv(1, b) * kv(1, a) - iv(1, a) * kv(1, b))
    expected = m / (2 * np.pi * outer * sigma) * ratio + s * MU0 / (2 * np.pi) * np.log(20 / outer)
    tube = wire(radius=outer, inner_radius=inner, conductivity=None, resistance="0.08 ohm/km")
    result = solve_quietly(make_case(tube, frequencies=[50, 5000], resistivity=0), "exact")
    assert result.R[:, 0, 0] == pytest.approx(expected.real, rel=1e-5)
    assert result.Z[:, 0, 0].imag == pytest.approx(expected.imag, rel=1e-6)


def test_strands_keep_a_given_resistance():
    keys = wire(radius=None, conductivity=None, resistance=6e-4, strands={"count": 7, "diameter": 0.003})
    assert make_case(keys).conductors[0].material.resistance == pytest.approx(6e-4)


@pytest.mark.parametrize(
    ("keys", "doubt"),
    [
        (wire_w(resistance="0.0002 ohm/km"), "too low.*copper would have 0.0549 Ω/km"),
        (wire_w(resistance="0.025 ohm/km"), "too low.*bundle"),
        (wire_w(resistance="20 ohm/km"), "very high"),
        (wire_w(gmr=None, inner_radius=0.004, resistance=0.1), 'very high.*"0.1 ohm/km"'),
        (wire_w(gmr=None, inner_radius=0.004, resistance=1e-7), "too low"),
    ],
)
def test_a_resistance_that_the_size_cannot_have(keys, doubt):
    (warning,) = make_case(keys).warnings
    assert re.search(doubt, warning)


def test_real_wires_are_not_doubted():
    copper = wire_w(resistance=1 / (5.8e7 * math.pi * 1e-4))
    steel = wire_w("b", x=1, radius=0.0048, gmr=1e-6, resistance="4 ohm/km")
    assert make_case(copper, steel).warnings == ()


def line(*phases, **last):
    keys = [wire_w(f"w{k}", x=2 * k, phase=phase) for k, phase in enumerate(phases)]
    return make_case(*keys[:-1], keys[-1] | last)


EARTH_WORDS = [
    "earth",
    "Earth",
    "GND",
    "earthed",
    "grounded",
    "earth wire",
    "ground_wire",
    "Shield-wire",
    "OPGW",
]


@pytest.mark.parametrize("word", [*EARTH_WORDS, 0, "0"])
def test_the_usual_words_for_an_earth_wire(word):
    case = line(1, 2, 3, word)
    assert case == line(1, 2, 3, "ground") == Case.from_dict(case.to_dict())
    assert solve_quietly(case, "carson", reduce="phase").conductors == ("1", "2", "3")
    assert ["0 is taken as earthed ('w3')" in warning for warning in case.warnings] == [True] * (
        word in (0, "0")
    )


def test_earthed_settles_it_with_no_warning():
    for word, earthed in ((0, False), ("earth", False), ("G", False), (0, True), ("n", True)):
        case = line(1, 2, 3, word, earthed=earthed)
        assert (case.conductors[-1].earthed, case.warnings) == (earthed, ())
    with pytest.raises(InputError, match="always earthed"):
        line(1, "ground", earthed=False)


def test_a_released_result_with_a_live_phase_0_opens_whole(request, tmp_path):
    result = load_result(request.config.rootpath / "tests/files/samples/result-1-phase-0.json")
    assert result.conductors == ("0", "1", "2", "3")
    np.testing.assert_allclose(solve_quietly(result.case, "carson", reduce="phase").Z, result.Z, rtol=1e-9)
    result.save(tmp_path / "again.json")
    assert load_result(tmp_path / "again.json").case == result.case


def test_phase_0_earths_the_wires_of_any_circuit():
    assert line(1, 2, 3, 4, 5, 6, 0, circuit=2).conductors[-1].earthed


@pytest.mark.parametrize(
    ("phases", "last"),
    [((1, 2, 0), {}), (("a", "b", "c", 0), {}), ((1, 2, 3, 0), {"voltage": {"rms": 1e4}})],
)
def test_a_phase_0_that_may_be_real_stays_live_with_a_warning(phases, last):
    case = line(*phases, **last)
    assert case.conductors[-1].phase == "0"
    (warning,) = case.warnings
    assert "0 is taken as a live phase" in warning


def test_two_circuits_numbered_from_0_stay_live():
    wires = [wire_w(f"w{k}", x=k, phase=k, circuit=1 + k // 3) for k in range(6)]
    assert not any(conductor.earthed for conductor in make_case(*wires).conductors)


@pytest.mark.parametrize(
    "word", ["ground.", "gound", "Groud", "earht", "gdn", "ground 2", "G", "E", "PE", "shield"]
)
def test_a_near_miss_stays_live_with_a_warning(word):
    case = line("a", "b", "c", word)
    assert case.conductors[-1].phase == word
    (warning,) = case.warnings
    assert 'write phase = "ground"' in warning


@pytest.mark.parametrize("phases", ["abcdefg", "RYBN", ("north", "east", "brown", "green", "grey", "pipe")])
def test_ordinary_phases_are_not_doubted(phases):
    assert line(*phases).warnings == ()


def test_a_name_is_not_read_as_a_phase():
    case = make_case(*(wire(name, x=k) for k, name in enumerate([0, 1, 2, 3, "earth", "Ground"])))
    assert [conductor.earthed for conductor in case.conductors] == [False] * 5 + [True]
    (warning,) = case.warnings
    assert warning.startswith("conductor 'earth': it has no phase")
