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
    """A disc of `radius` in m, or a tube if `inner_radius` (in m, 0 by default) is above zero."""

    radius: float
    inner_radius: float = 0.0

    @property
    def area(self) -> float:
        """The metal's cross-section in m²."""
        return math.pi * (self.radius**2 - self.inner_radius**2)

    @property
    def reach(self) -> float:
        """The largest distance from the conductor's position to its metal, in m."""
        return self.radius


@dataclass(frozen=True)
class Polygon:
    """A simple polygon. `points` are (x, y) in m from the conductor's position, anticlockwise, each once."""

    points: tuple[tuple[float, float], ...]

    @property
    def area(self) -> float:
        """The cross-section in m², by the shoelace formula."""
        x, y = np.array(self.points).T
        return float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2

    @property
    def reach(self) -> float:
        """The largest distance from the conductor's position to its metal, in m."""
        return max(math.hypot(*point) for point in self.points)


@dataclass(frozen=True)
class Metal:
    """A solid metal: `conductivity` in S/m, and relative `permeability` (1 by default)."""

    conductivity: float
    permeability: float = 1.0


@dataclass(frozen=True)
class Datasheet:
    """A round wire known by its geometric mean radius `gmr` in m and its `resistance` in Ω/m.

    It carries no eddy currents, so it has neither skin nor proximity effect.
    """

    gmr: float
    resistance: float

    def internal_impedance(self, radius: float, s: ComplexArray) -> ComplexArray:
        """R + s·μ0/2π·ln(radius/GMR) in Ω/m, for the outer `radius` in m and `s[frequency]` in rad/s."""
        return self.resistance + s * MU0 / (2 * math.pi) * math.log(radius / self.gmr)


@dataclass(frozen=True)
class Insulation:
    """An even coating on the outside: `thickness` in m, and relative `permittivity`."""

    thickness: float
    permittivity: float


@dataclass(frozen=True)
class Conductor:
    """One conductor, after bundles are expanded.

    Attributes:
        name: The label of its row in a result.
        x, y: Its position in m. `y` is absolute, and with sag it is the mean along the span.
        shape, material: Its cross-section, and what that is made of.
        phase: Conductors of one phase and circuit are in parallel. "ground" is earthed.
        circuit: The circuit's number; 1 by default.
        insulation: Its coating; None (bare) by default.
        sag: How far midspan lies below the towers, in m; 0 by default.
        span: The distance between towers in m; None (not given) by default.
        current, voltage: RMS phasors in A, and in V to earth; None (not given) by default.
        bundle: The name of the bundle that it came from; None by default.
        inside: The name of the innermost tube that holds it; None by default.
        buried: Whether it lies below the surface, in a tube or not; False by default.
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
        """The position as x + jy, in m."""
        return complex(self.x, self.y)

    @property
    def coating(self) -> float:
        """The insulation's thickness in m; zero if bare."""
        return self.insulation.thickness if self.insulation else 0.0

    @property
    def reach(self) -> float:
        """The largest distance from the position to the outside of the insulation, in m."""
        return self.shape.reach + self.coating

    @property
    def earthed(self) -> bool:
        return self.phase == EARTHED

    @property
    def tower_y(self) -> float:
        """The y at the tower, in m. A parabola's mean lies two thirds of the sag below its ends."""
        return self.y + 2 * self.sag / 3
