"""The OpenDSS objects that describe an overhead line, with OpenDSS's own defaults and unit rules."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import ClassVar

from ...parsing import limits
from .syntax import Parameter, expand, number, words

_UNITS = ("mi", "kft", "km", "m", "ft", "in", "cm", "mm", "none")
_UNIT_WORDS = dict.fromkeys(("meter", "meters", "metre", "metres"), "m")
_UNIT_WORDS |= {"mile": "mi", "miles": "mi", "inch": "in", "inches": "in"}
_RATINGS = ("normamps", "emergamps", "seasons", "ratings", "linetype", "reduce")
DEFAULT_FEET = "feet"
"""The unit of positions that are in feet only because the script gives none."""
GMR_RATIO = 0.7788
AC_RATIO = 1.02

Finder = Callable[[str, str], "Element"]
"""Gives the object of a class and name, or raises ValueError."""


@dataclass
class Element:
    """An object of a script. A fault is kept with it, so that it blocks only what depends on it."""

    kind: ClassVar[str]
    properties: ClassVar[tuple[str, ...]]
    """In OpenDSS's order, which decides abbreviations and positional values."""
    unused: ClassVar[tuple[str, ...]] = _RATINGS

    name: str
    fault: str = ""

    def __str__(self) -> str:
        return f"{self.kind}.{self.name}"

    def edit(self, parameters: Iterable[Parameter], place: str, find: Finder) -> None:
        """Apply one line's parameters. A value with no name goes to the property after the last one."""
        index = -1
        for name, value, doubt in parameters:
            key = expand(name, self.properties) if name else "".join(self.properties[index + 1 : index + 2])
            try:
                if not key:
                    raise ValueError("there is no such property" if name else "no property is left for it")
                index = self.properties.index(key)
                if key in self.unused:
                    continue
                if doubt:
                    raise ValueError(doubt)
                if key == "like":
                    self.copy(find(self.kind, value))
                else:
                    self.assign(key, value, find)
            except ValueError as fault:
                given = f"{name or key}={value}" if name or key else value
                self.fault = self.fault or f"{place}: {self}: cannot read {given[:80]!r}: {fault}"

    def copy(self, other: Element) -> None:
        values = {key: copy.copy(value) for key, value in vars(other).items()}
        vars(self).update(values, name=self.name, fault=self.fault or other.fault)

    def assign(self, key: str, value: str, find: Finder) -> None:
        raise NotImplementedError


@dataclass
class WireData(Element):
    """`derived` holds the values that were filled in from their partners, and not given."""

    kind = "WireData"
    properties = (
        *("rdc", "rac", "runits", "gmrac", "gmrunits", "radius", "radunits", "normamps", "emergamps"),
        *("diam", "seasons", "ratings", "capradius", "like"),
    )

    values: dict[str, float] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    derived: set[str] = field(default_factory=set)

    def assign(self, key: str, value: str, find: Finder) -> None:
        if key.endswith("units"):
            self.units[key] = _unit(value)
            partner = {"gmrunits": "radunits", "radunits": "gmrunits"}.get(key)
            if partner and self.units.get(partner, "none") == "none":
                self.units[partner] = self.units[key]
            return
        key, amount = ("radius", number(value) / 2) if key == "diam" else (key, number(value))
        self.values[key] = amount
        self.derived.discard(key)
        # Defaults come from the raw numbers, whatever their units, and only where nothing is set yet.
        for partner, ratio in _PARTNERS.get(key, {}).items():
            if partner not in self.values:
                self.values[partner] = amount * ratio
                self.derived.add(partner)


_PARTNERS = {
    "rdc": {"rac": AC_RATIO},
    "rac": {"rdc": 1 / AC_RATIO},
    "radius": {"gmrac": GMR_RATIO, "capradius": 1.0},
    "gmrac": {"radius": 1 / GMR_RATIO},
}


@dataclass
class LineSpacing(Element):
    kind = "LineSpacing"
    properties = ("nconds", "nphases", "x", "h", "units", "like")

    nconds: int = 3
    nphases: int = 3
    x: list[float] = field(default_factory=list)
    h: list[float] = field(default_factory=list)
    unit: str = DEFAULT_FEET

    def assign(self, key: str, value: str, find: Finder) -> None:
        if key == "units":
            self.unit = _unit(value)
        elif key == "nconds":
            self.nconds, self.unit = _count(value), DEFAULT_FEET
        elif key == "nphases":
            self.nphases = _count(value)
        else:
            setattr(self, key, [number(word) for word in words(value)])


@dataclass
class Position:
    """One conductor of a geometry. None is a value that the script has not given."""

    wire: str | None = None
    x: float | None = None
    h: float | None = None
    unit: str | None = None


@dataclass
class LineGeometry(Element):
    """`cable` names the cable data that it uses, if any, and `note` is for whoever imports it."""

    kind = "LineGeometry"
    properties: ClassVar[tuple[str, ...]] = (
        *("nconds", "nphases", "cond", "wire", "x", "h", "units", "normamps", "emergamps", "reduce"),
        *("spacing", "wires", "cncable", "tscable", "cncables", "tscables", "seasons", "ratings"),
        *("linetype", "like"),
    )

    positions: list[Position] = field(default_factory=list)
    nphases: int | None = None
    active: int = 0
    last_unit: str = DEFAULT_FEET
    cable: str = ""
    note: str = ""

    def assign(self, key: str, value: str, find: Finder) -> None:
        if key == "nconds":
            self.positions = [Position() for _ in range(_count(value))]
            self.active, self.last_unit, self.cable = 0, DEFAULT_FEET, ""
        elif key == "nphases":
            self.nphases = _count(value)
        elif key.startswith(("cncable", "tscable")):
            sort = "concentric-neutral cable (CNData" if key.startswith("cn") else "tape-shield cable (TSData"
            self.cable = self.cable or f"{sort}.{''.join(words(value)[:1])})"
        elif not self.positions:
            raise ValueError("nconds must come first" if self.kind != "Line" else "spacing must come first")
        elif key == "cond":
            if _count(value) > len(self.positions):
                raise ValueError(f"nconds is {len(self.positions)}")
            self.active = _count(value) - 1
            self.positions[self.active].unit = self.positions[self.active].unit or self.last_unit
        elif key == "units":
            self.positions[self.active].unit = self.last_unit = _unit(value)
        elif key == "wire":
            self.positions[self.active].wire = value
        elif key == "wires":
            self._set_wires(words(value))
        elif key == "spacing":
            self._set_spacing(find(LineSpacing.kind, value))
        else:
            setattr(self.positions[self.active], key, number(value))

    def copy(self, other: Element) -> None:
        super().copy(other)
        self.positions = [Position(**vars(position)) for position in self.positions]
        self.active, self.last_unit = 0, DEFAULT_FEET

    def _set_wires(self, names: list[str]) -> None:
        if len(names) != len(self.positions) and not self.cable:
            raise ValueError(f"it names {len(names)} wires for {len(self.positions)} conductors")
        for position, name in zip(self.positions, names, strict=False):
            position.wire = name
        self.active = len(self.positions) - 1

    def _set_spacing(self, spacing: Element) -> None:
        assert isinstance(spacing, LineSpacing)
        if spacing.fault:
            raise ValueError(spacing.fault)
        if spacing.nconds != len(self.positions):
            raise ValueError(f"{spacing} has nconds={spacing.nconds}, not {len(self.positions)}")
        if min(len(spacing.x), len(spacing.h)) < spacing.nconds:
            raise ValueError(
                f"{spacing} gives {len(spacing.x)} x and {len(spacing.h)} h for {spacing.nconds} conductors"
            )
        if max(len(spacing.x), len(spacing.h)) > spacing.nconds:
            self.note = f"{spacing} has more x or h than nconds; the last are left out, as in OpenDSS"
        for position, x, h in zip(self.positions, spacing.x, spacing.h, strict=False):
            position.x, position.h, position.unit = x, h, spacing.unit
        self.last_unit = spacing.unit


@dataclass
class Line(LineGeometry):
    """A line matters for its soil, and is a geometry of its own if it has a spacing and wires."""

    kind = "Line"
    properties = (
        *("bus1", "bus2", "linecode", "length", "phases", "r1", "x1", "r0", "x0", "c1", "c0", "rmatrix"),
        *("xmatrix", "cmatrix", "switch", "rg", "xg", "rho", "geometry", "units", "spacing", "wires"),
        *("earthmodel", "cncables", "tscables", "b1", "b0", "seasons", "ratings", "linetype", "normamps"),
        *("emergamps", "faultrate", "pctperm", "repair", "basefreq", "enabled", "like"),
    )
    unused = tuple(set(properties) - {"rho", "geometry", "spacing", "wires", "cncables", "tscables", "like"})

    rho: float | None = None
    geometry: str = ""
    spaced: bool = False

    def assign(self, key: str, value: str, find: Finder) -> None:
        if key == "rho":
            self.rho = number(value)
        elif key == "geometry":
            self.geometry, self.spaced = value.lower(), False
        elif key == "spacing":
            self.geometry, self.spaced = "", True
            spacing = find(LineSpacing.kind, value)
            assert isinstance(spacing, LineSpacing)
            if len(self.positions) != spacing.nconds:
                self.positions = [Position() for _ in range(spacing.nconds)]
            self.nphases = spacing.nphases
            self._set_spacing(spacing)
        else:
            super().assign(key, value, find)


def _unit(text: str) -> str:
    unit = _UNIT_WORDS.get(text.lower(), text.lower())
    if unit not in _UNITS:
        raise ValueError(f"OpenDSS's units are {', '.join(_UNITS)}")
    return unit


def _count(text: str) -> int:
    count = number(text)
    if count % 1 or not 1 <= count <= limits.CONDUCTORS:
        raise ValueError(f"expected a whole number from 1 to the limit of {limits.CONDUCTORS}")
    return int(count)
