"""The discs' multipole moments, as sources that couple to each other and to the cells.

Outside a disc of radius a, its potential is −I·ln r + Σ (a/r)^m·(c_m·cos mθ + s_m·sin mθ)/m, in units of
μ0/2π. Within a bore of radius b, (r/b)^m takes the place of (a/r)^m.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import Array, ComplexArray, RealArray
from ...model.conductor import Datasheet
from ...model.soil import Soil
from ..kernels.point import mean_log_at
from ..kernels.scaled import scaled_log_at
from ..mesh.cells import Cells
from ..mesh.domain import KERNEL_UNIT, Disc, Domain
from ..parameters import FINEST_RING
from .rings import Rings, ring_radii


@dataclass(frozen=True, eq=False)
class _Source:
    """A disc's moments: its current, then [side, harmonic, cosine or sine], outward side first."""

    disc: Disc
    rings: Rings | None
    harmonics: int
    first: int

    @property
    def sides(self) -> int:
        return 2 if self.disc.held else 1

    @property
    def outward(self) -> slice:
        return slice(self.first, self.first + 1 + 2 * self.harmonics)

    @property
    def inward(self) -> slice:
        return slice(self.outward.stop, self.first + 1 + 2 * self.harmonics * self.sides)

    def rim(self, radius: float) -> tuple[ComplexArray, RealArray]:
        """Points on a circle, and the map from values there to their mean and harmonics."""
        angles = np.linspace(0, 2 * np.pi, 4 * self.harmonics + 8, endpoint=False) + 0.1
        waves = np.exp(1j * np.outer(angles, np.arange(1, self.harmonics + 1))).view(float)
        return self.disc.centre + radius * np.exp(1j * angles), np.vstack(
            [np.ones(len(angles)), 2 * waves.T]
        ) / len(angles)

    def waves(self, ratios: ComplexArray) -> RealArray:
        """The real and imaginary parts of ratio^m / m, as [point, moment]."""
        orders = np.arange(1, self.harmonics + 1)
        return np.asarray((ratios[:, None] ** orders / orders).view(float))


class Responses(NamedTuple):
    """All have the frequency first. An impedance is over sμ0/2π, but for `bores`."""

    own: ComplexArray
    """Each moment's factor on its own applied potential; for a current, its internal impedance."""
    crossed: ComplexArray
    """Its factor on the potential that is applied to its `partners` entry."""
    bores: ComplexArray
    """What currents in bores add to Z between the terminals."""
    through: ComplexArray
    """As [moment, row]: the drop along a bare pipe from the currents in its bore."""


class Multipoles:
    """All discs at one level. A potential is in units of μ0/2π, and zero at the distance `domain.extent`."""

    def __init__(self, domain: Domain, s: ComplexArray, tolerance: float, level: int) -> None:
        self._domain = domain
        self.sources: list[_Source] = []
        self.size = self.unknowns = 0
        self.truncation = 0.0
        alike: dict[object, Rings] = {}
        for disc in domain.discs:
            harmonics, left_out = domain.harmonics(disc, s, tolerance)
            rings = None
            if not isinstance(disc.material, Datasheet):
                shape = disc.shape
                finest = min(
                    FINEST_RING * float(disc.skin_depths(s).min()), shape.radius / (1 + harmonics / 2)
                )
                key = (shape, finest, bool(disc.held), disc.permeability, harmonics)
                if key not in alike:
                    radii = ring_radii(shape.inner_radius, shape.radius, finest, bool(disc.held), level)
                    alike[key] = Rings(radii, disc.permeability, harmonics)
                rings = alike[key]
            self.sources.append(_Source(disc, rings, harmonics, self.size))
            self.size = self.sources[-1].inward.stop
            self.unknowns += (2 * harmonics + 1) * (len(rings.areas) if rings else 1)
            self.truncation = max(self.truncation, left_out)

    def mutual(self) -> RealArray:
        """The potential that each moment applies to each other one."""
        matrix = np.zeros((self.size, self.size))
        for index, one in enumerate(self.sources):
            matrix[one.first, one.first] = math.log(self._domain.extent / one.disc.shape.radius)
            for other in self.sources[:index]:
                # The disc with more harmonics is sampled, unless it holds the other.
                swap = other.disc.terminal in one.disc.held or (
                    one.disc.terminal not in other.disc.held and other.harmonics > one.harmonics
                )
                receiver, source = (other, one) if swap else (one, other)
                points, analysis = receiver.rim(receiver.disc.shape.radius)
                block = analysis @ self._potentials(
                    source, points, receiver.disc.terminal in source.disc.held
                )
                columns = slice(source.first, source.inward.stop)
                matrix[receiver.outward, columns], matrix[columns, receiver.outward] = block, block.T
        return matrix

    def to_cells(self, cells: Cells, terminals: RealArray) -> Array:
        """The potential that each cell's current applies to each moment, as [cell, moment]."""
        matrix = np.zeros((len(cells), self.size), dtype=complex if self._domain.scaling else float)
        for source in self.sources if len(cells) else ():
            shape, within = source.disc.shape, np.isin(terminals, source.disc.held)
            points, analysis = source.rim(shape.radius)
            block = (analysis @ (math.log(self._domain.extent) - self._mean_log_at(points, cells))).T
            block[within] = 0
            matrix[:, source.outward] = block
            if within.any():
                points, analysis = source.rim(shape.inner_radius)
                matrix[within, source.inward] = -(analysis[1:] @ mean_log_at(points, cells[within])).T
                matrix[within, source.first] = math.log(self._domain.extent / shape.radius)
        return matrix

    def responses(self, s: ComplexArray) -> Responses:
        """How the discs answer at each s."""
        own, crossed = np.zeros((2, len(s), self.size), dtype=complex)
        bores = np.zeros((len(s), *[len(self._domain.currents)] * 2), dtype=complex)
        through = np.zeros((len(s), self.size, self._domain.currents.shape[1]), dtype=complex)
        for source in self.sources:
            disc = source.disc
            if isinstance(disc.material, Datasheet):
                own[:, source.first] = disc.material.internal_impedance(disc.shape.radius, s) / (
                    s * KERNEL_UNIT
                )
                continue
            assert source.rings is not None
            series = source.rings.series(disc.rate(s))
            harmonic = np.repeat(source.rings.responses(disc.rate(s)), 2, axis=1)
            own[:, source.outward] = np.column_stack([series[:, 0, 0], harmonic[..., 0, 0]])
            if disc.held:
                own[:, source.inward] = harmonic[..., 1, 1]
                crossed[:, source.first + 1 : source.inward.stop] = np.tile(harmonic[..., 0, 1], 2)
                ports = np.zeros((2, bores.shape[1]))
                ports[1, list(disc.held)] = 1
                if isinstance(disc.material, Soil):
                    # A bare pipe shares its terminal with the soil, so its own current is not known yet.
                    through[:, source.first] = np.outer(series[:, 0, 1], ports[1] @ self._domain.currents)
                else:
                    ports[0, disc.terminal] = 1
                series[:, 0, 0] = 0
                bores += (s * KERNEL_UNIT)[:, None, None] * (ports.T @ series @ ports)
        return Responses(own, crossed, bores, through)

    def partners(self) -> RealArray:
        """For each moment, the same harmonic on the other side of its tube; itself if there is none."""
        partners = np.arange(self.size)
        for source in (source for source in self.sources if source.disc.held):
            span = slice(source.first + 1, source.inward.stop)
            partners[span] = np.roll(partners[span], 2 * source.harmonics)
        return partners

    def gradients(self, points: ComplexArray) -> ComplexArray:
        """∂x + j∂y of each moment's potential at points outside all discs, as [point, moment]."""
        matrix = np.zeros((len(points), self.size), dtype=complex)
        for source in self.sources:
            offsets = (points - source.disc.centre)[:, None].conj()
            terms = -((source.disc.shape.radius / offsets) ** np.arange(source.harmonics + 1)) / offsets
            harmonics = np.stack([terms[:, 1:], -1j * terms[:, 1:]], axis=-1).reshape(len(points), -1)
            matrix[:, source.outward] = np.column_stack([terms[:, 0], harmonics])
        return matrix

    def _mean_log_at(self, points: ComplexArray, cells: Cells) -> Array:
        if not (scaling := self._domain.scaling):
            return mean_log_at(points, cells)
        means, outside = np.empty((len(points), len(cells)), dtype=complex), scaling.outside(cells)
        means[:, ~outside] = mean_log_at(points, cells[~outside])
        means[:, outside] = scaled_log_at(points, cells[outside], scaling)
        return means

    def _potentials(self, source: _Source, points: ComplexArray, in_bore: bool) -> RealArray:
        shape, offsets = source.disc.shape, points - source.disc.centre
        values = np.zeros((len(points), source.inward.stop - source.first))
        values[:, 0] = np.log(self._domain.extent / (shape.radius if in_bore else np.abs(offsets)))
        if in_bore:
            values[:, 1 + 2 * source.harmonics :] = source.waves(offsets / shape.inner_radius)
        else:
            values[:, 1 : 1 + 2 * source.harmonics] = source.waves(shape.radius / offsets.conj())
        return values
