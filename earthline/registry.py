"""Where methods and surface kinds are found by name: entry points, and what the user registers."""

from __future__ import annotations

import difflib
import importlib.util
import os
import sys
import warnings
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Generic, TypeVar

from .errors import EarthlineError, EarthlineWarning, InputError
from .method import Method
from .model.surface import Surface

_Item = TypeVar("_Item")
_SurfaceKind = TypeVar("_SurfaceKind", bound=type[Surface])


@cache
def _installed() -> dict[str, dict[str, EntryPoint]]:
    everything = entry_points()
    groups = ("earthline.methods", "earthline.surfaces")
    return {group: {point.name: point for point in everything.select(group=group)} for group in groups}


class _Registry(Generic[_Item]):
    """Names that load on first use, so that a formula's run never imports a mesher."""

    def __init__(self, group: str, noun: str) -> None:
        self._group = group
        self._noun = noun
        self._registered: dict[str, _Item] = {}

    def names(self) -> list[str]:
        return list(dict.fromkeys([*_installed()[self._group], *self._registered]))

    def add(self, name: str, item: _Item) -> None:
        point = _installed()[self._group].get(name)
        if point is not None and point.module.split(".")[0] == "earthline":
            raise InputError(f"the {self._noun} {name!r} is built in; choose another name")
        self._registered[name] = item

    def get(self, name: str) -> _Item:
        if not isinstance(name, str):
            raise InputError(f"expected the name of a {self._noun}, not {name!r}")
        if name in self._registered:
            return self._registered[name]
        point = _installed()[self._group].get(name)
        if point is None:
            if name.strip().lower() in self.names():
                return self.get(name.strip().lower())
            if "," in name:
                raise InputError(f"give one {self._noun} here, not the list {name!r}")
            near = difflib.get_close_matches(name.lower(), self.names(), n=1)
            hint = f"did you mean {near[0]!r}?" if near else f"choose from {', '.join(self.names())}"
            raise InputError(f"unknown {self._noun} {name!r}; {hint}")
        try:
            item: _Item = point.load()
        except Exception as fault:
            raise EarthlineError(
                f"the {self._noun} {name!r} ({point.value}) fails to load: {fault}"
            ) from fault
        return item


_methods: _Registry[Method] = _Registry("earthline.methods", "method")
_surfaces: _Registry[type[Surface]] = _Registry("earthline.surfaces", "surface kind")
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


def surface_kinds() -> list[str]:
    """The name of every kind of surface."""
    return _surfaces.names()


def get_surface(kind: str) -> type[Surface]:
    """The class of this kind of surface."""
    return _surfaces.get(kind)


def register_surface(surface: _SurfaceKind) -> _SurfaceKind:
    """Make a Surface subclass available under its `kind`. It works as a decorator."""
    if not (isinstance(surface, type) and issubclass(surface, Surface) and hasattr(surface, "kind")):
        raise InputError(f"register_surface takes a Surface subclass that sets `kind`, not {surface!r}")
    _surfaces.add(surface.kind, surface)
    return surface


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
