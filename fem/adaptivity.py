"""p-refinement: raise the order, and then the mesh's fineness, until the estimate meets the tolerance.

If each order leaves at most the share q of the last one's error (the saturation assumption), the error that
remains is within q/(1 − q) times the step between the last two.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..adaptive_method import displacement_ratio
from ..arrays import ComplexArray, RealArray
from ..method import Estimate, Problem
from .domain import Domain
from .eddy_current import EddyCurrentSystem
from .electrostatic import Electrostatic
from .memory import direct_memory
from .mesh.build import Meshes, make_meshes
from .parameters import (
    FINEST_LEVEL,
    HIGHEST_ORDER,
    MEMORY,
    MODEL_SHARE,
    NEIGHBOUR_SHARE,
    SLOW_STEP_SHARE,
    STEP_SHARE,
    WAVE_ONSET,
    Fineness,
)
from .sweep import sweep


@dataclass(frozen=True, eq=False)
class Converged:
    """The best Z and C that were reached, and what gave them."""

    impedance: ComplexArray
    estimate: Estimate
    capacitance: RealArray
    capacitance_estimate: Estimate
    unknowns: int
    meshes: Meshes
    order: int

    def error(self, problem: Problem) -> float:
        """The largest estimated error of R, L and C."""
        series = self.estimate.error(self.impedance, problem.reduction).max()
        return float(max(series, self.capacitance_estimate.shunt_error(self.capacitance, problem.reduction)))


def converge(problem: Problem, domain: Domain, least_level: int = 0) -> Converged:
    """Refine until `problem.rtol` is met or the budget is spent."""
    first = 2 if problem.rtol >= 3e-3 else 3 if problem.rtol >= 3e-5 else 4
    level = least_level
    while level < FINEST_LEVEL and Fineness(level).floor > problem.rtol / 4:
        level += 1
    # No refinement undoes what snapping cost.
    if (snapping := domain.frame.snapping_error(domain.moved, problem.s).max()) > 0.9 * problem.rtol:
        problem = replace(problem, rtol=2 * snapping)
    best = _on_one_mesh(problem, domain, Fineness(level), first)
    for finer in range(level + 1, FINEST_LEVEL + 1):
        # The next level has about twice the cells.
        if best.error(problem) <= problem.rtol or not _may_rise(4, 2 * len(best.meshes.current), problem):
            break
        best = _on_one_mesh(problem, domain, Fineness(finer), 4)
    return best


def _on_one_mesh(problem: Problem, domain: Domain, fineness: Fineness, first: int) -> Converged:
    problem.progress("fem: meshing")
    meshes = make_meshes(domain, problem.s, fineness, 3)
    while first > 2 and not _may_rise(first, len(meshes.current), problem):
        first -= 1
    impedance, estimate, unknowns, order = _series(problem, domain, meshes, fineness, first)
    capacitance, of_capacitance = _shunt(problem, domain, meshes, fineness, first)
    return Converged(impedance, estimate, capacitance, of_capacitance, unknowns, meshes, order)


def _series(
    problem: Problem, domain: Domain, meshes: Meshes, fineness: Fineness, order: int
) -> tuple[ComplexArray, Estimate, int, int]:
    count, padded = len(problem.s), replace(problem, s=_with_neighbours(problem.s))

    def at(order: int, share: float = MODEL_SHARE) -> tuple[ComplexArray, RealArray, int]:
        system = EddyCurrentSystem(domain, meshes.current, order)
        problem.progress(f"fem: order {order}, {system.size:,} unknowns")
        result = sweep(system, padded, share * max(problem.rtol, fineness.floor))
        return result.impedance, result.model_error, system.size

    floor = fineness.floor + domain.frame.snapping_error(domain.moved, problem.s)
    impedance = at(order, 4 * MODEL_SHARE)[0]
    while True:
        order += 1
        coarse, (impedance, model_error, unknowns) = impedance, at(order)
        spread = _step_share(domain, problem.s) * (impedance - coarse)
        errors = problem.series_error(impedance + spread, impedance)
        # The errors of two orders may cross at one frequency, but not at its neighbours as well.
        crossing = np.maximum(NEIGHBOUR_SHARE * _largest_nearby(errors, padded.s) - errors, 0)
        estimate = Estimate(spread[:count], (crossing + model_error)[:count] + floor)
        met = estimate.error(impedance[:count], problem.reduction).max() <= problem.rtol
        if met or not _may_rise(order, len(meshes.current), problem):
            return impedance[:count], estimate, unknowns, order


def _with_neighbours(s: ComplexArray) -> ComplexArray:
    """The frequencies, and then a lower one for each that has no other within an octave."""
    sizes = np.sort(np.abs(s))
    bounds = np.searchsorted(sizes, np.abs(s)[:, None] * [0.5, 0.8, 1.25, 2])
    lonely = (bounds[:, 0] == bounds[:, 1]) & (bounds[:, 2] == bounds[:, 3])
    return np.append(s, s[lonely] / 1.6)


def _largest_nearby(values: RealArray, s: ComplexArray) -> RealArray:
    """For each frequency, the largest value within an octave."""
    order = np.argsort(np.abs(s))
    bounds = np.searchsorted(np.abs(s)[order], np.abs(s)[:, None] * [0.5, 2])
    return np.array([values[order[low:high]].max() for low, high in bounds])


def _shunt(
    problem: Problem, domain: Domain, meshes: Meshes, fineness: Fineness, order: int
) -> tuple[RealArray, Estimate]:
    problem.progress("fem: capacitance")
    capacitance = Electrostatic(domain, meshes.charge, order).capacitance
    while True:
        order += 1
        coarse, capacitance = capacitance, Electrostatic(domain, meshes.charge, order).capacitance
        estimate = Estimate(
            _step_share(domain, problem.s[:0]) * (capacitance - coarse), np.array(fineness.floor)
        )
        error = estimate.shunt_error(capacitance, problem.reduction)
        if error <= problem.rtol or not _may_rise(order, len(meshes.charge), problem):
            return np.asarray(capacitance), estimate


def _step_share(domain: Domain, s: ComplexArray) -> float:
    singular = domain.has_corners
    return (
        SLOW_STEP_SHARE
        if singular or (len(s) and displacement_ratio(domain.case, s) > WAVE_ONSET)
        else STEP_SHARE
    )


def _may_rise(order: int, cells: int, problem: Problem) -> bool:
    return order < HIGHEST_ORDER and direct_memory(cells, order + 1, len(problem.case.rows)) < MEMORY
