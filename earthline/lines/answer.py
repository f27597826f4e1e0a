"""What every answer about a line can do: print, give JSON and draw itself."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays import Array, ComplexArray
from ..result_tables import aligned, html_table, tidy_csv

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = 1
"""The version of the JSON that `to_dict` gives."""

_NOTEBOOK_ROWS = 30


@dataclass(frozen=True, eq=False)
class Column:
    """Names, or numbers in SI units. People are shown the numbers times `scale`, in `unit`."""

    name: str
    values: Sequence[Any] | Array
    unit: str = ""
    scale: float = 1.0

    @property
    def heading(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    def cells(self) -> list[str]:
        return [
            "–" if value is None else value if isinstance(value, str) else f"{value * self.scale + 0.0:.6g}"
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
        return f"{self.title}\n{aligned(self.rows(), left=0)}"

    def html(self) -> str:
        rows = self.rows()
        hidden = len(rows) - 1 - _NOTEBOOK_ROWS
        more = f" (and {hidden:,} more rows)" if hidden > 0 else ""
        return html_table(self.title + more, rows[: 1 + _NOTEBOOK_ROWS])


class Answer(ABC):
    """A quantity derived from a line's Z and Y."""

    method: str
    warnings: tuple[str, ...]

    @abstractmethod
    def table(self) -> Table:
        """The main figures, one row for each point, time or frequency."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The JSON object that the command prints, in SI units."""

    @abstractmethod
    def plot(self) -> Figure:
        """A labelled picture. `earthline.plots` has the functions that overlay several answers."""

    def to_csv(self) -> str:
        """The table as CSV, in SI units and degrees."""
        return answers_csv([self])

    def __str__(self) -> str:
        return self.table().text()

    def _repr_html_(self) -> str:
        return self.table().html()

    def _json(self, **values: Any) -> dict[str, Any]:
        content = {key: _plain(value) for key, value in values.items()}
        return {"format": FORMAT, "method": self.method, **content, "warnings": list(self.warnings)}


def answers_csv(answers: Sequence[Answer]) -> str:
    """The tables of answers of one kind, one after another, in SI units and degrees."""
    tables = [answer.table() for answer in answers]
    rows = (
        (answer.method, *row)
        for answer, table in zip(answers, tables, strict=True)
        for row in zip(*(column.values for column in table.columns), strict=True)
    )
    return tidy_csv(["method", *(column.name for column in tables[0].columns)], rows)


def polar(name: str, values: ComplexArray | None, count: int, unit: str, scale: float = 1.0) -> list[Column]:
    """The columns of a phasor's size and angle."""
    if values is None:
        return [Column(name, [None] * count, unit), Column(f"{name} angle", [None] * count, "°")]
    flat = values.ravel() + 0j  # A negative zero would have an angle of 180°.
    return [Column(name, np.abs(flat), unit, scale), Column(f"{name} angle", np.angle(flat, deg=True), "°")]


def _plain(value: Any) -> Any:
    """A value as JSON holds it. A complex array becomes {"real": …, "imag": …}."""
    if isinstance(value, np.ndarray):
        if np.iscomplexobj(value):
            return {"real": value.real.tolist(), "imag": value.imag.tolist()}
        return value.tolist()
    return list(value) if isinstance(value, tuple) else value
