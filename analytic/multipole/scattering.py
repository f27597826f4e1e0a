"""Reflection and transmission of cylindrical harmonics at a wire, a tube, a coating or a hole in the soil.

A and H_φ are continuous at each rim. For a solid wire of radius a, with k² = sμσ and
e = ka·I(m+1)(ka)/(m·I(m)(ka)), harmonic m is reflected by (μr − 1 − e)/(μr + 1 + e). A tube's wall holds both
I and K, as in Schelkunoff (1934) for m = 0.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import Array, ComplexArray, RealArray
from ...model.conductor import Datasheet, Metal, Round
from .. import bessel
from ..internal_impedance import wavenumber


@dataclass(frozen=True)
class Scattering:
    """The outgoing amplitude for a unit incident one, as [frequency, order] from order 0."""

    outside: Array
    inside: Array
    outward: Array
    """Transmitted to the outside from the inside."""
    inward: Array


def metal_scattering(shape: Round, material: Metal | Datasheet, s: ComplexArray, highest: int) -> Scattering:
    """Eddy currents and magnetisation in a wire or a tube. The monopole is in `wall_impedances` instead."""
    coefficients = np.zeros((4, len(s), highest + 1), dtype=complex)
    if isinstance(material, Metal) and highest:
        k = wavenumber(material, s)
        if shape.inner_radius:
            coefficients[..., 1:] = _tube(shape, material.permeability, k, highest)
        else:
            orders = np.arange(1, highest + 1)
            z = k * shape.radius
            eddy = z[:, None] * bessel.first_kind_ratios(z, highest)[:, 1:] / orders
            coefficients[0, :, 1:] = (material.permeability - 1 - eddy) / (material.permeability + 1 + eddy)
    return Scattering(*coefficients)


def _tube(shape: Round, permeability: float, k: ComplexArray, highest: int) -> ComplexArray:
    """Match A and H at both rims to the wall's two solutions, I(kr)/I(kb) and K(kr)/K(ka)."""
    arguments = np.array([k * shape.inner_radius, k * shape.radius])
    growing, decaying = bessel.first_kind(arguments, highest), bessel.second_kind(arguments, highest)
    scale = permeability * np.arange(1, highest + 1)
    (ia, ib), (ka, kb) = growing.slope[..., 1:] / scale, decaying.slope[..., 1:] / scale
    fall_in = np.exp(growing.log[0, :, 1:] - growing.log[1, :, 1:])
    fall_out = np.exp(decaying.log[1, :, 1:] - decaying.log[0, :, 1:])
    both = fall_in * fall_out
    determinant = (1 + ib) * (1 - ka) - both * (1 + kb) * (1 - ia)
    numerators = [
        (1 - ib) * (1 - ka) - both * (1 - kb) * (1 - ia),
        (1 + ib) * (1 + ka) - both * (1 + kb) * (1 + ia),
        2 * fall_out * (ib - kb),
        2 * fall_in * (ia - ka),
    ]
    return np.asarray(np.array(numerators) / determinant)


def hole_scattering(radius: float, gamma: ComplexArray, highest: int) -> Scattering:
    """The rim of a hole in the soil. Its monopole stands for the soil current that the hole displaces."""
    orders = np.arange(highest + 1)
    growing, decaying = (
        kind(gamma * radius, highest).slope for kind in (bessel.first_kind, bessel.second_kind)
    )
    outside, outward = (growing - orders) / (orders - decaying), 2 * orders / (orders - decaying)
    inward = 1 + outside
    outside[:, 0], inward[:, 0] = growing[:, 0], 0
    return Scattering(outside, outward - 1, outward, inward)


def coating_scattering(thinness: RealArray, permittivity: RealArray, orders: Array) -> RealArray:
    """The electrostatic reflection of a coated metal; `thinness` is its radius over the coating's."""
    inner = thinness ** (2 * orders)
    ratio = (1 - inner) / (permittivity * (1 + inner))
    return np.where(orders == 0, 0.0, (ratio - 1) / (ratio + 1))
