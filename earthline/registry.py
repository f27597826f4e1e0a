"""Where methods are found by name, and the plugin files that register more."""

from __future__ import annotations

import importlib.util
import os
import sys
import warnings
from pathlib import Path

from .errors import EarthlineError, EarthlineWarning, InputError
from .extension_point import ExtensionPoint
from .method import Method

_methods: ExtensionPoint[Method] = ExtensionPoint("earthline.methods", "method")
_plugins: list[Path] = []


def method_names() -> list[str]:
    """The name of every method, without loading any."""
    return _methods.names()


def get_method(method: str | Method) -> Method:
    """The method of this name. A method passes through."""
    return method if isinstance(method, Method) else _methods.get(method)


def methods() -> list[Method]:
    """Every method, the most accurate first. One that fails to load is left out, with a warning."""
    loaded = []
    for name in method_names():
        try:
            loaded.append(get_method(name))
        except EarthlineError as fault:
            warnings.warn(str(fault), EarthlineWarning, stacklevel=2)
    return sorted(loaded, key=lambda method: (method.rank, method.name))


def register_method(method: Method) -> Method:
    """Make a method available under its name."""
    if not isinstance(method, Method):
        raise InputError(f"register_method takes an instance of a Method subclass, not {method!r}")
    for attribute in ("name", "citation", "assumptions"):
        if not isinstance(getattr(method, attribute, None), str):
            raise InputError(f"{type(method).__name__} needs a text attribute {attribute!r}")
    _methods.add(method.name, method)
    return method


def load_plugin(path: str | os.PathLike[str]) -> None:
    """Run a Python file that registers methods or surface kinds. A second call does nothing."""
    file = Path(path).resolve()
    if file in _plugins:
        return
    name = f"earthline_plugin_{len(_plugins)}_{file.stem}"
    spec = importlib.util.spec_from_file_location(name, file)
    if not file.is_file() or spec is None or spec.loader is None:
        raise InputError(f"plugin: {path} is not a Python file")
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except Exception as fault:
        raise InputError(f"plugin: {path} fails to load: {type(fault).__name__}: {fault}") from fault
    _plugins.append(file)


def loaded_plugins() -> tuple[Path, ...]:
    """The plugin files loaded so far, which a worker process has to load too."""
    return tuple(_plugins)
