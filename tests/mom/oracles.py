"""Integrals of ln(distance) by routes that the kernels do not take."""

import itertools

import mpmath
import numpy as np
from scipy.integrate import dblquad, quad

from earthline.mom.mesh.cells import Cells


def cells_of(*trapezoids):
    """Each is (left, right), (bottom left, bottom right), (top left, top right)."""
    return Cells(*(np.array(part, dtype=float) for part in zip(*trapezoids, strict=True)))


def upright(left, right, bottom, top):
    return (left, right), (bottom, bottom), (top, top)


def rectangles_mean_log(one, other):
    """Between rectangles (left, right, bottom, top), by the fourfold antiderivative at 80 digits."""

    def antiderivative(x, y):
        logarithm = mpmath.log(x * x + y * y) if x or y else 0
        angles = x**3 * y * mpmath.atan(y / x) + x * y**3 * mpmath.atan(x / y) if x and y else 0
        return (8 * angles - (x**4 - 6 * x * x * y * y + y**4) * logarithm - 25 * x * x * y * y) / 48

    with mpmath.workdps(80):
        a, b = ([mpmath.mpmathify(value) for value in box] for box in (one, other))
        total = sum(
            (-1) ** (i + j + k + m) * antiderivative(a[i] - b[j], a[2 + k] - b[2 + m])
            for i, j, k, m in itertools.product((0, 1), repeat=4)
        )
        mean = total / ((a[1] - a[0]) * (a[3] - a[2]) * (b[1] - b[0]) * (b[3] - b[2]))
        return complex(mean) if mean.imag else float(mean.real)


def trapezoids_mean_log(one, other):
    """By Gauss's theorem twice: −∮∮ F n·n′ over both rims, with F = r²(ln r − 1)/4, so that ∇²F = ln r."""

    def along_edge(point, start, edge):
        local = (start - point) * abs(edge) / edge
        height = abs(local.imag)

        def antiderivative(t):
            logarithm = np.log(t * t + height**2 + 1e-300) / 2
            cubic = t**3 / 3 + height**2 * t
            return (
                cubic * (logarithm - 1) - t**3 / 9 + 2 / 3 * height**2 * (height * np.arctan2(t, height) - t)
            )

        return (antiderivative(local.real + abs(edge)) - antiderivative(local.real)) / 4

    def pair(start, edge, other_start, other_edge):
        mean = quad(
            lambda t: along_edge(start + t * edge, other_start, other_edge), 0, 1, epsabs=1e-11, epsrel=1e-11
        )[0]
        return mean * (edge * other_edge.conjugate()).real / abs(other_edge)

    return -sum(pair(*a, *b) for a in _edges(one) for b in _edges(other)) / (area(one) * area(other))


def mean_over(trapezoid, function):
    """The mean of a real function of x + jy, by adaptive quadrature."""
    x, bottom, top = trapezoid
    limits = [lambda at, ends=ends: np.interp(at, x, ends) for ends in (bottom, top)]
    return dblquad(lambda y, at: function(complex(at, y)), *x, *limits, epsabs=1e-9)[0] / area(trapezoid)


def area(trapezoid):
    x, bottom, top = trapezoid
    return (x[1] - x[0]) * (sum(top) - sum(bottom)) / 2


def _edges(trapezoid):
    x, bottom, top = trapezoid
    corners = [
        complex(x[0], bottom[0]),
        complex(x[1], bottom[1]),
        complex(x[1], top[1]),
        complex(x[0], top[0]),
    ]
    return [(a, b - a) for a, b in itertools.pairwise([*corners, corners[0]]) if a != b]
