"""A mesh of curved triangles, in a form that is easy to cut."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import ComplexArray, IndexArray, Mask, RealArray
from ..parameters import LEAST_JACOBIAN
from .curves import cross

SIDES = np.array([[0, 1], [1, 2], [2, 0]])


@dataclass(frozen=True, eq=False)
class Triangles:
    """Anticlockwise triangles. `bends[cell, side]` is how far a side's middle lies from its chord's."""

    points: ComplexArray
    corners: IndexArray
    bends: ComplexArray
    regions: IndexArray

    def __len__(self) -> int:
        return len(self.corners)

    def place(self, cells: IndexArray, weights: RealArray) -> ComplexArray:
        """The point at the barycentric `weights[..., corner]` of each cell."""
        straight = (weights * self.points[self.corners[cells]]).sum(axis=-1)
        return np.asarray(
            straight + 4 * (weights * np.roll(weights, -1, axis=-1) * self.bends[cells]).sum(axis=-1)
        )

    def six_nodes(self) -> ComplexArray:
        """The corners and then the middles of the sides, as [cell, node]."""
        corners = self.points[self.corners]
        return np.hstack([corners, corners[:, SIDES].mean(axis=2) + self.bends])

    def tangents(self) -> tuple[ComplexArray, ComplexArray]:
        """At each corner, the directions of the side that leaves and, reversed, of the one that arrives."""
        corners = self.points[self.corners]
        chords = np.roll(corners, -1, axis=1) - corners
        return chords + 4 * self.bends, np.roll(4 * self.bends - chords, 1, axis=1)

    def folded(self) -> Mask:
        """Cells that their curved sides pinch or turn inside out."""
        corners = self.points[self.corners]
        straight = cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        return np.asarray(cross(*self.tangents()).min(axis=1) <= LEAST_JACOBIAN * straight)

    @cached_property
    def edges(self) -> tuple[IndexArray, IndexArray]:
        """Each edge's two points in rising order, and the edge of each [cell, side]."""
        pairs = np.sort(self.corners[:, SIDES], axis=2)
        keys, sides = np.unique(pairs[..., 0] * len(self.points) + pairs[..., 1], return_inverse=True)
        return np.column_stack(np.divmod(keys, len(self.points))), sides.reshape(-1, 3)

    def edge_regions(self) -> tuple[IndexArray, IndexArray]:
        """The lower and the higher of the regions on the two sides of each edge."""
        ends, sides = self.edges
        low, high = np.full(len(ends), self.regions.max()), np.zeros(len(ends), dtype=np.intp)
        np.minimum.at(low, sides, self.regions[:, None])
        np.maximum.at(high, sides, self.regions[:, None])
        return low, high

    def rim(self) -> Mask:
        """For each [cell, side], whether no cell lies beyond it."""
        sides = self.edges[1]
        return np.asarray(np.bincount(sides.ravel())[sides] == 1)
