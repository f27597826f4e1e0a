"""What a loaded line induces in a fence, a telephone pair or a pipeline that runs beside it.

Inductive coupling is the EMF Z·I along a conductor with no current. Capacitive coupling is the voltage at
which it has no charging current Y·V.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import ComplexArray, RealArray
from ..case import Case
from ..errors import InputError, library_faults
from ..result import Result
from ..tables.columns import Column, Table, polar
from . import loading
from .arguments import MATRIX_ADVICE, Quantity, check_result, positive, unknown
from .base import LineQuantity


@dataclass(frozen=True, eq=False)
class Coupling(LineQuantity):
    """RMS phasors as [frequency, victim], or None where the case has no currents or no voltages.

    `emf` (V/m) is the voltage drop along a victim that carries no current. `open_voltage` (V) is that of the
    victim when insulated, and `short_current` (A/m) flows from it to earth when it alone is earthed. For a
    pair, named "a − b", they are the loop's EMF, the voltage between the wires, and the current from a to b
    when the wires are joined. `frequency` is in Hz, and `length` in m or None.
    """

    method: str
    victims: tuple[str, ...]
    frequency: RealArray
    emf: ComplexArray | None
    open_voltage: ComplexArray | None
    short_current: ComplexArray | None
    length: float | None = None
    warnings: tuple[str, ...] = ()
    converged: bool | None = None
    formulation: str | None = None

    _plot_function = "coupling"

    def table(self) -> Table:
        count = len(self.frequency) * len(self.victims)
        columns = [
            Column("frequency", np.repeat(self.frequency, len(self.victims)), "Hz"),
            Column("victim", self.victims * len(self.frequency)),
            *polar("EMF", self.emf, count, "V/km", 1e3),
            *polar("open voltage", self.open_voltage, count, "V"),
            *polar("short current", self.short_current, count, "mA/km", 1e6),
        ]
        if self.length is not None:
            columns.append(polar("total EMF", self._total(self.emf), count, "V")[0])
            columns.append(polar("total short current", self._total(self.short_current), count, "mA", 1e3)[0])
        over = f", over {self.length:g} m" if self.length else ""
        return self._table(f"RMS coupling by {self.title}{over}", columns)

    def to_dict(self) -> dict[str, Any]:
        return self._json(
            victims=self.victims,
            frequency=self.frequency,
            emf=self.emf,
            open_voltage=self.open_voltage,
            short_current=self.short_current,
            length=self.length,
            total_emf=self._total(self.emf),
            total_short_current=self._total(self.short_current),
        )

    def _total(self, per_metre: ComplexArray | None) -> ComplexArray | None:
        return None if per_metre is None or self.length is None else per_metre * self.length


@library_faults("the coupling cannot be found", MATRIX_ADVICE)
def coupling(
    result: Result,
    victims: str | Sequence[str] | None = None,
    *,
    pairs: Sequence[tuple[str, str]] = (),
    length: Quantity | None = None,
) -> Coupling:
    """The inductive and capacitive coupling from the case's loading into some of its conductors.

    With no `victims` or `pairs` named, every conductor that is neither loaded nor earthed is a victim.
    Earthed conductors screen them, by the currents that are induced in them. With a `length` in m (none by
    default), totals are given too.
    """
    check_result(result)
    case = result.case
    if case is None or result.reduction is not None:
        raise InputError("coupling needs an unreduced result of a case, which says how the line is loaded")
    singles = choose_victims(case, victims, pairs)
    metres = None if length is None else positive(length, "length", "length")
    opened = {*singles, *(name for pair in pairs for name in pair)}
    unit = dict(zip(result.conductors, np.eye(len(result.conductors)), strict=True))
    ports = np.array([unit[name] for name in singles] + [unit[a] - unit[b] for a, b in pairs])
    emf = open_voltage = short_current = None
    if loading.has_currents(case):
        emf = np.einsum("vr,frc,fc->fv", ports, result.Z, loading.currents(case, result.Z, opened))
    if loading.has_voltages(case):
        open_voltage = loading.voltages(case, result.Y, opened) @ ports.T
        short_current = open_voltage / _port_impedance(case, result.Y, opened, ports)
    names = (*singles, *(f"{a} − {b}" for a, b in pairs))
    notes = (*result.warnings, *loading.return_warnings(case))
    return Coupling(
        result.method,
        names,
        result.frequency,
        emf,
        open_voltage,
        short_current,
        metres,
        notes,
        result.converged,
        result.formulation,
    )


def choose_victims(
    case: Case, victims: str | Sequence[str] | None, pairs: Sequence[tuple[str, str]] = ()
) -> tuple[str, ...]:
    """The single victims, once they and the pairs are known to be unloaded conductors of the case."""
    loading.require_loading(case, "coupling")
    live = {(c.circuit, c.phase) for c in case.conductors if c.current is not None or c.voltage is not None}
    idle = [row for row in case.rows if (row.circuit, row.phase) not in live or row.earthed]
    idle = [row for row in idle if row.current is None and row.voltage is None]
    if victims is None:
        victims = [] if pairs else [row.name for row in idle if not row.earthed]
    singles = (victims,) if isinstance(victims, str) else tuple(victims)
    if not singles and not pairs:
        raise InputError(
            "victim: every conductor is loaded or earthed; add the fence or pipe, or name a victim"
        )
    for pair in pairs:
        if isinstance(pair, str) or len(pair) != 2 or pair[0] == pair[1]:
            raise InputError(f"pair: give the names of two conductors, not {pair!r}")
        first, second = map(case.conductor, pair)
        if not first.earthed and (first.circuit, first.phase) == (second.circuit, second.phase):
            raise InputError(f"pair: {first.name} and {second.name} are of one phase, and so joined already")
    for name in (*singles, *(name for pair in pairs for name in pair)):
        if name not in [row.name for row in case.rows]:
            raise unknown("victim", "conductor", name, (row.name for row in idle or case.rows))
        if name not in [row.name for row in idle]:
            raise InputError(f"victim: {name} is loaded, so it is a source; remove its current and voltage")
    return singles


def _port_impedance(case: Case, admittance: ComplexArray, opened: set[str], ports: RealArray) -> ComplexArray:
    """Thévenin's impedance at each port, in Ω·m: the sources are shorted and the rest floats."""
    floating = loading.floating(case, opened)
    taps = floating @ ports.T
    return np.asarray((taps * np.linalg.solve(floating @ admittance @ floating.T, taps)).sum(axis=1))
