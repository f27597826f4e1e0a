"""Where a line is too large for quasi-TEM theory, on which the Z and Y of every method rest.

Over lossy ground that theory fails long before the line is half a wavelength high. The measure is k·h·|Δ|,
with Δ the ground's surface impedance over that of free space: the change of its surface wave up to h.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..case import Case
from ..constants import EPS0, MU0
from ..model.ground import Ground
from .earth.layered_earth import LayeredEarth
from .parameters import HIGHEST_FREQUENCY, QUASI_TEM_HEIGHT

_LIGHT = 1 / math.sqrt(MU0 * EPS0)


def quasi_tem_warnings(case: Case, highest: float) -> Iterator[str]:
    """Whether the line is too large for Z and Y to describe it at this frequency in Hz."""
    ground, centres = case.ground, np.array([conductor.centre for conductor in case.conductors])
    if ground is None:
        size, fault = float(np.abs(centres - centres[0]).max()), "wide"
    else:
        size, fault = float((centres.imag - ground.level(centres.real)).max()), "high"
    limits = [(HIGHEST_FREQUENCY, "no method is verified, and quasi-TEM theory may fail")]
    if size > 0:
        limits.append(
            (_LIGHT / (2 * size), f"the line is half a wavelength {fault}, too much for quasi-TEM theory")
        )
    if ground is not None and not ground.perfect and 2 * math.pi * highest * size > QUASI_TEM_HEIGHT * _LIGHT:
        words = (
            f"the line, at {size:.3g} m, is too high for quasi-TEM theory over this ground: a mode's "
            "attenuation is off by about 10 % there, and by more beyond; "
            "`earthline modes --against full-wave` measures it"
        )
        limits.append((_lossy_limit(ground, case.conductors[0].x, size), words))
    limit, words = min(limits)
    if highest > limit * (1 + 1e-9):
        yield f"above {limit / 1e6:.3g} MHz {words}"


def _lossy_limit(ground: Ground, x: float, height: float) -> float:
    """The frequency at which k·h·|Δ| first passes its limit, to two digits. Bodies are left out."""
    hertz = np.geomspace(QUASI_TEM_HEIGHT * _LIGHT / (2 * math.pi * height), HIGHEST_FREQUENCY, 200)
    s = 2j * math.pi * hertz
    admittivity = np.array([layer.soil.excess_admittivity(s) for layer in ground.layers])
    earth = LayeredEarth(s, admittivity, tuple(ground.thicknesses(x).tolist()))
    beyond = height * np.abs(earth.tm_impedance(np.zeros(1))[:, 0]) > QUASI_TEM_HEIGHT
    return float(f"{hertz[beyond].min(initial=math.inf):.2g}")
