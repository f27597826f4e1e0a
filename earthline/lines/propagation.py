"""Modal analysis: each mode's propagation constant γ, and the line's Yc and propagation function H.

γ² are the eigenvalues of Z·Y. In the phase domain Yc = Z⁻¹·√(ZY) and H = exp(−√(ZY)·l).
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import ComplexArray, RealArray
from ..errors import InputError, library_faults
from ..result import Result
from ..tables.columns import Column, Table, polar
from .arguments import MATRIX_ADVICE, Quantity, check_result, positive
from .base import LineQuantity
from .mode_tracking import track
from .nodal import Passivity, passivity
from .telegrapher import ModalDecomposition

DECIBELS_PER_NEPER = 20 / np.log(10)


@dataclass(frozen=True, eq=False)
class Modes(LineQuantity):
    """A line's modes. Matrices in the phase domain are [frequency, row, column].

    Attributes:
        frequency: In Hz, as [frequency].
        propagation_constant: γ in 1/m, as [frequency, mode].
        voltage_vectors: Of unit length, as [frequency, row, mode].
        modal_admittance: In S for vectors of that length, as [frequency, mode].
        length: In m, the default for the propagation functions; None if none was given.
        passivity: That of such a length of line, or None.
    """

    method: str
    conductors: tuple[str, ...]
    frequency: RealArray
    propagation_constant: ComplexArray
    voltage_vectors: ComplexArray
    modal_admittance: ComplexArray
    length: float | None = None
    passivity: Passivity | None = None
    warnings: tuple[str, ...] = ()
    converged: bool | None = None

    _plot_function = "modes"

    @property
    def attenuation(self) -> RealArray:
        """In Np/m, as [frequency, mode]."""
        return self.propagation_constant.real

    @property
    def velocity(self) -> RealArray:
        """The phase velocity in m/s, as [frequency, mode]."""
        return np.asarray(2 * np.pi * self.frequency[:, None] / self.propagation_constant.imag)

    @property
    def current_vectors(self) -> ComplexArray:
        """The inverse transpose of `voltage_vectors`."""
        return np.linalg.inv(self.voltage_vectors).swapaxes(1, 2)

    @property
    def characteristic_admittance(self) -> ComplexArray:
        """Yc = Z⁻¹·√(ZY) in S: a wave's currents are Yc times its voltages."""
        currents = self.current_vectors
        return np.asarray((currents * self.modal_admittance[:, None, :]) @ currents.swapaxes(1, 2))

    def modal_propagation_function(self, length: Quantity | None = None) -> ComplexArray:
        """exp(−γl) as [frequency, mode], for a `length` in m; by default the modes' own."""
        metres = self.length if length is None else positive(length, "length", "length")
        if metres is None:
            raise InputError("length: a propagation function needs the line's length")
        return np.asarray(np.exp(-self.propagation_constant * metres))

    def propagation_function(self, length: Quantity | None = None) -> ComplexArray:
        """H = exp(−√(ZY)·l), which carries a wave's voltages along the line, as Hᵀ does its currents."""
        modal = self.modal_propagation_function(length)
        return np.asarray((self.voltage_vectors * modal[:, None, :]) @ np.linalg.inv(self.voltage_vectors))

    def table(self) -> Table:
        count = len(self.conductors)
        rows = count * len(self.frequency)
        columns = [
            Column("frequency", np.repeat(self.frequency, count), "Hz"),
            Column("mode", np.tile(np.arange(1, count + 1), len(self.frequency))),
            Column("attenuation", self.attenuation.ravel(), "dB/km", 1e3 * DECIBELS_PER_NEPER),
            Column("velocity", self.velocity.ravel(), "m/µs", 1e-6),
            *polar("Yc", self.modal_admittance, rows, "mS", 1e3),
        ]
        if self.length is not None:
            columns += polar("H", self.modal_propagation_function(), rows, "")
        return self._table(
            f"Modes by {self.method}" + (f"; {self.passivity.verdict}" if self.passivity else ""), columns
        )

    def to_dict(self) -> dict[str, Any]:
        return self._json(
            conductors=self.conductors,
            frequency=self.frequency,
            propagation_constant=self.propagation_constant,
            attenuation=self.attenuation,
            velocity=self.velocity,
            voltage_vectors=self.voltage_vectors,
            modal_admittance=self.modal_admittance,
            characteristic_admittance=self.characteristic_admittance,
            length=self.length,
            modal_propagation_function=self.modal_propagation_function() if self.length else None,
            propagation_function=self.propagation_function() if self.length else None,
            passivity=self.passivity.to_dict() if self.passivity else None,
        )


@library_faults("the modes cannot be found", MATRIX_ADVICE)
def modes(result: Result, length: Quantity | None = None) -> Modes:
    """The modes of a result's rows, each followed through the sweep, the most damped first.

    With a `length` in m (none by default) they have propagation functions, and the line's passivity is
    judged.
    """
    check_result(result)
    metres = None if length is None else positive(length, "length", "length")
    admittance = result.Y
    decomposition = ModalDecomposition.of(result.Z, admittance)
    still = (decomposition.gamma.imag == 0) | (
        np.abs(decomposition.gamma) < 1e-7 * np.abs(decomposition.gamma).max(axis=1)[:, None]
    )
    if still.any():
        hertz = result.frequency[still.any(axis=1)][0]
        raise InputError(f"at {hertz:g} Hz Z or Y is singular or purely resistive, so a mode does not travel")
    gamma, vectors = track(decomposition, admittance, result.frequency)
    modal = (vectors * (admittance @ vectors)).sum(axis=1) / gamma
    check = None if metres is None else passivity(result, metres)
    notes = (*result.warnings, *([check.verdict] if check and not check.passive else []))
    return Modes(
        result.method,
        result.conductors,
        result.frequency,
        gamma,
        vectors,
        modal,
        metres,
        check,
        notes,
        result.converged,
    )
