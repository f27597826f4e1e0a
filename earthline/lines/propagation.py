"""Modal analysis: each mode's propagation constant γ, and the line's Yc and propagation function H.

γ² are the eigenvalues of Z·Y, whose eigenvectors are the voltages; those of Y·Z are the currents.
In the phase domain Yc = Z⁻¹·√(ZY) and H = exp(−√(ZY)·l).
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import ComplexArray, RealArray
from ..case import Case
from ..errors import InputError, library_faults
from ..method import Method, Progress
from ..result import Result
from ..solving import emit_warnings, solve_modes
from ..tables.columns import Column, Table, polar
from .arguments import MATRIX_ADVICE, Quantity, check_result, positive
from .base import LineQuantity
from .mode_tracking import track
from .nodal import Passivity, frequency_runs, passivity
from .telegrapher import ModalDecomposition

DECIBELS_PER_NEPER = 20 / np.log(10)
# An attenuation below this share of |γ| is round-off.
_ROUND_OFF = 1e-10


class Waves(LineQuantity):
    """What all modes have: `propagation_constant`, γ in 1/m as [frequency, mode], at each `frequency`."""

    conductors: tuple[str, ...]
    frequency: RealArray
    propagation_constant: ComplexArray

    _plot_function = "modes"

    @property
    def attenuation(self) -> RealArray:
        """In Np/m, as [frequency, mode]."""
        return self.propagation_constant.real

    @property
    def velocity(self) -> RealArray:
        """The phase velocity in m/s, as [frequency, mode]. Over lossy ground it may pass that of light."""
        return np.asarray(2 * np.pi * self.frequency[:, None] / self.propagation_constant.imag)

    def _wave_columns(self) -> list[Column]:
        count = len(self.conductors)
        return [
            Column("frequency", np.repeat(self.frequency, count), "Hz"),
            Column("mode", np.tile(np.arange(1, count + 1), len(self.frequency))),
            Column("attenuation", self.attenuation.ravel(), "dB/km", 1e3 * DECIBELS_PER_NEPER),
            Column("velocity", self.velocity.ravel(), "m/µs", 1e-6),
        ]

    def _wave_keys(self) -> dict[str, Any]:
        keys = ("conductors", "frequency", "propagation_constant", "attenuation", "velocity")
        return {key: getattr(self, key) for key in keys}


@dataclass(frozen=True, eq=False)
class Modes(Waves):
    """A line's modes. Matrices in the phase domain are [frequency, row, column].

    Attributes:
        frequency: In Hz, as [frequency].
        propagation_constant: γ in 1/m, as [frequency, mode].
        voltage_vectors: Of unit length, as [frequency, row, mode].
        modal_admittance: In S for vectors of that length, as [frequency, mode].
        length: In m, the default for the propagation functions; None if none was given.
        passivity: That of such a length of line, or None.
        currents: `current_vectors`; with None, the default, Z and Y are taken to be symmetric.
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
    formulation: str | None = None
    currents: ComplexArray | None = None

    @property
    def current_vectors(self) -> ComplexArray:
        """Each mode's currents, as [frequency, row, mode], scaled to a product of 1 with its voltages.

        They are the inverse transpose of `voltage_vectors` only if Z and Y are symmetric.
        """
        return np.linalg.inv(self.voltage_vectors).swapaxes(1, 2) if self.currents is None else self.currents

    @property
    def characteristic_admittance(self) -> ComplexArray:
        """Yc = Z⁻¹·√(ZY) in S: a wave's currents are Yc times its voltages."""
        currents = self.current_vectors * self.modal_admittance[:, None, :]
        return np.asarray(currents @ np.linalg.inv(self.voltage_vectors))

    def modal_propagation_function(self, length: Quantity | None = None) -> ComplexArray:
        """exp(−γl) as [frequency, mode], for a `length` in m; by default the modes' own."""
        metres = self.length if length is None else positive(length, "length", "length")
        if metres is None:
            raise InputError("length: a propagation function needs the line's length")
        return np.asarray(np.exp(-self.propagation_constant * metres))

    def propagation_function(self, length: Quantity | None = None) -> ComplexArray:
        """H = exp(−√(ZY)·l), which carries a wave's voltages along, as Yc·H·Yc⁻¹ does its currents."""
        modal = self.modal_propagation_function(length)
        return np.asarray((self.voltage_vectors * modal[:, None, :]) @ np.linalg.inv(self.voltage_vectors))

    def table(self) -> Table:
        rows = self.propagation_constant.size
        columns = [*self._wave_columns(), *polar("Yc", self.modal_admittance, rows, "mS", 1e3)]
        if self.length is not None:
            columns += polar("H", self.modal_propagation_function(), rows, "")
        return self._table(
            f"Modes by {self.title}" + (f"; {self.passivity.verdict}" if self.passivity else ""), columns
        )

    def to_dict(self) -> dict[str, Any]:
        return self._json(
            **self._wave_keys(),
            voltage_vectors=self.voltage_vectors,
            current_vectors=self.current_vectors,
            modal_admittance=self.modal_admittance,
            characteristic_admittance=self.characteristic_admittance,
            length=self.length,
            modal_propagation_function=self.modal_propagation_function() if self.length else None,
            propagation_function=self.propagation_function() if self.length else None,
            passivity=self.passivity.to_dict() if self.passivity else None,
        )


@dataclass(frozen=True, eq=False)
class WaveModes(Waves):
    """`propagation_constant` is γ in 1/m, as [frequency, mode], at each `frequency` in Hz."""

    method: str
    conductors: tuple[str, ...]
    frequency: RealArray
    propagation_constant: ComplexArray
    warnings: tuple[str, ...] = ()
    converged: bool | None = None
    formulation: str | None = None

    def table(self) -> Table:
        return self._table(f"Modes by {self.title}", self._wave_columns())

    def to_dict(self) -> dict[str, Any]:
        return self._json(**self._wave_keys())


@dataclass(frozen=True, eq=False)
class ModeErrors(Waves):
    """A method's modes, each in the column of the `reference` mode that it stands for."""

    method: str
    conductors: tuple[str, ...]
    frequency: RealArray
    propagation_constant: ComplexArray
    reference: Waves
    warnings: tuple[str, ...] = ()
    converged: bool | None = None
    formulation: str | None = None

    _plot_function = "mode_errors"

    @property
    def attenuation_error(self) -> RealArray:
        """The attenuation over the reference's, less 1, as [frequency, mode]."""
        true = self.reference.propagation_constant
        return np.asarray(
            (self.attenuation - true.real) / np.maximum(np.abs(true.real), _ROUND_OFF * true.imag)
        )

    @property
    def velocity_error(self) -> RealArray:
        """The velocity over the reference's, less 1, as [frequency, mode]."""
        return np.asarray(self.velocity / self.reference.velocity - 1)

    def table(self) -> Table:
        errors = [
            Column("attenuation_error", self.attenuation_error.ravel(), "%", 100, "+.3g"),
            Column("velocity_error", self.velocity_error.ravel(), "%", 100, "+.3g"),
        ]
        title = f"Modes by {self.title}, against {self.reference.title}"
        return self._table(title, [*self._wave_columns(), *errors])

    def to_dict(self) -> dict[str, Any]:
        return self._json(
            **self._wave_keys(),
            attenuation_error=self.attenuation_error,
            velocity_error=self.velocity_error,
            reference=self.reference.to_dict(),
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
    currents = admittance @ vectors / gamma[:, None, :]
    modal = (vectors * currents).sum(axis=1)
    check = None if metres is None else passivity(result, metres)
    notes = (*result.warnings, *([check.verdict] if check and not check.passive else []))
    if (growing := (gamma.real < -_ROUND_OFF * np.abs(gamma)).any(axis=1)).any():
        where = frequency_runs(result.frequency, result.frequency[growing])
        notes += (f"by {result.method} a mode grows along the line at {where}, which no real line allows",)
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
        result.formulation,
        currents / modal[:, None, :],
    )


def wave_modes(
    case: Case, method: str | Method = "full-wave", *, progress: Progress | None = None
) -> WaveModes:
    """A case's modes with no quasi-TEM approximation: one for each conductor, the most damped first.

    `method` is "full-wave" by default, and `progress` is as for `earthline.solve`.
    """
    found = quiet_wave_modes(case, method, progress)
    emit_warnings(found.warnings)
    return found


def quiet_wave_modes(case: Case, method: str | Method, progress: Progress | None = None) -> WaveModes:
    """`wave_modes`, for callers that report the warnings themselves."""
    name, solution = solve_modes(case, method, progress)
    rows = tuple(row.name for row in case.rows)
    return WaveModes(name, rows, np.array(case.frequencies), solution.propagation_constant, solution.warnings)


def mode_errors(modes: Waves, reference: Waves) -> ModeErrors:
    """The errors of attenuation and velocity of some `Modes` or `WaveModes` against others of the same line.

    At each frequency the modes are paired so that the sum of |Δγ|² is least.
    """
    from scipy.optimize import linear_sum_assignment

    if not isinstance(modes, Waves) or not isinstance(reference, Waves):
        raise InputError("give two sets of modes, from `modes` or `wave_modes`")
    if modes.conductors != reference.conductors or not np.array_equal(modes.frequency, reference.frequency):
        raise InputError(
            f"the modes by {modes.title} and by {reference.title} must have the same rows and frequencies; "
            "solve one case, and reduce neither or both"
        )
    paired = [
        own[linear_sum_assignment(np.abs(true[:, None] - own) ** 2)[1]]
        for own, true in zip(modes.propagation_constant, reference.propagation_constant, strict=True)
    ]
    return ModeErrors(
        modes.method,
        modes.conductors,
        modes.frequency,
        np.array(paired),
        reference,
        tuple(dict.fromkeys([*modes.warnings, *reference.warnings])),
        False if reference.converged is False else modes.converged,
        modes.formulation,
    )
