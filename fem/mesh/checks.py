"""That a mesh tiles its regions: each has its outline's area and moments, and no cell is inverted."""

from __future__ import annotations

import numpy as np
import shapely
from scipy.special import roots_jacobi

from ...arrays import ComplexArray, RealArray
from ...invariants import point_moments, require, require_tiling
from ...model import geometry
from ..domain import Domain
from .curves import cross
from .triangles import Triangles

# A conical product rule, exact for the second moments of a quadratic map.
(_U, _U_WEIGHTS), (_V, _V_WEIGHTS) = roots_jacobi(4, 1, 0), roots_jacobi(4, 0, 0)
_FIRST, _SECOND = np.repeat(1 + _U, 4) / 2, np.outer(1 - _U, 1 + _V).ravel() / 4
_PLACES = np.column_stack([1 - _FIRST - _SECOND, _FIRST, _SECOND])
_WEIGHTS = np.outer(_U_WEIGHTS, _V_WEIGHTS).ravel() / 8


def check_core(mesh: Triangles, domain: Domain) -> None:
    """Each conductor's metal and each soil, against its outline."""
    points, areas = _quadrature(mesh)
    # A parabola keeps its edge's area, and strays by a small part of its own bend or length.
    sides = np.abs(np.diff(mesh.points[mesh.corners[:, [0, 1, 2, 0]]], axis=1))
    low, high = mesh.edge_regions()
    strays = (low != high)[mesh.edges[1]] * sides * (np.abs(mesh.bends) + 0.02 * sides)
    shapes = dict(enumerate(domain.ground_shapes, start=1))
    shapes |= {domain.metal_region(c): geometry.metal(c) for c in domain.conductors}
    holes = [geometry.jacket(c) for c in domain.conductors if c.inside is None]
    for region, shape in shapes.items():
        own = mesh.regions == region
        if region <= len(domain.ground_shapes):
            shape = shape - shapely.union_all([hole for hole in holes if shape.contains(hole)])
        corner, opposite = np.array(shape.bounds).view(complex)
        centre, reach = (corner + opposite) / 2, abs(opposite - corner) / 2
        true = geometry.moments(shape, centre)
        allowed = 1e-9 * true[0] + 1e-11 * (reach + abs(centre)) * shape.length, strays[own].sum()
        found = point_moments(points[own], areas[own], centre)
        require_tiling(domain.regions[region].name, found, true, reach, allowed)


def check_graded(mesh: Triangles, parent: Triangles) -> None:
    """Cutting cells must keep each region's area, and turn none inside out."""
    areas, before = _quadrature(mesh)[1], _quadrature(parent)[1]
    inverted = np.maximum(-areas.min(axis=1), 0) / np.abs(areas).max(axis=1)
    require(float(inverted.max()), 0.0, "no cell may be inside out")
    totals, true = (
        np.bincount(mesh.regions, areas.sum(axis=1)),
        np.bincount(parent.regions, before.sum(axis=1)),
    )
    miss = np.abs(totals - true)[true > 0] / true[true > 0]
    require(float(miss.max()), 1e-5, "cutting cells must keep each region's area")


def _quadrature(mesh: Triangles) -> tuple[ComplexArray, RealArray]:
    """Points of each cell as [cell, point], and the signed area that each stands for."""
    corners = mesh.points[mesh.corners]
    spokes, following = corners - corners[:, :1], np.roll(_PLACES, -1, axis=1)
    points = corners[:, :1] + spokes @ _PLACES.T + 4 * mesh.bends @ (_PLACES * following).T
    along, across = (
        (spokes @ step)[:, None] + 4 * mesh.bends @ (step * following + _PLACES * np.roll(step, -1)).T
        for step in np.array([[-1.0, 1, 0], [-1, 0, 1]])
    )
    return points, cross(along, across) * _WEIGHTS
