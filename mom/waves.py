"""Soil of low loss, in which the line launches a wave that has to be carried away without an echo.

Cells cannot follow the wave until the soil has absorbed it, so the last layer gets a loss that rises smoothly
with depth. Against the layered integral, that changes Z by less than 5e-5.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import ComplexArray, Mask, RealArray
from ..constants import MU0
from ..model.case import Case
from ..model.soil import Soil

ECHO = 1.5e-4
"""A bound on what returns from the sponge and from the coarse cells beyond the wave, at a coarseness of 1."""
WIDEST_BAND = 1.5
"""The ratio of frequencies that one sponge and one set of cells can serve."""
_PHASE_OVER_DECAY = 2.6
_SPONGE_RADIANS = 18
_PATCH_RADIANS = 1.8
_SPENT = 2.3
"""The wave's decay, in nepers one way, beyond which patches grow."""


def soil_wavenumbers(soil: Soil, s: ComplexArray) -> ComplexArray:
    return np.asarray(np.sqrt(s * MU0 * soil.excess_admittivity(s)))


def _travels(wavenumbers: ComplexArray) -> Mask:
    return np.asarray(np.abs(wavenumbers.imag) > _PHASE_OVER_DECAY * wavenumbers.real)


def carries_waves(case: Case, s: ComplexArray) -> Mask:
    """At which s any layer does."""
    layers = case.ground.layers if case.ground else ()
    travels = np.zeros(len(s), dtype=bool)
    for layer in layers:
        travels |= _travels(soil_wavenumbers(layer.soil, s))
    return travels


@dataclass(frozen=True)
class Wave:
    """A layer's wave over a narrow band. Its sponge, if it has one, starts at the height `sponge_top`."""

    phase: float
    decay: float
    sponge_top: float
    sponge_depth: float

    @classmethod
    def of(cls, soil: Soil, s: ComplexArray, sponge_top: float) -> Wave | None:
        wavenumbers = soil_wavenumbers(soil, s)
        if not _travels(wavenumbers).any():
            return None
        sizes = np.abs(wavenumbers)
        # A wider band would lose its slow, deep currents to the sponge.
        top = sponge_top if np.abs(s).max() <= WIDEST_BAND * np.abs(s).min() else -np.inf
        return cls(
            float(sizes.max()), float(wavenumbers.real.min()), top, _SPONGE_RADIANS / float(sizes.min())
        )

    def added_loss(self, y: RealArray) -> ComplexArray:
        """The factor on the resistivity at these heights."""
        return np.asarray(
            1 + 1j * np.minimum(2 * (np.maximum(self.sponge_top - y, 0) / self.sponge_depth) ** 4, 3)
        )

    def largest_patch(
        self, aside: float, depth: float, y: float, height: float, coarseness: float
    ) -> tuple[float, float]:
        """The width and the thickness allowed this far aside of a conductor at `height`, and this deep."""
        absorbed = _SPONGE_RADIANS / 5 * (min(max(self.sponge_top - y, 0) / self.sponge_depth, 10)) ** 5
        # Little is launched sideways, but the field along the surface launches waves straight down.
        direct = self.decay * float(np.hypot(1.7 * aside, depth)) + absorbed
        local = self.decay * depth + absorbed + 0.7 * float(np.log(max(aside / (height + 1 / self.phase), 1)))
        size, enough = coarseness * _PATCH_RADIANS / self.phase, _SPENT / min(coarseness, 1)
        width, thickness = (
            size * np.sqrt(1 + (spent / enough) ** 10) for spent in (direct, min(direct, local))
        )
        return width, thickness
