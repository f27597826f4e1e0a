"""The potential and the field of a cell at a point, against quadrature and closed forms."""

import math

import numpy as np
import pytest
from mom.oracles import cells_of, mean_over, rectangles_mean_log, upright
from pytest import approx
from scipy.integrate import quad

from earthline.mom.kernels.point import mean_inverse_at, mean_log_at

SHAPES = {"trapezoid": ((0, 1), (0, 0.5), (1, 2)), "triangle": ((0, 1), (0, 1), (1.5, 1))}
OUTSIDE = np.array([1.2 + 0.4j, -0.3 + 1j, 0.5 - 1j, 3.8 + 1j, 5.5 + 1j, -40 + 30j])


@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
def test_outside_a_cell(shape):
    logs, inverses = (kernel(OUTSIDE, cells_of(shape))[:, 0] for kernel in (mean_log_at, mean_inverse_at))
    for point, log, inverse in zip(OUTSIDE, logs, inverses, strict=True):
        assert log == approx(mean_over(shape, lambda w, z=point: math.log(abs(z - w))), abs=1e-7)
        assert inverse.real == approx(mean_over(shape, lambda w, z=point: (1 / (z - w)).real), abs=1e-7)
        assert inverse.imag == approx(mean_over(shape, lambda w, z=point: (1 / (z - w)).imag), abs=1e-7)


@pytest.mark.parametrize("width, height", [(1, 1), (1, 1e-6), (1e-6, 1)], ids=["square", "flat", "needle"])
def test_inside_a_rectangle_and_on_its_rim(width, height):
    places = [(width * u, height * v) for u, v in [(0.5, 0.5), (0.1, 0.7), (0, 0), (1, 0.5), (0.3, 1)]]
    found = mean_log_at(
        np.array([complex(*place) for place in places]), cells_of(upright(0, width, 0, height))
    )
    specks = [(x - 1e-12, x + 1e-12, y - 1e-12, y + 1e-12) for x, y in places]
    assert found[:, 0] == approx(
        [rectangles_mean_log(speck, (0, width, 0, height)) for speck in specks], abs=1e-8
    )


@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
def test_the_field_within_a_cell_is_the_potentials_gradient(shape):
    points, cells, step = np.array([0.3 + 0.8j, 0.6 + 1j]), cells_of(shape), 1e-5
    dx, dy = (
        (mean_log_at(points + h, cells) - mean_log_at(points - h, cells)) / (2 * step)
        for h in (step, 1j * step)
    )
    assert mean_inverse_at(points, cells) == approx(dx - 1j * dy, abs=1e-8)


def test_the_field_at_a_squares_corner():
    # ∫∫ x/(x² + y²) over the unit square.
    pull = math.pi / 4 + math.log(2) / 2
    assert mean_inverse_at(np.array([0j]), cells_of(upright(0, 1, 0, 1))).item() == approx(-pull + 1j * pull)


@pytest.mark.parametrize("width", [1e-9, 1e-16, 0])
def test_a_steep_sliver_is_a_line(width):
    points, cells = (
        np.array([0.3 + 1j, -0.01 + 2.5j, 7j, 2 - 1j]),
        cells_of(((0, width), (0, 6), (1e-9, 6 + 1e-9))),
    )
    logs = [quad(lambda y, z=z: math.log(abs(z - 1j * y)), 0, 6, points=[2.5])[0] / 6 for z in points]
    assert mean_log_at(points, cells)[:, 0] == approx(logs, abs=1e-6)
    assert mean_inverse_at(points, cells)[:, 0] == approx(np.log(points / (points - 6j)) / 6j, abs=1e-6)
