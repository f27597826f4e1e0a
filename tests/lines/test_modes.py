"""Modes, the nodal admittance and passivity, against closed forms and SciPy's matrix functions."""

import numpy as np
import pytest
from pytest import approx
from scipy import linalg

import earthline
from earthline import InputError, Result, lines

pytestmark = pytest.mark.filterwarnings("ignore::earthline.EarthlineWarning")

LIGHT = 299792458.0
SWEEP = np.geomspace(1, 1e6, 121)
SHAPE = np.array([[8.0, 2.0, 1.2], [2.0, 7.5, 1.9], [1.2, 1.9, 7.0]])


def near(value, expected, rtol):
    return np.abs(value - expected).max() <= rtol * np.abs(expected).max()


@pytest.fixture
def tower(example):
    return earthline.solve(example("line-vertical").with_frequencies(SWEEP), "carson-series")


@pytest.fixture
def lossless(constant_line):
    return constant_line(2e-7 * SHAPE, np.linalg.inv(2e-7 * SHAPE) / LIGHT**2, frequency=SWEEP)


def test_distortionless_line(constant_line):
    # Heaviside: with R/L = G/C, α = √(RG), v = 1/√(LC) and Zc = √(L/C) at every frequency.
    found = lines.modes(constant_line(1.6e-6, 1e-11, R=1.6e-4, G=1e-9, frequency=SWEEP), "10 km")
    assert found.attenuation == approx(4e-7, rel=1e-9)
    assert found.velocity == approx(2.5e8)
    assert found.modal_admittance == approx(1 / 400)
    assert np.abs(found.propagation_function()) == approx(np.exp(-4e-3))


def test_phase_domain_against_matrix_functions(tower):
    found = lines.modes(tower)
    for k in range(0, len(SWEEP), 15):
        root = 1j * linalg.sqrtm(-tower.Z[k] @ tower.Y[k]).astype(complex)
        assert near(found.characteristic_admittance[k], np.linalg.solve(tower.Z[k], root), 1e-9)
        assert near(found.propagation_function(3000)[k], linalg.expm(-3000 * root), 1e-9)


def test_real_modes_are_smooth_damped_and_slower_than_light(tower):
    found = lines.modes(tower)
    assert np.abs(np.diff(found.voltage_vectors, axis=0)).max() < 0.15
    assert (found.attenuation > 0).all() and (found.velocity < LIGHT).all()
    assert (np.diff(found.attenuation[-1]) < 0).all()


def test_modes_keep_their_identity_where_they_cross():
    s = 2j * np.pi * SWEEP
    series = np.column_stack([1e-3 + 1e-6 * s, 1e-5 + 1.2e-6 * s + 2e-5 * np.sqrt(s)])
    turn = np.array([[0.8, -0.6], [0.6, 0.8]])
    Z, Y = (turn * series[:, None, :]) @ turn.T, 1e-11 * s[:, None, None] * np.eye(2)
    expected = np.sqrt(series * 1e-11 * s[:, None])[:, ::-1]
    assert len(set(expected.real.argmax(axis=1))) == 2
    shuffled = np.random.default_rng(1).permutation(len(s))
    found = lines.modes(Result.from_matrices(SWEEP[shuffled], Z[shuffled], Y[shuffled]))
    assert found.propagation_constant == approx(expected[shuffled], rel=1e-9, abs=0)
    assert near(found.voltage_vectors, np.broadcast_to(turn[:, ::-1], Z.shape), 1e-9)


def test_repeated_modes_of_a_transposed_line(tower):
    balanced, values = lines.transpose(tower), lines.circuits(tower)
    found = lines.modes(balanced)
    zero, positive = np.sqrt(values.Z0[:, 0] * values.Y0[:, 0]), np.sqrt(values.Z1 * values.Y1)
    assert found.propagation_constant == approx(np.hstack([zero, positive, positive]), rel=1e-9, abs=0)
    assert found.modal_admittance[:, 1:] == approx(np.tile(np.sqrt(values.Y1 / values.Z1), 2), rel=1e-8)
    assert np.abs(np.diff(found.voltage_vectors, axis=0)).max() < 1e-8


def test_lossless_modes_all_travel_forwards_at_the_speed_of_light(lossless):
    found = lines.modes(lossless, 1000)
    assert found.velocity == approx(LIGHT)
    assert near(found.characteristic_admittance, LIGHT * lossless.C, 1e-10)
    assert found.passivity.passive


def test_a_line_with_no_admittance_has_no_modes(constant_line):
    with pytest.raises(InputError, match="singular"):
        lines.modes(constant_line(1e-6, 0.0))


@pytest.mark.parametrize("length", [0.3, 2000])
def test_nodal_admittance_against_the_chain_matrix(tower, length):
    nodal = lines.nodal_admittance(tower, length)
    for k in range(0, len(SWEEP), 15):
        none = np.zeros((4, 4))
        chain = linalg.expm(length * np.block([[none, tower.Z[k] / 400], [tower.Y[k] * 400, none]]))
        inverse = np.linalg.inv(chain[:4, 4:] * 400)
        assert near(
            nodal[k],
            np.block([[inverse @ chain[:4, :4], -inverse], [-inverse, inverse @ chain[:4, :4]]]),
            1e-8,
        )


def test_an_endless_line_shows_its_characteristic_admittance(tower):
    nodal = lines.nodal_admittance(tower, 1e9)[-1]
    assert near(nodal[:4, :4], lines.modes(tower).characteristic_admittance[-1], 1e-10)
    assert not nodal[:4, 4:].any()


def test_passivity_names_the_frequencies_that_fail():
    hertz = np.array([10.0, 100, 200, 300, 1000, 2000])
    s = 2j * np.pi * hertz[:, None, None]
    resistance = np.array([1, -1, -1, -1, 1, -1])[:, None, None] * 1e-4
    check = lines.passivity(Result.from_matrices(hertz, resistance + 1e-6 * s, 1e-11 * s), "1 km")
    assert check.failures.tolist() == [100, 200, 300, 2000]
    assert check.verdict.endswith("is not passive at 100 to 300 Hz, 2000 Hz")
    # A short line is its series impedance, whose conductance between the two ends counts twice.
    assert check.margin[1] == approx(2 * (1 / (-0.1 + 0.2j * np.pi)).real, rel=1e-4)


@pytest.mark.parametrize("length", [0.01, 300, 3e5])
def test_real_and_lossless_lines_are_passive(tower, lossless, length):
    assert lines.passivity(tower, length).passive
    assert lines.passivity(lossless, length).passive


@pytest.mark.parametrize("length", [0, -5, "10 kg", float("nan")])
def test_bad_lengths(lossless, length):
    with pytest.raises(InputError, match="length"):
        lines.nodal_admittance(lossless, length)


@pytest.mark.parametrize("ask", [lines.passivity, lines.nodal_admittance])
def test_a_singular_z_is_explained(constant_line, ask):
    with pytest.raises(earthline.UnsupportedError, match=r"singular.*check that Z and Y"):
        ask(constant_line(np.ones((2, 2)), np.eye(2)), 100)
