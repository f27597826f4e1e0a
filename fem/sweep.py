"""Solve at many frequencies through a small model that is enriched until its answers stop changing."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, ComplexArray, IndexArray, RealArray
from ..method import Problem
from .budget import MEMORY
from .eddy import EddySystem

_ZONE_DECADES = 1.6
_MOST_ROUNDS = 40
_FACTOR_BYTES = 900
"""For each unknown, in one real factorisation."""

Probe = Callable[[Array], Array]
"""A linear measure of A: from [mode, column] to [value, column]."""


@dataclass(frozen=True, eq=False)
class Sweep:
    """Z at each s, the reduced model's own error there, and any probe's readings as [frequency, value, row]."""

    impedance: ComplexArray
    model_error: RealArray
    readings: ComplexArray


def sweep(system: EddySystem, problem: Problem, tolerance: float, probe: Probe | None = None) -> Sweep:
    """Solve at every s of the problem."""
    measure = probe or (lambda vectors: vectors[:0])
    rising = np.argsort(np.abs(problem.s), kind="stable")
    parts = _bands(system, problem, problem.s[rising], tolerance, measure)
    back = np.argsort(rising)
    fields = ((part.impedance, part.model_error, part.readings) for part in parts)
    return Sweep(*(np.concatenate(values)[back] for values in zip(*fields, strict=True)))


def _bands(
    system: EddySystem, problem: Problem, s: ComplexArray, tolerance: float, probe: Probe
) -> list[Sweep]:
    """One reduced model if it fits in memory, else one for each half of the band."""
    zones, rows = _zones(s), system.sources.shape[1]
    memory = system.size * len(zones) * (_FACTOR_BYTES + 8 * 10 * rows) * (2 if system.term_count > 1 else 1)
    if len(s) == 1 or (rows > 8 and len(s) <= 3 * len(zones)) or (len(zones) == 1 and memory > MEMORY):
        return [solve_directly(system, one, probe) for one in s]
    if memory > 0.7 * MEMORY and len(zones) > 1:
        halves = np.split(s, [zones[len(zones) // 2][0]])
        return [part for half in halves for part in _bands(system, problem, half, tolerance, probe)]
    return [_reduced(system, problem, s, tolerance, probe)]


def solve_directly(system: EddySystem, s: complex, probe: Probe) -> Sweep:
    """One frequency, with no reduced model."""
    one = np.array([s])
    coefficients = system.coefficients(one)[0]
    potentials = system.solver(coefficients)(system.sources)
    # This form is stationary, so the round-off of Woodbury's identity enters only squared.
    linkage = potentials.T @ (2 * system.sources - system.apply(coefficients, potentials))
    return Sweep(system.impedance(one, linkage[None]), np.zeros(1), probe(potentials)[None])


def _zones(s: ComplexArray) -> list[IndexArray]:
    """The rising s in groups that one factorisation can serve."""
    decades = np.log10(np.abs(s) / abs(s[0]))
    count = max(math.ceil(decades[-1] / _ZONE_DECADES), 1)
    zone = np.minimum((decades * count / max(decades[-1], 1e-9)).astype(int), count - 1)
    return [np.flatnonzero(zone == index) for index in np.unique(zone)]


def _reduced(system: EddySystem, problem: Problem, s: ComplexArray, tolerance: float, probe: Probe) -> Sweep:
    """Davidson's method: each zone adds its worst residual, solved with that zone's one factorisation.

    With constant soil the factorisations are real and the basis is a rational Krylov space. The error is
    judged at the frequencies asked for, which the model was not built from.
    """
    coefficients, zones = system.coefficients(s), _zones(s)
    model = _Model(system, np.sqrt(np.abs(coefficients[0] * coefficients[-1])))

    def solver_for(zone: IndexArray) -> Callable[[Array], Array]:
        centre = np.sqrt(np.abs(s[zone[0]] * s[zone[-1]]))
        if system.term_count == 1:
            return system.solver(np.array([centre]))
        # A soil that carries waves is badly matched by any real matrix.
        return system.solver(coefficients[zone[np.abs(np.log(np.abs(s[zone]) / centre)).argmin()]])

    solvers = [solver_for(zone) for zone in zones]
    model.extend([solve(system.sources) for solve in solvers])
    # Each frequency costs a dense solve, so the model is steered by a sample until that has settled.
    watched = np.unique(np.searchsorted(np.abs(s), np.geomspace(abs(s[0]), abs(s[-1]), 8 * len(zones))[:-1]))
    watched = np.union1d(np.minimum(watched, len(s) - 1), [end for zone in zones for end in zone[[0, -1]]])
    change = np.full(len(watched), np.inf)
    weights = model.solve(coefficients[watched])
    impedance = system.impedance(s[watched], model.sources.T @ weights)
    for _ in range(_MOST_ROUNDS):
        corrections, earlier_size = [], model.size
        for zone, solve in zip(zones, solvers, strict=True):
            members = np.flatnonzero(np.isin(watched, zone))
            worst = members[change[members].argmax()]
            if change[worst] > tolerance:
                corrections.append(solve(model.residual(coefficients[watched[worst]], weights[worst])))
        model.extend(corrections)
        weights = model.solve(coefficients[watched])
        earlier, impedance = impedance, system.impedance(s[watched], model.sources.T @ weights)
        change = problem.series_error(earlier, impedance)
        if change.max() <= tolerance:
            break
    weights = model.solve(coefficients)
    impedance = system.impedance(s, model.sources.T @ weights)
    before = model.sources[:earlier_size].T @ model.solve(coefficients, earlier_size)
    return Sweep(
        impedance, problem.series_error(system.impedance(s, before), impedance), model.read(probe) @ weights
    )


class _Model:
    """The system projected on a real basis that is orthonormal in the energy of one mid-band matrix."""

    def __init__(self, system: EddySystem, centre: RealArray) -> None:
        self._system, self._centre = system, centre
        self._blocks: list[RealArray] = []
        self._masses = np.empty((system.term_count, 0, 0))
        self.sources = np.empty((0, system.sources.shape[1]))

    @property
    def size(self) -> int:
        return len(self.sources)

    def read(self, probe: Probe) -> RealArray:
        return np.hstack([probe(block) for block in self._blocks])

    def extend(self, corrections: list[Array]) -> None:
        """Add what is new in these vectors."""
        parts = [part for c in corrections for part in ((c.real, c.imag) if np.iscomplexobj(c) else (c,))]
        block = np.hstack(parts)
        # Twice, since one pass leaves the round-off of a large cancellation.
        for least in (1e-13, 1e-3):
            weighted = self._system.apply(self._centre, block)
            for known in self._blocks:
                block -= known @ (known.T @ weighted)
            gram = block.T @ self._system.apply(self._centre, block)
            lengths = np.sqrt(np.maximum(np.diag(gram), 1e-300))
            values, vectors = np.linalg.eigh(gram / np.outer(lengths, lengths))
            kept = values > least
            block = block @ (vectors[:, kept] / np.sqrt(values[kept]) / lengths[:, None])
        self._blocks.append(block)
        old, new = self.size, self.size + block.shape[1]
        self._masses = np.pad(self._masses, ((0, 0), (0, new - old), (0, new - old)))
        for term, mass in enumerate(self._masses):
            product = self._system.mass(term, block)
            mass[:, old:] = np.vstack([known.T @ product for known in self._blocks])
            mass[old:, :old] = mass[:old, old:].T
        self.sources = np.vstack([self.sources, block.T @ self._system.sources])

    def solve(self, coefficients: ComplexArray, size: int | None = None) -> ComplexArray:
        """The weights of the first `size` vectors, as [frequency, vector, row]."""
        masses, sources = self._masses[:, :size, :size], self.sources[:size]
        shifts = coefficients - self._centre
        if len(masses) == 1:
            rates, modes = np.linalg.eigh(masses[0])
            return np.asarray(modes @ ((modes.T @ sources) / (1 + shifts * rates)[:, :, None]))
        unit = np.eye(len(sources))
        return np.array([np.linalg.solve(unit + np.tensordot(shift, masses, 1), sources) for shift in shifts])

    def residual(self, coefficients: ComplexArray, weights: ComplexArray) -> Array:
        """What the model's answer leaves of the sources, or real vectors with the same span."""
        pieces = np.split(
            np.ascontiguousarray(weights).view(float), np.cumsum([b.shape[1] for b in self._blocks])[:-1]
        )
        potentials = np.asarray(sum(block @ piece for block, piece in zip(self._blocks, pieces, strict=True)))
        residual = self._system.sources - self._system.apply(coefficients, potentials.view(complex))
        if self._system.term_count > 1:
            return residual
        # In a Krylov space the real and imaginary parts span the same few directions.
        parts = np.ascontiguousarray(residual).view(float)
        parts = parts / np.maximum(np.linalg.norm(residual, axis=0), 1e-300).repeat(2)
        return np.asarray(parts @ np.linalg.eigh(parts.T @ parts)[1][:, residual.shape[1] :])
