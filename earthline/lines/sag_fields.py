"""What a sagging line's field differs by from that of its two-dimensional slice.

The line is a chain of equal spans, with no towers. With R from the wire to the point, a thin wire gives

    H = ∫ I·dl × R/4πR³ (the Biot-Savart law)    and    E = ∫ q(z)·R/4πε0R³ dz (Coulomb's law),

less the same of its image: in the surface for E, and at the complex depth for H (Deri et al. 1981). The
charge q(z) is a Legendre series over the span, collocated so that each wire is an equipotential. The same
wires, straight and at their local height, are then subtracted. What is left corrects any method's own slice,
which so keeps that method's earth currents, terrain and proximity effect.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial.legendre import leggauss, legvander

from ..arrays import Array, ComplexArray, IndexArray, RealArray
from ..case import Case
from ..constants import EPS0
from ..model.conductor import Conductor, Polygon
from ..model.soil import Soil
from .sag import span, span_length

LEAST_SAG_ERROR = 5e-5
"""Fitted: twice as many terms, spans and nodes change a field by less than half of this."""

_TERMS, _SPANS = 12, 4
_GAUSS, _TAIL_GAUSS, _TAIL_OCTAVES = leggauss(12), leggauss(4), 14
# Fitted: the error of a correction over its size, from the quadrature and from the complex image.
_QUADRATURE_SHARE, _IMAGE_SHARE = 0.01, 0.25
# The entries of one work array.
_BLOCK = 200_000


@dataclass(frozen=True)
class Correction:
    """`field[frequency, point, axis]`, with a third axis along the line, and `error[frequency, point]`."""

    field: ComplexArray
    error: RealArray


@dataclass(frozen=True)
class _Nodes:
    """A quadrature along the whole line. `apart[node]` is the distance from each node to the station."""

    apart: RealArray
    weights: RealArray
    y: RealArray
    slope: RealArray
    """As [wire, node], like `y`."""
    basis: RealArray
    """The charge's polynomials, as [node, term]."""


class SaggingLine:
    """A case's conductors as thin wires on a `curve`. A station is a distance in m from a tower."""

    def __init__(self, case: Case, curve: str) -> None:
        self.case, self.length, wires = case, span_length(case), case.conductors
        self._spans = [span(wire.tower_y, wire.sag, self.length, curve) for wire in wires]
        self._x, self._reach = np.array([(wire.x, wire.reach) for wire in wires]).T
        self._floor = self._ground_level(self._x)
        in_air = np.array([not wire.buried and wire.inside is None for wire in wires])
        hollow = case.ground is not None and any(body.is_air or body.bore for body in case.ground.bodies)
        sunken = in_air & hollow & (np.array([w.y - _equivalent_radius(w) for w in wires]) <= self._floor)
        self.sheltered = [wire.name for wire, low in zip(wires, sunken, strict=True) if low and wire.sag]
        """The sagging wires in a tunnel or a trench. The surface gives them no image, so E is the slice's."""
        self._exposed = np.flatnonzero(in_air & ~sunken)
        self._radius = np.array([_equivalent_radius(wires[k]) for k in self._exposed])
        self._is_row = np.array([wire.name != case.reference for wire in wires])

    @property
    def uneven(self) -> bool:
        """Whether the images are rough, since each wire and point has a plane at its own ground level."""
        ground = self.case.ground
        if ground is None:
            return False
        return ground.flat_level is None or bool(ground.bodies) or not ground.level_layers

    def extra_capacitance(self) -> RealArray:
        """The span's mean C less that of straight wires at the mean height, in F/m, as [row, row]."""
        heights = np.array([wire.y for wire in self.case.conductors])
        extra = np.zeros((len(heights), len(heights)))
        extra[np.ix_(self._exposed, self._exposed)] = self._charges[:, 0] - self._slice_charges(heights)
        return np.asarray(EPS0 * extra[np.ix_(self._is_row, self._is_row)])

    def magnetic(self, station: float, points: RealArray, amperes: ComplexArray) -> Correction:
        """The correction to H at `points[point, axis]`, for `amperes[frequency, row]`."""
        currents = self._on_wires(amperes, -amperes.sum(axis=1))
        sagging = np.flatnonzero([wire.sag for wire in self.case.conductors])
        currents, local = currents[:, sagging], self._heights(station)[sagging]
        nodes = self._nodes(station, self._nearest(station, points))
        y, slope, floor = nodes.y[sagging], nodes.slope[sagging], self._floor[sagging]
        heights = points[:, 1] - self._ground_level(points[:, 0])
        direct, image = np.zeros((2, len(amperes), len(points), 3), dtype=complex)
        for some in _batches(len(points), y.size):
            across, up = points[some, :1] - self._x[sagging], points[some, 1:]
            # Within a conductor the thin wire's field is wrong, and that of the slice stands.
            outside = np.hypot(across, up - local) >= self._reach[sagging] * (1 - 1e-9)
            change = (
                _biot_savart(np.where(outside, across, 1.0), up, y, local, slope, nodes) * outside[:, None]
            )
            direct[:, some] = np.einsum("paw,fw->fpa", change, currents)
            for k, depth in enumerate(self._complex_depths):
                above = np.maximum(heights[some, None], 0) + 2 * depth
                change = _biot_savart(across, above, floor[:, None] - y, floor - local, -slope, nodes)
                image[k, some] = -change @ currents[k]
        # In the soil the change decays as a plane wave does, which holds only well within a skin depth.
        decay = np.zeros((len(amperes), len(points)), dtype=complex)
        for k, depth in enumerate(self._complex_depths):
            decay[k] = np.maximum(-heights, 0) / (depth or 1e-100)
        field = (direct + image) * np.exp(-decay)[..., None]
        perfect = self.case.ground is not None and self.case.ground.perfect
        image_share = 1.0 if self.uneven else 0.0 if perfect else _IMAGE_SHARE
        error = (_QUADRATURE_SHARE + np.minimum(2 * np.abs(decay), 2.0)) * _size(field)
        return Correction(field, error + image_share * _size(image) * np.exp(-decay.real))

    def electric(self, station: float, points: RealArray, volts: ComplexArray) -> Correction:
        """The correction to E at `points[point, axis]`, for `volts[frequency, row]`."""
        exposed, local = self._exposed, self._heights(station)
        driven = self._on_wires(volts, 0 * volts[:, 0])[:, exposed]
        hanging = np.einsum("wtv,fv->fwt", self._charges, driven)
        straight = driven @ self._slice_charges(local).T
        nodes = self._nodes(station, self._nearest(station, points))
        heights, level = (nodes.y - self._floor[:, None])[exposed], (local - self._floor)[exposed]
        up = points[:, 1] - self._ground_level(points[:, 0])
        gaps = np.hypot(points[:, :1] - self._x, points[:, 1:] - local) - self._reach * (1 - 1e-9)
        in_air = np.flatnonzero((up >= 0) & (gaps >= 0).all(axis=1))
        field = np.zeros((len(volts), len(points), 3), dtype=complex)
        for batch in _batches(len(in_air), heights.size):
            some = in_air[batch]
            across = points[some, :1] - self._x[exposed]
            for side in (1, -1):
                moments = _coulomb(across, up[some, None, None] - side * heights, nodes)
                rise = up[some, None] - side * level
                line = np.stack([across, rise, 0 * rise], axis=1) / (across**2 + rise**2)[:, None]
                field[:, some] += side * np.einsum("pawt,fwt->fpa", moments, hanging, optimize=True)
                field[:, some] -= side * np.einsum("paw,fw->fpa", line / (2 * math.pi), straight)
        return Correction(field, (1.0 if self.uneven else self._thin_wire_share) * _size(field))

    @cached_property
    def _complex_depths(self) -> ComplexArray:
        """The depth of the return plane at each frequency; none in free space."""
        from ..analytic.geometry import Geometry

        ground, s = self.case.ground, 2j * np.pi * np.array(self.case.frequencies)
        if ground is None or ground.perfect:
            return np.zeros(0 if ground is None else len(s))
        return Geometry(self.case).earth(s, Soil.excess_admittivity).complex_depth()

    @cached_property
    def _charges(self) -> RealArray:
        """q/ε0 for 1 V on each exposed wire in turn, as [wire, term, driven wire]."""
        exposed, count = self._exposed, len(self._exposed)
        if not count:
            return np.zeros((0, _TERMS, 0))
        across = self._x[exposed, None] - self._x[exposed]
        across[np.diag_indices(count)] = self._radius
        potentials = np.empty((count, _TERMS, count, _TERMS))
        for k, station in enumerate(self.length * (1 + leggauss(2 * _TERMS)[0][:_TERMS]) / 2):
            nodes = self._nodes(station, self._radius.min())
            heights = (nodes.y - self._floor[:, None])[exposed]
            for wire, own in enumerate((self._heights(station) - self._floor)[exposed]):
                flat = across[wire, :, None] ** 2 + nodes.apart**2
                kernel = (flat + (own - heights) ** 2) ** -0.5 - (flat + (own + heights) ** 2) ** -0.5
                potentials[wire, k] = kernel * nodes.weights @ nodes.basis / (4 * math.pi)
        volts = np.repeat(np.eye(count), _TERMS, axis=0)
        charges = np.linalg.solve(potentials.reshape(len(volts), -1), volts).reshape(count, _TERMS, count)
        return self._neutral(charges, charges[:, 0].sum(axis=0))

    def _slice_charges(self, y: RealArray) -> RealArray:
        """q/ε0 as [wire, driven wire], on straight wires at these heights."""
        centres = (self._x + 1j * (y - self._floor))[self._exposed]
        offsets = centres[:, None] - centres + np.diag(self._radius)
        potentials = np.log(np.abs(offsets + 2j * centres.imag) / np.abs(offsets)) / (2 * math.pi)
        charges = np.linalg.inv(potentials)
        return self._neutral(charges, charges.sum(axis=0))

    def _neutral(self, charges: RealArray, totals: RealArray) -> RealArray:
        """In free space the wires' common potential floats, so that their charges sum to zero."""
        if self.case.ground is not None:
            return charges
        return np.asarray(charges - charges.sum(axis=-1, keepdims=True) * totals / totals.sum())

    @cached_property
    def _thin_wire_share(self) -> float:
        """The error of the correction to E over its size, with the proximity effect that it leaves out."""
        centres = np.array([self.case.conductors[k].centre for k in self._exposed])
        distances = np.abs(centres[:, None] - centres) + np.diag(np.full(len(centres), np.inf))
        return _QUADRATURE_SHARE + 2 * float((self._reach[self._exposed] / distances).max(initial=0.0)) ** 2

    def _nodes(self, station: float, finest: float) -> _Nodes:
        """Gauss panels that end at the towers and double in length from the station, then a straight tail."""
        length = self.length
        # The tail begins where a parabola passes its mean height, so that the wire has no step there.
        beyond = length * (_SPANS + (1 - 1 / math.sqrt(3)) / 2)
        steps = np.ldexp(finest, np.arange(max(math.ceil(math.log2(2 * length / finest)), 0)))
        towers = length * np.arange(-_SPANS, _SPANS + 2)
        middles = length * np.array([-0.5, 0.5, 1.5])
        edges = np.concatenate(
            [[-beyond, length + beyond], towers, middles, station - steps, station + steps]
        )
        z, weights = _panels(np.unique(edges), _GAUSS)
        far, far_weights = _panels(np.ldexp(beyond + length / 2, np.arange(_TAIL_OCTAVES + 1)), _TAIL_GAUSS)
        along, tail = z % length, np.ones(2 * len(far))
        return _Nodes(
            station - np.concatenate([z, length / 2 - far, length / 2 + far]),
            np.concatenate([weights, far_weights, far_weights]),
            np.array([np.append(curve.height(along), curve.mean_height * tail) for curve in self._spans]),
            np.array([np.append(curve.slope(along), 0 * tail) for curve in self._spans]),
            np.vstack(
                [legvander(2 * along / length - 1, 2 * _TERMS - 2)[:, ::2], np.outer(tail, np.eye(_TERMS)[0])]
            ),
        )

    def _heights(self, station: float) -> RealArray:
        return np.array([curve.height(station) for curve in self._spans])

    def _nearest(self, station: float, points: RealArray) -> float:
        """The shortest length on which any integrand varies."""
        distances = np.hypot(points[:, :1] - self._x, points[:, 1:] - self._heights(station))
        return float(np.maximum(distances, self._reach).min()) / 2

    def _ground_level(self, x: RealArray) -> RealArray:
        """Free space has a plane far below the wires, which only keeps their potentials finite."""
        if self.case.ground is not None:
            return self.case.ground.level(x)
        return np.full(len(x), min(wire.y for wire in self.case.conductors) - 100 * self.length)

    def _on_wires(self, rows: ComplexArray, reference: ComplexArray) -> ComplexArray:
        """Values [frequency, row] as [frequency, conductor], with that of the reference."""
        values = np.repeat(reference[:, None], len(self._x), axis=1)
        values[:, self._is_row] = rows
        return values


def _biot_savart(
    across: RealArray, up: Array, y: RealArray, level: RealArray, slope: RealArray, nodes: _Nodes
) -> Array:
    """H of 1 A on `y[wire, node]` less that on a straight wire at `level[wire]`, as [point, axis, wire]."""
    rise = up[..., None] - y
    squared = across[..., None] ** 2 + rise**2 + nodes.apart**2
    kernel = nodes.weights / (4 * math.pi * squared * np.sqrt(squared))
    straight = 1 / (2 * math.pi * (across**2 + (up - level) ** 2))
    sideways = (kernel * (slope * nodes.apart - rise)).sum(axis=-1) + (up - level) * straight
    return np.stack(
        [sideways, across * (kernel.sum(axis=-1) - straight), -across * (kernel * slope).sum(axis=-1)], axis=1
    )


def _coulomb(across: RealArray, rise: RealArray, nodes: _Nodes) -> RealArray:
    """E of each term of q/ε0 as [point, axis, wire, term], from `rise[point, wire, node]` above the wire."""
    squared = across[..., None] ** 2 + rise**2 + nodes.apart**2
    kernel = nodes.weights / (4 * math.pi * squared * np.sqrt(squared))
    return np.stack(
        [kernel * offset @ nodes.basis for offset in (across[..., None], rise, nodes.apart)], axis=1
    )


def _equivalent_radius(wire: Conductor) -> float:
    """The radius of the bare round wire that has about this conductor's capacitance."""
    radius = math.sqrt(wire.shape.area / math.pi) if isinstance(wire.shape, Polygon) else wire.shape.radius
    permittivity = wire.insulation.permittivity if wire.insulation else 1.0
    return float(radius * (1 + wire.coating / radius) ** (1 - 1 / permittivity))


def _panels(edges: RealArray, rule: tuple[RealArray, RealArray]) -> tuple[RealArray, RealArray]:
    halves = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + halves * (1 + rule[0])).ravel(), (halves * rule[1]).ravel()


def _batches(count: int, entries: int) -> Iterator[IndexArray]:
    size = max(_BLOCK // max(entries, 1), 1)
    return (np.arange(start, min(start + size, count)) for start in range(0, count, size))


def _size(field: ComplexArray) -> RealArray:
    return np.asarray(np.linalg.norm(field, axis=-1))
