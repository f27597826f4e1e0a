"""The circles on which the field is expanded in cylindrical harmonics (multipoles).

A boundary is one side of a circle of radius a. Its harmonic m varies as exp(jmφ), and is 1 in size on the
circle. Outside a wire in air the potential is Σ [incident·(r/a)^|m| + outgoing·(a/r)^|m|]·exp(jmφ), and in a
bore the two powers change places. What leaves one boundary is incident on the others of its region.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...arrays import ComplexArray, IndexArray, Mask, RealArray
from ..geometry import Geometry
from ..parameters import BLOCK, PROBE_RADIUS

AIR, SOIL = -1, -2
# Images are numbered from here up, and probes from −1 down.
_IMAGES = 2**30


@dataclass(frozen=True)
class Harmonics:
    """A list of harmonics, each with its boundary's data. `regions` is AIR, SOIL or a bore's boundary."""

    boundaries: IndexArray
    orders: IndexArray
    centres: ComplexArray
    radii: RealArray
    inward: Mask
    regions: IndexArray

    def __len__(self) -> int:
        return len(self.orders)

    def __getitem__(self, which: IndexArray | Mask) -> Harmonics:
        return Harmonics(*(values[which] for values in vars(self).values()))

    def mirrored(self) -> Harmonics:
        """The mirror images in the ground's surface, as boundaries of their own."""
        return replace(
            self, boundaries=self.boundaries + _IMAGES, orders=-self.orders, centres=self.centres.conj()
        )


@dataclass(frozen=True)
class Boundaries:
    """Each conductor's outside, in order; then the bores of tubes; then both sides of any holes in the soil.

    `owners` gives the conductor, and `backs` the other side of the same wall, or else the boundary itself.
    """

    owners: IndexArray
    centres: ComplexArray
    radii: RealArray
    inward: Mask
    regions: IndexArray
    backs: IndexArray

    @classmethod
    def magnetic(cls, geometry: Geometry) -> Boundaries:
        """The metal's surfaces, and the hole that a buried conductor's coating makes in the soil."""
        return cls._of(geometry, geometry.radii, np.flatnonzero(geometry.in_soil))

    @classmethod
    def electric(cls, geometry: Geometry) -> Boundaries:
        """The outside of each coating, and the bores."""
        return cls._of(geometry, geometry.reaches, np.empty(0, dtype=np.intp))

    @classmethod
    def _of(cls, geometry: Geometry, outsides: RealArray, holes: IndexArray) -> Boundaries:
        count, tubes = len(outsides), np.flatnonzero(geometry.bores)
        owners = np.concatenate([np.arange(count), tubes, holes, holes])
        radii = np.concatenate(
            [outsides, geometry.bores[tubes], geometry.reaches[holes], geometry.reaches[holes]]
        )
        backs = np.arange(len(owners))
        bores, linings, rims = np.split(backs[count:].copy(), [len(tubes), len(tubes) + len(holes)])
        regions = backs.copy()
        backs[tubes], backs[bores], backs[linings], backs[rims] = bores, tubes, rims, linings
        regions[:count] = np.where(
            geometry.hosts >= 0, backs[geometry.hosts], np.where(geometry.in_soil, SOIL, AIR)
        )
        regions[holes], regions[rims] = linings, SOIL
        return cls(owners, geometry.centres[owners], radii, regions == np.arange(len(owners)), regions, backs)

    @cached_property
    def gauges(self) -> RealArray:
        """By region (AIR and SOIL last), the distance at which a line source's potential is zero."""
        return np.concatenate([self.radii, [1.0, 1.0]])

    def harmonic_count(self, highest: IndexArray) -> int:
        """The length of `harmonics`."""
        return int(2 * highest[self.owners].sum() + (~self.inward).sum())

    def harmonics(self, highest: IndexArray) -> Harmonics:
        """The harmonics up to each conductor's highest order, the monopoles first. A bore has no monopole."""
        steps = np.arange(1, highest.max() + 1)
        orders = np.concatenate([[0], np.column_stack([steps, -steps]).ravel()])[:, None]
        row, boundaries = np.nonzero(
            (np.abs(orders) <= highest[self.owners]) & ((orders != 0) | ~self.inward)
        )
        return Harmonics(
            boundaries,
            orders[row, 0],
            self.centres[boundaries],
            self.radii[boundaries],
            self.inward[boundaries],
            self.regions[boundaries],
        )

    def opposites(self, harmonics: Harmonics) -> IndexArray:
        """For each harmonic, the like harmonic on the back of its wall, or itself if there is none."""
        index = np.arange(len(harmonics))
        table = np.full((len(self.owners), 2 * harmonics.orders.max() + 1), -1)
        table[harmonics.boundaries, harmonics.orders] = index
        return np.where(
            harmonics.orders == 0, index, table[self.backs[harmonics.boundaries], harmonics.orders]
        )

    def region_at(self, places: ComplexArray, ground: bool) -> IndexArray:
        """The region that holds each point."""
        regions = np.where(ground & (places.imag < 0), SOIL, AIR)
        for boundary in sorted(np.flatnonzero(self.inward), key=lambda boundary: -self.radii[boundary]):
            regions[np.abs(places - self.centres[boundary]) < self.radii[boundary] * (1 + 1e-9)] = boundary
        return regions


def probes(places: ComplexArray, regions: IndexArray) -> Harmonics:
    """Harmonics +1 and −1 at each point, which `gradient` reads."""
    count = 2 * len(places)
    return Harmonics(
        np.repeat(-1 - np.arange(len(places)), 2),
        np.tile([1, -1], len(places)),
        np.repeat(places, 2),
        np.full(count, PROBE_RADIUS),
        np.zeros(count, dtype=bool),
        np.repeat(regions, 2),
    )


def gradient(incident: ComplexArray) -> ComplexArray:
    """The gradient as [..., point, axis, row], from what is incident on `probes` as [..., harmonic, row]."""
    plus, minus = incident[..., ::2, :], incident[..., 1::2, :]
    return np.asarray(np.stack([plus + minus, 1j * (plus - minus)], axis=-2) / PROBE_RADIUS)


def bands(values: ComplexArray, entries: int) -> Iterator[ComplexArray]:
    """The values in runs short enough to keep `entries` numbers for each."""
    length = max(BLOCK // entries, 1)
    for start in range(0, max(len(values), 1), length):
        yield values[start : start + length]
