"""One case solved by several methods: the error of each against the reference, and who agrees with whom."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..accuracy import entry_errors, marked, matrix_error
from ..arrays import RealArray
from ..case import Case
from ..errors import InputError
from ..model.formulation import EQUIPOTENTIAL
from ..result import Result, method_title
from .solves import Failure, Outcome, Solved, label

QUANTITIES = ("R", "L", "G", "C")


@dataclass(frozen=True, eq=False)
class Entry:
    """One method on one case. `errors` holds the relative error of R, L, G, C and Y, as [frequency].

    `status` is "reference" or "ok" when there is a result; otherwise `reason` says why there is none.
    `flattened` is true if the result is that of the case's flat, top-soil stand-in. `reference` is the
    result that the errors are measured from.
    """

    method: str
    status: str
    result: Result | None = None
    errors: Mapping[str, RealArray] = field(default_factory=dict)
    flattened: bool = False
    reason: str = ""
    reference: Result | None = None

    @classmethod
    def of(cls, method: str, outcome: Outcome, reference: Result) -> Entry:
        """Set a method's outcome beside the reference's result."""
        if isinstance(outcome, Failure):
            return cls(method, outcome.status, reason=outcome.cause)
        status = "reference" if outcome.result is reference else "ok"
        errors = differences(outcome.result, reference)
        return cls(method, status, outcome.result, errors, outcome.flattened, reference=reference)

    @property
    def formulations(self) -> tuple[str | None, str | None]:
        """That of the result, and that of its reference."""
        own, other = (result.formulation if result else None for result in (self.result, self.reference))
        return own, other

    @property
    def shunt(self) -> str:
        """The key of `errors` that judges the admittance: "C", or "Y" once the earth has a part in it."""
        return "Y" if has_earth_admittance(self.result, self.reference) else "C"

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
            **dict(zip(("formulation", "reference_formulation"), self.formulations, strict=True)),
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
    """Every method's entry for one case. `name` is the case's, made unique within its comparison.

    `references` holds the reference's outcome in each formulation that a formula has of its own.
    """

    name: str
    case: Case
    entries: tuple[Entry, ...]
    references: Mapping[str, Outcome] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        name: str,
        case: Case,
        outcomes: Mapping[str, Outcome],
        reference: Result,
        references: Mapping[str, Outcome] | None = None,
    ) -> CaseComparison:
        """Score the outcomes, one of which holds the reference's result."""
        others = references or {}
        entries = (Entry.of(*item, reference_for(item[1], others) or reference) for item in outcomes.items())
        return cls(name, case, tuple(entries), others)

    def __getitem__(self, method: str) -> Entry:
        return {entry.method: entry for entry in self.entries}[method]

    @property
    def reference(self) -> Entry:
        """The entry that the errors are measured from."""
        return next(entry for entry in self.entries if entry.status == "reference")

    @property
    def reference_title(self) -> str:
        """The reference as a heading names it."""
        entry = self.reference
        return marked(method_title(entry.label, entry.formulations[0]), entry.converged)

    def formulation_note(self, entry: Entry) -> str:
        """What an entry's row must say, unless it and its reference are in the heading's formulation."""
        own, other = entry.formulations
        if own != other:
            return f"solved in {own}, scored against {other}"
        return (
            "" if own in (None, self.reference.formulations[0]) else f"scored against the reference in {own}"
        )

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


def reference_for(outcome: Outcome, references: Mapping[str, Outcome]) -> Result | None:
    """The one of these, by formulation, that has a result in the outcome's own."""
    found = references.get(outcome.result.formulation or "") if isinstance(outcome, Solved) else None
    return found.result if isinstance(found, Solved) else None


def has_earth_admittance(*results: Result | None) -> bool:
    """Whether any of these is in a formulation other than the default."""
    return any(result and result.formulation not in (None, EQUIPOTENTIAL) for result in results)


def entry_differences(result: Result, reference: Result) -> dict[str, RealArray]:
    """The error of each entry of R, L, G and C, as [frequency, row, column].

    The earth's G is small and changes sign, so there an error of G or of C is what it does to the complex Y.
    """
    errors = {name: entry_errors(getattr(result, name), getattr(reference, name)) for name in QUANTITIES}
    if has_earth_admittance(result, reference):
        true, change = reference.Y, result.Y - reference.Y
        errors |= {
            "G": entry_errors(true + change.real, true),
            "C": entry_errors(true + 1j * change.imag, true),
        }
    return errors


def differences(result: Result, reference: Result) -> dict[str, RealArray]:
    """The error of each quantity, and of Y as a complex number, for each frequency."""
    errors = {
        name: entries.max(axis=(1, 2)) for name, entries in entry_differences(result, reference).items()
    }
    return errors | {"Y": matrix_error(result.Y, reference.Y)}


def agreement(first: Result, second: Result) -> Agreement | None:
    """How two results stand to their estimates; None unless both have one, and are in one formulation."""
    if (
        first.error is None
        or second.error is None
        or len({first.formulation, second.formulation} - {None}) > 1
    ):
        return None
    errors = differences(second, first)
    series = _least_covered(first.frequency, np.maximum(errors["R"], errors["L"]), first.error + second.error)
    if first.shunt_error is None or second.shunt_error is None:
        return Agreement(first.method, second.method, *series)
    allowed = first.shunt_error + second.shunt_error
    shunt = _least_covered(first.frequency, errors["Y"], allowed)
    return Agreement(first.method, second.method, *series, *shunt)


def _least_covered(
    frequency: RealArray, difference: RealArray, allowed: RealArray
) -> tuple[float, float, float]:
    k = np.argmax(difference / np.maximum(allowed, np.finfo(float).eps))
    return float(frequency[k]), float(difference[k]), float(allowed[k])
