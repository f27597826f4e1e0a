"""P and ΔP over a band, by Hermite interpolation in ln s between full solves.

One factorisation gives Taylor's series of the fields: with the matrix Σ A_j τ^j, A_0 x_k = −Σ A_j x_(k−j).
Galerkin's projection would not serve, since the energies of φ and a do not cancel in a small basis.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial
from scipy import sparse
from scipy.special import comb

from ...accuracy import matrix_error
from ...arrays import ComplexArray, IndexArray, RealArray
from ...earth_admittance import PotentialCoefficients
from ...invariants import ROUND_OFF, require, require_symmetric
from ..assembly import factor
from ..parameters import HALVING_SHARE, ROUND_OFF_ULPS, TAYLOR_TERMS
from .system import PotentialSystem, potential_coefficients

Distance = Callable[[IndexArray, PotentialCoefficients, PotentialCoefficients], float]
"""The least tolerance that two answers at these indices of s meet, if the second is true."""

_STENCIL = 0.3 * np.cos(np.linspace(0, np.pi, 2 * TAYLOR_TERMS))


@dataclass(frozen=True, eq=False)
class PotentialSweep:
    """The coefficients at each s, and their relative error by interpolation and round-off."""

    coefficients: PotentialCoefficients
    model_error: RealArray


def sweep_potentials(
    system: PotentialSystem, s: ComplexArray, tolerance: float, distance: Distance
) -> PotentialSweep:
    """Bisect the band, whose s rise in size, until a further full solve changes too little between them."""
    upper = s.real + 1j * np.abs(s.imag)
    rows, logs = system.sources.shape[1], np.log(upper)
    readings, errors = np.empty((len(s), 3 * rows, rows), dtype=complex), np.zeros(len(s))
    # With many conductors, a term of the series costs as much as a full solve.
    few = len(s) <= 3 + rows // 2
    series: dict[int, ComplexArray] = {}
    round_off = np.zeros(len(s))

    def solve(index: int) -> None:
        series[index], round_off[index] = _taylor_series(system, upper[index], 1 if few else TAYLOR_TERMS)
        readings[index], errors[index] = series[index][0], 0

    def interpolate(low: int, high: int) -> None:
        readings[low + 1 : high] = _hermite(logs[low : high + 1], series[low], series[high])

    for index in range(len(s)) if few else (0, len(s) - 1):
        solve(index)
    stretches = [] if few else [(0, len(s) - 1)]
    for low, high in stretches:
        if len(within := np.arange(low + 1, high)):
            middle = int(within[np.abs(logs[within] - (logs[low] + logs[high]) / 2).argmin()])
            interpolate(low, high)
            guess = potential_coefficients(s[within], readings[within])
            solve(middle)
            interpolate(low, middle)
            interpolate(middle, high)
            miss = distance(within, guess, potential_coefficients(s[within], readings[within]))
            halved = np.abs(logs[[low, high]] - logs[middle]).max() < 0.7 * abs(logs[high] - logs[low])
            errors[within[within != middle]] = miss = miss * (
                HALVING_SHARE if halved and system.analytic and not system.enriched else 1
            )
            if not (miss <= tolerance and halved):
                stretches += [(low, middle), (middle, high)]
    return PotentialSweep(potential_coefficients(s, readings), errors + round_off.max())


def _taylor_series(system: PotentialSystem, s: complex, terms: int) -> tuple[ComplexArray, float]:
    """The probe's values as [power of ln s, value, row], and the error that round-off may have left.

    An island's mode changes with s, and leaves only the first term.
    """
    if system.enriched:
        matrix, sources, probe = system.bordered(s)
        solved = factor(matrix)(sources)
        return probe(solved)[None], check_potentials(matrix, solved, sources)
    matrix = system.matrix(s)
    solve, fields = factor(matrix), np.empty((terms, *system.sources.shape), dtype=complex)
    fields[0] = solve(system.sources)
    factors = system.soils.factors(s * np.exp(_STENCIL))
    rates = polynomial.polyfit(_STENCIL, factors.reshape(len(factors), -1), len(factors) - 1).reshape(
        factors.shape
    )
    for power in range(1, terms):
        fields[power] = -solve(system.soil_loads(rates[power:0:-1], fields[:power]))
    del solve
    return np.array([system.probe(field) for field in fields]), check_potentials(
        matrix, fields[0], system.sources
    )


def _hermite(logs: ComplexArray, first: ComplexArray, last: ComplexArray) -> ComplexArray:
    """The values at all but the two ends, of the polynomial that has these Taylor series there."""
    half = (logs[-1] - logs[0]) / 2
    if not half:
        return np.repeat(first[:1], len(logs) - 2, axis=0)
    orders, powers = np.arange(len(first))[:, None], np.arange(2 * len(first))
    conditions = np.vstack([comb(powers, orders) * end ** (powers - orders) for end in (-1.0, 1.0)])
    given = np.concatenate([end * half ** orders[:, :, None] for end in (first, last)])
    places = (logs[1:-1, None] - logs[0]) / half - 1
    return np.tensordot(places**powers @ np.linalg.inv(conditions), given, 1)


def check_potentials(matrix: sparse.csr_array, fields: ComplexArray, sources: ComplexArray) -> float:
    """P is symmetric, and is the energy of the fields. Returns the relative error from round-off."""
    potential = sources.T @ fields
    # Each entry of the matrix errs by its last digits, at random.
    terms = np.linalg.norm(matrix.diagonal()[:, None] * fields**2, axis=0)
    round_off = ROUND_OFF_ULPS * np.finfo(float).eps * float(np.max(terms / np.abs(np.diagonal(potential))))
    allowed = 10 * (ROUND_OFF + round_off)
    require_symmetric(potential, "P", allowed)
    miss = float(matrix_error(fields.T @ (matrix @ fields), potential))
    require(miss, allowed, "the energy of the potentials must be that of P")
    return max(round_off, miss)
