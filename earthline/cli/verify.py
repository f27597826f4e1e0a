"""`earthline verify`."""

from pathlib import Path
from typing import Annotated

import typer

from ..compare import progress_bar, verify
from ..method import DEFAULT_RTOL
from . import options
from .common import emit, tell, warn


def command(
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="DIR", help="The folder for the report, tables and pictures."),
    ] = Path("verification"),
    rtol: options.Rtol = DEFAULT_RTOL,
    jobs: options.Jobs = None,
    figures: options.Figures = None,
) -> None:
    """Solve the eight cases of Freitas et al. (2015) by every back-end. Exit with 1 if they disagree."""
    with progress_bar() as tally:
        verification = verify(output, rtol=rtol, jobs=jobs, figures=figures and figures.value, progress=tally)
    warn(verification.warnings)
    emit(str(verification))
    tell(f"The report is {output / 'report.html'}, with the tables and pictures beside it.")
    if not verification.passed:
        raise typer.Exit(1)
