"""The key `columns`: a file's columns by heading or by number, each perhaps with a unit or a minus sign."""

from __future__ import annotations

from typing import NamedTuple

from ...errors import InputError
from .csv_reader import CsvTable
from .headings import BRACKETS, Column, parse_heading


class Choice(NamedTuple):
    """A column, and the sign that its values take."""

    column: Column
    sign: int = 1


def choose(table: CsvTable, references: list[int | str]) -> list[Choice]:
    """The columns that the user has named: 3, "Elev", "Elev (ft)" to add a unit, or "-Depth" to negate."""
    choices = [_choice(table, str(reference).strip()) for reference in references]
    if len({choice.column.position for choice in choices}) < len(choices):
        raise InputError(f"{table.path}: columns names one column twice; {listing(table)}")
    if any(not str(reference).strip("- ")[:1].isdecimal() for reference in references):
        check_header_spans(table)
    return choices


def listing(table: CsvTable) -> str:
    """The columns of numbers, for a message."""
    named = [f"{c.position + 1} {c.heading!r}" if c.heading else str(c.position + 1) for c in table.columns]
    return f"its columns of numbers are {', '.join(named[:20])}{', …' if len(named) > 20 else ''}"


def check_header_spans(table: CsvTable) -> None:
    """Refuse numbers beyond the last heading, as decimal commas make in a file parted by commas."""
    if len(table.columns) > 2 and table.has_header and not table.columns[-1].heading:
        raise InputError(
            f"{table.path} has {len(table.columns)} columns of numbers, "
            "which is more than its header names, and "
            "so ambiguous; name them all, and part columns by semicolons if commas mark decimals"
        )


def _choice(table: CsvTable, reference: str) -> Choice:
    for text, sign in ((reference, 1), (reference.lstrip("-− "), -1)):
        if column := _find(table, text):
            return Choice(column, sign)
    raise InputError(f"{table.path} has no column {reference!r}; {listing(table)}; put those in columns")


def _find(table: CsvTable, text: str) -> Column | None:
    every = sorted((*table.columns, *table.text_columns))
    wanted = parse_heading(0, text)
    number = (match["name"] if (match := BRACKETS.match(text)) else text).strip()
    if number.isdecimal() and len(number) < 6:
        found = [column for column in every if column.position + 1 == int(number)]
    else:
        found = [column for column in every if column.heading.casefold() == wanted.heading.casefold()]
        found = found or [column for column in every if column.words and column.words == wanted.words]
    if len(found) > 1:
        numbers = " and ".join(str(column.position + 1) for column in found)
        raise InputError(
            f"{table.path}: {text!r} is ambiguous, as it heads columns {numbers}; give its number"
        )
    if not found:
        return None
    # What the user states goes before the header, whose brackets may hold anything.
    return found[0]._replace(unit=wanted.unit or found[0].unit)
