"""Z and Y that are not symmetric, with a G of either sign, against the telegrapher's equations by expm."""

import re
from dataclasses import replace

import numpy as np
import pytest
from analytic.formula_support import case, wire
from scipy.linalg import expm, sqrtm

import earthline
from earthline import lines, plots
from earthline.files import opendss_linecode, pandapower_type, touchstone

pytestmark = pytest.mark.filterwarnings("ignore::earthline.EarthlineWarning")
TURN = np.exp(2j * np.pi / 3)
FORTESCUE = np.array([[1, 1, 1], [1, TURN**2, TURN], [1, TURN, TURN**2]])
ROCK = {"resistivity": 1000, "permittivity": 10, "formulation": "voltage"}
TOWER = [wire("a", -2, 10), wire("b", 2, 14), wire("c", -2, 18), wire("g", 0, 24, phase="ground")]


@pytest.fixture(scope="module")
def tower():
    result = earthline.solve(case(TOWER, [1e5, 1e6], ROCK), "exact")
    assert result.asymmetry.max() > 1e-2 and result.G.min() < 0
    return result


def nodal(impedance, admittance, length):
    """From the chain matrix, which takes V and I at the far end to those at the near one."""
    none, size = 0 * impedance, len(impedance)
    chain = expm(np.block([[none, impedance], [admittance, none]]) * length)
    (a, b), (c, d) = (np.split(half, 2, axis=1) for half in np.split(chain, 2))
    near = np.linalg.solve(b, np.hstack([np.eye(size), -a]))
    return np.vstack([np.hstack([none, c]) + d @ near, -near])


def test_waves(tower):
    modes = lines.modes(tower, 300)
    for k, (Z, Y) in enumerate(zip(tower.Z, tower.Y, strict=True)):
        root, gamma = 1j * sqrtm(-Z @ Y), modes.propagation_constant[k]
        voltages, currents = modes.voltage_vectors[k], modes.current_vectors[k]
        assert modes.characteristic_admittance[k] == pytest.approx(np.linalg.solve(Z, root), rel=1e-7)
        assert modes.propagation_function()[k] == pytest.approx(expm(-300 * root), rel=1e-7)
        assert Z @ currents * modes.modal_admittance[k] == pytest.approx(voltages * gamma, rel=1e-7)
        assert Y @ Z @ currents == pytest.approx(currents * gamma**2, rel=1e-7)


def test_a_mode_that_grows_or_outruns_light_keeps_its_direction():
    s, light = 2j * np.pi * 1e6, 299792458
    line = earthline.Result.from_matrices([1e6], [[[0.01 + 1e-6 * s]]], [[[-1e-6 + 1e-11 * s]]])
    modes = lines.modes(line)
    assert modes.attenuation.item() == pytest.approx((0.01 / 1e5**0.5 - 1e-6 * 1e5**0.5) / 2, rel=1e-3)
    assert modes.velocity.item() == pytest.approx(1e17**0.5, rel=1e-3) and modes.velocity.item() > light
    assert "grows along the line at 1e+06 Hz" in modes.warnings[0]


@pytest.mark.parametrize("length", [10, 3000])
def test_nodal_admittance_passivity_and_touchstone(tower, length, tmp_path):
    true = np.array([nodal(Z, Y, length) for Z, Y in zip(tower.Z, tower.Y, strict=True)])
    margin = np.linalg.eigvalsh(true + true.conj().swapaxes(1, 2))[:, 0] / 2
    assert lines.nodal_admittance(tower, length) == pytest.approx(true, rel=1e-6)
    assert lines.passivity(tower, length).margin == pytest.approx(margin, rel=1e-4)
    text = touchstone(tower, length)
    assert "exact (voltage formulation)" in text
    assert ("is not passive at" in text) == (margin.min() < 0)
    (tmp_path / "line.s8p").write_text(text)
    assert pytest.importorskip("skrf").Network(tmp_path / "line.s8p").y == pytest.approx(true, rel=1e-6)


def test_a_surge_is_that_of_the_lattice_diagram():
    """Where the modes share one speed, an open conductor takes Zc[b, a]/Zc[a, a] of the wave."""
    s, surge = 2j * np.pi * 50, np.array([[400, 60], [120, 400]])
    line = earthline.Result.from_matrices([50], [s * surge / 2e8], [s * np.linalg.inv(surge) / 2e8], "ab")
    wave = lines.transient(line, source="a", length=2000, duration=25e-6)
    assert wave.receiving[np.searchsorted(wave.time, 20e-6)] == pytest.approx([2, 0.6], abs=2e-3)
    short = lines.transient(line, source="a", length=20, duration=25e-6)
    assert ["not passive between" in " ".join(one.warnings) for one in (wave, short)] == [False, True]


def test_a_negative_g_alone_does_not_stop_a_surge():
    s = 2j * np.pi * 50
    line = earthline.Result.from_matrices([50], [[[0.1 + 1e-6 * s]]], [[[-1e-9 + 1e-11 * s]]], "a")
    wave = lines.transient(line, source="a", length=1000, duration=20e-6)
    assert not [text for text in wave.warnings if "passive" in text]
    with pytest.raises(earthline.UnsupportedError, match=r"a wave grows at .* Hz"):
        lines.transient(replace(line, G=1e5 * line.G), source="a", length=1000, duration=20e-6)


def test_reduction_and_transposition(tower):
    Z, phase, sequence = tower.Z, tower.reduce("phase"), tower.reduce("sequence")
    assert pytest.approx(Z[:, :3, :3] - Z[:, :3, 3:] @ Z[:, 3:, :3] / Z[:, 3:, 3:]) == phase.Z
    circuits = lines.circuits(tower)
    for symbol in "ZY":
        rotated = np.mean([np.roll(getattr(phase, symbol), k, axis=(1, 2)) for k in range(3)], axis=0)
        true = np.linalg.solve(FORTESCUE, rotated @ FORTESCUE)
        assert np.abs(true[:, 1, 1] / true[:, 2, 2] - 1).max() > 1e-4
        assert getattr(sequence, symbol) == pytest.approx(true, rel=1e-9, abs=1e-14 * np.abs(true).max())
        assert getattr(lines.transpose(tower), symbol) == pytest.approx(rotated, rel=1e-9)
        assert getattr(circuits, f"{symbol}2")[:, 0] == pytest.approx(true[:, 2, 2], rel=1e-9)
    assert circuits.to_csv().splitlines()[0].endswith("impedance,converged,formulation,G1,G0,R2,X2,G2,C2")
    assert "1 and 2 differ" in str(sequence)


def test_the_zero_sequence_couples_two_circuits_unequally():
    wires = [
        wire(f"{phase}{circuit}", x, 8 * circuit, phase=phase, circuit=circuit)
        for circuit in (1, 2)
        for phase, x in zip("abc", (-3, 0, 3), strict=True)
    ]
    result = earthline.solve(case(wires, [1e6], ROCK), "exact")
    zero = lines.circuits(result).Z0[0]
    assert [zero[0, 1], zero[1, 0]] == pytest.approx(
        [result.Z[0, :3, 3:].sum() / 3, result.Z[0, 3:, :3].sum() / 3]
    )
    assert abs(zero[0, 1] / zero[1, 0] - 1) > 1e-2


def test_coupling_takes_the_victims_row():
    source = wire("a", 0, 20, current={"rms": 100}, voltage={"rms": 1000})
    result = earthline.solve(case([source, wire("fence", 5, 2)], [1e6], ROCK), "exact")
    (Z,), (Y,), coupling = result.Z, result.Y, lines.coupling(result)
    assert coupling.emf.item() == pytest.approx(100 * Z[1, 0]) != 100 * Z[0, 1]
    assert coupling.open_voltage.item() == pytest.approx(-1000 * Y[1, 0] / Y[1, 1])
    assert coupling.short_current.item() == pytest.approx(-1000 * Y[1, 0])


def test_e_is_that_over_an_equipotential_ground_and_h_has_the_formulations_currents():
    source = wire("a", 0, 10, current={"rms": 100}, voltage={"rms": 1000})
    line = case([source, wire("fence", 5, 2), TOWER[3]], [1e6], ROCK)
    named, plain = (lines.field(one, "exact", x=0, y=24.1) for one in (line, line.with_formulation(None)))
    assert pytest.approx(plain.E, rel=1e-12) == named.E
    assert any("E is that over an equipotential" in text for text in named.warnings)
    (Z,), (plain_Z,) = (earthline.solve(one, "exact").Z for one in (line, line.with_formulation(None)))
    more = 100 * (Z[2, 0] / Z[2, 2] - plain_Z[2, 0] / plain_Z[2, 2])
    assert (named.magnetic - plain.magnetic)[0, 0, 0] == pytest.approx(more / (2 * np.pi * 0.1), rel=0.01)


def test_tables_and_plots_show_both_triangles_and_name_the_formulation(tower):
    sweep = tower.case.with_frequencies(np.geomspace(1e4, 1e6, 7))
    named, plain = (earthline.solve(one, "exact") for one in (sweep, sweep.with_formulation(None)))
    assert str(named).startswith("case by exact (voltage formulation)") and "b, a (mutual)" in str(named)
    assert "formulation" not in str(plain) + str(lines.modes(plain)) and "b, a (mutual)" not in str(plain)
    labels = {text.get_text() for text in plots.parameters([named, plain]).legends[0].texts}
    assert {"a – b", "b – a", "exact (voltage formulation)", "exact"} <= labels


def test_a_linecode_and_a_standard_type_say_what_they_drop(tower):
    s = 2j * np.pi * 50
    Z, Y = (
        np.array([[1, 0.4], [0.6, 1]]) * 1e-4 + 1e-6 * s * np.eye(2),
        (-0.03 * abs(s) + s) * 1e-11 * np.eye(2),
    )
    with pytest.warns(earthline.EarthlineWarning) as caught:
        text = opendss_linecode(earthline.Result.from_matrices([50], [Z], [Y]))
    assert "rmatrix=[0.1 | 0.05 0.1]" in text
    for words in ("G is left out, which changes Y by 3.0e-02", "which changes R by 2.5e-01"):
        assert words in text and any(words in str(warning.message) for warning in caught)
    with pytest.warns(earthline.EarthlineWarning) as caught:
        assert pandapower_type(tower, frequency=1e6, max_current=1)["formulation"] == "voltage"
    values = lines.circuits(tower)
    split = max(abs(values.Z2[1, 0] / values.Z1[1, 0] - 1), abs(values.Y2[1, 0] / values.Y1[1, 0] - 1))
    assert re.search(f"no negative sequence.* by {split:.1e}", str(caught[0].message))
