"""Adaptive refinement of the patches, and Richardson extrapolation over three levels.

With n × n cells a patch, Z(n) = Z + a/n² + b/n⁴ + …, and three levels remove a and b.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...accuracy import matrix_error
from ...arrays import Array, ComplexArray, Mask, RealArray
from ...errors import UnsupportedError
from ...method import Estimate, Problem
from ...model.local_frame import LocalFrame
from ..mesh.absorbing_layer import carries_waves
from ..mesh.domain import Domain
from ..mesh.initial import initial_patches
from ..mesh.patches import Patch
from ..parameters import (
    FIRST_THRESHOLD,
    INDICATOR_SHARE,
    IRREDUCIBLE_FACTOR,
    LARGEST_REFLECTION,
    MARGIN,
    MINOR_SHARE,
    MIRROR_PANELS,
    MODEL_GAIN,
    MOST_ADAPTATIONS,
    MOST_CELLS,
    MOST_PANELS,
    REFLECTION_BOUND,
    REFLECTION_POWER,
    ROUGHNESS,
    STEP_SHARE,
    THRESHOLD_POWER,
    TRUNCATION,
    WAVE_COARSENESS,
    WIDEST_BAND,
)
from .checks import check, check_kernel
from .indicators import Indicators, indicators, refined, sampled
from .sweep import Sweep, sweep
from .system import System

Reader = Callable[[System, Sweep], Array]
"""Takes further values from a solved level, as [frequency, ...], to be extrapolated along with Z."""


@dataclass(frozen=True, eq=False)
class Converged:
    impedance: ComplexArray
    estimate: Estimate
    unknowns: int
    readings: Array
    reading_errors: RealArray


def converge(
    problem: Problem, frame: LocalFrame, watched: ComplexArray | None = None, reader: Reader | None = None
) -> Converged:
    """Z to `problem.rtol`, or the best within the budget. A band too wide for one set of cells is halved."""
    sizes, waves = np.abs(problem.s), carries_waves(problem.case, problem.s)
    lower_half = sizes < np.sqrt(sizes.min() * sizes.max())
    if waves.any() and sizes.max() > WIDEST_BAND * sizes.min():
        return _in_two(problem, frame, lower_half if waves.all() else waves, watched, reader)
    domain = Domain(problem, watched)
    most, threshold = MOST_CELLS // 9, first_threshold(problem.rtol)
    patches, reflection = _first_patches(domain, problem)
    patches = adapt(domain, patches, problem, threshold, most)
    snapping = frame.snapping_error(domain.moved, problem.s)
    while True:
        full = len(patches) >= most - 2
        if full and sizes.max() > 3 * sizes.min():
            return _in_two(problem, frame, lower_half, watched, reader)
        result, found = _extrapolate(domain, patches, problem, reader, reflection, snapping)
        error = float(result.estimate.error(result.impedance, problem.reduction).max())
        irreducible = TRUNCATION + snapping + reflection * _mutual_gain(problem, result.impedance)
        reachable = irreducible.max() < MARGIN * problem.rtol
        aim = problem.rtol if reachable else IRREDUCIBLE_FACTOR * irreducible.max()
        if found is None or full or error <= aim:
            return result
        # The error falls about as the square of the number of patches, and each split adds up to three.
        count, excess = len(patches), error / (MARGIN * problem.rtol)
        worst = np.sort(found.errors.max(axis=1))
        if excess > 4:
            threshold *= (2 / excess) ** THRESHOLD_POWER
        patches = refined(patches, found, worst[-1 - int(count * min(0.1 * excess, 0.3))], most)
        if excess > 4:
            patches = adapt(domain, patches, problem, threshold, most)
        if len(patches) == count:
            return result


def starting_patches(domain: Domain, problem: Problem) -> list[Patch]:
    """The patches that a tolerance first asks for, before any estimate has been made."""
    return adapt(
        domain, _first_patches(domain, problem)[0], problem, first_threshold(problem.rtol), MOST_CELLS // 9
    )


def _first_patches(domain: Domain, problem: Problem) -> tuple[list[Patch], float]:
    """The first patches, coarsened if a wave asks for too many, and a bound on that wave's reflection."""
    roughness = ROUGHNESS * min(problem.rtol, 1e-2) ** 0.5
    waves = any(area.wave for area in domain.areas)
    choices = WAVE_COARSENESS if waves else ()
    if problem.rtol > 4 * REFLECTION_BOUND:
        choices = tuple(coarseness for coarseness in choices if coarseness >= 1)
    for coarseness in choices:
        if patches := initial_patches(domain, problem.s, roughness, coarseness, MOST_CELLS // 10):
            return patches, min(REFLECTION_BOUND * coarseness**REFLECTION_POWER, LARGEST_REFLECTION)
    patches = initial_patches(domain, problem.s, roughness, math.inf, MOST_CELLS // 4)
    if patches is None:
        raise UnsupportedError(
            f"this case is too large for mom: its outlines alone need more than {MOST_CELLS:,} cells. "
            "Loosen rtol, lower the frequency, thin out the profile or polygons, model fewer conductors, "
            "or use fem"
        )
    return patches, LARGEST_REFLECTION * waves


def first_threshold(rtol: float) -> float:
    """The indicator above which a patch is split, as a first try at a tolerance."""
    return FIRST_THRESHOLD * math.pow(min(rtol, 1e-2) / 1e-4, THRESHOLD_POWER)


def adapt(domain: Domain, patches: list[Patch], problem: Problem, threshold: float, most: int) -> list[Patch]:
    """Split patches until next to none is above the threshold."""
    s = problem.s[sampled(problem.s)]
    for _ in range(MOST_ADAPTATIONS if patches else 0):
        if len(patches) >= most - 2:
            break
        problem.progress(f"mom: adapting {4 * len(patches):,} cells")
        system = System(domain, patches, s, 1e-4, 2)
        found = indicators(system, sweep(system, s, 1e-4), s, 2, problem.reduction)
        patches = refined(patches, found, threshold, most)
        if found.errors.max() < 6 * threshold:
            break
    return patches


def extrapolated(values: Sequence[Array], levels: Sequence[int]) -> Array:
    """Richardson extrapolation of values whose error is a series in 1/level²."""
    squares = np.array(levels, dtype=float) ** 2
    weights = [np.prod([own / (own - other) for other in squares if other != own]) for own in squares]
    return np.asarray(sum(weight * value for weight, value in zip(weights, values, strict=True)))


def _extrapolate(
    domain: Domain,
    patches: list[Patch],
    problem: Problem,
    reader: Reader | None,
    reflection: float,
    snapping: RealArray,
) -> tuple[Converged, Indicators | None]:
    """Three levels where they fit. Rings alone are cheap, and go on until the tolerance is met."""
    last = 8 if not patches else 3 if 9 * len(patches) <= MOST_CELLS else 2
    tolerance = 1e-9 if reader else max(MINOR_SHARE * problem.rtol, 1e-9)
    if domain.mirror:
        last = min(last, max(MOST_PANELS // (2 * MIRROR_PANELS * len(domain.mirror.breaks)), 2))
    whole = np.empty((0, 0))
    levels, impedances, readings, found = [], [], [], None
    for level in range(1, last + 1):
        problem.progress(f"mom: level {level}, {level**2 * len(patches):,} cells")
        system = System(domain, patches, problem.s, MINOR_SHARE * problem.rtol, level)
        solved = sweep(system, problem.s, tolerance, problem.series_error)
        whole = system.patch_logs if level == 1 else whole
        check_kernel(system, whole, patches)
        levels.append(level)
        impedances.append(solved.impedance)
        readings.append(reader(system, solved) if reader else np.empty((len(problem.s), 0)))
        if level < min(last, 3):
            continue
        floor = snapping + MODEL_GAIN * solved.model_error + 2 * system.multipoles.truncation + 1e-8
        if patches:
            found = indicators(system, solved, problem.s, level, problem.reduction)
            floor += (
                TRUNCATION
                + reflection * _mutual_gain(problem, solved.impedance)
                + INDICATOR_SHARE * (3 / level) ** 4 * found.totals
            )
        step = extrapolated(impedances[-2:], levels[-2:]) - extrapolated(impedances[-3:-1], levels[-3:-1])
        best, estimate = extrapolated(impedances[-3:], levels[-3:]), Estimate(STEP_SHARE * step, floor)
        if estimate.error(best, problem.reduction).max() <= max(problem.rtol, 1.5 * floor.max()):
            break
    check(system, patches, solved, problem.s)
    read = extrapolated(readings[-2:], levels[-2:])
    errors = np.maximum(
        np.abs(read - readings[-1]), np.abs(read - extrapolated(readings[-3:-1], levels[-3:-1]))
    )
    return Converged(best, estimate, system.unknowns, read, errors), found


def _mutual_gain(problem: Problem, impedance: ComplexArray) -> RealArray:
    """How much more an error of one size counts in the weakest mutual resistance than on the diagonal."""
    resistance = problem.reduction.series(impedance).real
    root = np.sqrt(np.abs(np.diagonal(resistance, axis1=1, axis2=2)))
    return matrix_error(resistance + root[:, :, None] * root[:, None, :], resistance)


def _in_two(
    problem: Problem, frame: LocalFrame, low: Mask, watched: ComplexArray | None, reader: Reader | None
) -> Converged:
    first, second = (
        converge(replace(problem, s=problem.s[half]), frame, watched, reader) for half in (low, ~low)
    )
    back = np.argsort(np.append(np.flatnonzero(low), np.flatnonzero(~low)))

    def joined(one: Array, other: Array) -> Array:
        return np.concatenate([one, other])[back]

    estimate = Estimate(
        joined(first.estimate.spread, second.estimate.spread),
        joined(first.estimate.floor, second.estimate.floor),
    )
    unknowns = max(first.unknowns, second.unknowns)
    return Converged(
        joined(first.impedance, second.impedance),
        estimate,
        unknowns,
        joined(first.readings, second.readings),
        joined(first.reading_errors, second.reading_errors),
    )
