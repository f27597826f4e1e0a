"""A case from the line geometry of OpenDSS scripts."""

from __future__ import annotations

import os
import string
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...case import Case
from ...errors import InputError, UnsupportedError
from ...model.conductor import EARTHED
from ...parsing.keys import suggestion
from ...units import parse_quantity
from .objects import AC_RATIO, DEFAULT_FEET, GMR_RATIO, Line, LineGeometry, Position, WireData
from .script import Script

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

_BASE_FREQUENCY = 60.0
_SOIL_RESISTIVITY = 100.0
_LONGEST_LIST = 200


def opendss_geometries(paths: Paths) -> list[str]:
    """The name of each LineGeometry in the scripts, and "Line.NAME" for each Line with a spacing."""
    return list(_geometries(_read(paths)))


def import_opendss(
    paths: Paths,
    geometry: str | None = None,
    *,
    frequency: float | str | None = None,
    resistivity: float | str | None = None,
) -> Case:
    """The case of one geometry in OpenDSS scripts, which are read in the order given.

    `frequency` and the soil's `resistivity` take the place of the scripts' own. The case's `warnings`
    name each value that the scripts left to a default of OpenDSS.
    """
    script = _read(paths)
    chosen = _choose(script, geometry)
    if chosen.cable:
        raise UnsupportedError(f"{chosen} uses a {chosen.cable}; only bare wires can be imported so far")
    if chosen.fault:
        raise InputError(chosen.fault)
    notes = [*script.notes, *([chosen.note] if chosen.note else [])]
    try:
        data = {
            "conductor": list(_conductors(chosen, script, notes)),
            "frequencies": [_frequency(script, notes) if frequency is None else frequency],
            "ground": {"resistivity": _soil(chosen, script, notes) if resistivity is None else resistivity},
        }
        case = Case.from_dict(data, name=chosen.name)
    except InputError as fault:
        raise InputError(f"{chosen}: {fault}") from None
    return replace(case, warnings=tuple(dict.fromkeys([*notes, *case.warnings])))


def _read(paths: Paths) -> Script:
    script = Script()
    for path in [paths] if isinstance(paths, str | os.PathLike) else paths:
        script.read(Path(path))
    return script


def _geometries(script: Script) -> dict[str, LineGeometry]:
    named = {g.name: g for g in script.elements["linegeometry"].values() if isinstance(g, LineGeometry)}
    return named | {str(line): line for line in _lines(script) if line.spaced}


def _lines(script: Script) -> list[Line]:
    return [line for line in script.elements["line"].values() if isinstance(line, Line)]


def _choose(script: Script, wanted: str | None) -> LineGeometry:
    found = _geometries(script)
    if not found:
        raise InputError("the scripts define no LineGeometry, and no Line with a spacing and wires")
    if wanted is None:
        if len(found) == 1:
            return next(iter(found.values()))
        names = [f"  {name}{'  (a cable)' if found[name].cable else ''}" for name in found]
        more = ["  ... and more, which --list shows"] if len(names) > _LONGEST_LIST else []
        listing = "\n".join(names[:_LONGEST_LIST] + more)
        raise InputError(f"there are {len(found)} geometries; choose one with --geometry NAME:\n{listing}")
    lowered = {name.lower(): geometry for name, geometry in found.items()}
    for name in (wanted.lower(), wanted.lower().removeprefix("linegeometry."), f"line.{wanted.lower()}"):
        if name in lowered:
            return lowered[name]
    raise InputError(f"geometry: the scripts define none called {wanted!r}; {suggestion(wanted, found)}")


def _conductors(geometry: LineGeometry, script: Script, notes: list[str]) -> Iterator[dict[str, Any]]:
    count, phases = len(geometry.positions), geometry.nphases
    if not count:
        raise InputError("nconds is not given")
    if phases is None:
        raise InputError("nphases is not given, so phases cannot be told from neutrals")
    if phases > count:
        notes.append(
            f"{geometry}: nphases={phases} is more than nconds, so all {count} conductors are phases"
        )
    for index, position in enumerate(geometry.positions):
        if position.wire is None:
            raise InputError(f"cond={index + 1} has no wire")
        wire = script.find(WireData.kind, position.wire)
        assert isinstance(wire, WireData)
        # Past z come za, zb and so on, which keeps the phases' sorted order that of the script.
        letter = "z" * (index // 26) + string.ascii_lowercase[index % 26]
        name, phase = (letter, letter) if index < phases else (f"n{index - phases + 1}", EARTHED)
        yield {"name": name, "phase": phase, **_place(geometry, index, position, notes), **_wire(wire, notes)}


def _place(geometry: LineGeometry, index: int, position: Position, notes: list[str]) -> dict[str, float]:
    if position.h is None:
        raise InputError(f"cond={index + 1} has no height h")
    if position.h <= 0:
        raise InputError(f"cond={index + 1} has h={position.h:g}, but a bare wire must be above the ground")
    if position.x is None:
        notes.append(f"{geometry}: cond={index + 1} has no x, so it is at 0, as in OpenDSS")
    if position.unit == DEFAULT_FEET:
        notes.append(f"{geometry}: positions with no units are in feet, as in OpenDSS")
    if position.unit is None:
        notes.append(f"{geometry}: a position with neither cond nor units is in metres, as in OpenDSS")
    unit = position.unit or "m"
    return {"x": _metres(position.x or 0.0, unit), "height": _metres(position.h, unit)}


def _wire(wire: WireData, notes: list[str]) -> dict[str, float]:
    if wire.fault:
        raise InputError(wire.fault)
    values = wire.values
    if "rac" not in values:
        raise InputError(f"{wire} gives no resistance, neither Rac nor Rdc")
    if "gmrac" not in values:
        raise InputError(f"{wire} gives no size, neither GMRac, radius nor diam")
    r_unit, gmr_unit, radius_unit = (
        wire.units.get(key, "none") for key in ("runits", "gmrunits", "radunits")
    )
    for key, rule in (
        ("rac", f"Rac is {AC_RATIO} times Rdc"),
        ("gmrac", f"the GMR is {GMR_RATIO} times the radius"),
        ("radius", f"the radius is the GMR over {GMR_RATIO}"),
    ):
        if key in wire.derived:
            trap = f" (of the bare numbers, though one is in {gmr_unit} and the other in {radius_unit})"
            mixed = key != "rac" and gmr_unit != radius_unit
            notes.append(f"{wire} gives no {key}, so {rule}{trap if mixed else ''}, as in OpenDSS")
    if r_unit == "none":
        notes.append(f"{wire} gives no runits, so its resistance is in ohms per metre, as in OpenDSS")
    if "none" in (gmr_unit, radius_unit):
        notes.append(f"{wire} gives no gmrunits or radunits, so its sizes are in metres, as in OpenDSS")
    return {
        "radius": _metres(values.get("capradius", values["radius"]), radius_unit),
        "gmr": _metres(values["gmrac"], gmr_unit),
        "resistance": float(f"{values['rac'] / _metres(1.0, r_unit):.12g}"),
    }


def _metres(value: float, unit: str) -> float:
    return float(f"{value * parse_quantity(1 if unit == 'none' else f'1 {unit}', 'length'):.12g}")


def _frequency(script: Script, notes: list[str]) -> float:
    if script.frequency is None:
        notes.append(f"the scripts set no base frequency, so it is {_BASE_FREQUENCY:g} Hz, as in OpenDSS")
        return _BASE_FREQUENCY
    return script.frequency


def _soil(geometry: LineGeometry, script: Script, notes: list[str]) -> float:
    """OpenDSS keeps the soil with each Line, and not with the geometry."""
    if isinstance(geometry, Line):
        users = [geometry]
    else:
        users = [line for line in _lines(script) if line.geometry == geometry.name.lower()]
    notes += [f"{line.fault}; that line's rho may be missed" for line in users if line.fault][:1]
    given = {line.rho for line in users}
    values = sorted({_SOIL_RESISTIVITY if rho is None else rho for rho in given})
    if given <= {None}:
        notes.append(
            f"no Line gives a rho for {geometry}, so the soil has {_SOIL_RESISTIVITY:g} Ω·m, as in OpenDSS"
        )
        return _SOIL_RESISTIVITY
    first = next(line for line in users if line.rho is not None)
    if len(values) > 1:
        notes.append(
            f"the lines that use {geometry} have soils from {values[0]:g} to {values[-1]:g} Ω·m; "
            f"that of {first} is taken, unless --resistivity gives another"
        )
    return first.rho or 0.0
