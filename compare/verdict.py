"""The verdict in words: which methods agree, to what error, and which is the cheapest that is good enough."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from .wording import duration, listed, share

BANDS = (1e-3, 1e-2, 1e-1)


@dataclass(frozen=True)
class Score:
    """A method's largest error, where that arose, and its mean time for one case.

    `complete` is false if there were cases that it did not solve.
    """

    method: str
    error: float
    where: str
    seconds: float
    complete: bool = True
    is_reference: bool = False


def verdict(scores: Sequence[Score], reference: str, tolerance: float | None = None) -> list[str]:
    """Sentences on the methods' errors against the reference, and on their cost."""
    rivals = sorted((score for score in scores if not score.is_reference), key=lambda score: score.error)
    if not rivals:
        return [f"No other method gave a result to set beside {reference}."]
    tolerances = BANDS if tolerance is None else (tolerance,)
    return [*_agreement(rivals, reference), *_cheapest(scores, tolerances)]


def _agreement(rivals: Sequence[Score], reference: str) -> Iterator[str]:
    for low, high in itertools.pairwise((-1.0, *BANDS, math.inf)):
        band = [score for score in rivals if low < score.error <= high]
        if not band:
            continue
        worst, one = band[-1], len(band) == 1
        if high == BANDS[0]:
            names = listed(score.method for score in band)
            extent = f"to {share(worst.error)}" if worst.error else "in every digit"
            yield f"{names} {'agrees' if one else 'agree'} with {reference} {extent}."
        elif one:
            yield f"{worst.method} differs from {reference} by up to {share(worst.error)}, {worst.where}."
        else:
            first, *others = band
            parts = [f"{first.method} differs from {reference} by up to {share(first.error)}"]
            parts += [f"{score.method} by {share(score.error)}" for score in others]
            yield f"{listed(parts)}, the last {worst.where}."


def _cheapest(scores: Sequence[Score], tolerances: Sequence[float]) -> Iterator[str]:
    def winner(tolerance: float) -> Score | None:
        good = [score for score in scores if score.complete and score.error <= tolerance]
        return min(good, key=lambda score: score.seconds, default=None)

    parts = []
    for score, met in itertools.groupby(tolerances, winner):
        if score is not None:
            role = "the reference, " if score.is_reference else ""
            parts.append(
                f"within {share(next(met))} is {score.method} ({role}{duration(score.seconds)} a case)"
            )
    if parts:
        opening = (
            "Of those that solve every case, the" if any(not score.complete for score in scores) else "The"
        )
        yield f"{opening} cheapest method {'; '.join(parts)}."
