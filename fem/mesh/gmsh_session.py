"""Use gmsh, which is global state, without disturbing other threads or the caller's own models."""

from __future__ import annotations

import contextlib
import platform
import threading
from collections.abc import Iterator, Mapping
from typing import Any

from ...errors import UnsupportedError

_LOCK = threading.Lock()
_LIBRARIES = "libglu1-mesa libgl1 libxft2 libxinerama1 libxcursor1 libgomp1"


def import_gmsh() -> Any:
    """The gmsh module, or an error that says how to get it."""
    try:
        import gmsh
    except ImportError as fault:
        arm = platform.system() == "Linux" and platform.machine() != "x86_64"
        cure = "sudo apt-get install python3-gmsh" if arm else "pip install gmsh"
        raise UnsupportedError(f"fem needs gmsh, which is not installed; run: {cure}") from fault
    except OSError as fault:
        cure = f"sudo apt-get install {_LIBRARIES}"
        raise UnsupportedError(f"gmsh lacks a system library ({fault}); run: {cure}") from fault
    return gmsh


@contextlib.contextmanager
def gmsh_model(options: Mapping[str, float]) -> Iterator[Any]:
    """gmsh, with an empty model and these options. All is put back afterwards."""
    gmsh = import_gmsh()
    with _LOCK, contextlib.ExitStack() as undo:
        if gmsh.isInitialized():
            undo.callback(gmsh.model.setCurrent, gmsh.model.getCurrent())
        else:
            # Signal handlers can only be set in the main thread.
            gmsh.initialize(readConfigFiles=False, interruptible=False)
            undo.callback(gmsh.finalize)
        for name, value in options.items():
            undo.callback(gmsh.option.setNumber, name, gmsh.option.getNumber(name))
            gmsh.option.setNumber(name, value)
        gmsh.model.add("earthline")
        undo.callback(gmsh.model.remove)
        yield gmsh
