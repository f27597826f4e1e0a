"""Carson's integral by his series and his asymptote (Carson 1926).

His P and Q are the real and imaginary parts of one function of u = γ(H ± jx), which holds at complex s too:
J is the sum over both signs of (π/2u)·(H1(u) − Y1(u)) − 1/u², with Struve's H1 and Bessel's Y1.
"""

from __future__ import annotations

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy import special

from ...arrays import ComplexArray
from ..parameters import CARSON_SERIES_LIMIT
from .pairs import Pairs

_K = np.arange(48)
_BESSEL = (-1.0) ** _K / (2 * special.gamma(_K + 1) * special.gamma(_K + 2))
_DIGAMMA = _BESSEL * (special.digamma(_K + 1) + special.digamma(_K + 2)) / 2
_STRUVE = (-1.0) ** _K * np.pi / (4 * special.gamma(_K + 1.5) * special.gamma(_K + 2.5))


def carson_series(pairs: Pairs, depth: ComplexArray) -> ComplexArray:
    """J as [frequency, pair]: the series while Carson's a = |γ|D is at most 20, and the asymptote beyond."""
    u = np.array([(pairs.height_sum + sign * pairs.offset) / depth for sign in (1j, -1j)])
    small = np.broadcast_to(np.abs(u[0]) <= CARSON_SERIES_LIMIT, u.shape)
    halves = np.empty_like(u)
    halves[small], halves[~small] = series(u[small]), asymptote(u[~small])
    return np.asarray(halves.sum(axis=0))


def series(u: ComplexArray) -> ComplexArray:
    """One half of J, from its power series."""
    half = u / 2
    square = half**2
    regular = polyval(square, _DIGAMMA) + half * polyval(square, _STRUVE)
    return np.asarray(regular - np.log(half) * polyval(square, _BESSEL))


def asymptote(u: ComplexArray) -> ComplexArray:
    """One half of J, from Carson's expansion for large arguments, to the seventh power."""
    return np.asarray(polyval(1 / u, [0, 1, -1, 1, 0, -3, 0, 45]))
