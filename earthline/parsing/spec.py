"""The keys of a case file, and which of them go together. The JSON Schema is made from these too."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Self

import numpy as np
from pydantic import Field, StrictBool, field_validator, model_validator

from ..model.conductor import EARTHED
from ..units import (
    Angle,
    Current,
    Frequency,
    Length,
    PositiveLength,
    Ratio,
    ResistancePerLength,
    Voltage,
)
from . import limits
from .ground_spec import GroundSpec
from .keys import Conducting, FormatVersion, Name, NotNegative, OneOrMany, Outline, Permittivity, Table, Whole

CASE_FORMAT = 1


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
