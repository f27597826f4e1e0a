"""The commands on line quantities, as a user runs them."""

import csv
import io
import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from earthline.cli import run

HERE = Path(__file__).parent
EXAMPLES = HERE.parents[1] / "examples"
SURGE = "--source a --length 10km --duration 200us"
FORMAT_1 = {
    "field": "field line-22kv -m deri --x 0,5 --y 0",
    "transient": "transient line-22kv -m deri --source a --length 3km --duration 20us --samples 256",
    "modes": "modes line-22kv -m deri --length 1km",
    "circuits": "modes line-22kv -m deri --show circuits",
    "coupling": "coupling pipeline -m exact --victim fence --length 1km",
}


@pytest.fixture
def earthline(capsys, tmp_path, monkeypatch):
    """Runs a command whose second word names an example or a file, and gives its output or its error."""
    monkeypatch.chdir(tmp_path)

    def call(text, status=0):
        verb, name, *options = text.split()
        case = name if name.endswith(".toml") else EXAMPLES / f"{name}.toml"
        found = run([verb, case, *options])
        output, errors = capsys.readouterr()
        assert found == status, errors
        return errors if status else output

    return call


def outline(value):
    """The keys and the depth of nesting of a JSON value."""
    if isinstance(value, dict):
        return {key: outline(item) for key, item in value.items() if key != "warnings"}
    return [outline(item) for item in value[:1]] if isinstance(value, list) else type(value).__name__


def released_keys(printed, frozen):
    """The JSON value without the keys that have been added since, at any depth."""
    return (
        {key: released_keys(printed[key], frozen[key]) for key in frozen}
        if isinstance(frozen, dict)
        else printed
    )


@pytest.mark.parametrize("name", FORMAT_1)
def test_json_keeps_the_layout_of_format_1(earthline, name):
    frozen = json.loads((HERE / "format-1.json").read_text())[name]
    printed = json.loads(earthline(f"{FORMAT_1[name]} --format json"))
    assert printed["format"] == 1
    assert outline(released_keys(printed, frozen)) == outline(frozen)


def test_field(earthline):
    printed = json.loads(earthline("field field-profile -m exact --y 0 --x -2,0 --format json"))
    assert (printed["x"], printed["y"], printed["frequency"], printed["E"]) == ([-2, 0], [0, 0], [50], None)
    assert printed["H"][0][1] == approx(5.95102, rel=1e-5)
    table = earthline("field field-profile --y 0 --x 0")
    assert "B (µT)" in table and "7.47827" in table


def test_transient_with_ends_and_two_methods(earthline):
    ends = "--receiving short --receiving b=open --amplitude 2kV"
    first, second = json.loads(earthline(f"transient line-22kv -m deri,noda {SURGE} {ends} --format json"))
    assert (first["method"], second["method"], first["conductors"]) == ("deri", "noda", ["a", "b", "c"])
    assert first["sending"][500][0] == approx(2000, rel=1e-4)
    peaks = np.abs(first["receiving"]).max(axis=0)
    assert peaks[0] < 1e-3 and peaks[2] < 1e-3 and peaks[1] > 10


def test_csv_is_in_si_units_and_keeps_names_as_text(earthline):
    Path("odd.toml").write_text((EXAMPLES / "pipeline.toml").read_text().replace('"fence"', '"=1+1"'))
    earthline("coupling odd.toml --victim =1+1 -o out.csv")
    (row,) = csv.DictReader(io.StringIO(Path("out.csv").read_text()))
    emf = json.loads(earthline("coupling odd.toml --victim =1+1 --format json"))["emf"]
    assert row["victim"] == "'=1+1"
    assert float(row["EMF"]) == approx(np.hypot(emf["real"], emf["imag"]).item())


def test_transposed_modes_over_a_sweep(earthline):
    printed = json.loads(earthline("modes line-110kv -m deri --transpose -f 10:1kHz:3 --format json"))
    assert printed["frequency"] == approx([10, 100, 1000])
    zero, positive, negative = np.array(printed["velocity"]).T
    assert (zero < positive).all() and positive == approx(negative)


@pytest.mark.parametrize(
    "command",
    [
        "field line-110kv -m exact,deri",
        "field line-400kv -m deri --along 0:350:6 --x -30:30:7",
        f"transient line-22kv -m deri,noda {SURGE}",
        "modes line-22kv -m deri -f 1:1kHz:5",
        "modes line-22kv -m deri --show phase-domain --length 1km",
        "modes line-22kv -m deri --show passivity --length 1km",
        "modes line-400kv -m deri --show circuits --equivalent-bundles",
        "coupling pipeline --pair tip,ring",
    ],
)
def test_every_answer_plots(earthline, command):
    assert earthline(f"{command} --plot out.svg")
    assert "<svg" in Path("out.svg").read_text()


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("field hill", "needs a loading"),
        ("field line-22kv -m deri --x 0 --y 9", "inside the metal of b"),
        ("field line-22kv -m rudenberg", "no field"),
        ("field line-22kv -m deri,nodda", "did you mean 'noda'"),
        ("field line-22kv --plot out.bmp", "must end in .png"),
        ("field line-22kv -f 1:2", "FROM:TO:POINTS"),
        ("transient line-22kv --source x --length 1km --duration 1ms", "unknown conductor 'x'"),
        (f"transient hill -m deri {SURGE}", "cannot take this case"),
        (f"transient line-22kv {SURGE} --receiving 5 --receiving 6", "twice"),
        ("modes hill --show circuits", "three phases"),
        ("modes line-22kv --show passivity", "--length"),
        ("modes line-22kv --voltage 22kV", "--show circuits"),
        ("coupling line-22kv", "every conductor is loaded"),
        ("coupling pipeline --pair tip", "two names"),
    ],
)
def test_bad_input_is_one_clear_message(earthline, command, message):
    assert message in earthline(command, status=2)
    assert not list(Path().iterdir())
