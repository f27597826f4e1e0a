"""Solve seeded random cross-sections by both `fem` and `mom`, and show how far they disagree.

Exits 1 if a pair disagrees above 1e-3 with no warning of a shortfall, or if a solve crashes or hangs.
"""

from __future__ import annotations

import argparse
import multiprocessing
import sys
import time
import traceback
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection

import numpy as np
from measuring import differences, peak_megabytes, warm_up
from random_cases import random_case

import earthline
from earthline.accuracy import impedance_error
from earthline.solving import solve_quietly

METHODS = ("fem", "mom")
LIMIT = 1e-3
STATES = ("met", "fell short", "refused", "crashed", "hung")
_QUANTILES = {"least": 0, "median": 50, "90 %": 90, "99 %": 99, "largest": 100}


@dataclass(frozen=True)
class Outcome:
    state: str
    result: earthline.Result | None = None
    message: str = ""
    seconds: float = 0.0
    megabytes: float = 0.0


@dataclass(frozen=True)
class Pair:
    """One seed's outcomes, in the order of `METHODS`."""

    seed: int
    outcomes: Sequence[Outcome]

    @property
    def gaps(self) -> tuple[float, float, float] | None:
        """The disagreement in Z, that in C, and the first over the sum of the two estimates."""
        first, second = (outcome.result for outcome in self.outcomes)
        if first is None or second is None:
            return None
        ratio = impedance_error(second.Z, first.Z) / (first.error + second.error)
        return *differences(second, first), float(ratio.max())

    @property
    def fault(self) -> str | None:
        states = [outcome.state for outcome in self.outcomes]
        if "crashed" in states or "hung" in states:
            return "a solve crashed or hung"
        if self.gaps and max(self.gaps[:2]) > LIMIT and "fell short" not in states:
            return f"they disagree above {LIMIT:g}, and neither says that it fell short"
        return None

    def __str__(self) -> str:
        labelled = list(zip(METHODS, self.outcomes, strict=True))
        columns = [f"{method} {outcome.seconds:5.1f} s {outcome.state:10}" for method, outcome in labelled]
        if self.gaps:
            columns.append("Z {:.1e}  C {:.1e}  Z over the estimates {:.2f}".format(*self.gaps))
        notes = [f"\n    {method}: {outcome.message}" for method, outcome in labelled if outcome.message]
        return f"seed {self.seed:3}  " + "  ".join(columns) + "".join(notes)


def attempt(seed: int, method: str, rtol: float, pipe: Connection) -> None:
    """The work of one child process. It says when it is ready, so that imports use none of the time-out."""
    case = random_case(seed)
    warm_up(method)
    pipe.send(None)
    start = time.perf_counter()
    try:
        result = solve_quietly(case, method, rtol=rtol)
        shortfalls = "; ".join(warning for warning in result.warnings if "fell short" in warning)
        outcome = Outcome("fell short" if shortfalls else "met", replace(result, case=None), shortfalls)
    except earthline.UnsupportedError as refusal:
        outcome = Outcome("refused", message=str(refusal))
    except Exception:
        outcome = Outcome("crashed", message=traceback.format_exc(limit=-2))
    pipe.send(replace(outcome, seconds=time.perf_counter() - start, megabytes=peak_megabytes()))


def supervised(seed: int, method: str, rtol: float, timeout: float) -> Outcome:
    """One solve in a process of its own, since a hang in a mesher can be ended no other way."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=attempt, args=(seed, method, rtol, theirs), daemon=True)
    process.start()
    theirs.close()
    try:
        if ours.poll(timeout + 60) and ours.recv() is None and ours.poll(timeout):
            return ours.recv()
        return Outcome("hung", message=f"stopped after {timeout:g} s", seconds=timeout)
    except EOFError:
        process.join()
        return Outcome("crashed", message=f"the process ended with status {process.exitcode}")
    finally:
        process.kill()
        process.join()


def summarise(pairs: Sequence[Pair]) -> None:
    def row(label: str, values: Sequence[float], form: str) -> None:
        quantiles = np.percentile(values, list(_QUANTILES.values()))
        print(f"{label:30}" + "".join(f"{value:10{form}}" for value in quantiles))

    met = [pair.gaps for pair in pairs if all(outcome.state == "met" for outcome in pair.outcomes)]
    both = [pair.gaps for pair in pairs if pair.gaps]
    groups = {"where both met rtol": met} | ({"where both answered": both} if len(both) > len(met) else {})
    for title, gaps in groups.items():
        if gaps:
            print(f"\n{f'{len(gaps)} cases {title}':30}" + "".join(f"{name:>10}" for name in _QUANTILES))
            series, shunt, ratios = zip(*gaps, strict=True)
            row("  disagreement in Z", series, ".1e")
            row("  disagreement in C", shunt, ".1e")
            row("  Z over the sum of estimates", ratios, ".2f")
    print()
    for index, method in enumerate(METHODS):
        outcomes = {pair.seed: pair.outcomes[index] for pair in pairs}
        row(f"{method}, seconds", [outcome.seconds for outcome in outcomes.values()], ".1f")
        row(f"{method}, megabytes", [outcome.megabytes for outcome in outcomes.values()], ".0f")
        states = [outcome.state for outcome in outcomes.values()]
        print("  " + ", ".join(f"{states.count(state)} {state}" for state in STATES))
        slowest = sorted(outcomes, key=lambda seed: -outcomes[seed].seconds)[:3]
        print("  slowest: " + ", ".join(f"seed {seed} ({outcomes[seed].seconds:.1f} s)" for seed in slowest))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", nargs="*", type=int, metavar="SEED", help="these seeds alone")
    parser.add_argument("--count", type=int, default=100, help="how many seeds, from --first on")
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--rtol", type=float, default=1e-3)
    parser.add_argument("--jobs", type=int, default=2, help="solves at a time")
    parser.add_argument("--timeout", type=float, default=180, help="seconds for each solve")
    options = parser.parse_args()
    if options.count < 1 or options.jobs < 1 or not 0 < options.rtol < 1:
        parser.error("--count and --jobs must be at least 1, and --rtol between 0 and 1")
    seeds = options.seeds or range(options.first, options.first + options.count)

    def solve_pair(seed: int) -> Pair:
        return Pair(seed, [supervised(seed, method, options.rtol, options.timeout) for method in METHODS])

    print(
        f"{len(seeds)} random cross-sections at rtol {options.rtol:g}, {options.jobs} at a time", flush=True
    )
    pairs = []
    with ThreadPoolExecutor(options.jobs) as pool:
        for pair in pool.map(solve_pair, seeds):
            print(pair, flush=True)
            pairs.append(pair)
    summarise(pairs)
    faults = [f"seed {pair.seed}: {pair.fault}" for pair in pairs if pair.fault]
    print("", *faults or [f"No silent disagreement above {LIMIT:g}, no crash and no hang."], sep="\n")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
