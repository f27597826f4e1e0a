"""A damaged system of potentials gives no number."""

import pytest
from backends.support import over, solve, wire
from scipy import sparse

from earthline import UnsupportedError
from earthline.fem.earth import sweep
from earthline.fem.earth.system import PotentialSystem
from earthline.fem.mesh import grading

CASE = over({"resistivity": 1000, "formulation": "potential"}, wire("a", y=8), wire("b", 1, y=9), hertz=[1e5])


def test_a_matrix_that_is_not_symmetric(monkeypatch):
    matrix = PotentialSystem.matrix

    def skewed(system, s):
        return matrix(system, s) + sparse.csr_array(([0.01], ([0], [1])), (system.size, system.size))

    monkeypatch.setattr(PotentialSystem, "matrix", skewed)
    with pytest.raises(UnsupportedError, match=r"withheld.*P must be symmetric"):
        solve(CASE, "fem", 1e-2)


def test_a_solver_that_is_off(monkeypatch):
    factor = sweep.factor
    monkeypatch.setattr(sweep, "factor", lambda matrix: factor(1.001 * matrix))
    with pytest.raises(UnsupportedError, match=r"withheld.*energy of the potentials"):
        solve(CASE, "fem", 1e-2)


def test_a_skin_that_is_not_resolved(monkeypatch):
    monkeypatch.setattr(grading, "cut_in_strata", lambda mesh, *_: mesh)
    with pytest.raises(UnsupportedError, match=r"withheld.*no thicker than its skin"):
        solve(CASE, "fem", 1e-2)
