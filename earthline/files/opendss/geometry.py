"""OpenDSS's LineGeometry, and the line constants that it computes and then keeps."""

from __future__ import annotations

import copy
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

from .objects import DEFAULT_FEET, DEFAULT_RHO, Element, LineSpacing, Scope, WireData, count
from .syntax import is_yes, number, words

CABLES = {"cn": "concentric-neutral cable (CNData", "ts": "tape-shield cable (TSData"}


class Position(NamedTuple):
    """One conductor. None is a value that the script has not given; `data` is the wire as it once was."""

    wire: str | None = None
    x: float | None = None
    h: float | None = None
    unit: str | None = None
    data: WireData | None = None


@dataclass(frozen=True)
class LineConstants:
    """What went into one computation of Z and C. OpenDSS keeps the outcome through many later edits.

    `order` is the size of the matrices after any Kron reduction, `rho` is None where nothing has set it, and
    `place` is where the positions and wires were read.
    """

    positions: tuple[Position, ...]
    nphases: int | None
    order: int
    rho: float | None
    frequency: float
    model: str
    place: str

    @property
    def complete(self) -> bool:
        """OpenDSS computes nothing, and so keeps nothing, while a wire or a height is missing."""
        return bool(self.positions) and all(position.data and position.h for position in self.positions)


@dataclass
class LineGeometry(Element):
    """`cable` names the cable data that it uses, if any. Its lines share `rho` and `constants`."""

    kind = "LineGeometry"
    properties = (
        *("nconds", "nphases", "cond", "wire", "x", "h", "units", "normamps", "emergamps", "reduce"),
        *("spacing", "wires", "cncable", "tscable", "cncables", "tscables", "seasons", "ratings"),
        *("linetype", "like", "conductors"),
    )

    positions: list[Position] = field(default_factory=list)
    nphases: int | None = None
    reduce: bool | None = None
    cable: str = ""
    rho: float | None = None
    constants: LineConstants | None = None
    _active: int = 0
    _last_unit: str = DEFAULT_FEET
    _data_changed: bool = True
    _rho_changed: bool = False

    @property
    def line_phases(self) -> int:
        """How many conductors a Line gets that names this geometry now."""
        return (self.nphases or 0) if self.reduce else len(self.positions)

    def assign(self, key: str, value: str, scope: Scope) -> None:
        self._data_changed |= key not in ("nphases", "cond", "reduce")
        if key == "nconds":
            self._allocate(count(value))
        elif key == "nphases":
            self.nphases = count(value)
        elif key == "reduce":
            self.reduce = is_yes(value)
        elif key[:2] in CABLES:
            self.cable = self.cable or cable_name(key, value)
        elif not self.positions:
            raise ValueError("nconds must come first")
        elif key == "cond":
            if count(value) > len(self.positions):
                raise ValueError(f"nconds is {len(self.positions)}")
            self._active = count(value) - 1
            self._change(unit=self.positions[self._active].unit or self._last_unit)
        elif key == "units":
            self._last_unit = self.unit(value)
            self._change(unit=self._last_unit)
        elif key == "wire":
            scope.refer(WireData, value)
            self._change(wire=value)
        elif key in ("wires", "conductors"):
            names, self.cable = wire_names(key, value, len(self.positions), self.cable, scope)
            for self._active, name in enumerate(names):
                self._change(wire=name)
        elif key == "spacing":
            self._take(scope.refer(LineSpacing, value) or scope.find(LineSpacing, value))
        else:
            self._change(**{key: number(value)})

    def make_like(self, other: Self, scope: Scope) -> None:
        """OpenDSS copies no soil, and computes the copy at once."""
        positions, cable = list(other.positions), other.cable
        self._allocate(len(positions))
        self.positions, self.nphases, self.reduce, self.cable = positions, other.nphases, other.reduce, cable
        self.fault, self.notes = self.fault or other.fault, self.notes | other.notes
        self._data_changed = True
        self.compute(scope.solution_frequency, scope)

    def set_rho(self, rho: float) -> None:
        self._rho_changed |= rho != (DEFAULT_RHO if self.rho is None else self.rho)
        self.rho = rho
        if self.constants and not self._rho_changed:
            self.constants = replace(self.constants, rho=rho)

    def compute(self, frequency: float, scope: Scope) -> LineConstants:
        """The constants at this frequency. Only an edit of the geometry makes it read its wires again."""
        kept, size = self.constants, len(self.positions)
        if kept is None or self._data_changed:
            # Once reduced, the matrices stay so.
            order = self.line_phases if 0 < self.line_phases < size else kept.order if kept else size
            positions = with_wires(self.positions, scope)
            kept = LineConstants(
                positions, self.nphases, order, self.rho, frequency, scope.last_model, scope.place
            )
        elif self._rho_changed or frequency != kept.frequency:
            kept = replace(kept, rho=self.rho, frequency=frequency, model=scope.last_model)
        if kept is not self.constants and kept.complete:
            self.constants, self._data_changed, self._rho_changed = kept, False, False
        return kept

    def _allocate(self, size: int) -> None:
        if size != len(self.positions):
            self.rho, self.constants = None, None
        self.positions = [Position()] * size
        self._active, self._last_unit, self.cable = 0, DEFAULT_FEET, ""

    def _change(self, **values: object) -> None:
        self.positions[self._active] = self.positions[self._active]._replace(**values)  # type: ignore[arg-type]

    def _take(self, spacing: LineSpacing) -> None:
        """A geometry copies the spacing now, whereas a Line looks at it when it is computed."""
        if flaw := spacing.fault or spacing.flaw():
            raise ValueError(flaw)
        if spacing.nconds != len(self.positions):
            raise ValueError(f"{spacing} has nconds={spacing.nconds}, not {len(self.positions)}")
        self.positions = placed([position.wire for position in self.positions], spacing)
        self._last_unit = spacing.position_unit
        self.notes |= spacing.notes


def placed(wires: Iterable[str | None], spacing: LineSpacing) -> list[Position]:
    """These wires at the spacing's positions."""
    places = zip(wires, spacing.x, spacing.h, strict=False)
    return [Position(wire, x, h, spacing.position_unit) for wire, x, h in places]


def with_wires(positions: Iterable[Position], scope: Scope) -> tuple[Position, ...]:
    """The positions with the data that their wires have now."""
    return tuple(p._replace(data=copy.copy(scope.get(WireData, p.wire or ""))) for p in positions)


def cable_name(key: str, value: str) -> str:
    return f"{CABLES[key[:2]]}.{''.join(words(value)[:1])})"


def wire_names(key: str, value: str, size: int, cable: str, scope: Scope) -> tuple[list[str], str]:
    """The names in `wires` or in `conductors`, whose items state their class, and any cable among them."""
    names = words(value)
    if len(names) != size and not cable:
        raise ValueError(f"it names {len(names)} wires for {size} conductors; name one for each")
    for index, name in enumerate(names):
        if name.lower() == "none" and not scope.get(WireData, name):
            raise ValueError("a position left empty by none is not supported; use a spacing without it")
        if key == "conductors":
            kind, _, names[index] = name.partition(".")
            if kind.lower() in ("cndata", "tsdata"):
                cable = cable or cable_name(kind.lower(), names[index])
            elif kind.lower() != "wiredata":
                raise ValueError(f"write each item with its class, as in WireData.{name}")
        scope.refer(WireData, names[index])
    return names[:size], cable
