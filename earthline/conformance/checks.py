"""The checks of a method and of a surface kind, and their outcome."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..accuracy import impedance_error, matrix_error
from ..arrays import ComplexArray
from ..case import Case
from ..errors import InputError, UnsupportedError
from ..lines.telegrapher import ModalDecomposition
from ..method import Method, ModalMethod, Progress
from ..model.formulation import EQUIPOTENTIAL, FORMULATIONS
from ..model.ground import Ground, Layer
from ..model.soil import Soil
from ..model.surface import Surface, check_corners
from ..registry import get_method, methods
from ..result import Result
from ..solving import build_problem, checked, refusal, solve_quietly
from .cases import in_formulations, probe_cases

METHOD_TOLERANCE = 0.05
"""Good closed forms stay within this of the truth at `METHOD_FREQUENCIES`."""
METHOD_FREQUENCIES = (50.0, 1e3)
# What is exactly true of a formula holds this well for a method that refines.
_SLACK = 1e-3
_RTOL = 2e-4


class _Unmet(Exception):
    """A check's reason for failing."""


@dataclass(frozen=True)
class Check:
    """One thing that was checked. `fault` says what is wrong, and is None if nothing is."""

    name: str
    fault: str | None = None


@dataclass(frozen=True)
class Conformance:
    """The checks on one method or surface. It is true if all pass, so `assert report, report` tests it."""

    subject: str
    checks: tuple[Check, ...]
    refused: tuple[str, ...] = ()

    @property
    def failures(self) -> tuple[Check, ...]:
        return tuple(check for check in self.checks if check.fault is not None)

    @property
    def passed(self) -> bool:
        return not self.failures

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        count = len(self.checks)
        verdict = f"passes all {count} checks" if self else f"fails {len(self.failures)} of {count} checks"
        lines = [f"FAILED   {c.name}: {c.fault}" if c.fault else f"ok       {c.name}" for c in self.checks]
        return "\n".join(
            [*lines, *(f"refused  {case}" for case in self.refused), f"{self.subject} {verdict}"]
        )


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
    checks, refused, taken = [_run("describes itself", partial(_described, solver))], [], 0
    if not _has_formulations(solver):
        return Conformance(subject, tuple(checks))
    for case in in_formulations([*probe_cases(frequencies), *cases], solver.formulations, formulation):
        if progress:
            progress(f"checking {case.name}")
        try:
            reason = refusal(solver, case)
            _require(reason is None or (isinstance(reason, str) and bool(reason)), f"it returns {reason!r}")
        except Exception as fault:
            checks.append(Check(f"{case.name}: refusal is None or a reason in words", _words(fault)))
            continue
        if reason:
            refused.append(f"{case.name}: {reason}")
        else:
            taken += 1
            checks += _method_checks(solver, case, tolerance)
    if not taken:
        checks.append(Check("takes a case", "it takes none of the built-in cases; give one of your own"))
    return Conformance(subject, tuple(checks), tuple(refused))


def check_surface(surface: Surface, *, progress: Progress | None = None) -> Conformance:
    """Check an instance of a surface kind: its shape, case file and picture, and fem against mom on it."""
    if not isinstance(surface, Surface):
        raise InputError(f"check_surface takes an instance of a Surface subclass, not {surface!r}")
    checks = []
    for name, step in (
        ("corners run from left to right", _ordered),
        ("level gives a finite y for each x", _vectorised),
        ("level passes through the corners", _through_corners),
        ("level has no cliff or kink but at a corner", _smooth),
        ("a case file gives the same surface again", _repeatable),
        ("the cross-section draws", _drawn),
        ("fem and mom agree on a wire above it", _solvable),
    ):
        if progress:
            progress(name)
        checks.append(_run(name, partial(step, surface)))
        # Each check relies on those before it.
        if checks[-1].fault:
            break
    return Conformance(f"the surface {getattr(surface, 'kind', type(surface).__name__)!r}", tuple(checks))


def _run(name: str, check: Callable[[], object]) -> Check:
    try:
        check()
    except Exception as fault:  # The code under test may raise anything.
        return Check(name, _words(fault))
    return Check(name)


def _words(fault: Exception) -> str:
    return str(fault) if isinstance(fault, _Unmet) else f"{type(fault).__name__}: {fault}"


def _require(condition: Any, fault: str) -> None:
    if not condition:
        raise _Unmet(fault)


def _described(method: Method) -> None:
    for attribute in ("name", "citation", "assumptions"):
        text = getattr(method, attribute, None)
        _require(isinstance(text, str) and text.strip(), f"{attribute} is missing or empty")
    _require(_has_formulations(method), f"formulations must be a tuple of some of {', '.join(FORMULATIONS)}")


def _has_formulations(method: Method) -> bool:
    given = method.formulations
    return isinstance(given, tuple | list) and bool(given) and all(name in FORMULATIONS for name in given)


def _method_checks(method: Method, case: Case, tolerance: float) -> Iterator[Check]:
    try:
        result = solve_quietly(case, method, rtol=_RTOL)
    except Exception as fault:
        yield Check(f"{case.name}: solves", _words(fault))
        return
    yield _run(f"{case.name}: reciprocal and passive", partial(_physical, result))
    yield _run(f"{case.name}: analytic in s", partial(_analytic, method, case))
    yield _run(f"{case.name}: within {tolerance:g}", partial(_accurate, result, case, tolerance))


def _physical(result: Result) -> None:
    if result.formulation != EQUIPOTENTIAL:
        # The earth's G may be negative, and only one meaning of voltage keeps Z and Y symmetric.
        _require(
            result.formulation != "potential" or result.asymmetry.max() <= _SLACK, "Z or Y is not symmetric"
        )
        gamma = ModalDecomposition.of(result.Z, result.Y).gamma
        _require((gamma.real >= -_SLACK * np.abs(gamma)).all(), "a wave grows along the line")
        return
    for symbol in "RLC":
        matrices = getattr(result, symbol)
        _require(
            matrix_error(matrices.swapaxes(1, 2), matrices).max() <= _SLACK, f"{symbol} is not symmetric"
        )
        eigenvalues = np.linalg.eigvalsh(matrices)
        _require(
            (eigenvalues[:, 0] >= -_SLACK * eigenvalues[:, -1]).all(), f"{symbol} has a negative eigenvalue"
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
        _require(residue <= _SLACK * slope, f"{symbol} is not a function of s alone; write s for every jω")


def _accurate(result: Result, case: Case, tolerance: float) -> None:
    others = (m for m in methods() if m.backend != "user" and m.name != result.method)
    case = case.with_formulation(result.formulation) if case.ground else case
    judge = next((other for other in others if refusal(other, case) is None), None)
    if judge is None:
        raise _Unmet("no built-in method takes this case, so there is nothing to compare with")
    truth = solve_quietly(case, judge, rtol=min(_RTOL, tolerance / 3))
    for symbol in "RLY" if case.earth_admittance else "RLC":
        errors = matrix_error(getattr(result, symbol), getattr(truth, symbol))
        hertz = result.frequency[errors.argmax()]
        _require(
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
            _require((actual <= allowed).all(), fault)


def _ordered(surface: Surface) -> None:
    check_corners(surface.corners())


def _stretches(surface: Surface) -> Iterator[tuple[ComplexArray, float]]:
    """Each stretch between corners that is not a cliff, as its two ends x + jy, with the surface's size."""
    corners = np.array(surface.corners(), dtype=float) @ np.array([1, 1j])
    size = max(np.ptp(corners.real), np.ptp(corners.imag))
    for k in np.flatnonzero(np.diff(corners.real) > 0):
        yield corners[k : k + 2], size


def _vectorised(surface: Surface) -> None:
    along = np.array(surface.corners(), dtype=float)[:, 0]
    x = np.linspace(along[0], along[-1], 1000)
    y = np.asarray(surface.level(x), dtype=float)
    _require(y.shape == x.shape, f"for x of shape {x.shape} it gives the shape {y.shape}")
    _require(np.isfinite(y).all(), f"it is not finite at x = {x[np.isfinite(y).argmin()]:g}")


def _through_corners(surface: Surface) -> None:
    for ends, size in _stretches(surface):
        # Just inside the stretch, since at a cliff the level has two values.
        levels = surface.level(ends.real + np.array([1, -1]) * 1e-12 * np.ptp(ends.real))
        for end, level in zip(ends, levels, strict=True):
            _require(
                abs(level - end.imag) <= 1e-5 * size, f"at x = {end.real:g} it is {level:g}, not {end.imag:g}"
            )


def _smooth(surface: Surface) -> None:
    """Second differences fall with the square of the step, except at a kink or a jump."""
    for ends, size in _stretches(surface):
        inset = 0.01 * np.ptp(ends.real)
        x = np.linspace(ends[0].real + inset, ends[1].real - inset, 2**14 + 1)
        y = np.asarray(surface.level(x), dtype=float)
        fine, coarse = np.abs(np.diff(y, 2)), np.abs(np.diff(y[::16], 2))
        place = round(x[fine.argmax() + 1], 3 - int(np.log10(np.ptp(x)) + 0.5))
        _require(
            fine.max() <= coarse.max() / 64 + 1e-10 * size,
            f"there is one near x = {place:g}; list it among the corners",
        )


def _wire_over(surface: Surface) -> Case:
    skyline = Ground((Layer(Soil(1.0)),), surface).skyline
    wire = {"name": "a", "x": (skyline[0, 0] + skyline[-1, 0]) / 2, "y": skyline[:, 1].max() + 10}
    keys = {"kind": surface.kind, **surface.model_dump(mode="json", by_alias=True)}
    return Case.from_dict(
        {
            "frequencies": [1e3],
            "conductor": [{**wire, "radius": 0.01, "conductivity": 3.5e7}],
            "ground": {"resistivity": 100, "surface": keys},
        }
    )


def _repeatable(surface: Surface) -> None:
    ground = Case.from_dict(_wire_over(surface).to_dict()).ground
    same = ground and np.array_equal(ground.skyline, replace(ground, surface=surface).skyline)
    _require(same, "its shape differs; it must follow from the surface's fields alone")


def _drawn(surface: Surface) -> None:
    from ..plots import cross_section

    cross_section(_wire_over(surface)).draw_without_rendering()


def _solvable(surface: Surface) -> None:
    first, second = (solve_quietly(_wire_over(surface), name, rtol=_SLACK) for name in ("fem", "mom"))
    gap = max(impedance_error(first.Z, second.Z).max(), matrix_error(first.C, second.C).max())
    _require(gap <= 2 * _SLACK, f"they differ by {gap:.2g}")
