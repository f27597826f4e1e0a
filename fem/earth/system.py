"""The weak form of `model/formulation.py` as matrices, for φ, a_x and a_y in that order.

Each conductor's metal has one φ, whose load is its charge.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...arrays import ComplexArray, IndexArray, RealArray
from ...constants import EPS0
from ...earth_admittance import PotentialCoefficients
from ...model.formulation import voltage_paths
from ..assembly import Space, factor
from ..domain import Domain
from ..memory import check_islands
from ..mesh.quadrilaterals import paired
from ..mesh.triangles import Triangles
from .enrichment import Enrichment, island, island_cells
from .paths import near_paths, path_rises, surface_values, vertical_integrals
from .soils import SLOWNESS, Soils

Probe = Callable[[ComplexArray], ComplexArray]


class _SoilTerms(NamedTuple):
    """The matrices of one set of `Soils`, whose factors are n², n²b², b² and g(n² − 1)."""

    scalar_stiffness: sparse.csr_array
    scalar_mass: sparse.csr_array
    vector_mass: sparse.csr_array
    coupling: sparse.csr_array


class PotentialSystem:
    """The system where no s has a negative imaginary part. Its `sources[mode, row]` are charges of ε0."""

    def __init__(self, domain: Domain, mesh: Triangles, order: int, s: ComplexArray) -> None:
        case = domain.case
        assert case.ground is not None
        paths = () if case.formulation == "potential" else voltage_paths(case.conductors, case.ground)
        in_soil = np.array([region.soil is not None for region in domain.regions])[mesh.regions]
        # In the skin, a field that varies along the surface needs the full order across it as well, or the
        # energies of φ and a do not cancel. Paths are read in triangles.
        quadrilaterals = paired(mesh, in_soil & ~near_paths(mesh, paths))
        space = Space(mesh, order, domain.scaling.shifts(mesh.points), quadrilaterals)
        inner = np.setdiff1d(np.arange(space.size), space.boundary_dofs())
        metals = _metal_modes(space, domain)
        scalar = _scalar_modes(space, metals)
        self._scalars: int = scalar.shape[1]
        self.size = self._scalars + 2 * len(inner)
        self.sources = np.eye(self.size, len(case.rows), dtype=complex)

        def per_cell(values: list[float]) -> RealArray:
            return np.asarray(np.array(values)[mesh.regions] * weight)

        def on_scalar(matrix: sparse.csr_array) -> sparse.csr_array:
            return sparse.csr_array(scalar.T @ matrix @ scalar)

        # All of a very flat cell is weakened alike, so that its energies still cancel.
        weight = 1 / space.overflatness(in_soil)
        insulators = space.stiffness(per_cell([r.permittivity or 0.0 for r in domain.regions]))
        self._insulators = on_scalar(insulators)
        self._laplacian = space.stiffness(weight)[inner][:, inner]
        self.soils = soils = Soils(domain, s)
        found = list(island_cells(domain, space, soils, s))
        check_islands(len(found), len(soils.weights), space.size)
        self._terms: list[_SoilTerms] = []
        weights = [per_cell(values.tolist()) for values in soils.weights]
        for own in weights:
            mass, fluxes = (
                space.mass(own),
                sparse.hstack([space.flux(own, axis)[:, inner] for axis in (0, 1)]),
            )
            stiffness = on_scalar(space.stiffness(own))
            self._terms.append(
                _SoilTerms(stiffness, on_scalar(mass), mass[inner][:, inner], scalar.T @ fluxes)
            )
        self.analytic = all(soil.law is None or soil.law.causal for soil in soils.separate)
        """Whether the matrix is a smooth function of s, as it is not for a measured soil."""

        self._surface = sparse.csr_array((len(case.rows), self._scalars))
        self._upwards = sparse.csr_array((len(case.rows), len(inner)))
        on_surface = rises = sparse.csr_array((len(case.rows), space.size))
        if paths:
            voltage = case.formulation == "voltage"
            signs = sparse.diags_array([0.0 if voltage and path.buried else -1.0 for path in paths])
            on_surface = signs @ surface_values(space, paths)
            self._surface = on_surface @ scalar
            if voltage:
                self._upwards = vertical_integrals(space, paths, domain)[:, inner]
                rises = path_rises(space, paths)

        islands = [island(space, cells, soil, weights, inner) for soil, cells in found]
        self._order, self.enriched = order, bool(islands)
        """Whether `bordered` has more to it than `matrix`."""
        if islands:
            excess = insulators - space.stiffness(weight * ~in_soil)
            self._enrichment = Enrichment(islands, insulators, excess, metals)
            self._scalar, self._inner, self._on_surface, self._rises = scalar, inner, on_surface, rises

    def matrix(self, s: complex) -> sparse.csr_array:
        scalar, vector, coupling = self._insulators, self._laplacian, 0
        for terms, factors in zip(self._terms, self.soils.factors(np.array([s]))[0], strict=True):
            scalar = scalar + (factors[0] * terms.scalar_stiffness + factors[1] * terms.scalar_mass)
            vector = vector + factors[2] * terms.vector_mass
            coupling = coupling + factors[3] * terms.coupling
        coupling = sparse.csr_array(coupling)
        both = sparse.block_array(
            [[vector, sparse.csr_array(vector.shape)], [sparse.csr_array(vector.shape), vector]]
        )
        return sparse.block_array([[scalar, coupling], [coupling.T.tocsr(), both.tocsr()]], format="csr")

    def bordered(self, s: complex) -> tuple[sparse.csr_array, ComplexArray, Probe]:
        """`matrix`, `sources` and `probe`, with the islands' modes after the others."""
        factors, enrichment = self.soils.factors(np.array([s]))[0], self._enrichment
        masses = (own[2] * terms.vector_mass for terms, own in zip(self._terms, factors, strict=True))
        loads = enrichment.loads(factors)
        gauge = np.zeros_like(loads)
        gauge[self._inner] = factor(sum(masses, self._laplacian))(loads[self._inner])
        modes = enrichment.modes(factors, gauge, s * SLOWNESS)
        border = sparse.csr_array(np.vstack([self._scalar.T @ modes.with_scalar, modes.with_vector]))
        among = sparse.csr_array(modes.among)
        matrix = sparse.block_array([[self.matrix(s), border], [border.T.tocsr(), among]], format="csr")
        on_metal = np.array([modes.scalar[vertices[0]] for _, vertices in enrichment.metals])
        readings = np.vstack(
            [on_metal, self._on_surface @ modes.scalar, self._rises @ gauge / (s * SLOWNESS)]
        )

        def probe(fields: ComplexArray) -> ComplexArray:
            return np.asarray(self.probe(fields[: self.size]) + readings @ fields[self.size :])

        return matrix, np.vstack([self.sources, on_metal.T]), probe

    def locking(self, s: ComplexArray) -> RealArray:
        """At each s, a bound in m/F on an error of P and ΔP that the steps between orders may not show."""
        if not self.enriched:
            return np.zeros(len(s))
        return self._enrichment.locking(self.soils.factors(s), self._order) / (EPS0 * self.soils.poorest(s))

    def soil_loads(self, factors: ComplexArray, fields: ComplexArray) -> ComplexArray:
        """The soils' terms with `factors[k, soil, term]`, times `fields[k, mode, row]`, summed over k."""
        loads = np.zeros_like(fields[0])
        phi, a = np.split(fields, [self._scalars], axis=1)
        on_phi, on_a = np.split(loads, [self._scalars])
        for terms, own in zip(self._terms, factors.transpose(1, 2, 0), strict=True):
            mixed_phi, mixed_a = (
                np.einsum("tk,kmr->tmr", own[[0, 1, 3]], phi),
                np.einsum("tk,kmr->tmr", own[2:], a),
            )
            on_phi += terms.scalar_stiffness @ mixed_phi[0] + terms.scalar_mass @ mixed_phi[1]
            on_phi += terms.coupling @ mixed_a[1]
            on_a += np.vstack([terms.vector_mass @ part for part in np.split(mixed_a[0], 2)])
            on_a += terms.coupling.T @ mixed_phi[2]
        return np.asarray(loads)

    def probe(self, fields: ComplexArray) -> ComplexArray:
        """φ on each conductor, less φ on the surface, and ∫ a_y dy, as [value, row]."""
        phi, a_y = fields[: self._scalars], fields[-self._upwards.shape[1] :]
        return np.vstack([phi[: self.sources.shape[1]], self._surface @ phi, self._upwards @ a_y])


def potential_coefficients(s: ComplexArray, readings: ComplexArray) -> PotentialCoefficients:
    """P and ΔP from a probe's values, as [frequency, value, row]. Below the real axis they are mirrored."""
    s = s[:, None, None]
    own, surface, upwards = np.split(np.where(s.imag < 0, readings.conj(), readings) / EPS0, 3, axis=1)
    return PotentialCoefficients(own, surface + s * SLOWNESS * upwards)


def _metal_modes(space: Space, domain: Domain) -> list[tuple[IndexArray, IndexArray]]:
    """For each conductor, all the modes of its metal, and those of its vertices."""
    regions = space.triangles.regions
    cells = (space.cell_dofs[regions == domain.metal_region(conductor)] for conductor in domain.case.rows)
    return [(np.unique(modes), np.unique(modes[:, :3])) for modes in cells]


def _scalar_modes(space: Space, metals: list[tuple[IndexArray, IndexArray]]) -> sparse.csc_array:
    """The modes of φ, as [mode of the space, mode of φ]: a constant on each conductor, then all others."""
    free = np.ones(space.size, dtype=bool)
    free[space.boundary_dofs()] = False
    constants = []
    for modes, vertices in metals:
        free[modes] = False
        # A constant needs only the vertex modes.
        constants.append(sparse.csc_array(np.isin(np.arange(space.size), vertices)[:, None] * 1.0))
    return sparse.hstack([*constants, sparse.eye_array(space.size, format="csc")[:, free]], "csc")
