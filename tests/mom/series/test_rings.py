"""Graded rings against Bessel functions, which the method itself never uses."""

import math

import numpy as np
import pytest
from backends.support import observed_orders
from pytest import approx
from scipy.constants import mu_0
from scipy.special import iv, ivp, kv, kvp

from earthline.mom.series.rings import Rings, ring_radii

INNER, OUTER = 0.012, 0.015
metals = pytest.mark.parametrize("conductivity, mu", [(5.7e7, 1), (5e6, 200)], ids=["copper", "steel"])
frequencies = pytest.mark.parametrize("hertz", [1, 1e3, 1e5])


def constants(conductivity, mu, hertz):
    """The rings' `rate`, and the wavenumber √(sμσ)."""
    square = 2j * math.pi * hertz * mu_0 * conductivity
    return np.array([square / (2 * math.pi)]), np.sqrt(mu * square)


def rings(inner, k, mu, level):
    return Rings(ring_radii(inner, OUTER, 1 / k.real, inner > 0, level), mu, 3)


def limit(value_at):
    """Richardson's, for an error that falls as the square of the level."""
    return (4 * value_at(8) - value_at(4)) / 3


def solid_impedance(k, mu):
    """Over sμ0/2π."""
    return mu * iv(0, k * OUTER) / (k * OUTER * iv(1, k * OUTER))


@metals
@frequencies
def test_a_solid_wires_impedance(conductivity, mu, hertz):
    rate, k = constants(conductivity, mu, hertz)
    found, true = limit(lambda level: rings(0, k, mu, level).series(rate)[0, 0, 0]), solid_impedance(k, mu)
    assert (found.real, found.imag) == approx((true.real, true.imag), rel=1e-6)


def test_the_error_falls_as_the_square_of_the_rings_thickness():
    rate, k = constants(5.7e7, 1, 5e3)
    levels = np.array([1, 2, 4, 8])
    errors = [abs(rings(0, k, 1, level).series(rate)[0, 0, 0] - solid_impedance(k, 1)) for level in levels]
    assert observed_orders(1 / levels, errors) == approx(2, abs=0.05)


@metals
@frequencies
def test_a_tubes_impedances(conductivity, mu, hertz):
    # Schelkunoff (1934): the outer and inner surface impedances, and the transfer impedance.
    rate, k = constants(conductivity, mu, hertz)
    a, b = k * INNER, k * OUTER
    scale = mu / (iv(1, b) * kv(1, a) - iv(1, a) * kv(1, b))
    outer = scale / b * (iv(0, b) * kv(1, a) + kv(0, b) * iv(1, a))
    inner = scale / a * (iv(0, a) * kv(1, b) + kv(0, a) * iv(1, b))
    transfer = scale / (a * b)
    true = [
        [outer, outer - transfer],
        [outer - transfer, outer + inner - 2 * transfer - math.log(OUTER / INNER)],
    ]
    assert limit(lambda level: rings(INNER, k, mu, level).series(rate)[0]) == approx(
        np.array(true), abs=1e-5 * abs(outer)
    )


@metals
@frequencies
@pytest.mark.parametrize("inner", [0, INNER], ids=["solid", "tube"])
def test_the_answer_to_a_field_from_outside(conductivity, mu, hertz, inner):
    # Outside, A = (r/b)^m + echo·(b/r)^m. A and its slope over μ are continuous at each rim.
    rate, k = constants(conductivity, mu, hertz)
    m, a, b = np.arange(1, 4), k * inner, k * OUTER
    mix = -(a * ivp(m, a) - mu * m * iv(m, a)) / (a * kvp(m, a) - mu * m * kv(m, a)) if inner else 0
    slope = b * (ivp(m, b) + mix * kvp(m, b)) / (iv(m, b) + mix * kv(m, b))
    echo = (mu * m - slope) / (mu * m + slope)
    found = limit(lambda level: rings(inner, k, mu, level).responses(rate)[0, :, 0, 0])
    assert found / m == approx(echo, abs=1e-5)


def test_the_current_density_in_a_solid_wire():
    rate, k = constants(5.7e7, 1, 1e3)
    wire = rings(0, k, 1, 8)
    within = wire.radii * iv(1, k * wire.radii) / (OUTER * iv(1, k * OUTER))
    density = wire.axial_densities(rate[0], np.ones(1), np.zeros(1))[:, 0]
    assert np.cumsum(density * wire.areas) == approx(within[1:], abs=1e-4)
