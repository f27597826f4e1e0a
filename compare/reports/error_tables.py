"""A comparison's tables: for reading, and tidy rows for a spreadsheet."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from ...accuracy import NOT_CONVERGED
from ...tables.document import Table
from ...tables.plain import MISSING
from ..scoring import QUANTITIES, CaseComparison, Entry
from ..wording import SHOWN, duration, first_row, hertz, listed, scientific

TIDY_COLUMNS = (
    *("case", "method", "reference", "status", "frequency", "error"),
    *("error_R", "error_L", "error_G", "error_C", "estimate", "seconds", "unknowns", "reason"),
    *("shunt_estimate", "converged", "error_Y", "formulation", "reference_formulation"),
)
MOST_FREQUENCIES = 8


def error_table(compared: CaseComparison) -> Table:
    """Each method's largest errors over the frequencies, its own estimate and its cost."""
    flattened = any(entry.flattened for entry in compared.entries)
    # Over an equipotential ground Y is jωC, so one column serves a table that holds both.
    shunt = max(entry.shunt for entry in compared.entries)
    return Table(
        f"{compared.name}-errors",
        f"{compared.name}: largest errors against {compared.reference_title}",
        ("method", "R", "L", shunt, "worst at", "estimate", "unknowns", "time", "note"),
        [_error_row(entry, compared.formulation_note(entry)) for entry in compared.entries],
        "(flat): solved on flat ground of the top soil, with each conductor at its height." * flattened,
    )


def _error_row(entry: Entry, note: str) -> list[str]:
    result = entry.result
    if result is None:
        return [entry.label, *[MISSING] * 7, f"{entry.status}: {entry.reason}"]
    errors = [scientific(entry.errors[name].max()) for name in ("R", "L", entry.shunt)]
    errors.append(hertz(result.frequency[entry.error.argmax()]))
    is_reference = entry.status == "reference"
    return [
        entry.label,
        *([MISSING] * 4 if is_reference else errors),
        scientific(None if result.error is None else result.error.max()),
        f"{result.unknowns:,}" if result.unknowns else MISSING,
        duration(result.seconds),
        ", ".join(
            ["reference"] * is_reference + [NOT_CONVERGED] * (result.converged is False) + [note] * bool(note)
        ),
    ]


def frequency_table(compared: CaseComparison) -> Table:
    """The error of R and L at each frequency, or at an even selection from a long sweep."""
    frequencies = compared.case.frequencies
    shown = spread(len(frequencies), MOST_FREQUENCIES)
    return Table(
        f"{compared.name}-errors-by-frequency",
        f"{compared.name}: error of R and L by frequency",
        ("method", *(hertz(frequencies[k]) for k in shown)),
        [
            (entry.caption, *(scientific(entry.error[k]) for k in shown))
            for entry in compared.entries
            if entry.status == "ok"
        ],
    )


def value_table(compared: CaseComparison) -> Table:
    """R and L of the first row by each method, at a few frequencies."""
    frequencies, solved = compared.case.frequencies, compared.solved
    cells = [(name, k) for name in SHOWN for k in spread(len(frequencies), MOST_FREQUENCIES // 2)]
    units = ", ".join(f"{name} in {unit.symbol}" for name, unit in SHOWN.items())
    return Table(
        f"{compared.name}-values",
        f"{compared.name}: {first_row(solved[0][1])}, {units}",
        ("method", *(f"{name}, {hertz(frequencies[k])}" for name, k in cells)),
        [
            (
                entry.caption,
                *(f"{getattr(result, name)[k, 0, 0] * SHOWN[name].factor:#.6g}" for name, k in cells),
            )
            for entry, result in solved
        ],
    )


def agreement_table(cases: Sequence[CaseComparison]) -> Table:
    """Whether the methods that estimate their error agree within those estimates."""
    return Table(
        "agreement",
        "Agreement within the error estimates",
        ("case", "methods", "at", "difference", "sum of estimates", "agree", "in"),
        [
            (
                compared.name,
                f"{compared[pair.first].caption}, {compared[pair.second].caption}",
                hertz(frequency),
                scientific(difference),
                scientific(allowed),
                "yes" if difference <= allowed else "no",
                quantity,
            )
            for compared in cases
            for pair in compared.agreements
            for quantity, frequency, difference, allowed in pair.checks
        ],
    )


def convergence_note(cases: Sequence[CaseComparison]) -> str:
    """For a table with no row for each method: which results did not converge, if any."""
    short = [f"{e.label} on {case.name}" for case in cases for e in case.entries if e.converged is False]
    return f"{NOT_CONVERGED.capitalize()}: {listed(short)}." if short else ""


def tidy_rows(cases: Sequence[CaseComparison]) -> Iterator[tuple[Any, ...]]:
    """A row of `TIDY_COLUMNS` for each case, method and frequency; one row for a method with no result."""
    for compared in cases:
        for entry in compared.entries:
            start = (compared.name, entry.label, compared.reference.label, entry.status)
            result = entry.result
            if result is None:
                yield (*start, *[None] * 9, entry.reason, *[None] * 5)
                continue
            columns = (result.frequency, entry.error, *(entry.errors[name] for name in QUANTITIES))
            estimates = (
                [None] * len(result.frequency) if estimate is None else estimate.tolist()
                for estimate in (result.error, result.shunt_error)
            )
            lists = (*(column.tolist() for column in columns), *estimates, entry.errors["Y"].tolist())
            for *numbers, shunt, of_y in zip(*lists, strict=True):
                later = (shunt, result.converged, of_y, *entry.formulations)
                yield (*start, *numbers, result.seconds, result.unknowns, "", *later)


def spread(count: int, most: int) -> list[int]:
    """At most `most` indices below `count`, evenly spaced, with both ends."""
    return sorted({round(k * (count - 1) / (most - 1)) for k in range(most)})
