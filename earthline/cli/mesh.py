"""`earthline mesh`."""

from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError
from ..plots.cells import draw_mesh
from ..plots.currents import PICTURE_RTOL, cell_currents
from ..plots.meshfiles import MESH_SUFFIXES, write_mesh
from ..plots.style import PICTURE_SUFFIXES, save
from . import options
from .common import load_at, one_frequency, progress, tell


def command(
    case: options.CaseFile,
    method: Annotated[
        str, typer.Option("--method", "-m", help="One that has cells, such as fem or mom.")
    ] = "fem",
    output: Annotated[
        list[Path] | None,
        typer.Option(
            "--output", "-o", help=".msh, .vtu, .png, .pdf or .svg; may be repeated. By default a PNG."
        ),
    ] = None,
    frequency: Annotated[
        str | None, typer.Option("--frequency", "-f", help="By default the case's first.")
    ] = None,
    conductor: options.Conductor = None,
    loaded: options.Loaded = False,
    rtol: options.Rtol = PICTURE_RTOL,
    formulation: options.Formulation = None,
) -> None:
    """Draw the mesh or cells, or export them with their current density for Gmsh or ParaView."""
    paths = output or [Path(f"{case.stem}-mesh.png")]
    for path in paths:
        if path.suffix.lower() not in (*MESH_SUFFIXES, *PICTURE_SUFFIXES):
            raise InputError(f"{path}: the name must end in {', '.join((*MESH_SUFFIXES, *PICTURE_SUFFIXES))}")
    with progress() as report:
        currents = cell_currents(
            load_at(case, None, formulation),
            method,
            frequency=one_frequency(frequency),
            rtol=rtol,
            conductor=conductor,
            loaded=loaded,
            progress=report,
        )
    for path in paths:
        if path.suffix.lower() in MESH_SUFFIXES:
            write_mesh(currents, path)
        else:
            save(draw_mesh(currents), path)
        tell(f"wrote {path}")
