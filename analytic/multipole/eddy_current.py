"""The eddy-current problem of round conductors and flat ground, solved in multipoles to given orders."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import ComplexArray, IndexArray, RealArray
from ...model.soil import Soil
from .. import bessel
from ..geometry import Layout, round_shape
from .boundaries import SOIL, Faces, Modes, gradient, probes
from .earth_coupling import earth_coupling
from .scattering import Response, hole_response, metal_response
from .translation import direct, image

# The most entries that a stack of coupling matrices may have.
_BLOCK = 1_000_000
# Echoes are added while each is this much weaker than the last, until they are this weak.
_FAST, _SETTLED = 0.02, 1e-10


@dataclass(frozen=True)
class MagneticField:
    """The vector potential, in units of μ0/2π, with `highest[conductor]` orders on each conductor."""

    layout: Layout
    faces: Faces
    highest: IndexArray

    @cached_property
    def modes(self) -> Modes:
        return self.faces.modes(self.highest)

    @cached_property
    def _sources(self) -> RealArray:
        """The monopoles, as [monopole, conductor], of 1 A within each conductor's rim."""
        owners = self.faces.owners[self.modes.faces[self.modes.orders == 0]]
        return np.asarray(owners[:, None] == np.arange(len(self.highest)), dtype=float)

    @cached_property
    def _fixed(self) -> tuple[ComplexArray, ComplexArray]:
        return self._fixed_couplings(self.modes)

    def impedance(self, s: ComplexArray) -> ComplexArray:
        """Z as [frequency, row, row]."""
        count, fluxes = len(self._sources), []
        for band in _bands(s, len(self.modes) ** 2):
            coupling = self._coupling(self.modes, self._fixed, band)
            emitted = self._emitted(coupling, band)
            on_rims = (
                coupling[:, :count] @ emitted + self._own_potential(band)[..., None] * emitted[:, :count]
            )
            fluxes.append(self._sources.T @ on_rims)
        flux = np.concatenate(fluxes)
        return self.layout.impedance(s, self.layout.over_rows((flux + flux.mT) / 2))

    def intensity(self, s: ComplexArray, places: ComplexArray) -> ComplexArray:
        """H as [frequency, point, axis, row]."""
        regions = self.faces.region_at(places, bool(self.layout.layers))
        slopes = []
        for band in _bands(s, len(self.modes) ** 2):
            emitted = (
                self._emitted(self._coupling(self.modes, self._fixed, band), band) @ self.layout.enclosed
            )
            parts = []
            for some in _bands(np.arange(len(places)), 2 * len(band) * len(self.modes)):
                targets = probes(places[some], regions[some])
                parts.append(
                    gradient(self._coupling(targets, self._fixed_couplings(targets), band) @ emitted)
                )
            slopes.append(np.concatenate(parts, axis=1))
        slope = np.concatenate(slopes) / (2 * math.pi)
        return np.stack([slope[:, :, 1], -slope[:, :, 0]], axis=2)

    def _fixed_couplings(self, targets: Modes) -> tuple[ComplexArray, ComplexArray]:
        """What does not depend on frequency: the direct coupling, and the images in a perfect ground."""
        straight = direct(targets, self.modes, self.faces.gauges)
        return straight, image(targets, self.modes, self.faces.gauges) if self.layout.layers else straight * 0

    def _coupling(
        self, targets: Modes, fixed: tuple[ComplexArray, ComplexArray], s: ComplexArray
    ) -> ComplexArray:
        """What the targets receive, as [frequency, target, mode]."""
        straight, perfect = fixed
        if not self.layout.layers:
            return np.broadcast_to(straight, (len(s), *straight.shape))
        coupling = earth_coupling(
            targets, self.modes, perfect, self.layout.strata(s, Soil.excess_admittivity)
        )
        coupling += straight
        return coupling

    def _emitted(self, coupling: ComplexArray, s: ComplexArray) -> ComplexArray:
        """Every mode's amplitude as [frequency, mode, conductor], once all faces have answered each other."""
        # The monopoles of the metal are given. Only the modes after them respond.
        given, count = len(self.highest), len(self._sources)
        emitted = np.zeros((len(s), len(self.modes), given), dtype=complex)
        emitted[:, :count] = self._sources
        if len(self.modes) == given:
            return emitted
        reflected, transmitted = self._responses(s)[:, :, given:, None]
        opposites, walls = self.faces.opposites(self.modes)[given:], self.faces.inward.any()

        def answer(received: ComplexArray) -> ComplexArray:
            own = reflected * received[:, given:]
            return np.asarray(own + transmitted * received[:, opposites] if walls else own)

        first = change = answer(coupling[..., :count] @ self._sources)
        # Between well-spaced conductors the echoes die so fast that adding them up beats a factorisation.
        echoes, size = first.copy(), np.abs(first).max()
        while size > _SETTLED:
            change = answer(coupling[..., given:] @ change)
            echoes += change
            size, last = np.abs(change).max(), size
            if size > _FAST * last:
                echoes = np.linalg.solve(np.eye(len(opposites)) - answer(coupling[..., given:]), first)
                break
        emitted[:, given:] += echoes
        return emitted

    def _responses(self, s: ComplexArray) -> ComplexArray:
        """Each mode's answer to what its own face receives, and to what the wall's back receives."""
        table = np.zeros((2, len(s), len(self.modes)), dtype=complex)
        known: dict[object, Response] = {}
        for face in np.flatnonzero(~self.faces.inward):
            conductor = self.layout.case.conductors[self.faces.owners[face]]
            shape, highest = round_shape(conductor), int(self.highest[self.faces.owners[face]])
            hole = self.faces.regions[face] == SOIL
            key = (conductor.reach, highest) if hole else (shape, conductor.material, highest)
            if key not in known:
                known[key] = (
                    hole_response(conductor.reach, self._gamma(s), highest)
                    if hole
                    else metal_response(shape, conductor.material, s, highest)
                )
            response = known[key]
            sides = {self.faces.backs[face]: (response.inside, response.inward)}
            sides[face] = response.outside, response.outward
            for side, answers in sides.items():
                own = np.flatnonzero(self.modes.faces == side)
                table[..., own] = np.array(answers)[..., np.abs(self.modes.orders[own])]
        return table

    def _own_potential(self, s: ComplexArray) -> ComplexArray:
        """Each monopole's potential on its own face, as [frequency, monopole]."""
        monopoles = self.modes[self.modes.orders == 0]
        own = np.tile(np.log(self.faces.gauges[monopoles.regions] / monopoles.radii) + 0j, (len(s), 1))
        if (holes := monopoles.regions == SOIL).any():
            own[:, holes] = (
                -1 / bessel.decaying(np.outer(self._gamma(s), monopoles.radii[holes]), 0).slope[..., 0]
            )
        return own

    def _gamma(self, s: ComplexArray) -> ComplexArray:
        return np.asarray(self.layout.strata(s, Soil.excess_admittivity).gamma[0])


def _bands(values: ComplexArray, entries: int) -> Iterator[ComplexArray]:
    """The values in runs short enough to keep `entries` numbers for each."""
    length = max(_BLOCK // entries, 1)
    for start in range(0, max(len(values), 1), length):
        yield values[start : start + length]
