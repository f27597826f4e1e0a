"""Translation of multipoles: the addition theorem for Laplace's equation in the plane.

The monopole is ln(gauge/r). The other harmonics are powers of ζ = x ± jy, so the binomial theorem moves them
from one centre to another: (ζ + d)⁻ⁿ = Σ C(n + k − 1, k)·(−ζ)ᵏ/dⁿ⁺ᵏ.
"""

from __future__ import annotations

import numpy as np
from scipy.special import gammaln, xlogy

from ...arrays import ComplexArray, IndexArray, Mask, RealArray
from .boundaries import AIR, SOIL, Harmonics


def direct(targets: Harmonics, sources: Harmonics, gauges: RealArray) -> ComplexArray:
    """The incident amplitudes as [target, source], in the air and in bores. None comes from itself."""
    seen = (targets.regions[:, None] == sources.regions) & (targets.boundaries[:, None] != sources.boundaries)
    seen &= sources.regions != SOIL
    product = np.sign(targets.orders)[:, None].astype(np.int8) * np.sign(sources.orders).astype(np.int8)
    higher = np.abs(targets.orders)[:, None] - np.abs(sources.orders)
    matrix = np.zeros(seen.shape, dtype=complex)
    for translate, wanted in (
        (_beside, ~targets.inward[:, None] & ~sources.inward & (product <= 0)),
        (_out_to_bore, targets.inward[:, None] & (product >= 0) & (higher >= 0)),
        (_in_from_bore, sources.inward & (product >= 0) & (higher <= 0)),
    ):
        rows, columns = np.nonzero(seen & wanted)
        if len(rows):
            matrix[rows, columns] = translate(targets[rows], sources[columns])
    rows, columns = np.nonzero(seen & (targets.orders == 0)[:, None] & (sources.orders == 0))
    distance = np.abs(targets.centres[rows] - sources.centres[columns])
    matrix[rows, columns] = np.log(gauges[sources.regions[columns]] / distance)
    return matrix


def image(targets: Harmonics, sources: Harmonics, gauges: RealArray) -> ComplexArray:
    """What a perfect ground sends back to boundaries in the air, as [target, source]."""
    matrix = np.zeros((len(targets), len(sources)), dtype=complex)
    above = sources.regions == AIR
    matrix[:, above] = -direct(targets, sources[above].mirrored(), gauges)
    return matrix


def _beside(target: Harmonics, source: Harmonics) -> ComplexArray:
    """(a/(ζ + d))ⁿ in powers of ζ, for circles outside each other."""
    k, n, apart = np.abs(target.orders), np.abs(source.orders), target.centres - source.centres
    distance = np.abs(apart)
    size = (
        _log_weight(n + k - 1, n, k)
        + n * np.log(source.radii / distance)
        + k * np.log(target.radii / distance)
    )
    angle = np.pi * (k % 2) - (n + k) * np.angle(apart)
    return _turned(size, angle, (target.orders < 0) | (source.orders > 0))


def _out_to_bore(bore: Harmonics, source: Harmonics) -> ComplexArray:
    """(a/(ζ − d))ⁿ in powers of 1/ζ, for a circle within a bore."""
    k, n, apart = np.abs(bore.orders), np.abs(source.orders), source.centres - bore.centres
    size = (
        _log_weight(k - 1, n, k)
        + n * np.log(source.radii / bore.radii)
        + xlogy(k - n, np.abs(apart) / bore.radii)
    )
    return _turned(size, (k - n) * np.angle(apart), bore.orders > 0)


def _in_from_bore(target: Harmonics, bore: Harmonics) -> ComplexArray:
    """((ζ + d)/a)ⁿ in powers of ζ, for a circle within a bore."""
    k, n, apart = np.abs(target.orders), np.abs(bore.orders), target.centres - bore.centres
    size = (
        _log_binomial(n, k) + k * np.log(target.radii / bore.radii) + xlogy(n - k, np.abs(apart) / bore.radii)
    )
    return _turned(size, (n - k) * np.angle(apart), bore.orders < 0)


def _log_weight(total: IndexArray, n: IndexArray, k: IndexArray) -> RealArray:
    """ln C(total, n − 1), or for a monopole ln(1/2k), from the series of the logarithm."""
    binomial = _log_binomial(np.maximum(total, 0), np.maximum(n - 1, 0))
    return np.where(n > 0, binomial, -np.log(2 * np.maximum(k, 1)))


def _log_binomial(total: IndexArray, chosen: IndexArray) -> RealArray:
    factorials = gammaln(np.arange(total.max() + 1) + 1)
    return np.asarray(factorials[total] - factorials[chosen] - factorials[total - chosen])


def _turned(log_size: RealArray, angle: RealArray, conjugate: Mask) -> ComplexArray:
    # Entries far below round-off become zero, since subnormal numbers slow a solve tenfold.
    return np.where(log_size < -150, 0, np.exp(log_size + 1j * np.where(conjugate, -angle, angle)))
