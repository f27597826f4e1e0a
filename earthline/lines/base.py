"""What every line quantity can do: print, give JSON and CSV, and draw itself."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from ..accuracy import marked
from ..result import method_title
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
    formulation: str | None
    """The meaning of voltage in the Z and Y that it comes from; None if that is not known."""
    _plot_function: ClassVar[str]
    """Its name in `earthline.plots`."""
    _last_columns: ClassVar[tuple[str, ...]] = ()
    """Columns that CSV puts at its end, so that those of the first release keep their places."""

    @property
    def title(self) -> str:
        """The method, with a formulation that is not the default."""
        return method_title(self.method, self.formulation)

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
        trust = {
            "warnings": list(self.warnings),
            "converged": self.converged,
            "formulation": self.formulation,
        }
        return {"format": FORMAT, "method": self.method, **content, **trust}


def quantities_csv(quantities: Sequence[LineQuantity]) -> str:
    """The tables of quantities of one kind, one after another, in SI units and degrees."""
    tables = [{column.name: column.values for column in quantity.table().columns} for quantity in quantities]
    names = dict.fromkeys(name for table in tables for name in table)
    last = [name for name in names if name in quantities[0]._last_columns]
    named = ["formulation"] * any(quantity.title != quantity.method for quantity in quantities)
    header = ["method", *(name for name in names if name not in last), "converged", *named, *last]
    rows: list[tuple[Any, ...]] = []
    for quantity, table in zip(quantities, tables, strict=True):
        count = len(next(iter(table.values())))
        shared = {
            "method": quantity.method,
            "converged": quantity.converged,
            "formulation": quantity.formulation,
        }
        rows += zip(*(table.get(name, [shared.get(name)] * count) for name in header), strict=True)
    return tidy_csv(header, rows)


def _plain(value: Any) -> Any:
    """A value as JSON holds it. A complex array becomes {"real": …, "imag": …}."""
    if isinstance(value, np.ndarray):
        if np.iscomplexobj(value):
            return {"real": value.real.tolist(), "imag": value.imag.tolist()}
        return value.tolist()
    return list(value) if isinstance(value, tuple) else value
