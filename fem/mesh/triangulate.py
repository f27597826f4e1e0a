"""Triangulate the core with gmsh, keeping the edges that it is given."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
import shapely

from ...arrays import ComplexArray, IndexArray
from ...errors import UnsupportedError
from ..domain import Domain
from .curves import cross
from .edges import Edges, SizeField
from .gmsh_session import gmsh_model
from .triangles import SIDES, Triangles

# Every option that bears on the mesh is set, since a caller's own use of gmsh may have changed it.
_OPTIONS = {
    "General.Terminal": 0,
    "General.AbortOnError": 2,
    "General.NumThreads": 1,
    "Geometry.AutoCoherence": 0,
    "Geometry.Tolerance": 1e-15,
    "Mesh.Algorithm": 5,  # Delaunay; the frontal mesher skips sizes where they change steeply
    "Mesh.ElementOrder": 1,
    "Mesh.LcIntegrationPrecision": 1e-3,
    "Mesh.MaxNumThreads2D": 1,
    "Mesh.MeshOnlyVisible": 0,
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.MeshSizeFactor": 1,
    "Mesh.MeshSizeFromCurvature": 0,
    "Mesh.MeshSizeFromPoints": 0,
    "Mesh.MeshSizeMax": 1e22,
    "Mesh.MeshSizeMin": 0,
    "Mesh.MinimumLineNodes": 2,
    "Mesh.RandomFactor": 1e-14,
    "Mesh.RandomSeed": 1,
    "Mesh.RecombineAll": 0,
    "Mesh.Smoothing": 1,
    "Mesh.SubdivisionAlgorithm": 0,
}


def triangulate(edges: Edges, field: SizeField, growth: float, domain: Domain) -> Triangles:
    """The core's mesh. Its first points are `edges.nodes`."""
    with gmsh_model(_OPTIONS) as gmsh:
        try:
            face_count = _add_geometry(gmsh.model.geo, edges)
            _add_size_field(gmsh.model, field, growth, 4 * domain.half_width, len(edges.nodes) + 1)
            gmsh.model.mesh.generate(2)
            points, corners, faces = _read(gmsh.model.mesh, edges, face_count)
        except Exception as fault:  # gmsh raises nothing more specific
            raise UnsupportedError(f"gmsh could not mesh this cross-section: {fault}") from fault
    spokes = points[corners[:, 1:]] - points[corners[:, :1]]
    backwards = cross(spokes[:, 0], spokes[:, 1]) < 0
    corners[backwards] = corners[backwards, ::-1]
    given = side_edges(corners, edges)
    bends = np.where(given >= 0, (edges.mid_nodes - edges.nodes[edges.ends].mean(axis=1))[given], 0)
    mesh = Triangles(points, corners, bends, faces)
    # A vote, since the centre of a thin cell may lie across the true curve that its side stands for.
    found = domain.regions_at(mesh.place(np.arange(len(mesh)), np.full(3, 1 / 3)))
    votes = np.zeros((face_count, len(domain.regions)))
    np.add.at(votes, (faces, found), np.abs(cross(spokes[:, 0], spokes[:, 1])))
    return Triangles(points, corners, bends, votes.argmax(axis=1)[faces])


def side_edges(corners: IndexArray, edges: Edges) -> IndexArray:
    """Which of the given edges each [cell, side] is; -1 for none."""
    weights = np.array([corners.max() + 1, 1])
    keys, known = np.sort(corners[:, SIDES], axis=2) @ weights, np.sort(edges.ends, axis=1) @ weights
    order = np.argsort(known)
    nearest = order[np.minimum(np.searchsorted(known, keys, sorter=order), len(known) - 1)]
    return np.where(known[nearest] == keys, nearest, -1)


def _add_geometry(geo: Any, edges: Edges) -> int:
    """A point for each node, a line for each edge and a surface for each face. Returns the count of faces."""
    node_at = {}
    for tag, node in enumerate(edges.nodes.tolist(), start=1):
        node_at[node.real, node.imag] = geo.addPoint(node.real, node.imag, 0, tag=tag)
    lines = {}
    for tag, (start, end) in enumerate((edges.ends + 1).tolist(), start=1):
        lines[start, end], lines[end, start] = geo.addLine(start, end, tag), -tag
        geo.mesh.setTransfiniteCurve(tag, 2)
    faces = shapely.get_parts(shapely.polygonize(edges.lines))
    for tag, face in enumerate(faces, start=1):
        rings = ([node_at[point] for point in ring.coords] for ring in (face.exterior, *face.interiors))
        geo.addPlaneSurface([geo.addCurveLoop([lines[p] for p in itertools.pairwise(r)]) for r in rings], tag)
    return len(faces)


def _add_size_field(model: Any, field: SizeField, growth: float, reach: float, first_tag: int) -> None:
    """Sources of about one size share a distance field, which gmsh searches as a tree."""
    for tag, point in enumerate(field.points.tolist(), start=first_tag):
        model.geo.addPoint(point.real, point.imag, 0, tag=tag)
    model.geo.synchronize()
    fields, ramps = model.mesh.field, []
    kinds = np.column_stack([np.round(np.log2(field.sizes)), field.plateaus])
    for kind in np.unique(kinds, axis=0):
        members = np.flatnonzero((kinds == kind).all(axis=1))
        size, plateau = float(np.median(field.sizes[members])), kind[1]
        distance, ramp = fields.add("Distance"), fields.add("Threshold")
        fields.setNumbers(distance, "PointsList", (members + first_tag).tolist())
        settings = {"InField": distance, "SizeMin": size, "SizeMax": size + growth * reach}
        for name, value in (settings | {"DistMin": plateau, "DistMax": plateau + reach}).items():
            fields.setNumber(ramp, name, value)
        ramps.append(ramp)
    least = fields.add("Min")
    fields.setNumbers(least, "FieldsList", ramps)
    fields.setAsBackgroundMesh(least)


def _read(mesh: Any, edges: Edges, face_count: int) -> tuple[ComplexArray, IndexArray, IndexArray]:
    node_tags = [mesh.getNodes(0, tag)[0][0] for tag in range(1, len(edges.nodes) + 1)]
    inner_tags, coordinates, _ = mesh.getNodes(2)
    tags = np.append(node_tags, inner_tags).astype(np.intp)
    index = np.full(int(mesh.getMaxNodeTag()) + 1, -1)
    index[tags] = np.arange(len(tags))
    cells = [mesh.getElementsByType(2, tag)[1].astype(np.intp) for tag in range(1, face_count + 1)]
    corners = index[np.concatenate(cells)].reshape(-1, 3)
    if corners.min() < 0 or not all(map(len, cells)):
        raise ValueError("it changed the edges that it was given")
    faces = np.repeat(np.arange(face_count), [len(nodes) // 3 for nodes in cells])
    return np.append(edges.nodes, coordinates[0::3] + 1j * coordinates[1::3]), corners, faces
