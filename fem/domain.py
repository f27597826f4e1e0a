"""The FEM's computational domain: regions of one material each, within a square core."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..arrays import ComplexArray, IndexArray, Mask, RealArray
from ..case import Case
from ..constants import MU0
from ..model import geometry
from ..model.arrangement import Arrangement
from ..model.conductor import Conductor, Insulation, Metal, Polygon, Round
from ..model.ground import Body, Ground
from ..model.local_frame import LocalFrame, bounding_middle
from ..model.soil import Air, Soil
from .complex_scaling import Scaling, Wave
from .parameters import BOX_MARGIN, CORE_MARGIN, PHASE_OVER_DECAY, SHARP_TURN, THINNING

AIR = 0


@dataclass(frozen=True)
class Region:
    """A material. `conductor` is set in a conductor's metal, and `permittivity` in an insulator."""

    name: str
    conductor: Conductor | None = None
    soil: Soil | None = None
    permittivity: float | None = None

    @property
    def metal(self) -> Metal | None:
        material = self.conductor.material if self.conductor else None
        return material if isinstance(material, Metal) else None

    @property
    def perfect(self) -> bool:
        """Whether this is a perfect ground, which no field enters."""
        return self.soil is not None and self.soil.conductivity == math.inf

    @property
    def permeability(self) -> float:
        material = self.metal or self.soil
        return MU0 * (material.permeability if material else 1.0)

    def wavenumbers(self, s: ComplexArray) -> ComplexArray:
        """√(sμσ) at each s; zero where no eddy currents flow."""
        if self.soil is not None and not self.perfect:
            return np.asarray(np.sqrt(s * self.permeability * self.soil.excess_admittivity(s)))
        return np.asarray(np.sqrt(s * self.permeability * (self.metal.conductivity if self.metal else 0.0)))

    def skin_depth(self, s: ComplexArray) -> float:
        """The shortest length over which a field changes here; infinite where no eddy currents flow."""
        largest = float(np.abs(self.wavenumbers(s)).max())
        return math.sqrt(2) / largest if largest else math.inf


class Domain:
    """Regions, and the square core that holds every feature. Points are x + jy in the local frame."""

    def __init__(self, case: Case, frame: LocalFrame, s: ComplexArray, watched: ComplexArray) -> None:
        """`watched` holds points that the core must reach as well."""
        self.case, self.frame = case, frame
        # In order of place, so that the order in the file cannot change the mesh.
        ordered = sorted(case.conductors, key=lambda c: (-c.reach, c.x, c.y))
        self.centres = np.array([conductor.centre for conductor in ordered])
        self.reaches = np.array([conductor.reach for conductor in ordered])
        self.span = float(np.abs(self.centres).max())
        self.waves = waves(case, s)
        features = np.concatenate([self._features(), watched])
        self.middle = middle = bounding_middle(features)
        self.half_width = CORE_MARGIN * max(np.ptp(features.real), np.ptp(features.imag))
        left, bottom = middle.real - self.half_width, middle.imag - self.half_width
        self.box = (left, bottom, left + 2 * self.half_width, bottom + 2 * self.half_width)

        self.regions = [Region("air", permittivity=1.0)]
        self.ground_shapes: list[BaseGeometry] = []
        """The shape of each region of the ground, from the second of `regions` on."""
        self.moved = 0.0
        """How far a boundary of the ground was moved to meet another."""
        self.scaling = Scaling(left, self.box[2], bottom, middle, self.half_width)
        """It starts at the core's frame, or near the features if there are waves."""
        if ground := case.ground:
            if self.waves:
                self.scaling = self._scaling(ground, features)
            self._arrange(ground, [])
        self.conductors = [_thinned(c) if self._touches(c) else c for c in ordered]
        self.straddling = [c for c in self.conductors if c.buried and c.inside is None and self._straddles(c)]
        """The buried conductors on whose coating an interface between soils ends."""
        if ground and self.straddling:
            self._arrange(ground, self.straddling)
        self._metal_region = {}
        for conductor in self.conductors:
            self._metal_region[conductor.name] = len(self.regions)
            self.regions.append(Region(conductor.name, conductor=conductor))
            if conductor.insulation:
                self.regions.append(Region("air", permittivity=conductor.insulation.permittivity))

    def metal_region(self, conductor: Conductor) -> int:
        return self._metal_region[conductor.name]

    @property
    def insulating(self) -> Mask:
        """Which regions hold an electrostatic field."""
        return np.array([region.permittivity is not None for region in self.regions])

    @property
    def perfect(self) -> Mask:
        """Which regions no field enters."""
        return np.array([region.perfect for region in self.regions])

    @property
    def has_corners(self) -> bool:
        """Whether a conductor, a body or the ground has a sharp corner, where the field is singular."""
        ground = self.case.ground
        parts: list[Conductor | Body] = [*self.conductors, *(ground.bodies if ground else ())]
        slopes = np.angle(np.diff(ground.skyline @ np.array([1, 1j]))) if ground else np.empty(0)
        turns = np.abs(np.diff(slopes, prepend=0, append=0))
        if ground and not ground.level_layers:
            return True
        return any(isinstance(part.shape, Polygon) for part in parts) or bool(turns.max() > SHARP_TURN)

    def regions_at(self, points: ComplexArray) -> IndexArray:
        """The region of each point of the core."""
        found = np.full(len(points), AIR)
        for index, shape in enumerate(self.ground_shapes, start=1):
            found[shapely.contains_xy(shape, points.real, points.imag)] = index
        # Largest first, so that what lies in a tube overrides its bore.
        for conductor in self.conductors:
            metal = self.metal_region(conductor)
            distance = np.abs(points - conductor.centre)
            if isinstance(conductor.shape, Round):
                found[distance < conductor.reach] = metal + 1
                found[distance < conductor.shape.radius] = metal
                found[distance < conductor.shape.inner_radius] = AIR
        for conductor in self.conductors:
            if not isinstance(conductor.shape, Round):
                metal = self.metal_region(conductor)
                found[shapely.contains_xy(geometry.jacket(conductor), points.real, points.imag)] = metal + 1
                found[shapely.contains_xy(geometry.outline(conductor), points.real, points.imag)] = metal
        return found

    def distances(self, points: ComplexArray) -> RealArray:
        """From each point to each conductor's position, as [point, conductor]."""
        return np.asarray(np.maximum(np.abs(points[:, None] - self.centres), self.reaches))

    def _scaling(self, ground: Ground, features: ComplexArray) -> Scaling:
        radian = min(wave.radian for wave in self.waves.values())
        margin = min(BOX_MARGIN * radian, self.half_width / CORE_MARGIN / 2)
        levels = [line[0, 1] for line in (ground.skyline, *ground.boundaries) if not np.ptp(line[:, 1])]
        floor = float(features.imag.min())
        # A level boundary will do as the floor, unless something stands on it or hangs from it.
        if floor not in levels or not ground.laterally_uniform:
            floor -= margin
        left, right = features.real.min() - margin, features.real.max() + margin
        return Scaling(left, right, floor, self.middle, self.half_width)

    def _arrange(self, ground: Ground, holes: list[Conductor]) -> None:
        """With waves, the scaling's floor is a boundary too, from which a skin is graded."""
        floor = self.scaling.floor if self.waves else None
        arrangement = Arrangement(ground, self.box, [geometry.jacket(c) for c in holes], floor)
        self.regions, self.ground_shapes, self.moved = self.regions[:1], [], arrangement.moved
        for index, (name, soil) in enumerate(zip(ground.names, ground.soils, strict=True)):
            insulates = isinstance(soil, Air)
            region = Region("air", permittivity=soil.permittivity) if insulates else Region(name, soil=soil)
            shapes = arrangement.parted(index) if self.waves else arrangement.regions[index : index + 1]
            self.ground_shapes += [shape for shape in shapes if not shape.is_empty]
            self.regions += [region for shape in shapes if not shape.is_empty]

    def _straddles(self, conductor: Conductor) -> bool:
        lines = [shape.boundary for shape in self.ground_shapes]
        return bool(shapely.dwithin(geometry.jacket(conductor), lines, 1e-6 * conductor.reach).any())

    def _touches(self, conductor: Conductor) -> bool:
        """Whether a coating meets another line at a cusp."""
        if not conductor.coating or fills_bore(conductor, self.case):
            return False
        lines = [shape.boundary for shape in self.ground_shapes]
        for other in self.case.conductors:
            if other.name == conductor.inside:
                lines.append(geometry.metal(other).boundary)
            elif other is not conductor and abs(other.centre - conductor.centre) < 1.01 * (
                other.reach + conductor.reach
            ):
                lines.append(geometry.jacket(other).boundary)
        return bool(shapely.dwithin(geometry.jacket(conductor).boundary, lines, _shaving(conductor)).any())

    def _features(self) -> ComplexArray:
        parts = []
        for conductor in self.case.conductors:
            shape = conductor.shape
            corners = np.array(shape.points if isinstance(shape, Polygon) else [(0, 0)]) @ np.array([1, 1j])
            margin = conductor.coating + (shape.radius if isinstance(shape, Round) else 0.0)
            parts += [conductor.centre + corners + side * margin * (1 + 1j) for side in (-1, 1)]
        if ground := self.case.ground:
            below = [y for y in ground.interfaces if y < ground.skyline[:, 1].max()]
            parts += [ground.landmarks(), 1j * np.array([ground.skyline[0, 1], *below])]
        return np.concatenate(parts)


def waves(case: Case, s: ComplexArray) -> dict[Soil, Wave]:
    """The shortest wave of each soil whose loss is low enough to carry one."""
    waves = {}
    for soil in case.ground.soils if case.ground else ():
        wavenumbers = Region("", soil=soil).wavenumbers(s)
        travelling = wavenumbers[np.abs(wavenumbers.imag) > PHASE_OVER_DECAY * wavenumbers.real]
        if len(travelling):
            shortest = travelling[np.abs(travelling).argmax()]
            waves[soil] = Wave(1 / abs(shortest), 1 / max(shortest.real, 1e-9 * abs(shortest)))
    return waves


def fills_bore(conductor: Conductor, case: Case) -> bool:
    """Whether the coating's outside is the wall of the tube round it."""
    if conductor.inside is None or not isinstance(conductor.shape, Round):
        return False
    tube = case.conductor(conductor.inside)
    assert isinstance(tube.shape, Round)
    play = abs(tube.shape.inner_radius - conductor.reach) + abs(tube.centre - conductor.centre)
    return play < THINNING * conductor.coating


def _shaving(conductor: Conductor) -> float:
    """How much a coating that touches loses: more than the polygons that stand for circles stray."""
    return min(max(THINNING * conductor.coating, 4e-6 * conductor.reach), 0.01 * conductor.coating)


def _thinned(conductor: Conductor) -> Conductor:
    """The conductor with its coating thinned, and the permittivity that keeps the radial capacitance."""
    assert conductor.insulation is not None
    thickness, permittivity = conductor.insulation.thickness, conductor.insulation.permittivity
    thinned = thickness - _shaving(conductor)
    radius = geometry.outline(conductor).length / (2 * math.pi)
    whole, kept = math.log1p(thickness / radius), math.log1p(thinned / radius)
    # Soil takes the place of what is shaved off a buried coating, and air that of any other.
    air = 0.0 if conductor.buried and conductor.inside is None else whole - kept
    return replace(conductor, insulation=Insulation(thinned, kept / (whole / permittivity - air)))
