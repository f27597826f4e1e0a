"""Meshes and their current density as files for Gmsh and ParaView."""

from __future__ import annotations

import os
import tempfile
from pathlib import Path

import numpy as np

from ..case import Case
from ..errors import InputError
from ..method import CellMap, Method, Progress
from .currents import PICTURE_RTOL, Currents, cell_currents

MESH_SUFFIXES = (".msh", ".vtu")


def export_mesh(
    case: Case,
    path: str | os.PathLike[str],
    method: str | Method | CellMap = "fem",
    *,
    frequency: float | str | None = None,
    rtol: float = PICTURE_RTOL,
    conductor: str | None = None,
    loaded: bool = False,
    progress: Progress | None = None,
) -> None:
    """Write the cells and their current density as `.msh` or `.vtu`. The options are `current_density`'s."""
    check_mesh_path(path)
    currents = cell_currents(
        case, method, frequency=frequency, rtol=rtol, conductor=conductor, loaded=loaded, progress=progress
    )
    write_mesh(currents, path)


def check_mesh_path(path: str | os.PathLike[str]) -> None:
    """Raise InputError unless the file's ending names a format that `write_mesh` writes."""
    if Path(path).suffix.lower() not in MESH_SUFFIXES:
        raise InputError(f"{path}: a mesh file's name must end in {' or '.join(MESH_SUFFIXES)}")


def write_mesh(currents: Currents, path: str | os.PathLike[str]) -> None:
    """`export_mesh`, for cells that are at hand. Regions are numbered from 1."""
    import meshio

    from ..atomic import write_atomically

    check_mesh_path(path)
    cells, density = currents.cells, currents.density
    # J jumps at a material's border, so each region has its own copy of the nodes there.
    used, nodes = np.unique(
        cells.cells * len(cells.region_names) + cells.regions[:, None], return_inverse=True
    )
    nodes = nodes.reshape(cells.cells.shape)
    summed = np.zeros(len(used), dtype=complex)
    np.add.at(summed, nodes, density)
    nodal = summed / np.bincount(nodes.ravel())
    points = np.column_stack([cells.points[used // len(cells.region_names)], np.zeros(len(used))])
    mesh = meshio.Mesh(
        points,
        [(cells.kind, nodes)],
        point_data={"J_real": nodal.real, "J_imag": nodal.imag, "J_abs": abs(nodal)},
    )
    tags = [cells.regions.astype(np.int32) + 1]
    suffix = Path(path).suffix.lower()
    if suffix == ".msh":
        mesh.cell_data = {"gmsh:physical": tags, "gmsh:geometrical": tags}
        names = (name.replace('"', "'") for name in cells.region_names)
        mesh.field_data = {name: np.array([tag, 2]) for tag, name in enumerate(names, 1)}
    else:
        mesh.cell_data = {"region": tags}
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, f"mesh{suffix}")
        mesh.write(draft, file_format="gmsh22" if suffix == ".msh" else "vtu")
        write_atomically(path, draft.read_bytes())
