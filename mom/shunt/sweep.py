"""P and ΔP of a formulation over a sweep: the equipotential P, plus the earth's part from a few solves.

Between solves that part is a local polynomial in ln s. A gap is halved until a solve has matched the
interpolation, and the estimate meets the tolerance at every frequency in it.
"""

from __future__ import annotations

import itertools
from dataclasses import replace

import numpy as np

from ...arrays import ComplexArray, IndexArray
from ...earth_admittance import EarthAdmittance
from ...method import Problem
from ..parameters import (
    CAPACITANCE_SHARE,
    CHECK_GAIN,
    LEAST_EARTH_SHARE,
    MARGIN,
    SOLVE_SHARE,
    STENCIL,
    WIDEST_CHECK,
)
from .adaptivity import Solved, refined
from .capacitance import shunt
from .interfaces import Section
from .tolerance import Tolerance


def earth_admittance(problem: Problem, impedance: ComplexArray, level: int = 0) -> EarthAdmittance:
    """Refined to `problem.rtol`, given the Z of `potential`. A `level` fixes only the equipotential part."""
    charges = shunt(replace(problem, rtol=CAPACITANCE_SHARE * problem.rtol), level=level)
    earthed = np.linalg.inv(charges.capacitance)
    doubts = [-earthed @ charges.estimate.spread @ earthed, charges.estimate.floor * earthed]
    section = Section(problem.case)
    # At a real s, Z has no imaginary part to judge an error against.
    impedance = impedance * np.where(problem.s.imag == 0, 1 + 1j, 1)[:, None, None]
    tolerance = Tolerance(problem, impedance, section.holders, earthed, doubts)
    _, firsts, places = np.unique(np.log(problem.s), return_index=True, return_inverse=True)
    sweep = _Sweep(section, tolerance.at(firsts))
    earth, change = sweep.everywhere()
    unknowns = max(solved.unknowns for solved in sweep.solved.values())
    return tolerance.admittance(earth[places], change[places], unknowns)


class _Sweep:
    """The frequencies are distinct, and rise in size."""

    def __init__(self, section: Section, tolerance: Tolerance) -> None:
        self.section, self.tolerance = section, tolerance
        problem = tolerance.problem
        self.logs = np.log(problem.s)
        self.soils = np.log([soil.complex_permittivity(problem.s) for soil in section.ground.soils]).T
        self.allowed = max(MARGIN * tolerance.spare(), LEAST_EARTH_SHARE * problem.rtol)
        self.solved: dict[int, Solved] = {}
        # For each gap that has been checked, by its first solve: what the check says of its error.
        self.misses: dict[int, ComplexArray] = {}

    def everywhere(self) -> tuple[ComplexArray, ComplexArray]:
        """The earth's parts at every frequency, and a change that bounds their error."""
        for index in sorted({0, len(self.logs) - 1}):
            self._solve(index)
        # Each solve improves its neighbours' interpolation, so every pass judges all gaps afresh.
        count = 0
        while count < len(self.solved):
            count = len(self.solved)
            for gap in sorted(self._gaps(), key=self._width, reverse=True):
                if not self._is_settled(gap):
                    self._halve(gap)
        found = {index: (solved.earth, solved.change) for index, solved in self.solved.items()}
        found |= {int(gap[0]): self._interpolated(gap) for gap in self._gaps()}
        earths, changes = zip(*(found[index] for index in sorted(found)), strict=True)
        return np.concatenate(earths), np.concatenate(changes)

    def _halve(self, gap: IndexArray) -> None:
        middle = int(gap[np.abs(self.logs[gap] - self.logs[[gap[0] - 1, gap[-1] + 1]].mean()).argmin()])
        expected = self._interpolated(np.array([middle]))[0]
        self._solve(middle)
        if self._width(gap) < WIDEST_CHECK:
            self.misses[gap[0] - 1] = self.misses[middle] = (
                expected - self.solved[middle].earth
            ) / CHECK_GAIN

    def _gaps(self) -> list[IndexArray]:
        return [np.arange(a + 1, b) for a, b in itertools.pairwise(sorted(self.solved)) if b > a + 1]

    def _width(self, gap: IndexArray) -> float:
        return float(abs(self.logs[gap[-1] + 1] - self.logs[gap[0] - 1]))

    def _solve(self, index: int) -> None:
        tolerance = self.tolerance.at([index])
        tolerance.problem.progress(
            f"mom: the earth's admittance at {abs(tolerance.problem.s[0]) / (2 * np.pi):g} Hz"
        )
        below = [other for other in self.solved if other < index]
        start = self.solved[max(below)].partition if below else None
        aim = self.allowed * (SOLVE_SHARE if len(self.logs) > STENCIL else 1)
        self.solved[index] = refined(self.section, tolerance, aim, start)

    def _is_settled(self, gap: IndexArray) -> bool:
        if gap[0] - 1 not in self.misses or len(self.solved) < STENCIL:
            return False
        # Where the solves themselves fall short, more of them would not help.
        ends = (self.solved[index].error for index in (gap[0] - 1, gap[-1] + 1))
        allowed = max(self.allowed, max(ends) / SOLVE_SHARE)
        return self.tolerance.at(gap).error(*self._interpolated(gap)) <= allowed

    def _interpolated(self, gap: IndexArray) -> tuple[ComplexArray, ComplexArray]:
        known = np.array(sorted(self.solved))
        first = max(min(int(np.searchsorted(known, gap[0])) - STENCIL // 2, len(known) - STENCIL), 0)
        stencil = known[first : first + STENCIL]
        solves = [self.solved[index] for index in stencil]
        values = np.concatenate([solved.earth for solved in solves])
        weights = _lagrange(self.logs[stencil], self.logs[gap])
        earth = np.tensordot(weights, values, 1)
        nearer = np.argsort(np.abs(self.logs[stencil] - self.logs[gap].mean()))[:-1]
        lower = np.tensordot(_lagrange(self.logs[stencil[nearer]], self.logs[gap]), values[nearer], 1)
        # A measured soil may have a kink between two solves.
        kinks = np.abs(weights @ self.soils[stencil] - self.soils[gap]).max(axis=1)
        changes = [
            lower - earth,
            kinks[:, None, None, None] * earth,
            self.misses.get(gap[0] - 1, 0) + 0 * earth,
        ]
        for weight, solved in zip(weights.T, solves, strict=True):
            changes.append(weight[:, None, None, None] * solved.change)
        return earth, self.tolerance.at(gap).summed(earth, changes)


def _lagrange(nodes: ComplexArray, places: ComplexArray) -> ComplexArray:
    """The weights [place, node] of polynomial interpolation. No place is a node."""
    terms = 1 / ((places[:, None] - nodes) * (nodes[:, None] - nodes + np.eye(len(nodes))).prod(axis=1))
    return np.asarray(terms / terms.sum(axis=1, keepdims=True))
