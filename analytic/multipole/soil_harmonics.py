"""Cylindrical harmonics in the soil, where ∇²u = γ²u: their scales, and Graf's addition theorem.

Outgoing harmonics are K_m(γr)·exp(jmφ) and incident ones I_m(γr)·exp(jmφ). Each is 1 in size on its circle,
but the outgoing monopole, which is scaled to carry the flux of ln(1/r).
"""

from __future__ import annotations

import numpy as np

from ...arrays import ComplexArray
from .. import bessel
from ..earth.layered_earth import LayeredEarth
from .boundaries import Harmonics


def through_soil(targets: Harmonics, sources: Harmonics, earth: LayeredEarth) -> ComplexArray:
    """Straight from each buried boundary to the others in its layer, as [frequency, target, source]."""
    matrix = np.zeros((len(earth.s), len(targets), len(sources)), dtype=complex)
    media = earth.media(targets.centres.imag)
    for boundary in np.unique(sources.boundaries):
        columns = np.flatnonzero(sources.boundaries == boundary)
        medium = earth.media(sources.centres[columns].imag)[0]
        rows = np.flatnonzero((media == medium) & (targets.boundaries != boundary))
        if len(rows):
            matrix[:, rows[:, None], columns] = _graf(
                targets[rows], sources[columns], earth.gamma[medium - 1]
            )
    return matrix


def _graf(targets: Harmonics, source: Harmonics, gamma: ComplexArray) -> ComplexArray:
    apart, which = np.unique(targets.centres - source.centres[0], return_inverse=True)
    steps = source.orders - targets.orders[:, None]
    between = bessel.second_kind(np.outer(gamma, np.abs(apart)), np.abs(steps).max()).log
    logs = between[:, which[:, None], np.abs(steps)] + 1j * steps * np.angle(apart)[which, None]
    logs += log_incident(targets, gamma)[..., None] - log_outgoing(source, gamma)[:, None]
    # Entries far below round-off become zero, since subnormal numbers slow a solve tenfold.
    return np.asarray((-1) ** np.abs(targets.orders)[:, None] * np.where(logs.real < -150, 0, np.exp(logs)))


def log_incident(harmonics: Harmonics, gamma: ComplexArray) -> ComplexArray:
    """ln I_m(γa) as [frequency, harmonic]."""
    radii, which = np.unique(harmonics.radii, return_inverse=True)
    orders = np.abs(harmonics.orders)
    return bessel.first_kind(np.outer(gamma, radii), orders.max()).log[:, which, orders]


def log_outgoing(harmonics: Harmonics, gamma: ComplexArray) -> ComplexArray:
    """ln K_m(γa) as [frequency, harmonic], or ln(γa·K_1(γa)) for a monopole."""
    radii, which = np.unique(harmonics.radii, return_inverse=True)
    orders = np.abs(harmonics.orders)
    bessel_k = bessel.second_kind(np.outer(gamma, radii), orders.max())
    return np.asarray(
        bessel_k.log[:, which, orders] + np.where(orders == 0, np.log(-bessel_k.slope[:, which, 0]), 0)
    )
