"""The order at which each conductor's multipole series is truncated.

Between two perfectly conducting circles, the error of Z and C falls by exp(−2η) with each order. η is the
circle's bipolar coordinate: cosh η = |d² + a² − b²|/2ad.
"""

from __future__ import annotations

import bisect
from collections.abc import Callable

import numpy as np

from ...arrays import IndexArray, RealArray
from ..geometry import Geometry
from ..parameters import MOST_MULTIPOLES, TRUSTED_ORDER


def sufficient_orders(geometry: Geometry, outsides: RealArray, tolerance: RealArray | float) -> IndexArray:
    """Orders at which the series has converged even for perfect conductors of these outer radii."""
    return np.asarray(
        np.floor(-np.log(tolerance) / (2 * rates(geometry, outsides).min(axis=1))), dtype=np.intp
    )


def rates(geometry: Geometry, outsides: RealArray) -> RealArray:
    """η of each circle beside each other one. The diagonal is that beside the nearest flat interface."""
    distances = np.abs(geometry.centres[:, None] - geometry.centres)
    holds = distances + geometry.radii < geometry.radii[:, None]
    own = np.where(holds, geometry.bores[:, None], outsides[:, None])
    with np.errstate(divide="ignore", invalid="ignore"):
        cosh = np.abs(distances**2 + own**2 - own.T**2) / (2 * own * distances)
    np.fill_diagonal(cosh, geometry.clearances / outsides)
    return np.asarray(np.arccosh(np.maximum(np.nan_to_num(cosh, nan=1.0, posinf=np.inf), 1 + 1e-12)))


def order_steps(count: Callable[[IndexArray], int], sufficient: IndexArray) -> list[IndexArray]:
    """Orders to try, each twice the last, ending at the sufficient ones or at the most that fit in memory.

    `count` gives the unknowns of some orders.
    """

    def size(cap: int) -> int:
        return count(np.minimum(sufficient, cap))

    needed = int(sufficient.max())
    top = min(needed, max(bisect.bisect(range(needed + 1), MOST_MULTIPOLES, key=size) - 1, 1))
    # A series that is cut short needs three terms to estimate its error.
    caps = [top]
    while caps[0] > TRUSTED_ORDER or (len(caps) < 3 and top < needed and caps[0] > 0):
        caps.insert(0, caps[0] // 2)
    return [np.minimum(sufficient, cap) for cap in caps]
