"""Each export, loaded in the tool that it is for."""

import json
import warnings

import numpy as np
import opendssdirect
import pandapower
import pytest
import skrf
from files.builders import make_case, three_phases, wire, wire_w
from scipy.linalg import expm

from earthline import EarthlineWarning, InputError, solve
from earthline.files import opendss_linecode, pandapower_type, touchstone


@pytest.mark.parametrize("hertz", [50, 60])
def test_opendss_reads_the_linecode(hertz):
    result = solve(make_case(*three_phases(), frequencies=[hertz]), "carson")
    engine = opendssdirect.NewContext()
    engine.Text.Commands(f"Set DefaultBaseFrequency={hertz}\nNew Circuit.test")
    engine.Text.Commands(opendss_linecode(result, "my line.1\nClear"))
    engine.Text.Command("New Line.l bus1=sourcebus bus2=b linecode=my_line_1_Clear length=2000 units=m")
    engine.Solution.Solve()
    engine.Circuit.SetActiveElement("Line.l")
    nodal = np.array(engine.CktElement.YPrim()).view(complex).reshape(6, 6)
    # The earth wire is eliminated here by Kron's formula, and not by the code under test.
    Z = result.Z[0]
    kron = Z[:3, :3] - np.outer(Z[:3, 3], Z[3, :3]) / Z[3, 3]
    np.testing.assert_allclose(np.linalg.inv(-nodal[:3, 3:]) / 2000, kron, rtol=1e-8)
    np.testing.assert_allclose(
        (nodal[:3, :3] + nodal[:3, 3:]).imag / 1000, result.Y[0, :3, :3].imag, rtol=1e-4
    )


def test_a_format_of_one_frequency_says_which_it_took():
    result = solve(make_case(frequencies=[1, 60, 1000]), "carson")
    with pytest.warns(EarthlineWarning, match="60 Hz is taken"):
        assert "basefreq=60 " in opendss_linecode(result)
    assert "basefreq=1000 " in opendss_linecode(result, frequency="1 kHz")
    with pytest.raises(InputError, match="no values at 50 Hz"):
        opendss_linecode(result, frequency=50)


@pytest.mark.parametrize("rating", ["645 A", None])
def test_pandapower_runs_a_power_flow_on_the_type(rating):
    result = solve(make_case(*three_phases()), "carson")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        data = json.loads(json.dumps(pandapower_type(result, max_current=rating)))
    assert ["max_i_ka" in str(warning.message) for warning in caught] == ([] if rating else [True])
    net = pandapower.create_empty_network(f_hz=50)
    pandapower.create_std_type(net, data, "ours", "line")
    near, far = (pandapower.create_bus(net, vn_kv=20) for _ in range(2))
    pandapower.create_ext_grid(net, near)
    pandapower.create_line(net, near, far, 10, "ours")
    pandapower.create_shunt(net, far, q_mvar=0, p_mw=4)
    pandapower.runpp(net, numba=False)
    # A nominal pi that feeds 100 Ω, with the sequence values as means of the phase matrices.
    phases = result.reduce("phase")
    own_z, own_y = np.trace(phases.Z[0]) / 3, np.trace(phases.Y[0]) / 3
    mutual_z, mutual_y = (phases.Z[0].sum() - 3 * own_z) / 6, (phases.Y[0].sum() - 3 * own_y) / 6
    voltage = 1 / (1 + 1e4 * (own_z - mutual_z) * (0.01 + 5e3 * (own_y - mutual_y)))
    assert net.res_bus.vm_pu[far] == pytest.approx(abs(voltage), rel=1e-7)
    assert complex(data["r0_ohm_per_km"], data["x0_ohm_per_km"]) == pytest.approx(
        1e3 * (own_z + 2 * mutual_z)
    )
    assert data["c0_nf_per_km"] == pytest.approx(1e12 * (own_y + 2 * mutual_y).imag / (100 * np.pi))
    assert data["max_i_ka"] == (0.645 if rating else None)


def test_pandapower_takes_one_circuit_of_two():
    second = [
        wire_w(f"{name}2", x=20 + x, phase=name, circuit=2, resistance=1e-3) for x, name in enumerate("abc")
    ]
    result = solve(make_case(*three_phases(), *second), "carson")
    with pytest.warns(EarthlineWarning, match="circuit 2, with no coupling"):
        assert pandapower_type(result, circuit=2, max_current=1)["r_ohm_per_km"] == pytest.approx(1, rel=1e-3)
    with pytest.raises(InputError, match="no circuit 3"):
        pandapower_type(result, circuit=3)


@pytest.mark.parametrize("count", [1, 2, 3])
def test_scikit_rf_reads_the_touchstone_file(tmp_path, count):
    wires = [wire(f"é{k}", x=k * k, y=10 + k) for k in range(count)]
    result = solve(make_case(*wires, frequencies=[2e5, 50, 1e3, 50]), "carson")
    path = tmp_path / f"line.s{2 * count}p"
    path.write_text(touchstone(result, "2 km", impedance="400 ohm"), encoding="ascii")
    network = skrf.Network(str(path))
    assert list(network.f) == [50, 1e3, 2e5]
    assert (network.z0 == 400).all()
    for impedances, index in zip(network.z, (1, 2, 0), strict=True):
        # The exponential of the telegrapher's equations carries one end's V and I to the other.
        zero = np.zeros((count, count))
        chain = expm(-2000 * np.block([[zero, result.Z[index]], [result.Y[index], zero]]))
        currents = np.eye(2 * count)
        sending = np.vstack([impedances[:count], currents[:count]])
        receiving = np.vstack([impedances[count:], -currents[count:]])
        np.testing.assert_allclose(chain @ sending, receiving, rtol=1e-7, atol=1e-7)
