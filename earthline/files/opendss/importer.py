"""A case from the line geometry of OpenDSS scripts."""

from __future__ import annotations

import math
import os
import string
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from ...case import Case
from ...errors import InputError
from ...model.conductor import EARTHED
from . import differences
from .circuit import Circuit
from .cross_section import CrossSection, cross_section, cross_sections
from .geometry import LineGeometry, Position
from .objects import AC_RATIO, DEFAULT_FEET, DEFAULT_RHO, GMR_RATIO, METRES, WireData
from .script import Script

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

# In metres. Only what stands for a bundle is thicker.
_THICKEST_WIRE = 0.05


def opendss_geometries(paths: Paths) -> list[str]:
    """The name of each LineGeometry in OpenDSS scripts, and "Line.NAME" for each Line with a spacing.

    Args:
        paths: A script, or several, which are read in the order given.
    """
    return list(cross_sections(read_circuit(paths)))


def import_opendss(
    paths: Paths,
    geometry: str | None = None,
    *,
    frequency: float | str | None = None,
    resistivity: float | str | None = None,
    neutral: Literal["keep", "earth"] | None = None,
) -> Case:
    """The case of one cross-section in OpenDSS scripts, as OpenDSS has it when they end.

    Its `warnings` name each default of OpenDSS that applies, and each reason why OpenDSS would print
    other numbers than `carson-simplified` gives.

    Args:
        paths: A script, or several, which are read in the order given.
        geometry: A LineGeometry's name, or "Line.NAME". By default the only one.
        frequency: In Hz, or text with a unit. By default the scripts' base frequency.
        resistivity: The soil's, in Ω·m or as text with a unit. By default the lines' `rho`.
        neutral: Whether the conductors after the first `nphases` are kept as phases, or earthed and so
            Kron-reduced with the phase values. By default they are kept if a Line keeps them.
    """
    if neutral not in (None, "keep", "earth"):
        raise InputError(f"neutral: expected 'keep' or 'earth', not {neutral!r}")
    circuit = read_circuit(paths)
    last_solution = circuit.solution_frequency
    section = cross_section(circuit, geometry)
    notes = [*circuit.notes, *(note for source in section.sources for note in source.notes)]
    if frequency is None:
        frequency = circuit.base_frequency
        if circuit.frequency is None:
            notes.append(f"the scripts set no base frequency, so it is {frequency:g} Hz, as in OpenDSS")
        notes += differences.base_frequency_notes(section, circuit, last_solution)
    try:
        data = {
            "conductor": _conductors(section, circuit, neutral, notes),
            "frequencies": [frequency],
            "ground": {"resistivity": _soil(section, notes) if resistivity is None else resistivity},
        }
        case = Case.from_dict(data, name=section.element.name)
    except InputError as fault:
        raise InputError(f"{section.element}: {fault}") from None
    notes += differences.order_notes(section)
    notes += differences.model_notes(section, circuit)
    notes += differences.frequency_notes(case.frequencies[0])
    return replace(case, warnings=tuple(dict.fromkeys([*notes, *case.warnings])))


def read_circuit(paths: Paths) -> Circuit:
    """What the scripts leave defined."""
    script = Script()
    for path in [paths] if isinstance(paths, str | os.PathLike) else paths:
        script.read(Path(path))
    return script.circuit


def _conductors(
    section: CrossSection, circuit: Circuit, neutral: str | None, notes: list[str]
) -> list[dict[str, Any]]:
    positions = section.constants.positions
    if not positions:
        raise InputError("nconds is not given; give it first, and then each conductor")
    offset = section.line.height_offset if section.line else 0.0
    if offset:
        notes.append(
            f"the HeightOffset of {section.line}, {offset:g} m, is added to every height, as OpenDSS's "
            "manual says; some builds leave it out of C"
        )
    conductors: list[dict[str, Any]] = []
    wires = []
    for index, (position, role) in enumerate(zip(positions, _roles(section, neutral, notes), strict=True)):
        if position.wire is None:
            raise InputError(f"cond={index + 1} has no wire; name one with wire= or wires=")
        wires.append(position.data or circuit.find(WireData, position.wire))
        conductors.append(role | _place(section, index, position, offset, notes) | _wire(wires[-1], notes))
    for wire, conductor in zip(wires, conductors, strict=True):
        _check_size(wire, conductor, conductors)
    return conductors


def _roles(section: CrossSection, neutral: str | None, notes: list[str]) -> Iterator[dict[str, str]]:
    """Each conductor's name and phase. The phases sort in the order of the script."""
    count, phases = len(section.constants.positions), section.nphases
    if phases is None and section.line and section.line.phases == count:
        phases = count
    if phases is None:
        raise InputError("nphases is not given, so phases cannot be told from neutrals; give it after nconds")
    if phases > count:
        notes.append(
            f"{section.element}: nphases={phases} is more than nconds, so all {count} conductors are phases"
        )
    kept = _kept_neutrals(section, range(phases, count), neutral, notes)
    for index in range(count):
        # Past z come za, zb and so on.
        letter = "z" * (index // 26) + string.ascii_lowercase[index % 26]
        name = letter if index < phases else f"n{index - phases + 1}"
        sorts_last = phases <= string.ascii_lowercase.index("n") and count - phases < 10
        phase = EARTHED if index >= phases and index not in kept else name if sorts_last else letter
        yield {"name": name, "phase": phase}


def _kept_neutrals(
    section: CrossSection, neutrals: range, neutral: str | None, notes: list[str]
) -> list[int]:
    if neutral or not neutrals:
        return list(neutrals) if neutral == "keep" else []
    element = section.element
    unreduced = [line for line in section.lines if line.phases > neutrals.start]
    forgotten = isinstance(element, LineGeometry) and element.reduce is None
    if forgotten and unreduced and all(line.left_out_at_both_ends(neutrals.start) for line in unreduced):
        notes.append(
            f"{element} gives no reduce, and the buses of {unreduced[0]} leave its neutrals out, so they "
            "float in OpenDSS, which prints a row for each. They are earthed here, unless --neutral keep "
            "is given"
        )
        return []
    kept = [index for index in neutrals if not all(line.earthed_at_both_ends(index) for line in unreduced)]
    if kept:
        numbers = ", ".join(str(index + 1) for index in kept)
        notes.append(
            f"{element} has reduce=no, so the neutral (cond={numbers}) is kept as a phase of its own, "
            "as in OpenDSS; --neutral earth eliminates it"
        )
    if unreduced and len(kept) < len(neutrals):
        notes.append(
            f"{element} has reduce=no, so OpenDSS prints a row for each neutral; one on node 0 at both ends "
            "is earthed here, unless --neutral keep is given"
        )
    if not section.lines and isinstance(element, LineGeometry) and not element.reduce:
        notes.append(
            f"{element} has reduce=no, but no Line says how its neutrals are connected; they are earthed, "
            "unless --neutral keep is given"
        )
    return kept


def _place(
    section: CrossSection, index: int, position: Position, offset: float, notes: list[str]
) -> dict[str, float]:
    element, unit = section.element, position.unit or "m"
    if position.h is None:
        raise InputError(f"cond={index + 1} has no height; give it with h=")
    height = _metres(position.h + offset / METRES[unit], unit)
    if height <= 0:
        shifted = f" and a HeightOffset of {offset:g} m" if offset else ""
        raise InputError(
            f"cond={index + 1} has h={position.h:g}{shifted}, but a bare wire must be above the ground"
        )
    if position.x is None:
        notes.append(f"{element}: cond={index + 1} has no x, so it is at 0, as in OpenDSS")
    if position.unit == DEFAULT_FEET:
        notes.append(f"{element}: positions with no units are in feet, as in OpenDSS")
    if position.unit is None:
        notes.append(f"{element}: a position with neither cond nor units is in metres, as in OpenDSS")
    return {"x": _metres(position.x or 0.0, unit), "height": height}


def _wire(wire: WireData, notes: list[str]) -> dict[str, float]:
    values = wire.values
    if "rac" not in values:
        raise InputError(f"{wire} gives no resistance, neither Rac nor Rdc; give one")
    if "gmrac" not in values:
        raise InputError(f"{wire} gives no size, neither GMRac, radius nor diam; give one")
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


def _check_size(wire: WireData, conductor: dict[str, Any], conductors: list[dict[str, Any]]) -> None:
    """A wire too thick for its place is a slip of its units, and not of its position."""
    for key, what, unit_key in (("radius", "radius", "radunits"), ("gmr", "GMR", "gmrunits")):
        size = conductor[key]
        if size <= _THICKEST_WIRE:
            continue
        gaps = (
            math.hypot(other["x"] - conductor["x"], other["height"] - conductor["height"]) - other["radius"]
            for other in conductors
            if other is not conductor and other["radius"] <= size
        )
        if size >= min([conductor["height"], *gaps]):
            unit = wire.units.get(unit_key, "none")
            raise InputError(
                f"{wire} has a {what} of {size:g} m, which reaches the ground or another wire; "
                f"check its {unit_key}, now {unit}" + (", which means metres" if unit == "none" else "")
            )


def _metres(value: float, unit: str) -> float:
    return float(f"{value * METRES[unit]:.12g}")


def _soil(section: CrossSection, notes: list[str]) -> float:
    """The lines of one geometry share its soil in OpenDSS, whatever each says."""
    element, used = section.element, section.constants.rho
    rho = DEFAULT_RHO if used is None else used
    values = sorted({rho, *(line.rho if line.rho_given else DEFAULT_RHO for line in section.lines)})
    if len(values) > 1:
        notes.append(
            f"the scripts give {element} soils from {values[0]:g} to {values[-1]:g} Ω·m. OpenDSS takes "
            "the last that any Line of the same geometry, or Show LineConstants, gave before it solved: "
            f"{rho:g} Ω·m. So does the case, unless --resistivity gives another"
        )
    elif used is None:
        notes.append(f"no Line gives a rho for {element}, so the soil has {rho:g} Ω·m, as in OpenDSS")
    elif not section.lines and rho != DEFAULT_RHO:
        notes.append(
            f"{element} keeps the {rho:g} Ω·m of an earlier Line or Show LineConstants, as in OpenDSS"
        )
    return rho
