"""The finite element space on a mesh, and its matrices: ∫ c ∇u·∇v, ∫ c u v and ∫ c ∇(u v).

The map and the numbering are scikit-fem's.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu
from skfem import MeshTri1, MeshTri2
from skfem.assembly import Dofs
from skfem.quadrature import get_quadrature

from ..arrays import Array, ComplexArray, IndexArray, Mask, RealArray
from ..errors import UnsupportedError
from ..model.snapping import as_pairs
from .element import Hierarchical, TensorProduct
from .mesh.quadrilaterals import Quadrilaterals
from .mesh.triangles import Triangles
from .parameters import FLATTEST


@dataclass(frozen=True, eq=False)
class _Cells:
    """Cells of one shape at their quadrature points.

    Each stands for the triangle `owners[cell]`. A mode is `signs` times the tabulated one, and `turn` is the
    sign of the real map's determinant.
    """

    owners: IndexArray
    dofs: IndexArray
    weights: RealArray
    values: RealArray
    gradients: RealArray
    jacobian: Array
    turn: RealArray
    signs: RealArray | None = None

    @cached_property
    def area(self) -> Array:
        (xu, xv), (yu, yv) = self.jacobian
        return np.asarray(self.turn * (xu * yv - xv * yu))

    def assemble(self, factors: Array, table: RealArray, chosen: Mask, size: int) -> sparse.csr_array:
        modes, dofs = len(self.values), self.dofs[chosen].astype(np.int32)
        blocks = factors[chosen] @ table.reshape(-1, modes**2)
        if self.signs is not None:
            blocks *= (self.signs[chosen, :, None] * self.signs[chosen, None, :]).reshape(-1, modes**2)
        places = (np.repeat(dofs, modes, axis=1).ravel(), np.tile(dofs, modes).ravel())
        return sparse.csr_array((blocks.ravel(), places), shape=(size, size))


class Space:
    """Continuous polynomials of one order on curved triangles.

    scikit-fem gives the map, the quadrature and the numbering. Each form is then one matrix product for all
    cells, where a `BilinearForm` would loop over every pair of modes.
    """

    def __init__(
        self,
        triangles: Triangles,
        order: int,
        shifts: ComplexArray | None = None,
        quadrilaterals: Quadrilaterals | None = None,
    ) -> None:
        """`shifts[axis, point]` moves the vertices into the complex plane, and makes the forms complex.

        Each of the `quadrilaterals` has that order along both its axes, and as many modes as its two halves,
        whose numbers it takes.
        """
        self.triangles = triangles
        self.mesh = _quadratic_mesh(triangles)
        self.element = Hierarchical(order)
        self._dofs = Dofs(self.mesh, self.element)
        self.size = int(self._dofs.N)
        self.cell_dofs: IndexArray = self._dofs.element_dofs.T
        nodes, weights = get_quadrature(self.element.refdom, 2 * order + 2)
        (xu, xv), (yu, yv) = jacobian = self.mesh.mapping().DF(nodes)
        if shifts is not None:
            moved = shifts[:, self.mesh.t]
            jacobian = jacobian + (moved[:, 1:] - moved[:, :1])[..., None]
        owners, turn = np.arange(len(triangles)), np.sign(xu * yv - xv * yu)
        self._cells = [_Cells(owners, self.cell_dofs, weights, *self.element.tabulate(nodes), jacobian, turn)]
        self._halves = np.empty((0, 2), dtype=np.intp)
        if quadrilaterals is not None:
            self._halves = quadrilaterals.halves
            self._cells.append(self._tensor_cells(quadrilaterals, shifts))

    def overflatness(self, cells: Mask) -> RealArray:
        """By how many times each of these cells is flatter than `FLATTEST`, and 1 for all others.

        Such a cell only ties its two faces together, with entries whose round-off would swamp others.
        """
        (xu, xv), (yu, yv) = np.abs(self._cells[0].jacobian) ** 2
        flatness = (((xv + yv) + (xu + yu)) / np.abs(self._cells[0].area)).mean(axis=1)
        flatness[self._halves[:, 1]] = flatness[self._halves[:, 0]]
        return np.asarray(np.maximum(cells * flatness / FLATTEST, 1))

    def stiffness(self, coefficient: RealArray) -> sparse.csr_array:
        """∫ c ∇u·∇v, with c given for each cell."""

        def form(cells: _Cells, weights: RealArray) -> tuple[Array, RealArray]:
            (xu, xv), (yu, yv) = cells.jacobian
            metric = np.stack([xv**2 + yv**2, -(xu * xv + yu * yv), xu**2 + yu**2], axis=1)
            metric *= (weights / cells.area)[:, None, :]
            pairs = np.einsum("iaq,jbq->abqij", cells.gradients, cells.gradients)
            return metric, np.stack([pairs[0, 0], pairs[0, 1] + pairs[1, 0], pairs[1, 1]])

        return self._assemble(form, coefficient)

    def mass(self, coefficient: RealArray) -> sparse.csr_array:
        """∫ c u v, with c given for each cell."""

        def form(cells: _Cells, weights: RealArray) -> tuple[Array, RealArray]:
            return weights * cells.area, np.einsum("iq,jq->qij", cells.values, cells.values)

        return self._assemble(form, coefficient)

    def flux(self, coefficient: RealArray, axis: int) -> sparse.csr_array:
        """∫ c ∂(u v) along x or y. By Gauss's theorem it lies on the edges where c jumps."""

        def form(cells: _Cells, weights: RealArray) -> tuple[Array, RealArray]:
            along, across = cells.jacobian[1 - axis] * (weights * cells.turn * (-1) ** axis)
            table = np.einsum("iaq,jq->aqij", cells.gradients, cells.values)
            return np.hstack([across, -along]), table + table.swapaxes(2, 3)

        near, far = self.mesh.f2t
        jumps = np.flatnonzero(coefficient[near] != np.where(far < 0, 0, coefficient[far]))
        on_jump = np.zeros(self.size)
        on_jump[self._dofs.get_facet_dofs(jumps).flatten()] = 1
        # Elsewhere the cells' parts cancel, and their round-off would fill the matrix.
        kept = sparse.diags_array(on_jump)
        return sparse.csr_array(kept @ self._assemble(form, coefficient, on_jump > 0) @ kept)

    def means(self, regions: list[int]) -> tuple[sparse.csc_array, RealArray]:
        """The mean of each mode over each of these regions as [mode, region], and the regions' areas."""
        (cells,) = self._cells
        measure = cells.weights * cells.area.real
        owners = np.broadcast_to(self.triangles.regions[:, None], self.cell_dofs.shape)
        entries = ((measure @ cells.values.T).ravel(), (self.cell_dofs.ravel(), owners.ravel()))
        areas = np.bincount(self.triangles.regions, measure.sum(axis=1))[regions]
        return sparse.csc_array(sparse.csc_array(entries)[:, regions] / areas), areas

    def boundary_dofs(self) -> IndexArray:
        return np.asarray(self._dofs.get_facet_dofs(self.mesh.boundary_facets()).flatten())

    def _assemble(
        self,
        form: Callable[[_Cells, RealArray], tuple[Array, RealArray]],
        coefficient: RealArray,
        wanted: Mask | None = None,
    ) -> sparse.csr_array:
        """The sum over the cells that have a coefficient, and a mode that is wanted."""
        matrices = []
        for cells in self._cells:
            own = coefficient[cells.owners]
            if cells.signs is None:
                own[self._halves] = 0
            factors, table = form(cells, own[:, None] * cells.weights)
            chosen = (own != 0) & (True if wanted is None else wanted[cells.dofs].any(axis=1))
            factors = factors.reshape(len(own), math.prod(factors.shape[1:]))
            matrices.append(cells.assemble(factors, table, chosen, self.size))
        return sum(matrices[1:], matrices[0])

    def _tensor_cells(self, quadrilaterals: Quadrilaterals, shifts: ComplexArray | None) -> _Cells:
        corners, order = quadrilaterals.corners, self.element.maxdeg
        element = TensorProduct(order)
        # The four sides, each along its axis, and then the diagonal.
        starts, ends = corners[:, [0, 3, 0, 1, 0]], corners[:, [1, 2, 3, 2, 2]]
        keys = np.array([len(self.triangles.points), 1]) @ self.mesh.facets
        wanted = np.minimum(starts, ends) * len(self.triangles.points) + np.maximum(starts, ends)
        facets = np.argsort(keys)[np.searchsorted(np.sort(keys), wanted)]
        on_sides = self._dofs.facet_dofs.reshape(order - 1, len(keys)).T[facets]
        within = self.cell_dofs[quadrilaterals.halves, 3 * order :]
        dofs = np.hstack([corners, *on_sides.swapaxes(0, 1), *within.swapaxes(0, 1)])
        signs = np.ones(dofs.shape)
        flips = np.where(starts > ends, -1.0, 1.0)[:, :4, None] ** np.arange(order - 1)
        signs[:, 4 : 4 * order] = flips.reshape(len(corners), 4 * (order - 1))
        # Vertex modes and the lowest of each side make the map.
        places = self.triangles.points[corners]
        bends = 4 * quadrilaterals.bends[:, [0, 2, 3, 1]]
        geometry = np.moveaxis(as_pairs(np.hstack([places - places[:, :1], bends])), -1, 0)
        if shifts is not None:
            moved = shifts[:, corners]
            geometry = geometry + np.pad(moved - moved[..., :1], ((0, 0), (0, 0), (0, 4)))
        jacobian = np.einsum("icm,maq->iacq", geometry, element.map_gradients)
        owners = quadrilaterals.halves[:, 0]
        return _Cells(
            owners, dofs, element.weights, element.values, element.gradients, jacobian, np.ones(1), signs
        )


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
