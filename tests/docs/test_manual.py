"""The manual's examples run as they are written, and its links lead somewhere.

Each page is tried in a scratch copy of examples/. A block whose first line is `# NAME.EXT` is saved there.
"""

import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from earthline import cli

ROOT = Path(__file__).parents[2]
README, TUTORIAL = ROOT / "README.md", ROOT / "docs" / "tutorial.md"
PAGES = [README, *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def blocks(page, *languages):
    found = BLOCK.findall(page.read_text(encoding="utf-8"))
    return [code for language, code in found if not languages or language in languages]


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def commands(page):
    lines = (line for code in blocks(page, "sh") for line in code.splitlines())
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("earthline ")]


def loaders(page):
    """Python that loads each TOML block which is a whole case or study."""
    for keys in map(tomllib.loads, blocks(page, "toml")):
        if {"conductor", "frequencies"} <= set(keys):
            yield f"import earthline; from math import inf; earthline.Case.from_dict({keys!r})"
        elif {"case", "methods"} <= set(keys):
            yield f"import earthline; earthline.compare.Study.from_dict({keys!r})"


def program(page):
    return "\n".join([*blocks(page, "python"), *loaders(page)])


def pages_with(content):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if content(page)], ids=lambda page: page.stem
    )


@pytest.fixture
def python(page, tmp_path):
    """Runs Python among the page's files, in a process of its own since examples register names."""
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    for code in blocks(page):
        if name := re.match(r"# ([\w-]+\.(?:toml|csv|py))\n", code):
            (tmp_path / name[1]).write_text(code, encoding="utf-8")

    def run(*arguments):
        done = subprocess.run([sys.executable, *arguments], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, f"{arguments[-1]}\n{done.stderr}"
        return done

    return run


@pages_with(program)
def test_the_python_runs_and_the_files_load(page, python):
    python("-c", program(page))


@pytest.mark.parametrize("page", [README, TUTORIAL], ids=lambda page: page.stem)
def test_a_new_users_commands_run_with_no_warning(page, python):
    # `verify` is slow, and has tests of its own.
    quick = [arguments for arguments in commands(page) if arguments != ["verify"]]
    assert quick
    for arguments in quick:
        assert "warning:" not in python("-m", "earthline", *arguments).stderr, arguments


@pages_with(commands)
def test_each_command_and_option_exists(page):
    for arguments in commands(page):
        unplugged = arguments[2:] if arguments[0] == "--plugin" else arguments
        assert cli.run([*unplugged, "--help"]) == 0, arguments


def test_an_option_that_does_not_exist_would_be_noticed():
    assert cli.run(["solve", "hill.toml", "--colour", "--help"]) == 2


@pages_with(prose)
def test_links_lead_to_a_file_and_a_heading(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]


@pages_with(prose)
def test_the_projects_files_that_are_named_exist(page):
    named = re.findall(r"`((?:tests|examples|benchmarks|docs|earthline|\.ci)/[\w./-]*)`", prose(page))
    assert [name for name in named if not (ROOT / name).exists()] == []


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"](docs/{page.name})" not in prose(README)] == []
