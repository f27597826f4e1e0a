"""The electrostatic problem of coated round conductors over an equipotential ground, by multiple scattering.

∇·(ε∇φ) = 0, with φ constant on each metal. The system is that of `eddy_current`, with charges for currents
and the method of images for the ground. It gives Maxwell's potential coefficients P, and C = P⁻¹.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import ComplexArray, IndexArray, RealArray
from ...constants import EPS0
from ...invariants import require_symmetric
from ..geometry import Geometry
from ..parameters import BLOCK, ROUND_OFF
from .boundaries import SOIL, Boundaries, Harmonics, gradient, probes
from .scattering import coating_scattering
from .translation import direct, image


@dataclass(frozen=True)
class ElectricField:
    """The potential, in units of 1/2πε0, with `highest[conductor]` orders on each conductor."""

    geometry: Geometry
    boundaries: Boundaries
    highest: IndexArray

    @cached_property
    def harmonics(self) -> Harmonics:
        return self.boundaries.harmonics(self.highest)

    @cached_property
    def _amplitudes(self) -> tuple[ComplexArray, ComplexArray]:
        """The outgoing and incident amplitudes [harmonic, conductor] of a unit charge within each rim."""
        geometry, harmonics, count = self.geometry, self.harmonics, len(self.highest)
        owners = self.boundaries.owners[harmonics.boundaries]
        thinness = np.where(harmonics.inward, 1.0, (geometry.radii / geometry.reaches)[owners])
        reflection = coating_scattering(thinness, geometry.permittivities[owners], np.abs(harmonics.orders))[
            count:, None
        ]
        coupling = self._coupling(harmonics)
        system = -reflection * coupling[count:, count:]
        system[np.diag_indices_from(system)] += 1
        induced = np.linalg.solve(system, reflection * coupling[count:, :count])
        outgoing = np.concatenate([np.eye(count), induced])
        return outgoing, coupling @ outgoing

    @cached_property
    def potentials(self) -> RealArray:
        """P as [row, row]. The soil is an electrode, so a buried conductor has only its coating's."""
        geometry, count = self.geometry, len(self.highest)
        regions = self.boundaries.regions[:count]
        outside = np.where(regions == SOIL, 0.0, np.log(self.boundaries.gauges[regions] / geometry.reaches))
        own = outside + np.log(geometry.reaches / geometry.radii) / geometry.permittivities
        potentials = geometry.over_rows(self._amplitudes[1][:count].real + np.diag(own))
        require_symmetric(potentials, "P")
        return potentials

    @cached_property
    def capacitance(self) -> RealArray:
        """The Maxwell matrix in F/m."""
        inverse = np.linalg.inv(self.potentials)
        return np.asarray(math.pi * EPS0 * (inverse + inverse.T))

    @property
    def round_off(self) -> RealArray:
        """What rounding P and C may do to C. It matters where a core all but fills its tube."""
        capacitance = self.capacitance
        # Each entry of P is a sum of logarithms of order one or more, however small it is itself.
        slack = (np.abs(np.diag(self.potentials)) + 1) / (2 * math.pi * EPS0)
        return np.asarray(ROUND_OFF * (capacitance * slack @ capacitance + np.diag(np.diag(capacitance))))

    def intensity(self, places: ComplexArray) -> RealArray:
        """E as [point, axis, row], for 1 V on each row in turn."""
        geometry = self.geometry
        charges = geometry.enclosed @ self.capacitance / (2 * math.pi * EPS0)
        outgoing, incident = (amplitudes @ charges for amplitudes in self._amplitudes)
        regions = self.boundaries.region_at(places, bool(geometry.layers))
        field = np.empty((len(places), 2, charges.shape[1]))
        for some in np.array_split(
            np.arange(len(places)), 1 + 2 * len(places) * len(self.harmonics) // BLOCK
        ):
            field[some] = -gradient(self._coupling(probes(places[some], regions[some])) @ outgoing).real
        for conductor in np.flatnonzero(geometry.reaches > geometry.radii).tolist():
            offsets = places - geometry.centres[conductor]
            distances = np.abs(offsets) / (1 - 1e-9)
            within = (distances >= geometry.radii[conductor]) & (distances < geometry.reaches[conductor])
            field[within] = self._in_coating(
                conductor, offsets[within], outgoing + incident, charges[conductor]
            )
        return field

    def _in_coating(
        self, conductor: int, offsets: ComplexArray, on_rims: ComplexArray, charge: RealArray
    ) -> RealArray:
        """E from the potential on the coating's outside, which is the real part of an analytic function."""
        radius, reach = self.geometry.radii[conductor], self.geometry.reaches[conductor]
        own = (self.harmonics.boundaries == conductor) & (self.harmonics.orders > 0)
        orders, z = self.harmonics.orders[own], offsets[:, None]
        amplitudes = on_rims[own] * (2 * orders / (1 - (radius / reach) ** (2 * orders)))[:, None]
        rising, falling = (z / reach) ** orders, (radius**2 / (reach * z)) ** orders
        slope = (
            rising @ amplitudes
            + falling @ amplitudes.conj()
            - charge / self.geometry.permittivities[conductor]
        ) / z
        return np.stack([-slope.real, slope.imag], axis=1)

    def _coupling(self, targets: Harmonics) -> ComplexArray:
        coupling = direct(targets, self.harmonics, self.boundaries.gauges)
        if self.geometry.layers:
            coupling += image(targets, self.harmonics, self.boundaries.gauges)
        return coupling
