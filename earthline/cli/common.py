"""What the commands share. Results go to standard output, and all else to standard error."""

from __future__ import annotations

import contextlib
import json
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..parsing.remarks import listening
from ..parsing.text import named_files

if TYPE_CHECKING:
    from ..case import Case
    from ..method import Progress

# Work that ends sooner than this needs no word on its progress in a log.
_PATIENCE = 5.0
# The lines that were printed as a file was read, which a result's warnings need not repeat.
_remarked: set[str] = set()


def printable(text: str) -> str:
    """The text with any control character from a file spelled out, so that no terminal obeys it."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


def tell(message: str) -> None:
    """Print a message on standard error."""
    print(printable(message), file=sys.stderr, flush=True)


def check_output(output: Path | None, inputs: Iterable[Path] = (), option: str = "--output") -> None:
    """Refuse, before any long work, an output that is a folder or would replace one of the inputs."""
    if output is None or not output.exists():
        return
    if output.is_dir():
        raise InputError(f"{option}: {output} is a folder; name a file")
    files = [path for path in inputs if path.is_file()]
    files += [named for path in files if path.suffix.lower() == ".toml" for named in named_files(path)]
    if output.is_file() and any(map(output.samefile, files)):
        raise InputError(f"{option}: {output} is an input of this command, and would be overwritten")


def warn(messages: Iterable[str]) -> None:
    """Print each different warning once."""
    for message in dict.fromkeys(messages):
        if f"warning: {message}" not in _remarked:
            tell(f"warning: {message}")


@contextlib.contextmanager
def remarks_shown() -> Iterator[None]:
    """Print each note and warning on a file once, as it is read, whichever command reads it."""

    def show(kind: str, text: str) -> None:
        if (line := f"{kind}: {text}") not in _remarked:
            _remarked.add(line)
            tell(line)

    try:
        with listening(show):
            yield
    finally:
        _remarked.clear()


def emit(text: str, path: str | Path | None = None) -> None:
    """Print a command's result, or write it to a file."""
    text = text if text.endswith("\n") else text + "\n"
    if path is None or str(path) == "-":
        sys.stdout.write(text)
        sys.stdout.flush()
    else:
        from ..atomic import write_atomically

        write_atomically(path, text)


def listed(texts: Iterable[str] | None) -> list[str]:
    """The values of an option that may be repeated or hold a list. Here a comma never marks decimals."""
    return [value.strip() for text in texts or () for value in text.split(",") if value.strip()]


def one_frequency(text: str | None) -> str | None:
    """The value of a --frequency that takes no list, in which "50,60" would be read as 50.6."""
    if text is not None and ("," in text or ":" in text):
        raise InputError(f"--frequency: give one here, such as 50 or 16.7Hz, not {text!r}")
    return text


def load_at(path: Path, frequencies: Sequence[str] | None, formulation: str | None) -> Case:
    """The case, with the command line's formulation and frequencies: values, or one FROM:TO:POINTS."""
    from ..files.casefile import load

    case, values = load(path), listed(frequencies)
    if formulation is not None:
        case = case.with_formulation(formulation)
    if not frequencies:
        return case
    if not any(":" in value for value in values):
        return case.with_frequencies(values)
    if len(values) > 1 or values[0].count(":") != 2:
        raise InputError("--frequency: write one sweep, as FROM:TO:POINTS, such as 1:1MHz:200")
    return case.with_frequencies(dict(zip(("from", "to", "points"), values[0].split(":"), strict=True)))


def settings(pairs: Iterable[str] | None) -> dict[str, Any]:
    """A method's settings from texts such as "level=3". Numbers, true and false are converted."""
    found: dict[str, Any] = {}
    for pair in pairs or ():
        key, _, value = (part.strip() for part in pair.partition("="))
        if not key or not value:
            raise InputError(f"--set: expected KEY=VALUE, such as level=3, not {pair!r}")
        try:
            found[key] = json.loads(value)
        except ValueError:
            found[key] = value
    return found


@contextlib.contextmanager
def progress() -> Iterator[Progress]:
    """A callback that shows each step: as a live bar in a terminal, and as an occasional line in a log."""
    with contextlib.ExitStack() as stack:
        yield _live_bar(stack) if sys.stderr.isatty() else _log_lines()


def _log_lines() -> Progress:
    last = time.monotonic()

    def report(step: str) -> None:
        nonlocal last
        if time.monotonic() - last > _PATIENCE:
            last = time.monotonic()
            tell(f"... {step}")

    return report


def _live_bar(stack: contextlib.ExitStack) -> Progress:
    """The bar appears with the first step, so a formula, which reports none, never loads rich."""
    bar: Any = None

    def report(step: str) -> None:
        nonlocal bar
        if bar is None:
            from rich import progress as bars
            from rich.console import Console

            columns = bars.BarColumn(20), bars.TimeElapsedColumn()
            text = bars.TextColumn("{task.description}", markup=False)
            display = bars.Progress(
                *columns, text, console=Console(stderr=True), transient=True, redirect_stdout=False
            )
            bar = stack.enter_context(display)
            bar.add_task(step, total=None)
        bar.update(bar.task_ids[0], description=step)

    return report
