"""The modes of a line: waves that travel along it without changing their shape across it."""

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
from .telegrapher import Waves

DECIBELS_PER_NEPER = 20 / np.log(10)


@dataclass(frozen=True, eq=False)
class Modes(LineQuantity):
    """Modal arrays are [frequency, mode], and matrices in the phase domain [frequency, row, column].

    `voltage_vectors[frequency, row, mode]` have unit length, which fixes the scale of `modal_admittance`.
    `length` is the default for the propagation functions, and `passivity` is that of such a length of line.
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
        """In nepers per metre."""
        return self.propagation_constant.real

    @property
    def velocity(self) -> RealArray:
        """The phase velocity, in metres per second."""
        return np.asarray(2 * np.pi * self.frequency[:, None] / self.propagation_constant.imag)

    @property
    def current_vectors(self) -> ComplexArray:
        """The inverse transpose of `voltage_vectors`."""
        return np.linalg.inv(self.voltage_vectors).swapaxes(1, 2)

    @property
    def characteristic_admittance(self) -> ComplexArray:
        """Yc = Z⁻¹·√(ZY): a wave's currents are Yc times its voltages."""
        currents = self.current_vectors
        return np.asarray((currents * self.modal_admittance[:, None, :]) @ currents.swapaxes(1, 2))

    def modal_propagation_function(self, length: Quantity | None = None) -> ComplexArray:
        """exp(−γl) of each mode."""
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
    """The modes of a result's rows, each followed through the sweep, the most damped first."""
    check_result(result)
    metres = None if length is None else positive(length, "length", "length")
    admittance = result.Y
    waves = Waves.of(result.Z, admittance)
    still = (waves.gamma.imag == 0) | (np.abs(waves.gamma) < 1e-7 * np.abs(waves.gamma).max(axis=1)[:, None])
    if still.any():
        hertz = result.frequency[still.any(axis=1)][0]
        raise InputError(f"at {hertz:g} Hz Z or Y is singular or purely resistive, so a mode does not travel")
    gamma, vectors = track(waves, admittance, result.frequency)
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
