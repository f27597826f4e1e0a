"""The uniform resistivity for which Carson's formula comes closest to a line's Z over its real ground.

At each frequency it minimises ‖Z_Carson(ρ) − Z‖, the Frobenius norm of the complex difference, on the flat
stand-in. At low frequency the earth's R hardly depends on ρ, so the fit matches L, and R keeps the error.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..accuracy import matrix_error
from ..arrays import ComplexArray, RealArray
from ..case import Case
from ..errors import InputError, UnsupportedError
from ..lines.base import LineQuantity
from ..model.ground import Layer
from ..model.soil import Soil
from ..registry import get_method
from ..result import Result
from ..solving import emit_warnings, refusal, solve_quietly
from ..tables.columns import Column, Table
from .flatten import flat_stand_in

# The natural logarithms of the resistivities that are scanned, from 1e-8 to 1e8 Ω·m.
_SCAN = math.log(10) * np.linspace(-8, 8, 33)
_STEP = 1e-3
# A resistivity that is less certain than this, over its size, is warned of.
_VAGUE = 0.3


@dataclass(frozen=True, eq=False)
class EquivalentResistivity(LineQuantity):
    """The best uniform soil at each frequency, and the error that remains. Arrays are [frequency].

    Attributes:
        method: The name of the method that gave Z over the real ground.
        formula: "carson"; or "exact", on the same flat soil, for conductors that Carson's formula refuses.
        frequency: In Hz.
        resistivity: In Ω·m.
        resistivity_error: What the method's estimate leaves uncertain of it, relative; None with no estimate.
        R_error: The formula's relative error of R with that resistivity.
        L_error: The same of L.
    """

    method: str
    formula: str
    frequency: RealArray
    resistivity: RealArray
    resistivity_error: RealArray | None
    R_error: RealArray
    L_error: RealArray
    warnings: tuple[str, ...] = ()
    converged: bool | None = None
    formulation: str | None = None

    _plot_function = "equivalent_resistivity"

    def table(self) -> Table:
        columns = [
            Column("frequency", self.frequency, "Hz"),
            Column("resistivity", self.resistivity, "Ω·m", 1, ".4g"),
        ]
        errors = {
            "resistivity_error": self.resistivity_error,
            "R_error": self.R_error,
            "L_error": self.L_error,
        }
        columns += [
            Column(name, values, "%", 100, ".2g") for name, values in errors.items() if values is not None
        ]
        return self._table(f"Uniform soil that brings {self.formula} closest to {self.title}", columns)

    def to_dict(self) -> dict[str, Any]:
        names = ("formula", "frequency", "resistivity", "resistivity_error", "R_error", "L_error")
        return self._json(**{name: getattr(self, name) for name in names})


def equivalent_resistivity(solved: Result | Case) -> EquivalentResistivity:
    """The resistivity to type into a tool that knows only flat, uniform soil, at each frequency.

    Args:
        solved: A result that holds its case, or a case, which the best method then solves. A reduced result
            is fitted as it stands, so one reduced to sequence values is fitted on Z0 above all.
    """
    result = solve_quietly(solved) if isinstance(solved, Case) else solved
    found = quiet_equivalent_resistivity(result)
    emit_warnings(found.warnings if isinstance(solved, Case) else found.warnings[len(result.warnings) :])
    return found


def quiet_equivalent_resistivity(result: Result) -> EquivalentResistivity:
    """`equivalent_resistivity`, for callers that report the warnings themselves."""
    if not isinstance(result, Result) or result.case is None:
        raise InputError("an equivalent resistivity needs a Case, or a Result that holds its case")
    from scipy.optimize import minimize_scalar

    flat, formula = uniform_stand_in(result.case)

    def impedance(logarithm: float, frequencies: RealArray) -> ComplexArray:
        assert flat.ground is not None
        ground = replace(flat.ground, layers=(Layer(Soil(math.exp(-logarithm))),))
        case = replace(flat, ground=ground, frequencies=tuple(frequencies.tolist()))
        return solve_quietly(case, formula, rtol=1e-7, reduce=result.reduction).Z

    def misfit(logarithm: float, k: int) -> float:
        return float(_norm(impedance(logarithm, result.frequency[[k]]) - result.Z[k])[0]) ** 2

    scanned = np.array([_norm(impedance(logarithm, result.frequency) - result.Z) for logarithm in _SCAN])
    logarithms, fitted, slopes = [], [], []
    for k, nearest in enumerate(scanned.argmin(axis=0)):
        if nearest in (0, len(_SCAN) - 1):
            raise UnsupportedError(
                f"at {result.frequency[k]:g} Hz no uniform soil comes closest: {formula} still gains as the "
                f"resistivity {'passes' if nearest else 'falls below'} {math.exp(_SCAN[nearest]):.0e} Ω·m, "
                "since the relief or a body matters more there than the soil does"
            )
        bounds = tuple(_SCAN[[nearest - 1, nearest + 1]])
        best = minimize_scalar(misfit, bounds=bounds, args=(k,), options={"xatol": 1e-7}).x
        at_best, beside = (impedance(best + step, result.frequency[[k]])[0] for step in (0, _STEP))
        logarithms.append(best)
        fitted.append(at_best)
        slopes.append((beside - at_best) / _STEP)
    Z = np.array(fitted)
    spread = (
        None if result.error is None else np.expm1(np.minimum(_doubt(result) / _norm(np.array(slopes)), 30))
    )
    return EquivalentResistivity(
        result.method,
        formula,
        result.frequency,
        np.exp(logarithms),
        spread,
        matrix_error(Z.real, result.Z.real),
        matrix_error(Z.imag, result.Z.imag),
        (*result.warnings, *_vague(result.frequency, spread)),
        result.converged,
        result.formulation,
    )


def uniform_stand_in(case: Case) -> tuple[Case, str]:
    """The flat stand-in with no formulation, and the formula that is fitted on it."""
    if case.ground is None:
        raise InputError("an equivalent resistivity is that of a ground, and the case has no [ground]")
    if case.ground.perfect:
        raise InputError("the ground is a perfect conductor, so its equivalent resistivity is 0")
    try:
        flat = flat_stand_in(case).with_formulation(None)
    except InputError as fault:
        raise UnsupportedError(f"the case has no stand-in on flat ground: {fault}") from None
    for formula in ("carson", "exact"):
        if (reason := refusal(get_method(formula), flat)) is None:
            return flat, formula
    raise UnsupportedError(f"no formula takes these conductors, even on flat ground: {reason}")


def _norm(matrices: ComplexArray) -> RealArray:
    return np.asarray(np.linalg.norm(matrices, axis=(-2, -1)))


def _doubt(result: Result) -> RealArray:
    """The most that the norm of Z's error can be, by the result's estimate."""
    largest = np.hypot(*(np.abs(part).max(axis=(1, 2)) for part in (result.Z.real, result.Z.imag)))
    return np.asarray(result.error * largest * len(result.conductors))


def _vague(frequency: RealArray, spread: RealArray | None) -> list[str]:
    if spread is None or spread.max() <= _VAGUE:
        return []
    return [
        f"at {frequency[spread.argmax()]:g} Hz Z depends so little on the soil that the resistivity is "
        f"uncertain by a factor of {1 + spread.max():.2g}; a smaller rtol narrows that"
    ]
