"""Results in the forms that other tools read. Each function issues an `EarthlineWarning` for what is lost."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..arrays import ComplexArray, RealArray
from ..constants import MU0
from ..errors import InputError
from ..result import Result
from ..solving import emit_warnings
from ..units import parse_quantity
from ..version import VERSION

_POWER_FREQUENCIES = (50.0, 60.0)
_PER_KM = 1e3
_PAIRS_PER_LINE = 4


def opendss_linecode(result: Result, name: str | None = None, *, frequency: float | str | None = None) -> str:
    """An OpenDSS LineCode of the phase matrices, per kilometre, at one of the result's frequencies."""
    phases = _phases(result)
    index, notes = _one_frequency(phases, frequency)
    hertz, case = float(phases.frequency[index]), phases.case
    omega = 2 * math.pi * hertz
    if np.abs(phases.G[index]).max() > 1e-3 * omega * np.abs(phases.C[index]).max():
        notes.append("a LineCode has no conductance, so G is left out")
    emit_warnings(notes)
    # OpenDSS moves a LineCode to other frequencies with these terms of Carson's simplified formula.
    earth = "rg=0 xg=0"
    if case and case.ground:
        rho = case.ground.layers[0].soil.resistivity
        reactance = omega * MU0 / (2 * math.pi) * math.log(658.5 * math.sqrt(rho / hertz))
        earth = f"rg={omega * MU0 / 8 * _PER_KM:.10g} xg={reactance * _PER_KM:.10g} rho={rho:.10g}"
    label = re.sub(r"[^A-Za-z0-9_#-]", "_", name or (case.name if case else "line"))
    lines = [
        _comment(_origin(phases)),
        _comment(f"Rows: {', '.join(phases.conductors)}. Ohm/km, and the Maxwell matrix in nF/km."),
        f"New LineCode.{label} nphases={len(phases.conductors)} basefreq={hertz:.12g} units=km",
        f"~ rmatrix={_triangle(phases.R[index] * _PER_KM)}",
        f"~ xmatrix={_triangle(phases.L[index] * omega * _PER_KM)}",
        f"~ cmatrix={_triangle(phases.C[index] * 1e9 * _PER_KM)}",
        f"~ {earth}",
    ]
    return "\n".join(lines) + "\n"


def pandapower_type(
    result: Result,
    *,
    frequency: float | str | None = None,
    circuit: int | None = None,
    max_current: float | str | None = None,
) -> dict[str, Any]:
    """The data of `pandapower.create_std_type` for one ideally transposed three-phase circuit.

    A cross-section does not say what current a line may carry: without `max_current`, `max_i_ka` is None.
    """
    sequence = result.reduce("sequence")
    index, notes = _one_frequency(sequence, frequency)
    rows = [row for row in sequence.case.rows if not row.earthed] if sequence.case else []
    circuits = sorted({row.circuit for row in rows}) or [1]
    chosen = circuits[0] if circuit is None else circuit
    if chosen not in circuits:
        raise InputError(
            f"circuit: there is no circuit {chosen}; the case has {', '.join(map(str, circuits))}"
        )
    if len(circuits) > 1:
        notes.append(
            f"a standard type holds one circuit: this is circuit {chosen}, with no coupling to others"
        )
    rating = None
    if max_current is None:
        notes.append("max_i_ka is null, so pandapower gives no loading in percent; give --max-current")
    else:
        rating = parse_quantity(max_current, "current", "max-current", positive=True) / 1e3
    emit_warnings(notes)
    data: dict[str, Any] = {}
    zero = 3 * circuits.index(chosen)
    for mark, row in (("", zero + 1), ("0", zero)):
        impedance = sequence.Z[index, row, row] * _PER_KM
        data[f"r{mark}_ohm_per_km"] = float(impedance.real)
        data[f"x{mark}_ohm_per_km"] = float(impedance.imag)
        data[f"c{mark}_nf_per_km"] = float(sequence.C[index, row, row] * 1e9 * _PER_KM)
        data[f"g{mark}_us_per_km"] = float(sequence.G[index, row, row] * 1e6 * _PER_KM)
    cable = any(row.buried or row.inside for row in rows if row.circuit == chosen)
    return data | {"max_i_ka": rating, "type": "cs" if cable else "ol"}


def touchstone(result: Result, length: float | str, *, impedance: float | str = 50.0) -> str:
    """A Touchstone 1 file of a length of line, as S-parameters against `impedance` ohms.

    Its ports are the result's rows at the sending end, then its rows at the receiving end.
    """
    from ..lines import nodal_admittance

    metres = parse_quantity(length, "length", "length", positive=True)
    ohms = parse_quantity(impedance, "resistance", "impedance", positive=True)
    scaled = ohms * nodal_admittance(result, metres)
    identity = np.eye(scaled.shape[-1])
    scattering = np.linalg.solve(identity + scaled, identity - scaled)
    ports = [f"{name} {end}" for end in ("sending", "receiving") for name in result.conductors]
    lines = [_comment(f"{_origin(result)} Length {metres:.12g} m."), f"# Hz S RI R {ohms:.12g}"]
    lines += [_comment(f"Port[{number}] = {port}") for number, port in enumerate(ports, 1)]
    for hertz, index in zip(*np.unique(result.frequency, return_index=True), strict=True):
        first, *others = _record(scattering[index])
        lines += [f"{float(hertz)!r} {first}", *(f"  {line}" for line in others)]
    return "\n".join(lines) + "\n"


def power_frequency(frequencies: RealArray) -> tuple[int, list[str]]:
    """Which frequency a tool that takes only one should get, and a note if there was a choice."""
    distance = np.abs(np.log(frequencies[:, None] / np.array(_POWER_FREQUENCIES))).min(axis=1)
    index = int(distance.argmin())
    note = f"this format holds one frequency: {frequencies[index]:g} Hz is taken; --frequency picks another"
    return index, [note] if len(frequencies) > 1 else []


def _one_frequency(result: Result, frequency: float | str | None) -> tuple[int, list[str]]:
    if frequency is None:
        return power_frequency(result.frequency)
    hertz = parse_quantity(frequency, "frequency", "frequency", positive=True)
    matches = np.flatnonzero(np.isclose(result.frequency, hertz, rtol=1e-9, atol=0))
    if not matches.size:
        raise InputError(f"frequency: the result holds no values at {hertz:g} Hz; solve the case there")
    return int(matches[0]), []


def _phases(result: Result) -> Result:
    return result if result.case is None and result.reduction is None else result.reduce("phase")


def _origin(result: Result) -> str:
    return f"{result.case.name if result.case else 'A line'} by {result.method}, from Earthline {VERSION}."


def _comment(text: str) -> str:
    """Both formats are ASCII, and a line break in a name would end the comment."""
    return "! " + text.encode("unicode_escape").decode()


def _triangle(matrix: RealArray) -> str:
    rows = (" ".join(f"{value:.10g}" for value in row[: count + 1]) for count, row in enumerate(matrix))
    return f"[{' | '.join(rows)}]"


def _record(matrix: ComplexArray) -> Iterator[str]:
    """A two-port goes on one line, by columns; a larger network row by row."""
    for row in [matrix.T.ravel()] if len(matrix) == 2 else matrix:
        for start in range(0, len(row), _PAIRS_PER_LINE):
            yield " ".join(f"{z.real:.15e} {z.imag:.15e}" for z in row[start : start + _PAIRS_PER_LINE])
