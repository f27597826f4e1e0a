"""`earthline schema`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from ..files.schema import case_schema
from .common import emit


def command(
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Write to this file.")] = None,
) -> None:
    """Print the JSON Schema of a case file, with which an editor completes and checks its keys."""
    emit(json.dumps(case_schema(), indent=1), output)
