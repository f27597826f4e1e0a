"""Adapt the patches, solve at three levels, and extrapolate, until the estimate meets the tolerance."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...accuracy import matrix_error
from ...arrays import Array, ComplexArray, Mask, RealArray
from ...errors import UnsupportedError
from ...method import Estimate, Problem
from ..mesh.absorbing_layer import REFLECTION_BOUND, WIDEST_BAND, carries_waves
from ..mesh.domain import Domain
from ..mesh.initial import initial_patches
from ..mesh.patches import Patch
from .indicators import Indicators, indicators, refined, sampled
from .sweep import Sweep, sweep
from .system import System

MOST_CELLS = 8100
"""The kernel and one factorisation then take 0.8 GB."""
_MOST_ADAPTATIONS = 40
# The error left by extrapolation, from the last step between extrapolations and from the patches' indicators.
# Either alone can miss it: steps cancel between patches, and indicators know nothing of mutual terms.
_STEP_SHARE = 0.15
_INDICATOR_SHARE = 0.004
_MARGIN = 0.75
"""The estimate is no bound, so refinement aims at this share of the tolerance."""
_TRUNCATION = 2e-6
"""A bound on what the soil's edges and the kernel's series cost."""

Reader = Callable[[System, Sweep], Array]
"""Takes further values from a solved level, as [frequency, ...], to be extrapolated along with Z."""


@dataclass(frozen=True, eq=False)
class Converged:
    impedance: ComplexArray
    estimate: Estimate
    unknowns: int
    readings: Array


def converge(
    problem: Problem, watched: ComplexArray | None = None, reader: Reader | None = None
) -> Converged:
    """Z to `problem.rtol`, or the best within the budget. A band too wide for one set of cells is halved."""
    sizes, waves = np.abs(problem.s), carries_waves(problem.case, problem.s)
    lower_half = sizes < np.sqrt(sizes.min() * sizes.max())
    if waves.any() and sizes.max() > WIDEST_BAND * sizes.min():
        return _in_two(problem, lower_half if waves.all() else waves, watched, reader)
    domain = Domain(problem.case, problem.s, watched)
    most, threshold = MOST_CELLS // 9, first_threshold(problem.rtol)
    patches, reflection = _seeded(domain, problem)
    patches = adapt(domain, patches, problem, threshold, most)
    while True:
        full = len(patches) >= most - 2
        if full and sizes.max() > 3 * sizes.min():
            return _in_two(problem, lower_half, watched, reader)
        result, found = _extrapolate(domain, patches, problem, reader, reflection)
        error = float(result.estimate.error(result.impedance, problem.reduction).max())
        if (
            found is None
            or full
            or error
            <= max(
                _MARGIN * problem.rtol,
                2 * _TRUNCATION,
                2.4 * reflection * _mutual_gain(problem, result.impedance).max(),
            )
        ):
            return result
        # The error falls about as the square of the number of patches, and each split adds up to three.
        count, excess = len(patches), error / (_MARGIN * problem.rtol)
        worst = np.sort(found.errors.max(axis=1))
        if excess > 4:
            threshold *= (2 / excess) ** 1.3
        patches = refined(patches, found, worst[-1 - int(count * min(0.1 * excess, 0.3))], most)
        if excess > 4:
            patches = adapt(domain, patches, problem, threshold, most)
        if len(patches) == count:
            return result


def starting_patches(domain: Domain, problem: Problem) -> list[Patch]:
    """The patches that a tolerance first asks for, before any estimate has been made."""
    return adapt(domain, _seeded(domain, problem)[0], problem, first_threshold(problem.rtol), MOST_CELLS // 9)


def _seeded(domain: Domain, problem: Problem) -> tuple[list[Patch], float]:
    """The first patches, coarsened if a wave asks for too many, and a bound on that wave's reflection."""
    roughness = 0.5 * min(problem.rtol, 1e-2) ** 0.5
    waves = any(area.wave for area in domain.areas)
    for coarseness in (0.8, 1, 1.25, 1.6, 2, 3, 5)[problem.rtol > 4 * REFLECTION_BOUND :] if waves else ():
        if patches := initial_patches(domain, problem.s, roughness, coarseness, MOST_CELLS // 10):
            return patches, min(REFLECTION_BOUND * coarseness**6, 0.1)
    patches = initial_patches(domain, problem.s, roughness, math.inf, MOST_CELLS // 4)
    if patches is None:
        raise UnsupportedError(
            f"this case is too large for mom: its outlines alone need more than {MOST_CELLS:,} cells. "
            "Loosen rtol, lower the frequency, thin out the profile or polygons, model fewer conductors, "
            "or use fem"
        )
    return patches, 0.1 * waves


def first_threshold(rtol: float) -> float:
    """The indicator above which a patch is split, as a first try at a tolerance."""
    return 1.2e-4 * math.pow(min(rtol, 1e-2) / 1e-4, 1.3)


def adapt(domain: Domain, patches: list[Patch], problem: Problem, threshold: float, most: int) -> list[Patch]:
    """Split patches until next to none is above the threshold."""
    s = problem.s[sampled(problem.s)]
    for _ in range(_MOST_ADAPTATIONS if patches else 0):
        if len(patches) >= most - 2:
            break
        problem.progress(f"mom: adapting {4 * len(patches):,} cells")
        system = System(domain, patches, s, 1e-4, 2)
        found = indicators(system, sweep(system, s, 1e-4), s, 2)
        patches = refined(patches, found, threshold, most)
        if found.errors.max() < 6 * threshold:
            break
    return patches


def extrapolated(values: Sequence[Array], levels: Sequence[int]) -> Array:
    """Richardson's limit of values whose error is a series in 1/level²."""
    squares = np.array(levels, dtype=float) ** 2
    weights = [np.prod([own / (own - other) for other in squares if other != own]) for own in squares]
    return np.asarray(sum(weight * value for weight, value in zip(weights, values, strict=True)))


def _extrapolate(
    domain: Domain, patches: list[Patch], problem: Problem, reader: Reader | None, reflection: float
) -> tuple[Converged, Indicators | None]:
    """Three levels where they fit. Rings alone are cheap, and go on until the tolerance is met."""
    last = 8 if not patches else 3 if 9 * len(patches) <= MOST_CELLS else 2
    tolerance = 1e-9 if reader else max(problem.rtol / 100, 1e-9)
    levels, impedances, readings, found = [], [], [], None
    for level in range(1, last + 1):
        problem.progress(f"mom: level {level}, {level**2 * len(patches):,} cells")
        system = System(domain, patches, problem.s, problem.rtol / 100, level)
        solved = sweep(system, problem.s, tolerance, problem.series_error)
        levels.append(level)
        impedances.append(solved.impedance)
        readings.append(reader(system, solved) if reader else np.empty((len(problem.s), 0)))
        if level < min(last, 3):
            continue
        floor = solved.model_error + 2 * system.multipoles.truncation + 1e-8
        if patches:
            found = indicators(system, solved, problem.s, level)
            floor += (
                _TRUNCATION
                + reflection * _mutual_gain(problem, solved.impedance)
                + _INDICATOR_SHARE * (3 / level) ** 4 * found.totals
            )
        step = extrapolated(impedances[-2:], levels[-2:]) - extrapolated(impedances[-3:-1], levels[-3:-1])
        best, estimate = extrapolated(impedances[-3:], levels[-3:]), Estimate(_STEP_SHARE * step, floor)
        if estimate.error(best, problem.reduction).max() <= max(problem.rtol, 1.5 * floor.max()):
            break
    return Converged(best, estimate, system.unknowns, extrapolated(readings[-2:], levels[-2:])), found


def _mutual_gain(problem: Problem, impedance: ComplexArray) -> RealArray:
    """How much more an error of one size counts in the weakest mutual resistance than on the diagonal."""
    resistance = problem.reduction.series(impedance).real
    root = np.sqrt(np.abs(np.diagonal(resistance, axis1=1, axis2=2)))
    return matrix_error(resistance + root[:, :, None] * root[:, None, :], resistance)


def _in_two(problem: Problem, low: Mask, watched: ComplexArray | None, reader: Reader | None) -> Converged:
    first, second = (converge(replace(problem, s=problem.s[half]), watched, reader) for half in (low, ~low))
    back = np.argsort(np.append(np.flatnonzero(low), np.flatnonzero(~low)))

    def joined(one: Array, other: Array) -> Array:
        return np.concatenate([one, other])[back]

    estimate = Estimate(
        joined(first.estimate.spread, second.estimate.spread),
        joined(first.estimate.floor, second.estimate.floor),
    )
    unknowns = max(first.unknowns, second.unknowns)
    return Converged(
        joined(first.impedance, second.impedance), estimate, unknowns, joined(first.readings, second.readings)
    )
