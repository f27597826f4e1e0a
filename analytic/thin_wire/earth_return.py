"""The formulas that change only Z: Carson's integral, and the closed forms for it or for Pollaczek's."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ...accuracy import impedance_error
from ...arrays import ComplexArray, RealArray
from ...constants import EPS0
from ...method import Problem, Solution, UnitFields
from .. import validity
from ..base import field_points, mirrored, refuse_points, upper
from ..earth import sommerfeld
from ..earth.closed_forms import Planes
from ..earth.layered_earth import Admittivity, Strata, conduction
from ..earth.pairs import Pairs
from ..geometry import Layout
from .base import ThinWireMethod, capacitance, outer_pairs, series_impedance


@dataclass(frozen=True, kw_only=True)
class EarthReturn(ThinWireMethod):
    """Carson's integral, or a closed form if `formula` is given. C takes the ground as an equipotential.

    `planes` gives, from Carson's angle, the return planes of a formula with complex images, and so fields.
    """

    formula: Callable[[Pairs, ComplexArray], ComplexArray] | None = None
    planes: Callable[[RealArray], Planes] | None = None
    admittivity: Admittivity = conduction
    limit: validity.Limit | None = None
    instead: str = "carson"

    def solve_layout(self, layout: Layout, problem: Problem) -> Solution:
        pairs, s = outer_pairs(layout), problem.s
        strata = layout.strata(s, self.admittivity)
        earth = self.earth_term(pairs, strata)
        ideal = np.zeros_like(pairs.distance) if self.buried else pairs.ideal
        return Solution(
            series_impedance(layout, s, ideal + earth),
            s[:, None, None] * capacitance(layout, ideal),
            warnings=tuple(self._warnings(layout, pairs, strata)),
        )

    def earth_term(self, pairs: Pairs, strata: Strata) -> ComplexArray:
        """J as [frequency, pair]; for buried wires, the whole coupling outside the insulation."""
        if self.formula is None:
            return sommerfeld.carson(pairs, strata)
        return self.formula(pairs, strata.complex_depth()[:, None])

    def _warnings(self, layout: Layout, pairs: Pairs, strata: Strata) -> Iterator[str]:
        s = strata.s
        if self.formula and not self.buried and (strata.thicknesses or np.angle(strata.gamma).max() > 0.8):
            # The stated ranges were measured on uniform soil with no displacement current.
            some = strata.at(validity.samples(s))
            rough, true = (
                series_impedance(layout, some.s, pairs.ideal + earth)
                for earth in (self.earth_term(pairs, some), sommerfeld.carson(pairs, some))
            )
            yield from validity.measured(self.name, impedance_error(rough, true), some.s, "exact")
        elif self.limit and (beyond := self.limit(pairs, strata.complex_depth()[:, None]).any(axis=1)).any():
            where = validity.band(s[beyond])
            yield f"{self.name} is outside its range ({self.validity}) {where}; use {self.instead}"
        if self.admittivity is conduction:
            yield from validity.displacement(self.name, layout, s)
        yield from validity.proximity(self.name, layout)
        yield from validity.radiation(self.name, layout, s)

    def fields(self, problem: Problem, points: RealArray) -> UnitFields:
        if self.formula and not self.planes:
            return super().fields(problem, points)
        layout = Layout(problem.case)
        places = field_points(layout, points, self.name)
        refuse_points(
            points[places.imag < 0], self.name, "is below the ground's surface", "exact, fem or mom"
        )
        outermost = layout.hosts < 0
        direct = places[:, None] - layout.centres[outermost]
        covered = (np.abs(direct) < layout.reaches[outermost] * (1 - 1e-9)).any(axis=1)
        refuse_points(points[covered], self.name, "is inside a coating or a tube", "exact")
        image = places[:, None] - layout.centres[outermost].conj()
        strata = layout.strata(upper(problem.s), self.admittivity)
        sources = layout.enclosed[outermost] / (2 * math.pi)
        own = _radial(direct.real, direct.imag)
        radial = own - self._returned(image, strata)
        magnetic = np.stack([-radial[..., 1, :], radial[..., 0, :]], axis=-2) @ sources
        charges = sources @ capacitance(layout, outer_pairs(layout).ideal) / EPS0
        electric = (own - _radial(image.real, image.imag)) @ charges
        return UnitFields(self.solve(problem), mirrored(magnetic, problem.s), electric)

    def _returned(self, image: ComplexArray, strata: Strata) -> ComplexArray:
        """`_radial` of the earth's return current, as [frequency, point, axis, wire] (Viet, eqs 29–32)."""
        across, above = image.real, image.imag
        if self.planes is None:
            exponents = above + 1j * across
            halves = np.array([exponents, exponents.conj()])
            moments = sommerfeld.carson_moments(halves.ravel(), strata, 1)
            slopes = moments[..., 1].reshape(len(strata.s), *halves.shape) / halves
            earth = np.stack([1j * (slopes[:, 0] - slopes[:, 1]), slopes[:, 0] + slopes[:, 1]], axis=-2)
            return np.asarray(_radial(across, above) - earth)
        depth = strata.complex_depth()[:, None, None]
        return np.asarray(
            sum(
                _radial(across, above + 2 * scale * depth, share)
                for share, scale in self.planes(np.arctan2(np.abs(across), above))
            )
        )


def _radial(across: RealArray, above: ComplexArray, strength: RealArray | float = 1.0) -> ComplexArray:
    """The gradient of ln(distance) from offsets [..., point, wire], as [..., point, axis, wire]."""
    scale = strength / (across**2 + above**2)
    return np.stack([across * scale, above * scale], axis=-2)
