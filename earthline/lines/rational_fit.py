"""Analytic continuation of Z and Y to complex s, by a rational fit to their values on the frequency axis.

The fit is the Foster form a + bs + Σ c·s/(s + p), by linear least squares with fixed real poles.
"""

from __future__ import annotations

import numpy as np

from ..arrays import ComplexArray, RealArray
from ..errors import UnsupportedError
from ..result import Result

_POLES_PER_DECADE = 3
_LARGEST_MISFIT = 1e-3


def continued(result: Result, s: ComplexArray) -> tuple[ComplexArray, ComplexArray, tuple[str, ...]]:
    """Z and Y at each s, and any warnings.

    Values that do not vary with frequency are kept as they are. Others are fitted by a Foster network,
    a + bs + Σ c_k·s/(s + p_k): diffusion into metal and soil has only such real poles.
    """
    given = 2j * np.pi * result.frequency
    omega = given.imag[:, None, None]
    matrices, notes = [], []
    for label, values, loss, storage in (
        ("Z", result.Z, result.R, result.L),
        ("Y", result.Y, result.G, result.C),
    ):
        steady = loss[0] + 1j * omega * storage[0]
        if _misfit(steady, values) < 1e-9:
            matrices.append(loss[0] + s[:, None, None] * storage[0])
            continue
        poles = _poles(given.imag)
        terms = _fit(_basis(given, poles), values)
        misfit = _misfit(np.tensordot(_basis(given, poles), terms, 1), values)
        if misfit > _LARGEST_MISFIT:
            raise UnsupportedError(
                f"no causal network follows this {label} within {misfit:.1e}, so it has no transient; "
                "give at least five frequencies a decade, or the case itself"
            )
        matrices.append(np.tensordot(_basis(s, poles), terms, 1))
        low, high = np.abs(s[[0, -1]]) / (2 * np.pi)
        if low < result.frequency.min() or high > 2 * result.frequency.max():
            notes.append(f"{label} is extrapolated: the transient spans {low:.3g} Hz to {high:.3g} Hz")
    if len(result.frequency) == 1:
        notes.append(f"R, L, G and C are held at their values at {result.frequency[0]:g} Hz")
    return matrices[0], matrices[1], (*result.warnings, *notes)


def _poles(omega: RealArray) -> RealArray:
    """Spread evenly over the band and a little beyond; too few to follow the data by chance."""
    low, high = omega.min() / 3, omega.max() * 3
    count = min(round(_POLES_PER_DECADE * np.log10(high / low)) + 1, len(np.unique(omega)))
    return np.geomspace(low, high, count)


def _basis(s: ComplexArray, poles: RealArray) -> ComplexArray:
    return np.column_stack([np.ones_like(s), s, s[:, None] / (s[:, None] + poles)])


def _fit(basis: ComplexArray, values: ComplexArray) -> RealArray:
    """The real terms, as [term, row, column], of the least relative squares."""
    weight = 1 / np.linalg.norm(values, axis=(1, 2))[:, None]
    rows, targets = basis * weight, values.reshape(len(values), -1) * weight
    scale = np.linalg.norm(rows, axis=0)
    terms = np.linalg.lstsq(
        np.vstack([rows.real, rows.imag]) / scale, np.vstack([targets.real, targets.imag])
    )[0]
    return np.asarray((terms / scale[:, None]).reshape(-1, *values.shape[1:]))


def _misfit(fitted: ComplexArray, values: ComplexArray) -> float:
    change, size = (np.linalg.norm(matrices, axis=(1, 2)) for matrices in (fitted - values, values))
    return float((change / np.maximum(size, np.finfo(float).tiny)).max())
