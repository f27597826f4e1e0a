"""The checks of a method."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import partial

import numpy as np

from ..accuracy import impedance_error, matrix_error
from ..case import Case
from ..errors import InputError, UnsupportedError
from ..lines.telegrapher import ModalDecomposition
from ..method import Method, ModalMethod, Progress
from ..model.formulation import EQUIPOTENTIAL, FORMULATIONS
from ..registry import get_method, methods
from ..result import Result
from ..solving import build_problem, checked, refusal, solve_quietly
from .cases import in_formulations, probe_cases
from .outcome import SLACK, Check, Conformance, Unmet, require, run_check, words

METHOD_TOLERANCE = 0.05
"""Good closed forms stay within this of the truth at `METHOD_FREQUENCIES`."""
METHOD_FREQUENCIES = (50.0, 1e3)
_RTOL = 2e-4


def check_method(
    method: str | Method,
    cases: Iterable[Case] = (),
    *,
    tolerance: float = METHOD_TOLERANCE,
    frequencies: Sequence[float | str] = METHOD_FREQUENCIES,
    formulation: str | None = None,
    progress: Progress | None = None,
) -> Conformance:
    """Try a method on built-in cases at `frequencies` (50 Hz and 1 kHz), and on any `cases` of your own.

    It may refuse a case. One that it takes must come out reciprocal, passive, analytic in s, and within
    the relative `tolerance` (0.05 by default) of the best built-in method, with any error estimate honest.
    It is tried in each of its `formulations`, or only in `formulation` if that is given.
    """
    solver = get_method(method)
    if isinstance(solver, ModalMethod):
        raise UnsupportedError(f"{solver.name} gives no Z and Y to check")
    if not 0 < tolerance < 1:
        raise InputError(f"tolerance: must lie between 0 and 1, not {tolerance!r}")
    subject = f"the method {getattr(solver, 'name', solver)!r}"
    checks, refused, taken = [run_check("describes itself", partial(_described, solver))], [], 0
    if not _has_formulations(solver):
        return Conformance(subject, tuple(checks))
    probes = probe_cases(frequencies, solver.reads_any_ground)
    for case in in_formulations([*probes, *cases], solver.formulations, formulation):
        if progress:
            progress(f"checking {case.name}")
        try:
            reason = refusal(solver, case)
            require(reason is None or (isinstance(reason, str) and bool(reason)), f"it returns {reason!r}")
        except Exception as fault:
            checks.append(Check(f"{case.name}: refusal is None or a reason in words", words(fault)))
            continue
        if reason:
            refused.append(f"{case.name}: {reason}")
        else:
            taken += 1
            checks += _method_checks(solver, case, tolerance)
    if not taken:
        checks.append(Check("takes a case", "it takes none of the built-in cases; give one of your own"))
    return Conformance(subject, tuple(checks), tuple(refused))


def _described(method: Method) -> None:
    for attribute in ("name", "citation", "assumptions"):
        text = getattr(method, attribute, None)
        require(isinstance(text, str) and text.strip(), f"{attribute} is missing or empty")
    require(_has_formulations(method), f"formulations must be a tuple of some of {', '.join(FORMULATIONS)}")


def _has_formulations(method: Method) -> bool:
    given = method.formulations
    return isinstance(given, tuple | list) and bool(given) and all(name in FORMULATIONS for name in given)


def _method_checks(method: Method, case: Case, tolerance: float) -> Iterator[Check]:
    try:
        result = solve_quietly(case, method, rtol=_RTOL)
    except Exception as fault:
        yield Check(f"{case.name}: solves", words(fault))
        return
    yield run_check(f"{case.name}: reciprocal and passive", partial(_physical, result))
    yield run_check(f"{case.name}: analytic in s", partial(_analytic, method, case))
    yield run_check(f"{case.name}: within {tolerance:g}", partial(_accurate, result, case, tolerance))


def _physical(result: Result) -> None:
    if result.formulation != EQUIPOTENTIAL:
        # The earth's G may be negative, and only one meaning of voltage keeps Z and Y symmetric.
        require(
            result.formulation != "potential" or result.asymmetry.max() <= SLACK, "Z or Y is not symmetric"
        )
        gamma = ModalDecomposition.of(result.Z, result.Y).gamma
        require((gamma.real >= -SLACK * np.abs(gamma)).all(), "a wave grows along the line")
        return
    for symbol in "RLC":
        matrices = getattr(result, symbol)
        require(matrix_error(matrices.swapaxes(1, 2), matrices).max() <= SLACK, f"{symbol} is not symmetric")
        eigenvalues = np.linalg.eigvalsh(matrices)
        require(
            (eigenvalues[:, 0] >= -SLACK * eigenvalues[:, -1]).all(), f"{symbol} has a negative eigenvalue"
        )


def _analytic(method: Method, case: Case) -> None:
    """Cauchy's theorem, on a small circle off the frequency axis. A transient relies on it."""
    if case.ground and any(soil.law and not soil.law.causal for soil in case.ground.soils):
        return
    turns = np.exp(2j * np.pi * np.arange(8) / 8)
    solver, problem = build_problem(
        case, method, s=2 * np.pi * case.frequencies[-1] * (1 + 1j + 0.3 * turns), rtol=_RTOL
    )
    solution = checked(solver, problem, solver.solve(problem))
    for symbol, matrices in (("Z", solution.impedance), ("Y", solution.admittance)):
        residue, slope = (np.abs(np.tensordot(weights, matrices, 1)).max() for weights in (turns, 1 / turns))
        require(residue <= SLACK * slope, f"{symbol} is not a function of s alone; write s for every jω")


def _accurate(result: Result, case: Case, tolerance: float) -> None:
    others = (m for m in methods() if m.backend != "user" and m.name != result.method)
    case = case.with_formulation(result.formulation) if case.ground else case
    judge = next((other for other in others if refusal(other, case) is None), None)
    if judge is None:
        raise Unmet("no built-in method takes this case, so there is nothing to compare with")
    truth = solve_quietly(case, judge, rtol=min(_RTOL, tolerance / 3))
    for symbol in "RLY" if case.earth_admittance else "RLC":
        errors = matrix_error(getattr(result, symbol), getattr(truth, symbol))
        hertz = result.frequency[errors.argmax()]
        require(
            errors.max() <= tolerance,
            f"{symbol} is off by {errors.max():.2g} from {judge.name} at {hertz:g} Hz; "
            "mend it, or have `refusal` decline what the method does not model",
        )
    for label, own, other, actual in (
        ("R and L", result.error, truth.error, impedance_error(result.Z, truth.Z)),
        ("Y", result.shunt_error, truth.shunt_error, matrix_error(result.Y, truth.Y)),
    ):
        if own is not None:
            allowed = 3 * (own + (0 if other is None else other)) + 2e-5
            fault = f"its error estimate is too low: the error of {label} is {actual.max():.2g}"
            require((actual <= allowed).all(), fault)
