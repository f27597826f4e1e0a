"""Sub-conductors: trapezoids with upright sides, each carrying a uniform current. Points are x + jy."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Array, ComplexArray, RealArray

SERIES_ORDER = 8


def gauss(count: int) -> tuple[RealArray, RealArray]:
    """Gauss-Legendre nodes and weights on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


_NODES, _WEIGHTS = gauss(SERIES_ORDER // 2 + 1)


@dataclass(frozen=True, eq=False)
class Cells:
    """Each array is [cell, side]: the x of the left and right sides, and the y of their two ends."""

    x: RealArray
    bottom: RealArray
    top: RealArray

    def __len__(self) -> int:
        return len(self.x)

    def __getitem__(self, chosen: Array | slice) -> Cells:
        return Cells(self.x[chosen], self.bottom[chosen], self.top[chosen])

    @classmethod
    def joined(cls, parts: Sequence[Cells]) -> Cells:
        empty = np.empty((0, 2))
        return cls(
            *(np.vstack([empty, *(getattr(p, name) for p in parts)]) for name in ("x", "bottom", "top"))
        )

    @cached_property
    def heights(self) -> RealArray:
        """The lengths of the two upright sides."""
        return np.asarray(self.top - self.bottom)

    @cached_property
    def widths(self) -> RealArray:
        return np.asarray(self.x[:, 1] - self.x[:, 0])

    @cached_property
    def areas(self) -> RealArray:
        return np.asarray(self.widths * self.heights.mean(axis=1))

    @cached_property
    def corners(self) -> ComplexArray:
        """Anticlockwise from the bottom left."""
        return np.hstack([self.x + 1j * self.bottom, (self.x + 1j * self.top)[:, ::-1]])

    @cached_property
    def mirrors(self) -> ComplexArray:
        """ē/e for the edge e that leaves each corner. An upright side has −1, even if its length is zero."""
        edges = self.corners[:, [1, 3]] - self.corners[:, [0, 2]]
        mirrors = np.full((len(self), 4), -1 + 0j)
        mirrors[:, ::2] = edges.conj() / edges
        return mirrors

    def at(self, along: RealArray, up: RealArray) -> ComplexArray:
        """The points at these fractions of the width and of the height, as [cell, point]."""
        left, right = (
            self.x[:, [k]] + 1j * (self.bottom[:, [k]] + up * self.heights[:, [k]]) for k in (0, 1)
        )
        return np.asarray(left + along * (right - left))

    def shares(self, along: RealArray) -> RealArray:
        """The height at these fractions of the width, over the mean height."""
        heights = self.heights[:, :1] * (1 - along) + self.heights[:, 1:] * along
        return np.asarray(heights / self.heights.mean(axis=1, keepdims=True))

    @cached_property
    def _samples(self) -> tuple[ComplexArray, RealArray]:
        along, up = np.repeat(_NODES, len(_NODES)), np.tile(_NODES, len(_NODES))
        return self.at(along, up), self.shares(along) * np.outer(_WEIGHTS, _WEIGHTS).ravel()

    @cached_property
    def centres(self) -> ComplexArray:
        points, weights = self._samples
        return np.asarray(points[:, 0] + ((points - points[:, :1]) * weights).sum(axis=1))

    @cached_property
    def radii(self) -> RealArray:
        return np.asarray(np.abs(self.corners - self.centres[:, None]).max(axis=1))

    @cached_property
    def moments(self) -> ComplexArray:
        """The mean of (z − centre)^k as [cell, k]."""
        points, weights = self._samples
        offsets, term = points - self.centres[:, None], weights.astype(complex)
        moments = np.zeros((len(self), SERIES_ORDER + 1), dtype=complex)
        for order in range(SERIES_ORDER + 1):
            moments[:, order] = term.sum(axis=1)
            term *= offsets
        return moments
