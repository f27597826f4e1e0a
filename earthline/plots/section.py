"""The cross-section as the case describes it."""

from __future__ import annotations

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from shapely.geometry.base import BaseGeometry
from shapely.plotting import patch_from_polygon

from ..case import Case
from ..model import geometry
from ..model.conductor import Conductor, Round
from ..model.ground import Ground
from .ground import EDGE, ground_key, outlines, region_colours, regions, section_scale
from .style import drawing, new_figure, plain
from .views import View, bundle_view, conductor_view, line_view, whole_view

METAL = "#c8682d"
EARTHED_METAL = "#5b6770"
_COATING = "#f3dd8c"
_MOST_CLOSE_UPS = 4
# Below this share of the window, a part is marked by a dot.
_VISIBLE = 0.015


@drawing
def cross_section(case: Case) -> Figure:
    """The terrain, layers, bodies and conductors to scale, with close-ups of bundles, tubes and bars."""
    views = _views(case)
    columns = len(views) if len(views) <= 3 else -(-len(views) // 2)
    figure, panels = new_figure(f"{case.name}: cross-section", -(-len(views) // columns), columns, (3.9, 4.1))
    for axes, view in zip(panels, views, strict=False):
        _draw_ground(axes, case.ground, view)
        _draw_conductors(axes, case, view)
        draw_names(axes, case, view)
        view.frame(axes)
    for axes in panels[len(views) :]:
        axes.remove()
    if case.ground and case.ground.section:
        scale = section_scale(case.ground.section)
        figure.colorbar(scale, ax=panels[: len(views)], label="resistivity (Ω·m)", shrink=0.8)
    figure.legend(handles=_key(case), loc="outside lower center", ncols=min(columns + 1, 4), frameon=False)
    return figure


def draw_outlines(axes: Axes, case: Case, view: View) -> None:
    """The borders of the ground's regions and of the conductors, over a picture of something else."""
    rims = outlines(case.ground, regions(case.ground, view))
    for conductor in case.conductors:
        if conductor.reach >= _VISIBLE * view.half:
            rims += [geometry.metal(conductor), geometry.jacket(conductor)]
        elif view.holds(conductor.centre):
            axes.plot(conductor.x, conductor.y, "o", color=_shade(conductor), markersize=4, zorder=4)
    for rim in rims:
        _fill(axes, rim, "none", zorder=3)


def draw_names(axes: Axes, case: Case, view: View) -> None:
    """Name the conductors, leaving out any name that would fall on another."""
    taken: list[complex] = []
    for conductor in sorted(case.conductors, key=lambda c: -c.reach):
        dot = conductor.reach < _VISIBLE * view.half
        anchor = conductor.centre + 1j * _top(conductor)
        gaps = (np.array(taken) - anchor) / view.half
        if view.holds(anchor) and not ((np.abs(gaps.real) < 0.14) & (np.abs(gaps.imag) < 0.07)).any():
            taken.append(anchor)
            name = conductor.bundle if dot and conductor.bundle else conductor.name
            # Above a sagging wire is the line to its tower.
            offset, side = ((4, 0), "left") if dot and conductor.sag else ((0, 4), "center")
            label = axes.annotate(plain(name), (anchor.real, anchor.imag), offset, textcoords="offset points")
            label.set(fontsize="small", horizontalalignment=side, in_layout=False, zorder=5)
            label.set_bbox({"facecolor": "white", "alpha": 0.6, "linewidth": 0, "pad": 0.5})


def _views(case: Case) -> list[View]:
    whole, line = whole_view(case), line_view(case)
    views = [whole, line] if whole.half > 2 * line.half else [whole]
    bundles = {(c.shape, c.material): c.bundle for c in reversed(case.conductors) if c.bundle}
    kinds = {(c.shape, c.insulation): c for c in reversed(case.conductors)}
    close_ups = [bundle_view(case, name) for name in reversed(bundles.values())]
    close_ups += [conductor_view(case, c) for c in case.conductors if c in kinds.values() and not _plain(c)]
    distinct = {(view.centre, view.half): view for view in close_ups if view.half < views[-1].half / 2}
    return views + list(distinct.values())[:_MOST_CLOSE_UPS]


def _plain(conductor: Conductor) -> bool:
    """Whether a close-up would show nothing but a disc."""
    shape = conductor.shape
    return isinstance(shape, Round) and not shape.inner_radius and not conductor.insulation


def _draw_ground(axes: Axes, ground: Ground | None, view: View) -> None:
    if ground is None:
        return
    shapes = regions(ground, view)
    # A line round each of a section's cells would hide its colour.
    for region, shade, name in zip(shapes, region_colours(ground), ground.names, strict=True):
        _fill(axes, region, shade, edge=shade if name == "section" else EDGE)
    for rim in outlines(ground, shapes) if ground.section else ():
        _fill(axes, rim, "none")


def _draw_conductors(axes: Axes, case: Case, view: View) -> None:
    for conductor in sorted(case.conductors, key=lambda c: -c.reach):
        if conductor.reach < _VISIBLE * view.half:
            axes.plot(conductor.x, conductor.y, "o", color=_shade(conductor), markersize=4)
            if conductor.sag > _VISIBLE * view.half:
                ends = [conductor.tower_y, conductor.tower_y - conductor.sag]
                axes.plot([conductor.x] * 2, ends, "_:", color=_shade(conductor), linewidth=0.7)
            continue
        if conductor.insulation:
            _fill(axes, geometry.jacket(conductor), _COATING)
        _fill(axes, geometry.outline(conductor), "white")
        _fill(axes, geometry.metal(conductor), _shade(conductor))


def _fill(axes: Axes, shape: BaseGeometry, shade: str, zorder: int = 1, edge: str = EDGE) -> None:
    for part in shapely.get_parts(shape):
        if part.area:
            style = {"facecolor": shade, "edgecolor": edge, "linewidth": 0.6, "zorder": zorder}
            axes.add_artist(patch_from_polygon(part, **style)).set_in_layout(False)


def _key(case: Case) -> list[Patch | Line2D]:
    key: list[Patch | Line2D] = [Patch(color=METAL, label="conductor")]
    if any(conductor.earthed for conductor in case.conductors):
        key.append(Patch(color=EARTHED_METAL, label="earthed"))
    if any(conductor.insulation for conductor in case.conductors):
        key.append(Patch(color=_COATING, label="insulation"))
    if any(conductor.sag for conductor in case.conductors):
        key.append(Line2D([], [], color="0.3", linestyle=":", label="tower to midspan"))
    return key + (ground_key(case.ground) if case.ground else [])


def _shade(conductor: Conductor) -> str:
    return EARTHED_METAL if conductor.earthed else METAL


def _top(conductor: Conductor) -> float:
    if isinstance(conductor.shape, Round):
        return conductor.shape.radius
    return max(y for _, y in conductor.shape.points)
