"""The finite element space on a mesh, and its stiffness and mass matrices, ∫ c ∇u·∇v and ∫ c u v.

The map and the numbering are scikit-fem's.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu
from skfem import MeshTri1, MeshTri2
from skfem.assembly import Dofs
from skfem.quadrature import get_quadrature

from ..arrays import Array, IndexArray, Mask, RealArray
from ..errors import UnsupportedError
from ..model.snapping import as_pairs
from .element import Hierarchical
from .mesh.triangles import Triangles
from .parameters import FLATTEST


class Space:
    """Continuous polynomials of one order on curved triangles.

    scikit-fem gives the map, the quadrature and the numbering. Each form is then one matrix product for all
    cells, where a `BilinearForm` would loop over every pair of modes.
    """

    def __init__(self, triangles: Triangles, order: int) -> None:
        self.triangles = triangles
        self.mesh = _quadratic_mesh(triangles)
        self.element = Hierarchical(order)
        self._dofs = Dofs(self.mesh, self.element)
        self.size = int(self._dofs.N)
        self.cell_dofs: IndexArray = self._dofs.element_dofs.T
        nodes, self._weights = get_quadrature(self.element.refdom, 2 * order + 2)
        self._values, self._gradients = self.element.tabulate(nodes)
        self._jacobian = self.mesh.mapping().DF(nodes)
        (xu, xv), (yu, yv) = self._jacobian
        self._area = np.abs(xu * yv - xv * yu)

    def stiffness(self, coefficient: RealArray, tied: Mask | None = None) -> sparse.csr_array:
        """∫ c ∇u·∇v, with c given for each cell.

        A very flat cell only ties its two faces together, with entries whose round-off would swamp its
        neighbours'. Among the cells `tied`, none acts as flatter than `FLATTEST`.
        """
        (xu, xv), (yu, yv) = self._jacobian
        metric = np.stack([xv**2 + yv**2, -(xu * xv + yu * yv), xu**2 + yu**2], axis=1)
        if tied is not None:
            flatness = ((metric[:, 0] + metric[:, 2]) / self._area).mean(axis=1)
            coefficient = coefficient / np.maximum(tied * flatness / FLATTEST, 1)
        metric *= (coefficient[:, None] * self._weights / self._area)[:, None, :]
        pairs = np.einsum("iaq,jbq->abqij", self._gradients, self._gradients)
        table = np.stack([pairs[0, 0], pairs[0, 1] + pairs[1, 0], pairs[1, 1]])
        return self._assemble(metric.reshape(len(metric), -1), table, coefficient != 0)

    def mass(self, coefficient: RealArray) -> sparse.csr_array:
        """∫ c u v, with c given for each cell."""
        table = np.einsum("iq,jq->qij", self._values, self._values)
        return self._assemble(coefficient[:, None] * self._weights * self._area, table, coefficient != 0)

    def means(self, regions: list[int]) -> tuple[sparse.csc_array, RealArray]:
        """The mean of each mode over each of these regions as [mode, region], and the regions' areas."""
        measure = self._weights * self._area
        owners = np.broadcast_to(self.triangles.regions[:, None], self.cell_dofs.shape)
        entries = ((measure @ self._values.T).ravel(), (self.cell_dofs.ravel(), owners.ravel()))
        areas = np.bincount(self.triangles.regions, measure.sum(axis=1))[regions]
        return sparse.csc_array(sparse.csc_array(entries)[:, regions] / areas), areas

    def boundary_dofs(self) -> IndexArray:
        return np.asarray(self._dofs.get_facet_dofs(self.mesh.boundary_facets()).flatten())

    def _assemble(self, factors: RealArray, table: RealArray, cells: Mask) -> sparse.csr_array:
        modes, dofs = self.element.size, self.cell_dofs[cells].astype(np.int32)
        blocks = factors[cells] @ table.reshape(-1, modes**2)
        places = (np.repeat(dofs, modes, axis=1).ravel(), np.tile(dofs, modes).ravel())
        return sparse.csr_array((blocks.ravel(), places), shape=(self.size, self.size))


def factor(matrix: Array) -> Callable[[Array], Array]:
    """Factor a symmetric matrix that needs no pivoting, and return its solver."""
    options = {"SymmetricMode": True, "Equil": False}
    try:
        factors = splu(sparse.csr_array(matrix).T, "MMD_AT_PLUS_A", 0, relax=4, panel_size=4, options=options)
    except RuntimeError as fault:
        raise UnsupportedError(f"fem cannot solve on this case's mesh ({fault}); use mom") from fault

    def solve(loads: Array) -> Array:
        # SuperLU's transposed solve is the quicker for a few columns, and many at once outgrow the cache.
        if loads.shape[1] < 4:
            return np.asarray(factors.solve(loads, "T"))
        return np.hstack(
            [factors.solve(part) for part in np.array_split(loads, -(-loads.shape[1] // 8), axis=1)]
        )

    return solve


def _quadratic_mesh(triangles: Triangles) -> MeshTri2:
    """`MeshTri2` does not sort each cell's vertices, and high orders are silently wrong unless they are."""
    vertices = np.ascontiguousarray(as_pairs(triangles.points).T)
    cells = np.ascontiguousarray(np.sort(triangles.corners, axis=1).T)
    facets = MeshTri1(vertices, cells).facets
    ends, sides = triangles.edges
    bends = np.zeros(len(ends), dtype=complex)
    bends[sides] = triangles.bends
    weights = np.array([len(triangles.points), 1])
    middles = triangles.points[facets].mean(axis=0) + bends[np.searchsorted(ends @ weights, weights @ facets)]
    return MeshTri2(np.ascontiguousarray(np.hstack([vertices, as_pairs(middles).T])), cells)
