"""Each export, loaded in the tool that it is for."""

import json
import warnings
from dataclasses import replace

import numpy as np
import opendssdirect
import pandapower
import pandapower.shortcircuit
import pytest
import skrf
from files.builders import case_keys, make_case, three_phases, wire, wire_w
from files.opendss import engine as opendss
from scipy.linalg import expm

from earthline import Case, EarthlineWarning, InputError, Result, cli, solve
from earthline.files import opendss_linecode, pandapower_type, save_case, touchstone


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


def in_opendss(code):
    engine = opendss.start()
    engine.Text.Commands(f"Set DefaultBaseFrequency=50\nNew Circuit.c\n{code}")
    engine.Text.Command("New Line.l bus1=sourcebus bus2=b linecode=case units=km")
    opendss.build(engine)
    return opendss.read_line(engine, "l")


def in_scikit_rf(tmp_path, text, ports):
    path = tmp_path / f"line.s{ports}p"
    path.write_text(text, encoding="ascii")
    return skrf.Network(str(path))


@pytest.mark.parametrize(
    "phases",
    [
        *("R Y B", "r y b n", "Y B", "Red Yellow Blue", "R W B", "U V W N", "R S T N", "L1 L2 L3 PEN"),
        *("brown black grey", "1 2 3 4 5 6 7 8 9 10", "R1 Y1 B1 R2 Y2 B2", "a b c d e f g h i j k l m n o"),
    ],
)
def test_phases_go_out_in_their_customary_order(tmp_path, phases):
    names = phases.split()
    wires = [wire_w(f"w{k}", x=k + 0.1 * k * k, phase=name) for k, name in enumerate(names)]
    result = solve(make_case(*wires), "carson")
    # The wires stand in the customary order, so the rows must be those of the unreduced matrices.
    line = in_opendss(opendss_linecode(result))
    np.testing.assert_allclose(line.Z, result.Z[0], rtol=1e-7)
    np.testing.assert_allclose(line.C, result.C[0], rtol=1e-4)
    network, unreduced = (
        in_scikit_rf(tmp_path, touchstone(one, 1000), 2 * len(names))
        for one in (result.reduce("phase"), result)
    )
    assert network.port_names[: len(names)] == [f"{name} sending" for name in names]
    np.testing.assert_allclose(network.s, unreduced.s, atol=1e-12)
    assert list(result.reduce("phase").conductors) == sorted(names)


def test_each_circuit_has_its_own_order():
    wires = [wire_w(f"w{k}", x=k * k, phase=name, circuit=1 + k // 3) for k, name in enumerate("RYBRYB")]
    result = solve(make_case(*wires), "carson")
    np.testing.assert_allclose(in_opendss(opendss_linecode(result)).Z, result.Z[0], rtol=1e-7)


def test_an_earthed_neutral_is_kept_while_an_earth_wire_is_eliminated():
    result = solve(make_case(*three_phases(), wire_w("N0", x=1, y=8, phase="ground")), "carson")
    Z, kept = result.Z[0], [0, 1, 2, 4]
    kron = Z[np.ix_(kept, kept)] - np.outer(Z[kept, 3], Z[3, kept]) / Z[3, 3]
    np.testing.assert_allclose(in_opendss(opendss_linecode(result, keep=["N0"])).Z, kron, rtol=1e-7)
    np.testing.assert_allclose(in_opendss(opendss_linecode(result, unreduced=True)).Z, Z, rtol=1e-7)
    with pytest.raises(InputError, match="no earthed conductor 'a'"):
        opendss_linecode(result, keep=["a"])
    with pytest.raises(InputError, match="reduced already"):
        opendss_linecode(result.reduce("phase"), keep=["N0"])


def test_pandapower_gets_a_kept_neutral_eliminated():
    earthed = three_phases()
    kept = solve(make_case(*earthed[:3], earthed[3] | {"phase": "N"}), "carson")
    with pytest.warns(EarthlineWarning, match="N is taken as earthed"):
        data = pandapower_type(kept, max_current=1)
    assert data == pytest.approx(pandapower_type(solve(make_case(*earthed), "carson"), max_current=1))


def test_pandapower_finds_an_earth_fault_by_the_manuals_recipe():
    result = solve(make_case(*three_phases(), frequencies=[60]), "carson")
    data = pandapower_type(result, max_current=500)
    net = pandapower.create_empty_network(f_hz=data["f_hz"])
    pandapower.create_std_type(net, data, "ours")
    near, far = (pandapower.create_bus(net, vn_kv=20) for _ in range(2))
    stiff = {"s_sc_min_mva": 1e9, "rx_min": 0.1, "x0x_min": 1, "r0x0_min": 0.1, "x0x_max": 1, "r0x0_max": 0.1}
    pandapower.create_ext_grid(net, near, s_sc_max_mva=1e9, rx_max=0.1, **stiff)
    pandapower.create_line(net, near, far, 2, "ours", endtemp_degree=20)
    pandapower.shortcircuit.calc_sc(net, fault="1ph", case="min")
    # The loop of a fault to earth, (Z0 + 2·Z1)/3, is the mean self impedance.
    loop = 2000 * np.trace(result.reduce("phase").Z[0]) / 3
    assert data["f_hz"] == 60
    assert net.res_bus_sc.ikss_ka[far] == pytest.approx(20 / np.sqrt(3) / abs(loop), rel=1e-3)


@pytest.mark.parametrize(
    "name", ["gamma", "Gamma line 2", "port impedance", "Port[1] = x", "modal data exported"]
)
def test_no_name_is_taken_for_a_keyword_of_touchstone(tmp_path, name):
    named, plain = (solve(Case.from_dict(case_keys(), name=one), "carson") for one in (name, "plain"))
    network, expected = (in_scikit_rf(tmp_path, touchstone(one, 1000), 2) for one in (named, plain))
    assert network == expected
    assert network.port_names == ["a sending", "a receiving"]


def test_the_dc_point_is_a_plain_resistor(tmp_path):
    case = make_case(wire_w("a1", phase="a"), wire("a2", x=1, phase="a"), wire_w("g", y=12, phase="ground"))
    network = in_scikit_rf(tmp_path, touchstone(solve(case, "exact", reduce="phase"), "10 km", dc=True), 2)
    ohms = 1e4 / (1 / 2e-4 + 5.8e7 * np.pi * 1e-4)
    assert list(network.f) == [0, 50]
    np.testing.assert_allclose(network.s[0], np.array([[ohms, 100], [100, ohms]]) / (ohms + 100), rtol=1e-12)


@pytest.mark.parametrize("reduce", [None, "phase", "sequence"])
@pytest.mark.parametrize("earth", [True, False])
def test_the_dc_point_is_the_limit_of_low_frequencies(tmp_path, reduce, earth):
    wires = [wire(name, x=k, radius=0.002 * (k + 1)) for k, name in enumerate("RYB")]
    keys = case_keys(*wires, wire("n", x=5, inner_radius=0.009, phase="ground"), frequencies=[1e-3])
    if not earth:
        keys = {"frequencies": [1e-3], "conductor": keys["conductor"], "reference": "n"}
    result = solve(Case.from_dict(keys), "exact", reduce=reduce)
    network = in_scikit_rf(tmp_path, touchstone(result, 1000, dc=True), 2 * len(result.conductors))
    np.testing.assert_allclose(network.s[0], network.s[1], atol=1e-6)


def test_a_dc_point_needs_a_case():
    with pytest.raises(InputError, match="no case"):
        touchstone(Result.from_matrices([50], [[[1e-4 + 1e-3j]]], [[[1e-9j]]]), 1000, dc=True)


@pytest.mark.parametrize(
    ("options", "status", "said"),
    [
        ("--to touchstone -f 0,50", 2, "add --dc"),
        ("--to touchstone -f 0Hz:1kHz:5", 2, "add --dc"),
        ("--to opendss -f 0", 2, "such as 50"),
        ("--to opendss --dc", 2, "only to --to touchstone"),
        ("--to pandapower --unreduced", 2, "only to --to opendss or touchstone"),
        ("--to opendss --keep m", 2, "no earthed conductor 'm'"),
        ("--to opendss --keep n", 0, "Rows: a, b, c, n."),
        ("--to opendss --unreduced", 0, "nphases=4"),
        ("--to touchstone --dc", 0, "\n0.0 "),
    ],
)
def test_the_commands_options(tmp_path, capsys, options, status, said):
    save_case(make_case(*three_phases()), tmp_path / "line.toml")
    assert cli.run(["export", str(tmp_path / "line.toml"), "-m", "carson", *options.split()]) == status
    assert said in capsys.readouterr()[bool(status)]


@pytest.mark.parametrize(
    ("export", "mark"),
    [
        (opendss_linecode, "! the exported values have not converged"),
        (lambda result: touchstone(result, 1000), "! the exported values have not converged"),
        (lambda result: json.dumps(pandapower_type(result, max_current=1)), '"converged": false'),
    ],
)
def test_a_result_that_did_not_converge_is_marked(export, mark):
    result = solve(make_case(*three_phases()), "carson")
    assert "converged" not in export(result)
    with pytest.warns(EarthlineWarning, match="not converged"):
        assert mark in export(replace(result, converged=False))
