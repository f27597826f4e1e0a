"""An exported LineCode, shifted to harmonics by OpenDSS itself."""

import re

import numpy as np
import pytest
from files.builders import make_case, three_phases, wire, wire_w
from files.opendss import engine as opendss

from earthline import EarthlineWarning, Result, solve
from earthline.files import opendss_linecode

pytestmark = pytest.mark.filterwarnings("ignore::earthline.EarthlineWarning")


def screened_cables():
    """Three 20 kV cables in trefoil, with their screens earthed at both ends."""
    for name, x, y in (("a", -0.02, -0.8), ("b", 0.02, -0.8), ("c", 0, -0.765)):
        coat, jacket = ({"thickness": size, "permittivity": 2.4} for size in (0.006, 0.003))
        yield wire(name, x=x, y=y, radius=0.01, conductivity=3.4e7, insulation=coat)
        yield wire(f"s{name}", x=x, y=y, inner_radius=0.016, radius=0.0164, insulation=jacket, phase="ground")


def four_wires(neutral):
    places = zip(("a", "b", "c", neutral), (-0.45, -0.15, 0.15, 0.45), strict=True)
    return [wire_w(f"w{k}", x=x, y=7, phase=phase, resistance=4e-4) for k, (phase, x) in enumerate(places)]


LINES = {
    "a screened cable": make_case(*screened_cables()),
    "four wires": make_case(*four_wires("ground")),
    "four wires, with the neutral kept": make_case(*four_wires("n")),
    "an earth wire": make_case(*three_phases(), resistivity=1000),
    "a perfect ground": make_case(*three_phases(), resistivity=0),
    "sea water": make_case(*three_phases()[:3], resistivity=0.2),
}


def shifted_by_opendss(code, orders):
    engine = opendss.start()
    engine.Text.Commands(f"Set DefaultBaseFrequency=50\nNew Circuit.c\n{code}")
    engine.Text.Command("New Line.l bus1=sourcebus bus2=b linecode=x length=700 units=m")
    return np.array(
        [opendss.build(engine, 50 * order) and opendss.read_line(engine, "l").Z for order in orders]
    )


def sequences(Z):
    size = Z.shape[-1]
    own = np.einsum("kii->k", Z) / size
    mutual = (Z.sum(axis=(1, 2)) / size - own) / (size - 1)
    zero, positive = own + (size - 1) * mutual, own - mutual
    return {"R0": zero.real, "X0": zero.imag, "R1": positive.real, "X1": positive.imag}


@pytest.mark.parametrize("name", LINES)
def test_r0_holds_at_harmonics_and_the_stated_error_is_the_true_one(name):
    case, orders = LINES[name], range(2, 14)
    code = opendss_linecode(solve(case, "exact"), "x")
    true = sequences(solve(case.with_frequencies([50 * h for h in orders]), "exact", reduce="phase").Z)
    theirs = sequences(shifted_by_opendss(code, orders))
    assert theirs["R0"][orders.index(5)] == pytest.approx(true["R0"][orders.index(5)], rel=0.25)
    stated = {key: float(percent) for percent, key in re.findall(r"([0-9.]+) % in (\w+)", code)}
    found = {key: 100 * np.abs(theirs[key] / true[key] - 1).max() for key in true}
    assert stated == pytest.approx(found, abs=0.1)
    assert "13th harmonic (650 Hz)" in code


def test_a_bare_line_gets_carsons_own_terms():
    code = opendss_linecode(solve(make_case(*three_phases()[:3], frequencies=[60]), "carson-simplified"))
    # OpenDSS's defaults, for 60 Hz and 100 Ω·m: 0.01805 and 0.155081 Ω/kft.
    terms = [float(value) * 0.3048 for value in re.search(r"~ rg=(\S+) xg=(\S+)", code).groups()]
    assert terms == pytest.approx([0.01805, 0.155081], rel=1e-3)


def test_a_large_error_is_a_warning_too():
    with pytest.warns(EarthlineWarning, match="OpenDSS is off by up to"):
        opendss_linecode(solve(LINES["a screened cable"], "exact"))


def test_given_matrices_are_fitted_at_the_harmonics_that_they_hold():
    Z, Y = [[[2e-4 + 6e-4j]], [[3e-4 + 25e-4j]]], [[[3e-9j]], [[15e-9j]]]
    code = opendss_linecode(Result.from_matrices([50, 250], Z, Y), "x", frequency=50)
    assert shifted_by_opendss(code, [5]) == pytest.approx(np.array(Z[1:]))
    with pytest.warns(EarthlineWarning, match="not fitted"):
        assert "rg=0 xg=0" in opendss_linecode(Result.from_matrices([50], Z[:1], Y[:1]))
