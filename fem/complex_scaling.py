"""Complex scaling, which absorbs the wave that a line launches into soil of low loss.

Beyond a box that holds every feature, distances are multiplied by exp(−jπ/4). The field is analytic there, so
nothing in the box changes, but an outgoing wave dies as in a skin, whatever the soil's loss. Only the mesh's
vertices move into the complex plane: any continuous deformation will do, so the cells need not follow one.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import ComplexArray

TURN = np.exp(-0.25j * np.pi)


@dataclass(frozen=True)
class Wave:
    """A soil's shortest travelling wave: the distances in which it turns by a radian and falls by a neper."""

    radian: float
    neper: float


@dataclass(frozen=True)
class Scaling:
    """The box within which coordinates are real, and the middle and half-width of the mesh's core."""

    left: float
    right: float
    floor: float
    middle: complex
    half_width: float

    def shifts(self, points: ComplexArray) -> ComplexArray:
        """How far each point x + jy moves, as [axis, point]."""
        x, y = (points - self.middle).real, (points - self.middle).imag
        # Beyond the core the box's sides fan out, as the mesh does.
        fan = np.maximum(np.abs(y) / self.half_width, 1)
        across = x - np.clip(x, fan * (self.left - self.middle.real), fan * (self.right - self.middle.real))
        up = points.imag - np.clip(points.imag, self.floor, self.middle.imag + self.half_width)
        return np.asarray((TURN - 1) * np.array([across, up]))
