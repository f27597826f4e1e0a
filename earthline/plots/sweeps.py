"""R, L, G and C against frequency."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.figure import Figure

from ..errors import InputError
from ..result import Result
from .overlay import overlaid
from .style import curve, fit_scale, frequency_axis, legend, new_figure

_PANELS = (("R", 1e3, "Ω/km"), ("L", 1e6, "mH/km"), ("G", 1e9, "µS/km"), ("C", 1e12, "nF/km"))
_MOST_ENTRIES = 10


def parameters(
    results: Result | Iterable[Result], entries: Sequence[tuple[str, str]] | None = None
) -> Figure:
    """R, L, G and C per kilometre against frequency, with several results overlaid.

    `entries` lists (row, column) by name. By default it is the diagonal, then the mutual terms, up to ten.
    """
    drawn = overlaid(results, Result, lambda result: result.conductors, "rows")
    first = drawn[0]
    pairs = _default_entries(first) if entries is None else [_indices(first, entry) for entry in entries]
    kind = f"{first.reduction} " if first.reduction else ""
    figure, panels = new_figure(f"{first.case.name + ': ' if first.case else ''}{kind}parameters", 2, 2)
    for axes, (symbol, scale, unit) in zip(panels, _PANELS, strict=True):
        for dash, result in enumerate(drawn):
            order = np.argsort(result.frequency)
            for hue, (row, column) in enumerate(pairs):
                curve(
                    axes,
                    result.frequency[order],
                    scale * getattr(result, symbol)[order, row, column],
                    hue,
                    dash,
                )
        frequency_axis(axes, f"{'Maxwell ' if symbol == 'C' else ''}{symbol} ({unit})")
        fit_scale(axes)
        if not any(getattr(result, symbol).any() for result in drawn):
            axes.set(ylim=(-1, 1), yticks=[0])
    names = first.conductors
    labels = [names[row] if row == column else f"{names[row]} – {names[column]}" for row, column in pairs]
    legend(figure, labels, [result.method for result in drawn])
    return figure


def _default_entries(result: Result) -> list[tuple[int, int]]:
    size = len(result.conductors)
    mutual = [(i, j) for i in range(size) for j in range(i + 1, size) if result.L[:, i, j].any()]
    diagonal = [(i, i) for i in range(size)]
    # Half of the room is kept for the mutual terms.
    return (diagonal[: max(_MOST_ENTRIES // 2, _MOST_ENTRIES - len(mutual))] + mutual)[:_MOST_ENTRIES]


def _indices(result: Result, entry: tuple[str, str]) -> tuple[int, int]:
    for name in entry:
        if name not in result.conductors:
            raise InputError(
                f"entries: there is no row {name!r}; the rows are {', '.join(result.conductors)}"
            )
    return result.conductors.index(entry[0]), result.conductors.index(entry[1])
