"""`exact`'s estimates cover its error, also where it runs out of multipoles, and its checks fire."""

from dataclasses import replace

import numpy as np
import pytest
from analytic.formula_support import EPS0, case, coated, wire

from earthline import UnsupportedError
from earthline.accuracy import impedance_error, matrix_error
from earthline.analytic.geometry import Geometry
from earthline.analytic.multipole import eddy_current, electrostatic, series, truncation
from earthline.invariants import InvariantError
from earthline.model import Round
from earthline.registry import get_method
from earthline.solving import build_problem, solve_quietly

PAIR = case([wire("a", 0, 5), wire("b", 0.1, 6, 0.01)], [50, 1e3])


def changed(original, index, **values):
    """The case with a conductor put where the parser would leave a wider gap."""
    conductors = list(original.conductors)
    conductors[index] = replace(conductors[index], **values)
    return replace(original, conductors=tuple(conductors))


@pytest.mark.parametrize("gap", [1e-1, 3e-2, 1e-3, 1e-4, 1e-6])
def test_the_estimates_cover_the_bipolar_solution(monkeypatch, gap):
    monkeypatch.setattr(truncation, "MOST_MULTIPOLES", 400)
    apart = case(
        [wire(n, x, 0, 0.01, conductivity=1e22) for n, x in (("a", 0), ("b", 1))], [1e7], reference="b"
    )
    result = solve_quietly(changed(apart, 1, x=0.02 + 0.01 * gap), "exact")
    coupling = 2 * np.arccosh(1 + gap / 2)
    assert abs(result.C.item() * coupling / (2 * np.pi * EPS0) - 1) < result.shunt_error.item()
    assert abs(result.L.item() / (2e-7 * coupling) - 1) < result.error.item()
    assert result.converged is (gap > 1e-3)


def test_the_loss_in_steel_is_covered_beside_copper(monkeypatch):
    """With no earth resistance, the steel's neglected loss weighs against the copper's own alone."""
    steel = {"permeability": 1000, "conductivity": 1e6}
    cases = [
        case([wire("a", 0, 9), wire("b", x, 9, **steel), wire("c", 0, 12)], [1e7], reference="c")
        for x in np.geomspace(0.3, 6, 12)
    ]
    results = [solve_quietly(one, "exact") for one in cases]
    monkeypatch.setattr(series, "TRUNCATION_MARGIN", 1e6)
    for one, result in zip(cases, results, strict=True):
        assert impedance_error(result.Z, solve_quietly(one, "exact", rtol=1e-9).Z) < result.error


def test_touching_metals_converge_as_a_phase(monkeypatch):
    """Two like cylinders in contact have the capacitance of one of π/2 times their radius."""
    monkeypatch.setattr(truncation, "MOST_MULTIPOLES", 400)
    twins = case([wire("a", 0, 50, 0.01, phase="p"), wire("b", 1, 50, 0.01, phase="p")], [50, 1e4])
    touching = changed(twins, 1, x=0.02 + 1e-11)
    phase, primitive = (solve_quietly(touching, "exact", reduce=kind) for kind in ("phase", None))
    assert phase.converged
    np.testing.assert_allclose(phase.C, 2 * np.pi * EPS0 / np.log(100 / (0.005 * np.pi)), rtol=1e-7)
    assert not primitive.converged and "--reduce phase" in primitive.warnings[-1]


@pytest.mark.parametrize("gap", [1e-5, 1e-9, 1e-12])
def test_round_off_is_covered_where_a_core_fills_its_tube(gap):
    wires = [wire("core", 0, 10, 0.004, phase="p"), wire("tube", 0, 10, 0.01, inner_radius=0.005, phase="p")]
    result = solve_quietly(changed(case(wires), 0, shape=Round(0.005 * (1 - gap))), "exact", reduce="phase")
    assert abs(result.C.item() * np.arccosh(1000) / (2 * np.pi * EPS0) - 1) < result.shunt_error.item()
    assert result.converged is (gap > 1e-12)


def test_a_coated_wire_may_lie_on_the_surface():
    """A coating of air leaves the bare wire's C; one of plastic is the limit of a small gap."""
    air, plastic = (case([coated("a", 0, 1, 0.01, 0.001, permittivity)]) for permittivity in (1, 4))
    bare = solve_quietly(changed(air, 0, y=0.011), "exact")
    assert abs(bare.C.item() * np.arccosh(1.1) / (2 * np.pi * EPS0) - 1) < bare.shunt_error.item() < 1e-6
    lying, lifted = (solve_quietly(changed(plastic, 0, y=0.011 + gap), "exact") for gap in (0, 1e-9))
    assert lying.converged and matrix_error(lying.C, lifted.C) < 1e-5


@pytest.mark.parametrize("gap", [1.0, 1e-2])
def test_the_estimate_of_a_field_covers_the_bipolar_solution(gap):
    """Two perfect conductors have the field of line sources at the poles of their bipolar coordinates."""
    half = 0.01 * (1 + gap / 2)
    wires = [wire("a", half, 0, 0.01, conductivity=1e26), wire("b", -half, 0, 0.01, conductivity=1e26)]
    places, pole = np.array([0, half + 0.0101j, 0.3 + 0.1j]), np.sqrt(half**2 - 0.01**2)
    method, problem = build_problem(case(wires, [1e7], reference="b"), "exact")
    unit = method.fields(problem, np.column_stack([places.real, places.imag]))
    size = np.abs(1 / (places - pole) - 1 / (places + pole))
    for field, error, true in (
        (unit.magnetic[0], unit.magnetic_error[0], size / (2 * np.pi)),
        (unit.electric, unit.electric_error, size / (2 * np.arccosh(half / 0.01))),
    ):
        assert (np.abs(np.linalg.norm(field[..., 0], axis=1) - true) < error[:, 0]).all()
        assert (error[:, 0] < 1e-2 * true).all()


@pytest.mark.parametrize(
    ("module", "law"), [(eddy_current, "Z must be symmetric"), (electrostatic, "P must be symmetric")]
)
def test_a_damaged_coupling_is_refused(monkeypatch, module, law):
    def damaged(*arguments, direct=module.direct):
        matrix = direct(*arguments)
        matrix[0, 1] *= 1.01
        return matrix

    monkeypatch.setattr(module, "direct", damaged)
    with pytest.raises(InvariantError, match=law):
        solve_quietly(PAIR, "exact")


def test_an_active_z_is_refused_at_any_frequency(monkeypatch):
    def damaged(self, s, flux, impedance=Geometry.impedance):
        return impedance(self, s, flux) + (s.imag > 1e3)[:, None, None] * (1 - np.eye(2))

    monkeypatch.setattr(Geometry, "impedance", damaged)
    with pytest.raises(InvariantError, match="R must be passive at 1000 Hz"):
        solve_quietly(PAIR, "exact")


def test_a_negative_c_is_refused(monkeypatch):
    monkeypatch.setattr(electrostatic, "EPS0", -EPS0)
    with pytest.raises(InvariantError, match="C must be passive"):
        solve_quietly(PAIR, "exact")


@pytest.mark.parametrize(("fault", "cause"), [(np.linalg.LinAlgError, "singular"), (MemoryError, "memory")])
def test_a_librarys_fault_is_explained(monkeypatch, fault, cause):
    def failing(*_):
        raise fault

    monkeypatch.setattr(np.linalg, "solve", failing)
    problem = build_problem(PAIR, "exact")[1]
    for ask in (
        get_method("exact").solve,
        lambda problem: get_method("exact").fields(problem, np.ones((1, 2))),
    ):
        with pytest.raises(UnsupportedError, match=f"{cause}.*use fem or mom"):
            ask(problem)
