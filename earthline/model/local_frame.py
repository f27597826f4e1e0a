"""A cross-section about an origin among its conductors, where map coordinates cost no digits.

Points that add nothing to an outline (repeated or collinear to round-off) are left out on the way.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np
import shapely

from ..arrays import ComplexArray, RealArray
from ..constants import MU0
from .conductor import Conductor, Polygon
from .geometry import outline
from .ground import Body, Ground, Layer
from .snapping import as_pairs, as_points
from .surface import Profile, Surface, polyline

_Part = TypeVar("_Part", Conductor, Body)
_STRAIGHT = 1e-8
"""A point this near its neighbours' chord, over the outline's thickness or clearance, is left out."""


class LocalFrame:
    """`conductors` and `ground`, measured from `origin`. A polygon's position is its outline's middle.

    `clearance` is the least distance from a conductor's position to the surface.
    """

    def __init__(self, conductors: Sequence[Conductor], ground: Ground | None) -> None:
        centres = np.array([part.centre + bounding_middle(_corners(part)) for part in conductors])
        self.origin = bounding_middle(centres)
        self.conductors = tuple(self._shifted(part) for part in conductors)
        self.ground: Ground | None = None
        self._true_ground = ground
        self.clearance = self._span = float(np.abs(centres - self.origin).max())
        if ground:
            self._reach = float(np.abs(centres - self.origin).max()) + self.conductors[0].reach
            line = self._line(ground.surface)
            places = shapely.multipoints(as_pairs(centres - self.origin))
            # A conductor within a body may lie right on the level of the surface.
            least = min(part.reach for part in self.conductors)
            self.clearance = max(float(shapely.distance(line, places)), least)
            section = ground.section and replace(
                ground.section, edges=tuple(x - self.origin.real for x in ground.section.edges)
            )
            self.ground = Ground(
                (*map(self._shifted_layer, ground.layers, ground.boundaries), ground.layers[-1]),
                self._profile(line),
                tuple(self._shifted_body(body) for body in ground.bodies),
                ground.formulation,
                section,
            )

    def local_points(self, points: ComplexArray) -> ComplexArray:
        """Points x + jy in this frame. One on a curved surface stays above the chords that stand for it."""
        local = points - self.origin
        if self.ground and self._true_ground:
            size = self._span + self.clearance + float(np.ptp(self.ground.skyline, axis=0).max())
            depth = self.ground.level(local.real) - local.imag
            on_surface = self._true_ground.level(points.real) - points.imag <= self._tolerance(size / 10)
            local = local + 1j * np.where(on_surface & (depth > 0) & (depth < 1e-5 * size), depth, 0)
        return np.asarray(local)

    def corner_turns(self, points: ComplexArray) -> RealArray:
        """The turn, in radians, of the corner of a conductor or of the ground that each point lies on."""
        parts: list[Conductor | Body] = [*self.conductors, *(self.ground.bodies if self.ground else ())]
        rings = [as_points(outline(part))[:-1] for part in parts if isinstance(part.shape, Polygon)]
        lines = [np.concatenate([ring[-1:], ring, ring[:1]]) for ring in rings]
        if self.ground:
            skyline = self.ground.skyline @ np.array([1, 1j])
            lines.append(
                np.concatenate([skyline[:1] - self.clearance, skyline, skyline[-1:] + self.clearance])
            )
        turns = np.zeros(len(points))
        for line in lines:
            steps = np.diff(line)
            near = 1e-6 * np.minimum(np.abs(steps[1:]), np.abs(steps[:-1])) + self._tolerance(0)
            tree = shapely.STRtree(shapely.points(as_pairs(points)))
            corner, point = tree.query(shapely.points(as_pairs(line[1:-1])), "dwithin", distance=near)
            np.maximum.at(turns, point, np.abs(np.angle(steps[1:] / steps[:-1]))[corner])
        return turns

    def snapping_error(self, moved: float, s: ComplexArray) -> RealArray:
        """A bound on the relative error of Z at each s, if boundaries were moved by so many metres.

        A shifted boundary counts by its distance from the conductors. A sliver that was closed counts as a
        sheet of conductance G, which changes Z by at most |s|·μ0·G times the width of the return current.
        """
        if not (moved and self.ground):
            return np.zeros(len(s))
        error = np.full(len(s), 1 / self.clearance)
        if not self.ground.perfect:
            rates = np.abs([s * MU0 * soil.admittivity(s) for soil in self.ground.soils])
            first, count = len(self.ground.layers), len(self.ground.bodies)
            finite = np.isin(np.arange(len(rates)) - first, range(count)) & ~self.ground.boundless
            layers = rates[~finite]
            error += layers.max(axis=0) * (self._span + self.clearance + layers.min(axis=0) ** -0.5)
            # In a body that is thicker than its skin, the sliver is only a part of the whole.
            for index in np.flatnonzero(finite):
                rate, shape = rates[index], outline(self.ground.bodies[index - first])
                error += shape.length * rate / (1 + rate * shape.area)
        return np.asarray(moved * error)

    def _tolerance(self, size: float) -> float:
        return max(_STRAIGHT * size, 2 * float(np.spacing(abs(self.origin))))

    def _line(self, surface: Surface) -> shapely.LineString:
        """A surface in this frame, with level ends that run past the conductors."""
        points = _balanced(surface) - self.origin
        reach = 2 * max(float(np.abs(points).max()), self._reach)
        ends = [complex(-reach, points[0].imag), complex(reach, points[-1].imag)]
        return shapely.linestrings(as_pairs(np.concatenate([ends[:1], points, ends[1:]])))

    def _profile(self, line: shapely.LineString) -> Profile:
        points = as_points(shapely.simplify(line, self._tolerance(self.clearance), preserve_topology=False))
        points = points[1:-1] if len(points) > 3 else np.array([1j * points[0].imag])
        return Profile.model_construct(points=tuple(map(tuple, as_pairs(points).tolist())))

    def _shifted_layer(self, layer: Layer, boundary: RealArray) -> Layer:
        if isinstance(layer.bottom, Surface):
            return replace(layer, bottom=self._profile(self._line(layer.bottom)))
        return layer if layer.follow else Layer(layer.soil, bottom=float(boundary[0, 1]) - self.origin.imag)

    def _shifted_body(self, body: Body) -> Body:
        if not body.boundless:
            return self._shifted(body)
        points = body.corners - np.array([self.origin.real, self.origin.imag])
        return Body(body.soil, Polygon(tuple(map(tuple, points.tolist()))))

    def _shifted(self, part: _Part) -> _Part:
        corners = _corners(part)
        middle = bounding_middle(corners)
        place = part.centre - self.origin + middle
        part = replace(part, x=place.real, y=place.imag)
        if isinstance(part.shape, Polygon):
            # The ring starts at a true corner, since its first point is always kept.
            ring = np.roll(corners, -int(np.abs(corners - middle).argmax())) - middle
            rim = shapely.Polygon(as_pairs(ring))
            tolerance = min(self._tolerance(rim.area / rim.length), 1e-4 * rim.area / rim.length)
            points = shapely.get_coordinates(shapely.simplify(rim, tolerance))[:-1]
            part = replace(part, shape=Polygon(tuple(map(tuple, points.tolist()))))
        return part


def _corners(part: Conductor | Body) -> ComplexArray:
    points = part.shape.points if isinstance(part.shape, Polygon) else ((0.0, 0.0),)
    return np.asarray(np.array(points) @ np.array([1, 1j]))


def bounding_middle(points: ComplexArray) -> complex:
    """The middle of the points' bounding box."""
    return complex(points.real.min() + points.real.max(), points.imag.min() + points.imag.max()) / 2


def _balanced(surface: Surface) -> ComplexArray:
    """Its polyline, with the chords of a curve moved so that they lie as much above it as below."""
    x, y = polyline(surface).T
    widths = np.diff(x)
    # A chord cuts off two thirds of its sag times its width.
    areas = 2 / 3 * widths * (surface.level(x[:-1] + widths / 2) - (y[:-1] + y[1:]) / 2)
    inner = np.flatnonzero(~np.isin(x[1:-1], np.array(surface.corners(), dtype=float)[:, 0]))
    heights = y.copy()
    heights[inner + 1] += (areas[inner] + areas[inner + 1]) / (widths[inner] + widths[inner + 1])
    return np.asarray(x + 1j * heights)
