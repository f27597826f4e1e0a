"""The entry points of `mom`: Z and Y, fields, and a map of the current."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..adaptive_method import (
    integer_setting,
    range_warnings,
    refined_solution,
    solution_with_earth_admittance,
    transverse,
)
from ..arrays import ComplexArray
from ..errors import UnsupportedError
from ..method import CellMap, Estimate, Problem, Solution, UnitFields
from ..model.local_frame import LocalFrame
from ..reduction import Reduction
from .mesh.domain import Domain
from .mesh.waves import conjugated, mirrored
from .parameters import FIELD_FLOOR, FIELD_SHARE, HIGHEST_LEVEL, MINOR_SHARE
from .postprocess import cell_map, in_soil, refuse_points_in_conductors, refuse_points_in_pipes, solved_pieces
from .series.adaptivity import converge, starting_patches
from .series.checks import check
from .series.levels import Converged
from .series.sweep import Sweep, sweep
from .series.system import System
from .shunt.capacitance import Shunt, shunt
from .shunt.sweep import earth_admittance


def solution(problem: Problem, frame: LocalFrame) -> Solution:
    level = integer_setting(problem, "level", HIGHEST_LEVEL)
    charges = None if problem.case.earth_admittance else shunt(problem, level=level)
    if not level:
        return _solution(problem, lambda part: converge(part, frame), charges)[0]
    system, solved = _at_level(problem, level)
    if charges:
        impedance, admittance = solved.impedance, problem.s[:, None, None] * charges.capacitance
    else:
        best = earth_admittance(transverse(problem), solved.impedance, level).best
        impedance, admittance = solved.impedance + best.impedance_shift(problem.s), best.admittance(problem.s)
    return Solution(impedance, admittance, None, system.unknowns, range_warnings(problem, "mom"))


def fields(problem: Problem, frame: LocalFrame, points: ComplexArray) -> UnitFields:
    case = problem.case
    refuse_points_in_conductors(case, points, frame.origin)
    refuse_points_in_pipes(case, points, frame.origin)
    buried = in_soil(case, points)
    charges = shunt(problem, points[~buried])
    electric, electric_error = np.zeros((2, len(points), len(case.rows)), dtype=complex)
    electric[~buried], electric_error[~buried] = charges.field, charges.field_error
    reached = ~buried if case.ground and case.ground.perfect else np.ones(len(points), dtype=bool)

    def magnetic(system: System, solved: Sweep) -> ComplexArray:
        chunks = np.array_split(points, 1 + len(points) // 500)
        slopes = (system.gradients(chunk) / (2 * np.pi) for chunk in chunks)
        field = np.hstack([np.stack([solved.read(g[1]), solved.read(-g[0])], axis=2) for g in slopes])
        return np.asarray(field * reached[:, None, None])

    found, best = _solution(problem, lambda part: converge(part, frame, points[reached], magnetic), charges)
    floor = FIELD_FLOOR + best.estimate.error(best.impedance, Reduction.of(case, None))[:, None, None]
    return UnitFields(
        found,
        best.readings,
        np.stack([electric.real, electric.imag], axis=1),
        np.linalg.norm(FIELD_SHARE * best.reading_errors, axis=2)
        + floor * np.linalg.norm(best.readings, axis=2),
        FIELD_SHARE * electric_error.real + FIELD_FLOOR * np.abs(electric),
    )


def cells(problem: Problem, frame: LocalFrame) -> CellMap:
    problem = replace(problem, s=problem.s[:1])
    system, solved = _at_level(problem, integer_setting(problem, "level", HIGHEST_LEVEL) or 2, shown=True)
    return cell_map(solved_pieces(system, solved, problem.s))


def _at_level(problem: Problem, level: int, shown: bool = False) -> tuple[System, Sweep]:
    below = mirrored(problem.case, problem.s)
    problem = replace(problem, s=conjugated(problem.s, below))
    domain = Domain(problem, shown=shown)
    patches = starting_patches(domain, problem)
    if (count := level**2 * len(patches)) > domain.most_cells:
        raise UnsupportedError(
            f"level {level} needs {count:,} cells, too many for mom; lower it, or loosen rtol"
        )
    system = System(domain, patches, problem.s, MINOR_SHARE * problem.rtol, level)
    solved = sweep(system, problem.s, 1e-8)
    check(system, patches, solved, problem.s)
    impedance, weights = (conjugated(values, below) for values in (solved.impedance, solved.weights))
    return system, replace(solved, impedance=impedance, weights=weights)


def _solution(
    problem: Problem, refine: Callable[[Problem], Converged], charges: Shunt | None
) -> tuple[Solution, Converged]:
    """The solution in the case's formulation, and the currents behind it. Only C needs the `charges`."""
    currents: list[Converged] = []

    def series(part: Problem) -> tuple[ComplexArray, Estimate, int]:
        currents[:] = [best := refine(part)]
        return best.impedance, best.estimate, best.unknowns

    if problem.case.earth_admittance:
        return solution_with_earth_admittance(problem, "mom", series, earth_admittance), currents[0]
    assert charges is not None
    impedance, estimate, unknowns = series(problem)
    capacitance = charges.capacitance, charges.estimate
    return refined_solution(problem, "mom", (impedance, estimate), capacitance, unknowns), currents[0]
