"""OpenDSS's Line: which cross-section it has, its soil and earth model, and when it computes them."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Self

from .geometry import (
    CABLES,
    LineConstants,
    LineGeometry,
    Position,
    cable_name,
    placed,
    wire_names,
    with_wires,
)
from .objects import DEFAULT_RHO, METRES, RATINGS, Element, LineCode, LineSpacing, Scope, count
from .syntax import expand, is_yes, number

CARSON, FULL_CARSON, DERI = "Carson", "FullCarson", "Deri"
_MODELS = {model.lower(): model for model in (CARSON, FULL_CARSON, DERI)} | {"simplecarson": CARSON}
_OWN_IMPEDANCE = ("r1", "x1", "r0", "x0", "c1", "c0", "b1", "b0", "rmatrix", "xmatrix", "cmatrix")


@dataclass
class Line(Element):
    """A line has a `geometry`, or a `spacing` and `wires`, or neither; `without` may then say why.

    `replaced` names a command that may have given it other impedances. `rescaled` is true if its length has
    changed since `constants` were computed.
    """

    kind = "Line"
    properties = (
        *("bus1", "bus2", "linecode", "length", "phases", "r1", "x1", "r0", "x0", "c1", "c0", "rmatrix"),
        *("xmatrix", "cmatrix", "switch", "rg", "xg", "rho", "geometry", "units", "spacing", "wires"),
        *("earthmodel", "cncables", "tscables", "b1", "b0", "seasons", "ratings", "linetype", "normamps"),
        *("emergamps", "faultrate", "pctperm", "repair", "basefreq", "enabled", "like"),
        *("epsrmedium", "heightoffset", "heightunit", "conductors"),
    )
    # Rg and Xg act only on impedances that are given as numbers.
    unused = frozenset((*RATINGS, "rg", "xg", "faultrate", "pctperm", "repair", "enabled"))

    model: str = DERI
    base_frequency: float = 60.0
    buses: dict[str, str] = field(default_factory=dict)
    phases: int = 3
    geometry: str = ""
    spacing: str = ""
    wires: list[str | None] = field(default_factory=list)
    cable: str = ""
    rho: float = DEFAULT_RHO
    rho_given: bool = False
    permittivity: float = 1.0
    offset: float = 0.0
    offset_unit: str = "m"
    constants: LineConstants | None = None
    without: str = ""
    like_spaced: bool = False
    replaced: str = ""
    rescaled: bool = False
    _attached: bool = False

    @property
    def height_offset(self) -> float:
        """What is added to every height, in metres."""
        return self.offset * METRES[self.offset_unit]

    def assign(self, key: str, value: str, scope: Scope) -> None:
        match key:
            case "bus1" | "bus2":
                self.buses[key] = value
            case "length" | "units":
                self.rescaled = True
            case "phases":
                self.phases = self.phases if self.geometry or self.spacing else count(value)
            case "basefreq":
                self.base_frequency = number(value)
            case "earthmodel":
                self.model = earth_model(value)
            case "rho":
                self.rho, self.rho_given = number(value), True
                if geometry := scope.get(LineGeometry, self.geometry):
                    geometry.set_rho(self.rho)
            case "epsrmedium":
                self.permittivity = number(value)
            case "heightoffset":
                self.offset = number(value)
            case "heightunit":
                self.offset_unit = self.unit(value)
            case "geometry":
                self._detach()
                self.geometry = value.lower()
                self._attach(scope.refer(LineGeometry, value))
            case "spacing":
                self._take(scope.refer(LineSpacing, value) or scope.find(LineSpacing, value))
            case "linecode":
                code = scope.refer(LineCode, value) or LineCode(value)
                self._own_impedance(key, scope)
                self.rho, self.phases = code.rho, code.nphases
            case "switch" if not is_yes(value):
                pass
            case _ if key == "switch" or key in _OWN_IMPEDANCE:
                self._own_impedance(key, scope)
            case _ if not self.spacing:
                raise ValueError("spacing must come first")
            case _ if key[:2] in CABLES:
                self.cable = self.cable or cable_name(key, value)
            case _:
                names, self.cable = wire_names(key, value, len(self.wires), self.cable, scope)
                self.wires[: len(names)] = names

    def make_like(self, other: Self, scope: Scope) -> None:
        """OpenDSS copies no geometry, spacing, wires, soil or earth model: only whether `rho` was given."""
        if self.constants or ((self.geometry or self.spacing) and other.phases != self.phases):
            raise ValueError("it overwrites the line's matrices; put like= before geometry= or spacing=")
        self.phases, self.rho_given, self.base_frequency = other.phases, other.rho_given, other.base_frequency
        if other.permittivity != 1 or other.offset:
            raise ValueError(f"{other} has EpsRMedium or HeightOffset; write this line out in full")
        if other.rho_given and other.rho != self.rho:
            self.note(f"{self}: like= does not copy the rho of {other}, as in OpenDSS")
        if not (self.geometry or self.spacing) and (other.geometry or other.spacing or other.without):
            self.like_spaced = bool(other.spacing) or other.like_spaced
            self.without = (
                f"{scope.place}: {self}: in OpenDSS like= copies neither a geometry nor a spacing and wires; "
                f"give them again, or import {other}"
            )

    def compute(self, scope: Scope) -> None:
        """As a solution does. A line is computed once for each frequency, whatever is edited afterwards."""
        frequency, kept = scope.solution_frequency, self.constants
        if kept and kept.frequency == frequency and kept.complete:
            return
        self.rescaled = False
        if geometry := scope.get(LineGeometry, self.geometry):
            if not self._attached:
                self._attach(geometry)
            scope.last_model = self.model
            self.constants = geometry.compute(frequency, scope)
        elif spacing := scope.get(LineSpacing, self.spacing):
            # DSS C-API 0.14.5 selects the line's model too late, unless a new soil makes it compute again.
            rho = self.rho if self.rho_given else None
            model = scope.last_model if rho in (None, DEFAULT_RHO) else self.model
            order = min(spacing.nphases, spacing.nconds)
            self.constants = LineConstants(
                self.positions(scope), spacing.nphases, order, rho, frequency, model, scope.place
            )
            scope.last_model = self.model

    def positions(self, scope: Scope) -> tuple[Position, ...]:
        """The conductors as the script defines them now."""
        if self.geometry:
            return with_wires(scope.find(LineGeometry, self.geometry).positions, scope)
        return with_wires(placed(self.wires, scope.find(LineSpacing, self.spacing)), scope)

    def earthed_at_both_ends(self, index: int) -> bool:
        """Whether this conductor, counted from 0, is on node 0. By default each has its own node."""
        return all(len(nodes) > index and set(nodes[index]) == {"0"} for nodes in self._nodes())

    def left_out_at_both_ends(self, index: int) -> bool:
        """Whether both buses list their nodes, but none for this conductor."""
        return all(0 < len(nodes) <= index for nodes in self._nodes())

    def _nodes(self) -> list[list[str]]:
        return [self.buses.get(end, "").split(".")[1:] for end in ("bus1", "bus2")]

    def _attach(self, geometry: LineGeometry | None) -> None:
        self._attached = geometry is not None
        if geometry:
            self.phases = geometry.line_phases
            if self.rho_given:
                geometry.set_rho(self.rho)

    def _take(self, spacing: LineSpacing) -> None:
        if not self.spacing:
            self._detach()
        self.spacing, self.phases = spacing.name, spacing.nphases
        if len(self.wires) != spacing.nconds:
            self.wires = [None] * spacing.nconds

    def _own_impedance(self, key: str, scope: Scope) -> None:
        without = self.without
        if self.geometry or self.spacing:
            without = (
                f"{scope.place}: {key}= gives {self} other impedances in place of its "
                f"{'geometry' if self.geometry else 'spacing'}, as in OpenDSS; remove it to keep them"
            )
        if geometry := scope.get(LineGeometry, self.geometry):
            geometry.note(without)
        self._detach()
        self.without = without

    def _detach(self) -> None:
        self.geometry = self.spacing = self.cable = self.without = self.replaced = ""
        self.wires, self.constants, self.like_spaced = [], None, False


def earth_model(text: str) -> str:
    if not (name := expand(text, tuple(_MODELS))):
        raise ValueError(f"the earth models are {CARSON}, {FULL_CARSON} and {DERI}")
    return _MODELS[name]
