"""What an error in the earth's part of P, or in ΔP, does to Y and Z.

Both parts are held as [frequency, potential or shift, conductor, conductor], times ε0, for the outermost
conductors. The cores of a tube share its entries.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import ComplexArray, IndexArray, RealArray
from ...constants import EPS0, MU0
from ...earth_admittance import SHIFT_SHARE, EarthAdmittance, PotentialCoefficients
from ...method import Problem

_NOISE = 1e-13
"""An error of Y or Z that is mere round-off."""


@dataclass(frozen=True, eq=False)
class Tolerance:
    """`earthed` is P over an equipotential ground, in m/F, and `doubts` bound its error in sum.

    `impedance` is the Z of `potential`, and `holders[row]` the outermost conductor of each row.
    """

    problem: Problem
    impedance: ComplexArray
    holders: IndexArray
    earthed: RealArray
    doubts: Sequence[RealArray]

    def at(self, chosen: Sequence[int] | IndexArray) -> Tolerance:
        """At some of the frequencies."""
        problem = replace(self.problem, s=self.problem.s[chosen])
        return replace(self, problem=problem, impedance=self.impedance[chosen])

    def weights(self) -> RealArray:
        """[Y or Z, conductor, conductor] at the first frequency: what makes an entry's error relative."""
        count = self.holders.max() + 1
        scales = EPS0 * self.earthed, SHIFT_SHARE * self.impedance[0].real / abs(self.problem.s[0] * MU0)
        least = np.full((count, 2), np.inf)
        np.minimum.at(least, self.holders, np.abs(np.diagonal(scales, axis1=1, axis2=2)).T)
        of_y, of_z = (1 / np.sqrt(np.outer(each, each)) for each in least.T)
        # A mutual term of Y is mostly judged against a tenth of its diagonals.
        return np.array([of_y * (10 - 9 * np.eye(count)), of_z])

    def error(self, earth: ComplexArray, change: ComplexArray) -> float:
        """The least `rtol` that this change meets at every frequency."""
        return float(self._errors(self._coefficients(earth), self._rows(change)).max())

    def spare(self) -> float:
        """What the equipotential part leaves of `rtol`."""
        earthed = self.earthed
        used = sum(
            self.problem.shunt_error(np.linalg.inv(earthed + d), np.linalg.inv(earthed)) for d in self.doubts
        )
        return self.problem.rtol - used

    def summed(self, earth: ComplexArray, changes: Sequence[ComplexArray]) -> ComplexArray:
        """One change that errs by as much as the sum of these, whatever their signs."""
        best = self._coefficients(earth)
        return _joined(np.array(changes), lambda change: self._errors(best, self._rows(change)))

    def admittance(self, earth: ComplexArray, change: ComplexArray, unknowns: int) -> EarthAdmittance:
        """The answer, with the equipotential part's errors added to this one."""
        best, steps = self._coefficients(earth), [self._rows(change)]
        steps += [np.broadcast_to(np.array([doubt, 0 * doubt]), steps[0].shape) for doubt in self.doubts]
        potential, shift = _joined(np.array(steps), lambda step: self._errors(best, step)).swapaxes(0, 1)
        bound = PotentialCoefficients(best.potential + potential, best.shift + shift)
        return EarthAdmittance(best, bound, np.zeros(len(earth)), unknowns)

    def _rows(self, parts: ComplexArray) -> ComplexArray:
        return np.asarray(parts[..., self.holders[:, None], self.holders] / EPS0)

    def _coefficients(self, earth: ComplexArray) -> PotentialCoefficients:
        potential, shift = self._rows(earth).swapaxes(0, 1)
        return PotentialCoefficients(self.earthed + potential, shift)

    def _errors(self, best: PotentialCoefficients, step: ComplexArray) -> RealArray:
        """[Y or Z, frequency]."""
        potential, shift = step.swapaxes(0, 1)
        of_y = PotentialCoefficients(best.potential + potential + shift, best.shift)
        of_z = PotentialCoefficients(best.potential - shift, best.shift + shift)
        floor = np.zeros(len(step))
        admittance, estimate = EarthAdmittance(best, of_y, floor).shunt(self.problem.s)
        return np.array(
            [
                estimate.shunt_error(admittance, self.problem.reduction),
                EarthAdmittance(best, of_z, floor).errors(self.problem, self.impedance)
                if shift.any()
                else floor,
            ]
        )


def _joined(changes: ComplexArray, errors: Callable[[ComplexArray], RealArray]) -> ComplexArray:
    """The sum of some changes, each turned into phase with the worst, and grown to the sum of their `errors`.

    It keeps the pattern of each, for a later reduction. Y feels P + ΔP and Z feels ΔP, so each has its sum.
    """

    def as_parts(felt: ComplexArray) -> ComplexArray:
        return np.stack([felt[:, 0] - felt[:, 1], felt[:, 1]], axis=1)

    sizes = np.array([errors(change).T for change in changes])
    felt = np.stack([changes.sum(axis=2), changes[:, :, 1]], axis=2)
    worst = np.take_along_axis(felt, sizes.argmax(axis=0)[None, ..., None, None], axis=0)
    turns = np.exp(1j * np.angle((felt.conj() * worst).sum(axis=(3, 4), keepdims=True)))
    total = (turns * felt).sum(axis=0)
    growth = sizes.sum(axis=0) / np.maximum(errors(as_parts(total)).T, _NOISE)
    return as_parts(total * np.maximum(growth, 1)[..., None, None])
