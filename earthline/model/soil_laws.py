"""How soil depends on frequency: the published laws, and measured tables.

Each law gives the admittivity κ = σ(f) + jωε0·εr(f) from the low-frequency conductivity σ0, in S/m.
"""

from __future__ import annotations

import cmath
import dataclasses
import difflib
import math
import numbers
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from ..arrays import ComplexArray, RealArray
from ..constants import EPS0
from ..errors import InputError
from .soil import SoilLaw

_MEGAHERTZ = 2e6 * math.pi


def _hertz(s: ComplexArray) -> RealArray:
    return np.asarray(np.abs(s) / (2 * math.pi))


@dataclass(frozen=True)
class AlipioVisacro(SoilLaw):
    """Alipio and Visacro, IEEE Trans. EMC 56 (2014) 1163. The defaults are their mean curve."""

    name: str = "alipio-visacro"
    coefficient: float = 1.26
    exponent: float = 0.54
    permittivity: float = 12.0
    causal = True
    frequency_range = (100.0, 4e6)

    def admittivity(self, conductivity: float, s: ComplexArray) -> ComplexArray:
        rise = conductivity * self.coefficient * (1000 * conductivity) ** -0.73
        power = (s / _MEGAHERTZ) ** self.exponent / math.cos(math.pi * self.exponent / 2)
        return np.asarray(conductivity + s * EPS0 * self.permittivity + rise * power)


@dataclass(frozen=True)
class Cigre(SoilLaw):
    """CIGRE Technical Brochure 781 (2019): the mean Alipio-Visacro curve, rounded."""

    name: str = "cigre"
    causal = False
    frequency_range = (100.0, 4e6)

    def admittivity(self, conductivity: float, s: ComplexArray) -> ComplexArray:
        scale, hertz = conductivity**0.27, _hertz(s)
        permittivity = 12 + 9.5e4 * scale * hertz**-0.46
        return np.asarray(conductivity + 4.7e-6 * scale * hertz**0.54 + s * EPS0 * permittivity)


@dataclass(frozen=True)
class Portela(SoilLaw):
    """Portela (1999). `coefficient` is Δi, the susceptance at 1 MHz in S/m. The defaults are the median."""

    name: str = "portela"
    coefficient: float = 11.71e-3
    exponent: float = 0.706
    causal = True
    frequency_range = (100.0, 2e6)

    def admittivity(self, conductivity: float, s: ComplexArray) -> ComplexArray:
        power = (s / _MEGAHERTZ) ** self.exponent / math.sin(math.pi * self.exponent / 2)
        return np.asarray(conductivity + self.coefficient * power)


@dataclass(frozen=True)
class LongmireSmith(SoilLaw):
    """Longmire and Smith (1975): thirteen relaxations a decade apart. σ0 is the value at DC."""

    name: str = "longmire-smith"
    permittivity: float = 5.0
    causal = True
    frequency_range = (5.0, 30e9)
    _STRENGTHS = (3.4e6, 2.74e5, 2.58e4, 3.38e3, 526, 133, 27.2, 12.5, 4.8, 2.17, 0.98, 0.392, 0.173)

    def admittivity(self, conductivity: float, s: ComplexArray) -> ComplexArray:
        slowest = 2 * math.pi * (125 * conductivity) ** 0.8312
        relaxed = sum(strength / (1 + s / (slowest * 10.0**n)) for n, strength in enumerate(self._STRENGTHS))
        return np.asarray(conductivity + s * EPS0 * (self.permittivity + relaxed))


@dataclass(frozen=True)
class Messier(SoilLaw):
    """Messier (1985)."""

    name: str = "messier"
    permittivity: float = 8.0
    causal = True
    frequency_range = (100.0, 1e6)

    def admittivity(self, conductivity: float, s: ComplexArray) -> ComplexArray:
        return np.asarray((math.sqrt(conductivity) + np.sqrt(s * EPS0 * self.permittivity)) ** 2)


@dataclass(frozen=True)
class Scott(SoilLaw):
    """Scott, Carroll and Cunningham (1967): a quadratic fit in the logarithms."""

    name: str = "scott"
    causal = False
    frequency_range = (100.0, 1e6)

    def admittivity(self, conductivity: float, s: ComplexArray) -> ComplexArray:
        k, f = math.log10(1000 * conductivity), np.log10(_hertz(s))
        millisiemens = 10 ** (0.028 + 1.098 * k - 0.068 * f + 0.036 * k**2 - 0.046 * k * f + 0.018 * f**2)
        permittivity = 10 ** (5.491 + 0.946 * k - 1.097 * f + 0.069 * k**2 - 0.114 * k * f + 0.067 * f**2)
        return np.asarray(millisiemens / 1000 + s * EPS0 * permittivity)


@dataclass(frozen=True)
class VisacroPortela(SoilLaw):
    """Visacro and Portela (1987). σ0 is the value at 100 Hz."""

    name: str = "visacro-portela"
    causal = False
    frequency_range = (40.0, 2e6)

    def admittivity(self, conductivity: float, s: ComplexArray) -> ComplexArray:
        hertz = _hertz(s)
        permittivity = 2.34e6 * conductivity**0.535 * hertz**-0.597
        return np.asarray(conductivity * (hertz / 100) ** 0.072 + s * EPS0 * permittivity)


@dataclass(frozen=True)
class MeasuredSoil(SoilLaw):
    """Complex resistivity in Ω·m against frequency in hertz; a capacitive soil's is of negative phase.

    Between rows the logarithm is linear in log f. Beyond the table the nearest row holds.
    """

    frequencies: tuple[float, ...]
    resistivities: tuple[complex, ...]
    name = "measured"
    causal = False

    def __post_init__(self) -> None:
        if len(self.frequencies) != len(self.resistivities) or len(self.frequencies) == 0:
            raise InputError("a soil table needs one resistivity for each frequency, and at least one row")
        rows = sorted(
            zip(map(float, self.frequencies), map(complex, self.resistivities), strict=True),
            key=lambda row: row[0],
        )
        for index, (hertz, resistivity) in enumerate(rows):
            if not 0 < hertz < math.inf:
                raise InputError(f"a soil table's frequency must be positive and finite, not {hertz:g}")
            if not (cmath.isfinite(resistivity) and resistivity.real > 0):
                raise InputError(f"a soil table's resistivity needs a positive real part at {hertz:g} Hz")
            if index and hertz == rows[index - 1][0]:
                raise InputError(f"a soil table has two rows for {hertz:g} Hz; keep one, or their mean")
        object.__setattr__(self, "frequencies", tuple(row[0] for row in rows))
        object.__setattr__(self, "resistivities", tuple(row[1] for row in rows))
        object.__setattr__(self, "frequency_range", (rows[0][0], rows[-1][0]))

    def admittivity(self, conductivity: float, s: ComplexArray) -> ComplexArray:
        logarithm = np.interp(np.log(_hertz(s)), np.log(self.frequencies), np.log(self.resistivities))
        return np.asarray(np.exp(-np.where(s.imag < 0, np.conj(logarithm), logarithm)))


_LAWS = {
    law.name: law
    for law in (
        AlipioVisacro(),
        AlipioVisacro("alipio-visacro-relatively-conservative", 0.95, 0.58, 8.0),
        AlipioVisacro("alipio-visacro-conservative", 0.70, 0.62, 4.0),
        Cigre(),
        Portela(),
        Portela("portela-relatively-conservative", 9.23e-3, 0.806),
        Portela("portela-conservative", 7.91e-3, 0.856),
        LongmireSmith(),
        Messier(),
        Scott(),
        VisacroPortela(),
    )
}
LAW_NAMES = tuple(_LAWS)


def soil_law(name: str, /, **parameters: float) -> SoilLaw:
    """The law of this name. Keywords replace its constants, as in `soil_law("portela", exponent=0.72)`."""
    key = name.strip().lower().replace("_", "-").replace(" ", "-")
    if key not in _LAWS:
        near = difflib.get_close_matches(key, LAW_NAMES, n=1)
        hint = f"did you mean {near[0]!r}?" if near else f"choose from {', '.join(LAW_NAMES)}"
        raise InputError(f"unknown soil model {name!r}; {hint}")
    law: Any = _LAWS[key]
    known = [field.name for field in dataclasses.fields(law) if field.name != "name"]
    for parameter, value in parameters.items():
        if parameter not in known:
            listed = ", ".join(known) or "none"
            raise InputError(
                f"the soil model {key!r} has no parameter {parameter!r}; its parameters: {listed}"
            )
        limit = 1 if parameter == "exponent" else math.inf
        if isinstance(value, bool) or not isinstance(value, numbers.Real) or not 0 < value < limit:
            wanted = "between 0 and 1" if limit == 1 else "positive and finite"
            raise InputError(f"the {parameter} of the soil model {key!r} must be {wanted}, not {value!r}")
    return cast(SoilLaw, dataclasses.replace(law, **parameters))
