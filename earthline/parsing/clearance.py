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
from ..model.geometry import outline
from ..model.ground import Body, Ground

# Bodies that overlap by less than this, over their size, only touch: a shared bank is typed to few digits.
_TOUCH = 1e-6
# Beyond any position that a case can hold.
_FAR = 1e10


@dataclass(frozen=True)
class _Padded:
    """All within `pad` of a point or a polygon. A circle is exact this way."""

    core: BaseGeometry
    pad: float

    @classmethod
    def of(cls, part: Conductor | Body) -> _Padded:
        coating = part.coating if isinstance(part, Conductor) else 0.0
        if isinstance(part.shape, Round):
            return cls(shapely.Point(part.x, part.y), part.shape.radius + coating)
        return cls(outline(part), coating)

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
        skyline = ground.skyline
        ends = [[-_FAR, skyline[0, 1]]], [[_FAR, skyline[-1, 1]]]
        self._surface = shapely.LineString(np.concatenate([ends[0], skyline, ends[1]]))
        self._sizes = [math.sqrt(outline(body).area) for body in ground.bodies]
        self._check_bodies()

    def clearance(self, conductor: Conductor) -> tuple[float, bool, str]:
        """The gap to the nearest boundary, whether the conductor is within the ground, and that boundary."""
        shape = _Padded.of(conductor)
        gaps = [(self._surface_gap(shape), "the ground surface")]
        for number, body in enumerate(self._bodies, 1):
            boundary = f"the edge of ground.body {number}"
            if (depth := shape.depth_in(body)) > 0:
                return depth, True, boundary
            gaps.append((shape.gap(body), boundary))
        gap, boundary = min(gaps)
        return gap, self._is_below(shape), boundary

    def _surface_gap(self, shape: _Padded) -> float:
        return float(self._surface.distance(shape.core)) - shape.pad

    def _is_below(self, shape: _Padded) -> bool:
        """For a shape that does not meet the surface, any one point of it tells."""
        x, y = shapely.get_coordinates(shape.core)[0]
        return bool(y < self._ground.level(np.array([x]))[0])

    def _check_bodies(self) -> None:
        touching = []
        for (i, first), (j, second) in itertools.combinations(enumerate(self._bodies), 2):
            size = min(self._sizes[i], self._sizes[j])
            gap = first.gap(second)
            if gap > _TOUCH * size:
                continue
            shared = 0.0 if first.pad or second.pad else first.core.intersection(second.core).area
            if gap < -_TOUCH * size or shared > _TOUCH * size**2:
                raise InputError(
                    f"ground.body {i + 1} and ground.body {j + 1} overlap; bodies may only touch, "
                    "so move one or trim its outline"
                )
            touching.append({i, j})
        earthed = {
            index
            for index, body in enumerate(self._bodies)
            if self._is_below(body) or self._surface_gap(body) <= _TOUCH * self._sizes[index]
        }
        while reached := [pair for pair in touching if len(pair & earthed) == 1]:
            earthed.update(*reached)
        if floating := set(range(len(self._bodies))) - earthed:
            raise InputError(
                f"ground.body {min(floating) + 1} lies above the surface, but must touch the soil; "
                "y points up, so a depth is negative"
            )
