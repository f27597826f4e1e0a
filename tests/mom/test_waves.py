"""Z and H where the soil carries a wave, against the Sommerfeld integral of `exact`."""

from dataclasses import replace

import numpy as np
import pytest
from backends.support import EXACT_ERROR, assert_exact, coat, over, solve, wire

from earthline import UnsupportedError
from earthline.accuracy import impedance_error
from earthline.solving import build_problem

DRY = {"resistivity": 1e4, "permittivity": 18}
"""ωε/σ is 100 at 10 MHz."""


def ask(case, method, rtol, question="solve", *points, s=None, **settings):
    solver, problem = build_problem(case, method, rtol=rtol, settings=settings)
    return getattr(solver, question)(problem if s is None else replace(problem, s=s), *points)


@pytest.mark.parametrize(
    "case",
    [
        over(DRY, wire(y=0.5), hertz=[1e7]),
        over(DRY, wire(y=-1, **coat(0.005)), hertz=[1e7]),
        over({"resistivity": 1e5, "permittivity": 10}, wire(y=10), hertz=np.geomspace(2e5, 1e6, 7)),
    ],
    ids=["low", "buried", "sweep"],
)
def test_the_default_tolerance(case):
    assert_exact(case, "mom")


def test_a_good_conductor_under_a_clear_layer():
    # Far from the line its cells were once too thick to draw current, which left 3e-4 and no sign of it.
    layers = [{"resistivity": 1000, "model": "portela", "thickness": 3.3}, {"resistivity": 10}]
    assert_exact(over({"layer": layers}, wire(y=20), hertz=[1e6]), "mom")


def test_a_wave_that_runs_from_one_wire_to_another():
    assert_exact(over(DRY, wire("a", 0, y=1), wire("b", 20, y=1), hertz=[1e7]), "mom", 1e-3)


def test_a_body_of_the_grounds_own_soil_changes_nothing():
    body = {**DRY, "points": [[-1, -1], [2, -1], [0, -3]]}
    found = solve(over({**DRY, "body": [body]}, wire(y=2), hertz=[1e7]), "mom", 1e-3)
    assert (
        impedance_error(found.Z, solve(over(DRY, wire(y=2), hertz=[1e7]), "exact").Z) <= found.error <= 1e-3
    )


def test_complex_frequencies_on_both_sides_of_the_real_axis():
    s, case = 1e6 + 1j * np.array([-4e7, -1e7, 1e5, 1e7, 3e7]), over(DRY, wire(y=3))
    true = ask(case, "exact", 1e-7, s=s).impedance
    found = ask(case, "mom", 1e-3, s=s)
    estimate = found.estimate.error(found.impedance, build_problem(case, "mom")[1].reduction)
    assert (impedance_error(found.impedance, true) <= estimate + EXACT_ERROR).all()
    assert estimate.max() <= 1e-3
    assert impedance_error(ask(case, "mom", 1e-3, s=s, level=3).impedance, true).max() < 0.05


def test_fields_on_the_surface_and_wavelengths_away():
    case = over(DRY, wire(y=1), hertz=[1e7])
    points = np.array([(0, 0), (3, 0), (-20, 0.5), (5, 8)], dtype=float)
    found, true = (ask(case, method, 1e-3, "fields", points) for method in ("mom", "exact"))
    gaps = np.linalg.norm(found.magnetic - true.magnetic, axis=2)
    assert (gaps <= found.magnetic_error).all()
    assert (gaps <= 0.01 * np.linalg.norm(true.magnetic, axis=2)).all()


def test_points_too_many_wavelengths_away_are_refused():
    with pytest.raises(UnsupportedError, match=r"at 1e\+07 Hz the soil among these points is too many"):
        ask(over(DRY, wire(y=1), hertz=[1e7]), "mom", 1e-3, "fields", np.array([(600.0, -100.0)]))


def test_a_map_shows_the_true_wave_and_no_scaled_cell():
    # Under a high wire the wave is nearly plane, and J goes as exp(−b·depth).
    cells = ask(over(DRY, wire(y=20), hertz=[1e7]), "mom", 1e-3, "cells")
    x, y = cells.points[cells.cells].mean(axis=1).T
    under = (y < 0) & (np.abs(x) < 5)
    assert y.min() > -15 and y[under].min() < -7
    wavenumber = np.sqrt(2e7j * np.pi * 4e-7 * np.pi * (1e-4 + 2e7j * np.pi * 17 * 8.854e-12))
    amplitudes = cells.density[under, 0, 0] * np.exp(-wavenumber * y[under])
    assert np.abs(amplitudes / amplitudes.mean() - 1).max() < 0.3


def test_the_cosine_grid_has_the_same_soil():
    case = over({"resistivity": 1e4, "permittivity": 10}, wire(y=10, radius=2e-4), hertz=[1e6])
    assert impedance_error(solve(case, "mom-cosine").Z, solve(case, "exact").Z) < 0.05
