"""Magnetic polygons, by sheets of magnetisation current on their rims; and likewise a perfect ground.

Within the metal, the potential is μ times that which vanishes on the rim, plus a harmonic part. The harmonic
part sees the metal's own energy weakened by 1/μ. Both changes to the kernel are symmetric.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy.linalg
import shapely

from ...arrays import ComplexArray, IndexArray, RealArray
from ..kernels.segment import panel_kernels
from ..mesh.domain import Domain
from ..mesh.patches import Patch, subdivide
from ..parameters import RIM_CORNER_STEPS


@dataclass(frozen=True, eq=False)
class Rim:
    """The panels round one magnetic area, anticlockwise."""

    area: int
    permeability: float
    starts: ComplexArray

    @property
    def ends(self) -> ComplexArray:
        return np.roll(self.starts, -1)


def rims(domain: Domain, patches: Sequence[Patch], level: int) -> list[Rim]:
    """Panels that end where the patches do, and shrink towards each corner."""
    found = []
    for index, area in enumerate(domain.areas):
        if area.permeability == 1:
            continue
        marks = subdivide([patch for patch in patches if patch.area == index], 1).corners.ravel()
        corners = shapely.get_coordinates(area.shape.exterior) @ np.array([1, 1j])
        starts = []
        for before, start, end, after in zip(
            *(np.roll(corners[:-1], -k) for k in (-1, 0, 1, 2)), strict=True
        ):
            local = (marks - start) / (end - start)
            breaks = np.append(
                local.real[(np.abs(local.imag) < 1e-7) & (np.abs(local.real - 0.5) < 0.5)], [0, 1]
            )
            breaks = np.unique(np.round(breaks, 8))
            if abs(np.angle((end - start) / (start - before))) > 0.3:
                breaks = np.union1d(
                    breaks, [breaks[1] * step for step in RIM_CORNER_STEPS if breaks[1] * step > 1e-3]
                )
            if abs(np.angle((after - end) / (end - start))) > 0.3:
                last = 1 - breaks[-2]
                breaks = np.union1d(
                    breaks, [1 - last * step for step in RIM_CORNER_STEPS if last * step > 1e-3]
                )
            fine = [np.linspace(a, b, 2 * level, endpoint=False) for a, b in itertools.pairwise(breaks)]
            starts.append(start + np.concatenate(fine) * (end - start))
        found.append(Rim(index, area.permeability, np.concatenate(starts)))
    return found


def magnetise(
    kernel: RealArray, to_rims: RealArray, among: RealArray, owners: IndexArray, all_rims: list[Rim]
) -> RealArray:
    """Change the kernel in place, and return the map from its sources' currents to the sheets'.

    `to_rims` is the free-space kernel from the sources to the panels, `among` that between the panels, and
    `owners` the area of each of the first sources. Panels beyond those of the rims are a perfect ground's.
    """
    weakenings, first = [], 0
    for rim in all_rims:
        own = slice(first, first + len(rim.starts))
        first, single = own.stop, among[own, own]
        inward_flux = np.eye(len(single)) / 2 - panel_kernels(rim.starts, rim.ends)[1] / (2 * math.pi)
        energy = np.linalg.solve(single, inward_flux.T)
        weakenings.append((1 - 1 / rim.permeability) * (energy + energy.T) / 2)
        cells = np.flatnonzero(owners == rim.area)
        block, linked = slice(cells[0], cells[-1] + 1), to_rims[cells, own]
        kernel[block, block] *= rim.permeability
        kernel[block, block] -= (rim.permeability - 1) * linked @ np.linalg.solve(single, linked.T)
    # On a perfect ground the sheets cancel the potential; on a rim they follow it.
    weakening = scipy.linalg.block_diag(*weakenings, np.eye(len(among) - first))
    matrix = -np.vstack([weakening[:first] @ among, among[first:]])
    matrix[np.arange(first), np.arange(first)] += 1
    sheets = np.linalg.solve(matrix, weakening @ to_rims.T)
    for start in range(0, len(kernel), 512):
        kernel[start : start + 512] += to_rims[start : start + 512] @ sheets
    return np.asarray(sheets)
