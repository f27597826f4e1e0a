"""A case's parts as shapely shapes. Import it late: a formula's run has no need of shapely."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..arrays import Array, ComplexArray, RealArray
from .conductor import Conductor, Polygon, Round
from .ground import Body

Box = tuple[float, float, float, float]
"""Left, bottom, right, top."""

_CIRCLE_POINTS = 2048
_TOUCHING = 2e-5
"""Jackets this near each other, over their size, touch as far as a mesh can tell."""
EVERYWHERE: Box = (-1e10, -1e10, 1e10, 1e10)
"""Beyond any position that a case can hold."""


def circle(centre: complex, radius: float) -> shapely.Polygon:
    """A polygon of many sides with the circle's area."""
    step = 2 * np.pi / _CIRCLE_POINTS
    rim = centre + radius * np.sqrt(step / np.sin(step)) * np.exp(1j * step * np.arange(_CIRCLE_POINTS))
    return shapely.Polygon(np.column_stack([rim.real, rim.imag]))


def outline(part: Conductor | Body, box: Box = EVERYWHERE) -> shapely.Polygon:
    """The outer rim of a conductor's metal or of a body, with any bore filled. Infinity is at the `box`."""
    if isinstance(part.shape, Round):
        return circle(part.centre, part.shape.radius)
    points = np.array(part.shape.points) + np.array([part.x, part.y])
    return shapely.Polygon(np.where(np.isinf(points), np.clip(points, box[:2], box[2:]), points))


def box_around(points: ComplexArray, margin: float) -> Box:
    """The points' bounding box, widened on each side."""
    x, y = points.real, points.imag
    return float(x.min() - margin), float(y.min() - margin), float(x.max() + margin), float(y.max() + margin)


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


def round_a_pocket(conductors: Sequence[Conductor]) -> list[str]:
    """The buried conductors whose jackets touch so as to shut some soil in, as those of a trefoil do."""
    buried = {
        c.name: jacket(c).buffer(_TOUCHING * c.reach, 1) for c in conductors if c.buried and c.inside is None
    }
    pockets = [
        ring
        for part in shapely.get_parts(shapely.union_all(list(buried.values())))
        for ring in part.interiors
    ]
    return [
        c.name
        for c in conductors
        if c.name in buried and shapely.dwithin(buried[c.name], pockets, _TOUCHING * c.reach).any()
    ]


def moments(shapes: BaseGeometry | Array, centre: complex) -> RealArray:
    """∫ 1, x, y, x², xy and y² dA about `centre`, summed over polygons, by Green's theorem."""
    rings = shapely.get_rings(shapely.orient_polygons(shapely.get_parts(shapes)))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    points, joined = points - (centre.real, centre.imag), ring[1:] == ring[:-1]
    (x, y), (u, v) = points[:-1][joined].T, points[1:][joined].T
    terms = [
        np.full(len(x), 1 / 2),
        (x + u) / 6,
        (y + v) / 6,
        (x * x + x * u + u * u) / 12,
        (2 * x * y + x * v + u * y + 2 * u * v) / 24,
        (y * y + y * v + v * v) / 12,
    ]
    return np.asarray(np.array(terms) @ (x * v - u * y))
