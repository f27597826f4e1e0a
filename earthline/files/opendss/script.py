"""Following an OpenDSS script through its files. It is only read: no command in it is ever run."""

from __future__ import annotations

import itertools
import os
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TypeVar

from ...errors import InputError
from ...parsing import limits
from ...parsing.text import find_file, read_text
from .circuit import DEFAULT_FREQUENCY, Circuit
from .line import earth_model
from .syntax import Parameter, Variables, expand, is_yes, keyed, number, parameters, statements, words
from .vocabulary import COMMANDS, OPTIONS

_SELECTING = ("select", "open", "close", "enable", "disable", "dump", "formedit")
_SOLVING = {"calcvoltagebases", "allocateloads", "estimate", "capacity"}
_SOLVING |= {"_solvenocontrol", "_solvedirect", "_solvepflow"}
_REPLACING = {"reconductor": "Reconductor", "makeposseq": "MakePosSeq", "reduce": "Reduce"}
_NOTHING = Parameter("", "")
_MOST_UNKNOWN = 5

Value = TypeVar("Value")


class Script:
    """Reads commands in their order, and leaves `circuit` as OpenDSS would."""

    def __init__(self) -> None:
        self.circuit = Circuit()
        self._variables = Variables()
        self._unknown: set[str] = set()
        self._open_files: list[Path] = []
        self._folder = Path()
        self._files_read = self._characters = 0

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
            self.circuit.place = f"{path}, line {line_number}"
            self._follow(parameters(line))
        self._open_files.pop()

    def _follow(self, given: Iterator[Parameter]) -> None:
        circuit, rest = self.circuit, self._substituted(given)
        if (first := next(rest, None)) is None:
            return
        if first.name:
            # "Class.name.property=value", or more properties of the active object with no "~".
            target, _, key = first.name.rpartition(".")
            if not target or circuit.select(*self._object(target)):
                circuit.edit(itertools.chain([first._replace(name=key)], rest))
            return
        match command := expand(first.value, COMMANDS):
            case None:
                self._skip("command", first.value)
            case "new" | "edit":
                target = next(rest, _NOTHING).value
                if target and circuit.select(*self._object(target), create=command == "new"):
                    circuit.edit(rest)
            case "more" | "m" | "~":
                circuit.edit(rest)
            case "?":
                self._select(next(rest, _NOTHING).value.rpartition(".")[0])
            case _ if command in _SELECTING:
                if "." in (target := next(rest, _NOTHING).value) or command == "select":
                    self._select(target)
            case "batchedit":
                circuit.batch_edit(*self._object(next(rest, _NOTHING).value), list(rest))
            case "var":
                for name, value, _ in given:
                    if name.startswith("@"):
                        self._variables.define(name, value, circuit.place)
            case "redirect" | "compile":
                self._redirect(next(rest, _NOTHING).value, circuit.place, stay=command == "compile")
            case "cd":
                self._change_folder(next(rest, _NOTHING).value)
            case "set":
                self._set(rest)
            case "solve" | "solveall":
                self._set(rest)
                circuit.solve()
            case _ if command in _SOLVING:
                circuit.build()
            case _ if command in _REPLACING:
                circuit.replace_lines(_REPLACING[command])
            case "show":
                self._show(list(rest))
            case "clear" | "clearall":
                circuit.clear()
                self._variables.values.clear()

    def _substituted(self, given: Iterable[Parameter]) -> Iterator[Parameter]:
        for name, value, doubt in given:
            yield Parameter(name, self._variables.everywhere(value), doubt)

    def _object(self, target: str) -> tuple[str, str]:
        """The class, or "" for the last one named, and the name."""
        kind, name = target.split(".", 1) if "." in target else ("", target)
        return kind, self._variables.leading(name)

    def _select(self, target: str) -> None:
        if target:
            self.circuit.select(*self._object(target))

    def _set(self, rest: Iterable[Parameter]) -> None:
        circuit = self.circuit
        for key, parameter in keyed(rest, OPTIONS):
            match key:
                case "":
                    self._skip("option", parameter.name or parameter.value)
                case "basefrequency" | "defaultbasefrequency":
                    circuit.frequency = circuit.solution_frequency = self._value(parameter, number)
                    if key == "defaultbasefrequency":
                        circuit.default_frequency = circuit.frequency
                case "frequency":
                    circuit.solution_frequency = self._value(parameter, number)
                case "earthmodel":
                    circuit.default_model = self._value(parameter, earth_model)
                case "mode":
                    was_harmonic, circuit.harmonic_mode = circuit.harmonic_mode, parameter.value[:1] in "hH"
                    if was_harmonic and not circuit.harmonic_mode:
                        circuit.solution_frequency = circuit.base_frequency
                case "harmonics":
                    circuit.harmonics = self._value(parameter, _harmonics)
                case "allowduplicates":
                    circuit.allow_duplicates = is_yes(parameter.value)
                case "datapath":
                    self._change_folder(parameter.value)
                case "class" | "type":
                    circuit.last_class = parameter.value.lower()
                case "object" | "element":
                    self._select(parameter.value)

    def _show(self, rest: list[Parameter]) -> None:
        """`Show LineConstants [frequency] [units] [rho]`, whose values go only by position."""
        report = rest[0].value.lower() if rest else ""
        if len(report) > 1 and "lineconstants".startswith(report):
            default = self.circuit.default_frequency or DEFAULT_FREQUENCY
            frequency = self._value(rest[1], number) if len(rest) > 1 else default
            self.circuit.show_line_constants(
                frequency, self._value(rest[3], number) if len(rest) > 3 else None
            )

    def _value(self, parameter: Parameter, parse: Callable[[str], Value]) -> Value:
        try:
            if parameter.doubt:
                raise ValueError(parameter.doubt)
            return parse(parameter.value)
        except ValueError as fault:
            given = f"{parameter.name}={parameter.value}".removeprefix("=")
            raise InputError(f"{self.circuit.place}: cannot read {given[:80]}: {fault}") from None

    def _skip(self, what: str, word: str) -> None:
        if word.lower() not in self._unknown and len(self._unknown) < _MOST_UNKNOWN:
            self._unknown.add(word.lower())
            self.circuit.notes.append(
                f"{self.circuit.place}: the {what} {word[:80]!r} is unknown, and is skipped"
            )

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
                self.circuit.notes.append(
                    f"{place}: {name} is not on this machine, so {path} is read in its place"
                )
            return path
        raise InputError(f"{place}: cannot follow the redirect: {faults[0]}")


def _harmonics(text: str) -> list[float] | None:
    return None if text.lower() == "all" else [number(word) for word in words(text)]
