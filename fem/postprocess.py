"""Fields and current density from a finite element solution: ∇A at points, and J = I/area − sσ(A − Ā)."""

from __future__ import annotations

import numpy as np
import shapely
from scipy import sparse

from ..arrays import ComplexArray, IndexArray, Mask, RealArray
from ..method import CellMap
from ..model.snapping import as_pairs
from .assembly import Space
from .eddy_current import EddyCurrentSystem
from .mesh.curves import cross
from .sweep import solve_directly


def values(space: Space, points: ComplexArray) -> sparse.csr_array:
    """The map from a solution to its value at each point."""
    cells, local = _locate(_nodes(space), points, np.ones(len(space.cell_dofs), dtype=bool))
    places = (np.arange(len(points)).repeat(space.element.size), space.cell_dofs[cells].ravel())
    return sparse.csr_array((space.element.tabulate(local)[0].T.ravel(), places), (len(points), space.size))


def gradients(space: Space, points: ComplexArray, allowed: Mask) -> tuple[sparse.csr_array, IndexArray]:
    """The map from a solution to its gradient as [point and axis], and each point's allowed cell."""
    nodes = _nodes(space)
    cells, local = _locate(nodes, points, allowed)
    along, across = _jacobian(nodes[cells], local)
    slopes = space.element.tabulate(local)[1]
    # The inverse of the transposed Jacobian, for vectors written as complex numbers.
    gradient = (1j * (slopes[:, 1] * along - slopes[:, 0] * across) / cross(along, across)).T
    rows = np.broadcast_to(2 * np.arange(len(points))[:, None, None] + np.arange(2), (*gradient.shape, 2))
    columns = np.repeat(space.cell_dofs[cells].ravel(), 2)
    matrix = sparse.csr_array(
        (as_pairs(gradient).ravel(), (rows.ravel(), columns)), shape=(2 * len(points), space.size)
    )
    return matrix, cells


def cell_map(system: EddyCurrentSystem, s: complex) -> CellMap:
    """The mesh, with J at each cell's six nodes."""
    domain, space, mesh = system.domain, system.space, system.space.triangles
    potentials = np.zeros((space.size, system.sources.shape[1]), dtype=complex)
    potentials[system.free] = solve_directly(system, s, lambda vectors: vectors).readings[0]
    # The space numbers a cell's corners in rising order.
    ranks = np.eye(3)[np.argsort(np.argsort(mesh.corners, axis=1), axis=1)]
    weights = np.concatenate([ranks, (ranks + np.roll(ranks, -1, axis=1)) / 2], axis=1)
    modes = space.element.tabulate(np.moveaxis(weights[..., 1:], -1, 0))[0]
    at_nodes = np.einsum("mcn,cmr->cnr", modes, potentials[space.cell_dofs])

    one = np.array([s])
    rates = np.array([region.wavenumbers(one)[0] ** 2 / region.permeability for region in domain.regions])
    applied = np.zeros((len(rates), potentials.shape[1]), dtype=complex)
    metals = [domain.metal_region(conductor) for conductor in domain.case.conductors]
    applied[metals] = system.currents / system.areas[:, None]
    applied[metals] += rates[metals, None] * (system.means.T @ potentials[system.free])
    density = applied[mesh.regions][:, None, :] - rates[mesh.regions][:, None, None] * at_nodes

    cells = np.hstack([mesh.corners, len(mesh.points) + mesh.edges[1]])
    points = np.zeros(cells.max() + 1, dtype=complex)
    points[cells] = mesh.six_nodes()
    names = tuple(dict.fromkeys(region.name for region in domain.regions))
    regions = np.array([names.index(region.name) for region in domain.regions])[mesh.regions]
    return CellMap("triangle6", as_pairs(points), cells, regions, names, density)


def _nodes(space: Space) -> ComplexArray:
    return np.asarray(space.mesh.doflocs.T[space.mesh.dofs.element_dofs.T] @ np.array([1, 1j]))


def _locate(nodes: ComplexArray, points: ComplexArray, allowed: Mask) -> tuple[IndexArray, RealArray]:
    """Each point's cell and reference coordinates. One outside the allowed cells gets the nearest."""
    candidates = np.flatnonzero(allowed)
    hulls = shapely.convex_hull(shapely.multipoints(as_pairs(nodes[candidates])))
    tree, queries = shapely.STRtree(hulls), shapely.points(as_pairs(points))
    nearest = tree.nearest(queries)
    point, found = tree.query(queries, "dwithin", distance=0.01 * shapely.length(hulls[nearest]))
    point, cell = np.append(point, np.arange(len(points))), candidates[np.append(found, nearest)]
    local = np.full((2, len(cell)), 1 / 3)
    for _ in range(12):
        along, across = _jacobian(nodes[cell], local)
        miss = points[point] - _place(nodes[cell], local)
        area = cross(along, across)
        step = np.array([cross(miss, across), cross(along, miss)]) / np.where(area == 0, 1, area)
        local = np.clip(local + step, -0.5, 1.5)
    inwardness = np.minimum(local.min(axis=0), 1 - local.sum(axis=0)) - np.abs(step).max(axis=0)
    best = np.lexsort((-inwardness, point))
    best = best[np.searchsorted(point[best], np.arange(len(points)))]
    return cell[best], local[:, best]


def _place(nodes: ComplexArray, local: RealArray) -> ComplexArray:
    u, v = local
    w = 1 - u - v
    shapes = [w * (2 * w - 1), u * (2 * u - 1), v * (2 * v - 1), 4 * w * u, 4 * u * v, 4 * v * w]
    return np.asarray(nodes[:, 0] + np.einsum("nc,cn->c", shapes, nodes - nodes[:, :1]))


def _jacobian(nodes: ComplexArray, local: RealArray) -> tuple[ComplexArray, ComplexArray]:
    """Central differences, which are exact for a quadratic map."""
    offsets = nodes - nodes[:, :1]
    along, across = (
        _place(offsets, local + step) - _place(offsets, local - step) for step in np.eye(2)[:, :, None] / 2
    )
    return along, across
