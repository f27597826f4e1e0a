"""P and ΔP over a band, by full solves or by model-order reduction."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...accuracy import matrix_error
from ...arrays import ComplexArray, IndexArray, RealArray
from ...earth_admittance import PotentialCoefficients
from ...invariants import ROUND_OFF, InvariantError, require, require_symmetric
from ..parameters import DERIVATIVES, FACTOR_BYTES, MEMORY, ROUND_OFF_ULPS
from ..reduced_basis import ReducedBasis
from .system import PotentialSystem

Distance = Callable[[int, PotentialCoefficients, PotentialCoefficients], float]
"""The least tolerance that two answers at one index of s meet, if one is true."""


@dataclass(frozen=True, eq=False)
class PotentialSweep:
    """The coefficients at each s, and their relative error by reduction and round-off."""

    coefficients: PotentialCoefficients
    model_error: RealArray


def sweep_potentials(
    system: PotentialSystem, s: ComplexArray, tolerance: float, distance: Distance
) -> PotentialSweep:
    """Solve at every s."""
    rows = system.sources.shape[1]
    readings, errors = np.empty((len(s), 4 * rows, rows), dtype=complex), np.empty(len(s))
    # A band of few frequencies is solved in full, and so is one whose basis would not fit.
    snapshot = 16 * (1 + DERIVATIVES) * rows * system.size
    most_snapshots = (MEMORY - 3 * FACTOR_BYTES * system.size) / (3 * snapshot)

    def solve_band(band: IndexArray) -> None:
        if len(band) > 4 + rows // 3 and most_snapshots >= 5:
            if 12 > most_snapshots < len(band):
                for half in np.array_split(band, 2):
                    solve_band(half)
                return
            # Round-off in very flat cells can spoil the basis. Full solves face the same checks.
            with contextlib.suppress(InvariantError):
                readings[band], errors[band] = _by_snapshots(
                    system, s[band], tolerance, lambda k, guess, found: distance(band[k], guess, found)
                )
                return
        for index in band:
            coefficients = system.coefficients(s[[index]])[0]
            fields = system.solver(coefficients)(system.sources)
            readings[index], errors[index] = (
                system.probe(fields),
                check_potentials(system, coefficients, fields),
            )

    solve_band(np.argsort(np.abs(s), kind="stable"))
    return PotentialSweep(system.potential_coefficients(s, readings), errors)


def _by_snapshots(
    system: PotentialSystem, s: ComplexArray, tolerance: float, distance: Distance
) -> tuple[ComplexArray, RealArray]:
    coefficients, model = system.coefficients(s), ReducedBasis(system, s)

    def answer(index: int) -> PotentialCoefficients:
        return system.potential_coefficients(s[[index]], model.readings(system.probe, coefficients[[index]]))

    errors = model.bisect(s, tolerance, answer, distance)
    round_off = max(
        check_potentials(system, coefficients[k], model.potentials(coefficients[k])) for k in (0, -1)
    )
    return model.readings(system.probe, coefficients), errors + round_off


def check_potentials(system: PotentialSystem, coefficients: ComplexArray, fields: ComplexArray) -> float:
    """P is symmetric, and is the energy of the fields. Returns the relative error from round-off."""
    matrix, potential = system.matrix(coefficients), fields[: system.sources.shape[1]]
    # Each entry of the matrix errs by its last digits, at random.
    terms = np.linalg.norm(matrix.diagonal()[:, None] * fields**2, axis=0)
    round_off = ROUND_OFF_ULPS * np.finfo(float).eps * float(np.max(terms / np.abs(np.diagonal(potential))))
    allowed = 10 * (ROUND_OFF + round_off)
    require_symmetric(potential, "P", allowed)
    miss = float(matrix_error(fields.T @ (matrix @ fields), potential))
    require(miss, allowed, "the energy of the potentials must be that of P")
    return max(round_off, miss)
