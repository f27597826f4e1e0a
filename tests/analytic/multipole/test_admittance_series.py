"""The formulations of `exact`, against thin-wire integrals, limits and laws."""

import mpmath
import numpy as np
import pytest
from analytic.formula_support import EPS0, MU0, case, coated, layers, wire

from earthline.accuracy import impedance_error, matrix_error
from earthline.solving import build_problem, solve_quietly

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
    """2πε0·P between two thin wires by uniform soil (Wise; Xue for buried rows), on the real axis."""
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


def solved(formulation, conductors, hertz, ground, **keys):
    return solve_quietly(named(formulation, conductors, hertz, ground), "exact", **keys)


def distance(result, other):
    return max(impedance_error(result.Z, other.Z).max(), matrix_error(result.Y, other.Y).max())


def trefoil(gap):
    side = 0.1 * (1 + gap)
    return [cable("a", -side / 2, -1), cable("b", side / 2, -1), cable("c", 0, -1 + side * np.sqrt(3) / 2)]


@pytest.mark.parametrize(("hertz", "resistivity", "depth"), [(1e6, 10, 30), (1e7, 0.2, 3)])
def test_a_thick_cable_deep_in_the_soil(hertz, resistivity, depth):
    """φ ∝ K0(br), and a is radial: K1(br) outside the jacket and r within it."""
    s, reach = 2j * np.pi * hertz, 0.2
    n2 = 1 + 1 / (resistivity * s * EPS0)
    z = mpmath.sqrt(s * MU0 / resistivity) * reach
    k0, k1 = mpmath.besselk(0, z), mpmath.besselk(1, z)
    rim = 1 / (n2 * z * k1 / k0 - (n2 - 1) * z**2 / (2 + z * k0 / k1))
    result = solved("potential", [cable("a", 0, -depth, reach)], [hertz], {"resistivity": resistivity})
    found = 2 * np.pi * EPS0 * s / result.Y[0, 0, 0] - np.log(1 / 0.9) / 2.3
    assert found == pytest.approx(complex(rim), rel=1e-8)


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_over_good_soil_at_low_frequency_the_ground_is_an_equipotential(formulation):
    line = [coated("a", 0, 0.1, 0.04), wire("b", 0.1, 0.12, 0.04), wire("tube", 1, 1, 0.1, inner_radius=0.09)]
    line.append(wire("core", 1.03, 1, 0.03))
    soil = layers(10, 3, 100)
    for hertz in (1e-3, 1):
        # Wise's term is about 2·ln|n²/bh|/n², and the logarithm is below 45 here.
        wise = 90 * 100 * 2 * np.pi * hertz * EPS0
        pair = (solved(name, line, [hertz], soil) for name in (formulation, "equipotential"))
        assert 0 < distance(*pair) < wise


def test_g_keeps_its_digits_where_it_is_1e_13_of_y():
    s, n2 = 2e-3j * np.pi, 1 + 1 / (2e-3j * np.pi * EPS0)
    result = solved("potential", [coated("a", 0, 10, HAIR, JACKET - HAIR)], [1e-3], {"resistivity": 1})
    true = 2 * np.pi * EPS0 * s / thin_wire_coefficient("potential", s, n2, 10j, 10j)
    assert result.G[0, 0, 0] == pytest.approx(true.real, rel=1e-6, abs=0)


CROWD = [cable("a", 0, -0.9), cable("b", 0.02, -1.1), cable("c", 0.5, -4), wire("o", 0.3, 0.2, 0.1)]


def test_potential_is_symmetric_and_voltage_is_not():
    soil = layers(2000, 1, 50, 2, 500, permittivity=10)
    potential, voltage = (solved(name, CROWD, [50, 5e6], soil) for name in ("potential", "voltage"))
    assert matrix_error(potential.Y.mT, potential.Y).max() < 1e-10
    assert matrix_error(voltage.Y.mT, voltage.Y).max() > 1e-2


@pytest.mark.parametrize("formulation", ["equipotential", *FORMULATIONS])
def test_splitting_a_layer_changes_nothing(formulation):
    """The resistivities differ by round-off, or else the layers would be joined."""
    whole, split = layers(300, 3, 3e4), layers(300, 1, 300 + 1e-10, 2, 3e4, 0.5, 3e4 + 1e-8, 40, 3e4)
    assert distance(*(solved(formulation, CROWD, [50, 1e7], soil) for soil in (whole, split))) < 2e-7


def test_a_long_sweep_over_dispersive_soil_equals_its_frequencies_solved_singly():
    hertz, wires = np.geomspace(1e4, 1e7, 100), [wire("a", 0, 10), coated("b", 5, -1)]
    soil = {"resistivity": 3000, "model": "alipio-visacro"}
    sweep, single = (solved("voltage", wires, some, soil) for some in (hertz, hertz[::9]))
    assert (matrix_error(sweep.Y[::9], single.Y) < sweep.shunt_error[::9]).all()
    assert (impedance_error(sweep.Z[::9], single.Z) < sweep.error[::9]).all()
    assert max(sweep.error.max(), sweep.shunt_error.max()) < 2e-6


def test_a_transient_far_above_10_mhz_is_interpolated_in_shorter_stretches():
    section = named("voltage", [coated("a", 0, -3)], [50], {"resistivity": 5000, "permittivity": 20})
    s, steps = 3e5 + 2j * np.pi * np.linspace(2e6, 4e7, 1500), []
    sweep, single = at(s, section, progress=steps.append), at(s[::100], section)
    assert 1 < len(steps) < 20
    assert matrix_error(sweep.admittance[::100], single.admittance).max() < 1e-7
    assert impedance_error(sweep.impedance[::100], single.impedance).max() < 1e-7


def test_z_and_y_are_real_for_a_real_s():
    section = named("voltage", [wire("a", 0, 10), coated("b", 5, -1)], [50], {"resistivity": 1000})
    solution = at([1e6, 1e6 + 1j, 1e6 - 1j], section)
    assert solution.admittance[0] == pytest.approx(solution.admittance[1:].mean(axis=0), rel=1e-8)
    assert not solution.admittance[0].imag.any()
    assert not solution.warnings


def test_a_series_that_is_cut_short_covers_its_error(monkeypatch):
    arguments = "voltage", trefoil(0.02), [1e5], {"resistivity": 1000, "permittivity": 10}
    true = solved(*arguments, rtol=1e-7)
    monkeypatch.setattr("earthline.analytic.multipole.truncation.MOST_MULTIPOLES", 250)
    rough = solved(*arguments)
    assert 1e-6 < matrix_error(rough.Y, true.Y)[0] < rough.shunt_error[0]
    assert rough.converged is False
    assert any("limit" in warning for warning in rough.warnings)


def test_a_shut_pocket_is_in_the_estimate():
    """At 1 Hz the series seems to converge, but to the Y of an earthed pocket, where this one floats."""
    shut = solved("potential", trefoil(0), [1], {"resistivity": 100})
    # A sixth of each jacket faces the pocket, which adds a mutual C of up to 1/18 of the whole.
    assert shut.shunt_error[0] > 10 / 18
    assert any("pocket of soil" in warning for warning in shut.warnings)


def test_earthed_screens_hide_a_shut_pocket():
    screens = [{**screen, "inner_radius": 0.04, "phase": "ground"} for screen in trefoil(0)]
    cores = [wire(f"core {s['name']}", s["x"], s["y"], 0.02) for s in screens]
    result = solved("voltage", [*cores, *screens], [50], {"resistivity": 100}, reduce="phase")
    assert result.converged
    assert result.C[0] == pytest.approx(np.eye(3) * 2 * np.pi * EPS0 / np.log(2), abs=1e-17)
