"""Loading and solving from several threads."""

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
