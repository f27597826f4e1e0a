"""The far field: rings of cells out to the boundary, in which a layer or a dyke keeps its thickness."""

from __future__ import annotations

import math

import numpy as np

from ...arrays import ComplexArray, Mask, RealArray
from ..domain import Domain
from .triangles import SIDES, Triangles


def with_far_field(
    core: Triangles, domain: Domain, field_reach: float, far: float, ratio: float
) -> Triangles:
    """The mesh extended to `far` times `field_reach`, the distance within which currents flow."""
    near = max(10 * field_reach / domain.half_width, ratio)
    near_count, far_count = math.ceil(math.log(near, ratio)), math.ceil(math.log(far / 10, ratio**2))
    # Little energy is left in the outer rings, so they may be wider.
    scales = np.append(
        np.geomspace(1, near, near_count + 1), np.geomspace(near, near * far / 10, far_count + 1)[1:]
    )

    cell, side = np.nonzero(core.rim())
    frame, ends = np.unique(core.corners[cell[:, None], SIDES[side]], return_inverse=True)
    ends = ends.reshape(-1, 2)
    regions = core.regions[cell]
    before, after = np.empty((2, len(frame)), dtype=np.intp)
    after[ends[:, 0]], before[ends[:, 1]] = regions, regions
    rings = _rings(core.points[frame] - domain.middle, before != after, scales[1:]) + domain.middle
    points = np.append(core.points, rings)
    index = np.vstack([frame, len(core.points) + np.arange(rings.size).reshape(rings.shape)])

    start, end = index[:, ends[:, 0]], index[:, ends[:, 1]]
    quads = np.stack([start[:-1], start[1:], end[1:], end[:-1]], axis=-1).reshape(-1, 4)
    diagonals = np.abs(points[quads[:, :2]] - points[quads[:, 2:]])
    quads = np.where(diagonals[:, :1] > diagonals[:, 1:], np.roll(quads, 1, axis=1), quads)
    corners = np.vstack([core.corners, quads[:, [0, 1, 2]], quads[:, [0, 2, 3]]])
    bends = np.vstack([core.bends, np.zeros((2 * len(quads), 3))])
    return Triangles(points, corners, bends, np.append(core.regions, np.tile(regions, 2 * len(rings))))


def _rings(frame: ComplexArray, parting: Mask, scales: RealArray) -> ComplexArray:
    """The frame's points at each scale. The `parting` ones of a side keep their place along it."""

    def spread(along: RealArray, across: RealArray) -> RealArray:
        places, end = scales[:, None] * along, along.max()
        for side in (across > 0.999999 * across.max(), across < -0.999999 * across.max()):
            if len(kept := along[side & parting]):
                inner = [kept.min(), kept.max()]
                for ring, scale in zip(places, scales, strict=True):
                    ring[side] = np.interp(
                        along[side], [-end, *inner, end], [-end * scale, *inner, end * scale]
                    )
        return np.asarray(places)

    return np.asarray(spread(frame.real, frame.imag) + 1j * spread(frame.imag, frame.real))
