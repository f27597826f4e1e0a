"""The mean logarithm of distance in complex coordinates, against the fourfold antiderivative."""

import cmath
import itertools

import numpy as np
import pytest
from mom.oracles import cells_of, rectangles_mean_log, upright
from pytest import approx

from earthline.mom.kernels.scaled import scaled_gradient_at, scaled_log_at, scaled_log_matrix
from earthline.mom.mesh.waves import Scaling

BOX = Scaling(left=-1, right=2, bottom=-1)
TURN = cmath.exp(-0.25j * cmath.pi)


def scaled(box):
    x = [-1 + TURN * (v + 1) if v < -1 else 2 + TURN * (v - 2) if v > 2 else v for v in box[:2]]
    return [*x, *(-1 + TURN * (v + 1) if v < -1 else v for v in box[2:])]


def grid(x, y):
    return [(*across, *up) for across in itertools.pairwise(x) for up in itertools.pairwise(y)]


@pytest.mark.parametrize(
    "boxes",
    [
        grid([-30, -2, -1, 2, 3], [-9, -2, -1, 0]),
        grid([-1, 2, 2.5, 3, 20, 21], [-1.5, -1, -0.5]),
        grid([-1, 2, 1e3, 1e6], [-1.02, -1.01, -1, -0.99]),
    ],
    ids=["all six zones", "near and far", "flat"],
)
def test_rectangles(boxes):
    matrix = scaled_log_matrix(cells_of(*(upright(*box) for box in boxes)), BOX)
    assert matrix == approx(matrix.T, abs=1e-14)
    # Gauss's rule errs by up to 1e-4 on flat cells that touch.
    tolerance = 1e-4 if boxes[-1][1] > 100 else 2e-6
    for i, j in itertools.combinations_with_replacement(range(len(boxes)), 2):
        assert matrix[i, j] == approx(rectangles_mean_log(scaled(boxes[i]), scaled(boxes[j])), abs=tolerance)


def test_two_triangles_act_on_scaled_cells_as_their_rectangle_does():
    outside = [(2, 3, -1, 0), (0, 2, -2, -1), (-9, -8, -7, -6)]
    halves = [((0, 2), (-1, -1), (-1, 0)), ((0, 2), (-1, 0), (0, 0))]
    matrix = scaled_log_matrix(cells_of(*halves, *(upright(*box) for box in outside)), BOX)
    true = [rectangles_mean_log((0, 2, -1, 0), scaled(box)) for box in outside]
    assert matrix[:2, 2:].mean(axis=0) == approx(true, abs=2e-6)


@pytest.mark.parametrize("x, y", [(0, 0), (1.9, -0.9), (-0.5, 40)])
def test_points(x, y):
    boxes = [box for box in grid([-30, -2, -1, 2, 3], [-9, -2, -1, 0]) if box != (-1, 2, -1, 0)]
    cells, point, step = cells_of(*(upright(*box) for box in boxes)), np.array([x + 1j * y]), 1e-4

    def true(x, y):
        speck = (x - 1e-7, x + 1e-7, y - 1e-7, y + 1e-7)
        return np.array([rectangles_mean_log(speck, scaled(box)) for box in boxes])

    assert scaled_log_at(point, cells, BOX)[0] == approx(true(x, y), abs=2e-7)
    slopes = np.array([true(x + step, y) - true(x - step, y), true(x, y + step) - true(x, y - step)])
    assert scaled_gradient_at(point, cells, BOX)[:, 0] == approx(slopes / (2 * step), abs=1e-6)
