"""How many multipoles each conductor needs."""

from __future__ import annotations

import bisect

import numpy as np

from ...arrays import IndexArray, RealArray
from ..geometry import Layout
from .boundaries import Faces

# A dense system of this size takes a few seconds and about 1 GB to build and solve.
MOST_MODES = 3000
# Up to this order the geometric bound is cheaper to meet than to test.
_TRUSTED_ORDER = 8


def sufficient_orders(layout: Layout, outsides: RealArray, tolerance: RealArray | float) -> IndexArray:
    """Orders at which the series has converged even for perfect conductors of these outer radii.

    Between two circles, each order gains the factor exp(−2η), where η is the circle's bipolar coordinate.
    """
    distances = np.abs(layout.centres[:, None] - layout.centres)
    holds = distances + layout.radii < layout.radii[:, None]
    own = np.where(holds, layout.bores[:, None], outsides[:, None])
    with np.errstate(divide="ignore", invalid="ignore"):
        cosh = np.abs(distances**2 + own**2 - own.T**2) / (2 * own * distances)
    np.fill_diagonal(cosh, np.abs(layout.centres.imag) / outsides if layout.layers else np.inf)
    rates = np.arccosh(np.maximum(np.nan_to_num(cosh.min(axis=1), nan=1.0, posinf=np.inf), 1 + 1e-12))
    return np.asarray(np.floor(-np.log(tolerance) / (2 * rates)), dtype=np.intp)


def order_steps(faces: Faces, sufficient: IndexArray) -> list[IndexArray]:
    """Orders to try, each twice the last, ending at the sufficient ones or at the most that fit in memory."""

    def size(cap: int) -> int:
        return faces.mode_count(np.minimum(sufficient, cap))

    needed = int(sufficient.max())
    top = min(needed, max(bisect.bisect(range(needed + 1), MOST_MODES, key=size) - 1, 1))
    caps = [top]
    while caps[0] > _TRUSTED_ORDER or (len(caps) == 1 and top < needed):
        caps.insert(0, caps[0] // 2)
    return [np.minimum(sufficient, cap) for cap in caps]
