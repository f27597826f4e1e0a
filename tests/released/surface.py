"""The public surface as plain data: names, arguments, commands, options and entry points.

At a release, run this file to write `surface.json` anew. Between releases that file is never edited.
"""

import dataclasses
import importlib
import inspect
import json
import tomllib
from pathlib import Path

import typer

from earthline.cli import COMMANDS

FROZEN = Path(__file__).with_name("surface.json")
PACKAGES = ("model", "compare", "lines", "plots", "files", "analytic", "fem", "mom", "cli", "conformance")


def arguments(function):
    """Each as [name, kind, default]; the default is None if the argument is required."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    return [[p.name, p.kind.name, None if p.default is p.empty else _default(p.default)] for p in parameters]


def _default(value):
    return repr(value) if isinstance(value, str | int | float | tuple | None) else "<object>"


def _members(kind):
    own = [base for base in kind.__mro__ if base.__module__.startswith("earthline")]
    names = {name for base in own for name in vars(base) if not name.startswith(("_", "model_"))}
    names |= {field.name for field in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    members = ((name, getattr(kind, name, None)) for name in sorted(names))
    return {name: arguments(member) if inspect.isroutine(member) else [] for name, member in members}


def python_names():
    """The arguments of every public name, and of every public member of a class or a method object."""
    found = {}
    for package in ("earthline", "earthline.constants", *(f"earthline.{name}" for name in PACKAGES)):
        module = importlib.import_module(package)
        for name in module.__all__:
            value = getattr(module, name)
            kind = value if inspect.isclass(value) else type(value)
            found[f"{package}.{name}"] = arguments(value) if kind is value or inspect.isroutine(value) else []
            found |= {f"{package}.{name}.{key}": given for key, given in _members(kind).items()}
    return found


def command_line():
    """For each command: the count of its arguments, and every spelling of its options."""
    found = {}
    for name in COMMANDS:
        app = typer.Typer(add_completion=False)
        app.command()(importlib.import_module(f"earthline.cli.{name.replace('import', 'import_')}").command)
        parameters = typer.main.get_command(app).params
        spellings = [word for p in parameters for word in (*p.opts, *p.secondary_opts) if word[0] == "-"]
        found[name] = {
            "arguments": sum(p.opts[0][0] != "-" for p in parameters),
            "options": sorted(spellings),
        }
    return found


def entry_points():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text(encoding="utf-8"))
    groups = {"console_scripts": project["project"]["scripts"], **project["project"]["entry-points"]}
    return {group: sorted(points) for group, points in groups.items()}


if __name__ == "__main__":
    parts = {"python": python_names(), "commands": command_line(), "entry points": entry_points()}
    blocks = (
        f' "{title}": {{\n' + ",\n".join(f'  "{key}": {json.dumps(value)}' for key, value in part.items())
        for title, part in parts.items()
    )
    FROZEN.write_text("{\n" + "\n },\n".join(blocks) + "\n }\n}\n", encoding="utf-8")
