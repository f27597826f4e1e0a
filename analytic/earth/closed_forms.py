"""Closed forms for Carson's and Pollaczek's integrals, as [frequency, pair], in units of sμ0/2π.

Most are complex images: J ≈ ln(√((H + 2p)² + x²)/D), for a return plane at the depth p (Deri et al. 1981).

`depth` is the complex depth 1/γ, as [frequency, 1]. A formula for overhead wires gives J, the term that is
added to ln(D/d); one for buried wires gives the whole coupling.
"""

from __future__ import annotations

import math

import numpy as np

from ...arrays import ComplexArray, RealArray
from ...constants import MU0
from .. import bessel
from .pairs import Pairs

# The equivalent depth of earth return over √(ρ/f). Carson's leading term gives 658.87.
CARSON_DEPTH = 2 * math.exp(0.5 - np.euler_gamma) / math.sqrt(2 * math.pi * MU0)
CLEM_DEPTH = 712.0
RUDENBERG_DEPTH = 0.178 * math.sqrt(1e7)

Planes = list[tuple[RealArray | float, RealArray | float]]
"""Return planes, each as its share of the current and its depth over the complex depth."""


def deri(pairs: Pairs, depth: ComplexArray) -> ComplexArray:
    """An image plane at the complex depth (Dubanton 1969, Deri et al. 1981; Viet et al., eqs 10 and 16)."""
    return np.asarray(
        np.log(((pairs.height_sum + 2 * depth) ** 2 + pairs.offset**2) / pairs.image_distance**2) / 2
    )


def noda_planes(angle: RealArray) -> Planes:
    """The two planes of Noda (2006), eqs 21–25, for Carson's angle in radians."""
    degrees = np.degrees(angle)
    share = np.where(degrees <= 50.45, 0.07360, 0.002474 * degrees - 0.05127)
    shallow = np.where(degrees <= 50.45, 0.1500, 0.004726 * degrees - 0.08852)
    return [(share, shallow), (1 - share, (1 - share * shallow) / (1 - share))]


def noda(pairs: Pairs, depth: ComplexArray) -> ComplexArray:
    """The double logarithm of Noda (2006)."""
    return np.asarray(sum(share * deri(pairs, scale * depth) for share, scale in noda_planes(pairs.angle)))


def alvarado(pairs: Pairs, depth: ComplexArray) -> ComplexArray:
    """Deri's logarithm with the cubic correction of Alvarado and Betancourt (1983)."""
    cubes = sum((1 + (pairs.height_sum + sign * pairs.offset) / (2 * depth)) ** -3 for sign in (1j, -1j))
    return np.asarray(deri(pairs, depth) - cubes / 24)


def carson_simplified(pairs: Pairs, depth: ComplexArray) -> ComplexArray:
    """The leading term of Carson's series (Margitová et al., eqs 9–12)."""
    return _equivalent_return(pairs, depth, CARSON_DEPTH)


def carson_clem(pairs: Pairs, depth: ComplexArray) -> ComplexArray:
    """A return conductor 712√(ρ/f) deep (Viet et al., eqs 4–5)."""
    return _equivalent_return(pairs, depth, CLEM_DEPTH)


def rudenberg(pairs: Pairs, depth: ComplexArray) -> ComplexArray:
    """An image 563√(ρ/f) below each wire (Margitová et al., eqs 1–4), averaged over the pair's two orders."""
    below = RUDENBERG_DEPTH * math.sqrt(2 * math.pi * MU0) * np.abs(depth)
    slants = sum(
        np.log(np.hypot(below + sign * pairs.height_difference, pairs.offset) / below) for sign in (1, -1)
    )
    return np.asarray(_equivalent_return(pairs, depth, RUDENBERG_DEPTH) + slants / 2)


def _equivalent_return(pairs: Pairs, depth: ComplexArray, constant: float) -> ComplexArray:
    """ln(constant·√(ρ/f)/D) − jπ/4, whose last term is the resistance ωμ0/8, continued to complex s."""
    return np.asarray(np.log(constant * math.sqrt(2 * math.pi * MU0) * depth / pairs.image_distance))


def pettersson(pairs: Pairs, depth: ComplexArray, index_squared: ComplexArray) -> ComplexArray:
    """The image form of Wise's potential term (Pettersson 1994, eq. 10).

    The root is the one that follows the complex height, and so has a negative imaginary part at s = jω.
    """
    height = pairs.height_sum + (index_squared + 1) * depth
    image = height * np.sqrt(1 + (pairs.offset / height) ** 2)
    return np.asarray(2 / (index_squared + 1) * np.log(image / pairs.image_distance))


def wedepohl(pairs: Pairs, depth: ComplexArray) -> ComplexArray:
    """The low-frequency form for buried wires (Wedepohl and Wilcox 1973, eqs 7–8)."""
    return np.asarray(
        np.log(2 * depth / pairs.distance) - np.euler_gamma + 0.5 - 2 * pairs.height_sum / (3 * depth)
    )


def saad(pairs: Pairs, depth: ComplexArray) -> ComplexArray:
    """Saad, Gaba and Giroux (1996), eqs 5–6, for buried wires. The self term's offset is the radius."""
    offset = np.where(pairs.own, pairs.distance, pairs.offset)
    direct = np.exp(bessel.second_kind(pairs.distance / depth, 0).log[..., 0])
    return np.asarray(direct + 2 * np.exp(-pairs.height_sum / depth) / (4 + (offset / depth) ** 2))
