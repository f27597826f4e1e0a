"""What a reader has to say of a file: notes on what it read, and warnings of what it had to assume."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

Listener = Callable[[str, str], None]
"""Takes the kind of a remark, "note" or "warning", and its text."""

_listeners: list[Listener] = []


@dataclass
class Remarks:
    """The remarks on the files of one case."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        self.notes.append(text)
        for listener in _listeners:
            listener("note", text)

    def warn(self, text: str) -> None:
        self.warnings.append(text)
        for listener in _listeners:
            listener("warning", text)


@contextlib.contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Hear each remark as it is made. A case that is rebuilt from its keys, as in a study, has lost them."""
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)
