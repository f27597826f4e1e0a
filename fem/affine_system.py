"""A symmetric system (K + Σ c_k(s) M_k)x = F, whose matrices are real and do not depend on s.

Complex scaling gives a matrix an imaginary part, which is a term of its own.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection

import numpy as np
from scipy import sparse

from ..arrays import Array, ComplexArray, RealArray
from .assembly import factor


class AffineSystem(ABC):
    """`sources` is F, as [mode, row]."""

    sources: RealArray

    def __init__(self, matrices: list[sparse.csr_array], indefinite: Collection[int] = ()) -> None:
        """From K and each M_k. The terms k that are `indefinite` take no part in `energy_weights`."""
        self._scaled = [k for k, m in enumerate(matrices) if np.iscomplexobj(m) and m.data.imag.any()]
        imaginary = [matrices[k].imag for k in self._scaled]
        if np.iscomplexobj(matrices[0]):
            matrices, imaginary = [m.real.copy() for m in matrices], [m.copy() for m in imaginary]
            for part in imaginary:
                part.eliminate_zeros()
        self.stiffness, self._masses = matrices[0], matrices[1:] + imaginary
        self.size: int = self.stiffness.shape[0]
        self._definite = np.array(
            [k < len(matrices) - 1 and k not in indefinite for k in range(self.term_count)]
        )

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
        return np.asarray(np.sqrt(np.abs(ends[0] * ends[1])) * self._definite)

    def mass(self, term: int, vectors: Array) -> Array:
        """M_k times the vectors."""
        return np.asarray(self._masses[term] @ vectors)

    def matrix(self, coefficients: Array) -> Array:
        """The sparse part of K + Σ c_k M_k."""
        terms = (weight * mass for weight, mass in zip(coefficients, self._masses, strict=True) if weight)
        matrix: Array = sum(terms, self.stiffness)
        return matrix

    def operator(self, coefficients: Array) -> Callable[[Array], Array]:
        """Multiplies by K + Σ c_k M_k."""
        matrix = self.matrix(coefficients)
        return lambda vectors: np.asarray(matrix @ vectors)

    def solver(self, coefficients: Array) -> Callable[[Array], Array]:
        """Solves with K + Σ c_k M_k."""
        solve = factor(self.matrix(coefficients))
        return lambda loads: solve(np.asfortranarray(loads, dtype=coefficients.dtype))
