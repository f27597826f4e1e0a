"""The two sub-conductor methods behind the common interface. Their numerics load at the first solve."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from ..arrays import ComplexArray, RealArray
from ..errors import UnsupportedError
from ..method import CellMap, Method, Problem, Solution, UnitFields
from ..model.case import Case
from ..model.conductor import Datasheet
from ..numerical import NUMERICAL_RANGE, one_blas_thread, range_warnings, shortfall_warnings, whole_setting

if TYPE_CHECKING:
    from .charges import Shunt
    from .refinement import Converged
    from .sweep import Sweep
    from .system import System

_CITATION = "Freitas, Guerreiro das Neves, Almeida and Maló Machado, Electric Power Systems Research, 2015"


class SubConductors(Method):
    name = "mom"
    backend = "mom"
    rank = 20
    citation = f"{_CITATION}; with graded cells, Galerkin's rule and extrapolation"
    assumptions = (
        "a 2D quasi-static field and linear materials; for C, the ground's surface is an equipotential"
    )
    validity = NUMERICAL_RANGE
    settings: ClassVar[Mapping[str, str]] = {
        "level": "cut each patch into n × n cells, 1 to 4, with no extrapolation or estimate"
    }

    def solve(self, problem: Problem) -> Solution:
        from .charges import shunt
        from .refinement import converge
        from .sweep import sweep

        with one_blas_thread():
            if level := whole_setting(problem, "level", 4):
                admittance = _admittance(problem, shunt(problem, level=level))
                system = _system(problem, level)
                impedance = sweep(system, problem.s, 1e-8).impedance
                return Solution(
                    impedance, admittance, None, system.unknowns, range_warnings(problem, self.name)
                )
            charges = shunt(problem)
            return _solution(problem, converge(problem), charges)

    def fields(self, problem: Problem, points: RealArray) -> UnitFields:
        from .charges import shunt
        from .field_points import in_soil, refuse_points_in_conductors
        from .refinement import converge

        where = points[:, 0] + 1j * points[:, 1]
        refuse_points_in_conductors(problem.case, where)
        with one_blas_thread():
            buried = in_soil(problem.case, where)
            charges = shunt(problem, where[~buried])
            electric = np.zeros((len(where), len(problem.case.rows)), dtype=complex)
            electric[~buried] = charges.field

            def read(system: System, solved: Sweep) -> ComplexArray:
                chunks = np.array_split(where - system.parts.origin, 1 + len(where) // 500)
                slopes = (system.gradients(chunk) / (2 * np.pi) for chunk in chunks)
                return np.hstack(
                    [np.stack([solved.read(g.imag), solved.read(-g.real)], axis=2) for g in slopes]
                )

            converged = converge(problem, where, read)
        solution = _solution(problem, converged, charges)
        return UnitFields(solution, converged.readings, np.stack([electric.real, electric.imag], axis=1))

    def cells(self, problem: Problem) -> CellMap:
        from .cell_map import cell_map, solved_pieces
        from .sweep import sweep

        problem = replace(problem, s=problem.s[:1])
        with one_blas_thread():
            system = _system(problem, whole_setting(problem, "level", 4) or 2)
            return cell_map(
                solved_pieces(system, sweep(system, problem.s, 1e-8), problem.s), system.parts.origin
            )


class CosineGrid(Method):
    name = "mom-cosine"
    backend = "mom"
    rank = 90
    citation = f"{_CITATION}, eqs 1 to 17"
    assumptions = (
        "metal is a staircase of rectangles on a cosine grid, matched at their centres; no magnetic metal"
    )
    validity = (
        "a few per cent in R and 1 % in L, whatever the grid; some 7,000 rectangles, or one wire at 1 MHz"
    )
    settings: ClassVar[Mapping[str, str]] = {
        "divisions": "the least number of divisions on each axis, where eq. 2 asks for fewer",
        "level": "multiply the divisions by 1, 2 or 3",
    }

    def refusal(self, case: Case) -> str | None:
        for conductor in case.conductors:
            if isinstance(conductor.material, Datasheet):
                return f"{conductor.name} is a datasheet wire, which has no metal to divide; use mom"
            if conductor.material.permeability != 1:
                return f"{conductor.name} is magnetic; use mom"
        return None

    def solve(self, problem: Problem) -> Solution:
        from .charges import shunt
        from .cosine import collocate

        least, level = whole_setting(problem, "divisions", 500), whole_setting(problem, "level", 3) or 1
        impedance = np.empty((len(problem.s), *[len(problem.case.rows)] * 2), dtype=complex)
        unknowns = 0
        with one_blas_thread():
            # The highest frequency comes first, since it is the one that may be too large.
            for index in np.argsort(-np.abs(problem.s)):
                solved = collocate(problem, problem.s[index], least, level)
                impedance[index], unknowns = solved.impedance, max(unknowns, solved.unknowns)
            admittance = _admittance(problem, shunt(problem))
        return Solution(impedance, admittance, None, unknowns, range_warnings(problem, self.name))

    def cells(self, problem: Problem) -> CellMap:
        from .cell_map import cell_map
        from .cosine import collocate

        least, level = whole_setting(problem, "divisions", 500), whole_setting(problem, "level", 3) or 1
        with one_blas_thread():
            solved = collocate(problem, problem.s[0], least, level)
        return cell_map(solved.pieces, solved.origin)


def _system(problem: Problem, level: int) -> System:
    """The system on the patches that the tolerance first asks for."""
    from .parts import Parts
    from .refinement import MOST_CELLS, adapt, first_patches, first_threshold
    from .system import System

    parts = Parts(problem.case, problem.s)
    patches = adapt(
        parts, first_patches(parts, problem), problem, first_threshold(problem.rtol), MOST_CELLS // 9
    )
    if (cells := level**2 * len(patches)) > MOST_CELLS:
        raise UnsupportedError(
            f"level {level} needs {cells:,} cells, too many for mom; lower it, or loosen rtol"
        )
    return System(parts, patches, problem.s, problem.rtol / 100, level)


def _admittance(problem: Problem, charges: Shunt) -> ComplexArray:
    return np.asarray(problem.s[:, None, None] * charges.capacitance)


def _solution(problem: Problem, converged: Converged, charges: Shunt) -> Solution:
    series_error = converged.estimate.error(converged.impedance, problem.reduction)
    notes = range_warnings(problem, "mom") + shortfall_warnings(problem, "mom", series_error, charges.error)
    return Solution(
        converged.impedance, _admittance(problem, charges), converged.estimate, converged.unknowns, notes
    )
