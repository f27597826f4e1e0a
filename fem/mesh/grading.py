"""Geometric grading towards singular corners, and boundary layers in the skin of metal and soil."""

from __future__ import annotations

import numpy as np

from ...arrays import ComplexArray, IndexArray, Mask, RealArray
from ..domain import Domain
from ..parameters import CORNER_RATIO, Fineness
from .subdivide import cut_towards
from .triangles import Triangles


def graded_for_charge(mesh: Triangles, domain: Domain, fineness: Fineness) -> Triangles:
    """The mesh graded towards each corner at which the electrostatic field is singular."""
    return _towards_points(mesh, _equipotential_sizes(mesh, domain, ~domain.insulating, fineness))


def _equipotential_sizes(mesh: Triangles, domain: Domain, regions: Mask, fineness: Fineness) -> RealArray:
    """The size of cell that each point needs, where these regions keep the field out."""
    sizes = np.full(len(mesh.points), np.inf)
    for region in np.flatnonzero(regions).tolist():
        own = mesh.regions == region
        # Soils are one equipotential, so only their common outline has corners.
        cells = own if domain.regions[region].conductor else _soil_cells(mesh, domain)
        points, opening = _openings(mesh, cells)
        np.minimum.at(sizes, points, _corner_sizes(mesh.points[points], opening, 0, region, domain, fineness))
    return sizes


def graded_for_current(mesh: Triangles, domain: Domain, s: ComplexArray, fineness: Fineness) -> Triangles:
    """The mesh graded towards corners, with boundary layers under every conducting surface."""
    depths = np.array([region.skin_depth(s) for region in domain.regions])
    sizes = _equipotential_sizes(mesh, domain, domain.perfect, fineness)
    for region in np.flatnonzero(np.isfinite(depths)).tolist():
        points, opening = _openings(mesh, mesh.regions == region)
        where, widest = mesh.points[points], np.maximum(opening, 2 * np.pi - opening)
        # Loss grows towards a corner faster than energy does, but only down to the skin depth.
        wanted = _corner_sizes(where, widest, 1, region, domain, fineness)
        wanted = np.maximum(wanted, fineness.skin * depths[region] / 2)
        metal = domain.regions[region].metal
        if metal and metal.permeability != 1:
            wanted = np.minimum(wanted, _corner_sizes(where, widest, 0, region, domain, fineness))
        np.minimum.at(sizes, points, wanted)
    mesh = _towards_points(mesh, sizes)
    return cut_towards(mesh, lambda m: _skin_demand(m, domain, depths, fineness), fineness.layer_ratio)


def _soil_cells(mesh: Triangles, domain: Domain) -> Mask:
    return np.asarray(np.array([region.soil is not None for region in domain.regions])[mesh.regions])


def _openings(mesh: Triangles, cells: Mask) -> tuple[IndexArray, RealArray]:
    """The points on the outline of these cells, less the far boundary's, and the angle outside each."""
    leaving, arriving = mesh.tangents()
    angles = np.angle(arriving / leaving)
    within = np.bincount(mesh.corners[cells].ravel(), angles[cells].ravel(), len(mesh.points))
    around = np.bincount(mesh.corners.ravel(), angles.ravel())
    points = np.flatnonzero((within > 0) & (within < 2 * np.pi - 1e-6) & (around > 2 * np.pi - 1e-6))
    return points, 2 * np.pi - within[points]


def _corner_sizes(
    points: ComplexArray, opening: RealArray, loss: int, region: int, domain: Domain, fineness: Fineness
) -> RealArray:
    """The size of cell that leaves little of the energy (or, with `loss` 1, of the loss) next to each point.

    In an opening α the potential goes as r^λ with λ = π/α, and the energy within r as r^2λ.
    """
    if not len(points):
        return np.empty(0)
    power = np.minimum(np.pi / opening, 4)
    strength = np.minimum(np.abs(1 - power), 1) ** 2 + 1e-30
    if conductor := domain.regions[region].conductor:
        scale = np.full(len(points), conductor.shape.reach)
    else:
        distances = domain.distances(points)
        scale = distances.min(axis=1)
        strength *= (distances.min(axis=0) / distances).max(axis=1) ** 2
    exponent = np.maximum(2 * power - loss, 0.2)
    share = np.minimum(fineness.corner_energy * 10**loss / strength, 1e3)
    return np.asarray(scale * share ** (1 / exponent))


def _towards_points(mesh: Triangles, sizes: RealArray) -> Triangles:
    def demand(current: Triangles) -> tuple[RealArray, Mask]:
        ends = current.edges[0]
        wanted = np.append(sizes, np.full(len(current.points) - len(sizes), np.inf))
        excess = np.abs(np.diff(current.points[ends])) / wanted[ends]
        return excess, np.isin(ends, ends[excess > 1])

    return cut_towards(mesh, demand, CORNER_RATIO)


def _skin_demand(
    mesh: Triangles, domain: Domain, depths: RealArray, fineness: Fineness
) -> tuple[RealArray, Mask]:
    """How much too deep each edge reaches from the surface of the conducting region that it lies in."""
    ends = mesh.edges[0]
    low, high = mesh.edge_regions()
    excess = np.zeros(ends.shape)
    for region in np.flatnonzero(np.isfinite(depths)).tolist():
        surface = ends[(low != high) & ((low == region) | (high == region))]
        if not len(surface):
            continue
        within = np.flatnonzero((low == region) & (high == region))
        edge, end = np.nonzero(np.isin(ends[within], surface))
        root, tip = ends[within[edge], end], ends[within[edge], 1 - end]
        thickness = np.full(len(root), fineness.skin * depths[region])
        if domain.regions[region].soil and len(root):
            thickness = _soil_thickness(mesh.points[root], thickness, domain, fineness)
        excess[within[edge], end] = _depth_below(mesh.points, surface, root, tip) / thickness
    return excess, np.isin(ends, ends[low != high])


def _soil_thickness(points: ComplexArray, skin: RealArray, domain: Domain, fineness: Fineness) -> RealArray:
    """The first layer's thickness. The loss beyond a distance falls as its cube, so far ones are thicker."""
    distances = domain.distances(points)
    remoteness: RealArray = (distances / (distances.min(axis=0) + skin[0])).min(axis=1)
    thickness = skin * np.maximum(remoteness / 2, 1) ** 0.6
    far = np.where(remoteness > 0.1 * fineness.far, distances.min(axis=1) / 8, 0)
    return np.asarray(np.maximum(thickness, far))


def _depth_below(points: ComplexArray, surface: IndexArray, root: IndexArray, tip: IndexArray) -> RealArray:
    """The distance of each tip from the nearer of the two surface edges that meet at its root."""
    starts, finishes = surface.ravel(), surface[:, ::-1].ravel()
    order = np.argsort(starts, kind="stable")
    offset, depth = points[tip] - points[root], np.full(len(root), np.inf)
    for slot in (
        np.searchsorted(starts[order], root),
        np.searchsorted(starts[order], root, side="right") - 1,
    ):
        along = points[finishes[order[slot]]] - points[root]
        depth = np.minimum(depth, np.abs(offset - np.clip((offset / along).real, 0, 1) * along))
    return depth
