"""Solve at many frequencies through a small model that is enriched until its answers stop changing."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import ComplexArray, IndexArray, RealArray
from ..method import Problem
from .eddy_current import EddyCurrentSystem
from .memory import MEMORY
from .reduced_basis import Probe, ReducedBasis

_ZONE_DECADES = 2.25
_MOST_ROUNDS = 40
_DERIVATIVES = 2
_FACTOR_BYTES = 900
"""For each unknown, in one real factorisation."""


@dataclass(frozen=True, eq=False)
class Sweep:
    """Z at each s, the reduced model's own error, and any probe's readings as [frequency, value, row]."""

    impedance: ComplexArray
    model_error: RealArray
    readings: ComplexArray


def sweep(system: EddyCurrentSystem, problem: Problem, tolerance: float, probe: Probe | None = None) -> Sweep:
    """Solve at every s of the problem."""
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
    memory = system.size * len(zones) * (_FACTOR_BYTES + 8 * 10 * rows) * (2 if system.term_count > 1 else 1)
    # With many conductors, a zone's basis costs as much as several full solves.
    few = max(len(zones) * max(min(rows // 3, 8), 4 * (system.term_count > 1)), 1)
    if len(s) <= few or (len(zones) == 1 and memory > MEMORY):
        return [solve_directly(system, one, probe) for one in s]
    if memory > 0.7 * MEMORY and len(zones) > 1:
        halves = np.split(s, [zones[len(zones) // 2][0]])
        return [part for half in halves for part in _bands(system, problem, half, tolerance, probe)]
    return [(_by_krylov if system.term_count == 1 else _by_snapshots)(system, problem, s, tolerance, probe)]


def solve_directly(system: EddyCurrentSystem, s: complex, probe: Probe) -> Sweep:
    """One frequency, with no reduced model."""
    one = np.array([s])
    coefficients = system.coefficients(one)[0]
    potentials = system.solver(coefficients)(system.sources)
    # This form is stationary, so the round-off of Woodbury's identity enters only squared.
    linkage = potentials.T @ (2 * system.sources - system.operator(coefficients)(potentials))
    return Sweep(system.impedance(one, linkage[None]), np.zeros(1), probe(potentials)[None])


def _zones(s: ComplexArray) -> list[IndexArray]:
    """The rising s in groups that one factorisation can serve."""
    decades = np.log10(np.abs(s) / abs(s[0]))
    count = max(math.ceil(decades[-1] / _ZONE_DECADES), 1)
    zone = np.minimum((decades * count / max(decades[-1], 1e-9)).astype(int), count - 1)
    return [np.flatnonzero(zone == index) for index in np.unique(zone)]


def _by_krylov(
    system: EddyCurrentSystem, problem: Problem, s: ComplexArray, tolerance: float, probe: Probe
) -> Sweep:
    """For constant soil: a rational Krylov space, from one real factorisation for each zone.

    The model is judged at the complex s that were asked for, none of which it was built from.
    """
    coefficients, zones = system.coefficients(s), _zones(s)
    model = ReducedBasis(system, np.sqrt(np.abs(coefficients[0] * coefficients[-1])))
    solvers = [system.solver(np.sqrt(np.abs(s[zone[:1]] * s[zone[-1]]))) for zone in zones]
    model.extend([solve(system.sources) for solve in solvers])
    change = np.full(len(s), np.inf)
    impedance = system.impedance(s, model.linkage(coefficients))
    for _ in range(_MOST_ROUNDS):
        worst = int(change.argmax())
        residual = model.residual(coefficients[worst], model.solve(coefficients[[worst]])[0])
        model.extend(
            [
                solve(residual)
                for zone, solve in zip(zones, solvers, strict=True)
                if change[zone].max() > tolerance
            ]
        )
        earlier, impedance = impedance, system.impedance(s, model.linkage(coefficients))
        change = problem.series_error(earlier, impedance)
        if change.max() <= tolerance:
            break
    return Sweep(impedance, change, model.readings(probe, coefficients))


def _by_snapshots(
    system: EddyCurrentSystem, problem: Problem, s: ComplexArray, tolerance: float, probe: Probe
) -> Sweep:
    """For dispersive soil, whose waves no real matrix matches: full solves, with their derivatives.

    Each stretch of the band is halved until the model foretells the full solve at its middle.
    """
    coefficients, logs = system.coefficients(s), np.log(np.abs(s))
    model = ReducedBasis(system, np.sqrt(np.abs(coefficients[0] * coefficients[-1])))
    errors = np.zeros(len(s))

    def learn(index: int) -> None:
        solve = system.solver(coefficients[index])
        blocks = [solve(system.sources)]
        slope = coefficients[min(index + 1, len(s) - 1)] - coefficients[max(index - 1, 0)]
        for _ in range(_DERIVATIVES):
            blocks.append(
                solve(np.sum([rate * system.mass(k, blocks[-1]) for k, rate in enumerate(slope)], axis=0))
            )
        model.extend(blocks)

    def foretold(index: int) -> ComplexArray:
        return system.impedance(s[[index]], model.linkage(coefficients[[index]]))

    learn(0)
    learn(len(s) - 1)
    stretches = [(0, len(s) - 1)]
    for low, high in stretches:
        if high - low > 1:
            middle = low + 1 + int(np.abs(logs[low + 1 : high] - (logs[low] + logs[high]) / 2).argmin())
            guess = foretold(middle)
            learn(middle)
            miss = problem.series_error(guess, foretold(middle))[0]
            errors[low + 1 : high] = miss
            if miss > tolerance or np.ptp(logs[low : high + 1]) > 5:
                stretches += [(low, middle), (middle, high)]
            errors[middle] = 0
    return Sweep(
        system.impedance(s, model.linkage(coefficients)), errors, model.readings(probe, coefficients)
    )
