"""The reference method: multipole series and Sommerfeld integrals, carried on until they converge."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...arrays import ComplexArray, IndexArray, RealArray
from ...case import Case
from ...errors import library_faults
from ...method import Problem, Solution, UnitFields
from .. import validity
from ..base import AnalyticMethod, field_points, mirrored, refuse_points, upper
from ..geometry import NUMERICAL, Geometry, beyond_formulas, layers_below
from ..parameters import EQUIPOTENTIAL_LIMIT, FIELD_MARGIN, LEAST_ERROR, MOST_MULTIPOLES
from .boundaries import Boundaries
from .series import Series

_ADVICE = "widen the narrowest gaps between conductors, take fewer of them, or use fem or mom"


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
        with library_faults("exact cannot solve this case", _ADVICE):
            solution = Series(geometry, problem).solution()
            return replace(solution, warnings=tuple(_warnings(geometry, problem, solution)))

    def fields(self, problem: Problem, points: RealArray) -> UnitFields:
        geometry = Geometry(problem.case)
        places = field_points(geometry, points, self.name)
        if len(geometry.layers) > 1:
            refuse_points(points[places.imag < 0], self.name, "is inside layered soil", "fem or mom")
        s = upper(problem.s)
        series = Series(geometry, replace(problem, s=s))
        with library_faults("exact cannot give these fields", _ADVICE):
            magnetic, electric = series.magnetic[series.impedance(s)[2]], series.electric[0]
            rough_h, fine_h = (
                replace(magnetic, highest=orders).intensity(s, places)
                for orders in _field_orders(magnetic.boundaries, magnetic.highest)
            )
            rough_e, fine_e = (
                replace(electric, highest=orders).intensity(places)
                for orders in _field_orders(electric.boundaries, electric.highest)
            )
        return UnitFields(
            self.solve(problem),
            mirrored(fine_h, problem.s),
            fine_e,
            _field_error(rough_h, fine_h, series.target) + _quadrature_error(geometry, places),
            _field_error(rough_e, fine_e, series.target),
        )


def _field_orders(boundaries: Boundaries, highest: IndexArray) -> tuple[IndexArray, IndexArray]:
    """Two truncations, the second twice as long: a field converges only half as fast as Z and C do."""
    doubled = 2 * highest + 1
    return (
        (highest, doubled)
        if boundaries.harmonic_count(doubled) <= MOST_MULTIPOLES
        else (highest // 2, highest)
    )


def _field_error(rough: ComplexArray, fine: ComplexArray, floor: float) -> RealArray:
    """The estimate [..., point, row] from two truncations of a field [..., point, axis, row]."""
    change, size = np.linalg.norm(fine - rough, axis=-2), np.linalg.norm(fine, axis=-2)
    return np.asarray(FIELD_MARGIN * change + floor * size)


def _quadrature_error(geometry: Geometry, places: ComplexArray) -> RealArray:
    """As [point, row]. Where the earth's field all but cancels a wire's, its error scales with the wire's."""
    distances = np.maximum(np.abs(places[:, None] - geometry.centres), geometry.radii)
    return np.asarray(LEAST_ERROR / (2 * math.pi * distances) @ np.abs(geometry.drive))


def _warnings(geometry: Geometry, problem: Problem, solution: Solution) -> Iterator[str]:
    rtol, s = problem.rtol, problem.s
    if rtol < LEAST_ERROR:
        yield f"exact claims no less than {LEAST_ERROR:g}, so it does not meet rtol = {rtol:g}"
    for quantity, errors in zip(("R and L", "C"), solution.errors(problem.reduction), strict=True):
        if errors is not None and errors.max() > max(rtol, 4 * LEAST_ERROR):
            yield (
                f"exact reached its limit of {MOST_MULTIPOLES} multipoles or of round-off, as the conductors "
                f"are too many or too close: {quantity} may be off by {errors.max():.1g}, against "
                f"rtol = {rtol:g}{_parallel_advice(problem)}"
            )
    if geometry.layers and not geometry.perfect:
        admittivity = geometry.layers[0].soil.admittivity(1j * np.abs(s))
        if (beyond := admittivity.imag > EQUIPOTENTIAL_LIMIT * admittivity.real).any():
            other = "" if geometry.in_soil.any() else "; use voltage or potential for Y"
            yield (
                f"exact takes the ground as an equipotential for C, but {validity.band(s[beyond])} "
                f"ωε/σ is above {EQUIPOTENTIAL_LIMIT}{other}"
            )
    yield from validity.radiation("exact", geometry, s)


def _parallel_advice(problem: Problem) -> str:
    """The field in a narrow gap, which is what converges slowly, vanishes between conductors in parallel."""
    phases = [(row.circuit, row.phase) for row in problem.case.rows]
    shared = problem.reduce is None and len(set(phases)) < len(phases)
    return "; if the close ones are of one phase, ask for phase values (--reduce phase)" if shared else ""
