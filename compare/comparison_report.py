"""The report of a comparison."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from statistics import fmean
from typing import TYPE_CHECKING

from .comparison_tables import agreement_table, error_table, frequency_table
from .report import Report, Section
from .scoring import CaseComparison
from .sections import command_line, cost_section, cross_section, current_density, inputs_section, sweep_charts
from .wording import counted

if TYPE_CHECKING:
    from .comparison import Comparison


def comparison_report(comparison: Comparison) -> Report:
    """The verdict, then each case, the cost and the inputs."""
    cases, limit = comparison.cases, comparison.tolerance
    references = {compared.reference.method for compared in cases}
    command = command_line(
        "compare",
        *(f"{compared.name}.toml" for compared in cases),
        "-m",
        ",".join(_methods(cases)),
        reference=references.pop() if len(references) == 1 else None,
        fail_above=limit,
        **asdict(comparison.options),
    )
    subject = cases[0].name if len(cases) == 1 else counted(len(cases), "case")
    passed = None if limit is None else not comparison.misses(limit)
    sections = case_sections(cases, command)
    return Report(
        f"Methods compared on {subject}", comparison.verdict(), sections, comparison.warnings, passed
    )


def case_sections(cases: Sequence[CaseComparison], command: str) -> list[Section]:
    """A section for each case, then the agreement, the cost and the inputs of them all."""
    methods = _methods(cases)
    styles = {method: number for number, method in enumerate(methods)}
    sections, seconds = [], dict[str, list[float]]()
    for compared in cases:
        name, case = compared.name, compared.case
        solved_by = [entry.method for entry, _ in compared.solved]
        tables = [error_table(compared), frequency_table(compared)]
        drawings = [*sweep_charts(compared, styles), *current_density(name, case, solved_by)]
        sections.append(Section(name, opening=[cross_section(name, case)], tables=tables, drawings=drawings))
        for entry, result in compared.solved:
            seconds.setdefault(entry.method, []).append(result.seconds)
    if (agreement := agreement_table(cases)).rows:
        sections.append(Section("Estimates", tables=[agreement]))
    cost = cost_section({method: fmean(times) for method, times in seconds.items()})
    return [*sections, cost, inputs_section(command, {c.name: c.case for c in cases}, methods)]


def _methods(cases: Sequence[CaseComparison]) -> list[str]:
    return list(dict.fromkeys(entry.method for compared in cases for entry in compared.entries))
