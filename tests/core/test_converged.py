"""`converged` and `shunt_error`: how they are judged, saved, and shown wherever a result appears."""

import csv
import io
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import earthline
from earthline import Estimate, lines, plots
from earthline.compare import Report, Study, compare, convergence, run_study
from earthline.registry import get_method
from earthline.result import result_csv
from earthline.solving import solve_quietly

pytestmark = pytest.mark.filterwarnings("ignore::earthline.EarthlineWarning")
MARK = "not converged"


@pytest.fixture
def line(make_case):
    loads = (
        {"current": {"rms": 100, "angle": k}, "voltage": {"rms": 1e4, "angle": k}} for k in (0, 120, 240)
    )
    return make_case(*loads, {"phase": "ground", "height": 12})


@pytest.fixture
def doubting():
    """Makes a method that gives `carson`'s Z, its Y times `factor`, and these relative estimates."""

    class Doubting(earthline.Method):
        citation, assumptions, settings = "none", "none", {"level": "ignored"}

        def __init__(self, series=1e-6, shunt=1e-6, factor=1.0, name="mine"):
            self.name, self.series, self.shunt, self.factor = name, series, shunt, factor

        def solve(self, problem):
            true, none = get_method("carson").solve(problem), np.zeros(len(problem.s))
            shunt = self.shunt and Estimate(self.shunt * true.admittance, none)
            series = Estimate(self.series * true.impedance, none)
            return earthline.Solution(
                true.impedance, self.factor * true.admittance, series, shunt_estimate=shunt
            )

        def fields(self, problem, points):
            return replace(get_method("carson").fields(problem, points), solution=self.solve(problem))

    return Doubting


@pytest.mark.parametrize(
    ("series", "shunt", "converged"),
    [(9e-5, 9e-5, True), (2e-4, 9e-5, False), (9e-5, 2e-4, False), (9e-5, None, True), (np.nan, None, False)],
)
def test_both_estimates_must_meet_rtol(make_case, doubting, series, shunt, converged):
    result = solve_quietly(make_case(), doubting(series, shunt))
    assert result.converged is converged
    assert result.shunt_error is None if shunt is None else result.shunt_error == pytest.approx([shunt])
    assert any("did not converge to rtol = 0.0001" in note for note in result.warnings) is not converged
    assert all((MARK in text) is not converged for text in (str(result), repr(result), result._repr_html_()))


def test_a_formula_has_no_verdict(line):
    data = solve_quietly(line, "deri").to_dict()
    assert (data["converged"], data["shunt_error"]) == (None, None)


def test_a_later_reduction_judges_anew_also_after_saving(make_case, answering, tmp_path):
    """R1 = Rs − Rm is 1 % of Rs here, so an error of 1e-5 in Rs alone is 1e-3 in R1."""

    def answer(problem):
        impedance = (0.01 * np.eye(3) + 0.99)[None] * (1 + 1j)
        return earthline.Solution(
            impedance, 1j * np.eye(3)[None], Estimate(1e-5 * np.eye(3)[None], np.zeros(1))
        )

    solve_quietly(make_case({}, {}, {}), answering(answer)).save(tmp_path / "saved.json")
    result = earthline.load_result(tmp_path / "saved.json")
    reduced = result.reduce("sequence")
    assert (result.converged, result.reduce("phase").converged, reduced.converged) == (True, True, False)
    assert "R and L is 1.0e-03" in reduced.warnings[-1]
    assert lines.circuits(result).converged is lines.transpose(result).converged is False


def test_the_estimate_of_y_is_saved_and_reduced(line, doubting, tmp_path):
    solve_quietly(line, doubting(shunt=3e-3)).save(tmp_path / "saved.json")
    result = earthline.load_result(tmp_path / "saved.json")
    assert (result.converged, result.rtol) == (False, 1e-4)
    assert result.reduce("sequence").shunt_error == pytest.approx([3e-3])
    row = next(csv.DictReader(io.StringIO(result_csv(result))))
    assert list(row)[8:] == ["error", "shunt_error", "converged"]
    assert (float(row["shunt_error"]), row["converged"]) == (pytest.approx(3e-3), "False")


def test_a_released_file_is_judged_only_by_its_warnings(tmp_path):
    released = Path(__file__).parents[1] / "files" / "samples" / "result-1.json"
    assert earthline.load_result(released).converged is None
    data = json.loads(released.read_text(encoding="utf-8"))
    data["warnings"] = ["fem fell short of rtol = 0.0001 within its budget"]
    (tmp_path / "short.json").write_text(json.dumps(data))
    assert earthline.load_result(tmp_path / "short.json").converged is False


def test_a_long_table_marks_each_frequency_that_missed(make_case, answering):
    def answer(problem):
        true = get_method("deri").solve(problem)
        return replace(true, estimate=Estimate(0 * true.impedance, np.array([1e-5, 1e-3])))

    *_, low, high = str(solve_quietly(make_case(frequencies=[50, 60]), answering(answer))).splitlines()
    assert MARK not in low and high.endswith(MARK)


def legend(figure):
    return " ".join(text.get_text() for text in figure.legends[0].get_texts())


@pytest.mark.parametrize(
    "quantity",
    [
        lambda case, method: lines.modes(solve_quietly(case, method)),
        lambda case, method: lines.passivity(solve_quietly(case, method), 100),
        lambda case, method: lines.circuits(solve_quietly(case, method)),
        lambda case, method: lines.coupling(solve_quietly(case, method), "d"),
        lambda case, method: lines.field(case, method, x=[0, 1]),
        lambda case, method: lines.transient(
            case, method, source="a", length=3e3, duration=1e-4, samples=256
        ),
    ],
    ids=["modes", "passivity", "circuits", "coupling", "field", "transient"],
)
def test_line_quantities_are_marked(line, doubting, quantity):
    good, bad = quantity(line, doubting()), quantity(line, doubting(shunt=0.1))
    assert (good.to_dict()["converged"], bad.to_dict()["converged"]) == (True, False)
    assert MARK not in str(good)
    assert MARK in str(bad) and MARK in bad._repr_html_() and MARK in legend(bad.plot())
    assert bad.to_csv().endswith(",False\n")


def test_a_comparison_is_marked(line, doubting):
    outcome = compare(line, [doubting(shunt=0.1), "deri"])
    assert f"mine did not converge to rtol = 0.0001 on {line.name}." in outcome.verdict()
    assert [MARK in " ".join(row) for row in outcome.tables()[0].rows] == [False, True, False]
    assert outcome.to_frame().set_index("method")["converged"]["mine"] is False
    assert outcome.to_dict()["cases"][0]["methods"][1]["converged"] is False
    assert f"mine ({MARK})" in legend(plots.parameters(outcome[0]["mine"].result))


@pytest.mark.parametrize(("shunt", "holds"), [(2e-3, True), (5e-4, False), (None, True)])
def test_agreement_in_y_is_judged_by_its_own_estimates(line, doubting, shunt, holds):
    outcome = compare(line, [doubting(shunt=shunt, factor=1.001)], reference=doubting(name="true"))
    assert outcome[0].agreements[0].holds is holds
    assert (
        any("do not agree" in sentence and "for Y" in sentence for sentence in outcome.verdict()) is not holds
    )


def test_a_convergence_study_marks_its_reference(line, doubting):
    outcome = convergence(line, doubting(), levels=[1], reference=doubting(1e-3, name="rough"))
    assert f"rough ({MARK})" in outcome.tables()[0].title
    assert outcome.to_dict()["reference_converged"] is False


def test_a_study_is_marked(make_case, doubting, tmp_path, monkeypatch):
    monkeypatch.setattr(Report, "save", lambda *_, **__: [])
    earthline.register_method(doubting(1e-3))
    keys = {
        "case": make_case().to_dict(),
        "methods": ["mine", "deri"],
        "vary": {"ground.resistivity": [1, 10]},
    }
    outcome = run_study(Study.from_dict(keys), tmp_path, jobs=1)
    assert "mine did not converge to rtol = 0.0001 in 2 of 2 solves." in outcome.verdict()
    assert f"mine (2 {MARK})" in str(outcome)
    flags = outcome.to_frame().set_index("method")["converged"]
    assert flags["mine"].tolist() == [False] * 8 and flags["deri"].isna().all()
