"""Convergence studies: how a numerical method's error falls as its discretisation is refined."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ..accuracy import impedance_error, marked, matrix_error
from ..case import Case
from ..errors import InputError, UnsupportedError
from ..method import Method
from ..registry import get_method
from ..result import Result, method_title
from ..solving import check_rtol, solve_quietly
from ..tables.document import Table
from ..tables.plain import MISSING, tidy_csv
from .comparison import CaseLike, as_case, solve_reference
from .reports.charts import Axis, Curve, line_chart
from .reports.page import Drawing, Report, Reportable, Section
from .reports.sections import command_line, cross_section, inputs_section
from .scoring import has_earth_admittance
from .solves import Failure, Options, Tally, attempt, chosen_methods, own_formulations, unwatched
from .wording import duration, scientific, share

if TYPE_CHECKING:
    import pandas

REFERENCE_RTOL = 1e-6
_TOP_LEVEL = {"fem": 6, "mom": 4, "mom-cosine": 3}
_USUAL_TOP_LEVEL = 4
METHODS = tuple(_TOP_LEVEL)
# An error this many times the reference's own is the method's, and may go into an order.
_RESOLVED = 3.0


@dataclass(frozen=True)
class Step:
    """One method at one level. `order` is that from the level before; `reason` says why it failed."""

    method: str
    level: int
    unknowns: int | None = None
    seconds: float | None = None
    error: float | None = None
    order: float | None = None
    reason: str = ""


@dataclass(frozen=True, eq=False, repr=False)
class Convergence(Reportable):
    """The largest error of R and L over the case's frequencies, level by level.

    If the case asks for the earth's admittance, that of Y as a complex number counts too.
    An order p means that the error falls as hᵖ, with the cell size h taken as 1/√unknowns.
    """

    case: Case
    reference: Result
    steps: tuple[Step, ...]
    rtol: float = REFERENCE_RTOL

    @property
    def orders(self) -> dict[str, float | None]:
        """Each method's order, fitted to the levels that the reference resolves; None with fewer than two."""
        return {
            method: observed_order(steps, _own_estimate(self.reference)) for method, steps in self._series()
        }

    @property
    def warnings(self) -> list[str]:
        """What the reference warned of, and the levels that gave no result."""
        skipped = [f"{step.method} level {step.level}: {step.reason}" for step in self.steps if step.reason]
        return [*self.reference.warnings, *skipped]

    def verdict(self) -> list[str]:
        sentences, orders = [], self.orders
        for method, steps in self._series():
            first, last, order = steps[0], steps[-1], orders[method]
            sentences.append(
                f"{method} goes from {share(first.error or 0)} with {first.unknowns:,} unknowns to "
                f"{share(last.error or 0)} with {last.unknowns:,}, in {duration(last.seconds or 0)}; "
                + (
                    "too few levels give an order."
                    if order is None
                    else f"its observed order is {order:.1f}."
                )
            )
        if estimate := _own_estimate(self.reference):
            sentences.append(
                f"The reference, {self._reference_label}, estimates its own error at {scientific(estimate)}; "
                f"errors under {scientific(_RESOLVED * estimate)} are left out of the orders."
            )
        return sentences

    def tables(self) -> list[Table]:
        rows = [
            (
                step.method,
                str(step.level),
                MISSING if step.unknowns is None else f"{step.unknowns:,}",
                MISSING if step.seconds is None else duration(step.seconds),
                scientific(step.error),
                MISSING if step.order is None else f"{step.order:.1f}",
                step.reason,
            )
            for step in self.steps
        ]
        title = f"{self.case.name}: convergence towards {self._reference_label}"
        columns = ("method", "level", "unknowns", "time", "error", "order", "note")
        return [Table("convergence", title, columns, rows, "Order p: the error falls as unknowns^(-p/2).")]

    def report(self) -> Report:
        drawings, judged = [], "R, L and Y" if self.case.earth_admittance else "R and L"
        for field, measure, axis in (("unknowns", "unknowns", "unknowns"), ("seconds", "time", "time (s)")):
            curves = [
                Curve.through(method, ((getattr(step, field), step.error) for step in steps), style)
                for style, (method, steps) in enumerate(self._series())
            ]
            chart = partial(line_chart, curves, Axis(axis, log=True), Axis(f"error of {judged}", log=True))
            drawings.append(
                Drawing(
                    f"error-against-{measure}",
                    f"Error from {self._reference_label}, against {measure}.",
                    chart,
                )
            )
        name, methods = self.case.name, list(dict.fromkeys(step.method for step in self.steps))
        command = command_line(
            "convergence",
            f"{name}.toml",
            "-m",
            ",".join(methods),
            reference=self.reference.method,
            rtol=self.rtol,
        )
        sections = [
            Section("Cross-section", drawings=[cross_section(name, self.case)]),
            Section("Convergence", tables=self.tables(), drawings=drawings),
            inputs_section(command, {name: self.case}, [*methods, self.reference.method]),
        ]
        return Report(f"Convergence on {name}", self.verdict(), sections, self.warnings)

    def to_dict(self) -> dict[str, Any]:
        """The JSON object that `earthline convergence` prints."""
        return {
            "format": 1,
            "case": self.case.name,
            "reference": self.reference.method,
            "orders": self.orders,
            "steps": [asdict(step) for step in self.steps],
            "reference_converged": self.reference.converged,
            "formulation": self.reference.formulation,
        }

    def to_csv(self) -> str:
        """A row for each method and level."""
        rows = self._rows()
        return tidy_csv(list(rows[0]), [list(row.values()) for row in rows])

    def to_frame(self) -> pandas.DataFrame:
        """The rows of `to_csv` as a data frame."""
        import pandas

        return pandas.DataFrame(self._rows())

    @property
    def _reference_label(self) -> str:
        return marked(
            method_title(self.reference.method, self.reference.formulation), self.reference.converged
        )

    def _rows(self) -> list[dict[str, Any]]:
        return [{**asdict(step), "reference_converged": self.reference.converged} for step in self.steps]

    def _series(self) -> Iterator[tuple[str, list[Step]]]:
        solved = (step for step in self.steps if step.error is not None)
        return (
            (method, list(steps)) for method, steps in itertools.groupby(solved, lambda step: step.method)
        )


def convergence(
    case: CaseLike,
    methods: str | Method | Iterable[str | Method] = METHODS,
    *,
    levels: Iterable[int] | None = None,
    reference: str | Method | None = None,
    rtol: float = REFERENCE_RTOL,
    progress: Tally = unwatched,
) -> Convergence:
    """Solve a case at each level of refinement of each method, and measure its order of convergence.

    Args:
        case: A `Case` or a file's path.
        methods: Those with a `level` setting; by default `fem`, `mom` and `mom-cosine`.
        levels: Whole numbers from 1; by default as many as each method solves quickly.
        reference: By default the most accurate method that takes the case.
        rtol: The reference's relative tolerance; 1e-6 by default.
        progress: As for `compare`.
    """
    check_rtol(rtol)
    case, solvers = as_case(case), chosen_methods(methods)
    for solver in solvers:
        if "level" not in solver.settings:
            raise InputError(f"methods: {solver.name} has no levels to refine; use {', '.join(_TOP_LEVEL)}")
    asked = None if levels is None else sorted(set(levels))
    if asked is not None and not (asked and all(isinstance(level, int) and level >= 1 for level in asked)):
        raise InputError(f"levels: expected whole numbers from 1 up, not {asked}")
    plan = [
        (solver, level)
        for solver in solvers
        for level in asked or range(1, _TOP_LEVEL.get(solver.name, _USUAL_TOP_LEVEL) + 1)
    ]
    progress(0, len(plan) + 1, "the reference")
    standard = None if reference is None else get_method(reference)
    truth = solve_reference(case, standard, Options(rtol))[1].result
    truths = {truth.formulation: truth}
    judge = standard or get_method(truth.method)
    for formulation in own_formulations(solvers, judge) if case.ground and not case.formulation else ():
        truths[formulation] = solve_reference(case.with_formulation(formulation), judge, Options(rtol))[
            1
        ].result
    steps: list[Step] = []
    for solver, level in plan:
        progress(len(steps) + 1, len(plan) + 1, f"{solver.name} level {level}")
        before = [step for step in steps if step.method == solver.name][-1:]
        steps.append(_step(case, solver, level, truths, before))
    progress(len(plan) + 1, len(plan) + 1, "done")
    if all(step.error is None for step in steps):
        raise UnsupportedError(f"no level gave a result: {steps[0].reason}")
    return Convergence(case, truth, tuple(steps), rtol)


def observed_order(steps: Sequence[Step], estimate: float = 0.0) -> float | None:
    """The least-squares p in error ∝ unknowns^(−p/2), from the errors that stand clear of the reference's."""
    points = [
        (math.log(step.unknowns), math.log(step.error))
        for step in steps
        if step.unknowns and step.error and step.error > _RESOLVED * estimate
    ]
    if len({size for size, _ in points}) < 2:
        return None
    sizes, errors = np.array(points).T
    return float(-2 * np.polyfit(sizes, errors, 1)[0])


def _step(
    case: Case, solver: Method, level: int, truths: Mapping[str | None, Result], before: Sequence[Step]
) -> Step:
    solve = partial(solve_quietly, case, solver, settings={"level": level})
    if not before:
        # A method's first solve also pays for loading its libraries, so that one is not timed.
        attempt(solve)
    result = attempt(solve)
    if isinstance(result, Failure):
        return Step(solver.name, level, reason=result.cause)
    truth = truths.get(result.formulation) or next(iter(truths.values()))
    error = impedance_error(result.Z, truth.Z).max()
    if has_earth_admittance(truth):
        error = max(error, matrix_error(result.Y, truth.Y).max())
    measured = (solver.name, level, result.unknowns, result.seconds, float(error))
    return Step(*measured, observed_order([*before, Step(*measured)], _own_estimate(truth)))


def _own_estimate(reference: Result) -> float:
    estimates = (reference.error, reference.shunt_error if has_earth_admittance(reference) else None)
    return max((float(errors.max()) for errors in estimates if errors is not None), default=0.0)
