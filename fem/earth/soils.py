"""The soils' part in the weak form, as a few sets of matrices that each have their own factors of s."""

from __future__ import annotations

import math

import numpy as np

from ...arrays import ComplexArray, RealArray
from ...constants import EPS0, MU0
from ..domain import Domain
from ..parameters import POOLED_CONTRAST

SLOWNESS = math.sqrt(MU0 * EPS0)


class Soils:
    """A set for each of the `separate` soils, and three for all of a section's: weighted by 1, σ and σ².

    `weights[set][region]` are those weights. A cell of a section that could be an island stays separate.
    """

    def __init__(self, domain: Domain, s: ComplexArray) -> None:
        ground, regions = domain.case.ground, domain.regions
        assert ground is not None
        self._all = list(dict.fromkeys(region.soil for region in regions if region.soil))
        most = POOLED_CONTRAST * self.poorest(s)
        cells = set(ground.section.soils) if ground.section else set()
        pooled = {soil for soil in cells if (np.abs(soil.complex_permittivity(s)) < most).all()}
        self.separate = [soil for soil in self._all if soil not in pooled]
        self.weights = [np.array([float(r.soil == soil) for r in regions]) for soil in self.separate]
        if pooled:
            values = np.array([r.soil.conductivity if r.soil and r.soil in pooled else 0.0 for r in regions])
            self.weights += [np.sign(values), values, values**2]

    def poorest(self, s: ComplexArray) -> RealArray:
        """The least |n²| at each s."""
        return np.asarray(np.abs([soil.complex_permittivity(s) for soil in self._all]).min(axis=0))

    def factors(self, s: ComplexArray) -> ComplexArray:
        """n², n²b², b² and g(n² − 1), as [frequency, set, term]."""
        sets, one = [], np.ones_like(s)
        for soil in self.separate:
            index, excess = soil.complex_permittivity(s), soil.excess_admittivity(s)
            sets.append([index, index * s * MU0 * excess, s * MU0 * excess, SLOWNESS * excess / EPS0])
        if len(self.weights) > len(sets):
            sets.append([one, 0 * s, 0 * s, 0 * s])
            sets.append([1 / (s * EPS0), s * MU0, s * MU0, SLOWNESS / EPS0 * one])
            sets.append([0 * s, MU0 / EPS0 * one, 0 * s, 0 * s])
        return np.moveaxis(np.array(sets), -1, 0)
