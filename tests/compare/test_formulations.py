"""Formulations in comparisons, studies, `conform` and on the command line.

For one wire 10 m over 1000 Ω·m with εr = 10, two separate scripts for Wait's equation find the attenuation at
1 MHz too low by 28 % with an equipotential ground, by 19 % as `potential` and by 18 % as `voltage`.
"""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from analytic.formula_support import EPS0, MU0, real_axis

import earthline
from earthline.cli import run
from earthline.compare import Study, compare, compare_modes, convergence, flat_stand_in, run_study
from earthline.conformance import check_method
from earthline.files import save_case
from earthline.registry import get_method

pytestmark = pytest.mark.filterwarnings("ignore::earthline.EarthlineWarning")
TOO_LOW = {"equipotential": -0.28, "potential": -0.19, "voltage": -0.18}
WIRE = {"name": "a", "x": 0, "y": 10, "radius": 0.015, "conductivity": 5.7e7}
ROCK = {"resistivity": 1000, "permittivity": 10}


@pytest.fixture
def rock(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    loaded = {**WIRE, "current": {"rms": 1}}
    case = earthline.Case.from_dict(
        {"frequencies": [1e6], "conductor": [loaded], "ground": ROCK}, name="rock"
    )
    save_case(case, "rock.toml")
    return case


def printed(capsys, line):
    assert run(line.split()) == 0
    return capsys.readouterr().out


def test_a_formula_is_scored_against_the_reference_in_its_own_formulation(rock):
    comparison = compare(rock, "carson,voltage,potential")
    for name in ("voltage", "potential"):
        entry = comparison[0][name]
        assert entry.formulations == (name, name) and max(entry.error, entry.errors["Y"]) < 1e-4
        assert f"{name} is scored against the reference in {name}." in comparison.verdict()
    assert comparison[0]["carson"].formulations == ("equipotential", "equipotential")


def test_a_named_formulation_is_that_of_the_reference_for_all(rock):
    """An equipotential ground leaves Wise's integral out of P."""
    s = 2j * np.pi * 1e6
    index, air = 10 + 1e-3 / (s * EPS0), s**2 * MU0 * EPS0
    wise = real_axis(lambda x: 2 * np.exp(-20 * x) / (index * x + np.sqrt(x**2 + air * (index - 1))), 2)
    comparison = compare(rock.with_formulation("potential"), "sunde,potential")
    sunde = comparison[0]["sunde"]
    assert sunde.errors["Y"] == pytest.approx(abs(wise) / np.log(20 / 0.015), rel=1e-4)
    assert np.hypot(sunde.errors["G"], sunde.errors["C"]) == pytest.approx(sunde.errors["Y"])
    assert "solved in equipotential, scored against potential" in str(comparison)
    assert "against exact (potential formulation)" in str(comparison)
    wrong_in_y = compare(rock.with_formulation("potential"), Borrowed(factor=1.05))
    assert wrong_in_y.misses(0.01) == ["borrowed is 5 % off on rock"]
    with pytest.raises(earthline.UnsupportedError, match="not 'potential'"):
        compare(rock.with_formulation("potential"), "deri", reference="carson")


def test_a_reference_that_lacks_the_formulation_is_said_to(rock):
    assert "solved in voltage, scored against equipotential" in str(
        compare(rock, "voltage", reference="carson")
    )


def test_the_stand_in_keeps_the_formulation():
    ground = {"layer": [{**ROCK, "thickness": 2}, {"resistivity": 10}], "formulation": "voltage"}
    layered = earthline.Case.from_dict({"frequencies": [50], "conductor": [WIRE], "ground": ground})
    assert flat_stand_in(layered).formulation == "voltage"


def test_a_study_varies_the_formulation_and_keys_its_solves_by_it(rock, no_report):
    keys = {"case": rock, "methods": ["exact", "carson", "voltage"]}
    varied = Study.from_dict({**keys, "vary": {"ground.formulation": ["potential", "voltage"]}})
    frame = run_study(varied, "out", jobs=1).to_frame().query("quantity == 'G'")
    assert list(frame["formulation"]) == [
        "potential",
        "equipotential",
        "voltage",
        "voltage",
        "equipotential",
        "voltage",
    ]
    assert list(frame["reference_formulation"]) == ["potential"] * 3 + ["voltage"] * 3
    assert list(frame["error"] < 1e-4) == [True, False, False, True, False, True]
    results = run_study(Study.from_dict(keys), "out", jobs=1, update=True)
    frame = results.to_frame().query("method == 'voltage'")
    assert set(frame["reference_formulation"]) == {"voltage"} and frame["error"].max() < 1e-4
    assert results.reused == 1
    with pytest.raises(earthline.InputError, match="varies it too"):
        Study.from_dict({**keys, "formulation": "voltage", "vary": {"ground.formulation": ["potential"]}})


def test_a_studys_reference_is_never_solved_in_another_formulation(rock, no_report):
    vary = {"ground.formulation": ["equipotential", "voltage"]}
    study = Study.from_dict({"case": rock, "methods": ["deri"], "reference": "carson", "vary": vary})
    results = run_study(study, "out", jobs=1)
    assert list(results.failures()["method"]) == ["carson"]
    assert list(results.to_frame().query("quantity == 'R'")["error"].isna()) == [False, True]


class Borrowed(earthline.Method):
    """The Z and Y of `exact` in the formulation that `gives` puts for the one asked for, with Y scaled."""

    name, citation, assumptions, settings = "borrowed", "none", "those of exact", {"level": "unused"}
    formulations = ("voltage", "potential")

    def __init__(self, gives=(), factor=1.0):
        self.gives, self.factor = dict(gives), factor

    def refusal(self, case):
        return None if case.name.startswith("rock") else "it takes one case"

    def solve(self, problem):
        asked = problem.case.formulation or "voltage"
        case = problem.case.with_formulation(self.gives.get(asked, asked))
        true = get_method("exact").solve(replace(problem, case=case, settings={}))
        return earthline.Solution(true.impedance, self.factor * true.admittance)


def test_conform_tries_each_formulation_of_a_method(rock):
    report = check_method(Borrowed(), [rock])
    assert report and "rock in potential: within 0.05" in [check.name for check in report.checks]
    cheat = Borrowed({"potential": "equipotential"})
    assert [check.name for check in check_method(cheat, [rock], tolerance=0.01).failures] == [
        "rock in potential: within 0.01"
    ]
    assert check_method(cheat, [rock], tolerance=0.01, formulation="voltage")
    cheat.formulations = "voltage"
    assert "formulations must be" in check_method(cheat, [rock]).failures[0].fault


def test_convergence_judges_y_in_the_methods_formulation(rock):
    (step,) = convergence(rock, Borrowed(factor=1.01), levels=[1]).steps
    assert step.error == pytest.approx(0.01, rel=1e-3)


def test_modes_are_scored_against_full_wave(rock, capsys):
    found = json.loads(printed(capsys, "compare rock.toml --reference full-wave -m exact,saad --format json"))
    *entries, refused = found["cases"][0]["methods"]
    errors = {entry["formulation"]: entry["attenuation_error"][0][0] for entry in entries}
    assert {name: errors[name] for name in TOO_LOW} == pytest.approx(TOO_LOW, abs=0.006)
    assert refused["status"] == "not applicable"
    line = "modes rock.toml --formulation potential --against full-wave --format json --plot errors.png"
    assert json.loads(printed(capsys, line))["attenuation_error"] == [[pytest.approx(errors["potential"])]]
    assert Path("errors.png").exists()
    comparison = compare_modes(rock.with_formulation("voltage"), "exact,carson")
    assert list(comparison.to_frame()["formulation"]) == ["voltage", "equipotential"]
    assert "the nearest is exact (voltage formulation), at 18 %" in comparison.verdict()[0]
    assert comparison.report().save("modes.html") == []
    assert (
        run(["compare", "rock.toml", "--reference", "full-wave", "-m", "voltage", "--fail-above", "0.1"]) == 1
    )


@pytest.mark.parametrize(
    "line",
    [
        "solve rock.toml",
        "modes rock.toml",
        "modes rock.toml --show passivity --length 1km",
        "field rock.toml --x 0",
        "transient rock.toml --source a --length 1km --duration 1ms --samples 256",
        "compare rock.toml -m deri",
        "export rock.toml --to opendss",
    ],
)
def test_each_command_takes_the_formulation_and_names_it(rock, capsys, line):
    assert "exact (voltage formulation)" in printed(capsys, f"{line} --formulation Voltage")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve rock.toml -m carson --formulation voltage", "not 'voltage'"),
        ("solve rock.toml --formulation volt", "did you mean 'voltage'"),
        ("solve rock.toml -m full-wave", "earthline modes -m full-wave"),
        ("modes rock.toml -m full-wave --length 1km", "leave out --length"),
        ("modes rock.toml --against full-wave --reduce phase", "leave out --reduce"),
        ("compare rock.toml --reference full-wave --flatten", "leave out"),
        ("conform -m full-wave", "no Z and Y"),
    ],
)
def test_refusals(rock, capsys, line, cause):
    assert run(line.split()) == 2
    assert cause in capsys.readouterr().err


def test_the_warning_on_permittivity_says_what_the_formulation_took():
    keys = {"frequencies": [1e5], "conductor": [WIRE], "ground": {"resistivity": 1000}}
    bare = earthline.Case.from_dict(keys)
    assert "is left out" in earthline.solve(bare).warnings[0]
    for result in (earthline.solve(bare, "voltage"), earthline.solve(bare.with_formulation("potential"))):
        assert "taken as that in air" in result.warnings[0]
