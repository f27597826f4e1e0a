"""Checking a file's tables against pydantic models, with one plain message for the first fault."""

from __future__ import annotations

import difflib
import math
import numbers
import reprlib
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from typing import Annotated, Any, ClassVar, Literal, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    WithJsonSchema,
    model_validator,
)

from ..errors import InputError
from ..units import Conductivity, Length, Ratio, Resistivity
from . import limits

_Model = TypeVar("_Model", bound=BaseModel)
KeyGroups = Sequence[tuple[str, ...]]
_TOP_LEVEL_KEYS = ("frequencies", "reference")
_MISPLACED = "it belongs above the first [table]"


def suggestion(word: str, known: Collection[str]) -> str:
    """The nearest known word as a question, or else all of them."""
    lowered = {name.lower(): name for name in known}
    near = difflib.get_close_matches(word.lower()[:100], lowered, n=1)
    return f"did you mean {lowered[near[0]]!r}?" if near else f"choose from {', '.join(list(known)[:40])}"


def match_keys(table: Mapping[Any, Any], known: Collection[str]) -> dict[str, Any]:
    """The table with its keys spelled as in `known`, whatever their letter case. Others are a ValueError."""
    spellings = {name.lower(): name for name in known}
    matched: dict[str, Any] = {}
    for key, value in table.items():
        word = str(key).strip().lower()
        name = key if key in known else spellings.get(word.replace("-", "_").replace(" ", "_"))
        if name is None:
            hint = _MISPLACED if word in _TOP_LEVEL_KEYS else suggestion(word, known)
            raise ValueError(f"unknown key {str(key)[:100]!r}; {hint}")
        if name in matched:
            raise ValueError(f"the key {name!r} is given twice, in different spellings")
        matched[name] = value
    return matched


class Table(BaseModel):
    """A table of a file. Its keys may be in any letter case."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)
    exclusive: ClassVar[KeyGroups] = ()
    """Groups of keys, of which at most one each may be given."""

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, table: Any) -> Any:
        if not isinstance(table, Mapping):
            return table
        matched = match_keys(table, [field.alias or name for name, field in cls.model_fields.items()])
        for group in cls.exclusive:
            if len(given := [key for key in group if matched.get(key) is not None]) > 1:
                raise ValueError(f"give {given[0]} or {given[1]}, not both")
        return matched


class Conducting(Table):
    """A material that may be given by its resistivity or by its conductivity."""

    resistivity: Resistivity | None = Field(None, description="In Ω·m; or give conductivity")
    conductivity: Conductivity | None = Field(None, description="In S/m; or give resistivity")

    @property
    def sigma(self) -> float | None:
        if self.resistivity == 0:
            return math.inf
        return 1 / self.resistivity if self.resistivity else self.conductivity


def validate(model: type[_Model], data: Any, where: str = "") -> _Model:
    """The data as a model. A fault is an InputError that names its place, which starts with `where`."""
    try:
        return model.model_validate(data)
    except ValidationError as faults:
        # A key that is missing here may have been typed in the wrong table, which is the better message.
        fault = min(faults.errors(include_url=False), key=lambda fault: _MISPLACED not in fault["msg"])
    place = _place(where, fault["loc"], data)
    context, given = fault.get("ctx", {}), reprlib.repr(fault["input"])
    match fault["type"]:
        case "value_error":
            message = str(context["error"])
        case "missing":
            message = "is missing"
        case "model_type" | "dict_type":
            message = f"expected a table of keys, not {given}"
        case "list_type" | "tuple_type":
            message = f"expected a list, not {given}"
        case "too_short":
            message = f"needs at least {context['min_length']}, but has {context['actual_length']}"
        case "too_long":
            message = f"has too many entries; the limit is {context['max_length']:,}"
        case "less_than_equal":
            message = f"{given} is too many; the limit is {context['le']:,}"
        case _:
            message = f"{fault['msg'].replace('Input should', 'must')}, not {given}"
    raise InputError(f"{place}: {message}" if place else message)


def _place(place: str, path: Sequence[int | str], data: Any) -> str:
    """A fault's place in words, such as "conductor 'a', radius" or "ground.layer 2, thickness"."""
    joint = "."
    for step in path:
        if isinstance(step, str):
            place, joint = f"{place}{joint}{step}" if place else step, "."
            data = _lookup(data, step)
            continue
        if isinstance(data, list | tuple):
            data = data[step] if step < len(data) else None
        name = _lookup(data, "name")
        label = repr(name[:40]) if isinstance(name, str) and name.strip() else str(step + 1)
        place += f" {label}" if joint == "." else f", value {label}"
        joint = ", "
    return place


def _lookup(table: Any, key: str) -> Any:
    items = table.items() if isinstance(table, Mapping) else ()
    return next((value for name, value in items if str(name).lower() == key), None)


def _whole_number(value: object) -> int:
    if isinstance(value, str) and value.strip().isdecimal() and len(value) < 20:
        return int(value)
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return int(value)
    if isinstance(value, float) and value.is_integer():
        return int(value)
    raise ValueError(f"expected a whole number, not {reprlib.repr(value)}")


def _name(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | numbers.Integral):
        raise ValueError(f"expected a name in quotes, not {reprlib.repr(value)}")
    name = unicodedata.normalize("NFC", str(value).strip())
    if not 0 < len(name) <= limits.NAME_LENGTH:
        raise ValueError(f"must have from 1 to {limits.NAME_LENGTH} characters")
    if any(unicodedata.category(letter) in ("Cc", "Cs", "Zl", "Zp") for letter in name):
        raise ValueError(f"{name!r} holds a control character; remove it")
    return name


def _known_format(value: object) -> object:
    if isinstance(value, int) and value > 1:
        raise ValueError(f"this Earthline reads format 1, not {value}; upgrade it")
    return value


def _listed(value: object) -> object:
    """`[conductor]` for `[[conductor]]`, or one frequency with no brackets."""
    return [value] if isinstance(value, Mapping | str | numbers.Number) else value


def _not_negative(value: float) -> float:
    if value < 0:
        raise ValueError(f"must not be negative, but is {value:g}")
    return value


def _at_least_vacuum(value: float) -> float:
    if value < 1:
        raise ValueError(f"is relative to vacuum, and so at least 1, not {value:g}")
    return value


FormatVersion = Annotated[Literal[1], BeforeValidator(_known_format)]
Whole = Annotated[int, BeforeValidator(_whole_number)]
Name = Annotated[str, BeforeValidator(_name), WithJsonSchema({"type": ["string", "integer"]})]
OneOrMany = BeforeValidator(_listed)
NotNegative = AfterValidator(_not_negative)
Permittivity = Annotated[Ratio, AfterValidator(_at_least_vacuum)]
Point = Annotated[list[Length], Field(min_length=2, max_length=2)]
Outline = Annotated[list[Point], Field(min_length=3, max_length=limits.POLYGON_POINTS)]
