"""The eddy-current problem of round conductors and flat ground, by multiple scattering.

The axial potential obeys ∇²A = sμσ·A less the source in metal and soil, and ∇²A = 0 in air. In cylindrical
harmonics that is (1 − T·G)·a = T·G·a0: a0 holds the monopoles of the given currents, G translates outgoing
harmonics into incident ones, and T scatters them. The monopoles' own impedance is Schelkunoff's (1934).
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import ComplexArray, IndexArray, RealArray
from ...invariants import require_symmetric
from ...model.soil import Soil
from .. import bessel
from ..geometry import Geometry, round_shape
from ..parameters import NEUMANN_RATIO, NEUMANN_TAIL
from .boundaries import SOIL, Boundaries, Harmonics, bands, gradient, probes
from .earth_coupling import earth_coupling
from .scattering import Scattering, hole_scattering, metal_scattering
from .translation import direct, image


@dataclass(frozen=True)
class MagneticField:
    """The vector potential, in units of μ0/2π, with `highest[conductor]` orders on each conductor."""

    geometry: Geometry
    boundaries: Boundaries
    highest: IndexArray

    @cached_property
    def harmonics(self) -> Harmonics:
        return self.boundaries.harmonics(self.highest)

    @cached_property
    def _sources(self) -> RealArray:
        """The monopoles, as [monopole, conductor], of 1 A within each conductor's rim."""
        owners = self.boundaries.owners[self.harmonics.boundaries[self.harmonics.orders == 0]]
        return np.asarray(owners[:, None] == np.arange(len(self.highest)), dtype=float)

    @cached_property
    def _fixed(self) -> tuple[ComplexArray, ComplexArray]:
        return self._fixed_couplings(self.harmonics)

    def impedance(self, s: ComplexArray) -> ComplexArray:
        """Z as [frequency, row, row]."""
        count, fluxes = len(self._sources), []
        for band in bands(s, len(self.harmonics) ** 2):
            coupling = self._coupling(self.harmonics, self._fixed, band)
            outgoing = self._outgoing(coupling, band)
            on_rims = (
                coupling[:, :count] @ outgoing + self._own_potential(band)[..., None] * outgoing[:, :count]
            )
            fluxes.append(self._sources.T @ on_rims)
        impedance = self.geometry.impedance(s, self.geometry.over_rows(np.concatenate(fluxes)))
        require_symmetric(impedance, "Z")
        return np.asarray((impedance + impedance.mT) / 2)

    def intensity(self, s: ComplexArray, places: ComplexArray) -> ComplexArray:
        """H as [frequency, point, axis, row]."""
        regions = self.boundaries.region_at(places, bool(self.geometry.layers))
        slopes = []
        for band in bands(s, len(self.harmonics) ** 2):
            outgoing = (
                self._outgoing(self._coupling(self.harmonics, self._fixed, band), band)
                @ self.geometry.enclosed
            )
            parts = []
            for some in bands(np.arange(len(places)), 2 * len(band) * len(self.harmonics)):
                targets = probes(places[some], regions[some])
                parts.append(
                    gradient(self._coupling(targets, self._fixed_couplings(targets), band) @ outgoing)
                )
            slopes.append(np.concatenate(parts, axis=1))
        slope = np.concatenate(slopes) / (2 * math.pi)
        return np.stack([slope[:, :, 1], -slope[:, :, 0]], axis=2)

    def _fixed_couplings(self, targets: Harmonics) -> tuple[ComplexArray, ComplexArray]:
        """What does not depend on frequency: the direct coupling, and the images in a perfect ground."""
        straight = direct(targets, self.harmonics, self.boundaries.gauges)
        return straight, image(
            targets, self.harmonics, self.boundaries.gauges
        ) if self.geometry.layers else straight * 0

    def _coupling(
        self, targets: Harmonics, fixed: tuple[ComplexArray, ComplexArray], s: ComplexArray
    ) -> ComplexArray:
        """What is incident on the targets, as [frequency, target, harmonic]."""
        straight, perfect = fixed
        if self.geometry.perfect or not self.geometry.layers:
            return np.broadcast_to(straight + perfect, (len(s), *straight.shape))
        coupling = earth_coupling(
            targets, self.harmonics, perfect, self.geometry.earth(s, Soil.excess_admittivity)
        )
        coupling += straight
        return coupling

    def _outgoing(self, coupling: ComplexArray, s: ComplexArray) -> ComplexArray:
        """The outgoing amplitudes as [frequency, harmonic, conductor], with all multiple scattering."""
        # The monopoles of the metal are given. Only the harmonics after them are scattered.
        given, count = len(self.highest), len(self._sources)
        outgoing = np.zeros((len(s), len(self.harmonics), given), dtype=complex)
        outgoing[:, :count] = self._sources
        if len(self.harmonics) == given:
            return outgoing
        reflected, transmitted = self._coefficients(s)[:, :, given:, None]
        opposites, walls = self.boundaries.opposites(self.harmonics)[given:], self.boundaries.inward.any()

        def scatter(incident: ComplexArray) -> ComplexArray:
            own = reflected * incident[:, given:]
            return np.asarray(own + transmitted * incident[:, opposites] if walls else own)

        first = change = scatter(coupling[..., :count] @ self._sources)
        # Between well-spaced conductors the Neumann series converges so fast that it beats a factorisation.
        scattered, size = first.copy(), np.abs(first).max()
        while size > NEUMANN_TAIL:
            change = scatter(coupling[..., given:] @ change)
            scattered += change
            size, last = np.abs(change).max(), size
            if size > NEUMANN_RATIO * last:
                scattered = np.linalg.solve(np.eye(len(opposites)) - scatter(coupling[..., given:]), first)
                break
        outgoing[:, given:] += scattered
        return outgoing

    def _coefficients(self, s: ComplexArray) -> ComplexArray:
        """Each harmonic's reflection coefficient, and its transmission from the back of the wall."""
        table = np.zeros((2, len(s), len(self.harmonics)), dtype=complex)
        known: dict[object, Scattering] = {}
        for boundary in np.flatnonzero(~self.boundaries.inward):
            conductor = self.geometry.case.conductors[self.boundaries.owners[boundary]]
            shape, highest = round_shape(conductor), int(self.highest[self.boundaries.owners[boundary]])
            hole = self.boundaries.regions[boundary] == SOIL
            centre = self.boundaries.centres[[boundary]]
            key = (conductor.reach, centre[0].imag, highest) if hole else (shape, conductor.material, highest)
            if key not in known:
                known[key] = (
                    hole_scattering(conductor.reach, self._gamma(s, centre)[:, 0], highest)
                    if hole
                    else metal_scattering(shape, conductor.material, s, highest)
                )
            coefficients = known[key]
            sides = {self.boundaries.backs[boundary]: (coefficients.inside, coefficients.inward)}
            sides[boundary] = coefficients.outside, coefficients.outward
            for side, pair in sides.items():
                own = np.flatnonzero(self.harmonics.boundaries == side)
                table[..., own] = np.array(pair)[..., np.abs(self.harmonics.orders[own])]
        return table

    def _own_potential(self, s: ComplexArray) -> ComplexArray:
        """Each monopole's potential on its own boundary, as [frequency, monopole]."""
        monopoles = self.harmonics[self.harmonics.orders == 0]
        own = np.tile(np.log(self.boundaries.gauges[monopoles.regions] / monopoles.radii) + 0j, (len(s), 1))
        if (holes := monopoles.regions == SOIL).any():
            arguments = self._gamma(s, monopoles.centres[holes]) * monopoles.radii[holes]
            own[:, holes] = -1 / bessel.second_kind(arguments, 0).slope[..., 0]
        return own

    def _gamma(self, s: ComplexArray, centres: ComplexArray) -> ComplexArray:
        """That of the soil round each centre, as [frequency, centre]."""
        earth = self.geometry.earth(s, Soil.excess_admittivity)
        return np.asarray(earth.gamma[earth.media(centres.imag) - 1].T)
