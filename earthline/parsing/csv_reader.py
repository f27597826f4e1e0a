"""Columns of numbers from a CSV file, however a spreadsheet or a person saved it."""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from ..units import is_common_unit, read_digits, scaled, split_quantity, to_si, unit_factor
from . import limits
from .text import read_text

# A comma comes last, since it may be the decimal mark of a file that uses any of the others.
_DELIMITERS = ("\t", ";", "|", " ", ",")
_SAMPLE = 20_000
_PREAMBLE_ROWS = 1000
_BRACKETS = re.compile(r"(?P<name>[^(\[]*)[(\[]\s*(?:in )?(?P<unit>[^(\[]*?)\s*[)\]]")
# A spreadsheet's error, such as #DIV/0!, is a bad value and no comment.
_COMMENT = re.compile(r"//|%|#(?!N/A|[A-Z/0]+[!?]|#+$)")
_ACCOUNTING = re.compile(r"\(([0-9.,]+)\)|([0-9.,]+)-")
_ABOVE_DATUM = re.compile(r"(?i) ?(a\.?m?\.?s\.?l\.?|aod|msl|above .*)$")


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def numbers(self) -> int:
        return sum(map(_is_number, self.cells))


class Column(NamedTuple):
    """A column. `words` are those of its heading, in lower case and less the unit."""

    position: int
    words: tuple[str, ...]
    unit: str


@dataclass(frozen=True)
class Sheet:
    """The rows of a table of numbers, less its title, header, comments and empty rows."""

    path: Path
    columns: tuple[Column, ...]
    rows: tuple[Row, ...]
    text_columns: tuple[Column, ...]

    def values(self, column: Column, kind: str) -> list[float]:
        """A column in SI units. A unit in a cell goes before that of the header."""
        try:
            factor = unit_factor(column.unit, kind) if column.unit else 1.0
        except ValueError as fault:
            raise InputError(f"{self.path}, header of column {column.position + 1}: {fault}") from None
        values = []
        for row in self.rows:
            try:
                values.append(self._value(row.cell(column.position), kind, factor))
            except ValueError as fault:
                raise InputError(
                    f"{self.path}, line {row.line}, column {column.position + 1}: {fault}"
                ) from None
        return values

    def _value(self, cell: str, kind: str, factor: float) -> float:
        if not (parts := split_quantity(cell)):
            raise ValueError(f"expected a number, not {cell[:40]!r}" if cell else "the value is missing")
        digits, exponent, unit = parts
        factor = unit_factor(unit, kind) if unit else factor
        return to_si(scaled(read_digits(digits, self._decimal_mark), exponent, factor), kind)

    @cached_property
    def _decimal_mark(self) -> str | None:
        """The mark that the file's unambiguous numbers use, if they agree."""
        marks = set()
        for row in self.rows:
            for column in self.columns:
                digits = (split_quantity(row.cell(column.position)) or ("",))[0]
                if re.fullmatch(r"[-+]?[1-9][0-9]{0,2}([.,][0-9]{3})", digits):
                    continue
                if last := re.search(r"[.,](?=[0-9]*$)", digits):
                    repeated = digits.count(last[0]) > 1
                    marks.add({".": ",", ",": "."}[last[0]] if repeated else last[0])
        return marks.pop() if len(marks) == 1 else None


def read_sheet(path: Path, limit: int) -> Sheet:
    """A table of at least two columns and at most `limit` rows."""
    text = read_text(path)
    try:
        delimiter = max(_DELIMITERS, key=lambda mark: sum(r.numbers > 1 for r in _rows(text[:_SAMPLE], mark)))
        rows = []
        for row in _rows(text, delimiter):
            rows.append(row)
            if len(rows) > limit + _PREAMBLE_ROWS:
                raise InputError(f"{path} has too many rows; the limit is {limit:,}")
    except csv.Error as fault:
        raise InputError(f"{path} is not a CSV file: {fault}") from None
    if (start := _data_start(rows[:_PREAMBLE_ROWS], delimiter)) is None:
        raise InputError(f"{path} has no row with two numbers, parted by commas, semicolons, tabs or spaces")
    while not rows[-1].numbers:
        rows.pop()
    headings = _headings(rows[:start], delimiter)
    above = [row.cells for row in rows[:start]]
    data = tuple(row for row in rows[start:] if row.cells not in above[-2:])
    limits.check_count(str(path), len(data), limit, "rows")
    positions = sorted({k for row in data for k, cell in enumerate(row.cells) if _is_number(cell)})
    if len(headings) <= positions[0] + 1:
        headings = []
    elif delimiter == " " and len(headings) != len(data[0].cells):
        raise InputError(f"{path}: the header does not match the columns; part them with commas or tabs")
    columns = tuple(_column(k, headings[k] if k < len(headings) else "") for k in positions)
    others = tuple(_column(k, heading) for k, heading in enumerate(headings) if k not in positions)
    return Sheet(path, columns, data, others)


def _data_start(rows: list[Row], delimiter: str) -> int | None:
    """The index of the first row of data, if there is one."""
    # A title may hold numbers too, as in "Line 4, 110 kV, 2024", but it comes before the header.
    lead = list(itertools.takewhile(lambda row: row.numbers < 2 or not _is_number(row.cell(0)), rows[:10]))
    header = max((k for k, row in enumerate(lead) if len(row.cells) > 1 and not row.numbers), default=0)
    header = header if len(lead) < len(rows[:10]) else 0
    start = next((k for k in range(header, len(rows)) if rows[k].numbers > 1), None)
    # A first row with one value missing or mistyped is data too, and must not pass for a title.
    while start and rows[start - 1].numbers and (delimiter != " " or len(rows[start - 1].cells) <= 2):
        start -= 1
    return start


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    """The rows that hold anything. A comment is kept only as a possible header."""
    lines: Iterator[tuple[int, list[str]]]
    if delimiter == " ":
        lines = enumerate(
            (re.findall(r"\S+(?: +[(\[][^()\[\]]{0,30}[)\]])?", line) for line in io.StringIO(text)), 1
        )
    else:
        reader = csv.reader(io.StringIO(text.replace("\0", " ")), delimiter=delimiter, skipinitialspace=True)
        lines = ((reader.line_num, cells) for cells in reader)
    started = False
    for line, given in lines:
        if any(given[limits.COLUMNS :]) and delimiter != " ":
            raise csv.Error(f"line {line} has too many columns; the limit is {limits.COLUMNS}")
        cells = [_bare(cell) for cell in given[: limits.COLUMNS]]
        while cells and not cells[-1]:
            cells.pop()
        if cells and _COMMENT.match(cells[0]):
            cells[0] = cells[0].lstrip("#/% ")
            cells = cells[1:] if delimiter == " " and not cells[0] else cells
            if started or any(map(_is_number, cells)):
                continue
        if cells:
            row = Row(line, cells)
            started = started or row.numbers > 1
            yield row


def _bare(cell: str) -> str:
    """A cell less its spaces, and a spreadsheet's marks for a number kept as text or a negative one."""
    cell = cell.strip(" \t\n\u00a0\u200b\ufeff")
    if negative := _ACCOUNTING.fullmatch(cell):
        return f"-{negative[1] or negative[2]}"
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell.removeprefix("'")


def _is_number(cell: str) -> bool:
    parts = split_quantity(cell)
    return parts is not None and not cell.endswith(",") and (not parts[2] or is_common_unit(parts[2]))


def _headings(rows: list[Row], delimiter: str) -> list[str]:
    """The last row with several cells above the data, with any row of units joined to it."""
    headers = [
        row for row in rows if sum(map(bool, row.cells)) > 1 and any(map(str.isalpha, "".join(row.cells)))
    ]
    if not headers:
        return []
    *earlier, last = headers
    units = [cell.strip("()[]- ") for cell in last.cells]
    if not all(is_common_unit(unit) for unit in units if unit):
        is_title = delimiter == " " and len(last.cells) > 3 and not any(map(_BRACKETS.match, last.cells))
        return [] if is_title and not any(_column(0, f"x {cell}").unit for cell in last.cells) else last.cells
    names = earlier[-1] if earlier else Row(0, [])
    units += [""] * (len(names.cells) - len(units))
    return [f"{names.cell(k)} [{unit}]" if unit else names.cell(k) for k, unit in enumerate(units)]


def _column(position: int, heading: str) -> Column:
    """Part a heading such as "x (km)", "x [km]", "x/km", "x in km" or "x_km" into words and a unit."""
    heading = re.sub(r"(?i)\b(re|im|abs|arg)\s*\(([^()]*)\)", r"\1 \2", heading[:200])
    name, unit = heading, ""
    if match := _BRACKETS.match(heading):
        name, unit = match["name"], _ABOVE_DATUM.sub("", match["unit"]).strip("-1 ")
    else:
        for cut in re.finditer(r"(?: in |[_/ ,])+", heading):
            tail = _ABOVE_DATUM.sub("", heading[cut.end() :]).replace("_", " ")
            if cut.start() and is_common_unit(tail):
                name, unit = heading[: cut.start()], tail
                break
    return Column(position, tuple(re.findall(r"[^\W_]+|\|", name.lower())), unit)
