"""What physics demands of any answer, on seeded cross-sections."""

from functools import cache

import numpy as np
import pytest
from backends.support import STEEL, both_methods, coat, layers, over, profile, solve, wire

from earthline.accuracy import impedance_error, matrix_error

RTOL = 1e-2
seeds = pytest.mark.parametrize("seed", range(3))


def section(seed, order=(0, 1, 2), shift=0.0):
    """Three unlike conductors over two layers, a surveyed surface and a body."""
    draw = np.random.default_rng(seed).uniform
    kinds = [{}, {"inner_radius": 0.004, **coat(0.003)}, STEEL]
    conductors = [
        wire(name, shift + draw(-15, 15), draw(0.005, 0.02), height=draw(5, 25), **kind)
        for name, kind in zip("abc", kinds, strict=True)
    ]
    points = np.column_stack([np.cumsum(draw(10, 40, 5)) - 75 + shift, draw(-8, 8, 5)])
    body = {"resistivity": 10 ** draw(0, 3), "x": shift + draw(-30, 30), "y": -20, "radius": draw(2, 8)}
    ground = layers(10 ** draw(1, 3), draw(30, 60), 10 ** draw(1, 3)) | {
        "surface": profile(*points),
        "body": [body],
    }
    return over(ground, *(conductors[k] for k in order), hertz=[10 ** draw(1, 5)])


@cache
def solved(seed, method):
    return solve(section(seed), method, RTOL)


def assert_same(Z, C, result):
    """To a thirtieth of the tolerance: a mesher may break a tie another way, but no more may change."""
    assert impedance_error(Z, result.Z).max() < RTOL / 30
    assert matrix_error(C, result.C).max() < RTOL / 30


@both_methods
@seeds
def test_the_matrices_are_symmetric_and_positive_definite(seed, method):
    result = solved(seed, method)
    for (matrix,) in (result.R, result.L, result.C):
        np.testing.assert_allclose(matrix, matrix.T, rtol=1e-12)
        assert np.linalg.eigvalsh(matrix).min() > 0


@both_methods
@seeds
def test_c_is_a_maxwell_matrix(seed, method):
    (C,) = solved(seed, method).C
    assert (C[~np.eye(3, dtype=bool)] < 0).all()
    assert (C.sum(axis=1) > 0).all()


@both_methods
@seeds
def test_reordering_the_conductors_reorders_the_rows(seed, method):
    other = solve(section(seed, order=(2, 0, 1)), method, RTOL)
    assert other.conductors == ("c", "a", "b")
    back = np.ix_([0], [1, 2, 0], [1, 2, 0])
    assert_same(other.Z[back], other.C[back], solved(seed, method))


@both_methods
@pytest.mark.parametrize("seed, shift", [(0, 137.3), (1, -0.01), (2, 5e5)])
def test_a_sideways_shift_changes_nothing(seed, shift, method):
    other = solve(section(seed, shift=shift), method, RTOL)
    assert_same(other.Z, other.C, solved(seed, method))


@both_methods
def test_survey_coordinates_lose_no_accuracy(method):
    def slope(east, up):
        surface = profile(*np.array([(-80, -30), (-20, 0), (90, 60)]) + np.array([east, up]))
        return solve(
            over({"resistivity": 100, "surface": surface}, wire(x=east, height=20), hertz=[1e6]), method, 3e-4
        )

    local, surveyed = slope(0, 0), slope(5e5, 1000)
    assert impedance_error(surveyed.Z, local.Z).max() < 1e-4
    assert matrix_error(surveyed.C, local.C).max() < 1e-4
