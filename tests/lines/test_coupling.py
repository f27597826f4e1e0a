"""Coupling against the lecture notes' exercise and hand formulas."""

import numpy as np
import pytest
from pytest import approx

import earthline
from earthline import InputError, lines

EPS0, OMEGA = 8.8541878128e-12, 100 * np.pi
FAULT = {"current": {"rms": 5000, "angle": 0}}
LIVE = {"voltage": {"rms": 1e5, "angle": 0}}


def couple(case, *victims, **options):
    return lines.coupling(earthline.solve(case, "carson-simplified"), *victims, **options)


def potential_coefficients(*places):
    centres = np.array(places)
    distance = np.abs(centres[:, None] - centres) + 0.01 * np.eye(len(centres))
    return np.log(np.abs(centres[:, None] - centres.conj()) / distance) / (2 * np.pi * EPS0)


def test_the_lectures_fence(wires):
    # UTS Power Circuit Theory, lecture 5, exercise 4: 1 km of fence 30 m from a fault current of 5 kA.
    case = wires(("a", 0, 10, FAULT), ("fence", np.sqrt(30**2 - 9**2), 1), resistivity=250)
    found = couple(case, length="1 km").to_dict()
    assert found["victims"] == ["fence"]
    assert round(np.hypot(*found["total_emf"].values()).item() / 1e3, 2) == 1.25
    assert found["open_voltage"] is None


def test_an_earth_wire_screens(wires):
    case = wires(("a", 0, 10, FAULT), ("g", 0, 14, {"phase": "ground"}), ("fence", 30, 1))
    Z = earthline.solve(case, "carson-simplified").Z[0]
    assert couple(case).emf.item() == approx(5000 * (Z[2, 0] - Z[2, 1] * Z[1, 0] / Z[1, 1]))
    # Named as a victim, it is cut open and screens no more.
    assert couple(case, ["g", "fence"]).emf[0] == approx(5000 * Z[1:, 0])


def test_capacitive_coupling(wires):
    P = potential_coefficients(10j, 8 + 2j)
    found = couple(wires(("a", 0, 10, LIVE), ("fence", 8, 2)))
    assert found.open_voltage.item() == approx(1e5 * P[1, 0] / P[0, 0])
    assert found.short_current.item() == approx(1j * OMEGA * 1e5 * P[1, 0] / np.linalg.det(P))
    assert found.emf is None


def test_a_telephone_pair(wires):
    case = wires(("a", 0, 10, FAULT | LIVE), ("tip", 20, 5), ("ring", 20.5, 5))
    found = couple(case, pairs=[("tip", "ring")])
    assert found.victims == ("tip − ring",)
    assert found.emf.item() == approx(5000j * OMEGA * 2e-7 * np.log(np.hypot(20.5, 5) / np.hypot(20, 5)))
    P = potential_coefficients(10j, 20 + 5j, 20.5 + 5j)
    assert found.open_voltage.item() == approx(1e5 * (P[1, 0] - P[2, 0]) / P[0, 0])
    # Joined, the wires have one voltage and opposite charges; the link feeds that of the ring.
    charges = np.linalg.solve([P[0], P[1] - P[2], [0, 1, 1]], [1e5, 0, 0])
    assert found.short_current.item() == approx(1j * OMEGA * charges[2])


def test_the_soil_shields_a_pipeline_from_voltage_but_not_from_current(wires):
    pipe = {"insulation": {"thickness": 0.003, "permittivity": 2.3}}
    found = lines.coupling(
        earthline.solve(wires(("a", 0, 10, FAULT | LIVE), ("pipe", 20, -1, pipe)), "exact")
    )
    # Pollaczek's mixed integral, by separate quadrature.
    assert found.emf.item() == approx(5000j * OMEGA * 2e-7 * (3.7177797503 - 0.7764542134j), rel=1e-5)
    assert found.open_voltage.item() == found.short_current.item() == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"victims": "fense"}, "did you mean 'fence'"),
        ({"victims": "a"}, "is loaded"),
        ({"pairs": [("fence", "fence")]}, "two conductors"),
        ({"length": -1}, "length"),
    ],
)
def test_bad_input(wires, options, message):
    with pytest.raises(InputError, match=message):
        couple(wires(("a", 0, 10, FAULT), ("fence", 30, 1)), **options)


def test_coupling_needs_a_source_a_victim_and_every_row(wires):
    with pytest.raises(InputError, match="needs a loading"):
        couple(wires(("a", 0, 10), ("fence", 30, 1)))
    with pytest.raises(InputError, match="every conductor is loaded"):
        couple(wires(("a", 0, 10, FAULT)))
    with pytest.raises(InputError, match="unreduced"):
        lines.coupling(earthline.solve(wires(("a", 0, 10, FAULT), ("fence", 30, 1)), "deri", reduce="phase"))
