"""Predictor-corrector continuation of all the roots of the modal equation, in ln f.

The equation has more roots than the line has wires: the ground's surface wave brings its own. The line's are
those that are quasi-TEM at low frequency. The path from there takes steps of its own choosing, and each
frequency that is asked for is a side trip from it, so no answer depends on which others were asked for.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import ComplexArray, RealArray
from ...errors import UnsupportedError
from ...method import Progress
from ..geometry import Geometry
from ..parameters import (
    CONTRACTION,
    FIRST_EXCESS,
    LONGEST_STEP,
    MOST_CORRECTIONS,
    PREDICTION,
    ROOT_TOLERANCE,
    SHORTEST_STEP,
    START_FREQUENCY,
    TEM_EXCESS,
)
from .modal_equation import ModalEquation, OnBranchCut


@dataclass(frozen=True)
class _Path:
    """The last few points, each as ln f and w[mode], and the next step in ln f."""

    points: tuple[tuple[float, ComplexArray], ...]
    step: float

    @property
    def end(self) -> float:
        return self.points[-1][0]

    def predicted(self, place: float) -> ComplexArray:
        """By the polynomial through the points."""
        places = [known for known, _ in self.points]
        shares = [math.prod((place - b) / (a - b) for b in places if b != a) for a in places]
        return np.asarray(np.array(shares) @ np.array([roots for _, roots in self.points]))


def followed_roots(geometry: Geometry, frequencies: RealArray, progress: Progress) -> ComplexArray:
    """w = (γ/γ0)² − 1 as [frequency, mode], with each mode in one column throughout."""
    start, places = math.log(START_FREQUENCY), np.log(frequencies)
    equation = ModalEquation(geometry, START_FREQUENCY)
    first = _corrected(equation, equation.linearised_roots(FIRST_EXCESS), guarded=False)
    if first is None:
        raise _lost(start, frequencies[0])
    roots = np.tile(first, (len(places), 1))
    for sign in (1, -1):
        path = _Path(((start, first),), sign * LONGEST_STEP / 64)
        for k in sorted(np.flatnonzero(sign * (places - start) > 0), key=lambda k: sign * places[k]):
            progress(f"following the modes to {frequencies[k]:g} Hz")
            while abs(path.step) < abs(places[k] - path.end):
                path = _advanced(geometry, path, path.end + path.step, frequencies[k])
            trip = path
            while (left := places[k] - trip.end) != 0:
                place = places[k] if abs(left) <= abs(trip.step) else trip.end + trip.step
                trip = _advanced(geometry, trip, place, frequencies[k])
            roots[k] = trip.points[-1][1]
    return roots


def _advanced(geometry: Geometry, path: _Path, place: float, goal: float) -> _Path:
    """The path with a point at `place`, or else with a shorter step."""
    guess, step = path.predicted(place), place - path.end
    roots = _corrected(ModalEquation(geometry, math.exp(place)), guess, guarded=True)
    if roots is None:
        if abs(step) < SHORTEST_STEP:
            raise _lost(path.end, goal)
        return replace(path, step=step / 2)
    # The predictor's error goes as the cube of the step.
    growth = (PREDICTION / 4 / max(_distance(guess, roots), ROOT_TOLERANCE)) ** (1 / 3)
    longer = min(abs(step) * min(growth, 2), LONGEST_STEP)
    return _Path((*path.points[-2:], (place, roots)), math.copysign(longer, step))


def _corrected(equation: ModalEquation, guess: ComplexArray, *, guarded: bool) -> ComplexArray | None:
    """The roots by Newton's method, or None. A guarded one must close in at once, or it may be another."""
    roots, moves = guess.copy(), np.full(len(guess), np.inf)
    for _ in range(MOST_CORRECTIONS):
        before = roots.copy()
        try:
            for mode in np.flatnonzero(moves > ROOT_TOLERANCE):
                roots[mode] = _matched(before, equation.linearised_roots(before[mode]))[mode]
        except (OnBranchCut, np.linalg.LinAlgError):
            return None
        last, moves = moves, np.abs(roots - before) / (np.abs(roots) + TEM_EXCESS)
        if (moves <= ROOT_TOLERANCE).all():
            return roots
        slow = (moves > np.maximum(CONTRACTION * last, ROOT_TOLERANCE)).any()
        if guarded and (slow or not _distance(guess, roots) <= PREDICTION):
            return None
    return None


def _matched(known: ComplexArray, found: ComplexArray) -> ComplexArray:
    """One of those found for each known root, so that two modes never settle on one root.

    Under a square root, a close pair is not parted for the sake of a far one.
    """
    from scipy.optimize import linear_sum_assignment

    return np.asarray(found[linear_sum_assignment(np.sqrt(np.abs(known[:, None] - found)))[1]])


def _distance(guess: ComplexArray, roots: ComplexArray) -> float:
    return float((np.abs(guess - roots) / (np.abs(roots) + TEM_EXCESS)).max())


def _lost(place: float, goal: float) -> UnsupportedError:
    return UnsupportedError(
        f"full-wave cannot follow a root of Wait's equation beyond {float(f'{math.exp(place):.4g}'):g} Hz, "
        f"so it has no modes at {goal:g} Hz: there a mode merges with another, or leaks away into the "
        "air, the soil or its surface wave"
    )
