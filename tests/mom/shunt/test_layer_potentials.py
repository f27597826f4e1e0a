"""The Green's function, its integrals over panels and the Dirichlet-to-Neumann map, against mpmath."""

import mpmath
import numpy as np
import pytest

from earthline.mom.shunt.coupled import Map
from earthline.mom.shunt.curved_panels import Panels, Piece
from earthline.mom.shunt.green import Kernel, bessel_k
from earthline.mom.shunt.interfaces import Interface
from earthline.mom.shunt.layer_potentials import potentials_at

SKIN = np.exp(0.25j * np.pi)


def panels_on(points, count):
    line = Interface(np.asarray(points, dtype=complex), 0, 1)
    breaks = np.linspace(0, line.along[-1], count + 1)
    return Panels.of([Piece(line, *breaks[k : k + 2]) for k in range(count)], 6)


def test_the_table_of_bessel_functions():
    sizes = np.array([1e-18, 1e-7, 0.03, 0.9, 3.3, 7.99, 8.01, 300])
    z = np.outer(sizes, np.exp(1j * np.array([-0.78, 0, 0.8, 1.5707]))).ravel()
    true = np.array([[complex(mpmath.besselk(0, x)), complex(x * mpmath.besselk(1, x))] for x in z])
    np.testing.assert_allclose(np.transpose(bessel_k(np.log(z))), true, rtol=1e-10, atol=1e-11)


@pytest.mark.parametrize("b", [1e3 * SKIN, 1e9 * SKIN, 3e3 * np.exp(1.56j)])
@pytest.mark.parametrize("height", [1e-9, 0.3, 4])
def test_a_panel_far_longer_than_the_skin_is_a_plane(b, height):
    y = height / abs(b)
    single, double = potentials_at(
        panels_on([-1, 1], 1), Kernel(b, 1), np.array([[0.1], [-y]], dtype=complex)
    )
    np.testing.assert_allclose([2 * b * single.sum(), 2 * double.sum()], np.exp(-b * y), rtol=2e-9)


@pytest.mark.parametrize("b", [0, 0.01 * SKIN, 3 * SKIN, 40 * SKIN, 5 * np.exp(1.5j)])
def test_the_map_of_a_disc_is_a_ratio_of_bessel_functions(b):
    panels = panels_on(np.exp(2j * np.pi * np.linspace(0, 1, 8193)), 8)
    matrix = Map.both(panels, 8, 0, b)[0].matrix
    wave = (panels.nodes[0] + 1j * panels.nodes[1]) ** 2
    true = complex(b * mpmath.besseli(2, b, derivative=1) / mpmath.besseli(2, b)) if b else 2
    assert (panels.weights * wave.conj()) @ matrix @ wave / (2 * np.pi) == pytest.approx(true, rel=1e-6)
