"""A user's own kind of ground works in every command, in studies and in saved results."""

import csv
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import earthline
from earthline import registry
from earthline.cli import run
from earthline.compare import Study, run_study
from earthline.conformance import check_ground
from earthline.model import ground_kinds

pytestmark = pytest.mark.filterwarnings("ignore::earthline.EarthlineWarning")

ROOT = Path(__file__).parents[2]
PLUGIN, CASE = (ROOT / "examples" / "extending" / f"river_valley.{suffix}" for suffix in ("py", "toml"))


@pytest.fixture(autouse=True)
def forget_plugins(monkeypatch):
    monkeypatch.setattr(ground_kinds._grounds, "_registered", {})
    monkeypatch.setattr(registry, "_plugins", [])


def drawn_by_hand(depth):
    keys = {"frequencies": [1e3], "conductor": [{"name": "a", "x": 0, "height": 15, "radius": 0.015}]}
    keys["conductor"][0]["conductivity"] = 3.5e7
    keys["ground"] = {
        "surface": {"kind": "profile", "points": [[-45, 0], [-15, -depth], [15, -depth], [45, 0]]},
        "layer": [{"resistivity": 200, "thickness": 4, "follow": True}, {"resistivity": 3000}],
        "body": [{"resistivity": 30, "points": [[-15, -depth], [0, -depth - 2], [15, -depth]]}],
    }
    return earthline.Case.from_dict(keys)


def resistances(folder, key):
    with (folder / "results.csv").open(encoding="utf-8") as file:
        return {
            float(row[key]): float(row["value"]) for row in csv.DictReader(file) if row["quantity"] == "R"
        }


def test_the_manual_shows_the_example_as_it_is():
    code = PLUGIN.read_text(encoding="utf-8").split('"""\n\n')[1]
    assert code in (ROOT / "docs" / "extending.md").read_text(encoding="utf-8")


def test_the_manuals_ground_as_a_package_serves_a_study_and_its_results_open_without_it(tmp_path):
    site = tmp_path / "site"
    (info := site / "my_grounds-1.0.dist-info").mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: my-grounds\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[earthline.grounds]\nriver-valley = my_grounds:RiverValley\n")
    shutil.copy(PLUGIN, site / "my_grounds.py")
    shutil.copy(CASE, tmp_path / "case.toml")
    (tmp_path / "study.toml").write_text(
        'case = "case.toml"\nmethods = ["fem"]\nreference = "fem"\nrtol = 1e-3\n'
        '[vary]\n"ground.depth" = ["500 cm", 20]\n'
    )
    for arguments in ("study study.toml -o out --jobs 2", "solve case.toml --rtol 1e-2 -o saved.json"):
        command = [sys.executable, "-m", "earthline", *arguments.split()]
        environment = os.environ | {"PYTHONPATH": str(site)}
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
    truths = {depth: earthline.solve(drawn_by_hand(depth), "mom", rtol=1e-3).R.item() for depth in (5, 20)}
    assert resistances(tmp_path / "out", "ground.depth") == pytest.approx(truths, rel=2e-3)
    assert earthline.load_result(tmp_path / "saved.json").case == drawn_by_hand(10)
    assert run(["solve", tmp_path / "case.toml"]) == 2


def test_a_ground_from_a_script_reaches_the_workers_and_its_fields_keep_their_units(tmp_path):
    @earthline.register_ground
    class Topsoil(earthline.GroundKind):
        kind = "topsoil"
        cover: earthline.Resistivity

        def layers(self):
            return [{"resistivity": self.cover, "thickness": 5}, {"resistivity": 1000}]

    keys = drawn_by_hand(1).to_dict() | {"ground": {"kind": "topsoil", "cover": 1}}
    earthline.files.save_case(earthline.Case.from_dict(keys), tmp_path / "case.toml")
    vary = {"ground.cover": ["1 kohm*m", 10]}
    study = Study.from_dict({"case": str(tmp_path / "case.toml"), "methods": ["carson"], "vary": vary})
    assert study.variables[0].label == "ground.cover (Ω·m)"
    run_study(study, tmp_path / "out", jobs=2)
    uniform = earthline.solve(earthline.Case.from_dict(keys | {"ground": {"resistivity": 1000}}), "exact")
    assert resistances(tmp_path / "out", "ground.cover")[1000] == pytest.approx(uniform.R.item(), rel=1e-5)


def test_a_plugins_ground_conforms_and_is_in_the_schema(capsys):
    assert run(["--plugin", PLUGIN, "conform", CASE]) == 0
    assert "the ground 'river-valley' passes" in capsys.readouterr().out
    assert run(["schema"]) == 0
    assert "bedrock" in json.dumps(json.loads(capsys.readouterr().out)["properties"]["ground"])


def test_a_ground_that_does_not_follow_from_its_fields_fails_its_check():
    calls = []

    @earthline.register_ground
    class Drifting(earthline.GroundKind):
        kind = "drifting"

        def layers(self):
            calls.append(1)
            return [{"resistivity": len(calls)}]

    (failure,) = check_ground(Drifting()).failures
    assert "fields alone" in failure.fault


def test_a_plugin_that_raises_is_named_with_its_fault(tmp_path, capsys):
    (tmp_path / "broken.py").write_text(PLUGIN.read_text().replace('"thickness": 4', '"thickness": 4 / 0'))
    assert run(["--plugin", tmp_path / "broken.py", "solve", CASE]) == 2
    assert "(kind 'river-valley'): its code raises ZeroDivisionError" in capsys.readouterr().err
