"""A varied key of a study: where it points in a case's tables, and the values that it takes."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from pydantic import Field, field_validator

from ...arrays import RealArray
from ...errors import InputError
from ...model.ground_kinds import get_ground
from ...parsing.keys import Table, Whole, suggestion, validate
from ...units import measured_kinds, parse_quantity, split_quantity

MOST_COMBINATIONS = 1_000_000

Place = tuple[str | int, ...]

# What a key measures, where that is not a length.
_KINDS = {
    **dict.fromkeys(("permittivity", "permeability", "count", "circuit"), "number"),
    **{name: name for name in ("resistivity", "conductivity", "angle", "current", "voltage")},
    "frequencies": "frequency",
    "resistance": "resistance per length",
}
_LENGTHS = {"x", "y", "height", "width", "thickness", "radius", "diameter", "inner_radius", "gmr"}
_LENGTHS |= {"spacing", "sag", "span", "inner_diameter", "bottom"}
_UNITS = {"frequency": "Hz", "resistivity": "Ω·m", "conductivity": "S/m", "angle": "°"}
_UNITS |= {"length": "m", "current": "A", "voltage": "V", "resistance per length": "Ω/m"}
_WORDS = ("name", "phase", "model", "kind", "file", "table", "reference", "formulation", "section")
# A case gives one key of each pair, so a varied one takes the other's place.
_PAIRS = (("resistivity", "conductivity"), ("radius", "diameter"), ("y", "height"), ("permittivity", "model"))
_RIVALS = {**dict(_PAIRS), **{second: first for first, second in _PAIRS}}
_RIVALS |= {"inner_radius": "inner_diameter", "inner_diameter": "inner_radius", "bottom": "thickness"}
_FILE_RIVALS = {"surface": "points", "bottom": "points", "section": "cells"}


class _Range(Table):
    start: Any = Field(alias="from")
    to: Any
    points: Whole | None = Field(None, ge=1, le=MOST_COMBINATIONS)
    scale: Literal["log", "linear"] | None = None

    @field_validator("scale", mode="before")
    @classmethod
    def _any_case(cls, scale: object) -> object:
        return scale.strip().lower() if isinstance(scale, str) else scale


@dataclass(frozen=True)
class Variable:
    """A key as the user wrote it, the places in the case that it sets, and its values in SI units."""

    key: str
    places: tuple[Place, ...]
    values: tuple[Any, ...]
    measure: str = ""
    """For a field of a kind of ground, what its type says that it measures."""

    @classmethod
    def of(cls, key: str, given: Any, case: Mapping[str, Any], draws: RealArray | None) -> Variable:
        """From a list or a range. `draws`, between 0 and 1, picks a sample from it."""
        where = f"vary: {key!r}"
        steps = [step.strip() for step in re.sub(r"\[[\"']?(.*?)[\"']?\]", r".\1", key).split(".")]
        places = tuple(_places(case, steps, where))
        leaf, measure = _leaf(places[0]), _field_measure(case, places[0])
        if isinstance(given, Mapping):
            span = validate(_Range, given, where)
            return cls(
                key, places, _range(span, measure or _KINDS.get(leaf, "length"), draws, where), measure
            )
        listed = list(given) if isinstance(given, list | tuple | range | np.ndarray) else [given]
        if not listed:
            raise InputError(f"{where}: the list of values is empty")
        values = [_in_si(value, leaf, measure, where) for value in listed]
        drawn = values if draws is None else [values[int(u * len(values))] for u in draws]
        return cls(key, places, tuple(drawn), measure)

    @property
    def numeric(self) -> bool:
        return all(isinstance(value, int | float) for value in self.values)

    @property
    def label(self) -> str:
        """The key with its unit, where that is known."""
        leaf = _leaf(self.places[0])
        unit = _UNITS.get(self.measure or _KINDS.get(leaf, "length" * (leaf in _LENGTHS)))
        return f"{self.key} ({unit})" if unit else self.key

    @property
    def names_files(self) -> bool:
        """Whether some value may be the name of a survey, a section or a soil table."""
        return not self.numeric and bool(
            re.search("file|table|section", f"{self.key}{self.values}", re.IGNORECASE)
        )

    @property
    def claims(self) -> set[Place]:
        """The places that it sets or clears."""
        keys = ((place, last) for place in self.places for last in (place[-1], self._rival(place)))
        return {(*place[:-1], last) for place, last in keys if last != ""}

    def apply(self, case: Mapping[str, Any], value: Any) -> dict[str, Any]:
        """The case's tables with this value in them. The original is left as it is."""
        for place in self.places:
            case = _with(case, place, value, self._rival(place))
        return dict(case)

    def _rival(self, place: Place) -> str:
        if len(place) > 1 and place[-2] in _FILE_RIVALS:
            return _FILE_RIVALS[str(place[-2])] if place[-1] == "file" else ""
        if place[1:2] == ("layer",) and place[-1] == "thickness":
            return "bottom"
        return "" if self.measure or "surface" in place else _RIVALS.get(str(place[-1]), "")


def cell(value: Any) -> Any:
    """A varied value as one cell of a table."""
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value


def varied_keys(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each key with its values. TOML makes nested tables of a dotted key that is not in quotes."""
    for key, value in table.items():
        words = {str(word).strip().lower() for word in value} if isinstance(value, Mapping) else set()
        if words and not words & {"from", "to"}:
            yield from varied_keys(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}".strip(), value


def _places(node: Any, steps: Sequence[str], where: str) -> Iterator[Place]:
    if not steps:
        yield ()
    elif isinstance(node, list):
        indices, rest = _select(node, steps, where)
        yield from ((index, *place) for index in indices for place in _places(node[index], rest, where))
    elif isinstance(node, Mapping):
        word = steps[0].lower().replace("-", "_").replace(" ", "_")
        step = next((key for key in node if key.lower() == word), word)
        # A last key that the case leaves out may still be one that it takes; building the case tells.
        if step not in node and len(steps) > 1:
            raise InputError(f"{where}: the case has no {steps[0]!r}; {suggestion(step, node)}")
        yield from ((step, *place) for place in _places(node.get(step), steps[1:], where))
    else:
        raise InputError(f"{where}: {steps[0]!r} comes after a plain value, which has no keys")


def _select(items: Sequence[Any], steps: Sequence[str], where: str) -> tuple[Sequence[int], Sequence[str]]:
    """The items that the next steps pick, by name, by number from 1 or by *; and the steps that are left."""
    names = [item.get("name") if isinstance(item, Mapping) else None for item in items]
    for length in range(len(steps), 0, -1):
        if (name := ".".join(steps[:length])) in names:
            return [names.index(name)], steps[length:]
    if steps[0] == "*":
        return range(len(items)), steps[1:]
    if steps[0].isdecimal() and 1 <= int(steps[0]) <= len(items):
        return [int(steps[0]) - 1], steps[1:]
    if len(items) == len(steps) == 1 and isinstance(items[0], Mapping):
        return [0], steps
    choices = [*filter(None, names[:20]), f"a number from 1 to {len(items)}", "or * for all"]
    raise InputError(f"{where}: {steps[0]!r} picks nothing from its list; use {', '.join(choices)}")


def _leaf(place: Place) -> str:
    """The key that says what kind of value a place holds."""
    return next(step for step in reversed(place) if isinstance(step, str) and step != "rms")


def _field_measure(case: Mapping[str, Any], place: Place) -> str:
    if len(place) != 2 or place[0] != "ground" or "kind" not in case["ground"]:
        return ""
    for name, field in get_ground(case["ground"]["kind"]).model_fields.items():
        if (field.alias or name).lower() == str(place[1]).lower():
            return next(measured_kinds(field.annotation, *field.metadata), "number")
    return ""


def _with(node: Any, place: Place, value: Any, rival: str) -> Any:
    if not place:
        return value
    step = place[0]
    if isinstance(step, int):
        return [_with(item, place[1:], value, rival) if k == step else item for k, item in enumerate(node)]
    kept = {key: item for key, item in node.items() if len(place) > 1 or key != rival}
    return {**kept, step: _with(node.get(step, {}), place[1:], value, rival)}


def _in_si(value: Any, leaf: str, measure: str, where: str) -> Any:
    value = value.tolist() if isinstance(value, np.generic | np.ndarray) else value
    if isinstance(value, list | dict | bool) or leaf in _WORDS:
        return value
    # A user's own kind of surface or ground may take words under any key.
    known = measure != "number" if measure else leaf in (*_KINDS, *_LENGTHS)
    if isinstance(value, str) and not known and not split_quantity(value):
        return value
    number = parse_quantity(value, measure or _KINDS.get(leaf, "length"), where)
    return value if isinstance(value, int) else number


def _range(span: _Range, kind: str, draws: RealArray | None, where: str) -> tuple[float, ...]:
    start, end = (parse_quantity(value, kind, where) for value in (span.start, span.to))
    positive = start > 0 and end > 0
    if span.scale == "log" and not positive:
        raise InputError(f"{where}: a log scale needs from and to above zero")
    if draws is None:
        if span.points is None:
            raise InputError(f"{where}: a range needs points, unless the study has a [sample]")
        if (span.points == 1) != (start == end):
            raise InputError(f"{where}: from and to must differ, and points be at least 2; or list one value")
        draws = np.linspace(0, 1, span.points)
    elif span.points is not None:
        raise InputError(f"{where}: a sample is drawn from the whole range; remove points")
    if positive and span.scale != "linear":
        values = start * (end / start) ** draws
    else:
        values = start + (end - start) * draws
        values[np.abs(values) < 1e-13 * abs(end - start)] = 0.0
    # Rounding gives 100, not 99.99999999999997, and the same values on every machine.
    return tuple(float(f"{value:.12g}") for value in values)
