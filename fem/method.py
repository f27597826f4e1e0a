"""The finite element method behind the common interface."""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

from ..adaptive_method import AdaptiveMethod, Solver


class FiniteElements(AdaptiveMethod):
    """The method `fem`. Its one setting is `level`, a fixed order from 1 to 6; by default it refines."""

    name = "fem"
    backend = "fem"
    rank = 10
    citation = "the eddy-current equation for the vector potential, on scikit-fem and gmsh"
    settings: ClassVar[Mapping[str, str]] = {
        "level": "a fixed polynomial order, 1 to 6, with no refinement or estimate"
    }

    def _solver(self) -> Solver:
        from . import solver

        return solver
