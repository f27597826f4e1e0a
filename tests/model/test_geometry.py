"""The geometry that both numerical back-ends share, and which no cross-check can therefore test."""

import numpy as np
import pytest
import shapely
from backends.support import SOIL, layers, over, profile, wire
from pytest import approx

from earthline import InputError
from earthline.model.arrangement import Arrangement
from earthline.model.geometry import moments
from earthline.model.local_frame import LocalFrame

BOX = (-100, -50, 100, 50)
HAIRS = [0, 1e-16, -1e-15, 1e-12, -1e-9, 1e-7, -1e-5, 1e-3]


def frame(case):
    return LocalFrame(case.conductors, case.ground)


def test_the_moments_of_a_rectangle_with_a_hole():
    shape = shapely.box(0, 0, 4, 2) - shapely.box(1, 0.5, 3, 1.5)
    assert moments(shape, 2 + 1j) == approx([6, 0, 0, (2 * 4**3 - 2**3) / 12, 0, (4 * 2**3 - 2) / 12])
    assert moments(shapely.box(0, 0, 4, 2), 0) == approx([8, 16, 8, 128 / 3, 16, 32 / 3])


@pytest.mark.parametrize("hair", HAIRS)
def test_regions_keep_their_areas_and_leave_no_gap_too_fine_to_mesh(hair):
    surface = profile((-30, 0), (-8, hair - 3), (8, -hair - 3), (30, 0))
    body = {"resistivity": 5, "points": [[-8, -3 - hair], [-8 + hair, -9], [hair, -9], [0, -3]]}
    ground = over(layers(300, 3, 2000) | {"surface": surface, "body": [body]}).ground
    arrangement = Arrangement(ground, BOX)
    areas = [region.area for region in arrangement.regions]
    assert areas == approx([600 - 38 * 3, 200 * 47 - 48, 48], abs=30 * abs(hair) + 1e-9)
    assert arrangement.moved <= 1e-7
    lines = shapely.union_all([region.boundary for region in arrangement.regions])
    assert shapely.minimum_clearance(lines) > 1e-8


def test_a_hole_is_cut_from_both_layers_that_it_straddles():
    arrangement = Arrangement(over(layers(1, 3, 2)).ground, BOX, [shapely.box(0, -4, 2, -2.5)])
    assert [region.area for region in arrangement.regions] == approx([600 - 1, 200 * 47 - 2])


def test_the_local_frame_keeps_every_distance_and_drops_idle_points():
    east, up = 431200, 1240
    surface = profile(
        (east - 90, up), (east - 10, up), (east, up + 1), (east + 10, up + 2), (east + 50, up + 2)
    )
    local = frame(
        over(
            layers(1, 3, 2) | {"surface": surface},
            wire("a", east - 1, y=up + 9),
            wire("b", east + 3, y=up + 11),
        )
    )
    assert local.origin == complex(east + 1, up + 10)
    assert [conductor.centre for conductor in local.conductors] == [-2 - 1j, 2 + 1j]
    assert local.ground.skyline.tolist() == [[-11, -10], [9, -8]]
    assert local.ground.interfaces == (-up - 13,)


def test_the_chords_of_a_curve_keep_its_area():
    local = frame(over({**SOIL, "surface": {"kind": "parabola", "width": 100, "height": 30}}))
    x, y = local.ground.skyline.T
    assert np.trapezoid(y - y[0], x) == approx(2 / 3 * 100 * 30, rel=1e-8)


@pytest.mark.parametrize(
    ("points", "message"),
    [
        (
            [[0, 0], [2, 2], [2, 0], [0, 2]],
            r"point 1 \(0, 0\) to point 2 \(2, 2\) meets that from point 3 .* point 4",
        ),
        ([[0, 0], [2, 0], [3, 0], [2, 0], [0, 2]], r"crosses itself near \(2, 0\).*point 1 .*point 3"),
        ([[0.1, 0.1], [0.3, 0.3], [0.2, 0.2]], r"no area.*point 1 \(0.1, 0.1\) to point 2 \(0.3, 0.3\)"),
        ([[1, 1], [1, 1], [1, 1]], r"no area.*point 1 \(1, 1\)"),
    ],
)
def test_a_faulty_outline_is_refused_by_its_points(points, message):
    with pytest.raises(InputError, match=message):
        over(SOIL, {"name": "a", "x": 0, "y": 9, "conductivity": 1e7, "points": points})
