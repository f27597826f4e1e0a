"""Per-metre line parameters at a list of frequencies, and their forms as JSON, CSV, text and HTML."""

from __future__ import annotations

import html
import json
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .accuracy import NOT_CONVERGED, impedance_error, matrix_error, meets, with_shortfall
from .arrays import ComplexArray, RealArray
from .atomic import write_atomically
from .case import Case
from .errors import InputError, library_faults
from .method import Estimate, Solution
from .model.formulation import EQUIPOTENTIAL
from .reduction import Reduction
from .tables.plain import aligned, html_table, tidy_csv
from .version import VERSION

RESULT_FORMAT = 1
# Each quantity's unit in tables for people, and how many of those make one SI unit per metre.
_UNITS = {"R": ("Ω/km", 1e3), "L": ("mH/km", 1e6), "G": ("µS/km", 1e9), "C": ("nF/km", 1e12)}
_MAXWELL = "C is the Maxwell matrix: a row's sum is the capacitance to earth, and mutual terms are negative."
# With more frequencies than this, a row for each reads better than a matrix for each.
_FEW_FREQUENCIES = 6
# An asymmetry below this does not show in a table's six digits.
_UNSEEN = 1e-6

_Rows = list[list[str]]


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A line's parameters per metre, and how far they can be trusted.

    Attributes:
        method: The name of the method that gave them.
        conductors: The name of each row.
        frequency: In Hz, as [frequency].
        R, L, G, C: In Ω/m, H/m, S/m and F/m, as [frequency, row, column]. C is the Maxwell matrix.
        error: The estimated relative error of R and L, as [frequency]; None for a method with no estimate.
        seconds, unknowns: What the solve cost; 0 if that is not known.
        warnings: What the user should know; none by default.
        reduction: "phase" or "sequence"; None, the default, while there is a row for each conductor.
        case: What was solved; None for matrices that were given.
        estimate, shunt_estimate: The estimates of Z and Y that `reduce` propagates; None once reduced.
        shunt_error: As `error`, for Y as a complex number.
        converged: Whether `error` and `shunt_error` meet `rtol`; None with no estimate or no tolerance.
        rtol: The relative tolerance that was asked for; None if that is not known.
        formulation: The meaning of voltage that Z and Y have; None if that is not known.
    """

    method: str
    conductors: tuple[str, ...]
    frequency: RealArray
    R: RealArray
    L: RealArray
    G: RealArray
    C: RealArray
    error: RealArray | None = None
    seconds: float = 0.0
    unknowns: int = 0
    warnings: tuple[str, ...] = ()
    reduction: str | None = None
    case: Case | None = None
    estimate: Estimate | None = None
    shunt_error: RealArray | None = None
    converged: bool | None = None
    rtol: float | None = None
    shunt_estimate: Estimate | None = None
    formulation: str | None = None

    @classmethod
    def from_matrices(
        cls,
        frequency: ArrayLike,
        Z: ArrayLike,
        Y: ArrayLike,
        conductors: Sequence[str] | None = None,
        method: str = "given",
    ) -> Result:
        """A result from `Z` in Ω/m and `Y` in S/m, each as [frequency, row, column], at `frequency` in Hz.

        The rows are named by `conductors`, by default "1", "2" and so on. `method` is "given" by default.
        """
        hertz = np.atleast_1d(np.asarray(frequency, dtype=float))
        series, shunt = np.asarray(Z, dtype=complex), np.asarray(Y, dtype=complex)
        if hertz.ndim != 1 or not len(hertz) or not (np.isfinite(hertz) & (hertz > 0)).all():
            raise InputError("frequency: give a list of positive, finite numbers; for DC, take 1 mHz")
        size = len(conductors) if conductors is not None else series.shape[-1] if series.ndim else 1
        for label, matrices in (("Z", series), ("Y", shunt)):
            if matrices.shape != (len(hertz), size, size):
                raise InputError(
                    f"{label}: expected the shape {(len(hertz), size, size)}, not {matrices.shape}"
                )
            if not np.isfinite(matrices).all():
                raise InputError(f"{label}: every entry must be finite")
        names = tuple(conductors) if conductors is not None else tuple(str(k + 1) for k in range(size))
        omega = 2 * np.pi * hertz[:, None, None]
        # Adding zero turns −0.0 into 0.0.
        return cls(
            method, names, hertz, series.real, series.imag / omega, shunt.real + 0.0, shunt.imag / omega
        )

    @property
    def Z(self) -> ComplexArray:
        """The series impedance R + jωL in Ω/m, as [frequency, row, column]."""
        return np.asarray(self.R + 2j * np.pi * self.frequency[:, None, None] * self.L)

    @property
    def Y(self) -> ComplexArray:
        """The shunt admittance G + jωC in S/m, as [frequency, row, column]."""
        return np.asarray(self.G + 2j * np.pi * self.frequency[:, None, None] * self.C)

    @property
    def asymmetry(self) -> RealArray:
        """How far R, L and Y are from their transposes, by the measure of `error`, as [frequency]."""
        Z, Y = self.Z, self.Y
        return np.asarray(np.maximum(impedance_error(Z.swapaxes(1, 2), Z), matrix_error(Y.swapaxes(1, 2), Y)))

    def reduce(self, kind: str | None) -> Result:
        """Kron reduction to "phase" values, or on to "sequence" values; None changes nothing.

        The estimates are propagated, and `converged` is judged anew. To have `rtol` met after the
        reduction, pass `reduce` to `solve` instead.
        """
        if kind is None or kind == self.reduction:
            return self
        if self.reduction is not None:
            raise InputError(
                f"reduce: this result holds {self.reduction} values already; reduce the original"
            )
        if self.case is None:
            raise InputError("reduce: this result has no case to say which conductors form a phase")
        reduction = Reduction.of(self.case, kind)
        primitive = Solution(self.Z, self.Y, self.estimate, shunt_estimate=self.shunt_estimate)
        with library_faults("this result cannot be reduced", "check its Z, or use the rows as they are"):
            series, errors = reduction.series(self.Z), primitive.errors(reduction)
        matrices = Result.from_matrices(
            self.frequency, series, reduction.shunt(self.Y), reduction.names, self.method
        )
        converged = meets(self.rtol, *errors)
        if converged is None and self.converged is False:
            converged = False
        return replace(
            matrices,
            error=errors[0],
            shunt_error=errors[1],
            converged=converged,
            rtol=self.rtol,
            seconds=self.seconds,
            unknowns=self.unknowns,
            warnings=with_shortfall(self.warnings, self.method, self.rtol, *errors),
            reduction=kind,
            case=self.case,
            formulation=self.formulation,
        )

    def to_dict(self) -> dict[str, Any]:
        """The JSON object that `earthline solve` prints."""
        return result_to_dict(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the result as JSON, which `earthline.load_result` reads back whole."""
        write_atomically(path, result_json(self))

    def __str__(self) -> str:
        return result_text(self).rstrip()

    def __repr__(self) -> str:
        rows, hertz = len(self.conductors), self.frequency
        band = f"{hertz[0]:g} Hz"
        if len(hertz) > 1:
            band = f"{len(hertz)} frequencies from {hertz.min():g} to {hertz.max():g} Hz"
        kind = f"{self.reduction} " if self.reduction else ""
        mark = f", {NOT_CONVERGED}" if self.converged is False else ""
        method = method_title(self.method, self.formulation)
        return f"<Result by {method}: {rows}×{rows} {kind}R, L, G and C at {band}{mark}>"

    def _repr_html_(self) -> str:
        return result_html(self)


def method_title(method: str, formulation: str | None) -> str:
    """A method's name, with its formulation unless that is the default or goes without saying."""
    if formulation in (None, EQUIPOTENTIAL, method.removesuffix("-image")):
        return method
    return f"{method} ({formulation} formulation)"


def result_to_dict(result: Result) -> dict[str, Any]:
    """The result as plain lists and numbers, in SI units per metre."""
    case = result.case
    return {
        "format": RESULT_FORMAT,
        "method": result.method,
        "conductors": list(result.conductors),
        "frequency": result.frequency.tolist(),
        **{key: getattr(result, key).tolist() for key in "RLGC"},
        "error": None if result.error is None else result.error.tolist(),
        "seconds": float(result.seconds),
        "unknowns": int(result.unknowns),
        "warnings": list(result.warnings),
        "reduction": result.reduction,
        "version": VERSION,
        "name": case.name if case else None,
        "case": case.to_dict(expanded=True) if case and case.source else None,
        "estimate": result.estimate and _estimate_to_dict(result.estimate),
        "shunt_error": None if result.shunt_error is None else result.shunt_error.tolist(),
        "converged": result.converged,
        "rtol": result.rtol,
        "shunt_estimate": result.shunt_estimate and _estimate_to_dict(result.shunt_estimate),
        "formulation": result.formulation,
    }


def _estimate_to_dict(estimate: Estimate) -> dict[str, Any]:
    return {
        "real": estimate.spread.real.tolist(),
        "imag": estimate.spread.imag.tolist(),
        "floor": np.broadcast_to(estimate.floor, len(estimate.spread)).tolist(),
    }


def result_json(result: Result) -> str:
    """One JSON object, with a line for each key."""
    lines = (f' "{key}": {json.dumps(value)}' for key, value in result_to_dict(result).items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def result_csv(result: Result) -> str:
    """A row for each frequency and entry, with R, L, G and C in SI units per metre."""
    values = np.stack([getattr(result, key) for key in _UNITS], axis=-1)
    errors = [[None] * len(values) if e is None else e.tolist() for e in (result.error, result.shunt_error)]
    plain = method_title(result.method, result.formulation) == result.method
    named = {} if plain else {"formulation": result.formulation}
    rows = (
        [result.method, hertz, row, column, *entry, *estimates, result.converged, *named.values()]
        for hertz, matrix, *estimates in zip(result.frequency.tolist(), values, *errors, strict=True)
        for row, entries in zip(result.conductors, matrix.tolist(), strict=True)
        for column, entry in zip(result.conductors, entries, strict=True)
    )
    return tidy_csv(
        ["method", "frequency", "row", "column", *_UNITS, "error", "shunt_error", "converged", *named],
        rows,
    )


def result_text(result: Result) -> str:
    """Tables per kilometre for the terminal."""
    tables = [f"{title}\n{aligned(rows)}" for title, rows in _tables(result)]
    heading = "".join(filter(str.isprintable, _heading(result)))
    return "\n\n".join([heading, *tables, *_notes(result)]) + "\n"


def result_html(result: Result) -> str:
    """The same tables for a notebook."""
    parts = [f"<p><strong>{html.escape(_heading(result))}</strong></p>"]
    parts += [html_table(title, rows) for title, rows in _tables(result)]
    notes = [*_notes(result), *(f"Warning: {warning}" for warning in result.warnings)]
    return "\n".join([*parts, *(f"<p>{html.escape(note)}</p>" for note in notes)])


def _heading(result: Result) -> str:
    method = method_title(result.method, result.formulation)
    parts = [f"{result.case.name} by {method}" if result.case else method]
    if result.reduction:
        parts.append(f"{result.reduction} values")
    if result.case and result.case.reference:
        parts.append(f"return through {result.case.reference}")
    if result.unknowns:
        parts.append(f"{result.unknowns:,} unknowns")
    if result.seconds:
        parts.append(f"{result.seconds:.2g} s")
    if result.converged is False:
        parts.append(NOT_CONVERGED + (f" to rtol = {result.rtol:g}" if result.rtol else ""))
    return ", ".join(parts)


def _notes(result: Result) -> list[str]:
    notes = [_MAXWELL] if len(result.conductors) > 1 else []
    if result.reduction == "sequence":
        notes = ["0, 1 and 2 are the zero, positive and negative sequence of the ideally transposed line."]
        if not np.allclose(result.Z[:, 1::3, 1::3], result.Z[:, 2::3, 2::3], rtol=_UNSEEN, atol=0):
            notes.append("1 and 2 differ: the positive sequence takes the phases in alphabetical order.")
    if result.asymmetry.max() > _UNSEEN:
        notes.append("Z and Y are not symmetric: in dV/dx = −Z·I and dI/dx = −Y·V, the row is named first.")
    return notes


def _tables(result: Result) -> Iterator[tuple[str, _Rows]]:
    keys = [key for key in _UNITS if key != "G" or result.G.any()]
    labels = [f"{key} ({_UNITS[key][0]})" for key in keys]
    values = np.stack([getattr(result, key) * _UNITS[key][1] for key in keys], axis=1) + 0.0
    names = result.conductors
    estimates = {"error": result.error, "error of Y": result.shunt_error}
    errors = {label: [f"{e:.1e}" for e in found] for label, found in estimates.items() if found is not None}
    marks = [
        NOT_CONVERGED
        if meets(result.rtol, *(e[k] for e in estimates.values() if e is not None)) is False
        else ""
        for k in range(len(result.frequency) if result.converged is False else 0)
    ]
    if len(names) == 1 or len(result.frequency) > _FEW_FREQUENCIES:
        both = result.asymmetry.max() > _UNSEEN
        for i, j in np.ndindex(len(names), len(names)):
            if i == j or ((i < j or both) and values[:, :, i, j].any()):
                rows = [["f (Hz)", *labels, *errors, *([""] if marks else [])]]
                for k, hertz in enumerate(result.frequency):
                    trust = [*(column[k] for column in errors.values()), *marks[k : k + 1]]
                    rows.append([f"{hertz:.7g}", *map(_number, values[k, :, i, j]), *trust])
                yield f"{names[i]} (self)" if i == j else f"{names[i]}, {names[j]} (mutual)", rows
        return
    for k, hertz in enumerate(result.frequency):
        rows = []
        for label, matrix in zip(labels, values[k], strict=True):
            rows.append([label, *names])
            rows += [[f"  {name}", *map(_number, row)] for name, row in zip(names, matrix, strict=True)]
        trust = [*(f"estimated {label} {column[k]}" for label, column in errors.items()), *marks[k : k + 1]]
        yield ", ".join([f"{hertz:.7g} Hz", *filter(None, trust)]), rows


def _number(value: float) -> str:
    return f"{value:#.6g}".rstrip(".") if value else "0"
