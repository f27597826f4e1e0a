"""A symmetric system (K + Σ c_k(s) M_k)x = F, whose matrices are real and do not depend on s.

Complex scaling gives a matrix an imaginary part, which is a term of its own.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Array, ComplexArray, IndexArray, RealArray
from .assembly import factor


class AffineSystem(ABC):
    """`sources` is F, as [mode, row]."""

    sources: RealArray

    def __init__(self, matrices: list[sparse.csr_array]) -> None:
        """From K and each M_k."""
        self._scaled = [k for k, m in enumerate(matrices) if np.iscomplexobj(m) and m.data.imag.any()]
        imaginary = [matrices[k].imag for k in self._scaled]
        if np.iscomplexobj(matrices[0]):
            matrices, imaginary = [m.real.copy() for m in matrices], [m.copy() for m in imaginary]
            for part in imaginary:
                part.eliminate_zeros()
        self.stiffness, self._masses = matrices[0], matrices[1:] + imaginary
        self.size: int = self.stiffness.shape[0]

    @property
    def term_count(self) -> int:
        return len(self._masses)

    @abstractmethod
    def _rates(self, s: ComplexArray) -> list[ComplexArray]:
        """The factor of each matrix that was given, but the first."""

    def coefficients(self, s: ComplexArray) -> ComplexArray:
        """c_k as [frequency, term]."""
        rates = [np.ones(len(s)), *self._rates(s)]
        # Below the real axis of s, a wave turns the other way.
        unit = np.where(s.imag < 0, -1j, 1j)
        return np.column_stack([*rates[1:], *(unit * rates[k] for k in self._scaled)])

    def energy_weights(self, s: ComplexArray) -> RealArray:
        """Real c_k that make the matrix positive definite, and of the size that it has in this band."""
        ends = self.coefficients(s[[0, -1]])
        real = np.arange(self.term_count) < self.term_count - len(self._scaled)
        return np.asarray(np.sqrt(np.abs(ends[0] * ends[1])) * real)

    def mass(self, term: int, vectors: Array) -> Array:
        """M_k times the vectors."""
        return np.asarray(self._masses[term] @ vectors)

    def matrix(self, coefficients: Array) -> sparse.csr_array:
        """The sparse part of K + Σ c_k M_k."""
        if self.term_count < 3:
            terms = (weight * mass for weight, mass in zip(coefficients, self._masses, strict=True))
            return sum(terms, self.stiffness)
        pattern, entries = self._entries
        values = entries @ np.append(1, coefficients)
        return sparse.csr_array((values, pattern.indices, pattern.indptr), pattern.shape)

    @cached_property
    def _entries(self) -> tuple[sparse.csr_array, sparse.csc_array]:
        """The pattern of the sum, and its entries as [entry, matrix]: quicker than many sums of matrices."""
        matrices = [self.stiffness, *self._masses]
        pattern = sum((matrix.astype(bool) for matrix in matrices[1:]), matrices[0].astype(bool))
        pattern.sort_indices()

        def keys(matrix: sparse.csr_array) -> IndexArray:
            return np.asarray(np.arange(self.size).repeat(np.diff(matrix.indptr)) * self.size + matrix.indices)

        known = keys(pattern)
        for matrix in matrices:
            matrix.eliminate_zeros()
        places = np.concatenate([np.searchsorted(known, keys(matrix)) for matrix in matrices])
        starts = np.cumsum([0, *(matrix.nnz for matrix in matrices)])
        values = np.concatenate([matrix.data for matrix in matrices])
        return pattern, sparse.csc_array((values, places, starts), (len(known), len(matrices)))

    def operator(self, coefficients: Array) -> Callable[[Array], Array]:
        """Multiplies by K + Σ c_k M_k."""
        matrix = self.matrix(coefficients)
        return lambda vectors: np.asarray(matrix @ vectors)

    def solver(self, coefficients: Array) -> Callable[[Array], Array]:
        """Solves with K + Σ c_k M_k."""
        solve = factor(self.matrix(coefficients))
        return lambda loads: solve(np.asfortranarray(loads, dtype=coefficients.dtype))
