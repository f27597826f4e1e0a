"""The `rg` and `xg` of a LineCode, fitted so that OpenDSS's shift to harmonics follows the reduced matrix.

At h times the base frequency f, OpenDSS (Line.pas, CalcYPrim) gives every entry of Z the value

    R + rg·(h − 1) + jh·(X − xg·ln h / (2·ln(658.5·√(rho/f)))).

With Carson's own rg and xg that holds only while all current returns by the earth. A screen, a neutral or an
earth wire takes much of it, and after Kron reduction the zero sequence grows far more slowly.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...arrays import ComplexArray, RealArray
from ...errors import EarthlineError
from ...registry import method_names
from ...result import Result
from ...solving import solve_quietly
from .objects import DEFAULT_RHO

_HARMONICS = np.arange(2.0, 14.0)
# The fit is good to a few percent at best, so a finer solve would be wasted.
_RTOL, _GOOD_ENOUGH = 1e-3, 1e-2
_WARN_ABOVE = 0.1


class EarthReturnFit(NamedTuple):
    """`rg` and `xg` in Ω/m, `rho` in Ω·m, and the error that remains, in words."""

    rg: float
    xg: float
    rho: float
    statement: str
    doubtful: bool


def fit_earth_return(rows: Result, index: int, rows_of: Callable[[Result], Result]) -> EarthReturnFit:
    """The minimax fit of R0 and of X0. `rows_of` reduces a new result as `rows` was."""
    hertz, case = float(rows.frequency[index]), rows.case
    rho = case.ground.layers[0].soil.resistivity if case and case.ground else DEFAULT_RHO
    # Here rho only scales xg, so any value serves that keeps its logarithm away from zero.
    rho = rho if 658.5 * math.sqrt(rho / hertz) > math.e else max(DEFAULT_RHO, hertz)
    try:
        orders, true, converged = _at_harmonics(rows, hertz, rows_of)
    except EarthlineError as fault:
        return EarthReturnFit(0, 0, rho, f"rg and xg are 0, and not fitted to any harmonic: {fault}", True)
    base, size = rows.Z[index], len(rows.conductors)
    start, zero = _sequences(base)[0], _sequences(true)[0]
    rg = _minimax(size * (orders - 1), zero.real - start.real, zero.real)
    slope = _minimax(size * np.log(orders) / 2, start.imag - zero.imag / orders, zero.imag / orders)
    h = orders[:, None, None]
    shifted = base.real + rg * (h - 1) + 1j * h * (base.imag - slope * np.log(h) / 2)
    errors = {}
    for mark, ours, theirs in zip("01", _sequences(true), _sequences(shifted), strict=True):
        for letter, part in (("R", np.real), ("X", np.imag)):
            if (part(ours) > 0).all():
                errors[letter + mark] = float(np.abs(part(theirs) / part(ours) - 1).max())
    listed = ", ".join(f"{100 * error:.1f} % in {key}" for key, error in errors.items())
    last = "the 13th harmonic" if math.isclose(orders.max(), 13) else f"harmonic {orders.max():.3g}"
    statement = (
        f"With the fitted rg and xg, OpenDSS is off by up to {listed}, as far as {last} "
        f"({hertz * orders.max():g} Hz){'' if converged else ', where the solve has not converged'}; "
        "a LineCode exported with --frequency is exact at that frequency"
    )
    xg = slope * math.log(658.5 * math.sqrt(rho / hertz))
    return EarthReturnFit(
        rg, xg, rho, statement, max(errors.values(), default=0) > _WARN_ABOVE or not converged
    )


def _at_harmonics(
    rows: Result, hertz: float, rows_of: Callable[[Result], Result]
) -> tuple[RealArray, ComplexArray, bool]:
    """The harmonic orders, Z as [order, row, column], and whether that has converged."""
    orders = rows.frequency / hertz
    held = np.isclose(orders[:, None], _HARMONICS).any(axis=0).all()
    if rows.case and rows.case.source and not held:
        method = rows.method if rows.method in method_names() else None
        case = rows.case.with_frequencies((hertz * _HARMONICS).tolist())
        solved = rows_of(solve_quietly(case, method, rtol=max(_RTOL, rows.rtol or 0)))
        return _HARMONICS, solved.Z, solved.error is None or solved.error.max() <= _GOOD_ENOUGH
    within = (orders > 1.001) & (orders < _HARMONICS[-1] * 1.001)
    if not within.any():
        raise EarthlineError("the result has neither a case nor values at harmonics; give it either")
    return orders[within], rows.Z[within], rows.converged is not False


def _sequences(impedance: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
    """Z0 and Z1 of the transposed line, for any number of rows. One row has no Z1, and gets 0."""
    size = impedance.shape[-1]
    zero = impedance.sum(axis=(-2, -1)) / size
    return zero, (np.trace(impedance, axis1=-2, axis2=-1) - zero) / max(size - 1, 1)


def _minimax(slopes: RealArray, targets: RealArray, scales: RealArray) -> float:
    """The x with the least max |slope·x − target| / scale. It is where two of these errors are opposite."""
    if not (scales > 0).all():
        return 0.0
    a, b = slopes / scales, targets / scales
    candidates = ((b[:, None] + b) / (a[:, None] + a)).ravel()
    return float(min(candidates, key=lambda x: np.abs(a * x - b).max()))
