"""Soil of low loss, in which the line launches a wave that cells cannot follow until it dies.

Beyond a box that holds every feature, distances in x and y are multiplied by exp(−jπ/4). The field in the box
is unchanged, since it is analytic outside, and there a wave dies as in a skin. This holds for Im s ≥ 0.
"""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...arrays import Array, ComplexArray, Mask
from ...case import Case
from ...constants import MU0
from ...model import geometry
from ...model.soil import Soil
from ..parameters import LARGEST_PATCH_RADIANS, PATCH_RADIANS, PHASE_OVER_DECAY, SMALL_BODY
from .cells import Cells

STRETCH = cmath.exp(-0.25j * math.pi)


def soil_wavenumbers(soil: Soil, s: ComplexArray) -> ComplexArray:
    return np.asarray(np.sqrt(s * MU0 * soil.excess_admittivity(s)))


def travelling(case: Case, s: ComplexArray) -> Mask:
    """Whether each of the ground's soils carries a wave, as [soil, frequency]. A small body holds none."""
    ground = case.ground
    if not ground or ground.perfect:
        return np.zeros((0, len(s)), dtype=bool)
    wavenumbers = np.array([soil_wavenumbers(soil, s) for soil in ground.soils])
    travels = np.abs(wavenumbers.imag) > PHASE_OVER_DECAY * wavenumbers.real
    for index, body in enumerate(ground.bodies, start=len(ground.layers)):
        if travels[index].any() and not body.boundless:
            travels[index] &= np.abs(wavenumbers[index]) * geometry.outline(body).length > SMALL_BODY
    return np.asarray(travels)


def carries_waves(case: Case, s: ComplexArray) -> Mask:
    """At which s any soil does."""
    return np.asarray(travelling(case, s).any(axis=0))


def mirrored(case: Case, s: ComplexArray) -> Mask:
    """Which s of a band with waves are solved at their conjugates, where each answer is conjugate too."""
    return np.asarray((s.imag < 0) & carries_waves(case, s).any())


def conjugated(values: Array, chosen: Mask) -> Array:
    """Values as [frequency, ...], with those at the chosen frequencies conjugated."""
    return np.where(chosen.reshape(-1, *[1] * (values.ndim - 1)), values.conj(), values)


def wave_step(soil: Soil, s: ComplexArray, rtol: float) -> float:
    """The side of a patch that follows this soil's shortest wave. The estimate goes as its sixth power."""
    radians = min(PATCH_RADIANS * (rtol / 1e-4) ** (1 / 6), LARGEST_PATCH_RADIANS)
    return float(radians / np.abs(soil_wavenumbers(soil, s)).max())


@dataclass(frozen=True)
class Scaling:
    """The box within which coordinates are real. It has no top, since the air has no cells."""

    left: float
    right: float
    bottom: float

    def pieces(self, shape: BaseGeometry) -> list[BaseGeometry]:
        """A layer's parts within the box, beside it and beneath it, so that no cell bridges its sides."""
        far = 2 * float(np.abs(shape.bounds).max()) + self.right - self.left + abs(self.bottom)
        columns = ((-far, self.left), (self.left, self.right), (self.right, far))
        return [
            shape & shapely.box(left, bottom, right, top)
            for bottom, top in ((self.bottom, far), (-far, self.bottom))
            for left, right in columns
        ]

    def beside(self, cells: Cells) -> Mask:
        return np.asarray((cells.centres.real < self.left) | (cells.centres.real > self.right))

    def beneath(self, cells: Cells) -> Mask:
        return np.asarray(cells.centres.imag < self.bottom)

    def outside(self, cells: Cells) -> Mask:
        """Which cells are scaled. All of those are rectangles."""
        return self.beside(cells) | self.beneath(cells)

    def stretches(self, cells: Cells) -> ComplexArray:
        """The factor on each cell's area."""
        return np.where(self.beside(cells), STRETCH, 1) * np.where(self.beneath(cells), STRETCH, 1)

    def scaled(self, cells: Cells, conjugate: bool = False) -> Cells:
        """The cells with complex x and y, or with their conjugates."""
        gain = (STRETCH.conjugate() if conjugate else STRETCH) - 1

        def moved(values: Array, low: float, high: float) -> Array:
            return np.asarray(values + gain * (values - np.clip(values, low, high)))

        bottom, top = (moved(y, self.bottom, math.inf) for y in (cells.bottom, cells.top))
        return Cells(moved(cells.x, self.left, self.right), bottom, top)
