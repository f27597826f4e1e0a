"""The Green's function of −∇² + b² in the plane: K0(br)/2π, or −ln(r/R)/2π where b = 0.

K0 is SciPy's. Up to a size of its argument z it is read from a table of Taylor series in w = ln z, which is
five times as fast. Their terms follow from Bessel's equation, d²K0/dw² = z²·K0.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy.special

from ...arrays import ComplexArray
from ..parameters import TABLE_DEGREE, TABLE_LIMIT, TABLE_STEP

# Beneath this corner K0 is linear in w to round-off, and the first row serves.
_CORNER = complex(-30, -np.pi / 2)
_SHAPE = (int((np.log(TABLE_LIMIT) - _CORNER.real) / TABLE_STEP) + 2, int(np.pi / TABLE_STEP) + 2)


@dataclass(frozen=True)
class Kernel:
    """`radius` is R, which must lie beyond all panels."""

    b: complex
    radius: float

    def __call__(self, squares: ComplexArray, normal: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
        """G and ∂G/∂n at the source, from r² and the product of its normal with the offset from it."""
        logs = np.log(np.abs(squares)) / 2 + 0.5j * np.angle(squares)
        value, slope = bessel_k(logs + np.log(self.b)) if self.b else (np.log(self.radius) - logs, 1)
        return value / (2 * np.pi), slope / (2 * np.pi) * normal / squares


def bessel_k(w: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
    """K0(z) and z·K1(z) at z = exp(w), in the right half-plane."""
    place = (w - _CORNER) / TABLE_STEP
    row, column = (
        np.clip(np.rint(place.real), 0, _SHAPE[0] - 1),
        np.clip(np.rint(place.imag), 0, _SHAPE[1] - 1),
    )
    index, step = (row * _SHAPE[1] + column).astype(np.intp), w - (_CORNER + TABLE_STEP * (row + 1j * column))
    highest, *terms = _table()[::-1]
    value, slope = highest.take(index), np.zeros_like(w)
    for term in terms:
        slope *= step
        slope -= value
        value *= step
        value += term.take(index)
    large = w.real > np.log(TABLE_LIMIT)
    z = np.exp(w[large])
    value[large], slope[large] = scipy.special.kv(0, z), z * scipy.special.kv(1, z)
    return value, slope


@cache
def _table() -> ComplexArray:
    """[power, point of the lattice]."""
    rows, columns = np.indices(_SHAPE).reshape(2, -1)
    z = np.exp(_CORNER + TABLE_STEP * (rows + 1j * columns))
    terms = [scipy.special.kv(0, z), -z * scipy.special.kv(1, z)]
    for n in range(TABLE_DEGREE - 1):
        product = sum(2**k / scipy.special.factorial(k) * terms[n - k] for k in range(n + 1))
        terms.append(z**2 * product / ((n + 1) * (n + 2)))
    return np.array(terms)
