"""A table of numbers in SI units, which people are shown in their own units."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array, ComplexArray
from .plain import MISSING, aligned, html_table

_NOTEBOOK_ROWS = 30


@dataclass(frozen=True, eq=False)
class Column:
    """Names, or numbers in SI units. People are shown the numbers times `scale`, in `unit` and `style`."""

    name: str
    values: Sequence[Any] | Array
    unit: str = ""
    scale: float = 1.0
    style: str = ".6g"

    @property
    def heading(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    def cells(self) -> list[str]:
        return [
            MISSING
            if value is None
            else value
            if isinstance(value, str)
            else format(value * self.scale + 0.0, self.style)
            for value in self.values
        ]


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of one length, under a title."""

    title: str
    columns: Sequence[Column]

    def rows(self) -> list[tuple[str, ...]]:
        """The headings, then each row, as text."""
        return list(zip(*([column.heading, *column.cells()] for column in self.columns), strict=True))

    def text(self) -> str:
        return f"{self.title}\n{aligned(self.rows(), left=())}"

    def html(self) -> str:
        rows = self.rows()
        hidden = len(rows) - 1 - _NOTEBOOK_ROWS
        more = f" (and {hidden:,} more rows)" if hidden > 0 else ""
        return html_table(self.title + more, rows[: 1 + _NOTEBOOK_ROWS])


def polar(name: str, values: ComplexArray | None, count: int, unit: str, scale: float = 1.0) -> list[Column]:
    """The columns of a phasor's size and angle."""
    if values is None:
        return [Column(name, [None] * count, unit), Column(f"{name} angle", [None] * count, "°")]
    flat = values.ravel() + 0j  # A negative zero would have an angle of 180°.
    return [Column(name, np.abs(flat), unit, scale), Column(f"{name} angle", np.angle(flat, deg=True), "°")]
