"""The command line. Each command is a module with one function, `command`, loaded only when it is run."""

import codecs
import importlib
import io
import os
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, NoReturn

import typer

from ..errors import EarthlineError, EarthlineWarning, InputError, unexpected
from ..version import VERSION
from .common import remarks_shown, tell, warn

__all__ = ["main", "run"]

# The list in --help comes from here, so that it needs none of the commands' imports.
COMMANDS = {
    "solve": "Compute R, L, G and C of a case.",
    "compare": "Compare methods against a reference.",
    "verify": "Cross-check the three back-ends.",
    "methods": "List the methods and their ranges.",
    "study": "Run a parameter study.",
    "convergence": "Show a method's error against its cost.",
    "resistivity": "Find the equivalent uniform resistivity.",
    "modes": "Give propagation modes and passivity.",
    "transient": "Send a surge along a line.",
    "field": "Give H, B and E around a line.",
    "coupling": "Give the voltage induced in a neighbour.",
    "plot": "Draw a case or its results.",
    "mesh": "Draw or export a mesh.",
    "import": "Make a case from OpenDSS scripts.",
    "export": "Write a line for another tool.",
    "schema": "Print the case file's JSON Schema.",
    "conform": "Check your own method, surface or ground.",
}
_ASCII = {"Ω": "ohm", "µ": "u", "μ": "u", "·": "*", "×": "x", "−": "-", "–": "-", "°": " deg"}
_BAD_INPUT = 2
_INTERRUPTED = 130
_PIPE_CLOSED = 141


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run the command line and exit."""
    codecs.register_error("earthline", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="earthline")
    sys.exit(run(sys.argv[1:] if arguments is None else arguments))


def run(arguments: Sequence[str]) -> int:
    """Run one command line, and give its exit status. A fault is one message, never a traceback."""
    try:
        with warnings.catch_warnings(), remarks_shown():
            warnings.simplefilter("default", EarthlineWarning)
            warnings.showwarning = lambda message, *_, **__: warn([str(message)])
            _dispatch([str(argument) for argument in arguments])
    except SystemExit as leaving:
        return leaving.code if isinstance(leaving.code, int) else int(leaving.code is not None)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        return _PIPE_CLOSED
    except Exception as fault:
        if os.environ.get("EARTHLINE_DEBUG"):
            raise
        tell(f"error: {_describe(fault)}")
        return _BAD_INPUT
    return 0


def _spell_out(fault: UnicodeError) -> tuple[str, int]:
    """What to print for characters that the terminal's encoding lacks."""
    assert isinstance(fault, UnicodeEncodeError)
    text = fault.object[fault.start : fault.end]
    return "".join(_ASCII.get(letter) or ascii(letter)[1:-1] for letter in text), fault.end


def _dispatch(arguments: list[str]) -> None:
    plugins, arguments = _take_plugins(arguments)
    if plugins:
        from ..registry import load_plugin

        for plugin in plugins:
            load_plugin(plugin)
    app = typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_options)
    chosen = next((argument for argument in arguments if not argument.startswith("-")), None)
    for name, summary in COMMANDS.items():
        if name == chosen:
            module = importlib.import_module(".import_" if name == "import" else f".{name}", __name__)
            app.command(name, short_help=summary)(module.command)
        else:
            app.command(name, short_help=summary)(lambda: None)
    typer.main.get_command(app).main(arguments or ["--help"], prog_name="earthline")


def _take_plugins(arguments: list[str]) -> tuple[list[str], list[str]]:
    """The files of each --plugin, which may stand before or after the command, and the other arguments."""
    plugins, others = [], []
    remaining = iter(arguments)
    for argument in remaining:
        option, equals, value = argument.partition("=")
        if argument == "--":
            others += [argument, *remaining]
        elif option != "--plugin":
            others.append(argument)
        elif file := value if equals else next(remaining, ""):
            plugins.append(file)
        else:
            raise InputError("--plugin needs a Python file")
    return plugins, others


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"earthline {VERSION}")
        raise typer.Exit


def _options(
    plugin: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Run a Python file that registers methods, surfaces or grounds."),
    ] = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Per-metre impedance and admittance of conductors over real ground, by three independent methods."""


def _describe(fault: Exception) -> str:
    if isinstance(fault, EarthlineError):
        return str(fault)
    if isinstance(fault, OSError):
        return f"{fault.filename}: {fault.strerror}" if fault.filename else str(fault)
    if isinstance(fault, MemoryError):
        return "out of memory; loosen --rtol, or use fewer conductors or frequencies"
    return f"{unexpected(fault)}. Set EARTHLINE_DEBUG=1 to see where"
