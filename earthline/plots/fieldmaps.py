"""Fields as profiles or as maps."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator

from ..arrays import RealArray
from ..constants import MU0
from ..lines.fields import Fields
from .overlay import method_label, overlaid
from .section import EARTHED_METAL, METAL
from .style import Pens, drawing, fit_scale, hertz_text, new_figure, plain

_QUANTITIES = (("B", 1e6, "B (µT)"), ("E", 1e-3, "E (kV/m)"))
# A second dimension with fewer points than this is drawn as a few profiles, not as a map.
_FEWEST_FOR_MAP = 6
_MOST_PROFILES = 20


@drawing
def fields(answers: Fields | Iterable[Fields]) -> Figure:
    """RMS B and E: profiles with the methods overlaid, or for a grid a row of maps for each method.

    A map shows the first frequency.
    """
    drawn = overlaid(answers, Fields, _signature, "points, frequencies and loading")
    first = drawn[0]
    quantities = [quantity for quantity in _QUANTITIES if getattr(first, quantity[0]) is not None]
    dimensions = sorted(range(3), key=lambda axis: (-first.shape[axis], -axis))
    if first.shape[dimensions[1]] >= _FEWEST_FOR_MAP:
        return _maps(drawn, quantities, dimensions[2])
    return _profiles(drawn, quantities, dimensions[0])


def _signature(computed: Fields) -> object:
    numbers = (computed.x, computed.y, computed.frequency)
    return [array.tolist() for array in numbers], computed.shape, computed.H is None, computed.E is None


def _coordinates(computed: Fields) -> list[tuple[str, RealArray]]:
    """The name and values of each of the three dimensions, with the values in the shape of the points."""
    along = np.zeros_like(computed.x) if computed.along is None else computed.along
    named = (("along the span", along), ("y", computed.y), ("x", computed.x))
    return [(name, values.reshape(computed.shape)) for name, values in named]


def _profiles(drawn: list[Fields], quantities: list[tuple[str, float, str]], axis: int) -> Figure:
    first = drawn[0]
    count = len(first.frequency) * len(first.x) // first.shape[axis]
    cut = f" (the first {_MOST_PROFILES} of {count} profiles)" if count > _MOST_PROFILES else ""
    figure, panels = new_figure(f"{first.case.name}: RMS fields{cut}", 1, len(quantities), (5.6, 3.8))
    coordinates = _coordinates(first)
    lines = [
        (name, np.moveaxis(values, axis, -1).reshape(-1, first.shape[axis])) for name, values in coordinates
    ]
    name, positions = lines[axis]
    order = np.argsort(positions[0])
    others = [line for k, line in enumerate(lines) if k != axis and (k or first.along is not None)]
    labels = [
        ", ".join([hertz_text(hertz), *(_where(name, values[k]) for name, values in others)])
        for hertz in first.frequency
        for k in range(len(positions))
    ]
    pens = Pens(labels[:_MOST_PROFILES], [method_label(computed) for computed in drawn])
    for axes, (quantity, scale, label) in zip(panels, quantities, strict=True):
        for dash, computed in enumerate(drawn):
            values = np.moveaxis(getattr(computed, quantity).reshape(-1, *first.shape), axis + 1, -1)
            for hue, profile in enumerate(values.reshape(-1, first.shape[axis])[:_MOST_PROFILES]):
                pens.draw(axes, positions[hue % len(positions)][order], scale * profile[order], hue, dash)
        axes.set(xlabel=f"{name} (m)", ylabel=label)
        fit_scale(axes, linear=True)
        if quantity == "B" and (first.permeability == 1).all():
            in_air = (lambda b: 1e-6 * np.asarray(b) / MU0, lambda h: 1e6 * MU0 * np.asarray(h))
            axes.secondary_yaxis("right", functions=in_air).set_ylabel("H (A/m)")
    pens.add_legend(figure)
    return figure


def _where(name: str, metres: RealArray) -> str:
    if np.ptp(metres) > 0:
        return f"{name} = {metres.min():.4g} to {metres.max():.4g} m"
    return f"{name} = {metres.flat[0]:g} m" if len(name) == 1 else f"{metres.flat[0]:g} m {name}"


def _maps(drawn: list[Fields], quantities: list[tuple[str, float, str]], fixed: int) -> Figure:
    """Maps over two dimensions. Over the third, if it has several points, the largest value is shown."""
    first = drawn[0]
    coordinates = _coordinates(first)
    (up_name, up), (across_name, across) = (
        (name, values.take(0, axis=fixed)) for k, (name, values) in enumerate(coordinates) if k != fixed
    )
    if fixed == 2:
        up_name, up, across_name, across = across_name, across, up_name, up
    title = f"{first.case.name}: RMS fields at {hertz_text(first.frequency[0])}"
    if fixed or first.along is not None:
        title += f", {'largest for ' if first.shape[fixed] > 1 else ''}{_where(*coordinates[fixed])}"
    figure, panels = new_figure(title, len(drawn), len(quantities), (5.6, 4.0))
    for axes, (computed, (quantity, scale, label)) in zip(
        panels, ((computed, quantity) for computed in drawn for quantity in quantities), strict=True
    ):
        values = scale * getattr(computed, quantity)[0].reshape(first.shape).max(axis=fixed)
        _shade(figure, axes, across, up, values, label)
        axes.set(xlabel=f"{across_name} (m)", ylabel=f"{up_name} (m)")
        axes.set_title(plain(method_label(computed)), fontsize="medium")
        if fixed == 0:
            _mark_section(axes, first)
    return figure


def _shade(
    figure: Figure, axes: Axes, across: RealArray, up: RealArray, values: RealArray, label: str
) -> None:
    high = values.max()
    low = max(values[values > 0].min(), high / 1e4) if high else 0.0
    if high > 30 * low:
        levels = np.asarray(LogLocator(subs=(1, 2, 5), numticks=99).tick_values(low, high))
        levels = levels[np.searchsorted(levels, low, side="right") - 1 : np.searchsorted(levels, high) + 1]
        shading = axes.contourf(across, up, np.maximum(values, low), levels, norm=LogNorm(), cmap="YlOrRd")
    else:
        shading = axes.contourf(across, up, values, 10, cmap="YlOrRd")
    bar = figure.colorbar(shading, ax=axes, label=label, ticks=shading.levels)
    bar.formatter = FuncFormatter(lambda value, _: f"{value:g}")


def _mark_section(axes: Axes, computed: Fields) -> None:
    """The surface and the conductors, without widening the map."""
    axes.autoscale(False)
    case = computed.case
    if case.ground is not None:
        x = np.linspace(computed.x.min(), computed.x.max(), 400)
        axes.plot(x, case.ground.level(x), color="0.25", linewidth=1)
    if computed.along is None:
        for conductor in case.conductors:
            shade = EARTHED_METAL if conductor.earthed else METAL
            axes.plot(conductor.x, conductor.y, "o", color=shade, markersize=4, markeredgecolor="white")
