"""The methods as a user meets them: printed values, refusals, warnings and extremes."""

import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from analytic.formula_support import SOIL, case, coated, layers, solve, wire

import earthline
from earthline.analytic import methods
from earthline.analytic.base import AnalyticMethod
from earthline.solving import build_problem, solve_quietly

NAMES = [method.name for method in vars(methods).values() if isinstance(method, AnalyticMethod)]
LINE = [wire("a", 0, 10), wire("b", 4, 14)]
BURIED = [coated("a", 0, -1), coated("b", 0.5, -1)]
PAPER_HERTZ = [50, 1000, 5000]
W = {"gmr": 0.008, "resistance": 2e-4}


def suited(method, hertz, ground=SOIL, **metal):
    wires = [{**one, **metal} for one in (BURIED if method in ("saad", "wedepohl", "de-conti") else LINE)]
    return case(wires, hertz, ground, reference="b" if method == "two-wire" else None)


def assert_printed(result, milliohms, microhenries):
    np.testing.assert_allclose(1e3 * result.R.ravel(), milliohms, atol=5.1e-5, rtol=0)
    np.testing.assert_allclose(1e6 * result.L.ravel(), microhenries, atol=5.1e-5, rtol=0)


@pytest.mark.parametrize(
    ("spacing", "L"), [(0.04, [0.4122, 0.3461, 0.3307]), (0.3, [1.2913, 1.2253, 1.2098])]
)
def test_freitas_table_1(spacing, L):
    result = solve("two-wire", [wire("a", 0, 0), wire("b", spacing, 0)], PAPER_HERTZ, reference="b")
    assert_printed(result, [0.0556, 0.1897, 0.4076], L)


@pytest.mark.parametrize("method", ["deri", "dubanton"])
@pytest.mark.parametrize(
    ("resistivity", "R", "L"),
    [
        (100, [0.0754, 0.9421, 3.7818], [2.2754, 1.9621, 1.8228]),
        (1000, [0.0766, 1.0338, 4.6270], [2.5018, 2.1754, 2.0165]),
    ],
)
def test_freitas_table_2(method, resistivity, R, L):
    assert_printed(solve(method, [wire("a", 0, 20)], PAPER_HERTZ, {"resistivity": resistivity}), R, L)


@pytest.mark.parametrize("method", ["exact", "carson", "carson-series"])
def test_the_series_is_not_cut_short(method):
    """Carson's integral in Ω/km. Cut at fourth order, the series gives a negative R at 1 MHz."""
    Z = 1e3 * solve(method, [wire("w", 0, 10, 0.01, **W)], [60, 1e4, 1e6]).Z.ravel()
    np.testing.assert_allclose(
        [Z.real, Z.imag], [[0.257751, 7.76951, 247.382], [0.874212, 116.295, 10139.2]], rtol=5e-6
    )


def test_c_is_the_maxwell_matrix():
    one, two = wire("a", 0, 10, 0.01, **W), wire("b", 1, 10, 0.01, **W)
    assert 1e12 * solve("carson", [one]).C[0, 0, 0] == pytest.approx(7.31920, abs=5e-6)
    np.testing.assert_allclose(1e12 * solve("carson", [one, two]).C[0, 0], [8.66656, -3.41716], atol=5e-6)


def test_the_neutral_is_eliminated_not_dropped():
    """The four-wire line of the IEEE 4-node feeder, in Ω/km."""
    phase = {"gmr": "0.0244 ft", "resistance": "0.306 ohm/mile"}
    wires = [
        wire(name, f"{x} ft", "28 ft", "0.3605 in", **phase)
        for name, x in zip("abc", (-4, -1.5, 3), strict=True)
    ]
    wires.append(
        wire("n", 0, "24 ft", "0.2815 in", gmr="0.00814 ft", resistance="0.592 ohm/mile", phase="ground")
    )
    result = solve_quietly(case(wires, [60]), "carson-simplified", reduce="sequence")
    assert 1e3 * result.Z[0, 0, 0] == pytest.approx(0.4806 + 1.2038j, abs=1e-4)


@pytest.mark.parametrize("method", NAMES)
def test_a_typical_case_gives_no_warning_and_nearly_the_exact_answer(method):
    section = suited(method, [50])
    result = solve_quietly(section, method)
    true = solve_quietly(section.with_formulation(result.formulation), "exact")
    assert not result.warnings
    np.testing.assert_allclose(
        [result.R, result.L, result.C], [true.R, true.L, true.C], rtol=0.04, atol=1e-20
    )


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("method", NAMES)
def test_nothing_overflows(method):
    steel = {"radius": 0.2, "inner_radius": 0.1, "conductivity": 1e7, "permeability": 5000}
    for resistivity in (0.1, 1e5):
        for more in ({}, {"permittivity": 80}, {"model": "portela"}):
            section = suited(
                method, np.geomspace(1e-3, 1e7, 6), {"resistivity": resistivity, **more}, **steel
            )
            result = solve_quietly(section, method)
            assert np.isfinite([result.Z, result.Y]).all()


@pytest.mark.parametrize("method", NAMES)
def test_every_method_is_analytic_in_s(method):
    """A function's mean round a circle is its value at the centre. This one crosses the real axis."""
    s = 4e4 + 1e4j + np.append(1.5e4 * np.exp(2j * np.pi * (np.arange(24) + 0.5) / 24), 0)
    solver, problem = build_problem(
        suited(method, [50], {"resistivity": 1000, "model": "messier"}), method, s=s
    )
    solution = solver.solve(problem)
    # Rüdenberg's image lies at a real depth, which depends on |s|.
    for values in (solution.impedance, solution.admittance):
        np.testing.assert_allclose(
            values[:-1].mean(axis=0), values[-1], rtol=1e-4 if method == "rudenberg" else 1e-8
        )


@pytest.mark.parametrize("method", NAMES)
@pytest.mark.parametrize(
    ("wires", "ground", "cause"),
    [
        (LINE, {**SOIL, "surface": {"kind": "parabola", "width": 50, "height": 2}}, "not flat"),
        (LINE, {**SOIL, "body": [{"resistivity": 1, "x": 0, "y": -5, "radius": 1}]}, "holds a body"),
        (
            [{"name": "bar", "x": 0, "y": 5, "width": 0.1, "thickness": 0.01, "conductivity": 5e7}],
            SOIL,
            "'bar' is not round",
        ),
    ],
)
def test_what_has_no_formula_is_refused(method, wires, ground, cause):
    with pytest.raises(earthline.UnsupportedError, match=f"{cause}.*use fem or mom"):
        solve(method, wires, ground=ground)


@pytest.mark.parametrize("method", [name for name in NAMES if name != "two-wire"])
def test_a_layer_is_used_or_refused(method):
    layered = suited(method, [1e3], layers(1000, 5, 10))
    if reason := earthline.registry.get_method(method).refusal(layered):
        assert "has layers" in reason
    else:
        np.testing.assert_allclose(
            solve_quietly(layered, method).L, solve_quietly(layered, "exact").L, rtol=0.02
        )


@pytest.mark.parametrize(
    ("method", "section", "cause"),
    [
        ("exact", case([coated("a", 0, -5)], ground=layers(10, 5, 100)), "'a' lies across two layers"),
        ("carson", case(BURIED), "'a' is buried; use exact"),
        ("saad", case([BURIED[0], LINE[1]]), "'b' is above the ground; use exact"),
        ("deri", case(LINE, reference="b"), "has no ground"),
        (
            "deri",
            case([wire("t", 0, 5, 0.05, inner_radius=0.04), wire("c", 0.01, 5)]),
            "'c' is off the centre",
        ),
        ("two-wire", case(LINE), "has a ground"),
        ("two-wire", case([*LINE, wire("c", 1, 1)], reference="c"), "has 3"),
        ("two-wire", case(BURIED, reference="b"), "'a' is insulated"),
    ],
)
def test_refusals_name_the_cause(method, section, cause):
    with pytest.raises(earthline.UnsupportedError, match=cause):
        solve_quietly(section, method)


@pytest.mark.parametrize(
    ("method", "section", "cause"),
    [
        ("carson-simplified", case(LINE, [50, 1e5]), "at 100000 Hz"),
        ("carson-clem", case(LINE, [50], {"resistivity": 0.2}), "outside its range"),
        ("rudenberg", case(LINE, [1e4]), "outside its range"),
        ("deri", case([LINE[0], wire("far", 1000, 2)]), "outside its range"),
        ("noda", case([LINE[0], wire("far", 1000, 2)], [1e5]), "outside its range"),
        ("deri", case(LINE, [1e4], layers(10, 3, 1000)), "off the integral"),
        ("carson", case(LINE, [1e6], {"resistivity": 1000, "permittivity": 10}), "permittivity"),
        ("carson", case([LINE[0], wire("b", 0.05, 10)]), "proximity"),
        ("two-wire", case([wire("a", 0, 0), wire("b", 0.04, 0)], reference="b"), "proximity"),
        ("wedepohl", case(BURIED, [1e4], {"resistivity": 1}), "outside its range"),
        ("saad", case([BURIED[0], coated("b", 30, -1)], [1e4]), "outside its range"),
        ("de-conti", case(BURIED, [1e7], {"resistivity": 1000, "permittivity": 10}), "outside its range"),
        ("voltage-image", case(LINE, [1e7], {"resistivity": 1000, "permittivity": 10}), "off the integral"),
    ],
)
def test_a_warning_names_a_method_that_fits(method, section, cause):
    (warning,) = [text for text in solve_quietly(section, method).warnings if text.startswith(method)]
    assert cause in warning
    other = warning.rpartition("; use ")[2].split(",")[0]
    assert not [text for text in solve_quietly(section, other).warnings if text.startswith(other)]


@pytest.mark.parametrize("method", NAMES)
def test_every_method_warns_above_ten_megahertz(method):
    assert any("quasi-TEM" in text for text in solve_quietly(suited(method, [3e7]), method).warnings)


def test_the_formulas_need_no_heavy_library():
    heavy = [
        "gmsh",
        "matplotlib",
        "pandas",
        "pint",
        "scipy.integrate",
        "scipy.linalg",
        "scipy.sparse",
        "shapely",
        "skfem",
    ]
    # In older versions of SciPy, scipy.special itself loads scipy.linalg.
    code = (
        "import sys, scipy.special; before = set(sys.modules); import earthline.analytic.methods; "
        f"print(*[name for name in {heavy} if name in set(sys.modules) - before])"
    )
    assert (
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
        == "\n"
    )


@pytest.mark.parametrize("title", ["Overhead wires, two layers", "Two wires in free space"])
def test_the_page_of_errors_is_current(title):
    script = runpy.run_path(Path(__file__).parents[2] / "docs" / "formula_errors.py")
    assert script["section"](title) in script["PAGE"].read_text(encoding="utf-8")
