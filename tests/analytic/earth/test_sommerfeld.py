"""The earth integrals against tables, mpmath's closed form, and plain quadrature on the real axis."""

import numpy as np
import pytest
from analytic.formula_support import (
    EPS0,
    MU0,
    at_angles,
    carson_soil,
    layered_earth,
    layers,
    pairs,
    real_axis,
    solve,
    struve_form,
    wire,
)

from earthline.analytic.earth import sommerfeld
from earthline.analytic.thin_wire.quasi_tem import couplings

DEFINITIONS = ("potential", "potential-difference", "voltage")


@pytest.mark.parametrize(
    ("a", "degrees", "expected"),
    [
        (0.1, 0, 2.9647046034 - 0.7428743835j),
        (1, 0, 1.0104801782 - 0.5127309736j),
        (1, 60, 0.8782884816 - 0.5485223290j),
        (5, 0, 0.2729755523 - 0.2147940928j),
        (10, 80, 0.0252694162 - 0.0426717225j),
    ],
)
def test_carson_tabulated(a, degrees, expected):
    assert sommerfeld.carson(at_angles(degrees), carson_soil(a))[0, 0] == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("spacing", [0, 1, 50, 5000])
def test_carson_keeps_its_digits_for_far_pairs(spacing):
    a, degrees = np.geomspace(1e-7, 100, 10), np.degrees(np.arctan(spacing))
    pair = at_angles(degrees)
    expected = [struve_form(size * np.sqrt(1j), pair.height_sum[0], pair.offset[0]) for size in a]
    np.testing.assert_allclose(sommerfeld.carson(pair, carson_soil(a))[:, 0], expected, rtol=1e-10)


@pytest.mark.parametrize("offset", [0, 30, 200])
def test_carson_over_nearly_lossless_soil(offset):
    soil = layered_earth([1e4, 1e6, 1e7], [1e5], permittivity=10)
    expected = [struve_form(gamma, 4, offset) for gamma in soil.gamma[0]]
    np.testing.assert_allclose(sommerfeld.carson(pairs(4, offset), soil)[:, 0], expected, rtol=1e-9)


def test_wise_tabulated():
    soil, own = layered_earth([1e3, 1e5, 1e6, 1e7], [1000], permittivity=10), pairs(20, 0)
    series = [
        3.52097797 - 0.76083111j,
        1.42648940 - 0.62193233j,
        0.58699807 - 0.51188258j,
        0.02736621 - 0.15335182j,
    ]
    shunt = [
        2.62886374e-4 + 1.34597464e-3j,
        2.88155981e-2 + 5.60456940e-2j,
        2.36754286e-1 + 7.19997405e-2j,
        6.62943894e-2 - 1.02188737e-1j,
    ]
    np.testing.assert_allclose(sommerfeld.carson(own, soil)[:, 0], series, atol=1e-8, rtol=0)
    np.testing.assert_allclose(sommerfeld.wise(own, soil)[:, 0], shunt, rtol=1e-8)


def test_wise_conductance_may_be_negative():
    result = solve("potential", [wire("a", 0, 10, 0.01)], [1e7], {"resistivity": 1000, "permittivity": 10})
    assert result.G[0, 0, 0] == pytest.approx(-6.1e-6, abs=5e-8)


def test_three_layers_tabulated():
    soil, own = layered_earth([50, 1e5], [100, 1000, 10], permittivity=10, thicknesses=(5, 20)), pairs(20, 0)
    series = [2.87670120 - 0.637246705j, 0.913640615 - 0.509779864j]
    shunt = [-5.44096096e-8 + 3.96235186e-6j, 8.35699424e-3 + 1.59775661e-2j]
    np.testing.assert_allclose(sommerfeld.carson(own, soil)[:, 0], series, rtol=1e-8)
    np.testing.assert_allclose(sommerfeld.wise(own, soil)[:, 0], shunt, rtol=1e-8)


@pytest.mark.parametrize("integral", [sommerfeld.carson, sommerfeld.wise, sommerfeld.surface_potential])
def test_equal_layers_are_uniform_soil(integral):
    hertz, some = [1, 1e3, 1e6, 1e7], pairs(20, [0, 10, 200])
    layered = layered_earth(hertz, [1000] * 3, permittivity=10, thicknesses=(2, 30))
    np.testing.assert_allclose(
        integral(some, layered), integral(some, layered_earth(hertz, [1000], 10)), rtol=1e-8
    )


@pytest.mark.parametrize(("hertz", "top", "bottom"), [(50, 10, 1000), (1e5, 1000, 10), (1e7, 1e5, 1)])
def test_two_layers_against_the_real_axis(hertz, top, bottom):
    """The last soil guides a surface wave, whose pole lies just off the real axis."""
    soil, air = layered_earth(hertz, [top, bottom], 10, (1.0,)), (2 * np.pi * hertz) ** 2 * MU0 * EPS0

    def responses(nodes):
        upper, lower = (np.sqrt(nodes**2 + gamma**2) for gamma in soil.gamma[:, 0])
        tanh = np.tanh(upper)
        scaled = [(upper, lower), (upper / soil.index_squared[0, 0], lower / soil.index_squared[1, 0])]
        return [own * (below + own * tanh) / (own + below * tanh) for own, below in scaled]

    def series(nodes):
        return 2 * np.exp(-20 * nodes) * np.cos(60 * nodes) / (nodes + responses(nodes)[0])

    def shunt(nodes):
        magnetic, electric = responses(nodes)
        return (
            series(nodes)
            * (nodes * electric * (nodes + magnetic) / (nodes + electric) + air)
            / (nodes**2 + air)
        )

    for integral, integrand in ((sommerfeld.carson, series), (sommerfeld.wise, shunt)):
        expected = real_axis(integrand, 2, 60, per_decade=400)
        assert integral(pairs(20, 60), soil)[0, 0] == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(("hertz", "resistivity"), [(1, 0.1), (1e3, 100), (1e6, 1000), (1e7, 1e4)])
def test_limas_brackets_against_the_real_axis(hertz, resistivity):
    soil, pair = layered_earth(hertz, [resistivity], permittivity=10), pairs(24, 15)
    gamma, n2 = soil.gamma[0, 0], soil.index_squared[0, 0]

    def integral(kernel):
        return real_axis(lambda t: 2 * np.cos(15 * t) * kernel(t, np.sqrt(t**2 + gamma**2)), 4, 15, 400)

    s1 = integral(lambda t, u: np.exp(-24 * t) / (t + u))
    s2, half = (integral(lambda t, u, h=h: np.exp(-h * t) / (n2 * t + u)) for h in (24, 12))
    s3 = integral(lambda t, u: -u / t * np.exp(-12 * t) * np.expm1(-12 * t) / (n2 * t + u))
    expected = [(s1, s2), (s1 - half, s2 - half), (s1 - s2 - s3, -s3)]
    for definition, brackets in zip(DEFINITIONS, expected, strict=True):
        found = np.ravel(couplings(pair, soil, definition, images=False)) - pair.ideal
        np.testing.assert_allclose(found, brackets, rtol=1e-8, atol=1e-15)


@pytest.mark.parametrize("images", [False, True])
def test_the_three_definitions_differ_alike_in_z_and_p(images):
    soil, some = layered_earth([1e3, 1e5, 1e7], [1000], permittivity=10), pairs(24, [0, 4, 40])
    first, *others = (np.subtract(*couplings(some, soil, definition, images)) for definition in DEFINITIONS)
    np.testing.assert_allclose(others, [first, first], rtol=1e-12)


def test_voltage_of_two_wires_at_ten_megahertz():
    """Against Lima's integrals at 25 digits."""
    result = solve(
        "voltage", [wire("a", 0, 10), wire("b", 4, 14)], [1e7], {"resistivity": 1000, "permittivity": 10}
    )
    found = [matrix[0, 0, 1] for matrix in (result.R, result.L, result.G, result.C)]
    np.testing.assert_allclose(
        found, [6.338008657, 1.110948183e-7, -3.187911347e-5, -8.557927509e-13], rtol=1e-8
    )


@pytest.mark.parametrize("method", DEFINITIONS)
def test_a_top_layer_hides_what_lies_many_skin_depths_below(method):
    wires, hertz = [wire("a", 0, 10), wire("b", 4, 14)], [1e5, 1e7]
    layered = solve(method, wires, hertz, layers(30, 200, 5000, permittivity=10))
    uniform = solve(method, wires, hertz, {"resistivity": 30, "permittivity": 10})
    np.testing.assert_allclose([layered.Z, layered.Y], [uniform.Z, uniform.Y], rtol=1e-9)
