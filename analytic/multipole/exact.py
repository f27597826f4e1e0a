"""The reference method: multipole series and Sommerfeld integrals, carried on until they converge."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...arrays import ComplexArray, IndexArray, RealArray
from ...case import Case
from ...errors import library_faults
from ...method import Problem, Solution, UnitFields
from .. import validity
from ..base import AnalyticMethod, field_points, mirrored, refuse_points, upper
from ..geometry import NUMERICAL, Geometry, beyond_formulas, layers_below
from ..parameters import EQUIPOTENTIAL_LIMIT, FIELD_MARGIN, LEAST_ERROR, MOST_MULTIPOLES

if TYPE_CHECKING:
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
            solution = _series(geometry, problem).solution()
            return replace(solution, warnings=(*solution.warnings, *_warnings(geometry, problem)))

    def fields(self, problem: Problem, points: RealArray) -> UnitFields:
        geometry = Geometry(problem.case)
        places = field_points(geometry, points, self.name)
        if len(geometry.layers) > 1:
            refuse_points(points[places.imag < 0], self.name, "is inside layered soil", "fem or mom")
        s = upper(problem.s)
        series = _series(geometry, replace(problem, s=s))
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


def _series(geometry: Geometry, problem: Problem) -> Series:
    # Loaded on first use: every run asks `exact` whether it takes the case, but many then use another method.
    from .series import Series

    return Series(geometry, problem)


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


def _warnings(geometry: Geometry, problem: Problem) -> Iterator[str]:
    rtol, s = problem.rtol, problem.s
    if rtol < LEAST_ERROR:
        yield f"exact claims no less than {LEAST_ERROR:g}, so it does not meet rtol = {rtol:g}"
    if geometry.layers and not geometry.perfect:
        admittivity = geometry.layers[0].soil.admittivity(1j * np.abs(s))
        if (beyond := admittivity.imag > EQUIPOTENTIAL_LIMIT * admittivity.real).any():
            other = "" if geometry.in_soil.any() else "; use voltage or potential for Y"
            yield (
                f"exact takes the ground as an equipotential for C, but {validity.band(s[beyond])} "
                f"ωε/σ is above {EQUIPOTENTIAL_LIMIT}{other}"
            )
    yield from validity.radiation("exact", geometry, s)
