"""The outcome of checks, and how one is run."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from ..method import Progress

SLACK = 1e-3
"""What is exactly true of a formula holds this well for a method that refines."""


class Unmet(Exception):
    """A check's reason for failing."""


@dataclass(frozen=True)
class Check:
    """One thing that was checked. `fault` says what is wrong, and is None if nothing is."""

    name: str
    fault: str | None = None


@dataclass(frozen=True)
class Conformance:
    """The checks on one method, surface or ground. It is true if all pass: `assert report, report`."""

    subject: str
    checks: tuple[Check, ...]
    refused: tuple[str, ...] = ()

    @property
    def failures(self) -> tuple[Check, ...]:
        return tuple(check for check in self.checks if check.fault is not None)

    @property
    def passed(self) -> bool:
        return not self.failures

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        count = len(self.checks)
        verdict = f"passes all {count} checks" if self else f"fails {len(self.failures)} of {count} checks"
        lines = [f"FAILED   {c.name}: {c.fault}" if c.fault else f"ok       {c.name}" for c in self.checks]
        return "\n".join(
            [*lines, *(f"refused  {case}" for case in self.refused), f"{self.subject} {verdict}"]
        )


def run_check(name: str, check: Callable[[], object]) -> Check:
    try:
        check()
    except Exception as fault:  # The code under test may raise anything.
        return Check(name, words(fault))
    return Check(name)


def words(fault: Exception) -> str:
    return str(fault) if isinstance(fault, Unmet) else f"{type(fault).__name__}: {fault}"


def require(condition: Any, fault: str) -> None:
    if not condition:
        raise Unmet(fault)


def run_in_turn(
    steps: Iterable[tuple[str, Callable[[], object]]], progress: Progress | None
) -> tuple[Check, ...]:
    """Checks that each rely on those before them, up to the first that fails."""
    checks = []
    for name, step in steps:
        if progress:
            progress(name)
        checks.append(run_check(name, step))
        if checks[-1].fault:
            break
    return tuple(checks)
