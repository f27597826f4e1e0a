"""What must hold of any answer, however coarse: a method that has an estimate refuses one that breaks it.

These are laws, not numerics, so the back-ends may share them. Each back-end checks its own cells besides.
"""

from __future__ import annotations

import math

import numpy as np

from .accuracy import matrix_error
from .arrays import ComplexArray, RealArray
from .errors import UnsupportedError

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
    s: ComplexArray, impedance: ComplexArray, admittance: ComplexArray, slack: RealArray
) -> None:
    """Z and Y must be positive real: Re Z and Re Y have no negative eigenvalue where Re s ≥ 0.

    `slack[frequency]` is the error that each entry may have, over its diagonals. C must be positive too.
    """
    capacitance = (admittance / s[:, None, None]).real
    for symbol, matrices, size in (
        ("R", impedance.real, impedance.real),
        ("G", admittance.real, np.abs(admittance)),
        ("C", capacitance, capacitance),
    ):
        root = np.sqrt(np.abs(np.diagonal(size, axis1=1, axis2=2))) + 1e-150
        scaled = (matrices + matrices.swapaxes(1, 2)) / (2 * root[:, :, None] * root[:, None, :])
        misses = -np.linalg.eigvalsh(np.nan_to_num(scaled, nan=-1.0))[:, 0]
        allowed = ROUND_OFF + np.minimum(len(root[0]) * slack, 0.5)
        worst = int((misses - allowed).argmax())
        hertz = abs(s[worst]) / (2 * math.pi)
        require(float(misses[worst]), float(allowed[worst]), f"{symbol} must be passive at {hertz:g} Hz")
