"""The method as Freitas et al. (2015) print it."""

import math

import numpy as np
import pytest
from backends.support import SOIL, STEEL, bar, in_air, over, solve, two_wires, wire
from backends.truths import CANONICAL
from pytest import approx
from scipy.constants import mu_0

from earthline import InputError, UnsupportedError
from earthline.mom.cosine_grid import divisions_for
from earthline.solving import build_problem

# The sub-conductor columns of the paper's Table 1: R in mΩ/m and L in µH/m.
TABLE_1 = {
    0.04: ((0.0630, 0.2640, 0.5922), (0.4694, 0.3600, 0.3368)),
    0.30: ((0.0557, 0.1904, 0.4090), (1.2918, 1.2252, 1.2097)),
}


def rectangles_in_a_circle(divisions):
    """Those of eq. 1's grid whose centres lie inside."""
    lines = np.cos(np.linspace(0, np.pi, divisions + 1))
    middles = (lines[1:] + lines[:-1]) / 2
    return int((np.hypot.outer(middles, middles) < 1).sum())


@pytest.mark.parametrize("spacing", TABLE_1)
def test_table_1(spacing):
    result, (R, L) = solve(two_wires(spacing), "mom-cosine"), TABLE_1[spacing]
    assert 1e3 * result.R.ravel() == approx(R, rel=0.05)
    assert 1e6 * result.L.ravel() == approx(L, rel=0.05)
    assert result.error is None


# The paper's counts under eq. 3. Its 106 at 1 MHz is made odd here, as its other three are.
@pytest.mark.parametrize("hertz, divisions", [(1e-3, 9), (50, 9), (1e3, 19), (5e3, 29), (1e6, 107)])
def test_the_divisions_of_equation_2(hertz, divisions):
    assert divisions_for(0.015, 1 / math.sqrt(math.pi * hertz * mu_0 * 5.7e7)) == divisions


@pytest.mark.parametrize(
    "settings, divisions", [({}, 19), ({"divisions": 5}, 19), ({"divisions": 25}, 25), ({"level": 2}, 39)]
)
def test_settings_raise_the_grid(settings, divisions):
    result = solve(two_wires(0.3, [1e3]), "mom-cosine", **settings)
    assert result.unknowns == 2 * rectangles_in_a_circle(divisions)


@pytest.mark.parametrize("name", ["flat-100", "layered-1", "hill", "valley"])
def test_the_ground_cases(name):
    case, truth = CANONICAL[name]
    result = solve(case.with_frequencies([1e3]), "mom-cosine")
    assert result.R[0] / truth.R[1] == approx(1, abs=0.02)
    assert result.L[0] / truth.L[1] == approx(1, abs=0.01)
    assert result.C[0] / truth.C[1] == approx(1, abs=1e-4)


def test_rectangles_fill_a_bar_exactly():
    result = solve(in_air(bar("a", 0, 0, 0.04, 0.01), bar("b", 0, 1, 0.04, 0.01), hertz=[1e-3]), "mom-cosine")
    assert result.R.item() == approx(2 / (5.7e7 * 4e-4), rel=1e-9)


def test_the_rectangles_carry_an_ampere_out_and_back():
    solver, problem = build_problem(over(SOIL), "mom-cosine")
    cells = solver.cells(problem)
    corners = cells.points[cells.cells] @ np.array([1, 1j])
    areas = ((corners[:, 2] - corners[:, 0]).conj() * (corners[:, 3] - corners[:, 1])).imag / 2
    currents = [(areas * cells.density[:, 0, 0])[cells.regions == k].sum() for k in range(2)]
    assert dict(zip(cells.region_names, currents, strict=True)) == approx({"a": 1, "layer 1": -1})


@pytest.mark.parametrize(
    "conductor, reason",
    [
        (wire(y=10, **STEEL), "a is magnetic; use mom"),
        (
            {"name": "a", "x": 0, "y": 10, "radius": 0.01, "gmr": 0.008, "resistance": 2e-4},
            "a is a datasheet wire",
        ),
    ],
)
def test_what_it_cannot_model_is_refused(conductor, reason):
    with pytest.raises(UnsupportedError, match=reason):
        solve(over(SOIL, conductor), "mom-cosine")


@pytest.mark.parametrize("hertz, settings", [(1e6, {}), (50, {"divisions": 500})])
def test_a_grid_too_large_is_refused(hertz, settings):
    with pytest.raises(UnsupportedError, match=r"too large for mom-cosine.*use mom"):
        solve(two_wires(0.3, [50, hertz + 1]), "mom-cosine", **settings)


@pytest.mark.parametrize(
    "key, value", [("divisions", 0), ("divisions", 9.5), ("divisions", "9"), ("level", 4)]
)
def test_a_bad_setting_is_refused(key, value):
    with pytest.raises(InputError, match=f"{key}: must be a whole number"):
        solve(two_wires(0.3), "mom-cosine", **{key: value})
