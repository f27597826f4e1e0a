"""The charts of a report: one panel each, so that a page can reflow them and a paper can take any one."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ...arrays import RealArray
from ..verdict import BANDS
from ..wording import duration, share

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.contour import ContourSet
    from matplotlib.figure import Figure

_MARKERS = "osD^v<>PX"
_DASHES = ("-", "--", ":", "-.")
# Below this an error is rounding, and would only stretch the axis.
_SMALLEST_ERROR = 1e-10


@dataclass(frozen=True)
class Axis:
    """An axis' label and scale. `names` label the positions 0, 1, … of values that are not numbers."""

    label: str
    log: bool = False
    names: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Curve:
    """A line of a chart. Curves of one `style` look alike in every chart of a report."""

    label: str
    x: RealArray
    y: RealArray
    style: int = 0
    joined: bool = True

    @classmethod
    def through(cls, label: str, points: Iterable[tuple[Any, Any]], style: int) -> Curve:
        """The curve through points (x, y)."""
        x, y = np.array(list(points), dtype=float).T
        return cls(label, x, y, style)


def line_chart(curves: Sequence[Curve], x: Axis, y: Axis) -> Figure:
    """Curves with a legend under them."""
    from ...plots.style import plain

    longest = max((len(curve.label) for curve in curves), default=1)
    columns = min(max(74 // (longest + 8), 1), 4)
    legend_rows = -(-len(curves) // columns)
    figure, axes = _panel(x, y, below=0.17 * legend_rows + 0.1)
    lines = []
    for curve in curves:
        order = np.argsort(curve.x, kind="stable")
        values = np.maximum(curve.y, _SMALLEST_ERROR) if y.log else curve.y
        lines += axes.plot(
            curve.x[order],
            values[order],
            color=f"C{curve.style % 10}",
            linestyle=_DASHES[curve.style // 10 % len(_DASHES)] if curve.joined else "",
            linewidth=1.2,
            marker=_MARKERS[curve.style % len(_MARKERS)] if len(order) <= 30 or not curve.joined else "",
            markersize=4.5 if len(order) <= 30 else 2,
            markerfacecolor="none",
            rasterized=len(order) > 1000,
        )
    axes.grid(color="0.9", linewidth=0.6)
    _ticks(axes, x, y)
    labels = [plain(curve.label) for curve in curves]
    figure.legend(lines, labels, loc="lower center", ncols=columns, frameon=False, fontsize=8)
    return figure


def cost_chart(methods: Sequence[str], seconds: Sequence[float]) -> Figure:
    """A bar for each method's time, the quickest on top."""
    from ...plots.style import plain

    order = np.argsort(seconds)[::-1]
    times = np.maximum(np.asarray(seconds)[order], 1e-6)
    x, y = Axis("time for one case (s)", log=True), Axis("")
    left = min(0.3 + 0.065 * max(map(len, methods)), 2.4)
    figure, axes = _panel(x, y, height=max(0.24 * len(methods), 1.2), left=left)
    bars = axes.barh(range(len(order)), times, height=0.6, color="C0")
    axes.bar_label(bars, [duration(time) for time in times], padding=3, fontsize=8)
    axes.set_yticks(range(len(order)), [plain(methods[k]) for k in order])
    axes.set_xlim(times.min() / 3, times.max() * 3 * (times.max() / times.min()) ** 0.2)
    _ticks(axes, x, y)
    return figure


def validity_map(title: str, points: RealArray, errors: RealArray, x: Axis, y: Axis) -> Figure:
    """The error over two values, with contours at 0.1 %, 1 % and 10 %. A cross marks a missing result."""
    from matplotlib.colors import LogNorm
    from matplotlib.tri import Triangulation

    from ...plots.style import plain

    figure, axes = _panel(x, y, right=0.85, above=0.35)
    known = np.isfinite(errors)
    # The errors are interpolated, not their logarithms, which would widen the safe band round a zero.
    heights, levels = np.maximum(np.where(known, errors, 1.0), _SMALLEST_ERROR), np.logspace(-4, 0, 17)
    shading: dict[str, Any] = {"cmap": "RdYlBu_r", "norm": LogNorm(1e-4, 1), "extend": "both"}
    filled: ContourSet
    lines: ContourSet
    along, up = np.unique(points[:, 0]), np.unique(points[:, 1])
    if len(along) * len(up) == len(points):
        grid = np.ma.masked_array(heights, ~known)[np.lexsort(points.T)].reshape(len(up), len(along))
        filled = axes.contourf(along, up, grid, levels, **shading)
        lines = axes.contour(along, up, grid, BANDS, colors="black", linewidths=0.9, linestyles="-")
    else:
        # A sample's neighbours are those that look near on the chart, whatever the axes' units.
        seen = [np.log(values) if axis.log else values for values, axis in zip(points.T, (x, y), strict=True)]
        triangles = Triangulation(*((values - values.min()) / np.ptp(values) for values in seen)).triangles
        mesh = Triangulation(points[:, 0], points[:, 1], triangles, mask=~known[triangles].all(axis=1))
        filled = axes.tricontourf(mesh, heights, levels, **shading)
        lines = axes.tricontour(mesh, heights, BANDS, colors="black", linewidths=0.9, linestyles="-")
    # One label for each contour, each at another point along it, since contours may run side by side.
    for band, pieces, along_it in zip(BANDS, lines.allsegs, (0.25, 0.5, 0.75), strict=True):
        if len(longest := max(pieces, key=len, default=())):
            tag = {"boxstyle": "round,pad=0.15", "facecolor": "white", "linewidth": 0}
            place = longest[int(along_it * len(longest))]
            axes.text(place[0], place[1], share(band), fontsize=8, ha="center", va="center", bbox=tag)
    if len(points) <= 1000:
        axes.plot(*points[known].T, ".", color="0.25", markersize=1, clip_on=False)
    axes.plot(*points[~known][:500].T, "x", color="0.25", markersize=4)
    box = axes.get_position()
    bar = figure.colorbar(filled, cax=figure.add_axes((box.x1 + 0.025, box.y0, 0.03, box.height)))
    bar.ax.hlines(BANDS, 0, 1, colors="black", linewidth=0.9)
    bar.set_ticks([1e-4, *BANDS, 1], labels=["0.01 %", "0.1 %", "1 %", "10 %", "100 %"], fontsize=8)
    bar.minorticks_off()
    axes.set_title(plain(title), fontsize=9)
    _ticks(axes, x, y)
    return figure


def _panel(
    x: Axis,
    y: Axis,
    *,
    height: float = 2.3,
    left: float = 0.8,
    right: float = 0.2,
    below: float = 0.0,
    above: float = 0.15,
) -> tuple[Figure, Axes]:
    """Axes with margins in inches. Fixed margins draw several times faster than a layout engine's."""
    from matplotlib.figure import Figure

    from ...plots.style import plain

    width, bottom = 4.8, below + 0.5
    left = max(left, min(0.4 + 0.065 * max(map(len, y.names), default=0), 2.0))
    total = bottom + height + above
    figure = Figure(figsize=(width, total))
    axes = figure.add_axes((left / width, bottom / total, 1 - (left + right) / width, height / total))
    axes.set_xscale("log" if x.log else "linear")
    axes.set_yscale("log" if y.log else "linear")
    axes.set_xlabel(plain(x.label), fontsize=9)
    axes.set_ylabel(plain(y.label), fontsize=9)
    axes.tick_params(labelsize=8)
    return figure, axes


def _ticks(axes: Axes, x: Axis, y: Axis) -> None:
    """Plain numbers on the axes, once their limits are known."""
    from matplotlib import ticker

    from ...plots.style import plain

    for line, axis, limits in ((axes.xaxis, x, axes.get_xlim()), (axes.yaxis, y, axes.get_ylim())):
        if axis.names:
            line.set_ticks(range(len(axis.names)), [plain(name) for name in axis.names])
        elif axis.log:
            decades = np.log10(limits[1] / limits[0])
            steps = (1,) if decades > 2.5 else (1, 2, 5)
            line.set_major_locator(ticker.LogLocator(subs=steps) if decades > 0.8 else ticker.MaxNLocator(5))
            line.set_minor_locator(ticker.NullLocator())
            line.set_major_formatter(_tick_text)
        elif isinstance(formatter := line.get_major_formatter(), ticker.ScalarFormatter):
            formatter.set_useOffset(False)


def _tick_text(value: float, position: float) -> str:
    """0.01 and 5000, but 1e-4 and 1e5. Matplotlib's own powers of ten are slow to typeset."""
    if value <= 0 or 0.00099 < value < 99_999:
        return f"{value:g}"
    digits, exponent = f"{value:e}".split("e")
    return f"{float(digits):g}e{int(exponent)}"
