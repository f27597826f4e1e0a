"""A study's table and its folder.

Over 100 and 1000 Ω·m, R at 5 kHz is 3.7818 and 4.6270 mΩ/m by deri (Table 2 of Freitas et al. 2015), and
3.6664117 and 4.5335029 by Carson's integral in 25 digits.
"""

import csv
import json
import shutil
import sqlite3
import tomllib
from functools import partial
from pathlib import Path

import pytest

from earthline import InputError
from earthline.cli import run
from earthline.compare import Study, run_study
from earthline.compare.parallel.extensions import Extensions
from earthline.compare.parallel.pool import Pool
from earthline.compare.solves import Failure, Options
from earthline.compare.study import run as study_run
from earthline.compare.study.store import Store

pytestmark = pytest.mark.usefixtures("no_report")

SOILS = 'methods = ["deri", "exact"]\n[vary]\n"ground.resistivity" = [100, 1000]\n'


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir() if file.is_file()}


def test_the_table_is_tidy_and_the_frame_is_the_same(study_file, tmp_path):
    results = run_study(study_file(SOILS), tmp_path / "out", jobs=1)
    header, *rows = csv.reader((tmp_path / "out" / "results.csv").read_text().splitlines())
    assert header == [
        "ground.resistivity",
        "method",
        "frequency",
        "quantity",
        "row",
        "column",
        "value",
        "error",
        "converged",
    ]
    assert len(rows) == 2 * 2 * 3 * 4
    frame = results.to_frame()
    assert list(frame["value"]) == [float(row[6]) for row in rows]
    deri = frame.query("method == 'deri' and frequency == 5000 and quantity == 'R'")
    assert list(deri["ground.resistivity"]) == [100, 1000]
    assert list(deri["value"]) == pytest.approx([3.7818e-3, 4.6270e-3], abs=6e-8)
    assert list(deri["error"]) == pytest.approx([3.7818 / 3.6664117 - 1, 4.6270 / 4.5335029 - 1], abs=2e-5)
    assert (
        "deri differs from exact by up to 3.1 %, at 5 kHz with ground.resistivity = 100." in results.verdict()
    )


def test_a_method_from_a_notebook_runs_on_sequence_values(examples, scaled, tmp_path):
    keys = {"case": examples / "line-110kv.toml", "methods": [scaled("mine", 1.0)], "reduce": "sequence"}
    frame = run_study(Study.from_dict(keys), tmp_path, jobs=1).to_frame()
    assert set(frame["row"]) == {"0", "1", "2"}
    assert set(frame["method"]) == {"mine"}
    assert frame["error"].max() < 1e-12


def test_solves_are_reused_only_for_the_same_case_settings_and_version(study_file, tmp_path, monkeypatch):
    def reused(text):
        return run_study(study_file(text), tmp_path / "out", jobs=1, update=True).reused

    assert reused(SOILS) == 0
    assert reused(SOILS) == 4
    assert reused(SOILS.replace("1000", "2000")) == 2
    assert reused(f"rtol = 1e-3\n{SOILS}") == 0
    monkeypatch.setattr(study_run, "VERSION", "99")
    assert reused(SOILS) == 0


def test_another_study_or_a_second_run_leaves_the_folder_as_it_is(study_file, tmp_path, capsys):
    folder = tmp_path / "out"
    run_study(study_file(SOILS), folder, jobs=1)
    before = contents(folder)
    assert run(["study", study_file(SOILS.replace("1000", "999"), "other.toml"), "-o", folder]) == 2
    assert "holds another study" in capsys.readouterr().err
    assert run(["verify", "-o", folder]) == 2
    assert contents(folder) == before
    with Store(folder / "solves.sqlite"), pytest.raises(InputError, match="still running"):
        run_study(study_file(SOILS), folder)


def test_a_table_that_is_not_ours_is_not_overwritten(study_file, tmp_path):
    (tmp_path / "results.csv").write_text("measured")
    with pytest.raises(InputError, match="not from this study"):
        run_study(study_file(SOILS), tmp_path)
    assert (tmp_path / "results.csv").read_text() == "measured"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (SOILS.replace("resistivity", "wetness"), [], "ground.wetness"),
        (SOILS, ["--jobs", "0"], "at least 1"),
        (SOILS, ["--jobs", "1", "--scheduler", "tcp://127.0.0.1:1"], "not both"),
        (SOILS, ["--timeout", "soon"], "timeout"),
    ],
)
def test_a_refused_study_makes_no_folder(study_file, tmp_path, capsys, text, options, message):
    assert run(["study", study_file(text), "-o", tmp_path / "out", *options]) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_study_with_no_result_is_an_error(study_file, tmp_path, capsys):
    assert run(["study", study_file('methods = "two-wire"'), "-o", tmp_path / "out", "-j", "1"]) == 2
    assert "two-wire: 1 solve not applicable" in capsys.readouterr().err


@pytest.fixture
def frozen(tmp_path):
    """A folder that format 1 wrote for deri and two-wire on the wire over 100 Ω·m."""
    return Path(shutil.copytree(Path(__file__).parents[1] / "study-format-1", tmp_path / "frozen"))


def test_format_1_is_still_read(frozen):
    database = sqlite3.connect(frozen / "solves.sqlite")
    keys = [key for (key,) in database.execute("SELECT key FROM solves ORDER BY rowid")]
    database.close()
    with Store(frozen / "solves.sqlite") as store:
        deri, refused, _ = map(store.get, keys)
    assert deri.result.R[2, 0, 0] == pytest.approx(3.7818e-3, abs=6e-8)
    assert isinstance(refused, Failure)
    record = json.loads((frozen / "study.json").read_text())
    assert run_study(Study.from_dict({**record["study"], "case": record["case"]}), frozen, jobs=1).solved == 1


def test_a_newer_or_damaged_store_is_refused(frozen):
    database = sqlite3.connect(frozen / "solves.sqlite")
    database.execute("PRAGMA user_version = 2")
    database.close()
    with pytest.raises(InputError, match="newer Earthline"):
        Store(frozen / "solves.sqlite")
    (frozen / "solves.sqlite").write_text("not a database, though long enough to have its header read")
    with pytest.raises(InputError, match="damaged"):
        Store(frozen / "solves.sqlite")


def test_a_plugin_s_surface_reaches_the_workers_of_a_machine_without_its_file(examples, tmp_path):
    source = (examples / "extending" / "embankment.py").read_bytes()
    case = tomllib.loads((examples / "extending" / "embankment.toml").read_text())
    with Pool(1, Extensions(plugins=((str(tmp_path / "absent.py"), source),))) as pool:
        task = partial(study_run.solve_tables, json.dumps(case), None, "carson", Options(flatten=True))
        ((_, record),) = pool.run([(0, task)])
    assert json.loads(record)["flattened"]
