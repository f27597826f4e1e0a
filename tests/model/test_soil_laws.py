"""The soil laws against the values that public transcriptions of them give for σ0 = 1 mS/m."""

import pickle

import numpy as np
import pytest
from analytic.formula_support import EPS0, MU0, per_henry, solve, struve_form, wire

from earthline import InputError
from earthline.model.soil_laws import LAW_NAMES, MeasuredSoil, soil_law

S = 2j * np.pi * np.array([100, 1e4, 1e6])
RESISTIVITY_AND_PERMITTIVITY = {
    "alipio-visacro": [(991.36, 1789.3), (905.14, 225.68), (442.48, 37.69)],
    "alipio-visacro-relatively-conservative": [(995.47, 1061.7), (938.33, 160.3), (512.82, 30.015)],
    "alipio-visacro-conservative": [(997.69, 617.08), (961.28, 110.54), (588.24, 22.515)],
    "cigre": [(991.32, 1781), (904.8, 224.68), (441.5, 37.57)],
    "portela": [(991.34, 3156.7), (815.86, 815.13), (146.45, 210.49)],
    "longmire-smith": [(914.45, 4162.3), (831.66, 171.34), (532.95, 23.865)],
    "messier": [(990.65, 1703.9), (913.79, 177.59), (514.55, 24.959)],
    "visacro-portela": [(1000, 3717.2), (717.79, 237.8), (515.23, 15.213)],
    "scott": [(1086.4, 3672.8), (903.65, 149.62), (539.51, 20.941)],
}


@pytest.mark.parametrize(("name", "expected"), RESISTIVITY_AND_PERMITTIVITY.items())
def test_published_values(name, expected):
    admittivity = soil_law(name).admittivity(1e-3, S)
    found = np.column_stack([1 / admittivity.real, admittivity.imag / (S.imag * EPS0)])
    np.testing.assert_allclose(found, expected, rtol=5e-5)


@pytest.mark.parametrize("conductivity", [1e-4, 1e-2, 0.1])
def test_cigre_is_the_mean_curve_rounded(conductivity):
    rounded, mean = (soil_law(name).admittivity(conductivity, S) for name in ("cigre", "alipio-visacro"))
    np.testing.assert_allclose([rounded.real, rounded.imag], [mean.real, mean.imag], rtol=5e-3)


@pytest.mark.parametrize(
    ("law", "coefficient", "exponent"),
    [
        (soil_law("portela-relatively-conservative"), 9.23e-3, 0.806),
        (soil_law("portela-conservative"), 7.91e-3, 0.856),
        (soil_law("portela", coefficient=16.68e-3, exponent=0.72), 16.68e-3, 0.72),
    ],
)
def test_portela_with_other_constants(law, coefficient, exponent):
    rise = coefficient * (1 / np.tan(np.pi * exponent / 2) + 1j) * (S.imag / 2e6 / np.pi) ** exponent
    np.testing.assert_allclose(law.admittivity(1e-3, S), 1e-3 + rise)


@pytest.mark.parametrize("name", LAW_NAMES)
def test_a_law_is_called_causal_exactly_if_it_is_analytic(name):
    law, s, step = soil_law(name), 3e4 + 1e5j, 1.0
    along, up = (
        np.diff(law.admittivity(1e-3, s + way * np.array([-step, step])))[0] / way for way in (1, 1j)
    )
    assert law.causal == (abs(along / up - 1) < 1e-6)


@pytest.mark.parametrize("law", [*map(soil_law, LAW_NAMES), MeasuredSoil((1.0, 10.0), (5, 4 - 1j))])
def test_laws_are_values(law):
    copy = pickle.loads(pickle.dumps(law))
    assert (copy, hash(copy), copy.frequency_range) == (law, hash(law), law.frequency_range)
    assert law != soil_law("messier", permittivity=9)


def test_a_table_is_sorted_interpolated_in_logarithms_and_held_at_its_ends():
    table = MeasuredSoil((1e4, 100), (100 * np.exp(-0.4j), 400))
    resistivity = 1 / table.admittivity(1.0, 2j * np.pi * np.array([1, 100, 1e3, 1e6]))
    np.testing.assert_allclose(resistivity, [400, 400, 200 * np.exp(-0.2j), 100 * np.exp(-0.4j)])
    assert table.frequency_range == (100, 1e4)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: soil_law("portella"), "did you mean 'portela'"),
        (lambda: soil_law("scott", exponent=0.5), "no parameter 'exponent'"),
        (lambda: soil_law("portela", exponent=1.5), "between 0 and 1"),
        (lambda: soil_law("messier", permittivity=float("nan")), "positive and finite"),
        (lambda: MeasuredSoil((), ()), "at least one row"),
        (lambda: MeasuredSoil((0.0,), (5,)), "frequency must be positive"),
        (lambda: MeasuredSoil((50.0,), (-5,)), "positive real part"),
        (lambda: MeasuredSoil((50.0, 50.0), (5, 6)), "two rows for 50 Hz"),
    ],
)
def test_bad_laws_are_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


@pytest.mark.parametrize(
    ("ground", "admittivity"),
    [
        ({"resistivity": 1000, "model": "messier"}, 1 / 514.55 + 2e6j * np.pi * EPS0 * 24.959),
        ({"resistivity": 1000, "permittivity": 10}, 1e-3 + 2e6j * np.pi * EPS0 * 10),
        ({"table": [[1e5, 700, -50], [1e6, 400, -200]]}, 1 / (400 - 200j)),
    ],
)
def test_exact_gives_the_soil_its_admittivity_less_that_of_air(ground, admittivity):
    s = 2e6j * np.pi
    earth = struve_form(np.sqrt(s * MU0 * (admittivity - s * EPS0)), 20, 0)
    result = solve("exact", [wire("a", 0, 10, 0.01, gmr=0.01, resistance=1e-4)], [1e6], ground)
    assert (result.Z[0, 0, 0] - 1e-4) / per_henry(1e6) - np.log(2000) == pytest.approx(earth, rel=2e-5)
