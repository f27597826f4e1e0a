"""Sub-conductors: trapezoids with upright sides, each carrying a uniform current. Points are x + jy."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Array, ComplexArray, RealArray
from ..parameters import SERIES_ORDER


def gauss(count: int) -> tuple[RealArray, RealArray]:
    """Gauss-Legendre nodes and weights on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


_NODES, _WEIGHTS = gauss(SERIES_ORDER // 2 + 1)


@dataclass(frozen=True, eq=False)
class Cells:
    """Each array is [cell, side]: the x of the left and right sides, and the y of their two ends.

    A cell of no height is a sheet: a straight line, which may be upright. Scaled cells have complex x and y.
    """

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

    @classmethod
    def sheets(cls, starts: ComplexArray, ends: ComplexArray) -> Cells:
        """Straight panels as cells, so that the cells' kernels serve them too."""
        points = np.sort(np.column_stack([starts, ends]), axis=1)
        return cls(points.real, points.imag, points.imag)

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
    def edges(self) -> ComplexArray:
        """The bottom and the top, each from left to right."""
        return np.asarray(self.corners[:, [1, 2]] - self.corners[:, [0, 3]])

    @cached_property
    def normals(self) -> ComplexArray:
        """The outward unit normals of the bottom and the top."""
        return np.asarray(np.exp(1j * np.angle(self.edges)) * np.array([-1j, 1j]))

    def at(self, along: RealArray, up: RealArray) -> ComplexArray:
        """The points at these fractions of the width and of the height, as [cell, point]."""
        left, right = (
            self.x[:, [k]] + 1j * (self.bottom[:, [k]] + up * self.heights[:, [k]]) for k in (0, 1)
        )
        return np.asarray(left + along * (right - left))

    def shares(self, along: RealArray) -> RealArray:
        """The height at these fractions of the width, over the mean height."""
        heights = self.heights[:, :1] * (1 - along) + self.heights[:, 1:] * along
        mean = self.heights.mean(axis=1, keepdims=True)
        return np.asarray(np.divide(heights, mean, out=np.ones_like(heights), where=mean.real > 0))

    @cached_property
    def _samples(self) -> tuple[ComplexArray, RealArray]:
        along, up = np.repeat(_NODES, len(_NODES)), np.tile(_NODES, len(_NODES))
        return self.at(along, up), self.shares(along) * np.outer(_WEIGHTS, _WEIGHTS).ravel()

    @cached_property
    def centres(self) -> ComplexArray:
        left, right = (self.x + 1j * (self.bottom + self.heights / 2)).T
        return np.asarray(left + (right - left) * (2 + self.shares(np.ones(1))[:, 0]) / 6)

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
