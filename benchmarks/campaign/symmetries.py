"""Changes to a case that must change nothing, and so need no reference. Each takes and gives its keys."""

from __future__ import annotations

import copy
import json
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import earthline

Keys = dict[str, Any]
_SIZES = ("radius", "inner_radius", "width", "thickness", "gmr", "spacing", "y", "height")


def _tables(keys: Any) -> Iterator[Keys]:
    if isinstance(keys, dict):
        yield keys
    for value in keys.values() if isinstance(keys, dict) else keys if isinstance(keys, list) else ():
        yield from _tables(value)


def _along_x(keys: Keys, factor: float, shift: float) -> Keys:
    # A deep copy would keep a table that two conductors share, and it would be changed twice.
    keys = json.loads(json.dumps(keys))
    for table in _tables(keys):
        if "x" in table:
            table["x"] = factor * table["x"] + shift
        if "points" in table:
            # A conductor's points are measured from its own position.
            table["points"] = [[factor * x + shift * ("name" not in table), y] for x, y in table["points"]]
        if "cells" in table:
            table["cells"] = [[factor * x + shift, *rest] for x, *rest in table["cells"]]
    return keys


def _written_out(keys: Keys) -> Keys:
    """With the layers and bodies that a kind of ground makes."""
    if "kind" not in keys.get("ground", {}):
        return keys
    ground = earthline.Case.from_dict(keys).to_dict(expanded=True)["ground"]
    for body in ground["body"]:
        if "points" in body:
            body["points"] = [[float(x), float(y)] for x, y in body["points"]]
    return keys | {"ground": {key: value for key, value in ground.items() if key != "made_by"}}


def shifted(keys: Keys, metres: float = 1e6) -> Keys:
    return _along_x(keys, 1, metres)


def mirrored(keys: Keys) -> Keys | None:
    """A bundle's wires would change places."""
    return None if any("bundle" in table for table in keys["conductor"]) else _along_x(keys, -1, 0)


def scaled(keys: Keys, factor: float = 3.0) -> Keys | None:
    """Lengths times k and conductivities over k². The speed of light cannot follow."""
    if "formulation" in keys.get("ground", {}):
        return None
    if any("model" in table or {"permittivity", "resistivity"} <= set(table) for table in _tables(keys)):
        return None
    keys = _along_x(keys, factor, 0)
    powers = dict.fromkeys(_SIZES, 1) | {"resistivity": 2, "conductivity": -2}
    for table in _tables(keys):
        table.update({key: table[key] * factor**power for key, power in powers.items() if key in table})
        if "points" in table:
            table["points"] = [[x, factor * y] for x, y in table["points"]]
        if "cells" in table:
            table["cells"] = [[x, factor * depth, factor**2 * value] for x, depth, value in table["cells"]]
        if isinstance(table.get("bottom"), int | float):
            table["bottom"] *= factor
    return keys


def with_collinear_point(keys: Keys) -> Keys | None:
    keys = copy.deepcopy(keys)
    outlines = [table["points"] for table in _tables(keys) if "points" in table]
    outlines = [points for points in outlines if np.isfinite(points[:2]).all()]
    for points in outlines:
        points.insert(1, [first + 0.3 * (second - first) for first, second in zip(*points[:2], strict=True)])
    return keys if outlines else None


def with_split_layer(keys: Keys) -> Keys | None:
    top = keys.get("ground", {}).get("layer", [{}])[0]
    if not top.get("resistivity") or "bottom" in top:
        return None
    keys = copy.deepcopy(keys)
    layers = keys["ground"]["layer"]
    layers.insert(0, layers[0] | {"thickness": layers[0].get("thickness", 4) / 2})
    if "thickness" in layers[1]:
        layers[1]["thickness"] /= 2
    return keys


def with_body_of_soil(keys: Keys) -> Keys | None:
    """A block of the last layer's soil, against the top of that layer where nothing else is in the way."""
    ground = earthline.Case.from_dict(keys).ground
    if ground is None or ground.perfect or ground.section:
        return None
    keys = copy.deepcopy(keys)
    x, top = keys["conductor"][0]["x"] + 25, min([*ground.interfaces, *ground.skyline[:, 1].tolist()])
    points = [[x, top], [x, top - 10], [x + 20, top - 10], [x + 20, top]]
    keys["ground"].setdefault("body", []).append(keys["ground"]["layer"][-1] | {"points": points})
    return keys


SYMMETRIES: dict[str, Callable[[Keys], Keys | None]] = {
    "mirroring": mirrored,
    "shifting by 1e6 m": shifted,
    "scaling": scaled,
    "a collinear point": with_collinear_point,
    "splitting a layer": with_split_layer,
    "a body of the soil": with_body_of_soil,
}


def twin(keys: Keys, symmetry: str) -> earthline.Case | None:
    """The changed case; None if the change does not suit this one, as when the new body meets another."""
    changed = SYMMETRIES[symmetry](_written_out(keys))
    try:
        return earthline.Case.from_dict(changed) if changed else None
    except earthline.InputError:
        return None
