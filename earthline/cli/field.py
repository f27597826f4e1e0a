"""`earthline field`."""

from typing import Annotated

import typer

from ..lines import field
from ..method import DEFAULT_RTOL
from . import options
from .common import load_at, progress, settings
from .line_output import chosen_methods, presenter


def command(
    case: options.CaseFile,
    method: options.Methods = None,
    x: Annotated[str | None, typer.Option("--x", help="Across the line: 0,2,4 or FROM:TO:POINTS.")] = None,
    y: Annotated[str | None, typer.Option("--y", help="Absolute levels; several make a grid.")] = None,
    height: Annotated[
        str | None, typer.Option(help="Levels that follow the terrain; by default 1 m.")
    ] = None,
    along: Annotated[str | None, typer.Option(help="Distances from a tower, where conductors sag.")] = None,
    curve: Annotated[
        str, typer.Option(metavar="catenary|parabola", help="The shape of the sag.")
    ] = "catenary",
    frequency: options.Frequencies = None,
    formulation: options.Formulation = None,
    rtol: options.Rtol = DEFAULT_RTOL,
    setting: options.Settings = None,
    format: options.Formats = None,
    output: options.Output = None,
    plot: options.Plot = None,
) -> None:
    """Give RMS H, B and E from the case's currents and voltages. JSON and CSV are in SI units."""
    present = presenter(case, format, output, plot)
    loaded = load_at(case, frequency, formulation)
    with progress() as report:
        quantities = [
            field(
                loaded,
                solver,
                x=x,
                y=y,
                height=height,
                along=along,
                curve=curve.lower(),
                rtol=rtol,
                progress=report,
                settings=settings(setting),
            )
            for solver in chosen_methods(method)
        ]
    present(quantities, "fields")
