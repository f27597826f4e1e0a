"""The terminations at the two ends of a line, as boundary conditions, and the voltages that follow."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import ComplexArray, RealArray
from ..case import Case
from ..errors import InputError
from ..units import parse_quantity
from .arguments import Quantity, unknown
from .telegrapher import half_line

Terminations = Quantity | Mapping[str, Quantity]
"""A termination is "open", "short" or a resistance to earth. Give one for all, or one for each name."""

ALL = "*"
# Frequencies are solved in batches of about this many matrix entries, which bounds the memory.
_BATCH = 1_000_000


@dataclass(frozen=True)
class Terminals:
    """The rows of a line, and what they can be called.

    `groups` gives the rows of each name: a conductor, a bundle or a phase. `phases` parts all the rows
    into those that one termination for all would join.
    """

    rows: tuple[str, ...]
    groups: Mapping[str, tuple[int, ...]]
    phases: Sequence[tuple[int, ...]]

    @classmethod
    def named(cls, rows: Sequence[str]) -> Terminals:
        """Rows known only by their names."""
        return cls(tuple(rows), {name: (k,) for k, name in enumerate(rows)}, [(k,) for k in range(len(rows))])

    @classmethod
    def of(cls, case: Case) -> Terminals:
        """A row for each conductor."""
        several = len({row.circuit for row in case.rows if not row.earthed}) > 1
        labels = [
            f"{row.circuit}:{row.phase}" if several and not row.earthed else row.phase for row in case.rows
        ]
        names = [row.name for row in case.rows]
        bundles = [row.bundle for row in case.rows]
        # A conductor's own name wins over a bundle's, and a bundle's over a phase's.
        groups = _gathered(names)
        groups |= {
            name: rows
            for name, rows in (_gathered(labels) | _gathered(bundles)).items()
            if name not in groups
        }
        joined = [
            (row.bundle or row.name, 0) if row.earthed else (row.phase, row.circuit, 1) for row in case.rows
        ]
        phases = [tuple(k for k, other in enumerate(joined) if other == key) for key in dict.fromkeys(joined)]
        return cls(tuple(names), groups, phases)

    def find(self, name: str, field: str) -> tuple[int, ...]:
        if name not in self.groups:
            raise unknown(field, "conductor", name, self.groups)
        return self.groups[name]


@dataclass(frozen=True, eq=False)
class Boundary:
    """One end's equations: `volts`·V + `amperes`·I = `drive` times the source, with I into the line."""

    volts: RealArray
    amperes: RealArray
    drive: RealArray

    @classmethod
    def of(
        cls,
        terminals: Terminals,
        given: Terminations,
        field: str,
        source: tuple[tuple[int, ...], float] | None = None,
    ) -> Boundary:
        """`source` is the driven rows and the resistance behind them. The rows of one name are joined."""
        named = dict(given) if isinstance(given, Mapping) else {ALL: given}
        rest = _resistance(named.pop(ALL, "open"), field)
        loads = [] if source is None else [source]
        for name, termination in named.items():
            rows = terminals.find(name, field)
            if any(set(rows) & set(other) for other, _ in loads):
                raise InputError(f"{field}: {name} is the source or has an end already")
            loads.append((rows, _resistance(termination, field)))
        taken = {k for rows, _ in loads for k in rows}
        loads += [(rows, rest) for phase in terminals.phases if (rows := tuple(sorted(set(phase) - taken)))]

        size = len(terminals.rows)
        volts, amperes, drive = np.zeros((size, size)), np.zeros((size, size)), np.zeros(size)
        for (first, *others), ohms in loads:
            if math.isinf(ohms):
                amperes[[first, *others], [first, *others]] = 1
            else:
                volts[[first, *others], first] = 1
                volts[others, others] = -1
                amperes[first, [first, *others]] = ohms
        if source is not None:
            drive[source[0][0]] = 1
        return cls(volts, amperes, drive)


def end_voltages(
    impedance: ComplexArray, admittance: ComplexArray, length: float, near: Boundary, far: Boundary
) -> ComplexArray:
    """The voltages for a unit source, as [s, node]: the sending end's rows, then the receiving end's.

    The unknowns are the mean of the two ends' voltages and of their forward currents. Unlike the nodal
    admittance, that loses no digits on a line that is short beside the wavelength.
    """
    size = impedance.shape[1]
    drive = np.concatenate([near.drive, far.drive])
    batches = []
    for start in range(0, len(impedance), count := max(1, _BATCH // (2 * size) ** 2)):
        series, shunt = half_line(impedance[start : start + count], admittance[start : start + count], length)
        system = np.block(
            [
                [near.volts + near.amperes @ shunt, near.volts @ series + near.amperes],
                [far.volts + far.amperes @ shunt, -far.volts @ series - far.amperes],
            ]
        )
        mean, current = np.split(np.linalg.solve(system, drive), 2, axis=1)
        drop = np.einsum("src,sc->sr", series, current)
        batches.append(np.concatenate([mean + drop, mean - drop], axis=1))
    return np.concatenate(batches)


def _resistance(end: Quantity, field: str) -> float:
    words = {"open": math.inf, "short": 0.0, "shorted": 0.0}
    if end == math.inf:
        return math.inf
    if isinstance(end, str) and end.strip().lower() in words:
        return words[end.strip().lower()]
    try:
        ohms = parse_quantity(end, "resistance", field)
    except InputError:
        raise InputError(f"{field}: an end is 'open', 'short' or a resistance, not {end!r}") from None
    if ohms < 0:
        raise InputError(f"{field}: a resistance must not be negative, not {end}")
    return ohms


def _gathered(labels: Sequence[str | None]) -> dict[str, tuple[int, ...]]:
    return {name: tuple(k for k, label in enumerate(labels) if label == name) for name in labels if name}
