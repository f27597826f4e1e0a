"""The two sub-conductor methods behind the common interface. Their numerics load at the first solve."""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

from ..adaptive_method import AdaptiveMethod, Solver, in_local_frame, in_map_frame
from ..case import Case
from ..method import CellMap, Method, Problem, Solution
from ..model.conductor import Datasheet

_CITATION = "Freitas, Guerreiro das Neves, Almeida and Maló Machado, Electric Power Systems Research, 2015"


class SubConductors(AdaptiveMethod):
    """The method `mom`. Its one setting is `level`, n for n × n cells a patch; by default it refines."""

    name = "mom"
    backend = "mom"
    rank = 20
    citation = f"{_CITATION}; with graded cells, Galerkin's rule and extrapolation"
    settings: ClassVar[Mapping[str, str]] = {
        "level": "cut each patch into n × n cells, 1 to 4, with no extrapolation or estimate"
    }

    def _solver(self) -> Solver:
        from . import solver

        return solver


class CosineGrid(Method):
    """The method `mom-cosine`. `divisions` is by default that of eq. 2, and `level` multiplies it by 1."""

    name = "mom-cosine"
    backend = "mom"
    rank = 90
    reads_any_ground = True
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
        if case.ground and case.ground.perfect:
            return "a perfect ground has no cells to divide; use mom"
        for name, soil in zip(case.ground.names, case.ground.soils, strict=True) if case.ground else ():
            if soil.permeability != 1:
                return f"ground.{name} is magnetic; use mom"
        for conductor in case.conductors:
            if isinstance(conductor.material, Datasheet):
                return f"{conductor.name} is a datasheet wire, which has no metal to divide; use mom"
            if conductor.material.permeability != 1:
                return f"{conductor.name} is magnetic; use mom"
        return None

    def solve(self, problem: Problem) -> Solution:
        from . import cosine_grid

        with in_local_frame(problem, self.name) as (local, _):
            return cosine_grid.solution(local)

    def cells(self, problem: Problem) -> CellMap:
        from . import cosine_grid

        with in_local_frame(problem, self.name) as (local, frame):
            return in_map_frame(cosine_grid.current_map(local), frame)
