"""The command line: what goes to which stream, and the exit status."""

import json
import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest
import tomli_w
from files.builders import CASE_TEXT, make_case, three_phases
from files.opendss.test_import import OTHER, PLAIN

import earthline
from earthline import cli
from earthline.files import save_case

PLUGIN = """
import earthline

class Broken(earthline.Method):
    name, citation, assumptions = "broken", "none", "none"

    def solve(self, problem):
        return 1 / 0

earthline.register_method(Broken())
"""

# The IEEE 4-node feeder's four-wire line.
FEEDER = """
New WireData.phase diam=0.721 radunits=in gmr=0.0244 gmrunits=ft rac=0.306 runits=mi
New WireData.neutral diam=0.563 radunits=in gmr=0.00814 gmrunits=ft rac=0.592 runits=mi
New LineGeometry.pole nconds=4 nphases=3 reduce=no
~ cond=4 wire=neutral x=0 h=24 units=ft
~ cond=1 wire=phase x=-4 h=28
~ cond=2 wire=phase x=-1.5 h=28
~ cond=3 wire=phase x=3 h=28
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("case.toml").write_text(CASE_TEXT, encoding="utf-8")
    Path("study.toml").write_text('case = "case.toml"\nmethods = ["deri"]')
    Path("two.dss").write_text(PLAIN + OTHER)
    save_case(make_case(*three_phases(), frequencies=[50, 500]), "line.toml")


@pytest.fixture
def run(capsys):
    def run(line):
        return cli.run(line.split()), *capsys.readouterr()

    return run


def process(*arguments, **environment):
    return subprocess.run(
        [sys.executable, *arguments], capture_output=True, text=True, env=os.environ | environment
    )


def test_solve_prints_json_and_warns_on_standard_error(run):
    status, out, err = run("solve line.toml -m deri --reduce sequence -f 5kHz --format json")
    result = json.loads(out)
    assert (status, result["format"], result["method"], result["error"]) == (0, 1, "deri", None)
    assert (result["conductors"], result["frequency"]) == (["0", "1", "2"], [5000])
    assert all(np.shape(result[key]) == (1, 3, 3) for key in "RLGC")
    assert result["warnings"]
    assert err.splitlines() == [f"warning: {warning}" for warning in result["warnings"]]


def test_solve_takes_a_sweep(run):
    assert json.loads(run("solve case.toml -f 10:1kHz:3 --format json")[1])["frequency"] == [10, 100, 1000]


def test_a_comma_parts_frequencies(run):
    assert json.loads(run("solve case.toml -f 50,60 -f 1kHz --format json")[1])["frequency"] == [50, 60, 1000]


def test_touchstone_takes_a_sweep(run):
    rows = run("export case.toml --to touchstone -f 10:1kHz:3")[1].splitlines()
    assert [float(row.split()[0]) for row in rows if row[0].isdigit()] == [10, 100, 1000]


def test_the_files_ending_picks_the_format(run):
    assert run("solve case.toml -o out.json") == run("solve case.toml -o out.csv") == (0, "", "")
    assert earthline.load_result("out.json").method == "exact"
    assert (
        Path("out.csv")
        .read_text()
        .startswith("method,frequency,row,column,R,L,G,C,error,shunt_error,converged\nexact,50.0,a,a,")
    )


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve absent.toml", "cannot read absent.toml"),
        ("solve two.dss", "not valid TOML"),
        ("solve case.toml -m derri", "did you mean 'deri'"),
        ("solve case.toml --rtol nan", "rtol"),
        ("solve case.toml --rtol many", "--rtol"),
        ("solve case.toml --reduce sequence", "three phases"),
        ("solve case.toml --format xml", "--format"),
        ("solve case.toml -f 0", "frequencies"),
        ("solve case.toml -m fem,mom", "one method here"),
        ("solve case.toml -o out.xlsx", "name it .csv"),
        ("solve study.toml", "is a study file"),
        ("mesh case.toml -f 50,60", "give one here"),
        ("import two.dss --geometry g -f 50,60", "give one here"),
        ("compare case.toml -o out.html", "--report"),
        ("compare case.toml -o out --report out", "both name"),
        ("solve case.toml --set level", "KEY=VALUE"),
        ("solve case.toml -m deri --set level=1", "no setting 'level'"),
        ("solve case.toml -m two-wire", "two-wire cannot take"),
        ("solve case.toml -o case.toml", "would be overwritten"),
        ("solve case.toml -o .", "is a folder"),
        ("solve case.toml -o case.toml/out", "cannot write"),
        ("solve case.toml --plugin", "needs a Python file"),
        ("--plugin absent.py methods", "absent.py"),
        ("slove case.toml", "slove"),
        ("import two.dss", "  g\n  other"),
        ("import two.dss --geometry othr", "did you mean 'other'"),
        ("export case.toml --to pandapower", "three phases"),
        ("export case.toml --to opendss --length 1km", "only to --to touchstone"),
        ("export case.toml --to touchstone --length -1km", "length: must be positive"),
    ],
)
def test_bad_input_exits_2_with_its_cause(run, line, cause):
    status, out, err = run(line)
    assert (status, out) == (2, "")
    assert cause in err
    assert "unexpected" not in err


def test_a_cases_survey_is_not_overwritten_by_its_result(run):
    Path("hill.csv").write_text("0,0\n50,-5\n")
    keys = make_case().to_dict()
    keys["ground"]["surface"] = {"kind": "profile", "file": "hill.csv"}
    Path("hill.toml").write_text(tomli_w.dumps(keys))
    status, _, err = run("solve hill.toml -o hill.csv")
    assert (status, Path("hill.csv").read_text()) == (2, "0,0\n50,-5\n")
    assert "would be overwritten" in err


def test_a_plugins_crash_is_one_message():
    Path("mine.py").write_text(PLUGIN)
    done = process("-m", "earthline", "solve", "case.toml", "-m", "broken", "--plugin=mine.py")
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert "ZeroDivisionError" in done.stderr
    assert done.stderr.startswith("error: this is a fault in the program")
    assert "not in your input" in done.stderr


def test_a_terminal_with_no_omega_still_gets_the_table():
    done = process("-m", "earthline", "solve", "case.toml", PYTHONIOENCODING="ascii")
    assert (done.returncode, done.stderr) == (0, "")
    assert "R (ohm/km)" in done.stdout


def test_a_formula_loads_no_heavy_library():
    code = "import sys, earthline.cli as c; c.run(['solve', 'case.toml', '-m', 'deri']); print(*sys.modules)"
    modules = set(process("-c", code).stdout.split())
    assert "earthline.analytic" in modules
    assert not modules & {"pint", "rich", "shapely", "pandas", "matplotlib", "gmsh", "skfem", "jinja2"}


def test_methods_lists_each_with_its_source(run):
    listed = json.loads(run("methods --format json")[1])
    assert {"fem", "mom", "exact", "deri"} <= {method["name"] for method in listed}
    assert all(method["citation"] and method["validity"] for method in listed)
    assert run("methods deri")[1].startswith("deri (analytic)\n  source")


def test_an_imported_neutral_is_eliminated_and_not_dropped(run):
    # Kersting's sequence impedance of this line; with the neutral dropped it would be 0.3678 + j1.8551.
    Path("feeder.dss").write_text(FEEDER)
    status, out, err = run("import feeder.dss -o feeder.toml")
    assert (status, out) == (0, "")
    assert "60 Hz" in err
    assert "60 Hz" in Path("feeder.toml").read_text(encoding="utf-8")
    run("solve feeder.toml -m carson-simplified --reduce sequence -o z.json")
    assert earthline.load_result("z.json").Z[0, 0, 0] * 1e3 == pytest.approx(0.4806 + 1.2038j, abs=1e-4)


def test_import_lists_or_prints_a_case(run):
    assert run("import two.dss --list") == (0, "g\nother\n", "")
    assert tomllib.loads(run("import two.dss --geometry other -f 50")[1])["frequencies"] == [50]


def test_export_tells_what_it_chose(run):
    _, out, err = run("export line.toml -m carson --to opendss")
    assert "New LineCode.line nphases=3 basefreq=50 " in out
    assert "50 Hz is taken" in err
    _, out, err = run("export line.toml -m carson --to pandapower -f 60")
    assert json.loads(out)["r_ohm_per_km"] == pytest.approx(0.2, rel=1e-2)
    assert err.startswith("warning: max_i_ka")
    _, _, err = run("export line.toml -m carson --to touchstone --unreduced -o line.s2p")
    assert "1 km long" in err
    assert "line.s8p" in err


def test_schema_prints_json(run):
    assert "conductor" in json.loads(run("schema")[1])["required"]


@pytest.mark.parametrize("name", cli.COMMANDS)
def test_every_command_has_help_and_the_manual_names_its_options(run, request, name):
    status, out, _ = run(f"{name} --help")
    manual = (request.config.rootpath / "docs" / "commands.md").read_text(encoding="utf-8")
    section = manual.partition(f"\n## {name}\n")[2].partition("\n## ")[0]
    shared = manual.partition("\n## Shared options\n")[2].partition("\n## ")[0]
    options = set(re.findall(r"^  (?:-\w, )?(--[\w-]+)", out, re.MULTILINE)) - {"--help"}
    assert status == 0
    assert section
    assert {option for option in options if option not in section + shared} == set()
