"""The sections of a comparison's report."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from statistics import fmean

from ...accuracy import marked
from ..scoring import CaseComparison
from ..solves import Options
from ..wording import SHOWN, counted
from .charts import Axis, Curve, line_chart
from .error_tables import agreement_table, error_table, frequency_table, value_table
from .page import Drawing, Report, Section
from .sections import (
    FREQUENCY,
    command_line,
    cost_section,
    cross_section,
    current_density,
    inputs_section,
    self_chart,
    self_curve,
    sweep_charts,
)


def comparison_report(
    cases: Sequence[CaseComparison],
    options: Options,
    limit: float | None,
    passed: bool | None,
    verdict: Sequence[str],
    warnings: Sequence[str],
) -> Report:
    """The verdict, then each case, the cost and the inputs."""
    references = {compared.reference.method for compared in cases}
    command = command_line(
        "compare",
        *(f"{compared.name}.toml" for compared in cases),
        "-m",
        ",".join(_methods(cases)),
        reference=references.pop() if len(references) == 1 else None,
        fail_above=limit,
        **asdict(options),
    )
    subject = cases[0].name if len(cases) == 1 else counted(len(cases), "case")
    styles = {method: number for number, method in enumerate(_methods(cases))}
    sections = [case_section(compared, sweep_charts(compared, styles)) for compared in cases]
    if (agreement := agreement_table(cases)).rows:
        sections.append(Section("Estimates", tables=[agreement]))
    sections += closing_sections(cases, command)
    return Report(f"Methods compared on {subject}", verdict, sections, warnings, passed)


def case_section(compared: CaseComparison, charts: Sequence[Drawing] = ()) -> Section:
    """A case's cross-section, its errors, some charts and its current density."""
    name, case = compared.name, compared.case
    return Section(
        name,
        opening=[cross_section(name, case)],
        tables=[error_table(compared), frequency_table(compared), value_table(compared)],
        drawings=[*charts, *current_density(name, case, (entry.method for entry, _ in compared.solved))],
    )


def overview_charts(cases: Sequence[CaseComparison], methods: Sequence[str]) -> list[Drawing]:
    """The reference's R and L, and each of these methods' error, with a curve for each case."""
    drawings = []
    for quantity in SHOWN:
        curves = [
            self_curve(marked(compared.name, entry.converged), result, quantity, style)
            for style, compared in enumerate(cases)
            for entry, result in compared.solved
            if entry.status == "reference"
        ]
        drawings.append(Drawing(quantity, f"{quantity} of each case.", self_chart(curves, quantity)))
    for method in methods:
        curves = [
            Curve(marked(compared.name, entry.converged), result.frequency, entry.error, style)
            for style, compared in enumerate(cases)
            for entry, result in compared.solved
            if (entry.method, entry.status) == (method, "ok")
        ]
        if curves:
            chart = partial(line_chart, curves, FREQUENCY, Axis("error of R and L", log=True))
            drawings.append(
                Drawing(f"error-{method}", f"The error of {method} against each reference.", chart)
            )
    return drawings


def closing_sections(cases: Sequence[CaseComparison], command: str) -> list[Section]:
    """The cost and the inputs."""
    seconds: dict[str, list[float]] = {}
    for compared in cases:
        for entry, result in compared.solved:
            seconds.setdefault(entry.method, []).append(result.seconds)
    cost = cost_section({method: fmean(times) for method, times in seconds.items()})
    return [cost, inputs_section(command, {c.name: c.case for c in cases}, _methods(cases))]


def _methods(cases: Sequence[CaseComparison]) -> list[str]:
    return list(dict.fromkeys(entry.method for compared in cases for entry in compared.entries))
