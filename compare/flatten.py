"""The flat, uniform ground that an engineer would put in place of the real one in order to use a formula."""

from __future__ import annotations

from ..case import Case


def flat_stand_in(case: Case) -> Case:
    """The case on level ground of its top soil, each conductor at its own height above the surface.

    A bundle moves as a whole, and so does a tube with all that it holds. Where the ground is level and
    uniform already, the case is its own stand-in.
    """
    if case.ground is None or (len(case.ground.soils) == 1 and case.ground.flat_level is not None):
        return case
    data = case.to_dict()
    ground = data["ground"]
    top_soil = ground["layer"][0] if "layer" in ground else ground
    data["ground"] = {key: top_soil[key] for key in top_soil if key not in ("thickness", "surface", "body")}
    if case.formulation:
        data["ground"]["formulation"] = case.formulation
    tables = {table["name"]: table for table in data["conductor"]}
    under = {name: case.ground.top(table["x"]) for name, table in tables.items()}
    for name, table in tables.items():
        carrier = next(
            conductor for conductor in case.conductors if (conductor.bundle or conductor.name) == name
        )
        while carrier.inside:
            carrier = case.conductor(carrier.inside)
        drop = under[carrier.bundle or carrier.name]
        table["height"] = table.pop("y") - drop if "y" in table else table["height"] + (under[name] - drop)
    return Case.from_dict(data, name=case.name)
