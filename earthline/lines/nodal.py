"""A length of line as a circuit element, and whether that element is passive.

Its nodal admittance has Yc·coth γl on the diagonal and −Yc·csch γl beside it. It is passive where the
Hermitian part of that has no negative eigenvalue.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import ComplexArray, Mask, RealArray
from ..errors import library_faults
from ..result import Result
from ..tables.columns import Column, Table
from .arguments import MATRIX_ADVICE, Quantity, check_result, positive
from .base import LineQuantity
from .telegrapher import pi_equivalent

# A lossless line's conductance is this near to zero, over the size of its admittance.
_ROUND_OFF = 1e-11


@library_faults("the line has no nodal admittance", MATRIX_ADVICE)
def nodal_admittance(result: Result, length: Quantity) -> ComplexArray:
    """The admittance matrix in S of a `length` in m of line, as [frequency, node, node].

    The nodes are the result's rows at the sending end, then its rows at the receiving end.
    Currents flow into the line.
    """
    check_result(result)
    series, leg = pi_equivalent(result.Z, result.Y, positive(length, "length", "length"))
    return np.block([[series + leg, -series], [-series, series + leg]])


@dataclass(frozen=True, eq=False)
class Passivity(LineQuantity):
    """`margin[frequency]` is the least eigenvalue of the nodal admittance's Hermitian part, in siemens.

    Where it is negative, some set of voltages draws power out of the line: that is at `failures`.
    Those and `frequency` are in Hz, and `length` is in m.
    """

    method: str
    length: float
    frequency: RealArray
    margin: RealArray
    failures: RealArray
    warnings: tuple[str, ...] = ()
    converged: bool | None = None
    formulation: str | None = None

    _plot_function = "passivity"

    @property
    def passive(self) -> bool:
        return not len(self.failures)

    @property
    def verdict(self) -> str:
        """In words, with each run of failing frequencies as a range."""
        line = f"{self.length:g} m of line by {self.title}"
        if self.passive:
            return f"{line} is passive at every frequency"
        return f"{line} is not passive at {frequency_runs(self.frequency, self.failures)}"

    def table(self) -> Table:
        passive = np.where(np.isin(self.frequency, self.failures), "no", "yes").tolist()
        columns = [Column("frequency", self.frequency, "Hz"), Column("margin", self.margin, "S")]
        return self._table(self.verdict, [*columns, Column("passive", passive)])

    def to_dict(self) -> dict[str, Any]:
        return self._json(
            length=self.length,
            frequency=self.frequency,
            margin=self.margin,
            passive=self.passive,
            failures=self.failures,
        )


@library_faults("passivity cannot be judged", MATRIX_ADVICE)
def passivity(result: Result, length: Quantity) -> Passivity:
    """Whether a `length` in m of line absorbs power at each frequency, whatever the voltages at its ends."""
    check_result(result)
    metres = positive(length, "length", "length")
    margin, failing = passivity_margin(result.Z, result.Y, metres)
    hertz = result.frequency
    return Passivity(
        result.method,
        metres,
        hertz,
        margin,
        hertz[failing],
        result.warnings,
        result.converged,
        result.formulation,
    )


def passivity_margin(
    impedance: ComplexArray, admittance: ComplexArray, length: float
) -> tuple[RealArray, Mask]:
    """`Passivity.margin` for stacks of Z and Y, and where it is negative beyond round-off."""
    series, leg = pi_equivalent(impedance, admittance, length)
    # Equal and opposite end voltages decouple, which spares a short line's legs from cancellation.
    halves = np.stack([leg, leg + 2 * series])
    margins = least_loss(halves)
    return margins.min(axis=0), (margins < -_ROUND_OFF * np.linalg.norm(halves, axis=(-2, -1))).any(axis=0)


def least_loss(matrices: ComplexArray) -> RealArray:
    """The least eigenvalue of each Hermitian part, which is the real part only for a symmetric matrix."""
    return np.asarray(np.linalg.eigvalsh((matrices + matrices.conj().swapaxes(-1, -2)) / 2)[..., 0])


def frequency_runs(frequency: RealArray, chosen: RealArray) -> str:
    """Some frequencies of a sweep in words, with each run of neighbours as a range."""
    hertz = np.unique(frequency)
    edges = np.flatnonzero(np.diff(np.isin(hertz, chosen), prepend=False, append=False))
    runs = [(hertz[start], hertz[stop - 1]) for start, stop in edges.reshape(-1, 2)]
    return ", ".join(f"{low:g} Hz" if low == high else f"{low:g} to {high:g} Hz" for low, high in runs)
