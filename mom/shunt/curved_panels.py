"""Isoparametric panels: polynomial curves, on which a field is given by its values at Gauss's nodes.

Beyond the box, x or y is stretched by exp(−jπ/4), so a place is a pair (x, y) of complex numbers, on axis 0.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import shapely
from numpy.polynomial import legendre, polynomial

from ...arrays import ComplexArray, IndexArray, Mask, RealArray
from ...model.snapping import as_pairs
from ..parameters import EARTH_ORDERS, SCALING
from .interfaces import Interface


@cache
def gauss_rule(order: int) -> tuple[RealArray, RealArray]:
    """Nodes and weights on [−1, 1]."""
    return legendre.leggauss(order)


@cache
def _integrated_legendre(count: int) -> RealArray:
    """[power, k]: the monomial coefficients of the integral of P_k from −1."""
    integrals = [legendre.leg2poly(legendre.legint(row, lbnd=-1)) for row in np.eye(count)]
    return np.array([np.pad(row, (0, count + 1 - len(row))) for row in integrals]).T


class Piece:
    """The stretch of an interface that one panel stands for, with t from −1 to 1 in step with arc length.

    The panel's dz/dt is the projection of the stretch's on Legendre polynomials. So it has the same ends, and
    cuts off as much on one side as on the other.
    """

    def __init__(self, interface: Interface, start: float, end: float) -> None:
        self.interface, self.start, self.end = interface, start, end
        self.points = interface.piece(start, end)
        steps = np.diff(self.points)
        along = np.append(0, np.cumsum(np.abs(steps)))
        self.length, self.knots = float(along[-1]), 2 * along / along[-1] - 1
        self.directions = steps / np.abs(steps)
        self.straight = len(steps) == 1
        count = max(EARTH_ORDERS)
        integrals = polynomial.polyval(self.knots, _integrated_legendre(count))
        self._spectrum = (np.arange(count) + 0.5) * (np.diff(integrals) @ self.directions)
        self._spectrum[1:] *= not self.straight

    @cached_property
    def line(self) -> shapely.LineString:
        return shapely.linestrings(as_pairs(self.points))

    def curve(self, order: int) -> ComplexArray:
        """The coefficients of x + jy in powers of t, before any complex scaling."""
        powers = _integrated_legendre(order) @ self._spectrum[:order] * self.length / 2
        powers[0] += self.points[0]
        return np.asarray(powers)

    @cached_property
    def inwards(self) -> ComplexArray:
        """The unit tangents at both ends, towards the middle, of the panel of the highest order."""
        slopes = legendre.legval([-1, 1], self._spectrum) * [1, -1]
        return np.asarray(slopes / np.abs(slopes))

    def strays(self, t: RealArray) -> RealArray:
        """How far the panel of the lowest order lies from the stretch, at each t."""
        fitted = polynomial.polyval(t, self.curve(min(EARTH_ORDERS)))
        return np.asarray(np.abs(fitted - np.interp(t, self.knots, self.points)) * (not self.straight))

    @cached_property
    def misfit(self) -> float:
        return float(self.strays(self.knots).max())

    @cached_property
    def slope_misfit(self) -> float:
        """The root mean square of the angle between that panel and the stretch, by Parseval's theorem."""
        kept = np.abs(self._spectrum[: min(EARTH_ORDERS)]) ** 2
        return float(np.sqrt(max(1 - kept @ (1 / (2 * np.arange(len(kept)) + 1)), 0))) * (not self.straight)


@dataclass(frozen=True, eq=False)
class Panels:
    """`curves[axis, panel, power]` in t, each with `order` nodes, and the media at their `sides[panel, 2]`.

    `stretch[panel]` is the factor of complex scaling, or 1.
    """

    curves: ComplexArray
    lengths: RealArray
    stretch: ComplexArray
    sides: IndexArray
    order: int

    @classmethod
    def of(cls, pieces: Sequence[Piece], order: int) -> Panels:
        plane = np.array([piece.curve(order) for piece in pieces])
        curves = np.array([plane.real, plane.imag], dtype=complex)
        scaled = np.array([piece.interface.scaled for piece in pieces])
        axes = np.array([piece.interface.upright for piece in pieces], dtype=np.intp)[scaled]
        edges = as_pairs(np.array([piece.interface.points[0] for piece in pieces]))[scaled, axes]
        curves[axes, scaled] *= SCALING
        curves[axes, scaled, 0] += edges * (1 - SCALING)
        lengths = np.array([piece.length for piece in pieces])
        sides = np.array([(piece.interface.left, piece.interface.right) for piece in pieces])
        return cls(curves, lengths, np.where(scaled, SCALING, 1), sides, order)

    def __getitem__(self, chosen: IndexArray) -> Panels:
        parts = (self.lengths[chosen], self.stretch[chosen], self.sides[chosen])
        return Panels(self.curves[:, chosen], *parts, self.order)

    def around(self, medium: int) -> IndexArray:
        """The panels that bound a medium."""
        return np.flatnonzero((self.sides == medium).any(axis=1))

    def outwards(self, medium: int) -> RealArray:
        """For each node, 1 if its normal points out of the medium and −1 if into it."""
        return np.repeat(np.where(self.sides[:, 0] == medium, 1.0, -1.0), self.order)

    def node_numbers(self, chosen: IndexArray) -> IndexArray:
        return np.asarray((chosen[:, None] * self.order + np.arange(self.order)).ravel())

    def at(self, t: RealArray) -> ComplexArray:
        """[axis, panel, t]."""
        return np.asarray(self.curves @ polynomial.polyvander(t, self.order).T)

    @cached_property
    def scaled_axes(self) -> Mask:
        """[axis, panel]: along which a panel is scaled, if it is."""
        return np.asarray(self.curves[:, :, 1].imag != 0)

    @cached_property
    def curved(self) -> Mask:
        return np.asarray(self.curves[:, :, 2:].any(axis=(0, 2)))

    @cached_property
    def nodes(self) -> ComplexArray:
        """[axis, node]."""
        return self.at(gauss_rule(self.order)[0]).reshape(2, -1)

    @cached_property
    def areas(self) -> ComplexArray:
        """[axis, node]: the normal to the right, times the node's weight."""
        t, weights = gauss_rule(self.order)
        slopes = (
            polynomial.polyder(self.curves, axis=2) @ polynomial.polyvander(t, self.order - 1).T * weights
        )
        return np.array([slopes[1].ravel(), -slopes[0].ravel()])

    @cached_property
    def weights(self) -> ComplexArray:
        return np.asarray(np.sqrt((self.areas**2).sum(axis=0)))

    @cached_property
    def ends(self) -> ComplexArray:
        """[panel, 2]: x + jy of the real parts of each panel's ends."""
        x, y = self.at(np.array([-1.0, 1.0])).real
        return np.asarray(x + 1j * y)
