"""A soil, and how its conductivity depends on frequency."""

from __future__ import annotations

import math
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
    """A material of the ground.

    Attributes:
        conductivity: In S/m; with a law, its low-frequency value. It is infinite for a perfect ground.
        permittivity: Relative. With None, the default, the soil carries no displacement current.
        law: How the soil depends on frequency; None (it does not) by default.
        permeability: Relative; 1 by default. Only a round body that merely conducts has another.
    """

    conductivity: float
    permittivity: float | None = None
    law: SoilLaw | None = None
    permeability: float = 1.0

    @property
    def resistivity(self) -> float:
        """In Ω·m."""
        return 1 / self.conductivity if self.conductivity else math.inf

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


@dataclass(frozen=True)
class Air(Soil):
    """What fills a tunnel, a trench or a duct. As a coating does, it has its εr for charges alone."""

    conductivity: float = 0.0

    @property
    def dispersive(self) -> bool:
        return False

    def admittivity(self, s: ComplexArray) -> ComplexArray:
        return np.zeros(np.shape(s), dtype=complex)

    def complex_permittivity(self, s: ComplexArray) -> ComplexArray:
        return np.full(np.shape(s), self.permittivity or 1.0, dtype=complex)
