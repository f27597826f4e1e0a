"""The tables and the report of `compare` and `convergence`."""

import json
from pathlib import Path

from ..compare import Comparison, Convergence, progress_bar
from ..errors import InputError
from .common import check_output, emit, warn
from .options import DocumentFormat, FigureFormat, format_for


def check_outputs(
    inputs: list[Path], output: Path | None, report: Path | None, figures: FigureFormat | None
) -> None:
    """Refuse before the work what could not be written after it."""
    if figures and report is None:
        raise InputError("--figures saves the figures of a report; give --report too")
    check_output(output, inputs)
    check_output(report, inputs, "--report")


def present(
    outcome: Comparison | Convergence,
    format: DocumentFormat | None,
    output: Path | None,
    report: Path | None,
    figures: FigureFormat | None,
) -> None:
    """Print the warnings and the tables, and write the report."""
    writers = {
        DocumentFormat.table: outcome.__str__,
        DocumentFormat.json: lambda: json.dumps(outcome.to_dict()),
        DocumentFormat.csv: outcome.to_csv,
        DocumentFormat.markdown: outcome.to_markdown,
        DocumentFormat.latex: outcome.to_latex,
    }
    warn(outcome.warnings)
    emit(writers[format or format_for(output, DocumentFormat)](), output)
    if report is not None:
        with progress_bar() as tally:
            undrawn = outcome.report().save(report, figures=figures and figures.value, progress=tally)
        warn(undrawn)
