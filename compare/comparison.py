"""Run any methods on any cases, and measure each against a reference."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from ..case import Case
from ..errors import InputError, UnsupportedError
from ..files.casefile import load
from ..method import DEFAULT_RTOL, Method
from ..reduction import Reduction
from ..registry import get_method
from ..registry import methods as every_method
from ..solving import check_rtol, methods_for, refusal
from ..tables.document import Table
from ..tables.plain import tidy_csv
from .reports.comparison import comparison_report
from .reports.error_tables import TIDY_COLUMNS, agreement_table, error_table, tidy_rows
from .reports.page import Report, Reportable, unique
from .scoring import CaseComparison, Entry
from .solves import (
    NOT_APPLICABLE,
    Failure,
    Options,
    Outcome,
    Solved,
    Tally,
    attempt,
    chosen_methods,
    own_formulations,
    solve_case,
    unwatched,
)
from .verdict import BANDS, Score, verdict
from .wording import counted, hertz, listed, scientific, share

if TYPE_CHECKING:
    import pandas

CaseLike = Case | str | os.PathLike[str]

# The first is slow and crude, the second is `deri` again, and the third has no Z and Y.
_NOT_BY_DEFAULT = ("mom-cosine", "dubanton", "full-wave")


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Reportable):
    """The errors of some methods on some cases. Index it by a case's name or position, then by a method."""

    cases: tuple[CaseComparison, ...]
    options: Options
    tolerance: float | None = None

    def __getitem__(self, case: str | int) -> CaseComparison:
        return self.cases[case] if isinstance(case, int) else {c.name: c for c in self.cases}[case]

    @property
    def warnings(self) -> list[str]:
        """What the methods warned of, and the solves that failed."""
        notes = []
        for compared in self.cases:
            speakers: dict[str, list[str]] = {}
            for entry in compared.entries:
                for message in entry.result.warnings if entry.result else ():
                    speakers.setdefault(message, []).append(entry.label)
                if entry.result is None and entry.status != NOT_APPLICABLE:
                    notes.append(f"{compared.name}: {entry.method} {entry.status}: {entry.reason}")
            for formulation, outcome in compared.references.items():
                judge = f"{compared.reference.method} in {formulation}"
                if isinstance(outcome, Failure):
                    notes.append(f"{compared.name}: the reference {judge} gave no result: {outcome.cause}")
                    continue
                for message in outcome.result.warnings:
                    speakers.setdefault(message, [judge])
            notes += [f"{compared.name} ({', '.join(who)}): {message}" for message, who in speakers.items()]
        return notes

    def misses(self, limit: float) -> list[str]:
        """A sentence for each method whose error is above the limit, or whose solve failed.

        The error is that of R and L, and of Y too if the case asks for the earth's admittance.
        """
        return [
            f"{entry.label} is {share(_judged(compared, entry))} off on {compared.name}"
            if entry.result
            else f"{entry.label} {entry.status} on {compared.name}"
            for compared, entry in self._missing(limit)
        ]

    def verdict(self) -> list[str]:
        sentences = [*self._against_limit(), *verdict(self._scores(), self._reference(), self.tolerance)]
        sentences += [*self._on_admittance(), *self._on_formulations()]
        return [*sentences, *self._on_estimates(), *self._on_convergence()]

    def tables(self) -> list[Table]:
        tables = [*map(error_table, self.cases), agreement_table(self.cases)]
        return [table for table in tables if table.rows]

    def report(self) -> Report:
        passed = None if self.tolerance is None else not self.misses(self.tolerance)
        return comparison_report(
            self.cases, self.options, self.tolerance, passed, self.verdict(), self.warnings
        )

    def to_dict(self) -> dict[str, Any]:
        """The JSON object that `earthline compare` prints."""
        cases = [
            {
                "case": compared.name,
                "reference": compared.reference.method,
                "frequency": list(compared.case.frequencies),
                "methods": [entry.to_dict() for entry in compared.entries],
                "agreements": [{**asdict(pair), "holds": pair.holds} for pair in compared.agreements],
            }
            for compared in self.cases
        ]
        return {"format": 1, **asdict(self.options), "verdict": self.verdict(), "cases": cases}

    def to_csv(self) -> str:
        """A row for each case, method and frequency."""
        return tidy_csv(TIDY_COLUMNS, tidy_rows(self.cases))

    def to_frame(self) -> pandas.DataFrame:
        """The rows of `to_csv` as a data frame."""
        import pandas

        return pandas.DataFrame(list(tidy_rows(self.cases)), columns=list(TIDY_COLUMNS))

    def _missing(self, limit: float) -> Iterator[tuple[CaseComparison, Entry]]:
        for compared in self.cases:
            for entry in compared.entries:
                if entry.status != NOT_APPLICABLE and (
                    entry.result is None or _judged(compared, entry) > limit
                ):
                    yield compared, entry

    def _reference(self) -> str:
        names = list(dict.fromkeys(compared.reference.label for compared in self.cases))
        return names[0] if len(names) == 1 else "the reference"

    def _scores(self) -> list[Score]:
        runs: dict[str, list[Score]] = {}
        for compared in self.cases:
            for entry, result in compared.solved:
                where = f"at {hertz(result.frequency[entry.error.argmax()])}"
                where += f" on {compared.name}" * (len(self.cases) > 1)
                error, leads = float(entry.error.max()), entry.status == "reference"
                runs.setdefault(entry.method, []).append(
                    Score(entry.label, error, where, result.seconds, is_reference=leads)
                )
        scores = []
        for group in runs.values():
            worst = max(group, key=lambda score: score.error)
            seconds = sum(score.seconds for score in group) / len(group)
            complete, leads = len(group) == len(self.cases), all(score.is_reference for score in group)
            scores.append(Score(worst.method, worst.error, worst.where, seconds, complete, leads))
        return scores

    def _against_limit(self) -> Iterator[str]:
        if self.tolerance is None:
            return
        if names := dict.fromkeys(entry.label for _, entry in self._missing(self.tolerance)):
            yield f"The limit of {share(self.tolerance)} is missed by {listed(names)}."
        elif any(entry.status == "ok" for compared in self.cases for entry in compared.entries):
            yield f"Every method that applies is within the limit of {share(self.tolerance)}."

    def _on_admittance(self) -> Iterator[str]:
        """The error is that of R and L, so a method that is clearly worse in C or Y needs a word too."""
        series: dict[str, float] = {}
        shunt: dict[str, float] = {}
        symbols: dict[str, str] = {}
        for compared in self.cases:
            for entry, _ in compared.solved:
                series[entry.label] = max(series.get(entry.label, 0.0), entry.error.max())
                shunt[entry.label] = max(shunt.get(entry.label, 0.0), entry.errors[entry.shunt].max())
                symbols[entry.label] = entry.shunt
        if worse := [name for name, error in shunt.items() if error > max(2 * series[name], BANDS[0])]:
            largest, symbol = share(max(shunt[name] for name in worse)), max(symbols[name] for name in worse)
            yield f"Those errors are of R and L. In {symbol}, the error of {listed(worse)} reaches {largest}."

    def _on_formulations(self) -> Iterator[str]:
        alike: dict[str, dict[str, None]] = {}
        for compared in self.cases:
            for entry in compared.entries:
                if note := compared.formulation_note(entry):
                    alike.setdefault(note, {})[entry.label] = None
        for note, names in alike.items():
            yield f"{listed(names)} {'is' if len(names) == 1 else 'are'} {note}."

    def _on_convergence(self) -> Iterator[str]:
        for compared in self.cases:
            if short := [entry.label for entry in compared.entries if entry.converged is False]:
                yield f"{listed(short)} did not converge to rtol = {self.options.rtol:g} on {compared.name}."
            if compared.reference.converged is False:
                yield f"The errors on {compared.name} are no surer than the estimate of their reference."

    def _on_estimates(self) -> Iterator[str]:
        holding: Counter[str] = Counter()
        tried: Counter[str] = Counter()
        for compared in self.cases:
            for pair in compared.agreements:
                names = listed(sorted((pair.first, pair.second)))
                holding[names] += pair.holds
                tried[names] += 1
                yield from (
                    f"{names} do not agree within their estimates on {compared.name}: they differ by "
                    f"{scientific(difference)} at {hertz(frequency)}, and their estimates add "
                    f"up to {scientific(allowed)}, for {quantity}."
                    for quantity, frequency, difference, allowed in pair.checks
                    if not difference <= allowed
                )
        for names, count in (+holding).items():
            part = "each" if count == tried[names] else count
            extent = f" on {part} of their {counted(tried[names], 'case')}" * (len(self.cases) > 1)
            yield f"{names} agree within their error estimates{extent}."


def compare(
    cases: CaseLike | Iterable[CaseLike],
    methods: str | Method | Iterable[str | Method] | None = None,
    *,
    reference: str | Method | None = None,
    rtol: float = DEFAULT_RTOL,
    reduce: str | None = None,
    flatten: bool = False,
    tolerance: float | None = None,
    progress: Tally = unwatched,
) -> Comparison:
    """Solve cases by each method, and find the errors against a reference.

    If a case names a formulation, every method is scored against the reference in that. If not, a formula
    that has its own is scored against the reference in that one.

    Args:
        cases: One or several, each a `Case` or a file's path.
        methods: Names or `Method`s; by default all but `mom-cosine` and `dubanton`.
        reference: By default the most accurate method that takes the case, among `methods` or not.
        rtol, reduce: As for `earthline.solve`; 1e-4 and None by default.
        flatten: Whether the formulas solve the case's flat, top-soil stand-in; False by default.
        tolerance: The relative error that the verdict holds the methods to; none by default.
        progress: Told the steps done, their total and the work, as `progress_bar()` is; by default nobody is.
    """
    check_rtol(rtol)
    check_limit(tolerance)
    loaded, options = as_cases(cases), Options(rtol, reduce, flatten)
    solvers = default_methods() if methods is None else chosen_methods(methods)
    standard = None if reference is None else get_method(reference)
    for case in loaded:
        Reduction.of(case, reduce)
        if standard is not None and (reason := refusal(standard, case)):
            raise UnsupportedError(f"the reference {standard.name} cannot take {case.name}: {reason}")

    total, compared = len(loaded) * (len(solvers) + 1), []
    for number, (name, case) in enumerate(zip(unique([case.name for case in loaded]), loaded, strict=True)):
        done = number * (len(solvers) + 1)
        progress(done, total, f"{name}: the reference")
        outcomes, truth = solve_reference(case, standard, options)
        for step, solver in enumerate(solvers, done + 1):
            if solver.name not in outcomes:
                progress(step, total, f"{name}: {solver.name}")
                outcomes[solver.name] = attempt(partial(solve_case, case, solver, options))
        judge = standard or get_method(truth.result.method)
        solved = [solver for solver in solvers if isinstance(outcomes[solver.name], Solved)]
        references = {}
        for formulation in own_formulations(solved, judge) if case.ground and not case.formulation else ():
            progress(done + len(solvers), total, f"{name}: the reference in {formulation}")
            task = partial(solve_case, case.with_formulation(formulation), judge, options.for_reference)
            references[formulation] = attempt(task)
        compared.append(CaseComparison.of(name, case, outcomes, truth.result, references))
    progress(total, total, "compared")
    return Comparison(tuple(compared), options, tolerance)


def solve_reference(case: Case, named: Method | None, options: Options) -> tuple[dict[str, Outcome], Solved]:
    """The named method's result, or the most accurate one to be had; and the outcome of each one tried."""
    outcomes: dict[str, Outcome] = {}
    reasons = []
    for method in methods_for(case) if named is None else [named]:
        task = partial(solve_case, case, method, options.for_reference, strict=True)
        outcome = outcomes[method.name] = attempt(task)
        if isinstance(outcome, Solved):
            return outcomes, outcome
        reasons.append(f"{method.name}: {outcome.cause}")
    raise UnsupportedError(
        f"{case.name} has no reference result ({'; '.join(reasons) or 'no method takes it'})"
    )


def default_methods() -> list[Method]:
    """Those that run when none is named."""
    return [method for method in every_method() if method.name not in _NOT_BY_DEFAULT]


def check_limit(tolerance: float | None) -> None:
    """Raise InputError unless this is None, or a usable limit on the error."""
    if tolerance is not None and not 0 <= tolerance < float("inf"):
        raise InputError(f"the limit on the error must be finite and not negative, not {tolerance!r}")


def _judged(compared: CaseComparison, entry: Entry) -> float:
    return float(max(entry.error.max(), entry.errors["Y"].max() * compared.case.earth_admittance))


def as_cases(cases: CaseLike | Iterable[CaseLike]) -> list[Case]:
    """One case or several, as a list that is not empty."""
    given = [cases] if isinstance(cases, Case | str | os.PathLike) else list(cases)
    if not given:
        raise InputError("cases: give at least one case")
    return [as_case(case) for case in given]


def as_case(case: CaseLike) -> Case:
    """The case itself, or the one in this file."""
    if not isinstance(case, Case | str | os.PathLike):
        raise InputError(f"case: expected a Case or the path of a case file, not {case!r}")
    return case if isinstance(case, Case) else load(case)
