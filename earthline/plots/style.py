"""What all pictures share: how a figure is made, labelled and saved."""

from __future__ import annotations

import io
import os
from collections.abc import Sequence
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.typing import LineStyleType

from ..arrays import RealArray
from ..errors import InputError

PICTURE_SUFFIXES = (".png", ".pdf", ".svg")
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


def curve(axes: Axes, x: RealArray, y: RealArray, hue: int = 0, dash: int = 0) -> None:
    """Draw one curve. By custom the colour tells the conductor or mode, and the dashes the method."""
    axes.plot(
        x,
        y,
        color=colour(hue),
        linestyle=_DASHES[dash % len(_DASHES)],
        linewidth=1.4,
        marker=_MARKERS[dash % len(_MARKERS)] if len(x) <= _FEW_POINTS else "",
        markersize=5,
        fillstyle="none",
    )
    axes.grid(alpha=0.3)


def legend(figure: Figure, hues: Sequence[str], dashes: Sequence[str] = ()) -> None:
    """One legend beside the panels, for the colours and dashes that `curve` was given."""
    handles = [Line2D([], [], color=colour(k), label=plain(name)) for k, name in enumerate(hues)]
    handles += [
        Line2D([], [], color="0.2", linestyle=_DASHES[k % len(_DASHES)], label=plain(name))
        for k, name in enumerate(dashes)
    ]
    fitting = max(1, int(figure.get_figheight() / 0.25))
    columns = -(-len(handles) // fitting)
    figure.legend(handles=handles, loc="outside right center", frameon=False, fontsize="small", ncols=columns)


def frequency_axis(axes: Axes, label: str) -> None:
    """Label a panel that shows `label` against frequency."""
    axes.set(xscale="log", xlabel="frequency (Hz)", ylabel=label)


def fit_scale(axes: Axes, *, linear: bool = False) -> None:
    """A logarithmic y axis if the curves are positive and span decades; else a linear one that shows zero."""
    low, high = axes.dataLim.intervaly
    if low > 0 and high > 30 * low and not linear:
        axes.set_yscale("log")
    elif low > 0:
        axes.set_ylim(0, 1.08 * high)


def check_picture_path(path: str | os.PathLike[str]) -> None:
    """Raise InputError unless the file's ending names a format that `save` writes."""
    if Path(path).suffix.lower() not in PICTURE_SUFFIXES:
        raise InputError(f"{path}: a picture's name must end in {', '.join(PICTURE_SUFFIXES)}")


def render(figure: Figure, suffix: str) -> bytes:
    """The figure as the content of a file with this ending."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format=suffix.lower().lstrip("."), dpi=130)
    return buffer.getvalue()


def save(figure: Figure, path: str | os.PathLike[str]) -> None:
    """Write a figure as PNG, PDF or SVG, by the file's ending."""
    from ..files.atomic import write_atomically

    check_picture_path(path)
    write_atomically(path, render(figure, Path(path).suffix))
