"""What must hold of any answer, however coarse: a method that has an estimate refuses one that breaks it.

These are laws, not numerics, so the back-ends may share them. Each back-end checks its own cells besides.
"""

from __future__ import annotations

import math

import numpy as np

from .accuracy import matrix_error
from .arrays import ComplexArray, RealArray
from .case import Case
from .errors import UnsupportedError
from .model.conductor import Metal

ROUND_OFF = 1e-6
"""What a law may be missed by, where it holds exactly for the discrete equations."""


class InvariantError(UnsupportedError):
    """A mesh or an answer breaks a law that does not depend on the refinement."""


def require(miss: float, allowed: float, law: str) -> None:
    """Refuse unless `miss` is within `allowed`. A NaN is not."""
    if not miss <= allowed:
        raise InvariantError(
            f"the answer is withheld, since it fails a check: {law}, but misses by {miss:.1e} "
            f"({allowed:.1e} is allowed). Use another of fem, mom and exact"
        )


def require_symmetric(matrices: ComplexArray, symbol: str, allowed: float = ROUND_OFF) -> None:
    """Reciprocity, for a stack of matrices that has not been made symmetric by averaging."""
    miss = matrix_error(matrices.swapaxes(-1, -2), matrices).max()
    require(float(miss), allowed, f"{symbol} must be symmetric")


def require_passive(
    s: ComplexArray, impedance: ComplexArray, admittance: ComplexArray | None, slack: RealArray
) -> None:
    """Z and Y must be positive real: Re Z and Re Y have no negative eigenvalue where Re s ≥ 0.

    `slack[frequency]` is the error that each entry may have, over its diagonals. C must be positive too.
    """
    laws = [("R", impedance.real, impedance.real)]
    if admittance is not None:
        capacitance = (admittance / s[:, None, None]).real
        laws += [("G", admittance.real, np.abs(admittance)), ("C", capacitance, capacitance)]
    for symbol, matrices, size in laws:
        root = np.sqrt(np.abs(np.diagonal(size, axis1=1, axis2=2))) + 1e-150
        scaled = (matrices + matrices.swapaxes(1, 2)) / (2 * root[:, :, None] * root[:, None, :])
        misses = -np.linalg.eigvalsh(np.nan_to_num(scaled, nan=-1.0))[:, 0]
        allowed = ROUND_OFF + np.minimum(len(root[0]) * slack, 0.5)
        worst = int((misses - allowed).argmax())
        hertz = abs(s[worst]) / (2 * math.pi)
        require(float(misses[worst]), float(allowed[worst]), f"{symbol} must be passive at {hertz:g} Hz")


def require_least_loss(case: Case, impedance: ComplexArray, slack: RealArray) -> None:
    """No current loses less than the uniform one does, so each R is at least its DC resistance, 1/σA."""
    resistances = {
        conductor.name: 1 / (conductor.material.conductivity * conductor.shape.area)
        if isinstance(conductor.material, Metal)
        else conductor.material.resistance
        for conductor in case.conductors
    }
    least = np.array([resistances[row.name] for row in case.rows]) + resistances.get(case.reference or "", 0)
    misses = (1 - np.diagonal(impedance.real, axis1=1, axis2=2) / least).max(axis=1)
    worst = int((misses - slack).argmax())
    require(float(misses[worst]), ROUND_OFF + float(slack[worst]), "R must be no less than the DC resistance")


def point_moments(points: ComplexArray, weights: RealArray, centre: complex) -> RealArray:
    """∫ 1, x, y, x², xy and y² dA about `centre`, by a quadrature whose weights are areas."""
    x, y = (points - centre).real.ravel(), (points - centre).imag.ravel()
    return np.asarray(np.array([np.ones(len(x)), x, y, x * x, x * y, y * y]) @ weights.ravel())


def require_tiling(
    name: str, found: RealArray, true: RealArray, reach: float, allowed: tuple[float, float]
) -> None:
    """Cells must have the moments of their region, which lies within `reach` of the moments' centre.

    `allowed` holds two areas: what may be missing or spare in all, and what may lie in the wrong place.
    """
    misses = np.abs(found - true) / reach ** np.array([0, 1, 1, 2, 2, 2]) / max(true[0], 1e-300)
    limits = np.array([allowed[0], allowed[0] + allowed[1]]) / max(true[0], 1e-300)
    require(float(misses[0]), float(limits[0]), f"the cells of {name} must have its area")
    require(float(misses[1:3].max()), float(limits[1]), f"the cells of {name} must have its first moments")
    require(float(misses[3:].max()), float(limits[1]), f"the cells of {name} must have its second moments")
