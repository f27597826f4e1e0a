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
from ...model.formulation import FORMULATIONS
from .. import validity
from ..base import AnalyticMethod, field_points, mirrored, upper
from ..geometry import NUMERICAL, Geometry, beyond_formulas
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
    assumptions = "round wires and tubes, in free space, or above or within flat layers of soil"
    validity = "any spacing, to 1e-7; up to 10 MHz, with the wires less than half a wavelength high"
    rank = 0

    @property
    def formulations(self) -> tuple[str, ...]:
        return FORMULATIONS

    def refusal(self, case: Case) -> str | None:
        if reason := beyond_formulas(case):
            return reason
        geometry = Geometry(case)
        for index in np.flatnonzero(geometry.in_soil & (geometry.clearances < geometry.reaches * (1 - 1e-9))):
            return f"conductor {case.conductors[index].name!r} lies across two layers of soil; {NUMERICAL}"
        return None

    def solve_geometry(self, geometry: Geometry, problem: Problem) -> Solution:
        with library_faults("exact cannot solve this case", _ADVICE):
            series = _series(geometry, problem)
            if problem.case.earth_admittance:
                from .admittance_series import AdmittanceSeries

                solution = AdmittanceSeries(series).solution()
            else:
                solution = series.solution()
            return replace(solution, warnings=(*solution.warnings, *_warnings(geometry, problem)))

    def fields(self, problem: Problem, points: RealArray) -> UnitFields:
        geometry = Geometry(problem.case)
        places = field_points(geometry, points, self.name)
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
    if geometry.layers and not geometry.perfect and not problem.case.earth_admittance:
        admittivity = geometry.layers[0].soil.admittivity(1j * np.abs(s))
        if (beyond := admittivity.imag > EQUIPOTENTIAL_LIMIT * admittivity.real).any():
            yield (
                f"exact takes the ground as an equipotential for C, but {validity.band(s[beyond])} "
                f"ωε/σ is above {EQUIPOTENTIAL_LIMIT}; name a formulation, such as voltage or potential"
            )
