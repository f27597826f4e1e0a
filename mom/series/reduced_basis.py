"""Model-order reduction: Galerkin's projection of the cells' equations on a small real basis V.

With I = V·a, the rows of `system` become Vᵀ(resistance + kernel)V·a = Vᵀφ. The basis stays real where
complex scaling makes the kernel complex symmetric, whose real part is still an energy.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.linalg import blas, lapack

from ...arrays import Array, ComplexArray, IndexArray, RealArray
from ..mesh.domain import KERNEL_UNIT
from .symmetric_factors import SymmetricFactors
from .system import System


def times(matrix: Array, other: Array) -> Array:
    """The product, with no complex copy of a real factor."""
    if np.iscomplexobj(other) and not np.iscomplexobj(matrix):
        return np.asarray((matrix @ np.ascontiguousarray(other).view(float)).view(complex))
    return np.asarray(matrix @ other)


class ReducedBasis:
    """The basis is real, and orthonormal in one mid-band energy. The discs' moments are kept whole."""

    def __init__(self, system: System, s: ComplexArray) -> None:
        self._system, self._s = system, s
        self._count = count = len(system.cells)
        self._resistivities = system.resistivities(s)
        self._own, self._crossed, self._bores, self._through = system.multipoles.responses(s)
        self._partners = system.multipoles.partners()
        self._diagonal = self._mid_band(np.arange(len(s)))
        self.basis = np.empty((count, 0))
        self._potentials = np.empty((len(system.kernel), 0))
        self._kernel = np.empty((0, 0))
        self._resistances = np.empty((len(system.terms), 0, 0))
        self._terminals = np.empty((0, system.terminals.shape[1]))

    @property
    def size(self) -> int:
        return int(self.basis.shape[1])

    def preconditioner(self, zone: IndexArray) -> Callable[[RealArray], RealArray]:
        """An approximate solve at the zone's middle. It only proposes vectors, so single precision serves."""
        if self._system.domain.scaling:
            return self._wave_preconditioner(zone)
        diagonal = self._mid_band(zone) + np.diag(self._system.kernel)[: self._count]
        scale = 1 / np.sqrt(diagonal)
        # Round-off can cost very flat cells their definiteness, which a small shift restores.
        for shift in 10.0 ** np.arange(-6, 2):
            matrix = self._system.kernel[: self._count, : self._count].astype(np.float32)
            matrix *= scale.astype(np.float32)
            matrix *= scale.astype(np.float32)[:, None]
            np.fill_diagonal(matrix, 1 + shift)
            lower, failed = lapack.spotrf(matrix.T, lower=True, overwrite_a=True, clean=False)
            if not failed:
                break

        def solve(loads: RealArray) -> RealArray:
            scaled = scale[:, None] * loads
            scaled = (scaled / np.abs(scaled).max(axis=0)).astype(np.float32)
            if scaled.shape[1] > 3:
                return np.asarray(scale[:, None] * lapack.spotrs(lower, scaled, lower=True)[0])
            halfway = (blas.strsv(lower, column, lower=True) for column in scaled.T)
            return np.asarray(
                scale * [blas.strsv(lower, column, lower=True, trans=1) for column in halfway]
            ).T

        return solve

    def _wave_preconditioner(self, zone: IndexArray) -> Callable[[RealArray], RealArray]:
        """No real shift is like a wave, so this solves at one of the zone's own s, above its middle."""
        sizes, kernel = np.abs(self._s[zone]), self._system.kernel[: self._count, : self._count]
        middle = zone[np.abs(sizes - 0.7 * sizes.max()).argmin()]
        resistances = self._system.resistances(self._resistivities[middle])
        scale = 1 / np.sqrt(np.abs(resistances) + np.diag(kernel).real)
        factors = SymmetricFactors(kernel, scale, resistances * scale**2 + 1e-6)

        def solve(loads: Array) -> RealArray:
            scaled = scale[:, None] * loads
            found = scale[:, None] * factors.solve(scaled / np.abs(scaled).max(axis=0))
            return np.hstack([found.real, found.imag])

        return solve

    def first_loads(self) -> RealArray:
        """A voltage on each terminal that has cells, so that any total currents can be met."""
        loads = self._system.terminals[: self._count]
        return np.asarray(loads[:, loads.any(axis=0)])

    def extend(self, block: RealArray) -> None:
        """Add what is new in these vectors."""
        count, system = self._count, self._system
        energies = self._potentials[:count].real + self._diagonal[:, None] * self.basis
        before = np.sqrt(self._diagonal @ block**2)
        for _ in range(2):
            block = block - self.basis @ (energies.T @ block)
        block = block[:, np.sqrt(self._diagonal @ block**2) > 1e-9 * before]
        potentials = times(block.T, system.kernel[:count]).T
        gram = block.T @ (potentials[:count].real + self._diagonal[:, None] * block)
        lengths = np.sqrt(np.abs(np.diag(gram)))
        values, vectors = np.linalg.eigh(gram / np.outer(lengths, lengths))
        kept = values > 1e-10
        mixing = vectors[:, kept] / np.sqrt(values[kept]) / lengths[:, None]
        block, old = block @ mixing, self.size
        self.basis, self._potentials = (
            np.hstack([self.basis, block]),
            np.hstack([self._potentials, potentials @ mixing]),
        )

        def bordered(matrix: RealArray, columns: RealArray) -> RealArray:
            return np.hstack([np.vstack([matrix, columns[:old].T]), columns])

        self._kernel = bordered(self._kernel, self._potentials[:count].T @ block)
        self._resistances = np.array(
            [
                bordered(known, times(self.basis[span].T, block[span] * shapes[:, None]))
                for known, (span, shapes) in zip(self._resistances, system.terms, strict=True)
            ]
        )
        self._terminals = np.vstack([self._terminals, block.T @ system.terminals[:count]])

    def solve(self, chosen: IndexArray) -> tuple[ComplexArray, ComplexArray]:
        """Z at the chosen s, and the weights, moments and terminals' φ as [frequency, unknown, row]."""
        system, size = self._system, self.size
        linked, moments = self._potentials[self._count :], size + system.multipoles.size
        terminals = np.vstack([self._terminals, system.terminals[self._count :]])
        applied = np.hstack([linked, system.kernel[self._count :, self._count :]])
        fixed = np.zeros((moments + terminals.shape[1],) * 2, dtype=complex)
        fixed[:size, :moments] = np.hstack([self._kernel, linked.T])
        fixed[:moments, moments:], fixed[moments:, :moments] = -terminals, terminals.T
        is_current = terminals[size:].any(axis=1)
        diagonal = np.arange(size, moments)
        loads = np.vstack([np.zeros((moments, system.domain.currents.shape[1])), system.domain.currents])
        solutions = []
        for batch in np.array_split(chosen, min(1 + len(chosen) * fixed.size // 500_000, len(chosen))):
            matrices = np.repeat(fixed[None], len(batch), axis=0)
            matrices[:, :size, :size] += np.tensordot(self._resistivities[batch], self._resistances, 1)
            matrices[:, size:moments, :moments] = (
                np.where(is_current, 1, -self._own[batch])[:, :, None] * applied
            )
            if self._crossed.any():
                matrices[:, size:moments, :moments] -= (
                    self._crossed[batch][:, :, None] * applied[self._partners]
                )
            matrices[:, diagonal, diagonal] += np.where(is_current, self._own[batch], 1)
            driven = np.repeat(loads[None] + 0j, len(batch), axis=0)
            driven[:, size:moments] = -self._through[batch]
            solutions.append(np.linalg.solve(matrices, driven))
        solution, currents = np.concatenate(solutions), system.domain.currents
        drops = (
            currents.T @ solution[:, moments:]
            + self._through[chosen].swapaxes(1, 2) @ solution[:, size:moments]
        )
        impedance = (self._s[chosen] * KERNEL_UNIT)[:, None, None] * drops
        impedance += currents.T @ self._bores[chosen] @ currents
        return (impedance + impedance.transpose(0, 2, 1)) / 2, solution

    def residual(self, index: int, solution: ComplexArray) -> Array:
        """What the model's answer leaves of the cells' equations; in two parts for a real preconditioner."""
        system, count, size = self._system, self._count, self.size
        weights, moments, drops = np.split(solution, [size, size + system.multipoles.size])

        resistances = system.resistances(self._resistivities[index])
        residual = times(system.terminals[:count], drops) - resistances[:, None] * times(self.basis, weights)
        residual -= times(self._potentials[:count], weights) + times(system.kernel[:count, count:], moments)
        return np.asarray(residual if system.domain.scaling else residual.view(float))

    def dominant(self, residuals: Array) -> Array:
        """The few mixtures of these residuals that hold nearly all of their energy."""
        values, vectors = np.linalg.eigh(residuals.conj().T @ (residuals / (self._diagonal[:, None] + 1e-2)))
        return np.asarray(residuals @ vectors[:, values > 1e-3 * values[-1]])

    def _mid_band(self, chosen: IndexArray) -> RealArray:
        """Each cell's resistance at the geometric mean of these frequencies, taken as real."""
        sizes = np.abs(self._resistivities[chosen])
        system = self._system
        return np.asarray(
            np.sqrt(sizes.min(axis=0) * sizes.max(axis=0))[system.owners]
            * system.contrasts
            / system.cells.areas
        )
