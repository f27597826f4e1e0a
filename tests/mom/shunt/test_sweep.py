"""P and ΔP of `mom` without its Z, against the integrals of `exact`."""

from dataclasses import replace

import numpy as np
import pytest
from backends.support import coat, layers, over, profile, solve, wire

from earthline import UnsupportedError
from earthline.accuracy import matrix_error
from earthline.adaptive_method import in_local_frame
from earthline.mom.shunt import adaptivity, dirichlet_neumann, sweep
from earthline.mom.shunt.interfaces import Section
from earthline.solving import build_problem

POOR = {"resistivity": 1000, "permittivity": 10}
PAIR = (wire("a", 0, y=10), wire("g", 6, 0.005, y=16))
JACKETED = {"radius": 0.1, **coat(0.03)}


def solved(case, method, rtol, s=None):
    solver, problem = build_problem(case, method, s=s, rtol=rtol)
    return solver.solve(problem)


def earth_part(case, rtol, s=None):
    """The problem, the Z of `potential`, and the answer. Over terrain Z is rough: it only sets a scale."""
    _, problem = build_problem(case, "mom", s=s, rtol=rtol)
    if case.ground.flat_level is None:
        impedance = np.abs(problem.s)[:, None, None] * 1e-7 * (1 + 9j) * (1 + np.eye(len(case.rows)))
    else:
        impedance = solved(case.with_formulation("potential"), "exact", 1e-7, s).impedance
    with in_local_frame(problem, "mom") as (local, _):
        return problem, impedance, sweep.earth_admittance(local, impedance)


def assert_exact(case, rtol, s=None):
    problem, impedance, found = earth_part(case, rtol, s)
    true = solved(case, "exact", 1e-7, s)
    admittance, estimate = found.shunt(problem.s)
    assert found.error(problem, impedance) <= rtol
    assert (
        matrix_error(admittance, true.admittance) <= estimate.shunt_error(admittance, problem.reduction)
    ).all()
    shifted = impedance + found.best.impedance_shift(problem.s)
    assert (
        problem.series_error(shifted, true.impedance) <= 0.3 * found.errors(problem, impedance) + 3e-7
    ).all()


@pytest.mark.parametrize(
    ("ground", "conductors", "hertz", "formulation"),
    [
        ({"resistivity": 0.25}, PAIR[:1], 1e7, "voltage"),
        ({"resistivity": 1e4, "permittivity": 18}, PAIR, 1e7, "voltage"),
        ({"resistivity": 1}, PAIR[:1], 1e-3, "voltage"),
        (layers(300, 0.3, 1, 1e-5, 2000), PAIR[:1], 1e5, "potential-difference"),
        (POOR, (wire("a", 0, y=-0.5, **JACKETED), wire("b", 0.3, y=-0.5, **JACKETED)), 1e6, "voltage"),
        (POOR, (wire("a", 0, y=0.2, **JACKETED),), 3e6, "potential-difference"),
    ],
)
def test_against_the_integrals(ground, conductors, hertz, formulation):
    assert_exact(over(ground | {"formulation": formulation}, *conductors, hertz=[hertz]), 1e-4)


def test_the_core_of_a_buried_cable_shares_its_sheath():
    sheath = wire("sheath", 0, 0.03, y=-1, inner_radius=0.027, **coat(0.004))
    core = wire("core", 0.004, 0.01, y=-1, **coat(0.008))
    assert_exact(over(POOR | {"formulation": "voltage"}, core, sheath, hertz=[1e5]), 1e-3)


def test_complex_frequencies_in_any_order_and_repeated():
    s = np.array([2e6 - 3e7j, 4e6 + 1e6j, 1e5 + 1e6j, 4e6 + 1e6j])
    assert_exact(over(POOR | {"formulation": "voltage"}, PAIR[0]), 1e-3, s)


def test_a_transient_takes_few_solves(monkeypatch):
    solves, refined = [], sweep.refined
    monkeypatch.setattr(sweep, "refined", lambda *given: solves.append(given) or refined(*given))
    assert_exact(over(POOR | {"formulation": "potential"}, PAIR[0]), 1e-3, 5e4 + 3e4j * np.arange(200))
    assert len(solves) < 25


def test_the_estimate_feels_a_corner_far_from_the_wires():
    """The skin is 1 m deep, and the crest 300 m away. Panels that do not resolve it miss 1e-3 of Y."""
    ground = {"resistivity": 7, "surface": profile((-160, -120), (280, 210)), "formulation": "potential"}
    case = over(ground, wire("a", 4, height=10), wire("b", -5, height=5), hertz=[8e5])
    (problem, _, coarse), (_, _, fine) = (earth_part(case, rtol) for rtol in (3e-3, 2e-5))
    admittance, estimate = coarse.shunt(problem.s)
    miss = matrix_error(admittance, fine.best.admittance(problem.s))
    assert miss <= estimate.shunt_error(admittance, problem.reduction) <= 3e-3


def test_a_fin_too_thin_for_double_precision_falls_short():
    fin = profile((-10, 0), (-1e-7, 0), (0, 2), (1e-7, 0), (10, 0))
    case = over({"resistivity": 1, "surface": fin, "formulation": "potential"}, wire(x=1, y=3), hertz=[5e3])
    problem, impedance, found = earth_part(case, 1e-5)
    assert 1e-5 < found.error(problem, impedance) < 0.1


def test_too_many_panels_are_refused(monkeypatch):
    monkeypatch.setattr(adaptivity, "_MOST_PIECES", 10)
    with pytest.raises(UnsupportedError, match="too large for mom in the formulation 'voltage'"):
        earth_part(over(POOR | {"formulation": "voltage"}, *PAIR), 1e-3)


def test_a_small_budget_gives_an_honest_estimate(monkeypatch):
    monkeypatch.setattr(adaptivity, "_MOST_PIECES", 24)
    case = over(POOR | {"formulation": "voltage"}, *PAIR, hertz=[1e6])
    problem, _, found = earth_part(case, 1e-5)
    admittance, estimate = found.shunt(problem.s)
    told = estimate.shunt_error(admittance, problem.reduction)
    assert told > 1e-5
    assert matrix_error(admittance, solve(case, "exact", 1e-7).Y) <= told


def test_an_interface_that_faces_the_wrong_way_is_caught(monkeypatch):
    def damaged(case):
        section = Section(case)
        section.interfaces[-1] = replace(section.interfaces[-1], points=section.interfaces[-1].points[::-1])
        return section

    monkeypatch.setattr(sweep, "Section", damaged)
    with pytest.raises(UnsupportedError, match=r"withheld.*Gauss's law"):
        earth_part(over(POOR | {"formulation": "potential"}, *PAIR), 1e-3)


def test_a_map_that_is_not_reciprocal_is_caught(monkeypatch):
    original = dirichlet_neumann.projected_potentials

    def damaged(panels, kernel):
        single, double = original(panels, kernel)
        tilt = 1 + 0.05 * bool(kernel.b) * np.tanh(panels.nodes[0].real / 10)
        return tilt[:, None] * single, double

    monkeypatch.setattr(dirichlet_neumann, "projected_potentials", damaged)
    with pytest.raises(UnsupportedError, match=r"withheld.*P must be symmetric"):
        earth_part(over(POOR | {"formulation": "potential"}, *PAIR, hertz=[1e6]), 1e-3)
