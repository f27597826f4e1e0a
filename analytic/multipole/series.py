"""The multipole series of one problem: lengthened until they converge, checked, and given their estimates.

The order is doubled until the geometric bound of `truncation` is met, or until Z and C stop changing. In the
second case the error is the rest of a geometric series: the last change times r/(1 − r), where r is the ratio
of the last two changes (Aitken's Δ² process).
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ... import invariants
from ...arrays import Array, ComplexArray, IndexArray, RealArray
from ...method import Estimate, Problem, Solution
from ...model.conductor import Metal
from ..geometry import Geometry, round_shape
from ..internal_impedance import wall_impedances
from ..parameters import (
    FIRST_TESTED_ORDER,
    GAIN_MARGIN,
    LEAST_ERROR,
    MOST_MULTIPOLES,
    ROUND_OFF,
    SLOWEST_RATIO,
    TAIL_MARGIN,
    TRUNCATION_MARGIN,
    USUAL_ERROR,
)
from .boundaries import Boundaries
from .eddy_current import MagneticField
from .electrostatic import ElectricField
from .interpolation import chebyshev_sweep
from .truncation import order_steps, sufficient_orders


@dataclass(frozen=True)
class Series:
    """No s of `problem` has a negative imaginary part."""

    geometry: Geometry
    problem: Problem

    @property
    def target(self) -> float:
        """What each of the quadrature, the truncation and the interpolation may be off by."""
        return max(min(USUAL_ERROR, self.problem.rtol / 4), LEAST_ERROR)

    @cached_property
    def magnetic_orders(self) -> IndexArray:
        """For each conductor, the order that is known to suffice for Z."""
        geometry = self.geometry
        outsides = np.where(geometry.in_soil, geometry.reaches, geometry.radii)
        # A datasheet wire carries no eddy currents, though the hole that it makes in the soil scatters.
        scatters = geometry.in_soil | [isinstance(c.material, Metal) for c in geometry.case.conductors]
        # In the soil the bound's factor grows with the radius over the skin depth.
        tolerances = self.target / np.where(geometry.in_soil, TRUNCATION_MARGIN**2, TRUNCATION_MARGIN)
        # A loss that is left out of a steel wire counts against the far smaller resistance of its neighbour.
        top = 1j * np.abs(self.problem.s).max(keepdims=True)
        kinds = [(round_shape(c), c.material) for c in geometry.case.conductors]
        ohms = {kind: wall_impedances(*kind, top).outer[0].real for kind in dict.fromkeys(kinds)}
        contrasts = np.array([ohms[kind] for kind in kinds]) / min(ohms.values())
        return np.where(scatters, sufficient_orders(geometry, outsides, tolerances / contrasts), 0)

    @cached_property
    def magnetic(self) -> list[MagneticField]:
        """The truncations to try, shortest first."""
        boundaries = Boundaries.magnetic(self.geometry)
        steps = order_steps(boundaries.harmonic_count, self.magnetic_orders)
        return [MagneticField(self.geometry, boundaries, step) for step in steps]

    @cached_property
    def electric_orders(self) -> IndexArray:
        """For each conductor, the order that is known to suffice for C."""
        return sufficient_orders(self.geometry, self.geometry.reaches, self.target / TRUNCATION_MARGIN)

    @cached_property
    def electric(self) -> tuple[ElectricField, RealArray]:
        """The electrostatic solution, and the spread of its C."""
        geometry, boundaries = self.geometry, Boundaries.electric(self.geometry)
        sufficient = self.electric_orders
        first, *later = order_steps(boundaries.harmonic_count, sufficient)
        field = ElectricField(geometry, boundaries, first)
        spread, change = 0 * field.capacitance, np.inf
        for step in later:
            coarse, field = field, ElectricField(geometry, boundaries, step)
            change, earlier = self.problem.shunt_error(coarse.capacitance, field.capacitance), change
            gain = geometric_gain(self.target, step.max(), sufficient)
            factor = gain if gain < 1 else tail_factor(change, earlier)
            spread = (field.capacitance - coarse.capacitance) * factor
            if change < self.target and step.max() >= FIRST_TESTED_ORDER:
                break
        return field, field.round_off + (0 if (field.highest == sufficient).all() else spread)

    def impedance(self, s: ComplexArray) -> tuple[ComplexArray, ComplexArray, int]:
        """Z and its spread as [frequency, row, row], and the last of `magnetic` that was needed."""
        impedance = self.magnetic[0].impedance(s)
        spread, changes = np.zeros_like(impedance), np.full(len(s), np.inf)
        going, step = np.arange(len(s)), 0
        while len(going) and step + 1 < len(self.magnetic):
            step += 1
            field = self.magnetic[step]
            self.problem.progress(f"multipoles up to order {field.highest.max()}")
            coarse, finer = impedance[going], field.impedance(s[going])
            change = self.problem.series_error(coarse, finer)
            factor = tail_factor(change, changes[going])[:, None, None]
            impedance[going], changes[going] = finer, change
            spread[going] = 0 if (field.highest == self.magnetic_orders).all() else (finer - coarse) * factor
            going = going[(change >= self.target) | (field.highest.max() < FIRST_TESTED_ORDER)]
        # Beside a far larger reactance, round-off shows in R.
        return impedance, spread + ROUND_OFF * np.abs(impedance) * np.eye(impedance.shape[1]), step

    def sweep(
        self,
        solve: Callable[[ComplexArray], tuple[ComplexArray, ComplexArray]],
        error: Callable[[ComplexArray, ComplexArray], RealArray],
    ) -> tuple[ComplexArray, ComplexArray]:
        """What `solve` gives at the problem's frequencies, interpolated where the soil is analytic in s."""
        laws = [layer.soil.law for layer in self.geometry.layers]
        if all(law is None or law.causal for law in laws):
            return chebyshev_sweep(solve, self.problem.s, error, self.target)
        return solve(self.problem.s[:, None])

    def solution(self) -> Solution:
        """Z and Y with their estimates. An answer that is not passive is refused."""
        s, steps = self.problem.s, []

        def solve(some: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
            impedance, spread, step = self.impedance(some.ravel())
            steps.append(step)
            return impedance, spread

        impedance, spread = self.sweep(solve, self.problem.series_error)
        floor, (electric, shunt_spread) = np.full(len(s), self.target), self.electric
        last = self.magnetic[max(steps)]
        admittance = s[:, None, None] * electric.capacitance
        # A Cholesky factor proves R passive far more cheaply than its eigenvalues, and one Y stands for all.
        checked = slice(1 if _positive_definite(impedance.real) else None)
        invariants.require_passive(s[checked], impedance[checked], admittance[checked], floor[checked])
        solution = Solution(
            impedance,
            admittance,
            Estimate(spread, floor),
            len(last.harmonics),
            shunt_estimate=Estimate(s[:, None, None] * shunt_spread, floor),
        )
        return (
            replace(solution, warnings=tuple(self.shortfalls(solution))) if self.cut_short(last) else solution
        )

    def cut_short(self, last: MagneticField) -> bool:
        """Whether that series, or the electrostatic one, ends before the order that is known to suffice."""
        return bool(
            (last.highest < self.magnetic_orders).any()
            or (self.electric[0].highest < self.electric_orders).any()
        )

    def shortfalls(self, solution: Solution) -> Iterator[str]:
        """Warnings for a solution whose series was cut short."""
        problem, advice = self.problem, ""
        # The field in a narrow gap, which is what converges slowly, vanishes between conductors in parallel.
        phases = [(row.circuit, row.phase) for row in problem.case.rows]
        if problem.reduce is None and len(set(phases)) < len(phases):
            advice = "; if the close ones are of one phase, ask for phase values (--reduce phase)"
        quantities = ("R and L", "Y" if problem.case.earth_admittance else "C")
        for quantity, errors in zip(quantities, solution.errors(problem.reduction), strict=True):
            if errors is not None and errors.max() > max(problem.rtol, 4 * LEAST_ERROR):
                yield (
                    f"exact stopped at its limit of {MOST_MULTIPOLES} multipoles, since the conductors are "
                    f"too many or too close: {quantity} may be off by {errors.max():.1g}, "
                    f"against rtol = {problem.rtol:g}{advice}"
                )


def geometric_gain(target: float, order: int, sufficient: IndexArray) -> float:
    """The error at this order over that at half of it. It shrinks at least as the geometric bound does."""
    return float(GAIN_MARGIN * (target / TRUNCATION_MARGIN) ** (order / (2 * sufficient.max())))


def tail_factor(change: RealArray | float, earlier: RealArray | float) -> RealArray:
    """What is left of a series over its last change, from that and the change before. It is at least 1."""
    ratio = np.minimum(np.divide(change, np.maximum(earlier, np.finfo(float).tiny)), SLOWEST_RATIO)
    return np.asarray(np.maximum(TAIL_MARGIN * ratio / (1 - ratio), 1.0))


def _positive_definite(matrices: Array) -> bool:
    try:
        return bool(np.isfinite(np.linalg.cholesky(matrices)).all())
    except np.linalg.LinAlgError:
        return False
