"""The three back-ends set against each other on the eight cases of Freitas et al. (2015)."""

from __future__ import annotations

import itertools
import json
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from importlib import resources
from pathlib import Path

from ..atomic import write_atomically
from ..case import Case
from ..errors import InputError, UnsupportedError
from ..files.casefile import load
from ..method import DEFAULT_RTOL
from ..registry import get_method
from ..solving import check_rtol
from ..tables.document import Table
from ..tables.plain import MISSING
from .comparison import Comparison
from .freitas2015 import PRINTED, misprints, paper_tables
from .parallel.extensions import Extensions
from .parallel.pool import Pool, worker_count
from .reports.comparison import case_section, closing_sections, overview_charts
from .reports.error_tables import agreement_table, convergence_note
from .reports.page import Report, Reportable, Section, check_figure_format
from .reports.sections import command_line
from .scoring import CaseComparison, differences
from .solves import NOT_APPLICABLE, Failure, Options, Outcome, Solved, Tally, solve_case, unwatched
from .study.folder import MANIFEST
from .wideband import NAME, Wideband
from .wording import counted, hertz, listed, scientific, share

# One method of each back-end, the most accurate first.
_BACKENDS = ("exact", "fem", "mom")
_PAIRS = tuple(itertools.combinations(_BACKENDS, 2))
# Each worker holds its own copy of every library, and there are only a few seconds of work to share.
_MOST_WORKERS = 4


@dataclass(frozen=True, eq=False, repr=False)
class Verification(Reportable):
    """The eight cases by every back-end. Two agree if R, L and C differ by no more than twice `rtol`."""

    comparison: Comparison
    undrawn: tuple[str, ...] = ()
    """Why any picture is missing from the folder."""
    wideband: Wideband | None = None
    """One more case, on which Y must agree as well."""

    @property
    def warnings(self) -> list[str]:
        """What the methods warned of, and the solves and pictures that failed."""
        # The paper uses its formulas outside their range, and its tables show what that costs.
        cases = tuple(
            replace(case, entries=tuple(e for e in case.entries if e.method in _BACKENDS or e.result is None))
            for case in self.comparison.cases
        )
        return [*replace(self.comparison, cases=cases).warnings, *self.undrawn]

    @property
    def limit(self) -> float:
        """The largest difference that two results can have if each meets its tolerance."""
        return 2 * self.comparison.options.rtol

    @property
    def disagreements(self) -> list[str]:
        """A sentence for each two back-ends that differ on a case, and for each solve that gave nothing."""
        found = []
        for compared in self.comparison.cases:
            for entry in compared.entries:
                has_no_series = entry.method == "exact" and entry.status == NOT_APPLICABLE
                if entry.result is None and entry.method in _BACKENDS and not has_no_series:
                    found.append(f"{entry.method} gave no result on {compared.name} ({entry.reason})")
            for pair, gap in _gaps(compared).items():
                if gap > self.limit:
                    found.append(f"{listed(pair)} differ by {share(gap)} on {compared.name}")
        return found + (self.wideband.disagreements(self.limit) if self.wideband else [])

    @property
    def passed(self) -> bool:
        """Whether the back-ends agree on every case."""
        return not self.disagreements

    def verdict(self) -> list[str]:
        cases = self.comparison.cases
        if self.passed:
            largest = max(gap for compared in cases for gap in _gaps(compared).values())
            opening = (
                f"PASSED: the back-ends agree on R, L and C to {scientific(largest)} on all {len(cases)} "
                f"cases (limit {scientific(self.limit)})."
            )
        else:
            opening = f"FAILED (limit {scientific(self.limit)}): {'; '.join(self.disagreements)}."
        sentences = [opening, *self.comparison.verdict()]
        if self.passed and self.wideband:
            largest = max(gaps.max() for gaps in self.wideband.gaps().values())
            top = hertz(max(self.wideband.case.frequencies))
            sentences.insert(
                1, f"They agree on the earth's admittance to {scientific(largest)}, up to {top}."
            )
        if off := misprints(cases):
            sentences.append(
                f"The paper prints {counted(len(off), 'value')} more than 2 % from ours; "
                f"the furthest is {off[0][1]}, by {share(off[0][0])}."
            )
        return sentences

    def tables(self) -> list[Table]:
        return [*paper_tables(self.comparison.cases), *self._wideband_tables(), self._gap_table()]

    def report(self) -> Report:
        cases = self.comparison.cases
        agreement = [self._gap_table(), agreement_table(cases), *self._wideband_tables()]
        sections = [
            Section("Back-ends", tables=agreement, drawings=overview_charts(cases, ("fem", "mom"))),
            Section("The paper's tables", tables=paper_tables(cases)),
            *(case_section(compared) for compared in cases),
            *closing_sections(cases, command_line("verify", rtol=self.comparison.options.rtol)),
        ]
        return Report("Earthline verification", self.verdict(), sections, self.warnings, self.passed)

    def _wideband_tables(self) -> list[Table]:
        return [self.wideband.table()] if self.wideband else []

    def _gap_table(self) -> Table:
        rows = []
        for compared in self.comparison.cases:
            gaps = _gaps(compared)
            agree = ("fem", "mom") in gaps and max(gaps.values()) <= self.limit
            cells = (scientific(gaps[pair]) if pair in gaps else MISSING for pair in _PAIRS)
            rows.append((compared.name, *cells, "yes" if agree else "no"))
        columns = ("case", *(" – ".join(pair) for pair in _PAIRS), "agree")
        title = "Largest difference in R, L or C between back-ends"
        return Table("back-ends", title, columns, rows, convergence_note(self.comparison.cases))


def canonical_cases() -> dict[str, Case]:
    """The eight cases by name."""
    return {name: _packaged(name) for name in PRINTED}


def _packaged(name: str) -> Case:
    with resources.as_file(resources.files(__package__) / "cases" / f"{name}.toml") as file:
        return load(file)


def verify(
    folder: str | os.PathLike[str] | None = None,
    *,
    rtol: float = DEFAULT_RTOL,
    jobs: int | None = None,
    figures: str | None = None,
    progress: Tally = unwatched,
) -> Verification:
    """Solve the eight cases, and one for the earth's admittance, by every back-end.

    Args:
        folder: Where the report, tables and pictures go; by default nothing is written.
        rtol: The relative tolerance of each solve; 1e-4 by default.
        jobs: The number of processes; by default one for each core, up to four.
        figures: "pdf", "svg" or "png": the format of the figures' files; by default as for `Report.save`.
        progress: As for `compare`.
    """
    check_rtol(rtol)
    check_figure_format(figures)
    size = min(worker_count(None), _MOST_WORKERS) if jobs is None else worker_count(jobs)
    if folder is not None:
        if Path(folder, MANIFEST).exists():
            raise InputError(
                f"{folder} holds a study, whose report would be overwritten; choose another folder"
            )
        if Path(folder).is_file():
            raise InputError(f"{folder} is a file; the output must be a folder")
        Path(folder).mkdir(parents=True, exist_ok=True)
    cases, options = canonical_cases(), Options(rtol)
    plan = [(name, method) for name in cases for method in _methods(name)]
    plan += [(NAME, method) for method in _BACKENDS]
    every = cases | {NAME: _packaged(NAME)}
    outcomes: dict[tuple[str, str], Outcome] = {}
    with Pool(size, Extensions.collect(map(get_method, _BACKENDS))) as pool:
        progress(0, len(plan), "solving")
        # The last cases take longest, so they go first.
        tasks = (
            ((name, method), partial(solve_case, every[name], method, options)) for name, method in plan[::-1]
        )
        for key, outcome in pool.run(tasks):
            outcomes[key] = outcome
            progress(len(outcomes), len(plan), "solving")
        _require_backends(outcomes)
        compared = (
            _compared(name, case, {method: outcomes[name, method] for method in _methods(name)})
            for name, case in cases.items()
        )
        wideband = Wideband(every[NAME], {method: outcomes[NAME, method] for method in _BACKENDS})
        verification = Verification(Comparison(tuple(compared), options), wideband=wideband)
        if folder is None:
            return verification
        return replace(
            verification, undrawn=tuple(_save(verification, Path(folder), figures, progress, pool))
        )


def _methods(case: str) -> Iterator[str]:
    yield from _BACKENDS
    if PRINTED[case].table == 1:
        yield "mom-cosine"
    if formula := PRINTED[case].formula:
        yield formula


def _require_backends(outcomes: Mapping[tuple[str, str], Outcome]) -> None:
    """A back-end that fails alike on every case cannot run on this machine, which is no disagreement."""
    for method in _BACKENDS:
        first, *others = (outcomes[name, method] for name in PRINTED)
        if isinstance(first, Failure) and all(other == first for other in others):
            raise UnsupportedError(f"verify needs {method}, which cannot run: {first.cause}")


def _compared(name: str, case: Case, outcomes: Mapping[str, Outcome]) -> CaseComparison:
    reasons = []
    for method in _BACKENDS:
        outcome = outcomes[method]
        if isinstance(outcome, Solved):
            return CaseComparison.of(name, case, outcomes, outcome.result)
        reasons.append(f"{method}: {outcome.cause}")
    raise UnsupportedError(f"no back-end solves {name} ({'; '.join(reasons)})")


def _gaps(compared: CaseComparison) -> dict[tuple[str, str], float]:
    """The largest difference in R, L or C between each two back-ends that solved the case."""
    results = {entry.method: result for entry, result in compared.solved}
    gaps = {}
    for first, second in _PAIRS:
        if first in results and second in results:
            errors = differences(results[second], results[first])
            gaps[first, second] = max(float(errors[quantity].max()) for quantity in "RLC")
    return gaps


def _save(
    verification: Verification, folder: Path, figures: str | None, progress: Tally, pool: Pool
) -> list[str]:
    write_atomically(folder / "tables.md", verification.to_markdown())
    write_atomically(folder / "errors.csv", verification.comparison.to_csv())
    write_atomically(folder / "results.json", json.dumps(verification.comparison.to_dict()) + "\n")
    return verification.report().save(
        folder / "report.html", figures=figures, folder=folder, progress=progress, pool=pool
    )
