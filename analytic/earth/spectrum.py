"""What a layered earth does to a plane wave exp(jλx ± uy) of each potential, from any medium to any other.

Medium 0 is the air, and u = √(λ² + b²). The axial potential A and the horizontal a_x are TE waves: they and
their slopes are continuous. φ and a_y are coupled (`model/formulation.py`), but D = ∂a_y/∂y + gn²φ is a TE
wave too, and Q = n²(∂φ/∂y + g·a_y) is a TM wave, with Q and Q′/n² continuous. Then

    φ = (Q′/n² − gD)/(λ² − g²)        a_y = (D′ − gQ)/(λ² − g²).

Rounding costs a factor of |n| here, where solving for φ and a_y themselves would cost |n²|.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from ...arrays import ComplexArray
from .layered_earth import LayeredEarth, input_admittance

Potential = Literal["A", "phi", "a_x", "a_y"]

TOP, BOTTOM = 1, -1
"""The sides of a medium. A wave that comes from a side varies as exp(side·uy)."""


def interact(target: Potential, source: Potential) -> bool:
    """Whether flat interfaces turn a wave of one potential into a wave of the other."""
    return target == source or {target, source} == {"phi", "a_y"}


@dataclass(frozen=True)
class Spectrum:
    """The earth at some values of λ. It holds the excess admittivity, and results are [frequency, node]."""

    earth: LayeredEarth
    nodes: ComplexArray

    @cached_property
    def decays(self) -> list[ComplexArray]:
        """u in each medium."""
        return [self.nodes[None], *np.sqrt(self.nodes**2 + self.earth.gamma[..., None] ** 2)]

    def sides(self, medium: int) -> list[int]:
        """The sides on which the medium has an interface."""
        return [TOP] * (medium > 0) + [BOTTOM] * (medium < len(self.decays) - 1)

    def interface(self, medium: int, side: int) -> float:
        """The height of one side of a medium."""
        return float(self.earth.levels[medium - (side == TOP)])

    def transfer(
        self, potentials: tuple[Potential, Potential], media: tuple[int, int], sides: tuple[int, int]
    ) -> ComplexArray:
        """The wave that comes from a side of the target's medium, for 1 sent to a side of the source's.

        Each pair is (target, source). From air to air, the image in a perfect ground is left out.
        """
        te = self._te.transfer(*media, *sides)
        if potentials[0] in ("A", "a_x"):
            return te
        tm, g = self._tm.transfer(*media, *sides), self.earth.air_gamma[:, None]
        arriving, leaving = sides[0] * self.decays[media[0]], -sides[1] * self.decays[media[1]]
        there, here = (self._permittivities[medium] for medium in media)
        d, q = (g * here, here * leaving) if potentials[1] == "phi" else (leaving, g * here)
        of_d, of_q = (-g, arriving / there) if potentials[0] == "phi" else (arriving, -g)
        return np.asarray((of_d * d * te + of_q * q * tm) * self._unmixing)

    @cached_property
    def _unmixing(self) -> ComplexArray:
        return np.asarray(1 / (self.nodes**2 - self.earth.air_gamma[:, None] ** 2))

    @cached_property
    def _permittivities(self) -> list[ComplexArray]:
        return [np.ones((1, 1), dtype=complex), *self.earth.index_squared[..., None]]

    @cached_property
    def _passages(self) -> dict[int, tuple[ComplexArray, ComplexArray]]:
        """exp(−ut) and exp(−2ut) − 1 of each layer that has a thickness t."""
        paths = {k: -self.decays[k] * t for k, t in enumerate(self.earth.thicknesses, start=1)}
        return {medium: (np.exp(path), np.expm1(2 * path)) for medium, path in paths.items()}

    @cached_property
    def _te(self) -> _Chain:
        return _Chain(self.decays, self._passages, image=-1)

    @cached_property
    def _tm(self) -> _Chain:
        return _Chain(
            [u / n2 for u, n2 in zip(self.decays, self._permittivities, strict=True)], self._passages, 1
        )


@dataclass(frozen=True)
class _Chain:
    """The media as a chain of transmission lines. `image` is the reflection of a perfect ground."""

    admittances: list[ComplexArray]
    passages: dict[int, tuple[ComplexArray, ComplexArray]]
    image: int
    _known: dict[tuple[int, ...], ComplexArray] = field(default_factory=dict)

    def transfer(self, *key: int) -> ComplexArray:
        if key not in self._known:
            self._known[key] = self._transfer(*key)
        return self._known[key]

    def _transfer(self, target: int, source: int, comes_from: int, sent_to: int) -> ComplexArray:
        if target == source == 0:
            own, load = self.admittances[0], self._load(0, BOTTOM)
            return np.asarray(2 * (own if self.image < 0 else -load) / (own + load))
        if target == source:
            return self._reflection(source, comes_from) * self._reaching(source, comes_from, sent_to)
        way = TOP if target < source else BOTTOM
        wave = self._reaching(source, way, sent_to)
        for medium in range(source, target, -way):
            wave = wave * self._transmission(medium, way)
            if (beyond := medium - way) in self.passages:
                through, lost = self.passages[beyond]
                wave = wave / (self._transmission(beyond, way) + self._reflection(beyond, way) * lost)
                if beyond != target or comes_from == way:
                    wave = wave * through
        return wave * self._reflection(target, way) if comes_from == way else wave

    def _reaching(self, medium: int, side: int, sent_to: int) -> ComplexArray:
        """All that reaches one side of the source's own medium, after any number of reflections."""
        if medium not in self.passages:
            return np.ones((1, 1), dtype=complex)
        through, lost = self.passages[medium]
        own, above, below = self.admittances[medium], self._load(medium, TOP), self._load(medium, BOTTOM)
        echoes = (own + above) * (own + below)
        echoes /= 2 * own * (above + below) - (own - above) * (own - below) * lost
        return np.asarray(echoes if side == sent_to else echoes * through * self._reflection(medium, sent_to))

    def _reflection(self, medium: int, side: int) -> ComplexArray:
        own, load = self.admittances[medium], self._load(medium, side)
        return np.asarray((own - load) / (own + load))

    def _transmission(self, medium: int, side: int) -> ComplexArray:
        own = self.admittances[medium]
        return np.asarray(2 * own / (own + self._load(medium, side)))

    def _load(self, medium: int, side: int) -> ComplexArray:
        """The input admittance of all that lies beyond one side of a medium."""
        beyond = medium - side
        if beyond not in self.passages:
            return self.admittances[beyond]
        if (medium, side) not in self._known:
            self._known[medium, side] = input_admittance(
                self.admittances[beyond], self._load(beyond, side), self.passages[beyond][1]
            )
        return self._known[medium, side]
