"""Tolerances, estimates, warnings, settings and refusals."""

import numpy as np
import pytest
from backends.support import (
    EXACT_ERROR,
    SOIL,
    assert_exact,
    both_methods,
    coat,
    in_air,
    over,
    shortfalls,
    solve,
    two_wires,
    wire,
)

import earthline
from earthline import InputError, UnsupportedError
from earthline.accuracy import impedance_error


@both_methods
def test_a_looser_tolerance_costs_less_and_a_tighter_one_is_met(method):
    case = over(SOIL, hertz=[1e3])
    loosest, loose, tight = (assert_exact(case, method, rtol) for rtol in (0.5, 1e-2, 1e-5))
    assert loosest.unknowns <= loose.unknowns < tight.unknowns


def test_a_buried_coating_keeps_its_whole_hole_in_the_soil():
    thick = wire(radius=0.1, y=-3, conductivity=5e7, **coat(0.1))
    assert_exact(over({"resistivity": 0.2}, thick, hertz=[1e6]), "fem", 1e-5)


@both_methods
@pytest.mark.parametrize("reduce", ["phase", "sequence"])
def test_the_tolerance_holds_after_a_reduction(method, reduce):
    # The positive sequence's R is here a fortieth of the self and mutual terms whose difference it is.
    phases = [wire(name, x, y=12) for name, x in zip("abc", (-1, 0, 1), strict=True)]
    case = over(SOIL, *phases, wire("n", 0, 0.005, y=14, phase="ground"), hertz=[1e4])
    assert len(assert_exact(case, method, 1e-3, reduce).conductors) == 3


@both_methods
def test_a_tolerance_out_of_reach_gives_a_warning_and_an_honest_estimate(method):
    case = two_wires(0.3, [50])
    with pytest.warns(earthline.EarthlineWarning, match=f"{method} fell short of rtol = 1e-10") as issued:
        result = earthline.solve(case, method, rtol=1e-10)
    assert shortfalls(result) == [str(warning.message) for warning in issued]
    assert 1e-10 < result.error.item() < 1e-5
    assert impedance_error(result.Z, solve(case, "exact", 1e-9).Z) <= result.error + EXACT_ERROR


@both_methods
def test_frequencies_beyond_the_range_give_a_warning(method):
    assert solve(two_wires(0.3, [1e7]), method, 1e-2).warnings == ()
    of_the_method, of_the_theory = solve(two_wires(0.3, [2e7]), method, 1e-2).warnings
    assert "up to 10 MHz, not at 2e+07 Hz" in of_the_method
    assert "quasi-TEM theory may fail" in of_the_theory


@both_methods
def test_soil_beyond_the_range_gives_a_warning(method):
    case = over({"resistivity": 2e5, "permittivity": 10}, wire(y=2), hertz=[1e6])
    (warning,) = solve(case, method, 1e-2, level=1).warnings
    assert "ωε/σ = 100 in the soil, and this case reaches 111" in warning


@both_methods
@pytest.mark.parametrize("level", [0, -1, 7, 1.5, "2", True, None, float("nan")])
def test_a_bad_level_is_refused(method, level):
    with pytest.raises(InputError, match="level: must be a whole number from 1 to"):
        solve(two_wires(0.3), method, level=level)


@both_methods
def test_an_unknown_setting_is_refused(method):
    with pytest.raises(InputError, match="no setting 'order'; its settings: level"):
        solve(two_wires(0.3), method, order=2)


@both_methods
def test_a_case_too_large_is_refused_before_any_solve(method):
    places = np.ndindex(25, 20)
    case = in_air(*(wire(f"w{i}-{j}", 0.04 * i, y=0.04 * j) for i, j in places))

    def progress(step):
        assert "order" not in step and "level" not in step, f"{step!r} began"

    with pytest.raises(UnsupportedError, match=f"too large for {method}.*Loosen rtol"):
        earthline.solve(case, method, progress=progress)


@both_methods
def test_progress_and_cost_are_reported(method):
    steps = []
    result = earthline.solve(two_wires(0.3, [50]), method, progress=steps.append)
    assert len(steps) >= 3
    assert all(step.startswith(f"{method}: ") for step in steps)
    assert result.unknowns > 0 and result.seconds > 0
