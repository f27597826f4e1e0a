"""Bodies that go on for ever: a sea, or one side of a fault. Far away, the ground must be level strata."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from ..model.conductor import Polygon
from ..model.formulation import soil_stretches
from ..model.ground import Body, Ground
from ..model.soil import Air, Soil
from .conductors import simple_polygon


def boundless_body(soil: Soil, points: Sequence[Sequence[float]], where: str) -> Body:
    """The body, some of whose points are infinite."""
    given = np.array(points)
    for number, (start, end) in enumerate(zip(given, np.roll(given, -1, axis=0), strict=True), 1):
        if np.isinf([start, end]).any() and (start != end).all():
            raise InputError(
                f"{where}, points: the side from point {number} ({start[0]:.17g}, {start[1]:.17g}) to point "
                f"{number % len(given) + 1} ({end[0]:.17g}, {end[1]:.17g}) goes on for ever, so it must be "
                "level or upright; give both the same x or the same y, or add a point where the slope ends"
            )
    if isinstance(soil, Air):
        if (given[:, 1] == -np.inf).any():
            raise InputError(f"{where}, points: a body of air cannot go down for ever; give it a floor")
        if (soil.permittivity or 1) != 1:
            raise InputError(f"{where}, points: a body of air with a permittivity must be finite")
    elif (given[:, 1] == np.inf).any():
        raise InputError(
            f"{where}, points: a body replaces air too, so it cannot go up for ever; end it at the surface"
        )
    finite = [axis[np.isfinite(axis)] if np.isfinite(axis).any() else np.zeros(1) for axis in given.T]
    margin = 10 * max(*map(np.ptp, finite), 1)
    low, high = np.array([(axis.min() - margin, axis.max() + margin) for axis in finite]).T
    corners = np.array(simple_polygon(np.clip(given, low, high).tolist(), where, given).points)
    corners = np.where(corners == low, -np.inf, np.where(corners == high, np.inf, corners))
    return Body(soil, Polygon(tuple(map(tuple, corners.tolist()))))


def check_flanks(ground: Ground) -> None:
    """No air lies under soil far to either side."""
    numbers = [str(number) for number, body in enumerate(ground.bodies, 1) if body.boundless]
    if not numbers:
        return
    x = ground.landmarks().real
    for side, beyond in (("left", x.min() - 1), ("right", x.max() + 1)):
        bottoms, tops = np.array(soil_stretches(ground, complex(beyond, ground.top(beyond)))).T
        gaps = bottoms[1:] - np.maximum.accumulate(tops)[:-1]
        if (gaps > 1e-12 * (1 + np.abs(tops).max())).any():
            top = bottoms[1:][gaps.argmax()]
            raise InputError(
                f"ground.body {' or '.join(numbers)}: far to the {side}, it leaves air between y = "
                f"{top - gaps.max():.10g} and {top:.10g} m under a roof that goes on for ever; "
                "make it meet the surface there, or end it"
            )
