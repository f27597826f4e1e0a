"""The geometry of pairs of thin wires over flat ground."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import ComplexArray, Mask, RealArray


@dataclass(frozen=True)
class Pairs:
    """A flat list of pairs. For buried wires, depths stand for heights.

    A wire paired with itself has no offset, and its radius for a distance.
    """

    height_sum: RealArray
    offset: RealArray
    distance: RealArray
    height_difference: RealArray

    @classmethod
    def among(cls, centres: ComplexArray, radii: RealArray) -> Pairs:
        """Each pair of these wires once, in the order of `np.triu_indices`."""
        first, second = np.triu_indices(len(centres))
        apart = centres[first] - centres[second]
        distance = np.where(first == second, radii[first], np.abs(apart))
        return cls(
            np.abs(centres[first].imag + centres[second].imag), np.abs(apart.real), distance, apart.imag
        )

    @property
    def own(self) -> Mask:
        """Which pairs are a wire with itself."""
        return np.asarray((self.offset == 0) & (self.height_difference == 0))

    @property
    def image_distance(self) -> RealArray:
        """From one wire to the other's mirror image."""
        return np.asarray(np.hypot(self.height_sum, self.offset))

    @property
    def angle(self) -> RealArray:
        """Carson's θ, between the vertical and the line to the image, in radians."""
        return np.asarray(np.arctan2(self.offset, self.height_sum))

    @property
    def ideal(self) -> RealArray:
        """ln(D/d): the coupling over a perfect ground."""
        return np.asarray(np.log(self.image_distance / self.distance))

    def halved(self) -> Pairs:
        """The same pairs at half their height, which refers a potential to the surface."""
        return Pairs(self.height_sum / 2, self.offset, self.distance, self.height_difference)


def square(values: ComplexArray, size: int) -> ComplexArray:
    """The symmetric matrices whose upper triangles `Pairs.among` lists along the last axis."""
    first, second = np.triu_indices(size)
    place = np.empty((size, size), dtype=np.intp)
    place[first, second] = place[second, first] = np.arange(len(first))
    return values[..., place]
