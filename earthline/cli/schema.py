"""`earthline schema`."""

import json

from ..files.schema import case_schema
from . import options
from .common import emit


def command(
    output: options.Output = None,
) -> None:
    """Print the JSON Schema of a case file, with which an editor completes and checks its keys."""
    emit(json.dumps(case_schema(), indent=1), output)
