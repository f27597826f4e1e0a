"""Following an OpenDSS script through its files. It is only read: no command in it is ever run."""

from __future__ import annotations

import fnmatch
import itertools
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from ...errors import InputError
from ...parsing import limits
from ...parsing.text import find_file, read_text
from .objects import Element, Line, LineGeometry, LineSpacing, WireData
from .syntax import Parameter, expand, number, parameters, statements

_CLASSES = {kind.kind.lower(): kind for kind in (WireData, LineSpacing, LineGeometry, Line)}
# In OpenDSS's order, which decides abbreviations. Those that mean nothing here keep others' apart.
_COMMANDS = (
    *("new", "edit", "more", "m", "~", "select", "reset", "compile", "set", "close", "redirect", "clear"),
    *("buildy", "voltages", "varvalues", "cd", "batchedit", "var", "clearall"),
)
_OPTIONS = ("class", "object", "basefrequency", "datapath", "defaultdaily", "defaultbasefrequency")
_FREQUENCY_KEYS = ("basefreq", "frequency")


class Script:
    """The objects and the base frequency that some scripts leave defined."""

    def __init__(self) -> None:
        self.elements: dict[str, dict[str, Element]] = {kind: {} for kind in _CLASSES}
        self.frequency: float | None = None
        self.notes: list[str] = []
        self._default_frequency: float | None = None
        self._cleared: dict[tuple[str, str], str] = {}
        self._variables: dict[str, str] = {}
        self._class = ""
        self._active: Element | None = None
        self._open_files: list[Path] = []
        self._folder = Path()
        self._files_read = self._characters = self._work = 0

    def find(self, kind: str, name: str) -> Element:
        """The object of this class and name, in any letter case."""
        if element := self.elements[kind.lower()].get(name.lower()):
            return element
        if place := self._cleared.get((kind.lower(), name.lower())):
            raise InputError(f"{kind}.{name} is removed by the Clear at {place}")
        raise InputError(f"{kind}.{name} is not defined; if another file holds it, name that file first")

    def read(self, path: Path) -> None:
        """Read a script, and those that it redirects to."""
        text = read_text(path, limits.SCRIPT_BYTES)
        self._files_read += 1
        self._characters += len(text)
        limits.check_count(str(path), self._files_read, limits.REDIRECTS, "redirects")
        limits.check_count(str(path), self._characters, limits.SCRIPT_BYTES, "characters of script")
        self._open_files.append(path.resolve())
        self._folder = path.parent
        for line_number, line in statements(text):
            self._follow(self._substituted(parameters(line)), f"{path}, line {line_number}")
        self._open_files.pop()

    def _substituted(self, given: Iterable[Parameter]) -> Iterator[Parameter]:
        for parameter in given:
            value = self._variables.get(parameter.value.lower())
            yield parameter if value is None else parameter._replace(value=value)

    def _follow(self, rest: Iterator[Parameter], place: str) -> None:
        if (first := next(rest, None)) is None:
            return
        if first.name:
            # "Class.name.property=value", or more properties of the active object with no "~".
            target, _, key = first.name.rpartition(".")
            if target:
                self._select(target, place)
            self._edit(itertools.chain([first._replace(name=key)], rest), place)
            return
        match command := expand(first.value, _COMMANDS):
            case "new" | "edit" | "select":
                if target_parameter := next(rest, None):
                    self._select(target_parameter.value, place, create=command == "new")
                if command != "select":
                    self._edit(rest, place)
            case "more" | "m" | "~":
                self._edit(rest, place)
            case "redirect" | "compile":
                self._redirect(next(rest, Parameter("", "")).value, place, stay=command == "compile")
            case "set":
                self._set(rest, place)
            case "cd":
                self._change_folder(next(rest, Parameter("", "")).value)
            case "batchedit":
                self._batch_edit(list(rest), place)
            case "var":
                self._variables.update({name.lower(): value for name, value, _ in rest if name[:1] == "@"})
            case "clear" | "clearall":
                self._clear(place)

    def _select(self, target: str, place: str, *, create: bool = False) -> None:
        kind, name = target.split(".", 1) if "." in target else (self._class, target)
        self._class, self._active = kind.lower(), None
        if self._class == "vsource" and name.lower() == "source":
            self._class = "circuit"
        if self._class not in _CLASSES:
            return
        known = self.elements[self._class]
        if create and name.lower() not in known:
            known[name.lower()] = _CLASSES[self._class](name)
        self._active = known.get(name.lower())
        if self._active is None and self._class != "line":
            self.notes.append(f"{place}: {target} is not defined, so this edit of it is skipped")

    def _edit(self, rest: Iterable[Parameter], place: str) -> None:
        if self._active is not None:
            self._active.edit(rest, place, self.find)
            self._work += 1 + len(getattr(self._active, "positions", ()))
            limits.check_count(place, self._work, limits.SCRIPT_EDITS, "edits of conductors")
        elif self._class == "circuit":
            for parameter in rest:
                if expand(parameter.name, ("bus1", "basekv", "basefreq", "frequency")) in _FREQUENCY_KEYS:
                    self.frequency = _frequency(parameter, place)

    def _set(self, rest: Iterable[Parameter], place: str) -> None:
        for parameter in rest:
            match expand(parameter.name, _OPTIONS):
                case "defaultbasefrequency":
                    self.frequency = self._default_frequency = _frequency(parameter, place)
                case "basefrequency":
                    self.frequency = _frequency(parameter, place)
                case "datapath":
                    self._change_folder(parameter.value)
                case "class":
                    self._class = parameter.value.lower()
                case "object":
                    self._select(parameter.value, place)

    def _clear(self, place: str) -> None:
        for kind, known in self.elements.items():
            self._cleared.update({(kind, name): place for name in known})
            known.clear()
        self._class, self._active, self.frequency = "", None, self._default_frequency

    def _batch_edit(self, rest: list[Parameter], place: str) -> None:
        kind, _, pattern = rest[0].value.lower().partition(".") if rest else ("", "", "")
        # A script's own regular expression could run for ever, so only wildcards are followed.
        plain = re.fullmatch(r"(\^?)((?:\.\*|[\w./#-])*+)(\$?)", pattern)
        for name, element in self.elements.get(kind, {}).items():
            self._active = element
            if plain is None:
                element.fault = element.fault or f"{place}: {element}: cannot follow this BatchEdit's pattern"
            wildcards = plain[2].replace(".*", "*").replace(".", "?") if plain else ""
            chosen = plain and fnmatch.fnmatchcase(
                name, f"{'*' * (not plain[1])}{wildcards}{'*' * (not plain[3])}"
            )
            self._edit(rest[1:] if chosen else (), place)

    def _change_folder(self, name: str) -> None:
        """Move to another folder, unless it is one of the machine that the script was written on."""
        folder = self._folder / name.replace("\\", "/")
        self._folder = folder if os.path.isdir(folder) else self._folder

    def _redirect(self, name: str, place: str, *, stay: bool) -> None:
        path, folder = self._locate(name, place), self._folder
        if path.resolve() in self._open_files:
            raise InputError(f"{place}: the redirect to {name!r} makes a loop, since that file is being read")
        if len(self._open_files) > limits.REDIRECT_DEPTH:
            raise InputError(
                f"{place}: redirects go too deep; the limit is a depth of {limits.REDIRECT_DEPTH}"
            )
        self.read(path)
        self._folder = self._folder if stay else folder

    def _locate(self, name: str, place: str) -> Path:
        """The file of a redirect. Of a path on another machine's drive, the end may lie in this folder."""
        parts = re.split(r"[\\/]", name)[-limits.REDIRECT_DEPTH :] if re.match(r"\w:|\\\\", name) else []
        tails = ["/".join(parts[start:]) for start in range(1, len(parts))]
        faults = []
        for candidate in (name, f"{name}.dss", *filter(lambda tail: tail[:1] != "/", tails)):
            try:
                path = find_file(candidate, self._folder)
            except InputError as fault:
                faults.append(fault)
                continue
            if candidate in tails:
                self.notes.append(f"{place}: {name} is not on this machine, so {path} is read in its place")
            return path
        raise InputError(f"{place}: cannot follow the redirect: {faults[0]}")


def _frequency(parameter: Parameter, place: str) -> float:
    try:
        if parameter.doubt:
            raise ValueError(parameter.doubt)
        return number(parameter.value)
    except ValueError as fault:
        raise InputError(f"{place}: cannot read {parameter.name}={parameter.value[:80]}: {fault}") from None
