"""Both back-ends at their default tolerance, against tabulated values and closed forms."""

import math

import pytest
from backends.support import assert_true, bar, both_methods, coat, in_air, over, solve, wire
from backends.truths import CANONICAL, DOUBT, SECTIONS
from pytest import approx
from scipy.constants import epsilon_0, mu_0

KNOWN = CANONICAL | SECTIONS


def near(value, rel=1e-4):
    """`approx` has an absolute tolerance by default, which would swallow any capacitance."""
    return approx(value, rel=rel, abs=0)


@both_methods
@pytest.mark.parametrize("name", KNOWN)
def test_tabulated_case(name, method):
    case, truth = KNOWN[name]
    assert_true(solve(case, method), truth, 1e-4, DOUBT)


@both_methods
def test_a_copper_disc_keeps_its_area(method):
    # 1/(σπr²) each. A polygon of 24 sides in the disc's place would be 1 % off.
    discs = [wire(name, x, 0.01, y=0, conductivity=5.8e7) for name, x in (("a", 0), ("b", 1))]
    result = solve(in_air(*discs, hertz=[1e-3]), method)
    assert result.R.item() / 2 == near(5.488101e-5)
    assert result.L.item() == near(mu_0 / math.pi * (math.log(100) + 0.25))


@both_methods
def test_an_air_coax(method):
    # 2πε0/ln 2.
    case = in_air(wire("core", 0, 0.01, y=0), wire("tube", 0, 0.022, y=0, inner_radius=0.02))
    result = solve(case, method)
    assert result.C.item() == near(80.26074e-12)
    assert result.G.item() == 0


@both_methods
def test_a_buried_wire_has_the_capacitance_of_its_coating(method):
    result = solve(over({"resistivity": 100}, wire(radius=0.01, y=-1, **coat(0.005, 3))), method, 1e-3)
    assert result.C.item() == near(2 * math.pi * 3 * epsilon_0 / math.log(1.5), 1e-3)


@both_methods
def test_square_bars_far_apart(method):
    # A square's geometric mean distance is 0.447049 of its side (Maxwell), and its equivalent radius for
    # charge is Γ(1/4)²/4π^1.5 of it (Pólya and Szegő 1951).
    result = solve(in_air(bar("a", 0, 0, 0.01, 0.01), bar("b", 3, 0, 0.01, 0.01), hertz=[1e-3]), method)
    radius = 0.01 * math.gamma(0.25) ** 2 / (4 * math.pi**1.5)
    assert result.R.item() == near(2 / (5.7e7 * 1e-4))
    assert result.L.item() == near(mu_0 / math.pi * math.log(3 / 0.00447049))
    assert result.C.item() == near(math.pi * epsilon_0 / math.log(3 / radius))


@both_methods
def test_a_wire_beside_a_cliff_sees_three_images(method):
    # In a right-angled corner, with the cliff's top a thousand times as far away as its foot.
    ground = {"resistivity": 100, "surface": {"kind": "profile", "points": [[0, 3000], [0, 0]]}}
    result = solve(over(ground, wire(x=3, y=4)), method, 1e-3)
    assert result.C.item() == near(2 * math.pi * epsilon_0 / math.log(6 * 8 / (10 * 0.015)), 1e-3)
