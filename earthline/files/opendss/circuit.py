"""The state that OpenDSS's commands act on: the objects, the active one, and the solution's settings."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable

from ...errors import InputError
from ...parsing import limits
from .geometry import LineGeometry
from .line import DERI, Line
from .objects import DEFAULT_RHO, Element, Kind, LineCode, LineSpacing, WireData
from .patterns import matcher
from .syntax import Parameter, keyed, number

DEFAULT_FREQUENCY = 60.0
_CLASSES = {kind.kind.lower(): kind for kind in (WireData, LineSpacing, LineGeometry, LineCode, Line)}
_SOURCE_PROPERTIES = ("bus1", "basekv", "pu", "angle", "frequency", "phases", "basemva", "basefreq")
_DISTORTING = ("load", "generator", "isource", "pvsystem", "storage")
# The highest harmonic of a load's default spectrum.
_LAST_HARMONIC = 13
_REGEX_STEPS_PER_EDIT = 1000
_COMPUTATIONS = 5 * limits.SCRIPT_EDITS


class Circuit:
    """`frequency` is the base frequency, or None while the scripts have set none."""

    def __init__(self) -> None:
        self.place = ""
        self.notes: list[str] = []
        self.default_frequency: float | None = None
        self.last_model = DERI
        self._elements: dict[str, dict[str, Element]] = {kind: {} for kind in _CLASSES}
        self._cleared: dict[tuple[str, str], str] = {}
        self._work = self._computations = 0
        self.clear()

    def clear(self) -> None:
        """All goes but the default base frequency and the model of the last computation."""
        for kind, known in self._elements.items():
            self._cleared.update({(kind, name): self.place for name in known})
            known.clear()
        self.frequency = self.default_frequency
        self.solution_frequency = self.base_frequency
        self.default_model = DERI
        self.source_frequencies: dict[str, float] = {}
        self.harmonic_mode = self.allow_duplicates = False
        self.harmonics: list[float] | None = None
        self.last_class = self._active_class = ""
        self._active: dict[str, Element] = {}
        self._meant = ""
        self._distorted = False
        # The circuit's source stays at this frequency, even if the base frequency changes.
        self._first_frequency = self.base_frequency
        self._line_numbers: dict[str, int] = {}
        self._edited_lines: dict[int, Line] = {}
        self._built_at: float | None = None

    @property
    def base_frequency(self) -> float:
        return DEFAULT_FREQUENCY if self.frequency is None else self.frequency

    def all(self, kind: type[Kind]) -> list[Kind]:
        """The objects of a class, oldest first."""
        return [
            element for element in self._elements[kind.kind.lower()].values() if isinstance(element, kind)
        ]

    def get(self, kind: type[Kind], name: str) -> Kind | None:
        element = self._elements[kind.kind.lower()].get(name.lower())
        return element if isinstance(element, kind) else None

    def find(self, kind: type[Kind], name: str) -> Kind:
        if element := self.get(kind, name):
            return element
        if place := self._cleared.get((kind.kind.lower(), name.lower())):
            raise InputError(f"{kind.kind}.{name} is removed by the Clear at {place}; define it after that")
        raise InputError(f"{kind.kind}.{name} is not defined; if another file holds it, name that file first")

    def refer(self, kind: type[Kind], name: str) -> Kind | None:
        if element := self.get(kind, name):
            self._active[kind.kind.lower()] = element
        return element

    def select(self, kind: str, name: str, *, create: bool = False) -> bool:
        """Make an object the active one, and say whether a command that names it goes on to edit it."""
        self.last_class = self._active_class = kind = kind.lower() or self.last_class
        self._distorted |= kind in _DISTORTING
        if create and kind == "circuit":
            self._first_frequency = self.base_frequency
        if kind not in _CLASSES:
            return True
        known, key = self._elements[kind], name.lower()
        self._meant = key
        if create and key not in known:
            known[key] = _CLASSES[kind](name)
            if isinstance(line := known[key], Line):
                line.model, line.base_frequency = self.default_model, self.base_frequency
                self._line_numbers[key] = len(known)
        elif create and kind == "line" and self.allow_duplicates:
            known[key].fault = f"{self.place}: there are two lines called {name}; give each its own name"
        if key in known:
            self._active[kind] = known[key]
        elif key == "*" and known:
            self._meant, self._active[kind] = next(reversed(known.items()))
        elif key != "*" and kind not in ("line", "linecode"):
            self.notes.append(
                f"{self.place}: {_CLASSES[kind].kind}.{name} is not defined, so this is skipped"
            )
        return key in known

    def edit(self, parameters: Iterable[Parameter]) -> None:
        """Edit the active object, which a `like=` or a failed `Edit` leaves other than the one last named."""
        if self._active_class in ("circuit", "vsource"):
            for key, parameter in keyed(parameters, _SOURCE_PROPERTIES):
                if key in ("frequency", "basefreq") and parameter.name:
                    with contextlib.suppress(ValueError):
                        self.source_frequencies[key] = number(parameter.value)
        elif element := self._active.get(self._active_class):
            if element.name.lower() != self._meant:
                self._note_stray_edit(element)
            self._apply(element, parameters)

    def batch_edit(self, kind: str, pattern: str, parameters: list[Parameter]) -> None:
        """Edit each object of a class whose name holds the regular expression."""
        self.select(kind, "*")
        known = self._elements.get(self._active_class)
        if not known:
            return
        doubt, words = "", [value.lower() if not name else "" for name, value, _ in parameters]
        if "where" in words:
            parameters = parameters[: words.index("where")]
            doubt = "a BatchEdit with a where clause is not supported; edit the objects by name"
        chosen = list(known.values())
        try:
            matches, steps = matcher(pattern)
        except ValueError as fault:
            doubt = f"this BatchEdit's pattern {pattern[:80]!r} cannot be followed ({fault}); simplify it"
        else:
            self._spend(len(known) + steps * sum(map(len, known)) // _REGEX_STEPS_PER_EDIT)
            chosen = [element for name, element in known.items() if matches(name)]
        # The doubt refuses only the properties that matter.
        parameters = [parameter._replace(doubt=doubt or parameter.doubt) for parameter in parameters]
        for element in chosen:
            self._spend(len(parameters))
            self._apply(element, parameters)

    def solve(self) -> None:
        """What a Solve does to the lines. In harmonic mode it goes through the harmonics."""
        if self.harmonic_mode and self.base_frequency > 0:
            source = self.source_frequencies.get("frequency", self._first_frequency) / self.base_frequency
            every = [source, _LAST_HARMONIC] if self._distorted else [source]
            others = [order for order in (every if self.harmonics is None else self.harmonics) if order != 1]
            self.solution_frequency = self.base_frequency
            self.build()
            self.solution_frequency *= others[-1] if others else 1
        self.build()

    def build(self) -> None:
        """Compute the lines that a new system matrix needs, oldest first."""
        if self.solution_frequency == self._built_at:
            lines = [line for _, line in sorted(self._edited_lines.items())]
        else:
            lines = self.all(Line)
        self._count_computations(len(lines))
        for line in lines:
            line.compute(self)
        self._built_at, self._edited_lines = self.solution_frequency, {}

    def show_line_constants(self, frequency: float, rho: float | None) -> None:
        """That report leaves its own soil and earth model in every geometry."""
        self.last_model = self.default_model
        for geometry in self.all(LineGeometry):
            self._spend(1 + len(geometry.positions))
            if rho is not None or geometry.rho is not None:
                geometry.set_rho(DEFAULT_RHO if rho is None else rho)
            self._active["linegeometry"] = geometry
            geometry.compute(frequency, self)

    def replace_lines(self, command: str) -> None:
        """A command that gives lines other impedances, by the topology of the circuit."""
        lines = self.all(Line)
        self._count_computations(len(lines))
        for line in lines:
            line.replaced = line.replaced or f"the {command} at {self.place}"

    def _apply(self, element: Element, parameters: Iterable[Parameter]) -> None:
        element.edit(parameters, self)
        if isinstance(element, Line):
            self._edited_lines[self._line_numbers[element.name.lower()]] = element
        self._spend(1 + (len(element.positions) if isinstance(element, LineGeometry) else 0))

    def _note_stray_edit(self, element: Element) -> None:
        meant = self._elements[self._active_class].get(self._meant)
        text = (
            f"{self.place}: as in OpenDSS, this line edits {element} and not {meant or self._meant}, "
            + ("since like= makes its source the active object" if meant else "which is not defined")
            + ("; put these values on the line of the like=" if meant else "")
        )
        for concerned in filter(None, (element, meant)):
            concerned.note(text)

    def _spend(self, edits: int) -> None:
        self._work += edits
        limits.check_count(self.place, self._work, limits.SCRIPT_EDITS, "edits of conductors")

    def _count_computations(self, lines: int) -> None:
        self._computations += lines
        limits.check_count(self.place, self._computations, _COMPUTATIONS, "computations of lines")
