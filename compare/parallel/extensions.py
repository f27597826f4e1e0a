"""The user's own methods, surfaces and grounds, packed so that a worker anywhere can have them too."""

from __future__ import annotations

import hashlib
import inspect
import pickle
import sys
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path

from ... import registry
from ...errors import UnsupportedError
from ...method import Method
from ...model.ground_kinds import get_ground, ground_kinds, register_ground
from ...model.surface_kinds import get_surface, register_surface, surface_kinds
from ...version import VERSION


@dataclass(frozen=True)
class Extensions:
    """Plugin files with their contents, and the pickle of what a script or a notebook defined itself."""

    plugins: tuple[tuple[str, bytes], ...] = ()
    defined: bytes = b""
    methods: tuple[str, ...] = ()
    digest: str = ""
    version: str = VERSION

    @classmethod
    def collect(cls, methods: Iterable[Method]) -> Extensions:
        """What a worker needs in order to run these methods on any case that this process can build."""
        methods = list(methods)
        plugins = tuple((str(file), file.read_bytes()) for file in registry.loaded_plugins())
        own_methods = [method for method in methods if _is_own("methods", method.name, type(method))]
        surfaces = map(get_surface, surface_kinds())
        own_surfaces = [surface for surface in surfaces if _is_own("surfaces", surface.kind, surface)]
        grounds = map(get_ground, ground_kinds())
        own_grounds = [ground for ground in grounds if _is_own("grounds", ground.kind, ground)]
        defined = b""
        if own_methods or own_surfaces or own_grounds:
            import cloudpickle

            try:
                defined = cloudpickle.dumps((own_methods, own_surfaces, own_grounds))
            except Exception as fault:
                raise UnsupportedError(
                    f"a method, surface or ground of your own cannot be sent to the workers ({fault}); "
                    "put it in a plugin file"
                ) from fault
        code = [source for _, source in plugins] + [
            _code(item) or defined for item in (*own_methods, *own_surfaces, *own_grounds)
        ]
        digest = hashlib.sha256(b"\0".join(code)).hexdigest()
        return cls(plugins, defined, tuple(method.name for method in methods), digest)

    def mark(self, method: str) -> str:
        """A text that changes when the user edits code that this method's results may depend on."""
        own_kinds = set(surface_kinds()) - _installed("surfaces") or set(ground_kinds()) - _installed(
            "grounds"
        )
        return self.digest if own_kinds or method not in _installed("methods") else ""

    def install(self) -> None:
        """Register everything in this process, and load the methods so that no solve is charged for it."""
        if self.version != VERSION:
            raise UnsupportedError(f"a worker has earthline {VERSION}, but the study needs {self.version}")
        for name, source in self.plugins:
            file = Path(name)
            if file.is_file() and file.read_bytes() == source:
                registry.load_plugin(file)
                continue
            # The machines of a cluster need not share a disk.
            with tempfile.TemporaryDirectory() as folder:
                copy = Path(folder, file.name)
                copy.write_bytes(source)
                registry.load_plugin(copy)
        methods, surfaces, grounds = pickle.loads(self.defined) if self.defined else ((), (), ())
        for method in methods:
            registry.register_method(method)
        for surface in surfaces:
            register_surface(surface)
        for ground in grounds:
            register_ground(ground)
        for name in self.methods:
            registry.get_method(name)


def _is_own(group: str, name: str, kind: type) -> bool:
    """Whether this comes neither from an installed package nor from a plugin file."""
    module = sys.modules.get(kind.__module__)
    if module is not None and Path(getattr(module, "__file__", None) or "") in registry.loaded_plugins():
        return False
    return name not in _installed(group)


def _code(item: object) -> bytes:
    """The source of a class, or of an instance's class and its state; nothing if it cannot be had."""
    try:
        source = inspect.getsource(item if isinstance(item, type) else type(item))
    except (OSError, TypeError):
        return b""
    return (source if isinstance(item, type) else f"{source}{vars(item)}").encode()


@cache
def _installed(group: str) -> set[str]:
    return entry_points(group=f"earthline.{group}").names
