"""The ground: layers under a surface, with bodies in it."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from ..arrays import ComplexArray, Mask, RealArray
from .conductor import Polygon, Round
from .soil import Air, Soil
from .surface import Flat, Surface, polyline

Formulation = Literal["equipotential", "potential", "potential-difference", "voltage"]


@dataclass(frozen=True)
class Layer:
    """A layer, with its `thickness` in m or its `bottom`. The last has neither, and goes down for ever.

    Attributes:
        thickness: None by default. Unless the layer `follow`s, it is level, and counts down from y = 0.
        follow: Whether the thickness is measured vertically from the boundary above; False by default.
        bottom: The lower boundary, as a y in m or as a surface; None by default.
    """

    soil: Soil
    thickness: float | None = None
    follow: bool = False
    bottom: float | Surface | None = None


@dataclass(frozen=True)
class Body:
    """A river, a sea, a tunnel or a bare pipe, in contact with the soil. It replaces what it covers.

    `x` and `y` are in m, and 0 by default. A polygon's points are relative to them, like a conductor's;
    case files put that position at the origin. A point may be infinite along either axis. A bore holds air.
    """

    soil: Soil
    shape: Round | Polygon
    x: float = 0.0
    y: float = 0.0

    @property
    def centre(self) -> complex:
        return complex(self.x, self.y)

    @property
    def is_air(self) -> bool:
        return isinstance(self.soil, Air)

    @property
    def bore(self) -> float:
        """The inner radius of a pipe in m; zero for any other body."""
        return self.shape.inner_radius if isinstance(self.shape, Round) else 0.0

    @property
    def corners(self) -> RealArray:
        """A polygon's absolute points as [point, axis] in m, or two corners of a circle's bounding box."""
        shape = self.shape
        offsets = [[-shape.radius], [shape.radius]] if isinstance(shape, Round) else shape.points
        return np.asarray(np.add(offsets, [self.x, self.y]))

    @property
    def boundless(self) -> bool:
        """Whether the body goes on for ever."""
        return bool(np.isinf(self.corners).any())


@dataclass(frozen=True)
class ResistivitySection:
    """Soil that changes along each layer: `conductivities[layer][column]` in S/m.

    `edges` holds the x in m between each two columns. The first and the last column go on for ever.
    """

    edges: tuple[float, ...]
    conductivities: tuple[tuple[float, ...], ...]

    @cached_property
    def soils(self) -> tuple[Soil, ...]:
        """One for each distinct value, in rising conductivity."""
        return tuple(map(Soil, np.unique(self.conductivities).tolist()))

    @cached_property
    def indices(self) -> np.ndarray:
        """Which of `soils` each [layer, column] has."""
        return np.searchsorted(np.unique(self.conductivities), self.conductivities)


@dataclass(frozen=True)
class Ground:
    """`layers`, top first, under a `surface` (flat by default), with `bodies` (none by default).

    Where boundaries cross, the upper one cuts the layers beneath, and the top layer fills any hill.
    `formulation` says what a conductor's voltage means; with None, the default, each method takes its own.
    A `section` (none by default) fills the layers in place of their own soils, which are its rows' means.
    """

    layers: tuple[Layer, ...]
    surface: Surface = field(default_factory=Flat)
    bodies: tuple[Body, ...] = ()
    formulation: Formulation | None = None
    section: ResistivitySection | None = None

    @cached_property
    def boundaries(self) -> tuple[RealArray, ...]:
        """The bottom of each layer but the last, uncut, as a polyline like `skyline`."""
        lines, depth = [self.skyline], 0.0
        for layer in self.layers[:-1]:
            depth += layer.thickness or 0.0
            if isinstance(layer.bottom, Surface):
                lines.append(polyline(layer.bottom))
            elif layer.follow:
                lines.append(lines[-1] - np.array([0, layer.thickness]))
            else:
                lines.append(np.array([[0.0, -depth if layer.bottom is None else layer.bottom]]))
        return tuple(lines[1:])

    @property
    def interfaces(self) -> tuple[float, ...]:
        """The y of each interface in m, top first. For one that is not level, that of its lowest point."""
        return tuple(itertools.accumulate((float(line[:, 1].min()) for line in self.boundaries), min))

    @property
    def level_layers(self) -> bool:
        """Whether all interfaces are level, and each layer is of one soil."""
        return self.section is None and not any(np.ptp(line[:, 1]) for line in self.boundaries)

    @property
    def laterally_uniform(self) -> bool:
        """Whether the soil is the same level layers everywhere, but for bodies of finite size."""
        return self.level_layers and not any(body.boundless and not body.is_air for body in self.bodies)

    @cached_property
    def soils(self) -> tuple[Soil, ...]:
        """The soil of each layer, then of each body, then those of a section."""
        cells = self.section.soils if self.section else ()
        return (*(part.soil for part in self.layers), *(part.soil for part in self.bodies), *cells)

    @property
    def boundless(self) -> Mask:
        """Which of `soils` conduct and may go on for ever."""
        cells = np.zeros(len(self.section.soils) if self.section else 0, dtype=bool)
        if self.section:
            cells[self.section.indices[:, [0, -1]]] = cells[self.section.indices[-1]] = True
        bodies = [body.boundless and not body.is_air for body in self.bodies]
        return np.array([*[not self.section] * len(self.layers), *bodies, *cells], dtype=bool)

    @property
    def far_soils(self) -> tuple[Soil, ...]:
        """Those of `soils` that are `boundless`."""
        return tuple(itertools.compress(self.soils, self.boundless))

    @property
    def perfect(self) -> bool:
        """Whether the ground is a perfect conductor: one layer of infinite conductivity, with no bodies."""
        return self.layers[0].soil.conductivity == np.inf

    @property
    def names(self) -> tuple[str, ...]:
        """A name for each of `soils`."""
        layers = (f"layer {k + 1}" for k in range(len(self.layers)))
        cells = ["section"] * len(self.section.soils) if self.section else []
        return (*layers, *(f"body {k + 1}" for k in range(len(self.bodies))), *cells)

    @cached_property
    def skyline(self) -> RealArray:
        """The surface as a polyline [point, axis] in m, from left to right, dense where it is curved."""
        return polyline(self.surface)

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

    def thicknesses(self, x: float) -> RealArray:
        """How thick each layer but the last is on the vertical at `x`, in m; zero where it is cut away."""
        levels = [self.top(x), *(np.interp(x, *line.T) for line in self.boundaries)]
        return np.asarray(-np.diff(np.minimum.accumulate(levels)))

    def landmarks(self, near: float = 0.0) -> ComplexArray:
        """Points x + jy beyond whose bounding box all boundaries are level or upright.

        They are the relief, any interface that is not level, the bodies and a section's grid. A body's point
        at infinity is drawn in to x = `near`, or to the surface.
        """
        pairs = [line for line in (self.skyline, *self.boundaries) if np.ptp(line[:, 1])]
        for body in self.bodies:
            x, y = body.corners.T
            x = np.where(np.isinf(x), near, x)
            pairs.append(np.column_stack([x, np.where(np.isinf(y), self.level(x), y)]))
        if self.section:
            x = np.array(self.section.edges)
            pairs += [
                np.column_stack([x, np.interp(x, *line.T)]) for line in (self.skyline, *self.boundaries)
            ]
        return np.asarray(np.concatenate([np.empty((0, 2)), *pairs]) @ np.array([1, 1j]))
