"""Checks on the numbers and names that callers pass."""

from __future__ import annotations

import numbers
from collections.abc import Iterable

import numpy as np

from ..arrays import RealArray
from ..errors import InputError
from ..parsing.keys import suggestion
from ..result import Result
from ..units import parse_quantity

Quantity = float | str
"""A number in SI units, or text such as "10 km"."""

Positions = Quantity | Iterable[Quantity]
"""One length, several, or text such as "0,2,4" or "-30:30:61" (from, to, points)."""

MOST_POINTS = 250_000
MATRIX_ADVICE = (
    "check that Z and Y are those of a line, merge conductors that touch, or take fewer frequencies"
)
"""What to change when a library gives up on a line's matrices."""


def positive(value: Quantity, kind: str, field: str) -> float:
    """The quantity in SI units, which must be above zero."""
    return parse_quantity(value, kind, field, positive=True)


def check_result(result: object) -> None:
    """Raise InputError unless this is a result. Its case is easily passed by mistake."""
    if not isinstance(result, Result):
        raise InputError(f"result: expected a Result, from earthline.solve, not a {type(result).__name__}")


def positions(value: Positions, field: str) -> RealArray:
    """The lengths in metres."""
    items: Iterable[Quantity]
    if isinstance(value, str):
        items = value.split(",")
    elif isinstance(value, numbers.Number) or not np.iterable(value):
        items = [np.asarray(value).item()]
    else:
        items = value
    metres = [length for item in items for length in _expand(item, field)]
    if not metres:
        raise InputError(f"{field}: give at least one position")
    return np.array(metres)


def unknown(field: str, noun: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among those known."""
    return InputError(f"{field}: unknown {noun} {name!r}; {suggestion(str(name), list(known))}")


def _expand(item: Quantity, field: str) -> list[float]:
    if not (isinstance(item, str) and ":" in item):
        return [parse_quantity(item.item() if isinstance(item, np.generic) else item, "length", field)]
    *ends, count = item.split(":")
    if len(ends) != 2 or not count.strip().isdecimal() or not 2 <= int(count) <= MOST_POINTS:
        raise InputError(
            f"{field}: write a range as FROM:TO:POINTS, with 2 to {MOST_POINTS:,} points, not {item!r}"
        )
    start, stop = (parse_quantity(end, "length", field) for end in ends)
    return [float(length) for length in np.linspace(start, stop, int(count))]
