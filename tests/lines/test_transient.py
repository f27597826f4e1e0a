"""Transients against lattice diagrams, closed forms and independent inversions."""

import dataclasses

import mpmath
import numpy as np
import pytest
from pytest import approx

import earthline
from earthline import EarthlineWarning, InputError, UnsupportedError, lines
from earthline.lines.laplace import Transform

pytestmark = pytest.mark.filterwarnings("ignore::earthline.EarthlineWarning")

OHMS, SPEED, LENGTH = 400.0, 2.5e8, 5e3
DELAY = LENGTH / SPEED
COPPER = {"radius": 0.015, "conductivity": 5.7e7}
SURGE = {"source": "a", "length": LENGTH, "duration": 10 * DELAY}


@pytest.fixture
def lossless(constant_line):
    return constant_line(OHMS / SPEED, 1 / (OHMS * SPEED))


@pytest.fixture
def pair(wires):
    return wires(("a", 0, 20), ("b", 6, 20), wire=COPPER)


def between_fronts(time):
    return np.abs(time / DELAY - np.round(time / DELAY)) > 0.05


def lattice(time, source, behind, load):
    """Bewley's diagram: the voltages at the two ends of the lossless line."""
    near, far = ((ohms - OHMS) / (ohms + OHMS) if np.isfinite(ohms) else 1.0 for ohms in (behind, load))

    def wave(crossings):
        return OHMS / (OHMS + behind) * source(time - crossings * DELAY) * (time > crossings * DELAY)

    sending = wave(0) + sum((1 + near) * far * (near * far) ** k * wave(2 * k + 2) for k in range(9))
    return sending, sum((1 + far) * (near * far) ** k * wave(2 * k + 1) for k in range(9))


@pytest.mark.parametrize("behind", [0, 150, 400])
@pytest.mark.parametrize(("end", "load"), [("open", np.inf), ("short", 0), ("1.2 kohm", 1200), (400, 400)])
@pytest.mark.parametrize(
    ("options", "source"),
    [
        ({}, np.ones_like),
        ({"waveform": "ramp", "front": DELAY}, lambda time: np.minimum(time / DELAY, 1)),
        (
            {"waveform": lines.DoubleExponential(2e4, 2e5), "amplitude": "2 V"},
            lambda time: 2 * (np.exp(-2e4 * time) - np.exp(-2e5 * time)) / (10 ** (-1 / 9) - 10 ** (-10 / 9)),
        ),
    ],
    ids=["step", "ramp", "double-exponential"],
)
def test_lossless_line_follows_the_lattice_diagram(lossless, behind, end, load, options, source):
    wave = lines.transient(lossless, **SURGE, source_resistance=behind, receiving=end, **options)
    clear = between_fronts(wave.time)
    for found, expected in zip(
        (wave.sending, wave.receiving), lattice(wave.time, source, behind, load), strict=True
    ):
        assert np.abs(found[:, 0] - expected)[clear].max() < 1e-3
    assert wave.time[0] == 0 and wave.time[-2] <= 10 * DELAY < wave.time[-1]


@pytest.mark.parametrize(("end", "share"), [("open", 0.25), ("short", 0.0), (375, 0.125)])
def test_an_idle_wire_takes_its_share_of_the_wave(constant_line, end, share):
    # Until a reflection returns, V = Zc·I, and the idle wire's end adds V = −R·I.
    surge = np.array([[400.0, 100.0], [100.0, 400.0]])
    line = constant_line(surge / SPEED, np.linalg.inv(surge) / SPEED)
    wave = lines.transient(line, **SURGE, sending={"b": end})
    assert wave.sending[np.searchsorted(wave.time, DELAY)] == approx([1, share], abs=1e-5)
    assert wave.receiving[np.searchsorted(wave.time, 2 * DELAY)] == approx([2, 2 * share], abs=1e-5)


def test_transform_of_a_diffusing_front():
    from scipy.special import erfc

    transform = Transform(0.8, 1024)
    found = transform.invert((np.exp(-0.2 * transform.s - 0.3 * np.sqrt(transform.s)) / transform.s)[:, None])
    assert found[:, 0] == approx(erfc(0.15 / np.sqrt(np.maximum(transform.time - 0.2, 1e-12))), abs=3e-4)


def test_lossy_wire_against_talbots_inversion(wires):
    def first_wave(s):
        """Twice the wave after one crossing, less the delay of light: Deri's earth and Bessel's skin."""
        mu, k = 4e-7 * mpmath.pi, mpmath.sqrt(s * 4e-7 * mpmath.pi * 5.7e7)
        skin = (
            k / (2 * mpmath.pi * 0.015 * 5.7e7) * mpmath.besseli(0, k * 0.015) / mpmath.besseli(1, k * 0.015)
        )
        loss = skin * 2 * mpmath.pi / (s * mu) + mpmath.log(1 + mpmath.sqrt(100 / (s * mu)) / 20)
        return 2 * mpmath.exp(-s * light * (mpmath.sqrt(1 + loss / mpmath.log(40 / 0.015)) - 1)) / s

    light = 1e4 / 299792458
    wave = lines.transient(wires(("a", 0, 20), wire=COPPER), "deri", source="a", length=1e4, duration=95e-6)
    for time in (40e-6, 60e-6, 90e-6):
        expected = float(mpmath.invertlaplace(first_wave, time - light, method="talbot"))
        assert np.interp(time, wave.time, wave.receiving[:, 0]) == approx(expected, abs=1e-4)


def test_two_wires_against_an_independent_transform(pair):
    # From a separate implementation of the transform, with 32,768 samples.
    expected = {50e-6: [1.896426, 0.483829], 125e-6: [0.213941, 0.044303], 190e-6: [1.599016, 0.399227]}
    wave = lines.transient(pair, "deri", source="a", length="10km", duration="200us")
    for time, volts in expected.items():
        assert [np.interp(time, wave.time, column) for column in wave.receiving.T] == approx(volts, abs=2e-4)


def test_standard_lightning_impulse():
    # The well-known time constants of the 1.2/50 µs wave: 68.2 µs and 0.405 µs.
    wave = lines.DoubleExponential.impulse(1.2e-6, 50e-6)
    assert (1 / wave.alpha, 1 / wave.beta) == approx((68.2e-6, 0.405e-6), rel=2e-3)


def test_a_result_is_solved_again_or_continued(pair):
    direct = lines.transient(pair, "deri", **SURGE)
    assert (lines.transient(earthline.solve(pair, "deri"), **SURGE).receiving == direct.receiving).all()
    sweep = earthline.solve(pair.with_frequencies(np.geomspace(100, 2e7, 60)), "deri")
    continued = lines.transient(dataclasses.replace(sweep, case=None), **SURGE)
    assert np.abs(continued.receiving - direct.receiving).max() < 1e-3


def test_a_result_that_is_not_causal_is_refused():
    hertz = np.geomspace(10, 1e7, 60)[:, None, None]
    line = earthline.Result.from_matrices(hertz.ravel(), (1 + 6j) * 1e-6 * hertz, 6e-11j * hertz, ["a"])
    with pytest.raises(UnsupportedError, match="causal"):
        lines.transient(line, **SURGE)


def test_a_line_that_makes_power_is_refused(constant_line):
    with pytest.raises(UnsupportedError, match="not passive"):
        lines.transient(constant_line(1e-6, 1e-11, R=-1.0), **SURGE)


def test_a_bundle_is_driven_and_loaded_as_one(wires):
    case = wires(("a", 0, 20, {"bundle": {"count": 2, "spacing": 0.4}}), wire=COPPER)
    ends = {"source_resistance": 100, "receiving": 500}
    merged = lines.transient(case, "deri", **SURGE, **ends, reduce="phase")
    apart = lines.transient(case, "deri", **SURGE, **ends)
    assert (merged.conductors, apart.conductors) == (("a",), ("a.1", "a.2"))
    assert apart.receiving == approx(np.tile(merged.receiving, 2), abs=1e-6)


def test_a_source_on_an_earth_wire(wires, pair):
    case = wires(("b", 6, 20), ("a", 0, 20, {"phase": "ground"}), wire=COPPER)
    wave = lines.transient(case, "deri", **SURGE)
    assert wave.receiving[:, ::-1] == approx(lines.transient(pair, "deri", **SURGE).receiving, abs=1e-6)


def test_a_slow_source_on_a_short_line_divides_by_capacitance(pair):
    with pytest.warns(EarthlineWarning, match="blurs"):
        wave = lines.transient(pair, "deri", source="a", length=10, duration=10, samples=2048)
    assert wave.receiving[-1] == approx([1, np.log(np.hypot(40, 6) / 6) / np.log(40 / 0.015)], abs=1e-4)


def test_a_power_frequency_formula_is_caught_outrunning_light(pair):
    with pytest.warns(EarthlineWarning, match="before light"):
        lines.transient(pair, "carson-simplified", source="a", length=300, duration=1e-5)
    assert not any("light" in text for text in lines.transient(pair, "deri", **SURGE).warnings)


@pytest.mark.parametrize("model", ["scott", "visacro-portela", "cigre"])
def test_a_soil_with_no_causal_form_is_refused(wires, model):
    case = wires(("a", 0, 20), ground={"resistivity": 1000, "model": model})
    with pytest.raises(UnsupportedError, match="causal"):
        lines.transient(case, "exact", **SURGE)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"source": "z"}, "source: unknown conductor 'z'"),
        ({"waveform": "stepp"}, "did you mean 'step'"),
        ({"front": 1e-6}, "front: only"),
        ({"waveform": "ramp", "tail": 1e-6}, "tail: only"),
        ({"waveform": "double-exponential", "front": "8 us", "tail": "9 us"}, "times its front"),
        ({"duration": 0}, "duration"),
        ({"length": "10 us"}, "length"),
        ({"samples": 10}, "samples"),
        ({"samples": 10**9}, "samples"),
        ({"receiving": "closed"}, "'open', 'short' or a resistance"),
        ({"receiving": -5}, "negative"),
        ({"source_resistance": -5}, "negative"),
        ({"receiving": {"z": 5}}, "receiving: unknown conductor"),
        ({"sending": {"a": 5}}, "is the source"),
        ({"reduce": "sequence"}, "not for sequences"),
    ],
)
def test_bad_input(pair, options, message):
    with pytest.raises(InputError, match=message):
        lines.transient(pair, "deri", **SURGE | options)
