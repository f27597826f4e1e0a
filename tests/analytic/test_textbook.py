"""The worked examples of the lecture notes on line parameters, to their printed digits."""

import numpy as np
import pytest
from analytic.formula_support import EPS0, case, wire

from earthline import InputError
from earthline import analytic as hand
from earthline.solving import solve_quietly

STACKED = [(0, 5), (0, 6)]
FLAT = [(-2.7, 10), (0, 10), (2.7, 10)]


def test_two_wires_above_ground():
    """The notes say 10 mm diameter, but their numbers are for a radius of 0.05 m."""
    coefficients = 2 * np.pi * EPS0 * hand.potential_coefficients(STACKED, 0.05)
    np.testing.assert_allclose(coefficients, [[5.298, 2.398], [2.398, 5.481]], atol=5e-4)
    maxwell = 1e12 * hand.capacitance_matrix(STACKED, 0.05)
    np.testing.assert_allclose(maxwell, [[13.09, -5.73], [-5.73, 12.66]], atol=5e-3)
    np.testing.assert_allclose([*maxwell.sum(axis=1), maxwell.sum()], [7.36, 6.93, 14.29], atol=7e-3)


def test_the_two_as_one_bundle():
    own, image = hand.self_gmd(STACKED, 0.05), hand.mutual_gmd(STACKED, [(0, -5), (0, -6)])
    assert (round(own, 4), round(image, 2)) == (0.2236, 10.98)
    assert round(1e12 * hand.coaxial_capacitance(own, image), 2) == 14.29


def test_seven_strands():
    assert hand.stranded_gmr(7, 1) == pytest.approx(np.exp(-1 / 28) * 2 ** (48 / 49) * 3 ** (6 / 49))
    assert round(hand.stranded_gmr(7, 1), 3) == 2.177


@pytest.mark.parametrize(
    ("count", "layers", "share"), [(1, 0, 0.779), (19, 2, 0.758), (37, 3, 0.768), (61, 4, 0.772)]
)
def test_concentric_lays_match_the_handbook_table(count, layers, share):
    assert round(hand.stranded_gmr(count, 1) / (2 * layers + 1), 3) == share


def test_four_wires_on_a_square():
    go, back = [(0, 0), (0.5, 0.5)], [(0, 0.5), (0.5, 0)]
    spacing, current, charge = (
        hand.mutual_gmd(go, back),
        hand.self_gmd(go, hand.wire_gmr(0.005)),
        hand.self_gmd(go, 0.005),
    )
    assert [round(1e3 * length, 2) for length in (spacing, current, charge)] == [500, 52.47, 59.46]
    assert round(1e12 * hand.two_wire_capacitance(spacing, charge), 2) == 13.06
    assert round(1e9 * hand.two_wire_inductance(spacing, current)) == 902


def test_sequence_inductances():
    gmr = hand.stranded_gmr(7, 0.0015)
    zero, positive = hand.sequence_inductances(FLAT, gmr, 1300)
    assert (round(hand.equivalent_spacing(FLAT), 3), round(hand.self_gmd(FLAT, gmr), 4)) == (3.402, 0.3356)
    assert (round(1e6 * zero, 3), round(1e6 * positive, 2)) == (4.957, 1.39)


def test_sequence_capacitances_are_just_below_those_of_a_transposed_line():
    wires = [wire(name, x, y, 0.005) for name, (x, y) in zip("abc", FLAT, strict=True)]
    true = np.diag(solve_quietly(case(wires), "carson", reduce="sequence").C[0])[:2]
    shortfall = 1 - np.array(hand.sequence_capacitances(FLAT, 0.005)) / true
    assert ((shortfall > 0) & (shortfall < 0.01)).all()


def test_earth_return():
    assert round(hand.earth_return_depth(50, 50)) == 659
    assert round(hand.earth_return_depth(0.25, 50)) == 47
    assert round(1e6 * hand.earth_resistance(50), 1) == 49.3


@pytest.mark.parametrize(
    ("count", "expected"),
    [(1, 0.01), (2, 0.004**0.5), (3, 0.0016 ** (1 / 3)), (4, (2**0.5 * 0.00064) ** 0.25)],
)
def test_bundles(count, expected):
    assert hand.bundle_gmr(count, 0.4, 0.01) == pytest.approx(expected)


def test_rectangles():
    """Maxwell's values for a square and a line, and the notes' rule of thumb between them."""
    assert hand.rectangle_gmr(1, 1) == pytest.approx(0.44705, abs=5e-6)
    assert hand.rectangle_gmr(1, 1e-9) == pytest.approx(np.exp(-1.5))
    assert hand.rectangle_gmr(0.06, 0.01) == pytest.approx(0.2235 * 0.07, rel=2e-3)


def test_coaxial_cable():
    assert 1e12 * hand.coaxial_capacitance(0.006, 0.012, 2.5) == pytest.approx(2.5 * 80.26074)
    assert 1e7 * hand.coaxial_inductance(hand.wire_gmr(0.006), 0.012) == pytest.approx(0.5 + 2 * np.log(2))


@pytest.mark.parametrize(
    ("function", "arguments", "cause"),
    [
        (hand.potential_coefficients, ([(0, -1)], 0.01), "above the ground"),
        (hand.potential_coefficients, ([(0, 5), (0, 5)], 0.01), "same place"),
        (hand.capacitance_matrix, (STACKED, [0.01] * 3), "radii: give one"),
        (hand.self_gmd, ([1, 2, 3], 0.01), "pairs"),
        (hand.self_gmd, ("wires", 0.01), "expected numbers"),
        (hand.mutual_gmd, (STACKED, STACKED), "share a position"),
        (hand.stranded_gmr, (8, 0.001), "concentric lay"),
        (hand.bundle_gmr, (2.5, 0.4, 0.01), "whole number"),
        (hand.earth_return_depth, (100, 0), "frequency: must be a positive"),
        (hand.coaxial_capacitance, (0.02, 0.01), "sheath_radius: must be larger"),
        (hand.sequence_inductances, (STACKED, 0.01, 900), "three phases"),
    ],
)
def test_bad_arguments_are_named(function, arguments, cause):
    with pytest.raises(InputError, match=cause):
        function(*arguments)
