"""The JSON Schema of a case file, for editors."""

from __future__ import annotations

from typing import Any

from pydantic import BaseModel

from ..model.ground_kinds import get_ground, ground_kinds
from ..model.soil_laws import LAW_NAMES
from ..model.surface import Flat, Profile
from ..model.surface_kinds import get_surface, surface_kinds
from ..parsing.ground import Measurements
from ..parsing.ground_spec import (
    BodySpec,
    GroundSpec,
    LayerSpec,
    ProfileSpec,
    SectionFileSpec,
    SectionSpec,
    SoilFileSpec,
    SurveySpec,
)
from ..parsing.keys import Table
from ..parsing.kinds import BESIDE
from ..parsing.spec import CaseSpec, ConductorSpec, Sweep
from ..units import quantity_schema

Schema = dict[str, Any]


def case_schema() -> Schema:
    """The schema of a case file with lower-case keys, with every kind of surface and of ground.

    It knows keys, types and which keys exclude each other. Units and geometry are checked on loading.
    """
    definitions: Schema = {}
    schema = _schema_of(CaseSpec, definitions)
    frequencies = schema["properties"]["frequencies"]
    choices = [frequencies, frequencies["items"], _schema_of(Sweep, definitions)]
    schema["properties"]["frequencies"] = {"description": "A list, or a sweep", "anyOf": choices}
    rows = _schema_of(Measurements, definitions)["properties"]["table"]
    law = {"enum": list(LAW_NAMES)}
    for soil in (GroundSpec, LayerSpec, BodySpec):
        keys = definitions[soil.__name__]["properties"]
        keys["model"]["anyOf"] = [law, {"type": "object", "properties": {"name": law}, "required": ["name"]}]
        keys["table"]["anyOf"] = [{"type": "string"}, rows]
        definitions[soil.__name__]["dependentRequired"] = {
            key: ["table"] for key in SoilFileSpec.model_fields
        }
    for table in (ConductorSpec, GroundSpec, LayerSpec, BodySpec):
        definitions[table.__name__]["dependentSchemas"] = _exclusions(table)
    definitions[ConductorSpec.__name__]["allOf"] = [
        _one_of("y", "height"),
        {"anyOf": _one_of("radius", "diameter", "width", "points", "strands", "gmr")["oneOf"]},
        _one_of("conductivity", "resistivity", "resistance"),
    ]
    definitions[ConductorSpec.__name__]["dependentRequired"] = {
        "gmr": ["resistance"],
        "width": ["thickness"],
        "thickness": ["width"],
    }
    surfaces = [_surface(kind, definitions) for kind in (Flat.kind, *surface_kinds())]
    ground, bottom = definitions[GroundSpec.__name__], definitions[LayerSpec.__name__]["properties"]["bottom"]
    ground["properties"]["surface"] = {"anyOf": surfaces}
    bottom["anyOf"] = [quantity_schema("length").json_schema, *surfaces]
    ground["properties"]["section"] = {"anyOf": [{"type": "string"}, ground["properties"]["section"]]}
    definitions[SectionSpec.__name__] |= _one_of("file", "cells") | {
        "dependentRequired": {key: ["file"] for key in SectionFileSpec.model_fields}
    }
    # Unlike a choice among all, a condition leaves an editor one ground to find fault with.
    schema["properties"]["ground"] = {
        "if": {"required": ["kind"]},
        "then": {
            "properties": {"kind": {"enum": ground_kinds()}},
            "allOf": [_ground_kind(kind, definitions) for kind in ground_kinds()],
        },
        "else": schema["properties"]["ground"],
    }
    header = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "Earthline case"}
    return header | schema | _one_of("ground", "reference") | {"$defs": definitions}


def _schema_of(model: type[BaseModel], definitions: Schema) -> Schema:
    schema: Schema = _tidy(model.model_json_schema())
    definitions.update(schema.pop("$defs", {}))
    return schema


def _surface(kind: str, definitions: Schema) -> Schema:
    model = Flat if kind == Flat.kind else get_surface(kind)
    schema = _schema_of(model, definitions)
    schema["properties"] = {"kind": {"const": kind}, **schema["properties"]}
    schema["required"] = ["kind", *schema.get("required", ())]
    if model is Profile:
        keys = _schema_of(ProfileSpec, definitions)["properties"]
        keys["file"]["type"] = "string"
        keys["origin"] |= {"items": {"type": ["number", "string"]}, "minItems": 2, "maxItems": 2}
        keys["columns"] |= {"minItems": 2, "maxItems": 3}
        keys["no_data"]["type"] = ["array", "number", "string"]
        schema["properties"] = keys | schema["properties"]
        schema["dependentRequired"] = {key: ["file"] for key in SurveySpec.model_fields}
        schema |= {"required": ["kind"], **_one_of("points", "file")}
    return schema


def _ground_kind(kind: str, definitions: Schema) -> Schema:
    named = {"kind": {"const": kind}}
    schema = _schema_of(get_ground(kind), definitions)
    beside = {key: definitions[GroundSpec.__name__]["properties"][key] for key in BESIDE}
    schema["properties"] = named | schema["properties"] | beside
    return {"if": {"properties": named}, "then": schema}


def _one_of(*keys: str) -> Schema:
    return {"oneOf": [{"required": [key]} for key in keys]}


def _exclusions(table: type[Table]) -> Schema:
    excluded: Schema = {}
    for group in table.exclusive:
        for key in group:
            others = excluded.setdefault(key, {"properties": {}})["properties"]
            others.update({other: False for other in group if other != key})
    return excluded


def _tidy(node: Any) -> Any:
    """Drop what pydantic adds and TOML has no use for: titles, and null as a value."""
    if isinstance(node, list):
        return [_tidy(item) for item in node if item != {"type": "null"}]
    if not isinstance(node, dict):
        return node
    tidied = {
        key: _tidy(value)
        for key, value in node.items()
        if not (key == "title" and isinstance(value, str)) and not (key == "default" and value is None)
    }
    if len(tidied.get("anyOf", ())) == 1:
        tidied |= tidied.pop("anyOf")[0]
    return tidied
