"""The lines between the media of a cross-section. Points are x + jy.

The media are numbered: each of the ground's soils, the air, then a coating for each outermost conductor.
Such a conductor's metal, with all that it holds, has the number −1 − its index.
"""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ...arrays import ComplexArray, Mask, RealArray
from ...case import Case
from ...constants import EPS0, MU0
from ...model import geometry
from ...model.conductor import Conductor, Round
from ...model.formulation import voltage_paths
from ...model.snapping import as_pairs, as_points
from ..parameters import BOX_MARGIN, THINNING


@dataclass(frozen=True, eq=False)
class Interface:
    """A polyline between two media. One that is `scaled` runs level from the box to complex infinity."""

    points: ComplexArray
    left: int
    right: int
    scaled: bool = False

    @cached_property
    def along(self) -> RealArray:
        return np.append(0, np.cumsum(np.abs(np.diff(self.points))))

    def at(self, along: RealArray) -> ComplexArray:
        if self.scaled:
            return np.asarray(self.points[0] + along * np.sign(self.points[1].real - self.points[0].real))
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
        self.features = np.array([*rims, *map(geometry.outline, self.ground.bodies)])
        box = self._box()
        self.size = max(box[2] - box[0], box[3] - box[1])
        self.width = box[2] - box[0]

        buried = [index for index, conductor in enumerate(self.outer) if conductor.buried]
        arrangement = geometry.Arrangement(self.ground, box, [rims[index] for index in buried])
        self.moved = arrangement.moved
        self.shapes = dict(enumerate(arrangement.regions))
        self.shapes |= {self.air + 1 + k: hole for k, hole in zip(buried, arrangement.holes, strict=True)}
        self.interfaces = self._between_shapes(box)
        self.earthy = len(self.interfaces)
        self.interfaces += [
            Interface(_anticlockwise(rims[index]), self.air + 1 + index, self.air)
            for index, conductor in enumerate(self.outer)
            if conductor.coating and not conductor.buried
        ]
        for index, conductor in enumerate(self.outer):
            around = self.air + 1 + index if conductor.coating else self.air
            self.interfaces.append(Interface(_anticlockwise(geometry.outline(conductor)), -1 - index, around))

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
        coupling = g * np.append(np.array(soils) - 1, np.zeros(1 + len(coatings)))
        return Media(g, np.array([*soils, 1, *coatings]), np.sqrt(g * coupling), coupling)

    def _box(self) -> geometry.Box:
        """Round every feature, and wide enough that a field changes little over its margin."""
        left, bottom, right, top = shapely.total_bounds(self.features)
        x, y = self.ground.skyline.T
        if self.ground.flat_level is None:
            left, right = min(left, x[0]), max(right, x[-1])
        height = max(abs(path.y - path.surface) for path in self.paths)
        margin = max(BOX_MARGIN * (right - left), height)
        bottom, top = min(bottom, y.min(), *self.ground.interfaces), max(top, y.max())
        return left - margin, bottom - margin, right + margin, top + margin

    def _between_shapes(self, box: geometry.Box) -> list[Interface]:
        """From junction to junction, and on from where one meets the box."""
        owners: dict[tuple[complex, complex], int] = {}
        for medium, shape in self.shapes.items():
            for ring in shapely.get_rings(shapely.orient_polygons(shapely.get_parts(shape))):
                points = as_points(ring).tolist()
                owners |= dict.fromkeys(itertools.pairwise(points), medium)
        edges = np.array([e for e, medium in owners.items() if medium < owners.get(e[::-1], medium + 1)])
        framing = (
            (edges.real == box[0]).all(1) | (edges.real == box[2]).all(1) | (edges.imag == box[1]).all(1)
        )
        merged = shapely.line_merge(shapely.multilinestrings(shapely.linestrings(as_pairs(edges[~framing]))))
        interfaces = []
        for points in map(as_points, shapely.get_parts(merged)):
            edge = (complex(points[0]), complex(points[1]))
            left, right = owners.get(edge, self.air), owners.get(edge[::-1], self.air)
            interfaces.append(Interface(points, left, right))
            for end, sides in ((points[0], (right, left)), (points[-1], (left, right))):
                if end.real in (box[0], box[2]):
                    outwards = 1 if end.real == box[2] else -1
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
