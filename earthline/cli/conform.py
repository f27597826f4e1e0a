"""`earthline conform`."""

from pathlib import Path
from typing import Annotated

import typer

from ..case import Case
from ..conformance import Conformance, check_ground, check_method, check_surface
from ..conformance.checks import METHOD_FREQUENCIES, METHOD_TOLERANCE
from ..errors import InputError
from ..files.casefile import load
from ..method import Progress
from ..model.ground_kinds import get_ground
from ..parsing.kinds import BESIDE
from .common import emit, listed, progress


def command(
    cases: Annotated[
        list[Path] | None,
        typer.Argument(help="Cases whose surface or ground to check; with --method, more to try it on."),
    ] = None,
    method: Annotated[str | None, typer.Option("--method", "-m", help="The method to check.")] = None,
    tolerance: Annotated[float, typer.Option(help="The method's largest error.")] = METHOD_TOLERANCE,
    frequency: Annotated[
        list[str] | None,
        typer.Option("--frequency", "-f", help="For the built-in cases, in place of 50 Hz and 1 kHz."),
    ] = None,
    formulation: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Only this one, in place of each that the method gives."),
    ] = None,
) -> None:
    """Check your own method, surface or ground, from --plugin or installed. Exits 1 if a check fails."""
    loaded = [load(path) for path in cases or ()]
    with progress() as report:
        if method is not None:
            frequencies = listed(frequency) or METHOD_FREQUENCIES
            reports = [
                check_method(
                    method,
                    loaded,
                    tolerance=tolerance,
                    frequencies=frequencies,
                    formulation=formulation,
                    progress=report,
                )
            ]
        elif formulation is not None:
            raise InputError("--formulation is for the check of a method; name one with --method")
        elif loaded and all(case.ground for case in loaded):
            reports = [_check_ground_of(case, report) for case in loaded]
        else:
            raise InputError(
                "name a method with --method, or give a case whose ground has the surface or kind to check"
            )
    emit("\n\n".join(map(str, reports)))
    if not all(report.passed for report in reports):
        raise typer.Exit(1)


def _check_ground_of(case: Case, report: Progress | None) -> Conformance:
    assert case.ground is not None
    fields = {key: value for key, value in case.source["ground"].items() if key not in BESIDE}
    if "kind" not in fields:
        return check_surface(case.ground.surface, progress=report)
    return check_ground(get_ground(fields.pop("kind")).model_validate(fields), progress=report)
