"""Transients and fields by the numerical back-ends, against the integrals and against each other."""

import numpy as np
import pytest
from pytest import approx

from earthline import lines

pytestmark = pytest.mark.filterwarnings("ignore::earthline.EarthlineWarning")

COPPER = {"radius": 0.015, "conductivity": 5.7e7}
LOAD = {"current": {"rms": 100, "angle": 0}, "voltage": {"rms": 1e4, "angle": 0}}
HILL = {"resistivity": 100, "surface": {"kind": "parabola", "width": 100, "height": 100}}
SURGE = {"source": "a", "length": "30 km", "duration": "700 us", "samples": 512}


@pytest.mark.parametrize("method", ["fem", "mom"])
def test_a_surge_over_flat_ground(wires, method):
    case = wires(("a", 0, 20), wire=COPPER)
    found, exact = (lines.transient(case, name, **SURGE).receiving for name in (method, "exact"))
    assert np.abs(found - exact).max() < 2e-3


def test_a_surge_over_a_hill(example, wires):
    by_fem, by_mom = (lines.transient(example("hill"), name, **SURGE).receiving for name in ("fem", "mom"))
    flat = lines.transient(wires(("a", 0, 20), wire=COPPER), "exact", **SURGE).receiving
    assert np.abs(by_fem - by_mom).max() < 4e-3 < np.abs(by_fem - flat).max() / 5


def test_fields_over_a_hill(wires):
    case = wires(("a", 0, 120, LOAD), wire=COPPER, ground=HILL)
    by_fem, by_mom = (lines.field(case, name, x=[0, 30, 70], height=2, rtol=1e-3) for name in ("fem", "mom"))
    assert by_fem.y.tolist() == approx([102, 66, 2])
    assert np.allclose(by_fem.H, by_mom.H, rtol=1e-2, atol=0)
    assert np.allclose(by_fem.E, by_mom.E, rtol=1e-2, atol=0)


def test_the_field_inside_a_steel_wire(wires):
    # Ampère's law for an even current.
    steel = {"radius": 0.01, "conductivity": 5e6, "permeability": 50}
    fields = lines.field(wires(("a", 0, 10, LOAD), wire=steel, frequencies=[0.1]), "fem", x=0.005, y=10)
    assert fields.B.item() == approx(50 * 2e-7 * 100 * 0.005 / 0.01**2, rel=1e-2)
