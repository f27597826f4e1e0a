"""The order of convergence of each back-end, at fixed levels and against `exact`."""

import numpy as np
import pytest
from backends.support import SOIL, both_methods, observed_orders, over, solve, two_wires
from pytest import approx

from earthline.accuracy import impedance_error, matrix_error

CASES = {"two wires": two_wires(0.04, [5e3]), "over ground": over(SOIL, hertz=[5e3])}
cases = pytest.mark.parametrize("case", CASES.values(), ids=CASES)


def errors(case, method, levels):
    """Those of Z, and those of C."""
    true, results = solve(case, "exact", 1e-8), [solve(case, method, level=int(level)) for level in levels]
    series = [impedance_error(result.Z, true.Z).item() for result in results]
    return np.array(series), np.array([matrix_error(result.C, true.C).item() for result in results])


@cases
def test_fem_converges_exponentially_with_its_order(case):
    # The estimate rests on each order leaving less than a third of the last one's error. Beyond order 4 the
    # curves' misfit, which no order removes, takes over.
    for error in errors(case, "fem", [1, 2, 3, 4]):
        assert (error[1:] < error[:-1] / 3).all()
        assert error[-1] < error[0] / 300


@cases
def test_mom_converges_as_the_square_of_its_cells_size(case):
    levels = np.array([2, 3, 4])
    series, shunt = errors(case, "mom", levels)
    assert observed_orders(1 / levels, series) == approx(2, abs=0.2)
    assert (observed_orders(1 / levels, shunt) > 1.8).all()


@both_methods
def test_a_fixed_level_claims_no_estimate(method):
    assert solve(CASES["two wires"], method, level=2).error is None
