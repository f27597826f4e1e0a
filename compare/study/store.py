"""Finished solves on disk. Each is one SQLite transaction, so it is there whole or not at all."""

from __future__ import annotations

import hashlib
import json
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, Self

from ...errors import EarthlineError, InputError
from ...files.results import result_from_dict
from ...result import result_to_dict
from ..solves import Failure, Outcome, Solved

FORMAT = 1


def digest(content: Any) -> str:
    """A key for anything that JSON can hold."""
    return hashlib.sha256(json.dumps(content, sort_keys=True, default=str).encode()).hexdigest()


def encode(solved: Solved) -> str:
    """A result as it is stored. Its case is left out, since the key stands for that."""
    result = result_to_dict(replace(solved.result, case=None, estimate=None, shunt_estimate=None))
    return json.dumps({"flattened": solved.flattened, "result": result})


class Store:
    """The outcome of each solve by its key. One process at a time may have the file open."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with self._explained():
            self._database = sqlite3.connect(path, timeout=1, isolation_level=None)
            try:
                self._prepare()
            except BaseException:
                self._database.close()
                raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *fault: object) -> None:
        self._database.close()

    def is_solved(self, key: str) -> bool:
        """Whether there is a result. A solve that gave none is worth another try in a later run."""
        with self._explained():
            query = "SELECT 1 FROM solves WHERE key = ? AND solved"
            return self._database.execute(query, (key,)).fetchone() is not None

    def put(self, key: str, outcome: str | Failure) -> None:
        """Keep a result from `encode`, or a failure."""
        solved = isinstance(outcome, str)
        record = outcome if isinstance(outcome, str) else json.dumps(asdict(outcome))
        with self._explained():
            self._database.execute("INSERT OR REPLACE INTO solves VALUES (?, ?, ?)", (key, solved, record))

    def get(self, key: str) -> Outcome:
        """What was kept under this key."""
        with self._explained():
            query = "SELECT solved, record FROM solves WHERE key = ?"
            solved, text = self._database.execute(query, (key,)).fetchone()
        record = json.loads(text)
        return (
            Solved(result_from_dict(record["result"]), record["flattened"]) if solved else Failure(**record)
        )

    def _prepare(self) -> None:
        run = self._database.execute
        # Besides keeping a second run out, this lets the write-ahead log work on a network disk.
        run("PRAGMA locking_mode = EXCLUSIVE")
        (version,) = run("PRAGMA user_version").fetchone()
        if version > FORMAT:
            raise InputError(f"{self._path} has format {version}, which needs a newer Earthline")
        run("PRAGMA journal_mode = WAL")
        run("PRAGMA synchronous = NORMAL")
        run("BEGIN EXCLUSIVE")
        run("CREATE TABLE IF NOT EXISTS solves (key TEXT PRIMARY KEY, solved INTEGER, record TEXT)")
        run(f"PRAGMA user_version = {FORMAT}")
        run("COMMIT")

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as fault:
            kind = getattr(fault, "sqlite_errorname", "")
            if kind.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
                raise InputError(f"{self._path.parent} is in use by a study that is still running") from None
            if kind.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")):
                raise InputError(f"{self._path} is damaged ({fault}); delete it to solve afresh") from None
            raise EarthlineError(
                f"cannot write {self._path} ({fault}); is the disk full? "
                "What was finished is stored, and the same command carries on"
            ) from None
