"""A study's output folder: whose it is, and the tables in it."""

from __future__ import annotations

import csv
import itertools
import json
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ...atomic import write_atomically
from ...errors import InputError
from ...result import Result
from ...tables.plain import csv_text
from ..scoring import QUANTITIES, entry_differences
from ..solves import Solved, label
from .definition import Study
from .store import digest
from .variables import cell

FORMAT = 1
MANIFEST, STORE = "study.json", "solves.sqlite"
RESULTS, FAILURES, REPORT = "results.csv", "failures.csv", "report.html"
RESULT_COLUMNS = ("method", "frequency", "quantity", "row", "column", "value", "error", "converged")
FORMULATION_COLUMNS = ("formulation", "reference_formulation")
FAILURE_COLUMNS = ("method", "status", "cause")


def check_folder(folder: Path, study: Study, update: bool) -> None:
    """Raise InputError if writing this study here would overwrite anything that is not its own."""
    manifest = folder / MANIFEST
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file; the output must be a folder")
    if not manifest.exists():
        for name in (RESULTS, FAILURES, REPORT, STORE, "tables", "figures"):
            if (folder / name).exists():
                raise InputError(
                    f"{folder} holds {name}, which is not from this study; choose another folder"
                )
        return
    try:
        found = json.loads(manifest.read_text(encoding="utf-8"))
        version, name, identity = int(found["format"]), found.get("name"), found.get("identity")
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{manifest} is not a study's record; choose another folder") from None
    if version > FORMAT:
        raise InputError(f"{manifest} has format {version}, which needs a newer Earthline")
    if identity != _identity(study) and not update:
        raise InputError(
            f"{folder} holds another study ({name!r}), or this one before it was changed; choose another "
            "folder, or pass --update to replace its tables and reuse the solves that still apply"
        )


def claim_folder(folder: Path, study: Study) -> None:
    """Record that the folder is this study's."""
    record = {"format": FORMAT, "name": study.name, "identity": _identity(study), "study": study.source}
    write_atomically(folder / MANIFEST, json.dumps({**record, "case": study.case.source}, default=str) + "\n")


@contextmanager
def table_file(path: Path, study: Study, columns: Sequence[str]) -> Iterator[Any]:
    """A CSV writer whose file appears, whole, only once every row is written."""
    draft = path.with_name(f".{path.name}.partial")
    try:
        with draft.open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow([*(csv_text(variable.key) for variable in study.variables), *columns])
            yield writer
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as fault:
        raise InputError(
            f"cannot write {path}: {fault.strerror or fault}. "
            "Every solve is stored, and the same command carries on"
        ) from None
    finally:
        draft.unlink(missing_ok=True)


def varied_cells(study: Study, combination: int) -> list[Any]:
    """The cells that begin each of a combination's rows."""
    return [csv_text(x) if isinstance(x, str) else x for x in map(cell, study.values(combination))]


def result_rows(
    start: Sequence[Any], method: str, solved: Solved, reference: Result | None, named: bool
) -> Iterator[list[Any]]:
    """A row for each frequency, quantity and entry. Without a reference the error is left empty.

    With `named`, a row ends with `FORMULATION_COLUMNS`.
    """
    result = solved.result
    start = [*map(str, start), csv_text(label(method, solved.flattened))]
    entries = list(itertools.product(map(csv_text, result.conductors), repeat=2))
    shape = (len(result.frequency), len(entries))
    values: Mapping[str, Any] = {name: getattr(result, name) for name in QUANTITIES}
    errors = entry_differences(result, reference) if reference else {}
    end = [result.formulation, reference and reference.formulation] * named
    for k, frequency in enumerate(map(str, result.frequency.tolist())):
        for name in QUANTITIES:
            found = errors[name].reshape(shape)[k].tolist() if errors else [""] * len(entries)
            for entry, value, error in zip(entries, values[name][k].ravel().tolist(), found, strict=True):
                yield [*start, frequency, name, *entry, value, error, result.converged, *end]


def _identity(study: Study) -> str:
    """What the tables depend on. The files' names, the time-out and the number of jobs are no part of it."""
    varied = [(variable.key, variable.values) for variable in study.variables]
    methods = [method.name for method in study.methods]
    return digest(
        [study.case.source, varied, study.seed, methods, study.reference.name, asdict(study.options)]
    )
