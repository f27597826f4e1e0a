"""The lines between the media of a cross-section. Points are x + jy.

The media are numbered: each of the ground's soils, the open air, a coating for each outermost conductor, and
then each cavity. Such a conductor's metal, with all that it holds, has the number −1 − its index.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ...arrays import ComplexArray, IndexArray, Mask, RealArray
from ...case import Case
from ...constants import EPS0, MU0
from ...model import geometry
from ...model.arrangement import Arrangement
from ...model.conductor import Conductor, Round
from ...model.formulation import voltage_paths
from ...model.snapping import as_pairs, as_points
from ...model.soil import Air
from ..mesh.borders import borders
from ..parameters import BOX_MARGIN, THINNING


@dataclass(frozen=True, eq=False)
class Interface:
    """A polyline between two media. One that is `scaled` runs level or down from the box for ever."""

    points: ComplexArray
    left: int
    right: int
    scaled: bool = False

    @cached_property
    def along(self) -> RealArray:
        return np.append(0, np.cumsum(np.abs(np.diff(self.points))))

    @property
    def upright(self) -> bool:
        return bool(self.points[0].real == self.points[1].real)

    def at(self, along: RealArray) -> ComplexArray:
        if self.scaled:
            way = -1j if self.upright else np.sign(self.points[1].real - self.points[0].real)
            return np.asarray(self.points[0] + along * way)
        return np.asarray(np.interp(along, self.along, self.points))

    def piece(self, start: float, end: float) -> ComplexArray:
        """The points from one arc length to another."""
        inner = self.points[:0] if self.scaled else self.points[(self.along > start) & (self.along < end)]
        first, last = self.at(np.array([start, end]))
        points = np.concatenate([[first], inner, [last]])
        return np.asarray(points[np.append(True, np.diff(points) != 0)])


@dataclass(frozen=True, eq=False)
class Media:
    """At one s, g = s/c, and for each medium ε (n² in soil), b, and the coupling g(n² − 1) of φ and a."""

    g: complex
    permittivity: ComplexArray
    b: ComplexArray
    coupling: ComplexArray


class Section:
    """The `interfaces`: first the `earthy` ones, which bound soil or a buried jacket, and metal's last.

    `outer` are the conductors that no tube holds, and `holders[row]` indexes the one that holds each row.
    """

    def __init__(self, case: Case) -> None:
        assert case.ground is not None
        self.ground, self.formulation = case.ground, case.formulation
        self.outer = [conductor for conductor in case.conductors if conductor.inside is None]
        self.holders = np.array([self.outer.index(_outermost(case, row)) for row in case.rows])
        self.paths = voltage_paths(self.outer, self.ground)
        self.air = len(self.ground.soils)
        rims = [_rim(conductor) for conductor in self.outer]
        finite = (body for body in self.ground.bodies if not body.boundless)
        self.features = np.array([*rims, *map(geometry.outline, finite)])
        box = self._box()
        self.size = max(box[2] - box[0], box[3] - box[1])
        self.width = box[2] - box[0]

        buried = [index for index, conductor in enumerate(self.outer) if conductor.buried]
        arrangement = Arrangement(self.ground, box, [rims[index] for index in buried])
        self.moved, self.floor = arrangement.moved, box[1]
        self.shapes = dict(enumerate(arrangement.regions))
        self.shapes |= {self.air + 1 + k: hole for k, hole in zip(buried, arrangement.holes, strict=True)}
        self._cavities = len(arrangement.air) - 1
        self.shapes |= dict(enumerate(arrangement.air[1:], start=self.air + 1 + len(self.outer)))
        self.insulators = np.array(
            [isinstance(soil, Air) for soil in self.ground.soils]
            + [True] * (1 + len(self.outer) + self._cavities)
        )
        self.hosts = self._hosts(arrangement.spaces)
        """For each medium the one that stands for it in a, which does not see where two insulators meet."""
        lines = self._between_shapes(box)
        self.interfaces = [line for line in lines if self.hosts[line.left] != self.hosts[line.right]]
        self.earthy = len(self.interfaces)
        self.interfaces += [line for line in lines if self.hosts[line.left] == self.hosts[line.right]]
        around = [self.medium_at(as_points(rim)[0]) for rim in rims]
        self.interfaces += [
            Interface(_anticlockwise(rims[index]), self.air + 1 + index, around[index])
            for index, conductor in enumerate(self.outer)
            if conductor.coating and not conductor.buried
        ]
        for index, conductor in enumerate(self.outer):
            beyond = self.air + 1 + index if conductor.coating else around[index]
            self.interfaces.append(Interface(_anticlockwise(geometry.outline(conductor)), -1 - index, beyond))

    @property
    def bottomless(self) -> bool:
        """Whether any interface goes down for ever."""
        return any(line.scaled and line.upright for line in self.interfaces)

    def medium_at(self, point: complex) -> int:
        """Leaving aside the conductors that are not buried. On an edge, either side's."""
        found = (
            k for k, shape in self.shapes.items() if shapely.intersects_xy(shape, point.real, point.imag)
        )
        return next(found, self.air)

    @cached_property
    def aloft(self) -> Mask:
        """The paths whose foot is in the air: on a fin so thin that its two sides were made to meet."""
        feet = shapely.points([(path.x, path.surface) for path in self.paths])
        distances = shapely.distance(feet[:, None], np.array(list(self.shapes.values())))
        return np.asarray(np.nanmin(distances, axis=1) > THINNING * self.size)

    def media(self, s: complex) -> Media:
        g = s * np.sqrt(MU0 * EPS0)
        soils = [complex(soil.complex_permittivity(np.array(s))) for soil in self.ground.soils]
        coatings = [c.insulation.permittivity if c.insulation else 1 for c in self.outer]
        permittivity = np.array([*soils, 1, *coatings, *[1] * self._cavities])
        coupling = np.where(self.insulators, 0, g * (permittivity - 1))
        return Media(g, permittivity, np.sqrt(g * coupling), coupling)

    def _hosts(self, spaces: list[shapely.Polygon]) -> IndexArray:
        hosts = np.arange(len(self.insulators))
        coatings = range(self.air + 1, self.air + 1 + len(self.outer))
        points = {
            medium: shape.representative_point()
            for medium, shape in self.shapes.items()
            if self.insulators[medium] and medium not in coatings and not shape.is_empty
        }
        for space in spaces:
            within = [medium for medium, point in points.items() if space.contains(point)]
            hosts[within] = self.air if space is spaces[0] else max(within)
        return hosts

    def _box(self) -> geometry.Box:
        """Round every feature, and wide enough that a field changes little over its margin."""
        marks = self.ground.landmarks()
        left, bottom, right, top = shapely.total_bounds([*self.features, *shapely.points(as_pairs(marks))])
        y = self.ground.skyline[:, 1]
        height = max(abs(path.y - path.surface) for path in self.paths)
        margin = max(BOX_MARGIN * (right - left), height)
        bottom, top = min(bottom, y.min(), *self.ground.interfaces), max(top, y.max())
        return left - margin, bottom - margin, right + margin, top + margin

    def _between_shapes(self, box: geometry.Box) -> list[Interface]:
        """From junction to junction, and on from where one meets the box."""
        interfaces = []
        for points, left, right in borders(self.shapes, self.air, box):
            interfaces.append(Interface(points, left, right))
            for end, sides in ((points[0], (right, left)), (points[-1], (left, right))):
                if (
                    outwards := (end.real == box[2]) * 1
                    - (end.real == box[0]) * 1
                    - 1j * (end.imag == box[1])
                ):
                    interfaces.append(Interface(np.array([end, end + outwards]), *sides, scaled=True))
        return interfaces


def _outermost(case: Case, conductor: Conductor) -> Conductor:
    return conductor if conductor.inside is None else _outermost(case, case.conductor(conductor.inside))


def _rim(conductor: Conductor) -> shapely.Polygon:
    """The outside of a conductor. A coating in air may touch something, and is thinned so as not to cross."""
    if conductor.buried or not conductor.coating:
        return geometry.jacket(conductor)
    if isinstance(conductor.shape, Round):
        thinning = min(THINNING * conductor.reach, conductor.coating / 2)
        return geometry.circle(conductor.centre, conductor.reach - thinning)
    return geometry.outline(conductor).buffer(conductor.coating * (1 - THINNING), quad_segs=256)


def _anticlockwise(shape: shapely.Polygon) -> ComplexArray:
    return as_points(shapely.orient_polygons(shape).exterior)
