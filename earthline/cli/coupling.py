"""`earthline coupling`."""

from typing import Annotated

import typer

from ..errors import InputError
from ..lines import coupling
from ..lines.induction import choose_victims
from ..lines.loading import return_warnings
from ..method import DEFAULT_RTOL
from . import options
from .common import load_at, warn
from .line_output import presenter, solve_each


def command(
    case: options.CaseFile,
    method: options.Methods = None,
    victim: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="May be repeated; by default all that are neither loaded nor earthed."
        ),
    ] = None,
    pair: Annotated[
        list[str] | None, typer.Option(metavar="A,B", help="Two wires that form a loop; may be repeated.")
    ] = None,
    length: Annotated[str | None, typer.Option(help="Of the parallel run, for totals.")] = None,
    frequency: options.Frequencies = None,
    formulation: options.Formulation = None,
    rtol: options.Rtol = DEFAULT_RTOL,
    setting: options.Settings = None,
    format: options.Formats = None,
    output: options.Output = None,
    plot: options.Plot = None,
) -> None:
    """Give the EMF, open-circuit voltage and short-circuit current that a line induces in its neighbours."""
    present = presenter(case, format, output, plot)
    loaded = load_at(case, frequency, formulation)
    pairs = [_pair(text) for text in pair or ()]
    choose_victims(loaded, victim or None, pairs)
    results = solve_each(loaded, method, rtol, None, setting)
    warn(return_warnings(loaded))
    present([coupling(result, victim or None, pairs=pairs, length=length) for result in results], "coupling")


def _pair(text: str) -> tuple[str, str]:
    first, comma, second = text.partition(",")
    if not comma:
        raise InputError(f"--pair: give two names with a comma between them, not {text!r}")
    return first.strip(), second.strip()
