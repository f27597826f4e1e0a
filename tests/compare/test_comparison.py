"""Comparisons from Python and by command.

R of the one-wire line over 100 Ω·m, in mΩ/m at 50 Hz, 1 kHz and 5 kHz: CARSON is the integral in 25 digits,
DERI is Table 2 of Freitas et al. (2015), and HILL is from an independent finite element solver of order 6.
"""

import csv
import io
import json

import numpy as np
import pytest

import earthline
from earthline.cli import run
from earthline.compare import compare, flat_stand_in
from earthline.files.casefile import save_case

CARSON = np.array([0.075005017, 0.920567151, 3.666411697])
DERI = np.array([0.0754, 0.9421, 3.7818])
HILL = np.array([0.068728002, 0.764762825, 3.635285605])
LAYERS = [{"resistivity": 100, "thickness": 300}, {"resistivity": 1000}]


@pytest.fixture
def flat(wire):
    return earthline.Case.from_dict(wire(), name="flat")


@pytest.fixture
def flat_file(flat, tmp_path):
    save_case(flat, tmp_path / "flat.toml")
    return tmp_path / "flat.toml"


def test_errors_are_against_the_most_accurate_method_even_if_it_is_not_listed(flat):
    compared = compare(flat, "deri")["flat"]
    assert compared.reference.method == "exact"
    assert compared["deri"].errors["R"] == pytest.approx(DERI / CARSON - 1, abs=7e-4)


def test_a_chosen_reference_is_used(flat):
    compared = compare(flat, ["exact"], reference="deri")[0]
    assert compared["exact"].errors["R"] == pytest.approx(1 - CARSON / DERI, abs=7e-4)


def test_terrain_is_refused_by_a_formula_unless_it_is_flattened(examples):
    hill = earthline.load(examples / "hill.toml")
    compared = compare(hill, "carson, two-wire", flatten=True)[0]
    assert compared.reference.label == "fem"
    assert compared["carson"].label == "carson (flat)"
    assert compared["carson"].errors["R"] == pytest.approx(CARSON / HILL - 1, abs=3e-4)
    assert compared["two-wire"].status == "not applicable"
    refused = compare(hill, "carson", rtol=1e-2)[0]["carson"]
    assert (refused.status, refused.result) == ("not applicable", None)
    assert refused.reason == earthline.registry.get_method("carson").refusal(hill)


def test_flatten_gives_a_formula_the_top_soil_but_never_the_reference(wire):
    compared = compare(
        earthline.Case.from_dict(wire(layer=LAYERS)), "deri", reference="carson", flatten=True
    )[0]
    assert compared["deri"].result.R.ravel() * 1e3 == pytest.approx(DERI, abs=6e-5)
    # The layered integral in 25 digits.
    assert compared.reference.result.R[0, 0, 0] == pytest.approx(9.282612e-5, rel=2e-5)


def test_the_stand_in_keeps_heights_and_moves_a_cable_as_a_whole():
    metal = {"conductivity": 5e7}
    case = earthline.Case.from_dict(
        {
            "frequencies": [50],
            "conductor": [
                {
                    "name": "a",
                    "x": 10,
                    "y": 30,
                    "radius": 0.01,
                    "bundle": {"count": 2, "spacing": 0.4},
                    **metal,
                },
                {"name": "tube", "x": -10, "y": 5, "radius": 0.05, "inner_radius": 0.04, **metal},
                {"name": "core", "x": -9.98, "y": 5, "radius": 0.01, **metal},
            ],
            "ground": {
                "layer": LAYERS,
                "surface": {"kind": "profile", "points": [[-20, -10], [20, 10]]},
                "body": [{"x": 0, "y": -50, "radius": 5, "resistivity": 1}],
            },
        }
    )
    stand_in = flat_stand_in(case)
    assert [conductor.y for conductor in stand_in.conductors] == pytest.approx([25, 25, 10, 10])
    assert stand_in.ground.flat_level == 0
    assert [soil.resistivity for soil in stand_in.ground.soils] == [100]


def test_reduction_comes_before_the_comparison(examples):
    entry = compare(examples / "line-110kv.toml", "carson-simplified", reduce="sequence")[0][
        "carson-simplified"
    ]
    assert entry.result.conductors == ("0", "1", "2")
    assert 0 < entry.error.max() < 0.05


@pytest.mark.parametrize(("estimate", "holds"), [(6e-4, True), (4e-4, False)])
def test_two_methods_agree_if_their_estimates_cover_their_difference(flat, scaled, estimate, holds):
    comparison = compare(flat, [scaled("one", 1.0, estimate), scaled("two", 1.001, estimate)])
    (pair,) = (pair for pair in comparison[0].agreements if pair.first == "one")
    assert (pair.difference, pair.holds) == (pytest.approx(1e-3), holds)
    assert ("one and two do not agree" in str(comparison)) is not holds


def test_the_verdict_names_the_cheapest_method_that_is_good_enough():
    from earthline.compare.verdict import Score, verdict

    scores = [Score("slow", 0, "", 9, is_reference=True), Score("fine", 2e-5, "at 50 Hz", 2)]
    scores += [Score("quick", 0.03, "at 5 kHz", 0.001), Score("patchy", 0, "", 1e-6, complete=False)]
    assert verdict(scores, "slow") == [
        "patchy and fine agree with slow to 2.0e-05.",
        "quick differs from slow by up to 3 %, at 5 kHz.",
        "Of those that solve every case, the cheapest method within 0.1 % is fine (2 s a case); "
        "within 10 % is quick (1 ms a case).",
    ]


def test_a_method_that_fails_is_a_row_and_misses_any_limit(flat, scaled):
    comparison = compare(flat, [scaled("broken", None), "deri"])
    assert comparison[0]["broken"].status == "failed"
    assert comparison.misses(0.5) == ["broken failed on flat"]
    assert "TypeError" in comparison.warnings[0]


def test_cases_of_one_name_are_kept_apart(flat):
    assert list(compare([flat, flat], "deri").to_frame()["case"].unique()) == ["flat", "flat-2"]


@pytest.mark.parametrize(("limit", "status"), [("0.04", 0), ("0.03", 1)])
def test_fail_above_sets_the_exit_status(flat_file, capsys, limit, status):
    assert run(["compare", flat_file, "-m", "deri,two-wire", "--fail-above", limit]) == status
    assert "not applicable" in capsys.readouterr().out


def test_each_format_holds_the_same_error(flat_file, capsys):
    def printed(form):
        assert run(["compare", flat_file, "-m", "deri", "-m", "two-wire", "--format", form]) == 0
        return capsys.readouterr().out

    expected = pytest.approx(DERI[2] / CARSON[2] - 1, abs=1e-4)
    _, deri, refused = json.loads(printed("json"))["cases"][0]["methods"]
    assert (deri["error"][2], refused["error"]) == (expected, None)
    rows = [row for row in csv.DictReader(io.StringIO(printed("csv"))) if row["method"] == "deri"]
    assert float(rows[2]["error"]) == expected
    assert "| deri | 3.1e-02 |" in printed("markdown")
    assert "deri & 3.1e-02 &" in printed("latex")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["-m", "derri"], "did you mean 'deri'"),
        (["-m", ","], "at least one method"),
        (["--reference", "two-wire"], "the reference two-wire cannot take flat"),
        (["--reduce", "sequence"], "three phases"),
        (["--rtol", "0"], "rtol"),
        (["--fail-above", "nan"], "limit"),
        (["--figures", "pdf"], "--report"),
        (["--report", "."], "is a folder"),
    ],
)
def test_bad_options_are_refused_before_any_work(flat_file, capsys, options, message):
    assert run(["compare", flat_file, *options]) == 2
    output = capsys.readouterr()
    assert message in output.err
    assert not output.out


def test_the_verdict_tells_of_a_capacitance_that_is_further_off(wire):
    class Inflated(earthline.Method):
        name, citation, assumptions = "inflated", "none", "those of exact"

        def solve(self, problem):
            true = earthline.solve(problem.case, "exact")
            return earthline.Solution(true.Z, 1.05 * true.Y)

    case = earthline.Case.from_dict(wire())
    assert "In C, the error of inflated reaches 5 %." in " ".join(compare(case, Inflated()).verdict())
    assert "In C" not in " ".join(compare(case, "deri").verdict())
