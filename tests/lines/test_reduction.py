"""Phase and sequence values against worked examples and published lines."""

import itertools

import numpy as np
import pytest
from pytest import approx

import earthline
from earthline import InputError, UnsupportedError, lines

FOOT, MILE = 0.3048, 1609.344
ROTATIONS = [np.roll(np.arange(3), k) for k in range(3)]


@pytest.fixture
def feeder(wires):
    """The four-wire line of the IEEE 4-node test feeder, with its neutral at any place in the file."""

    def build(neutral_at=3):
        places = [("A", -4 * FOOT, 28 * FOOT), ("B", -1.5 * FOOT, 28 * FOOT), ("C", 3 * FOOT, 28 * FOOT)]
        neutral = {
            "phase": "ground",
            "diameter": "0.563 in",
            "gmr": "0.00814 ft",
            "resistance": "0.592 ohm/mi",
        }
        places.insert(neutral_at, ("N", 0, 24 * FOOT, neutral))
        wire = {"diameter": "0.721 in", "gmr": "0.0244 ft", "resistance": "0.306 ohm/mi"}
        return wires(*places, frequencies=[60], wire=wire)

    return build


@pytest.mark.parametrize("neutral_at", range(4))
def test_ieee_feeder_phase_impedance(feeder, neutral_at):
    # Kersting, IEEE PES 4-node test feeder, in Ω/mile to four decimals.
    published = [
        [0.4576 + 1.0780j, 0.1559 + 0.5017j, 0.1535 + 0.3849j],
        [0.1559 + 0.5017j, 0.4666 + 1.0482j, 0.1580 + 0.4236j],
        [0.1535 + 0.3849j, 0.1580 + 0.4236j, 0.4615 + 1.0651j],
    ]
    result = earthline.solve(feeder(neutral_at), "carson-simplified", reduce="phase")
    assert result.conductors == ("A", "B", "C")
    assert result.Z[0] * MILE == approx(np.array(published), abs=2e-4)


def test_neutral_is_eliminated_and_not_dropped(feeder):
    # The mean of Kersting's matrix above, in Ω/km. Dropping the neutral would give 0.3678 + j1.8551.
    values = lines.circuits(earthline.solve(feeder(), "carson-simplified"))
    assert values.Z0[0, 0, 0] * 1e3 == approx(0.4806 + 1.2038j, abs=2e-4)


def test_lecture_sequence_example(wires):
    # UTS Power Circuit Theory, lecture 5: seven 3 mm strands, 2.7 m apart, with the return 1,300 m deep.
    case = wires(
        ("a", -2.7, 10),
        ("b", 0, 10),
        ("c", 2.7, 10),
        wire={"strands": {"count": 7, "diameter": "3 mm"}, "conductivity": 5.8e7},
        resistivity=50 * (1300 / 658.87) ** 2,
    )
    result = earthline.solve(case, "carson-simplified", reduce="sequence")
    assert result.conductors == ("0", "1", "2")
    assert round(result.L[0, 0, 0] * 1e6, 3) == 4.957
    assert round(result.L[0, 1, 1] * 1e6, 2) == round(result.L[0, 2, 2] * 1e6, 2) == 1.39
    assert result.R[0, 0, 0] - result.R[0, 1, 1] == approx(3 * np.pi**2 * 50e-7)


def test_lecture_capacitance_of_two_wires_in_parallel(wires):
    # The same lecture: 14.29 pF/m, exactly and by the equivalent radius of 0.2236 m.
    wire = {"radius": 0.05, "gmr": 0.04, "resistance": 1e-4, "phase": "a"}
    case = wires(("low", 0, 5), ("high", 0, 6), wire=wire)
    assert earthline.solve(case, "carson").C[0] * 1e12 == approx(
        np.array([[13.09, -5.73], [-5.73, 12.66]]), abs=0.006
    )
    assert earthline.solve(case, "carson", reduce="phase").C.item() * 1e12 == approx(14.29, abs=0.01)
    single = lines.equivalent_bundles(case)
    assert single.conductors[0].shape.radius == approx(0.2236, abs=5e-5)
    assert earthline.solve(single, "carson").C.item() * 1e12 == approx(14.29, abs=0.02)


def test_capacitance_is_the_maxwell_matrix(wires):
    # By hand, from ln(2h/r) and ln(D/d).
    result = earthline.solve(wires(("a", 0, 10), ("b", 1, 10)), "carson", reduce="phase")
    assert result.C[0, 0] * 1e12 == approx([8.66656, -3.41716], abs=1e-5)


def test_equivalent_quad_bundle(wires):
    keys = {
        "bundle": {"count": 4, "spacing": 0.45},
        "sag": 9,
        "span": 300,
        "current": {"rms": 800, "angle": 30},
    }
    case = wires(("a", 2, 25, keys), ("g", 0, 35, {"phase": "ground"}))
    single, earth_wire = lines.equivalent_bundles(case).conductors
    assert single.shape.radius == approx((0.01 * 0.45**3 * 2**0.5) ** 0.25)
    assert single.material.gmr == approx((0.008 * 0.45**3 * 2**0.5) ** 0.25)
    assert single.material.resistance == approx(5e-5)
    assert (single.name, single.x, single.y) == ("a", approx(2), approx(19))
    assert single.current == approx(800 * np.exp(1j * np.pi / 6))
    assert earth_wire == case.conductor("g")


@pytest.mark.parametrize("wire", [None, {"radius": 0.015, "conductivity": 5.8e7}])
def test_equivalent_bundles_come_near_the_exact_merge(wires, wire):
    bundle = {"bundle": {"count": 3, "spacing": 0.4}}
    case = wires(("a", -10, 20, bundle), ("b", 0, 20, bundle), ("c", 10, 20, bundle), wire=wire)
    exact = earthline.solve(case, "carson", reduce="phase")
    textbook = earthline.solve(lines.equivalent_bundles(case), "carson", reduce="phase")
    assert textbook.conductors == exact.conductors
    for symbol in "RLC":
        assert getattr(textbook, symbol) == approx(getattr(exact, symbol), rel=4e-3, abs=0)


def test_unequal_wires_have_no_equivalent_radius(wires):
    case = wires(("a1", 0, 10, {"phase": "a"}), ("a2", 0.4, 10, {"phase": "a", "radius": 0.02}))
    with pytest.raises(UnsupportedError, match="equal, bare, round"):
        lines.equivalent_bundles(case)


def test_transposition_is_the_mean_over_independent_rotations(example):
    phase = earthline.solve(example("line-400kv"), "carson", reduce="phase")
    orders = [np.concatenate([one, 3 + two]) for one, two in itertools.product(ROTATIONS, repeat=2)]
    transposed = lines.transpose(earthline.solve(example("line-400kv"), "carson"))
    assert transposed.conductors == phase.conductors == ("1:a", "1:b", "1:c", "2:a", "2:b", "2:c")
    for symbol in "ZY":
        mean = np.mean([getattr(phase, symbol)[0][np.ix_(order, order)] for order in orders], axis=0)
        assert getattr(transposed, symbol)[0] == approx(mean, rel=1e-12, abs=0)


@pytest.mark.parametrize("reduce", [None, "phase", "sequence"])
def test_sequence_values_are_fortescues_transform(example, reduce):
    case = example("line-400kv")
    balanced = lines.transpose(earthline.solve(case, "carson"))
    fortescue = np.kron(np.eye(2), np.exp(-2j * np.pi / 3 * np.outer(range(3), range(3))))
    Z, Y = (np.linalg.solve(fortescue, matrix[0] @ fortescue) for matrix in (balanced.Z, balanced.Y))
    values = lines.circuits(earthline.solve(case, "carson", reduce=reduce))
    assert values.circuits == (1, 2)
    assert values.Z0[0] == approx(Z[::3, ::3], rel=1e-12, abs=0)
    assert values.Y0[0] == approx(Y[::3, ::3], rel=1e-12, abs=0)
    assert values.Z1[0] == approx([Z[1, 1], Z[4, 4]], rel=1e-12, abs=0)
    assert values.voltage == approx((231e3 * 3**0.5,) * 2)


def test_surge_impedance_and_natural_load(wires):
    # High above the soil and with no internal inductance, Zs = 59.96 Ω·ln(spacing/radius).
    corners = [
        (name, np.sin(k * 2 * np.pi / 3), 300 + np.cos(k * 2 * np.pi / 3)) for k, name in enumerate("abc")
    ]
    result = earthline.solve(
        wires(*corners, wire={"radius": 0.01, "gmr": 0.01, "resistance": 1e-4}), "carson"
    )
    ohms = 59.9585 * np.log(3**0.5 / 0.01)
    values = lines.circuits(result, "110 kV")
    assert values.surge_impedance.item() == approx(ohms, rel=1e-5)
    assert values.natural_load.item() == approx(110e3**2 / ohms, rel=1e-5)
    with pytest.raises(InputError, match="line-to-line voltage"):
        _ = lines.circuits(result).natural_load


@pytest.mark.parametrize(
    "derive", [lines.circuits, lines.transpose, lambda result: result.reduce("sequence")]
)
def test_sequence_values_need_three_phases(wires, derive):
    with pytest.raises(InputError, match="three phases, but circuit 1 has 2"):
        derive(earthline.solve(wires(("a", 0, 10), ("b", 1, 10), ("n", 0, 8, {"phase": "ground"})), "deri"))


def test_a_bare_result_needs_three_rows_a_circuit(constant_line):
    with pytest.raises(InputError, match="three phases"):
        lines.circuits(constant_line(1e-6, 1e-11))
