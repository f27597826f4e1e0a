"""`earthline modes`."""

from enum import StrEnum
from typing import Annotated

import typer

from .. import lines
from ..errors import InputError
from ..lines.arguments import positive
from ..method import DEFAULT_RTOL
from . import options
from .common import load_at, warn
from .line_output import presenter, solve_each


class Show(StrEnum):
    modes = "modes"
    phase_domain = "phase-domain"
    passivity = "passivity"
    circuits = "circuits"


def command(
    case: options.CaseFile,
    method: options.Methods = None,
    show: Annotated[
        Show,
        typer.Option(
            case_sensitive=False,
            help="circuits: sequence values, surge impedance and natural load. phase-domain: plots Yc and H.",
        ),
    ] = Show.modes,
    length: Annotated[str | None, typer.Option(help="For the propagation function and passivity.")] = None,
    voltage: Annotated[str | None, typer.Option(help="Between lines, for the natural load.")] = None,
    reduce: options.Reduce = None,
    transpose: Annotated[bool, typer.Option("--transpose", help="Transpose each circuit ideally.")] = False,
    equivalent_bundles: Annotated[
        bool, typer.Option("--equivalent-bundles", help="Replace each bundle by the textbook's single wire.")
    ] = False,
    frequency: options.Frequencies = None,
    formulation: options.Formulation = None,
    rtol: options.Rtol = DEFAULT_RTOL,
    setting: options.Settings = None,
    format: options.Formats = None,
    output: options.Output = None,
    plot: options.Plot = None,
) -> None:
    """Give a line's modes, passivity, or surge impedance and natural load. JSON and CSV are in SI units."""
    present = presenter(case, format, output, plot)
    metres = None if length is None else positive(length, "length", "--length")
    if voltage is not None and show is not Show.circuits:
        raise InputError("--voltage is for the natural load; add --show circuits")
    if metres is None and show is Show.passivity:
        raise InputError("--length: passivity is that of a length of line; give one, such as 300m")
    loaded = load_at(case, frequency, formulation)
    loaded = lines.equivalent_bundles(loaded) if equivalent_bundles else loaded
    reduce = "sequence" if transpose or show is Show.circuits else reduce
    results = solve_each(loaded, method, rtol, reduce, setting)
    if show is Show.circuits:
        present([lines.circuits(result, voltage) for result in results], "circuits")
        return
    results = [lines.transpose(result) if transpose else result for result in results]
    if show is Show.passivity and metres is not None:
        present([lines.passivity(result, metres) for result in results], "passivity")
        return
    quantities = [lines.modes(result, metres) for result in results]
    warn(
        quantity.passivity.verdict
        for quantity in quantities
        if quantity.passivity and not quantity.passivity.passive
    )
    present(quantities, show.name)
