"""From potential coefficients to the Z and Y of a formulation, with their estimates.

With P that of `potential` and ΔP the formulation's shift (`model/formulation.py`),
Y = s(P + ΔP)⁻¹ and Z = Z_potential + s·ΔP/c².
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .accuracy import entry_errors, impedance_error
from .arrays import ComplexArray, RealArray
from .constants import EPS0, MU0
from .method import Estimate, Problem
from .reduction import Reduction

SHIFT_SHARE = 0.3
"""The part of the tolerance of Z that is kept for ΔP."""


@dataclass(frozen=True, eq=False)
class PotentialCoefficients:
    """`potential` is P and `shift` is ΔP, in m/F as [frequency, row, column]. A column is a unit charge."""

    potential: ComplexArray
    shift: ComplexArray

    def admittance(self, s: ComplexArray) -> ComplexArray:
        return np.asarray(s[:, None, None] * np.linalg.inv(self.potential + self.shift))

    def impedance_shift(self, s: ComplexArray) -> ComplexArray:
        return np.asarray(s[:, None, None] * MU0 * EPS0 * self.shift)


@dataclass(frozen=True, eq=False)
class EarthAdmittance:
    """The `best` coefficients, and a `bound` that lies at least as far from them as the true ones do.

    `floor[frequency]` adds a relative bound on what that cannot see, of Y and of ΔP's share of Z.
    """

    best: PotentialCoefficients
    bound: PotentialCoefficients
    floor: RealArray
    unknowns: int = 0

    def shunt(self, s: ComplexArray) -> tuple[ComplexArray, Estimate]:
        """Y and its estimate."""
        admittance = self.best.admittance(s)
        return admittance, Estimate(self.bound.admittance(s) - admittance, self.floor)

    def series(
        self, problem: Problem, impedance: ComplexArray, estimate: Estimate
    ) -> tuple[ComplexArray, Estimate]:
        """Z and its estimate, from those of `potential`."""
        total = impedance + self.best.impedance_shift(problem.s)
        floor = estimate.floor * np.maximum(_weight(impedance, total), 1)
        # The two errors are added by size, since their signs are not known.
        return total, Estimate(estimate.spread, floor + self._shift_error(problem, total))

    def errors(self, problem: Problem, impedance: ComplexArray) -> RealArray:
        """At each frequency, the least `rtol` that these meet, given the Z of `potential`."""
        admittance, estimate = self.shunt(problem.s)
        of_shift = self._shift_error(problem, impedance + self.best.impedance_shift(problem.s))
        return np.maximum(estimate.shunt_error(admittance, problem.reduction), of_shift / SHIFT_SHARE)

    def error(self, problem: Problem, impedance: ComplexArray) -> float:
        """The largest of `errors`."""
        return float(self.errors(problem, impedance).max())

    def _shift_error(self, problem: Problem, total: ComplexArray) -> RealArray:
        shift = self.best.impedance_shift(problem.s)
        change = self.bound.impedance_shift(problem.s) - shift
        # The error's phase is not known either, so R and L each bear all of it.
        errors = [
            impedance_error(reduction.series(total + turn * change), reduction.series(total))
            for reduction in (Reduction.of(problem.case, None), problem.reduction)
            for turn in (1, 1j)
        ]
        return np.asarray(np.max(errors, axis=0) + self.floor * _weight((1 + 1j) * np.abs(shift), total))


def _weight(part: ComplexArray, total: ComplexArray) -> RealArray:
    """How far R or L of the total would move if this part were wrong by all of itself."""
    errors = [entry_errors(axis(total + part), axis(total)) for axis in (np.real, np.imag)]
    return np.asarray(np.max(errors, axis=(0, 2, 3)))
