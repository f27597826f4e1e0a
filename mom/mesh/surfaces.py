"""The surfaces that carry charge, sorted into the compartments that metal and soil screen from each other."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from ...arrays import ComplexArray, RealArray
from ...case import Case
from ...model import geometry
from ...model.conductor import Conductor, Round
from ..parameters import CIRCLE_PANELS, GROUND_WIDTH, THINNING

EARTH = -1


@dataclass(eq=False)
class Surface:
    """A line with the field on its right, cut into panels at `breaks` along its length.

    Metal and soil have a `terminal`, and `permittivity` is that next to them. A coating's outside has none.
    A circle has no `points`, and a negative radius if it runs clockwise.
    """

    terminal: int | None
    permittivity: float
    points: ComplexArray | None = None
    centre: complex = 0
    radius: float = 0.0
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
    """The open air first, then each bore and each buried coating. `reach` covers all that is of interest."""
    terminals = {conductor.name: index for index, conductor in enumerate(case.conductors)}

    def own(conductor: Conductor, outside: int | None, thinning: float) -> list[Surface]:
        """The metal's surface, and the coating's, which is that of the terminal `outside` if one is given."""
        permittivity = conductor.insulation.permittivity if conductor.insulation else 1.0
        coating = conductor.coating * (1 - thinning)
        rims = [(terminals[conductor.name], 0.0, 1)] + [(outside, coating, 1 if outside is None else -1)] * (
            coating > 0
        )
        if isinstance(conductor.shape, Round):
            radius, centre = conductor.shape.radius, conductor.centre
            return [
                Surface(owner, permittivity, None, centre, turn * (radius + grow))
                for owner, grow, turn in rims
            ]
        metal = geometry.outline(conductor)
        rings = [
            shapely.orient_polygons(metal.buffer(grow, quad_segs=512) if grow else metal)
            for _, grow, _ in rims
        ]
        lines = [shapely.get_coordinates(ring.exterior) @ np.array([1, 1j]) for ring in rings]
        return [
            Surface(owner, permittivity, line[::turn])
            for (owner, _, turn), line in zip(rims, lines, strict=True)
        ]

    outer = [conductor for conductor in case.conductors if conductor.inside is None]
    air = [
        surface for conductor in outer if not conductor.buried for surface in own(conductor, None, THINNING)
    ]
    found = [air + ground_surfaces(case, reach)] + [
        own(conductor, EARTH, 0) for conductor in outer if conductor.buried
    ]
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


def ground_surfaces(case: Case, reach: float) -> list[Surface]:
    """The outline of all soil against the air, cut off far to each side."""
    if not (ground := case.ground):
        return []
    bounds = [np.array(geometry.outline(body).bounds).view(complex) for body in ground.bodies]
    size = reach + float(np.abs(np.concatenate([ground.skyline @ np.array([1, 1j]), *bounds])).max())
    # All soil is at zero volts, so what lies in it is of no account. But the earth's admittance is added to
    # this C, and both must close the same hairline gaps.
    ground = ground if case.earth_admittance else replace(ground, layers=ground.layers[-1:])
    holes = [
        geometry.jacket(c) for c in case.conductors if case.earth_admittance and c.buried and not c.inside
    ]
    box = (-GROUND_WIDTH * size, min([0, *ground.interfaces]) - 2 * size, GROUND_WIDTH * size, 2 * size)
    soil = geometry.Arrangement(ground, box, holes)
    surfaces = []
    for polygon in shapely.get_parts(shapely.orient_polygons(shapely.union_all(soil.regions + soil.holes))):
        line = shapely.get_coordinates(polygon.exterior)[:-1] @ np.array([1, 1j])
        right = np.flatnonzero(line.real == box[2])
        if len(right):
            line = np.roll(line, -right[line.imag[right].argmax()])
            line = line[: np.argmax(line.real == box[0]) + 1]
        else:
            line = np.append(line, line[0])
        surfaces.append(Surface(EARTH, 1.0, line))
    return surfaces
