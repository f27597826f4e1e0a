"""`earthline plot`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from .. import plots
from ..errors import InputError
from ..method import DEFAULT_RTOL
from ..plots.cells import draw_density, draw_mesh
from ..plots.currents import PICTURE_RTOL, cell_currents
from ..plots.style import check_picture_path
from . import options
from .common import load_at, progress, tell
from .line_output import chosen_methods, solve_each


class Kind(StrEnum):
    section = "section"
    parameters = "parameters"
    mesh = "mesh"
    current = "current"


_OPTIONS = {
    Kind.section: (),
    Kind.parameters: ("--method", "--reduce"),
    Kind.mesh: ("--method", "--conductor"),
    Kind.current: ("--method", "--conductor", "--loaded"),
}


def command(
    case: options.CaseFile,
    kind: Annotated[Kind, typer.Argument(case_sensitive=False, help="What to draw.")] = Kind.section,
    method: options.Methods = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help=".png, .pdf or .svg; by default CASE-KIND.png.")
    ] = None,
    frequency: options.Frequencies = None,
    formulation: options.Formulation = None,
    reduce: options.Reduce = None,
    conductor: options.Conductor = None,
    loaded: options.Loaded = False,
    rtol: Annotated[float | None, typer.Option(help="The error that fem and mom refine to.")] = None,
) -> None:
    """Draw the cross-section, R, L, G and C against frequency, the mesh or cells, or the current density."""
    path = output or Path(f"{case.stem}-{kind}.png")
    check_picture_path(path)
    section = load_at(case, frequency, formulation)
    given = {"--method": method, "--reduce": reduce, "--conductor": conductor, "--loaded": loaded}
    for option, value in given.items():
        if value and option not in _OPTIONS[kind]:
            uses = " or ".join(other for other in Kind if option in _OPTIONS[other])
            raise InputError(f"{option} does not apply to '{kind}'; after the case file, name {uses}")
    if kind is Kind.section:
        figure = plots.cross_section(section)
    elif kind is Kind.parameters:
        results = solve_each(section, method, DEFAULT_RTOL if rtol is None else rtol, reduce, None)
        figure = plots.parameters(results)
    else:
        solver, *others = chosen_methods(method)
        if others or (frequency and len(section.frequencies) > 1):
            raise InputError(f"'{kind}' is drawn for one method at one frequency")
        with progress() as report:
            currents = cell_currents(
                section,
                solver or "fem",
                rtol=PICTURE_RTOL if rtol is None else rtol,
                conductor=conductor,
                loaded=loaded,
                progress=report,
            )
        figure = draw_mesh(currents) if kind is Kind.mesh else draw_density(currents)
    plots.save(figure, path)
    tell(f"wrote {path}")
