"""`earthline solve`."""

from ..method import DEFAULT_RTOL
from ..result import result_csv, result_json, result_text
from ..solving import solve_quietly
from . import options
from .common import check_output, emit, load_at, progress, settings, warn
from .options import Format, format_for

_WRITERS = {Format.table: result_text, Format.json: result_json, Format.csv: result_csv}


def command(
    case: options.CaseFile,
    method: options.OneMethod = None,
    rtol: options.Rtol = DEFAULT_RTOL,
    reduce: options.Reduce = None,
    frequency: options.Frequencies = None,
    formulation: options.Formulation = None,
    setting: options.Settings = None,
    format: options.Formats = None,
    output: options.Output = None,
) -> None:
    """Compute R, L, G and C of a case. Tables are per kilometre; JSON and CSV are in SI units per metre."""
    check_output(output, [case])
    write = _WRITERS[format or format_for(output, Format)]
    loaded = load_at(case, frequency, formulation)
    with progress() as report:
        result = solve_quietly(
            loaded, method, rtol=rtol, reduce=reduce, progress=report, settings=settings(setting)
        )
    warn(result.warnings)
    emit(write(result), output)
