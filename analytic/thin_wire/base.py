"""Thin-wire methods: each conductor, or each concentric cable, is a line current and a line charge.

Z = Z_internal + (sμ0/2π)·A and Y = 2πsε0·B⁻¹, where a method gives the couplings A and B outside the
coatings. Coaxial layers are added as loops, and put into rows as by Ametani (1980).
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...arrays import ComplexArray, RealArray
from ...case import Case
from ...constants import EPS0
from ...method import Solution
from .. import validity
from ..base import AnalyticMethod
from ..earth.pairs import Pairs, square
from ..geometry import Geometry, beyond_formulas, layers_below
from ..parameters import CONCENTRIC


@dataclass(frozen=True, kw_only=True)
class ThinWireMethod(AnalyticMethod):
    """An earth-return formula, with the Bessel skin effect and no proximity effect."""

    name: str
    citation: str
    assumptions: str
    validity: str
    rank: int
    layered: bool = False
    buried: bool = False

    def refusal(self, case: Case) -> str | None:
        return thin_wire_refusal(case, buried=self.buried, layered=self.layered)


def thin_wire_refusal(case: Case, *, buried: bool, layered: bool) -> str | None:
    """Why a method for wires that are all `buried`, or all overhead, cannot take the case, if it cannot."""
    if reason := beyond_formulas(case):
        return reason
    if case.ground is None:
        return "it is an earth-return formula, and the case has no ground; use exact"
    has_layers = len(layers_below(case.ground)) > 1
    for conductor in case.conductors:
        if conductor.buried != buried:
            kind, place = ("buried", "above the ground") if buried else ("overhead", "buried")
            return f"it is for {kind} conductors, and {conductor.name!r} is {place}; use exact"
    if has_layers and not layered:
        return "it is for uniform soil, and the ground has layers; use exact"
    geometry = Geometry(case)
    for conductor, centre, host in zip(case.conductors, geometry.centres, geometry.hosts, strict=True):
        if host >= 0 and abs(centre - geometry.centres[host]) > CONCENTRIC * geometry.bores[host]:
            return f"{conductor.name!r} is off the centre of the tube {conductor.inside!r}; use exact"
    return None


def outer_pairs(geometry: Geometry) -> Pairs:
    """The pairs of conductors that lie in no tube, each as thick as its insulation."""
    outermost = geometry.hosts < 0
    return Pairs.among(geometry.centres[outermost], geometry.reaches[outermost])


def series_impedance(geometry: Geometry, s: ComplexArray, outside: ComplexArray) -> ComplexArray:
    """Z from the coupling `outside[frequency, pair]` of `outer_pairs`, in units of sμ0/2π."""
    return geometry.impedance(s, _with_layers(geometry, outside, np.log(geometry.reaches / geometry.radii)))


def capacitance(geometry: Geometry, outside: ComplexArray) -> ComplexArray:
    """The Maxwell matrix from the coupling `outside[..., pair]` of `outer_pairs`, in units of 1/2πε0."""
    return np.asarray(2 * math.pi * EPS0 * np.linalg.inv(potential_coefficients(geometry, outside)))


def potential_coefficients(geometry: Geometry, outside: ComplexArray) -> ComplexArray:
    """P from the same coupling, and in its units."""
    return _with_layers(
        geometry, outside, np.log(geometry.reaches / geometry.radii) / geometry.permittivities
    )


def image_solution(name: str, geometry: Geometry, s: ComplexArray) -> Solution:
    """Over a perfect ground every formula is the method of images: both couplings are ln(D/d)."""
    ideal = outer_pairs(geometry).ideal
    return Solution(
        series_impedance(geometry, s, np.tile(ideal, (len(s), 1))),
        s[:, None, None] * capacitance(geometry, ideal),
        warnings=tuple(validity.proximity(name, geometry)),
    )


def _with_layers(geometry: Geometry, outside: ComplexArray, coatings: RealArray) -> ComplexArray:
    """Add each conductor's coating, and the gap between that and the tube around it."""
    outermost, held = np.flatnonzero(geometry.hosts < 0), geometry.hosts >= 0
    own = coatings.copy()
    own[held] += np.log(geometry.bores[geometry.hosts[held]] / geometry.reaches[held])
    loops = np.zeros((*outside.shape[:-1], len(own), len(own)), dtype=outside.dtype)
    loops[..., outermost[:, None], outermost] = square(outside, len(outermost))
    return geometry.over_rows(loops + np.diag(own))
