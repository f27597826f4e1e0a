"""From the keys of a case file to its parts. Every check of a case is made here, so no method repeats one."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..model.conductor import Conductor
from ..model.ground import Ground
from ..model.surface import Surface
from . import limits
from .conductors import build_conductors
from .ground import Files, build_ground
from .ground_spec import GroundSpec
from .keys import suggestion, validate
from .kinds import expand, standalone_surface
from .phases import phase_warnings, phases
from .placement import place
from .remarks import Remarks
from .spec import CaseSpec


@dataclass(frozen=True)
class CaseParts:
    """What a `Case` is made of. `source` holds the keys in SI numbers, with every file read in.

    `ground_source` has those of the ground with any kind expanded.
    """

    conductors: tuple[Conductor, ...]
    frequencies: tuple[float, ...]
    ground: Ground | None
    reference: str | None
    source: Mapping[str, Any]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    ground_source: Mapping[str, Any] | None = None


def parse_case(data: Mapping[str, Any], folder: str | os.PathLike[str] | None = None) -> CaseParts:
    """The checked parts. Files that the keys name are looked for in `folder`."""
    tables = data.items() if isinstance(data, Mapping) else ()
    key, table = next(
        ((key, table) for key, table in tables if str(key).strip().lower() == "ground"), ("", None)
    )
    if not (made := expand(table)):
        return _parts(data, folder)
    try:
        parts = _parts({**data, key: made.keys}, folder)
    except InputError as fault:
        if not str(fault).startswith("ground"):
            raise
        raise InputError(f"{made.where} gives a ground that is refused: {fault}") from None
    assert parts.ground is not None
    built = dict(parts.source["ground"])
    if "surface" in built:
        built["surface"] = standalone_surface(parts.ground.surface)
    for keys, layer in zip(built["layer"], parts.ground.layers, strict=True):
        if isinstance(layer.bottom, Surface):
            keys["bottom"] = standalone_surface(layer.bottom)
    source = {**parts.source, "ground": made.source(built)}
    return replace(parts, source=source, ground_source=built | {"made_by": made.fields})


def parse_ground(table: Mapping[str, Any]) -> Ground:
    """A ground by itself, from the keys under [ground]. Its bodies are not yet checked against each other."""
    spec = validate(GroundSpec, made.keys if (made := expand(table)) else table, "ground")
    return build_ground(
        spec, spec.model_dump(exclude_unset=True, exclude_none=True), Files(Path(), Remarks())
    )


def _parts(data: Mapping[str, Any], folder: str | os.PathLike[str] | None) -> CaseParts:
    spec = validate(CaseSpec, data)
    count = sum(conductor.bundle.count if conductor.bundle else 1 for conductor in spec.conductor)
    limits.check_count("conductor", count, limits.CONDUCTORS, "conductors")
    entries = len(spec.frequencies) * count**2
    limits.check_count("frequencies", entries, limits.MATRIX_ENTRIES, "entries (frequencies × conductors²)")
    source = spec.model_dump(exclude_unset=True, exclude_none=True, exclude={"format"})
    remarks = Remarks()
    ground = (
        build_ground(spec.ground, source["ground"], Files(Path(folder or "."), remarks))
        if spec.ground
        else None
    )
    labelled = zip(spec.conductor, phases(spec.conductor), strict=True)
    conductors = [built for keys, phase in labelled for built in build_conductors(keys, phase, ground)]
    _check_names([conductor.name for conductor in spec.conductor])
    _check_names([conductor.name for conductor in conductors])
    _check_reference(spec, conductors)
    warnings = [*remarks.warnings, *phase_warnings(spec.conductor)]
    placed = place(conductors, ground, warnings.append)
    return CaseParts(
        placed,
        tuple(spec.frequencies),
        ground,
        spec.reference,
        source,
        tuple(remarks.notes),
        tuple(dict.fromkeys(warnings)),
        source.get("ground"),
    )


def _check_names(names: Sequence[str]) -> None:
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise InputError(f"conductor {name!r}, name: a duplicate; each conductor needs a name of its own")


def _check_reference(spec: CaseSpec, conductors: Sequence[Conductor]) -> None:
    names = [conductor.name for conductor in conductors]
    if spec.ground is not None:
        if spec.reference is not None:
            raise InputError(
                "reference: with a [ground] the earth is the return; "
                'remove reference, or earth that conductor with phase = "ground"'
            )
    elif spec.reference is None:
        raise InputError('give a [ground], or for free space a reference = "name" of the return conductor')
    elif spec.reference not in names:
        hint = suggestion(spec.reference, names)
        if any(conductor.bundle == spec.reference for conductor in conductors):
            hint = f"name one of the bundle, such as '{spec.reference}.1'"
        raise InputError(f"reference: there is no conductor {spec.reference!r}; {hint}")
    elif len(conductors) < 2:
        raise InputError("conductor: with no [ground], a case needs a conductor beside the reference")
