"""Running a study: solve what is not yet stored, then write the tables and the report from the store."""

from __future__ import annotations

import contextlib
import json
import os
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from ...case import Case
from ...errors import InputError
from ...reduction import Reduction
from ...registry import get_method
from ...tables.plain import csv_text
from ...units import parse_quantity
from ...version import VERSION
from ..parallel.cluster import Cluster
from ..parallel.extensions import Extensions
from ..parallel.pool import Pool, worker_count
from ..reports.page import check_figure_format
from ..scoring import CaseComparison
from ..solves import Failure, Options, Outcome, Solved, Tally, is_formula, solve_case, unwatched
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


class _Plan:
    """The solves of a study and their keys, worked out when needed so that none is held in memory."""

    def __init__(self, study: Study, extensions: Extensions) -> None:
        self.study = study
        self.total = study.count * len(study.solvers)
        self._settings = {
            name: digest([name, asdict(study.options_for(name)), VERSION, extensions.mark(name)])
            for name in (method.name for method in study.solvers)
        }

    def keys(self, tables: Mapping[str, Any]) -> dict[str, str]:
        """For each method, the key of its solve: the case, the method, the settings and the version."""
        case = digest(tables)
        return {method: f"{case[:32]}-{settings[:32]}" for method, settings in self._settings.items()}

    def missing(self, store: Store) -> Iterator[tuple[str, dict[str, Any], str]]:
        """The key, the case and the method of each solve that has no result yet."""
        for combination in range(self.study.count):
            tables = self.study.tables(combination)
            yield from (
                (key, tables, method) for method, key in self.keys(tables).items() if not store.is_solved(key)
            )

    def outcomes(self, store: Store, combination: int) -> dict[str, Outcome]:
        """Each method's stored outcome."""
        return {method: store.get(key) for method, key in self.keys(self.study.tables(combination)).items()}


def _solve(plan: _Plan, store: Store, workers: Pool | Cluster, progress: Tally) -> int:
    """Solve and store all that is missing, and return how many solves were there already."""
    study = plan.study
    reused = plan.total - sum(1 for _ in plan.missing(store))
    tasks = (
        (
            key,
            partial(
                solve_tables, json.dumps(tables, default=str), study.folder, method, study.options_for(method)
            ),
        )
        for key, tables, method in plan.missing(store)
    )
    progress(reused, plan.total, "solving")
    for done, (key, outcome) in enumerate(workers.run(tasks), reused + 1):
        store.put(key, outcome)
        progress(done, plan.total, "solving")
    return reused


def solve_tables(tables: str, folder: Path | None, method: str, options: Options) -> str | Failure:
    """In a worker: the stored form of one solve of the case whose keys are in this JSON."""
    try:
        case = _built(tables, folder)
        Reduction.of(case, options.reduce)
    except InputError as fault:
        return Failure("invalid", str(fault))
    outcome = solve_case(case, method, options)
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
    with (
        files.table_file(folder / files.FAILURES, study, files.FAILURE_COLUMNS) as failures,
        files.table_file(folder / files.RESULTS, study, files.RESULT_COLUMNS) as results,
    ):
        for combination in range(study.count):
            progress(combination, study.count, "writing the table")
            outcomes, start = plan.outcomes(store, combination), files.varied_cells(study, combination)
            standard = outcomes[study.reference.name]
            reference = standard.result if isinstance(standard, Solved) else None
            summary.add(combination, outcomes, reference)
            for method, outcome in outcomes.items():
                if isinstance(outcome, Failure):
                    failures.writerow([*start, csv_text(method), outcome.status, csv_text(outcome.cause)])
                elif method in listed:
                    results.writerows(files.result_rows(start, method, outcome, reference))
    return summary


def _worst_case(plan: _Plan, store: Store, summary: Summary) -> tuple[int, CaseComparison] | None:
    """The combination with the study's largest error, in full."""
    study = plan.study
    combination = max(record.worst for record in summary.records.values())[1]
    outcomes = plan.outcomes(store, combination)
    standard = outcomes[study.reference.name]
    if isinstance(standard, Failure):
        return None
    return combination, CaseComparison.of(
        study.case.name, study.case_at(combination), outcomes, standard.result
    )
