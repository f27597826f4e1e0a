"""The skin effect: the internal impedance of round wires, and the surface and transfer impedances of tubes.

In the metal E″ + E′/r = k²E, with k² = sμσ. A wire of radius b has Z = k·I0(kb)/(2πbσ·I1(kb)), and a tube's
three impedances are those of Schelkunoff (1934).
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import ComplexArray
from ..constants import MU0
from ..model.conductor import Datasheet, Metal, Round
from . import bessel
from .parameters import NEARLY_STATIC


@dataclass(frozen=True)
class SurfaceImpedances:
    """A conductor's impedances per metre, with the return outside it, inside it, and from side to side."""

    outer: ComplexArray
    inner: ComplexArray
    transfer: ComplexArray


def wavenumber(metal: Metal, s: ComplexArray) -> ComplexArray:
    """√(sμσ)."""
    return np.asarray(np.sqrt(s * MU0 * metal.permeability * metal.conductivity))


def wall_impedances(shape: Round, material: Metal | Datasheet, s: ComplexArray) -> SurfaceImpedances:
    """The internal impedances of any round conductor. Only a tube has an inner and a transfer one."""
    none = np.zeros_like(s)
    if isinstance(material, Datasheet):
        return SurfaceImpedances(material.internal_impedance(shape.radius, s), none, none)
    if not shape.inner_radius:
        return SurfaceImpedances(_solid(shape, material, s), none, none)
    slow = np.abs(wavenumber(material, s) * (shape.radius - shape.inner_radius)) ** 2 < NEARLY_STATIC
    return SurfaceImpedances(*np.where(slow, _static_tube(shape, material, s), _tube(shape, material, s)))


def _solid(shape: Round, metal: Metal, s: ComplexArray) -> ComplexArray:
    """Freitas et al. (2015), eq. 19, with z·I0/I1 written as 2 + z·I2/I1 to keep L exact near DC."""
    z = wavenumber(metal, s) * shape.radius
    return np.asarray((1 + z * bessel.first_kind_ratios(z, 1)[:, 1] / 2) / (metal.conductivity * shape.area))


def _tube(shape: Round, metal: Metal, s: ComplexArray) -> ComplexArray:
    """Schelkunoff (1934): outer, inner and transfer impedance, over I1(kb)·K1(ka) against overflow."""
    a, b = shape.inner_radius, shape.radius
    k = wavenumber(metal, s)
    (i0a, i1a), (i0b, i1b) = (bessel.first_kind(k * radius, 1).log.T for radius in (a, b))
    (k0a, k1a), (k0b, k1b) = (bessel.second_kind(k * radius, 1).log.T for radius in (a, b))
    outer = (np.exp(i0b - i1b) + np.exp(k0b - k1a + i1a - i1b)) * k / b
    inner = (np.exp(k0a - k1a) + np.exp(i0a - i1b + k1b - k1a)) * k / a
    transfer = np.exp(-i1b - k1a) / (a * b)
    wronskian = -np.expm1(i1a - i1b + k1b - k1a)
    return np.asarray(np.array([outer, inner, transfer]) / (2 * math.pi * metal.conductivity * wronskian))


def _static_tube(shape: Round, metal: Metal, s: ComplexArray) -> ComplexArray:
    """The same three to first order in s, from the energy of a uniform current."""
    a2, b2 = shape.inner_radius**2, shape.radius**2
    span, log = b2 - a2, math.log(shape.radius / shape.inner_radius)
    outer = a2**2 * log / span**2 + (b2 - 3 * a2) / (4 * span)
    inner = b2**2 * log / span**2 + (a2 - 3 * b2) / (4 * span)
    transfer = a2 * b2 * log / span**2 - (a2 + b2) / (4 * span)
    inductances = MU0 * metal.permeability / (2 * math.pi) * np.array([outer, inner, transfer])
    return np.asarray(1 / (metal.conductivity * shape.area) + np.outer(inductances, s))
