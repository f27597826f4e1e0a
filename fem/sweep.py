"""A frequency sweep of (K + Σ c_k(s) M_k)A = F by model-order reduction.

The basis is a rational Krylov space for constant soil, and full solves with their derivatives for dispersive
soil. It is enriched until Z stops changing.
"""

from __future__ import annotations

import contextlib
import math
from dataclasses import dataclass

import numpy as np

from ..arrays import ComplexArray, IndexArray, RealArray
from ..invariants import InvariantError
from ..method import Problem
from .checks import check_resistances, check_solution
from .eddy_current import EddyCurrentSystem
from .memory import address_space
from .parameters import DERIVATIVES, FACTOR_BYTES, MEMORY, MOST_ENRICHMENTS, RESERVED_BYTES, ZONE_DECADES
from .reduced_basis import Probe, ReducedBasis


@dataclass(frozen=True, eq=False)
class Sweep:
    """Z at each s, its error by reduction and round-off, and any readings as [frequency, value, row]."""

    impedance: ComplexArray
    model_error: RealArray
    readings: ComplexArray


def sweep(system: EddyCurrentSystem, problem: Problem, tolerance: float, probe: Probe | None = None) -> Sweep:
    """Solve at every s of the problem."""
    check_resistances(system)
    measure = probe or (lambda vectors: vectors[:0])
    rising = np.argsort(np.abs(problem.s), kind="stable")
    parts = _bands(system, problem, problem.s[rising], tolerance, measure)
    back = np.argsort(rising)
    fields = ((part.impedance, part.model_error, part.readings) for part in parts)
    return Sweep(*(np.concatenate(values)[back] for values in zip(*fields, strict=True)))


def _bands(
    system: EddyCurrentSystem, problem: Problem, s: ComplexArray, tolerance: float, probe: Probe
) -> list[Sweep]:
    """One reduced model if it fits in memory, else one for each half of the band."""
    zones, rows = _zones(s), system.sources.shape[1]
    memory = system.size * len(zones) * (FACTOR_BYTES + 8 * 10 * rows) * (2 if system.term_count > 1 else 1)
    # With many conductors, a zone's basis costs as much as several full solves.
    few = max(len(zones) * max(min(rows // 3, 8), 4 * (system.term_count > 1)), 1)
    if len(s) <= few or (len(zones) == 1 and memory > MEMORY):
        return [solve_directly(system, one, probe) for one in s]
    reserved = len(zones) * RESERVED_BYTES * system.stiffness.size
    if (memory > 0.7 * MEMORY or reserved > address_space() / 2) and len(zones) > 1:
        halves = np.split(s, [zones[len(zones) // 2][0]])
        return [part for half in halves for part in _bands(system, problem, half, tolerance, probe)]
    reduced = _by_krylov if system.term_count == 1 else _by_snapshots
    # Round-off in very flat cells can spoil the basis. Full solves face the same checks.
    with contextlib.suppress(InvariantError):
        return [reduced(system, problem, s, tolerance, probe)]
    return [solve_directly(system, one, probe) for one in s]


def solve_directly(system: EddyCurrentSystem, s: complex, probe: Probe) -> Sweep:
    """One frequency, with no reduced model."""
    one = np.array([s])
    coefficients = system.coefficients(one)[0]
    potentials = system.solver(coefficients)(system.sources)
    # This form is stationary, so the round-off of Woodbury's identity enters only squared.
    linkage = potentials.T @ (2 * system.sources - system.operator(coefficients)(potentials))
    impedance = system.impedance(one, linkage[None])
    round_off = check_solution(system, s, potentials, impedance[0])
    return Sweep(impedance, np.array([round_off]), probe(potentials)[None])


def _zones(s: ComplexArray) -> list[IndexArray]:
    """The rising s in groups that one factorisation can serve."""
    decades = np.log10(np.abs(s) / abs(s[0]))
    count = max(math.ceil(decades[-1] / ZONE_DECADES), 1)
    zone = np.minimum((decades * count / max(decades[-1], 1e-9)).astype(int), count - 1)
    return [np.flatnonzero(zone == index) for index in np.unique(zone)]


def _by_krylov(
    system: EddyCurrentSystem, problem: Problem, s: ComplexArray, tolerance: float, probe: Probe
) -> Sweep:
    """For constant soil: a rational Krylov space, from one real factorisation for each zone.

    The model is judged at the complex s that were asked for, none of which it was built from.
    """
    coefficients, zones = system.coefficients(s), _zones(s)
    model = ReducedBasis(system, s)
    solvers = [system.solver(np.sqrt(np.abs(s[zone[:1]] * s[zone[-1]]))) for zone in zones]
    model.extend([solve(system.sources) for solve in solvers])
    change = np.full(len(s), np.inf)
    impedance = system.impedance(s, model.linkage(coefficients))
    for _ in range(MOST_ENRICHMENTS):
        # The residual at one frequency may miss what another lacks, so each zone's own has the last word.
        confirming = change.max() <= tolerance
        if confirming:
            residuals = [model.residual(coefficients[zone[-1]]) for zone in zones]
            model.extend([solve(residual) for solve, residual in zip(solvers, residuals, strict=True)])
        else:
            residual = model.residual(coefficients[change.argmax()])
            unmet = (
                solve for zone, solve in zip(zones, solvers, strict=True) if change[zone].max() > tolerance
            )
            model.extend([solve(residual) for solve in unmet])
        earlier, impedance = impedance, system.impedance(s, model.linkage(coefficients))
        change = problem.series_error(earlier, impedance)
        if confirming and change.max() <= tolerance:
            break
    return _checked(system, model, s, change, probe)


def _by_snapshots(
    system: EddyCurrentSystem, problem: Problem, s: ComplexArray, tolerance: float, probe: Probe
) -> Sweep:
    """For dispersive soil, whose waves no real matrix matches: full solves, with their derivatives.

    The band is bisected until the reduced-order model matches a full solve at each midpoint.
    """
    coefficients, logs = system.coefficients(s), np.log(np.abs(s))
    model = ReducedBasis(system, s)
    errors = np.zeros(len(s))

    def add_snapshot(index: int) -> None:
        solve = system.solver(coefficients[index])
        blocks = [solve(system.sources)]
        slope = coefficients[min(index + 1, len(s) - 1)] - coefficients[max(index - 1, 0)]
        for _ in range(DERIVATIVES):
            blocks.append(
                solve(np.sum([rate * system.mass(k, blocks[-1]) for k, rate in enumerate(slope)], axis=0))
            )
        model.extend(blocks)

    def predicted(index: int) -> ComplexArray:
        return system.impedance(s[[index]], model.linkage(coefficients[[index]]))

    add_snapshot(0)
    add_snapshot(len(s) - 1)
    stretches = [(0, len(s) - 1)]
    for low, high in stretches:
        if high - low > 1:
            middle = low + 1 + int(np.abs(logs[low + 1 : high] - (logs[low] + logs[high]) / 2).argmin())
            guess = predicted(middle)
            add_snapshot(middle)
            miss = problem.series_error(guess, predicted(middle))[0]
            errors[low + 1 : high] = miss
            if miss > tolerance or np.ptp(logs[low : high + 1]) > 5:
                stretches += [(low, middle), (middle, high)]
            errors[middle] = 0
    return _checked(system, model, s, errors, probe)


def _checked(
    system: EddyCurrentSystem, model: ReducedBasis, s: ComplexArray, errors: RealArray, probe: Probe
) -> Sweep:
    """The model's answers, once those at both ends of the band have passed the checks in the full space."""
    coefficients = system.coefficients(s)
    impedance = system.impedance(s, model.linkage(coefficients))
    round_off = max(
        check_solution(system, s[k], model.potentials(coefficients[k]), impedance[k]) for k in (0, -1)
    )
    return Sweep(impedance, errors + round_off, model.readings(probe, coefficients))
