"""p-refinement: raise the order, and then the mesh's fineness, until the estimate meets the tolerance.

If each order leaves at most the share q of the last one's error (the saturation assumption), the error that
remains is within q/(1 − q) times the step between the last two.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

import numpy as np

from ..adaptive_method import displacement_ratio
from ..arrays import ComplexArray, RealArray
from ..earth_admittance import EarthAdmittance
from ..method import Estimate, Problem
from ..model.ground import Ground
from ..model.local_frame import LocalFrame
from ..model.soil import Soil
from .complex_scaling import Wave
from .domain import Domain, waves
from .earth.adaptivity import by_bands, refine_potentials
from .eddy_current import EddyCurrentSystem
from .electrostatic import Electrostatic
from .memory import TooLargeError, first_order, may_rise
from .mesh.build import Meshes
from .parameters import (
    FINEST_LEVEL,
    MODEL_SHARE,
    NEIGHBOUR_SHARE,
    SLOW_STEP_SHARE,
    STEP_SHARE,
    WAVE_ONSET,
    Fineness,
)
from .sweep import sweep

_Answer = TypeVar("_Answer")
_Kind = tuple[Ground | None, tuple[tuple[Soil, Wave], ...]]


@dataclass(frozen=True, eq=False)
class Series:
    """The best Z that was reached, and what gave it."""

    impedance: ComplexArray
    estimate: Estimate
    unknowns: int
    meshes: Meshes
    order: int


class Refinement:
    """Refines each of a case's problems, from the mesh of `least_level`, until it meets its tolerance."""

    def __init__(
        self, problem: Problem, frame: LocalFrame, watched: ComplexArray, least_level: int = 0
    ) -> None:
        self._s, self._frame, self._watched, self._least_level = problem.s, frame, watched, least_level
        self._domains: dict[_Kind, Domain] = {}
        self._meshes: dict[tuple[_Kind, int], Meshes] = {}

    def series(self, problem: Problem) -> Series:
        """Z, which is that of `potential` too."""

        def on_mesh(problem: Problem, meshes: Meshes, order: int) -> tuple[Series, float, int]:
            best = _series(problem, meshes, order)
            return best, best.estimate.error(best.impedance, problem.reduction).max(), len(meshes.current)

        return self._over_levels(problem, on_mesh)

    def capacitance(self, problem: Problem) -> tuple[RealArray, Estimate]:
        """C over an equipotential ground."""

        def on_mesh(
            problem: Problem, meshes: Meshes, order: int
        ) -> tuple[tuple[RealArray, Estimate], float, int]:
            capacitance, estimate = best = _shunt(problem, meshes, order)
            return best, float(estimate.shunt_error(capacitance, problem.reduction)), len(meshes.charge)

        return self._over_levels(problem, on_mesh)

    def potentials(self, problem: Problem, impedance: ComplexArray) -> EarthAdmittance:
        """P and ΔP, given the Z of `potential`."""

        def in_band(band: Problem, part: ComplexArray) -> EarthAdmittance:
            return self._over_levels(band, partial(refine_potentials, impedance=part))

        return by_bands(problem, impedance, in_band)

    def _over_levels(
        self, problem: Problem, on_mesh: Callable[[Problem, Meshes, int], tuple[_Answer, float, int]]
    ) -> _Answer:
        """`on_mesh` starts from an order, and gives its best answer, that one's error, and its cells."""
        order = 2 if problem.rtol >= 3e-3 else 3 if problem.rtol >= 3e-5 else 4
        # Bands with the same waves, or with none, share their coarse cells.
        kind = problem.case.ground, tuple(waves(problem.case, problem.s).items())
        if kind not in self._domains:
            self._domains[kind] = Domain(problem.case, self._frame, problem.s, self._watched)
        level, domain = self._least_level, self._domains[kind]
        while level < FINEST_LEVEL and Fineness(level).floor > problem.rtol / 4:
            level += 1
        # No refinement undoes what snapping cost.
        if (snapping := domain.frame.snapping_error(domain.moved, problem.s).max()) > 0.9 * problem.rtol:
            problem = replace(problem, rtol=2 * snapping)
        best = None
        while True:
            try:
                if (kind, level) not in self._meshes:
                    problem.progress("fem: meshing")
                    self._meshes[kind, level] = Meshes(domain, self._s, Fineness(level), 3)
                best, error, cells = on_mesh(problem, self._meshes[kind, level], order)
            except TooLargeError:
                if best is None:
                    raise
                return best
            # The next level has about twice the cells.
            if error <= problem.rtol or level == FINEST_LEVEL or not may_rise(4, 2 * cells, problem):
                return best
            level, order = level + 1, 4


def _series(problem: Problem, meshes: Meshes, order: int) -> Series:
    domain, fineness = meshes.domain, meshes.fineness
    order = first_order(order, len(meshes.current), problem)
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
        if met or not may_rise(order, len(meshes.current), problem):
            return Series(impedance[:count], estimate, unknowns, meshes, order)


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


def _shunt(problem: Problem, meshes: Meshes, order: int) -> tuple[RealArray, Estimate]:
    domain, fineness = meshes.domain, meshes.fineness
    order = first_order(order, len(meshes.charge), problem)
    problem.progress("fem: capacitance")
    capacitance = Electrostatic(domain, meshes.charge, order).capacitance
    while True:
        order += 1
        coarse, capacitance = capacitance, Electrostatic(domain, meshes.charge, order).capacitance
        estimate = Estimate(
            _step_share(domain, problem.s[:0]) * (capacitance - coarse), np.array(fineness.floor)
        )
        error = estimate.shunt_error(capacitance, problem.reduction)
        if error <= problem.rtol or not may_rise(order, len(meshes.charge), problem):
            return np.asarray(capacitance), estimate


def _step_share(domain: Domain, s: ComplexArray) -> float:
    singular = domain.has_corners
    return (
        SLOW_STEP_SHARE
        if singular or (len(s) and displacement_ratio(domain.case, s) > WAVE_ONSET)
        else STEP_SHARE
    )
