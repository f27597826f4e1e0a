"""Several answers of one kind in one picture."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeVar

from ..errors import InputError

_Answer = TypeVar("_Answer")


def overlaid(
    answers: _Answer | Iterable[_Answer],
    kind: type[_Answer],
    layout: Callable[[_Answer], object],
    shared: str,
) -> list[_Answer]:
    """The answers as a list. They must agree in `layout`, which `shared` names for the user."""
    listed = list(answers) if isinstance(answers, Iterable) else [answers]
    if not listed or not all(isinstance(answer, kind) for answer in listed):
        raise InputError(f"give a {kind.__name__}, or a list of them")
    if any(layout(answer) != layout(listed[0]) for answer in listed):
        raise InputError(f"results that are drawn together must have the same {shared}")
    return listed
