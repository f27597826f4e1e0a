"""The tables and the report of `compare` and `convergence`."""

import json
from collections.abc import Callable
from pathlib import Path

from ..compare import Comparison, Convergence, ModeComparison, progress_bar
from ..errors import InputError
from .common import check_output, emit, warn
from .options import DocumentFormat, FigureFormat, format_for


def presenter(
    cases: list[Path],
    format: DocumentFormat | None,
    output: Path | None,
    report: Path | None,
    figures: FigureFormat | None,
) -> Callable[[Comparison | ModeComparison | Convergence], None]:
    """Check the outputs before any work. The function returned prints an outcome, and writes its report."""
    if figures and report is None:
        raise InputError("--figures saves the figures of a report; give --report too")
    if output and report and output.resolve() == report.resolve():
        raise InputError(f"--output and --report both name {output}")
    check_output(output, cases)
    check_output(report, cases, "--report")
    chosen = format or format_for(output, DocumentFormat)

    def present(outcome: Comparison | ModeComparison | Convergence) -> None:
        writers = {
            DocumentFormat.table: outcome.__str__,
            DocumentFormat.json: lambda: json.dumps(outcome.to_dict()),
            DocumentFormat.csv: outcome.to_csv,
            DocumentFormat.markdown: outcome.to_markdown,
            DocumentFormat.latex: outcome.to_latex,
        }
        warn(outcome.warnings)
        emit(writers[chosen](), output)
        if report is not None:
            with progress_bar() as tally:
                undrawn = outcome.report().save(report, figures=figures and figures.value, progress=tally)
            warn(undrawn)

    return present
