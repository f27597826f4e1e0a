"""`earthline modes`."""

from collections.abc import Mapping, Sequence
from enum import StrEnum
from typing import Annotated

import typer

from .. import lines
from ..errors import InputError
from ..lines.arguments import positive
from ..lines.base import LineQuantity
from ..lines.propagation import Waves, quiet_wave_modes
from ..method import DEFAULT_RTOL, Method, ModalMethod
from ..registry import get_method
from ..result import Result
from ..solving import solve_quietly
from . import options
from .common import load_at, progress, settings, warn
from .line_output import chosen_methods, presenter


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
    against: Annotated[
        str | None,
        typer.Option(metavar="METHOD", help="Score attenuation and velocity against it, such as full-wave."),
    ] = None,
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
    solvers, judges = chosen_methods(method), [] if against is None else [get_method(against)]
    given: dict[str, object] = {f"--show {show}": show is not Show.modes, "--length": length}
    if judges:
        _refuse(given, "--against scores only attenuation and velocity")
    for solver in (*solvers, *judges):
        if isinstance(solver, ModalMethod):
            given |= {"--transpose": transpose, "--reduce": reduce, "--set": setting and solver in solvers}
            _refuse(given, f"{solver.name} has no Z and Y, only the modes of all the conductors")

    def solved(solver: Method | None, pairs: list[str] | None) -> Result:
        with progress() as report:
            result = solve_quietly(
                loaded, solver, rtol=rtol, reduce=reduce, progress=report, settings=settings(pairs)
            )
        return lines.transpose(result) if transpose and show is not Show.circuits else result

    def waves(solver: Method | None, pairs: list[str] | None) -> Waves:
        if not isinstance(solver, ModalMethod):
            return lines.modes(solved(solver, pairs), metres)
        with progress() as report:
            return quiet_wave_modes(loaded, solver, report)

    quantities: Sequence[LineQuantity]
    if show is Show.circuits:
        quantities = [lines.circuits(solved(solver, setting), voltage) for solver in solvers]
    elif show is Show.passivity and metres is not None:
        quantities = [lines.passivity(solved(solver, setting), metres) for solver in solvers]
    elif judges:
        reference = waves(judges[0], None)
        quantities = [lines.mode_errors(waves(solver, setting), reference) for solver in solvers]
    else:
        quantities = [waves(solver, setting) for solver in solvers]
    warn(message for quantity in quantities for message in quantity.warnings)
    present(quantities, "mode_errors" if judges else show.name)


def _refuse(given: Mapping[str, object], reason: str) -> None:
    for option, value in given.items():
        if value:
            raise InputError(f"{reason}; leave out {option}")
