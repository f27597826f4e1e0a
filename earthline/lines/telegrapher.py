"""Modal solution of the telegrapher's equations dV/dx = −Z·I and dI/dx = −Y·V, for stacks of Z and Y.

The eigenvectors T of Z·Y decouple them into modes that go as exp(±γx), with Z·Y = T·γ²·T⁻¹.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import ComplexArray

_EIGHTH_TURN = np.exp(0.25j * np.pi)


@dataclass(frozen=True, eq=False)
class ModalDecomposition:
    """Z·Y = T·γ²·T⁻¹ at each frequency, with the modes in no particular order."""

    gamma: ComplexArray
    vectors: ComplexArray
    inverse: ComplexArray

    @classmethod
    def of(cls, impedance: ComplexArray, admittance: ComplexArray) -> ModalDecomposition:
        squares, vectors = np.linalg.eig(impedance @ admittance)
        # A lossless line has γ² on the usual branch cut, so the cut is turned to where no line has it.
        return cls(_EIGHTH_TURN * np.sqrt(-1j * squares), vectors, np.linalg.inv(vectors))

    def matrix(self, values: ComplexArray) -> ComplexArray:
        """The matrix that multiplies each mode's voltage by `values[frequency, mode]`."""
        return np.asarray((self.vectors * values[:, None, :]) @ self.inverse)


def pi_equivalent(
    impedance: ComplexArray, admittance: ComplexArray, length: float
) -> tuple[ComplexArray, ComplexArray]:
    """The exact π circuit of a line: the admittance of its series branch, and that of each shunt leg."""
    decomposition = ModalDecomposition.of(impedance, admittance)
    angle = _decaying(decomposition.gamma * length)
    over_sinh = -2 * angle * np.exp(-angle) / np.expm1(-2 * angle)
    series = np.linalg.solve(impedance * length, decomposition.matrix(over_sinh))
    return series, admittance * length / 2 @ decomposition.matrix(_tanh_ratio(angle / 2))


def half_line(
    impedance: ComplexArray, admittance: ComplexArray, length: float
) -> tuple[ComplexArray, ComplexArray]:
    """The input impedance of half the line shorted at its middle, and the admittance of half of it open."""
    decomposition = ModalDecomposition.of(impedance, admittance)
    correction = decomposition.matrix(_tanh_ratio(_decaying(decomposition.gamma * length / 2))) * length / 2
    return correction @ impedance, admittance @ correction


def _decaying(angle: ComplexArray) -> ComplexArray:
    """Of ±γl, the one whose exponential cannot overflow, kept off zero. Only even functions take it."""
    return np.where(np.abs(angle) < 1e-12, 1e-12, np.where(angle.real < 0, -angle, angle))


def _tanh_ratio(angle: ComplexArray) -> ComplexArray:
    return np.asarray(np.tanh(angle) / angle)
