"""A numerical method's mesh or cells, and the current density in them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.tri import Triangulation

from ..arrays import IndexArray, Mask, RealArray
from ..method import CellMap, Method, Progress
from ..model.case import Case
from .currents import PICTURE_RTOL, Currents, cell_currents
from .section import METAL, draw_names, draw_outlines, region_colours
from .style import new_figure, plain
from .views import View, conductor_view, line_view, skin_view, soil_view, surface_view, whole_view

_DECADES = 3


@dataclass(frozen=True)
class _Shape:
    """A kind of cell: its nodes round the rim, and the straight triangles that draw it."""

    rim: tuple[int, ...]
    triangles: tuple[tuple[int, int, int], ...]


_SHAPES = {
    "triangle6": _Shape((0, 3, 1, 4, 2, 5), ((0, 3, 5), (3, 1, 4), (5, 4, 2), (3, 4, 5))),
    "quad": _Shape((0, 1, 2, 3), ((0, 1, 2), (0, 2, 3))),
}


def mesh(
    case: Case,
    method: str | Method | CellMap = "fem",
    *,
    frequency: float | str | None = None,
    rtol: float = PICTURE_RTOL,
    conductor: str | None = None,
    progress: Progress | None = None,
) -> Figure:
    """The FEM mesh or the MoM cells, from the whole domain down to the skin of `conductor`.

    The frequency is by default the case's first. `method` may be a ready `CellMap` of that frequency.
    """
    return draw_mesh(
        cell_currents(case, method, frequency=frequency, rtol=rtol, conductor=conductor, progress=progress)
    )


def current_density(
    case: Case,
    method: str | Method | CellMap = "fem",
    *,
    frequency: float | str | None = None,
    rtol: float = PICTURE_RTOL,
    conductor: str | None = None,
    loaded: bool = False,
    progress: Progress | None = None,
) -> Figure:
    """|J| in the soil and the metal, for 1 A in `conductor` (the first) or, if `loaded`, the case's currents.

    The frequency is by default the case's first. `method` may be a ready `CellMap` of that frequency.
    """
    return draw_density(
        cell_currents(
            case,
            method,
            frequency=frequency,
            rtol=rtol,
            conductor=conductor,
            loaded=loaded,
            progress=progress,
        )
    )


def draw_mesh(currents: Currents) -> Figure:
    """`mesh`, for cells that are at hand."""
    case, cells = currents.case, currents.cells
    views = [*_ground_views(currents), *_metal_views(currents)]
    domain = View.around("whole domain", cells.points @ np.array([1, 1j]), margin=1.05)
    if domain.half > 2 * views[0].half:
        views.insert(0, domain)
    figure, panels = _panels(f"{currents.title}, {len(cells.cells):,} cells", len(views), (3.9, 3.9))
    shades = np.array(_region_shades(case, cells))[cells.regions]
    rims = cells.points[cells.cells[:, _SHAPES[cells.kind].rim]]
    for axes, view in zip(panels, views, strict=True):
        seen = _seen(cells, view)
        polygons = PolyCollection(
            list(rims[seen]), facecolors=shades[seen], edgecolors="0.15", linewidths=0.3
        )
        axes.add_collection(polygons, autolim=False)
        _finish(axes, case, view)
    return figure


def draw_density(currents: Currents) -> Figure:
    """`current_density`, for cells that are at hand."""
    case, cells = currents.case, currents.cells
    names = np.array(cells.region_names)[cells.regions]
    # The conductors' names come first, since one may be called "air".
    metal = np.isin(names, [conductor.name for conductor in case.conductors])
    soil = ~metal & (names != "air")
    windows = [(view, soil) for view in _ground_views(currents) if case.ground is not None]
    windows += [(view, metal) for view in _metal_views(currents) if (metal & _seen(cells, view)).any()]
    windows = windows or [(line_view(case), metal)]
    figure, panels = _panels(f"{currents.title}: current density, {currents.drive}", len(windows), (4.4, 3.7))
    size = np.abs(currents.density)
    for axes, (view, material) in zip(panels, windows, strict=True):
        chosen = np.flatnonzero(material & _seen(cells, view))
        if size[chosen].any():
            _shade_density(figure, axes, cells, chosen, size[chosen])
        _finish(axes, case, view)
    return figure


def _ground_views(currents: Currents) -> list[View]:
    case, hertz = currents.case, currents.frequency
    soil, whole, line = soil_view(case, hertz), whole_view(case), line_view(case)
    views = [soil] if soil is not None and soil.half > 2 * whole.half else []
    views += [whole, line] if whole.half > 6 * line.half else [whole]
    return views + list(filter(None, [surface_view(case, currents.conductor, hertz)]))


def _metal_views(currents: Currents) -> list[View]:
    close_up = conductor_view(currents.case, currents.conductor)
    return [close_up, *filter(None, [skin_view(currents.conductor, currents.frequency)])]


def _panels(title: str, count: int, size: tuple[float, float]) -> tuple[Figure, list[Axes]]:
    columns = count if count <= 3 else -(-count // 2)
    figure, panels = new_figure(title, -(-count // columns), columns, size)
    for axes in panels[count:]:
        axes.remove()
    return figure, panels[:count]


def _finish(axes: Axes, case: Case, view: View) -> None:
    draw_outlines(axes, case, view)
    draw_names(axes, case, view)
    view.frame(axes)


def _seen(cells: CellMap, view: View) -> Mask:
    """The cells whose bounding box meets the window."""
    nodes, box = cells.points[cells.cells], np.array(view.box)
    return np.asarray(((nodes.max(axis=1) > box[:2]) & (nodes.min(axis=1) < box[2:])).all(axis=1))


def _region_shades(case: Case, cells: CellMap) -> list[str]:
    shades = {"air": "#ffffff"}
    if (ground := case.ground) is not None:
        names = [f"layer {k + 1}" for k in range(len(ground.layers))]
        names += [f"body {k + 1}" for k in range(len(ground.bodies))]
        shades |= dict(zip(names, region_colours(ground), strict=True))
    shades |= {conductor.name: f"{METAL}99" for conductor in case.conductors}
    return [shades.get(name, "#ffffff") for name in cells.region_names]


def _shade_density(figure: Figure, axes: Axes, cells: CellMap, chosen: IndexArray, size: RealArray) -> None:
    """Colour the chosen cells. Each has its own copy of its nodes, since J jumps at a material's border."""
    nodes = cells.points[cells.cells[chosen]].reshape(-1, 2)
    first = size.shape[1] * np.arange(len(chosen))
    triangles = (first[:, None, None] + np.array(_SHAPES[cells.kind].triangles)).reshape(-1, 3)
    high, low = size.max(), max(size.min(), size.max() / 10**_DECADES)
    logarithmic = high > 20 * low
    values = np.log10(np.maximum(size, low)) if logarithmic else size
    # An even density would otherwise spread the whole colour map over its round-off.
    limits = (np.log10(low), np.log10(high)) if logarithmic else (min(low, 0.98 * high), high)
    shading = axes.tripcolor(
        Triangulation(nodes[:, 0], nodes[:, 1], triangles), values.ravel(), shading="gouraud", cmap="YlOrRd"
    )
    shading.set(clim=limits, rasterized=True)
    bar = figure.colorbar(shading, cax=axes.inset_axes((1.03, 0, 0.04, 1)), label=plain("|J| (A/m²)"))
    if logarithmic:
        bar.locator = MaxNLocator(integer=True, min_n_ticks=1)
        bar.formatter = FuncFormatter(lambda power, _: f"$10^{{{power:g}}}$")
    else:
        bar.locator = MaxNLocator(5)
        bar.formatter = FuncFormatter(lambda value, _: f"{value:.4g}")
