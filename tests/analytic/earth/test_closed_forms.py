"""Each approximation at its tabulated values, and against the integral over its whole range."""

import mpmath
import numpy as np
import pytest
from analytic.formula_support import (
    EPS0,
    MU0,
    at_angles,
    carson_soil,
    coated,
    layered_earth,
    layers,
    pairs,
    per_henry,
    pollaczek,
    solve,
    wire,
)

from earthline.analytic import methods
from earthline.analytic.earth import closed_forms, sommerfeld
from earthline.analytic.earth.carson_series import asymptote, carson_series
from earthline.analytic.earth.pairs import Pairs

A = np.geomspace(1e-4, 1e3, 141)
DEGREES = np.arange(90.0)
PAIRS, DEPTH = at_angles(DEGREES), carson_soil(A).complex_depth()[:, None]
TRUE = sommerfeld.carson(PAIRS, carson_soil(A))


def errors(formula):
    return np.abs(formula(PAIRS, DEPTH) / TRUE - 1)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (closed_forms.noda, [1.0107745984 - 0.5144501117j, 0.8767102147 - 0.5510048767j]),
        (closed_forms.alvarado, [1.0069556869 - 0.5087916710j, 0.8754800563 - 0.5367701472j]),
        (carson_series, [1.0104801782 - 0.5127309736j, 0.8782884816 - 0.5485223290j]),
    ],
)
def test_tabulated_values(formula, expected):
    np.testing.assert_allclose(formula(at_angles([0, 60]), np.array([[1j**-0.5]]))[0], expected, rtol=2e-10)


@pytest.mark.parametrize(
    ("formula", "percent"),
    [
        (closed_forms.deri, [2.5, 2.8, 3.1, 4.8, 9.4, 12]),
        (closed_forms.alvarado, [0.51, 0.75, 1.2, 3.5, 7.8, 11]),
        (closed_forms.noda, [0.39, 0.76, 1.4, 2.8, 6.4, 10]),
    ],
)
def test_images_have_their_known_errors(formula, percent):
    found = [100 * errors(formula)[:, : degrees + 1].max() for degrees in (0, 45, 60, 75, 85, 89)]
    np.testing.assert_allclose(found, percent, rtol=0.05)


def test_series_and_asymptote_cover_everything():
    assert errors(carson_series).max() < 3e-6
    assert errors(carson_series)[A <= 10].max() < 1e-10


@pytest.mark.parametrize(("least", "expected"), [(5, 0.07), (10, 2.7e-3), (20, 2.6e-6)])
def test_why_the_asymptote_takes_over_only_at_twenty(least, expected):
    soil = carson_soil(least)
    found = sum(asymptote(soil.gamma * np.exp(sign * np.radians(DEGREES))) for sign in (1j, -1j))
    assert np.abs(found / sommerfeld.carson(PAIRS, soil) - 1).max() == pytest.approx(expected, rel=0.1)


@pytest.mark.parametrize(("most", "expected"), [(0.01, 0.0013), (0.1, 0.021), (1, 0.42)])
def test_the_leading_term_has_its_known_error(most, expected):
    assert errors(closed_forms.carson_simplified)[most * 1.001 > A].max() == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize(
    ("method", "bound"),
    [
        (methods.DERI, 0.05),
        (methods.NODA, 0.03),
        (methods.ALVARADO, 0.036),
        (methods.CARSON_SIMPLIFIED, 0.035),
        (methods.CARSON_CLEM, 0.03),
        (methods.RUDENBERG, 0.09),
    ],
    ids=lambda value: getattr(value, "name", None),
)
def test_the_documented_bound_holds_wherever_there_is_no_warning(method, bound):
    outside = method.limit(PAIRS, DEPTH)
    assert errors(method.formula)[~outside].max() < bound < errors(method.formula)[outside].max()


@pytest.mark.parametrize(("method", "constant"), [("carson-simplified", 658.87), ("carson-clem", 712)])
def test_equivalent_depths(method, constant):
    result = solve(method, [wire("a", 0, 20), wire("b", 3, 24)], [60], {"resistivity": 150})
    assert result.R[0, 0, 1] == pytest.approx(np.pi**2 * 60e-7, rel=1e-12)
    assert result.L[0, 0, 1] == pytest.approx(2e-7 * np.log(constant * np.sqrt(150 / 60) / 5), rel=2e-6)


def test_rudenberg_averages_the_two_orders():
    wires = [wire("a", 0, 20, gmr=0.012, resistance=1e-4), wire("b", 30, 60)]
    result, depth = solve("rudenberg", wires, [50], {"resistivity": 10}), 0.178 * np.sqrt(1e7 * 10 / 50)
    mutual = np.mean([2e-7 * np.log(np.hypot(depth + rise, 30) / 50) for rise in (40, -40)])
    np.testing.assert_allclose(result.L[0, 0], [2e-7 * np.log(depth / 0.012), mutual], rtol=1e-12)
    np.testing.assert_allclose(result.R[0, 0], np.pi**2 * 50e-7 + np.array([1e-4, 0]), rtol=1e-12)


def test_sunde_and_rachidi():
    s, wires = 2e6j * np.pi, [wire("a", 0, 10, 0.01, gmr=0.01, resistance=1e-4), wire("b", 4, 13)]
    gamma = np.sqrt(s * MU0 * (1e-3 + s * EPS0 * 10))
    own = np.log(2000) + np.log((1 + gamma * 10) / (gamma * 10))
    rachidi = (
        np.log(((1 + gamma * 11.5) ** 2 + (2 * gamma) ** 2) / ((gamma * 11.5) ** 2 + (2 * gamma) ** 2)) / 2
    )
    result = solve("sunde", wires, [1e6], {"resistivity": 1000, "permittivity": 10})
    expected = per_henry(1e6) * np.array([own, np.log(np.hypot(23, 4) / 5) + rachidi]) + [1e-4, 0]
    np.testing.assert_allclose(result.Z[0, 0], expected, rtol=1e-12)


def test_deri_over_two_layers_uses_their_complex_depth():
    """Deri et al. (1981), for two layers."""
    upper, lower = np.sqrt(np.array([100, 1000]) / (2e3j * np.pi * MU0))
    depth = upper * (lower + upper * np.tanh(80 / upper)) / (upper + lower * np.tanh(80 / upper))
    result = solve("deri", [wire("a", 0, 10), wire("b", 5, 10)], [1e3], layers(100, 80, 1000))
    assert result.Z[0, 0, 1] == pytest.approx(
        per_henry(1e3) * np.log(np.sqrt((20 + 2 * depth) ** 2 + 25) / 5)
    )


@pytest.mark.parametrize(
    ("spacing", "series", "shunt"), [(0, 0.034, 0.014), (1, 0.055, 0.16), (2, 0.15, 1.5)]
)
def test_pettersson_over_his_whole_range(spacing, series, shunt):
    """With the principal root in place of his sign rule, the self term's P would be 13 % off."""
    heights, hertz = np.array([10, 20, 60]), np.geomspace(10, 1e7, 25)
    some = pairs(heights, spacing * heights)
    for resistivity, permittivity in [(10, 5), (100, 20), (1000, 10), (1e4, 5), (1e4, 20)]:
        soil = layered_earth(hertz, [resistivity], permittivity)
        depth = soil.complex_depth()[:, None]
        assert np.abs(closed_forms.deri(some, depth) / sommerfeld.carson(some, soil) - 1).max() < series
        rough = some.ideal + closed_forms.pettersson(some, depth, soil.index_squared.T)
        assert np.abs(rough / (some.ideal + sommerfeld.wise(some, soil)) - 1).max() < shunt


@pytest.mark.parametrize(
    ("method", "bound"), [(methods.WEDEPOHL, 0.015), (methods.SAAD, 0.13)], ids=["wedepohl", "saad"]
)
def test_buried_formulas_over_their_whole_range(method, bound):
    """Against Pollaczek's integral, for 1 m of depth and any wavenumber."""
    offsets = np.array([0, 0.3, 1, 1.9, 10])
    some = Pairs(np.full(5, 2.0), offsets, np.maximum(offsets, 0.02), np.zeros(5))
    gamma = np.geomspace(1e-5, 3, 18)[:, None] * np.sqrt(1j)
    true = np.array([[pollaczek(m, -1, -1, x, 0.02) for x in offsets] for m in gamma[:, 0]])
    found, outside = np.abs(method.formula(some, 1 / gamma) / true - 1), method.limit(some, 1 / gamma)
    assert found[~outside].max() < bound < found[outside].max()


def test_buried_formulas_as_printed():
    m, wires = np.sqrt(1e3j * 2 * np.pi * MU0 / 100), [coated("a", 0, -1), coated("b", 0.3, -1.4)]
    wedepohl = -np.log(1.7810724 * m * 0.5 / 2) + 0.5 - 2 / 3 * m * 2.4
    saad = complex(mpmath.besselk(0, m * 0.5)) + 2 * np.exp(-m * 2.4) / (4 + m**2 * 0.09)
    for method, expected in (("wedepohl", wedepohl), ("saad", saad)):
        assert solve(method, wires, [1e3]).Z[0, 0, 1] / per_henry(1e3) == pytest.approx(expected, rel=1e-8)
