"""The planar graph of a domain: curves that meet only at their ends, with the knots that they need."""

from __future__ import annotations

import numpy as np
import shapely

from ...arrays import ComplexArray, RealArray
from ...model import geometry
from ...model.conductor import Round
from ...model.snapping import as_points
from ..domain import Domain, fills_bore
from ..parameters import SHARP_TURN, Fineness
from .curves import Circle, Curve, Polyline


def planar_graph(domain: Domain, fineness: Fineness) -> list[Curve]:
    """Every boundary between regions, and the core's frame."""
    frame = shapely.box(*domain.box).exterior
    boundaries = [shape.boundary for shape in domain.ground_shapes]
    ground = shapely.union_all([frame, *boundaries, *_scaling_lines(domain, fineness)])
    curves: list[Curve] = []
    rims = []
    for conductor in domain.conductors:
        coated = conductor.coating > 0 and not fills_bore(conductor, domain.case)
        coated &= conductor not in domain.straddling
        if isinstance(conductor.shape, Round):
            radii = (conductor.shape.inner_radius, conductor.shape.radius, conductor.reach * coated)
            curves += [Circle(conductor.centre, radius, fineness.circle_edges) for radius in radii if radius]
        else:
            rims += [geometry.outline(conductor).exterior] + [geometry.jacket(conductor).exterior] * coated
    for rim in rims:
        line = Polyline(as_points(rim))
        size = line.along[-1] / (2 * np.pi)
        _fit(line, fineness, np.full(len(line.points), size), np.ones(len(line.points)))
        curves.append(line)
    for chain in shapely.get_parts(shapely.line_merge(shapely.multilinestrings(shapely.get_parts(ground)))):
        line = Polyline(as_points(chain))
        distances = domain.distances(line.points)
        clearances = shapely.distance(chain, shapely.points([(c.x, c.y) for c in domain.conductors]))
        remoteness = (distances / np.maximum(clearances, domain.reaches)).min(axis=1)
        _fit(line, fineness, distances.min(axis=1), remoteness)
        curves.append(line)
    return curves


def _scaling_lines(domain: Domain, fineness: Fineness) -> list[shapely.LineString]:
    """The sides of the scaling's box, and level lines beside it that keep cells thin enough for a wave."""
    scaling = domain.scaling
    if not domain.waves:
        return []
    left, bottom, right, top = domain.box
    lines = []
    for side, frame in ((scaling.left, left), (scaling.right, right)):
        lines.append([(side, bottom), (side, top)])
        upright = shapely.LineString([(side, scaling.floor), (side, top)])
        for shape, region in zip(domain.ground_shapes, domain.regions[1:], strict=False):
            wave = domain.waves.get(region.soil) if region.soil else None
            for stratum in shapely.get_parts(shape & upright) if wave else ():
                if wave is None or not stratum.length:
                    continue
                _, lower, _, upper = stratum.bounds
                size, path = fineness.wave_radians * wave.radian, fineness.spent_nepers * wave.neper
                depths = [0.0]
                while depths[-1] < upper - lower:
                    depths.append(depths[-1] + size + fineness.growth * max(depths[-1] - path, 0))
                heights = (upper - depth / depths[-1] * (upper - lower) for depth in depths[1:-1])
                lines += [[(side, y), (frame, y)] for y in heights]
    return [shapely.LineString(line) for line in lines]


def sharp_corners(curves: list[Curve]) -> ComplexArray:
    """The inner points and the closing points at which a line turns sharply."""
    corners = [np.empty(0, dtype=complex)]
    for line in (curve for curve in curves if isinstance(curve, Polyline)):
        corners.append(line.points[1:-1][line.turns() > SHARP_TURN])
        if line.points[0] == line.points[-1] and abs(np.angle(line.steps[0] / line.steps[-1])) > SHARP_TURN:
            corners.append(line.points[:1])
    return np.concatenate(corners)


def _fit(line: Polyline, fineness: Fineness, distance: RealArray, remoteness: RealArray) -> None:
    """Put knots at the kinks that matter, then halve the edges that stray or bend too far.

    `distance` is that of each point from the conductors, and `remoteness` that over the line's least.
    """
    turns, steps = line.turns(), np.abs(line.steps)
    shorter, longer = np.minimum(steps[1:], steps[:-1]), np.maximum(steps[1:], steps[:-1])
    kinks = (turns > fineness.kink * remoteness[1:-1]) & (
        turns * shorter > fineness.misfit * distance[1:-1] / 2
    )
    # Where a straight side runs into an arc, the curvature jumps.
    tangents = (turns > 1e-6) & (longer > 30 * shorter)
    line.knots = np.union1d(line.knots, line.along[1:-1][kinks | tangents | (turns > SHARP_TURN)])
    while line.points[0] == line.points[-1] and len(line.knots) < 5:
        _split_at_points(line, np.argsort(np.diff(line.knots))[-1:])
    allowed = fineness.misfit * distance * np.sqrt(np.maximum(remoteness, 1))
    largest_bend = 1.05 * np.pi / (4 * fineness.circle_edges)
    while True:
        ends = line.at(line.knots)
        lengths = np.abs(np.diff(ends))
        sags = np.abs(line.mid_nodes() - (ends[1:] + ends[:-1]) / 2)
        tolerance = np.minimum(np.interp(line.knots[:-1], line.along, allowed), 0.02 * lengths)
        np.minimum.at(tolerance, np.searchsorted(line.knots, line.along[1:]) - 1, allowed[1:])
        poor = (line.misfits() > tolerance) | (sags > largest_bend * lengths)
        if not poor.any():
            return
        _split_at_points(line, np.flatnonzero(poor))


def _split_at_points(line: Polyline, edges: RealArray) -> None:
    """Split each edge at the line's own point nearest its middle, so that splitting comes to an end."""
    low, high = line.knots[edges], line.knots[edges + 1]
    middle = (low + high) / 2
    after = np.searchsorted(line.along, middle)
    nearest = line.along[after - (middle - line.along[after - 1] < line.along[after] - middle)]
    line.knots = np.union1d(line.knots, np.where((nearest > low) & (nearest < high), nearest, middle))
