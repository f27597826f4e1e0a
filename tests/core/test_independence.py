"""The check that keeps the back-ends apart passes here, and fails on each kind of breach."""

import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def check(root):
    command = [sys.executable, ROOT / ".ci" / "independence.py", root]
    return subprocess.run(command, capture_output=True, text=True)


def test_the_back_ends_are_independent():
    done = check(ROOT)
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize(
    ("file", "code"),
    [
        ("fem/a.py", "from ..mom import MOM"),
        ("fem/a.py", "from .. import analytic"),
        ("fem/__init__.py", "import earthline.compare.tables"),
        ("fem/inner/a.py", "from ...mom.cells import Cells"),
        ("mom/a.py", "def late(): from earthline.analytic.bessel import ratio"),
        ("mom/a.py", "import analytic.bessel"),
        ("mom/a.py", "import gmsh"),
        ("analytic/a.py", "from ..registry import get_method"),
        ("analytic/a.py", "import earthline"),
        ("compare/a.py", "from ..fem import FEM"),
        ("earthline/model/a.py", "from ..analytic import hand"),
    ],
)
def test_a_breach_is_named(tmp_path, file, code):
    (tmp_path / file).parent.mkdir(parents=True)
    (tmp_path / file).write_text(f"from . import sibling\n{code}\n")
    done = check(tmp_path)
    assert done.returncode == 1
    assert [line.partition(" ")[0] for line in done.stdout.splitlines()] == [f"{file}:2:"]
