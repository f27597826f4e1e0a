"""`earthline transient`."""

from typing import Annotated

import typer

from ..errors import InputError
from ..lines import transient
from ..lines.surges import TRANSIENT_RTOL
from ..lines.terminations import ALL
from . import options
from .common import load_at, progress, settings
from .line_output import chosen_methods, presenter

_Ends = Annotated[
    list[str] | None,
    typer.Option(metavar="[NAME=]END", help="open, short or a resistance, for all or one; may be repeated."),
]


def command(
    case: options.CaseFile,
    source: Annotated[str, typer.Option(metavar="NAME", help="The conductor, bundle or phase to drive.")],
    length: Annotated[str, typer.Option(help="Of the line, such as 10km.")],
    duration: Annotated[str, typer.Option(help="Such as 200us.")],
    method: options.Methods = None,
    waveform: Annotated[str, typer.Option(metavar="step|ramp|double-exponential")] = "step",
    amplitude: Annotated[str, typer.Option(help="The source's peak.")] = "1 V",
    front: Annotated[str | None, typer.Option(help="The source's front time; by default 1.2us.")] = None,
    tail: Annotated[str | None, typer.Option(help="Its time to half value; by default 50us.")] = None,
    source_resistance: Annotated[str, typer.Option(help="In series with the source.")] = "0",
    sending: _Ends = None,
    receiving: _Ends = None,
    samples: Annotated[
        int | None, typer.Option(help="By default 2048, or more if the line needs it.")
    ] = None,
    reduce: Annotated[
        str | None, typer.Option(metavar="phase", help="Merge bundles, and earth the earth wires all along.")
    ] = None,
    rtol: options.Rtol = TRANSIENT_RTOL,
    formulation: options.Formulation = None,
    setting: options.Settings = None,
    format: options.Formats = None,
    output: options.Output = None,
    plot: options.Plot = None,
) -> None:
    """Send a surge along a line. By default the source is an ideal 1 V step and every other end is open."""
    present = presenter(case, format, output, plot)
    loaded = load_at(case, None, formulation)
    with progress() as report:
        quantities = [
            transient(
                loaded,
                solver,
                source=source,
                length=length,
                duration=duration,
                waveform=waveform.lower(),
                amplitude=amplitude,
                front=front,
                tail=tail,
                source_resistance=source_resistance,
                sending=_terminations(sending, "--sending"),
                receiving=_terminations(receiving, "--receiving"),
                samples=samples,
                reduce=reduce and reduce.lower(),
                rtol=rtol,
                progress=report,
                settings=settings(setting),
            )
            for solver in chosen_methods(method)
        ]
    present(quantities, "transients")


def _terminations(texts: list[str] | None, option: str) -> dict[str, str]:
    terminations = {}
    for text in texts or ():
        name, _, end = text.rpartition("=")
        if (name or ALL) in terminations:
            raise InputError(f"{option}: {name or 'the end for all'} is given twice")
        terminations[name or ALL] = end
    return terminations
