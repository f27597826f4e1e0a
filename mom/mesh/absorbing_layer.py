"""An absorbing layer for soil of low loss, in which the line launches a wave.

Cells cannot follow the wave until the soil has absorbed it, so the last layer's resistivity gets the factor
1 + 2j·(depth/d)⁴ below the lowest feature. Against the Sommerfeld integral, that changes Z by under 5e-5.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import ComplexArray, Mask, RealArray
from ...case import Case
from ...constants import MU0
from ...model.soil import Soil
from ..parameters import ABSORBER_RADIANS, PATCH_RADIANS, PHASE_OVER_DECAY, SPENT_NEPERS, WIDEST_BAND


def soil_wavenumbers(soil: Soil, s: ComplexArray) -> ComplexArray:
    return np.asarray(np.sqrt(s * MU0 * soil.excess_admittivity(s)))


def _travels(wavenumbers: ComplexArray) -> Mask:
    return np.asarray(np.abs(wavenumbers.imag) > PHASE_OVER_DECAY * wavenumbers.real)


def carries_waves(case: Case, s: ComplexArray) -> Mask:
    """At which s any layer does."""
    layers = case.ground.layers if case.ground and not case.ground.perfect else ()
    travels = np.zeros(len(s), dtype=bool)
    for layer in layers:
        travels |= _travels(soil_wavenumbers(layer.soil, s))
    return travels


@dataclass(frozen=True)
class Wave:
    """A layer's wave over a narrow band. Its absorber, if it has one, starts at the height `absorber_top`."""

    phase: float
    decay: float
    absorber_top: float
    absorber_depth: float

    @classmethod
    def of(cls, soil: Soil, s: ComplexArray, absorber_top: float) -> Wave | None:
        wavenumbers = soil_wavenumbers(soil, s)
        if not _travels(wavenumbers).any():
            return None
        sizes = np.abs(wavenumbers)
        # A wider band would lose its slow, deep currents to the absorber.
        top = absorber_top if np.abs(s).max() <= WIDEST_BAND * np.abs(s).min() else -np.inf
        return cls(
            float(sizes.max()), float(wavenumbers.real.min()), top, ABSORBER_RADIANS / float(sizes.min())
        )

    def added_loss(self, y: RealArray) -> ComplexArray:
        """The factor on the resistivity at these heights."""
        return np.asarray(
            1 + 1j * np.minimum(2 * (np.maximum(self.absorber_top - y, 0) / self.absorber_depth) ** 4, 3)
        )

    def largest_patch(
        self, aside: float, depth: float, y: float, height: float, coarseness: float
    ) -> tuple[float, float]:
        """The width and the thickness allowed this far aside of a conductor at `height`, and this deep."""
        absorbed = ABSORBER_RADIANS / 5 * (min(max(self.absorber_top - y, 0) / self.absorber_depth, 10)) ** 5
        # Little is launched sideways, but the field along the surface launches waves straight down.
        direct = self.decay * float(np.hypot(1.7 * aside, depth)) + absorbed
        local = self.decay * depth + absorbed + 0.7 * float(np.log(max(aside / (height + 1 / self.phase), 1)))
        size, enough = coarseness * PATCH_RADIANS / self.phase, SPENT_NEPERS / min(coarseness, 1)
        width, thickness = (
            size * np.sqrt(1 + (spent / enough) ** 10) for spent in (direct, min(direct, local))
        )
        return width, thickness
