"""The coupling of multipoles through a flat earth: Carson's and Pollaczek's integrals, for every order.

Each harmonic is written as a spectrum of plane waves exp(jλx). With u = √(λ² + γ²), the surface reflects one
from the air by (λ − u)/(λ + u), which gives a Sommerfeld integral (Carson 1926). Where either end is in the
soil (Pollaczek 1926), the integrals are those of `plane_waves`.
Matrices are [frequency, target, source].
"""

from __future__ import annotations

import math

import numpy as np

from ...arrays import ComplexArray
from ..earth.layered_earth import LayeredEarth
from ..earth.sommerfeld import carson_moments
from ..parameters import NEGLIGIBLE_MOMENT
from .boundaries import AIR, SOIL, Harmonics
from .plane_waves import Multipoles, add_coupling
from .soil_harmonics import through_soil


def earth_coupling(
    targets: Harmonics, sources: Harmonics, perfect: ComplexArray, earth: LayeredEarth
) -> ComplexArray:
    """All that passes by way of the ground, given `perfect`, the images in a perfect one."""
    above, from_above = targets.regions == AIR, sources.regions == AIR
    if above.all() and from_above.all() and len(targets):
        return _reflected(targets, sources, perfect, earth)
    matrix = np.zeros((len(earth.s), len(targets), len(sources)), dtype=complex)
    if above.any() and from_above.any():
        block = np.ix_(above, from_above)
        matrix[:, block[0], block[1]] = _reflected(targets[above], sources[from_above], perfect[block], earth)
    below, from_below = np.flatnonzero(targets.regions == SOIL), np.flatnonzero(sources.regions == SOIL)
    matrix[:, below[:, None], from_below] = through_soil(targets[below], sources[from_below], earth)
    receivers, senders = (
        Multipoles.grouped(side[side.regions < 0], {"A": np.flatnonzero(side.regions < 0)}, earth)
        for side in (targets, sources)
    )
    pairs = [(to, of) for to in receivers for of in senders if to.medium or of.medium]
    add_coupling(matrix, pairs, earth)
    return matrix


def _reflected(
    targets: Harmonics, sources: Harmonics, perfect: ComplexArray, earth: LayeredEarth
) -> ComplexArray:
    """From air to air over any layers. The reflection coefficient is −1 + 2λ/(λ + √(λ² + γ²))."""
    _, first, row = np.unique(targets.boundaries, return_index=True, return_inverse=True)
    _, second, column = np.unique(sources.boundaries, return_index=True, return_inverse=True)
    apart = 1j * (targets.centres[first, None].conj() - sources.centres[second])
    exponents, place = np.unique([apart, apart.conj()], return_inverse=True)
    place = place.reshape(2, *apart.shape)
    closeness = np.zeros(len(exponents))
    np.maximum.at(closeness, place, (targets.radii[first, None] + sources.radii[second]) / np.abs(apart))
    powers = np.abs(targets.orders)[:, None] + np.abs(sources.orders)
    needed = math.log(NEGLIGIBLE_MOMENT) / math.log(min(closeness.max(), 1 - 1e-9))
    highest = min(powers.max(), math.ceil(needed))
    moments = carson_moments(exponents, earth, highest, closeness)
    shares = 1 - 2 * np.arange(highest + 1) * moments
    positive = (targets.orders > 0)[:, None] | (sources.orders > 0)
    index = place[positive.astype(np.intp), row[:, None], column] * (highest + 1) + np.minimum(
        powers, highest
    )
    matrix = shares.reshape(len(shares), -1).take(index, axis=1)
    matrix *= perfect
    rows, columns = np.nonzero(powers == 0)
    matrix[:, rows, columns] += moments[:, place[:, row[rows], column[columns]], 0].sum(axis=1)
    return np.asarray(matrix)
