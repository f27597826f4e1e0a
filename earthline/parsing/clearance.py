"""Distances between polygons, terrain and bodies. Import it late, since it loads shapely."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..errors import InputError
from ..model.conductor import Conductor, Round
from ..model.geometry import EVERYWHERE, Box, box_around, outline
from ..model.ground import Body, Ground
from .boundless_bodies import check_flanks

# Bodies that overlap by less than this, over their size, only touch: a shared bank is typed to few digits.
_TOUCH = 1e-6


@dataclass(frozen=True)
class _Padded:
    """All within `pad` of a point or a polygon. A circle is exact this way."""

    core: BaseGeometry
    pad: float

    @classmethod
    def of(cls, part: Conductor | Body, box: Box = EVERYWHERE) -> _Padded:
        coating = part.coating if isinstance(part, Conductor) else 0.0
        if isinstance(part.shape, Round):
            return cls(shapely.Point(part.x, part.y), part.shape.radius + coating)
        return cls(outline(part, box), coating)

    def gap(self, other: _Padded) -> float:
        return float(self.core.distance(other.core)) - self.pad - other.pad

    def depth_in(self, body: _Padded) -> float:
        """How far this lies within a body's rim; not above zero if any of it is outside."""
        if body.pad:
            offsets = shapely.get_coordinates(self.core) - shapely.get_coordinates(body.core)
            return body.pad - float(np.hypot(*offsets.T).max()) - self.pad
        if not body.core.contains(self.core):
            return -math.inf
        return float(body.core.exterior.distance(self.core)) - self.pad


def conductor_gap(first: Conductor, second: Conductor) -> float:
    """The distance between the outsides of two conductors; not above zero if they meet."""
    return _Padded.of(first).gap(_Padded.of(second))


class Terrain:
    """A ground's surface and bodies. Making one refuses bodies that overlap or hang in the air."""

    def __init__(self, ground: Ground) -> None:
        self._ground = ground
        self._bodies = [_Padded.of(body) for body in ground.bodies]
        left, bottom, right, _ = EVERYWHERE
        skyline = np.array([[left, ground.skyline[0, 1]], *ground.skyline, [right, ground.skyline[-1, 1]]])
        self._surface = self._walls = shapely.LineString(skyline)
        self._check_bodies()
        check_flanks(ground)
        self._earth: BaseGeometry | None = None
        if hollows := [outline(body) for body in ground.bodies if body.is_air]:
            earth = shapely.Polygon([*skyline, [right, bottom], [left, bottom]]).buffer(0)
            self._earth = earth - shapely.union_all(hollows)
            self._walls = self._earth.boundary

    def clearance(self, conductor: Conductor) -> tuple[float, bool, str]:
        """The gap to the nearest boundary, whether the conductor is within the ground, and that boundary."""
        shape = _Padded.of(conductor)
        wall, obstacle = float(self._walls.distance(shape.core)) - shape.pad, "the ground surface"
        gaps = []
        for number, (body, padded) in enumerate(zip(self._ground.bodies, self._bodies, strict=True), 1):
            boundary, depth = f"the edge of ground.body {number}", shape.depth_in(padded)
            if body.is_air and (body.soil.permittivity or 1) == 1:
                # Its edge is an obstacle only where soil lies beyond.
                if shape.gap(padded) <= max(wall, 0) + _TOUCH * conductor.reach:
                    obstacle = boundary
            elif depth <= 0:
                gaps.append((shape.gap(padded), boundary))
            elif body.bore:
                bore, boundary = _Padded(padded.core, body.bore), f"the wall of ground.body {number}"
                if shape.gap(bore) <= 0 or body.soil.permeability != 1:
                    return shape.depth_in(bore), False, boundary
                return min(depth, shape.gap(bore)), True, boundary
            elif body.soil.permeability != 1:
                return -depth, True, f"the magnetic metal of ground.body {number}"
            else:
                return depth, not body.is_air, boundary
        gap, boundary = min([(wall, obstacle), *gaps])
        if self._earth is None:
            return gap, self._is_below(shape), boundary
        return gap, bool(shapely.contains_xy(self._earth, *shapely.get_coordinates(shape.core)[0])), boundary

    def _is_below(self, shape: _Padded) -> bool:
        """For a shape that does not meet the surface, any one point of it tells."""
        x, y = shapely.get_coordinates(shape.core)[0]
        return bool(y < self._ground.level(np.array([x]))[0])

    def _check_bodies(self) -> None:
        bodies = self._ground.bodies
        if not bodies:
            return
        # Within this box an overlap of infinite bodies has its true width, and a finite area.
        marks = self._ground.landmarks()
        box = box_around(marks, float(np.abs(marks - marks[0]).max()) + 1)
        shapes = [_Padded.of(body, box) for body in bodies]
        sizes = [math.sqrt(outline(body, box).area) for body in bodies]
        touching = []
        for (i, first), (j, second) in itertools.combinations(enumerate(shapes), 2):
            size = min(sizes[i], sizes[j])
            gap = first.gap(second)
            if gap > _TOUCH * size:
                continue
            shared = shapely.Polygon() if first.pad or second.pad else first.core & second.core
            endless = bodies[i].boundless and bodies[j].boundless and shared.area > 1e-9 * shared.length
            if gap < -_TOUCH * size or shared.area > _TOUCH * size**2 or endless:
                raise InputError(
                    f"ground.body {i + 1} and ground.body {j + 1} overlap; bodies may only touch, "
                    "so move one or trim its outline"
                )
            touching.append({i, j})
        earthed = {
            index
            for index, shape in enumerate(shapes)
            if self._is_below(shape)
            or self._surface.distance(shape.core) - shape.pad <= _TOUCH * sizes[index]
        }
        while reached := [pair for pair in touching if len(pair & earthed) == 1]:
            earthed.update(*reached)
        if floating := set(range(len(bodies))) - earthed:
            raise InputError(
                f"ground.body {min(floating) + 1} lies above the surface, but must touch the soil; "
                "y points up, so a depth is negative"
            )
