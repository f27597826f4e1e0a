"""Voltages against time."""

from __future__ import annotations

from collections.abc import Iterable

from matplotlib.figure import Figure

from ..lines.surges import Transient
from .overlay import method_label, overlaid
from .style import Pens, new_figure, plain, prefixed


def transients(answers: Transient | Iterable[Transient]) -> Figure:
    """The voltages at both ends. With several methods, a third panel shows their differences."""
    drawn = overlaid(answers, Transient, lambda line: line.conductors, "conductors")
    first = drawn[0]
    comparable = len(drawn) > 1 and all(line.time.tolist() == first.time.tolist() for line in drawn)
    metres, length_unit = prefixed(first.length, "m")
    title = f"{first.length / metres:g} {length_unit} of line, driven at {first.source}"
    figure, panels = new_figure(title, 2 + comparable, 1, (8.5, 2.6))
    seconds, time_unit = prefixed(max(line.time[-1] for line in drawn), "s")
    volts, volt_unit = prefixed(2 * float(abs(first.sending).max()), "V")
    pens = Pens(first.conductors, [method_label(line) for line in drawn])
    for dash, line in enumerate(drawn):
        traces = [line.sending, line.receiving]
        if comparable and dash:
            traces.append(line.receiving - first.receiving)
        for axes, trace in zip(panels, traces, strict=False):
            for hue in range(trace.shape[1]):
                pens.draw(axes, line.time / seconds, trace[:, hue] / volts, hue, dash)
    names = ("sending end", "receiving end", f"receiving end, less {first.title}")
    for axes, name in zip(panels, names, strict=False):
        axes.set(xlabel=f"time ({time_unit})", ylabel=f"voltage ({volt_unit})", xmargin=0)
        axes.axhline(0, color="0.6", linewidth=0.6, zorder=1)
        axes.set_title(plain(name), fontsize="medium")
    pens.add_legend(figure)
    return figure
