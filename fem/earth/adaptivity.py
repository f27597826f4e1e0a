"""p-refinement of P and ΔP on one mesh.

The energy is complex and ΔP is read at points, so two orders may agree by chance, and a third is consulted.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...arrays import ComplexArray, IndexArray, RealArray
from ...earth_admittance import EarthAdmittance, PotentialCoefficients
from ...method import Problem
from ..memory import check_cells, coupled_cells, may_rise
from ..mesh.build import Meshes
from ..parameters import (
    BAND_DECADES,
    EARLIER_SHARE,
    MODEL_SHARE,
    SECTION_COUPLED_COST,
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
    return _joined(list(zip(bands, parts, strict=True)), len(problem.s))


def _joined(parts: list[tuple[IndexArray, EarthAdmittance]], count: int) -> EarthAdmittance:
    """One answer from those at some indices of s each. A later one replaces an earlier."""
    matrices = np.empty((4, count, *parts[0][1].best.potential.shape[1:]), dtype=complex)
    floor = np.empty(count)
    for indices, part in parts:
        matrices[:, indices] = part.best.potential, part.best.shift, part.bound.potential, part.bound.shift
        floor[indices] = part.floor
    best, bound = PotentialCoefficients(*matrices[:2]), PotentialCoefficients(*matrices[2:])
    return EarthAdmittance(best, bound, floor, max(part.unknowns for _, part in parts))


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
    """Raise the order wherever `rtol` is not met, within the budget. Gives the error and the cells too."""
    domain, mesh, fineness = meshes.domain, meshes.potentials(problem.s), meshes.fineness
    cells = len(mesh) * (SECTION_COUPLED_COST if domain.case.ground and domain.case.ground.section else 1)
    check_cells(domain, coupled_cells(cells, 3), 3, slack=1.1)

    def affords(order: int) -> bool:
        return may_rise(order - 1, coupled_cells(cells, order), problem)

    while order > 2 and not affords(order + 1):
        order -= 1

    floor = fineness.floor + domain.frame.snapping_error(domain.moved, problem.s)
    share = SLOW_STEP_SHARE if domain.has_corners else STEP_SHARE
    rows = len(problem.case.rows)
    # P and ΔP at the last three orders.
    by_order = np.zeros((2, 3, len(problem.s), rows, rows), dtype=complex)
    unmet, parts = np.arange(len(problem.s)), []
    for step in itertools.count(-1):
        some = replace(problem, s=problem.s[unmet])
        system = PotentialSystem(domain, mesh, order + step, problem.s)
        problem.progress(f"fem: potentials of order {order + step}, {system.size:,} unknowns")
        # The first two orders only serve the estimate, and may be interpolated more loosely.
        tolerance = MODEL_SHARE * max(problem.rtol, fineness.floor) * {-1: 40, 0: 4}.get(step, 1)
        sweep, unknowns = solve_at_order(some, system, impedance[unmet], tolerance), system.size
        locking = system.locking(some.s)[:, None, None]
        del system
        best, by_order = sweep.coefficients, np.roll(by_order, -1, axis=1)
        by_order[0, -1, unmet], by_order[1, -1, unmet] = best.potential, best.shift
        if step < 1:
            continue
        scale = np.abs(np.diagonal(best.potential, axis1=1, axis2=2)) ** -0.5
        scale = scale[:, :, None] * scale[:, None, :]
        rest = np.array([_remaining_error(last, scale, share) for last in by_order[:, :, unmet]])
        # Y feels P + ΔP, and Z feels ΔP alone.
        hidden = locking * np.exp(1j * np.angle([rest.sum(axis=0), rest[1]]))
        hidden[1] *= problem.case.formulation != "potential"
        bound = by_order[:, -1, unmet] + rest + [hidden[0] - hidden[1], hidden[1]]
        found = EarthAdmittance(
            best, PotentialCoefficients(*bound), floor[unmet] + sweep.model_error, unknowns
        )
        parts.append((unmet, found))
        unmet = unmet[found.errors(some, impedance[unmet]) > problem.rtol]
        if not (len(unmet) and affords(order + step + 1)):
            break
    whole = _joined(parts, len(problem.s))
    return whole, whole.error(problem, impedance), coupled_cells(cells, 5)


def _remaining_error(by_order: ComplexArray, scale: RealArray, share: float) -> ComplexArray:
    """From three orders: `share` of the last step, or more if the steps fall slowly or by chance."""
    earlier, last = steps = np.diff(by_order, axis=0)
    before, after = np.abs(steps * scale).max(axis=(2, 3), keepdims=True)
    rate = np.minimum(after / (before + 1e-300), SLOWEST_RATE)
    rest = np.maximum(share, rate / (1 - rate)) * last
    return np.asarray(np.where(rate < EARLIER_SHARE, share * EARLIER_SHARE * earlier, rest))
