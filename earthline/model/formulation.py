"""What a conductor's voltage means over a ground that is not an equipotential.

The fields vary along the line as in air, with g = s/c. In the Lorenz gauge the scalar potential φ and the
transverse vector potential a = c·(Ax, Ay) are continuous, and for all test functions ψ and w

    ∫ ∇a:∇w + ε∇φ·∇ψ + ∫_soil b²a·w + n²b²φψ + g(n² − 1)[∇·(φw) + ∇·(ψa)] = ∫ ρψ/ε0,

where ε = n² = (σ + sε)/sε0 in soil and b² = g²(n² − 1). A coating or a body of air is electrostatic, as
it is for Z: it has its εr, and is air to a. Metal is an equipotential for φ, and air to a.

φ on the conductors for unit charges is the P of `potential`. The others add ΔP to it, and g²ΔP/s to Z:

    potential-difference       ΔP = −φ(surface)
    voltage, above ground      ΔP = −φ(surface) + g∫a_y dy, from the surface up to the conductor
    voltage, buried            ΔP = g∫a_y dy, from infinite depth up to the conductor
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, get_args

import numpy as np

from ..arrays import ComplexArray, Mask
from .conductor import Conductor, Polygon, Round
from .ground import Body, Formulation, Ground

FORMULATIONS: tuple[Formulation, ...] = get_args(Formulation)
EQUIPOTENTIAL: Formulation = "equipotential"
_ON_THE_VERTICAL = 1e-9
"""A corner this near a conductor's vertical, over its distance from the conductor, is on it."""
_FAR = 1e12


class VoltagePath(NamedTuple):
    """The vertical at `x` on which a voltage is taken, from the `surface` to the conductor at `y`, in m."""

    x: float
    y: float
    surface: float
    buried: bool


def voltage_paths(conductors: Sequence[Conductor], ground: Ground) -> tuple[VoltagePath, ...]:
    """Each conductor's path. It ends at the centroid, or at that of the outermost tube round the conductor.

    The surface is the first soil straight beneath a conductor in air, and the open air above a buried one.
    """
    by_name = {conductor.name: conductor for conductor in conductors}
    paths = []
    for conductor in conductors:
        while conductor.inside is not None:
            conductor = by_name[conductor.inside]
        end = _centroid(conductor)
        surface = _surface(ground, end, conductor.buried)
        paths.append(VoltagePath(end.real, end.imag, surface, conductor.buried))
    return tuple(paths)


def _centroid(conductor: Conductor) -> complex:
    if isinstance(conductor.shape, Round):
        return conductor.centre
    corners = np.array(conductor.shape.points) @ np.array([1, 1j])
    start, end = corners - corners[0], np.roll(corners, -1) - corners[0]
    areas = (start.conj() * end).imag
    return complex(conductor.centre + corners[0] + areas @ (start + end) / (3 * areas.sum()))


def _surface(ground: Ground, end: complex, buried: bool) -> float:
    stretches = soil_stretches(ground, end, with_air=not buried)
    if not buried:
        return float(max((top for _, top in stretches if top <= end.imag), default=stretches[0][1]))
    surface = end.imag
    for bottom, top in stretches:
        if bottom <= surface + _ON_THE_VERTICAL * abs(bottom - end.imag) or bottom == -np.inf:
            surface = max(surface, top)
    # A trench lowers the surface, but a tunnel does not.
    tops = [top for _, top in soil_stretches(ground, end) if end.imag < top <= surface]
    return float(max(tops, default=surface))


def soil_stretches(ground: Ground, point: complex, with_air: bool = True) -> list[tuple[float, float]]:
    """The stretches (bottom, top) of the vertical through a point that lie in soil, lowest first.

    They may overlap. Unless `with_air`, bodies of air and bores are left filled.
    """
    skyline = ground.skyline @ np.array([1, 1j])
    level = max(
        [float(ground.level(np.array([point.real]))[0]), *skyline[_above_or_below(skyline, point)].imag]
    )
    solid = [part for body in ground.bodies if not body.is_air for part in _crossed(body, point)]
    stretches = [(-np.inf, level), *solid]
    bores = [replace(body, shape=Round(body.bore)) for body in ground.bodies if body.bore]
    for body in (*bores, *(body for body in ground.bodies if body.is_air)) if with_air else ():
        for low, high in _crossed(body, point, sides=False):
            parts = [part for a, b in stretches for part in ((a, min(b, low)), (max(a, high), b))]
            # What is left of a roof by round-off is none.
            stretches = [(a, b) for a, b in parts if b - a > _ON_THE_VERTICAL * abs(b - point.imag)]
    return sorted(stretches)


def _above_or_below(corners: ComplexArray, end: complex) -> Mask:
    return np.asarray(np.abs(corners.real - end.real) <= _ON_THE_VERTICAL * np.abs(corners - end))


def _crossed(body: Body, end: complex, sides: bool = True) -> list[tuple[float, float]]:
    """The stretches (bottom, top) of the vertical through `end` that lie in the body, or on its `sides`."""
    if not isinstance(body.shape, Polygon):
        square = body.shape.radius**2 - (end.real - body.x) ** 2
        return [(body.y - square**0.5, body.y + square**0.5)] if square > 0 else []
    # Sides that go on for ever are level or upright, so any far point serves as their end.
    x, y = np.clip(body.corners, -_FAR, _FAR).T
    x = np.where(_above_or_below(x + 1j * np.where(np.abs(y) < _FAR, y, end.imag), end), 0, x - end.real)
    next_x, next_y = np.roll(x, -1), np.roll(y, -1)
    passes = []
    # The vertical is passed on its left and on its right, and a side that lies on it is met by one.
    for cut in ((x > 0) != (next_x > 0), (x < 0) != (next_x < 0)):
        heights = np.sort(y[cut] + (next_y - y)[cut] * x[cut] / (x - next_x)[cut]).tolist()
        passes.append(list(zip(heights[::2], heights[1::2], strict=True)))
    if sides:
        return passes[0] + passes[1]
    shared = ((max(a, c), min(b, d)) for a, b in passes[0] for c, d in passes[1])
    return [(low, high) for low, high in shared if low < high]
