"""Bare pipes and other islands of good conductor in poor soil."""

import numpy as np
import pytest
from backends.support import both_methods, coat, over, solve, wire

from earthline.accuracy import impedance_error, matrix_error
from earthline.constants import EPS0, MU0

CABLE = wire("a", 2, 0.01, y=-1, **coat(0.005))
OVERHEAD = wire("a", 2, 0.01, y=8)
PIPE = {"x": 0, "y": -2, "radius": 0.1, "resistivity": 2e-7}


def soil(resistivity, formulation, *bodies):
    return {"resistivity": resistivity, "permittivity": 10, "formulation": formulation, "body": list(bodies)}


def admittance_beside_the_pipe(resistivity, conductor, hertz):
    """Y of `potential` by `exact`, which takes the pipe as a conductor with the thinnest of coatings.

    The field along the line, Z − g²P/s, is the same in any gauge and vanishes on the pipe. So does Z itself
    in the gauge of a bare pipe, and the difference of the two Kron reductions is its P.
    """
    s, coating = 2j * np.pi * hertz, 1e-5
    pipe = PIPE | {"name": "p", "radius": 0.1 - coating} | coat(coating, 1)
    both = solve(over(soil(resistivity, "potential"), conductor, pipe, hertz=[hertz]), "exact", 1e-8)
    Z, P = both.Z[0], s * np.linalg.inv(both.Y[0])
    P[1, 1] -= np.log(0.1 / (0.1 - coating)) / (2 * np.pi * EPS0)
    bare, field = (1 / np.linalg.inv(matrix)[0, 0] for matrix in (Z, Z - s * MU0 * EPS0 * P))
    return s * s * MU0 * EPS0 / (bare - field)


@both_methods
@pytest.mark.parametrize(("resistivity", "conductor", "hertz"), [(300, CABLE, 1e4), (5000, OVERHEAD, 1e6)])
def test_a_bare_pipe_leaks_current_and_is_not_earthed(method, resistivity, conductor, hertz):
    result = solve(over(soil(resistivity, "potential", PIPE), conductor, hertz=[hertz]), method, 1e-3)
    assert result.converged
    # The thin-wire theory of the expected value leaves out the pipe's dipole, which is 5e-6.
    error = abs(result.Y.item() / admittance_beside_the_pipe(resistivity, conductor, hertz) - 1)
    assert error <= result.shunt_error.item() + 5e-6


POND = {"points": [[2, 0], [2, -0.5], [5, -0.5], [5, 0]], "resistivity": 1e-3}


@pytest.mark.parametrize(
    ("formulation", "conductor", "bodies"),
    [
        ("voltage", OVERHEAD | coat(0.005, 4), [POND]),
        ("potential-difference", CABLE, [PIPE]),
        ("voltage", CABLE | {"x": 0.3}, [PIPE, PIPE | {"x": 0.2}]),
    ],
)
def test_both_methods_agree_on_islands_that_meet_the_path_or_each_other(formulation, conductor, bodies):
    case = over(soil(1000, formulation, *bodies), conductor, hertz=[1e4])
    fem, mom = (solve(case, method, 1e-3) for method in ("fem", "mom"))
    assert fem.converged and mom.converged
    assert impedance_error(mom.Z, fem.Z) <= fem.error + mom.error
    assert matrix_error(mom.Y, fem.Y) <= fem.shunt_error + mom.shunt_error


@both_methods
def test_the_corners_of_a_steel_bar_do_not_shut_the_field_out(method):
    """P is linear in the bar's internal impedance, which goes as √ρ. Poorer metals have corners resolved."""

    def potential_coefficient(resistivity, method, rtol):
        bar = {"points": [[0, -1], [0, -2], [1, -2], [1, -1]], "resistivity": resistivity}
        result = solve(over(soil(1000, "potential", bar), CABLE, hertz=[1e4]), method, rtol)
        return 1 / result.Y.item(), result.shunt_error.item()

    poor, better = (potential_coefficient(resistivity, "mom", 1e-4)[0] for resistivity in (1e-4, 2.5e-5))
    steel, estimate = potential_coefficient(2e-7, method, 1e-3)
    assert abs(steel / (2 * better - poor) - 1) <= estimate + 5e-5
    assert estimate <= 1e-3


def test_moms_estimate_covers_the_loss_between_a_cable_and_the_pipe_that_returns_its_current():
    case = over(soil(1000, "equipotential", PIPE | {"x": 2, "y": -1.3}), CABLE, hertz=[1e5])
    fem, mom = solve(case, "fem", 1e-5), solve(case, "mom", 1e-4)
    assert impedance_error(mom.Z, fem.Z) <= fem.error + mom.error
