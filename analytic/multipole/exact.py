"""The reference: series and integrals, carried on until they converge."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import ComplexArray, IndexArray, RealArray
from ...case import Case
from ...method import Estimate, Problem, Solution, UnitFields
from ...model.conductor import Metal
from .. import validity
from ..base import AnalyticMethod, field_points, mirrored, refuse_points, upper
from ..geometry import NUMERICAL, Geometry, beyond_formulas, layers_below
from ..parameters import EQUIPOTENTIAL_LIMIT, LEAST_ERROR, MOST_MULTIPOLES, TRUNCATION_MARGIN, USUAL_ERROR
from .boundaries import Boundaries
from .eddy_current import MagneticField
from .electrostatic import ElectricField
from .interpolation import chebyshev_sweep
from .truncation import order_steps, sufficient_orders


class Exact(AnalyticMethod):
    """Round conductors with skin and proximity effects, in free space or by flat ground."""

    name = "exact"
    citation = (
        "Carson (1926), Pollaczek (1926), Schelkunoff (1934) and Wise (1934), with multipoles for proximity"
    )
    assumptions = (
        "round wires and tubes, in free space, over flat layers or buried in uniform soil; "
        "C takes the ground's surface as an equipotential"
    )
    validity = "any spacing, to 1e-7; up to 10 MHz, with the wires less than half a wavelength high"
    rank = 0

    def refusal(self, case: Case) -> str | None:
        if reason := beyond_formulas(case):
            return reason
        if case.ground and len(layers_below(case.ground)) > 1:
            for conductor in case.conductors:
                if conductor.buried:
                    return f"conductor {conductor.name!r} is buried in layered soil; {NUMERICAL}"
        return None

    def solve_geometry(self, geometry: Geometry, problem: Problem) -> Solution:
        return _Series(geometry, problem).solution()

    def fields(self, problem: Problem, points: RealArray) -> UnitFields:
        geometry = Geometry(problem.case)
        places = field_points(geometry, points, self.name)
        if len(geometry.layers) > 1:
            refuse_points(points[places.imag < 0], self.name, "is inside layered soil", "fem or mom")
        series, s = _Series(geometry, problem), upper(problem.s)
        # A field converges only half as fast as Z and C do.
        magnetic = series.magnetic[series.impedance(s)[2]]
        magnetic = MagneticField(
            geometry, magnetic.boundaries, _doubled(magnetic.boundaries, magnetic.highest)
        )
        electric = series.electric[0]
        electric = ElectricField(
            geometry, electric.boundaries, _doubled(electric.boundaries, electric.highest)
        )
        return UnitFields(
            self.solve(problem),
            mirrored(magnetic.intensity(s, places), problem.s),
            electric.intensity(places),
        )


def _doubled(boundaries: Boundaries, highest: IndexArray) -> IndexArray:
    return 2 * highest + 1 if boundaries.harmonic_count(2 * highest + 1) <= MOST_MULTIPOLES else highest


@dataclass(frozen=True)
class _Series:
    """The multipole series of one problem, lengthened until they stop changing or are known to suffice."""

    geometry: Geometry
    problem: Problem

    @property
    def target(self) -> float:
        return max(min(USUAL_ERROR, self.problem.rtol / 2), LEAST_ERROR)

    @cached_property
    def _magnetic_orders(self) -> IndexArray:
        outsides = np.where(self.geometry.in_soil, self.geometry.reaches, self.geometry.radii)
        # A datasheet wire carries no eddy currents, though the hole that it makes in the soil scatters.
        responds = self.geometry.in_soil | [
            isinstance(c.material, Metal) for c in self.geometry.case.conductors
        ]
        # In the soil the bound's factor grows with the radius over the skin depth.
        tolerances = self.target / np.where(self.geometry.in_soil, TRUNCATION_MARGIN**2, TRUNCATION_MARGIN)
        return np.where(responds, sufficient_orders(self.geometry, outsides, tolerances), 0)

    @cached_property
    def magnetic(self) -> list[MagneticField]:
        boundaries = Boundaries.magnetic(self.geometry)
        return [
            MagneticField(self.geometry, boundaries, step)
            for step in order_steps(boundaries, self._magnetic_orders)
        ]

    @cached_property
    def electric(self) -> tuple[ElectricField, float]:
        """The electrostatic solution, and the error of its C if that has not converged."""
        boundaries = Boundaries.electric(self.geometry)
        sufficient = sufficient_orders(self.geometry, self.geometry.reaches, self.target / TRUNCATION_MARGIN)
        first, *later = order_steps(boundaries, sufficient)
        field, change = ElectricField(self.geometry, boundaries, first), 0.0
        for step in later:
            coarse, field = field, ElectricField(self.geometry, boundaries, step)
            change = self.problem.shunt_error(coarse.capacitance, field.capacitance)
            if change < self.target:
                break
        if (field.highest == sufficient).all():
            return field, 0.0
        # The last doubling shrank the error at least as the geometric bound does.
        gain = (self.target / TRUNCATION_MARGIN) ** (field.highest.max() / (2 * sufficient.max()))
        return field, change * min(10 * gain, 1.0)

    def impedance(self, s: ComplexArray) -> tuple[ComplexArray, ComplexArray, int]:
        """Z, its last change where that is all that is known of its error, and the last step taken."""
        impedance = self.magnetic[0].impedance(s)
        spread, going, step = np.zeros_like(impedance), np.arange(len(s)), 0
        while len(going) and step + 1 < len(self.magnetic):
            step += 1
            field = self.magnetic[step]
            self.problem.progress(f"multipoles up to order {field.highest.max()}")
            coarse, finer = impedance[going], field.impedance(s[going])
            impedance[going] = finer
            spread[going] = 0 if (field.highest == self._magnetic_orders).all() else coarse - finer
            going = going[self.problem.series_error(coarse, finer) >= self.target]
        return impedance, spread, step

    def solution(self) -> Solution:
        s, steps = self.problem.s, []

        def solve(some: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
            impedance, spread, step = self.impedance(some)
            steps.append(step)
            return impedance, spread

        laws = [layer.soil.law for layer in self.geometry.layers]
        if all(law is None or law.causal for law in laws):
            impedance, spread = chebyshev_sweep(solve, s, self.problem.series_error, self.target)
        else:
            impedance, spread = solve(s)
        estimate = Estimate(spread, np.full(len(s), self.target))
        converged = (
            max(steps) + 1 < len(self.magnetic) or (self.magnetic[-1].highest == self._magnetic_orders).all()
        )
        error = self.target if converged else estimate.error(impedance, self.problem.reduction).max()
        return Solution(
            impedance,
            s[:, None, None] * self.electric[0].capacitance,
            estimate,
            len(self.magnetic[max(steps)].harmonics),
            tuple(self._warnings(error)),
        )

    def _warnings(self, error: float) -> Iterator[str]:
        rtol, s = self.problem.rtol, self.problem.s
        if rtol < LEAST_ERROR:
            yield f"exact claims no less than {LEAST_ERROR:g}, so it does not meet rtol = {rtol:g}"
        for quantity, doubt in (("R and L", error), ("C", self.electric[1])):
            if doubt > max(rtol, LEAST_ERROR):
                yield (
                    f"exact stopped at its limit of {MOST_MULTIPOLES} multipoles, since the conductors are "
                    f"too many or too close: {quantity} may be off by {doubt:.1g}, against rtol = {rtol:g}"
                )
        if self.geometry.layers:
            admittivity = self.geometry.layers[0].soil.admittivity(1j * np.abs(s))
            if (beyond := admittivity.imag > EQUIPOTENTIAL_LIMIT * admittivity.real).any():
                other = "" if self.geometry.in_soil.any() else "; use voltage or potential for Y"
                yield (
                    f"exact takes the ground as an equipotential for C, but {validity.band(s[beyond])} "
                    f"ωε/σ is above {EQUIPOTENTIAL_LIMIT}{other}"
                )
        yield from validity.radiation("exact", self.geometry, s)
