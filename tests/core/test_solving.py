"""What `solve` refuses before a method runs, what it refuses after, and what it warns of."""

import numpy as np
import pytest
from pytest import approx

import earthline
from earthline import EarthlineWarning, Estimate, InputError, Solution, UnsupportedError
from earthline.solving import best_method, build_problem

pytestmark = pytest.mark.filterwarnings("error::earthline.EarthlineWarning")

HILL = {"resistivity": 100, "surface": {"kind": "parabola", "width": 100, "height": 10}}
DATASHEET = {"conductivity": None, "gmr": 0.008, "resistance": 2e-4}


def uncoupled(problem, **more):
    """Wires of 2 Ω/m, 3 H/m, 4 S/m and 5 F/m."""
    s, unit = problem.s[:, None, None], np.eye(len(problem.case.rows))
    return Solution((2 + 3 * s) * unit, (4 + 5 * s) * unit, **more)


def test_z_and_y_become_r_l_g_and_c(make_case, answering):
    result = earthline.solve(make_case({}, {}, frequencies=[60, 50]), answering(uncoupled))
    assert (result.method, result.conductors, result.error) == ("mine", ("a", "b"), None)
    assert result.frequency.tolist() == [60, 50]
    assert [getattr(result, key)[1, 1, 1] for key in "RLGC"] == approx([2, 3, 4, 5])


def test_the_default_is_the_most_accurate_method_that_takes_the_case(make_case):
    assert earthline.solve(make_case()).method == "exact"
    assert best_method(make_case(ground=HILL)).name == "fem"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        *(({"rtol": rtol}, "rtol: must be") for rtol in (0, -1e-3, 1, np.nan, "1e-3", None, True)),
        ({"reduce": "modal"}, "unknown reduction 'modal'"),
        ({"reduce": "sequence"}, "three phases"),
        ({"level": 2}, "no setting 'level'"),
    ],
)
def test_a_wrong_argument_is_refused_before_any_work(make_case, answering, arguments, cause):
    with pytest.raises(InputError, match=cause):
        earthline.solve(make_case(), answering(lambda _: pytest.fail("it ran")), **arguments)


def test_a_path_in_place_of_a_case_says_how_to_load_it():
    with pytest.raises(InputError, match=r"earthline\.load"):
        earthline.solve("hill.toml")


def test_a_formula_does_not_drop_a_hill(make_case):
    with pytest.raises(UnsupportedError, match="deri cannot take this case"):
        earthline.solve(make_case(ground=HILL), "deri")


def test_a_soil_law_that_is_not_causal_is_refused_off_the_frequency_axis(make_case):
    case = make_case(ground={"resistivity": 100, "model": "scott"})
    assert build_problem(case, "exact", s=[1e4j])[1].s.tolist() == [1e4j]
    with pytest.raises(UnsupportedError, match="'scott' has no causal form"):
        build_problem(case, "exact", s=[10 + 1e4j])


@pytest.mark.parametrize(
    ("Z", "Y", "cause"),
    [
        ([[[1]], [[np.nan]]], [[[1]], [[1]]], "finite Z at 60 Hz"),
        ([[[1]], [[1]]], [[[np.inf]], [[1]]], "finite Y at 50 Hz"),
        ([[1], [1]], [[[1]], [[1]]], r"Z of shape \(2, 1\)"),
    ],
)
def test_a_bad_answer_never_reaches_the_user(make_case, answering, Z, Y, cause):
    method = answering(lambda _: Solution(np.array(Z), np.array(Y)))
    with pytest.raises(UnsupportedError, match=cause):
        earthline.solve(make_case(frequencies=[50, 60]), method)


def test_the_estimate_is_that_of_the_printed_values(make_case, answering):
    def answer(problem):
        return uncoupled(problem, estimate=Estimate(np.diag([0.02, 0])[None], np.array([1e-3])))

    # 2.02 Ω beside 2 Ω is 1 % off alone, and in parallel they make 4.04/4.02 Ω in place of 1 Ω.
    case = make_case({"phase": "p"}, {"phase": "p"}, frequencies=[1e-6])
    assert earthline.solve(case, answering(answer), rtol=0.1).error == approx([0.01 + 1e-3])
    reduced = earthline.solve(case, answering(answer), rtol=0.1, reduce="phase")
    assert reduced.error == approx([0.02 / 4.02 + 1e-3])


def test_a_methods_warning_is_kept_and_issued_once_at_the_callers_line(make_case, answering):
    with pytest.warns(EarthlineWarning) as caught:
        result = earthline.solve(make_case(), answering(lambda p: uncoupled(p, warnings=("mind", "mind"))))
    assert result.warnings == ("mind",)
    assert [(str(warning.message), warning.filename) for warning in caught] == [("mind", __file__)]


@pytest.mark.parametrize(
    ("wire", "ground", "fine", "stretched", "words"),
    [
        (DATASHEET, {"resistivity": 100}, 1e3, 1.1e3, "leave out the skin effect"),
        # With εr = 10, ωε/σ is 0.05 at 90 kHz.
        ({}, {"resistivity": 1000}, 85e3, 95e3, "displacement current in the soil is left out"),
        ({}, {"resistivity": 100, "model": "alipio-visacro"}, 100, 50, "outside its range"),
        ({"height": 2}, {"resistivity": 100, "model": "alipio-visacro"}, 4e6, 5e6, "outside its range"),
        # 10 m over 100 Ω·m, where |Δ| = √(ωε0ρ), k·h·|Δ| is 0.03 at 1.55 MHz.
        (
            {},
            {"resistivity": 100, "permittivity": 1},
            1.5e6,
            1.7e6,
            "above 1.6 MHz .* too high for quasi-TEM",
        ),
        ({"height": 30}, {"resistivity": 0}, 4.9e6, 5.1e6, "half a wavelength high"),
    ],
)
def test_any_method_warns_where_the_case_is_stretched(
    make_case, answering, wire, ground, fine, stretched, words
):
    case, method = make_case(wire, ground=ground), answering(uncoupled)
    assert earthline.solve(case.with_frequencies([fine]), method).warnings == ()
    with pytest.warns(EarthlineWarning, match=words):
        earthline.solve(case.with_frequencies([fine, stretched]), method)


def test_progress_reaches_the_caller(make_case, answering):
    steps = []
    earthline.solve(
        make_case(), answering(lambda p: p.progress("half") or uncoupled(p)), progress=steps.append
    )
    assert steps == ["half"]


@pytest.mark.parametrize(
    ("given", "hertz"),
    [
        (15, (15,)),
        ("15", (15,)),
        (np.array([1, 5]), (1, 5)),
        ({"from": 1, "to": "100 Hz", "points": 3}, (1, 10, 100)),
    ],
)
def test_a_case_takes_other_frequencies_in_any_form(make_case, given, hertz):
    assert make_case().with_frequencies(given).frequencies == hertz
