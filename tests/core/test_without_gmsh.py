"""On a machine where gmsh cannot load, all but `fem` works, and `fem` says what to install."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
NO_LIBRARY = 'raise OSError("libGLU.so.1: cannot open shared object file: No such file or directory")'


@pytest.fixture
def earthline(tmp_path):
    """Runs a command in a process whose `import gmsh` fails, as it does in any workers that it starts."""

    def run(*arguments, gmsh=NO_LIBRARY):
        (tmp_path / "gmsh.py").write_text(gmsh)
        return subprocess.run(
            [sys.executable, "-m", "earthline", *arguments],
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": str(tmp_path)},
            capture_output=True,
            text=True,
        )

    return run


def test_formulas_and_mom_run(earthline):
    line = EXAMPLES / "line-110kv.toml"
    done = earthline("compare", line, "-m", "carson,mom", "--rtol=1e-3", "--fail-above=1e-3", "--format=json")
    assert done.returncode == 0, done.stderr
    entries = json.loads(done.stdout)["cases"][0]["methods"]
    assert [(entry["method"], entry["status"]) for entry in entries[1:]] == [("carson", "ok"), ("mom", "ok")]


@pytest.mark.parametrize("arguments", [("solve", EXAMPLES / "hill.toml", "-m", "fem"), ("verify",)])
def test_fem_says_what_to_install(earthline, arguments):
    done = earthline(*arguments)
    errors = [line for line in done.stderr.splitlines() if line.startswith(("error", "warning", "Traceback"))]
    assert (done.returncode, done.stdout, len(errors)) == (2, "", 1)
    assert "libGLU.so.1" in errors[0]
    assert "apt-get install libglu1-mesa" in errors[0]


def test_fem_names_gmsh_if_it_is_not_installed_at_all(earthline):
    done = earthline("solve", EXAMPLES / "hill.toml", "-m", "fem", gmsh="raise ModuleNotFoundError('gmsh')")
    assert done.returncode == 2
    assert "fem needs gmsh" in done.stderr
