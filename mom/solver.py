"""What the interface asks of `mom`: Z and Y, fields, and a map of the current."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..adaptive_method import integer_setting, range_warnings, refined_solution
from ..arrays import ComplexArray
from ..errors import UnsupportedError
from ..method import CellMap, Problem, Solution, UnitFields
from .mesh.domain import Domain
from .postprocess import cell_map, in_soil, refuse_points_in_conductors, solved_pieces
from .series.adaptivity import MOST_CELLS, Converged, converge, starting_patches
from .series.sweep import Sweep, sweep
from .series.system import System
from .shunt.charges import Shunt, shunt

_HIGHEST_LEVEL = 4


def solution(problem: Problem) -> Solution:
    level = integer_setting(problem, "level", _HIGHEST_LEVEL)
    charges = shunt(problem, level=level)
    if not level:
        return _solution(problem, converge(problem), charges)
    system = _system(problem, level)
    impedance, admittance = (
        sweep(system, problem.s, 1e-8).impedance,
        problem.s[:, None, None] * charges.capacitance,
    )
    return Solution(impedance, admittance, None, system.unknowns, range_warnings(problem, "mom"))


def fields(problem: Problem, points: ComplexArray) -> UnitFields:
    refuse_points_in_conductors(problem.case, points)
    buried = in_soil(problem.case, points)
    charges = shunt(problem, points[~buried])
    electric = np.zeros((len(points), len(problem.case.rows)), dtype=complex)
    electric[~buried] = charges.field

    def magnetic(system: System, solved: Sweep) -> ComplexArray:
        chunks = np.array_split(points - system.domain.origin, 1 + len(points) // 500)
        slopes = (system.gradients(chunk) / (2 * np.pi) for chunk in chunks)
        return np.hstack([np.stack([solved.read(g.imag), solved.read(-g.real)], axis=2) for g in slopes])

    best = converge(problem, points, magnetic)
    return UnitFields(
        _solution(problem, best, charges), best.readings, np.stack([electric.real, electric.imag], axis=1)
    )


def cells(problem: Problem) -> CellMap:
    problem = replace(problem, s=problem.s[:1])
    system = _system(problem, integer_setting(problem, "level", _HIGHEST_LEVEL) or 2)
    return cell_map(solved_pieces(system, sweep(system, problem.s, 1e-8), problem.s), system.domain.origin)


def _system(problem: Problem, level: int) -> System:
    domain = Domain(problem.case, problem.s)
    patches = starting_patches(domain, problem)
    if (count := level**2 * len(patches)) > MOST_CELLS:
        raise UnsupportedError(
            f"level {level} needs {count:,} cells, too many for mom; lower it, or loosen rtol"
        )
    return System(domain, patches, problem.s, problem.rtol / 100, level)


def _solution(problem: Problem, best: Converged, charges: Shunt) -> Solution:
    return refined_solution(
        problem, "mom", best.impedance, best.estimate, charges.capacitance, charges.error, best.unknowns
    )
