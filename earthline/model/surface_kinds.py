"""Where the kinds of surface are found by name."""

from __future__ import annotations

from typing import TypeVar

from ..errors import InputError
from ..extension_point import ExtensionPoint
from .surface import Surface

_SurfaceKind = TypeVar("_SurfaceKind", bound=type[Surface])
_surfaces: ExtensionPoint[type[Surface]] = ExtensionPoint("earthline.surfaces", "surface kind")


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
