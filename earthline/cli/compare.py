"""`earthline compare`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..compare import Comparison, ModeComparison, compare, compare_modes, progress_bar
from ..errors import InputError
from ..method import DEFAULT_RTOL, ModalMethod
from ..registry import get_method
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
        float | None, typer.Option(metavar="ERROR", help="Exit with 1 if an error is above this.")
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
    judge = None if reference is None else get_method(reference)
    comparison: Comparison | ModeComparison
    with progress_bar() as tally:
        shared: dict[str, Any] = {"rtol": rtol, "tolerance": fail_above, "progress": tally}
        if not isinstance(judge, ModalMethod):
            comparison = compare(
                loaded, methods or None, reference=judge, reduce=reduce, flatten=flatten, **shared
            )
        elif reduce or flatten:
            raise InputError(
                f"{judge.name} judges the modes of the case as it is; leave out --reduce and --flatten"
            )
        else:
            comparison = compare_modes(loaded, methods or None, reference=judge, **shared)
    present(comparison)
    if fail_above is None:
        return
    if misses := comparison.misses(fail_above):
        tell(f"the limit of {fail_above:g} is missed: {'; '.join(misses)}")
        raise typer.Exit(1)
    warn(
        f"{compared.name}: no method but the reference applies, so the limit tested nothing"
        for compared in comparison.cases
        if not any(entry.status == "ok" for entry in compared.entries)
    )
