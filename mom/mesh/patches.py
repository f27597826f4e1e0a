"""Patches: pieces of an area between two upright sides, which each level cuts into n × n cells."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...arrays import ComplexArray, RealArray
from ...model.snapping import as_points
from ..parameters import LATTICE_MARGIN, MISFIT_SHARE, SHARP_TURN, STEEP
from .cells import Cells
from .soil_grid import Projection, SoilGrid


@dataclass(frozen=True, eq=False)
class Contour:
    """The top or the bottom of a patch: points with rising x."""

    x: RealArray
    y: RealArray

    @property
    def straight(self) -> bool:
        return len(self.x) == 2

    def between(self, left: float, right: float) -> Contour:
        """The part from `left` to `right`. Every point within is kept, since the nearest may top a cliff."""
        inner = self.x[np.searchsorted(self.x, left, "right") : np.searchsorted(self.x, right)]
        x = np.concatenate([[left], inner, [right]])
        y = np.interp(x, self.x, self.y)
        strays = np.abs(y - np.interp(x, x[[0, -1]], y[[0, -1]]))
        return Contour(x, y) if strays.max() > 1e-15 * np.abs(y).max() else Contour(x[[0, -1]], y[[0, -1]])

    def lines(self, breaks: RealArray) -> RealArray:
        """The least-squares line between each two breaks as [line, end]: it keeps the area and its moment."""
        if self.straight:
            y = np.interp(breaks, self.x, self.y)
            return np.column_stack([y[:-1], y[1:]])
        x = np.union1d(self.x, breaks)
        y = np.interp(x, self.x, self.y) - self.y[0]
        line = np.searchsorted(breaks, x[:-1], side="right") - 1
        start, end = ((ends - breaks[line]) / np.diff(breaks)[line] - 0.5 for ends in (x[:-1], x[1:]))
        mean = np.bincount(line, (end - start) * (y[:-1] + y[1:]) / 2)
        rise = np.bincount(line, (end - start) * (y[:-1] * (2 * start + end) + y[1:] * (start + 2 * end)))
        return np.asarray(self.y[0] + np.column_stack([mean - rise, mean + rise]))

    @cached_property
    def fit(self) -> RealArray:
        return self.y if self.straight else np.asarray(self.lines(self.x[[0, -1]])[0])

    @cached_property
    def misfit(self) -> float:
        return (
            0.0
            if self.straight
            else float(np.abs(self.y - np.interp(self.x, self.x[[0, -1]], self.fit)).max())
        )


@dataclass(frozen=True)
class Lattice:
    """The lines on which soil that carries a wave is cut, so that its patches end up as equal squares."""

    origin: complex
    step: float

    def nearest(self, wanted: float, low: float, high: float, upright: bool) -> float | None:
        """The x or the y of the line between `low` and `high` that is nearest to `wanted`, if any."""
        start = self.origin.real if upright else self.origin.imag
        first, last = math.ceil((low - start) / self.step), math.floor((high - start) / self.step)
        if first > last:
            return None
        return start + self.step * min(max(round((wanted - start) / self.step), first), last)


@dataclass(frozen=True, eq=False)
class Patch:
    """`area` indexes the parts' areas."""

    area: int
    bottom: Contour
    top: Contour
    lattice: Lattice | None = None
    grid: SoilGrid | None = None

    @cached_property
    def projection(self) -> Projection:
        assert self.grid is not None
        return self.grid.project((self.bottom.x, self.bottom.y), (self.top.x, self.top.y))

    @property
    def left(self) -> float:
        return float(self.top.x[0])

    @property
    def right(self) -> float:
        return float(self.top.x[-1])

    @cached_property
    def thickness(self) -> float:
        return float((self.top.fit - self.bottom.fit).sum()) / 2

    @property
    def rougher(self) -> Contour:
        return self.top if self.top.misfit >= self.bottom.misfit else self.bottom

    def side_by_side(self, x: float) -> list[Patch]:
        spans = ((self.left, x), (x, self.right))
        return [
            replace(self, bottom=self.bottom.between(*span), top=self.top.between(*span)) for span in spans
        ]

    def halved_across(self, fraction: float = 0.5) -> list[Patch]:
        """The left and right parts. A kink near the cut draws it, so that no cell has to bridge the kink."""
        width, contour = self.right - self.left, self.rougher
        cut = self.left + fraction * width
        if self.grid and (edge := self.grid.nearest_edge(cut, self.left, self.right)) is not None:
            return self.side_by_side(edge)
        if self.lattice:
            least = LATTICE_MARGIN * self.lattice.step
            line = self.lattice.nearest(cut, self.left + least, self.right - least, upright=True)
            if line is not None:
                cut, fraction = line, (line - self.left) / width
        near = np.flatnonzero(np.abs(contour.x[1:-1] - cut) < 0.6 * min(fraction, 1 - fraction) * width)
        if len(near):
            turns = np.abs(np.diff(np.arctan2(np.diff(contour.y), np.diff(contour.x))))[near]
            if len(near) < 4 or turns.max() > 3 * np.median(turns):
                cut = contour.x[1 + near[turns.argmax()]]
        return self.side_by_side(cut)

    def at_worst_point(self) -> list[Patch]:
        """The parts on either side of the point that lies farthest from its contour's chord."""
        x, y = self.rougher.x, self.rougher.y
        return self.side_by_side(x[1 + np.abs(y - np.interp(x, x[[0, -1]], y[[0, -1]]))[1:-1].argmax()])

    def stacked(self, fraction: float = 0.5) -> list[Patch] | None:
        """The lower and upper parts, or None if the outline is too rough for parts so thin."""
        ends = [0, -1]
        line = Contour(self.top.x[ends], (1 - fraction) * self.bottom.y[ends] + fraction * self.top.y[ends])
        if self.grid and (row := self._nearest_row(self.grid, line)):
            line = row
        elif self.lattice:
            step = self.lattice.step
            low = max(self.bottom.y.max() + step / 20, self.bottom.fit.mean() + LATTICE_MARGIN * step)
            high = min(self.top.y.min() - step / 20, self.top.fit.mean() - LATTICE_MARGIN * step)
            level = self.lattice.nearest(line.y.mean(), low, high, upright=False)
            if level is not None:
                line = Contour(line.x, np.full(2, level))
            elif min(self.thickness, self.right - self.left) > (1 + 2 * LATTICE_MARGIN) * step:
                # Narrower parts can be cut level.
                return None
        halves = [replace(self, top=line), replace(self, bottom=line)]
        for half, contour, side in zip(halves, (self.bottom, self.top), (-1, 1), strict=True):
            crosses = (side * (contour.y - np.interp(contour.x, line.x, line.y)))[1:-1].min(
                initial=np.inf
            ) <= 0
            if crosses or max(contour.misfit, line.misfit) > MISFIT_SHARE * half.thickness:
                return None
        return halves

    def _nearest_row(self, grid: SoilGrid, wanted: Contour) -> Contour | None:
        """The nearest boundary between two rows of the grid that runs right through the patch."""
        x, y = grid.surface(self.left, self.right)
        if (np.diff(x) == 0).any():
            return None
        places = np.concatenate([x, self.bottom.x, self.top.x])
        low, high = (np.interp(places, x, y) - np.interp(places, c.x, c.y) for c in (self.bottom, self.top))
        hair = 1e-7 * self.thickness
        depths = grid.depths[(grid.depths > high.max() + hair) & (grid.depths < low.min() - hair)]
        if not len(depths):
            return None
        depth = depths[np.abs(y[[0, -1]].mean() - depths - wanted.y.mean()).argmin()]
        return Contour(x, y - depth).between(self.left, self.right)


def decompose(
    area: int, shape: BaseGeometry, lattice: Lattice | None = None, grid: SoilGrid | None = None
) -> Iterator[Patch]:
    """Patches that fill a shape: an upright wall stands wherever its outline turns back, or turns steep."""
    for polygon in shapely.get_parts(shape):
        if polygon.area == 0:
            continue
        rings = _upright([as_points(ring) for ring in (polygon.exterior, *polygon.interiors)])
        chains = [chain for ring in rings for chain in _chains(ring)]
        walls = np.unique([chain.x[[0, -1]] for chain in chains])
        spans: list[tuple[Contour, Contour, list[float]]] = []
        open_spans: dict[tuple[Contour, Contour], list[float]] = {}
        for left, right in itertools.pairwise(walls):
            crossing = [chain for chain in chains if chain.x[0] <= left and chain.x[-1] >= right]
            # Two chains may touch at any one place, but not all along.
            places = left + (right - left) * np.array([0.11, 0.47, 0.83])
            crossing.sort(key=lambda chain: np.interp(places, chain.x, chain.y).sum())
            pairs = list(zip(crossing[::2], crossing[1::2], strict=True))
            spans += [
                (*pair, open_spans.setdefault(pair, [left, right]))
                for pair in pairs
                if pair not in open_spans
            ]
            open_spans = {pair: open_spans[pair] for pair in pairs}
            for span in open_spans.values():
                span[1] = right
        patches = (
            Patch(area, bottom.between(*span), top.between(*span), lattice, grid)
            for bottom, top, span in spans
        )
        yield from (patch for patch in patches if patch.thickness > 1e-13 * np.abs(patch.top.y).max())


def _upright(rings: list[ComplexArray]) -> list[ComplexArray]:
    """The rings with one x for all that differ by round-off alone, which leaves no room for cells between."""
    points = np.concatenate(rings)
    x = np.unique(points.real)
    breadth = min(np.ptp(points.real), np.ptp(points.imag))
    apart = np.append(True, np.diff(x) > 1e-12 * (np.abs(x[1:]) + breadth))
    merged = x[apart][np.cumsum(apart) - 1]
    return [merged[np.searchsorted(x, ring.real)] + 1j * ring.imag for ring in rings]


def subdivide(patches: Sequence[Patch], level: int) -> Cells:
    """The patches' cells, in the order [patch, column, row]."""
    steps = np.linspace(0, 1, level + 1)

    def spread(ends: RealArray) -> RealArray:
        points = ends[:, :1] + steps * (ends[:, 1:] - ends[:, :1])
        points[:, -1] = ends[:, 1]
        return np.stack([points[:, :-1], points[:, 1:]], axis=-1)

    x = spread(np.array([(patch.left, patch.right) for patch in patches]).reshape(-1, 2))
    sides = []
    for contours in ([patch.bottom for patch in patches], [patch.top for patch in patches]):
        lines = spread(np.array([contour.fit for contour in contours]).reshape(-1, 2))
        for index, contour in enumerate(contours):
            if not contour.straight:
                lines[index] = contour.lines(np.append(x[index, :, 0], x[index, -1, 1]))
        sides.append(lines)
    bottom, heights = sides[0], sides[1] - sides[0]
    # At the tip of a curved wedge the two fitted lines may cross.
    heights = np.maximum(
        heights + np.minimum(heights[..., ::-1], 0), 1e-9 * np.abs(heights).max(axis=-1, keepdims=True)
    )
    levels = bottom[:, :, None, :] + steps[:, None] * heights[:, :, None, :]
    return Cells(
        np.repeat(x, level, axis=1).reshape(-1, 2),
        levels[:, :, :-1].reshape(-1, 2),
        levels[:, :, 1:].reshape(-1, 2),
    )


def _chains(ring: ComplexArray) -> Iterator[Contour]:
    """The ring's longest runs along which x only rises or only falls, with no corner at a steep side."""
    points = ring[np.append(True, np.diff(ring) != 0)]
    steps = np.diff(points)
    if not steps.real.any():
        return
    heading, steep = np.sign(steps.real), np.abs(steps.imag) > STEEP * np.abs(steps.real)
    corner = (np.abs(np.angle(steps / np.roll(steps, 1))) > SHARP_TURN) & (steep | np.roll(steep, 1))
    changes = np.flatnonzero((heading != np.roll(heading, 1)) | corner)
    for start, stop in zip(changes, [*changes[1:], changes[0] + len(heading)], strict=True):
        if heading[start]:
            run = points[np.arange(start, stop + 1) % len(heading)][:: int(heading[start])]
            yield Contour(run.real.copy(), run.imag.copy())
