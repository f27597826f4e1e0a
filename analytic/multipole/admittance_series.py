"""Z and Y with the earth's admittance: the series of `coupled_potentials`, lengthened until they converge.

With P that of `potential` and ΔP the formulation's shift, Y = s(P + ΔP)⁻¹ and Z = Z_potential + s·ΔP/c².
Three matrices are swept together: Z_potential, the shift of Z, and the earth's share of P + ΔP.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import gammaln

from ... import invariants
from ...accuracy import entry_errors, impedance_error, matrix_error
from ...arrays import ComplexArray, IndexArray, RealArray
from ...constants import EPS0, MU0
from ...method import Estimate, Solution
from ...model.soil import Soil
from ...reduction import Reduction
from ..parameters import CHEAP_UNKNOWNS, FIRST_TESTED_ORDER, MOST_MULTIPOLES, TRUNCATION_MARGIN
from .boundaries import Boundaries
from .coupled_potentials import CoupledPotentials
from .series import Series, tail_factor
from .truncation import order_steps, rates


@dataclass(frozen=True)
class AdmittanceSeries:
    """It takes Z_potential, and P over an equipotential ground, from `series`."""

    series: Series

    @cached_property
    def orders(self) -> IndexArray:
        """For each conductor, the order that is known to suffice."""
        geometry, s = self.series.geometry, self.series.problem.s
        outer, digits = geometry.hosts < 0, math.log(TRUNCATION_MARGIN / self.series.target)
        rate = rates(geometry, geometry.reaches)[:, outer].min(axis=1)
        # P feels an order as weakly as it drives it. ΔP feels it from the surface, or from the rim itself.
        felt = {
            "potential": rate,
            "potential-difference": np.log(np.abs(geometry.centres.imag) / geometry.reaches),
        }.get(geometry.case.formulation or "")
        if felt is None:
            felt = np.log(np.maximum(geometry.centres.imag / geometry.reaches, 1))
        orders = np.floor(digits / (rate + np.clip(felt, 0, rate))).astype(np.intp)
        # However far a wave has come, order m of it is (γa/2)^m/m! on a jacket.
        earth, steps = geometry.earth(s, Soil.excess_admittivity), np.arange(1, MOST_MULTIPOLES)
        sizes = np.abs(earth.gamma).max(axis=1)[earth.media(geometry.centres.imag) - 1] * geometry.reaches
        waves = (steps * np.log(sizes / 2)[:, None] - gammaln(steps + 1) > -digits).sum(axis=1)
        return np.where(outer, np.where(geometry.in_soil, np.maximum(orders, waves) + 1, orders), 0)

    @cached_property
    def fields(self) -> list[CoupledPotentials]:
        """The truncations to try, shortest first."""
        geometry = self.series.geometry
        boundaries, potentials = (
            Boundaries.electric(geometry),
            (geometry.hosts < 0) * (1 + 2 * geometry.in_soil),
        )
        steps = order_steps(lambda highest: int(potentials @ (2 * highest + 1)), self.orders)
        return [CoupledPotentials(geometry, boundaries, step) for step in steps]

    def solution(self) -> Solution:
        """Z and Y with their estimates."""
        series, s, unknowns = self.series, self.series.problem.s, []

        def solve(some: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
            values, spreads, size = self._solve(some)
            unknowns.append(size)
            return values, spreads

        values, spreads = series.sweep(solve, self._error)
        impedance, shift, share = values.swapaxes(0, 1)
        floor, total = np.full(len(s), series.target), impedance + shift
        # Only the Z of `potential` must be passive. In every formulation G may be negative.
        invariants.require_passive(s, impedance, None, floor)
        capacitance, static_spread = self._capacitance(share), series.electric[1]
        static = np.linalg.solve(series.electric[0].capacitance, capacitance)
        # The signs of two errors are not known, so one of each pair is added by its size.
        of_static = (
            np.linalg.solve(series.electric[0].capacitance, capacitance.mT).mT @ static_spread @ static
        )
        of_share = self._capacitance(share + spreads[:, 2]) - capacitance
        series_floor = floor * _weight(impedance, shift)
        shunt_floor = floor.copy()
        for reduction in (Reduction.of(series.problem.case, None), series.problem.reduction):
            for turn in (1, 1j):
                moved = reduction.series(total + turn * spreads[:, 1])
                series_floor += impedance_error(moved, reduction.series(total)) / 2
            shunt_floor += matrix_error(reduction.shunt(capacitance + of_share), reduction.shunt(capacitance))
        solution = Solution(
            total,
            s[:, None, None] * capacitance,
            Estimate(spreads[:, 0], series_floor),
            max(unknowns),
            shunt_estimate=Estimate(s[:, None, None] * of_static, shunt_floor),
        )
        return replace(solution, warnings=tuple(series.shortfalls(solution)))

    def _solve(self, s: ComplexArray) -> tuple[ComplexArray, ComplexArray, int]:
        """The three matrices and their spreads, as [frequency, 3, row, row], and the most unknowns."""
        series, problem = self.series, self.series.problem
        impedance, spread, step = series.impedance(s)
        values = np.stack([impedance, 0 * impedance, 0 * impedance], axis=1)
        spreads = np.stack([spread, 0 * spread, 0 * spread], axis=1)
        going, changes = np.arange(len(s)), np.full(len(s), np.inf)
        for field in self.fields:
            problem.progress(f"the earth's admittance, with multipoles up to order {field.highest.max()}")
            coarse = values[going]
            potential, shift = field.changes(s[going]).swapaxes(0, 1)
            invariants.require_symmetric(series.electric[0].potentials + potential, "P")
            values[going, 1] = shift * (s[going] * MU0 / (2 * math.pi))[:, None, None]
            values[going, 2] = potential + shift
            if (field.highest == self.orders).all():
                spreads[going, 1:] = 0
            elif field is not self.fields[0]:
                change = self._error(coarse, values[going])
                factor = tail_factor(change, changes[going])
                spreads[going, 1:] = (values[going] - coarse)[:, 1:] * factor[:, None, None, None]
                enough = (
                    series.target if field.size < CHEAP_UNKNOWNS else max(problem.rtol / 10, series.target)
                )
                untested = np.isinf(changes[going]) & (change >= series.target)
                changes[going] = change
                going = going[
                    (change * factor >= enough) | untested | (field.highest.max() < FIRST_TESTED_ORDER)
                ]
            if not len(going):
                break
        return values, spreads, field.size + len(series.magnetic[step].harmonics)

    def _capacitance(self, share: ComplexArray) -> ComplexArray:
        """Y/s, from the earth's share of P + ΔP."""
        return np.asarray(2 * math.pi * EPS0 * np.linalg.inv(self.series.electric[0].potentials + share))

    def _error(self, values: ComplexArray, reference: ComplexArray) -> RealArray:
        """The larger of the errors of Z and of Y once reduced, for each frequency."""
        problem = self.series.problem
        of_z = problem.series_error(values[:, :2].sum(axis=1), reference[:, :2].sum(axis=1))
        shunts = (problem.reduction.shunt(self._capacitance(side[:, 2])) for side in (values, reference))
        return np.asarray(np.maximum(of_z, matrix_error(*shunts)))


def _weight(impedance: ComplexArray, shift: ComplexArray) -> RealArray:
    """How far R or L of the sum would move if both parts were wrong by all of themselves; at least 1."""
    total = impedance + shift
    errors = [
        entry_errors(axis(total) + np.abs(axis(impedance)) + np.abs(shift), axis(total))
        for axis in (np.real, np.imag)
    ]
    return np.asarray(np.maximum(np.max(errors, axis=(0, 2, 3)), 1))
