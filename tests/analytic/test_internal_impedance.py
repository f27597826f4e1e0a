"""The skin effect and the Bessel functions against mpmath."""

import mpmath
import numpy as np
import pytest
from analytic.formula_support import EPS0, coated, per_henry, schelkunoff, solve, wire

from earthline.analytic import bessel
from earthline.analytic.internal_impedance import wall_impedances
from earthline.model.conductor import Metal, Round


def walls(hertz, conductivity, inner, outer, permeability=1.0):
    wall = wall_impedances(
        Round(outer, inner), Metal(conductivity, permeability), 2j * np.pi * np.array([hertz])
    )
    return np.ravel([wall.outer, wall.inner, wall.transfer])


def test_tabulated_tube():
    expected = [
        5.64746945e-4 + 2.58020936e-4j,
        5.66458003e-4 + 2.75218660e-4j,
        5.15941095e-4 - 1.31423694e-4j,
    ]
    np.testing.assert_allclose(walls(1e4, 1 / 2.1e-7, 0.03, 0.032), expected, rtol=2e-9)


@pytest.mark.parametrize(
    "tube",
    [(5.7e7, 0, 0.015), (1e6, 0, 1e-4), (1e6, 0.02, 0.0201), (3e7, 1e-4, 0.02), (5e6, 0.45, 0.5, 1000)],
)
def test_resistance_and_inductance_each_keep_their_digits(tube):
    for hertz in np.geomspace(1e-3, 1e7, 11):
        expected = np.array(schelkunoff(hertz, *tube))
        found = walls(hertz, *tube)[: len(expected)]
        for part in (np.real, np.imag):
            np.testing.assert_allclose(part(found), part(expected), rtol=1e-7, atol=1e-8 * part(expected[0]))


@pytest.mark.parametrize("size", [1e-9, 0.3, 40, 3e4, 1e10])
def test_bessel_functions_of_high_order(size):
    z, orders = size * np.exp(0.25j * np.pi), [0, 1, 7, 400]
    for ours, theirs, sign in (
        (bessel.first_kind, mpmath.besseli, 1),
        (bessel.second_kind, mpmath.besselk, -1),
    ):
        ladder = ours(np.array([z]), 400)
        for order in orders:
            value = theirs(order, z, maxprec=20000)
            slope = order + sign * z * theirs(order + 1, z, maxprec=20000) / value
            assert ladder.slope[0, order] == pytest.approx(complex(slope), rel=1e-10)
            assert abs(mpmath.exp(ladder.log[0, order]) / value - 1) < 1e-10 + 1e-15 * size


def test_copper_disc_at_dc():
    wires = [wire(name, x, 0, 0.01, conductivity=5.8e7) for name, x in (("a", 0), ("b", 1))]
    assert solve("exact", wires, [1e-3], reference="b").R[0, 0, 0] / 2 == pytest.approx(5.488101e-5, rel=1e-7)


def test_air_coax():
    wires = [wire("core", 0, 0, 0.01), wire("sheath", 0, 0, 0.021, inner_radius=0.02)]
    assert solve("exact", wires, reference="sheath").C[0, 0, 0] == pytest.approx(
        80.26074e-12, rel=1e-7, abs=0
    )


@pytest.mark.parametrize(("method", "y"), [("exact", 300), ("carson", 8), ("saad", -1), ("wedepohl", -1)])
def test_three_concentric_metals_follow_the_loop_equations(method, y):
    """Ametani (1980). The armour's own outer loop comes from the armour alone."""
    hertz, tubes = 2e3, [(5.7e7, 0, 0.01), (5e6, 0.02, 0.022), (4e6, 0.026, 0.03, 40)]
    armour = coated("armour", 0, y, 0.03, inner_radius=0.026, conductivity=4e6, permeability=40)
    sheath = coated("sheath", 0, y, 0.022, 0.004, 4, inner_radius=0.02, conductivity=5e6)
    cable = solve(method, [coated("core", 0, y, 0.01, 0.01), sheath, armour], [hertz])
    alone = solve(method, [armour], [hertz])
    core, middle, outer = (schelkunoff(hertz, *tube) for tube in tubes)
    gaps = np.log([2, 0.026 / 0.022])
    first, second = per_henry(hertz) * gaps + [core[0] + middle[1], middle[0] + outer[1]]
    loops = [[first, -middle[2], 0], [-middle[2], second, -outer[2]], [0, -outer[2], alone.Z[0, 0, 0]]]
    ones = np.tril(np.ones((3, 3)))
    np.testing.assert_allclose(cable.Z[0], ones.T @ loops @ ones, rtol=1e-9)
    y1, y2 = 2 * np.pi * EPS0 * np.array([2.3, 4]) / gaps
    maxwell = [[y1, -y1, 0], [-y1, y1 + y2, -y2], [0, -y2, y2 + alone.C[0, 0, 0]]]
    np.testing.assert_allclose(cable.C[0], maxwell, rtol=1e-9, atol=1e-22)
