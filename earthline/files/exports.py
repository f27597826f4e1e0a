"""Results in the forms that other tools read. Each function issues an `EarthlineWarning` for what is lost."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..accuracy import NOT_CONVERGED, matrix_error
from ..arrays import ComplexArray, RealArray
from ..errors import InputError
from ..model.conductor import Conductor, Datasheet
from ..model.formulation import EQUIPOTENTIAL
from ..reduction import Reduction
from ..result import Result, method_title
from ..solving import emit_warnings
from ..units import parse_quantity
from ..version import VERSION
from .opendss.harmonics import fit_earth_return
from .phases import in_customary_order, with_kept, with_neutrals_earthed

_POWER_FREQUENCIES = (50.0, 60.0)
_PER_KM = 1e3
_PAIRS_PER_LINE = 4
# In Ω/m: it stands for a perfect conductor's, which Kron reduction could not invert.
_LEAST_RESISTANCE = 1e-18
# What a format drops is named, unless it is below the last digit that is written.
_ROUND_OFF = 1e-9


def opendss_linecode(
    result: Result,
    name: str | None = None,
    *,
    frequency: float | str | None = None,
    keep: Iterable[str] = (),
    unreduced: bool = False,
) -> str:
    """An OpenDSS LineCode of the phase matrices, per kilometre, with the phases in their customary order.

    Its `rg` and `xg` are fitted to the harmonics up to the 13th, and a comment states the error that remains.
    Unless the result holds those harmonics, its case is solved at them, by the same method.

    Args:
        result: With a row for each conductor or for each phase.
        name: The LineCode's. By default the case's.
        frequency: One of the result's, in Hz or as text with a unit. By default that nearest 50 or 60 Hz.
        keep: Earthed conductors that get a row after the phases, such as a neutral. By default none does.
        unreduced: Whether to write a row for each conductor, in the case's order. By default not.
    """
    names = [keep] if isinstance(keep, str) else list(keep)

    def rows_of(solved: Result) -> Result:
        return _linecode_rows(solved, names, unreduced)

    rows = rows_of(result)
    index, notes = _one_frequency(rows, frequency)
    hertz, case = float(rows.frequency[index]), rows.case
    omega = 2 * math.pi * hertz
    losses = _linecode_losses(rows, index)
    fit = fit_earth_return(rows, index, rows_of)
    marks = _convergence_marks(rows)
    emit_warnings([*marks, *notes, *losses, *([fit.statement] if fit.doubtful else [])])
    label = re.sub(r"[^A-Za-z0-9_#-]", "_", name or (case.name if case else "line"))
    lines = [
        *map(_comment, [_origin(rows), *marks, *losses]),
        _comment(f"Rows: {', '.join(rows.conductors)}. Ohm/km, and the Maxwell matrix in nF/km."),
        _comment(f"{fit.statement}."),
        f"New LineCode.{label} nphases={len(rows.conductors)} basefreq={hertz:.12g} units=km",
        f"~ rmatrix={_triangle(rows.R[index] * _PER_KM)}",
        f"~ xmatrix={_triangle(rows.L[index] * omega * _PER_KM)}",
        f"~ cmatrix={_triangle(rows.C[index] * 1e9 * _PER_KM)}",
        f"~ rg={fit.rg * _PER_KM:.10g} xg={fit.xg * _PER_KM:.10g} rho={fit.rho:.10g}",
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

    Its `f_hz` is the frequency that the network must have: pandapower does not check that.

    Args:
        result: With a row for each conductor or for each sequence. A kept neutral is Kron-reduced.
        frequency: One of the result's, in Hz or as text with a unit. By default that nearest 50 or 60 Hz.
        circuit: The circuit's number. By default the first.
        max_current: The rating, in A or as text with a unit. A cross-section does not give it, so by
            default `max_i_ka` is None.
    """
    earthed: list[str] = []
    if result.case and result.reduction is None:
        case, earthed = with_neutrals_earthed(result.case)
        result = replace(result, case=case)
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
    zero = 3 * circuits.index(chosen)
    split = max(
        abs(m[index, zero + 2, zero + 2] / m[index, zero + 1, zero + 1] - 1) for m in (sequence.Z, sequence.Y)
    )
    if split > _ROUND_OFF:
        notes.append(
            "a standard type has no negative sequence, so that is left out: "
            f"it differs from the positive by {split:.1e}"
        )
    emit_warnings([*_convergence_marks(sequence), *earthed, *notes])
    data: dict[str, Any] = {}
    for mark, row in (("", zero + 1), ("0", zero)):
        impedance = sequence.Z[index, row, row] * _PER_KM
        data[f"r{mark}_ohm_per_km"] = float(impedance.real)
        data[f"x{mark}_ohm_per_km"] = float(impedance.imag)
        data[f"c{mark}_nf_per_km"] = float(sequence.C[index, row, row] * 1e9 * _PER_KM)
        data[f"g{mark}_us_per_km"] = float(sequence.G[index, row, row] * 1e6 * _PER_KM)
    cable = any(row.buried or row.inside for row in rows if row.circuit == chosen)
    data |= {"max_i_ka": rating, "type": "cs" if cable else "ol", "f_hz": float(sequence.frequency[index])}
    if sequence.formulation not in (None, EQUIPOTENTIAL):
        data["formulation"] = sequence.formulation
    return data | ({"converged": False} if sequence.converged is False else {})


def touchstone(
    result: Result, length: float | str, *, impedance: float | str = 50.0, dc: bool = False
) -> str:
    """A Touchstone 1 file of a length of line, as S-parameters at each of the result's frequencies.

    Args:
        result: Its n rows are ports 1 to n at the sending end, and n + 1 to 2n at the receiving end.
            Phases are put in their customary order.
        length: The line's, in m or as text with a unit.
        impedance: The ports' reference, in Ω or as text with a unit. By default 50 Ω.
        dc: Whether to begin with a point at 0 Hz, from the conductors' DC resistance. By default not.
    """
    from ..lines import nodal_admittance, passivity
    from ..lines.arguments import check_result

    metres = parse_quantity(length, "length", "length", positive=True)
    ohms = parse_quantity(impedance, "resistance", "impedance", positive=True)
    check_result(result)
    ordered = in_customary_order(result)
    scaled = ohms * nodal_admittance(ordered, metres)
    identity = np.eye(scaled.shape[-1])
    scattering = np.linalg.solve(identity + scaled, identity - scaled)
    frequencies, indices = np.unique(result.frequency, return_index=True)
    records = list(zip(frequencies, scattering[indices], strict=True))
    if dc:
        records.insert(0, (0.0, _series_scattering(_dc_resistance(ordered) * metres / ohms)))
    marks = _convergence_marks(result)
    if not (check := passivity(ordered, metres)).passive:
        gain = np.linalg.norm(scattering, 2, axis=(1, 2)).max()
        marks.append(f"{check.verdict}: the largest singular value of S is 1 + {gain - 1:.1e}")
    emit_warnings(marks)
    ports = [f"{name} {end}" for end in ("sending", "receiving") for name in ordered.conductors]
    lines = [
        *map(_comment, [f"{_origin(result)} Length {metres:.12g} m.", *marks]),
        f"# Hz S RI R {ohms:.12g}",
    ]
    lines += [_comment(f"Port[{number}] = {port}") for number, port in enumerate(ports, 1)]
    for hertz, matrix in records:
        first, *others = _record(matrix)
        lines += [f"{float(hertz)!r} {first}", *(f"  {line}" for line in others)]
    return "\n".join(lines) + "\n"


def power_frequency(frequencies: RealArray) -> tuple[int, list[str]]:
    """Which frequency a tool that takes only one should get, and a note if there was a choice."""
    distance = np.abs(np.log(frequencies[:, None] / np.array(_POWER_FREQUENCIES))).min(axis=1)
    index = int(distance.argmin())
    note = f"this format holds one frequency: {frequencies[index]:g} Hz is taken; --frequency picks another"
    return index, [note] if len(frequencies) > 1 else []


def refuse_zero_frequency(values: Iterable[float | str], *, offers_dc: bool) -> None:
    """Raise InputError, with what to do instead, if one of these frequencies is 0."""
    for value in values:
        try:
            hertz = (
                0.0 if str(value).strip().lower() == "dc" else parse_quantity(value, "frequency", "frequency")
            )
        except InputError:
            continue
        if hertz == 0:
            advice = "give the network's, such as 50; only --to touchstone has a DC point, with --dc"
            if offers_dc:
                advice = "leave it out, and add --dc for a point at 0 Hz"
            raise InputError(
                f"frequency: no method solves at 0 Hz, where the earth's L is infinite; {advice}"
            )


def _one_frequency(result: Result, frequency: float | str | None) -> tuple[int, list[str]]:
    if frequency is None:
        return power_frequency(result.frequency)
    refuse_zero_frequency([frequency], offers_dc=False)
    hertz = parse_quantity(frequency, "frequency", "frequency", positive=True)
    matches = np.flatnonzero(np.isclose(result.frequency, hertz, rtol=1e-9, atol=0))
    if not matches.size:
        raise InputError(f"frequency: the result holds no values at {hertz:g} Hz; solve the case there")
    return int(matches[0]), []


def _linecode_rows(result: Result, keep: list[str], unreduced: bool) -> Result:
    if not (keep or unreduced):
        given = result.case is None and result.reduction is None
        return result if given else in_customary_order(result.reduce("phase"))
    if result.reduction:
        raise InputError("this result is reduced already, so no conductor can be kept; pass the original")
    if unreduced:
        return result
    if result.case is None:
        raise InputError("keep: this result has no case, so all its rows are written; leave keep out")
    return in_customary_order(replace(result, case=with_kept(result.case, keep)).reduce("phase"), last=keep)


def _linecode_losses(rows: Result, index: int) -> list[str]:
    """What a LineCode cannot hold, each with its size by the measure of `error`."""
    losses, admittance = [], rows.Y[index]
    if (conductance := matrix_error(admittance - admittance.real, admittance)) > _ROUND_OFF:
        losses.append(
            f"a LineCode has no conductance, so G is left out, which changes Y by {conductance:.1e}"
        )
    changes = {
        symbol: float(matrix_error((matrix + matrix.T) / 2, matrix))
        for symbol, matrix in (("R", rows.R[index]), ("X", rows.L[index]), ("C", rows.C[index]))
    }
    if sizes := [f"{symbol} by {change:.1e}" for symbol, change in changes.items() if change > _ROUND_OFF]:
        losses.append(
            "a LineCode is symmetric, but this result is not: the mean of each two mutual terms is written, "
            f"which changes {', '.join(sizes)}"
        )
    return losses


def _dc_resistance(result: Result) -> RealArray:
    """In Ω/m, for the result's rows. At 0 Hz the return current spreads so far that the earth has none."""
    case = result.case
    if case is None:
        raise InputError("dc: this result has no case to give the conductors' DC resistance; leave dc out")

    def own(conductor: Conductor) -> float:
        material = conductor.material
        if isinstance(material, Datasheet):
            return max(material.resistance, _LEAST_RESISTANCE)
        return 1 / (material.conductivity * conductor.shape.area)

    shared = own(case.conductor(case.reference)) if case.reference else 0.0
    reduction = Reduction.of(case, result.reduction)
    order = [reduction.names.index(name) for name in result.conductors]
    return np.real(reduction.series(np.diag([own(row) for row in case.rows]) + shared))[np.ix_(order, order)]


def _series_scattering(impedance: RealArray) -> ComplexArray:
    """S of a series impedance matrix that is given in units of the ports' reference."""
    identity = np.eye(len(impedance))
    through = 2 * np.linalg.inv(impedance + 2 * identity)
    reflected = impedance @ through / 2
    return np.block([[reflected, through], [through, reflected]]).astype(complex)


def _convergence_marks(result: Result) -> list[str]:
    if result.converged is not False:
        return []
    errors = [errors.max() for errors in (result.error, result.shunt_error) if errors is not None]
    target = f" to rtol = {result.rtol:g}" if result.rtol else ""
    size = f", with an estimated error of up to {max(errors):.1e}" if errors else ""
    return [f"the exported values have {NOT_CONVERGED}{target}{size}"]


def _origin(result: Result) -> str:
    """Readers take some first words of a comment, such as "gamma", for keywords; so no name comes first."""
    subject = f"Case {result.case.name}" if result.case else "A line"
    return f"{subject} by {method_title(result.method, result.formulation)}, from Earthline {VERSION}."


def _comment(text: str) -> str:
    """Both formats are ASCII, and a line break in a name would end the comment."""
    return "! " + text.encode("unicode_escape").decode()


def _triangle(matrix: RealArray) -> str:
    """Of the symmetric part, which keeps the zero sequence and does not depend on the order of the rows."""
    matrix = (matrix + matrix.T) / 2
    rows = (" ".join(f"{value:.10g}" for value in row[: count + 1]) for count, row in enumerate(matrix))
    return f"[{' | '.join(rows)}]"


def _record(matrix: ComplexArray) -> Iterator[str]:
    """A two-port goes on one line, by columns; a larger network row by row."""
    for row in [matrix.T.ravel()] if len(matrix) == 2 else matrix:
        for start in range(0, len(row), _PAIRS_PER_LINE):
            yield " ".join(f"{z.real:.15e} {z.imag:.15e}" for z in row[start : start + _PAIRS_PER_LINE])
