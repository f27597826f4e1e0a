"""A perfect ground, against images and on terrain."""

import numpy as np
import pytest
from backends.support import (
    HILL,
    STEEL,
    assert_exact,
    assert_methods_agree,
    bar,
    both_methods,
    over,
    solve,
    wire,
)
from pytest import approx
from scipy.constants import epsilon_0, mu_0

from earthline import UnsupportedError
from earthline.solving import build_problem

PERFECT = {"resistivity": 0}


@both_methods
def test_two_wires_and_their_images(method):
    case = over(PERFECT, wire("a", 0, 0.0075, y=8), wire("b", 1, 0.0075, y=8))
    result = assert_exact(case, method)
    assert result.L[0, 0, 1] == approx(mu_0 / (2 * np.pi) * np.log(np.hypot(1, 16)), rel=1e-4)


@both_methods
def test_a_wire_close_to_the_ground(method):
    result = assert_exact(over(PERFECT, wire(y=0.02), hertz=[1, 1e5]), method)
    assert result.C[0].item() == approx(2 * np.pi * epsilon_0 / np.arccosh(0.02 / 0.015), rel=1e-4)


def test_a_hill_with_a_steel_bar():
    assert_methods_agree(
        over(HILL | PERFECT, wire(x=10, height=10), bar("b", 0, 101, 0.04, 0.01, **STEEL)), 1e-3
    )


@both_methods
def test_the_field_doubles_on_the_surface_and_does_not_enter(method):
    solver, problem = build_problem(over(PERFECT, wire(y=10)), method, rtol=1e-3)
    found = solver.fields(problem, np.array([(0, 0), (0, -1.0)]))
    assert found.magnetic[0, :, :, 0] == approx(np.array([(1 / (10 * np.pi), 0), (0, 0)]), abs=1e-4)


def test_the_cosine_grid_refuses():
    with pytest.raises(UnsupportedError, match="a perfect ground has no cells"):
        solve(over(PERFECT), "mom-cosine")
