"""From a kind of ground and its fields to the ordinary keys that it gives."""

from __future__ import annotations

import reprlib
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..errors import EarthlineError, InputError
from ..model.ground_kinds import GroundKind, get_ground
from ..model.surface import Flat, Gaussian, Parabola, Profile, Surface, polyline
from .ground_spec import GroundSpec
from .keys import match_keys, validate

BESIDE = ("body", "formulation")
"""The keys of [ground] that may stand beside a kind's own."""


class Expansion(NamedTuple):
    """A kind's `fields` in SI numbers with its name, and the `keys` of its ground. The user's bodies lead."""

    fields: dict[str, Any]
    keys: dict[str, Any]
    own_bodies: int

    @property
    def where(self) -> str:
        return f"ground (kind {self.fields['kind']!r})"

    def source(self, built: Mapping[str, Any]) -> dict[str, Any]:
        """The keys as the user would write them, from those of the ground that was built."""
        beside = {"body": built.get("body", [])[: self.own_bodies], "formulation": built.get("formulation")}
        return self.fields | {key: value for key, value in beside.items() if value}


def expand(table: object) -> Expansion | None:
    """None unless these keys of [ground] name a kind. The kind's own code may give or raise anything."""
    named = [value for key, value in table.items() if _is(key, "kind")] if isinstance(table, Mapping) else []
    if not isinstance(table, Mapping) or not named or named[0] is None:
        return None
    try:
        model = get_ground(named[0])
    except InputError as fault:
        raise InputError(f"ground.kind: {fault}; a kind of your own needs --plugin, or its package") from None
    name, where = named[0].strip(), f"ground (kind {named[0].strip()!r})"
    fields = [field.alias or key for key, field in model.model_fields.items()]
    for key in GroundSpec.model_fields.keys() - {*BESIDE, *map(str.lower, fields)}:
        if any(_is(given, key) for given in table):
            raise InputError(f"{where}: the kind makes the whole ground, so remove {key}, or remove kind")
    try:
        given = match_keys(table, ["kind", *fields, *BESIDE])
    except ValueError as fault:
        raise InputError(f"{where}: {fault}") from None
    beside = {key: given.pop(key) for key in BESIDE if key in given}
    own = beside.get("body") or []
    own = list(own) if isinstance(own, list | tuple) else [own]
    try:
        ground = validate(model, {key: value for key, value in given.items() if key != "kind"}, "ground")
        keys = _keys(ground)
        dumped = _without_defaults_of_none(ground)
    except EarthlineError:
        raise
    except (Exception, SystemExit) as fault:
        raise InputError(f"{where}: its code raises {type(fault).__name__}: {fault}") from fault
    bodies = [*own, *keys.pop("body")]
    return Expansion({"kind": name, **dumped}, keys | beside | {"body": bodies}, len(own))


def standalone_surface(surface: Surface) -> dict[str, Any]:
    """The keys of a surface, with no need of its kind if that is a user's."""
    if type(surface) in (Flat, Gaussian, Parabola, Profile):
        return {"kind": surface.kind, **surface.model_dump(mode="json")}
    points = polyline(surface)
    return {"kind": Profile.kind, "points": np.resize(points, (max(len(points), 2), 2)).tolist()}


def _keys(ground: GroundKind) -> dict[str, Any]:
    keys = {"surface": ground.surface(), "layer": ground.layers(), "body": ground.bodies() or []}
    for method, tables in (("layers", keys["layer"]), ("bodies", keys["body"])):
        if not isinstance(tables, Sequence) or not all(isinstance(table, Mapping) for table in tables):
            raise InputError(
                f"ground (kind {ground.kind!r}): {method}() must give a list of tables of keys, "
                f"not {reprlib.repr(tables)}"
            )
    plain: dict[str, Any] = _plain(keys)
    return plain


def _without_defaults_of_none(ground: GroundKind) -> dict[str, Any]:
    """TOML has no null, so a field that is None by default is left out."""
    fields = type(ground).model_fields
    unset = {
        name for name, field in fields.items() if field.default is None and getattr(ground, name) is None
    }
    return ground.model_dump(mode="json", by_alias=True, exclude=unset)


def _plain(value: Any) -> Any:
    """With lists for arrays, keys for surfaces, and no key whose value is None."""
    if isinstance(value, Surface):
        return standalone_surface(value)
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value


def _is(key: object, word: str) -> bool:
    return str(key).strip().lower() == word
