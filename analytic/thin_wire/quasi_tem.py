"""Z and Y with displacement current in the ground, by Lima et al.'s (2018) three definitions of voltage."""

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
from ..earth.layered_earth import Strata
from ..earth.pairs import Pairs
from ..geometry import Layout
from .base import ThinWireMethod, capacitance, outer_pairs, series_impedance

Definition = Literal["voltage", "potential-difference", "potential"]


def couplings(
    pairs: Pairs, strata: Strata, definition: Definition, images: bool
) -> tuple[ComplexArray, ComplexArray]:
    """The brackets of Z and of the potential coefficients (eqs 3 and 8), each as [frequency, pair].

    `strata` holds the excess admittivity. `images` puts Pettersson's closed forms for the integrals.
    """
    depth, index_squared = strata.complex_depth()[:, None], strata.index_squared[0, :, None]

    def s2(pairs: Pairs) -> ComplexArray:
        return (
            closed_forms.pettersson(pairs, depth, index_squared) if images else sommerfeld.wise(pairs, strata)
        )

    s1 = closed_forms.deri(pairs, depth) if images else sommerfeld.carson(pairs, strata)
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
        s3 = sommerfeld.surface_potential(pairs, strata)
    return pairs.ideal + s1 - remote - s3, pairs.ideal - s3


@dataclass(frozen=True, kw_only=True)
class QuasiTem(ThinWireMethod):
    """One definition of a wire's voltage, by its integrals or by their images."""

    definition: Definition
    images: bool = False

    def solve_layout(self, layout: Layout, problem: Problem) -> Solution:
        s = problem.s
        impedance, maxwell = self._matrices(layout, s, self.images)
        warnings = [*validity.proximity(self.name, layout), *validity.radiation(self.name, layout, s)]
        if self.images:
            some = validity.samples(s)
            true_impedance, true_maxwell = self._matrices(layout, s[some], images=False)
            errors = np.maximum(
                impedance_error(impedance[some], true_impedance), matrix_error(maxwell[some], true_maxwell)
            )
            warnings += validity.measured(self.name, errors, s[some], self.definition)
        return Solution(impedance, s[:, None, None] * maxwell, warnings=tuple(warnings))

    def _matrices(self, layout: Layout, s: ComplexArray, images: bool) -> tuple[ComplexArray, ComplexArray]:
        """Z and Y/s."""
        strata = layout.strata(s, Soil.excess_admittivity)
        series, shunt = couplings(outer_pairs(layout), strata, self.definition, images)
        return series_impedance(layout, s, series), capacitance(layout, shunt)
