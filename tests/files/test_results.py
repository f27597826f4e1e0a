"""Saved results, and results as tables."""

import csv
import io
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from files.builders import make_case, three_phases, wire, wire_w

from earthline import InputError, Result, load, load_result, solve
from earthline.method import Estimate
from earthline.result import result_csv, result_text

SAMPLES = Path(__file__).parent / "samples"
NAMES = ["<b>&", "=1+1", "a_b%", "[bold]", 'x,"y"']


@pytest.fixture(scope="module")
def result():
    exact = solve(make_case(*three_phases(), frequencies=[50, 700]), "carson")
    estimate = Estimate(exact.Z * (1e-5 + 2e-5j), np.array([1e-6, 2e-6]))
    return replace(exact, estimate=estimate, error=np.array([3e-5, 4e-5]), unknowns=7, warnings=("Ω",))


@pytest.mark.parametrize("reduction", [None, "phase", "sequence"])
def test_a_saved_result_loads_whole(tmp_path, result, reduction):
    original = result.reduce(reduction)
    original.save(tmp_path / "new" / "result.json")
    loaded = load_result(tmp_path / "new" / "result.json")
    for key in ("R", "L", "G", "C", "frequency", "error"):
        np.testing.assert_array_equal(getattr(loaded, key), getattr(original, key))
    for key in ("method", "conductors", "seconds", "unknowns", "warnings", "reduction", "case"):
        assert getattr(loaded, key) == getattr(original, key)


def test_a_loaded_result_carries_its_estimate_through_a_reduction(tmp_path, result):
    result.save(tmp_path / "result.json")
    reduced = load_result(tmp_path / "result.json").reduce("sequence")
    np.testing.assert_array_equal(reduced.error, result.reduce("sequence").error)


def test_a_result_with_no_case_loads(tmp_path):
    Result.from_matrices([50], [[[1 + 2j]]], [[[3j]]]).save(tmp_path / "result.json")
    assert load_result(tmp_path / "result.json").Z[0, 0, 0] == pytest.approx(1 + 2j)


def test_the_frozen_samples_of_format_1_open():
    # Carson's integral for this wire at 60 Hz, by quadrature: 0.257751 + j0.874212 Ω/km.
    frozen = load_result(SAMPLES / "result-1.json")
    assert frozen.Z[0, 0, 0] * 1e3 == pytest.approx(0.257751 + 0.874212j, abs=1e-6)
    assert frozen.estimate.floor == [1e-9]
    assert frozen.case == load(SAMPLES / "case-1.toml") == make_case(wire_w(), frequencies=[60])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": 2}, "format: .*upgrade"),
        ({"R": [[1]]}, "R: expected finite numbers"),
        ({"frequency": [50, None]}, "frequency: "),
        ({"conductors": list("abcd")}, "conductors: "),
        ({"case": {"frequencies": [50]}}, "case: conductor: is missing"),
        ({"estimate": {"real": 1}}, "real: "),
    ],
)
def test_a_damaged_result_is_refused(tmp_path, result, change, cause):
    (tmp_path / "result.json").write_text(json.dumps(result.to_dict() | change))
    with pytest.raises(InputError, match=f"result.json: {cause}"):
        load_result(tmp_path / "result.json")


@pytest.mark.parametrize("frequencies", [[50], range(50, 60)])
def test_names_stay_text(frequencies):
    odd = solve(
        make_case(*(wire(name, x=x) for x, name in enumerate(NAMES)), frequencies=frequencies), "deri"
    )
    assert all(name in result_text(odd) for name in NAMES)
    assert "&lt;b&gt;&amp;" in odd._repr_html_()
    assert "<b>" not in odd._repr_html_()
    rows = list(csv.DictReader(io.StringIO(result_csv(odd))))
    assert [row["column"] for row in rows[:5]] == ["<b>&", "'=1+1", "a_b%", "[bold]", 'x,"y"']
    assert [float(row["L"]) for row in rows] == list(odd.L.ravel())


def test_the_table_says_which_capacitance_matrix_it_prints():
    # The inverse of the potential coefficients of two wires of 10 mm radius, 10 m high and 1 m apart.
    text = result_text(solve(make_case(wire_w(), wire_w("b", x=1)), "carson"))
    assert ["a", "8.66656", "-3.41716"] in [line.split() for line in text.splitlines()]
    assert "C (nF/km)" in text
    assert "Maxwell" in text
