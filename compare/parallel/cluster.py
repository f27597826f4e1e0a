"""The workers of a dask.distributed cluster, behind the same `run` as the local pool."""

from __future__ import annotations

import itertools
import logging
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError
from functools import partial
from typing import Any, Self

from ...errors import EarthlineError, InputError, UnsupportedError
from ..solves import Failure, Tag, Value
from .extensions import Extensions
from .pool import Pace, Pool

_CONNECT_SECONDS = 5
_BATCHES_PER_THREAD = 3

_thread = threading.local()


class Cluster:
    """A connection to a scheduler. `waiting` is called while the cluster has no workers."""

    def __init__(
        self, address: str, extensions: Extensions, timeout: float | None, waiting: Callable[[], None]
    ) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise UnsupportedError("scheduler: dask is missing; pip install 'dask[distributed]'") from None
        # Its faults reach the user as one message from here, not as logged tracebacks too.
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        if not address.strip():
            raise InputError("scheduler: give an address, such as tcp://127.0.0.1:8786")
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as fault:
            raise InputError(f"scheduler: cannot reach {address}: {fault}") from None
        self._address = address
        self._setup = (extensions, timeout)
        self._waiting = waiting

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *fault: object) -> None:
        self._client.close()

    def run(self, tasks: Iterable[tuple[Tag, Callable[[], Value]]]) -> Iterator[tuple[Tag, Value | Failure]]:
        """Each task's tag and value, as they finish. Only a few for each thread are out at a time."""
        from distributed import KilledWorker, as_completed

        remaining, pace = iter(tasks), Pace()
        tags: dict[Any, list[Tag]] = {}
        finished = as_completed(loop=self._client.loop)
        window, counted = 0, 0.0
        try:
            while True:
                # Workers may join or leave at any time.
                if not window or time.monotonic() - counted > 2:
                    window, counted = _BATCHES_PER_THREAD * self._threads(), time.monotonic()
                while len(tags) < window and (batch := list(itertools.islice(remaining, pace.batch))):
                    work = partial(_run_apart, [task for _, task in batch], *self._setup)
                    future = self._client.submit(work, pure=False)
                    tags[future] = [tag for tag, _ in batch]
                    finished.add(future)
                if not tags:
                    return
                future = next(finished)
                try:
                    replies = future.result()
                except KilledWorker:
                    replies = [(Failure("crashed", "each dask worker that ran it died"), 0.0)] * len(
                        tags[future]
                    )
                for tag, (value, seconds) in zip(tags.pop(future), replies, strict=True):
                    pace.note(seconds)
                    yield tag, value
        except EarthlineError:
            raise
        except (Exception, CancelledError) as fault:
            raise UnsupportedError(
                f"scheduler: the cluster at {self._address} failed ({type(fault).__name__}: {fault}); "
                "what was finished is stored, and the same command carries on"
            ) from None

    def _threads(self) -> int:
        while not (count := sum(self._client.nthreads().values())):
            self._waiting()
            time.sleep(0.5)
        return int(count)


def _run_apart(
    tasks: Sequence[Callable[[], Value]], extensions: Extensions, timeout: float | None
) -> list[tuple[Value | Failure, float]]:
    """Each task's value and time, from a process that this thread of a dask worker keeps for the purpose.

    There a task can crash or be stopped without harm to the dask worker.
    """
    if getattr(_thread, "setup", None) != (extensions, timeout):
        if hasattr(_thread, "pool"):
            _thread.pool.close()
        _thread.setup, _thread.pool = (extensions, timeout), Pool(1, extensions, timeout)
    pool: Pool = _thread.pool
    replies, began = {}, time.monotonic()
    try:
        for number, value in pool.run(enumerate(tasks)):
            replies[number], began = (value, time.monotonic() - began), time.monotonic()
    except BaseException:
        pool.close()
        raise
    return [replies[number] for number in range(len(tasks))]
