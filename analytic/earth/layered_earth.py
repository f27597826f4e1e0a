"""The TE and TM surface-impedance recursion for a horizontally layered earth.

For a plane wave exp(jλx), layer k has u = √(λ² + γ²), and c = u (TE) or u/n² (TM). From the half-space up,

    b ← c·(b + c·tanh(u·t))/(c + b·tanh(u·t)),

as for a chain of transmission lines (Nakagawa, Ametani and Iwamoto 1973, for TE and three layers).
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...arrays import ComplexArray, IndexArray, Mask, RealArray
from ...constants import EPS0, MU0
from ...model.soil import Soil

Admittivity = Callable[[Soil, ComplexArray], ComplexArray]
"""Which of a soil's properties a formula uses, such as `Soil.excess_admittivity`."""


def conduction(soil: Soil, s: ComplexArray) -> ComplexArray:
    """Carson's soil, which has no permittivity. A law or a table enters as a complex resistivity (Viet)."""
    return soil.admittivity(s) if soil.law else np.full_like(s, soil.conductivity)


def input_admittance(own: ComplexArray, load: ComplexArray, lost: ComplexArray) -> ComplexArray:
    """One step of the recursion, with `lost` = exp(−2ut) − 1."""
    return np.asarray(own * (2 * load - (own - load) * lost) / (2 * own + (own - load) * lost))


@dataclass(frozen=True)
class LayeredEarth:
    """Layers at some frequencies: `admittivity[layer, frequency]`, and the thickness of all but the last."""

    s: ComplexArray
    admittivity: ComplexArray
    thicknesses: tuple[float, ...] = ()

    def at(self, frequencies: IndexArray | Mask | slice) -> LayeredEarth:
        """The same layers at some of the frequencies."""
        return LayeredEarth(self.s[frequencies], self.admittivity[:, frequencies], self.thicknesses)

    @property
    def levels(self) -> RealArray:
        """The height of the top of each layer, from 0 down."""
        return np.asarray(-np.cumsum([0.0, *self.thicknesses]))

    def media(self, heights: RealArray) -> IndexArray:
        """0 for a height in the air or on the surface, and otherwise its layer's number, from 1."""
        return np.asarray((heights[:, None] < self.levels).sum(axis=1))

    @property
    def air_gamma(self) -> ComplexArray:
        """s/c, the propagation constant of air."""
        return self.s * math.sqrt(MU0 * EPS0)

    @property
    def gamma(self) -> ComplexArray:
        """The propagation constant √(sμ0κ) as [layer, frequency]."""
        return np.asarray(np.sqrt(self.s * MU0 * self.admittivity))

    @property
    def index_squared(self) -> ComplexArray:
        """The complex relative permittivity n², if `admittivity` is the excess over that of air."""
        return np.asarray(1 + self.admittivity / (self.s * EPS0))

    @property
    def clearance(self) -> RealArray:
        """For each frequency, the angle below the real λ axis that is free of poles and branch points."""
        return np.asarray(np.minimum(math.pi / 2 - np.angle(self.gamma).max(axis=0), math.pi / 4))

    def complex_depth(self) -> ComplexArray:
        """The depth of the equivalent return plane (Deri et al. 1981): 1/γ for a single layer."""
        return np.asarray(1 / self.te_admittance(np.zeros(1))[:, 0])

    def te_admittance(self, nodes: ComplexArray) -> ComplexArray:
        """sμ0 times the TE surface admittance, as [frequency, λ]: Carson's √(λ² + γ²) for one layer."""
        return self._recursion(nodes, np.ones_like(self.admittivity))

    def tm_impedance(self, nodes: ComplexArray) -> ComplexArray:
        """sε0 times the TM surface impedance, as [frequency, λ]: Wise's √(λ² + γ²)/n² for one layer."""
        return self._recursion(nodes, 1 / self.index_squared)

    def _recursion(self, nodes: ComplexArray, factors: ComplexArray) -> ComplexArray:
        """Each layer as a transmission line, from the bottom up. Only decaying exponentials occur."""
        squares = (self.s * MU0 * self.admittivity)[..., None]
        below = np.sqrt(nodes**2 + squares[-1]) * factors[-1, :, None]
        for layer in reversed(range(len(self.thicknesses))):
            decay = np.sqrt(nodes**2 + squares[layer])
            own = decay * factors[layer, :, None]
            below = input_admittance(own, below, np.expm1(-2 * decay * self.thicknesses[layer]))
        return np.asarray(below)
