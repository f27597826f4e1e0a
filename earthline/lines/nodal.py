"""A length of line as a circuit element."""

from __future__ import annotations

import numpy as np

from ..arrays import ComplexArray
from ..result import Result
from .arguments import Quantity, positive
from .waves import pi_equivalent


def nodal_admittance(result: Result, length: Quantity) -> ComplexArray:
    """The admittance matrix of a length of line in siemens, as [frequency, node, node].

    The nodes are the result's rows at the sending end, then its rows at the receiving end.
    Currents flow into the line.
    """
    series, leg = pi_equivalent(result.Z, result.Y, positive(length, "length", "length"))
    return np.block([[series + leg, -series], [-series, series + leg]])
