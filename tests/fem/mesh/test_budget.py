"""The mesher's memory is bounded, and a mesher that dies costs one refusal."""

import pytest
from backends.support import in_air, solve, two_wires, wire

from earthline import UnsupportedError
from earthline.fem import memory
from earthline.fem.mesh import gmsh_session, triangulate


@pytest.fixture
def small_mesher(monkeypatch):
    gmsh_session._SESSION.close()
    monkeypatch.setattr(gmsh_session, "MESHER_MEMORY", 40_000_000)
    yield
    gmsh_session._SESSION.close()


def test_a_mesh_that_outgrows_the_budget_is_refused_and_the_next_is_made(small_mesher, monkeypatch):
    with monkeypatch.context() as patch:
        size = {"SizeMin": 1e-5, "SizeMax": 1e-5, "DistMin": 0.0, "DistMax": 1.0}
        patch.setattr(triangulate, "_ramps", lambda *_: [([0], size)])
        with pytest.raises(UnsupportedError, match="gmsh could not mesh"):
            solve(two_wires(0.3), "fem", 1e-2)
    assert solve(two_wires(0.3), "fem", 1e-2).converged


def test_edges_that_multiply_are_refused_before_gmsh_sees_them(monkeypatch):
    monkeypatch.setattr(triangulate, "run_gmsh", lambda job: pytest.fail("the mesher ran"))
    monkeypatch.setattr(memory, "MEMORY", 1e8)
    # Two circles have 24 edges, but a ring of 0.1 µm between them needs thousands.
    case = in_air(wire("core", 0, 0.01 - 1e-7, y=0), wire("tube", 0, 0.012, y=0, inner_radius=0.01))
    with pytest.raises(UnsupportedError, match="too large for fem"):
        solve(case, "fem")
