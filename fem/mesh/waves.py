"""Cells that follow a wave within the box of the complex scaling, where it neither dies nor can be let go."""

from __future__ import annotations

import math

import numpy as np
import shapely

from ...model.snapping import as_pairs
from ..domain import Domain
from ..memory import check_cells
from ..parameters import LIT_SPANS, Fineness
from .edges import SizeField


def wave_sources(domain: Domain, fineness: Fineness, order: int) -> SizeField:
    """Points that cover each soil with a wave, within the box and as far as the wave may matter."""
    points, sizes = [np.empty(0, dtype=complex)], [np.empty(0)]
    for shape, region in zip(domain.ground_shapes, domain.regions[1:], strict=False):
        if region.soil not in domain.waves:
            continue
        wave, scaling = domain.waves[region.soil], domain.scaling
        size, path = fineness.wave_radians * wave.radian, fineness.spent_nepers * wave.neper
        reach = path + LIT_SPANS * (domain.span + domain.frame.clearance)
        assert domain.case.ground is not None
        lit = min(domain.case.ground.skyline[:, 1].min(), *domain.centres.imag)
        bounds = max(scaling.left, -reach), max(scaling.floor, lit - path), min(scaling.right, reach)
        part = shape & shapely.box(*bounds, domain.box[3])
        if part.is_empty:
            continue
        check_cells(domain, math.ceil(2 * part.area / size**2 + part.length / size), order)
        left, bottom, right, top = part.bounds
        x, y = (np.arange(low, high + size, size) for low, high in ((left, right), (bottom, top)))
        lattice = (x[:, None] + 1j * y).ravel()
        points.append(lattice[shapely.dwithin(part, shapely.points(as_pairs(lattice)), 0.71 * size)])
        sizes.append(np.full(len(points[-1]), size))
    return SizeField(np.concatenate(points), np.concatenate(sizes), 0.5 * np.concatenate(sizes))
