"""A progress bar with the time left, on standard error."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

from ..tables.document import one_line
from .solves import Tally
from .wording import duration

_SECONDS_BETWEEN_LINES = 5.0


@contextmanager
def progress_bar() -> Iterator[Tally]:
    """A tally that draws a bar in a terminal or a notebook, and writes a line now and then to a log."""
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    if not (console.is_terminal or console.is_jupyter):
        yield _Log()
        return
    columns = (
        progress.SpinnerColumn(),
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
    )
    with progress.Progress(*columns, console=console, transient=True, speed_estimate_period=600) as bar:
        task = bar.add_task("starting", total=None)

        def tally(done: int, total: int, work: str) -> None:
            if done == 0 or total != bar.tasks[0].total:
                bar.reset(task, total=total, completed=done, description=one_line(work))
            bar.update(task, completed=done, description=one_line(work))

        yield tally


class _Log:
    """Progress as plain lines, for an output that is not a screen."""

    def __init__(self) -> None:
        self._last_line = self._began = monotonic()
        self._total = self._first = 0

    def __call__(self, done: int, total: int, work: str) -> None:
        now = monotonic()
        if done == 0 or total != self._total:
            self._total, self._first = total, done + 1
        # The pace is measured from the end of the first step, which also starts the workers.
        if done <= self._first:
            self._began = now
        if now - self._last_line < _SECONDS_BETWEEN_LINES:
            return
        self._last_line, left = now, ""
        if self._first < done < total:
            left = f", about {duration((now - self._began) * (total - done) / (done - self._first))} left"
        print(f"{one_line(work)}: {done:,} of {total:,}{left}", file=sys.stderr, flush=True)
