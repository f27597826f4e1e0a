"""A soil, and how its conductivity depends on frequency."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from ..arrays import ComplexArray
from ..constants import EPS0


class SoilLaw(ABC):
    """A frequency-dependent soil: an empirical law or a measured table."""

    name: str
    causal: bool
    """Whether the law holds at complex s, off the frequency axis."""
    frequency_range: tuple[float, float]

    @abstractmethod
    def admittivity(self, conductivity: float, s: ComplexArray) -> ComplexArray:
        """σ(s) + s·ε0·εr(s) in S/m, for `s[frequency]` in rad/s and the low-frequency σ in S/m."""


@dataclass(frozen=True)
class Soil:
    """A non-magnetic material of the ground.

    Attributes:
        conductivity: In S/m; with a law, its low-frequency value. It is infinite for a perfect ground.
        permittivity: Relative. With None, the default, the soil carries no displacement current.
        law: How the soil depends on frequency; None (it does not) by default.
    """

    conductivity: float
    permittivity: float | None = None
    law: SoilLaw | None = None

    @property
    def resistivity(self) -> float:
        """In Ω·m."""
        return 1 / self.conductivity

    @property
    def dispersive(self) -> bool:
        """Whether displacement current is part of this soil."""
        return self.law is not None or self.permittivity is not None

    def admittivity(self, s: ComplexArray) -> ComplexArray:
        """σ + s·ε0·εr in S/m for `s[frequency]` in rad/s, or σ alone for a soil that only conducts."""
        s = np.asarray(s, dtype=complex)
        if self.law is not None:
            return self.law.admittivity(self.conductivity, s)
        return np.asarray(self.conductivity + s * EPS0 * (self.permittivity or 0.0))

    def excess_admittivity(self, s: ComplexArray) -> ComplexArray:
        """σ + s·ε0·(εr − 1) in S/m, for `s[frequency]` in rad/s: what a quasi-TEM field sees (Wise 1934)."""
        air = np.asarray(s) * EPS0 if self.dispersive else 0.0
        return np.asarray(self.admittivity(s) - air)

    def complex_permittivity(self, s: ComplexArray) -> ComplexArray:
        """n² = εr + σ/sε0 for `s[frequency]` in rad/s. A soil that only conducts has the εr of air."""
        return np.asarray(1 + self.excess_admittivity(s) / (np.asarray(s) * EPS0))
