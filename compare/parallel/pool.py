"""Worker processes on this machine, any of which may crash, hang or be killed without harm to the rest.

The standard library's pools cannot stop one task or outlive one worker, and they run the user's script
again in each process.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import IO, Any, Self, cast

from ...errors import InputError, UnsupportedError
from ..solves import Failure, Tag, Value
from ..wording import duration
from .extensions import Extensions
from .worker import messages, send

# A worker may die through no fault of its task, so a task has crashed only once it has taken this many.
_ATTEMPTS = 3
_QUICK_SECONDS = 0.25
_BATCH = 16
# A batch must fit in a pipe, or sending it to a hung worker would hang too.
_BATCH_BYTES = 32_000
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def worker_count(jobs: int | None) -> int:
    """The number of jobs asked for, or else the number of cores that this process may use."""
    if jobs is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if isinstance(jobs, bool) or not isinstance(jobs, int) or jobs < 1:
        raise InputError(f"jobs: must be a whole number of at least 1, not {jobs!r}")
    return jobs


class Pace:
    """How many tasks a worker is given at once. While all are quick, a batch spares it a wait after each."""

    def __init__(self) -> None:
        self._quick_in_a_row = 0

    def note(self, seconds: float) -> None:
        """Take in how long one task took."""
        self._quick_in_a_row = self._quick_in_a_row + 1 if seconds < _QUICK_SECONDS else 0

    @property
    def batch(self) -> int:
        return _BATCH if self._quick_in_a_row >= 4 * _BATCH else 1


@dataclass
class _Job:
    tag: Any
    message: bytes
    attempts: int = 0


class _Worker:
    """One process. Its replies arrive in `inbox`, and None when it has died."""

    def __init__(
        self, inbox: queue.SimpleQueue[tuple[_Worker, bytes | None]], extensions: Extensions
    ) -> None:
        self.jobs: deque[_Job] = deque()
        self.ready = False
        # When it began the first of its jobs; and the replies put in the inbox, and those taken out.
        self.started = 0.0
        self.replies = self.taken = 0
        self._last_words: deque[bytes] = deque(maxlen=3)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__package__}.worker import main; main()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env={**os.environ, **_ONE_THREAD, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        )
        threading.Thread(target=self._listen, args=(inbox,), daemon=True).start()
        self.send(pickle.dumps(extensions.install))

    def give(self, job: _Job) -> None:
        if not self.jobs:
            self.started = time.monotonic()
            self._last_words.clear()
        self.jobs.append(job)
        if self.ready:
            self.send(job.message)

    def send(self, message: bytes) -> None:
        # The death that breaks the pipe is reported through the inbox.
        with contextlib.suppress(OSError):
            send(cast(IO[bytes], self._process.stdin), message)

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        with contextlib.suppress(OSError):
            cast(IO[bytes], self._process.stdin).close()

    def cause_of_death(self) -> str:
        code = self._process.wait()
        how = (
            f"was ended by signal {-code} ({signal.strsignal(-code)})" if code < 0 else f"exited with {code}"
        )
        words = " ".join(b" ".join(self._last_words).decode(errors="replace").split())[-300:]
        return f"the worker process {how}" + (f"; its last output: {words}" if words else "")

    def _listen(self, inbox: queue.SimpleQueue[tuple[_Worker, bytes | None]]) -> None:
        replies, chatter = cast(IO[bytes], self._process.stdout), cast(IO[bytes], self._process.stderr)
        reader = threading.Thread(target=self._overhear, args=(chatter,), daemon=True)
        reader.start()
        with replies:
            for message in messages(replies):
                self.replies += 1
                inbox.put((self, message))
        reader.join(timeout=1)
        inbox.put((self, None))

    def _overhear(self, chatter: IO[bytes]) -> None:
        with chatter:
            for line in chatter:
                self._last_words.append(line)


class Pool:
    """Up to `size` workers with one BLAS thread each, started when there is work for them."""

    def __init__(self, size: int, extensions: Extensions, timeout: float | None = None) -> None:
        self._size = size
        self._extensions = extensions
        self.timeout = timeout
        self._workers: list[_Worker] = []
        self._pace = Pace()
        self._inbox: queue.SimpleQueue[tuple[_Worker, bytes | None]] = queue.SimpleQueue()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *fault: object) -> None:
        self.close()

    def close(self) -> None:
        """End every worker, busy or not."""
        while self._workers:
            self._workers.pop().stop()

    def run(self, tasks: Iterable[tuple[Tag, Callable[[], Value]]]) -> Iterator[tuple[Tag, Value | Failure]]:
        """Each task's tag and value, as they finish. Tasks are read only as workers fall free."""
        fresh = (_Job(tag, pickle.dumps(task)) for tag, task in tasks)
        again: list[_Job] = []
        self._pace = Pace()
        self._hand_out(fresh, again)
        while any(worker.jobs for worker in self._workers):
            finished = self._wait(again)
            self._hand_out(fresh, again)
            if finished is not None:
                yield finished

    def _hand_out(self, fresh: Iterator[_Job], again: list[_Job]) -> None:
        def take() -> _Job | None:
            return again.pop() if again else next(fresh, None)

        for worker in self._workers:
            wanted = self._pace.batch if worker.ready else 1
            if len(worker.jobs) > wanted // 4:
                continue
            while len(worker.jobs) < wanted and (job := take()) is not None:
                if worker.jobs and sum(len(each.message) for each in (job, *worker.jobs)) > _BATCH_BYTES:
                    again.append(job)
                    break
                worker.give(job)
        while len(self._workers) < self._size and (job := take()) is not None:
            self._workers.append(_Worker(self._inbox, self._extensions))
            self._workers[-1].give(job)

    def _wait(self, again: list[_Job]) -> tuple[Any, Any] | None:
        """Deal with the next reply, death or deadline, and return the task that it finishes, if any."""
        solving = [worker for worker in self._workers if worker.jobs and worker.ready]
        oldest = min(solving, key=lambda worker: worker.started, default=None)
        patience = None
        if oldest is not None and self.timeout is not None:
            patience = min(oldest.started + self.timeout - time.monotonic(), threading.TIMEOUT_MAX)
            # A reply that is waiting in the inbox came in time.
            if patience <= 0 and oldest.replies == oldest.taken:
                self._dismiss(oldest, again)
                return oldest.jobs[0].tag, Failure("timed out", f"no result after {duration(self.timeout)}")
        try:
            worker, message = self._inbox.get(timeout=None if patience is None else max(patience, 0))
        except queue.Empty:
            return None
        if worker not in self._workers:
            return None
        return (
            self._replace(worker, again) if message is None else self._receive(worker, pickle.loads(message))
        )

    def _receive(self, worker: _Worker, value: Any) -> tuple[Any, Any] | None:
        began, worker.started = worker.started, time.monotonic()
        worker.taken += 1
        if worker.ready:
            self._pace.note(worker.started - began)
            return worker.jobs.popleft().tag, value
        if isinstance(value, Failure):
            raise UnsupportedError(f"a worker process cannot start: {value.cause}")
        worker.ready = True
        worker.send(worker.jobs[0].message)
        return None

    def _replace(self, worker: _Worker, again: list[_Job]) -> tuple[Any, Failure] | None:
        self._dismiss(worker, again)
        if not worker.jobs:
            return None
        job = worker.jobs[0]
        job.attempts += 1
        if job.attempts < _ATTEMPTS:
            again.append(job)
            return None
        if not worker.ready:
            raise UnsupportedError(f"a worker process cannot start: {worker.cause_of_death()}")
        return job.tag, Failure("crashed", worker.cause_of_death())

    def _dismiss(self, worker: _Worker, again: list[_Job]) -> None:
        """End a worker, and take back the jobs that it has not begun."""
        self._workers.remove(worker)
        worker.stop()
        again.extend(list(worker.jobs)[1:])
