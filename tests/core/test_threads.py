"""Loading and solving from several threads, and beside a caller's own use of gmsh."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from files.builders import make_case, wire

from earthline import solve


def impedance(method, height):
    return solve(make_case(wire(y=f"{height} yards")), method, rtol=1e-2).Z


@pytest.mark.parametrize("method", ["exact", "fem", "mom"])
def test_threads_give_what_one_thread_gives(method):
    heights = (10, 20, 30)
    with ThreadPoolExecutor(3) as pool:
        together = list(pool.map(impedance, [method] * 3, heights))
    np.testing.assert_allclose(together, [impedance(method, height) for height in heights], rtol=1e-8)


def test_a_callers_gmsh_session_is_left_as_it_was():
    import gmsh

    alone = impedance("fem", 10)
    gmsh.initialize(interruptible=False)
    try:
        gmsh.model.add("mine")
        gmsh.model.geo.addPoint(0, 0, 0)
        gmsh.model.geo.synchronize()
        gmsh.option.setNumber("Mesh.Algorithm", 5)
        np.testing.assert_allclose(impedance("fem", 10), alone, rtol=1e-8)
        assert (gmsh.model.getCurrent(), gmsh.model.getEntities()) == ("mine", [(0, 1)])
        assert gmsh.option.getNumber("Mesh.Algorithm") == 5
    finally:
        gmsh.finalize()
