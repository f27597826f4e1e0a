"""What lies at the points where a field is asked for."""

from __future__ import annotations

import numpy as np
import shapely

from ..arrays import ComplexArray, Mask
from ..errors import UnsupportedError
from ..model import outlines
from ..model.case import Case


def refuse_points_in_conductors(case: Case, points: ComplexArray) -> None:
    """A disc shows only its moments, which say nothing of the field within it."""
    for conductor in case.conductors:
        within = shapely.contains_xy(
            outlines.jacket(conductor).buffer(-3e-6 * conductor.reach), points.real, points.imag
        )
        if within.any():
            point = points[within][0]
            raise UnsupportedError(
                f"the point ({point.real:g}, {point.imag:g}) lies inside {conductor.name}, "
                "its coating or its bore, where mom gives no field; use fem"
            )


def in_soil(case: Case, points: ComplexArray) -> Mask:
    """Points below the ground's surface or within a body. A point on the surface is in the air."""
    if not case.ground:
        return np.zeros(len(points), dtype=bool)
    nudge = 1e-9 * max(float(np.abs(points).max()), 1)
    levels = np.min([case.ground.level(points.real + step) for step in (-nudge, 0, nudge)], axis=0)
    buried = points.imag + nudge < levels
    for body in case.ground.bodies:
        buried |= shapely.contains_xy(outlines.outline(body), points.real, points.imag + nudge)
    return np.asarray(buried)
