"""Solve numbered cross-sections by both `fem` and `mom`, and judge their estimates by how far they disagree.

Exits 1 if two answers are further apart than their estimates, or a solve crashes, hangs or passes its budget.
"""

from __future__ import annotations

import argparse
import sys
import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import earthline
from earthline.files.casefile import case_text

from .random_cases import Keys
from .strategies import drawn, shrunk
from .symmetries import SYMMETRIES, twin
from .trial import METHODS, STATES, Outcome, Trial, supervised

_QUANTILES = {"least": 0, "1 %": 1, "median": 50, "90 %": 90, "99 %": 99, "largest": 100}
_TWIN_EVERY = 13


def summarise(trials: Sequence[Trial]) -> None:
    def row(label: str, values: Sequence[float], form: str) -> None:
        if values:
            quantiles = np.percentile(values, list(_QUANTILES.values()))
            print(f"{label:34}" + "".join(f"{value:10{form}}" for value in quantiles))

    both = [trial.gaps for trial in trials if trial.gaps]
    print(f"\n{f'{len(both)} cases that both answered':34}" + "".join(f"{name:>10}" for name in _QUANTILES))
    for symbol in "ZY":
        row(f"disagreement in {symbol}", [gaps[symbol][0].max() for gaps in both], ".1e")
        row("  the estimates' sum over that", [1 / np.max(np.divide(*gaps[symbol])) for gaps in both], ".3g")
    for method in METHODS:
        outcomes = [trial.outcomes[method] for trial in trials]
        row(f"{method}, seconds", [outcome.seconds for outcome in outcomes], ".1f")
        row(f"{method}, megabytes", [outcome.megabytes for outcome in outcomes], ".0f")
        states = [outcome.state for outcome in outcomes]
        print("  " + ", ".join(f"{states.count(state)} {state}" for state in STATES))
    symmetries = [trial.symmetry for trial in trials]
    print("Solved again after: " + ", ".join(f"{name} ({symmetries.count(name)})" for name in SYMMETRIES))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("numbers", nargs="*", type=int, metavar="NUMBER", help="these cases alone")
    parser.add_argument("--count", type=int, default=1000, help="how many cases, from --first on")
    parser.add_argument("--first", type=int, default=1000, help="the estimates were fitted on those below")
    parser.add_argument("--rtol", type=float, default=1e-3)
    parser.add_argument("--jobs", type=int, default=2, help="solves at a time")
    parser.add_argument("--timeout", type=float, default=600, help="seconds for each solve")
    parser.add_argument("--shrink", action="store_true", help="print the smallest form of each failing case")
    options = parser.parse_args()
    if options.count < 1 or options.jobs < 1 or not 0 < options.rtol < 1:
        parser.error("--count and --jobs must be at least 1, and --rtol between 0 and 1")
    numbers = options.numbers or range(options.first, options.first + options.count)
    drawing = threading.Lock()

    def by_both(case: earthline.Case) -> dict[str, Outcome]:
        return {method: supervised(case, method, options.rtol, options.timeout) for method in METHODS}

    def try_keys(number: int, keys: Keys) -> Trial:
        outcomes = by_both(earthline.Case.from_dict(keys))
        symmetry = list(SYMMETRIES)[number // (2 * _TWIN_EVERY) % len(SYMMETRIES)]
        changed = twin(keys, symmetry) if number % _TWIN_EVERY == 0 else None
        return Trial(number, outcomes, symmetry, by_both(changed)) if changed else Trial(number, outcomes)

    def try_number(number: int) -> Trial:
        with drawing:
            keys = drawn(number)
        return try_keys(number, keys)

    print(f"{len(numbers)} cases at rtol {options.rtol:g}. In brackets: the disagreement over the estimates")
    trials = []
    with ThreadPoolExecutor(options.jobs) as pool:
        for trial in pool.map(try_number, numbers):
            print(trial, flush=True)
            trials.append(trial)
    summarise(trials)
    failed = [trial.number for trial in trials if any(trial.faults())]
    print(
        f"Failed: {' '.join(map(str, failed))}. --shrink makes each small." if failed else "No case failed."
    )
    for number in failed if options.shrink else ():
        if smallest := shrunk(number, lambda keys, n=number: any(try_keys(n, keys).faults())):
            print(case_text(earthline.Case.from_dict(smallest), [f"Case {number}, shrunk"]))
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
