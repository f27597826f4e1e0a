"""One case by both methods, and the verdict on the two answers."""

from __future__ import annotations

import multiprocessing
import resource
import sys
import time
import traceback
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from multiprocessing.connection import Connection

import numpy as np

import earthline
from earthline.accuracy import impedance_error, matrix_error
from earthline.arrays import RealArray
from earthline.solving import solve_quietly

METHODS = ("fem", "mom")
STATES = ("met", "fell short", "refused", "crashed", "hung")
BUDGET_MEGABYTES = 2000


@dataclass(frozen=True)
class Outcome:
    state: str
    result: earthline.Result | None = None
    message: str = ""
    seconds: float = 0.0
    megabytes: float = 0.0


def attempt(case: earthline.Case, method: str, rtol: float) -> Outcome:
    """One solve. A library's warning counts as a crash, since the user would see it."""
    start = time.process_time()
    try:
        with warnings.catch_warnings(action="error"):
            result = solve_quietly(case, method, rtol=rtol)
        outcome = Outcome("met" if result.converged else "fell short", replace(result, case=None))
    except earthline.UnsupportedError as refusal:
        outcome = Outcome("crashed" if refusal.__cause__ else "refused", message=str(refusal))
    except Exception:
        outcome = Outcome("crashed", message=" ".join(traceback.format_exc(limit=-1).split()))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return replace(outcome, seconds=time.process_time() - start, megabytes=peak / 1e6)


def _child(case: earthline.Case, method: str, rtol: float, pipe: Connection) -> None:
    pipe.send(attempt(case, method, rtol))


def supervised(case: earthline.Case, method: str, rtol: float, timeout: float) -> Outcome:
    """One solve in a process of its own, which shows its memory and can be stopped."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([__name__, "earthline.fem.solver", "earthline.mom.solver"])
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=_child, args=(case, method, rtol, theirs), daemon=True)
    process.start()
    theirs.close()
    try:
        if ours.poll(timeout):
            return ours.recv()
        return Outcome("hung", message=f"stopped after {timeout:g} s", seconds=timeout)
    except EOFError:
        process.join()
        return Outcome("crashed", message=f"the process ended with status {process.exitcode}")
    finally:
        process.kill()
        process.join()


def gaps(first: earthline.Result, second: earthline.Result) -> dict[str, tuple[RealArray, RealArray]]:
    """For Z and for Y, at each frequency: how far apart two results are, and the sum of their estimates."""
    return {
        "Z": (impedance_error(second.Z, first.Z), first.error + second.error),
        "Y": (matrix_error(second.Y, first.Y), first.shunt_error + second.shunt_error),
    }


@dataclass(frozen=True)
class Trial:
    """Each method's outcome on a case and, if a `symmetry` is named, on its changed twin."""

    number: int
    outcomes: dict[str, Outcome]
    symmetry: str = ""
    twins: dict[str, Outcome] = field(default_factory=dict)

    @property
    def gaps(self) -> dict[str, tuple[RealArray, RealArray]]:
        first, second = (outcome.result for outcome in self.outcomes.values())
        return gaps(first, second) if first and second else {}

    def faults(self) -> Iterator[str]:
        for method, outcome in (*self.outcomes.items(), *self.twins.items()):
            if outcome.state in ("crashed", "hung"):
                yield f"{method} {outcome.state}"
            if outcome.megabytes > BUDGET_MEGABYTES:
                yield f"{method} took {outcome.megabytes:.0f} MB"
        compared = {"fem and mom": self.gaps}
        for method, changed in self.twins.items():
            if changed.result and (result := self.outcomes[method].result):
                compared[f"{method} with and without {self.symmetry}"] = gaps(result, changed.result)
        for pair, found in compared.items():
            for symbol, (gap, allowed) in found.items():
                if not (gap <= allowed).all():
                    yield f"{pair} differ in {symbol} by {np.max(gap / allowed):.2f} times their estimates"

    def __str__(self) -> str:
        columns = [f"{method} {o.seconds:5.1f} s {o.state:10}" for method, o in self.outcomes.items()]
        columns += [
            f"{key} {gap.max():.1e} ({np.max(gap / sum_):.2f})" for key, (gap, sum_) in self.gaps.items()
        ]
        messages = (
            f"{m}: {o.message}" for m, o in (*self.outcomes.items(), *self.twins.items()) if o.message
        )
        notes = "".join(f"\n    {note}" for note in (*messages, *(f"FAULT: {f}" for f in self.faults())))
        return f"{self.number:4}  " + "  ".join([*columns, self.symmetry]).rstrip() + notes
