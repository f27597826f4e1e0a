"""`earthline methods`."""

import json
import shutil
import textwrap
from enum import StrEnum
from typing import Annotated

import typer

from ..method import Method
from ..registry import get_method, methods
from .common import emit


class Format(StrEnum):
    table = "table"
    json = "json"


def command(
    names: Annotated[list[str] | None, typer.Argument(help="Only these methods.")] = None,
    format: Annotated[Format, typer.Option(case_sensitive=False)] = Format.table,
) -> None:
    """List the methods, the most accurate first, each with its source, range, formulations and settings."""
    chosen = [get_method(name) for name in names] if names else methods()
    if format is Format.json:
        keys = ("name", "backend", "citation", "assumptions", "validity")
        entries = [
            {key: getattr(m, key) for key in keys}
            | {"settings": dict(m.settings), "formulations": list(m.formulations)}
            for m in chosen
        ]
        emit(json.dumps(entries, indent=1))
    else:
        emit("\n\n".join(map(_paragraph, chosen)))


def _paragraph(method: Method) -> str:
    width = min(max(shutil.get_terminal_size().columns, 40), 110)
    facts = [("source", method.citation), ("assumes", method.assumptions), ("range", method.validity)]
    facts += [("voltage", ", ".join(method.formulations))] if method.formulations else []
    facts += [("setting", f"{key}: {meaning}") for key, meaning in method.settings.items()]
    lines = [
        textwrap.fill(text, width, initial_indent=f"  {label:9}", subsequent_indent=" " * 11)
        for label, text in facts
    ]
    return "\n".join([f"{method.name} ({method.backend})", *lines])
