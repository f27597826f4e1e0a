"""A result: making one from matrices, reducing it, and how it shows."""

import numpy as np
import pytest
from pytest import approx

import earthline
from earthline import InputError, Result

ONE = [[[1 + 2j]]]


def test_matrices_come_back_as_they_were_given():
    result = Result.from_matrices(1 / np.pi, ONE, [[[3 + 8j]]])
    assert [getattr(result, key).item() for key in "RLGCZY"] == approx([1, 1, 3, 4, 1 + 2j, 3 + 8j])
    assert result.conductors == ("1",)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([0], ONE, ONE), "frequency"),
        (([], np.empty((0, 1, 1)), np.empty((0, 1, 1))), "frequency"),
        (([50, 60], ONE, ONE), r"Z: expected the shape \(2, 1, 1\)"),
        (([50], ONE, ONE, ["a", "b"]), r"Z: expected the shape \(1, 2, 2\)"),
        (([50], ONE, [[[np.nan]]]), "Y: every entry must be finite"),
    ],
)
def test_wrong_matrices_are_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        Result.from_matrices(*arguments)


def test_reducing_eliminates_the_earth_wire(make_case):
    whole = earthline.solve(make_case({"phase": "ground"}, {}))
    (gg, gb), (bg, bb) = whole.Z[0]
    phase = whole.reduce("phase")
    assert (phase.conductors, phase.reduction, phase.case) == (("b",), "phase", whole.case)
    assert phase.Z.item() == approx(bb - bg * gb / gg, rel=1e-12)  # Kron
    assert phase.C.item() == approx(whole.C[0, 1, 1], rel=1e-12, abs=0)
    assert phase.reduce("phase") is phase


def test_reducing_needs_the_original_and_its_case(make_case):
    with pytest.raises(InputError, match="reduce the original"):
        earthline.solve(make_case({}, {}, {}), reduce="phase").reduce("sequence")
    with pytest.raises(InputError, match="has no case"):
        Result.from_matrices([50], ONE, ONE).reduce("phase")


def test_print_gives_a_table_per_kilometre():
    omega = 100 * np.pi
    result = Result.from_matrices([50], [[[2e-4 + 1.5e-6j * omega]]], [[[9e-12j * omega]]], ["a"])
    assert [line.split() for line in str(result).splitlines()[-2:]] == [
        ["f", "(Hz)", "R", "(Ω/km)", "L", "(mH/km)", "C", "(nF/km)"],
        ["50", "0.200000", "1.50000", "9.00000"],
    ]


def test_the_repr_is_one_line(make_case):
    assert repr(earthline.solve(make_case(), "deri")) == "<Result by deri: 1×1 R, L, G and C at 50 Hz>"
    sweep = earthline.solve(make_case({}, {}, {}, frequencies=[1e3, 50, 60]), reduce="sequence")
    assert repr(sweep) == "<Result by exact: 3×3 sequence R, L, G and C at 3 frequencies from 50 to 1000 Hz>"


@pytest.mark.parametrize(
    "name", ["circuits", "transpose", "modes", "passivity", "nodal_admittance", "coupling"]
)
def test_a_case_is_not_taken_for_a_result(make_case, name):
    length = {} if name in ("circuits", "transpose") else {"length": 1e3}
    with pytest.raises(InputError, match="expected a Result"):
        getattr(earthline.lines, name)(make_case(), **length)
