"""`earthline resistivity`."""

from ..compare.uniform_soil import quiet_equivalent_resistivity, uniform_stand_in
from ..method import DEFAULT_RTOL
from . import options
from .common import load_at, warn
from .line_output import presenter, solve_each


def command(
    case: options.CaseFile,
    method: options.Methods = None,
    reduce: options.Reduce = None,
    frequency: options.Frequencies = None,
    formulation: options.Formulation = None,
    rtol: options.Rtol = DEFAULT_RTOL,
    setting: options.Settings = None,
    format: options.Formats = None,
    output: options.Output = None,
    plot: options.Plot = None,
) -> None:
    """Give the uniform resistivity for which Carson's formula comes closest, and the error that remains."""
    present = presenter(case, format, output, plot)
    loaded = load_at(case, frequency, formulation)
    # What no formula takes is refused before the long solve.
    uniform_stand_in(loaded)
    results = solve_each(loaded, method, rtol, reduce, setting)
    fits = [quiet_equivalent_resistivity(result) for result in results]
    warn(
        message
        for fit, result in zip(fits, results, strict=True)
        for message in fit.warnings[len(result.warnings) :]
    )
    present(fits, "equivalent_resistivity")
