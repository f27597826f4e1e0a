"""Soil that touching jackets shut in, as at the middle of a trefoil, and what the series may miss of it.

A neck between two circles has the admittance n²·(η₁ + η₂)/2π, in units of sε0, where η is each circle's
bipolar coordinate. A series cut at order N widens every neck to an η of about 1/N. So it earths a pocket
that in truth may float, and shows no sign of this until N nears 1/η or |n²|. No more than half of a jacket's
charge faces a pocket, so P may be off by π²/(n²·(η₁ + η₂)), for the pocket's widest neck.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import ComplexArray, Mask
from ...model.soil import Soil
from ..geometry import Geometry
from ..parameters import RESOLVED_NECK
from .truncation import rates


@dataclass(frozen=True)
class Pocket:
    """The best closed of the pockets that buried jackets make, with each other and with the interfaces."""

    geometry: Geometry

    @cached_property
    def _ring(self) -> tuple[float, bool]:
        """η₁ + η₂ of its widest neck, and whether an interface bounds it. By Kruskal's algorithm."""
        holes = np.flatnonzero(self.geometry.in_soil)
        rate = rates(self.geometry, self.geometry.reaches)[np.ix_(holes, holes)]
        first, second = np.triu_indices(len(holes))
        necks = np.where(first == second, rate[first, first], (rate + rate.T)[first, second])
        second[first == second] = len(holes)
        groups = np.arange(len(holes) + 1)
        for neck in np.argsort(necks):
            one, other = groups[first[neck]], groups[second[neck]]
            if one == other:
                return float(necks[neck]), bool(one == groups[-1])
            groups[groups == one] = other
        return math.inf, False

    def hides(self, s: ComplexArray, order: int) -> Mask:
        """At which frequencies series of this order leave the pocket unresolved."""
        return np.asarray(self.errors(s, order)[:, 0].any(axis=(1, 2)))

    def errors(self, s: ComplexArray, order: int) -> ComplexArray:
        """Bounds on what series of this order miss of P and of ΔP, as [frequency, 2, row, row]."""
        geometry, (neck, at_interface) = self.geometry, self._ring
        earth, holes = geometry.earth(s, Soil.excess_admittivity), geometry.in_soil
        layers = earth.media(geometry.centres[holes].imag) - 1
        permittivity = np.abs(earth.index_squared[layers])
        # The jackets themselves pass at least the displacement current of air.
        widths = neck + 1 / permittivity
        misses = np.where(order * widths < RESOLVED_NECK, math.pi**2 / (permittivity * widths), 0)
        # Beneath the surface, a path feels the pocket only by the a that its rim drives.
        felt = np.minimum(np.abs(earth.gamma[layers] * geometry.reaches[holes, None]) ** 2 + at_interface, 1)
        felt *= geometry.case.formulation != "potential"
        sizes = np.stack([misses, (1 + 1j) * felt * misses], axis=2).max(axis=0, initial=0)
        return np.asarray(
            sizes[..., None, None] * geometry.over_rows(np.outer(holes, holes) + np.diag(1.0 * holes))
        )
