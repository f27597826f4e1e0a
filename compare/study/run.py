"""Running a study: solve what is not yet stored, then write the tables and the report from the store."""

from __future__ import annotations

import contextlib
import json
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from ...case import Case
from ...errors import InputError
from ...reduction import Reduction
from ...registry import get_method
from ...result import method_title
from ...tables.plain import csv_text
from ...units import parse_quantity
from ...version import VERSION
from ..parallel.cluster import Cluster
from ..parallel.extensions import Extensions
from ..parallel.pool import Pool, worker_count
from ..reports.page import check_figure_format
from ..scoring import CaseComparison, reference_for
from ..solves import (
    Failure,
    Options,
    Outcome,
    Solved,
    Tally,
    is_formula,
    own_formulations,
    solve_case,
    unwatched,
)
from . import folder as files
from .definition import Study, load_study
from .results import StudyResults
from .store import Store, digest, encode
from .summary import Summary


def run_study(
    study: Study | str | os.PathLike[str],
    folder: str | os.PathLike[str],
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout: float | str | None = None,
    update: bool = False,
    figures: str | None = None,
    progress: Tally = unwatched,
) -> StudyResults:
    """Run a study, or a study file, and write results.csv, failures.csv and report.html to `folder`.

    Solves that the folder holds already are not done again.

    Args:
        jobs: The number of local processes; by default one for each core.
        scheduler: The address of a dask cluster to use in their place; none by default.
        timeout: For one solve, in s; by default the study's own.
        update: Whether the folder may be that of a study which has since been changed; False by default.
        figures: "pdf", "svg" or "png": the format of the figures' files; by default as for `Report.save`.
        progress: As for `compare`.
    """
    study, folder = study if isinstance(study, Study) else load_study(study), Path(folder)
    if jobs is not None and scheduler is not None:
        raise InputError("give jobs or scheduler, not both")
    seconds = study.timeout if timeout is None else parse_quantity(timeout, "time", "timeout", positive=True)
    check_figure_format(figures)
    files.check_folder(folder, study, update)
    extensions = Extensions.collect(study.solvers)
    plan = _Plan(study, extensions)
    with contextlib.ExitStack() as stack:
        pool = stack.enter_context(Pool(worker_count(jobs), extensions, seconds))
        workers: Pool | Cluster = pool
        if scheduler is not None:
            waiting = partial(progress, 0, plan.total, "waiting for the cluster's workers")
            workers = stack.enter_context(Cluster(scheduler, extensions, seconds, waiting))
        if not (folder / files.MANIFEST).exists():
            files.claim_folder(folder, study)
        store = stack.enter_context(Store(folder / files.STORE))
        # Only now is it certain that no other run has the folder.
        files.check_folder(folder, study, update)
        files.claim_folder(folder, study)
        reused = _solve(plan, store, workers, progress)
        summary = _write_tables(plan, store, folder, progress)
        results = StudyResults(study, folder, reused, summary, _worst_case(plan, store, summary))
        # A time-out that is meant for a solve need not suit a picture.
        pool.timeout = max(seconds, 120.0)
        report = results.report()
        undrawn = report.save(
            folder / files.REPORT, figures=figures, folder=folder, progress=progress, pool=pool
        )
        summary.undrawn += undrawn
    return results


class _Solve(NamedTuple):
    """One solve of a combination, and the key that it is stored under."""

    key: str
    tables: Mapping[str, Any]
    method: str


class _Plan:
    """The solves of a study and their keys, worked out when needed so that none is held in memory."""

    def __init__(self, study: Study, extensions: Extensions) -> None:
        self.study = study
        self._settings = {
            name: digest([name, asdict(study.options_for(name)), VERSION, extensions.mark(name)])
            for name in (method.name for method in study.solvers)
        }
        self._formulations = own_formulations(study.methods, study.reference)
        self.total = study.count * len(study.solvers)
        if self._formulations:
            self.total += len(self._formulations) * sum(_is_open(study.tables(k)) for k in range(study.count))

    def solves(self, combination: int) -> tuple[dict[str, _Solve], dict[str, _Solve]]:
        """Each method's solve, and the reference's in each formulation that a formula has of its own."""
        tables, reference = self.study.tables(combination), self.study.reference.name
        others = {
            name: {**tables, "ground": {**tables["ground"], "formulation": name}}
            for name in (self._formulations if _is_open(tables) else ())
        }
        return self._keyed(tables, self._settings), {
            name: self._keyed(keys, [reference])[reference] for name, keys in others.items()
        }

    def missing(self, store: Store) -> Iterator[_Solve]:
        """Each solve that has no result yet."""
        for combination in range(self.study.count):
            for solves in self.solves(combination):
                yield from (solve for solve in solves.values() if not store.is_solved(solve.key))

    def outcomes(self, store: Store, combination: int) -> tuple[dict[str, Outcome], dict[str, Outcome]]:
        """The stored outcome of each of `solves`."""
        own, references = (
            {name: self._stored(store, solve) for name, solve in solves.items()}
            for solves in self.solves(combination)
        )
        return own, references

    def _keyed(self, tables: Mapping[str, Any], methods: Iterable[str]) -> dict[str, _Solve]:
        """A key stands for the case, the method, the settings and the version."""
        case, solves = digest(tables)[:32], {}
        for method in methods:
            # Only a reference refuses a formulation that it lacks, so its solves are kept apart.
            role = "-reference" * (method == self.study.reference.name and bool(_formulation(tables)))
            solves[method] = _Solve(f"{case}-{self._settings[method][:32]}{role}", tables, method)
        return solves

    def _stored(self, store: Store, solve: _Solve) -> Outcome:
        outcome = store.get(solve.key)
        if isinstance(outcome, Failure) or outcome.result.formulation:
            return outcome
        # The first release stored no formulation, and each method had only its own.
        own = next(method.formulations[0] for method in self.study.solvers if method.name == solve.method)
        return replace(outcome, result=replace(outcome.result, formulation=own))


def _formulation(tables: Mapping[str, Any]) -> Any:
    ground = tables.get("ground")
    return ground.get("formulation") if isinstance(ground, Mapping) else None


def _is_open(tables: Mapping[str, Any]) -> bool:
    """Whether the case has a ground, and leaves the formulation to each method."""
    return isinstance(tables.get("ground"), Mapping) and not _formulation(tables)


def _solve(plan: _Plan, store: Store, workers: Pool | Cluster, progress: Tally) -> int:
    """Solve and store all that is missing, and return how many solves were there already."""
    study = plan.study
    reused = plan.total - sum(1 for _ in plan.missing(store))
    tasks = (
        (
            key,
            partial(
                solve_tables,
                json.dumps(tables, default=str),
                study.folder,
                method,
                study.options_for(method),
                strict=method == study.reference.name,
            ),
        )
        for key, tables, method in plan.missing(store)
    )
    progress(reused, plan.total, "solving")
    for done, (key, outcome) in enumerate(workers.run(tasks), reused + 1):
        store.put(key, outcome)
        progress(done, plan.total, "solving")
    return reused


def solve_tables(
    tables: str, folder: Path | None, method: str, options: Options, *, strict: bool = False
) -> str | Failure:
    """In a worker: the stored form of one solve of the case whose keys are in this JSON."""
    try:
        case = _built(tables, folder)
        Reduction.of(case, options.reduce)
    except InputError as fault:
        return Failure("invalid", str(fault))
    outcome = solve_case(case, method, options, strict=strict)
    if isinstance(outcome, Failure):
        return outcome
    # A formula keeps one label through the table, even where the real ground is its own stand-in.
    flattened = outcome.flattened or (options.flatten and is_formula(get_method(method)))
    return encode(Solved(outcome.result, flattened))


@lru_cache(maxsize=1)
def _built(tables: str, folder: Path | None) -> Case:
    return Case.from_dict(json.loads(tables), folder=folder)


def _write_tables(plan: _Plan, store: Store, folder: Path, progress: Tally) -> Summary:
    study, summary = plan.study, Summary(plan.study)
    listed = {method.name for method in study.methods}
    named = study.has_formulations
    with (
        files.table_file(folder / files.FAILURES, study, files.FAILURE_COLUMNS) as failures,
        files.table_file(
            folder / files.RESULTS, study, files.RESULT_COLUMNS + files.FORMULATION_COLUMNS * named
        ) as results,
    ):
        for combination in range(study.count):
            progress(combination, study.count, "writing the table")
            (outcomes, others), start = (
                plan.outcomes(store, combination),
                files.varied_cells(study, combination),
            )
            standard = outcomes[study.reference.name]
            reference = standard.result if isinstance(standard, Solved) else None
            summary.add(combination, outcomes, reference, others)
            for formulation, outcome in others.items():
                if isinstance(outcome, Failure):
                    judge = csv_text(method_title(study.reference.name, formulation))
                    failures.writerow([*start, judge, outcome.status, csv_text(outcome.cause)])
            for method, outcome in outcomes.items():
                if isinstance(outcome, Failure):
                    failures.writerow([*start, csv_text(method), outcome.status, csv_text(outcome.cause)])
                elif method in listed:
                    against = reference_for(outcome, others) or reference
                    results.writerows(files.result_rows(start, method, outcome, against, named))
    return summary


def _worst_case(plan: _Plan, store: Store, summary: Summary) -> tuple[int, CaseComparison] | None:
    """The combination with the study's largest error, in full."""
    study = plan.study
    combination = max(record.worst for record in summary.records.values())[1]
    outcomes, others = plan.outcomes(store, combination)
    standard = outcomes[study.reference.name]
    if isinstance(standard, Failure):
        return None
    return combination, CaseComparison.of(
        study.case.name, study.case_at(combination), outcomes, standard.result, others
    )
