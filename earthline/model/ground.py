"""The ground: layers under a surface, with bodies in it."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from ..arrays import RealArray
from .conductor import Polygon, Round
from .soil import Soil
from .surface import Flat, Surface

Formulation = Literal["equipotential", "potential", "potential-difference", "voltage"]
# How far the polyline of a curved surface may stray from it, over the length of the curved stretch.
_CURVE_TOLERANCE = 2e-7


@dataclass(frozen=True)
class Layer:
    """A horizontal layer, with its `thickness` in m. The last has None, the default, and is a half-space."""

    soil: Soil
    thickness: float | None = None


@dataclass(frozen=True)
class Body:
    """A river, an ore body or a bare pipe, in contact with the soil. It replaces the soil or air it covers.

    `x` and `y` are in m, and 0 by default. A polygon's points are relative to them, like a conductor's;
    case files put that position at the origin.
    """

    soil: Soil
    shape: Round | Polygon
    x: float = 0.0
    y: float = 0.0

    @property
    def centre(self) -> complex:
        return complex(self.x, self.y)


@dataclass(frozen=True)
class Ground:
    """`layers`, top first, under a `surface` (flat by default), with `bodies` (none by default).

    Interfaces are measured down from y = 0, and the top layer fills any hill. `formulation` says what a
    conductor's voltage means; with None, the default, each method takes its own.
    """

    layers: tuple[Layer, ...]
    surface: Surface = field(default_factory=Flat)
    bodies: tuple[Body, ...] = ()
    formulation: Formulation | None = None

    @property
    def interfaces(self) -> tuple[float, ...]:
        """The y of each interface in m, top first."""
        return tuple(itertools.accumulate(-(layer.thickness or 0.0) for layer in self.layers[:-1]))

    @property
    def soils(self) -> tuple[Soil, ...]:
        """The soil of each layer, then of each body."""
        return tuple(layer.soil for layer in self.layers) + tuple(body.soil for body in self.bodies)

    @property
    def perfect(self) -> bool:
        """Whether the ground is a perfect conductor: one layer of infinite conductivity, with no bodies."""
        return self.layers[0].soil.conductivity == np.inf

    @property
    def names(self) -> tuple[str, ...]:
        """A name for each of `soils`."""
        layers = (f"layer {k + 1}" for k in range(len(self.layers)))
        return (*layers, *(f"body {k + 1}" for k in range(len(self.bodies))))

    @cached_property
    def skyline(self) -> RealArray:
        """The surface as a polyline [point, axis] in m, from left to right, dense where it is curved."""
        corners = np.array(self.surface.corners(), dtype=float)
        stretches = [corners[:1]]
        curved = type(self.surface).level is not Surface.level
        for start, end in itertools.pairwise(corners):
            if curved and end[0] > start[0]:
                stretches.append(_between(self.surface, start, end))
            if (start != end).any():
                stretches.append(end[None])
        return np.concatenate(stretches)

    @property
    def flat_level(self) -> float | None:
        """The surface's y in m if it is level everywhere, which need not be 0; otherwise None."""
        heights = self.skyline[:, 1]
        return float(heights[0]) if np.ptp(heights) == 0 else None

    def level(self, x: RealArray | float) -> RealArray:
        """The surface's y at each `x`, in m and in the shape of `x`, leaving bodies aside."""
        along, up = self.skyline.T
        x = np.asarray(x, dtype=float)
        return np.where(x < along[0], up[0], np.where(x > along[-1], up[-1], self.surface.level(x)))

    def top(self, x: float) -> float:
        """The y that `height` counts from at this `x`, in m: the surface's, or the top of a cliff."""
        along, up = self.skyline.T
        return float(max([self.level(np.array([x]))[0], *up[along == x]]))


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
