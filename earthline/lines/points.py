"""Where a field is asked for."""

from __future__ import annotations

import numpy as np

from ..arrays import Mask, RealArray
from ..case import Case
from ..errors import InputError
from ..model.conductor import Conductor, Round
from .arguments import MOST_POINTS, Positions, positions

# Exposure limits are checked at this height (IEC 62110).
_USUAL_HEIGHT = 1.0
_PROFILE_POINTS = 101


def place(case: Case, x: Positions | None, y: Positions | None, height: Positions | None) -> RealArray:
    """The points as [level, position, axis]."""
    if y is not None and height is not None:
        raise InputError("give y, which is absolute, or height, which follows the terrain, but not both")
    if y is None and case.ground is None:
        raise InputError("y: a case with no ground has no height above it; give y")
    across = _across(case) if x is None else positions(x, "x")
    if y is not None:
        levels, floor = positions(y, "y"), np.zeros_like(across)
    else:
        levels = positions(_USUAL_HEIGHT if height is None else height, "height")
        floor = case.ground.level(across) if case.ground else np.zeros_like(across)
    if len(levels) * len(across) > MOST_POINTS:
        raise InputError(f"the grid has {len(levels) * len(across):,} points; the most is {MOST_POINTS:,}")
    return np.stack(np.broadcast_arrays(across, levels[:, None] + floor), axis=-1)


def in_metal(conductor: Conductor, points: RealArray) -> Mask:
    """Which of `points[point, axis]` lie in the conductor's metal. Its rim counts as outside."""
    if isinstance(conductor.shape, Round):
        distance = np.hypot(points[:, 0] - conductor.x, points[:, 1] - conductor.y)
        slack = 1e-9 * conductor.shape.radius
        bore = conductor.shape.inner_radius + slack if conductor.shape.inner_radius else -1.0
        return np.asarray((distance < conductor.shape.radius - slack) & (distance > bore))
    import shapely

    from ..model.geometry import outline

    return np.asarray(shapely.contains_xy(outline(conductor), points[:, 0], points[:, 1]))


def _across(case: Case) -> RealArray:
    """A profile that reaches past the outer conductors by three times the line's height."""
    x, y = np.array([(conductor.x, conductor.y) for conductor in case.conductors]).T
    rise = np.abs(y - case.ground.level(x)).max() if case.ground else np.ptp(y)
    reach = np.ptp(x) / 2 + 3 * max(rise, np.ptp(x) / 2, *(c.reach for c in case.conductors))
    step = 10.0 ** np.floor(np.log10(reach))
    half = np.round(2 * reach / step) * step / 2
    return np.asarray(
        np.round((x.min() + x.max()) / 2 / step) * step + np.linspace(-half, half, _PROFILE_POINTS)
    )
