"""The circles on which fields are expanded in multipoles.

A face is one side of a circle. Mode m of a face varies as exp(jmφ) and is 1 in size on the circle. Each face
emits modes, which are regular in the region that it looks into, and receives those of the other faces there.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...arrays import ComplexArray, IndexArray, Mask, RealArray
from ..geometry import Layout

AIR, SOIL = -1, -2
# A probe is a face so small that its first modes are the field's gradient.
_PROBE_RADIUS = 1e-12
# Images are numbered from here up, and probes from −1 down.
_IMAGES = 2**30


@dataclass(frozen=True)
class Modes:
    """A list of modes, each with the data of its face. `regions` is AIR, SOIL or the face of a bore."""

    faces: IndexArray
    orders: IndexArray
    centres: ComplexArray
    radii: RealArray
    inward: Mask
    regions: IndexArray

    def __len__(self) -> int:
        return len(self.orders)

    def __getitem__(self, which: IndexArray | Mask) -> Modes:
        return Modes(*(values[which] for values in vars(self).values()))

    def mirrored(self) -> Modes:
        """The mirror images in the ground's surface, as faces of their own."""
        return replace(self, faces=self.faces + _IMAGES, orders=-self.orders, centres=self.centres.conj())


@dataclass(frozen=True)
class Faces:
    """Each conductor's outside, in order; then the bores of tubes; then both sides of any holes in the soil.

    `owners` gives the conductor, and `backs` the other side of the same wall, or else the face itself.
    """

    owners: IndexArray
    centres: ComplexArray
    radii: RealArray
    inward: Mask
    regions: IndexArray
    backs: IndexArray

    @classmethod
    def magnetic(cls, layout: Layout) -> Faces:
        """The metal's surfaces, and the hole that a buried conductor's coating makes in the soil."""
        return cls._of(layout, layout.radii, np.flatnonzero(layout.in_soil))

    @classmethod
    def electric(cls, layout: Layout) -> Faces:
        """The outside of each coating, and the bores."""
        return cls._of(layout, layout.reaches, np.empty(0, dtype=np.intp))

    @classmethod
    def _of(cls, layout: Layout, outsides: RealArray, holes: IndexArray) -> Faces:
        count, tubes = len(outsides), np.flatnonzero(layout.bores)
        owners = np.concatenate([np.arange(count), tubes, holes, holes])
        radii = np.concatenate([outsides, layout.bores[tubes], layout.reaches[holes], layout.reaches[holes]])
        backs = np.arange(len(owners))
        bores, linings, rims = np.split(backs[count:].copy(), [len(tubes), len(tubes) + len(holes)])
        regions = backs.copy()
        backs[tubes], backs[bores], backs[linings], backs[rims] = bores, tubes, rims, linings
        regions[:count] = np.where(
            layout.hosts >= 0, backs[layout.hosts], np.where(layout.in_soil, SOIL, AIR)
        )
        regions[holes], regions[rims] = linings, SOIL
        return cls(owners, layout.centres[owners], radii, regions == np.arange(len(owners)), regions, backs)

    @cached_property
    def gauges(self) -> RealArray:
        """By region (AIR and SOIL last), the distance at which a line source's potential is zero."""
        return np.concatenate([self.radii, [1.0, 1.0]])

    def mode_count(self, highest: IndexArray) -> int:
        """The length of `modes`."""
        return int(2 * highest[self.owners].sum() + (~self.inward).sum())

    def modes(self, highest: IndexArray) -> Modes:
        """The modes up to each conductor's highest order, the monopoles first. A bore has no monopole."""
        steps = np.arange(1, highest.max() + 1)
        orders = np.concatenate([[0], np.column_stack([steps, -steps]).ravel()])[:, None]
        row, faces = np.nonzero((np.abs(orders) <= highest[self.owners]) & ((orders != 0) | ~self.inward))
        return Modes(
            faces,
            orders[row, 0],
            self.centres[faces],
            self.radii[faces],
            self.inward[faces],
            self.regions[faces],
        )

    def opposites(self, modes: Modes) -> IndexArray:
        """For each mode, the like mode on the back of its wall, or itself if there is none."""
        index = np.arange(len(modes))
        table = np.full((len(self.owners), 2 * modes.orders.max() + 1), -1)
        table[modes.faces, modes.orders] = index
        return np.where(modes.orders == 0, index, table[self.backs[modes.faces], modes.orders])

    def region_at(self, places: ComplexArray, ground: bool) -> IndexArray:
        """The region that holds each point."""
        regions = np.where(ground & (places.imag < 0), SOIL, AIR)
        for face in sorted(np.flatnonzero(self.inward), key=lambda face: -self.radii[face]):
            regions[np.abs(places - self.centres[face]) < self.radii[face] * (1 + 1e-9)] = face
        return regions


def probes(places: ComplexArray, regions: IndexArray) -> Modes:
    """Modes +1 and −1 at each point, which `gradient` reads."""
    count = 2 * len(places)
    return Modes(
        np.repeat(-1 - np.arange(len(places)), 2),
        np.tile([1, -1], len(places)),
        np.repeat(places, 2),
        np.full(count, _PROBE_RADIUS),
        np.zeros(count, dtype=bool),
        np.repeat(regions, 2),
    )


def gradient(received: ComplexArray) -> ComplexArray:
    """The gradient as [..., point, axis, row], from what `probes` receive as [..., mode, row]."""
    plus, minus = received[..., ::2, :], received[..., 1::2, :]
    return np.asarray(np.stack([plus + minus, 1j * (plus - minus)], axis=-2) / _PROBE_RADIUS)
