"""Score methods and formulations by their modes, against a reference that needs no Z and Y."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ..accuracy import marked
from ..arrays import RealArray
from ..case import Case
from ..errors import InputError
from ..lines.propagation import ModeErrors, WaveModes, mode_errors, modes, quiet_wave_modes
from ..method import DEFAULT_RTOL, Method
from ..registry import get_method
from ..result import method_title
from ..solving import check_rtol
from ..tables.document import Table
from ..tables.plain import MISSING, tidy_csv
from .comparison import CaseLike, as_cases, check_limit, default_methods
from .reports.charts import Axis, Curve, line_chart
from .reports.error_tables import MOST_FREQUENCIES, spread
from .reports.page import Drawing, Report, Reportable, Section, unique
from .reports.sections import FREQUENCY, command_line, cross_section, inputs_section
from .solves import NOT_APPLICABLE, Failure, Options, Tally, attempt, chosen_methods, solve_case, unwatched
from .wording import hertz, listed, share

if TYPE_CHECKING:
    import pandas

_SCORED = ("attenuation", "velocity")
_COLUMNS = (
    *("case", "method", "formulation", "reference", "status", "frequency", "mode"),
    *("attenuation", "velocity", "attenuation_error", "velocity_error", "reason", "converged"),
)


@dataclass(frozen=True, eq=False)
class ModeEntry:
    """One method in one formulation. Without `errors`, `status` and `reason` say why, as for an `Entry`."""

    method: str
    formulation: str
    errors: ModeErrors | None
    status: str = "ok"
    reason: str = ""

    @property
    def caption(self) -> str:
        return marked(
            method_title(self.method, self.formulation), self.errors.converged if self.errors else None
        )

    def worst(self, quantity: str) -> RealArray:
        """The largest error of "attenuation" or "velocity" among the modes, with its sign, as [frequency]."""
        errors = getattr(self.errors, f"{quantity}_error")
        return np.asarray(errors[np.arange(len(errors)), np.abs(errors).argmax(axis=1)])

    @property
    def error(self) -> float:
        """The largest of all, in size."""
        return float(np.abs([self.worst(quantity) for quantity in _SCORED]).max())


@dataclass(frozen=True, eq=False)
class CaseModes:
    """The reference's modes of one case, and every entry against them."""

    name: str
    case: Case
    reference: WaveModes
    entries: tuple[ModeEntry, ...]

    @property
    def solved(self) -> list[ModeEntry]:
        return [entry for entry in self.entries if entry.errors]


@dataclass(frozen=True, eq=False, repr=False)
class ModeComparison(Reportable):
    """The errors of attenuation and velocity of some methods on some `cases`."""

    cases: tuple[CaseModes, ...]
    rtol: float = DEFAULT_RTOL
    tolerance: float | None = None

    @property
    def warnings(self) -> list[str]:
        """What the methods warned of, and the solves that failed."""
        notes = []
        for scored in self.cases:
            said = [*scored.reference.warnings]
            for entry in scored.entries:
                said += entry.errors.warnings if entry.errors else ()
                said += [f"{entry.caption} failed: {entry.reason}"] * (entry.status == "failed")
            notes += [f"{scored.name}: {message}" for message in dict.fromkeys(said)]
        return notes

    def misses(self, limit: float) -> list[str]:
        """A sentence for each entry with an error above the limit, or whose solve failed."""
        return [
            f"{entry.caption} is {share(entry.error)} off on {scored.name}"
            if entry.errors
            else f"{entry.caption} {entry.status} on {scored.name}"
            for scored in self.cases
            for entry in scored.entries
            if entry.status != NOT_APPLICABLE and (entry.errors is None or entry.error > limit)
        ]

    def verdict(self) -> list[str]:
        sentences = []
        for scored in self.cases:
            judge = scored.reference.method
            if ranked := sorted(scored.solved, key=lambda entry: entry.error):
                ends = {ranked[-1]: "farthest", ranked[0]: "nearest"}
                parts = [f"{word} is {e.caption}, at {share(e.error)}" for e, word in reversed(ends.items())]
                sentences.append(
                    f"By the largest error from {judge} on {scored.name}, the {'; the '.join(parts)}."
                )
            else:
                sentences.append(f"No method gave modes to set beside {judge} on {scored.name}.")
        if self.tolerance is not None and (misses := self.misses(self.tolerance)):
            sentences.append(f"The limit of {share(self.tolerance)} is missed: {listed(misses)}.")
        return sentences

    def tables(self) -> list[Table]:
        return [_table(scored, quantity) for scored in self.cases for quantity in _SCORED]

    def report(self) -> Report:
        sections = [
            Section(
                scored.name,
                opening=[cross_section(scored.name, scored.case)],
                tables=[_table(scored, quantity) for quantity in _SCORED],
                drawings=[_drawing(scored, quantity) for quantity in _SCORED if scored.solved],
            )
            for scored in self.cases
        ]
        judge, files = self.cases[0].reference.method, {scored.name: scored.case for scored in self.cases}
        methods = list(dict.fromkeys(entry.method for scored in self.cases for entry in scored.entries))
        words = ("compare", *(f"{name}.toml" for name in files), "-m", ",".join(methods))
        command = command_line(*words, reference=judge, rtol=self.rtol, fail_above=self.tolerance)
        sections.append(inputs_section(command, files, [judge, *methods]))
        passed = None if self.tolerance is None else not self.misses(self.tolerance)
        return Report(f"Modes against {judge}", self.verdict(), sections, self.warnings, passed)

    def to_dict(self) -> dict[str, Any]:
        """The JSON object that `earthline compare --reference full-wave` prints."""
        cases = [
            {
                "case": scored.name,
                "reference": scored.reference.method,
                "frequency": scored.reference.frequency.tolist(),
                **{key: getattr(scored.reference, key).tolist() for key in _SCORED},
                "methods": [_entry_keys(entry) for entry in scored.entries],
            }
            for scored in self.cases
        ]
        return {"format": 1, "rtol": self.rtol, "verdict": self.verdict(), "cases": cases}

    def to_csv(self) -> str:
        """A row for each case, method, formulation, frequency and mode."""
        return tidy_csv(_COLUMNS, self._rows())

    def to_frame(self) -> pandas.DataFrame:
        """The rows of `to_csv` as a data frame."""
        import pandas

        return pandas.DataFrame(list(self._rows()), columns=list(_COLUMNS))

    def _rows(self) -> Iterator[tuple[Any, ...]]:
        for scored in self.cases:
            for entry in scored.entries:
                start = (scored.name, entry.method, entry.formulation, scored.reference.method, entry.status)
                if entry.errors is None:
                    yield (*start, *[None] * 6, entry.reason, None)
                    continue
                columns = (np.asarray(column.values).tolist() for column in entry.errors.table().columns)
                yield from ((*start, *row, "", entry.errors.converged) for row in zip(*columns, strict=True))


def compare_modes(
    cases: CaseLike | Iterable[CaseLike],
    methods: str | Method | Iterable[str | Method] | None = None,
    *,
    reference: str | Method = "full-wave",
    rtol: float = DEFAULT_RTOL,
    tolerance: float | None = None,
    progress: Tally = unwatched,
) -> ModeComparison:
    """Score each method's attenuation and velocity against those of `reference`, "full-wave" by default.

    A method is scored in each formulation that it gives, unless the case names one. `methods` are by default
    the formulas and `exact`. The other arguments are as for `compare`.
    """
    check_rtol(rtol)
    check_limit(tolerance)
    loaded, judge = as_cases(cases), get_method(reference)
    if methods is None:
        methods = [method for method in default_methods() if method.backend not in ("fem", "mom")]
    solvers = [solver for solver in chosen_methods(methods) if solver.name != judge.name]
    if not solvers:
        raise InputError(f"methods: name a method to set beside {judge.name}")
    scored = []
    for done, (name, case) in enumerate(zip(unique([case.name for case in loaded]), loaded, strict=True)):
        progress(done, len(loaded), f"{name}: the reference")
        truth, entries = quiet_wave_modes(case, judge), []
        for solver in solvers:
            progress(done, len(loaded), f"{name}: {solver.name}")
            named = [case.formulation] if case.formulation in solver.formulations else solver.formulations
            entries += [_entry(case, solver, str(formulation), truth, rtol) for formulation in named]
        scored.append(CaseModes(name, case, truth, tuple(entries)))
    progress(len(loaded), len(loaded), "compared")
    return ModeComparison(tuple(scored), rtol, tolerance)


def _entry(case: Case, method: Method, formulation: str, truth: WaveModes, rtol: float) -> ModeEntry:
    def scored() -> ModeErrors | Failure:
        outcome = solve_case(case.with_formulation(formulation), method, Options(rtol))
        return outcome if isinstance(outcome, Failure) else mode_errors(modes(outcome.result), truth)

    if isinstance(found := attempt(scored), Failure):
        return ModeEntry(method.name, formulation, None, found.status, found.cause)
    return ModeEntry(method.name, formulation, found)


def _entry_keys(entry: ModeEntry) -> dict[str, Any]:
    errors, keys = entry.errors, (*_SCORED, *(f"{quantity}_error" for quantity in _SCORED))
    return {
        "method": entry.method,
        "formulation": entry.formulation,
        "status": entry.status,
        "reason": entry.reason or None,
        **{key: errors and getattr(errors, key).tolist() for key in keys},
        "converged": errors and errors.converged,
    }


def _table(scored: CaseModes, quantity: str) -> Table:
    frequencies = scored.case.frequencies
    shown = spread(len(frequencies), MOST_FREQUENCIES)
    rows = [
        (
            entry.method,
            entry.formulation,
            *(f"{100 * entry.worst(quantity)[k]:+.3g}" if entry.errors else MISSING for k in shown),
            marked("", entry.errors.converged).strip() if entry.errors else f"{entry.status}: {entry.reason}",
        )
        for entry in (scored.entries if quantity == _SCORED[0] else scored.solved)
    ]
    return Table(
        f"{scored.name}-{quantity}",
        f"{scored.name}: error of {quantity} against {scored.reference.method} in %, of the worst mode",
        ("method", "formulation", *(hertz(frequencies[k]) for k in shown), "note"),
        rows,
    )


def _drawing(scored: CaseModes, quantity: str) -> Drawing:
    curves = [
        Curve(entry.caption, scored.reference.frequency, np.abs(entry.worst(quantity)), style)
        for style, entry in enumerate(scored.solved)
    ]
    chart = partial(line_chart, curves, FREQUENCY, Axis(f"error of {quantity}", log=True))
    caption = f"{scored.name}: the worst mode's error of {quantity} against {scored.reference.method}."
    return Drawing(f"{scored.name}-error-{quantity}", caption, chart)
