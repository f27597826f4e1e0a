"""What `make` does about a missing system library, on a pretended machine with nothing else on its PATH."""

import shutil
import subprocess
from pathlib import Path

import pytest

REQUIRE = Path(__file__).parents[2] / "scripts" / "require"

pytestmark = pytest.mark.skipif(shutil.which("sh") is None, reason="it is a shell script")


@pytest.fixture
def require_gmsh(tmp_path):
    def run(user, apt='echo "$@" >> installed'):
        programs = {"id": f"echo {user}", "python": "test -e installed", "sudo": "exit 1", "apt-get": apt}
        for name, code in programs.items():
            (tmp_path / name).write_text(f"#!/bin/sh\n{code}\n")
            (tmp_path / name).chmod(0o755)
        (tmp_path / "sh").symlink_to(shutil.which("sh"))
        command = [REQUIRE, "gmsh", "python"]
        return subprocess.run(command, cwd=tmp_path, env={"PATH": tmp_path}, capture_output=True, text=True)

    return run


def test_nothing_is_done_if_gmsh_loads(require_gmsh, tmp_path):
    (tmp_path / "installed").touch()
    done = require_gmsh(user=0)
    assert (done.returncode, done.stderr, (tmp_path / "installed").read_text()) == (0, "", "")


def test_root_gets_the_libraries_installed(require_gmsh, tmp_path):
    assert require_gmsh(user=0).returncode == 0
    assert "libglu1-mesa libgl1 libxft2 libxinerama1 libxcursor1" in (tmp_path / "installed").read_text()


@pytest.mark.parametrize(("user", "start"), [(1000, "sudo apt-get update"), (0, "apt-get update")])
def test_the_command_is_printed_if_it_may_not_be_run_or_fails(require_gmsh, user, start):
    done = require_gmsh(user, apt="exit 100")
    command = done.stderr.splitlines()[-1].strip()
    assert done.returncode == 1
    assert command.startswith(start)
    assert "libglu1-mesa" in command
