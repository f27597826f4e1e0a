"""A magnetic pipe in the problem of `formulation.py`, whose weak form holds only where μ = μ0.

A pipe conducts so well that the field outside knows only its internal impedance. So for φ and a, it is a
non-magnetic pipe of the same shape with the complex conductivity that gives it the same one.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ive, kve

from ..arrays import ComplexArray
from ..constants import MU0
from .conductor import Round
from .ground import Ground
from .soil import Soil, SoilLaw

_STEPS = 60


def outer_impedance(
    shape: Round, conductivity: ComplexArray, permeability: float, s: ComplexArray
) -> ComplexArray:
    """A tube's outer surface impedance in Ω/m, which has the return outside (Schelkunoff 1934)."""
    k = np.sqrt(s * MU0 * permeability * conductivity)
    outer, inner = k * shape.radius, k * shape.inner_radius
    echo = ive(1, inner) / kve(1, inner) * np.exp(inner - outer + (inner - outer).real) if inner.any() else 0
    ratio = (ive(0, outer) + echo * kve(0, outer)) / (ive(1, outer) - echo * kve(1, outer))
    return np.asarray(k / (2 * math.pi * shape.radius * conductivity) * ratio)


@dataclass(frozen=True)
class _EqualImpedance(SoilLaw):
    shape: Round
    permeability: float

    name = "a magnetic pipe"
    causal = True
    frequency_range = (0.0, math.inf)

    def admittivity(self, conductivity: float, s: ComplexArray) -> ComplexArray:
        found = np.full(np.shape(s), conductivity, dtype=complex)
        wanted = outer_impedance(self.shape, found, self.permeability, s)
        # The impedance goes as a power of σ between −1 and −1/2, so each step leaves about a third.
        for _ in range(_STEPS):
            found = found * (outer_impedance(self.shape, found, 1, s) / wanted) ** (4 / 3)
        return found


def without_magnetism(ground: Ground) -> Ground:
    """The ground with each magnetic pipe's stand-in."""
    if all(body.soil.permeability == 1 for body in ground.bodies):
        return ground
    bodies = (
        replace(
            body, soil=Soil(body.soil.conductivity, law=_EqualImpedance(body.shape, body.soil.permeability))
        )
        if body.soil.permeability != 1 and isinstance(body.shape, Round)
        else body
        for body in ground.bodies
    )
    return replace(ground, bodies=tuple(bodies))
