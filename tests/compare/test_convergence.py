"""Convergence studies."""

import json
from types import MappingProxyType

import pytest

import earthline
from earthline.cli import run
from earthline.compare import convergence
from earthline.registry import get_method


class Cubic(earthline.Method):
    """An error of 0.1·h³ on a square grid of cells of size h = 1/level."""

    name, citation, assumptions = "cubic", "none", "none"
    settings = MappingProxyType({"level": "the cells along a side"})

    def solve(self, problem):
        level, true = problem.settings["level"], get_method("exact").solve(problem)
        if level > 3:
            raise earthline.UnsupportedError("too many cells")
        return earthline.Solution(true.impedance * (1 + 0.1 / level**3), true.admittance, unknowns=level**2)


def test_a_known_order_is_observed_and_a_level_that_fails_is_a_row(wire):
    outcome = convergence(earthline.Case.from_dict(wire()), Cubic())
    assert [step.error for step in outcome.steps] == pytest.approx([0.1, 0.1 / 8, 0.1 / 27, None])
    assert [step.order for step in outcome.steps] == pytest.approx([None, 3, 3, None])
    assert outcome.orders == pytest.approx({"cubic": 3})
    assert outcome.steps[-1].reason == "too many cells"
    assert "its observed order is 3.0" in str(outcome)


def test_errors_as_small_as_the_reference_s_own_give_no_order(wire, scaled):
    outcome = convergence(earthline.Case.from_dict(wire()), Cubic(), reference=scaled("rough", 1.0, 0.01))
    assert outcome.orders == {"cubic": None}


def test_the_numerical_methods_converge_by_command(examples, tmp_path, capsys):
    case = examples.parent / "compare" / "cases" / "flat-100.toml"
    assert (
        run(["convergence", case, "--levels", "1,2", "--format", "json", "--report", tmp_path / "r.html"])
        == 0
    )
    orders = json.loads(capsys.readouterr().out)["orders"]
    # Galerkin's error falls as h² for soil cells of uniform current, and faster for higher polynomials.
    assert orders["mom"] == pytest.approx(2, abs=0.5)
    assert orders["fem"] > 2
    assert orders["mom-cosine"] > 0
    assert (tmp_path / "r.html").read_text().count("<img") == 3


@pytest.mark.parametrize(
    ("options", "message"),
    [(["-m", "deri"], "no levels"), (["--levels", "a"], "1,2,3"), (["--levels", "0"], "from 1")],
)
def test_bad_options_are_named(examples, capsys, options, message):
    assert run(["convergence", examples / "hill.toml", *options]) == 2
    assert message in capsys.readouterr().err
