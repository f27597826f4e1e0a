"""A conductor: its place, shape, material and role in the line."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import ComplexArray
from ..constants import MU0

EARTHED = "ground"


@dataclass(frozen=True)
class Round:
    """A disc, or a tube if `inner_radius` is above zero."""

    radius: float
    inner_radius: float = 0.0

    @property
    def area(self) -> float:
        return math.pi * (self.radius**2 - self.inner_radius**2)

    @property
    def reach(self) -> float:
        """The largest distance from the conductor's position to its metal."""
        return self.radius


@dataclass(frozen=True)
class Polygon:
    """A simple polygon, relative to the conductor's position: anticlockwise, with no repeated point."""

    points: tuple[tuple[float, float], ...]

    @property
    def area(self) -> float:
        x, y = np.array(self.points).T
        return float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2

    @property
    def reach(self) -> float:
        """The largest distance from the conductor's position to its metal."""
        return max(math.hypot(*point) for point in self.points)


@dataclass(frozen=True)
class Metal:
    """A solid metal. The permeability is relative."""

    conductivity: float
    permeability: float = 1.0


@dataclass(frozen=True)
class Datasheet:
    """A round wire known by its GMR and resistance. It carries no eddy currents."""

    gmr: float
    resistance: float

    def internal_impedance(self, radius: float, s: ComplexArray) -> ComplexArray:
        """The impedance that the datasheet defines, inside the outer radius."""
        return self.resistance + s * MU0 / (2 * math.pi) * math.log(radius / self.gmr)


@dataclass(frozen=True)
class Insulation:
    """A coating of even thickness on the outside. The permittivity is relative."""

    thickness: float
    permittivity: float


@dataclass(frozen=True)
class Conductor:
    """One conductor, after bundles are expanded. `y` is absolute; with sag it is the mean along the span.

    `current` and `voltage` are RMS phasors. `bundle` names the bundle that this conductor came from,
    and `inside` the innermost tube that holds it. `buried` is true below the surface, in a tube or not.
    """

    name: str
    x: float
    y: float
    shape: Round | Polygon
    material: Metal | Datasheet
    phase: str
    circuit: int = 1
    insulation: Insulation | None = None
    sag: float = 0.0
    span: float | None = None
    current: complex | None = None
    voltage: complex | None = None
    bundle: str | None = None
    inside: str | None = None
    buried: bool = False

    @property
    def centre(self) -> complex:
        """The position as x + jy."""
        return complex(self.x, self.y)

    @property
    def coating(self) -> float:
        """The insulation's thickness; zero if bare."""
        return self.insulation.thickness if self.insulation else 0.0

    @property
    def reach(self) -> float:
        """The largest distance from the position to the outside of the insulation."""
        return self.shape.reach + self.coating

    @property
    def earthed(self) -> bool:
        return self.phase == EARTHED

    @property
    def tower_y(self) -> float:
        """The height at the tower. A parabola's mean lies two thirds of the sag below its ends."""
        return self.y + 2 * self.sag / 3
