"""Quantities as people type them. Expected values follow from the definitions of the units."""

import math

import numpy as np
import pint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from earthline import InputError
from earthline.units import parse_quantity

SPELLINGS = {
    ("length", 0.015): [
        *("15 mm", "15mm", "1,5 cm", "1.5cm", " 15\u00a0mm ", "15 MM", "0,015 m", "0.015", "1.5e-2 m"),
        *("15 millimetres", "15000 µm", "15000 μm", "１５ mm", "+15 mm", ".015 m", "1,5×10⁻² m"),
    ],
    ("length", 1500.0): ["1 500 m", "1'500 m", "1,500.0 m", "1.500,0 m", "1,5 km", "1.500 km", "1_500"],
    ("length", -1.2192): ["-4 ft", "−4 feet", "-48 in"],
    ("length", 201.168): ["220 yards"],
    ("resistivity", 100.0): [
        *(
            "100 Ω·m",
            "100 Ωm",
            "100 \u2126m",
            "100 ohm-m",
            "100 ohm*m",
            "100 Ohm.m",
            "100 ohm m",
            "100 OHM-M",
        ),
        *("100 ohm-metres", "10000 ohm-cm", "0.1 kΩ⋅m", "1e8 Ω·mm²/m"),
    ],
    ("frequency", 50.0): ["50 hz", "50Hz", "50 HZ", "0,05 khz", "50000 mHz", "50 hertz"],
    ("frequency", 1e6): ["1 MHz", "1 Mhz", "1 MHZ", "1,000,000 Hz", "1.000.000 Hz"],
    ("conductivity", 5.8e7): ["58 MS/m", "100 %IACS", "5.8e7 S/m", "5.8e7 S m⁻¹", "5.8e7 siemens/meter"],
    ("conductivity", 0.01): ["10 mS/m", "100 µS/cm"],
    ("resistance per length", 2e-4): ["0.2 ohm/km", "0,2 Ω/km", "0.2 mΩ/m", "0.2 ohms per km"],
    ("resistance per length", 1 / 1609.344): ["1 ohm/mile"],
    ("time", 2e-4): ["200us", "200 µs", "0.2 ms", "200 microseconds"],
    ("voltage", 110e3): ["110 kV", "110 KV", "110kv"],
    ("angle", 180.0): ["180°", "180 deg", f"{math.pi} rad", 180],
}


@pytest.mark.parametrize(
    ("kind", "value", "text"), [(*key, text) for key, texts in SPELLINGS.items() for text in texts]
)
def test_spelling(kind, value, text):
    assert parse_quantity(text, kind) == pytest.approx(value, rel=1e-14)


def test_a_unit_gives_the_very_same_float_as_the_si_number():
    assert [parse_quantity(f"{n} mm", "length") for n in range(1, 500)] == [n / 1000 for n in range(1, 500)]


def test_numpy_numbers_and_pint_quantities_are_taken():
    assert parse_quantity(np.int64(3), "length") == 3
    assert parse_quantity(pint.Quantity(2, "kiloohm * meter"), "resistivity") == 2000


@pytest.mark.parametrize(
    ("value", "kind", "cause"),
    [
        ("1,500 m", "length", "ambiguous.*1500 or 1.500"),
        ("1 mhz", "frequency", "ambiguous.*mHz or MHz"),
        ("10 ms/m", "conductivity", "ambiguous"),
        ("314 rad/s", "frequency", "not a known unit"),
        ("15 kg", "length", "'kg' is not a known unit of length"),
        ("15 mmm", "length", "'mmm'"),
        ("100 ohm", "resistivity", "not a known unit of resistivity"),
        ("100 ohm/m", "resistivity", "not a known unit of resistivity"),
        ("0.2 ohm", "resistance per length", "not a known unit"),
        ("2 m**9**9**9", "length", "not a known unit"),
        ("5 ft 3 in", "length", "not a known unit"),
        ("1.2.3 m", "length", "not a number"),
        ("2 m", "number", "no unit"),
        ("mm", "length", "expected a finite number"),
        ("nan", "length", "finite"),
        (math.inf, "length", "finite"),
        ("1e999 m", "length", "finite"),
        (10**400, "length", "too large"),
        (1e200, "length", "too large"),
        (1e-200, "length", "too small"),
        (0, "length", "positive"),
        (True, "length", "not True"),
        ([1], "length", "expected a number"),
    ],
)
def test_refusal_names_the_field_and_the_cause(value, kind, cause):
    with pytest.raises(InputError, match=f"^size: .*{cause}"):
        parse_quantity(value, kind, "size", positive=True)


@settings(derandomize=True, deadline=None, max_examples=300)
@given(
    st.text(max_size=12) | st.text("0123456789.,e-+ mkΩ/*^()²_'", max_size=12), st.sampled_from(["", "1 "])
)
def test_any_text_gives_a_finite_number_or_a_clear_error(text, start):
    try:
        assert math.isfinite(parse_quantity(start + text, "length", "size"))
    except InputError as fault:
        assert str(fault).startswith("size: ")
