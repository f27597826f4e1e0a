"""Geometric grading towards singular corners, and boundary layers in the skin of metal and soil."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

import numpy as np
import shapely

from ...arrays import ComplexArray, IndexArray, Mask, RealArray
from ...invariants import require
from ...model.snapping import as_pairs
from ..domain import AIR, Domain, Region
from ..parameters import (
    CORNER_RATIO,
    DEPTH_SLACK,
    ISLAND_CONTRAST,
    ISLAND_CORNER,
    ISLAND_TURN,
    LARGEST_INDEX,
    SOIL_SHARE,
    SPENT_SKINS,
    STRATUM_SLACK,
    Fineness,
)
from .subdivide import cut_in_strata, cut_towards, halved
from .triangles import Triangles


def graded_for_charge(mesh: Triangles, domain: Domain, fineness: Fineness) -> Triangles:
    """The mesh graded towards each corner at which the electrostatic field is singular."""
    return _towards_points(mesh, _electrostatic_sizes(mesh, domain, fineness))


def _equipotential_sizes(mesh: Triangles, domain: Domain, regions: Mask, fineness: Fineness) -> RealArray:
    """The size of cell that each point needs, where these regions keep the field out."""
    sizes = np.full(len(mesh.points), np.inf)
    chosen = np.flatnonzero(regions).tolist()
    # Soils are one equipotential, so only their common outline has corners.
    soils = [region for region in chosen if domain.regions[region].soil]
    for region in [*soils[:1], *(region for region in chosen if domain.regions[region].conductor)]:
        cells = mesh.regions == region if domain.regions[region].conductor else _soil_cells(mesh, domain)
        points, opening = openings(mesh, cells)
        np.minimum.at(sizes, points, _corner_sizes(mesh.points[points], opening, 0, region, domain, fineness))
    return sizes


def _electrostatic_sizes(mesh: Triangles, domain: Domain, fineness: Fineness) -> RealArray:
    """As `_equipotential_sizes`, and at the corners of each body of air that has a permittivity."""
    sizes = _equipotential_sizes(mesh, domain, ~domain.insulating, fineness)
    in_air = np.unique(mesh.corners[mesh.regions == AIR])
    for region in (np.flatnonzero(domain.insulating[1 : 1 + len(domain.ground_shapes)]) + 1).tolist():
        points, opening = openings(mesh, mesh.regions == region)
        on_soil = np.isin(points, mesh.corners[_soil_cells(mesh, domain)])
        # Where it meets both soil and air, the field may be as singular as at a knife's edge.
        widest = np.where(
            on_soil, 2 * np.pi * np.isin(points, in_air), np.maximum(opening, 2 * np.pi - opening)
        )
        points, widest = points[widest > 0], widest[widest > 0]
        np.minimum.at(sizes, points, _corner_sizes(mesh.points[points], widest, 0, region, domain, fineness))
    return sizes


def graded_for_current(mesh: Triangles, domain: Domain, s: ComplexArray, fineness: Fineness) -> Triangles:
    """The mesh graded towards corners, with boundary layers under every conducting surface."""
    depths = np.array([region.skin_depth(s) for region in domain.regions])
    sizes = _equipotential_sizes(mesh, domain, domain.perfect, fineness)
    for region in np.flatnonzero(np.isfinite(depths)).tolist():
        points, opening = openings(mesh, mesh.regions == region)
        where, widest = mesh.points[points], np.maximum(opening, 2 * np.pi - opening)
        # Loss grows towards a corner faster than energy does, but only down to the skin depth.
        wanted = _corner_sizes(where, widest, 1, region, domain, fineness)
        wanted = np.maximum(wanted, fineness.skin * depths[region] / 2)
        metal = domain.regions[region].metal
        if metal and metal.permeability != 1:
            wanted = np.minimum(wanted, _corner_sizes(where, widest, 0, region, domain, fineness))
        np.minimum.at(sizes, points, wanted)
    mesh = _towards_points(mesh, sizes)

    def thickness(region: int, points: ComplexArray) -> RealArray:
        skin = np.full(len(points), fineness.skin * depths[region])
        return _soil_thickness(points, skin, domain, fineness) if domain.regions[region].soil else skin

    return cut_towards(mesh, lambda m: _skin_demand(m, np.isfinite(depths), thickness), fineness.layer_ratio)


def potential_reach(domain: Domain, s: ComplexArray) -> tuple[RealArray, RealArray]:
    """At each s, the distance |n²/b| along the surface within which φ dies out, and that layer's |n²|."""
    assert domain.case.ground is not None
    indices = np.abs([soil.complex_permittivity(s) for soil in domain.case.ground.far_soils])
    rates = np.abs([Region("", soil=soil).wavenumbers(s) for soil in domain.case.ground.far_soils])
    return (np.minimum(indices, LARGEST_INDEX) / rates).max(axis=0), indices.max(axis=0)


def graded_for_potentials(mesh: Triangles, domain: Domain, s: ComplexArray, fineness: Fineness) -> Triangles:
    """The mesh graded towards every corner, with boundary layers in the soil as far as φ reaches.

    In the skin, the energies of φ and a cancel but for a small part, so the layers never thicken.
    """
    soils = {index: region.soil for index, region in enumerate(domain.regions) if region.soil}
    index = np.abs([soil.complex_permittivity(s) for soil in soils.values()]).min(axis=0)
    share = min(SOIL_SHARE / index.min(), 1)
    depths = {region: math.sqrt(2) / np.abs(domain.regions[region].wavenumbers(s)) for region in soils}
    sizes = _electrostatic_sizes(mesh, domain, fineness)
    media = np.zeros(len(mesh.points))
    for region in np.unique(mesh.regions):
        media[np.unique(mesh.corners[mesh.regions == region])] += 1
    for region in soils:
        points, opening = openings(mesh, mesh.regions == region)
        # Where three media meet, one side of a wedge may hold φ and the other its flux.
        widest = np.maximum(opening, 2 * np.pi - opening)
        widest = np.maximum(widest, 2 * (2 * np.pi - opening) * (media[points] > 2))
        wanted = _corner_sizes(mesh.points[points], widest, 0, region, domain, fineness, share)
        # On a good conductor a is normal, and can turn a corner only within a skin depth of it. A longer
        # cell locks the soil's share of P, 1/n², by the square of the turn times its length in skin depths.
        turns = (opening[:, None] - np.pi) ** 2 + 1e-30
        skins = np.maximum(fineness.corner_energy * index / turns, fineness.skin)
        if _is_compact_conductor(mesh, region, soils[region].complex_permittivity(s) / index):
            skins = skins * np.where(turns > ISLAND_TURN**2, ISLAND_CORNER, 1)
        np.minimum.at(sizes, points, np.minimum(wanted, (skins * depths[region]).min(axis=1)))
    mesh = _towards_points(mesh, sizes)
    reach = SPENT_SKINS * (potential_reach(domain, s)[0].max() + domain.half_width)

    def thickness(region: int, points: ComplexArray) -> RealArray:
        return np.where(np.abs(points) < reach, fineness.stratum * depths[region].min(), np.inf)

    for region, own in depths.items():
        mesh = _with_graded_depths(
            mesh, region, fineness.stratum * own.min(), SPENT_SKINS * own.max(), fineness
        )
    skinned = np.isin(np.arange(len(domain.regions)), list(soils))
    deepest = SPENT_SKINS / fineness.stratum * max(d.max() / d.min() for d in depths.values())
    demand = partial(_skin_demand, skinned=skinned, thickness=thickness)
    mesh = cut_in_strata(mesh, demand, fineness.stratum_ratio, deepest)
    # A skin that is not resolved locks φ at every order, and the steps between orders would not show it.
    excess = float(demand(mesh)[0].max())
    require(excess, STRATUM_SLACK, "the cells on each soil's surface must be no thicker than its skin")
    return mesh


def _is_compact_conductor(mesh: Triangles, region: int, contrast: ComplexArray) -> bool:
    """Round such a one a is singular down to the skin depth, and stays locked out until that is resolved."""
    reach = np.abs(mesh.points[mesh.corners[mesh.regions == region]]).max(initial=0)
    return bool(np.abs(contrast).max() > ISLAND_CONTRAST and reach < np.abs(mesh.points).max() / 10)


def _with_graded_depths(
    mesh: Triangles, region: int, least: float, most: float, fineness: Fineness
) -> Triangles:
    """Where the cells on a region's surface are thinner than its skin, those beneath must be thin as well."""
    for _ in range(2):
        ends, (low, high) = mesh.edges[0], mesh.edge_regions()
        surface = ends[(low != high) & ((low == region) | (high == region))]
        within = np.flatnonzero((low == region) & (high == region) & ~np.isin(ends, surface).any(axis=1))
        if not (len(within) and len(surface)):
            break
        points, index = np.unique(ends[within], return_inverse=True)
        tree = shapely.STRtree(shapely.linestrings(as_pairs(mesh.points[surface])))
        depths = tree.query_nearest(
            shapely.points(as_pairs(mesh.points[points])), None, True, all_matches=False
        )[1]
        upper, lower = np.sort(depths[index.reshape(-1, 2)]).T
        steep = lower - upper > DEPTH_SLACK * (fineness.stratum_ratio - 1) * np.maximum(upper, 1.25 * least)
        mesh = halved(mesh, within[steep & (upper < 0.6 * most)])
    return mesh


def _soil_cells(mesh: Triangles, domain: Domain) -> Mask:
    return np.asarray(np.array([region.soil is not None for region in domain.regions])[mesh.regions])


def openings(mesh: Triangles, cells: Mask) -> tuple[IndexArray, RealArray]:
    """The points on the outline of these cells, less the far boundary's, and the angle outside each."""
    leaving, arriving = mesh.tangents()
    angles = np.angle(arriving / leaving)
    within = np.bincount(mesh.corners[cells].ravel(), angles[cells].ravel(), len(mesh.points))
    around = np.bincount(mesh.corners.ravel(), angles.ravel())
    points = np.flatnonzero((within > 0) & (within < 2 * np.pi - 1e-6) & (around > 2 * np.pi - 1e-6))
    return points, 2 * np.pi - within[points]


def _corner_sizes(
    points: ComplexArray,
    opening: RealArray,
    loss: int,
    region: int,
    domain: Domain,
    fineness: Fineness,
    weight: float = 1.0,
) -> RealArray:
    """The size of cell that leaves little of the energy (or, with `loss` 1, of the loss) next to each point.

    In an opening α the potential goes as r^λ with λ = π/α, and the energy within r as r^2λ. `weight` is
    the share of the whole energy that is at stake.
    """
    if not len(points):
        return np.empty(0)
    power = np.minimum(np.pi / opening, 4)
    strength = weight * np.minimum(np.abs(1 - power), 1) ** 2 + 1e-30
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
    mesh: Triangles, skinned: Mask, thickness: Callable[[int, ComplexArray], RealArray]
) -> tuple[RealArray, Mask]:
    """How much too deep each edge reaches from the surface of its region, for the first layer's thickness."""
    ends = mesh.edges[0]
    low, high = mesh.edge_regions()
    excess = np.zeros(ends.shape)
    for region in np.flatnonzero(skinned).tolist():
        surface = ends[(low != high) & ((low == region) | (high == region))]
        if not len(surface):
            continue
        within = np.flatnonzero((low == region) & (high == region))
        edge, end = np.nonzero(np.isin(ends[within], surface))
        root, tip = ends[within[edge], end], ends[within[edge], 1 - end]
        if len(root):
            depth = _depth_below(mesh.points, surface, root, tip)
            excess[within[edge], end] = depth / thickness(region, mesh.points[root])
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
