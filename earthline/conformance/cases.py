"""The cases that a user's method is tried on. Ignoring the feature that one is named for costs over 5 %."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from ..case import Case

_Keys = dict[str, Any]

_KINDS: dict[str, _Keys] = {
    "metal": {"radius": 0.01, "conductivity": 3.5e7},
    "datasheet": {"radius": 0.01, "gmr": 0.004, "resistance": 2e-4},
}
_SOIL = {"resistivity": 100}
_LAYERS = {"layer": [{"resistivity": 1000, "thickness": 5}, {"resistivity": 1}]}
_HILL = {"resistivity": 1, "surface": {"kind": "parabola", "width": 10, "height": 20}}
_PIPE = {"resistivity": 100, "body": [{"resistivity": 1e-4, "x": 0, "y": -4, "radius": 2}]}
_GEOLOGY: dict[str, _Keys] = {
    "dipping bed": {"kind": "dipping", "resistivity": 1000, "bed_resistivity": 1, "depth": 5, "dip": 20},
    "coast": {"kind": "coast", "resistivity": 1000, "x": 10, "depth": 20},
    "open trench": {"kind": "trench", "resistivity": 1, "width": 60, "depth": 20},
    "steel pipe": {
        **_SOIL,
        "body": [
            {"resistivity": 2e-7, "permeability": 200, "x": 0, "y": -2, "radius": 0.5, "inner_radius": 0.49}
        ],
    },
    "section": {"section": {"cells": [[-10, 5, 1000], [10, 5, 1], [-10, 15, 1000], [10, 15, 1]]}},
}
_COATING: _Keys = {"insulation": {"thickness": 0.02, "permittivity": 4}}


def probe_cases(frequencies: Sequence[float | str], any_ground: bool = False) -> list[Case]:
    """Each feature with metal wires and with datasheet wires, since a method may take only one kind."""
    features = (*_metal_features(), *(pair for kind in _KINDS for pair in _features(kind, any_ground)))
    return [Case.from_dict({"frequencies": list(frequencies), **keys}, name=name) for name, keys in features]


def in_formulations(cases: Sequence[Case], own: Sequence[str], only: str | None) -> Iterator[Case]:
    """Each case in each of a method's `own` formulations, or in `only`. One that names its own keeps it."""
    for case in cases:
        if case.ground is None or (case.formulation and only is None):
            yield case
            continue
        # The method's first is what it gives for a case that names none.
        for name in [only] if only is not None else [None, *own[1:]]:
            yield replace(case.with_formulation(name), name=f"{case.name} in {name}") if name else case


def _features(kind: str, any_ground: bool) -> list[tuple[str, _Keys]]:
    def wire(name: str = "a", x: float = 0, y: float = 10, **more: Any) -> _Keys:
        return {"name": name, "x": x, "y": y, **_KINDS[kind], **more}

    line = [wire("b", 3, 9), wire("g", 0.5, 16, radius=0.005, phase="ground"), wire("a", -1, 12)]
    features: dict[str, _Keys] = {
        "three wires": {"conductor": line, "ground": _SOIL},
        "free space": {"conductor": [wire("return", 1), wire()], "reference": "return"},
        "two layers": {"conductor": [wire()], "ground": _LAYERS},
        "hill": {"conductor": [wire(y=24)], "ground": _HILL},
        "body in the soil": {"conductor": [wire()], "ground": _PIPE},
        "insulation": {"conductor": [wire(**_COATING)], "ground": _SOIL},
        "buried": {"conductor": [wire(y=-1, **_COATING)], "ground": _SOIL},
    }
    if any_ground:
        features |= {name: {"conductor": [wire()], "ground": ground} for name, ground in _GEOLOGY.items()}
    return [(f"{name} ({kind})", keys) for name, keys in features.items()]


def _metal_features() -> list[tuple[str, _Keys]]:
    metals: dict[str, _Keys] = {
        "tube": {"radius": 0.01, "inner_radius": 0.009, "conductivity": 3.5e7},
        "steel wire": {"radius": 0.005, "conductivity": 5e6, "permeability": 200},
        "flat bar": {"width": 0.1, "thickness": 0.005, "conductivity": 3.5e7},
    }
    return [
        (name, {"conductor": [{"name": "a", "x": 0, "y": 10, **keys}], "ground": _SOIL})
        for name, keys in metals.items()
    ]
