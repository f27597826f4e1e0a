"""Solve the dense system at many frequencies, with the cells' currents drawn from a small, growing basis."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...accuracy import impedance_error
from ...arrays import Array, ComplexArray, IndexArray, RealArray
from .reduced_basis import ReducedBasis
from .system import System

_ZONE_DECADES = 2.05
_MOST_ROUNDS = 120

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
    for zone in _zones(s) if count else ():
        solve = model.preconditioner(zone)
        model.extend(solve(model.first_loads()))
        sizes = np.abs(s[zone])
        inner = np.searchsorted(sizes, np.geomspace(sizes[0], sizes[-1], 5)[1:-1])
        watched = zone[np.unique([0, *np.minimum(inner, len(zone) - 1), len(zone) - 1])]
        impedance, solutions = model.solve(watched)
        worst = len(watched) - 1
        for _ in range(_MOST_ROUNDS):
            earlier_size, earlier = model.size, impedance
            # With constant soil, one frequency's residual serves all.
            chosen = range(len(watched)) if system.domain.dispersive else [worst]
            residuals = np.hstack([model.residual(watched[k], solutions[k]) for k in chosen])
            model.extend(solve(model.dominant(residuals)))
            impedance, solutions = model.solve(watched)
            change = measure(earlier, impedance)
            if change.max() <= tolerance or model.size == earlier_size:
                break
            worst = int(change.argmax())
        error[zone] = change.max()
        del solve
    impedance, solutions = model.solve(np.arange(len(s)))
    return Sweep(impedance, error, model.basis, solutions[:, : model.size + system.multipoles.size])


def _zones(s: ComplexArray) -> list[IndexArray]:
    """Indices of rising |s|, in groups that one factorisation can serve."""
    rising = np.argsort(np.abs(s), kind="stable")
    decades = np.log10(np.abs(s[rising] / s[rising[0]]))
    count = max(math.ceil(decades[-1] / _ZONE_DECADES), 1)
    zone = np.minimum((decades * count / max(decades[-1], 1e-9)).astype(int), count - 1)
    return [rising[zone == index] for index in np.unique(zone)]
