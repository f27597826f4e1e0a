"""p-refinement of P and ΔP on one mesh.

The energy is complex and ΔP is read at points, so two orders may agree by chance, and a third is consulted.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ...arrays import ComplexArray, IndexArray, RealArray
from ...earth_admittance import EarthAdmittance, PotentialCoefficients
from ...method import Problem
from ..memory import first_order, may_rise
from ..mesh.build import Meshes
from ..parameters import (
    BAND_DECADES,
    COUPLED_COST,
    EARLIER_SHARE,
    MODEL_SHARE,
    SLOW_STEP_SHARE,
    SLOWEST_RATE,
    STEP_SHARE,
)
from .sweep import PotentialSweep, sweep_potentials
from .system import PotentialSystem


def by_bands(
    problem: Problem, impedance: ComplexArray, solve: Callable[[Problem, ComplexArray], EarthAdmittance]
) -> EarthAdmittance:
    """Solve each band that one mesh can serve, given its Z of `potential`, and join the answers."""
    rising = np.argsort(np.abs(problem.s), kind="stable")
    decades = np.log10(np.abs(problem.s[rising]))
    count = max(math.ceil(np.ptp(decades) / BAND_DECADES), 1)
    starts = np.searchsorted(decades, np.linspace(decades[0], decades[-1], count + 1)[1:-1])
    bands = [band for band in np.split(rising, starts) if len(band)]
    parts = [solve(replace(problem, s=problem.s[band]), impedance[band]) for band in bands]
    back = np.argsort(rising)

    def joined(sets: list[PotentialCoefficients]) -> PotentialCoefficients:
        potential, shift = [part.potential for part in sets], [part.shift for part in sets]
        return PotentialCoefficients(np.concatenate(potential)[back], np.concatenate(shift)[back])

    return EarthAdmittance(
        joined([part.best for part in parts]),
        joined([part.bound for part in parts]),
        np.concatenate([part.floor for part in parts])[back],
        max(part.unknowns for part in parts),
    )


def solve_at_order(
    problem: Problem, system: PotentialSystem, impedance: ComplexArray, tolerance: float
) -> PotentialSweep:
    """The sweep, whose interpolation meets `tolerance` in Y and in ΔP's share of this Z."""

    def distance(indices: IndexArray, guess: PotentialCoefficients, found: PotentialCoefficients) -> float:
        some = replace(problem, s=problem.s[indices])
        return EarthAdmittance(found, guess, np.zeros(len(indices))).error(some, impedance[indices])

    return sweep_potentials(system, problem.s, tolerance, distance)


def refine_potentials(
    problem: Problem, meshes: Meshes, order: int, impedance: ComplexArray
) -> tuple[EarthAdmittance, float, int]:
    """Raise the order until `rtol` is met or the budget is spent. Gives the error and the cells too."""
    domain, mesh, fineness = meshes.domain, meshes.potentials(problem.s), meshes.fineness
    cells = round(COUPLED_COST * len(mesh))
    order = first_order(order, cells, problem)

    def at(order: int, share: float) -> tuple[PotentialSweep, int]:
        system = PotentialSystem(domain, mesh, order)
        problem.progress(f"fem: potentials of order {order}, {system.size:,} unknowns")
        return solve_at_order(
            problem, system, impedance, share * max(problem.rtol, fineness.floor)
        ), system.size

    floor = fineness.floor + domain.frame.snapping_error(domain.moved, problem.s)
    earliest, coarse = (
        at(p, share * MODEL_SHARE)[0].coefficients for p, share in ((order - 1, 40), (order, 4))
    )
    share = SLOW_STEP_SHARE if domain.has_corners else STEP_SHARE
    while True:
        order += 1
        sweep, unknowns = at(order, MODEL_SHARE)
        best = sweep.coefficients
        scale = np.abs(np.diagonal(best.potential, axis1=1, axis2=2)) ** -0.5
        error_of = partial(_remaining_error, scale=scale[:, :, None] * scale[:, None, :], share=share)
        bound = PotentialCoefficients(
            best.potential + error_of([earliest.potential, coarse.potential, best.potential]),
            best.shift + error_of([earliest.shift, coarse.shift, best.shift]),
        )
        found = EarthAdmittance(best, bound, floor + sweep.model_error, unknowns)
        error = found.error(problem, impedance)
        if error <= problem.rtol or not may_rise(order, cells, problem):
            return found, error, cells
        earliest, coarse = coarse, best


def _remaining_error(by_order: list[ComplexArray], scale: RealArray, share: float) -> ComplexArray:
    """From three orders: `share` of the last step, or more if the steps fall slowly or by chance."""
    earlier, last = steps = np.diff(by_order, axis=0)
    before, after = np.abs(steps * scale).max(axis=(2, 3), keepdims=True)
    rate = np.minimum(after / (before + 1e-300), SLOWEST_RATE)
    rest = np.maximum(share, rate / (1 - rate)) * last
    return np.asarray(np.where(rate < EARLIER_SHARE, share * EARLIER_SHARE * earlier, rest))
