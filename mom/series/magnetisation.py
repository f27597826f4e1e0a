"""Magnetic polygons, by sheets of magnetisation current on their rims.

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
from ..mesh.cells import Cells
from ..mesh.domain import Domain
from ..mesh.patches import Patch, subdivide

_CORNER_STEPS = 3.0 ** -np.arange(1, 7)


@dataclass(frozen=True, eq=False)
class Rim:
    """The panels round one magnetic area, anticlockwise."""

    area: int
    permeability: float
    starts: ComplexArray
    thickness: float

    @property
    def ends(self) -> ComplexArray:
        return np.roll(self.starts, -1)

    def sheets(self) -> Cells:
        """The panels as very thin cells just outside the metal, so that the cells' kernel serves them too."""
        ends = np.column_stack([self.starts, self.ends])
        chords = ends[:, 1] - ends[:, 0]
        upright = (np.abs(chords.real) < 1e-9 * np.abs(chords.imag))[:, None]
        ends = np.where(chords.real[:, None] < 0, ends[:, ::-1], ends)
        low = ends.imag - self.thickness * (chords.real > 0)[:, None]
        beside = ends.real[:, :1] + self.thickness * (np.array([0, 1]) - (chords.imag < 0)[:, None])
        return Cells(
            np.where(upright, beside, ends.real),
            np.where(upright, ends.imag.min(axis=1, keepdims=True), low),
            np.where(upright, ends.imag.max(axis=1, keepdims=True), low + self.thickness),
        )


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
                    breaks, [breaks[1] * step for step in _CORNER_STEPS if breaks[1] * step > 1e-3]
                )
            if abs(np.angle((after - end) / (end - start))) > 0.3:
                last = 1 - breaks[-2]
                breaks = np.union1d(breaks, [1 - last * step for step in _CORNER_STEPS if last * step > 1e-3])
            fine = [np.linspace(a, b, 2 * level, endpoint=False) for a, b in itertools.pairwise(breaks)]
            starts.append(start + np.concatenate(fine) * (end - start))
        thickness = 1e-9 * max(area.shape.length, float(np.abs(corners).max()) / 100)
        found.append(Rim(index, area.permeability, np.concatenate(starts), thickness))
    return found


def magnetise(
    kernel: RealArray, to_rims: RealArray, among: RealArray, owners: IndexArray, all_rims: list[Rim]
) -> RealArray:
    """Change the kernel in place, and return the map from its sources' currents to the sheets'.

    `to_rims` is the free-space kernel from the sources to the panels, `among` that between the panels, and
    `owners` the area of each of the first sources.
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
    weakening = scipy.linalg.block_diag(*weakenings)
    sheets = weakening @ np.linalg.solve(np.eye(first) - among @ weakening, to_rims.T)
    for start in range(0, len(kernel), 512):
        kernel[start : start + 512] += to_rims[start : start + 512] @ sheets
    return np.asarray(sheets)
