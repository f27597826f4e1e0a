"""The domain of the method of moments: discs to cut into rings, and areas to cut into trapezoids."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...arrays import ComplexArray, Mask, RealArray
from ...case import Case
from ...constants import MU0
from ...method import Problem
from ...model import geometry
from ...model.arrangement import Arrangement
from ...model.conductor import Conductor, Datasheet, Metal, Round
from ...model.ground import Body, Ground, Layer
from ...model.snapping import as_pairs
from ...model.soil import Air, Soil
from ..parameters import (
    BOX_HEIGHTS,
    GROUND_DEPTH,
    GROUND_WIDTH,
    MOST_CELLS,
    MOST_HARMONICS,
    MOST_MAGNETIC_WAVE_CELLS,
    MOST_SEPARATE_CELLS,
    SCALED_DEPTH,
    SHOWN_STEPS,
    SLOWEST_DECAY,
    UNSEEN_NEPERS,
)
from .cells import Cells
from .panels import mirror
from .patches import Lattice
from .soil_grid import SoilGrid
from .waves import STRETCH, Scaling, soil_wavenumbers, travelling, wave_step

KERNEL_UNIT = MU0 / (2 * math.pi)


@dataclass(frozen=True, eq=False)
class Part:
    """Metal or soil of one kind. Parts of one `terminal` share a voltage drop."""

    name: str
    terminal: int
    material: Metal | Datasheet | Soil

    @property
    def permeability(self) -> float:
        return 1.0 if isinstance(self.material, Datasheet) else self.material.permeability

    def rate(self, s: ComplexArray) -> ComplexArray:
        """s·σ·μ0/2π."""
        if isinstance(self.material, Datasheet):
            return np.zeros_like(s)
        soil = self.material if isinstance(self.material, Soil) else None
        return np.asarray(
            s * KERNEL_UNIT * (soil.excess_admittivity(s) if soil else self.material.conductivity)
        )

    def skin_depths(self, s: ComplexArray) -> RealArray:
        return np.asarray(1 / np.sqrt(np.pi * self.permeability * np.abs(self.rate(s)) + 1e-300))


@dataclass(frozen=True, eq=False)
class Disc(Part):
    """A round conductor or body. `held` lists the terminals within its bore."""

    centre: complex
    shape: Round
    held: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class Area(Part):
    """Anything else. Only the truncation ends one that is `boundless`. A wave needs a `lattice`."""

    shape: BaseGeometry
    boundless: bool = False
    lattice: Lattice | None = None
    grid: SoilGrid | None = None
    """The soils of a large section. The area's `material` is then the best of them."""


class Domain:
    """Points are in the local frame. Terminals are the conductors in the file's order, then any soil."""

    def __init__(
        self,
        problem: Problem,
        watched: ComplexArray | None = None,
        discs_in_soil: bool = True,
        shown: bool = False,
        projected: bool = True,
    ) -> None:
        """`watched` holds points near which cells must be fine too. Soil to be `shown` is scaled less.

        A large section is one area if it may be `projected`. A field's error would not include that.
        """
        self.case = case = problem.case
        self.rtol = problem.rtol
        self.reduced = problem.reduction.kind is not None
        self.centres = np.array([conductor.centre for conductor in case.conductors])
        self.watched = np.empty(0, dtype=complex) if watched is None else watched
        self.size = float(np.abs(self.centres).max()) + max(conductor.reach for conductor in case.conductors)
        self.discs: list[Disc] = []
        self.areas: list[Area] = []
        for terminal, conductor in enumerate(case.conductors):
            common = (conductor.name, terminal, conductor.material)
            if isinstance(conductor.shape, Round):
                self.discs.append(
                    Disc(*common, self.centres[terminal], conductor.shape, _held(case, conductor))
                )
            else:
                self.areas.append(Area(*common, geometry.outline(conductor)))
        self.floor = -math.inf
        """A height well below every feature."""
        self.extent = 10 * self.size
        """A length beyond every distance in the case."""
        self.moved = 0.0
        """How far a boundary of the ground was moved to meet another."""
        self.scaling: Scaling | None = None
        """Where coordinates are complex, if any soil carries a wave."""
        self.decays: list[float] = []
        """The least attenuation of each layer over the band, in Np/m."""
        self.mirror = mirror(problem, self.watched)
        """The surface of a perfect ground."""
        soil = bool(case.ground) and self.mirror is None
        if soil:
            self._add_ground(problem.s, discs_in_soil, shown, projected and not len(self.watched))
        elif self.mirror:
            self.extent = 10 * float(self.mirror.along[-1])
        names = [conductor.name for conductor in case.conductors] + [None] * soil
        self.currents = np.array([[float(name == row.name) for row in case.rows] for name in names])
        """The current of each terminal for 1 A in each row. A perfect ground takes its own unasked."""
        self.currents[[name == case.reference for name in names]] = -1

    @property
    def dispersive(self) -> bool:
        return self.case.ground is not None and any(soil.dispersive for soil in self.case.ground.soils)

    @property
    def most_cells(self) -> int:
        magnetic = any(area.permeability != 1 for area in self.areas)
        return MOST_MAGNETIC_WAVE_CELLS if magnetic and self.scaling else MOST_CELLS

    def real(self, cells: Cells) -> Mask:
        """Which cells are not scaled, and so carry the current of the true soil."""
        return ~self.scaling.outside(cells) if self.scaling else np.ones(len(cells), dtype=bool)

    def nepers(self, top: float, bottom: float) -> float:
        """The least that the layers attenuate a wave by, on its way down between two heights."""
        assert self.case.ground is not None
        levels = np.clip([top, *self.case.ground.interfaces, bottom], min(bottom, top), top)
        return float(-np.diff(levels) @ self.decays)

    def harmonics(self, disc: Disc, s: ComplexArray, tolerance: float) -> tuple[int, float]:
        """How many harmonics a disc needs, and the share of the field's energy that they leave out."""
        if isinstance(disc.material, Datasheet):
            return 0, 0.0
        decay = max(self._decays(disc, s), default=0.0)
        orders = np.arange(1, MOST_HARMONICS + 2)
        shares = decay ** (2 * orders)
        if disc.permeability == 1:
            # A harmonic that dies within the skin draws little current.
            shares *= np.minimum(2 * disc.shape.radius / (disc.skin_depths(s).min() * orders), 1) ** 3
        count = int((shares[:-1] > tolerance).sum())
        if len(self.watched):
            # A field feels a harmonic itself, where Z feels only its square.
            nearness = min(disc.shape.radius / max(np.abs(self.watched - disc.centre).min(), 1e-30), 1)
            count = max(count, int((decay ** (orders[:-1] - 1) * nearness ** (orders[:-1] + 1) > 1e-4).sum()))
        return count, float(shares[count])

    def _decays(self, disc: Disc, s: ComplexArray) -> list[float]:
        """For each neighbour, the factor by which each harmonic is weaker than the last."""
        radius, decays = disc.shape.radius, []
        for other in self.discs:
            distance = abs(other.centre - disc.centre)
            if other is not disc and distance:
                rim = other.shape.inner_radius if disc.terminal in other.held else other.shape.radius
                own = disc.shape.inner_radius if other.terminal in disc.held else radius
                # The foci of bipolar coordinates, in which the images of two circles gather.
                half = abs(distance**2 + own**2 - rim**2) / (2 * distance * own)
                decays.append(min(_focus(half), 0.8 if other.terminal == disc.terminal else 1))
        point = shapely.Point(disc.centre.real, disc.centre.imag)
        if self.mirror and self.mirror.points is not None:
            decays.append(_focus(shapely.linestrings(as_pairs(self.mirror.points)).distance(point) / radius))
        for area in self.areas:
            distance = area.shape.distance(point)
            if area.terminal in disc.held:
                farthest = shapely.hausdorff_distance(point, area.shape)
                decays.append(min(farthest / disc.shape.inner_radius, SLOWEST_DECAY))
            elif isinstance(area.material, Soil):
                # Soil is a plane mirror at most as near as its skin depth.
                decays.append(min(radius / max(distance, radius + area.skin_depths(s).min() / 4), 0.8))
            else:
                decays.append(min(radius / distance, math.sqrt(_focus(distance / radius))))
        return decays

    def _add_ground(self, s: ComplexArray, discs: bool, shown: bool, projected: bool) -> None:
        ground, terminal = self.case.ground, len(self.centres)
        assert ground is not None
        marks = ground.landmarks()
        points = np.concatenate([self.centres, self.watched, ground.skyline @ np.array([1, 1j]), marks])
        self.size += float(np.abs(points).max())
        self.floor = float(points.imag.min()) - self.size
        wavenumbers = [soil_wavenumbers(soil, s) for soil in ground.far_soils]
        self.decays = [float(wavenumber.real.min()) for wavenumber in wavenumbers]
        if not ground.laterally_uniform:
            self.decays = [min(self.decays)] * len(ground.layers)
        waves = zip(ground.soils, travelling(self.case, s), strict=True)
        steps = [wave_step(soil, s, self.rtol) if travels.any() else math.inf for soil, travels in waves]
        depth = GROUND_DEPTH
        if min(steps) < math.inf:
            view = _view(ground, self.centres, SHOWN_STEPS * min(steps)) if shown else np.empty(0)
            self.scaling = self._box(np.append(marks, view), min(steps))
            wavenumbers, depth = [STRETCH * wavenumber for wavenumber in wavenumbers], SCALED_DEPTH
        reach = max(1 / float(wavenumber.real.min()) for wavenumber in wavenumbers)
        half_width = GROUND_WIDTH * max(reach, self.size)
        self.extent = 10 * half_width
        bottom = min([self.floor, *ground.interfaces]) - depth * reach
        buried = [geometry.jacket(c) for c in self.case.conductors if c.buried and c.inside is None]
        names, grid = ground.names, None
        large = ground.section is not None and ground.section.indices.size > MOST_SEPARATE_CELLS
        if large and projected and not self.scaling:
            # The section becomes one layer of its best soil, and nothing carries a wave.
            names, grid = ("section", *names[len(ground.layers) :]), SoilGrid.of(ground)
            ground = replace(ground, layers=(Layer(ground.soils[-1]),), section=None)
        arrangement = Arrangement(ground, (-half_width, bottom, half_width, 2 * self.size), buried)
        self.moved, holes = arrangement.moved, shapely.union_all(buried)
        bodies = dict(enumerate(ground.bodies, start=len(ground.layers)))
        every = zip(names, ground.soils, arrangement.regions, ground.boundless, steps, strict=grid is None)
        for index, (name, soil, shape, boundless, step) in enumerate(every):
            body = bodies.get(index)
            if isinstance(soil, Air):
                continue
            if discs and body and step == math.inf and self._is_disc(body, holes):
                assert isinstance(body.shape, Round)
                self.discs.append(
                    Disc(name, terminal, soil, body.centre, body.shape, _in_bore(self.case, body))
                )
            elif not shape.is_empty:
                lattice = self._lattice(shape, step) if step < math.inf else None
                self.areas.append(
                    Area(name, terminal, soil, shape, bool(boundless), lattice, None if body else grid)
                )

    def _is_disc(self, body: Body, holes: BaseGeometry) -> bool:
        """A disc shows only its moments, so it can hold neither a buried conductor nor a point of a field."""
        if not isinstance(body.shape, Round):
            return False
        watched = np.abs(self.watched - body.centre) < body.shape.radius * (1 - 1e-9)
        return not (watched.any() or geometry.outline(body).intersects(holes))

    def _box(self, marks: ComplexArray, step: float) -> Scaling:
        """A step beyond every feature, but no deeper than a level surface or interface beneath them all."""
        ground = self.case.ground
        assert ground is not None
        skyline = ground.skyline @ np.array([1, 1j]) if ground.flat_level is None else np.empty(0)
        reaches = np.array([conductor.reach for conductor in self.case.conductors])
        # Under a high conductor the current is smooth, and cheaper to follow along a real x.
        aside = reaches + BOX_HEIGHTS * np.maximum(self.centres.imag - ground.level(self.centres.real), 0)
        points = np.concatenate([marks, self.watched, self.centres - 1j * reaches])
        x = np.concatenate([points.real, self.centres.real - aside, self.centres.real + aside])
        lowest, surface = float(points.imag.min()), float(ground.skyline[:, 1].min())
        seen = [y for y in ground.interfaces if self.nepers(min(lowest, surface), y) < UNSEEN_NEPERS]
        bottom = min([math.inf if len(skyline) else surface, *seen])
        if not ground.laterally_uniform:
            bottom = min(bottom, lowest) - step
        elif bottom >= lowest:
            # An interface that lies a little lower serves as well, and leaves no sliver.
            bottom = next((y for y in ground.interfaces if 0 < lowest - y < 2 * step), lowest - step)
        left, right = step * math.floor(x.min() / step - 0.5), step * math.ceil(x.max() / step + 0.5)
        return Scaling(left, right, bottom)

    def _lattice(self, shape: BaseGeometry, step: float) -> Lattice:
        """Its rows fill what the box holds of the soil."""
        assert self.scaling is not None
        bottom, top = max(shape.bounds[1], self.scaling.bottom), shape.bounds[3]
        if top - bottom > step:
            step = (top - bottom) / math.ceil((top - bottom) / step)
        return Lattice(complex(0, bottom), step)


def _view(ground: Ground, centres: ComplexArray, margin: float) -> ComplexArray:
    """The two lower corners of a picture of the soil round these conductors."""
    bottom = min(centres.imag.min(), ground.skyline[:, 1].min()) - margin
    return np.array(
        [complex(centres.real.min() - margin, bottom), complex(centres.real.max() + margin, bottom)]
    )


def _focus(ratio: float) -> float:
    """For a circle whose centre is `ratio` radii from a mirror: the radius of the focus within it."""
    return min(1 / (ratio + math.sqrt(max(ratio**2 - 1, 0))), SLOWEST_DECAY)


def _held(case: Case, tube: Conductor) -> tuple[int, ...]:
    direct = [(k, conductor) for k, conductor in enumerate(case.conductors) if conductor.inside == tube.name]
    return tuple(terminal for k, conductor in direct for terminal in (k, *_held(case, conductor)))


def _in_bore(case: Case, pipe: Body) -> tuple[int, ...]:
    return tuple(
        k for k, conductor in enumerate(case.conductors) if abs(conductor.centre - pipe.centre) < pipe.bore
    )
