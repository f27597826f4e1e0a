"""The scalar and transverse potentials of round conductors by layered soil, by multiple scattering.

The problem is that of `model/formulation.py`. In air only φ is scattered, as in `electrostatic`. A buried
jacket is a hole in the soil, and with χ = g(n² − 1) these are continuous on its rim:

    φ,   a,   ε·∂φ/∂r + χ·a_r,   ∂a/∂r + χ·φ·r̂.

r̂ ties harmonic m of φ to harmonics m ± 1 of a. The unknowns are the changes from the solution over an
equipotential ground, so a change of 1e-14 keeps its digits. What lies in a tube does not change.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from ...arrays import ComplexArray, IndexArray, RealArray
from ...model.soil import Soil
from .. import bessel
from ..earth.layered_earth import LayeredEarth
from ..geometry import Geometry
from .boundaries import AIR, SOIL, Boundaries, Harmonics, bands
from .plane_waves import Multipoles, Places, add_coupling
from .scattering import coating_scattering
from .soil_harmonics import through_soil
from .translation import direct, image
from .voltage_paths import Paths


@dataclass(frozen=True)
class CoupledPotentials:
    """φ and a, in units of 1/2πε0, with `highest[conductor]` orders on each conductor that is in no tube.

    The unknowns are the outgoing amplitudes of φ in the air, and then those of φ, a_x and a_y in the soil.
    """

    geometry: Geometry
    boundaries: Boundaries
    highest: IndexArray

    @cached_property
    def air(self) -> Harmonics:
        return self._harmonics(AIR)

    @cached_property
    def soil(self) -> Harmonics:
        return self._harmonics(SOIL)

    @property
    def size(self) -> int:
        """The number of unknowns."""
        return len(self.air) + 3 * len(self.soil)

    def changes(self, s: ComplexArray) -> ComplexArray:
        """The earth's share of the P of `potential`, and the formulation's ΔP: [frequency, 2, row, row]."""
        changes = np.concatenate([self._changes(band) for band in bands(s, self.size**2)])
        return np.asarray(self.geometry.over_rows(changes))

    def _changes(self, s: ComplexArray) -> ComplexArray:
        earth = self.geometry.earth(s, Soil.excess_admittivity)
        size, overhead = self.size, len(self.air)
        coupling = self._coupling(earth)
        first = coupling[:, :, :overhead] @ self._equipotential
        coupling[:, :overhead, :overhead] += self._fixed
        rims = _Rims(self, earth)
        system = rims.reaction(coupling[:, :size] + rims.values[..., None] * np.eye(size))
        system[:, np.arange(size), np.arange(size)] += rims.values * rims.wronskians
        charges = np.zeros((size, len(self.highest)))
        charges[self._places["phi"]] = self._monopoles(self.soil)
        outgoing = np.linalg.solve(
            system, charges / rims.permittivities[..., None] - rims.reaction(first[:, :size])
        )
        values = first + coupling @ outgoing
        values[:, :size] += rims.values[..., None] * outgoing
        monopoles = np.concatenate([self._monopoles(self.air), self._monopoles(self.soil)])
        a_y = self._places["a_y"]
        shift = self._paths.shift(earth, values[:, size:], self.soil, outgoing[:, a_y], values[:, a_y])
        return np.stack([monopoles.T @ values[:, : len(monopoles)], shift], axis=1)

    def _coupling(self, earth: LayeredEarth) -> ComplexArray:
        """All but `_fixed`, as [frequency, target, unknown]. The targets are the unknowns, then the paths."""
        matrix = np.zeros((len(earth.s), self.size + len(self._paths), self.size), dtype=complex)
        straight = through_soil(self.soil, self.soil, earth)
        for places in self._places.values():
            matrix[:, places[:, None], places] = straight
        sources = [
            *Multipoles.grouped(self.air, {"phi": np.arange(len(self.air))}, earth),
            *Multipoles.grouped(self.soil, self._places, earth),
        ]
        add_coupling(matrix, list(product([*sources, *self._paths.receivers(self.size)], sources)), earth)
        return matrix

    def _harmonics(self, region: int) -> Harmonics:
        harmonics = self.boundaries.harmonics(self.highest)
        return harmonics[harmonics.regions == region]

    def _monopoles(self, harmonics: Harmonics) -> RealArray:
        """1 where a harmonic is a conductor's monopole, as [harmonic, conductor]."""
        own = harmonics.boundaries[:, None] == np.arange(len(self.highest))
        return np.asarray(own & (harmonics.orders == 0)[:, None], dtype=float)

    @cached_property
    def _places(self) -> Places:
        phi, a_x, a_y = np.arange(len(self.air), self.size).reshape(3, -1)
        return {"phi": phi, "a_x": a_x, "a_y": a_y}

    @cached_property
    def _paths(self) -> Paths:
        return Paths(self.geometry)

    @cached_property
    def _fixed(self) -> ComplexArray:
        """The coupling in the air over an equipotential ground."""
        return direct(self.air, self.air, self.boundaries.gauges) + image(
            self.air, self.air, self.boundaries.gauges
        )

    @cached_property
    def _equipotential(self) -> ComplexArray:
        """The outgoing amplitudes in the air over such a ground, as [harmonic, conductor]."""
        system = np.eye(len(self.air)) - self.reflections(self.air)[:, None] * self._fixed
        return np.asarray(np.linalg.solve(system, self._monopoles(self.air)), dtype=complex)

    def reflections(self, harmonics: Harmonics) -> RealArray:
        """What each harmonic's coated conductor would reflect in air."""
        geometry, owners = self.geometry, harmonics.boundaries
        thinness = geometry.radii / geometry.reaches
        return coating_scattering(thinness[owners], geometry.permittivities[owners], np.abs(harmonics.orders))


class _Rims:
    """The conditions on the rims: reaction(u) + wronskians·o = charge/permittivities.

    u is a harmonic's value on its rim, and o = values·amplitude is the outgoing part of that. Each array is
    [frequency, unknown].
    """

    def __init__(self, field: CoupledPotentials, earth: LayeredEarth) -> None:
        soil, count = field.soil, len(earth.s)
        orders, layers = np.abs(soil.orders), earth.media(soil.centres.imag) - 1
        _, first, which = np.unique(soil.boundaries, return_index=True, return_inverse=True)
        arguments = earth.gamma[layers[first]].T * soil.radii[first]
        growing, decaying = (
            kind(arguments, orders.max(initial=0)).slope[:, which, orders]
            for kind in (bessel.first_kind, bessel.second_kind)
        )
        permittivity, jacket = earth.index_squared[layers].T, field.reflections(soil)
        interior = orders * (1 - jacket) / (1 + jacket) / permittivity
        mirror = np.tile(field.reflections(field.air), (count, 1))
        ones = np.ones_like(mirror)
        self.values = np.hstack([ones, *[np.where(orders == 0, -1 / decaying, 1)] * 3])
        self.wronskians = np.hstack([1 + mirror, *[growing - decaying] * 3])
        self.permittivities = np.hstack([ones, *[permittivity] * 3])
        self._own = np.hstack([-mirror, interior - growing, *[orders - growing] * 2])
        self._to_a = (earth.air_gamma[:, None] * (permittivity - 1) * soil.radii)[..., None]
        self._to_phi = self._to_a / permittivity[..., None]
        same = soil.boundaries[:, None] == soil.boundaries
        self._raised, self._lowered = np.nonzero(same & (soil.orders[:, None] == soil.orders + 1))
        self._overhead = len(field.air)

    def reaction(self, values: ComplexArray) -> ComplexArray:
        """For values on the rims as [frequency, unknown, column]."""
        total = self._own[..., None] * values
        phi, a_x, a_y = np.split(values[:, self._overhead :], 3, axis=1)
        of_phi, of_x, of_y = np.split(total[:, self._overhead :], 3, axis=1)
        # cos θ and sin θ are each half of exp(jθ), which raises the order, and half of exp(−jθ).
        for to, of, turn in ((self._raised, self._lowered, -1j), (self._lowered, self._raised, 1j)):
            of_phi[:, to] -= self._to_phi[:, to] / 2 * (a_x[:, of] + turn * a_y[:, of])
            pull = self._to_a[:, to] / 2 * phi[:, of]
            of_x[:, to] -= pull
            of_y[:, to] -= turn * pull
        return np.asarray(total)
