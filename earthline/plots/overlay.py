"""Several quantities of one kind in one picture."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Protocol, TypeVar

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ..accuracy import marked
from ..arrays import RealArray
from ..errors import InputError
from ..result import method_title
from .style import Pens, colour, fit_scale, frequency_axis, hertz_text, new_figure, plain, side_legend


class _Computed(Protocol):
    @property
    def method(self) -> str: ...

    @property
    def converged(self) -> bool | None: ...

    @property
    def formulation(self) -> str | None: ...


class _Swept(_Computed, Protocol):
    @property
    def frequency(self) -> RealArray: ...


_Quantity = TypeVar("_Quantity")
_Sweep = TypeVar("_Sweep", bound=_Swept)


def method_label(computed: _Computed) -> str:
    """The method's name as a legend shows it."""
    return marked(method_title(computed.method, computed.formulation), computed.converged)


def overlaid(
    quantities: _Quantity | Iterable[_Quantity],
    kind: type[_Quantity],
    signature: Callable[[_Quantity], object],
    shared: str,
) -> list[_Quantity]:
    """The quantities as a list. They must agree in `signature`, which `shared` names for the user."""
    listed = list(quantities) if isinstance(quantities, Iterable) else [quantities]
    if not listed or not all(isinstance(quantity, kind) for quantity in listed):
        raise InputError(f"give a {kind.__name__}, or a list of them")
    if any(signature(quantity) != signature(listed[0]) for quantity in listed):
        raise InputError(f"results that are drawn together must have the same {shared}")
    return listed


def sweep(
    title: str,
    drawn: Sequence[_Sweep],
    panels: Mapping[str, Callable[[_Sweep], RealArray]],
    names: Sequence[str],
    noun: str,
) -> Figure:
    """A panel for each label, whose function gives [frequency, name]: curves, or bars at one frequency."""
    hertz = drawn[0].frequency[0]
    single = all(quantity.frequency.tolist() == [hertz] for quantity in drawn)
    methods = [method_label(quantity) for quantity in drawn]
    rows = 2 if len(panels) == 4 else 1
    height = min(1.3 + 0.25 * len(names) * len(drawn), 8.0) if single else 3.4
    title += f" at {hertz_text(hertz)}" if single else ""
    figure, grid = new_figure(title, rows, len(panels) // rows, (4.6, height))
    pens = Pens(names, methods)
    for axes, (label, values) in zip(grid, panels.items(), strict=True):
        if single:
            _bars(axes, np.array([values(quantity)[0] for quantity in drawn]), names)
            axes.set(xlabel=label, ylabel=noun)
            continue
        for method, quantity in enumerate(drawn):
            order = np.argsort(quantity.frequency)
            for name, column in enumerate(values(quantity)[order].T):
                pens.draw(axes, quantity.frequency[order], column, name, method)
        frequency_axis(axes, label)
        fit_scale(axes, linear=label.startswith("|H|"))
        if label.startswith("G "):
            _signed_scale(axes, np.concatenate([np.abs(values(quantity)).max(axis=1) for quantity in drawn]))
    if single:
        side_legend(figure, [Patch(color=colour(k)) for k in range(len(drawn))], methods)
    else:
        pens.add_legend(figure)
    return figure


def _signed_scale(axes: Axes, sizes: RealArray) -> None:
    """The earth's G spans decades and has either sign, so its axis is logarithmic both ways from zero."""
    sizes = sizes[sizes > 0]
    if axes.dataLim.ymin < 0 and sizes.max() > 100 * sizes.min():
        least = 10 ** np.floor(np.log10(max(sizes.min(), 1e-5 * sizes.max())))
        axes.set_yscale("symlog", linthresh=least)
        axes.autoscale(axis="y")


def _bars(axes: Axes, values: RealArray, names: Sequence[str]) -> None:
    """`values[method, name]`, each with its figure."""
    places, width = np.arange(len(names)), 0.8 / len(values)
    for k, row in enumerate(values):
        bars = axes.barh(places - 0.4 + width * (k + 0.5), row, width, color=colour(k))
        axes.bar_label(bars, fmt="%.4g", fontsize="small", padding=2)
    axes.set_yticks(places, [plain(name) for name in names])
    axes.set(xmargin=0.25, ylim=(len(names) - 0.5, -0.5))
