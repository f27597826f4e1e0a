"""Methods that treat each conductor, or each concentric cable, as a line current and a line charge."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...arrays import ComplexArray, RealArray
from ...case import Case
from ...constants import EPS0
from ..base import AnalyticMethod
from ..earth.pairs import Pairs, square
from ..geometry import Layout, beyond_formulas, layers_below

# Centres closer than this, over the bore's radius, count as concentric.
_CONCENTRIC = 1e-6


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
        if reason := beyond_formulas(case):
            return reason
        if case.ground is None:
            return "it is an earth-return formula, and the case has no ground; use exact"
        buried = any(conductor.buried for conductor in case.conductors)
        layered = len(layers_below(case.ground)) > 1
        other = "fem or mom" if buried and layered else "exact"
        for conductor in case.conductors:
            if conductor.buried != self.buried:
                kind, place = ("buried", "above the ground") if self.buried else ("overhead", "buried")
                return f"it is for {kind} conductors, and {conductor.name!r} is {place}; use {other}"
        if layered and not self.layered:
            return f"it is for uniform soil, and the ground has layers; use {other}"
        layout = Layout(case)
        for conductor, centre, host in zip(case.conductors, layout.centres, layout.hosts, strict=True):
            if host >= 0 and abs(centre - layout.centres[host]) > _CONCENTRIC * layout.bores[host]:
                return f"{conductor.name!r} is off the centre of the tube {conductor.inside!r}; use {other}"
        return None


def outer_pairs(layout: Layout) -> Pairs:
    """The pairs of conductors that lie in no tube, each as thick as its insulation."""
    outermost = layout.hosts < 0
    return Pairs.among(layout.centres[outermost], layout.reaches[outermost])


def series_impedance(layout: Layout, s: ComplexArray, outside: ComplexArray) -> ComplexArray:
    """Z from the coupling `outside[frequency, pair]` of `outer_pairs`, in units of sμ0/2π."""
    return layout.impedance(s, _with_layers(layout, outside, np.log(layout.reaches / layout.radii)))


def capacitance(layout: Layout, outside: ComplexArray) -> ComplexArray:
    """The Maxwell matrix from the coupling `outside[..., pair]` of `outer_pairs`, in units of 1/2πε0."""
    coatings = np.log(layout.reaches / layout.radii) / layout.permittivities
    return np.asarray(2 * math.pi * EPS0 * np.linalg.inv(_with_layers(layout, outside, coatings)))


def _with_layers(layout: Layout, outside: ComplexArray, coatings: RealArray) -> ComplexArray:
    """Add each conductor's coating, and the gap between that and the tube around it."""
    outermost, held = np.flatnonzero(layout.hosts < 0), layout.hosts >= 0
    own = coatings.copy()
    own[held] += np.log(layout.bores[layout.hosts[held]] / layout.reaches[held])
    loops = np.zeros((*outside.shape[:-1], len(own), len(own)), dtype=outside.dtype)
    loops[..., outermost[:, None], outermost] = square(outside, len(outermost))
    return layout.over_rows(loops + np.diag(own))
