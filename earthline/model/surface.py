"""The shape of the ground's surface, and the built-in kinds."""

from __future__ import annotations

import itertools
import math
from abc import abstractmethod
from collections.abc import Sequence
from typing import ClassVar, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, model_validator

from ..arrays import RealArray
from ..units import Length, PositiveLength

# How far the polyline of a curved surface may stray from it, over the length of the curved stretch.
_CURVE_TOLERANCE = 2e-7


class Surface(BaseModel):
    """A kind of surface. The fields of a subclass are its keys in a case file.

    A surface is the list of its `corners`. It is straight between them, unless `level` is overridden,
    and level beyond the first and the last.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)
    kind: ClassVar[str]

    @abstractmethod
    def corners(self) -> Sequence[tuple[float, float]]:
        """Points (x, y) in m from left to right: both ends, and every kink. Two at one x make a cliff."""

    def level(self, x: RealArray) -> RealArray:
        """The surface's y at each `x[point]`, in m. Override it if the surface curves between corners."""
        along, up = np.array(self.corners(), dtype=float).T
        return np.asarray(np.interp(x, along, up))


class Flat(Surface):
    """Level ground at y = 0."""

    kind = "flat"

    def corners(self) -> Sequence[tuple[float, float]]:
        return [(0.0, 0.0)]


class Parabola(Surface):
    """A hill, or a valley if `height` is negative.

    `width` is the whole base, and `x` its middle (0 by default). All are in m.
    """

    kind = "parabola"
    width: PositiveLength
    height: Length
    x: Length = 0.0

    def corners(self) -> Sequence[tuple[float, float]]:
        return [(self.x - self.width / 2, 0.0), (self.x + self.width / 2, 0.0)]

    def level(self, x: RealArray) -> RealArray:
        return np.asarray(self.height * np.maximum(1 - (2 * (x - self.x) / self.width) ** 2, 0.0))


class Gaussian(Surface):
    """A bell-shaped hill, or a valley if `height` is negative.

    `width` is measured at half height, and `x` is its middle (0 by default). All are in m.
    """

    kind = "gaussian"
    width: PositiveLength
    height: Length
    x: Length = 0.0

    def corners(self) -> Sequence[tuple[float, float]]:
        # Three widths out, the bell is down to 1e-11 of its height.
        return [(self.x - 3 * self.width, 0.0), (self.x + 3 * self.width, 0.0)]

    def level(self, x: RealArray) -> RealArray:
        offset = (np.asarray(x) - self.x) / self.width
        return np.where(np.abs(offset) < 3, self.height * np.exp(-4 * math.log(2) * offset**2), 0.0)


class Profile(Surface):
    """Surveyed `points` (x, y) in m, joined by straight lines. They may be listed in either direction."""

    kind = "profile"
    points: tuple[tuple[Length, Length], ...]

    @model_validator(mode="after")
    def _runs_one_way(self) -> Self:
        if len(self.points) < 2:
            raise ValueError("a profile needs at least two points")
        check_corners(self.corners())
        return self

    def corners(self) -> Sequence[tuple[float, float]]:
        points = self.points if self.points[0][0] <= self.points[-1][0] else self.points[::-1]
        # A cliff from cos and sin may overhang by round-off, and is upright.
        corners = [points[0]]
        for x, y in points[1:]:
            last = corners[-1][0]
            corners.append((last if 0 < last - x <= 1e-12 + 4 * math.ulp(x) else x, y))
        return tuple(corners)


def check_corners(corners: Sequence[tuple[float, float]]) -> None:
    """Raise ValueError unless the corners are finite and run from left to right with no overhang."""
    points = np.array(corners, dtype=float)
    if points.ndim != 2 or points.shape[1] != 2 or not np.isfinite(points).all():
        raise ValueError("the surface's corners must be finite (x, y) pairs")
    steps = np.diff(points, axis=0)
    moved = np.flatnonzero(steps.any(axis=1))
    steps = steps[moved]
    backwards = steps[:, 0] < 0
    backwards[1:] |= (steps[1:, 0] == 0) & (steps[:-1, 0] == 0) & (steps[1:, 1] * steps[:-1, 1] < 0)
    if backwards.any():
        x, y = points[moved[backwards.argmax()] + 1]
        raise ValueError(
            f"the profile doubles back at the point ({x:g}, {y:g}); x must run one way, "
            "so put the points in order, and keep only one profile"
        )


def polyline(surface: Surface) -> RealArray:
    """The surface as [point, axis] in m, from left to right, dense where it is curved."""
    corners = np.array(surface.corners(), dtype=float)
    stretches = [corners[:1]]
    curved = type(surface).level is not Surface.level
    for start, end in itertools.pairwise(corners):
        if curved and end[0] > start[0]:
            stretches.append(_between(surface, start, end))
        if (start != end).any():
            stretches.append(end[None])
    return np.concatenate(stretches)


def _between(surface: Surface, start: RealArray, end: RealArray) -> RealArray:
    """Points on the surface strictly between two corners, enough to follow it closely."""
    x = np.linspace(start[0], end[0], 8193)[1:-1]
    y = np.asarray(surface.level(x), dtype=float)
    heights = np.concatenate([start[1:], y, end[1:]])
    size = max(end[0] - start[0], float(np.ptp(heights)))
    if np.abs(heights - np.linspace(start[1], end[1], len(heights))).max() <= 1e-12 * size:
        return np.empty((0, 2))
    sag = np.abs(np.diff(heights, 2)).max() / 8
    stride = 2 ** int(np.clip(np.log2(_CURVE_TOLERANCE * size / sag) / 2, 0, 5))
    return np.column_stack([x, y])[stride - 1 :: stride]
