"""The Sommerfeld integrals of thin wires above a layered earth, as [frequency, pair].

Each is 2∫ K(λ)·exp(−Hλ)·cos(xλ) dλ from 0 to ∞, for the height sum H and the offset x. Over uniform soil,
with u = √(λ² + γ²), K is 1/(λ + u) for Z (Carson 1926) and 1/(n²λ + u) for the potential (Wise 1948).
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ...arrays import ComplexArray, RealArray
from ...constants import EPS0, MU0
from .layered_earth import LayeredEarth
from .pairs import Pairs
from .quadrature import rules


def carson(pairs: Pairs, earth: LayeredEarth) -> ComplexArray:
    """J = 2∫ exp(−Hλ)·cos(xλ)/(λ + √(λ² + γ²)) dλ (Carson 1926), over any number of layers."""
    exponents, place = np.unique(_exponents(pairs), return_inverse=True)
    return _both_signs(carson_moments(exponents, earth, 0)[:, place, 0])


def carson_moments(
    exponents: ComplexArray, earth: LayeredEarth, highest: int, closeness: RealArray | float = 0.0
) -> ComplexArray:
    """∫ (wλ)^p/p!·exp(−wλ)/(λ + √(λ² + γ²)) dλ as [frequency, w, p], for p up to `highest`.

    Moment p is accurate once multiplied by `closeness` to the power p.
    """
    moments = np.empty((len(earth.s), len(exponents), highest + 1), dtype=complex)
    finest = np.abs(earth.gamma).min(axis=0)
    for rule in rules(
        exponents, earth.clearance, finest, power=highest, closeness=closeness, width=highest + 1
    ):
        kernel = rule.weights / (rule.nodes + earth.at(rule.frequencies).te_admittance(rule.nodes))
        products = np.outer(exponents[rule.exponents], rule.nodes)
        basis, sums = np.exp(-products), []
        for power in range(highest + 1):
            if power:
                basis *= products
                basis *= 1 / power
            sums.append(kernel @ basis.T)
        moments[np.ix_(rule.frequencies, rule.exponents)] = np.stack(sums, axis=-1)
    return moments


def wise(pairs: Pairs, earth: LayeredEarth) -> ComplexArray:
    """The earth's share of the potential coefficients (Wise 1948), S2 of Lima et al. (2018), eq. 6."""

    def kernel(nodes: ComplexArray, layers: LayeredEarth) -> ComplexArray:
        if not layers.thicknesses:
            return np.asarray(1 / (layers.index_squared[0, :, None] * nodes + layers.te_admittance(nodes)))
        electric, air = layers.tm_impedance(nodes), -(layers.s[:, None] ** 2) * MU0 * EPS0
        magnetic = air / (nodes + layers.te_admittance(nodes))
        return np.asarray((nodes * electric / (nodes + electric) + magnetic) / (nodes**2 + air))

    exponents = _exponents(pairs)[:, None]
    return _electric(pairs, earth, kernel, lambda which, nodes: np.exp(-exponents[which] * nodes))


def surface_potential(pairs: Pairs, earth: LayeredEarth) -> ComplexArray:
    """S3 of Lima et al. (2018), eq. 7, which refers a wire's voltage to the surface beneath it."""

    def kernel(nodes: ComplexArray, layers: LayeredEarth) -> ComplexArray:
        electric = layers.tm_impedance(nodes)
        return np.asarray(electric / (nodes * (nodes + electric)))

    def basis(which: RealArray, nodes: ComplexArray) -> ComplexArray:
        halves = _exponents(pairs.halved())[which, None]
        return np.asarray(-np.exp(-halves * nodes) * np.expm1(-halves.real * nodes))

    return _electric(pairs.halved(), earth, kernel, basis, stretch=2)


def _electric(
    pairs: Pairs,
    earth: LayeredEarth,
    kernel: Callable[[ComplexArray, LayeredEarth], ComplexArray],
    basis: Callable[[RealArray, ComplexArray], ComplexArray],
    stretch: float = 1,
) -> ComplexArray:
    """An integral whose kernel has a surface-wave pole. `basis` falls off over at most `stretch` times H."""
    exponents = _exponents(pairs)
    finest = np.minimum(
        np.abs(earth.gamma / earth.index_squared).min(axis=0), np.abs(earth.gamma).min(axis=0)
    )
    finest = np.minimum(finest, 1 / (stretch * np.abs(exponents).max()))
    # Layers can guide a wave with almost no loss, which puts the pole next to the real axis.
    clearance = earth.clearance * (not earth.thicknesses)
    sums = np.empty((len(earth.s), len(exponents)), dtype=complex)
    for rule in rules(exponents, clearance, finest, ceiling=math.pi / 4):
        weighted = rule.weights * kernel(rule.nodes, earth.at(rule.frequencies))
        sums[np.ix_(rule.frequencies, rule.exponents)] = weighted @ basis(rule.exponents, rule.nodes).T
    return _both_signs(sums)


def _exponents(pairs: Pairs) -> ComplexArray:
    """H + jx for each pair, then H − jx: the two halves of 2·exp(−Hλ)·cos(xλ)."""
    return np.concatenate([pairs.height_sum + 1j * pairs.offset, pairs.height_sum - 1j * pairs.offset])


def _both_signs(halves: ComplexArray) -> ComplexArray:
    return np.asarray(halves.reshape(len(halves), 2, -1).sum(axis=1))
