"""The two-wire line (Freitas et al. 2015, eqs 19–21).

With η = acosh((d² − a² − b²)/2ab), Z = Z_internal + sμ0·η/2π for the loop, and C = 2πε0/η.
"""

from __future__ import annotations

import math

import numpy as np

from ...case import Case
from ...constants import EPS0
from ...method import Problem, Solution
from .. import validity
from ..base import AnalyticMethod
from ..geometry import Geometry, beyond_formulas


class TwoWire(AnalyticMethod):
    """Freitas et al. (2015), eqs 19–21, with eq. 21 in the form that also takes unequal radii."""

    name = "two-wire"
    citation = "Freitas, Guerreiro das Neves, Almeida and Maló Machado (2015), eqs 19–21"
    assumptions = (
        "two bare round wires in free space; each has the skin effect that it would have alone, "
        "and the field between them is that of perfect conductors"
    )
    validity = "wires at least 10 radii apart; C is exact at any spacing"
    rank = 40

    def refusal(self, case: Case) -> str | None:
        if reason := beyond_formulas(case):
            return reason
        if case.ground is not None:
            return "it is for two wires in free space, and the case has a ground; use exact"
        if len(case.conductors) != 2:
            return f"it is for two wires, and the case has {len(case.conductors)}; use exact"
        for conductor in case.conductors:
            if conductor.inside or conductor.insulation:
                fault = "inside a tube" if conductor.inside else "insulated"
                return f"it is for bare wires side by side, and {conductor.name!r} is {fault}; use exact"
        return None

    def solve_geometry(self, geometry: Geometry, problem: Problem) -> Solution:
        (first, second), distance = geometry.radii, abs(geometry.centres[0] - geometry.centres[1])
        coupling = math.acosh((distance**2 - first**2 - second**2) / (2 * first * second))
        s = problem.s
        return Solution(
            geometry.impedance(s, np.full((len(s), 1, 1), coupling)),
            s[:, None, None] * 2 * math.pi * EPS0 / coupling,
            warnings=tuple(validity.proximity(self.name, geometry)),
        )
