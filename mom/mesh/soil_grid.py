"""A resistivity section as one area, for when its cells are too many to be patches each.

Within a patch σ is taken as its biquadratic projection. That is smooth, so the levels still extrapolate. What
is left out, r, has no low moments. As a current rE it is the divergence of a flux F that stays within the
patch, so the energy of its field is at most ∫F², whatever the other patches hold (Neumann's decoupling).
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from ...arrays import RealArray
from ...model.ground import Ground
from ..parameters import LEAST_CONDUCTIVITY_SHARE
from .cells import gauss

DEGREE, MOMENTS = 2, 5
_NODES, _WEIGHTS = gauss(3)
_EVEN = np.linspace(0, 1, 5)


class Projection(NamedTuple):
    """σ on a patch, in S/m. The axes are u across and v up, each from 0 to 1.

    `smooth[i, j]` are Legendre coefficients, and `moments[i, j]` the means of r times those polynomials.
    `fluxes` is the mean of F² along each axis, in S²; `area` is in m².
    """

    smooth: RealArray
    moments: RealArray
    fluxes: RealArray
    area: float

    def cell_means(self, level: int) -> RealArray:
        """As [column, row]."""
        steps = (np.arange(level)[:, None] + _NODES) / level
        means = _WEIGHTS @ legendre.legvander(2 * steps - 1, DEGREE)
        return np.asarray(means @ self.smooth @ means.T)


@dataclass(frozen=True, eq=False)
class SoilGrid:
    """`conductivities[row, column]` between the x of the `edges` and the `depths` beneath the `skyline`."""

    edges: RealArray
    depths: RealArray
    conductivities: RealArray
    skyline: RealArray

    @classmethod
    def of(cls, ground: Ground) -> SoilGrid:
        assert ground.section is not None
        depths = np.array([ground.skyline[0, 1] - line[0, 1] for line in ground.boundaries])
        return cls(
            np.array(ground.section.edges), depths, np.array(ground.section.conductivities), ground.skyline
        )

    def surface(self, left: float, right: float) -> tuple[RealArray, RealArray]:
        """The x and y of the skyline between two places, either of which may be at a cliff."""
        along, up = self.skyline.T
        within = (along > left) & (along < right)
        ends = np.interp(np.nextafter([left, right], [right, left]), along, up)
        return np.hstack([left, along[within], right]), np.hstack([ends[0], up[within], ends[1]])

    def nearest_edge(self, wanted: float, left: float, right: float) -> float | None:
        """The x of the nearest cliff or column's edge that lies well between these two."""
        along, hair = self.skyline[:, 0], 1e-7 * (right - left)
        x = np.append(self.edges, along[1:][np.diff(along) == 0])
        x = x[(x > left + hair) & (x < right - hair)]
        return float(x[np.abs(x - wanted).argmin()]) if len(x) else None

    def project(self, bottom: tuple[RealArray, RealArray], top: tuple[RealArray, RealArray]) -> Projection:
        """On the patch between two lines, each given by its x and y."""
        left, width = top[0][0], top[0][-1] - top[0][0]
        u, across = _rule(np.union1d(_EVEN, np.clip((self.edges - left) / width, 0, 1)))
        x = left + width * u
        low, high, surface = (np.interp(x, *line) for line in (bottom, top, self.skyline.T))
        heights = np.maximum(high - low, 1e-9 * (high - low).max())
        rows = np.clip(((surface - low)[:, None] - self.depths) / heights[:, None], 0, 1)
        rows = rows[:, ((rows > 1e-9) & (rows < 1 - 1e-9)).any(axis=0)]
        v, up = _rule(np.sort(np.hstack([rows, np.tile(_EVEN, (len(u), 1))]), axis=1))
        depths = (surface - low)[:, None] - v * heights[:, None]
        values = self.conductivities[
            np.searchsorted(self.depths, depths), np.searchsorted(self.edges, x)[:, None]
        ]
        area = float(width * across @ heights)
        weights = (width * across * heights / area)[:, None] * up
        mean, smooth = float((weights * values).sum()), np.zeros((DEGREE + 1, DEGREE + 1))
        smooth[0, 0] = mean
        if np.ptp(values[weights > 1e-12]) == 0:
            return Projection(smooth, np.zeros((MOMENTS, MOMENTS)), np.zeros(2), area)

        along, upward = (legendre.legvander(2 * t - 1, MOMENTS - 1) for t in (u, v))
        basis = (along[:, None, : DEGREE + 1, None] * upward[:, :, None, : DEGREE + 1]).reshape(
            values.size, -1
        )
        weighted = basis.T * weights.ravel()
        varying = np.linalg.solve(weighted @ basis, weighted @ (values.ravel() - mean))
        # A sharp contrast would make the polynomial dip below zero.
        dip = -float((basis @ varying).min())
        varying *= min((1 - LEAST_CONDUCTIVITY_SHARE) * mean / max(dip, 1e-300), 1)
        rest = values - mean - (basis @ varying).reshape(values.shape)
        columns = (up * rest).sum(axis=1)
        sideways = _running(width * across * heights * columns) / heights
        upwards = _running(up * (rest - columns[:, None])) * heights[:, None]
        fluxes = np.array([weights.sum(axis=1) @ sideways**2, (weights * upwards**2).sum()])
        moments = along.T @ np.einsum("uv,uvj->uj", weights * rest, upward)
        return Projection(smooth + varying.reshape(smooth.shape), moments, fluxes, area)


def _rule(breaks: RealArray) -> tuple[RealArray, RealArray]:
    """Gauss's nodes and weights between the breaks on the last axis."""
    steps, shape = np.diff(breaks)[..., None], (*breaks.shape[:-1], -1)
    return (breaks[..., :-1, None] + steps * _NODES).reshape(shape), (steps * _WEIGHTS).reshape(shape)


def _running(parts: RealArray) -> RealArray:
    return np.asarray(np.cumsum(parts, axis=-1) - parts / 2)
