"""A frequency sweep of the dense system by model-order reduction.

The basis grows by preconditioned residuals, as in Davidson's method, until Z stops changing.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...accuracy import impedance_error
from ...arrays import Array, ComplexArray, IndexArray, RealArray
from ..parameters import MOST_ENRICHMENTS, WAVE_ZONE_DECADES, ZONE_DECADES
from .reduced_basis import ReducedBasis
from .system import System

Measure = Callable[[ComplexArray, ComplexArray], RealArray]
"""How far one stack of Z is from another, for each frequency."""


@dataclass(frozen=True, eq=False)
class Sweep:
    """Z at each s, and the model's own error. `weights[frequency, vector, row]` ends with the moments."""

    impedance: ComplexArray
    model_error: RealArray
    basis: RealArray
    weights: ComplexArray

    def currents(self, index: int) -> ComplexArray:
        """The cells' currents and the discs' moments at one frequency, as [unknown, row]."""
        count = self.basis.shape[1]
        return np.vstack([self.basis @ self.weights[index, :count], self.weights[index, count:]])

    def read(self, probe: Array) -> ComplexArray:
        """A linear measure [value, unknown] of the solution, as [frequency, value, row]."""
        count = len(self.basis)
        return np.asarray(np.hstack([probe[:, :count] @ self.basis, probe[:, count:]]) @ self.weights)


def sweep(system: System, s: ComplexArray, tolerance: float, measure: Measure = impedance_error) -> Sweep:
    """Enrich the basis zone by zone, so that only one factorisation is ever held.

    A zone is factored at a real shift, and the model is judged at the complex s that were asked for.
    """
    model = ReducedBasis(system, s)
    count = len(system.cells)
    error = np.zeros(len(s))
    for zone in _zones(s, WAVE_ZONE_DECADES if system.domain.scaling else ZONE_DECADES) if count else ():
        solve = model.preconditioner(zone)
        model.extend(solve(model.first_loads()))
        for count_watched in (2**k + 1 for k in itertools.count(2)):
            watched = _spread(zone, s, count_watched)
            first, error[zone] = _enrich(model, solve, watched, tolerance, measure, system.domain.dispersive)
            # With constant soil, the poles are real and Z is smooth between the watched frequencies.
            if not system.domain.dispersive or count_watched >= 2 * len(zone) or len(watched) == len(zone):
                break
            if first <= tolerance and count_watched > 5:
                break
        del solve
    impedance, solutions = model.solve(np.arange(len(s)))
    return Sweep(impedance, error, model.basis, solutions[:, : model.size + system.multipoles.size])


def _spread(zone: IndexArray, s: ComplexArray, count: int) -> IndexArray:
    """At most so many of a zone's frequencies, evenly in their logarithm from one end to the other."""
    sizes = np.abs(s[zone])
    inner = np.searchsorted(sizes, np.geomspace(sizes[0], sizes[-1], count)[1:-1])
    return np.asarray(zone[np.unique([0, *np.minimum(inner, len(zone) - 1), len(zone) - 1])])


def _enrich(
    model: ReducedBasis,
    solve: Callable[[RealArray], RealArray],
    watched: IndexArray,
    tolerance: float,
    measure: Measure,
    dispersive: bool,
) -> tuple[float, float]:
    """Add the residuals' corrections until Z stops changing. Returns the first change and the last."""
    impedance, solutions = model.solve(watched)
    chosen, changes = range(len(watched)), []
    for _ in range(MOST_ENRICHMENTS):
        earlier = impedance
        residuals = np.hstack([model.residual(watched[k], solutions[k]) for k in chosen])
        model.extend(solve(model.dominant(residuals)))
        impedance, solutions = model.solve(watched)
        change = measure(earlier, impedance)
        changes.append(float(change.max()))
        if changes[-1] <= tolerance and len(chosen) == len(watched):
            break
        # With constant soil one frequency's residual mostly serves all, but only all can show that it did.
        worst = int(change.argmax())
        chosen = range(len(watched)) if dispersive or changes[-1] <= tolerance else range(worst, worst + 1)
    return changes[0], changes[-1]


def _zones(s: ComplexArray, widest: float) -> list[IndexArray]:
    """Indices of rising |s|, in groups that one factorisation can serve."""
    rising = np.argsort(np.abs(s), kind="stable")
    decades = np.log10(np.abs(s[rising] / s[rising[0]]))
    count = max(math.ceil(decades[-1] / widest), 1)
    zone = np.minimum((decades * count / max(decades[-1], 1e-9)).astype(int), count - 1)
    return [rising[zone == index] for index in np.unique(zone)]
