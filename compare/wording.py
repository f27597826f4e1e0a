"""Numbers and lists as they read in tables and sentences."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

from ..result import Result
from ..tables.plain import MISSING


class Unit(NamedTuple):
    """A unit, and what a value in SI units is multiplied by to be in it."""

    symbol: str
    factor: float


SHOWN = {"R": Unit("mΩ/m", 1e3), "L": Unit("µH/m", 1e6)}


def scientific(error: float | None) -> str:
    """An error in a column of errors: 3.1e-05."""
    return MISSING if error is None or math.isnan(error) else f"{error:.1e}" if error else "0"


def share(error: float) -> str:
    """An error in a sentence: 3.1 % where that is easy to read, and otherwise 3.1e-05."""
    if error >= 0.995:
        return f"{100 * error:,.0f} %"
    return f"{100 * error:.2g} %" if error >= 1e-3 else scientific(error)


def hertz(frequency: float) -> str:
    """50 Hz, 1 kHz, 2.5 MHz."""
    prefix, size = ("M", 1e6) if frequency >= 1e6 else ("k", 1e3) if frequency >= 1e3 else ("", 1.0)
    return f"{frequency / size:.4g} {prefix}Hz"


def duration(seconds: float) -> str:
    """0.42 ms, 1.3 s, 12 min."""
    if seconds >= 120:
        return f"{seconds / 60:.0f} min"
    value, unit = (seconds, "s") if seconds >= 0.1 else (1e3 * seconds, "ms")
    return f"{value:.0f} {unit}" if value >= 10 else f"{value:.2g} {unit}"


def first_row(result: Result) -> str:
    """The row whose self values a chart or a table shows."""
    name = result.conductors[0]
    if result.reduction == "sequence":
        return "the zero sequence" + (f" of circuit {name.partition(':')[0]}" if ":" in name else "")
    return f"{result.reduction or 'conductor'} {name}"


def listed(names: Iterable[str]) -> str:
    """a, b and c."""
    *first, last = names
    return f"{', '.join(first)} and {last}" if first else last


def counted(count: int, noun: str) -> str:
    """1 case, 8 cases."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
