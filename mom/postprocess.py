"""The cells and their current for pictures and export, and what lies at the points of a field."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from ..arrays import ComplexArray, Mask
from ..case import Case
from ..errors import UnsupportedError
from ..method import CellMap
from ..model import geometry
from .series.sweep import Sweep
from .series.system import System

_SECTORS = 48
Piece = tuple[str, ComplexArray, ComplexArray]
"""A region's name, its cells' corners as [cell, corner], and their current density as [cell, row]."""


def cell_map(pieces: Sequence[Piece]) -> CellMap:
    names = tuple(dict.fromkeys(name for name, _, _ in pieces))
    corners = np.vstack([corners for _, corners, _ in pieces])
    regions = np.concatenate([np.full(len(corners), names.index(name)) for name, corners, _ in pieces])
    density = np.repeat(np.vstack([density for _, _, density in pieces])[:, None, :], 4, axis=1)
    points = np.column_stack([corners.real.ravel(), corners.imag.ravel()])
    return CellMap("quad", points, np.arange(corners.size).reshape(-1, 4), regions, names, density)


def solved_pieces(system: System, solved: Sweep, s: ComplexArray) -> list[Piece]:
    """The trapezoids, and the rings cut into sectors, at the first frequency. Scaled cells are left out."""
    domain, cells, currents = system.domain, system.cells, solved.currents(0)
    count = len(cells)
    density = currents[:count] / cells.areas[:, None]
    owners = np.where(domain.real(cells), system.owners, -1)
    pieces = [(a.name, cells.corners[owners == k], density[owners == k]) for k, a in enumerate(domain.areas)]
    applied = system.kernel[count:] @ currents
    angles = np.linspace(0, 2 * np.pi, _SECTORS + 1)
    for source in system.multipoles.sources:
        disc, rings, own = source.disc, source.rings, currents[count + source.first]
        if rings is None:
            radii, values = np.array([0, disc.shape.radius]), np.tile(own / disc.shape.area, (1, _SECTORS, 1))
        else:
            rate, radii = disc.rate(s)[0], rings.radii
            axial = rings.axial_densities(rate, own, domain.currents[list(disc.held)].sum(axis=0))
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


def refuse_points_in_conductors(case: Case, points: ComplexArray, origin: complex) -> None:
    """A disc shows only its moments, which say nothing of the field within it."""
    for conductor in case.conductors:
        within = shapely.contains_xy(
            geometry.jacket(conductor).buffer(-3e-6 * conductor.reach), points.real, points.imag
        )
        if within.any():
            point = points[within][0] + origin
            raise UnsupportedError(
                f"the point ({point.real:g}, {point.imag:g}) lies inside {conductor.name}, "
                "its coating or its bore, where mom gives no field; use fem"
            )


def refuse_points_in_pipes(case: Case, points: ComplexArray, origin: complex) -> None:
    """A magnetic pipe can only be a disc."""
    for number, body in enumerate(case.ground.bodies if case.ground else (), 1):
        within = np.abs(points - body.centre) < body.shape.reach * (1 - 1e-9)
        if body.soil.permeability != 1 and within.any():
            point = points[within][0] + origin
            raise UnsupportedError(
                f"the point ({point.real:g}, {point.imag:g}) lies inside the magnetic ground.body {number}, "
                "where mom gives no field; use fem"
            )


def in_soil(case: Case, points: ComplexArray) -> Mask:
    """Points below the ground's surface or within a body that conducts. One on its edge is in the air."""
    if not (ground := case.ground):
        return np.zeros(len(points), dtype=bool)
    nudge = 1e-9 * max(float(np.abs(points).max()), 1)
    levels = np.min([ground.level(points.real + step) for step in (-nudge, 0, nudge)], axis=0)
    buried = points.imag + nudge < levels
    for body in ground.bodies:
        if not body.is_air:
            buried |= shapely.contains_xy(geometry.outline(body), points.real, points.imag + nudge)
    for body in ground.bodies:
        if body.is_air or body.bore:
            hollow = geometry.circle(body.centre, body.bore) if body.bore else geometry.outline(body)
            buried &= ~shapely.dwithin(hollow, shapely.points(points.real, points.imag), nudge)
    return np.asarray(buried)
