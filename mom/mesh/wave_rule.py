"""The first patches of a ground with waves. A wave that no cell follows would not show in the indicators."""

from __future__ import annotations

import math

import numpy as np

from ...arrays import ComplexArray
from ..parameters import (
    COARSEST_ROW,
    FAINT_WAVE,
    FIELD_NEPERS,
    LATTICE_MARGIN,
    LONGEST_PATCH,
    STRONG_WAVE,
    THICKEST_SKIN,
)
from .domain import Area, Domain
from .patches import Lattice, Patch
from .waves import STRETCH

_ONE_STEP = 1 + 2 * LATTICE_MARGIN
"""The longest side that no line of the lattice may cut, in steps."""


class WaveRule:
    """For one area of soil. `coarseness` is a factor on the sizes that it allows."""

    def __init__(self, domain: Domain, area: Area, s: ComplexArray, coarseness: float) -> None:
        assert domain.scaling is not None and domain.case.ground is not None
        self._domain, self._area, self._coarseness = domain, area, coarseness
        self._scaling, self._ground = domain.scaling, domain.case.ground
        self._skin_depth = float(area.skin_depths(s).min())
        wavenumbers = np.sqrt(2 * np.pi * area.rate(s))
        self._decay, self._phase = float(wavenumbers.real.min()), float(np.abs(wavenumbers).min())
        # A wave may run sideways in whichever soil is clearest.
        self._least_decay = min([self._decay, *domain.decays])
        self._top = area.shape.bounds[3]
        self._scaled_decay = max(float((STRETCH * wavenumbers).real.min()) - self._decay, 0)
        """What the scaling adds to the decay."""

    def split(self, patch: Patch, source: complex, clearance: float) -> list[Patch] | None:
        """`source` is the conductor nearest to the patch, and `clearance` its distance from the area."""
        width = patch.right - patch.left
        across = (source.real - patch.left) / width
        # A wave brings the narrow current of the surface down, where both halves would look alike.
        reached = patch.top.y.max() > self._scaling.bottom - self._domain.size - 10 * self._skin_depth
        if reached and 0.2 < across < 0.8 and width > max(clearance, 2 * self._skin_depth):
            return patch.halved_across(across)
        x = float(np.clip(source.real, patch.left, patch.right))
        buried = self._ground.level(source.real) > source.imag
        start = min(float(self._ground.level(x)), source.imag if buried else math.inf)
        top, aside = float(np.interp(x, patch.top.x, patch.top.y)), abs(x - source.real)
        entry = min(start, self._top)
        nepers = self._domain.nepers(start, entry) + self._decay * max(entry - top, 0)
        scaled = max(self._scaling.bottom - top, 0)
        beneath = patch.top.fit.mean() <= self._scaling.bottom
        height = max(clearance, source.imag - start) + self._skin_depth
        power = math.exp(-2 * (nepers + self._scaled_decay * scaled)) / (1 + (aside / height) ** 3)
        slack = self._slack(power / self._domain.rtol)
        lattice = self._area.lattice
        # A skin that is lost in a thick cell draws no current, since a row above takes it instead.
        if self._area.boundless and (beneath or not lattice):
            depth = scaled if lattice else max(entry - top, 0)
            if patch.thickness > THICKEST_SKIN * slack * self._skin_depth + LONGEST_PATCH * depth:
                return patch.stacked(0.75)
        if not lattice:
            return None
        step, thickest = self._coarseness * lattice.step, math.inf
        # The echo of a row that is too thick for the wave would mislead the indicators.
        if not beneath and slack < math.inf:
            thickest = min(_ONE_STEP * slack * lattice.step, COARSEST_ROW * step)
        if nepers < FIELD_NEPERS and self._leads_to_points(patch, lattice):
            thickest = min(thickest, _ONE_STEP * step)
            if width > _ONE_STEP * step and self._runs_sideways(aside):
                return patch.halved_across()
        return (patch.stacked() or patch.halved_across()) if patch.thickness > thickest else None

    def _slack(self, power: float) -> float:
        """The factor on a row's thickness where so much of the line's power gets, in tolerances."""
        if power <= FAINT_WAVE:
            return math.inf
        return self._coarseness * math.pow(max(STRONG_WAVE / power, 1), 1 / 6)

    def _leads_to_points(self, patch: Patch, lattice: Lattice) -> bool:
        """Whether the patch is in the box, or in the fringe that a wave along the box spreads into."""
        box = self._scaling
        fringe = 2 * lattice.step + math.sqrt(lattice.step * (box.right - box.left))
        return bool(
            len(self._domain.watched)
            and box.left < (patch.left + patch.right) / 2 < box.right
            and patch.top.y.max() > box.bottom - fringe
        )

    def _runs_sideways(self, distance: float) -> bool:
        """Over level, uniform soil the field of a high conductor is too smooth to launch such a wave."""
        level = self._ground.flat_level if len(self._ground.soils) == 1 else None
        height = 0.0 if level is None else max(float(self._domain.centres.imag.min()) - level, 0)
        return self._least_decay * distance + self._phase * height < FIELD_NEPERS
