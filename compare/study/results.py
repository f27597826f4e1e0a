"""A finished study: its verdict, its tables and its data frames."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ...tables.document import Table
from ...tables.plain import MISSING, csv_text
from ..reports.page import Report, Reportable
from ..scoring import CaseComparison
from ..solves import NOT_APPLICABLE, label
from ..verdict import BANDS, Score, verdict
from ..wording import SHOWN, counted, duration, hertz, scientific, share
from . import folder as files
from .definition import Study
from .summary import Record, Summary

if TYPE_CHECKING:
    import pandas

_PERCENTILES = {"least": 0, "5 %": 5, "median": 50, "95 %": 95, "most": 100}


@dataclass(frozen=True, eq=False, repr=False)
class StudyResults(Reportable):
    """What `run_study` left in `folder`. `reused` counts the solves that an earlier run had stored."""

    study: Study
    folder: Path
    reused: int
    _summary: Summary
    _worst: tuple[int, CaseComparison] | None

    @property
    def solved(self) -> int:
        """How many of the solves behind results.csv gave a result."""
        return sum(self._summary.records[method.name].solved for method in self.study.methods)

    @property
    def warnings(self) -> list[str]:
        """The solves that gave no result, by kind, and what the methods warned of."""
        summary = self._summary
        alike: dict[str, list[str]] = {}
        for (method, status), count in summary.failures.items():
            combination, cause = summary.first_failure[method, status]
            note = f"{counted(count, 'solve')} {status}, the first with {self.study.describe(combination)}"
            alike.setdefault(f"{note}: {cause}", []).append(method)
        for note, methods in summary.warnings.items():
            alike[f"{note} ({counted(methods.total(), 'solve')})"] = list(methods)
        notes = [f"{', '.join(methods)}: {note}" for note, methods in alike.items()]
        if summary.other_warnings:
            notes.append(f"and {counted(summary.other_warnings, 'other warning')}")
        return notes + summary.undrawn

    def to_frame(self) -> pandas.DataFrame:
        """results.csv as a data frame."""
        return self._frame(files.RESULTS, ("method", "quantity", "row", "column"))

    def failures(self) -> pandas.DataFrame:
        """failures.csv as a data frame: each solve that gave no result, with its status and cause."""
        return self._frame(files.FAILURES, files.FAILURE_COLUMNS)

    def verdict(self) -> list[str]:
        study, summary = self.study, self._summary
        scores = list(self._scores())
        if not scores:
            return [f"The reference, {study.reference.name}, gave no result, so no error is known."]
        sentences = verdict(scores, summary.records[study.reference.name].label)
        for pair, count in summary.pairs.items():
            sentences.append(
                f"{pair[0]} and {pair[1]} agree within their error estimates in {summary.agreeing[pair]:,} "
                f"of {counted(count, 'combination')}."
            )
        sentences += [
            f"{record.label} did not converge to rtol = {study.options.rtol:g} in {record.unconverged:,} "
            f"of {counted(record.solved, 'solve')}."
            for record in summary.records.values()
            if record.unconverged
        ]
        for verb, inapplicable in (("did not apply", True), ("failed", False)):
            count = sum(
                n for (_, status), n in summary.failures.items() if (status == NOT_APPLICABLE) == inapplicable
            )
            if count:
                sentences.append(f"{counted(count, 'solve')} {verb}; {files.FAILURES} gives each cause.")
        return sentences

    def tables(self) -> list[Table]:
        return [table for table in (self._error_table(), self._spread_table()) if table.rows]

    def report(self) -> Report:
        from .report import study_sections

        sections = study_sections(self.study, self._summary, self.tables(), self._worst)
        return Report(f"Study {self.study.name}", self.verdict(), sections, self.warnings)

    def _scores(self) -> Iterator[Score]:
        study = self.study
        solvable = self._summary.records[study.reference.name].solved
        for record in self._summary.records.values():
            if record.compared:
                error, combination, frequency = record.worst
                where = f"at {hertz(frequency)} with {study.describe(combination)}"
                complete = int(np.isfinite(record.errors).sum()) == solvable
                leads = record.method == study.reference.name
                yield Score(record.label, error, where, record.seconds / record.solved, complete, leads)

    def _error_table(self) -> Table:
        study, records = self.study, self._summary.records
        columns = (
            "method",
            "solved",
            "median",
            "largest",
            *(f"within {share(band)}" for band in BANDS),
            "time",
            *(("largest of Y", "formulation") if study.has_formulations else ()),
        )
        reference = records[study.reference.name].caption
        title = f"Errors of R and L against {reference}, over {counted(study.count, 'combination')}"
        note = "A combination counts with its worst frequency. Within: the share of those compared."
        return Table("errors", title, columns, [self._error_row(record) for record in records.values()], note)

    def _error_row(self, record: Record) -> list[str]:
        errors = record.errors[np.isfinite(record.errors)]
        cells = [MISSING] * (2 + len(BANDS))
        if record.compared and record.method != self.study.reference.name:
            # Rounding down keeps 100 % for a method that never misses.
            shares = (f"{100 * int((errors <= band).sum()) // len(errors)} %" for band in BANDS)
            cells = [scientific(float(np.median(errors))), scientific(errors.max()), *shares]
        time = duration(record.seconds / record.solved) if record.solved else MISSING
        row = [record.caption, f"{record.solved:,}", *cells, time]
        if not self.study.has_formulations:
            return row
        pairs = (own if own == other else f"{own} against {other}" for own, other in record.formulations)
        shunt = None if record.method == self.study.reference.name else record.shunt_error
        return [*row, scientific(shunt), ", ".join(map(str, pairs)) or MISSING]

    def _spread_table(self) -> Table:
        study, summary = self.study, self._summary
        ends = {min(study.case.frequencies): 0, max(study.case.frequencies): 1}
        rows = []
        if summary.first_row and summary.fixed_frequencies and study.count > 1:
            for k, (name, (unit, factor)) in enumerate(SHOWN.items()):
                for frequency, end in ends.items():
                    values = np.nanpercentile(summary.extremes[:, k, end], list(_PERCENTILES.values()))
                    rows.append(
                        (f"{name} {unit}", hertz(frequency), *(f"{factor * value:#.5g}" for value in values))
                    )
        title = (
            f"Spread of R and L of {summary.first_row}, by {summary.records[study.reference.name].caption}"
        )
        return Table("spread", title, ("quantity", "frequency", *_PERCENTILES), rows)

    def _frame(self, name: str, text_columns: Iterable[str]) -> pandas.DataFrame:
        import pandas

        study = self.study
        worded = [variable for variable in study.variables if not variable.numeric]
        texts = [*text_columns, *(variable.key for variable in worded)]
        frame = pandas.read_csv(
            self.folder / name,
            dtype={"converged": "boolean", **dict.fromkeys(texts, str)},
            keep_default_na=False,
            na_values={"error": [""], "converged": [""]},
            float_precision="round_trip",
        )
        # The file guards names against a spreadsheet, which a frame has no need of.
        names = [label(method.name, flat) for method in study.solvers for flat in (False, True)]
        names += [
            *self._summary.conductors,
            *(str(value) for variable in worded for value in variable.values),
        ]
        guarded = {csv_text(name): name for name in names if csv_text(name) != name}
        return frame.replace(dict.fromkeys(texts, guarded)) if guarded else frame
