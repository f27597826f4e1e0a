"""`de-conti` against its formulas in mpmath, and against the integrals that they stand for."""

import mpmath
import numpy as np
import pytest
from analytic.formula_support import EPS0, MU0, case, coated, layers, schelkunoff, wire

import earthline
from earthline.accuracy import impedance_error, matrix_error
from earthline.solving import solve_quietly

CABLES = [coated("a", 0, -1.5), coated("b", 0.4, -1)]


def test_the_closed_forms():
    result = solve_quietly(case(CABLES, [1e6], {"resistivity": 1000, "permittivity": 10}), "de-conti")
    s = 2j * np.pi * 1e6
    air, soil = s * np.sqrt(MU0 * EPS0), np.sqrt(s * MU0 * (1e-3 + 10 * s * EPS0))
    square = (soil / air) ** 2
    potentials = 2 * np.pi * s * EPS0 * np.linalg.inv(result.Y[0])
    for column, x, d, depths, jacket in ((0, 0.02, 0.02, 3, np.log(4 / 3)), (1, 0.4, 0.41**0.5, 2.5, 0)):
        direct, image = (complex(mpmath.besselk(0, soil * far)) for far in (d, np.hypot(x, depths)))
        series = direct + (soil - air) / (soil + air) * 2 * np.exp(-soil * depths) / (4 + (soil * x) ** 2)
        metal = schelkunoff(1e6, 5.7e7, 0, 0.015)[0] * (column == 0)
        assert result.Z[0, 0, column] == pytest.approx(metal + s * MU0 / (2 * np.pi) * (series + jacket))
        shunt = (direct + (square - 1) / (square + 1) * image) / square
        assert potentials[0, column] == pytest.approx(shunt + jacket / 2.3)


@pytest.mark.parametrize("resistivity", [10, 1000, 1e4])
@pytest.mark.parametrize("spacing", [0.3, 10])
def test_it_warns_wherever_it_is_far_from_the_integrals(resistivity, spacing):
    ground = {"resistivity": resistivity, "permittivity": 10, "formulation": "voltage"}
    quiet = []
    for hertz in (50, 1e4, 1e5, 1e6, 1e7):
        cables = case([CABLES[0], coated("b", spacing, -1.5)], [hertz], ground)
        result, true = solve_quietly(cables, "de-conti"), solve_quietly(cables, "exact")
        if not result.warnings:
            quiet.append(max(impedance_error(result.Z, true.Z), matrix_error(result.Y, true.Y)))
    assert len(quiet) >= 2 and max(quiet) < 0.09


@pytest.mark.parametrize(
    ("cables", "cause"),
    [
        (case([wire("a", 0, 10)]), "'a' is above the ground"),
        (case(CABLES, ground=layers(10, 5, 100)), "has layers"),
        (case(CABLES, ground={"resistivity": 100, "formulation": "potential"}), "'voltage', not 'potential'"),
    ],
)
def test_refusals(cables, cause):
    with pytest.raises(earthline.UnsupportedError, match=cause):
        solve_quietly(cables, "de-conti")
