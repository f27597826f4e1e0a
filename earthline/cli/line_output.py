"""Solving by several methods and presenting the quantities, for the commands on line quantities."""

import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..case import Case
from ..errors import InputError
from ..method import Method
from ..registry import get_method
from ..result import Result
from ..solving import solve_quietly
from .common import check_output, emit, listed, progress, settings, warn
from .options import Format, format_for

if TYPE_CHECKING:
    from ..lines.base import LineQuantity


def chosen_methods(texts: Sequence[str] | None) -> Sequence[Method | None]:
    """The methods named, all found before any of them runs."""
    return [get_method(name) for name in dict.fromkeys(listed(texts))] or [None]


def solve_each(
    case: Case, methods: Sequence[str] | None, rtol: float, reduce: str | None, pairs: Sequence[str] | None
) -> list[Result]:
    """A result for each method named."""
    with progress() as report:
        results = [
            solve_quietly(
                case,
                method,
                rtol=rtol,
                reduce=reduce,
                progress=report,
                settings=settings(pairs),
            )
            for method in chosen_methods(methods)
        ]
    warn(message for result in results for message in result.warnings)
    return results


def presenter(
    case: Path, format: Format | None, output: Path | None, plot: Path | None
) -> Callable[[Sequence["LineQuantity"], str], None]:
    """Check the outputs before any work. The function returned takes the quantities and their plot's name."""
    check_output(output, [case])
    suffix = output.suffix.lower() if output else ""
    if suffix in (".png", ".pdf", ".svg"):
        if format is not None or plot is not None:
            raise InputError(f"--output: {output} is a picture's name; give it to --plot")
        output, plot = None, output
    chosen = format or format_for(output, Format)
    if plot is not None:
        from ..plots.style import check_picture_path

        check_picture_path(plot)

    def present(quantities: Sequence["LineQuantity"], picture: str) -> None:
        if plot is not None:
            from .. import plots

            plots.save(getattr(plots, picture)(quantities), plot)
        emit(_text(quantities, chosen), output)

    return present


def _text(quantities: Sequence["LineQuantity"], format: Format) -> str:
    from ..lines.base import quantities_csv

    if format is Format.csv:
        return quantities_csv(quantities)
    if format is Format.json:
        objects = [quantity.to_dict() for quantity in quantities]
        return json.dumps(objects[0] if len(objects) == 1 else objects, allow_nan=False)
    return "\n\n".join(map(str, quantities))
