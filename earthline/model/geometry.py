"""A case's parts as shapely shapes. Import it late: a formula's run has no need of shapely."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..arrays import Array, ComplexArray, Mask, RealArray
from .conductor import Conductor, Polygon, Round
from .ground import Body, Ground
from .snapping import as_pairs, as_points, snap

Box = tuple[float, float, float, float]
"""Left, bottom, right, top."""

_CIRCLE_POINTS = 2048
_TOUCHING = 2e-5
"""Jackets this near each other, over their size, touch as far as a mesh can tell."""
RESOLUTION = 1e-9
"""Lines of the ground that come closer than this, over the extent of its features, are made to meet."""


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


def ground_regions(ground: Ground, box: Box) -> list[BaseGeometry]:
    """The part of the box that each of `ground.soils` fills; some may be empty. Neighbours share points.

    The box must hold the bodies and any surface that is not level. No holes are cut for buried conductors.
    """
    return Arrangement(ground, box).regions


class Arrangement:
    """All boundaries of the ground within a box, as one planar graph whose faces each have one material.

    `regions` are those of `ground_regions`, less the `holes`; `holes` are those shapes as the graph has them.
    `moved` is how far, in metres, a boundary was moved to meet another.
    """

    def __init__(self, ground: Ground, box: Box, holes: Sequence[shapely.Polygon] = ()) -> None:
        left, bottom, right, top = box
        skyline = ground.skyline @ np.array([1, 1j]) if ground.flat_level is None else np.empty(0)
        ends = ground.skyline[[0, -1], 1].tolist()
        rims = [as_points(shape.exterior) for shape in (*map(outline, ground.bodies), *holes)]
        levels = np.array(ground.interfaces)
        within = levels[(levels > bottom) & (levels < top)].tolist()
        lines = [
            np.concatenate([[complex(left, ends[0])], skyline, [complex(right, ends[1])]]),
            *(np.array([complex(left, y), complex(right, y)]) for y in within),
            *rims,
        ]
        features = np.concatenate([skyline, *rims])
        extent = max(*map(abs, ends), *np.abs(features - features[:1].real), *map(abs, within[:1]))
        # A circle's own points must stay apart.
        finest = min((np.abs(np.diff(rim)).mean() / 10 for rim in rims), default=np.inf)
        lines, self.moved = snap(lines, [*within, *ends], min(RESOLUTION * extent, finest))

        sides = (sorted({bottom, *(line[end].imag for line in lines[: 1 + len(within)])}) for end in (0, -1))
        frame = np.concatenate([left + 1j * np.array(next(sides)[::-1]), right + 1j * np.array(next(sides))])
        graph = shapely.union_all([shapely.linestrings(as_pairs(line)) for line in (*lines, frame)])
        faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(graph)))
        x, y = shapely.get_coordinates(shapely.point_on_surface(faces)).T

        def encloses(ring: ComplexArray) -> Mask:
            closed = np.append(ring, ring[[0, 0, 0]])
            return np.asarray(shapely.contains_xy(shapely.Polygon(as_pairs(closed)), x, y))

        levels[(levels > bottom) & (levels < top)] = [line[0].imag for line in lines[1 : 1 + len(within)]]
        earth = np.append(lines[0], [complex(right, bottom), complex(left, bottom)])
        owners = np.where(encloses(earth), (y[:, None] < levels).sum(axis=1), -1)
        for index, rim in enumerate(lines[1 + len(within) :], start=len(ground.layers)):
            owners[encloses(rim)] = index
        count = len(ground.soils)
        shapes = [
            shapely.union_all([shapely.Polygon(), *faces[owners == k]]) for k in range(count + len(holes))
        ]
        self.regions: list[BaseGeometry] = shapes[:count]
        self.holes: list[BaseGeometry] = shapes[count:]
