"""What all OpenDSS objects share, and those that only hold data, with OpenDSS's defaults and unit rules."""

from __future__ import annotations

import copy
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import ClassVar, Protocol, Self, TypeVar

from ...parsing import limits
from ...parsing.keys import suggestion
from .syntax import Parameter, is_yes, keyed, number, words

METRES = {
    "mi": 1609.344,
    "kft": 304.8,
    "km": 1e3,
    "m": 1.0,
    "ft": 0.3048,
    "in": 0.0254,
    "cm": 0.01,
    "mm": 1e-3,
}
DEFAULT_FEET = "feet"
"""The unit of positions that are in feet only because the script gives none."""
METRES |= {"none": 1.0, DEFAULT_FEET: METRES["ft"]}
_UNIT_WORDS = {unit: unit for unit in METRES if unit != DEFAULT_FEET}
_UNIT_WORDS |= dict.fromkeys(("me", "meter", "metre"), "m") | dict.fromkeys(("mil", "mile", "miles"), "mi")
_UNIT_WORDS |= {"kf": "kft", "f": "ft", "i": "in", "c": "cm", "n": "none", "no": "none"}
_WORDS_UNKNOWN_TO_ENGINE = {"meters": "m", "metres": "m", "inch": "in", "inches": "in"}
RATINGS = ("normamps", "emergamps", "seasons", "ratings", "linetype")
GMR_RATIO = 0.7788
AC_RATIO = 1.02
DEFAULT_RHO = 100.0

Kind = TypeVar("Kind", bound="Element")


class Scope(Protocol):
    """What an object sees of the circuit that holds it."""

    place: str
    """The file and line of the command that is being read."""
    solution_frequency: float
    last_model: str
    """The earth model of the last computation of any line."""

    def get(self, kind: type[Kind], name: str) -> Kind | None:
        """The object of this class and name, if there is one."""

    def find(self, kind: type[Kind], name: str) -> Kind:
        """The same, or else a ValueError that says why there is none."""

    def refer(self, kind: type[Kind], name: str) -> Kind | None:
        """As `get`, for a name in the script: OpenDSS makes that object the active one of its class."""


@dataclass
class Element:
    """An object of a script. Its fault and notes stay with it, and so concern only what depends on it."""

    kind: ClassVar[str]
    properties: ClassVar[tuple[str, ...]]
    """In OpenDSS's order, which decides abbreviations and positional values. Newer ones follow `like`."""
    unused: ClassVar[frozenset[str]] = frozenset(RATINGS)

    name: str
    fault: str = field(default="", compare=False)
    notes: dict[str, None] = field(default_factory=dict, compare=False)

    def __str__(self) -> str:
        return f"{self.kind}.{self.name}"

    def edit(self, parameters: Iterable[Parameter], scope: Scope) -> None:
        """Apply one command's parameters, from left to right."""
        for key, (name, value, doubt) in keyed(parameters, self.properties):
            try:
                if not key and name:
                    raise ValueError(
                        f"there is no such property; {suggestion(name.lower(), self.properties)}"
                    )
                if not key:
                    raise ValueError("no property is left for it; write NAME=VALUE")
                if key in self.unused:
                    continue
                if doubt:
                    raise ValueError(doubt)
                if key == "like":
                    other = scope.refer(type(self), value) or scope.find(type(self), value)
                    self.make_like(other, scope)
                else:
                    self.assign(key, value, scope)
            except ValueError as fault:
                given = f"{name or key}={value}" if name or key else value
                self.fault = self.fault or f"{scope.place}: {self}: cannot read {given[:80]!r}: {fault}"

    def make_like(self, other: Self, scope: Scope) -> None:
        values = {key: copy.copy(value) for key, value in vars(other).items()}
        vars(self).update(values, name=self.name, fault=self.fault or other.fault)

    def assign(self, key: str, value: str, scope: Scope) -> None:
        raise NotImplementedError

    def note(self, text: str) -> None:
        """Keep a remark for whoever imports this object. Of very many, the first few say enough."""
        if len(self.notes) < 5:
            self.notes[text] = None

    def unit(self, text: str) -> str:
        word = text.lower()
        if word in _WORDS_UNKNOWN_TO_ENGINE:
            unit = _WORDS_UNKNOWN_TO_ENGINE[word]
            self.note(f"{self}: {text!r} is read as {unit}; DSS C-API takes it for no unit, so write {unit}")
            return unit
        if word not in _UNIT_WORDS:
            raise ValueError("OpenDSS's units are mi, kft, km, m, ft, in, cm, mm and none")
        return _UNIT_WORDS[word]


@dataclass
class WireData(Element):
    """`derived` names the values that were filled in from their partners, and not given.

    An edit replaces `values`, `units` and `derived` and never changes them, so a shallow copy is a snapshot.
    """

    kind = "WireData"
    properties = (
        *("rdc", "rac", "runits", "gmrac", "gmrunits", "radius", "radunits", "normamps", "emergamps"),
        *("diam", "seasons", "ratings", "capradius", "like"),
    )

    values: dict[str, float] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    derived: frozenset[str] = field(default=frozenset(), compare=False)

    def assign(self, key: str, value: str, scope: Scope) -> None:
        if key.endswith("units"):
            self.units = self.units | {key: self.unit(value)}
            partner = {"gmrunits": "radunits", "radunits": "gmrunits"}.get(key)
            if partner and self.units.get(partner, "none") == "none":
                self.units[partner] = self.units[key]
            return
        key, amount = ("radius", number(value) / 2) if key == "diam" else (key, number(value))
        self.values = self.values | {key: amount}
        self.derived -= {key}
        # Defaults come from the raw numbers, whatever their units, and only where nothing is set yet.
        for partner, ratio in _PARTNERS.get(key, {}).items():
            if self.values.get(partner, -1) < 0:
                self.values[partner] = amount * ratio
                self.derived |= {partner}


_PARTNERS = {
    "rdc": {"rac": AC_RATIO},
    "rac": {"rdc": 1 / AC_RATIO},
    "radius": {"gmrac": GMR_RATIO, "capradius": 1.0},
    "gmrac": {"radius": 1 / GMR_RATIO},
}
_EQUIVALENT_SPACING = (
    *("eqdistphph", "eqdistphn", "avgphaseheight", "avgneutralheight"),
    *("avphaseheight", "avneutralheight"),  # As EPRI's manual spells them.
)


@dataclass
class LineSpacing(Element):
    """`detailed` is false for an equivalent spacing, which has mean distances in place of positions."""

    kind = "LineSpacing"
    properties = ("nconds", "nphases", "x", "h", "units", "like", "detailed", *_EQUIVALENT_SPACING)

    nconds: int = 3
    nphases: int = 3
    x: tuple[float, ...] = ()
    h: tuple[float, ...] = ()
    position_unit: str = DEFAULT_FEET
    detailed: bool = True
    equivalent_key: str = ""

    def assign(self, key: str, value: str, scope: Scope) -> None:
        if key == "units":
            self.position_unit = self.unit(value)
        elif key == "nconds":
            self.nconds, self.position_unit = count(value), DEFAULT_FEET
        elif key == "nphases":
            self.nphases = count(value)
        elif key == "detailed":
            self.detailed = is_yes(value)
        elif key in _EQUIVALENT_SPACING:
            self.equivalent_key = key
        else:
            items = words(value)
            if len(items) > self.nconds:
                self.note(f"{self} has more x or h than nconds; the last are left out, as in OpenDSS")
            setattr(self, key, tuple(map(number, items[: self.nconds])))

    def make_like(self, other: Self, scope: Scope) -> None:
        # As with nconds, the unit goes back to feet first, which shows if a spacing is made like itself.
        self.position_unit = DEFAULT_FEET
        super().make_like(other, scope)

    def flaw(self) -> str:
        """Why this spacing gives no position for each of its conductors, if it does not."""
        short = min(len(self.x), len(self.h)) < self.nconds
        if not self.detailed or (short and self.equivalent_key):
            sign = self.equivalent_key if self.detailed else "detailed=no"
            return (
                f"{self} is an equivalent spacing ({sign}), whose mean distances fix no positions; "
                "give x and h, with detailed=yes"
            )
        if short:
            return (
                f"{self} gives {len(self.x)} x and {len(self.h)} h for {self.nconds} conductors; "
                "give nconds first, and then one of each for every conductor"
            )
        return ""


@dataclass
class LineCode(Element):
    """It has no cross-section, but a Line keeps these values of it, even if it takes a geometry next."""

    kind = "LineCode"
    properties = (
        *(
            "nphases",
            "r1",
            "x1",
            "r0",
            "x0",
            "c1",
            "c0",
            "units",
            "rmatrix",
            "xmatrix",
            "cmatrix",
            "basefreq",
        ),
        *("normamps", "emergamps", "faultrate", "pctperm", "repair", "kron", "rg", "xg", "rho", "neutral"),
        *("b1", "b0", "seasons", "ratings", "linetype", "like"),
    )
    unused = frozenset(properties) - {"nphases", "rho", "like"}

    nphases: int = 3
    rho: float = DEFAULT_RHO

    def assign(self, key: str, value: str, scope: Scope) -> None:
        setattr(self, key, count(value) if key == "nphases" else number(value))


def count(text: str) -> int:
    """A number of conductors."""
    amount = number(text)
    if amount % 1 or not 1 <= amount <= limits.CONDUCTORS:
        raise ValueError(f"expected a whole number from 1 to the limit of {limits.CONDUCTORS}")
    return int(amount)
