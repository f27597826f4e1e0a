"""The options that several commands take. Each is declared once, so it means the same in all."""

from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path
from typing import Annotated, TypeVar

import typer

from ..errors import InputError

_Format = TypeVar("_Format", bound=StrEnum)
_FORMAT = typer.Option(case_sensitive=False, help="By default a table, or as the file's ending says.")
_METHODS = ("--method", "--methods", "-m")
_ENDINGS = {".json": "json", ".csv": "csv", ".md": "markdown", ".tex": "latex"}
_NOT_TEXT = {
    **dict.fromkeys((".png", ".pdf", ".svg"), "pictures come from `earthline plot`"),
    **dict.fromkeys((".html", ".htm"), "a page comes from `earthline compare --report`"),
    **dict.fromkeys((".xlsx", ".xls", ".ods"), "for a spreadsheet, name it .csv"),
}


class Format(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"


class DocumentFormat(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"
    markdown = "markdown"
    latex = "latex"


class FigureFormat(StrEnum):
    pdf = "pdf"
    svg = "svg"
    png = "png"


CaseFile = Annotated[Path, typer.Argument(help="The case file.")]
OneMethod = Annotated[
    str | None, typer.Option("--method", "-m", help="By default the most accurate that takes the case.")
]
Methods = Annotated[
    list[str] | None,
    typer.Option(*_METHODS, metavar="A,B", help="One or several; by default the most accurate."),
]
Rivals = Annotated[list[str] | None, typer.Option(*_METHODS, metavar="A,B", help="The methods to run.")]
Reference = Annotated[
    str | None, typer.Option(metavar="METHOD", help="By default the most accurate that takes the case.")
]
Rtol = Annotated[float, typer.Option(help="The error that fem and mom refine to.")]
Reduce = Annotated[
    str | None,
    typer.Option(metavar="phase|sequence", parser=str.lower, help="Merge bundles and eliminate earth wires."),
]
Frequencies = Annotated[
    list[str] | None,
    typer.Option(
        "--frequency", "-f", help="In place of the case's: a list, 50,1kHz, or a sweep, 1:1MHz:200."
    ),
]
Formulation = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="In place of the case's meaning of voltage: equipotential, potential, potential-difference "
        "or voltage.",
    ),
]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="A setting of the method.")
]
Conductor = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="Carries 1 A and is shown in close-up; by default the first."),
]
Loaded = Annotated[bool, typer.Option("--loaded", help="The case's own currents in place of 1 A.")]
Jobs = Annotated[
    int | None, typer.Option("--jobs", "-j", help="The number of processes; by default it suits the cores.")
]

Formats = Annotated[Format | None, _FORMAT]
DocumentFormats = Annotated[DocumentFormat | None, _FORMAT]
Output = Annotated[Path | None, typer.Option("--output", "-o", help="Write to this file.")]
Plot = Annotated[Path | None, typer.Option(metavar="FILE", help="Also draw the result: .png, .pdf or .svg.")]
Report = Annotated[Path | None, typer.Option(metavar="FILE.html", help="Write a report as one page.")]
Figures = Annotated[
    FigureFormat | None,
    typer.Option(
        case_sensitive=False, help="Save the report's figures in this format, and its tables as LaTeX."
    ),
]


def format_for(output: Path | None, formats: Iterable[_Format]) -> _Format:
    """The one of these formats that the file's ending names, or else the first."""
    choices = list(formats)
    ending = output.suffix.lower() if output else ""
    if ending in _NOT_TEXT:
        raise InputError(f"--output: {output} would hold plain text; {_NOT_TEXT[ending]}")
    return next((choice for choice in choices if choice == _ENDINGS.get(ending)), choices[0])
