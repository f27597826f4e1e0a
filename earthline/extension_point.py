"""Things that are found by name: those installed as entry points, and those that the user registers."""

from __future__ import annotations

import difflib
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Generic, TypeVar

from .errors import EarthlineError, InputError

_Item = TypeVar("_Item")


@cache
def _installed() -> dict[str, dict[str, EntryPoint]]:
    everything = entry_points()
    groups = ("earthline.methods", "earthline.surfaces", "earthline.grounds")
    return {group: {point.name: point for point in everything.select(group=group)} for group in groups}


class ExtensionPoint(Generic[_Item]):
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
