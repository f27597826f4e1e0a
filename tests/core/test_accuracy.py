"""The error measure, on matrices small enough to work by hand."""

import numpy as np
import pytest
from pytest import approx

from earthline.accuracy import entry_errors, impedance_error, matrix_error

# The floor of the mutual term is 0.1·√(4·100) = 2.
WEAK = np.array([[4.0, 0.5], [0.5, 100.0]])
STRONG = np.array([[4.0, -10.0], [-10.0, 100.0]])


def test_a_weak_mutual_term_is_measured_against_its_diagonals():
    assert entry_errors(WEAK + 0.1, WEAK) == approx(np.array([[0.025, 0.05], [0.05, 0.001]]))


def test_a_strong_mutual_term_is_measured_against_itself():
    assert entry_errors(STRONG - 0.1, STRONG)[0, 1] == approx(0.01)


@pytest.mark.parametrize("unit", [1e-200, 1e-12, 1e200])
def test_each_matrix_of_a_stack_has_its_own_error_in_any_unit(unit):
    stack = np.array([WEAK, STRONG])
    assert matrix_error(unit * (stack + 0.1), unit * stack) == approx([0.05, 0.025])


def test_a_large_reactance_does_not_hide_an_error_of_the_resistance():
    true = np.array([[[1 + 1000j]], [[1 + 1000j]]])
    assert impedance_error(true + np.array([0.2, 30j])[:, None, None], true) == approx([0.2, 0.03])


def test_a_reference_of_zero_gives_no_nan():
    zero = np.zeros((1, 2, 2))
    assert matrix_error(zero, zero).tolist() == [0]
    assert matrix_error(zero + 1e-30, zero).tolist() == [1]
