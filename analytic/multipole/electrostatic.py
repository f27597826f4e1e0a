"""The electrostatic problem of coated round conductors over an equipotential ground, solved in multipoles."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import ComplexArray, IndexArray, RealArray
from ...constants import EPS0
from ..geometry import Layout
from .boundaries import SOIL, Faces, Modes, gradient, probes
from .scattering import coating_response
from .translation import direct, image

_BLOCK = 1_000_000


@dataclass(frozen=True)
class ElectricField:
    """The potential, in units of 1/2πε0, with `highest[conductor]` orders on each conductor."""

    layout: Layout
    faces: Faces
    highest: IndexArray

    @cached_property
    def modes(self) -> Modes:
        return self.faces.modes(self.highest)

    @cached_property
    def _amplitudes(self) -> tuple[ComplexArray, ComplexArray]:
        """What each mode emits and receives, as [mode, conductor], for a unit charge within each rim."""
        layout, modes, count = self.layout, self.modes, len(self.highest)
        owners = self.faces.owners[modes.faces]
        thinness = np.where(modes.inward, 1.0, (layout.radii / layout.reaches)[owners])
        reflection = coating_response(thinness, layout.permittivities[owners], np.abs(modes.orders))[
            count:, None
        ]
        coupling = self._coupling(modes)
        system = -reflection * coupling[count:, count:]
        system[np.diag_indices_from(system)] += 1
        induced = np.linalg.solve(system, reflection * coupling[count:, :count])
        emitted = np.concatenate([np.eye(count), induced])
        return emitted, coupling @ emitted

    @cached_property
    def capacitance(self) -> RealArray:
        """The Maxwell matrix. The soil is an electrode, so a buried conductor has only its coating's."""
        layout, count = self.layout, len(self.highest)
        regions = self.faces.regions[:count]
        outside = np.where(regions == SOIL, 0.0, np.log(self.faces.gauges[regions] / layout.reaches))
        own = outside + np.log(layout.reaches / layout.radii) / layout.permittivities
        inverse = np.linalg.inv(layout.over_rows(self._amplitudes[1][:count].real + np.diag(own)))
        return np.asarray(math.pi * EPS0 * (inverse + inverse.T))

    def intensity(self, places: ComplexArray) -> RealArray:
        """E as [point, axis, row], for 1 V on each row in turn."""
        layout = self.layout
        charges = layout.enclosed @ self.capacitance / (2 * math.pi * EPS0)
        emitted, received = (amplitudes @ charges for amplitudes in self._amplitudes)
        regions = self.faces.region_at(places, bool(layout.layers))
        field = np.empty((len(places), 2, charges.shape[1]))
        for some in np.array_split(np.arange(len(places)), 1 + 2 * len(places) * len(self.modes) // _BLOCK):
            field[some] = -gradient(self._coupling(probes(places[some], regions[some])) @ emitted).real
        for conductor in np.flatnonzero(layout.reaches > layout.radii).tolist():
            offsets = places - layout.centres[conductor]
            distances = np.abs(offsets) / (1 - 1e-9)
            within = (distances >= layout.radii[conductor]) & (distances < layout.reaches[conductor])
            field[within] = self._in_coating(
                conductor, offsets[within], emitted + received, charges[conductor]
            )
        return field

    def _in_coating(
        self, conductor: int, offsets: ComplexArray, on_rims: ComplexArray, charge: RealArray
    ) -> RealArray:
        """E from the potential on the coating's outside, which is the real part of an analytic function."""
        radius, reach = self.layout.radii[conductor], self.layout.reaches[conductor]
        own = (self.modes.faces == conductor) & (self.modes.orders > 0)
        orders, z = self.modes.orders[own], offsets[:, None]
        amplitudes = on_rims[own] * (2 * orders / (1 - (radius / reach) ** (2 * orders)))[:, None]
        rising, falling = (z / reach) ** orders, (radius**2 / (reach * z)) ** orders
        slope = (
            rising @ amplitudes + falling @ amplitudes.conj() - charge / self.layout.permittivities[conductor]
        ) / z
        return np.stack([-slope.real, slope.imag], axis=1)

    def _coupling(self, targets: Modes) -> ComplexArray:
        coupling = direct(targets, self.modes, self.faces.gauges)
        if self.layout.layers:
            coupling += image(targets, self.modes, self.faces.gauges)
        return coupling
