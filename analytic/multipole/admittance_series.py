"""Z and Y with the earth's admittance: the series of `coupled_potentials`, lengthened until they converge.

With P that of `potential` and ΔP the formulation's shift, Y = s(P + ΔP)⁻¹ and Z = Z_potential + s·ΔP/c².
Three matrices are swept together: Z_potential, the shift of Z, and the earth's share of P + ΔP.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import gammaln, xlogy

from ... import invariants
from ...accuracy import impedance_error, matrix_error
from ...arrays import ComplexArray, IndexArray, Mask, RealArray
from ...constants import EPS0, MU0
from ...method import Estimate, Solution
from ...model.soil import Soil
from .. import validity
from ..parameters import CHEAP_UNKNOWNS, FIRST_TESTED_ORDER, MOST_MULTIPOLES, TRUNCATION_MARGIN
from .boundaries import Boundaries
from .coupled_potentials import CoupledPotentials
from .pockets import Pocket
from .series import Series, geometric_gain, tail_factor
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
        earth = geometry.earth(s, Soil.excess_admittivity)
        sizes = np.abs(earth.gamma).max(axis=1)[earth.media(geometry.centres.imag) - 1] * geometry.reaches
        # P feels an order as weakly as it drives it. ΔP feels it from the surface, or else by way of a.
        orders = _fading(digits / 2, rate, sizes * geometry.in_soil)
        if geometry.case.formulation != "potential":
            felt = np.log(np.maximum(np.abs(geometry.centres.imag) / geometry.reaches, 1))
            orders = np.maximum(orders, digits // (rate + felt))
        if geometry.case.formulation == "voltage":
            weights = 2 * np.log(np.abs(earth.air_gamma).max() * geometry.reaches)
            orders = np.maximum(orders, _fading(digits + weights, rate, sizes) * geometry.in_soil)
        return np.asarray((orders + geometry.in_soil) * outer, dtype=np.intp)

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

    @cached_property
    def pocket(self) -> Pocket:
        return Pocket(self.series.geometry)

    def solution(self) -> Solution:
        """Z and Y with their estimates."""
        series, s, unknowns, orders = self.series, self.series.problem.s, [], []

        def solve(some: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
            values, spreads, size, order = self._solve(some)
            orders.append(order)
            unknowns.append(size)
            return values, spreads

        values, spreads = series.sweep(solve, self._error)
        impedance, shift, share = values.swapaxes(0, 1)
        floor, total = np.full(len(s), series.target), impedance + shift
        # Only the Z of `potential` must be passive. In every formulation G may be negative.
        invariants.require_passive(s, impedance, None, floor)
        electric, of_static = series.electric
        static, capacitance = electric.capacitance, self._capacitance(share)
        of_static = capacitance @ np.linalg.solve(static, np.linalg.solve(static, of_static).T) @ capacitance
        of_share = self._capacitance(share + spreads[:, 2]) - capacitance
        solution = Solution(
            total,
            s[:, None, None] * capacitance,
            Estimate(_added(spreads[:, 0], spreads[:, 1]), floor * _weight(s, impedance, shift)),
            max(unknowns),
            shunt_estimate=Estimate(s[:, None, None] * _added(of_static, of_share), floor),
        )
        return replace(solution, warnings=self._shortfalls(solution, max(orders)))

    def _shortfalls(self, solution: Solution, order: int) -> tuple[str, ...]:
        problem = self.series.problem
        if problem.converged(solution):
            return ()
        if (shut := self.pocket.hides(problem.s, order)).any():
            return (
                f"exact cannot meet rtol = {problem.rtol:g} {validity.band(problem.s[shut])}: "
                "jackets that touch shut in a pocket of soil, so Y hangs on gaps too fine to resolve; "
                "part them by 1 % of their radius, or, with earthed screens, use --reduce phase",
            )
        limited = (self.fields[-1].highest < self.orders).any() or self.series.cut_short(
            self.series.magnetic[-1]
        )
        return tuple(self.series.shortfalls(solution)) if limited else ()

    def _solve(self, runs: ComplexArray) -> tuple[ComplexArray, ComplexArray, int, int]:
        """The three matrices and their spreads as [frequency, 3, row, row]; the last size and order."""
        series, s = self.series, runs.ravel()
        impedance, spread, step = series.impedance(s)
        unchanged = np.zeros((len(s), 2, *impedance.shape[1:]), dtype=complex)
        values, spreads = _terms(s, impedance, unchanged), _terms(s, spread, unchanged)
        going, changes = np.arange(len(s)), np.full(len(s), np.inf)
        for field in self.fields:
            order, coarse = int(field.highest.max()), values[going]
            series.problem.progress(f"the earth's admittance, with multipoles up to order {order}")
            earths = field.changes(s[going])
            invariants.require_symmetric(series.electric[0].potentials + earths[:, 0], "P")
            fine = values[going] = _terms(s[going], impedance[going], earths)
            if (field.highest == self.orders).all():
                spreads[going, 1:] = 0
            elif field is not self.fields[0]:
                change = self._error(coarse, fine)
                factor, changes[going] = self._factor(order, change, changes[going]), change
                hidden = _terms(s[going], 0 * impedance[going], self.pocket.errors(s[going], order))
                spreads[going, 1:] = _added((fine - coarse) * factor[:, None, None, None], hidden)[:, 1:]
                errors = change * factor, self._error(fine + hidden, fine)
                going = going[self._unfinished(field, s[going], going // runs.shape[1], *errors)]
            if not len(going):
                break
        return values, spreads, field.size + len(series.magnetic[step].harmonics), order

    def _unfinished(
        self,
        field: CoupledPotentials,
        s: ComplexArray,
        runs: IndexArray,
        of_tail: RealArray,
        of_pocket: RealArray,
    ) -> Mask:
        """Which frequencies need a longer series, given their errors and the run that each belongs to."""
        if field.highest.max() < FIRST_TESTED_ORDER:
            return np.ones(len(s), dtype=bool)
        target = self.series.target
        enough = target if field.size < CHEAP_UNKNOWNS else max(self.series.problem.rtol / 3, target)
        # Where no order within reach resolves a pocket, the tail need be no smaller than the pocket's error.
        short = np.where(
            self.pocket.hides(s, self.fields[-1].highest.max()), of_tail - of_pocket, of_tail + of_pocket
        )
        # A run stops as one, or the jumps between its orders would spoil its interpolation.
        return np.asarray(np.isin(runs, runs[short >= enough]) & (of_tail + of_pocket >= target))

    def _factor(self, order: int, change: RealArray, earlier: RealArray) -> RealArray:
        """What is left of the series over its last change."""
        gain = geometric_gain(self.series.target, order, self.orders)
        # With one change alone, nothing is known of the rate.
        rest = tail_factor(change, np.where(np.isinf(earlier), change, earlier))
        return np.full(len(change), gain) if gain < 1 else rest

    def _capacitance(self, share: ComplexArray) -> ComplexArray:
        """Y/s, from the earth's share of P + ΔP."""
        return np.asarray(2 * math.pi * EPS0 * np.linalg.inv(self.series.electric[0].potentials + share))

    def _error(self, values: ComplexArray, reference: ComplexArray) -> RealArray:
        """The larger of the errors of Z and of Y once reduced, for each frequency."""
        problem = self.series.problem
        of_z = problem.series_error(values[:, :2].sum(axis=1), reference[:, :2].sum(axis=1))
        shunts = (problem.reduction.shunt(self._capacitance(side[:, 2])) for side in (values, reference))
        return np.asarray(np.maximum(of_z, matrix_error(*shunts)))


def _fading(digits: RealArray | float, rate: RealArray, sizes: RealArray) -> RealArray:
    """The last order above exp(−digits), of exp(−rate·m) from a neighbour and (size/2)^m/m! in a wave."""
    orders = np.arange(1, MOST_MULTIPOLES)[:, None]
    waves = (xlogy(orders, sizes / 2) - gammaln(orders + 1) > -digits).sum(axis=0)
    return np.asarray(np.maximum(digits // rate, waves))


def _terms(s: ComplexArray, impedance: ComplexArray, changes: ComplexArray) -> ComplexArray:
    """The three matrices, from Z_potential and the changes of `CoupledPotentials`."""
    shift = changes[:, 1] * (s * MU0 / (2 * math.pi))[:, None, None]
    terms = np.stack([impedance, shift, changes.sum(axis=1)], axis=1)
    # On the real axis any imaginary part is round-off, and would be judged as if it were L.
    return np.where(s.imag[:, None, None, None] > 0, terms, terms.real)


def _added(first: ComplexArray, second: ComplexArray) -> ComplexArray:
    """Two spreads as one. Their signs are not known, so each pair takes the sign that does not cancel."""
    agree = (first.conj() * second).real.sum(axis=(-2, -1), keepdims=True) >= 0
    return np.asarray(first + np.where(agree, second, -second))


def _weight(s: ComplexArray, impedance: ComplexArray, shift: ComplexArray) -> RealArray:
    """How far R or L of the sum would move if both parts were wrong by all of themselves; at least 1."""
    total, sines = impedance + shift, (s.imag / np.abs(s))[:, None, None]
    slack = np.abs(impedance.real) + 1j * np.abs(impedance.imag) + np.abs(shift) * (1 + 1j * sines)
    return np.asarray(np.maximum(impedance_error(total + slack, total), 1))
