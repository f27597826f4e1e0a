"""What every line quantity can do: print, give JSON and CSV, and draw itself."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from ..accuracy import marked
from ..tables.columns import Column, Table
from ..tables.plain import tidy_csv

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = 1
"""The version of the JSON that `to_dict` gives."""


class LineQuantity(ABC):
    """A quantity derived from a line's Z and Y."""

    method: str
    warnings: tuple[str, ...]
    converged: bool | None
    """Whether the method's estimates met `rtol`; None if it has none."""
    _plot_function: ClassVar[str]
    """Its name in `earthline.plots`."""

    @abstractmethod
    def table(self) -> Table:
        """The main figures, one row for each point, time or frequency."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The JSON object that the command prints, in SI units."""

    def plot(self) -> Figure:
        """A labelled picture. `earthline.plots` has the functions that overlay several of them."""
        # The package's one import cycle: a plot needs these classes, and each of them offers its plot.
        from .. import plots

        figure: Figure = getattr(plots, self._plot_function)(self)
        return figure

    def to_csv(self) -> str:
        """The table as CSV, in SI units and degrees."""
        return quantities_csv([self])

    def __str__(self) -> str:
        return self.table().text()

    def _repr_html_(self) -> str:
        return self.table().html()

    def _table(self, title: str, columns: Sequence[Column]) -> Table:
        return Table(marked(title, self.converged), columns)

    def _json(self, **values: Any) -> dict[str, Any]:
        content = {key: _plain(value) for key, value in values.items()}
        trust = {"warnings": list(self.warnings), "converged": self.converged}
        return {"format": FORMAT, "method": self.method, **content, **trust}


def quantities_csv(quantities: Sequence[LineQuantity]) -> str:
    """The tables of quantities of one kind, one after another, in SI units and degrees."""
    tables = [quantity.table() for quantity in quantities]
    rows = (
        (quantity.method, *row, quantity.converged)
        for quantity, table in zip(quantities, tables, strict=True)
        for row in zip(*(column.values for column in table.columns), strict=True)
    )
    return tidy_csv(["method", *(column.name for column in tables[0].columns), "converged"], rows)


def _plain(value: Any) -> Any:
    """A value as JSON holds it. A complex array becomes {"real": …, "imag": …}."""
    if isinstance(value, np.ndarray):
        if np.iscomplexobj(value):
            return {"real": value.real.tolist(), "imag": value.imag.tolist()}
        return value.tolist()
    return list(value) if isinstance(value, tuple) else value
