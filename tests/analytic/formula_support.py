"""Small cases, and reference values that share no code with the formulas."""

from functools import cache

import mpmath
import numpy as np

import earthline
from earthline.analytic.earth.layered_earth import LayeredEarth
from earthline.analytic.earth.pairs import Pairs
from earthline.solving import solve_quietly

MU0 = 4e-7 * np.pi
EPS0 = 8.8541878128e-12
SOIL = {"resistivity": 100}


def wire(name, x, y, radius=0.015, **keys):
    metal = {} if "gmr" in keys else {"conductivity": 5.7e7}
    return {"name": name, "x": x, "y": y, "radius": radius, **metal, **keys}


def coated(name, x, y, radius=0.015, thickness=0.005, permittivity=2.3, **keys):
    return wire(name, x, y, radius, insulation={"thickness": thickness, "permittivity": permittivity}, **keys)


def layers(*resistivities_and_thicknesses, **keys):
    """`layers(100, 5, 1000)` is 5 m of 100 Ω·m over 1000 Ω·m."""
    *upper, last = resistivities_and_thicknesses
    tops = [{"resistivity": r, "thickness": t, **keys} for r, t in zip(upper[::2], upper[1::2], strict=True)]
    return {"layer": [*tops, {"resistivity": last, **keys}]}


def case(conductors, hertz=(50,), ground=SOIL, reference=None):
    around = {"reference": reference} if reference else {"ground": ground}
    return earthline.Case.from_dict(
        {"frequencies": [float(f) for f in hertz], "conductor": conductors, **around}
    )


def solve(method, *arguments, **keys):
    return solve_quietly(case(*arguments, **keys), method)


def per_henry(hertz):
    """jωμ0/2π, the unit of every coupling."""
    return 1j * np.asarray(hertz) * MU0


def pairs(height_sum, offset):
    height_sum, offset = np.broadcast_arrays(np.atleast_1d(height_sum) * 1.0, np.atleast_1d(offset) * 1.0)
    return Pairs(height_sum, offset, np.maximum(offset, 0.01), np.zeros_like(offset))


def at_angles(degrees):
    """Pairs whose image distance is 1, so that |γ| is Carson's a."""
    return pairs(np.cos(np.radians(degrees)), np.sin(np.radians(degrees)))


def carson_soil(a):
    """A soil for each of Carson's a, for pairs whose image distance is 1."""
    a = np.atleast_1d(a)
    return LayeredEarth(np.full(len(a), 1j), a[None] ** 2 / MU0 + 0j)


def layered_earth(hertz, resistivities, permittivity=1.0, thicknesses=()):
    s = 2j * np.pi * np.atleast_1d(hertz)
    return LayeredEarth(
        s, np.array([1 / rho + s * EPS0 * (permittivity - 1) for rho in resistivities]), thicknesses
    )


def struve_form(gamma, height_sum, offset):
    """Carson's integral in closed form (Theodoulidis 2015), by mpmath."""
    with mpmath.workdps(25 + int(0.45 * abs(gamma) * np.hypot(height_sum, offset))):
        arguments = [mpmath.mpc(gamma) * mpmath.mpc(height_sum, x) for x in (offset, -offset)]
        return complex(
            sum(
                mpmath.pi / (2 * u) * (mpmath.struveh(1, u) - mpmath.bessely(1, u)) - u**-2 for u in arguments
            )
        )


def real_axis(integrand, end, offset=0.0, per_decade=60, extra=()):
    """∫ integrand dλ from 0 to `end` by Gauss-Legendre panels on the real axis."""
    edges = [
        [0],
        end * np.logspace(-17, 0, 17 * per_decade),
        np.linspace(0, end, 2 + int(end * offset / 6)),
        extra,
    ]
    edges = np.unique(np.concatenate(edges))
    nodes, weights = np.polynomial.legendre.leggauss(16)
    halves = np.diff(edges)[:, None] / 2
    return (integrand(edges[:-1, None] + halves * (1 + nodes)) * halves * weights).sum()


def pollaczek(gamma, first, second, offset, radius=0.0):
    """Pollaczek's coupling of two line currents at these y, of which the second is buried."""
    height, depth = max(first, 0), -second - min(first, 0)

    def integrand(nodes):
        decay = np.sqrt(nodes**2 + gamma**2)
        return 2 * np.exp(-height * nodes - depth * decay) * np.cos(offset * nodes) / (nodes + decay)

    around_branch_point = abs(gamma) * (1 + np.outer([-1, 1], np.logspace(-9, 0, 200))).ravel()
    end = 40 / (height + depth) + 3 * abs(gamma)
    total = real_axis(integrand, end, offset + depth, extra=around_branch_point)
    if first < 0:
        direct, image = max(np.hypot(offset, first - second), radius), np.hypot(offset, depth)
        total += complex(mpmath.besselk(0, gamma * direct) - mpmath.besselk(0, gamma * image))
    return total


@cache
def schelkunoff(hertz, conductivity, inner, outer, permeability=1.0):
    """A tube's outer, inner and transfer impedance (Schelkunoff 1934), or a solid wire's only one."""
    i, k = mpmath.besseli, mpmath.besselk
    with mpmath.workdps(40):
        m = mpmath.sqrt(2j * mpmath.pi * hertz * MU0 * permeability * conductivity)
        a, b, scale = m * inner, m * outer, m**2 / (2 * mpmath.pi * conductivity)
        if not inner:
            return [complex(scale / b * i(0, b) / i(1, b))]
        scale /= i(1, b) * k(1, a) - i(1, a) * k(1, b)
        shapes = [
            (i(0, b) * k(1, a) + k(0, b) * i(1, a)) / b,
            (i(0, a) * k(1, b) + k(0, a) * i(1, b)) / a,
            1 / (a * b),
        ]
        return [complex(scale * shape) for shape in shapes]
