"""Where the formulas stop being accurate. Each check yields a warning that names a method that fits."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from ..arrays import ComplexArray, IndexArray, Mask, RealArray
from ..constants import EPS0
from .earth.pairs import Pairs
from .geometry import Geometry
from .parameters import (
    CHECKED_FREQUENCIES,
    DEEP_RETURN,
    DISPLACEMENT,
    IMAGE_TRANSITION,
    SHALLOW_BURIAL,
    THIN_WIRE,
    TOLERATED_ERROR,
    WIDE_ANGLE,
)

Limit = Callable[[Pairs, ComplexArray], Mask]
"""Which [frequency, pair] lie outside a formula's range, given the complex depth as [frequency, 1]."""


def deep_return(pairs: Pairs, depth: ComplexArray) -> Mask:
    """The power-frequency formulas need the return current far below the line."""
    return np.asarray(pairs.image_distance > DEEP_RETURN * np.abs(depth))


def wide_pair(pairs: Pairs, depth: ComplexArray) -> Mask:
    """Complex images fail for a wide pair, unless it lies well within the skin depth."""
    return np.asarray(
        (pairs.angle > WIDE_ANGLE) & (pairs.image_distance > IMAGE_TRANSITION[0] * np.abs(depth))
    )


def wide_pair_in_transition(pairs: Pairs, depth: ComplexArray) -> Mask:
    """A single plane at the complex depth is right again far beyond the skin depth."""
    return np.asarray(wide_pair(pairs, depth) & (pairs.image_distance < IMAGE_TRANSITION[1] * np.abs(depth)))


def shallow_burial(pairs: Pairs, depth: ComplexArray) -> Mask:
    """Wedepohl's range. The published one, on the wires' own distance, admits errors of 320 %."""
    return np.asarray(pairs.image_distance > SHALLOW_BURIAL * np.abs(depth))


def close_burial(pairs: Pairs, depth: ComplexArray) -> Mask:
    """Saad's range, and any spacing at a low enough frequency, for wires thinner than the skin depth."""
    wide = (pairs.offset >= pairs.height_sum) & shallow_burial(pairs, depth)
    return np.asarray(wide | pairs.own & (pairs.distance > THIN_WIRE * np.abs(depth)))


def band(s: ComplexArray) -> str:
    """Some frequencies in words."""
    low, high = (
        f"{hertz:.3g}" for hertz in (np.abs(s).min() / (2 * math.pi), np.abs(s).max() / (2 * math.pi))
    )
    return f"at {float(low):g} Hz" if low == high else f"from {float(low):g} Hz to {float(high):g} Hz"


def proximity(name: str, geometry: Geometry) -> Iterator[str]:
    """Thin-wire formulas know nothing of the proximity effect."""
    outermost = np.flatnonzero(geometry.hosts < 0)
    centres, radii = geometry.centres[outermost], geometry.radii[outermost]
    distances = np.abs(centres[:, None] - centres)
    np.fill_diagonal(distances, 2 * np.abs(centres.imag) if geometry.layers else np.inf)
    ratios = radii[:, None] / distances
    if ratios.max() > THIN_WIRE:
        first, second = (
            geometry.case.conductors[outermost[k]].name for k in divmod(ratios.argmax(), len(radii))
        )
        other = "its image in the ground" if first == second else repr(second)
        yield (
            f"{name} leaves out the proximity effect, but {first!r} is only {1 / ratios.max():.3g} radii "
            f"from {other}; use exact"
        )


def displacement(name: str, geometry: Geometry, s: ComplexArray) -> Iterator[str]:
    """A permittivity that the case gives, but the formula cannot use."""
    soils = [layer.soil for layer in geometry.layers if layer.soil.law is None]
    relaxation = max((EPS0 * (soil.permittivity or 0.0) / soil.conductivity for soil in soils), default=0.0)
    if (matters := np.abs(s) * relaxation > DISPLACEMENT).any():
        others = "exact" if geometry.in_soil.any() else "exact, sunde or potential"
        yield (
            f"{name} leaves out the soil's permittivity, which matters {band(s[matters])} "
            f"(ωε/σ up to {np.abs(s).max() * relaxation:.2g}); use {others}"
        )


def samples(s: ComplexArray) -> IndexArray:
    """A few of the frequencies, by index, spread evenly in ln|s|."""
    if len(s) <= CHECKED_FREQUENCIES:
        return np.arange(len(s))
    logs = np.log(np.abs(s))
    return np.unique(
        np.abs(logs - np.linspace(logs.min(), logs.max(), CHECKED_FREQUENCIES)[:, None]).argmin(axis=1)
    )


def measured(name: str, errors: RealArray, s: ComplexArray, other: str) -> Iterator[str]:
    """For a formula with no simple range: its `errors[frequency]` against the integral that it stands for."""
    if (beyond := errors > TOLERATED_ERROR).any():
        yield (
            f"{name} is outside its range {band(s[beyond])}, where it is up to {100 * errors.max():.0f} % "
            f"off the integral that it stands for; use {other}"
        )
