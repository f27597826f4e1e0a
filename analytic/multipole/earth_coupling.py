"""The coupling of multipoles through a flat earth: Carson's and Pollaczek's integrals, for every order.

Each harmonic is written as a spectrum of plane waves exp(jλx). With u = √(λ² + γ²), the surface reflects one
from the air by (λ − u)/(λ + u), which gives a Sommerfeld integral (Carson 1926; Pollaczek 1926). In the soil,
outgoing harmonics are K_m(γr) and incident ones I_m(γr), and the monopole is scaled to carry the flux of 1 A.
Matrices are [frequency, target, source].
"""

from __future__ import annotations

import math

import numpy as np
from scipy.special import gammaln

from ...arrays import ComplexArray, IndexArray, RealArray
from .. import bessel
from ..earth.layered_earth import LayeredEarth
from ..earth.quadrature import rules
from ..earth.sommerfeld import carson_moments
from ..parameters import NEGLIGIBLE_MOMENT, PATH_GROWTH
from .boundaries import AIR, SOIL, Harmonics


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
    for boundary in np.unique(sources.boundaries[sources.regions < 0]):
        columns = np.flatnonzero(sources.boundaries == boundary)
        source, buried = sources[columns], sources.regions[columns[0]] == SOIL
        for region in (AIR, SOIL) if buried else (SOIL,):
            rows = np.flatnonzero(targets.regions == region)
            if len(rows):
                matrix[:, rows[:, None], columns] = _by_the_surface(targets[rows], source, earth)
        rows = np.flatnonzero((targets.regions == SOIL) & (targets.boundaries != boundary))
        if buried and len(rows):
            matrix[:, rows[:, None], columns] += _through_soil(targets[rows], source, earth.gamma[0])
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


def _through_soil(targets: Harmonics, source: Harmonics, gamma: ComplexArray) -> ComplexArray:
    """From one buried boundary straight to others, by Graf's addition theorem."""
    apart = targets.centres - source.centres[0]
    steps = source.orders - targets.orders[:, None]
    between = bessel.second_kind(np.outer(gamma, np.abs(apart)), np.abs(steps).max()).log
    logs = between[:, np.arange(len(targets))[:, None], np.abs(steps)] + 1j * steps * np.angle(apart)[:, None]
    logs += _log_incident(targets, gamma)[..., None] - _log_outgoing(source, gamma)[:, None]
    return np.asarray((-1) ** np.abs(targets.orders)[:, None] * np.exp(logs))


def _by_the_surface(targets: Harmonics, source: Harmonics, earth: LayeredEarth) -> ComplexArray:
    """From one boundary to others, all in the air or all in the soil, when either end is in the soil."""
    gamma, into_soil, from_soil = earth.gamma[0], targets.regions[0] == SOIL, source.regions[0] == SOIL
    own, heights = abs(source.centres[0].imag), np.abs(targets.centres.imag)
    across = targets.centres.real - source.centres[0].real
    incident = _log_incident(targets, gamma) if into_soil else _log_powers(targets, len(gamma))
    outgoing = -_log_outgoing(source, gamma) if from_soil else _log_powers(source, len(gamma))
    # The monopole's scale goes with the decay that offsets it, so that neither overflows.
    incident, outgoing = incident + outgoing[:, :1], outgoing - outgoing[:, :1]
    matrix = np.zeros((len(gamma), len(targets), len(source)), dtype=complex)
    # A soil of low loss does not damp waves up to this λ, so on a steep path exp(−jλx) would grow unchecked.
    undamped = math.sqrt(max(-(gamma**2).real.min(), 0.0))
    deep = undamped * (own * from_soil + heights * into_soil) > PATH_GROWTH
    for sign in (1, -1):
        ceiling = PATH_GROWTH / np.maximum(-sign * across * undamped * deep, 1.0)
        rows = np.flatnonzero(into_soil | (sign * targets.orders >= 0))
        exponents = own + heights[rows] - 1j * sign * across[rows]
        weights = (
            1.0 if from_soil else np.where(source.orders == 0, 1, 2 * np.maximum(sign * source.orders, 0))
        )
        for rule in rules(
            exponents,
            earth.clearance,
            np.abs(gamma),
            power=np.abs(targets.orders).max() + np.abs(source.orders).max(),
            closeness=(targets.radii[rows] + source.radii[0]) / np.abs(exponents),
            ceiling=np.minimum(ceiling[rows], math.pi / 2),
            onset=np.abs(gamma).max(),
            width=len(gamma),
        ):
            band, some, nodes = rule.frequencies, rows[rule.exponents], rule.nodes
            decay = np.sqrt(nodes**2 + gamma[band, None] ** 2)
            tilt = np.log((decay + nodes) / gamma[band, None])
            arriving = _log_wave(targets.orders[some], sign, nodes, tilt if into_soil else None, 1)
            arriving = (
                arriving + incident[np.ix_(band, some)][..., None] + 1j * sign * across[some, None] * nodes
            )
            arriving -= heights[some, None] * (decay[:, None] if into_soil else nodes)
            arriving -= own * (decay[:, None] if from_soil else nodes)
            leaving = (
                _log_wave(source.orders, sign, nodes, tilt if from_soil else None, -1)
                + outgoing[band, :, None]
            )
            surface = rule.weights / (decay + nodes)
            if into_soil and from_soil:
                surface *= gamma[band, None] ** 2 / (2 * decay * (decay + nodes))
            matrix[np.ix_(band, some)] += np.exp(arriving) @ (np.exp(leaving) * surface[:, None]).mT * weights
    return matrix


def _log_wave(
    orders: IndexArray, sign: int, nodes: ComplexArray, tilt: ComplexArray | None, way: int
) -> ComplexArray:
    """How each harmonic weighs the wave with λ = sign·nodes, as a logarithm [..., harmonic, node].

    `tilt` is ln((√(λ² + γ²) + |λ|)/γ) in the soil and None in the air.
    `way` is 1 on arrival and −1 on leaving.
    """
    if tilt is None:
        return np.asarray(np.abs(orders)[:, None] * (np.log(nodes) + 0.5j * math.pi * sign * way))
    return np.asarray(-orders[:, None] * (sign * tilt[:, None] + 0.5j * math.pi * way))


def _log_powers(harmonics: Harmonics, count: int) -> RealArray:
    """ln(aᵐ/m!), the scale of a harmonic in the air, repeated for `count` frequencies."""
    orders = np.abs(harmonics.orders)
    return np.tile(orders * np.log(harmonics.radii) - gammaln(orders + 1), (count, 1))


def _log_incident(harmonics: Harmonics, gamma: ComplexArray) -> ComplexArray:
    radii, which = np.unique(harmonics.radii, return_inverse=True)
    orders = np.abs(harmonics.orders)
    return bessel.first_kind(np.outer(gamma, radii), orders.max()).log[:, which, orders]


def _log_outgoing(source: Harmonics, gamma: ComplexArray) -> ComplexArray:
    orders = np.abs(source.orders)
    bessel_k = bessel.second_kind(gamma * source.radii[0], orders.max())
    return np.asarray(bessel_k.log[:, orders] + np.where(orders == 0, np.log(-bessel_k.slope[:, :1]), 0))
