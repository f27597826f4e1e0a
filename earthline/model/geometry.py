"""A case's parts as shapely shapes. Import it late: a formula's run has no need of shapely."""

from __future__ import annotations

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from .conductor import Conductor, Polygon, Round
from .ground import Body, Ground

Box = tuple[float, float, float, float]
"""Left, bottom, right, top."""

_CIRCLE_POINTS = 2048
# Ground shapes that come closer than this, over a body's size, are taken to touch.
_SNAP = 1e-6


def circle(centre: complex, radius: float) -> shapely.Polygon:
    """A polygon of many sides with the circle's area."""
    step = 2 * np.pi / _CIRCLE_POINTS
    rim = centre + radius * np.sqrt(step / np.sin(step)) * np.exp(1j * step * np.arange(_CIRCLE_POINTS))
    return shapely.Polygon(np.column_stack([rim.real, rim.imag]))


def outline(part: Conductor | Body) -> shapely.Polygon:
    """The outer rim of a conductor's metal or of a body, with any bore filled."""
    if isinstance(part.shape, Round):
        return circle(part.centre, part.shape.radius)
    return shapely.Polygon(np.array(part.shape.points) + np.array([part.x, part.y]))


def metal(conductor: Conductor) -> shapely.Polygon:
    """The metal alone."""
    rim = outline(conductor)
    if isinstance(conductor.shape, Round) and conductor.shape.inner_radius:
        return shapely.Polygon(
            rim.exterior, [circle(conductor.centre, conductor.shape.inner_radius).exterior]
        )
    return rim


def jacket(conductor: Conductor) -> shapely.Polygon:
    """Everything within the outside of the insulation. A polygon's coating has rounded corners."""
    if not isinstance(conductor.shape, Polygon):
        return circle(conductor.centre, conductor.reach)
    rim = outline(conductor)
    return rim.buffer(conductor.coating, quad_segs=256) if conductor.coating else rim


def ground_regions(ground: Ground, box: Box) -> list[BaseGeometry]:
    """The part of the box that each of `ground.soils` fills; some may be empty. Neighbours share points.

    The box must hold the bodies and any surface that is not level. No holes are cut for buried conductors.
    """
    left, bottom, right, _ = box
    skyline = ground.skyline if ground.flat_level is None else np.array([[left, ground.flat_level]])
    ends = [(right, skyline[-1, 1]), (right, bottom), (left, bottom), (left, skyline[0, 1])]
    earth = shapely.Polygon(np.concatenate([skyline, ends]))
    lines = [earth.exterior, *(shapely.LineString([(left, y), (right, y)]) for y in ground.interfaces)]
    for body in ground.bodies:
        rim = outline(body).exterior
        # A river's bank given on a slope misses it by round-off, which would leave a sliver.
        tolerance = _SNAP * np.sqrt(outline(body).area)
        for line in lines:
            rim = shapely.snap(rim, line, tolerance)
        lines = [*(shapely.snap(line, rim, tolerance) for line in lines), rim]
    # One arrangement of all lines, since boolean operations in turn would round each crossing differently.
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(shapely.union_all(lines))))
    x, y = shapely.get_coordinates(shapely.point_on_surface(faces)).T
    layers = (y[:, None] < np.array(ground.interfaces)).sum(axis=1)
    owners = np.where(shapely.contains_xy(shapely.Polygon(lines[0]), x, y), layers, -1)
    for index in range(len(ground.layers), len(ground.soils)):
        owners[shapely.contains_xy(shapely.Polygon(lines[index]), x, y)] = index
    return [shapely.union_all([shapely.Polygon(), *faces[owners == k]]) for k in range(len(ground.soils))]
