"""The eddy-current equations, driven by the conductors' total currents.

With A the vector potential along the line, −∇·(∇A/μ) = J. In soil J = −sσA. In a conductor that carries I,
J = I/area − sσ(A − Ā), where Ā is its mean of A, and the voltage drop is I·R_dc + sĀ.
So (K + sM)A = FI and Z = R_dc + sFᵀA, where F takes the means. No small difference of large terms arises.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from scipy import sparse

from ..arrays import Array, ComplexArray, RealArray
from ..constants import MU0
from ..model.conductor import Datasheet
from .assembly import Space, factor
from .domain import Domain
from .mesh.triangles import Triangles


class EddyCurrentSystem:
    """(K + Σ c_k(s) M_k) A = F, on the modes that the far boundary leaves free.

    M_0 holds the metal and every soil that only conducts; each dispersive soil has a matrix of its own.
    All are real: with complex scaling, the imaginary parts of K and of each M_k follow as further terms.
    """

    stiffness: sparse.csr_array

    def __init__(self, domain: Domain, mesh: Triangles, order: int) -> None:
        self.domain = domain
        self.space = space = Space(mesh, order, domain.scaling.shifts(mesh.points) if domain.waves else None)
        fixed = np.append(space.boundary_dofs(), space.cell_dofs[domain.perfect[mesh.regions]])
        self.free = np.setdiff1d(np.arange(space.size), fixed)
        self.size = len(self.free)
        self.unity = np.isin(self.free, space.cell_dofs[:, :3]).astype(float)
        """The modes of A = 1, but for the far boundary."""
        regions, case = domain.regions, domain.case

        def restricted(matrix: sparse.csr_array) -> sparse.csr_array:
            return matrix[self.free][:, self.free]

        reluctivity = np.array([1 / region.permeability for region in regions])
        soil = np.array([region.soil is not None for region in regions])
        stiffness = space.stiffness(reluctivity[mesh.regions] / space.overflatness(soil[mesh.regions]))
        self._dispersive = list(dict.fromkeys(r.soil for r in regions if r.soil and r.soil.dispersive))
        materials = [None if region.perfect else region.metal or region.soil for region in regions]
        constant = np.array([m.conductivity if m and m not in self._dispersive else 0.0 for m in materials])
        weights = [
            constant,
            *(np.array([float(r.soil == soil) for r in regions]) for soil in self._dispersive),
        ]
        matrices = [restricted(m) for m in (stiffness, *(space.mass(w[mesh.regions]) for w in weights))]
        if domain.waves:
            matrices = [m.real.copy() for m in matrices] + [m.imag.copy() for m in matrices]
            for matrix in matrices:
                matrix.eliminate_zeros()
        self.stiffness, *self._masses = matrices

        metals = [domain.metal_region(conductor) for conductor in case.conductors]
        means, self.areas = space.means(metals)
        self.means = means.tocsr()[self.free]
        self._averaging = self.means.T.tocsr()
        self.conductances = constant[metals] * self.areas
        self.currents = np.array([[float(c is row) for row in case.rows] for c in case.conductors])
        """The current in each conductor for 1 A in each row."""
        self.currents[[conductor.name == case.reference for conductor in case.conductors]] = -1
        self.sources: RealArray = self.means @ self.currents

    @property
    def term_count(self) -> int:
        return len(self._masses)

    def coefficients(self, s: ComplexArray) -> ComplexArray:
        """c_k as [frequency, term]."""
        rates = [s, *(s * soil.excess_admittivity(s) for soil in self._dispersive)]
        if self.domain.waves:
            # Below the real axis of s, a wave turns the other way.
            unit = np.where(s.imag < 0, -1j, 1j)
            rates += [unit, *(unit * rate for rate in rates)]
        return np.column_stack(rates)

    def energy_weights(self, s: ComplexArray) -> RealArray:
        """Real c_k that make the matrix positive definite, and of the size that it has in this band."""
        first, last = self.coefficients(s[[0, -1]])
        return np.asarray(np.sqrt(np.abs(first * last)) * (np.arange(len(first)) <= len(self._dispersive)))

    def mass(self, term: int, vectors: Array) -> Array:
        """M_k times the vectors."""
        product: Array = self._masses[term] @ vectors
        return product - self._mean_part(vectors) if term == 0 else product

    def apply(self, coefficients: Array, vectors: Array) -> Array:
        """(K + Σ c_k M_k) times the vectors."""
        # A real matrix is quicker on the two parts of a complex vector.
        parts = np.ascontiguousarray(vectors).view(float)
        terms = (
            weight * self.mass(term, parts).view(vectors.dtype) for term, weight in enumerate(coefficients)
        )
        return np.asarray(sum(terms, (self.stiffness @ parts).view(vectors.dtype)))

    def operator(self, coefficients: Array) -> Callable[[Array], Array]:
        """`apply` with the matrices summed first, which pays over many vectors."""
        matrix = self._sparse_part(coefficients)
        return lambda vectors: np.asarray(matrix @ vectors - coefficients[0] * self._mean_part(vectors))

    def _sparse_part(self, coefficients: Array) -> Array:
        terms = (weight * mass for weight, mass in zip(coefficients, self._masses, strict=True))
        matrix: Array = sum(terms, self.stiffness)
        return matrix

    def _mean_part(self, vectors: Array) -> Array:
        return np.asarray(self.means @ (self.conductances[:, None] * (self._averaging @ vectors)))

    def solver(self, coefficients: Array) -> Callable[[Array], Array]:
        """Solves with K + Σ c_k M_k. The conductors' means are dense, and enter by Woodbury's identity."""
        solve = factor(self._sparse_part(coefficients))
        answers = solve(self.means.toarray().astype(coefficients.dtype))
        weights = coefficients[0] * self.conductances
        inner = np.linalg.solve(
            np.eye(len(weights)) - weights[:, None] * (self._averaging @ answers), np.diag(weights)
        )

        def whole(loads: Array) -> Array:
            if loads is self.sources:
                first = answers @ self.currents
            else:
                first = solve(np.asfortranarray(loads, dtype=coefficients.dtype))
            return np.asarray(first + answers @ (inner @ (self._averaging @ first)))

        return whole

    def impedance(self, s: ComplexArray, linkage: ComplexArray) -> ComplexArray:
        """Z from the flux linkage FᵀA at each s."""
        own = np.empty((len(s), len(self.areas)), dtype=complex)
        for index, conductor in enumerate(self.domain.case.conductors):
            if isinstance(conductor.material, Datasheet):
                # The mesh holds a uniform current here, whose own inductance the datasheet's replaces.
                internal = conductor.material.internal_impedance(conductor.shape.reach, s)
                own[:, index] = internal - s * MU0 / (8 * math.pi)
            else:
                own[:, index] = 1 / self.conductances[index]
        symmetric = (linkage + linkage.transpose(0, 2, 1)) / 2
        return np.asarray(self.currents.T @ (own[:, :, None] * self.currents) + s[:, None, None] * symmetric)
