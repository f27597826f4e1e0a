"""The weak form of `model/formulation.py` as matrices, for φ, a_x and a_y in that order.

Each conductor's metal has one φ, whose load is its charge.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse

from ...arrays import Array, ComplexArray, RealArray
from ...constants import EPS0, MU0
from ...earth_admittance import PotentialCoefficients
from ...model.formulation import voltage_paths
from ..affine_system import AffineSystem
from ..assembly import Space
from ..domain import Domain
from ..mesh.quadrilaterals import paired
from ..mesh.triangles import Triangles
from .paths import near_paths, surface_values, vertical_integrals

_SLOWNESS = math.sqrt(MU0 * EPS0)


class PotentialSystem(AffineSystem):
    """Each soil has four terms, with factors n², n²b², b² and g(n² − 1). The sources are charges of ε0."""

    def __init__(self, domain: Domain, mesh: Triangles, order: int) -> None:
        self.domain = domain
        case = domain.case
        assert case.ground is not None
        paths = voltage_paths(case.conductors, case.ground)
        in_soil = np.array([region.soil is not None for region in domain.regions])[mesh.regions]
        # In the skin, a field that varies along the surface needs the full order across it as well, or the
        # energies of φ and a do not cancel. Paths are read in triangles.
        quadrilaterals = paired(
            mesh, in_soil & ~near_paths(mesh, paths if case.formulation != "potential" else ())
        )
        space = Space(mesh, order, domain.scaling.shifts(mesh.points), quadrilaterals)
        inner = np.setdiff1d(np.arange(space.size), space.boundary_dofs())
        vector, scalar = sparse.eye_array(space.size, format="csc")[:, inner], _scalar_modes(space, domain)
        # Each takes a field's modes out of all the unknowns.
        phi, *a = (
            sparse.hstack([part * (k == field) for k, part in enumerate((scalar, vector, vector))], "csr")
            for field in range(3)
        )
        for picker in (phi, *a):
            picker.eliminate_zeros()

        def on(matrix: sparse.csr_array, *fields: sparse.csr_array) -> sparse.csr_array:
            return sparse.csr_array(sum(field.T @ matrix @ field for field in fields))

        def per_cell(values: list[float]) -> RealArray:
            return np.asarray(np.array(values)[mesh.regions] * weight)

        # All of a very flat cell is weakened alike, so that its energies still cancel.
        weight = 1 / space.overflatness(in_soil)
        insulators = space.stiffness(per_cell([region.permittivity or 0.0 for region in domain.regions]))
        matrices = [on(insulators, phi) + on(space.stiffness(weight), *a)]
        self._soils = list(dict.fromkeys(region.soil for region in domain.regions if region.soil))
        for soil in self._soils:
            own = per_cell([float(region.soil == soil) for region in domain.regions])
            mass = space.mass(own)
            coupling = phi.T @ (space.flux(own, 0) @ a[0] + space.flux(own, 1) @ a[1])
            matrices += [on(space.stiffness(own), phi), on(mass, phi), on(mass, *a)]
            matrices.append(sparse.csr_array(coupling + coupling.T))
        super().__init__(matrices)
        self.analytic = all(soil.law is None or soil.law.causal for soil in self._soils)
        """Whether the matrix is a smooth function of s, as it is not for a measured soil."""

        self.sources = np.eye(self.size, len(case.rows))
        self._readouts = sparse.csr_array((3 * len(case.rows), self.size))
        if case.formulation != "potential":
            voltage = case.formulation == "voltage"
            signs = sparse.diags_array([0.0 if voltage and path.buried else -1.0 for path in paths])
            surface = signs @ surface_values(space, paths) @ phi
            along = vertical_integrals(space, paths, domain) @ a[1] if voltage else 0 * surface
            self._readouts = sparse.vstack([surface, along.real, along.imag])

    def _rates(self, s: ComplexArray) -> list[ComplexArray]:
        rates = []
        for soil in self._soils:
            index, excess = soil.complex_permittivity(s), soil.excess_admittivity(s)
            rates += [index, index * s * MU0 * excess, s * MU0 * excess, _SLOWNESS * excess / EPS0]
        return rates

    def probe(self, vectors: Array) -> Array:
        """φ on each conductor, less φ on the surface, and the two parts of ∫ a_y dy, as [value, column]."""
        return np.vstack([vectors[: self.sources.shape[1]], self._readouts @ vectors])

    def potential_coefficients(self, s: ComplexArray, readings: ComplexArray) -> PotentialCoefficients:
        """P and ΔP from the probe's values, as [frequency, value, row]."""
        own, surface, real, imaginary = np.split(readings / EPS0, 4, axis=1)
        s = s[:, None, None]
        along = real + np.where(s.imag < 0, -1j, 1j) * imaginary
        return PotentialCoefficients(own, surface + s * _SLOWNESS * along)


def _scalar_modes(space: Space, domain: Domain) -> sparse.csc_array:
    """The modes of φ, as [mode of the space, mode of φ]: a constant on each conductor, then all others."""
    regions = space.triangles.regions
    free = np.ones(space.size, dtype=bool)
    free[space.boundary_dofs()] = False
    constants = []
    for conductor in domain.case.rows:
        modes = space.cell_dofs[regions == domain.metal_region(conductor)]
        free[modes] = False
        # A constant needs only the vertex modes.
        constants.append(sparse.csc_array(np.isin(np.arange(space.size), modes[:, :3])[:, None] * 1.0))
    return sparse.hstack([*constants, sparse.eye_array(space.size, format="csc")[:, free]], "csc")
