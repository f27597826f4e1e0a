"""Sweeps go through reduced models, whose error must show in the estimate."""

import numpy as np
import pytest
from backends.support import (
    EXACT_ERROR,
    HILL,
    SOIL,
    assert_exact,
    assert_true,
    both_methods,
    in_air,
    over,
    solve,
    two_wires,
    wire,
)

from earthline.accuracy import impedance_error, matrix_error
from earthline.solving import build_problem


def at(s, case, method, rtol):
    solver, problem = build_problem(case, method, s=s, rtol=rtol)
    return solver.solve(problem)


@both_methods
def test_two_hundred_frequencies_over_six_decades(method):
    assert_exact(over(SOIL, hertz=np.geomspace(1, 1e6, 200)), method)


@both_methods
def test_the_whole_range_in_one_sweep(method):
    assert_exact(two_wires(0.04, np.geomspace(1e-3, 1e6, 28)), method)


@both_methods
def test_a_sweep_over_a_hill_gives_what_single_solves_give(method):
    hertz = np.geomspace(10, 1e5, 30)
    sweep = solve(over(HILL, hertz=hertz), method, 1e-3)
    for k in (4, 23):
        single = solve(over(HILL, hertz=hertz[[k]]), method, 1e-3)
        assert impedance_error(sweep.Z[k], single.Z[0]) <= sweep.error[k] + single.error[0]


def test_mom_meets_its_tolerance_at_each_decade_over_a_hill():
    case = over(HILL, hertz=np.geomspace(1, 1e6, 7))
    assert_true(solve(case, "mom"), solve(case, "fem", 1e-5), 1e-4, 1e-5)


def test_fems_estimate_holds_where_two_orders_cross():
    # At one of these frequencies, orders 2 and 3 give nearly the same R by chance.
    wires = wire("a", 0, 0.006523, y=0), wire("b", 0.014329, 0.006065, y=0)
    case = in_air(*wires, hertz=np.geomspace(3148, 1e6, 5))
    result = solve(case, "fem", 1e-3)
    assert (impedance_error(result.Z, solve(case, "exact").Z) <= 2 * result.error).all()


@both_methods
def test_frequencies_in_any_order(method):
    result = assert_exact(two_wires(0.04, [5e3, 1, 1e5, 50, 50.001]), method, 1e-3)
    assert result.frequency.tolist() == [5e3, 1, 1e5, 50, 50.001]


@both_methods
@pytest.mark.parametrize(
    "soil, hertz",
    [
        ({"resistivity": 1000, "permittivity": 10}, [1e3, 1e5, 1e6]),
        ({"resistivity": 1000, "model": "portela"}, np.geomspace(1e3, 1e6, 25)),
    ],
    ids=["permittivity", "law"],
)
def test_dispersive_soil(method, soil, hertz):
    assert_exact(over(soil, wire(y=10), hertz=hertz), method, 1e-3)


@both_methods
def test_waves_in_soil_of_low_loss(method):
    # ωε/σ reaches 10. A reduced model once left the middle frequency 10 % off.
    assert_exact(
        over({"resistivity": 1e4, "permittivity": 18}, wire(y=10), hertz=[1e3, 1e5, 1e6]), method, 1e-3
    )


@both_methods
@pytest.mark.parametrize(
    "soil", [SOIL, {"resistivity": 300, "permittivity": 10}], ids=["plain", "dispersive"]
)
def test_complex_frequencies(method, soil):
    s = 3e4 + 1j * np.pi * (2 * np.arange(128) + 1) / 400e-6
    case = over(soil, wire(y=10))
    found, true = at(s, case, method, 1e-3), at(s, case, "exact", 1e-7)
    estimate = found.estimate.error(found.impedance, build_problem(case, method)[1].reduction)
    assert estimate.max() <= 1e-3
    assert (
        impedance_error(found.impedance, true.impedance) <= np.minimum(3 * estimate, 1e-3) + EXACT_ERROR
    ).all()
    assert matrix_error(found.admittance, true.admittance).max() <= 1e-3


@both_methods
def test_a_basis_that_stalls_at_the_top_of_the_band(method):
    pair = wire("a", 0, 0.01, y=0, conductivity=3.5e7), wire("b", 0, 0.02, y=0.3, conductivity=3.5e7)
    assert_exact(in_air(*pair, hertz=[1, 10, 50, 250, 1e3, 5e3]), method)
