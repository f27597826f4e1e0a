"""One more mode for each island of good conductor in poor soil, such as a bare pipe.

Current leaks from an island through a field a that falls as 1/r and has no curl or divergence. Polynomials
approach it with an error of energy that outweighs the true energy, b²r² of the soil. So they lock at every
order, and earth the island. The cure is a change of gauge that is known exactly. With η = 1 on the island,

    φ = η − u,    a = ∇u/g,    where (−∇² + b²)u = b² on the island, and 0 elsewhere.

Then, by parts, the island itself drops out of the weak form of `model/formulation.py`. With ψ and w it gives

    ∫_outside ε∇η·∇ψ + n²b²ηψ + g(n² − 1)∇·(ηw) − ∫_insulators (ε − 1)∇u·∇ψ.

η is one on the island's vertices and zero on all others, but that it keeps φ constant on each conductor.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ...arrays import ComplexArray, IndexArray, Mask, RealArray
from ..assembly import Space
from ..domain import Domain
from ..mesh.grading import openings
from ..mesh.triangles import Triangles
from ..parameters import CORNER_LOCKING, ISLAND_CONTRAST, ISLAND_SKIN, ISLAND_TURN
from .soils import Soils


class Island(NamedTuple):
    """`hat` is η. The rest are its products with the matrices of each soil outside, as [soil, mode]."""

    soil: int
    hat: RealArray
    load: ComplexArray
    """∫ψ over the island."""
    stiffness: ComplexArray
    mass: ComplexArray
    fluxes: ComplexArray
    cornered_size: float
    """Its size in m if it has a sharp corner, or else zero."""


def island_cells(domain: Domain, space: Space, soils: Soils, s: ComplexArray) -> Iterator[tuple[int, Mask]]:
    """Each connected piece of one soil that is bounded, and conducts well enough to lock at some s."""
    mesh = space.triangles
    least = ISLAND_CONTRAST * soils.poorest(s)
    on_rim = np.isin(space.cell_dofs[:, :3], space.boundary_dofs()).any(axis=1)
    for index, soil in enumerate(soils.separate):
        if not (np.abs(soil.complex_permittivity(s)) > least).any():
            continue
        regions = [k for k, region in enumerate(domain.regions) if region.soil == soil]
        own = np.isin(mesh.regions, regions)
        ends = mesh.corners[own][:, [0, 1, 1, 2]].reshape(-1, 2).T
        graph = sparse.coo_array((np.ones(ends.shape[1]), tuple(ends)), shape=(len(mesh.points),) * 2)
        labels = np.where(own, connected_components(graph, directed=False)[1][mesh.corners[:, 0]], -1)
        wavenumber = np.abs(domain.regions[regions[0]].wavenumbers(s)).max()
        for label in np.setdiff1d(labels[own], labels[on_rim]):
            if wavenumber * _size(mesh, labels == label) > ISLAND_SKIN:
                yield index, labels == label


def island(space: Space, cells: Mask, soil: int, weights: Sequence[RealArray], inner: IndexArray) -> Island:
    """`weights[soil][cell]` is zero outside that soil."""
    hat = np.zeros(space.size)
    hat[space.cell_dofs[cells, :3]] = 1
    beside = hat[space.cell_dofs[:, :3]].any(axis=1) & ~cells
    stiffness, mass = np.zeros((2, len(weights), space.size), dtype=complex)
    fluxes = np.zeros((len(weights), 2 * len(inner)), dtype=complex)
    for k, weight in enumerate(weights):
        if (weight * beside).any():
            own = weight * ~cells
            stiffness[k], mass[k] = space.stiffness(own) @ hat, space.mass(own) @ hat
            fluxes[k] = np.concatenate([(space.flux(own, axis) @ hat)[inner] for axis in (0, 1)])
    sharp = (np.abs(openings(space.triangles, cells)[1] - np.pi) > ISLAND_TURN).any()
    size = _size(space.triangles, cells) * bool(sharp)
    return Island(soil, hat, space.mass(weights[soil] * cells) @ hat, stiffness, mass, fluxes, size)


def _size(mesh: Triangles, cells: Mask) -> float:
    points = mesh.points[mesh.corners[cells]]
    return float(max(np.ptp(points.real), np.ptp(points.imag)))


class Modes(NamedTuple):
    """The islands' modes at one s, each a column. `scalar` is their φ, and `gauge` their u."""

    scalar: ComplexArray
    gauge: ComplexArray
    with_scalar: ComplexArray
    with_vector: ComplexArray
    among: ComplexArray


class Enrichment(NamedTuple):
    """`insulators` is the stiffness of their ε, and `excess` that of ε − 1, with ε = 0 in metal.

    `metals` has the modes and the vertex modes of each conductor.
    """

    islands: list[Island]
    insulators: sparse.csr_array
    excess: sparse.csr_array
    metals: list[tuple[IndexArray, IndexArray]]

    def loads(self, factors: ComplexArray) -> ComplexArray:
        """The sources of u, from `factors[soil, term]`."""
        return np.column_stack([factors[each.soil, 2] * each.load for each in self.islands])

    def locking(self, factors: ComplexArray, order: int) -> RealArray:
        """A bound on the error of ε0·P, times the poorest n², from the islands' corners, at each frequency.

        There a is singular. An order that is too low shuts it out, and the next may do the same.
        """
        whole, left, gain, power = CORNER_LOCKING
        skins = np.max([np.abs(factors[:, i.soil, 2]) ** 0.5 * i.cornered_size for i in self.islands], axis=0)
        share = np.minimum(left * gain ** (3 - order) * skins**power, 1)
        return np.asarray(whole * share)

    def modes(self, factors: ComplexArray, gauge: ComplexArray, g: complex) -> Modes:
        index, index_square, square, coupling = factors.T
        hats = np.column_stack([each.hat for each in self.islands])
        scalar = hats - gauge
        for modes, vertices in self.metals:
            level = scalar[vertices].mean(axis=0)
            scalar[modes], scalar[vertices] = 0, level
        with_scalar = self.insulators @ (scalar + gauge) - self.excess @ gauge
        with_scalar += np.column_stack([index @ i.stiffness + index_square @ i.mass for i in self.islands])
        # ∇·(η∇u) = ∇η·∇u + η∇²u, and the equation of u gives ∇²u.
        spread = np.array(
            [coupling / g @ i.stiffness + (index_square - square) @ i.mass for i in self.islands]
        )
        shared = hats.T @ self.loads(factors) * (index[[each.soil for each in self.islands]] - 1)
        among = with_scalar.T @ scalar + spread @ gauge - shared * (1 - np.eye(len(shared)))
        with_vector = np.column_stack([coupling @ each.fluxes for each in self.islands])
        return Modes(scalar, gauge, with_scalar, with_vector, (among + among.T) / 2)
