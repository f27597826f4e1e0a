"""The finite element method behind the common interface."""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

from ..arrays import RealArray
from ..method import CellMap, Method, Problem, Solution, UnitFields
from ..numerical import NUMERICAL_ASSUMPTIONS, NUMERICAL_RANGE, one_blas_thread


class FiniteElements(Method):
    """scikit-fem, shapely and gmsh load at the first solve, so that listing the methods needs none."""

    name = "fem"
    backend = "fem"
    rank = 10
    citation = "the eddy-current equation for the vector potential, on scikit-fem and gmsh"
    assumptions = NUMERICAL_ASSUMPTIONS
    validity = NUMERICAL_RANGE
    settings: ClassVar[Mapping[str, str]] = {
        "level": "a fixed polynomial order, 1 to 6, with no refinement or estimate"
    }

    def solve(self, problem: Problem) -> Solution:
        from . import answers

        with one_blas_thread():
            return answers.solution(problem)

    def fields(self, problem: Problem, points: RealArray) -> UnitFields:
        from . import answers

        with one_blas_thread():
            return answers.fields(problem, points[:, 0] + 1j * points[:, 1])

    def cells(self, problem: Problem) -> CellMap:
        from . import answers

        with one_blas_thread():
            return answers.cells(problem)
