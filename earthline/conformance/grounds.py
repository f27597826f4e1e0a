"""The checks of a kind of ground."""

from __future__ import annotations

import json
from functools import partial
from typing import Any

import numpy as np

from ..accuracy import impedance_error, matrix_error
from ..case import Case
from ..errors import InputError
from ..method import Progress
from ..model.ground_kinds import GroundKind, get_ground
from ..parsing.case_parts import parse_ground
from ..solving import solve_quietly
from .outcome import SLACK, Conformance, require, run_in_turn


def check_ground(ground: GroundKind, *, progress: Progress | None = None) -> Conformance:
    """Check an instance of a registered kind of ground: its keys and picture, and fem against mom on it."""
    if not isinstance(ground, GroundKind):
        raise InputError(f"check_ground takes an instance of a GroundKind subclass, not {ground!r}")
    steps = (
        ("it is registered", _registered),
        ("it gives a valid ground", _wire_over),
        ("a case file gives the same ground again", _repeatable),
        ("a saved result gives it again without the kind", _self_contained),
        ("the cross-section draws", lambda _: draws(_wire_over(ground))),
        ("fem and mom agree on a wire above it", lambda _: solves_alike(_wire_over(ground))),
    )
    checks = run_in_turn(((name, partial(step, ground)) for name, step in steps), progress)
    return Conformance(f"the ground {getattr(ground, 'kind', type(ground).__name__)!r}", checks)


def draws(case: Case) -> None:
    from ..plots import cross_section

    cross_section(case).draw_without_rendering()


def solves_alike(case: Case) -> None:
    first, second = (solve_quietly(case, name, rtol=SLACK) for name in ("fem", "mom"))
    gap = max(impedance_error(first.Z, second.Z).max(), matrix_error(first.C, second.C).max())
    require(gap <= 2 * SLACK, f"they differ by {gap:.2g}")


def _registered(ground: GroundKind) -> None:
    require(get_ground(ground.kind) is type(ground), f"another class has the kind {ground.kind!r}")


def _wire_over(ground: GroundKind) -> Case:
    keys = {"kind": ground.kind, **ground.model_dump(mode="json", by_alias=True)}
    made = parse_ground(keys)
    marks = made.landmarks()
    x = float(np.median(marks.real)) if len(marks) else 0.0
    wire = {"name": "a", "x": x, "y": marks.imag.max(initial=made.top(x)) + 10, "radius": 0.01}
    return Case.from_dict(
        {"frequencies": [1e3], "conductor": [wire | {"conductivity": 3.5e7}], "ground": keys}
    )


def _reopened(keys: dict[str, Any]) -> Case:
    return Case.from_dict(json.loads(json.dumps(keys, allow_nan=False)))


def _repeatable(ground: GroundKind) -> None:
    case = _wire_over(ground)
    same = _reopened(case.to_dict()).ground_source == case.ground_source
    require(same, "it differs; it must follow from the kind's fields alone")


def _self_contained(ground: GroundKind) -> None:
    keys = _wire_over(ground).to_dict(expanded=True)
    require(_reopened(keys).to_dict()["ground"] == keys["ground"], "its layers or bodies come back changed")
