"""Checks on the numbers that callers pass, which may be text with a unit."""

from __future__ import annotations

from ..errors import InputError
from ..units import parse_quantity

Quantity = float | str
"""A number in SI units, or text such as "10 km"."""


def positive(value: Quantity, kind: str, field: str) -> float:
    """The quantity in SI units, which must be above zero."""
    number = parse_quantity(value, kind, field)
    if number <= 0:
        raise InputError(f"{field}: must be above zero, not {value}")
    return number
