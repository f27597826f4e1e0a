"""`earthline solve`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ..files.results import result_json
from ..method import DEFAULT_RTOL
from ..result_tables import result_csv, result_text
from ..solving import solve_quietly
from .common import check_output, emit, load_at, progress, settings, warn


class Format(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"


_WRITERS = {Format.table: result_text, Format.json: result_json, Format.csv: result_csv}
_SUFFIXES = {".json": Format.json, ".csv": Format.csv}


def command(
    case: Annotated[Path, typer.Argument(help="The case file.")],
    method: Annotated[
        str | None, typer.Option("--method", "-m", help="By default the most accurate that takes the case.")
    ] = None,
    rtol: Annotated[float, typer.Option(help="The error that fem and mom refine to.")] = DEFAULT_RTOL,
    reduce: Annotated[
        str | None, typer.Option(metavar="phase|sequence", help="Merge bundles and eliminate earth wires.")
    ] = None,
    frequency: Annotated[
        list[str] | None,
        typer.Option(
            "--frequency", "-f", help="In place of the case's; may be repeated, or a sweep: 1:1MHz:200."
        ),
    ] = None,
    setting: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="A setting of the method.")
    ] = None,
    format: Annotated[
        Format | None,
        typer.Option(case_sensitive=False, help="By default a table, or as the file's ending says."),
    ] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Write to this file.")] = None,
) -> None:
    """Compute R, L, G and C of a case. Tables are per kilometre; JSON and CSV are in SI units per metre."""
    check_output(output, [case])
    loaded = load_at(case, frequency)
    with progress() as report:
        result = solve_quietly(
            loaded,
            method,
            rtol=rtol,
            reduce=reduce and reduce.lower(),
            progress=report,
            settings=settings(setting),
        )
    warn(result.warnings)
    chosen = format or _SUFFIXES.get(output.suffix.lower() if output else "", Format.table)
    emit(_WRITERS[chosen](result), output)
