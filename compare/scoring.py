"""One case solved by several methods: the error of each against the reference, and who agrees with whom."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..accuracy import marked, matrix_error
from ..arrays import RealArray
from ..case import Case
from ..errors import InputError
from ..result import Result
from .solves import Failure, Outcome, label

QUANTITIES = ("R", "L", "G", "C")


@dataclass(frozen=True, eq=False)
class Entry:
    """One method on one case. `errors` holds the relative error of R, L, G and C, as [frequency].

    `status` is "reference" or "ok" when there is a result; otherwise `reason` says why there is none.
    `flattened` is true if the result is that of the case's flat, top-soil stand-in.
    """

    method: str
    status: str
    result: Result | None = None
    errors: Mapping[str, RealArray] = field(default_factory=dict)
    flattened: bool = False
    reason: str = ""

    @classmethod
    def of(cls, method: str, outcome: Outcome, reference: Result) -> Entry:
        """Set a method's outcome beside the reference's result."""
        if isinstance(outcome, Failure):
            return cls(method, outcome.status, reason=outcome.cause)
        status = "reference" if outcome.result is reference else "ok"
        return cls(method, status, outcome.result, differences(outcome.result, reference), outcome.flattened)

    @property
    def label(self) -> str:
        """The method's name, with "(flat)" after it if it solved the stand-in."""
        return label(self.method, self.flattened)

    @property
    def converged(self) -> bool | None:
        """Whether the method's own estimates meet `rtol`; None with no result or no estimate."""
        return None if self.result is None else self.result.converged

    @property
    def caption(self) -> str:
        """The label as tables and charts show it, with a mark if the result did not converge."""
        return marked(self.label, self.converged)

    @property
    def error(self) -> RealArray:
        """The larger of the errors of R and L, for each frequency."""
        if self.result is None:
            raise InputError(f"{self.method} has no error, since it gave no result: {self.reason}")
        return np.asarray(np.maximum(self.errors["R"], self.errors["L"]))

    def to_dict(self) -> dict[str, Any]:
        """The entry as JSON holds it."""
        solved = self.result is not None
        return {
            "method": self.method,
            "label": self.label,
            "status": self.status,
            "reason": self.reason or None,
            "flattened": self.flattened,
            "error": self.error.tolist() if solved else None,
            "errors": {name: error.tolist() for name, error in self.errors.items()} if solved else None,
            "result": None if self.result is None else self.result.to_dict(),
            "converged": self.converged,
        }


@dataclass(frozen=True)
class Agreement:
    """Two methods that estimate their own error, at the frequency where those estimates cover least.

    `frequency` is in Hz. `difference` is the relative one in R and L, and `allowed` the sum of the two
    estimates. The `shunt_` fields are the same for Y, and None unless both methods estimate its error.
    """

    first: str
    second: str
    frequency: float
    difference: float
    allowed: float
    shunt_frequency: float | None = None
    shunt_difference: float | None = None
    shunt_allowed: float | None = None

    @property
    def checks(self) -> list[tuple[str, float, float, float]]:
        """For R and L, and for Y if it is judged: the name, the frequency, the difference and its limit."""
        checks = [("R and L", self.frequency, self.difference, self.allowed)]
        if self.shunt_frequency is not None:
            checks.append(
                ("Y", self.shunt_frequency, self.shunt_difference or 0.0, self.shunt_allowed or 0.0)
            )
        return checks

    @property
    def holds(self) -> bool:
        """Whether the two differ by no more than their estimates allow, at every frequency."""
        return all(difference <= allowed for _, _, difference, allowed in self.checks)


@dataclass(frozen=True, eq=False)
class CaseComparison:
    """Every method's entry for one case. `name` is the case's, made unique within its comparison."""

    name: str
    case: Case
    entries: tuple[Entry, ...]

    @classmethod
    def of(cls, name: str, case: Case, outcomes: Mapping[str, Outcome], reference: Result) -> CaseComparison:
        """Score the outcomes, one of which holds the reference's result."""
        return cls(name, case, tuple(Entry.of(*item, reference) for item in outcomes.items()))

    def __getitem__(self, method: str) -> Entry:
        return {entry.method: entry for entry in self.entries}[method]

    @property
    def reference(self) -> Entry:
        """The entry that the errors are measured from."""
        return next(entry for entry in self.entries if entry.status == "reference")

    @property
    def solved(self) -> list[tuple[Entry, Result]]:
        """The entries that have a result, each with it."""
        return [(entry, entry.result) for entry in self.entries if entry.result is not None]

    @property
    def agreements(self) -> list[Agreement]:
        """For each two methods that estimate their error, whether they agree within the estimates."""
        results = [result for entry, result in self.solved if not entry.flattened]
        pairs = (agreement(*pair) for pair in itertools.combinations(results, 2))
        return [pair for pair in pairs if pair is not None]


def differences(result: Result, reference: Result) -> dict[str, RealArray]:
    """The error of each quantity, for each frequency."""
    return {name: matrix_error(getattr(result, name), getattr(reference, name)) for name in QUANTITIES}


def agreement(first: Result, second: Result) -> Agreement | None:
    """How two results stand to their estimates; None unless both have one."""
    if first.error is None or second.error is None:
        return None
    errors = differences(second, first)
    series = _least_covered(first.frequency, np.maximum(errors["R"], errors["L"]), first.error + second.error)
    if first.shunt_error is None or second.shunt_error is None:
        return Agreement(first.method, second.method, *series)
    allowed = first.shunt_error + second.shunt_error
    shunt = _least_covered(first.frequency, matrix_error(second.Y, first.Y), allowed)
    return Agreement(first.method, second.method, *series, *shunt)


def _least_covered(
    frequency: RealArray, difference: RealArray, allowed: RealArray
) -> tuple[float, float, float]:
    k = np.argmax(difference / np.maximum(allowed, np.finfo(float).eps))
    return float(frequency[k]), float(difference[k]), float(allowed[k])
