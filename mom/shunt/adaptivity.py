"""The earth's part of P, and ΔP, at one frequency: panels are refined until two orders agree."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import ComplexArray, IndexArray, RealArray
from ...errors import UnsupportedError
from ...invariants import ROUND_OFF, require
from ..parameters import (
    CUT_GAIN,
    EARTH_ORDERS,
    IRREDUCIBLE_FACTOR,
    LEAST_REACH,
    LOCKED_SHARE,
    MARGIN,
    MOST_ADAPTATIONS,
    MOST_CONTRAST,
    MOST_CUTS,
    MOST_NODES,
    NOISE_SHARE,
    REACH_SHARE,
    SCALING,
    SHOWN_SHARE,
    SPENT_KERNEL,
)
from .coupled import Coupled
from .indicators import Indicators, indicators
from .interfaces import Media, Section
from .islands import locked_corners, poorest_index
from .partition import Partition
from .tolerance import Tolerance

_MOST_PIECES = MOST_NODES // max(EARTH_ORDERS)


@dataclass(frozen=True, eq=False)
class Solved:
    """The `earth`'s parts as `Tolerance` takes them, a `change` that bounds their error, and its size."""

    earth: ComplexArray
    change: ComplexArray
    error: float
    partition: Partition
    unknowns: int


def refined(section: Section, tolerance: Tolerance, aim: float, start: Partition | None = None) -> Solved:
    """At the tolerance's one frequency, to an error of `aim` if the budget allows."""
    s = complex(tolerance.problem.s[0])
    # Complex scaling turns the right way only above the real axis.
    media = section.media(complex(s.real, abs(s.imag)))
    weights = tolerance.weights()
    reach, truncation = _reach(section, media, REACH_SHARE * aim / weights.max())
    partition = _within_budget(section, reach, start)
    locking = LOCKED_SHARE / poorest_index(media)
    if locking * weights.max() > (1 - MARGIN) * aim:
        partition = _unlocked(partition, media)

    def solve(order: int) -> tuple[ComplexArray, Indicators, int]:
        solved = Coupled(partition, media, order)
        both = np.array([[solved.potential, solved.shift]])
        return both.conj() if s.imag < 0 else both, indicators(solved, weights), solved.unknowns

    for rounds_left in range(MOST_ADAPTATIONS, -1, -1):
        earth, found, unknowns = solve(max(EARTH_ORDERS))
        shares, noise = SHOWN_SHARE * found.shown + found.hidden, NOISE_SHARE * found.noise.sum()
        unseen, allowed = shares.sum() + noise, max(aim, IRREDUCIBLE_FACTOR * noise)
        room = rounds_left and len(partition.pieces) < MARGIN * _MOST_PIECES
        finer = _finer(partition, shares, allowed / 2) if room and unseen > MARGIN * allowed else None
        if finer is None:
            coarse, found, _ = solve(min(EARTH_ORDERS))
            step = tolerance.error(earth, coarse - earth)
            # The two orders may agree by chance, but their panels' indicators cannot cancel.
            error, shares = step + unseen, SHOWN_SHARE * found.shown + found.hidden
            if room and error > allowed:
                finer = _finer(partition, shares, shares.sum() * allowed / error)
        if finer is None:
            break
        partition = finer

    reciprocal = np.stack([earth[:, 0].swapaxes(1, 2), earth[:, 1]], axis=1)
    miss = tolerance.error(earth, reciprocal - earth)
    require(miss, 2 * error + ROUND_OFF, f"P must be symmetric at {abs(s) / (2 * np.pi):g} Hz")
    shifted = np.array([1, section.formulation != "potential"])[:, None, None]
    # The difference between the orders gives the error its pattern.
    changes = [
        (coarse - earth) * error / max(step, ROUND_OFF**2),
        (truncation + locking * locked_corners(partition, media).any()) * shifted * np.ones(earth.shape),
    ]
    changes.append(_snapping(section, media) * earth)
    change = tolerance.summed(earth, changes)
    return Solved((earth + reciprocal) / 2, change, tolerance.error(earth, change), partition, unknowns)


def _within_budget(section: Section, reach: float, start: Partition | None) -> Partition:
    partition = start.reaching(reach) if start else None
    if partition is None or len(partition.pieces) > MARGIN * _MOST_PIECES:
        partition = Partition.first(section, reach, _MOST_PIECES)
    if len(partition.pieces) > _MOST_PIECES:
        raise UnsupportedError(
            f"this case is too large for mom in the formulation {section.formulation!r}: its outlines "
            f"need more than {_MOST_PIECES} curved panels. Thin out the profile or polygons, model fewer "
            "conductors or layers, or use fem"
        )
    return partition


def _unlocked(partition: Partition, media: Media) -> Partition:
    """Graded towards the islands' corners, as far as leaves room to refine the rest."""
    while (locked := locked_corners(partition, media)).any():
        finer = partition.refined(locked.astype(int), _MOST_PIECES)
        if not len(partition.pieces) < len(finer.pieces) < MARGIN * _MOST_PIECES:
            break
        partition = finer
    return partition


def _finer(partition: Partition, shares: RealArray, wanted: float) -> Partition | None:
    """With the fewest cuts that should bring the indicators' sum to `wanted`; None if none can be made."""

    def times(threshold: float) -> IndexArray:
        cuts = np.ceil(np.log(shares / threshold + 1e-300) / np.log(CUT_GAIN))
        return np.asarray(np.clip(cuts, 0, MOST_CUTS), dtype=int)

    threshold = shares.max() / 2
    while (
        shares / CUT_GAIN ** times(threshold)
    ).sum() > MARGIN * wanted and threshold > shares.max() / CUT_GAIN**MOST_CUTS:
        threshold /= 1.5
    while threshold < shares.max():
        finer = partition.refined(times(threshold), _MOST_PIECES)
        if len(finer.pieces) <= _MOST_PIECES:
            return finer if len(finer.pieces) > len(partition.pieces) else None
        threshold *= 2
    return None


def _reach(section: Section, media: Media, allowed: float) -> tuple[float, float]:
    """How far out the interfaces must run, and a bound on what the rest would add to ε0·P or ε0·ΔP.

    On the surface φ falls by 1/πn² for each neper of distance, until it dies out at |n²/b|. The voltage
    has that times |b| times the path's length.
    """
    far = np.flatnonzero(section.ground.boundless)
    squares, b = np.abs(media.permittivity[far]), np.abs(media.b[far])
    height = max(abs(path.y - path.surface) for path in section.paths)
    slope = float(((1 + b * height * (section.formulation == "voltage")) / (np.pi * squares)).max())
    spent = float((squares / b).max())
    reach = max(LEAST_REACH * section.size, spent / np.sqrt(np.expm1(min(2 * allowed / slope, 600))))
    if section.bottomless:
        reach = max(reach, SPENT_KERNEL / float((media.b[far] * SCALING).real.min()))
    return reach, slope * np.log1p((spent / reach) ** 2) / 2


def _snapping(section: Section, media: Media) -> float:
    """The relative error from boundaries that were moved: a sliver counts by its contrast with the rest."""
    squares = np.abs(media.permittivity[~section.insulators])
    nearest = min(
        max(abs(path.y - path.surface), c.reach) for path, c in zip(section.paths, section.outer, strict=True)
    )
    return float(section.moved / nearest * min(squares.max() / squares.min(), MOST_CONTRAST))
