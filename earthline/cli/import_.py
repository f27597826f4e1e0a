"""`earthline import`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ..files.casefile import case_text
from ..files.opendss.importer import import_opendss, opendss_geometries
from . import options
from .common import check_output, emit, one_frequency, printable, warn


class Neutral(StrEnum):
    keep = "keep"
    earth = "earth"


def command(
    files: Annotated[list[Path], typer.Argument(help="OpenDSS scripts, read in this order.")],
    geometry: Annotated[
        str | None, typer.Option("--geometry", "-g", metavar="NAME", help="Which one, or Line.NAME.")
    ] = None,
    frequency: Annotated[
        str | None, typer.Option("--frequency", "-f", help="In place of the base frequency.")
    ] = None,
    resistivity: Annotated[str | None, typer.Option(help="The soil's, in place of the lines' rho.")] = None,
    listing: Annotated[bool, typer.Option("--list", help="Only list the geometries.")] = False,
    output: options.Output = None,
    neutral: Annotated[
        Neutral | None,
        typer.Option(
            case_sensitive=False, help="Keep the neutrals, or earth them; by default as the lines do."
        ),
    ] = None,
) -> None:
    """Make a case file from a line geometry in OpenDSS scripts. The scripts are only read, never run."""
    check_output(output, files)
    if listing:
        emit(printable("\n".join(opendss_geometries(files))), output)
        return
    case = import_opendss(
        files,
        geometry,
        frequency=one_frequency(frequency),
        resistivity=resistivity,
        neutral=neutral.value if neutral else None,
    )
    warn(case.warnings)
    origin = f"Geometry {case.name} of {', '.join(file.name for file in files)}, in SI units."
    emit(case_text(case, [origin, *case.warnings]), output)
