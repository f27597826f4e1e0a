"""The textbook's stand-in for a bundle: one wire of the equivalent radius."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..case import Case
from ..constants import MU0
from ..errors import UnsupportedError
from ..model.conductor import Conductor, Datasheet, Metal, Round


def equivalent_bundles(case: Case) -> Case:
    """The case with the conductors of each phase replaced by one datasheet wire at their centre.

    Its radius and GMR are the bundle's geometric mean distances, and its resistance that of the wires in
    parallel (Margitová et al., eqs 19–21). A metal's resistance and GMR are those at the case's first
    frequency. `reduce="phase"` merges bundles with no such approximation.
    """
    data = case.to_dict()
    groups: dict[object, list[dict[str, Any]]] = {}
    for keys in data["conductor"]:
        first = _wires(case, keys)[0]
        alone = first.earthed or first.name == case.reference
        groups.setdefault(keys["name"] if alone else (first.circuit, first.phase), []).append(keys)
    merged = []
    for tables in groups.values():
        wires = [wire for keys in tables for wire in _wires(case, keys)]
        name = "+".join(keys["name"] for keys in tables)
        merged.append(tables[0] if len(wires) == 1 else _equivalent(name, wires, case.frequencies[0]))
    # The wires are thick for their resistance by design, so they earn no warnings of their own.
    return replace(Case.from_dict({**data, "conductor": merged}, name=case.name), warnings=case.warnings)


def _wires(case: Case, keys: dict[str, Any]) -> list[Conductor]:
    return [
        conductor for conductor in case.conductors if (conductor.bundle or conductor.name) == keys["name"]
    ]


def _equivalent(name: str, wires: Sequence[Conductor], frequency: float) -> dict[str, Any]:
    first = wires[0]
    kinds = {(wire.shape, wire.material, wire.insulation, wire.inside, wire.sag, wire.span) for wire in wires}
    if len(kinds) > 1 or not isinstance(first.shape, Round) or first.insulation or first.inside:
        raise UnsupportedError(
            f"{name} has no equivalent radius, which needs equal, bare, round wires; use reduce='phase'"
        )
    radius, count = first.shape.radius, len(wires)
    wire = _datasheet(first.shape, first.material, frequency)
    centres = np.array([conductor.centre for conductor in wires])
    outer = math.exp(np.log(np.abs(centres[:, None] - centres) + radius * np.eye(count)).mean())
    keys: dict[str, Any] = {
        "name": name,
        "phase": first.phase,
        "circuit": first.circuit,
        "x": float(centres.real.mean()),
        "y": float(np.mean([conductor.tower_y for conductor in wires])),
        "radius": outer,
        "gmr": outer * (wire.gmr / radius) ** (1 / count),
        "resistance": wire.resistance / count,
    }
    keys |= {key: value for key, value in (("sag", first.sag), ("span", first.span)) if value}
    if currents := [conductor.current for conductor in wires if conductor.current is not None]:
        keys["current"] = _phasor(sum(currents))
    if voltages := [conductor.voltage for conductor in wires if conductor.voltage is not None]:
        keys["voltage"] = _phasor(sum(voltages) / len(voltages))
    return keys


def _datasheet(shape: Round, material: Metal | Datasheet, frequency: float) -> Datasheet:
    if isinstance(material, Datasheet):
        return material
    from ..analytic.internal_impedance import wall_impedances

    omega = 2 * math.pi * frequency
    inside = complex(wall_impedances(shape, material, np.array([1j * omega])).outer[0])
    return Datasheet(shape.radius * math.exp(-2 * math.pi * inside.imag / (omega * MU0)), inside.real)


def _phasor(value: complex) -> dict[str, float]:
    return {"rms": abs(value), "angle": math.degrees(cmath.phase(value))}
