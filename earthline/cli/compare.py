"""`earthline compare`, and the options for output that `convergence` shares with it."""

import json
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ..compare import Comparison, Convergence, compare, progress_bar
from ..errors import InputError
from ..method import DEFAULT_RTOL
from .common import check_output, emit, tell, warn


class Format(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"
    markdown = "markdown"
    latex = "latex"


class FigureFormat(StrEnum):
    pdf = "pdf"
    svg = "svg"
    png = "png"


_SUFFIXES = {".json": Format.json, ".csv": Format.csv, ".md": Format.markdown, ".tex": Format.latex}

MethodsOption = Annotated[
    list[str] | None, typer.Option("--methods", "--method", "-m", metavar="A,B,C", help="The methods to run.")
]
ReferenceOption = Annotated[
    str | None, typer.Option(metavar="METHOD", help="By default the most accurate that takes the case.")
]
FormatOption = Annotated[
    Format | None,
    typer.Option(case_sensitive=False, help="By default a table, or as the file's ending says."),
]
OutputOption = Annotated[Path | None, typer.Option("--output", "-o", help="Write the tables to this file.")]
ReportOption = Annotated[Path | None, typer.Option(metavar="FILE.html", help="Write a report as one page.")]
FiguresOption = Annotated[
    FigureFormat | None,
    typer.Option(
        case_sensitive=False, help="Save the report's figures in this format, and its tables as LaTeX."
    ),
]


def command(
    cases: Annotated[list[Path], typer.Argument(metavar="CASE...", help="The case files.")],
    methods: MethodsOption = None,
    reference: ReferenceOption = None,
    rtol: Annotated[float, typer.Option(help="The error that fem and mom refine to.")] = DEFAULT_RTOL,
    reduce: Annotated[
        str | None, typer.Option(metavar="phase|sequence", help="Compare phase or sequence values.")
    ] = None,
    flatten: Annotated[
        bool, typer.Option("--flatten", help="Run the formulas on flat ground of the top soil.")
    ] = False,
    fail_above: Annotated[
        float | None, typer.Option(metavar="ERROR", help="Exit with 1 if an error of R or L is above this.")
    ] = None,
    format: FormatOption = None,
    output: OutputOption = None,
    report: ReportOption = None,
    figures: FiguresOption = None,
) -> None:
    """Run methods on cases, by default every method, and give each one's error against a reference."""
    check_outputs(cases, output, report, figures)
    with progress_bar() as tally:
        comparison = compare(
            cases,
            methods or None,
            reference=reference,
            rtol=rtol,
            reduce=reduce and reduce.lower(),
            flatten=flatten,
            tolerance=fail_above,
            progress=tally,
        )
    present(comparison, format, output, report, figures)
    if fail_above is None:
        return
    if misses := comparison.misses(fail_above):
        tell(f"the limit of {fail_above:g} is missed: {'; '.join(misses)}")
        raise typer.Exit(1)
    warn(
        f"{compared.name}: no method but the reference applies, so the limit tested nothing"
        for compared in comparison.cases
        if len(compared.solved) == 1
    )


def check_outputs(
    inputs: list[Path], output: Path | None, report: Path | None, figures: FigureFormat | None
) -> None:
    """Refuse before the work what could not be written after it."""
    if figures and report is None:
        raise InputError("--figures saves the figures of a report; give --report too")
    check_output(output, inputs)
    try:
        check_output(report, inputs)
    except InputError as fault:
        raise InputError(str(fault).replace("--output", "--report", 1)) from None


def present(
    outcome: Comparison | Convergence,
    format: Format | None,
    output: Path | None,
    report: Path | None,
    figures: FigureFormat | None,
) -> None:
    """Print the warnings and the tables, and write the report."""
    writers = {
        Format.table: outcome.__str__,
        Format.json: lambda: json.dumps(outcome.to_dict()),
        Format.csv: outcome.to_csv,
        Format.markdown: outcome.to_markdown,
        Format.latex: outcome.to_latex,
    }
    warn(outcome.warnings)
    emit(writers[format or _SUFFIXES.get(output.suffix.lower() if output else "", Format.table)](), output)
    if report is not None:
        with progress_bar() as tally:
            undrawn = outcome.report().save(report, figures=figures and figures.value, progress=tally)
        warn(undrawn)
