"""The formulas that change only Z: Carson's integral, and the closed forms for it or for Pollaczek's.

Z = Z_internal + (sμ0/2π)·(ln(D/d) + J), with J the earth-return term (Carson 1926), and C = 2πε0·[ln(D/d)]⁻¹.
"""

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
from ..earth.layered_earth import Admittivity, LayeredEarth, conduction
from ..earth.pairs import Pairs
from ..geometry import Geometry
from ..parameters import DISPLACEMENT_ANGLE
from .base import ThinWireMethod, capacitance, image_solution, outer_pairs, series_impedance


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

    def solve_geometry(self, geometry: Geometry, problem: Problem) -> Solution:
        pairs, s = outer_pairs(geometry), problem.s
        if geometry.perfect:
            return image_solution(self.name, geometry, s)
        earth = geometry.earth(s, self.admittivity)
        correction = self.earth_term(pairs, earth)
        ideal = np.zeros_like(pairs.distance) if self.buried else pairs.ideal
        return Solution(
            series_impedance(geometry, s, ideal + correction),
            s[:, None, None] * capacitance(geometry, ideal),
            warnings=tuple(self._warnings(geometry, pairs, earth)),
        )

    def earth_term(self, pairs: Pairs, earth: LayeredEarth) -> ComplexArray:
        """J as [frequency, pair]; for buried wires, the whole coupling outside the insulation."""
        if self.formula is None:
            return sommerfeld.carson(pairs, earth)
        return self.formula(pairs, earth.complex_depth()[:, None])

    def _warnings(self, geometry: Geometry, pairs: Pairs, earth: LayeredEarth) -> Iterator[str]:
        s = earth.s
        if (
            self.formula
            and not self.buried
            and (earth.thicknesses or np.angle(earth.gamma).max() > DISPLACEMENT_ANGLE)
        ):
            # The stated ranges were measured on uniform soil with no displacement current.
            some = earth.at(validity.samples(s))
            rough, true = (
                series_impedance(geometry, some.s, pairs.ideal + correction)
                for correction in (self.earth_term(pairs, some), sommerfeld.carson(pairs, some))
            )
            yield from validity.measured(self.name, impedance_error(rough, true), some.s, "exact")
        elif self.limit and (beyond := self.limit(pairs, earth.complex_depth()[:, None]).any(axis=1)).any():
            where = validity.band(s[beyond])
            yield f"{self.name} is outside its range ({self.validity}) {where}; use {self.instead}"
        if self.admittivity is conduction:
            yield from validity.displacement(self.name, geometry, s)
        yield from validity.proximity(self.name, geometry)

    def fields(self, problem: Problem, points: RealArray) -> UnitFields:
        if self.formula and not self.planes:
            return super().fields(problem, points)
        geometry = Geometry(problem.case)
        places = field_points(geometry, points, self.name)
        refuse_points(
            points[places.imag < 0], self.name, "is below the ground's surface", "exact, fem or mom"
        )
        outermost = geometry.hosts < 0
        direct = places[:, None] - geometry.centres[outermost]
        covered = (np.abs(direct) < geometry.reaches[outermost] * (1 - 1e-9)).any(axis=1)
        refuse_points(points[covered], self.name, "is inside a coating or a tube", "exact")
        image = places[:, None] - geometry.centres[outermost].conj()
        sources = geometry.enclosed[outermost] / (2 * math.pi)
        own = _radial(direct.real, direct.imag)
        if geometry.perfect:
            returned = _radial(image.real, image.imag) * np.ones_like(problem.s)[:, None, None, None]
        else:
            returned = self._returned(image, geometry.earth(upper(problem.s), self.admittivity))
        radial = own - returned
        magnetic = np.stack([-radial[..., 1, :], radial[..., 0, :]], axis=-2) @ sources
        charges = sources @ capacitance(geometry, outer_pairs(geometry).ideal) / EPS0
        electric = (own - _radial(image.real, image.imag)) @ charges
        return UnitFields(self.solve(problem), mirrored(magnetic, problem.s), electric)

    def _returned(self, image: ComplexArray, earth: LayeredEarth) -> ComplexArray:
        """`_radial` of the earth's return current, as [frequency, point, axis, wire] (Viet, eqs 29–32)."""
        across, above = image.real, image.imag
        if self.planes is None:
            exponents = above + 1j * across
            halves = np.array([exponents, exponents.conj()])
            moments = sommerfeld.carson_moments(halves.ravel(), earth, 1)
            slopes = moments[..., 1].reshape(len(earth.s), *halves.shape) / halves
            correction = np.stack([1j * (slopes[:, 0] - slopes[:, 1]), slopes[:, 0] + slopes[:, 1]], axis=-2)
            return np.asarray(_radial(across, above) - correction)
        depth = earth.complex_depth()[:, None, None]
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
