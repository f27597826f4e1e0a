"""One solve as a piece of work that can be sent to another process, and the ways in which it can end."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from ..case import Case
from ..errors import EarthlineError, InputError, unexpected
from ..method import DEFAULT_RTOL, Method
from ..registry import get_method
from ..result import Result
from ..solving import refusal, solve_quietly
from .flatten import flat_stand_in

Value = TypeVar("Value")
Tag = TypeVar("Tag")

Tally = Callable[[int, int, str], None]
"""Told how many steps are done, of how many, and what the work is."""

NOT_APPLICABLE = "not applicable"


def unwatched(done: int, total: int, work: str) -> None:
    """A tally that nobody reads."""


@dataclass(frozen=True)
class Failure:
    """Why there is no result. `status` is "not applicable", "invalid", "failed", "crashed" or "timed out"."""

    status: str
    cause: str


@dataclass(frozen=True)
class Solved:
    """A result, and whether it is that of the case's flat stand-in."""

    result: Result
    flattened: bool = False


Outcome = Solved | Failure


@dataclass(frozen=True)
class Options:
    """What all the solves of a comparison or a study have in common."""

    rtol: float = DEFAULT_RTOL
    reduce: str | None = None
    flatten: bool = False

    @property
    def for_reference(self) -> Options:
        """The reference always solves the real ground."""
        return replace(self, flatten=False)


def attempt(task: Callable[[], Value]) -> Value | Failure:
    """The task's value, or the reason that it has none."""
    try:
        return task()
    except EarthlineError as fault:
        return Failure("failed", str(fault))
    except Exception as fault:
        return Failure("failed", unexpected(fault))


def run_here(tasks: Iterable[tuple[Tag, Callable[[], Value]]]) -> Iterator[tuple[Tag, Value | Failure]]:
    """What a pool of workers does, in this process."""
    return ((tag, attempt(task)) for tag, task in tasks)


def is_formula(method: Method) -> bool:
    """Whether this is a formula that an engineer would give flat, uniform ground to."""
    return method.backend == "analytic" and method.name != "exact"


def admitted(case: Case, method: Method, flatten: bool) -> Case | Failure:
    """The case that the method is given. With `flatten`, a formula gets the flat stand-in, and so does
    any other method that refuses the real ground."""
    reason = refusal(method, case)
    if flatten and (reason or is_formula(method)):
        try:
            case = flat_stand_in(case)
        except InputError as fault:
            return Failure(NOT_APPLICABLE, f"the case has no flat stand-in: {fault}")
        reason = refusal(method, case)
    return Failure(NOT_APPLICABLE, reason) if reason else case


def solve_case(case: Case, method: str | Method, options: Options, *, strict: bool = False) -> Outcome:
    """Solve the case, or its stand-in, or say why the method takes neither.

    A method that lacks the case's formulation is solved in its own. A reference is `strict`, and never is.
    """
    solver = get_method(method)
    if not strict and case.formulation not in (None, *solver.formulations):
        case = case.with_formulation(None)
    given = admitted(case, solver, options.flatten)
    if isinstance(given, Failure):
        return given
    result = solve_quietly(given, solver, rtol=options.rtol, reduce=options.reduce)
    return Solved(result, flattened=given is not case)


def own_formulations(methods: Iterable[Method], reference: Method) -> list[str]:
    """The further formulations to solve the reference in, for a case that names none."""
    wanted = {method.formulations[0] for method in methods}
    return [formulation for formulation in reference.formulations[1:] if formulation in wanted]


def label(method: str, flattened: bool) -> str:
    """The name under which a method's rows appear."""
    return f"{method} (flat)" if flattened else method


def chosen_methods(given: str | Method | Iterable[str | Method]) -> list[Method]:
    """Methods from objects, names, or names joined by commas; each once, in the order given."""
    items: Sequence[Any] = [given] if isinstance(given, str | Method) else list(given)
    found: dict[str, Method] = {}
    for item in items:
        if not isinstance(item, str | Method):
            raise InputError(f"methods: expected the name of a method, not {item!r}")
        parts = (
            [part for part in map(str.strip, item.split(",")) if part] if isinstance(item, str) else [item]
        )
        for method in map(get_method, parts):
            found.setdefault(method.name, method)
    if not found:
        raise InputError("methods: name at least one method")
    return list(found.values())
