"""The coupling of multipoles by way of flat interfaces: Sommerfeld integrals for every order and any layers.

With u = √(λ² + γ²), τ = (λ + σu)/γ, and σ = 1 for a wave that goes down or −1 for one that goes up,

    K_m(γr)·exp(jmφ) = ∫ (−jτ)^m·exp(jλx + σuy)/2u dλ        exp(jλx + σuy) = Σ (−j/τ)^m·I_m(γr)·exp(jmφ).

In air these hold in the limit γ → 0. Between the two stands the transfer function of `earth/spectrum.py`.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Protocol

import numpy as np
from scipy.special import gammaln

from ...arrays import ComplexArray, IndexArray, RealArray
from ..earth import contour
from ..earth.layered_earth import LayeredEarth
from ..earth.spectrum import TOP, Potential, Spectrum, interact
from ..parameters import BAND, BLOCK, CONTOUR_START, QUADRATURE_DECAY
from .boundaries import Harmonics
from .soil_harmonics import log_incident, log_outgoing

Places = dict[Potential, IndexArray]
"""For each potential, the row or the column of a matrix that each item has."""


class Receivers(Protocol):
    """Items in one medium that weigh the waves which arrive. None has a harmonic above order `highest`."""

    @property
    def medium(self) -> int: ...
    @property
    def places(self) -> Places: ...
    @property
    def centres(self) -> ComplexArray: ...
    @property
    def highest(self) -> int: ...

    def arriving(self, spectrum: Spectrum, side: int, sign: int) -> ComplexArray:
        """As [frequency, item, node], for the wave with λ = sign·nodes that is 1 on that side, at each x."""


@dataclass(frozen=True)
class Multipoles:
    """The harmonics in one medium."""

    medium: int
    places: Places
    harmonics: Harmonics

    @classmethod
    def by_medium(cls, harmonics: Harmonics, places: Places, earth: LayeredEarth) -> list[Multipoles]:
        media = earth.media(harmonics.centres.imag)
        return [
            cls(
                medium, {name: at[media == medium] for name, at in places.items()}, harmonics[media == medium]
            )
            for medium in np.unique(media).tolist()
        ]

    @property
    def centres(self) -> ComplexArray:
        return self.harmonics.centres

    @property
    def highest(self) -> int:
        return int(np.abs(self.harmonics.orders).max())

    def arriving(self, spectrum: Spectrum, side: int, sign: int) -> ComplexArray:
        if self.medium:
            scale = log_incident(self.harmonics, spectrum.earth.gamma[self.medium - 1])
        else:
            scale = self._log_powers()
        return self._waves(spectrum, side, sign, scale - 0.5j * math.pi * side * self.harmonics.orders)

    def leaving(self, spectrum: Spectrum, side: int, sign: int) -> ComplexArray:
        """The wave that each outgoing harmonic sends to that side, times 2u, as [frequency, item, node]."""
        orders = self.harmonics.orders
        if self.medium:
            scale = -log_outgoing(self.harmonics, spectrum.earth.gamma[self.medium - 1])
        else:
            scale = self._log_powers() + np.log(np.maximum(2 * np.abs(orders), 1))
        return self._waves(spectrum, side, sign, scale + 0.5j * math.pi * side * orders)

    def _log_powers(self) -> ComplexArray:
        """ln(aᵐ/m!), the scale of a harmonic in the air."""
        orders = np.abs(self.harmonics.orders)
        return np.asarray(orders * np.log(self.harmonics.radii) - gammaln(orders + 1))[None]

    def _waves(self, spectrum: Spectrum, side: int, sign: int, scale: ComplexArray) -> ComplexArray:
        decay, powers = spectrum.decays[self.medium], -side * sign * self.harmonics.orders
        if self.medium:
            tilt = np.log((decay + spectrum.nodes) / spectrum.earth.gamma[self.medium - 1, :, None])
        else:
            tilt, scale = np.log(decay), np.where(powers < 0, -np.inf, scale)
        distances = np.abs(self.centres.imag - interface(spectrum.earth, self.medium, side))
        logs = powers[:, None] * tilt[:, None] - distances[:, None] * decay[:, None] + scale[..., None]
        # Most of a high order's spectrum is far below round-off, where products would turn subnormal.
        return np.asarray(np.exp(logs, out=np.zeros_like(logs), where=logs.real > -100))


def interface(earth: LayeredEarth, medium: int, side: int) -> float:
    """The height of one side of a medium."""
    return float(earth.levels[medium - (side == TOP)])


def add_coupling(
    matrix: ComplexArray, targets: Sequence[Receivers], sources: Sequence[Multipoles], earth: LayeredEarth
) -> None:
    """Add to `matrix[frequency, row, column]` what the interfaces send from the sources to the targets."""
    if not targets or not sources:
        return
    items = sum(len(group.centres) * len(group.places) for group in (*targets, *sources))
    for start in range(0, len(earth.s), BAND):
        band = slice(start, start + BAND)
        layers = earth.at(band)
        length = max(BLOCK // (items * len(layers.s)), 1)
        for way, nodes, weights in _contours(targets, sources, layers):
            for part in np.array_split(np.arange(len(nodes)), math.ceil(len(nodes) / length)):
                _integrate(matrix[band], targets, sources, Spectrum(layers, nodes[part]), weights[part], way)


def _contours(
    targets: Sequence[Receivers], sources: Sequence[Multipoles], earth: LayeredEarth
) -> Iterator[tuple[int, ComplexArray, ComplexArray]]:
    """For exp(+jλ|x|) and exp(−jλ|x|): that sign, and the nodes and weights."""
    centres = np.concatenate([group.centres for group in sources])
    everywhere = np.concatenate([centres, *(group.centres for group in targets)])
    clearances = np.abs(centres.imag[:, None] - earth.levels).min(axis=1)
    closeness = (np.concatenate([group.harmonics.radii for group in sources]) / clearances).max()
    power = max(group.highest for group in targets) + max(group.highest for group in sources)
    # Off the real axis, a high order of a circle near an interface outgrows its decay.
    angle = min(math.acos(min(closeness, 1.0) * math.exp(-4 / max(power, 1))) / 2, math.pi / 8)
    width, gamma = float(np.ptp(everywhere.real)), np.abs(earth.gamma)
    finest = min(gamma.min(), 1 / (width + 2 * max(np.abs(everywhere.imag).max(), -earth.levels[-1])))
    if any("phi" in group.places for group in sources):
        finest = min(finest, np.abs(earth.gamma / earth.index_squared).min())
    onset = gamma.max() * any(group.medium for group in sources)
    first, last = CONTOUR_START * finest, onset + (QUADRATURE_DECAY + 3 + 2.5 * power) / clearances.min()
    yield 1, *contour.rising(angle, first, last)
    yield -1, *contour.falling(angle, first, last, gamma.max(), width)


def _integrate(
    matrix: ComplexArray,
    targets: Sequence[Receivers],
    sources: Sequence[Multipoles],
    spectrum: Spectrum,
    weights: ComplexArray,
    way: int,
) -> None:
    """The share of some nodes, in that half of each pair's spectrum which goes as exp(way·jλ|x|)."""
    leaving = [
        {
            sign: [group.leaving(spectrum, side, sign) for side in spectrum.sides(group.medium)]
            for sign in (1, -1)
        }
        for group in sources
    ]
    for target in targets:
        sides = spectrum.sides(target.medium)
        arriving = {
            sign: np.stack([target.arriving(spectrum, side, sign) for side in sides], axis=2)
            for sign in (1, -1)
        }
        for source, waves in zip(sources, leaving, strict=True):
            pairs = [pair for pair in product(target.places, source.places) if interact(*pair)]
            kernels = _kernels(spectrum, pairs, (target.medium, source.medium), weights)
            for columns, rows, sign, phases in _offsets(target, source, spectrum.nodes, way):
                sent = sum(
                    kernel[:, :, None] * wave[:, None, columns, None]
                    for kernel, wave in zip(kernels, waves[sign], strict=True)
                )
                received = arriving[sign][:, rows] * phases[:, None]
                size = len(sides) * len(weights)
                blocks = received.reshape(-1, len(rows), size) @ np.reshape(sent, (len(matrix), -1, size)).mT
                for (to, of), block in zip(pairs, np.split(blocks, len(pairs), axis=2), strict=True):
                    matrix[:, target.places[to][rows, None], source.places[of][columns]] += block


def _kernels(
    spectrum: Spectrum,
    pairs: list[tuple[Potential, Potential]],
    media: tuple[int, int],
    weights: ComplexArray,
) -> ComplexArray:
    """The weighted transfer functions, as [source's side, frequency, pair, target's side, node]."""
    transfers = [
        [[spectrum.transfer(pair, media, (to, of)) for to in spectrum.sides(media[0])] for pair in pairs]
        for of in spectrum.sides(media[1])
    ]
    return np.asarray(np.moveaxis(np.array(transfers) * (weights / (2 * spectrum.decays[media[1]])), 3, 1))


def _offsets(
    target: Receivers, source: Multipoles, nodes: ComplexArray, way: int
) -> Iterator[tuple[IndexArray, IndexArray, int, ComplexArray]]:
    """The sources on one vertical, the targets on one side of it, the sign of λ, and exp(jλx) [row, node]."""
    for x in np.unique(source.centres.real):
        across: RealArray = target.centres.real - x
        for sign, chosen in ((way, across >= 0), (-way, across < 0)):
            if chosen.any():
                offsets, which = np.unique(across[chosen], return_inverse=True)
                phases = np.exp(1j * sign * offsets[:, None] * nodes)[which]
                yield np.flatnonzero(source.centres.real == x), np.flatnonzero(chosen), sign, phases
