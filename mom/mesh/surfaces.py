"""The surfaces that carry charge, sorted into the compartments that metal and soil screen from each other."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from ...arrays import ComplexArray, IndexArray, RealArray
from ...case import Case
from ...model import geometry
from ...model.arrangement import Arrangement
from ...model.conductor import Conductor, Round
from ...model.ground import Ground
from ...model.snapping import as_pairs, as_points
from ...model.soil import Air
from ..parameters import CIRCLE_PANELS, GROUND_WIDTH, THINNING
from .borders import borders

EARTH = -1


@dataclass(eq=False)
class Surface:
    """A line with the field on its right, cut into panels at `breaks` along its length.

    Metal and soil have a `terminal`, and `permittivity` is that next to them. A coating's outside has none.
    Nor has the edge of an insulator in the ground: `permittivity` is then on the left, and `beyond` on the
    right. A circle has no `points`, and a negative radius if it runs clockwise.
    A `cavity` is what a wall shuts in.
    """

    terminal: int | None
    permittivity: float
    points: ComplexArray | None = None
    centre: complex = 0
    radius: float = 0.0
    beyond: float = 1.0
    of_ground: bool = False
    cavity: shapely.Polygon | None = None
    along: RealArray = field(init=False)
    breaks: RealArray = field(init=False)

    def __post_init__(self) -> None:
        if self.points is None:
            self.along = self.breaks = np.linspace(0, 2 * np.pi * abs(self.radius), CIRCLE_PANELS + 1)
        else:
            self.points = self.points[np.append(True, np.diff(self.points) != 0)]
            self.along = np.append(0, np.cumsum(np.abs(np.diff(self.points))))
            self.breaks = self.along[[0, -1]]

    def at(self, along: RealArray) -> ComplexArray:
        if self.points is not None:
            return np.asarray(np.interp(along, self.along, self.points))
        return np.asarray(
            self.centre + abs(self.radius) * np.exp(1j * (along % self.along[-1]) / self.radius)
        )

    def balanced_nodes(self, level: int) -> ComplexArray:
        """The nodes, moved off a curve so that the chords lie as much on one side of it as on the other."""
        both = self.nodes(2 * level)
        nodes, lengths = both[::2].copy(), np.abs(np.diff(both[::2]))
        areas = 2 / 3 * lengths * (both[1::2] - (nodes[1:] + nodes[:-1]) / 2)
        shifts = (areas + np.roll(areas, 1)) / (lengths + np.roll(lengths, 1))
        shifts[0] *= nodes[0] == nodes[-1]
        return np.asarray(nodes + np.append(shifts, shifts[0]))

    def nodes(self, level: int) -> ComplexArray:
        """The ends of the panels when each is cut into `level`."""
        count = len(self.breaks) - 1
        return self.at(np.interp(np.arange(count * level + 1) / level, np.arange(count + 1), self.breaks))


def compartments(case: Case, reach: float) -> list[list[Surface]]:
    """The open air first, then each cavity, buried coating and bore. `reach` covers all that matters."""
    terminals = {conductor.name: index for index, conductor in enumerate(case.conductors)}

    def own(conductor: Conductor, outside: int | None, thinning: float) -> list[Surface]:
        """The metal's surface, and the coating's, which is that of the terminal `outside` if one is given."""
        beyond = _permittivity_round(conductor, case)
        permittivity = conductor.insulation.permittivity if conductor.insulation else beyond
        coating = conductor.coating * (1 - thinning)
        rims = [(terminals[conductor.name], 0.0, 1)] + [(outside, coating, 1 if outside is None else -1)] * (
            coating > 0
        )
        if isinstance(conductor.shape, Round):
            radius, centre = conductor.shape.radius, conductor.centre
            return [
                Surface(owner, permittivity, None, centre, turn * (radius + grow), beyond)
                for owner, grow, turn in rims
            ]
        metal = geometry.outline(conductor)
        rings = [
            shapely.orient_polygons(metal.buffer(grow, quad_segs=512) if grow else metal)
            for _, grow, _ in rims
        ]
        lines = [shapely.get_coordinates(ring.exterior) @ np.array([1, 1j]) for ring in rings]
        return [
            Surface(owner, permittivity, line[::turn], beyond=beyond)
            for (owner, _, turn), line in zip(rims, lines, strict=True)
        ]

    outer = [conductor for conductor in case.conductors if conductor.inside is None]
    found = ground_surfaces(case, reach)
    exposed = [conductor for conductor in outer if not conductor.buried]
    points = np.array([as_points(geometry.outline(conductor))[0] for conductor in exposed], dtype=complex)
    for conductor, index in reversed(list(zip(exposed, compartment_of(found, points), strict=True))):
        found[index][:0] = own(conductor, None, THINNING)
    found += [own(conductor, EARTH, 0) for conductor in outer if conductor.buried]
    for tube in case.conductors:
        if held := [conductor for conductor in case.conductors if conductor.inside == tube.name]:
            assert isinstance(tube.shape, Round)
            bore, core, terminal = tube.shape.inner_radius, held[0], terminals[tube.name]
            play = abs(bore - core.reach) + abs(tube.centre - core.centre)
            if isinstance(core.shape, Round) and play < THINNING * core.coating:
                found.append(own(core, terminal, 0))
            else:
                wall = Surface(terminal, 1.0, None, tube.centre, -bore)
                found.append(
                    [surface for conductor in held for surface in own(conductor, None, THINNING)] + [wall]
                )
    return found


def compartment_of(groups: list[list[Surface]], points: ComplexArray) -> IndexArray:
    """For points outside soil and conductors, the index of the cavity that holds each; 0 in the open air."""
    found = np.zeros(len(points), dtype=np.intp)
    for index, group in enumerate(groups):
        if group and (cavity := group[-1].cavity) is not None:
            found[
                shapely.dwithin(
                    cavity, shapely.points(as_pairs(points)), 1e-9 * max(np.abs(points), default=0) + 1e-9
                )
            ] = index
    return found


def ground_surfaces(case: Case, reach: float) -> list[list[Surface]]:
    """Those of the open air, cut off far to each side, and then those of each cavity. The wall comes last."""
    if not (ground := case.ground):
        return [[]]
    # All soil is at zero volts, so what lies in it is of no account. But the earth's admittance is added to
    # this C, and both must close the same hairline gaps.
    ground = ground if case.earth_admittance else replace(ground, layers=ground.layers[-1:], section=None)
    size = reach + float(np.abs(np.append(ground.skyline @ np.array([1, 1j]), ground.landmarks())).max())
    holes = [
        geometry.jacket(c) for c in case.conductors if case.earth_admittance and c.buried and not c.inside
    ]
    box = (-GROUND_WIDTH * size, min([0, *ground.interfaces]) - 2 * size, GROUND_WIDTH * size, 2 * size)
    arrangement = Arrangement(ground, box, holes)
    fillings = _fillings(ground, arrangement, box)
    junctions = np.array([end for surface in fillings for end in surface.nodes(1)])
    groups: list[list[Surface]] = []
    for space in shapely.orient_polygons(arrangement.spaces, exterior_cw=True):
        wall = as_points(space.exterior)
        if not groups:
            right = np.flatnonzero(wall.real == box[2])
            wall = np.roll(wall[:-1], -right[wall.imag[right].argmin()])
            wall = wall[: np.argmax(wall.real == box[0]) + 1]
        earth = [
            Surface(EARTH, 1.0, line, of_ground=True) for line in (*map(as_points, space.interiors), wall)
        ]
        earth[-1].cavity = space if groups else None
        for surface in earth:
            assert surface.points is not None
            surface.breaks = np.union1d(surface.breaks, surface.along[np.isin(surface.points, junctions)])
        middles = (each.at(each.along[-1:] / 2)[0] for each in fillings)
        within = [shapely.contains_xy(space, middle.real, middle.imag) for middle in middles]
        groups.append([*itertools.compress(fillings, within), *earth])
    return groups


def _fillings(ground: Ground, arrangement: Arrangement, box: geometry.Box) -> list[Surface]:
    """Where a body of air that has a permittivity meets another, or plain air."""
    insulators = [
        (soil.permittivity or 1.0, shape)
        for soil, shape in zip(ground.soils, arrangement.regions, strict=True)
        if isinstance(soil, Air) and not shape.is_empty
    ]
    if not insulators:
        return []
    permittivities, shapes = zip(*insulators, *((1.0, air) for air in arrangement.air), strict=True)
    return [
        Surface(None, permittivities[left], points, beyond=permittivities[right], of_ground=True)
        for points, left, right in borders(dict(enumerate(shapes)), -1, box)
        if min(left, right) >= 0 and permittivities[left] != permittivities[right]
    ]


def _permittivity_round(conductor: Conductor, case: Case) -> float:
    bodies = case.ground.bodies if case.ground and conductor.inside is None else ()
    point = geometry.outline(conductor).representative_point()
    around = (body for body in bodies if body.is_air and geometry.outline(body).contains(point))
    return next((body.soil.permittivity or 1.0 for body in around), 1.0)
