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
from ..geometry import NUMERICAL, Layout, beyond_formulas, layers_below
from .boundaries import Faces
from .eddy_current import MagneticField
from .electrostatic import ElectricField
from .interpolation import swept
from .truncation import MOST_MODES, order_steps, sufficient_orders

# The error claimed for a converged result, by default and at best.
_USUAL_ERROR, _LEAST_ERROR = 1e-7, 1e-9
# The geometric bound on the first neglected order leaves out its factor, which this covers.
_MARGIN = 100
_EQUIPOTENTIAL_LIMIT = 10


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

    def solve_layout(self, layout: Layout, problem: Problem) -> Solution:
        return _Series(layout, problem).solution()

    def fields(self, problem: Problem, points: RealArray) -> UnitFields:
        layout = Layout(problem.case)
        places = field_points(layout, points, self.name)
        if len(layout.layers) > 1:
            refuse_points(points[places.imag < 0], self.name, "is inside layered soil", "fem or mom")
        series, s = _Series(layout, problem), upper(problem.s)
        # A field converges only half as fast as Z and C do.
        magnetic = series.magnetic[series.impedance(s)[2]]
        magnetic = MagneticField(layout, magnetic.faces, _doubled(magnetic.faces, magnetic.highest))
        electric = series.electric[0]
        electric = ElectricField(layout, electric.faces, _doubled(electric.faces, electric.highest))
        return UnitFields(
            self.solve(problem),
            mirrored(magnetic.intensity(s, places), problem.s),
            electric.intensity(places),
        )


def _doubled(faces: Faces, highest: IndexArray) -> IndexArray:
    return 2 * highest + 1 if faces.mode_count(2 * highest + 1) <= MOST_MODES else highest


@dataclass(frozen=True)
class _Series:
    """The multipole series of one problem, lengthened until they stop changing or are known to suffice."""

    layout: Layout
    problem: Problem

    @property
    def target(self) -> float:
        return max(min(_USUAL_ERROR, self.problem.rtol / 2), _LEAST_ERROR)

    @cached_property
    def _magnetic_orders(self) -> IndexArray:
        outsides = np.where(self.layout.in_soil, self.layout.reaches, self.layout.radii)
        # A datasheet wire carries no eddy currents, though the hole that it makes in the soil scatters.
        responds = self.layout.in_soil | [isinstance(c.material, Metal) for c in self.layout.case.conductors]
        # In the soil the bound's factor grows with the radius over the skin depth.
        tolerances = self.target / np.where(self.layout.in_soil, _MARGIN**2, _MARGIN)
        return np.where(responds, sufficient_orders(self.layout, outsides, tolerances), 0)

    @cached_property
    def magnetic(self) -> list[MagneticField]:
        faces = Faces.magnetic(self.layout)
        return [MagneticField(self.layout, faces, step) for step in order_steps(faces, self._magnetic_orders)]

    @cached_property
    def electric(self) -> tuple[ElectricField, float]:
        """The electrostatic solution, and the error of its C if that has not converged."""
        faces = Faces.electric(self.layout)
        sufficient = sufficient_orders(self.layout, self.layout.reaches, self.target / _MARGIN)
        first, *later = order_steps(faces, sufficient)
        field, change = ElectricField(self.layout, faces, first), 0.0
        for step in later:
            coarse, field = field, ElectricField(self.layout, faces, step)
            change = self.problem.shunt_error(coarse.capacitance, field.capacitance)
            if change < self.target:
                break
        if (field.highest == sufficient).all():
            return field, 0.0
        # The last doubling shrank the error at least as the geometric bound does.
        gain = (self.target / _MARGIN) ** (field.highest.max() / (2 * sufficient.max()))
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

        laws = [layer.soil.law for layer in self.layout.layers]
        if all(law is None or law.causal for law in laws):
            impedance, spread = swept(solve, s, self.problem.series_error, self.target)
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
            len(self.magnetic[max(steps)].modes),
            tuple(self._warnings(error)),
        )

    def _warnings(self, error: float) -> Iterator[str]:
        rtol, s = self.problem.rtol, self.problem.s
        if rtol < _LEAST_ERROR:
            yield f"exact claims no less than {_LEAST_ERROR:g}, so it does not meet rtol = {rtol:g}"
        for quantity, doubt in (("R and L", error), ("C", self.electric[1])):
            if doubt > max(rtol, _LEAST_ERROR):
                yield (
                    f"exact stopped at its limit of {MOST_MODES} multipoles, since the conductors are "
                    f"too many or too close: {quantity} may be off by {doubt:.1g}, against rtol = {rtol:g}"
                )
        if self.layout.layers:
            admittivity = self.layout.layers[0].soil.admittivity(1j * np.abs(s))
            if (beyond := admittivity.imag > _EQUIPOTENTIAL_LIMIT * admittivity.real).any():
                other = "" if self.layout.in_soil.any() else "; use voltage or potential for Y"
                yield (
                    f"exact takes the ground as an equipotential for C, but {validity.band(s[beyond])} "
                    f"ωε/σ is above {_EQUIPOTENTIAL_LIMIT}{other}"
                )
        yield from validity.radiation("exact", self.layout, s)
