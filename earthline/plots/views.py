"""Windows on a cross-section. Its lengths span eleven decades, so no one window shows it all."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ..arrays import ComplexArray
from ..case import Case
from ..constants import MU0
from ..model.conductor import Conductor, Metal, Round
from ..model.geometry import Box, outline
from ..model.ground import Body, Ground
from .style import plain, prefixed


@dataclass(frozen=True)
class View:
    """A window that reaches `half` to each side of `centre`. The axes count from `origin`."""

    title: str
    centre: complex
    half: float
    origin: complex = 0j
    stretch: float = 1.0

    @classmethod
    def around(cls, title: str, points: ComplexArray, margin: float = 1.25) -> View:
        """The window that holds these points, given as x + jy."""
        low = complex(points.real.min(), points.imag.min())
        high = complex(points.real.max(), points.imag.max())
        centre, half = (low + high) / 2, margin * max((high - low).real, (high - low).imag) / 2
        return cls(title, centre, half, centre if half < min(1.0, abs(centre) / 10) else 0j)

    @property
    def box(self) -> Box:
        x, y, rise = self.centre.real, self.centre.imag, self.half / self.stretch
        return x - self.half, y - rise, x + self.half, y + rise

    def holds(self, point: complex) -> bool:
        offset = point - self.centre
        return max(abs(offset.real), self.stretch * abs(offset.imag)) <= self.half

    def frame(self, axes: Axes) -> None:
        """Set a panel, drawn in metres, to this window, with ticks in a unit that suits it."""
        left, bottom, right, top = self.box
        axes.set(xlim=(left, right), ylim=(bottom, top), aspect=self.stretch)
        axes.set_title(plain(self.title), fontsize="medium", y=1)
        unit, symbol = prefixed(self.half, "m")
        for axis, name, low, high, zero in (
            (axes.xaxis, "x", left, right, self.origin.real),
            (axes.yaxis, "y", bottom, top, self.origin.imag),
        ):
            ticks = zero + np.array(MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low - zero, high - zero))
            axis.set_ticks(ticks[(ticks >= low) & (ticks <= high)])
            axis.set_major_formatter(
                FuncFormatter(
                    lambda value, _, zero=zero: _minus(f"{round((value - zero) / unit, 6) + 0.0:g}")
                )
            )
            axis.set_label_text(f"{'Δ' if self.origin else ''}{name} ({symbol})")


def domain_view(points: ComplexArray) -> View:
    """All of a mesh. The method of moments' cells are a sheet far wider than deep, so y is then stretched."""
    view = View.around("whole domain", points, margin=1.05)
    stretch = float(np.ptp(points.real) / np.ptp(points.imag))
    return replace(view, title="whole domain, stretched in y", stretch=stretch) if stretch > 5 else view


def whole_view(case: Case) -> View:
    """The conductors, with the terrain, the bodies and the layers that lie near enough to show with them."""
    points = _line_points(case)
    if (ground := case.ground) is not None:
        finite = [_extent(body) for body in ground.bodies if not body.boundless]
        points = np.concatenate([points, _relief(ground), *finite, _grid(ground)])
        points = np.concatenate(
            [points, *(_nearest_edge(body, points) for body in ground.bodies if body.boundless)]
        )
        size, middle = 2 * View.around("", points).half, float(points.real.mean())
        levels = np.minimum.accumulate([np.interp(middle, *line.T) for line in ground.boundaries] or [np.inf])
        points = np.concatenate([points, [complex(middle, y) for y in levels if -8 * size < y < np.inf]])
    return View.around("whole section", points)


def line_view(case: Case) -> View:
    """The conductors and the surface beneath them."""
    return View.around("conductors" if case.ground is None else "conductors and surface", _line_points(case))


def conductor_view(case: Case, conductor: Conductor) -> View:
    """One conductor, with those that lie within a few diameters of it."""
    near = [c for c in case.conductors if abs(c.centre - conductor.centre) < 3 * (c.reach + conductor.reach)]
    names = ", ".join(c.name for c in near) if len(near) <= 3 else f"{conductor.name} and its neighbours"
    return View.around(f"close-up of {names}", np.concatenate([_extent(c) for c in near]))


def bundle_view(case: Case, bundle: str) -> View:
    """The wires of one bundle."""
    wires = [_extent(c) for c in case.conductors if c.bundle == bundle]
    return View.around(f"bundle {bundle}", np.concatenate(wires), margin=1.5)


def soil_view(case: Case, frequency: float) -> View | None:
    """The soil down to three skin depths; None if there is none, or `whole_view` shows as much of it."""
    if case.ground is None or case.ground.perfect:
        return None
    line = line_view(case)
    surface = float(case.ground.level(line.centre.real))
    s = np.array([2j * math.pi * frequency])
    depth, remaining = 0.0, 3.0
    thicknesses = [*case.ground.thicknesses(line.centre.real), math.inf]
    for layer, thickness in zip(case.ground.layers, thicknesses, strict=True):
        decay = float(np.sqrt(s * MU0 * layer.soil.admittivity(s)).real[0])
        step = min(remaining / decay, thickness)
        depth, remaining = depth + step, remaining - step * decay
    half, whole = 0.65 * depth + abs(surface), whole_view(case)
    if half < 2 * whole.half and depth < 2 * (surface - whole.box[1]):
        return None
    return View("soil, to three skin depths", complex(line.centre.real, surface - 0.55 * half), half)


def surface_view(case: Case, conductor: Conductor, frequency: float) -> View | None:
    """The soil's skin beneath a conductor; None unless it is too thin for `line_view`."""
    if case.ground is None or case.ground.perfect:
        return None
    s = np.array([2j * math.pi * frequency])
    depth = 1 / float(np.sqrt(s * MU0 * case.ground.layers[0].soil.admittivity(s)).real[0])
    if depth > line_view(case).half / 10:
        return None
    foot = complex(conductor.x, float(case.ground.level(conductor.x)))
    return View(f"soil beneath {conductor.name}", foot - 2j * depth, 3 * depth, foot)


def skin_view(conductor: Conductor, frequency: float) -> View | None:
    """The rim of a conductor; None unless its skin is too thin for `conductor_view`."""
    metal = conductor.material
    if not isinstance(metal, Metal):
        return None
    depth = 1 / math.sqrt(math.pi * frequency * MU0 * metal.permeability * metal.conductivity)
    if depth > conductor.shape.reach / 8:
        return None
    shape = conductor.shape
    rim = conductor.centre + (shape.radius if isinstance(shape, Round) else complex(*max(shape.points)))
    return View(f"skin of {conductor.name}", rim - 2 * depth, 3 * depth, rim)


def _extent(part: Conductor | Body) -> ComplexArray:
    """Points whose bounding box is that of the part, with its coating."""
    coating = part.coating if isinstance(part, Conductor) else 0.0
    corners = np.array([1 + 1j, -1 - 1j])
    if isinstance(part.shape, Round):
        return np.asarray(part.centre + (part.shape.radius + coating) * corners)
    points = np.array(part.shape.points) @ np.array([1, 1j])
    return np.asarray(part.centre + points[:, None] + coating * corners).ravel()


def _line_points(case: Case) -> ComplexArray:
    points = [_extent(conductor) for conductor in case.conductors]
    points.append(np.array([complex(c.x, c.tower_y) for c in case.conductors]))
    if case.ground is not None:
        x = np.array([conductor.x for conductor in case.conductors])
        points.append(x + 1j * case.ground.level(x))
    return np.concatenate(points)


def _relief(ground: Ground) -> ComplexArray:
    """The stretch of the surface that differs visibly from its level ends."""
    x, y = ground.skyline.T
    visible = 0.01 * np.ptp(y)
    if not visible:
        return np.empty(0, dtype=complex)
    first = np.flatnonzero(np.abs(y - y[0]) > visible)[0] - 1
    last = np.flatnonzero(np.abs(y - y[-1]) > visible)[-1] + 1
    return np.asarray(x + 1j * y)[min(first, last) : max(first, last) + 1]


def _grid(ground: Ground) -> ComplexArray:
    """The ends of a section's grid, at its foot."""
    if ground.section is None or not ground.section.edges:
        return np.empty(0, dtype=complex)
    x = np.array(ground.section.edges)[[0, -1]]
    return np.asarray(x + 1j * np.interp(x, *[ground.skyline, *ground.boundaries][-1].T))


def _nearest_edge(body: Body, shown: ComplexArray) -> ComplexArray:
    """Enough of a body that goes on for ever: its nearest point, and its corners within sight of that."""
    middle = View.around("", shown)
    link = shapely.shortest_line(
        shapely.Point(middle.centre.real, middle.centre.imag), outline(body).exterior
    )
    nearest = complex(*shapely.get_coordinates(link)[1])
    sight = abs(nearest - middle.centre) + middle.half
    corners = body.corners[np.isfinite(body.corners).all(axis=1)] @ np.array([1, 1j])
    seen = np.append(corners[np.abs(corners - nearest) < 8 * sight], nearest)
    return np.asarray(seen[:, None] + 0.3 * sight * np.array([-1, 1 - 1j])).ravel()


def _minus(number: str) -> str:
    return number.replace("-", "\N{MINUS SIGN}")
