"""The formulations of `exact`, against thin-wire integrals, limits and laws."""

import mpmath
import numpy as np
import pytest
from analytic.formula_support import EPS0, MU0, case, coated

from earthline.solving import build_problem

FORMULATIONS = ("potential", "potential-difference", "voltage")
HAIR, JACKET = 1e-5, 2e-5
PLACES = (10j, 6 + 16j, 1 - 1.5j, 4 - 3j)


def named(formulation, conductors, hertz, ground):
    return case(conductors, hertz, {**ground, "formulation": formulation})


def at(s, section, **keys):
    method, problem = build_problem(section, "exact", s=np.atleast_1d(s), **keys)
    return method.solve(problem)


def cable(name, x, y, reach=0.05):
    return coated(name, x, y, 0.9 * reach, 0.1 * reach)


def thin_wire_coefficient(formulation, s, n2, row, column):
    """2πε0·P between two of `PLACES` by uniform soil (Wise; Xue for buried rows), by mpmath on the real axis."""
    b = mpmath.sqrt(s * s * MU0 * EPS0 * (n2 - 1))
    x, exp = abs(row.real - column.real), mpmath.exp

    def integrand(k):
        u = mpmath.sqrt(k * k + b * b)
        own, other = (exp(-abs(z.imag) * (k if z.imag > 0 else u)) for z in (row, column))
        weight = {
            "potential": own,
            "potential-difference": own - 1,
            "voltage": u / k * (own - 1) if row.imag > 0 else k / u * own,
        }[formulation]
        return 2 * weight * other * mpmath.cos(k * x) / (n2 * k + u)

    cuts = {0, abs(b.imag), *np.geomspace(float(abs(b / n2)) / 10, 1, 8), *np.linspace(1, 12, 4)}
    total = mpmath.quad(integrand, sorted(cuts))
    near, far = abs(row - column) or JACKET, abs(row - column.conjugate())
    if row.imag > 0 and column.imag > 0:
        total += mpmath.log(far / near)
    elif row.imag < 0 and column.imag < 0:
        total += (mpmath.besselk(0, b * near) - mpmath.besselk(0, b * far)) / n2
    return complex(total) + (row == column) * np.log(JACKET / HAIR) / 2.3


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize(
    ("s", "resistivity"),
    [(100j * np.pi, 100), (2e7j * np.pi, 2e4), (3e5 + 2e6j, 1000)],
    ids=["50 Hz", "low loss", "damped"],
)
def test_thin_wires_above_and_below_follow_the_integrals(formulation, s, resistivity):
    wires = [coated(f"w{k}", z.real, z.imag, HAIR, JACKET - HAIR) for k, z in enumerate(PLACES)]
    soil = {"resistivity": resistivity, "permittivity": 10}
    found = 2 * np.pi * EPS0 * s * np.linalg.inv(at(s, named(formulation, wires, [50], soil)).admittance[0])
    for row, column in [(0, 1), (1, 2), (3, 0), (2, 2), (2, 3)]:
        true = thin_wire_coefficient(
            formulation, s, 10 + 1 / (resistivity * s * EPS0), PLACES[row], PLACES[column]
        )
        assert found[row, column] == pytest.approx(true, rel=2e-8, abs=1e-14)
        assert found[row, column].imag == pytest.approx(true.imag, rel=1e-7, abs=1e-17)
