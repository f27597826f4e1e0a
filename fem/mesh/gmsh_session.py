"""gmsh in a process of its own, which is kept for later meshes.

gmsh is global state, and sets signal handlers. Apart, it can neither disturb the caller's program nor be
disturbed by it, and its memory and time can be bounded.
"""

from __future__ import annotations

import atexit
import contextlib
import os
import pickle
import platform
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any

from ...errors import UnsupportedError
from ..parameters import MESHER_MEMORY, MESHER_SECONDS

_LIBRARIES = "libglu1-mesa libgl1 libxft2 libxinerama1 libxcursor1 libgomp1"


class MesherError(UnsupportedError):
    """gmsh ran, but gave no mesh."""


class _Session:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None

    def run(self, job: dict[str, Any]) -> tuple[str, Any]:
        with self._lock:
            try:
                return self._exchange(job)
            except BaseException:
                # After an interrupt, too, a reply may still be on its way.
                self.close()
                raise

    def _exchange(self, job: dict[str, Any]) -> tuple[str, Any]:
        messages: list[Any] = [job]
        if self._process is None or self._process.poll() is not None:
            self.close()
            command = [sys.executable, "-I", "-S", str(Path(__file__).with_name("gmsh_worker.py"))]
            try:
                self._process = subprocess.Popen(
                    command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
                )
            except OSError as fault:
                raise UnsupportedError(f"fem cannot start its mesher ({fault}); use mom") from fault
            messages.insert(0, (list(map(str, sys.path)), MESHER_MEMORY, MESHER_SECONDS))
        assert self._process.stdin and self._process.stdout
        try:
            self._process.stdin.write(b"".join(map(pickle.dumps, messages)))
            self._process.stdin.flush()
            reply: tuple[str, Any] = pickle.load(self._process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            self.close()
            return (
                "fault",
                f"it crashed, or passed its budget of {MESHER_MEMORY / 1e9:g} GB or {MESHER_SECONDS} s",
            )
        return reply

    def close(self) -> None:
        if process := self._process:
            self._process = None
            with contextlib.suppress(OSError), process:
                process.kill()

    def forget(self) -> None:
        """In a forked child, the mesher and the lock are still the parent's."""
        if self._process:
            self._process.returncode = 0
        self._lock, self._process = threading.Lock(), None


_SESSION = _Session()
atexit.register(_SESSION.close)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_SESSION.forget)


def run_gmsh(job: dict[str, Any]) -> Any:
    """What `gmsh_worker.triangulate` gives for this job."""
    outcome, value = _SESSION.run(job)
    if outcome == "missing":
        arm = platform.system() == "Linux" and platform.machine() != "x86_64"
        cure = "sudo apt-get install python3-gmsh" if arm else "pip install gmsh"
        raise UnsupportedError(f"fem needs gmsh, which is not installed; run: {cure}")
    if outcome == "library":
        raise UnsupportedError(
            f"gmsh lacks a system library ({value}); run: sudo apt-get install {_LIBRARIES}"
        )
    if outcome == "fault":
        raise MesherError(f"gmsh could not mesh this cross-section: {value}. Use mom")
    return value
