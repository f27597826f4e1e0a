"""Triangulate the core with gmsh, keeping the edges that it is given."""

from __future__ import annotations

import numpy as np
import shapely

from ...arrays import ComplexArray, IndexArray
from ...model.snapping import as_points
from ..domain import Domain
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
    spokes = points[corners[:, 1:]] - points[corners[:, :1]]
    backwards = cross(spokes[:, 0], spokes[:, 1]) < 0
    corners[backwards] = corners[backwards, ::-1]
    given = side_edges(corners, edges)
    bends = np.where(given >= 0, (edges.mid_nodes - edges.nodes[edges.ends].mean(axis=1))[given], 0)
    mesh = Triangles(points, corners, bends, faces)
    # A vote, since the centre of a thin cell may lie across the true curve that its side stands for.
    found = domain.regions_at(mesh.place(np.arange(len(mesh)), np.full(3, 1 / 3)))
    votes = np.zeros((len(outlines), len(domain.regions)))
    np.add.at(votes, (faces, found), np.abs(cross(spokes[:, 0], spokes[:, 1])))
    return Triangles(points, corners, bends, votes.argmax(axis=1)[faces])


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
