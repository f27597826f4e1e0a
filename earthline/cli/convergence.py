"""`earthline convergence`."""

from typing import Annotated

import typer

from ..compare import convergence, progress_bar
from ..compare.convergence_study import METHODS, REFERENCE_RTOL
from ..errors import InputError
from . import options
from .common import load_at
from .reports import presenter


def command(
    case: options.CaseFile,
    methods: options.Rivals = None,
    levels: Annotated[
        str | None, typer.Option(metavar="1,2,3", help="By default every level that the method has.")
    ] = None,
    reference: options.Reference = None,
    rtol: Annotated[float, typer.Option(help="The error that the reference refines to.")] = REFERENCE_RTOL,
    formulation: options.Formulation = None,
    format: options.DocumentFormats = None,
    output: options.Output = None,
    report: options.Report = None,
    figures: options.Figures = None,
) -> None:
    """Refine fem, mom and mom-cosine step by step, and give the error, the cost and the observed order."""
    present = presenter([case], format, output, report, figures)
    try:
        numbers = None if levels is None else [int(level) for level in levels.split(",")]
    except ValueError:
        raise InputError(f"--levels: expected whole numbers such as 1,2,3, not {levels!r}") from None
    loaded = load_at(case, None, formulation)
    with progress_bar() as tally:
        outcome = convergence(
            loaded, methods or METHODS, levels=numbers, reference=reference, rtol=rtol, progress=tally
        )
    present(outcome)
