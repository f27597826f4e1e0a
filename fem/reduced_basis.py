"""Model-order reduction: Galerkin's projection of the eddy-current system on a small real basis V.

With A = V·a, it solves Vᵀ(K + Σ c_k M_k)V·a = VᵀF, which keeps Z symmetric and passive.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..arrays import Array, ComplexArray, RealArray
from .eddy_current import EddyCurrentSystem

Probe = Callable[[Array], Array]
"""A linear measure of A: from [mode, column] to [value, column]."""


class ReducedBasis:
    """The basis is real, and orthonormal in the energy of one mid-band matrix."""

    def __init__(self, system: EddyCurrentSystem, s: ComplexArray) -> None:
        self._system, self._centre = system, system.energy_weights(s)
        self._energy = system.operator(self._centre)
        self._eigen: tuple[RealArray, RealArray] = (np.empty(0), np.empty((0, 0)))
        # Room to spare costs no memory until it is written to.
        self._store = np.empty((30 * system.sources.shape[1], system.size))
        self._masses = np.empty((system.term_count, 0, 0))
        self.sources = np.empty((0, system.sources.shape[1]))
        # With a constant among its test functions, the model conserves the return current.
        self.extend([system.unity[:, None]])

    @property
    def size(self) -> int:
        return len(self.sources)

    @property
    def _basis(self) -> RealArray:
        """As [vector, mode]."""
        return self._store[: self.size]

    def readings(self, probe: Probe, coefficients: ComplexArray) -> ComplexArray:
        """The probe's values as [frequency, value, row]."""
        values = probe(self._basis.T)
        if not len(values):
            return np.empty((len(coefficients), 0, self.sources.shape[1]), dtype=complex)
        return np.asarray(values @ self.solve(coefficients))

    def potentials(self, coefficients: ComplexArray) -> ComplexArray:
        """A at one frequency, as [mode, row]."""
        weights = np.ascontiguousarray(self.solve(coefficients[None])[0]).view(float)
        return np.ascontiguousarray((weights.T @ self._basis).T).view(complex)

    def linkage(self, coefficients: ComplexArray) -> ComplexArray:
        """FᵀA as [frequency, row, row]."""
        if len(self._masses) > 1:
            return np.asarray(self.sources.T @ self.solve(coefficients))
        rates, modes = self._diagonal_form()
        ports = modes.T @ self.sources
        residues = (ports[:, :, None] * ports[:, None, :]).reshape(len(ports), -1)
        return np.asarray(1 / (1 + (coefficients - self._centre) * rates) @ residues).reshape(
            -1, *[ports.shape[1]] * 2
        )

    def _diagonal_form(self) -> tuple[RealArray, RealArray]:
        if len(self._eigen[0]) != self.size:
            self._eigen = np.linalg.eigh(self._masses[0])
        return self._eigen

    def extend(self, corrections: list[Array]) -> None:
        """Add what is new in these vectors."""
        parts = [part for c in corrections for part in ((c.real, c.imag) if np.iscomplexobj(c) else (c,))]
        block, known = np.hstack(parts), self._basis
        weighted = self._energy(block)
        lengths = np.sqrt(np.maximum(np.einsum("ij,ij->j", block, weighted), 1e-300))
        for least in (1e-14, 1e-3):
            block -= ((weighted.T @ known.T) @ known).T
            weighted = self._energy(block)
            values, vectors = np.linalg.eigh(block.T @ weighted / np.outer(lengths, lengths))
            kept = values > least
            mixing = vectors[:, kept] / np.sqrt(values[kept]) / lengths[:, None]
            block = block @ mixing
            # A second pass is needed only to clear the round-off of a large cancellation.
            if values[kept].min(initial=1) > 1e-6:
                break
            weighted, lengths = weighted @ mixing, np.ones(kept.sum())
        old, new = self.size, self.size + block.shape[1]
        if new > len(self._store):
            self._store = np.empty((2 * new, len(block)))
            self._store[:old] = known
        self._store[old:new] = block.T
        self.sources = np.vstack([self.sources, block.T @ self._system.sources])
        self._masses = np.pad(self._masses, ((0, 0), (0, new - old), (0, new - old)))
        for term, mass in enumerate(self._masses):
            mass[:, old:] = self._basis @ self._system.mass(term, block)
            mass[old:, :old] = mass[:old, old:].T

    def solve(self, coefficients: ComplexArray) -> ComplexArray:
        """The basis's weights, as [frequency, vector, row]."""
        masses, sources = self._masses, self.sources
        shifts = coefficients - self._centre
        if len(masses) == 1:
            rates, modes = self._diagonal_form()
            return np.asarray(modes @ ((modes.T @ sources) / (1 + shifts * rates)[:, :, None]))
        unit = np.eye(len(sources))
        return np.array([np.linalg.solve(unit + np.tensordot(shift, masses, 1), sources) for shift in shifts])

    def residual(self, coefficients: ComplexArray) -> Array:
        """Real vectors that span what the answer leaves of the sources, where no soil is dispersive."""
        residual = self._system.sources - self._system.apply(coefficients, self.potentials(coefficients))
        # In a Krylov space the real and imaginary parts span the same few directions.
        parts = np.ascontiguousarray(residual).view(float)
        parts = parts / np.maximum(np.linalg.norm(residual, axis=0), 1e-300).repeat(2)
        return np.asarray(parts @ np.linalg.eigh(parts.T @ parts)[1][:, residual.shape[1] :])
