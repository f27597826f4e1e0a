"""What all pictures share: how a figure is made, labelled and saved."""

from __future__ import annotations

import io
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, NullLocator
from matplotlib.typing import LineStyleType

from ..arrays import RealArray
from ..errors import InputError, library_faults

PICTURE_SUFFIXES = (".png", ".pdf", ".svg")
drawing = library_faults("the picture cannot be drawn", "draw fewer things, or move those that all but touch")
"""Decorates a function that draws."""

_DASHES: tuple[LineStyleType, ...] = ("-", "--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 3)), (0, (1, 3)))
_PREFIXES = ((1e3, "k"), (1.0, ""), (1e-3, "m"), (1e-6, "µ"), (1e-9, "n"))
_MARKERS = "oxs+^dv"
# With this few points, a line alone would hide where the values were computed.
_FEW_POINTS = 12


class Picture(Figure):
    """A figure that a notebook shows without pyplot."""

    def _repr_png_(self) -> bytes:
        return render(self, ".png")


def plain(text: str) -> str:
    """The text as matplotlib must be given it to show it literally."""
    # Dollars would start a formula, and a legend drops a label that begins with an underscore.
    return ("\N{ZERO WIDTH SPACE}" if text.startswith("_") else "") + text.replace("$", r"\$")


def prefixed(size: float, unit: str) -> tuple[float, str]:
    """The multiple of a unit that suits numbers of this size, and its symbol."""
    scale, prefix = next(
        (pair for pair in _PREFIXES if size >= pair[0]), _PREFIXES[-1] if size else (1.0, "")
    )
    return scale, prefix + unit


def new_figure(
    title: str, rows: int = 1, columns: int = 1, panel: tuple[float, float] = (5.0, 3.4)
) -> tuple[Figure, list[Axes]]:
    """A titled figure and its panels, row by row. `panel` is the size of each, in inches."""
    figure = Picture(figsize=(panel[0] * columns + 1, panel[1] * rows + 0.4), layout="constrained")
    FigureCanvasAgg(figure)
    figure.suptitle(plain(title))
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def colour(index: int) -> str:
    """A colour for each of up to twenty curves; the first ten are the strongest."""
    shade = matplotlib.colormaps["tab20"](2 * index % 20 + index // 10 % 2)
    return matplotlib.colors.to_hex(shade)


@dataclass(frozen=True)
class Pens:
    """How curves are told apart: colour for the conductor or mode, and dashes for the method.

    With a single name, the methods differ in colour too.
    """

    names: Sequence[str]
    methods: Sequence[str]

    def draw(self, axes: Axes, x: RealArray, y: RealArray, name: int, method: int) -> None:
        marker = _MARKERS[method % len(_MARKERS)] if len(x) <= _FEW_POINTS else ""
        axes.plot(x, y, marker=marker, markersize=5, fillstyle="none", **self._pen(name, method))
        axes.grid(alpha=0.3)

    def add_legend(self, figure: Figure) -> None:
        single = len(self.names) == 1
        handles = [] if single else [Line2D([], [], **self._pen(k, 0)) for k in range(len(self.names))]
        for k in range(len(self.methods)):
            pen = self._pen(0, k)
            handles.append(
                Line2D([], [], color=pen["color"] if single else "0.2", linestyle=pen["linestyle"])
            )
        labels = [*(() if single else self.names), *self.methods]
        side_legend(figure, handles, labels, self.names[0] if single else None)

    def _pen(self, name: int, method: int) -> dict[str, Any]:
        hue = method if len(self.names) == 1 else name
        return {"color": colour(hue), "linestyle": _DASHES[method % len(_DASHES)], "linewidth": 1.4}


def side_legend(
    figure: Figure, handles: Sequence[Artist], labels: Sequence[str], title: str | None = None
) -> None:
    """One legend beside the panels, in as many columns as it needs."""
    fitting = max(1, int(figure.get_figheight() / 0.25))
    figure.legend(
        handles,
        [plain(label) for label in labels],
        title=title and plain(title),
        loc="outside right center",
        frameon=False,
        fontsize="small",
        title_fontsize="small",
        ncols=-(-len(handles) // fitting),
    )


def hertz_text(frequency: float) -> str:
    """Such as "5 kHz"."""
    return str(EngFormatter("Hz")(frequency))


def frequency_axis(axes: Axes, label: str) -> None:
    """Label a panel that shows `label` against frequency."""
    axes.set(xscale="log", xlabel="frequency (Hz)", ylabel=label)
    _thin_ticks(axes.xaxis)


def fit_scale(axes: Axes, *, linear: bool = False) -> None:
    """A logarithmic y axis if the curves are positive and span decades; else a linear one that shows zero."""
    low, high = axes.dataLim.intervaly
    if low > 0 and high > 30 * low and not linear:
        axes.set_yscale("log")
        _thin_ticks(axes.yaxis)
    elif low > 0:
        axes.set_ylim(0, 1.08 * high)
    elif low == high == 0:
        axes.set(ylim=(-1, 1), yticks=[0])


def _thin_ticks(axis: Axis) -> None:
    """Over several decades, minor ticks add clutter and most of the time that drawing takes."""
    low, high = axis.get_data_interval()
    if high > 300 * low:
        axis.set_minor_locator(NullLocator())


def check_picture_path(path: str | os.PathLike[str]) -> None:
    """Raise InputError unless the file's ending names a format that `save` writes."""
    if Path(path).suffix.lower() not in PICTURE_SUFFIXES:
        raise InputError(f"{path}: a picture's name must end in {', '.join(PICTURE_SUFFIXES)}")


@drawing
def render(figure: Figure, suffix: str) -> bytes:
    """The figure as the content of a file with this ending."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format=suffix.lower().lstrip("."), dpi=130)
    return buffer.getvalue()


def save(figure: Figure, path: str | os.PathLike[str]) -> None:
    """Write a figure as PNG, PDF or SVG, by the file's ending."""
    from ..atomic import write_atomically

    check_picture_path(path)
    write_atomically(path, render(figure, Path(path).suffix))
