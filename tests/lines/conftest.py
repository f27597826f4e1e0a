from pathlib import Path

import numpy as np
import pytest

import earthline

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def example():
    """Loads a case of the examples folder by name."""
    return lambda name: earthline.load(EXAMPLES / f"{name}.toml")


@pytest.fixture
def wires():
    """Builds a case from each (name, x, y) or (name, x, y, keys): by default datasheet wires over soil."""

    def build(*places, frequencies=(50,), resistivity=100, wire=None, **top):
        wire = wire or {"radius": 0.01, "gmr": 0.008, "resistance": 2e-4}
        conductors = [{"name": name, "x": x, "y": y, **wire, **dict(*keys)} for name, x, y, *keys in places]
        ground = {} if "reference" in top else {"ground": {"resistivity": resistivity}}
        return earthline.Case.from_dict(
            {"frequencies": list(frequencies), "conductor": conductors} | ground | top
        )

    return build


@pytest.fixture
def constant_line():
    """Builds a result whose R, L, G and C do not vary."""

    def build(L, C, R=0.0, G=0.0, frequency=(50.0, 1e6)):
        s = 2j * np.pi * np.array(frequency)[:, None, None]
        series, shunt = np.atleast_2d(R) + s * np.atleast_2d(L), np.atleast_2d(G) + s * np.atleast_2d(C)
        return earthline.Result.from_matrices(frequency, series, shunt, "abcdef"[: series.shape[1]])

    return build
