"""Columns of numbers from a CSV file, however a spreadsheet or a person saved it."""

from __future__ import annotations

import contextlib
import csv
import io
import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...arrays import RealArray
from ...errors import InputError
from ...units import is_common_unit, read_digits, scaled, split_quantity, to_si, unit_factor
from .. import limits
from ..text import Warn, read_text
from . import no_data
from .headings import BRACKETS, Column, parse_heading

# A comma comes last, since it may be the decimal mark of a file that uses any of the others.
_DELIMITERS = ("\t", ";", "|", " ", ",")
_SAMPLE = 20_000
_PREAMBLE_ROWS = 1000
# A spreadsheet's error, such as #DIV/0!, is a bad value and no comment.
_COMMENT = re.compile(r"//|%|#(?!N/A|[A-Z/0]+[!?]|#+$)")
_ACCOUNTING = re.compile(r"\(([0-9.,]+)\)|([0-9.,]+)-")
_PLAIN = re.compile(r"-?[0-9]{1,30}(?:[.,][0-9]{1,30})?")
STATION = re.compile(
    r"(?i)(?:sta\.?|stn\.?|ch\.?|km|[dzy]?k|pk|пк)? ?(?P<sign>-?)(?P<whole>[0-9]{1,7}) ?\+ ?"
    r"(?P<plus>[0-9]{2,3})(?P<fraction>[.,][0-9]+)?(?P<unit> ?[a-zм']{1,6})?"
)
"""A station: 1+50 is 150, and 1+050 is 1050."""
# An offset to the left or the right of an alignment, and a length with the mark for feet.
_SIDE = re.compile(r"(?i)([0-9][0-9.,]*(?: ?(?:'|ft|m))?) ?(?:(lt?|left)|rt?|right)\.?")
_FOOT_MARK = re.compile(r"(?<=[0-9]) ?['′’]$")


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def numbers(self) -> int:
        return sum(map(_is_number, self.cells))


@dataclass(frozen=True)
class CsvTable:
    """The rows of a table of numbers, less its header and empty rows. `preamble` is the text above them."""

    path: Path
    columns: tuple[Column, ...]
    rows: tuple[Row, ...]
    text_columns: tuple[Column, ...]
    decimal_mark: str | None
    preamble: str
    _written: dict[int, RealArray] = field(default_factory=dict, init=False, repr=False, compare=False)
    _samples: dict[int, RealArray] = field(default_factory=dict, init=False, repr=False, compare=False)

    @property
    def has_header(self) -> bool:
        return any(column.heading for column in self.columns)

    def only(self, wanted: np.ndarray) -> CsvTable:
        """The table of those rows for which `wanted` is true."""
        return replace(self, rows=tuple(itertools.compress(self.rows, wanted)))

    def written(self, column: Column) -> RealArray:
        """A column's numbers as the file writes them, whatever their unit; NaN where a cell has none."""
        if column.position not in self._written:
            values = self._written[column.position] = np.full(len(self.rows), np.nan)
            for index, row in enumerate(self.rows):
                if parts := _parts(row.cell(column.position)):
                    with contextlib.suppress(ValueError):
                        values[index] = scaled(read_digits(parts[0], self.decimal_mark), parts[1], 1.0)
        return self._written[column.position]

    def sample(self, column: Column) -> RealArray:
        """The numbers of `written` that are no mark for missing data, by which to judge what a column is."""
        if column.position not in self._samples:
            values = self.written(column)
            self._samples[column.position] = values[~no_data.marked(values)]
        return self._samples[column.position]

    def cell_unit(self, column: Column) -> str:
        """The first unit that a column's cells state, if any does."""
        cells = (_parts(row.cell(column.position)) for row in self.rows[:100])
        return next((parts[2] for parts in cells if parts and is_common_unit(parts[2])), "")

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
        if not (parts := _parts(cell)):
            fault = f"expected a number, not {cell[:40]!r}" if cell else "the value is missing"
            raise ValueError(f"{fault}; put it right, or delete the row")
        digits, exponent, unit = parts
        if unit.startswith("+"):
            raise ValueError(f"{cell!r} is ambiguous; a station has two or three digits after the plus")
        factor = unit_factor(unit, kind) if unit else factor
        return to_si(scaled(read_digits(digits, self.decimal_mark), exponent, factor), kind)


def read_table(path: Path, limit: int, warn: Warn) -> CsvTable:
    """A table of at least two columns and at most `limit` rows."""
    text = read_text(path, warn=warn)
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
    headings = _headings(rows[:start], delimiter, len(rows[start].cells))
    above = [row.cells for row in rows[:start]]
    data = tuple(row for row in rows[start:] if row.cells not in above[-2:])
    limits.check_count(str(path), len(data), limit, "rows")
    positions = sorted({k for row in data for k, cell in enumerate(row.cells) if _is_number(cell)})
    if len(headings) <= positions[0] + 1:
        headings = []
    elif delimiter == " " and len(headings) != len(data[0].cells):
        raise InputError(f"{path}: the header does not match the columns; part them with commas or tabs")
    columns = tuple(parse_heading(k, headings[k] if k < len(headings) else "") for k in positions)
    others = tuple(parse_heading(k, heading) for k, heading in enumerate(headings) if k not in positions)
    titles = text.split("\n", rows[start].line)[: rows[start].line - 1]
    if headings and start:
        del titles[rows[start - 1].line - 1]
    return CsvTable(path, columns, data, others, _decimal_mark(data, positions), "\n".join(titles))


def plain_number(cell: str) -> str:
    """A cell with a surveyor's notation spelled out: 1+50 is 150, 12 L is -12, and 30' is 30 ft."""
    if station := STATION.fullmatch(cell):
        whole = int(station["whole"] + station["plus"])
        # A fourth decimal keeps 1+50,250 from looking like a group of thousands.
        fraction = f"{station['fraction']}000" if station["fraction"] else ""
        cell = f"{station['sign']}{whole}{fraction}{station['unit'] or ''}"
    elif side := _SIDE.fullmatch(cell):
        cell = f"-{side[1]}" if side[2] else side[1]
    return _FOOT_MARK.sub(" ft", cell)


@lru_cache(maxsize=4096)
def _parts(cell: str) -> tuple[str, str, str] | None:
    """A cell's signed digits, exponent and unit; None if it holds no number."""
    if plain := _PLAIN.fullmatch(cell):
        return plain[0], "0", ""
    return split_quantity(plain_number(cell[:200]))


def _decimal_mark(rows: tuple[Row, ...], positions: list[int]) -> str | None:
    """The mark that the file's unambiguous numbers use, if they agree."""
    marks = set()
    for row in rows:
        for position in positions:
            digits = (_parts(row.cell(position)) or ("",))[0]
            if re.fullmatch(r"[-+]?[1-9][0-9]{0,2}([.,][0-9]{3})", digits):
                continue
            if last := re.search(r"[.,](?=[0-9]*$)", digits):
                repeated = digits.count(last[0]) > 1
                marks.add({".": ",", ",": "."}[last[0]] if repeated else last[0])
    return marks.pop() if len(marks) == 1 else None


def _data_start(rows: list[Row], delimiter: str) -> int | None:
    """The index of the first row of data, if there is one."""
    # A title may hold numbers too, as in "Line 4, 110 kV, 2024", but it comes before the header.
    lead = list(itertools.takewhile(lambda row: row.numbers < 2 or not _is_number(row.cell(0)), rows))
    headers = [k for k, row in enumerate(lead) if len(row.cells) > 1 and not row.numbers]
    # An instrument's settings may fill many lines, but its header then stands right above the numbers.
    ends = len(lead) < len(rows) and (len(lead) < 10 or len(lead) - 1 in headers)
    header = max(headers, default=0) if ends else 0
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
    parts = _parts(cell)
    return parts is not None and not cell.endswith(",") and (not parts[2] or is_common_unit(parts[2]))


def _headings(rows: list[Row], delimiter: str, width: int) -> list[str]:
    """The last row with several cells above the data, with any row of units joined to it."""
    headers = [
        row for row in rows if sum(map(bool, row.cells)) > 1 and any(map(str.isalpha, "".join(row.cells)))
    ]
    if not headers:
        return []
    *earlier, last = headers
    units = [cell.strip("()[]- ") for cell in last.cells]
    known = [is_common_unit(unit) for unit in units if unit]
    # A row of units may hold a few that mean nothing here, such as °C.
    if not all(known) and not (earlier and sum(known) > max(1, len(known) / 2)):
        words = last.cells
        is_title = delimiter == " " and width != len(words) > 3 and not any(map(BRACKETS.match, words))
        return [] if is_title and not any(parse_heading(0, f"x {word}").unit for word in words) else words
    names = earlier[-1] if earlier else Row(0, [])
    units += [""] * (len(names.cells) - len(units))
    return [f"{names.cell(k)} [{unit}]" if unit else names.cell(k) for k, unit in enumerate(units)]
