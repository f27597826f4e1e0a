"""Triangulate the core with gmsh, keeping the edges that it is given."""

from __future__ import annotations

import numpy as np
import shapely

from ...arrays import ComplexArray, IndexArray, RealArray
from ...model.snapping import as_points
from ..domain import Domain
from ..parameters import CAP_ANGLE, MOST_HALVINGS
from .curves import cross
from .edges import Edges, SizeField
from .gmsh_session import MesherError, run_gmsh
from .triangles import SIDES, Triangles


def triangulate(edges: Edges, field: SizeField, growth: float, domain: Domain) -> Triangles:
    """The core's mesh. Its first points are `edges.nodes`."""
    outlines = _faces(edges)
    job = {
        "nodes": edges.nodes.tolist(),
        "edges": edges.ends.tolist(),
        "faces": outlines,
        "sources": field.points.tolist(),
        "ramps": _ramps(field, growth, 4 * domain.half_width),
    }
    points, corners, faces = _read(edges, *run_gmsh(job))
    areas = _signed_areas(points, corners)
    # Every face is meshed one way round, whatever sign round-off gives a flat cell.
    backwards = (np.bincount(faces, areas) < 0)[faces]
    corners[backwards] = corners[backwards, ::-1]
    _flip_caps(points, corners, edges)
    # gmsh may turn over a cell at the limit of its precision. The check of the tiling bounds the overlap.
    backwards = _signed_areas(points, corners) < 0
    corners[backwards] = corners[backwards, ::-1]
    given = side_edges(corners, edges)
    bends = np.where(given >= 0, (edges.mid_nodes - edges.nodes[edges.ends].mean(axis=1))[given], 0)
    mesh = Triangles(points, corners, bends, faces)
    # A vote, since the centre of a thin cell may lie across the true curve that its side stands for.
    found = domain.regions_at(mesh.place(np.arange(len(mesh)), np.full(3, 1 / 3)))
    votes = np.zeros((len(outlines), len(domain.regions)))
    np.add.at(votes, (faces, found), np.abs(areas))
    return Triangles(points, corners, bends, votes.argmax(axis=1)[faces])


def _signed_areas(points: ComplexArray, corners: IndexArray) -> RealArray:
    return cross(*(points[corners[:, 1:]] - points[corners[:, :1]]).T) / 2


def _flip_caps(points: ComplexArray, corners: IndexArray, edges: Edges) -> None:
    """Lawson's flips, in place, for the flat cells that gmsh leaves along a line with another close by."""
    for _ in range(MOST_HALVINGS):
        places = points[corners]
        # The angle that faces each side.
        apex = np.roll(places, -2, axis=1)
        angles = np.abs(np.angle((np.roll(places, -1, axis=1) - apex) / (places - apex)))
        caps = np.argwhere((angles > CAP_ANGLE) & (side_edges(corners, edges) < 0))
        touched: set[int] = set()
        for cell, side in caps.tolist():
            start, end, tip = np.roll(corners[cell], -side)
            beyond = np.argwhere((corners == end) & (np.roll(corners, -1, axis=1) == start)).tolist()
            for other, its_side in beyond:
                if (
                    not {cell, other} & touched
                    and angles[cell, side] + angles[other, its_side] > np.pi + 1e-9
                ):
                    far = corners[other, (its_side + 2) % 3]
                    corners[cell], corners[other] = (tip, start, far), (far, end, tip)
                    touched |= {cell, other}
        if not touched:
            return


def side_edges(corners: IndexArray, edges: Edges) -> IndexArray:
    """Which of the given edges each [cell, side] is; -1 for none."""
    weights = np.array([corners.max() + 1, 1])
    keys, known = np.sort(corners[:, SIDES], axis=2) @ weights, np.sort(edges.ends, axis=1) @ weights
    order = np.argsort(known)
    nearest = order[np.minimum(np.searchsorted(known, keys, sorter=order), len(known) - 1)]
    return np.where(known[nearest] == keys, nearest, -1)


def _faces(edges: Edges) -> list[list[list[int]]]:
    """Each face's rings of nodes, the outer one first."""
    return [
        [np.searchsorted(edges.nodes, as_points(ring)).tolist() for ring in (face.exterior, *face.interiors)]
        for face in shapely.get_parts(shapely.polygonize(edges.lines))
    ]


def _ramps(field: SizeField, growth: float, reach: float) -> list[tuple[list[int], dict[str, float]]]:
    """Sources of about one size share a distance field, which gmsh searches as a tree."""
    ramps = []
    kinds = np.column_stack([np.round(np.log2(field.sizes)), field.plateaus])
    for kind in np.unique(kinds, axis=0):
        members = np.flatnonzero((kinds == kind).all(axis=1))
        size, plateau = float(np.median(field.sizes[members])), float(kind[1])
        ramp = {
            "SizeMin": size,
            "SizeMax": size + growth * reach,
            "DistMin": plateau,
            "DistMax": plateau + reach,
        }
        ramps.append((members.tolist(), {name: float(value) for name, value in ramp.items()}))
    return ramps


def _read(
    edges: Edges, tags: list[int], coordinates: list[float], cells: list[list[int]]
) -> tuple[ComplexArray, IndexArray, IndexArray]:
    used = np.concatenate(cells).astype(np.intp)
    index = np.full(max(*tags, used.max(initial=0)) + 1, -1)
    index[tags] = np.arange(len(tags))
    corners = index[used].reshape(-1, 3)
    if not all(cells) or corners.min() < 0:
        raise MesherError(
            "gmsh could not mesh this cross-section: it changed the edges that it was given. Use mom"
        )
    faces = np.repeat(np.arange(len(cells)), [len(nodes) // 3 for nodes in cells])
    places = np.array(coordinates).reshape(-1, 3)
    return np.append(edges.nodes, places[:, 0] + 1j * places[:, 1]), corners, faces
