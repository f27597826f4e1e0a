"""The contracts of `.importlinter` hold here, and each kind of breach breaks one."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PARTS = ("analytic", "compare", "fem", "mom")


def lint(tmp_path, additions):
    sources = shutil.ignore_patterns("__pycache__")
    package = shutil.copytree(ROOT / "earthline", tmp_path / "earthline", ignore=sources)
    for part in PARTS:
        shutil.copytree(ROOT / part, package / part, ignore=sources)
    for file, code in additions:
        with (package / file).open("a", encoding="utf-8") as source:
            source.write(f"\n{code}\n")
    command = [
        Path(sys.executable).with_name("lint-imports"),
        ROOT / ".importlinter",
        "--no-cache",
    ]
    return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)


def test_the_contracts_hold(tmp_path):
    done = lint(tmp_path, [])
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize(
    ("file", "code"),
    [
        ("fem/sweep.py", "from ..mom import MOM"),
        ("fem/sweep.py", "from .. import analytic"),
        ("fem/__init__.py", "import earthline.compare.scoring"),
        ("fem/mesh/edges.py", "from ...mom.mesh.cells import Cells"),
        ("mom/solver.py", "def late(): from earthline.analytic.bessel import ratio"),
        ("mom/solver.py", "import analytic.bessel"),
        ("mom/solver.py", "import gmsh"),
        ("analytic/base.py", "from ..registry import get_method"),
        ("analytic/base.py", "import earthline"),
        ("compare/scoring.py", "from ..fem import FEM"),
        ("model/soil.py", "from ..analytic import textbook"),
        ("fem/element.py", "def late(): from . import assembly"),
        ("lines/sag.py", "def late(): from .. import plots"),
    ],
)
def test_a_breach_is_named(tmp_path, file, code):
    done = lint(tmp_path, [(file, code)])
    assert done.returncode == 1
    assert "BROKEN" in done.stdout


def test_no_source_folder_but_cli_has_over_twenty_files():
    folders = [file.parent for part in ("earthline", *PARTS) for file in (ROOT / part).rglob("__init__.py")]
    counts = {folder: sum(path.is_file() for path in folder.iterdir()) for folder in folders}
    assert [folder for folder, count in counts.items() if count > 20 and folder.name != "cli"] == []
