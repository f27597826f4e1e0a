"""The parts that the reports have in common."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ...case import Case
from ...files.casefile import case_text
from ...method import Method
from ...registry import get_method, loaded_plugins, method_names
from ...result import Result
from ...tables.document import Table
from ..scoring import CaseComparison
from ..wording import SHOWN, first_row, hertz
from .charts import Axis, Curve, cost_chart, line_chart
from .page import Drawing, Section

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FREQUENCY = Axis("frequency (Hz)", log=True)
# A picture of the current needs no more than this.
_PICTURE_RTOL = 1e-2


def cross_section(name: str, case: Case) -> Drawing:
    """The conductors and the ground."""
    return Drawing(
        f"{name}-cross-section", f"{name}: cross-section.", partial(_cross_section, case), wide=True
    )


def current_density(name: str, case: Case, solved_by: Iterable[str]) -> list[Drawing]:
    """The current at the lowest frequency, if one of these methods has cells to show it in."""
    known = [get_method(method) for method in solved_by if method in method_names()]
    with_cells = [method for method in known if type(method).cells is not Method.cells]
    if not with_cells:
        return []
    method, frequency = min(with_cells, key=lambda method: method.rank).name, min(case.frequencies)
    caption = f"{name}: current density at {hertz(frequency)}, by {method}."
    draw = partial(_current_density, case, method, frequency)
    return [Drawing(f"{name}-current-density", caption, draw, wide=True, dense=True)]


def self_curve(label: str, result: Result, quantity: str, style: int) -> Curve:
    """R or L of a result's first row against frequency."""
    return Curve(label, result.frequency, getattr(result, quantity)[:, 0, 0] * SHOWN[quantity].factor, style)


def self_chart(curves: Sequence[Curve], quantity: str) -> Callable[[], Figure]:
    """The chart of some `self_curve`s, to be drawn later."""
    log = quantity == "R" and all(np.all(curve.y > 0) for curve in curves)
    return partial(line_chart, curves, FREQUENCY, Axis(f"{quantity} ({SHOWN[quantity].symbol})", log))


def sweep_charts(compared: CaseComparison, styles: Mapping[str, int]) -> list[Drawing]:
    """R and L of the first row against frequency, and the errors of the whole matrices."""
    name, solved = compared.name, compared.solved
    row = first_row(solved[0][1])
    values, errors = [], []
    for quantity in SHOWN:
        curves = [
            self_curve(entry.caption, result, quantity, styles[entry.method]) for entry, result in solved
        ]
        chart = self_chart(curves, quantity)
        values.append(Drawing(f"{name}-{quantity}", f"{name}: {quantity} of {row}.", chart))
    for quantity in (*SHOWN, *"Y" * any(entry.shunt == "Y" for entry, _ in solved)):
        curves = [
            Curve(entry.caption, result.frequency, entry.errors[quantity], styles[entry.method])
            for entry, result in solved
            if entry.status == "ok"
        ]
        if curves:
            chart = partial(line_chart, curves, FREQUENCY, Axis(f"error of {quantity}", log=True))
            caption = f"{name}: error of {quantity} against {compared.reference_title}."
            errors.append(Drawing(f"{name}-error-{quantity}", caption, chart))
    return values + errors


def cost_section(seconds: Mapping[str, float]) -> Section:
    """Each method's mean time for one case."""
    chart = partial(cost_chart, list(seconds), list(seconds.values()))
    return Section("Cost", drawings=[Drawing("cost", "Mean time for one case, meshing included.", chart)])


def inputs_section(
    command: str, cases: Mapping[str, Case], methods: Iterable[str], files: Sequence[tuple[str, str]] = ()
) -> Section:
    """All that is needed to do the work again: the command, the files and what each method is."""
    known = [get_method(name) for name in dict.fromkeys(methods) if name in method_names()]
    rows = [(method.name, method.citation, method.assumptions) for method in known]
    listings = [("Command", command), *files]
    listings += [(f"{name}.toml", case_text(case)) for name, case in cases.items()]
    listings += [(file.name, file.read_text(encoding="utf-8", errors="replace")) for file in loaded_plugins()]
    table = Table("methods", "Methods", ("method", "source", "assumptions"), rows)
    return Section("Inputs", tables=[table], listings=listings)


def command_line(*words: str, **options: object) -> str:
    """The `earthline` command with these words, and with the options that are set."""
    import shlex

    line = ["earthline", *(word for file in loaded_plugins() for word in ("--plugin", file.name)), *words]
    for name, value in options.items():
        if value is not None and value is not False:
            line += [f"--{name.replace('_', '-')}", *([] if value is True else [str(value)])]
    return shlex.join(line)


def _cross_section(case: Case) -> Figure:
    from ... import plots

    return plots.cross_section(case)


def _current_density(case: Case, method: str, frequency: float) -> Figure:
    from ... import plots

    return plots.current_density(case, method, frequency=frequency, rtol=_PICTURE_RTOL)
