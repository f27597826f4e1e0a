"""The keys under [ground], and which of them go together."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    StrictBool,
    WithJsonSchema,
    field_validator,
    model_validator,
)

from ..model.formulation import FORMULATIONS
from ..model.ground import Formulation
from ..units import Length, PositiveLength, Ratio, quantity_schema, to_si, unit_factor
from . import limits
from .keys import Conducting, KeyGroups, NotNegative, OneOrMany, Permittivity, Table, match_keys, suggestion

_READ_WITH = "In a saved case: how its file was read, and so how a study reads another in its place"
SOIL_COLUMNS = (
    "frequency",
    "real",
    "imag",
    "magnitude",
    "phase",
    "resistivity",
    "conductivity",
    "permittivity",
)
_INFINITIES = ("inf", "infinity", "∞")
_LENGTH_SCHEMA = quantity_schema("length").json_schema or {}


def _soil_resistivity(value: object) -> float:
    return 0.0 if to_si(value, "resistivity") == 0 else to_si(value, "resistivity", positive=True)


def _soil_conductivity(value: object) -> float:
    if isinstance(value, float) and value == math.inf:
        raise ValueError("must be finite; for a perfect ground write resistivity = 0")
    return to_si(value, "conductivity", positive=True)


def _column(value: object) -> int | str:
    if isinstance(value, bool) or not isinstance(value, int | str) or not str(value).strip():
        raise ValueError(f"expected a column's heading in quotes, or its number, not {reprlib.repr(value)}")
    if isinstance(value, int) and value < 1:
        raise ValueError(f"columns are numbered from 1, not {value}")
    return value


def _soil_columns(value: object) -> object:
    if isinstance(value, Mapping):
        return {role: _column(column) for role, column in match_keys(value, SOIL_COLUMNS).items()}
    if not isinstance(value, list | tuple) or len(value) not in (2, 3):
        raise ValueError(
            "give two or three columns, frequency first, or { frequency = 1, real = 2, imag = 3 }"
        )
    return [_column(column) for column in value]


def _survey_columns(value: object) -> object:
    if not isinstance(value, list | tuple) or len(value) not in (2, 3):
        raise ValueError("give [distance, elevation] or [easting, northing, elevation], by heading or number")
    return [_column(column) for column in value]


def _origin(value: object) -> object:
    if not isinstance(value, list | tuple | np.ndarray) or len(value) != 2:
        raise ValueError("give [x, y]: the distance along the survey, and the elevation")
    return list(value)


def _marks(value: object) -> object:
    marks = list(value) if isinstance(value, list | tuple) else [value]
    if any(isinstance(mark, bool) or not isinstance(mark, int | float | str) for mark in marks):
        raise ValueError(f"expected a number or a text, or a list of them, not {reprlib.repr(value)}")
    # JSON has no NaN or infinity.
    return [str(mark) if isinstance(mark, float) and not math.isfinite(mark) else mark for mark in marks]


def _unit_of(kind: str) -> AfterValidator:
    return AfterValidator(lambda unit: unit if unit_factor(unit, kind) else None)


def _coordinate(value: object) -> float:
    """A length, or infinity. JSON has no such number, so it may be a text."""
    word = str(value).strip().lower().replace("−", "-") if isinstance(value, str | float) else ""
    if word.removeprefix("-").removeprefix("+") in _INFINITIES:
        return -math.inf if word[0] == "-" else math.inf
    return to_si(value, "length")


def _bottom(value: object) -> object:
    return value if value is None or isinstance(value, Mapping) else to_si(value, "length")


def _material(value: object) -> object:
    if not isinstance(value, str) or value.strip().lower() != "air":
        raise ValueError(
            f'the only one is "air", not {reprlib.repr(value)}; for any other give a resistivity'
        )
    return "air"


def _section_columns(value: object) -> object:
    if not isinstance(value, list | tuple) or len(value) != 3:
        raise ValueError("give [x, depth, resistivity], by heading or number")
    return [_column(column) for column in value]


def _file_or_table(value: object) -> object:
    return {"file": value} if isinstance(value, str) else value


SoilResistivity = Annotated[
    float, BeforeValidator(_soil_resistivity), quantity_schema("resistivity", minimum=0)
]
SoilConductivity = Annotated[
    float, BeforeValidator(_soil_conductivity), quantity_schema("conductivity", exclusiveMinimum=0)
]
Coordinate = Annotated[
    float,
    BeforeValidator(_coordinate),
    WithJsonSchema({"anyOf": [*_LENGTH_SCHEMA["anyOf"], {"enum": ["inf", "+inf", "-inf"]}]}),
]
OpenOutline = Annotated[
    list[Annotated[list[Coordinate], Field(min_length=2, max_length=2)]],
    Field(min_length=3, max_length=limits.POLYGON_POINTS),
]


class SurveySpec(Table):
    """How a survey's file is read."""

    columns: Annotated[list[int | str], BeforeValidator(_survey_columns)] | None = Field(
        default=None,
        description="x and y, or easting, northing and elevation; by heading, or by number from 1",
    )
    unit: Annotated[str, _unit_of("length")] | None = Field(
        default=None, description="Of the columns that state none; metres unless given"
    )
    no_data: Annotated[list[int | float | str], BeforeValidator(_marks)] = Field(
        default=[], description="Elevations that mark a row to drop, besides the usual ones"
    )


class ProfileSpec(SurveySpec):
    """Surveyed points, joined by straight lines."""

    points: Any = None
    file: Any = Field(None, description="A CSV file of a survey")
    origin: Annotated[list[Any], BeforeValidator(_origin)] | None = Field(
        None, description="The point of the survey that becomes (0, 0)"
    )
    read_with: SurveySpec | None = Field(None, description=_READ_WITH)


class SoilFileSpec(Table):
    """How a soil table's file is read."""

    columns: Annotated[list[int | str] | dict[str, int | str], BeforeValidator(_soil_columns)] | None = Field(
        default=None,
        description="By heading or number from 1: a list with frequency first, or a table by meaning",
    )
    phase_unit: Annotated[str, _unit_of("angle")] | None = Field(
        default=None, description='Of a phase whose heading states none: "mrad", "deg" or "rad"'
    )


class SoilSpec(SoilFileSpec, Conducting):
    """One soil."""

    exclusive: ClassVar[KeyGroups] = (
        ("resistivity", "conductivity", "table"),
        ("permittivity", "model", "table"),
    )

    resistivity: SoilResistivity | None = Field(
        None, description="In Ω·m, and 0 for a perfect ground; or give conductivity"
    )
    conductivity: SoilConductivity | None = Field(None, description="In S/m; or give resistivity")
    permittivity: Permittivity | None = Field(None, description="Relative; brings in displacement current")
    model: Any = Field(None, description="A frequency-dependent law: its name, or its name and constants")
    table: Any = Field(None, description="Measured: a CSV file, or rows of frequency, Re ρ and Im ρ")
    read_with: SoilFileSpec | None = Field(None, description=_READ_WITH)


class LayerSpec(SoilSpec):
    """A layer. A plain thickness makes it level, and is measured down from y = 0."""

    exclusive = (*SoilSpec.exclusive, ("thickness", "bottom"))

    thickness: PositiveLength | None = Field(None, description="The last layer has none")
    follow: StrictBool = Field(False, description="Measure the thickness down from the boundary above")
    bottom: Annotated[Any, BeforeValidator(_bottom)] = Field(
        None, description="The lower boundary in absolute y: a level, or any kind of surface"
    )


class BodySpec(SoilSpec):
    """A river, a sea, a tunnel or a bare pipe, in contact with the soil."""

    exclusive = (
        *SoilSpec.exclusive,
        ("points", "radius", "diameter"),
        ("points", "x"),
        ("points", "y"),
        ("inner_radius", "inner_diameter"),
        *(("material", key) for key in ("resistivity", "conductivity", "table", "model", "permeability")),
        *(("permeability", key) for key in ("permittivity", "table", "model")),
    )

    material: Annotated[Literal["air"], BeforeValidator(_material)] | None = Field(
        None, description="A tunnel, trench or duct; it may have a permittivity"
    )
    points: OpenOutline | None = Field(
        None, description="A polygon's corners, absolute; inf goes on for ever"
    )
    x: Length | None = None
    y: Length | None = None
    radius: PositiveLength | None = None
    diameter: PositiveLength | None = None
    inner_radius: Annotated[Length, NotNegative] | None = Field(None, description="Makes a pipe, full of air")
    inner_diameter: Annotated[Length, NotNegative] | None = Field(
        None, description="Makes a pipe, full of air"
    )
    permeability: Ratio | None = Field(None, description="Of a round body; relative, and 1 unless given")

    @property
    def outer_radius(self) -> float:
        return self.diameter / 2 if self.diameter else self.radius or 0.0

    @property
    def bore(self) -> float:
        return self.inner_diameter / 2 if self.inner_diameter else self.inner_radius or 0.0

    @model_validator(mode="after")
    def _has_a_shape(self) -> Self:
        if not self.points and None in (self.x, self.y, self.radius or self.diameter):
            raise ValueError("give points, or x, y and radius")
        inner, outer = ("inner_diameter", "diameter") if self.inner_diameter else ("inner_radius", "radius")
        if self.points and (self.bore or self.permeability not in (None, 1)):
            key = inner if self.bore else "permeability"
            raise ValueError(f"{key} needs a round body, given by x, y and radius")
        if self.bore and self.material:
            raise ValueError(f"a body of air has no wall; remove {inner}")
        if self.bore and self.bore >= self.outer_radius * (1 - 1e-5):
            limit = self.outer_radius * (2 if self.inner_diameter else 1)
            raise ValueError(f"{inner} must be less than the {outer}, {limit:g} m")
        return self


class SectionFileSpec(Table):
    """How a resistivity section's file is read."""

    columns: Annotated[list[int | str], BeforeValidator(_section_columns)] | None = Field(
        default=None, description="x, depth and resistivity; by heading, or by number from 1"
    )
    unit: Annotated[str, _unit_of("length")] | None = Field(
        default=None, description="Of x and depth where they state none; metres unless given"
    )


class SectionSpec(SectionFileSpec):
    """Resistivities on a grid of x and depth, draped under the surface. The outer cells go on for ever."""

    exclusive = (("file", "cells"),)

    file: str | None = Field(None, description="A CSV file with a row for each cell")
    cells: (
        Annotated[
            list[Annotated[list[Any], Field(min_length=3, max_length=3)]],
            Field(min_length=1, max_length=limits.SECTION_CELLS),
        ]
        | None
    ) = Field(None, description="Rows of x, depth and resistivity, at each cell's centre")
    origin: Length = Field(0.0, description="The x of the survey that becomes 0")
    read_with: SectionFileSpec | None = Field(None, description=_READ_WITH)


class GroundSpec(SoilSpec):
    """One soil, layers or a section, under a surface that is flat unless given."""

    exclusive = (*SoilSpec.exclusive, *(("layer", "section", key) for key in SoilSpec.model_fields))

    layer: Annotated[list[LayerSpec], Field(min_length=1, max_length=limits.LAYERS), OneOrMany] | None = None
    section: Annotated[SectionSpec, BeforeValidator(_file_or_table)] | None = None
    surface: dict[str, Any] | None = None
    body: Annotated[list[BodySpec], Field(max_length=limits.BODIES), OneOrMany] = Field([])
    formulation: Formulation | None = Field(
        None, description="What a conductor's voltage means; by default the surface is an equipotential"
    )
    made_by: dict[str, Any] | None = Field(
        None, description="In a saved result: the kind of ground that gave these keys. It changes nothing"
    )

    @field_validator("formulation", mode="before")
    @classmethod
    def _known_formulation(cls, value: object) -> object:
        if not isinstance(value, str):
            return value
        name = "-".join(value.lower().replace("_", " ").replace("–", " ").split())
        if name not in FORMULATIONS:
            raise ValueError(f"unknown formulation {value[:100]!r}; {suggestion(name, FORMULATIONS)}")
        return name
