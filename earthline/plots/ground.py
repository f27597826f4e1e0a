"""How a ground is drawn: its regions within a window, their colours, and their entries in the legend."""

from __future__ import annotations

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, to_hex
from matplotlib.patches import Patch
from shapely.geometry.base import BaseGeometry

from ..model.arrangement import Arrangement
from ..model.geometry import box_around
from ..model.ground import Body, Ground, Layer, ResistivitySection
from ..model.soil import Soil
from .style import plain
from .views import View

_LAYERS = ("#dcc9a3", "#b9a27c", "#cdd3ae", "#9c8868", "#e8dcc4", "#a9ae8a")
_BODIES = ("#8fbfdc", "#b79ac8", "#86c0ae", "#d9a0a0")
_FILLED_DUCT = "#eef3f7"
EDGE = "0.25"


def regions(ground: Ground | None, view: View) -> list[BaseGeometry]:
    """The part that each of the ground's soils fills, cut a little outside the window."""
    if ground is None:
        return []
    window = shapely.box(*View("", view.centre, 1.1 * view.half).box)
    corners = shapely.get_coordinates(window) @ np.array([1, 1j])
    near = view.centre.real
    marks = np.concatenate([corners, ground.landmarks(near), [complex(near, ground.top(near))]])
    return [region & window for region in Arrangement(ground, box_around(marks, 1 + view.half)).regions]


def outlines(ground: Ground | None, shapes: list[BaseGeometry]) -> list[BaseGeometry]:
    """The ground's `regions`, with all the cells of a section as one."""
    if ground is None or ground.section is None:
        return shapes
    count = len(ground.layers) + len(ground.bodies)
    return [*shapes[:count], shapely.union_all(shapes[count:])]


def region_colours(ground: Ground | None) -> list[str]:
    """A colour for each of the ground's soils."""
    if ground is None:
        return []
    colours = [_LAYERS[k % len(_LAYERS)] for k in range(len(ground.layers))]
    for k, body in enumerate(ground.bodies):
        air = "#ffffff" if (body.soil.permittivity or 1) == 1 else _FILLED_DUCT
        colours.append(air if body.is_air else _BODIES[k % len(_BODIES)])
    if ground.section:
        colours += map(to_hex, section_scale(ground.section).to_rgba(_resistivities(ground.section)))
    return colours


def section_scale(section: ResistivitySection) -> ScalarMappable:
    """Resistivity as a colour: blue where it is low, as surveys are printed."""
    values = _resistivities(section)
    return ScalarMappable(LogNorm(values.min() / 1.1, values.max() * 1.1), colormaps["Spectral_r"])


def ground_key(ground: Ground) -> list[Patch]:
    """An entry for each layer and body. A section has a colour bar in place of layers."""
    count = len(ground.layers)
    labels = [_layer_label(layer, number, count) for number, layer in enumerate(ground.layers, 1)]
    labels += [_body_label(body, number) for number, body in enumerate(ground.bodies, 1)]
    entries = list(zip(labels, region_colours(ground), strict=False))[count if ground.section else 0 :]
    return [
        Patch(facecolor=shade, edgecolor=EDGE if label.count(": air") else shade, label=plain(label))
        for label, shade in entries
    ]


def _layer_label(layer: Layer, number: int, count: int) -> str:
    name = "soil" if count == 1 else f"layer {number}"
    if layer.thickness:
        name += f", {layer.thickness:g} m"
    elif isinstance(layer.bottom, float):
        name += f", to y = {layer.bottom:g} m"
    return f"{name}: {_describe(layer.soil)}"


def _body_label(body: Body, number: int) -> str:
    if body.is_air:
        return f"body {number}: air" + (f", εr {body.soil.permittivity:g}" if body.soil.permittivity else "")
    magnetic = f", μr {body.soil.permeability:g}" if body.soil.permeability != 1 else ""
    return f"body {number}: {_describe(body.soil)}{magnetic}"


def _describe(soil: Soil) -> str:
    if not soil.resistivity:
        return "perfect conductor"
    return f"{soil.resistivity:.4g} Ω·m" + (f", {soil.law.name}" if soil.law else "")


def _resistivities(section: ResistivitySection) -> np.ndarray:
    return np.array([soil.resistivity for soil in section.soils])
