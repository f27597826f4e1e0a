"""The ground within a box as a planar graph. Import it late: a formula's run has no need of shapely."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..arrays import Array, ComplexArray, IndexArray, Mask, RealArray
from .geometry import Box, circle, outline
from .ground import Ground
from .snapping import as_pairs, as_points, snap

RESOLUTION = 1e-9
"""Lines of the ground that come closer than this, over the extent of its features, are made to meet."""
_AIR = -1


class Arrangement:
    """All boundaries of the ground within a box, as one planar graph whose faces each have one material.

    The box must hold the ground's `landmarks` with room to spare. `regions` has the part that each of
    `ground.soils` fills, less the `holes`. Some may be empty, as a body of plain air always is, and
    neighbours share points. `holes` are those shapes as the graph has them. `moved` is how far, in metres, a
    boundary was moved to meet another. A `floor` is one more level line, which parts no materials.
    """

    def __init__(
        self, ground: Ground, box: Box, holes: Sequence[shapely.Polygon] = (), floor: float | None = None
    ) -> None:
        self._ground, self._box = ground, box
        left, bottom, right, top = box
        levels = [ground.skyline, *ground.boundaries, *([] if floor is None else [np.array([[0, floor]])])]
        across = [_across(line, box) for line in levels]
        seen = [k for k, line in enumerate(across) if not k or bottom < line.imag.min() < top]
        edges = ground.section.edges if ground.section else ()
        bores = [circle(body.centre, body.bore) for body in ground.bodies if body.bore]
        shapes = (*(outline(body, box) for body in ground.bodies), *bores, *holes)
        rims = [as_points(shape.exterior) for shape in shapes]
        lines = [*(across[k] for k in seen), *rims, *(x + 1j * np.array([bottom, top]) for x in edges)]

        # Whatever runs on to the frame must stay level or upright.
        points = np.concatenate(lines)
        sideways, upright = np.isin(points.real, [left, right]), np.isin(points.imag, [bottom, top])
        ends = ground.skyline[[0, -1], 1].tolist()
        within = [float(across[k][0].imag) for k in seen[1:]]
        kept = [*within, *ends, *points.imag[sideways & ~upright].tolist()]
        features = points[~sideways & ~upright]
        extent = max(*map(abs, ends), *np.abs(features - features[:1].real), *map(abs, within[:1]))
        # A circle's own points must stay apart.
        finest = min((np.abs(np.diff(rim)).mean() / 10 for rim in rims), default=np.inf)
        tolerance = min(RESOLUTION * extent, finest)
        lines, self.moved = snap(lines, kept, tolerance, points.real[upright & ~sideways].tolist())

        strings = [shapely.linestrings(as_pairs(line)) for line in lines if len(line) > 1]
        graph = shapely.union_all([*strings, _frame(np.concatenate(lines), box)])
        self._faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(graph)))
        self._x, self._y = shapely.get_coordinates(shapely.point_on_surface(self._faces)).T
        for k, line in zip(seen, lines, strict=False):
            across[k] = line
        self._deep = self._beneath(across.pop()) if floor is not None else np.zeros(len(self._faces), bool)
        self._owners = self._materials(across, lines[len(seen) :][: len(rims)], len(bores))
        count = len(ground.soils)
        self.regions: list[BaseGeometry] = [self._union(self._owners == k) for k in range(count)]
        self.holes: list[BaseGeometry] = [self._union(self._owners == count + k) for k in range(len(holes))]

    def parted(self, index: int) -> tuple[BaseGeometry, BaseGeometry]:
        """A region above the floor, and beneath it."""
        own = self._owners == index
        return self._union(own & ~self._deep), self._union(own & self._deep)

    @cached_property
    def air(self) -> list[shapely.Polygon]:
        """The connected pieces of plain air: the open one first, then any that are shut in."""
        return self._open_first(self._owners == _AIR)

    @cached_property
    def spaces(self) -> list[shapely.Polygon]:
        """As `air`, with the bodies of air that have a permittivity."""
        count = len(self._ground.layers)
        bodies = [count + k for k, body in enumerate(self._ground.bodies) if body.is_air]
        return self._open_first(np.isin(self._owners, [_AIR, *bodies]))

    def _open_first(self, chosen: Mask) -> list[shapely.Polygon]:
        return sorted(shapely.get_parts(self._union(chosen)), key=lambda part: part.bounds[3] < self._box[3])

    def _materials(self, across: list[ComplexArray], rims: list[ComplexArray], bores: int) -> IndexArray:
        """Each face's index in `ground.soils`, which goes on through the holes."""
        ground = self._ground
        owners, beneath = np.full(len(self._faces), _AIR), np.ones(len(self._faces), dtype=bool)
        for line in across:
            beneath &= self._beneath(line)
            owners += beneath
        if ground.section:
            cells = ground.section.indices[owners, np.searchsorted(ground.section.edges, self._x)]
            owners = np.where(owners == _AIR, _AIR, len(ground.layers) + len(ground.bodies) + cells)
        bodies = [
            _AIR if body.is_air and (body.soil.permittivity or 1) == 1 else index
            for index, body in enumerate(ground.bodies, start=len(ground.layers))
        ]
        holes = len(ground.soils) + np.arange(len(rims) - len(bodies) - bores)
        for index, rim in zip([*bodies, *[_AIR] * bores, *holes], rims, strict=True):
            owners[self._encloses(rim)] = index
        return owners

    def _beneath(self, line: ComplexArray) -> Mask:
        if not np.ptp(line.imag):
            return np.asarray(self._y < line[0].imag)
        return self._encloses(np.append(line, line[[-1, 0]].real + 1j * self._box[1]))

    def _encloses(self, ring: ComplexArray) -> Mask:
        closed = np.append(ring, ring[[0, 0, 0]])
        return np.asarray(shapely.contains_xy(shapely.Polygon(as_pairs(closed)), self._x, self._y))

    def _union(self, chosen: Mask) -> BaseGeometry:
        return shapely.union_all([shapely.Polygon(), *self._faces[chosen]])


def _across(line: RealArray, box: Box) -> ComplexArray:
    """A surface from one side of the box to the other."""
    inner = line @ np.array([1, 1j]) if np.ptp(line[:, 1]) else np.empty(0)
    return np.concatenate([[complex(box[0], line[0, 1])], inner, [complex(box[2], line[-1, 1])]])


def _frame(points: ComplexArray, box: Box) -> Array:
    """The box's rim, with a point wherever a line ends on it."""
    left, bottom, right, top = box
    corners = np.array([left, right])[:, None] + 1j * np.array([bottom, top])
    points = np.unique(np.append(points, corners))
    sides = [
        points[points.imag == bottom],
        points[points.real == right][1:],
        points[points.imag == top][-2::-1],
        points[points.real == left][-2::-1],
    ]
    return np.asarray(shapely.linestrings(as_pairs(np.concatenate(sides))))[()]
