"""The flat, uniform ground that an engineer would put in place of the real one in order to use a formula."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..case import Case
from ..model.conductor import Conductor
from ..model.ground import Ground
from ..parsing.ground_spec import SoilSpec

# The shares of a gap that a sleeve of air may fill: to a neighbour, which may have one too, and to a surface.
_SHARED_GAP, _OWN_GAP = 0.45, 0.9


def flat_stand_in(case: Case) -> Case:
    """The case on level ground of its top soil, each conductor at its own height above the surface.

    A bundle moves as a whole, and so does a tube with all that it holds. Where the soil changes along the
    surface, that beneath the middle of the line is taken. A bare conductor in a tunnel or a trench is buried
    in a sleeve of air. Where the ground is level and uniform already, the case is its own stand-in.
    """
    if case.ground is None or (len(case.ground.soils) == 1 and case.ground.flat_level is not None):
        return case
    data = case.to_dict(expanded=True)
    along = [conductor.x for conductor in case.conductors]
    top_soil = _top_soil(case.ground, data["ground"], (min(along) + max(along)) / 2)
    data["ground"] = {key: value for key, value in top_soil.items() if key in SoilSpec.model_fields}
    if case.formulation:
        data["ground"]["formulation"] = case.formulation
    tables = {table["name"]: table for table in data["conductor"]}
    under = {name: case.ground.top(table["x"]) for name, table in tables.items()}
    for name, table in tables.items():
        wires = [conductor for conductor in case.conductors if (conductor.bundle or conductor.name) == name]
        carrier = wires[0]
        while carrier.inside:
            carrier = case.conductor(carrier.inside)
        drop = under[carrier.bundle or carrier.name]
        table["height"] = table.pop("y") - drop if "y" in table else table["height"] + (under[name] - drop)
        if table["height"] < 0 and not (carrier.buried or carrier.insulation or wires[0].inside):
            sleeve = min(_sleeve(case, case.ground, wire, drop) for wire in wires)
            table["insulation"] = {"thickness": sleeve, "permittivity": 1}
    return Case.from_dict(data, name=case.name)


def _top_soil(ground: Ground, keys: Mapping[str, Any], x: float) -> Mapping[str, Any]:
    """The keys of the soil at the surface at `x`. A body counts only if it goes on for ever."""
    if any(body.boundless for body in ground.bodies):
        import shapely

        from ..model.geometry import outline

        for body, table in zip(ground.bodies, keys["body"], strict=True):
            if (
                body.boundless
                and not body.is_air
                and shapely.contains_xy(outline(body), x, ground.top(x) - 1e-3)
            ):
                return dict(table)
    if ground.section:
        return {"conductivity": ground.section.conductivities[0][np.searchsorted(ground.section.edges, x)]}
    if "layer" not in keys:
        return keys
    drawn = any(layer.bottom is not None for layer in ground.layers)
    return dict(keys["layer"][np.append(ground.thicknesses(x) > 0, True).argmax() if drawn else 0])


def _sleeve(case: Case, ground: Ground, wire: Conductor, surface: float) -> float:
    """The thickness of a sleeve of air out to the nearest wall, as far as its neighbours leave room."""
    from ..parsing.clearance import Terrain, conductor_gap

    others = [other for other in case.conductors if other is not wire and other.inside is None]
    gaps = [_SHARED_GAP * conductor_gap(wire, other) for other in others]
    return min(Terrain(ground).clearance(wire)[0], _OWN_GAP * (surface - wire.y - wire.reach), *gaps)
