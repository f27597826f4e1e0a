"""The equivalent uniform resistivity."""

import json
from pathlib import Path

import numpy as np
import pytest
from backends.support import coat, layers, over, solve, two_wires, wire

from earthline import InputError
from earthline.cli import run
from earthline.compare import equivalent_resistivity
from earthline.constants import MU0

pytestmark = pytest.mark.filterwarnings("ignore::earthline.EarthlineWarning")


@pytest.mark.parametrize(
    ("conductor", "formula"), [(wire(height=9), "carson"), (wire(y=-1, **coat(0.01)), "exact")]
)
def test_uniform_soil_gives_its_own_resistivity_within_the_stated_error(conductor, formula):
    fit = equivalent_resistivity(solve(over({"resistivity": 237}, conductor, hertz=[50, 1e4]), "fem"))
    assert fit.formula == formula
    assert (np.abs(fit.resistivity / 237 - 1) <= fit.resistivity_error).all()
    assert fit.resistivity_error.max() < 0.01 and max(*fit.R_error, *fit.L_error) < 1e-4


def test_two_layers_give_the_lower_soil_at_low_frequency_and_the_upper_at_high():
    fit = equivalent_resistivity(over(layers(10, 6, 1000), hertz=[1e-3, 1e6]))
    assert fit.resistivity == pytest.approx([1000, 10], rel=0.01)


def test_no_other_resistivity_comes_closer_and_the_errors_are_those_that_remain():
    truth = solve(over(layers(1000, 100, 10)), "exact")
    fit = equivalent_resistivity(truth)
    below, best, above = (
        solve(over({"resistivity": fit.resistivity.item() * factor}), "carson").Z.item()
        for factor in (0.99, 1, 1.01)
    )
    assert abs(best - truth.Z.item()) < min(abs(below - truth.Z.item()), abs(above - truth.Z.item()))
    assert fit.R_error.item() == pytest.approx(abs(best.real / truth.R.item() - 1), rel=1e-6)
    # No uniform soil has much less than the earth's usual ωμ0/8, but a buried conductor does.
    assert truth.R.item() < best.real < 1 / (5.7e7 * np.pi * 0.015**2) * 1.2 + 2 * np.pi * 50 * MU0 / 8


@pytest.mark.parametrize(
    ("case", "cause"), [(two_wires(1), "no .ground"), (over({"resistivity": 0}), "perfect")]
)
def test_a_case_with_no_soil_is_refused(case, cause):
    with pytest.raises(InputError, match=cause):
        equivalent_resistivity(case)


def test_the_command_prints_json_and_draws(tmp_path, capsys):
    line = Path(__file__).parents[2] / "examples" / "line-110kv.toml"
    options = ["-f", "50,1kHz", "--reduce", "sequence", "--format", "json", "--plot", tmp_path / "fit.png"]
    assert run(["resistivity", line, *options]) == 0
    assert json.loads(capsys.readouterr().out)["resistivity"] == pytest.approx([150, 150], rel=1e-3)
    assert (tmp_path / "fit.png").stat().st_size
