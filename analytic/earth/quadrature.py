"""One quadrature for every Sommerfeld integral, ∫ K(λ)·exp(−wλ) dλ from 0 to ∞ with w = H ± jx.

The path is turned onto the ray that lies midway between the kernel's singularities and the directions in
which the exponential grows. There the trapezoidal rule in ln λ converges exponentially, even for far pairs.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...arrays import ComplexArray, IndexArray, RealArray
from ...errors import UnsupportedError
from ..parameters import BLOCK, MOST_NODES, QUADRATURE_DECAY

TOO_FAR = (
    "the earth integral does not converge over this soil for points so far apart and so low; "
    "move them closer, or lower the frequency"
)


@dataclass(frozen=True)
class Rule:
    """Nodes and weights that serve some of the frequencies and some of the exponents, given by index."""

    frequencies: IndexArray
    exponents: IndexArray
    nodes: ComplexArray
    weights: ComplexArray


def rules(
    exponents: ComplexArray,
    clearance: RealArray,
    finest: RealArray,
    *,
    power: int = 0,
    closeness: RealArray | float = 0.0,
    onset: float = 0.0,
    ceiling: RealArray | float = math.pi / 2,
    width: int = 1,
) -> Iterator[Rule]:
    """Rules that together cover every frequency and exponent once.

    At each frequency the kernel is analytic from `clearance` below the real axis to `ceiling` above it, and
    within `finest` of the origin. The integrand may hold (cλ|w|)^p/p! for p up to `power` and c up to
    `closeness`, and its decay may begin only at `onset`.
    The caller keeps `width` numbers for each exponent and node.
    """
    angles = np.angle(exponents)
    spread = np.arccos(np.minimum(closeness, 1.0) * math.exp(-4 / max(power, 1)))
    lowest, highest = -spread - angles, np.minimum(spread - angles, ceiling)
    # A nearly lossless soil can leave only a narrow sector, which must not slow the other frequencies.
    octaves = np.floor(np.log2(np.maximum(clearance, 1e-9) / (math.pi / 4) + 1e-9) / 2 + 0.25)
    for octave in np.unique(octaves):
        band = np.flatnonzero(octaves == octave)
        for side in (angles > 0, angles <= 0):
            if not side.any():
                continue
            chosen = np.flatnonzero(side)
            sector = max(-clearance[band].min(), lowest[side].max()), highest[side].min()
            nodes, weights = _ray(exponents[side], sector, finest[band].min(), power, onset)
            batch = max(BLOCK // (len(nodes) * width), 1)
            for part in np.array_split(chosen, math.ceil(len(chosen) / batch)):
                for some in np.array_split(band, math.ceil(len(band) / max(BLOCK // len(nodes), 1))):
                    yield Rule(some, part, nodes, weights)


def _ray(
    exponents: ComplexArray, sector: tuple[float, float], finest: float, power: int, onset: float
) -> tuple[ComplexArray, ComplexArray]:
    direction = np.exp(0.5j * (sector[0] + sector[1]))
    step = min(0.9 * math.pi * (sector[1] - sector[0]) / QUADRATURE_DECAY, 0.2)
    first = min(finest, 1 / np.abs(exponents).max()) / 4
    last = onset + (QUADRATURE_DECAY + 3 + 2.5 * power) / (exponents * direction).real.min()
    # Below `first` the integrand is smooth, so λ = first·exp(t − exp(−t)) may hurry to the origin.
    start, end = -math.log(QUADRATURE_DECAY), math.log(last / first)
    if not end - start < step * MOST_NODES:
        raise UnsupportedError(TOO_FAR)
    t = np.arange(start, end + step, step)
    nodes = direction * first * np.exp(t - np.exp(-t))
    return nodes, step * nodes * (1 + np.exp(-t))
