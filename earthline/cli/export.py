"""`earthline export`."""

import json
from collections.abc import Mapping
from enum import StrEnum
from typing import Annotated

import numpy as np
import typer

from ..errors import InputError
from ..files.exports import (
    opendss_linecode,
    pandapower_type,
    power_frequency,
    refuse_zero_frequency,
    touchstone,
)
from ..files.phases import with_kept, with_neutrals_earthed
from ..method import DEFAULT_RTOL
from ..solving import solve_quietly
from ..units import parse_quantity
from . import options
from .common import check_output, emit, listed, load_at, progress, warn


class Target(StrEnum):
    opendss = "opendss"
    pandapower = "pandapower"
    touchstone = "touchstone"


def command(
    case: options.CaseFile,
    to: Annotated[Target, typer.Option(case_sensitive=False, help="The tool to write for.")],
    method: options.OneMethod = None,
    rtol: options.Rtol = DEFAULT_RTOL,
    frequency: options.Frequencies = None,
    formulation: options.Formulation = None,
    name: Annotated[str | None, typer.Option(help="opendss: the LineCode's; by default the case's.")] = None,
    circuit: Annotated[int | None, typer.Option(help="pandapower: which; by default the first.")] = None,
    max_current: Annotated[str | None, typer.Option(help="pandapower: the rating, such as 645A.")] = None,
    length: Annotated[str | None, typer.Option(help="touchstone: the line's; by default 1km.")] = None,
    impedance: Annotated[str | None, typer.Option(help="touchstone: the ports'; by default 50 ohm.")] = None,
    unreduced: Annotated[
        bool, typer.Option("--unreduced", help="opendss, touchstone: each conductor, not each phase.")
    ] = False,
    output: options.Output = None,
    keep: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="opendss: an earthed conductor to keep as a row, such as a neutral."
        ),
    ] = None,
    dc: Annotated[bool, typer.Option("--dc", help="touchstone: add a point at 0 Hz.")] = False,
) -> None:
    """Solve a case, and write an OpenDSS LineCode, a pandapower standard type or a Touchstone file."""
    given: dict[Target, dict[str, object]] = {
        Target.opendss: {"name": name, "keep": keep or None, "unreduced": unreduced or None},
        Target.pandapower: {"circuit": circuit, "max-current": max_current},
        Target.touchstone: {
            "length": length,
            "impedance": impedance,
            "unreduced": unreduced or None,
            "dc": dc or None,
        },
    }
    _refuse_others(to, given)
    check_output(output, [case])
    # Checked now, so that a slip does not cost a long solve.
    for field, kind, value in (
        ("length", "length", length),
        ("impedance", "resistance", impedance),
        ("max-current", "current", max_current),
    ):
        if value is not None:
            parse_quantity(value, kind, field, positive=True)
    starts = [value.partition(":")[0] for value in listed(frequency)]
    refuse_zero_frequency(starts, offers_dc=to is Target.touchstone)
    loaded, kept = load_at(case, frequency, formulation), listed(keep)
    with_kept(loaded, kept)
    if to is not Target.touchstone:
        index, notes = power_frequency(np.array(loaded.frequencies))
        loaded = loaded.with_frequencies([loaded.frequencies[index]])
        warn(notes)
    reduce = None if unreduced or kept else "phase"
    if to is Target.pandapower:
        reduce, (loaded, notes) = "sequence", with_neutrals_earthed(loaded)
        warn(notes)
    with progress() as report:
        result = solve_quietly(loaded, method, rtol=rtol, reduce=reduce, progress=report)
    warn(result.warnings)
    if to is Target.opendss:
        emit(opendss_linecode(result, name, keep=kept, unreduced=unreduced), output)
    elif to is Target.pandapower:
        emit(json.dumps(pandapower_type(result, circuit=circuit, max_current=max_current), indent=1), output)
    else:
        suffix = f".s{2 * len(result.conductors)}p"
        if length is None:
            warn(["no --length is given, so the line is 1 km long"])
        if output and output.suffix.lower() != suffix:
            warn([f"readers count the ports from the file's ending, so name it {output.stem}{suffix}"])
        emit(touchstone(result, length or "1 km", impedance=impedance or 50.0, dc=dc), output)


def _refuse_others(chosen: Target, given: Mapping[Target, Mapping[str, object]]) -> None:
    for values in given.values():
        for option, value in values.items():
            if value is not None and option not in given[chosen]:
                targets = " or ".join(target for target in given if option in given[target])
                raise InputError(f"--{option} applies only to --to {targets}; leave it out")
