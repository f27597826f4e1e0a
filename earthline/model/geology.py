"""The built-in kinds of ground. Lengths are in m, resistivities in Ω·m and angles in degrees."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ..units import Angle, Length, PositiveLength, Ratio, Resistivity
from .ground_kinds import GroundKind, Keys

_WATER_PERMITTIVITY = 80.0


class _Land(GroundKind):
    resistivity: Resistivity
    x: Length = 0.0
    permittivity: Ratio | None = Field(None, description="Relative, of every soil; none unless given")

    def layers(self) -> Sequence[Keys]:
        return [self._soil(self.resistivity)]

    def _soil(self, resistivity: float, **keys: object) -> Keys:
        return {"resistivity": resistivity, "permittivity": self.permittivity, **keys}


class Coast(_Land):
    """Land of `resistivity`, and a sea from the shore at `x` on, which reaches `depth` over the `shelf`."""

    kind = "coast"
    depth: PositiveLength
    shelf: Annotated[Length, Field(ge=0)] = 0.0
    side: Literal["left", "right"] = "right"
    sea_resistivity: Resistivity = 0.25

    def bodies(self) -> Sequence[Keys]:
        way = 1 if self.side == "right" else -1
        far, foot = way * math.inf, self.x + way * self.shelf
        points = [[self.x, 0], [foot, -self.depth], [far, -self.depth], [far, 0]]
        permittivity = self.permittivity and _WATER_PERMITTIVITY
        return [self._soil(self.sea_resistivity, points=points, permittivity=permittivity)]


class Fault(_Land):
    """`resistivity` on the left of a fault at `x`, and `right_resistivity` on its right.

    A `dip` under 90° leans it down to the right, as far as `depth`, beneath which it is upright.
    """

    kind = "fault"
    right_resistivity: Resistivity
    dip: Annotated[Angle, Field(gt=0, lt=180)] = 90.0
    depth: PositiveLength = 10e3

    def bodies(self) -> Sequence[Keys]:
        foot = self.x + self.depth * math.tan(math.radians(90 - self.dip))
        slope = [[foot, -self.depth]] * (self.dip != 90)
        points = [[self.x, 0], *slope, [foot, -math.inf], [math.inf, -math.inf], [math.inf, 0]]
        return [self._soil(self.right_resistivity, points=points)]


class Dipping(_Land):
    """Soil of `resistivity` on a bed whose top is at `depth` under `x`, and falls to the right at `dip`.

    The bed comes to the surface on the other side. It is level beyond `reach` from `x`.
    """

    kind = "dipping"
    bed_resistivity: Resistivity
    depth: Length
    dip: Annotated[Angle, Field(gt=-90, lt=90)]
    reach: PositiveLength = 10e3

    def layers(self) -> Sequence[Keys]:
        slope = math.tan(math.radians(self.dip))
        points = [[self.x + offset, -self.depth - slope * offset] for offset in (-self.reach, self.reach)]
        if min(y for _, y in points) < 0:
            points = [[self.x - self.depth / slope, 0.0] if y > 0 else [x, y] for x, y in points]
        cover = self._soil(self.resistivity, bottom={"kind": "profile", "points": points})
        return [cover, self._soil(self.bed_resistivity)]


class Embankment(_Land):
    """A bank about `x`, `width` across its crest. Its sides run `slope` metres for each that they fall."""

    kind = "embankment"
    height: PositiveLength
    width: PositiveLength
    slope: Annotated[float, Field(ge=0, le=1e6)] = 1.5
    fill_resistivity: Resistivity | None = Field(None, description="That of the ground unless given")

    def surface(self) -> Keys:
        crest, toe = self.width / 2, self.width / 2 + self.slope * self.height
        corners = ((-toe, 0), (-crest, self.height), (crest, self.height), (toe, 0))
        return {"kind": "profile", "points": [[self.x + offset, y] for offset, y in corners]}

    def layers(self) -> Sequence[Keys]:
        fill = [self._soil(self.fill_resistivity, bottom=0)] if self.fill_resistivity else []
        return [*fill, self._soil(self.resistivity)]


class Trench(_Land):
    """A trench with upright walls about `x`. It is open to the sky, unless it has a `fill_resistivity`."""

    kind = "trench"
    width: PositiveLength
    depth: PositiveLength
    fill_resistivity: Resistivity | None = None

    def bodies(self) -> Sequence[Keys]:
        points = _rectangle(self.x, -self.depth / 2, self.width, self.depth)
        if self.fill_resistivity:
            return [self._soil(self.fill_resistivity, points=points)]
        return [{"material": "air", "points": points}]


class Tunnel(_Land):
    """A tunnel with its centre at `depth` under `x`. It has a `radius`, or a `width` and `height`."""

    kind = "tunnel"
    depth: PositiveLength
    radius: PositiveLength | None = None
    width: PositiveLength | None = None
    height: PositiveLength | None = None

    @model_validator(mode="after")
    def _lies_underground(self) -> Self:
        if (self.width is None) != (self.height is None) or (self.radius is None) == (self.width is None):
            raise ValueError("give radius, or width and height")
        if self.depth <= (self.radius or (self.height or 0) / 2):
            raise ValueError("depth is that of the centre, and leaves no roof; deepen it, or use a trench")
        return self

    def bodies(self) -> Sequence[Keys]:
        if self.width and self.height:
            return [{"material": "air", "points": _rectangle(self.x, -self.depth, self.width, self.height)}]
        return [{"material": "air", "x": self.x, "y": -self.depth, "radius": self.radius}]


def _rectangle(x: float, y: float, width: float, height: float) -> list[list[float]]:
    return [[x + i * width / 2, y + j * height / 2] for i, j in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
