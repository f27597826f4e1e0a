"""Quasi-TEM Z and Y with displacement current in the ground, by three definitions of voltage.

Z = Z_internal + (sμ0/2π)·A and Y = 2πsε0·B⁻¹. A and B are ln(D/d) plus sums of the Sommerfeld integrals S1,
S2 and S3 of Lima et al. (2018), eqs 3–8.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...accuracy import impedance_error, matrix_error
from ...arrays import ComplexArray
from ...method import Problem, Solution
from ...model.soil import Soil
from .. import validity
from ..earth import closed_forms, sommerfeld
from ..earth.layered_earth import LayeredEarth
from ..earth.pairs import Pairs
from ..geometry import Geometry
from .base import ThinWireMethod, capacitance, image_solution, outer_pairs, series_impedance

Definition = Literal["voltage", "potential-difference", "potential"]


def couplings(
    pairs: Pairs, earth: LayeredEarth, definition: Definition, images: bool
) -> tuple[ComplexArray, ComplexArray]:
    """The brackets of Z and of the potential coefficients (eqs 3 and 8), each as [frequency, pair].

    `earth` holds the excess admittivity. `images` puts Pettersson's closed forms for the integrals.
    """
    depth, index_squared = earth.complex_depth()[:, None], earth.index_squared[0, :, None]

    def s2(pairs: Pairs) -> ComplexArray:
        return (
            closed_forms.pettersson(pairs, depth, index_squared) if images else sommerfeld.wise(pairs, earth)
        )

    s1 = closed_forms.deri(pairs, depth) if images else sommerfeld.carson(pairs, earth)
    remote = s2(pairs)
    if definition == "potential":
        return pairs.ideal + s1, pairs.ideal + remote
    halved = pairs.halved()
    if definition == "potential-difference":
        surface = s2(halved)
        return pairs.ideal + s1 - surface, pairs.ideal + remote - surface
    if images:
        s3 = 2 * np.log(pairs.image_distance / halved.image_distance) - index_squared * (s2(halved) - remote)
    else:
        s3 = sommerfeld.surface_potential(pairs, earth)
    return pairs.ideal + s1 - remote - s3, pairs.ideal - s3


@dataclass(frozen=True, kw_only=True)
class QuasiTem(ThinWireMethod):
    """One definition of a wire's voltage, by its integrals or by their images."""

    definition: Definition
    images: bool = False

    @property
    def formulations(self) -> tuple[str, ...]:
        return (self.definition,)

    def solve_geometry(self, geometry: Geometry, problem: Problem) -> Solution:
        s = problem.s
        if geometry.perfect:
            return image_solution(self.name, geometry, s)
        impedance, maxwell = self._matrices(geometry, s, self.images)
        warnings = list(validity.proximity(self.name, geometry))
        if self.images:
            some = validity.samples(s)
            true_impedance, true_maxwell = self._matrices(geometry, s[some], images=False)
            errors = np.maximum(
                impedance_error(impedance[some], true_impedance), matrix_error(maxwell[some], true_maxwell)
            )
            warnings += validity.measured(self.name, errors, s[some], self.definition)
        return Solution(impedance, s[:, None, None] * maxwell, warnings=tuple(warnings))

    def _matrices(
        self, geometry: Geometry, s: ComplexArray, images: bool
    ) -> tuple[ComplexArray, ComplexArray]:
        """Z and Y/s."""
        earth = geometry.earth(s, Soil.excess_admittivity)
        series, shunt = couplings(outer_pairs(geometry), earth, self.definition, images)
        return series_impedance(geometry, s, series), capacitance(geometry, shunt)
