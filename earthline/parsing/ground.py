"""From the keys under [ground] to a Ground. Each step also writes into `source` what it read from a file."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from ..errors import InputError
from ..model.conductor import Round
from ..model.ground import Body, Ground, Layer
from ..model.soil import Air, Soil, SoilLaw
from ..model.surface import Flat, Profile, Surface, check_corners, polyline
from ..model.surface_kinds import get_surface, surface_kinds
from ..units import Frequency, Resistivity, SignedResistivity, parse_quantity
from . import limits
from .boundless_bodies import boundless_body
from .conductors import simple_polygon
from .ground_spec import BodySpec, GroundSpec, LayerSpec, ProfileSpec, SoilFileSpec, SoilSpec
from .keys import Table, match_keys, validate
from .profiles import build_profile
from .remarks import Remarks
from .text import find_file

Source = dict[str, Any]


class Files(NamedTuple):
    """Where the files of a case are looked for, and what has been said of them."""

    folder: Path
    remarks: Remarks


class Measurements(Table):
    """Rows of frequency, and the real and imaginary parts of the resistivity."""

    table: Annotated[
        list[tuple[Frequency, Resistivity, SignedResistivity]],
        Field(min_length=1, max_length=limits.TABLE_ROWS),
    ]


def build_ground(spec: GroundSpec, source: Source, files: Files) -> Ground:
    """The ground."""
    section = None
    if spec.section:
        from .sections import build_section

        layers, section, source["section"] = build_section(spec.section, files.folder, files.remarks)
    elif spec.layer:
        _check_layers(spec.layer)
        layers = tuple(
            _layer(layer, source["layer"][index], files, f"ground.layer {index + 1}")
            for index, layer in enumerate(spec.layer)
        )
    else:
        layers = (Layer(_soil(spec, source, files, "ground")),)
    bodies = tuple(
        _body(body, source["body"][index], files, f"ground.body {index + 1}")
        for index, body in enumerate(spec.body)
    )
    surface: Surface = Flat()
    if spec.surface is not None:
        surface, source["surface"] = _surface(spec.surface, files, "ground.surface")
    ground = Ground(layers, surface, bodies, spec.formulation, section)
    _check_perfect(ground)
    return ground


def _check_perfect(ground: Ground) -> None:
    """A perfect conductor is a boundary of the field, not a region, so it cannot be one part of a ground."""
    for name, soil in zip(ground.names, ground.soils, strict=True):
        if soil.conductivity < math.inf or len(ground.soils) == 1:
            continue
        if ground.perfect:
            raise InputError(
                "ground: no field enters a perfect ground (resistivity = 0), so it has no other layers "
                "and no bodies; remove them, or give it a resistivity above 0"
            )
        raise InputError(
            f"ground.{name}, resistivity: 0 is only for a whole ground of one soil; give the real value, "
            "such as 0.2 Ω·m for sea water or 2e-7 Ω·m for steel"
        )


def _check_layers(layers: Sequence[LayerSpec]) -> None:
    for number, layer in enumerate(layers, 1):
        where, given = f"ground.layer {number}", layer.thickness or layer.bottom is not None
        if number == len(layers):
            if given:
                key = "thickness" if layer.thickness else "bottom"
                raise InputError(f"{where}, {key}: the last layer goes down for ever, and so has none")
            if layer.follow:
                raise InputError(f"{where}, follow: the last layer has no thickness to measure; remove it")
        elif not given:
            raise InputError(f"{where}, thickness: is missing; only the last layer has none, or give bottom")
        elif layer.follow and not layer.thickness:
            raise InputError(f"{where}: follow measures a thickness, and bottom is absolute; give only one")
        above = layers[number - 2]
        if number > 1 and layer.thickness and not layer.follow and (above.follow or not above.thickness):
            raise InputError(
                f"{where}, thickness: is ambiguous beneath a layer with "
                f"{'follow' if above.follow else 'bottom'}; add follow = true to measure it from that "
                "layer's lower boundary, or give bottom, the absolute y of its own"
            )


def _layer(spec: LayerSpec, source: Source, files: Files, where: str) -> Layer:
    bottom = spec.bottom
    if isinstance(bottom, Mapping):
        bottom, source["bottom"] = _surface(bottom, files, f"{where}, bottom")
    return Layer(_soil(spec, source, files, where), spec.thickness, spec.follow, bottom)


def _body(spec: BodySpec, source: Source, files: Files, where: str) -> Body:
    soil = Air(permittivity=spec.permittivity) if spec.material else _soil(spec, source, files, where)
    if not spec.points:
        soil = replace(soil, permeability=spec.permeability or 1.0)
        return Body(soil, Round(spec.outer_radius, spec.bore), spec.x or 0.0, spec.y or 0.0)
    if np.isfinite(spec.points).all():
        return Body(soil, simple_polygon(spec.points, where))
    # JSON has no infinity.
    source["points"] = [
        [str(value) if math.isinf(value) else value for value in pair] for pair in spec.points
    ]
    return boundless_body(soil, spec.points, where)


def _soil(spec: SoilSpec, source: Source, files: Files, where: str) -> Soil:
    given = {key: source.pop(key) for key in SoilFileSpec.model_fields if key in source}
    if given and not isinstance(spec.table, str):
        raise InputError(
            f'{where}, {next(iter(given))}: says how to read a file; remove it, or give table = "soil.csv"'
        )
    if given:
        source["read_with"] = source.get("read_with", {}) | given
    if spec.table is not None:
        return _measured_soil(spec.table, source, files, where)
    if spec.sigma is None:
        raise InputError(f"{where}: give resistivity or conductivity")
    if spec.sigma == math.inf and (spec.model is not None or spec.permittivity is not None):
        key = "permittivity" if spec.model is None else "model"
        raise InputError(
            f"{where}, {key}: a perfect ground (resistivity = 0) has none; "
            f"remove {key}, or give a resistivity above 0"
        )
    if spec.model is None:
        return Soil(spec.sigma, spec.permittivity)
    return Soil(spec.sigma, law=_law(spec.model, source, where))


def _law(model: object, source: Source, where: str) -> SoilLaw:
    """A law by its name, or by a table of its name and the constants that replace its own."""
    from ..model.soil_laws import soil_law

    table = model if isinstance(model, Mapping) else {"name": model}
    keys = {str(key).lower(): value for key, value in table.items()}
    if not isinstance(name := keys.pop("name", None), str):
        raise InputError(f'{where}, model: give the name of a law, such as "alipio-visacro"')
    try:
        constants = {key: parse_quantity(value, "number", key) for key, value in keys.items()}
        law = soil_law(name.replace("–", "-"), **constants)
    except InputError as fault:
        raise InputError(f"{where}, model: {fault}") from None
    source["model"] = {"name": name, **constants} if constants else name
    return law


def _measured_soil(table: object, source: Source, files: Files, where: str) -> Soil:
    from ..model.soil_laws import MeasuredSoil
    from .tabular.soil_tables import read_soil_table

    try:
        rows = table
        if isinstance(table, str):
            options = validate(SoilFileSpec, source.get("read_with", {}))
            rows = read_soil_table(find_file(table, files.folder), options, files.remarks)
        ordered = sorted(set(validate(Measurements, {"table": rows}).table))
        resistivities = tuple(complex(real, imaginary) for _, real, imaginary in ordered)
        law = MeasuredSoil(tuple(row[0] for row in ordered), resistivities)
    except ValueError as fault:
        raise InputError(f"{where}, table: {str(fault).removeprefix('table: ')}") from None
    source["table"] = [list(row) for row in ordered]
    return Soil((1 / resistivities[0]).real, law=law)


def _surface(table: Mapping[str, Any], files: Files, where: str) -> tuple[Surface, Source]:
    kinds = [value for key, value in table.items() if str(key).strip().lower() == "kind"]
    if not kinds or not isinstance(kinds[0], str):
        raise InputError(f"{where}.kind: give one of {', '.join(surface_kinds())}")
    try:
        model = Flat if kinds[0].strip().lower() == Flat.kind else get_surface(kinds[0])
        fields = [field.alias or name for name, field in model.model_fields.items()]
        keys = match_keys(table, ["kind", *(ProfileSpec.model_fields if model is Profile else fields)])
    except ValueError as fault:
        raise InputError(f"{where}: {fault}") from None
    del keys["kind"]
    surface: Surface
    if model is Profile:
        surface, source = build_profile(keys, files.folder, where, files.remarks)
    else:
        surface = validate(model, keys, where)
        source = surface.model_dump(mode="json", by_alias=True)
    _check_shape(surface, f"{where} ({surface.kind})")
    return surface, {"kind": kinds[0].strip(), **source}


def _check_shape(surface: Surface, where: str) -> None:
    """A user's own kind of surface may give anything, or raise anything."""
    try:
        corners = surface.corners()
        limits.check_count("corners", len(corners), limits.PROFILE_POINTS, "points")
        check_corners(corners)
        with np.errstate(all="ignore"):
            x = np.linspace(corners[0][0], corners[-1][0], 4097)
            heights = np.asarray(surface.level(x), dtype=float)
            if (
                heights.shape != x.shape
                or not np.isfinite(heights).all()
                or not np.isfinite(polyline(surface)).all()
            ):
                raise ValueError("its level must give a finite y for each x of an array")
    except ValueError as fault:
        raise InputError(f"{where}: {fault}") from fault
    except Exception as fault:
        raise InputError(f"{where}: its code raises {type(fault).__name__}: {fault}") from fault
