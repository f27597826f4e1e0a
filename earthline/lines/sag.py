"""The curve of a conductor between two towers of one height."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import RealArray
from ..case import Case
from ..errors import InputError
from ..model.conductor import Conductor
from ..parsing.placement import place
from ..units import parse_quantity
from .arguments import Quantity, positive, unknown

CURVES = ("catenary", "parabola")


@dataclass(frozen=True)
class Span:
    """A conductor that hangs `sag` below `tower_height` in the middle of `length`, all in m.

    `curve` is "catenary", the default, or "parabola". Make one with `span`.
    """

    tower_height: float
    sag: float
    length: float
    curve: str = "catenary"

    def height(self, along: ArrayLike) -> RealArray:
        """The height in m at each distance in m from a tower (Viet et al., eqs 26 and 28)."""
        offset, slack = self._offset(along), self._slack
        rise = (np.sinh(slack * offset) / math.sinh(slack / 2)) ** 2 if slack else 4 * offset**2
        return np.asarray(self.tower_height - self.sag * (1 - rise))

    def slope(self, along: ArrayLike) -> RealArray:
        """The derivative of `height`, in m/m, at each distance in m from a tower."""
        offset, slack = self._offset(along), self._slack
        rate = slack * np.sinh(2 * slack * offset) / math.sinh(slack / 2) ** 2 if slack else 8 * offset
        return np.asarray(self.sag / self.length * rate)

    @cached_property
    def mean_height(self) -> float:
        """The mean over the span in m. Line constants use a parabola's, 2/3 of the sag below its ends."""
        nodes, weights = np.polynomial.legendre.leggauss(20)
        return float(self.height(self.length * (nodes + 1) / 2) @ weights / 2)

    def _offset(self, along: ArrayLike) -> RealArray:
        """The distance from midspan, over the span."""
        offset: RealArray = np.asarray(along, dtype=float) / self.length - 0.5
        if not (np.abs(offset) <= 0.5 + 1e-12).all():
            raise InputError(f"along: must lie between the towers, from 0 to {self.length:g} m")
        return offset

    @cached_property
    def _slack(self) -> float:
        """Half the span over the catenary's parameter δ (eq. 27); zero for a parabola."""
        from scipy.optimize import brentq

        ratio = self.sag / self.length
        if self.curve == "parabola" or ratio < 1e-7:
            return 0.0
        # sinh²(u/2)/u is at least u/4, so the root lies below the parabola's.
        return float(
            brentq(lambda u: math.sinh(u / 2) ** 2 / u - ratio, 1e-9, min(4.1 * ratio, 700), xtol=1e-15)
        )


def span(tower_height: Quantity, sag: Quantity, length: Quantity, curve: str = "catenary") -> Span:
    """A span of these lengths in m, whose `curve` is "catenary" (the default) or "parabola"."""
    if curve not in CURVES:
        raise unknown("curve", "curve", curve, CURVES)
    drop = parse_quantity(sag, "length", "sag")
    if drop < 0:
        raise InputError(f"sag: must not be negative, not {sag}")
    top = parse_quantity(tower_height, "length", "tower_height")
    return Span(top, drop, positive(length, "length", "length"), curve)


def span_length(case: Case) -> float:
    """The span that the case's sagging conductors share."""
    lengths = {conductor.span for conductor in case.conductors if conductor.sag}
    if not lengths:
        raise InputError("along: no conductor has a sag, so the line is the same all along its span")
    if None in lengths or len(lengths) > 1:
        raise InputError("along: every conductor with a sag needs the same span")
    return float(lengths.pop() or 0)


def slice_of(case: Case, along: float, curve: str) -> Case:
    """The cross-section at this distance from a tower."""
    length = span_length(case)

    def hung(conductor: Conductor) -> Conductor:
        height = span(conductor.tower_y, conductor.sag, length, curve).height(along)
        return replace(conductor, y=float(height), sag=0.0)

    try:
        return replace(case, conductors=place(list(map(hung, case.conductors)), case.ground), source={})
    except InputError as fault:
        raise InputError(f"at {along:g} m along the span: {fault}") from None
