"""The kernels between straight panels, against quadrature and Gauss's law."""

import cmath
import itertools
import math

import numpy as np
from pytest import approx
from scipy.integrate import dblquad, quad

from earthline.mom.kernels.segment import mean_inverse, panel_kernels

# A corner, a short panel in line with a long one, a parallel pair, and panels on both sides of the far limit.
STARTS = np.array([0, 1, -0.01, 0.9 + 0.2j, 6.2 + 1j, 7.2 - 1j, 50j])
ENDS = np.array([1, 1.5 + 1j, 0, 0.1 + 0.2j, 6.4 + 2j, 7 - 2j, 1 + 50j])


def on(panel, fraction):
    return STARTS[panel] + fraction * (ENDS[panel] - STARTS[panel])


def test_the_mean_logarithm():
    logs = panel_kernels(STARTS, ENDS)[0]
    assert np.diag(logs) == approx(np.log(np.abs(ENDS - STARTS)) - 1.5)
    for i, j in itertools.combinations(range(len(STARTS)), 2):
        true = dblquad(lambda u, v, i=i, j=j: math.log(abs(on(i, u) - on(j, v))), 0, 1, 0, 1, epsabs=1e-7)[0]
        assert (logs[i, j], logs[j, i]) == approx((true, true), abs=1e-6)


def test_the_mean_angle():
    angles = panel_kernels(STARTS, ENDS)[1]
    for i, j in itertools.permutations(range(len(STARTS)), 2):
        true = quad(lambda t, i=i, j=j: cmath.phase((ENDS[i] - on(j, t)) / (STARTS[i] - on(j, t))), 0, 1)[0]
        assert angles[i, j] == approx(true, abs=2e-6)


def test_a_closed_outline_takes_half_of_each_of_its_panels_flux():
    turns = 2 * np.pi * np.linspace(0, 1, 301) ** 1.5
    rim = (1 + 0.4 * np.cos(3 * turns)) * np.exp(1j * turns)
    rim[-1] = rim[0]
    assert panel_kernels(rim[:-1], rim[1:])[1].sum(axis=0) == approx(np.pi, abs=1e-5)


def test_the_field_of_a_panel():
    points = np.array([0.5 + 0.05j, -2, 30 + 4j])
    found = mean_inverse(points, STARTS, ENDS)
    for (k, point), j in itertools.product(enumerate(points), range(len(STARTS))):
        true = quad(lambda t, z=point, j=j: 1 / (z - on(j, t)), 0, 1, complex_func=True)[0]
        assert found[k, j] == approx(true, abs=1e-8)
