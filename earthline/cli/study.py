"""`earthline study`."""

from pathlib import Path
from typing import Annotated

import typer

from ..compare import load_study, progress_bar, run_study
from ..errors import UnsupportedError
from . import options
from .common import emit, tell, warn


def command(
    study: Annotated[Path, typer.Argument(help="The study file.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The study's own folder.")],
    jobs: options.Jobs = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this dask.distributed cluster.")
    ] = None,
    timeout: Annotated[
        str | None, typer.Option(metavar="TIME", help="For one solve, such as 90s; in place of the file's.")
    ] = None,
    update: Annotated[
        bool, typer.Option("--update", help="Take over the folder of a study that has been changed.")
    ] = False,
    formulation: options.Formulation = None,
    figures: options.Figures = None,
) -> None:
    """Vary a case and solve each combination by each method. After any stop, the same command carries on."""
    try:
        with progress_bar() as tally:
            results = run_study(
                load_study(study, formulation=formulation),
                output,
                jobs=jobs,
                scheduler=scheduler,
                timeout=timeout,
                update=update,
                figures=figures and figures.value,
                progress=tally,
            )
    except KeyboardInterrupt:
        tell("Interrupted. What was finished is stored, and the same command carries on.")
        raise
    warn(results.warnings)
    if not results.solved:
        raise UnsupportedError(f"no solve gave a result; {output / 'failures.csv'} gives each cause")
    emit(str(results))
    reused = f" Solves reused from an earlier run: {results.reused:,}." if results.reused else ""
    tell(f"Wrote {output / 'results.csv'} and {output / 'report.html'}.{reused}")
