"""Closed forms for Z and Y of buried cables (De Conti, Duarte and Alipio 2023).

With γ1 of the soil and γ0 of air, the couplings outside the jackets are

    for Z:  K0(γ1·d) + (γ1 − γ0)/(γ1 + γ0) · 2·exp(−γ1·H)/(4 + γ1²x²)
    for P:  [K0(γ1·d) + (n² − 1)/(n² + 1)·K0(γ1·D)]/n²

They stand for the integrals of the formulation `voltage`, whose path comes up from infinite depth.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...arrays import ComplexArray, Mask
from ...constants import EPS0, MU0
from ...method import Problem, Solution
from .. import bessel, validity
from ..earth.pairs import Pairs
from ..geometry import Geometry
from ..parameters import DE_CONTI_CLOSE_PAIR, DE_CONTI_RANGES, THIN_WIRE
from .base import ThinWireMethod, capacitance, outer_pairs, series_impedance


def couplings(
    pairs: Pairs, s: ComplexArray, index_squared: ComplexArray
) -> tuple[ComplexArray, ComplexArray]:
    """Those of Z and of P, as [frequency, pair], from s and n² as [frequency, 1].

    A cable's offset from itself is its radius.
    """
    index = np.sqrt(index_squared)
    gamma = s * math.sqrt(MU0 * EPS0) * index
    offset = np.where(pairs.own, pairs.distance, pairs.offset)
    direct, image = (
        np.exp(bessel.second_kind(gamma * distance, 0).log[..., 0])
        for distance in (pairs.distance, np.hypot(pairs.height_sum, offset))
    )
    surface = 2 * np.exp(-gamma * pairs.height_sum) / (4 + (gamma * offset) ** 2)
    return (
        direct + (index - 1) / (index + 1) * surface,
        (direct + (index_squared - 1) / (index_squared + 1) * image) / index_squared,
    )


def _outside_range(pairs: Pairs, s: ComplexArray, index_squared: ComplexArray) -> Mask:
    contrast = np.abs(index_squared)
    gamma = np.abs(s) * np.sqrt(MU0 * EPS0 * contrast)
    within = (pairs.offset < pairs.height_sum) & (contrast > DE_CONTI_CLOSE_PAIR)
    for reach, least in DE_CONTI_RANGES:
        within |= (gamma * pairs.image_distance < reach) & (contrast > least)
    return np.asarray(~within | pairs.own & (gamma * pairs.distance > THIN_WIRE))


@dataclass(frozen=True, kw_only=True)
class DeConti(ThinWireMethod):
    """Saad's form with displacement current, and one image for the soil's admittance."""

    @property
    def formulations(self) -> tuple[str, ...]:
        return ("voltage",)

    def solve_geometry(self, geometry: Geometry, problem: Problem) -> Solution:
        pairs, s = outer_pairs(geometry), problem.s
        index_squared = geometry.layers[0].soil.complex_permittivity(s)
        series, shunt = couplings(pairs, s[:, None], index_squared[:, None])
        warnings = list(validity.proximity(self.name, geometry))
        if (beyond := _outside_range(pairs, s[:, None], index_squared[:, None]).any(axis=1)).any():
            warnings.append(
                f"{self.name} is outside its range ({self.validity}) {validity.band(s[beyond])}; "
                "use exact, in the formulation 'voltage'"
            )
        return Solution(
            series_impedance(geometry, s, series),
            s[:, None, None] * capacitance(geometry, shunt),
            warnings=tuple(warnings),
        )
