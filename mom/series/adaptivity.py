"""Adaptive refinement of the patches, until their extrapolated Z meets the tolerance."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...arrays import Array, ComplexArray, Mask
from ...errors import UnsupportedError
from ...method import Estimate, Problem
from ...model.local_frame import LocalFrame
from ..mesh.domain import Domain
from ..mesh.initial import initial_patches
from ..mesh.patches import Patch
from ..mesh.waves import carries_waves, conjugated, mirrored
from ..parameters import (
    BULK_SHARE,
    FIRST_THRESHOLD,
    IRREDUCIBLE_FACTOR,
    MARGIN,
    MOST_ADAPTATIONS,
    MOST_CELLS,
    ROUGHNESS,
    THRESHOLD_POWER,
    TRUNCATION,
    WAVE_LEVELS,
    WAVE_THRESHOLD,
    WAVE_TRIES,
    WIDEST_BAND,
)
from .indicators import Indicators, indicators, refined, sampled
from .levels import Converged, Reader, forecast, solve_levels
from .sweep import sweep
from .system import System


def converge(
    problem: Problem, frame: LocalFrame, watched: ComplexArray | None = None, reader: Reader | None = None
) -> Converged:
    """Z to `problem.rtol`, or the best within the budget. A band too wide for one set of cells is halved."""
    sizes, waves = np.abs(problem.s), carries_waves(problem.case, problem.s)
    lower_half = sizes < np.sqrt(sizes.min() * sizes.max())
    if waves.any() and not waves.all():
        return _in_two(problem, frame, waves, watched, reader)
    if (below := mirrored(problem.case, problem.s)).any():
        upper = converge(replace(problem, s=conjugated(problem.s, below)), frame, watched, reader)
        estimate = replace(upper.estimate, spread=conjugated(upper.estimate.spread, below))
        impedance, readings = (conjugated(values, below) for values in (upper.impedance, upper.readings))
        return replace(upper, impedance=impedance, estimate=estimate, readings=readings)
    domain = Domain(problem, watched)
    patches, most, threshold = _adapted(domain, problem)
    snapping = frame.snapping_error(domain.moved, problem.s)
    best, least = None, math.inf
    while True:
        full = len(patches) >= most - 2
        if full and sizes.max() > (WIDEST_BAND if domain.scaling else 3) * sizes.min():
            return _in_two(problem, frame, lower_half, watched, reader)
        result, found = solve_levels(domain, patches, problem, reader, snapping, full)
        if result is None:
            assert found is not None
            count, patches = len(patches), refined(patches, found, _bulk_threshold(found), most)
            # Patches that cannot be split are final.
            most = most if len(patches) > count else count
            continue
        error = float(result.estimate.error(result.impedance, problem.reduction).max())
        # More patches leave room for fewer levels, which a wave may need more.
        if domain.scaling and error < least:
            best, least = result, error
        irreducible = TRUNCATION + snapping
        reachable = irreducible.max() < MARGIN * problem.rtol
        aim = problem.rtol if reachable else IRREDUCIBLE_FACTOR * irreducible.max()
        if found is None or full or error <= aim:
            return best or result
        # The error falls about as the square of the number of patches, and each split adds up to three.
        count, excess = len(patches), error / (MARGIN * problem.rtol)
        worst = np.sort(found.errors.max(axis=1))
        if excess > 4:
            threshold *= (2 / excess) ** THRESHOLD_POWER
        patches = refined(patches, found, worst[-1 - int(count * min(0.1 * excess, 0.3))], most)
        if excess > 4:
            patches = adapt(domain, patches, problem, threshold, most)
        if len(patches) == count:
            return best or result


def _bulk_threshold(found: Indicators) -> float:
    """The indicator above which most of their sum lies."""
    rising = np.sort(found.errors, axis=None)
    return 0.99 * float(rising[np.searchsorted(np.cumsum(rising), (1 - BULK_SHARE) * rising.sum())])


def starting_patches(domain: Domain, problem: Problem) -> list[Patch]:
    """The patches that a tolerance first asks for, before any estimate has been made."""
    return _adapted(domain, problem)[0]


def _adapted(domain: Domain, problem: Problem) -> tuple[list[Patch], int, float]:
    """The adapted patches, the most that there may be, and the threshold that they were split by."""
    patches, threshold = _first_patches(domain, problem), first_threshold(problem.rtol)
    if domain.scaling and len(patches) < (most := domain.most_cells // WAVE_LEVELS**2):
        patches = adapt(domain, patches, problem, WAVE_THRESHOLD * threshold, most)
        # Where bars or bodies fill the budget, more patches gain more than a fourth level does.
        if len(patches) < most - 2 or 2 * sum(bool(patch.lattice) for patch in patches) > len(patches):
            return patches, most, WAVE_THRESHOLD * threshold
    most = domain.most_cells // 9
    return adapt(domain, patches, problem, threshold, most), most, threshold


def _first_patches(domain: Domain, problem: Problem) -> list[Patch]:
    roughness = ROUGHNESS * min(problem.rtol, 1e-2) ** 0.5
    for coarseness, most in WAVE_TRIES if domain.scaling else ():
        if patches := initial_patches(
            domain, problem.s, roughness, coarseness, most * domain.most_cells // MOST_CELLS
        ):
            return patches
    patches = initial_patches(domain, problem.s, roughness, math.inf, domain.most_cells // 4)
    if patches and domain.scaling and len(domain.watched):
        raise UnsupportedError(
            f"at {np.abs(problem.s).max() / (2 * math.pi):g} Hz the soil among these points is too many "
            "wavelengths wide for mom. Ask for points nearer to the line, lower the frequency, or use fem"
        )
    if patches is None:
        raise UnsupportedError(
            f"this case is too large for mom: its outlines alone need more than {domain.most_cells:,} cells. "
            "Loosen rtol, lower the frequency, thin out the profile or polygons, model fewer conductors, "
            "or use fem"
        )
    return patches


def first_threshold(rtol: float) -> float:
    """The indicator above which a patch is split, as a first try at a tolerance."""
    return FIRST_THRESHOLD * math.pow(min(rtol, 1e-2) / 1e-4, THRESHOLD_POWER)


def adapt(domain: Domain, patches: list[Patch], problem: Problem, threshold: float, most: int) -> list[Patch]:
    """Split patches until next to none is above the threshold."""
    s = problem.s[sampled(problem.s)]
    # What a rough model leaves in a wave's current would look like an error of the cells.
    tolerance = 1e-6 if domain.scaling else 1e-4
    for _ in range(MOST_ADAPTATIONS if patches else 0):
        if len(patches) >= most - 2:
            break
        problem.progress(f"mom: adapting {4 * len(patches):,} cells")
        system = System(domain, patches, s, 1e-4, 2)
        found = indicators(system, sweep(system, s, tolerance), s, 2, problem.reduction)
        count, done = len(patches), found.errors.max() < 6 * threshold
        if domain.scaling:
            # Four levels are dear, so go on until they are likely to meet the tolerance at once.
            short = done and forecast(found, 2) > max(problem.rtol, TRUNCATION)
            done &= not short
            threshold = min(threshold, found.errors.max() / (10 if short else 4))
        patches = refined(patches, found, threshold, most)
        if done or len(patches) == count:
            break
    return patches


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
