"""The coupling of multipoles by way of flat interfaces: Sommerfeld integrals for every order and any layers.

With u = √(λ² + γ²), τ = (λ + σu)/γ, and σ = 1 for a wave that goes down or −1 for one that goes up,

    K_m(γr)·exp(jmφ) = ∫ (−jτ)^m·exp(jλx + σuy)/2u dλ        exp(jλx + σuy) = Σ (−j/τ)^m·I_m(γr)·exp(jmφ).

In air these hold in the limit γ → 0. Between the two stands the transfer function of `earth/spectrum.py`.
So a pair of circles needs only the moments of one spectrum, in powers of t = (|λ| + u)/γ, or |λ| in air.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Protocol

import numpy as np
from scipy.special import gammaln

from ...arrays import ComplexArray, IndexArray, Mask, RealArray
from ..earth import contour
from ..earth.layered_earth import LayeredEarth
from ..earth.spectrum import Potential, Spectrum, interact
from ..parameters import BAND, BLOCK, EXPONENT_RANGE, QUADRATURE_DECAY, RESONANCE_MARGIN
from .boundaries import Harmonics
from .soil_harmonics import log_incident, log_outgoing

_TURNS = np.array([1, 1j, -1, -1j])

Places = dict[Potential, IndexArray]
"""For each potential, the row or the column of a matrix that each item has."""


class Receivers(Protocol):
    """Items in one medium that weigh the waves which arrive. Each has an order and a site."""

    @property
    def medium(self) -> int: ...
    @property
    def places(self) -> Places: ...
    @property
    def orders(self) -> IndexArray: ...
    @property
    def sites(self) -> tuple[ComplexArray, IndexArray]:
        """The distinct positions, and which each item has."""

    @property
    def clearance(self) -> float:
        """No site is nearer than this to an interface."""

    def profile(self, spectrum: Spectrum, side: int) -> ComplexArray:
        """A wave at each site, if it is 1 at `clearance` from that side, as [frequency, site, node]."""

    def log_incident(self, earth: LayeredEarth) -> ComplexArray:
        """The logarithm of each item's scale, as [frequency, item]."""


@dataclass(frozen=True)
class Multipoles:
    """Some harmonics in one medium."""

    medium: int
    places: Places
    harmonics: Harmonics
    clearances: RealArray

    @classmethod
    def grouped(cls, harmonics: Harmonics, places: Places, earth: LayeredEarth) -> list[Multipoles]:
        """By medium, and by clearance where the orders are so high that its powers would overflow."""
        clearances = np.abs(harmonics.centres.imag[:, None] - earth.levels).min(axis=1)
        media, highest = earth.media(harmonics.centres.imag), np.abs(harmonics.orders).max(initial=0)
        sizes = np.round(np.log(np.maximum(clearances, harmonics.radii)) * highest / EXPONENT_RANGE)
        _, first, group = np.unique(media + 1j * sizes, return_index=True, return_inverse=True)
        return [
            cls(medium, {name: at[own] for name, at in places.items()}, harmonics[own], clearances[own])
            for medium, own in zip(
                media[first].tolist(), group == np.arange(len(first))[:, None], strict=True
            )
        ]

    @property
    def orders(self) -> IndexArray:
        return self.harmonics.orders

    @cached_property
    def clearance(self) -> float:
        return float(self.clearances.min())

    @cached_property
    def sites(self) -> tuple[ComplexArray, IndexArray]:
        return np.unique(self.harmonics.centres, return_inverse=True)

    def profile(self, spectrum: Spectrum, side: int) -> ComplexArray:
        distances = np.abs(self.sites[0].imag - spectrum.interface(self.medium, side)) - self.clearance
        distances, which = np.unique(distances, return_inverse=True)
        return _exp(-distances[:, None] * spectrum.decays[self.medium][:, None])[:, which]

    def log_incident(self, earth: LayeredEarth) -> ComplexArray:
        if self.medium:
            return log_incident(self.harmonics, earth.gamma[self.medium - 1])
        orders = np.abs(self.orders)
        return np.asarray(orders * np.log(self.harmonics.radii) - gammaln(orders + 1))[None]

    def log_outgoing(self, earth: LayeredEarth) -> ComplexArray:
        """The same for each harmonic as a source."""
        if self.medium:
            return -log_outgoing(self.harmonics, earth.gamma[self.medium - 1])
        return np.asarray(self.log_incident(earth) + np.log(np.maximum(2 * np.abs(self.orders), 1)))


def add_coupling(
    matrix: ComplexArray, pairs: Sequence[tuple[Receivers, Multipoles]], earth: LayeredEarth
) -> None:
    """Add to `matrix[frequency, row, column]` what the interfaces send to each target from its source."""
    blocks = [_Block(*pair) for pair in pairs]
    for start in range(0, len(earth.s) if blocks else 0, BAND):
        band = slice(start, start + BAND)
        layers = earth.at(band)
        length = max(BLOCK // (max(block.width for block in blocks) * len(layers.s)), 1)
        for way, nodes, weights in _contours(blocks, layers):
            for part in np.array_split(np.arange(len(nodes)), math.ceil(len(nodes) / length)):
                spectrum = Spectrum(layers, nodes[part])
                for block in blocks:
                    block.add(matrix[band], spectrum, weights[part], way)


@dataclass(frozen=True)
class _Block:
    """The integrals from one group to another."""

    target: Receivers
    source: Multipoles

    @cached_property
    def potentials(self) -> list[tuple[Potential, Potential]]:
        return [pair for pair in product(self.target.places, self.source.places) if interact(*pair)]

    @cached_property
    def across(self) -> RealArray:
        """x as [target's site, source's site]."""
        return np.asarray(self.target.sites[0].real[:, None] - self.source.sites[0].real)

    @cached_property
    def highest(self) -> tuple[int, int]:
        return int(np.abs(self.target.orders).max()), int(np.abs(self.source.orders).max())

    @property
    def width(self) -> int:
        """The numbers that are kept for each frequency and node."""
        m, n = self.highest
        lifts = 1 if self.target.medium == self.source.medium else 2 * m + 1
        return len(self.potentials) * max(self.across.size * lifts, 2 * (m + n) + 1)

    def add(self, matrix: ComplexArray, spectrum: Spectrum, weights: ComplexArray, way: int) -> None:
        """The share of some nodes, in that half of each pair's spectrum which goes as exp(way·jλ|x|)."""
        target, source, media = self.target, self.source, (self.target.medium, self.source.medium)
        lifts, powers, norms = self._powers(spectrum)
        offsets, which = np.unique(np.abs(self.across).ravel(), return_inverse=True)
        phases = _exp(1j * way * offsets[:, None] * spectrum.nodes)[which].reshape(*self.across.shape, -1)
        pair = target.sites[1][:, None] * self.across.shape[1] + source.sites[1]
        signs = np.where(self.across < 0, -way, way).ravel()[pair]
        incident, outgoing = target.log_incident(spectrum.earth), source.log_outgoing(spectrum.earth)
        weights, total = weights / (2 * spectrum.decays[source.medium]), 0
        for sides in product(spectrum.sides(target.medium), spectrum.sides(source.medium)):
            kernels = np.stack(
                [spectrum.transfer(two, media, sides) * weights for two in self.potentials], axis=1
            )
            arriving, leaving = target.profile(spectrum, sides[0]), source.profile(spectrum, sides[1])
            waves = (arriving[:, :, None] * phases * leaving[:, None])[..., None, :]
            waves = waves if lifts is None else waves * lifts[:, None, None]
            moments = _moments(kernels, waves.reshape(len(waves), -1, len(spectrum.nodes)), powers)
            m, n = sides[0] * target.orders[:, None], sides[1] * source.orders
            power, exists = self._index(-signs * m, -signs * n)
            scales = _exp(incident[..., None] + outgoing[:, None] + norms[:, power])
            scales = scales * (exists * _TURNS[(n - m) % 4])
            total += scales[:, None] * moments.take(pair * norms.shape[1] + power, axis=2)
        for (to, of), entries in zip(self.potentials, np.swapaxes(total, 0, 1), strict=True):
            matrix[:, target.places[to][:, None], source.places[of]] += entries

    def _powers(self, spectrum: Spectrum) -> tuple[ComplexArray | None, ComplexArray, RealArray]:
        """Powers of the target's t and of the source's, and the logarithm of each product's scale.

        The second holds the products themselves within one medium, or where many pairs share them.
        """
        target, source = self.target, self.source
        if target.medium == source.medium:
            distance = target.clearance + source.clearance
            return None, *_scaled_powers(spectrum, source.medium, sum(self.highest), distance)
        (first, of_first), (second, of_second) = (
            _scaled_powers(spectrum, group.medium, highest, group.clearance)
            for group, highest in zip((target, source), self.highest, strict=True)
        )
        norms = (of_first[:, :, None] + of_second[:, None]).reshape(-1, first.shape[1] * second.shape[1])
        if self.across.size < second.shape[1]:
            return first, second, norms
        return None, (first[:, :, None] * second[:, None]).reshape(*norms.shape, -1), norms

    def _index(self, first: IndexArray, second: IndexArray) -> tuple[IndexArray, Mask]:
        """Where `_powers` has these powers of each medium's t, and whether at all: air has none below 0."""
        (m, n), there, here = self.highest, self.target.medium > 0, self.source.medium > 0
        exists = (there | (first >= 0)) & (here | (second >= 0))
        stride = 1 if self.target.medium == self.source.medium else n * (1 + here) + 1
        return ((first + m * there) * stride + second + n * here) * exists, exists


def _moments(kernels: ComplexArray, waves: ComplexArray, powers: ComplexArray) -> ComplexArray:
    """The sum over nodes of three factors [frequency, item, node], as [frequency, kernel, wave and power]."""
    weights = kernels[:, :, None]
    if waves.shape[1] < powers.shape[1]:
        sums = (weights * waves[:, None]).reshape(len(kernels), -1, waves.shape[2]) @ powers.mT
    else:
        sums = waves[:, None] @ (weights * powers[:, None]).mT
    return np.asarray(sums.reshape(*kernels.shape[:2], -1))


def _scaled_powers(
    spectrum: Spectrum, medium: int, highest: int, distance: float
) -> tuple[ComplexArray, RealArray]:
    """t^p·exp(−u·distance) over its largest size as [frequency, p, node], and the logarithm of that size."""
    decay, powers = spectrum.decays[medium], np.arange(-highest if medium else 0, highest + 1)
    tilt = np.log((decay + spectrum.nodes) / spectrum.earth.gamma[medium - 1, :, None] if medium else decay)
    logs = powers[:, None] * tilt[:, None] - distance * decay[:, None]
    norms = logs.real.max(axis=2)
    return _exp(logs - norms[..., None]), norms


def _exp(logs: ComplexArray) -> ComplexArray:
    """exp, but zero where a product of such would be subnormal, since that slows arithmetic tenfold."""
    return np.asarray(np.exp(logs, out=np.zeros_like(logs), where=logs.real > -300))


def _contours(
    blocks: Sequence[_Block], earth: LayeredEarth
) -> Iterator[tuple[int, ComplexArray, ComplexArray]]:
    """For exp(+jλ|x|) and exp(−jλ|x|): that sign, and the nodes and weights."""
    sources, gamma = [block.source for block in blocks], np.abs(earth.gamma)
    power = max(sum(block.highest) for block in blocks)
    width = max(np.abs(block.across).max() for block in blocks)
    heights = [
        np.abs(group.sites[0].imag).max() for block in blocks for group in (block.target, block.source)
    ]
    finest, widest = min(gamma.min(), 1 / (width + 2 * max(*heights, -earth.levels[-1]))) / 2, math.pi / 4
    clearance = float(earth.clearance.min())
    if any("phi" in source.places for source in sources):
        finest = min(finest, np.abs(earth.gamma / earth.index_squared).min()) / RESONANCE_MARGIN
        # Layers can guide a TM wave with almost no loss, which puts its pole next to the real axis.
        widest, clearance = math.pi / 8, clearance * (not earth.thicknesses)
    # Off the real axis, a high order of a circle near an interface outgrows its decay.
    closeness = max((source.harmonics.radii / source.clearances).max() for source in sources)
    angle = min(math.acos(min(closeness, 1.0) * math.exp(-4 / max(power, 1))) / 2, widest)
    nearest = min(block.source.clearance + block.target.clearance for block in blocks)
    onset = gamma.max() * any(block.source.medium or block.target.medium for block in blocks)
    last = onset + (QUADRATURE_DECAY + 3 + 2.5 * power) / (nearest * math.cos(angle))
    yield 1, *contour.rising(angle, finest, last)
    yield -1, *contour.falling(angle, finest, last, clearance=clearance, gamma=gamma.max(), width=width)
