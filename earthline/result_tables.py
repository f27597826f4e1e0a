"""A result as text for the terminal, as CSV and as HTML. Names stay plain text in each."""

from __future__ import annotations

import csv
import html
import io
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

import numpy as np

from .result import Result

# Each quantity's unit in tables for people, and how many of those make one SI unit per metre.
_UNITS = {"R": ("Ω/km", 1e3), "L": ("mH/km", 1e6), "G": ("µS/km", 1e9), "C": ("nF/km", 1e12)}
_MAXWELL = "C is the Maxwell matrix: a row's sum is the capacitance to earth, and mutual terms are negative."
# With more frequencies than this, a row for each reads better than a matrix for each.
_FEW_FREQUENCIES = 6

_Rows = list[list[str]]


def csv_text(name: str) -> str:
    """A name as a CSV cell that a spreadsheet shows as text, and does not run as a formula."""
    return f"'{name}" if name.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r")) else name


def tidy_csv(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Numbers in full and names as text, whatever a spreadsheet would make of them."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [csv_text(cell) if isinstance(cell, str) else cell for cell in row] for row in chain([columns], rows)
    )
    return text.getvalue()


def result_csv(result: Result) -> str:
    """A row for each frequency and entry, with R, L, G and C in SI units per metre."""
    values = np.stack([getattr(result, key) for key in _UNITS], axis=-1)
    errors = [None] * len(values) if result.error is None else result.error.tolist()
    rows = (
        [result.method, hertz, row, column, *entry, error]
        for hertz, matrix, error in zip(result.frequency.tolist(), values, errors, strict=True)
        for row, entries in zip(result.conductors, matrix.tolist(), strict=True)
        for column, entry in zip(result.conductors, entries, strict=True)
    )
    return tidy_csv(["method", "frequency", "row", "column", *_UNITS, "error"], rows)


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


def html_table(title: str, rows: Sequence[Sequence[str]]) -> str:
    """Rows as an HTML table, with the first as its header."""
    body = "".join(
        "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in row) + "</tr>"
        for row, tag in zip(rows, ["th"] + ["td"] * (len(rows) - 1), strict=True)
    )
    return f"<table><caption>{html.escape(title)}</caption>{body}</table>"


def aligned(rows: Sequence[Sequence[str]], left: int = 1) -> str:
    """Rows as columns of text: the first `left` flush left, and the others flush right."""
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        pads = [" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
        cells = [cell + pads[k] if k < left else pads[k] + cell for k, cell in enumerate(row)]
        lines.append("  ".join(cells).rstrip())
    return "\n".join(lines)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text if not unicodedata.combining(c))


def _heading(result: Result) -> str:
    parts = [f"{result.case.name} by {result.method}" if result.case else result.method]
    if result.reduction:
        parts.append(f"{result.reduction} values")
    if result.case and result.case.reference:
        parts.append(f"return through {result.case.reference}")
    if result.unknowns:
        parts.append(f"{result.unknowns:,} unknowns")
    return ", ".join([*parts, f"{result.seconds:.2g} s"] if result.seconds else parts)


def _notes(result: Result) -> list[str]:
    if result.reduction != "sequence":
        return [_MAXWELL] if len(result.conductors) > 1 else []
    return ["0, 1 and 2 are the zero, positive and negative sequence of the ideally transposed line."]


def _tables(result: Result) -> Iterator[tuple[str, _Rows]]:
    keys = [key for key in _UNITS if key != "G" or result.G.any()]
    labels = [f"{key} ({_UNITS[key][0]})" for key in keys]
    values = np.stack([getattr(result, key) * _UNITS[key][1] for key in keys], axis=1) + 0.0
    names = result.conductors
    errors = [] if result.error is None else [f"{error:.1e}" for error in result.error]
    if len(names) == 1 or len(result.frequency) > _FEW_FREQUENCIES:
        for i, j in zip(*np.triu_indices(len(names)), strict=True):
            if i == j or values[:, :, i, j].any():
                rows = [["f (Hz)", *labels, *(["error"] if errors else [])]]
                for k, hertz in enumerate(result.frequency):
                    rows.append([f"{hertz:.7g}", *map(_number, values[k, :, i, j]), *errors[k : k + 1]])
                yield f"{names[i]} (self)" if i == j else f"{names[i]}, {names[j]} (mutual)", rows
        return
    for k, hertz in enumerate(result.frequency):
        rows = []
        for label, matrix in zip(labels, values[k], strict=True):
            rows.append([label, *names])
            rows += [[f"  {name}", *map(_number, row)] for name, row in zip(names, matrix, strict=True)]
        yield f"{hertz:.7g} Hz" + (f", estimated error {errors[k]}" if errors else ""), rows


def _number(value: float) -> str:
    return f"{value:#.6g}".rstrip(".") if value else "0"
