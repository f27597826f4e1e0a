"""R, L, G and C against frequency."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

import numpy as np
from matplotlib.figure import Figure

from ..arrays import RealArray
from ..errors import InputError
from ..result import Result
from .overlay import overlaid, sweep

_PANELS = (
    ("R", 1e3, "R (Ω/km)"),
    ("L", 1e6, "L (mH/km)"),
    ("G", 1e9, "G (µS/km)"),
    ("C", 1e12, "Maxwell C (nF/km)"),
)
_MOST_ENTRIES = 10
# Curves that differ by less than this lie on top of each other.
_UNSEEN = 1e-3


def parameters(
    results: Result | Iterable[Result], entries: Sequence[tuple[str, str]] | None = None
) -> Figure:
    """R, L, G and C per kilometre against frequency, with several results overlaid.

    `entries` lists (row, column) by name. By default it is the diagonal, then the mutual terms, up to ten:
    both of each pair, if they differ.
    """
    drawn = overlaid(results, Result, lambda result: result.conductors, "rows")
    first = drawn[0]
    pairs = _default_entries(drawn) if not entries else [_indices(first, entry) for entry in entries]
    names, (rows, columns) = first.conductors, np.array(pairs).T
    labels = [names[row] if row == column else f"{names[row]} – {names[column]}" for row, column in pairs]

    def entries_of(symbol: str, scale: float) -> Callable[[Result], RealArray]:
        return lambda result: np.asarray(scale * getattr(result, symbol)[:, rows, columns])

    title = f"{first.reduction or 'primitive'} parameters"
    panels = {label: entries_of(symbol, scale) for symbol, scale, label in _PANELS}
    return sweep(f"{first.case.name}: {title}" if first.case else title, drawn, panels, labels, "entry")


def _default_entries(results: Sequence[Result]) -> list[tuple[int, int]]:
    size = len(results[0].conductors)
    mutual = [(i, j) for i in range(size) for j in range(i + 1, size) if results[0].L[:, i, j].any()]
    if any(result.asymmetry.max() > _UNSEEN for result in results):
        mutual = [entry for i, j in mutual for entry in ((i, j), (j, i))]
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
