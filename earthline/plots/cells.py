"""A numerical method's mesh or cells, and the current density in them."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.tri import Triangulation

from ..arrays import Mask, RealArray
from ..case import Case
from ..method import CellMap, Method, Progress
from .currents import PICTURE_RTOL, Currents, cell_currents
from .facets import facets, rim_weights
from .ground import region_colours
from .section import METAL, draw_names, draw_outlines
from .style import drawing, new_figure, prefixed
from .views import (
    View,
    conductor_view,
    domain_view,
    line_view,
    skin_view,
    soil_view,
    surface_view,
    whole_view,
)

_DECADES = 3


def mesh(
    case: Case,
    method: str | Method | CellMap = "fem",
    *,
    frequency: float | str | None = None,
    rtol: float = PICTURE_RTOL,
    conductor: str | None = None,
    progress: Progress | None = None,
) -> Figure:
    """The FEM mesh or the MoM cells, from the whole domain down to a conductor's skin.

    Args:
        method: "fem" (the default), "mom", or a ready `CellMap` of that frequency.
        frequency: In Hz; by default the case's first.
        rtol: The relative tolerance that the cells are refined to; 1e-3 by default.
        conductor: The name of the one that carries 1 A, and is shown in close-up; by default the first.
        progress: As for `earthline.solve`.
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
    """|J| in A/m² in the soil and the metal.

    Args:
        method: "fem" (the default), "mom", or a ready `CellMap` of that frequency.
        frequency: In Hz; by default the case's first.
        rtol: The relative tolerance that the cells are refined to; 1e-3 by default.
        conductor: The name of the one that carries 1 A, and is shown in close-up; by default the first.
        loaded: Whether the case's own currents flow instead; False by default.
        progress: As for `earthline.solve`.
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


@drawing
def draw_mesh(currents: Currents) -> Figure:
    """`mesh`, for cells that are at hand."""
    case, cells = currents.case, currents.cells
    views = [*_ground_views(currents), *_metal_views(currents)]
    domain = domain_view(cells.points @ np.array([1, 1j]))
    if domain.half > 2 * views[0].half:
        views.insert(0, domain)
    figure, panels = _panels(f"{currents.title}, {len(cells.cells):,} cells", len(views), (3.9, 3.9))
    shades = np.array(_region_shades(case, cells))[cells.regions]
    rims = rim_weights(cells.kind) @ cells.points[cells.cells]
    for axes, view in zip(panels, views, strict=True):
        seen = _seen(cells, view)
        polygons = PolyCollection(
            list(rims[seen]), facecolors=shades[seen], edgecolors="0.15", linewidths=0.3
        )
        axes.add_collection(polygons, autolim=False)
        _finish(axes, case, view)
    return figure


@drawing
def draw_density(currents: Currents) -> Figure:
    """`current_density`, for cells that are at hand."""
    case, cells = currents.case, currents.cells
    names = np.array(cells.region_names)[cells.regions]
    # The conductors' names come first, since one may be called "air".
    metal = np.isin(names, [conductor.name for conductor in case.conductors])
    soil = ~metal & (names != "air")
    windows = [(view, soil) for view in _ground_views(currents) if case.ground and not case.ground.perfect]
    windows += [(view, metal) for view in _metal_views(currents) if (metal & _seen(cells, view)).any()]
    windows = windows or [(line_view(case), metal)]
    figure, panels = _panels(f"{currents.title}: current density, {currents.drive}", len(windows), (4.4, 3.7))
    size = np.abs(currents.density)
    for axes, (view, material) in zip(panels, windows, strict=True):
        chosen = np.flatnonzero(material & _seen(cells, view))
        if size[chosen].any():
            _shade_density(figure, axes, view, cells.kind, cells.points[cells.cells[chosen]], size[chosen])
        _finish(axes, case, view)
    return figure


def _ground_views(currents: Currents) -> list[View]:
    case, hertz = currents.case, currents.frequency
    soil, whole, line = soil_view(case, hertz), whole_view(case), line_view(case)
    views = [soil, whole, line if whole.half > 6 * line.half else None]
    views.append(surface_view(case, currents.conductor, hertz))
    return sorted(filter(None, views), key=lambda view: -view.half)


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
        colours = region_colours(ground)
        # A mesh has one name for all the cells of a section.
        shades |= dict(zip(ground.names, colours, strict=True)) | {"section": colours[0]}
    shades |= {conductor.name: f"{METAL}99" for conductor in case.conductors}
    return [shades.get(name, "#ffffff") for name in cells.region_names]


def _shade_density(
    figure: Figure, axes: Axes, view: View, kind: str, nodes: RealArray, size: RealArray
) -> None:
    """Colour cells from their `nodes[cell, node, axis]`. They share none, since J jumps between materials."""
    weights, triangles = facets(kind, len(nodes))
    points = weights @ nodes
    # J dies away exponentially, so its logarithm is the smooth thing to interpolate.
    logs = np.log10(np.maximum(size, 1e-12 * size.max()))
    powers = np.clip(logs @ weights.T, logs.min(axis=1)[:, None], logs.max(axis=1)[:, None])
    # The colours span what can be seen: not a speck of high density, nor what lies outside the window.
    inside = (np.abs(points - [view.centre.real, view.centre.imag]) <= view.half).all(axis=2)
    spans = np.sort(np.ptp(nodes, axis=1), axis=1) / view.half
    visible = inside & (spans > [0.002, 0.05]).all(axis=1)[:, None]
    seen = powers[visible] if 4 * visible.any(axis=1).sum() > np.sqrt(len(nodes)) else powers
    high = seen.max()
    # An even density would otherwise spread the whole colour map over its round-off.
    low = np.clip(seen.min(), high - _DECADES, high - 0.01)
    logarithmic = high - low > 1.3
    scale, unit = (1.0, "A/m²") if logarithmic else prefixed(10**high, "A/m²")
    levels, limits = (
        x if logarithmic else 10**x / scale for x in (np.clip(powers, low, high), np.array([low, high]))
    )
    corners = (len(weights) * np.arange(len(nodes))[:, None, None] + triangles).reshape(-1, 3)
    grid = Triangulation(points[..., 0].ravel(), points[..., 1].ravel(), corners)
    shading = axes.tripcolor(grid, levels.ravel(), shading="gouraud", cmap="YlOrRd")
    shading.set(clim=tuple(limits), rasterized=True)
    bar = figure.colorbar(shading, cax=axes.inset_axes((1.03, 0, 0.04, 1)), label=f"|J| ({unit})")
    if logarithmic:
        steps = (1,) if high - low > 2.2 else (1, 3)
        ticks = [(step, power) for power in range(int(np.floor(low)), int(high) + 1) for step in steps]
        labels = {
            np.log10(step) + power: f"{step}×" * (step > 1) + f"$10^{{{power}}}$" for step, power in ticks
        }
        shown = [tick for tick in labels if low <= tick <= high]
        bar.set_ticks(shown, labels=[labels[tick] for tick in shown])
    else:
        bar.locator = MaxNLocator(5)
        bar.formatter = FuncFormatter(lambda tick, _: f"{tick:.4g}")
