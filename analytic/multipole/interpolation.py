"""Piecewise Chebyshev interpolation of a long sweep.

Z is analytic in s away from the negative real axis, so along a line of constant Re s it is a rapidly
converging Chebyshev series in ln ω. Each stretch is checked by the size of its last terms, and halved if it
fails, until it has so few frequencies that they are solved in full.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from ...arrays import ComplexArray, RealArray
from ..parameters import CHEBYSHEV_NODES, CHEBYSHEV_STRETCH

_NODES = chebpts1(CHEBYSHEV_NODES)
_AT_NODES = chebvander(_NODES, len(_NODES) - 1)
_TO_SERIES = np.linalg.inv(_AT_NODES)
_LAST_TERMS = _AT_NODES[:, -2:] @ _TO_SERIES[-2:]


def chebyshev_sweep(
    solve: Callable[[ComplexArray], tuple[ComplexArray, ComplexArray]],
    s: ComplexArray,
    error: Callable[[ComplexArray, ComplexArray], RealArray],
    tolerance: float,
    longest: float = CHEBYSHEV_STRETCH,
) -> tuple[ComplexArray, ComplexArray]:
    """What `solve(s)` gives, Z and its spread, to within the tolerance as `error` measures it.

    `solve` takes s as [run, frequency], and gives results along one axis. A run is interpolated as a whole.
    """
    if np.ptp(s.real) or s.imag.min() <= 0:
        return solve(s[:, None])
    logs = np.log(s.imag)
    count = math.ceil(np.ptp(logs) / longest - 1e-9)
    if count == 0 or len(s) < 2 * count * len(_NODES):
        return solve(s[:, None])
    width = np.ptp(logs) / count
    stretches = np.minimum((logs - logs.min()) // width, count - 1).astype(np.intp)
    middles = logs.min() + width * (np.arange(count) + 0.5)
    values, spreads = solve(s.real[0] + 1j * np.exp(middles[:, None] + _NODES * width / 2))
    by_stretch = values.reshape(count, len(_NODES), -1)
    tails = (_LAST_TERMS @ by_stretch).reshape(values.shape)
    rough = error(values + tails, values).reshape(count, -1).max(axis=1) > tolerance
    along = 2 * (logs - middles[stretches]) / width
    nearest = np.searchsorted((_NODES[1:] + _NODES[:-1]) / 2, along)
    spread = (spreads + tails)[stretches * len(_NODES) + nearest]
    impedance = np.empty_like(spread)
    weights = chebvander(along, len(_NODES) - 1) @ _TO_SERIES
    for stretch in np.flatnonzero(~rough):
        here = stretches == stretch
        impedance[here] = (weights[here] @ by_stretch[stretch]).reshape(-1, *values.shape[1:])
    for stretch in np.flatnonzero(rough):
        if (here := stretches == stretch).any():
            impedance[here], spread[here] = chebyshev_sweep(solve, s[here], error, tolerance, width / 2)
    return impedance, spread
