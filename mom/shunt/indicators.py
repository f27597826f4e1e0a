"""Each panel's share of the error, as a product of what it leaves unresolved in a field and in its adjoint.

That is measured by the last two Legendre coefficients on the panel, and by how far it strays from its
interface. P is its own adjoint.
"""

from __future__ import annotations

import numpy as np
from numpy.polynomial import legendre

from ...arrays import ComplexArray, RealArray
from .coupled import Coupled, Map
from .curved_panels import gauss_rule


def indicators(solved: Coupled, weights: RealArray) -> RealArray:
    """For each panel. `weights[2, conductor]` turn ε0·P and ε0·ΔP into relative errors, on either side."""
    count, order, media = weights.shape[1], solved.panels.order, solved.media
    columns = solved.change.shape[1]
    # A row of P's error and a row of ΔP's each count against Y, and the second against Z as well.
    primal = weights[0]
    adjoint = np.append(weights[0], np.maximum(weights[0], weights[1] ** 2 / weights[0]))[:columns]
    pieces = solved.partition.pieces
    misfits = np.array([piece.misfit for piece in pieces])
    slopes = np.array([piece.slope_misfit for piece in pieces])
    to_legendre = np.linalg.inv(legendre.legvander(gauss_rule(order)[0], order - 1))
    to_legendre /= np.sqrt(2 * np.arange(order) + 1)[:, None]

    def sizes(values: ComplexArray) -> RealArray:
        """[tail or whole, primal or adjoint, panel]: root mean squares, of the weightiest column."""
        spectra = np.abs(to_legendre @ values.reshape(-1, order, values.shape[1])) ** 2
        norms = np.sqrt([spectra[:, -2:].sum(axis=1), spectra.sum(axis=1)])
        both = (norms[..., :count] * primal, norms * adjoint[: values.shape[1]])
        return np.asarray(np.swapaxes([part.max(axis=2) for part in both], 0, 1))

    def paired(first: RealArray, second: RealArray) -> RealArray:
        return np.asarray(first[:, 0] * second[:, 1] + first[:, 1] * second[:, 0]) / 2

    def wavenumbers(each: Map) -> tuple[RealArray, RealArray]:
        """That of a tail in the medium; and the share of its energy that the coupling does not cancel."""
        own, b = order / each.panels.lengths, each.kernel.b
        return own + abs(b), own / (own + (b * each.panels.stretch).real)

    found = np.zeros(len(pieces))
    for each in solved.scalar_maps:
        lengths, (wavenumber, share) = each.panels.lengths, wavenumbers(each)
        change, earthed = solved.change[each.nodes], solved.earthed[each.nodes]
        value, flux = sizes(change), sizes(each.matrix @ change)
        earthed_flux = sizes(each.matrix @ earthed)
        # On metal the flux alone has a tail.
        ideal = sizes(earthed) + (each.panels.sides[:, 0] < 0) * earthed_flux / wavenumber
        tails = (paired(value, flux + earthed_flux) + paired(flux, ideal))[0] * share
        density = paired(flux, flux + 2 * earthed_flux)[1]
        rough = misfits[each.chosen] * slopes[each.chosen] * density * share**2
        found[each.chosen] += abs(media.permittivity[each.medium]) * lengths * (tails + rough)
    for each in solved.vector_maps:
        lengths, (wavenumber, share) = each.panels.lengths, wavenumbers(each)
        misfit, slope = misfits[each.chosen], slopes[each.chosen]
        for field in solved.vector[:, each.nodes]:
            value, flux = sizes(field), sizes(each.matrix @ field)
            both = value + flux / wavenumber
            tails = paired(both, both)[0] * wavenumber * share
            rough = (
                misfit
                * slope
                * paired(flux, flux)[1]
                * slope**2
                / (slope**2 + (misfit * abs(each.kernel.b)) ** 2 + 1e-300)
            )
            found[each.chosen] += lengths * (tails + rough)
    return found
