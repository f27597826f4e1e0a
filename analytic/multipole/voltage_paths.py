"""A formulation's ΔP: −φ on the surface, and g∫a_y dy up each conductor's vertical (`model/formulation.py`).

A path is cut where it meets an interface or a jacket. In a jacket a_y is a polynomial. Elsewhere it is the
plane waves that come from the interfaces, and the outgoing harmonics ψ_m = K_m(γr)·exp(jmφ) of the jackets in
that layer. Only ψ_0 and ψ_±1 need a quadrature, since ∂ψ_m/∂y = (jγ/2)·(ψ_m+1 − ψ_m−1).
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import kve

from ...arrays import ComplexArray, IndexArray, RealArray
from ...model.formulation import voltage_paths
from .. import bessel
from ..earth.layered_earth import LayeredEarth
from ..earth.quadrature import rules
from ..earth.spectrum import TOP, Spectrum
from ..geometry import Geometry
from .boundaries import AIR, Harmonics
from .plane_waves import Multipoles, Places, Receivers
from .soil_harmonics import log_outgoing


class _Stretch(NamedTuple):
    """A part of a conductor's path. It lies in the jacket of the conductor `hole`, or else that is −1."""

    conductor: int
    x: float
    bottom: float
    top: float
    medium: int
    hole: int


@dataclass(frozen=True)
class _Verticals:
    """Stretches in one medium, as receivers of plane waves."""

    medium: int
    places: Places
    x: RealArray
    bottoms: RealArray
    tops: RealArray
    clearance: float = 0.0

    @property
    def orders(self) -> IndexArray:
        return np.zeros(len(self.x), dtype=np.intp)

    @property
    def sites(self) -> tuple[ComplexArray, IndexArray]:
        return self.x + 1j * self.tops, np.arange(len(self.x))

    def profile(self, spectrum: Spectrum, side: int) -> ComplexArray:
        decay = spectrum.decays[self.medium][:, None]
        near = np.abs((self.tops if side == TOP else self.bottoms) - spectrum.interface(self.medium, side))
        endless = np.isinf(self.bottoms)[:, None]
        lengths = np.where(endless, 0, (self.tops - self.bottoms)[:, None])
        return np.asarray(np.exp(-decay * near[:, None]) * (endless - np.expm1(-decay * lengths)) / decay)

    def log_incident(self, earth: LayeredEarth) -> ComplexArray:
        return np.zeros((1, len(self.x)), dtype=complex)


@dataclass(frozen=True)
class Paths:
    """The paths of the conductors that are in no tube. Its length is the number of items that take waves."""

    geometry: Geometry

    def __len__(self) -> int:
        return len(self._referred) + len(self._open)

    def receivers(self, start: int) -> list[Receivers]:
        """The points on the surface, and then the stretches outside jackets, in rows from `start` on."""
        count, groups = len(self._referred), list[Receivers]()
        if count:
            feet, zeros = self.geometry.centres[self._referred].real + 0j, np.zeros(count, dtype=np.intp)
            points = Harmonics(zeros, zeros, feet, np.ones(count), zeros > 0, zeros + AIR)
            groups.append(Multipoles(0, {"phi": start + np.arange(count)}, points, np.zeros(count)))
        for medium in sorted({stretch.medium for stretch in self._open}):
            rows = np.flatnonzero([stretch.medium == medium for stretch in self._open])
            x, bottoms, tops = np.array([self._open[row][1:4] for row in rows]).T
            groups.append(_Verticals(medium, {"a_y": start + count + rows}, x, bottoms, tops))
        return groups

    def shift(
        self,
        earth: LayeredEarth,
        received: ComplexArray,
        soil: Harmonics,
        outgoing: ComplexArray,
        rims: ComplexArray,
    ) -> ComplexArray:
        """ΔP as [frequency, conductor, charge].

        `received` is what the receivers take. `outgoing` and `rims` are the amplitudes of a_y and its values
        on the rims, for each harmonic of `soil`.
        """
        count, conductors = len(self._referred), len(self.geometry.centres)
        integrals = np.zeros((len(earth.s), conductors, received.shape[2]), dtype=complex)
        along = received[:, count:].copy()
        for hole in np.unique(soil.boundaries):
            own, medium = soil.boundaries == hole, int(earth.media(self.geometry.centres[[hole]].imag)[0])
            if rows := [row for row, stretch in enumerate(self._open) if stretch.medium == medium]:
                ends = np.array([self._open[row][1:4] for row in rows])
                along[:, rows] += _through_soil(ends, soil[own], earth.gamma[medium - 1]) @ outgoing[:, own]
            for stretch in self._stretches:
                if stretch.hole == hole:
                    integrals[:, stretch.conductor] += _through_jacket(stretch, soil[own]) @ rims[:, own]
        for row, stretch in enumerate(self._open):
            integrals[:, stretch.conductor] += along[:, row]
        integrals *= earth.air_gamma[:, None, None]
        integrals[:, self._referred] -= received[:, :count]
        return integrals

    @cached_property
    def _referred(self) -> IndexArray:
        """The conductors whose voltage is taken against the surface."""
        geometry = self.geometry
        formulation = geometry.case.formulation
        above = ~geometry.in_soil & (formulation == "voltage")
        return np.flatnonzero((geometry.hosts < 0) & (above | (formulation == "potential-difference")))

    @cached_property
    def _open(self) -> list[_Stretch]:
        return [stretch for stretch in self._stretches if stretch.hole < 0]

    @cached_property
    def _stretches(self) -> list[_Stretch]:
        geometry, case = self.geometry, self.geometry.case
        if case.formulation != "voltage" or case.ground is None:
            return []
        stretches, holes = [], np.flatnonzero(geometry.in_soil)
        centres, reaches = geometry.centres[holes], geometry.reaches[holes]
        paths = voltage_paths(case.conductors, case.ground)
        for conductor in np.flatnonzero(geometry.hosts < 0).tolist():
            x, end = paths[conductor].x, paths[conductor].y - geometry.level
            start = -math.inf if paths[conductor].buried else 0.0
            chords = np.sqrt(np.maximum(reaches**2 - (x - centres.real) ** 2, 0))
            crossings = (centres.imag + np.outer([1, -1], chords))[:, chords > 0]
            cuts = sorted({start, end, *(y for y in (*geometry.levels, *crossings.flat) if start < y < end)})
            for bottom, top in pairwise(cuts):
                middle = max((bottom + top) / 2, top - 1)
                within = holes[np.abs(middle - centres.imag) < chords] if bottom > -math.inf else ()
                medium = int((middle < geometry.levels).sum())
                stretches.append(_Stretch(conductor, x, bottom, top, medium, next(iter(within), -1)))
        return stretches


def _through_jacket(stretch: _Stretch, hole: Harmonics) -> ComplexArray:
    """∫(r/a)^|m|·exp(jmφ) dy for each harmonic."""
    powers = np.abs(hole.orders) + 1
    bottom, top = ((complex(stretch.x, y) - hole.centres) / hole.radii for y in (stretch.bottom, stretch.top))
    integrals = hole.radii * (top**powers - bottom**powers) / (1j * powers)
    return np.asarray(np.where(hole.orders < 0, integrals.conj(), integrals))


def _through_soil(ends: RealArray, hole: Harmonics, gamma: ComplexArray) -> ComplexArray:
    """∫dy of each outgoing harmonic, as [frequency, stretch, harmonic]. `ends` holds x, bottom and top."""
    x, heights = ends[:, :1] - hole.centres[0].real, ends[:, 1:] - hole.centres[0].imag
    finite, highest = np.isfinite(heights), int(hole.orders.max())
    points = (x + 1j * np.where(finite, heights, heights[:, 1:])).ravel()

    def change(values: ComplexArray) -> ComplexArray:
        """From bottom to top, of values as [frequency, point]. All vanish at infinite depth."""
        return np.asarray(np.diff(values.reshape(len(gamma), -1, 2) * finite)[..., 0])

    scales = bessel.second_kind(gamma * hole.radii[0], highest).log
    at_points = bessel.second_kind(np.outer(gamma, np.abs(points)), highest).log - scales[:, None]
    even, odd = (
        change(np.where(points.imag > 0, -1, 1) * tail) for tail in _tails(points, gamma, scales[:, 0])
    )
    # A stretch that passes the centre is the whole line less two tails. It is no nearer than the radius.
    passes, x = (heights[:, 0] <= 0) & (heights[:, 1] > 0), x[:, 0]
    line = np.exp(-np.outer(gamma, np.maximum(np.abs(x), hole.radii[0])) - scales[:, :1]) * passes
    line *= math.pi / gamma[:, None]
    steps = np.exp(-np.diff(scales))[..., None]
    integrals = {0: even + line}
    for sign in (1, -1):
        before = odd + np.sign(x) * line
        for order in range(highest):
            harmonic = change(np.exp(at_points[..., order] + 1j * sign * order * np.angle(points)))
            rise = sign * (2j if order else 1j) / gamma[:, None] * harmonic
            integrals[sign * (order + 1)] = (before - rise) * steps[:, order]
            before = integrals[sign * order] * steps[:, order]
    rescale = np.exp(scales[:, np.abs(hole.orders)] - log_outgoing(hole, gamma))
    return np.asarray(np.stack([integrals[order] for order in hole.orders], axis=2) * rescale[:, None])


def _tails(points: ComplexArray, gamma: ComplexArray, scale: ComplexArray) -> ComplexArray:
    """∫K_0(γr) dy and ∫K_1(γr)·x/r dy from each point's |y| to ∞, over exp(scale): [2, frequency, point]."""
    folded, which = np.unique(np.abs(points.real) + 1j * np.abs(points.imag), return_inverse=True)
    x, y, sizes = folded.real[:, None], folded.imag[:, None], np.abs(folded)
    tails = np.empty((2, len(gamma), len(folded)), dtype=complex)
    # γ stands where a Sommerfeld integral has its distance, and r has its branch points a right angle away.
    for rule in rules(
        gamma, np.array([math.pi / 2]), sizes.min(keepdims=True), onset=2 * sizes.max(), width=len(x)
    ):
        r = np.sqrt(x**2 + (y + rule.nodes) ** 2)
        z = gamma[rule.exponents, None, None] * r
        weights = rule.weights * np.exp(-z - scale[rule.exponents, None, None])
        z = np.where(weights == 0, 1, z)
        tails[:, rule.exponents] = [(kve(0, z) * weights).sum(2), (kve(1, z) * weights * x / r).sum(2)]
    return np.asarray(tails[..., which] * np.array([np.ones(len(points)), np.sign(points.real)])[:, None])
