"""Richardson extrapolation over the levels of one set of patches, and the estimate of its error.

With n × n cells a patch, Z(n) = Z + a/n² + b/n⁴ + c/n⁶ + …. Three levels remove a and b, and four c too.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Array, ComplexArray, RealArray
from ...method import Estimate, Problem
from ..mesh.domain import Domain
from ..mesh.patches import Patch
from ..parameters import (
    INDICATOR_SHARE,
    MINOR_SHARE,
    MIRROR_PANELS,
    MODEL_GAIN,
    MOST_PANELS,
    STEP_SHARE,
    TRUNCATION,
    WAVE_FORECASTS,
    WAVE_LEVELS,
)
from .checks import check, check_kernel
from .indicators import Indicators, indicators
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


def extrapolated(values: Sequence[Array], levels: Sequence[int]) -> Array:
    """Richardson extrapolation of values whose error is a series in 1/level²."""
    squares = np.array(levels, dtype=float) ** 2
    weights = [np.prod([own / (own - other) for other in squares if other != own]) for own in squares]
    return np.asarray(sum(weight * value for weight, value in zip(weights, values, strict=True)))


def forecast(found: Indicators, level: int) -> float:
    """The estimate that a wave's four levels are likely to give, from the indicators of level 2 or 3."""
    return WAVE_FORECASTS[level] * float(found.totals.max())


def solve_levels(
    domain: Domain,
    patches: list[Patch],
    problem: Problem,
    reader: Reader | None,
    snapping: RealArray,
    final: bool,
) -> tuple[Converged | None, Indicators | None]:
    """Three levels where they fit, and four for a wave. Rings alone are cheap, and go on to the tolerance.

    So does a wave whose phase is not yet right, since no local indicator shows where that is lost.
    Unless the patches are `final`, there is no Z if level 3 shows that a wave's fourth would be in vain.
    """
    last = min(
        math.isqrt(domain.most_cells // max(len(patches), 1)), 3 if patches and not domain.scaling else 8
    )
    tolerance = 1e-9 if reader else max(MINOR_SHARE * problem.rtol, 1e-9)
    if domain.mirror:
        last = min(last, max(MOST_PANELS // (2 * MIRROR_PANELS * len(domain.mirror.breaks)), 2))
    used = min(WAVE_LEVELS, last) if domain.scaling else 3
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
        if level == 3 < used and not final:
            found = indicators(system, solved, problem.s, level, problem.reduction)
            if forecast(found, level) > max(problem.rtol, TRUNCATION):
                return None, found
        if level < min(last, used):
            continue
        floor = (
            snapping
            + MODEL_GAIN * max(used - 2, 1) * solved.model_error
            + 2 * system.multipoles.truncation
            + 1e-8
        )
        if patches:
            found = indicators(system, solved, problem.s, level, problem.reduction)
            floor += TRUNCATION + INDICATOR_SHARE * (3 / level) ** 4 * found.totals
        best, finer = (extrapolated(impedances[-count:], levels[-count:]) for count in (used, used - 1))
        if not domain.scaling:
            estimate = Estimate(STEP_SHARE * (finer - extrapolated(impedances[-3:-1], levels[-3:-1])), floor)
        else:
            # The last term turns in phase with the frequency, so R may lack it by chance.
            turned = problem.series_error(best + 1j * (best - finer), best)
            estimate = Estimate(2 * (best - finer), floor + turned)
        if estimate.error(best, problem.reduction).max() <= max(problem.rtol, 1.5 * floor.max()):
            break
    check(system, patches, solved, problem.s)
    read = extrapolated(readings[-2:], levels[-2:])
    errors = np.maximum(
        np.abs(read - readings[-1]), np.abs(read - extrapolated(readings[-3:-1], levels[-3:-1]))
    )
    return Converged(best, estimate, system.unknowns, read, errors), found
