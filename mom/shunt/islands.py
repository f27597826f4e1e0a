"""The leakage of current from an island of good conductor, such as a bare pipe, as one exact mode.

On panels that leakage is a small difference of energies which the least kink outweighs, so that the island
would seem earthed. A change of gauge takes the island's own terms out of the problem. The mode is

    φ = η − u,    a = ∇u/g,    ΣΛ·u = Λ_island·1,

where η is 1 on the island's rim and 0 on all other interfaces, but that it keeps φ constant on each metal.
Its row has only the media outside: Σ εΛ·η − Σ_coatings (ε − 1)Λ·u for φ, and Cη for a.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from ...arrays import ComplexArray, Mask
from ...model.snapping import as_pairs
from ..parameters import LOCKING_CONTRAST, LOCKING_SIZE, LOCKING_TURN, UNLOCKED_SKINS
from .curved_panels import Panels
from .dirichlet_neumann import Map
from .green import Kernel
from .interfaces import Media, Section
from .partition import Partition


class Island(NamedTuple):
    """A connected, bounded piece of a `medium`, and which nodes lie on its `rim`."""

    medium: int
    rim: Mask


def poorest_index(media: Media) -> float:
    """The least |n²| of any soil."""
    return float(np.abs(media.permittivity[media.b != 0]).min())


def locked_corners(partition: Partition, media: Media) -> Mask:
    """The pieces at an island's sharp corners that are too long for a to turn there.

    Then a shuns the whole island, and so the indicators, which weigh a, show nothing.
    """
    locked = np.zeros(len(partition.pieces), dtype=bool)
    for island in islands(partition, media, 1):
        own = np.flatnonzero(island.rim)
        long = abs(media.b[island.medium]) * partition.lengths[own] > UNLOCKED_SKINS
        locked[own] |= long & (partition.turns(own).max(axis=1) > LOCKING_TURN)
    return locked


def islands(partition: Partition, media: Media, order: int) -> list[Island]:
    """Those that conduct well enough to lock."""
    section, found = partition.section, []
    indices = np.abs(media.permittivity[: section.air])
    for medium in np.flatnonzero(indices > LOCKING_CONTRAST * poorest_index(media)).tolist():
        lines = [piece.interface for piece in partition.pieces]
        own = np.flatnonzero([medium in (line.left, line.right) for line in lines])
        parts = shapely.get_parts(section.shapes[medium])
        middles = shapely.points(as_pairs(np.array([lines[k].points[:2].mean() for k in own], dtype=complex)))
        owners = shapely.distance(middles[:, None], parts).argmin(axis=1) if len(own) else own
        for part in np.unique(owners):
            rim, (low, high) = own[owners == part], np.array(parts[part].bounds).view(complex)
            if not any(lines[k].scaled for k in rim) and abs(media.b[medium] * (high - low)) > LOCKING_SIZE:
                found.append(Island(medium, np.repeat(np.isin(np.arange(len(lines)), rim), order)))
    return found


class IslandModes:
    """Each array ends in an axis for the modes. `scalar[node]` is φ.

    `column[node]` and `row[node]` join a mode to φ, with the nodes' weights, and `with_vector[axis, node]`
    to a. Λ is not quite symmetric, and both sides must err as the other unknowns do. `among`
    joins the modes. `green` is the inverse of a's ΣΛ.
    """

    def __init__(
        self,
        found: list[Island],
        panels: Panels,
        media: Media,
        scalar_maps: list[Map],
        vector_maps: list[Map],
        green: ComplexArray,
    ) -> None:
        self._panels, self._vector_maps = panels, vector_maps
        size, soil, count = len(panels.weights), len(green), len(found)
        self._media = np.array([island.medium for island in found], dtype=int)
        self._rims = np.array([island.rim for island in found], dtype=float).reshape(count, size).T
        self._gauge, self.scalar, self.column, self.row = np.zeros((4, size, count), dtype=complex)
        self.with_vector = np.zeros((2, soil, count), dtype=complex)
        self.among = np.zeros((count, count), dtype=complex)
        if not found:
            return
        gauge, loads = self._gauge, np.zeros((soil, count), dtype=complex)
        for each in vector_maps:
            loads[each.nodes] += each.matrix @ self._sources(each)
        gauge[:soil] = green @ loads
        gauge[soil:] = self._gauge_at(panels.nodes[:, soil:], np.eye(size - soil))
        self.scalar[:] = self._rims - gauge
        metal = np.repeat(panels.sides[:, 0], panels.order)
        for own in (metal == index for index in np.unique(metal[metal < 0])):
            self.scalar[own] = np.average(self.scalar[own], axis=0, weights=panels.weights[own].real)
        for each in scalar_maps:
            permittivity, outside = media.permittivity[each.medium], self._media != each.medium
            field = permittivity * (self.scalar + gauge)[each.nodes]
            field -= (permittivity - 1) * (not media.b[each.medium]) * gauge[each.nodes]
            weights = panels.weights[each.nodes, None]
            self.column[each.nodes] += weights * (each.matrix @ (outside * field))
            self.row[each.nodes] += each.matrix.T @ (weights * outside * field)
        self.among += self.row.T @ self.scalar
        for each in vector_maps:
            hats = self.hats_outside(each.medium)[each.nodes] * media.coupling[each.medium]
            normals = each.panels.areas * each.panels.outwards(each.medium) / each.panels.weights
            self.with_vector[:, each.nodes] += normals[:, :, None] * hats
            slopes = each.matrix @ (gauge[each.nodes] - self._sources(each))
            self.among += (hats.T * each.panels.weights) @ slopes / media.g

    def hats_outside(self, medium: int) -> ComplexArray:
        """η on the islands' rims, as [node, mode], and zero for an island of this medium."""
        return np.asarray(self._rims * (self._media != medium))

    def rises(self, section: Section) -> ComplexArray:
        """g∫a_y along each path of the voltage, as [row, mode]."""
        paths = () if section.formulation == "potential" else section.paths
        if section.formulation != "voltage" or not len(self._media):
            return np.zeros((len(paths), len(self._media)), dtype=complex)
        places = [(path.x, path.y) for path in paths] + [(path.x, path.surface) for path in paths]
        signs = np.hstack([np.eye(len(paths)), -np.diag([float(not path.buried) for path in paths])])
        return self._gauge_at(np.array(places, dtype=complex).T, signs)

    def _sources(self, each: Map) -> ComplexArray:
        """The part of u within a medium that answers its source: 1 on an island of it."""
        return np.asarray(self._rims[each.nodes] * (self._media == each.medium))

    def _gauge_at(self, places: ComplexArray, weights: ComplexArray) -> ComplexArray:
        """The sums `weights[row, place]` of u, as [row, mode]."""
        total = np.zeros((len(weights), len(self._media)), dtype=complex)
        for each in self._vector_maps:
            sources = self._sources(each)
            total += each.reading(places, weights) @ (self._gauge[each.nodes] - sources)
            if sources.any():
                # A constant is harmonic, with no flux.
                laplace = Map(each.medium, each.chosen, each.panels, Kernel(0, 1.0), 0 * each.matrix)
                total += laplace.reading(places, weights) @ sources
        return total
