"""What must hold of the discrete system and of its solution, on any mesh and at any order."""

from __future__ import annotations

import numpy as np

from ..accuracy import impedance_error
from ..arrays import ComplexArray
from ..invariants import ROUND_OFF, require, require_symmetric
from ..model.conductor import Metal
from .eddy_current import EddyCurrentSystem
from .parameters import RETURN_LEAK, ROUND_OFF_ULPS


def check_resistances(system: EddyCurrentSystem) -> None:
    """The cells of each conductor have the DC resistance 1/σA."""
    for conductor, conductance in zip(system.domain.case.conductors, system.conductances, strict=True):
        if isinstance(conductor.material, Metal):
            miss = abs(conductance / (conductor.material.conductivity * conductor.shape.area) - 1)
            require(float(miss), ROUND_OFF, f"the DC resistance of {conductor.name} must be 1/σA")


def check_solution(
    system: EddyCurrentSystem, s: complex, potentials: ComplexArray, impedance: ComplexArray
) -> float:
    """From A as [mode, row] at one frequency: the currents' sums, and Z from the field's loss and energy.

    Returns the relative error that round-off may have left in Z, which very flat cells can make large.
    """
    one, ground = np.array([s]), system.domain.case.ground
    coefficients = system.coefficients(one)[0]
    eddy = sum(weight * system.mass(term, potentials) for term, weight in enumerate(coefficients))
    if ground and not ground.perfect:
        # Eddy currents sum to zero in each conductor, and so to the whole return current in the soil.
        miss = np.abs(system.unity @ eddy - 1).max()
        require(float(miss), RETURN_LEAK, "the soil's current must be that of the conductors, reversed")
    # Each entry of K errs by its last digits, at random, and acts on A².
    terms = s * (system.stiffness.diagonal()[:, None] * potentials**2)
    own = np.diagonal(impedance)
    shares = [
        np.linalg.norm(part(terms), axis=0) / (np.abs(part(own)) + 1e-300) for part in (np.real, np.imag)
    ]
    round_off = ROUND_OFF_ULPS * np.finfo(float).eps * float(np.max(shares))

    loads, allowed = system.stiffness @ potentials + eddy, 10 * (ROUND_OFF + round_off)
    require_symmetric(potentials.T @ loads, "Z", allowed)
    by_field = system.impedance(one, (potentials.conj().T @ loads).conj()[None])[0]
    miss = float(impedance_error(by_field, impedance))
    require(miss, allowed, "the loss and energy of the field must be those of R and L")
    return max(round_off, miss)
