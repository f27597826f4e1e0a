"""Three-phase circuits: ideal transposition, sequence values, surge impedance and natural load."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arrays import Array, ComplexArray, RealArray
from ..errors import InputError
from ..model.conductor import Conductor
from ..reduction import Reduction
from ..result import Result
from ..tables.columns import Column, Table
from .arguments import Quantity, check_result, positive
from .base import LineQuantity


@dataclass(frozen=True, eq=False)
class Circuits(LineQuantity):
    """Sequence values of ideally transposed circuits, in Ω/m and S/m at each `frequency` in Hz.

    `Z1` and `Y1` are [frequency, circuit]. `Z0` and `Y0` are [frequency, circuit, circuit], since the zero
    sequence couples circuits. `voltage[circuit]` is in V between lines, or None if it is not known.
    `Z2` and `Y2` are the negative sequence, which is the positive one if Z and Y are symmetric.
    """

    method: str
    circuits: tuple[int, ...]
    frequency: RealArray
    Z0: ComplexArray
    Z1: ComplexArray
    Y0: ComplexArray
    Y1: ComplexArray
    voltage: tuple[float | None, ...]
    warnings: tuple[str, ...] = ()
    converged: bool | None = None
    formulation: str | None = None
    Z2: ComplexArray | None = None
    Y2: ComplexArray | None = None

    _plot_function = "circuits"
    _last_columns = ("G1", "G0", "R2", "X2", "G2", "C2")

    @property
    def surge_impedance(self) -> RealArray:
        """√(L1/C1) in ohms, as [frequency, circuit]."""
        return np.asarray(np.sqrt(self.Z1.imag / self.Y1.imag))

    @property
    def characteristic_impedance(self) -> ComplexArray:
        """√(Z1/Y1) in Ω, as [frequency, circuit], which counts the losses too."""
        return np.asarray(np.sqrt(self.Z1 / self.Y1))

    @property
    def natural_load(self) -> RealArray:
        """U²/√(L1/C1) in W, as [frequency, circuit], at which the line needs no reactive power."""
        if None in self.voltage:
            raise InputError(
                "voltage: the natural load needs the line-to-line voltage, and the case gives none"
            )
        return np.asarray(np.array(self.voltage) ** 2 / self.surge_impedance)

    def table(self) -> Table:
        count, omega = len(self.circuits), 2 * np.pi * self.frequency[:, None]
        own = np.arange(count)
        columns = [
            Column("frequency", np.repeat(self.frequency, count), "Hz"),
            Column("circuit", np.tile(self.circuits, len(self.frequency))),
        ]
        sequences = [("1", self.Z1, self.Y1), ("0", self.Z0[:, own, own], self.Y0[:, own, own])]
        if (
            self.Z2 is not None
            and self.Y2 is not None
            and ((self.Z2 != self.Z1) | (self.Y2 != self.Y1)).any()
        ):
            sequences.append(("2", self.Z2, self.Y2))
        leaks = any(shunt.real.any() for _, _, shunt in sequences)
        for order, series, shunt in sequences:
            columns += [
                Column(f"R{order}", series.real.ravel(), "Ω/km", 1e3),
                Column(f"X{order}", series.imag.ravel(), "Ω/km", 1e3),
                *([Column(f"G{order}", shunt.real.ravel(), "µS/km", 1e9)] if leaks else []),
                Column(f"C{order}", (shunt.imag / omega).ravel(), "nF/km", 1e12),
            ]
        columns.append(Column("surge impedance", self.surge_impedance.ravel(), "Ω"))
        if None not in self.voltage:
            columns.append(Column("natural load", self.natural_load.ravel(), "MW", 1e-6))
        return self._table(f"Ideally transposed circuits by {self.title}", columns)

    def to_dict(self) -> dict[str, Any]:
        return self._json(
            circuits=self.circuits,
            frequency=self.frequency,
            Z0=self.Z0,
            Z1=self.Z1,
            Y0=self.Y0,
            Y1=self.Y1,
            Z2=self.Z2,
            Y2=self.Y2,
            surge_impedance=self.surge_impedance,
            voltage=self.voltage,
            natural_load=None if None in self.voltage else self.natural_load,
        )


def circuits(result: Result, voltage: Quantity | None = None) -> Circuits:
    """Sequence values, surge impedance and natural load of each circuit.

    `voltage` is in V between lines; by default it follows from the case's loading. In a result with no case,
    each three rows in turn are a circuit.
    """
    check_result(result)
    result = _reduced(result)
    series, shunt = _sequence(result)
    if result.case is None:
        numbers = tuple(range(1, series.shape[1] // 3 + 1))
    else:
        numbers = tuple(sorted({row.circuit for row in _live_rows(result)}))
    if voltage is None:
        volts = tuple(_line_voltage(result, number) for number in numbers)
    else:
        volts = (positive(voltage, "voltage", "voltage"),) * len(numbers)
    first = np.arange(1, series.shape[1], 3)
    return Circuits(
        result.method,
        numbers,
        result.frequency,
        series[:, ::3, ::3],
        series[:, first, first],
        shunt[:, ::3, ::3],
        shunt[:, first, first],
        volts,
        result.warnings,
        result.converged,
        result.formulation,
        series[:, first + 1, first + 1],
        shunt[:, first + 1, first + 1],
    )


def transpose(result: Result) -> Result:
    """Phase values with every circuit ideally transposed: Z and Y are averaged over the rotations.

    The result carries no case, since it no longer belongs to one cross-section.
    """
    check_result(result)
    names = result.conductors if result.case is None else Reduction.of(result.case, "phase").names
    result = _reduced(result)
    series, shunt = map(_balanced, _sequence(result))
    matrices = Result.from_matrices(result.frequency, series, shunt, names, result.method)
    return replace(
        matrices,
        seconds=result.seconds,
        unknowns=result.unknowns,
        warnings=result.warnings,
        reduction="phase",
        converged=result.converged,
        rtol=result.rtol,
        formulation=result.formulation,
    )


def _reduced(result: Result) -> Result:
    """Sequence values if the result can be reduced, since their estimates differ from the primitive ones."""
    return result.reduce("sequence") if result.case is not None and result.reduction is None else result


def _sequence(result: Result) -> tuple[ComplexArray, ComplexArray]:
    """Z and Y in symmetrical components, from a result whose rows are those or phases."""
    if result.reduction == "sequence":
        return result.Z, result.Y
    size = len(result.conductors)
    if result.case is not None:
        Reduction.of(result.case, "sequence")  # Refuses a circuit that has not three phases.
    if size % 3:
        raise InputError(
            f"sequence values need three phases in each circuit, but this result has {size} rows"
        )
    averaged = Reduction("sequence", result.conductors, np.eye(size))
    return averaged.shunt(result.Z), averaged.shunt(result.Y)


def _balanced(sequence: Array) -> Array:
    """The phase matrix that has these sequence values."""
    own = np.arange(sequence.shape[1] // 3)
    positive, negative = (sequence[:, 3 * own + k, 3 * own + k, None] * np.eye(len(own)) for k in (1, 2))
    mean, forward = np.full((3, 3), 1 / 3), np.roll(np.eye(3), 1, axis=1)
    return np.asarray(
        np.kron(sequence[:, ::3, ::3], mean)
        + np.kron((positive + negative) / 2, np.eye(3) - mean)
        + np.kron(1j * (positive - negative) / 12**0.5, forward - forward.T)
    )


def _live_rows(result: Result) -> list[Conductor]:
    if result.case is None:
        return []
    in_phase = Reduction.of(result.case, "phase").incidence.sum(axis=1)
    return [row for row, live in zip(result.case.rows, in_phase, strict=True) if live]


def _line_voltage(result: Result, circuit: int) -> float | None:
    volts = [
        abs(row.voltage) for row in _live_rows(result) if row.circuit == circuit and row.voltage is not None
    ]
    return math.sqrt(3) * float(np.mean(volts)) if volts else None
