"""A case's parts as shapely shapes. Import it late: a formula's run has no need of shapely."""

from __future__ import annotations

import itertools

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
    """The part of the box that each of `ground.soils` fills; some may be empty.

    The box must hold the bodies and any surface that is not level. No holes are cut for buried conductors.
    """
    left, bottom, right, top = box
    skyline = ground.skyline if ground.flat_level is None else np.array([[left, ground.flat_level]])
    ends = [(right, skyline[-1, 1]), (right, bottom), (left, bottom), (left, skyline[0, 1])]
    earth = shapely.Polygon(np.concatenate([skyline, ends]))
    levels = [top, *(max(y, bottom) for y in ground.interfaces), bottom]
    slabs = [shapely.box(left, low, right, high) for high, low in itertools.pairwise(levels)]
    layers = [_areas(earth & slab) if slab.area else shapely.Polygon() for slab in slabs]
    bodies: list[BaseGeometry] = []
    for body in ground.bodies:
        shape = outline(body)
        if isinstance(body.shape, Polygon):
            # A river's bank given on a slope misses it by round-off, which would leave a sliver.
            tolerance = _SNAP * np.sqrt(shape.area)
            for other in (*layers, *bodies):
                shape = shape if other.is_empty else _snapped(shape, other, tolerance)
            layers = [_snapped(layer, shape, tolerance) for layer in layers]
            bodies = [_snapped(other, shape, tolerance) for other in bodies]
        layers = [_areas(layer - shape) for layer in layers]
        bodies = [*(_areas(other - shape) for other in bodies), shape]
    return [*layers, *bodies]


def _snapped(shape: BaseGeometry, target: BaseGeometry, tolerance: float) -> BaseGeometry:
    snapped = shapely.snap(shape, target, tolerance)
    return snapped if snapped.is_valid else _areas(shapely.make_valid(snapped))


def _areas(shape: BaseGeometry) -> BaseGeometry:
    """The shape less the stray lines and points that a boolean operation leaves."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.MultiPolygon([part for part in parts if part.area > 0])
