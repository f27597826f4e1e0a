"""The checks of a surface kind."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ..arrays import ComplexArray
from ..case import Case
from ..errors import InputError
from ..method import Progress
from ..model.ground import Ground, Layer
from ..model.soil import Soil
from ..model.surface import Surface, check_corners
from .grounds import draws, solves_alike
from .outcome import Conformance, require, run_in_turn


def check_surface(surface: Surface, *, progress: Progress | None = None) -> Conformance:
    """Check an instance of a surface kind: its shape, case file and picture, and fem against mom on it."""
    if not isinstance(surface, Surface):
        raise InputError(f"check_surface takes an instance of a Surface subclass, not {surface!r}")
    steps = (
        ("corners run from left to right", _ordered),
        ("level gives a finite y for each x", _vectorised),
        ("level passes through the corners", _through_corners),
        ("level has no cliff or kink but at a corner", _smooth),
        ("a case file gives the same surface again", _repeatable),
        ("the cross-section draws", lambda _: draws(_wire_over(surface))),
        ("fem and mom agree on a wire above it", lambda _: solves_alike(_wire_over(surface))),
    )
    checks = run_in_turn(((name, partial(step, surface)) for name, step in steps), progress)
    return Conformance(f"the surface {getattr(surface, 'kind', type(surface).__name__)!r}", checks)


def _ordered(surface: Surface) -> None:
    check_corners(surface.corners())


def _stretches(surface: Surface) -> Iterator[tuple[ComplexArray, float]]:
    """Each stretch between corners that is not a cliff, as its two ends x + jy, with the surface's size."""
    corners = np.array(surface.corners(), dtype=float) @ np.array([1, 1j])
    size = max(np.ptp(corners.real), np.ptp(corners.imag))
    for k in np.flatnonzero(np.diff(corners.real) > 0):
        yield corners[k : k + 2], size


def _vectorised(surface: Surface) -> None:
    along = np.array(surface.corners(), dtype=float)[:, 0]
    x = np.linspace(along[0], along[-1], 1000)
    y = np.asarray(surface.level(x), dtype=float)
    require(y.shape == x.shape, f"for x of shape {x.shape} it gives the shape {y.shape}")
    require(np.isfinite(y).all(), f"it is not finite at x = {x[np.isfinite(y).argmin()]:g}")


def _through_corners(surface: Surface) -> None:
    for ends, size in _stretches(surface):
        # Just inside the stretch, since at a cliff the level has two values.
        levels = surface.level(ends.real + np.array([1, -1]) * 1e-12 * np.ptp(ends.real))
        for end, level in zip(ends, levels, strict=True):
            require(
                abs(level - end.imag) <= 1e-5 * size, f"at x = {end.real:g} it is {level:g}, not {end.imag:g}"
            )


def _smooth(surface: Surface) -> None:
    """Second differences fall with the square of the step, except at a kink or a jump."""
    for ends, size in _stretches(surface):
        inset = 0.01 * np.ptp(ends.real)
        x = np.linspace(ends[0].real + inset, ends[1].real - inset, 2**14 + 1)
        y = np.asarray(surface.level(x), dtype=float)
        fine, coarse = np.abs(np.diff(y, 2)), np.abs(np.diff(y[::16], 2))
        place = round(x[fine.argmax() + 1], 3 - int(np.log10(np.ptp(x)) + 0.5))
        require(
            fine.max() <= coarse.max() / 64 + 1e-10 * size,
            f"there is one near x = {place:g}; list it among the corners",
        )


def _wire_over(surface: Surface) -> Case:
    skyline = Ground((Layer(Soil(1.0)),), surface).skyline
    wire = {"name": "a", "x": (skyline[0, 0] + skyline[-1, 0]) / 2, "y": skyline[:, 1].max() + 10}
    keys = {"kind": surface.kind, **surface.model_dump(mode="json", by_alias=True)}
    return Case.from_dict(
        {
            "frequencies": [1e3],
            "conductor": [{**wire, "radius": 0.01, "conductivity": 3.5e7}],
            "ground": {"resistivity": 100, "surface": keys},
        }
    )


def _repeatable(surface: Surface) -> None:
    ground = Case.from_dict(_wire_over(surface).to_dict()).ground
    same = ground and np.array_equal(ground.skyline, replace(ground, surface=surface).skyline)
    require(same, "its shape differs; it must follow from the surface's fields alone")
