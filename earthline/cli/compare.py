"""`earthline compare`."""

from pathlib import Path
from typing import Annotated

import typer

from ..compare import compare, progress_bar
from ..method import DEFAULT_RTOL
from . import options
from .common import load_at, tell, warn
from .reports import presenter


def command(
    cases: Annotated[list[Path], typer.Argument(metavar="CASE...", help="The case files.")],
    methods: options.Rivals = None,
    reference: options.Reference = None,
    rtol: options.Rtol = DEFAULT_RTOL,
    reduce: options.Reduce = None,
    flatten: Annotated[
        bool, typer.Option("--flatten", help="Run the formulas on flat ground of the top soil.")
    ] = False,
    fail_above: Annotated[
        float | None, typer.Option(metavar="ERROR", help="Exit with 1 if an error of R or L is above this.")
    ] = None,
    formulation: options.Formulation = None,
    format: options.DocumentFormats = None,
    output: options.Output = None,
    report: options.Report = None,
    figures: options.Figures = None,
) -> None:
    """Run methods on cases, by default every method, and give each one's error against a reference."""
    present = presenter(cases, format, output, report, figures)
    loaded = [load_at(case, None, formulation) for case in cases]
    with progress_bar() as tally:
        comparison = compare(
            loaded,
            methods or None,
            reference=reference,
            rtol=rtol,
            reduce=reduce,
            flatten=flatten,
            tolerance=fail_above,
            progress=tally,
        )
    present(comparison)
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
