"""Each panel's share of the error, as a product of what it leaves unresolved in a field and in its adjoint.

The last two Legendre coefficients on a panel measure an error that a higher order would show. Two errors are
hidden from that: of the kinks that a panel smooths over, and of a corner between panels far longer than the
skin depth. There a follows the normal and turns within the skin, and a turn θ costs |a|²·θ²·ln(|b|·length)/π.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from ...arrays import ComplexArray, RealArray
from ..parameters import PROJECTED_SKINS, RESOLVED_SKINS, SAMPLING_TURN, VECTOR_WEIGHT
from .coupled import Coupled
from .curved_panels import gauss_rule


class Indicators(NamedTuple):
    """Relative errors, for each panel. `noise` is that of round-off, which no refinement removes."""

    shown: RealArray
    hidden: RealArray
    noise: RealArray


def indicators(solved: Coupled, weights: RealArray) -> Indicators:
    """`weights` are those of `Tolerance`."""
    partition, media, panels = solved.partition, solved.media, solved.panels
    count, order, soil = weights.shape[1], panels.order, solved.vector.shape[1]
    misfits = np.array([piece.misfit for piece in partition.pieces])
    slopes = np.array([piece.slope_misfit for piece in partition.pieces])
    slopes = np.sqrt(np.maximum(slopes**2 - SAMPLING_TURN**2 / 12, 0))
    to_legendre = np.linalg.inv(legendre.legvander(gauss_rule(order)[0], order - 1))
    to_legendre /= np.sqrt(2 * np.arange(order) + 1)[:, None]

    def columns(values: ComplexArray) -> ComplexArray:
        """[node, primal or adjoint of Y or of Z, conductor]. Y feels P + ΔP, and P is its own adjoint."""
        primal, adjoint = values[:, :count], values[:, count:] if values.shape[1] > count else 0 * values
        return np.stack([primal, primal + adjoint, adjoint], axis=1)

    def sizes(values: ComplexArray) -> RealArray:
        """[tail or whole, panel, column, conductor]: root mean squares."""
        spectra = np.abs(to_legendre @ columns(values).reshape(-1, order, 3 * count)) ** 2
        return np.asarray(
            np.sqrt([spectra[:, -2:].sum(axis=1), spectra.sum(axis=1)]).reshape(2, -1, 3, count)
        )

    def paired(first: RealArray, second: RealArray) -> RealArray:
        """For each panel, the product that weighs most in any entry."""
        products = sum(a[:, 1:, :, None] * b[:, :1, None, :] for a, b in ((first, second), (second, first)))
        return np.asarray((products * weights).max(axis=(1, 2, 3)) / 2)

    shown, hidden, noise = np.zeros((3, len(misfits)))
    across = np.zeros_like(solved.change)
    across[:soil] = np.einsum("an,anc->nc", panels.areas[:, :soil] / panels.weights[:soil], solved.vector)
    for each in solved.scalar_maps:
        chosen, lengths = each.chosen, each.panels.lengths
        permittivity = media.permittivity[each.medium]
        change = (solved.change + solved.modes.hats_outside(each.medium) @ solved.amplitudes)[each.nodes]
        earthed = solved.earthed[each.nodes]
        coupled = (
            media.coupling[each.medium] * each.panels.outwards(each.medium)[:, None] * across[each.nodes]
        )
        value, flux = sizes(change), sizes(permittivity * (each.matrix @ change) + coupled)
        earthed_flux = sizes(permittivity * (each.matrix @ earthed))
        # On metal the flux alone has a tail.
        metal = (each.panels.sides[:, 0] < 0) * lengths / order / abs(permittivity)
        earthed_value = sizes(earthed)[0] + metal[:, None, None] * earthed_flux[0]
        shown[chosen] += lengths * (
            paired(value[0], (flux + earthed_flux)[0]) + paired(flux[0], earthed_value)
        )
        density = paired(flux[1], (flux + 2 * earthed_flux)[1]) / abs(permittivity)
        hidden[chosen] += lengths * misfits[chosen] * slopes[chosen] * density
        # Across a thin sheet the map is so large that its round-off may outweigh the conduction along it.
        stiffness = np.abs(permittivity * each.matrix.diagonal()).reshape(-1, order).max(axis=1)
        noise[chosen] += np.finfo(float).eps * lengths * stiffness * paired(value[1], value[1])

    for each in solved.vector_maps:
        chosen, lengths, b = each.chosen, each.panels.lengths, abs(each.kernel.b)
        own, slope, turns = order / lengths, slopes[chosen], partition.turns(chosen).T
        # The coupling cancels the energy of a skin, but not that of a wave.
        wavenumber = own * (own + b) / (own + (each.kernel.b * each.panels.stretch).real)
        roughness = misfits[chosen] * slope**3 / (slope**2 + (misfits[chosen] * b) ** 2 + 1e-300)
        corners = turns**2 * np.log1p((b * lengths / RESOLVED_SKINS) ** 2) / (4 * np.pi)
        # A skin too thin for the outer rule also loses the corner's curvature.
        corners += turns / 2 * (1 - 1 / (1 + (b * lengths / PROJECTED_SKINS) ** 2))
        for field in solved.vector[:, each.nodes]:
            value, flux = sizes(field), sizes(each.matrix @ field)
            tail = value[0] + flux[0] / (own + b)[:, None, None]
            shown[chosen] += VECTOR_WEIGHT * lengths * wavenumber * paired(tail, tail)
            hidden[chosen] += lengths * roughness * paired(flux[1], flux[1])
            hidden[chosen] += corners.sum(axis=0) * paired(value[1], value[1])
    return Indicators(shown, hidden, noise)
