"""The keys of a case file, and which of them go together. The JSON Schema is made from these too."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, StrictBool, field_validator, model_validator

from ..model.conductor import EARTHED
from ..model.formulation import FORMULATIONS
from ..model.ground import Formulation
from ..units import (
    Angle,
    Conductivity,
    Current,
    Frequency,
    Length,
    PositiveLength,
    Ratio,
    ResistancePerLength,
    Resistivity,
    Voltage,
    quantity_schema,
    to_si,
    unit_factor,
)
from . import limits
from .keys import FormatVersion, KeyGroups, Name, OneOrMany, Table, Whole, match_keys, suggestion

CASE_FORMAT = 1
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


def _not_negative(value: float) -> float:
    if value < 0:
        raise ValueError(f"must not be negative, but is {value:g}")
    return value


def _at_least_vacuum(value: float) -> float:
    if value < 1:
        raise ValueError(f"is relative to vacuum, and so at least 1, not {value:g}")
    return value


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


NotNegative = AfterValidator(_not_negative)
SoilResistivity = Annotated[
    float, BeforeValidator(_soil_resistivity), quantity_schema("resistivity", minimum=0)
]
SoilConductivity = Annotated[
    float, BeforeValidator(_soil_conductivity), quantity_schema("conductivity", exclusiveMinimum=0)
]
Permittivity = Annotated[Ratio, AfterValidator(_at_least_vacuum)]
Point = Annotated[list[Length], Field(min_length=2, max_length=2)]
Outline = Annotated[list[Point], Field(min_length=3, max_length=limits.POLYGON_POINTS)]


class Sweep(Table):
    """Frequencies evenly spaced in log f, with both ends."""

    start: Frequency = Field(alias="from")
    to: Frequency
    points: Whole = Field(ge=1, le=limits.FREQUENCIES)

    @model_validator(mode="after")
    def _has_both_ends(self) -> Self:
        if (self.points == 1) != (self.start == self.to):
            raise ValueError("from and to must differ, and points be at least 2; or list one frequency")
        return self


class StrandsSpec(Table):
    """Equal round strands in concentric layers."""

    count: Whole = Field(ge=1, le=limits.STRANDS)
    diameter: PositiveLength = Field(description="Of one strand")


class InsulationSpec(Table):
    """A coating of even thickness."""

    thickness: PositiveLength
    permittivity: Permittivity = Field(description="Relative")


class BundleSpec(Table):
    """Equal conductors on a regular polygon with a level bottom side."""

    count: Whole = Field(ge=1, le=limits.BUNDLE_COUNT)
    spacing: PositiveLength = Field(description="Between neighbours' centres")
    angle: Angle = Field(0.0, description="Turns the bundle anticlockwise, in degrees")


class CurrentSpec(Table):
    """The current, or a bundle's total."""

    rms: Annotated[Current, NotNegative]
    angle: Angle = Field(0.0, description="In degrees")


class VoltageSpec(Table):
    """The voltage to earth."""

    rms: Annotated[Voltage, NotNegative]
    angle: Angle = Field(0.0, description="In degrees")


class Conducting(Table):
    """A material that may be given by its resistivity or by its conductivity."""

    resistivity: Resistivity | None = Field(None, description="In Ω·m; or give conductivity")
    conductivity: Conductivity | None = Field(None, description="In S/m; or give resistivity")

    @property
    def sigma(self) -> float | None:
        if self.resistivity == 0:
            return math.inf
        return 1 / self.resistivity if self.resistivity else self.conductivity


class ConductorSpec(Conducting):
    """A conductor, or a bundle of equal ones."""

    exclusive = (
        ("y", "height"),
        ("radius", "diameter", "width", "points", "strands"),
        ("inner_radius", "inner_diameter"),
        ("conductivity", "resistivity", "resistance"),
        ("conductivity", "resistivity", "gmr"),
        ("permeability", "gmr"),
        ("strands", "gmr"),
        ("inner_radius", "gmr"),
        ("inner_diameter", "gmr"),
    )

    name: Name
    x: Length = Field(description="Across the line")
    y: Length | None = Field(None, description="Absolute, upwards; flat ground is at 0")
    height: Length | None = Field(None, description="Above the surface beneath; negative if buried")
    radius: PositiveLength | None = None
    diameter: PositiveLength | None = None
    inner_radius: Annotated[Length, NotNegative] | None = Field(None, description="Makes a tube")
    inner_diameter: Annotated[Length, NotNegative] | None = Field(None, description="Makes a tube")
    width: PositiveLength | None = Field(None, description="A rectangle's extent in x")
    thickness: PositiveLength | None = Field(None, description="A rectangle's extent in y")
    points: Outline | None = Field(None, description="A polygon's corners, relative to the position")
    permeability: Ratio | None = Field(None, description="Relative; 1 unless given")
    gmr: PositiveLength | None = Field(None, description="A datasheet wire's geometric mean radius")
    resistance: ResistancePerLength | None = Field(
        None, description="Per length: a datasheet wire's, or with no gmr a metal's at DC"
    )
    strands: StrandsSpec | None = None
    insulation: InsulationSpec | None = None
    bundle: BundleSpec | None = None
    phase: Name | None = Field(None, description='The name unless given; "ground" is earthed')
    earthed: StrictBool | None = Field(None, description="Settles whether a phase such as 0 is earthed")
    circuit: Whole = Field(1, ge=0, le=10**9)
    sag: Annotated[Length, NotNegative] = Field(0.0, description="The position is then that at the tower")
    span: PositiveLength | None = Field(None, description="The distance between towers")
    current: CurrentSpec | None = None
    voltage: VoltageSpec | None = None

    @property
    def outer_radius(self) -> float | None:
        return self.diameter / 2 if self.diameter else self.radius

    @property
    def bore(self) -> float:
        """The inner radius; zero if solid."""
        return self.inner_diameter / 2 if self.inner_diameter else self.inner_radius or 0.0

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.y is None and self.height is None:
            raise ValueError("give height (above the surface) or y")
        if self.earthed is False and (self.phase or self.name).lower() == EARTHED:
            raise ValueError(
                f'the phase "{EARTHED}" is always earthed; give another phase, or remove earthed'
            )
        if self.thickness and self.outer_radius:
            raise ValueError("thickness is a rectangle's; for a tube give inner_radius or inner_diameter")
        if (self.width is None) != (self.thickness is None):
            raise ValueError("a rectangle needs both width and thickness")
        if not (self.outer_radius or self.width or self.points or self.strands or self.gmr):
            raise ValueError("give a shape: radius, diameter, width and thickness, points, strands or gmr")
        if self.gmr and not self.resistance:
            raise ValueError("a datasheet wire needs both gmr and resistance")
        if not (self.sigma or self.resistance):
            raise ValueError("give a material: conductivity, resistivity or resistance")
        if self.gmr and (self.width or self.points):
            raise ValueError("gmr needs a round conductor; give radius or diameter, or remove gmr")
        inner, outer = ("inner_diameter", "diameter") if self.inner_diameter else ("inner_radius", "radius")
        if self.bore and not self.outer_radius:
            raise ValueError(f"{inner} needs a round conductor, given by radius or diameter")
        if self.outer_radius and self.bore >= self.outer_radius * (1 - 1e-9):
            limit = self.outer_radius * (2 if self.inner_diameter else 1)
            raise ValueError(f"{inner} must be less than the {outer}, {limit:g} m")
        return self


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
    """A level layer. Interfaces are measured down from y = 0."""

    thickness: PositiveLength | None = Field(None, description="The last layer has none")


class BodySpec(SoilSpec):
    """A river, an ore body or a bare pipe, in contact with the soil."""

    exclusive = (*SoilSpec.exclusive, ("points", "radius", "diameter"), ("points", "x"), ("points", "y"))

    points: Outline | None = Field(None, description="A polygon's corners, absolute")
    x: Length | None = None
    y: Length | None = None
    radius: PositiveLength | None = None
    diameter: PositiveLength | None = None

    @model_validator(mode="after")
    def _has_a_shape(self) -> Self:
        if not self.points and None in (self.x, self.y, self.radius or self.diameter):
            raise ValueError("give points, or x, y and radius")
        return self


class GroundSpec(SoilSpec):
    """One soil or layers, under a surface that is flat unless given."""

    exclusive = (*SoilSpec.exclusive, *(("layer", key) for key in SoilSpec.model_fields))

    layer: Annotated[list[LayerSpec], Field(min_length=1, max_length=limits.LAYERS), OneOrMany] | None = None
    surface: dict[str, Any] | None = None
    body: Annotated[list[BodySpec], Field(max_length=limits.BODIES), OneOrMany] = Field([])
    formulation: Formulation | None = Field(
        None, description="What a conductor's voltage means; by default the surface is an equipotential"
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


class CaseSpec(Table):
    """Conductors over ground. A bare number is SI, and any quantity may be a text with a unit."""

    format: FormatVersion = Field(1, description="The version of the file format")
    frequencies: Annotated[list[Frequency], Field(min_length=1, max_length=limits.FREQUENCIES), OneOrMany]
    reference: Name | None = Field(None, description="The return conductor of a case with no ground")
    conductor: Annotated[list[ConductorSpec], Field(min_length=1, max_length=limits.CONDUCTORS), OneOrMany]
    ground: GroundSpec | None = None

    @field_validator("frequencies", mode="before")
    @classmethod
    def _expand_sweep(cls, value: object) -> object:
        if not isinstance(value, Mapping):
            return value
        sweep = Sweep.model_validate(value)
        # Rounding makes the decades of a sweep come out as 100, not 99.99999999999997.
        inner = [float(f"{hertz:.13g}") for hertz in np.geomspace(sweep.start, sweep.to, sweep.points)[1:-1]]
        return [sweep.start, *inner, sweep.to][: sweep.points]
