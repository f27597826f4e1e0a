"""The cells and their current, for pictures and export."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import ComplexArray
from ..method import CellMap
from .sweep import Sweep
from .system import System

_SECTORS = 48
Piece = tuple[str, ComplexArray, ComplexArray]
"""A region's name, its cells' corners as [cell, corner], and their current density as [cell, row]."""


def cell_map(pieces: Sequence[Piece], origin: complex) -> CellMap:
    names = tuple(dict.fromkeys(name for name, _, _ in pieces))
    corners = np.vstack([corners for _, corners, _ in pieces]) + origin
    regions = np.concatenate([np.full(len(corners), names.index(name)) for name, corners, _ in pieces])
    density = np.repeat(np.vstack([density for _, _, density in pieces])[:, None, :], 4, axis=1)
    points = np.column_stack([corners.real.ravel(), corners.imag.ravel()])
    return CellMap("quad", points, np.arange(corners.size).reshape(-1, 4), regions, names, density)


def solved_pieces(system: System, solved: Sweep, s: ComplexArray) -> list[Piece]:
    """The trapezoids, and the rings cut into sectors, at the first frequency."""
    parts, cells, currents = system.parts, system.cells, solved.currents(0)
    count = len(cells)
    density = currents[:count] / cells.areas[:, None]
    pieces = [
        (a.name, cells.corners[system.owners == k], density[system.owners == k])
        for k, a in enumerate(parts.areas)
    ]
    applied = system.kernel[count:] @ currents
    angles = np.linspace(0, 2 * np.pi, _SECTORS + 1)
    for source in system.multipoles.sources:
        disc, rings, own = source.disc, source.rings, currents[count + source.first]
        if rings is None:
            radii, values = np.array([0, disc.shape.radius]), np.tile(own / disc.shape.area, (1, _SECTORS, 1))
        else:
            rate, radii = disc.rate(s)[0], rings.radii
            axial = rings.axial_densities(rate, own, parts.currents[list(disc.held)].sum(axis=0))
            values = np.repeat(axial[:, None], _SECTORS, axis=1)
            ports = np.zeros((2, 2 * source.harmonics, len(own)), dtype=complex)
            ports[: source.sides] = applied[source.first + 1 : source.inward.stop].reshape(
                ports[: source.sides].shape
            )
            for moment in range(2 * source.harmonics):
                order, wave = moment // 2 + 1, np.sin if moment % 2 else np.cos
                amplitudes = rings.harmonic_densities(rate, order, ports[:, moment])
                values += amplitudes[:, None] * wave(order * (angles[1:] + angles[:-1]) / 2)[:, None]
        grid = disc.centre + radii[:, None] * np.exp(1j * angles)
        corners = np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], axis=-1)
        pieces.append((disc.name, corners.reshape(-1, 4), values.reshape(-1, len(own))))
    return pieces
