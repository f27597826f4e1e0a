"""The mean logarithm of distance between cells. Its errors are absolute, as those of an inductance are."""

import itertools
import math

import numpy as np
import pytest
from mom.oracles import cells_of, rectangles_mean_log, trapezoids_mean_log, upright
from pytest import approx

from earthline.mom.kernels.gmd import mean_log_matrix

TOLERANCE = 2e-6


def assert_rectangles(boxes, tolerance=TOLERANCE):
    matrix = mean_log_matrix(cells_of(*(upright(*box) for box in boxes)))
    assert (matrix == matrix.T).all()
    for i, j in itertools.combinations_with_replacement(range(len(boxes)), 2):
        assert matrix[i, j] == approx(rectangles_mean_log(boxes[i], boxes[j]), abs=tolerance), (
            boxes[i],
            boxes[j],
        )


def test_maxwells_square():
    # Treatise, article 692.
    maxwell = math.log(2) / 3 + math.pi / 3 - 25 / 12
    assert rectangles_mean_log((0, 1, 0, 1), (0, 1, 0, 1)) == approx(maxwell, abs=1e-14)
    assert trapezoids_mean_log(upright(0, 1, 0, 1), upright(0, 1, 0, 1)) == approx(maxwell, abs=1e-10)
    assert mean_log_matrix(cells_of(upright(0, 1, 0, 1))).item() == approx(maxwell, abs=1e-10)


def test_squares_from_touching_to_far_apart():
    assert_rectangles(
        [(x, x + 1, y, y + 1) for x, y in [(0, 0), (1, 0), (0, 1), (-1, -1), (3.5, 0), (0, 3.6), (40, 30)]]
    )


@pytest.mark.parametrize("thickness", [1e-2, 2e-3, 9e-4, 1e-5, 1e-8])
@pytest.mark.parametrize("needles", [False, True], ids=["flat", "needle"])
def test_thin_cells_stacked_end_to_end_and_against_a_square(thickness, needles):
    boxes = [(0, 1, 0, thickness), (0, 1, thickness, 3 * thickness), (1, 2.5, 0, thickness), (0, 1, -1, 0)]
    assert_rectangles([(*box[2:], *box[:2]) for box in boxes] if needles else boxes, 1e-4)


@pytest.mark.parametrize("size", [1e-2, 1e-4, 1e-7])
def test_a_speck_against_a_large_cell(size):
    assert_rectangles([(0, 1, 0, 1), (1, 1 + size, 0.3, 0.3 + size), (-size, 0, 1, 1 + size)])


def test_a_graded_grid_like_the_soils():
    x, y = 10 * np.sinh(np.linspace(0, 12, 7)), -np.sinh(np.linspace(6, 0, 4))
    assert_rectangles(
        [(*across, *down) for across in itertools.pairwise(x) for down in itertools.pairwise(y)], 1e-4
    )


def test_trapezoids_and_triangles():
    shapes = [
        ((0, 1), (0, 0.5), (1, 2)),
        ((0, 1), (1, 2), (1.5, 2)),
        ((1, 3), (0.5, -3), (2, -2.5)),
        ((-2, 0), (4, 0), (4, 1)),
        ((0.2, 0.7), (-2, -1), (-0.5, 0.1)),
        ((9, 10), (5, 7), (6, 7.5)),
    ]
    matrix = mean_log_matrix(cells_of(*shapes))
    for i, j in itertools.combinations_with_replacement(range(len(shapes)), 2):
        assert matrix[i, j] == approx(trapezoids_mean_log(shapes[i], shapes[j]), abs=TOLERANCE)


@pytest.mark.parametrize("slope", [0.3, -4, 100])
def test_a_thin_sloping_strip_is_a_line(slope):
    # A line's geometric mean distance is its length times exp(−3/2).
    strip = (0, 1), (0, slope), (1e-7, slope + 1e-7)
    assert mean_log_matrix(cells_of(strip)).item() == approx(math.log(math.hypot(1, slope)) - 1.5, abs=1e-5)


def test_a_matrix_of_many_tiles():
    # The mean over all pairs of a square's parts is that of the square.
    edges = list(itertools.pairwise((1 - np.cos(np.linspace(0, np.pi, 22))) / 2))
    cells = cells_of(*(upright(*x, *y) for x in edges for y in edges))
    mean = cells.areas @ mean_log_matrix(cells) @ cells.areas
    assert mean == approx(rectangles_mean_log((0, 1, 0, 1), (0, 1, 0, 1)), abs=1e-7)


@pytest.mark.parametrize("lean", [1e-3, 1e-6, 1e-9, 1e-12, 1e-16])
def test_the_slivers_at_a_leaning_side(lean):
    # The two halves of a needle are lines whose density tapers. Within one, the mean is ln L − 7/4.
    lower, upper = ((0, lean), (0, 0), (0, 6)), ((0, lean), (0, 6), (6, 6))
    matrix = mean_log_matrix(cells_of(lower, upper, upright(lean, 2, 0, 6), upright(-1, 0, 2, 9)))
    slack = TOLERANCE + 2 * lean
    assert matrix[:2, :2] == approx(math.log(6) - np.array([[1.75, 1.25], [1.25, 1.75]]), abs=slack)
    beside = [rectangles_mean_log((0, lean, 0, 6), box) for box in [(lean, 2, 0, 6), (-1, 0, 2, 9)]]
    assert matrix[:2, 2:].mean(axis=0) == approx(beside, abs=TOLERANCE)


@pytest.mark.parametrize("width", [1e-2, 1e-5, 1e-10])
def test_a_stack_of_steep_slivers_sums_to_its_rectangle(width):
    levels = [(0, 0), (0.1, 4), (1, 4.5), (5, 4.6), (6, 6)]
    cells = cells_of(*(((0, width), low, high) for low, high in itertools.pairwise(levels)))
    shares = cells.areas / cells.areas.sum()
    box = (0, width, 0, 6)
    assert shares @ mean_log_matrix(cells) @ shares == approx(rectangles_mean_log(box, box), abs=TOLERANCE)
