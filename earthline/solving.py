"""The one path from a case to a result: check, solve, check again."""

from __future__ import annotations

import math
import numbers
import time
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .accuracy import meets, with_shortfall
from .analytic.quasi_tem_limit import quasi_tem_warnings
from .arrays import ComplexArray, RealArray
from .case import Case
from .constants import EPS0
from .errors import EarthlineWarning, InputError, UnsupportedError
from .method import DEFAULT_RTOL, Method, ModalMethod, ModalSolution, Problem, Progress, Solution
from .model.conductor import Datasheet
from .model.formulation import EQUIPOTENTIAL
from .model.ground import Ground
from .reduction import Reduction
from .registry import get_method, methods
from .result import Result

# A typical soil, for judging whether a case that gives no permittivity should.
_TYPICAL_PERMITTIVITY = 10.0
_DATASHEET_LIMIT = 1e3


def solve(
    case: Case,
    method: str | Method | None = None,
    *,
    rtol: float = DEFAULT_RTOL,
    reduce: str | None = None,
    progress: Progress | None = None,
    **settings: Any,
) -> Result:
    """Solve a case at its frequencies. The result's warnings are also issued as `EarthlineWarning`.

    Args:
        method: A name or a `Method`; by default the most accurate that takes the case.
        rtol: The relative error of R, L and Y, after `reduce`, that a method refines to; 1e-4 by default.
        reduce: "phase" for Kron reduction, "sequence" for symmetrical components, or None, the default.
        progress: A function that is told of each step, such as `print`; none by default.
        settings: The method's own, such as `level=3`.
    """
    result = solve_quietly(case, method, rtol=rtol, reduce=reduce, progress=progress, settings=settings)
    emit_warnings(result.warnings)
    return result


def solve_quietly(
    case: Case,
    method: str | Method | None = None,
    *,
    rtol: float = DEFAULT_RTOL,
    reduce: str | None = None,
    progress: Progress | None = None,
    settings: Mapping[str, Any] | None = None,
) -> Result:
    """`solve`, for callers that report the result's warnings themselves."""
    solver, problem = build_problem(
        case, method, rtol=rtol, reduce=reduce, progress=progress, settings=settings
    )
    start = time.perf_counter()
    solution = _well_formed(solver, problem, solver.solve(problem))
    seconds = time.perf_counter() - start
    primitive = Reduction.of(case, None)
    matrices = Result.from_matrices(
        case.frequencies, solution.impedance, solution.admittance, primitive.names, solver.name
    )
    error, shunt_error = solution.errors(primitive)
    return replace(
        matrices,
        error=error,
        seconds=seconds,
        unknowns=int(solution.unknowns),
        warnings=solution.warnings
        if reduce
        else with_shortfall(solution.warnings, solver.name, rtol, error, shunt_error),
        case=case,
        estimate=solution.estimate,
        shunt_error=shunt_error,
        converged=meets(rtol, error, shunt_error),
        rtol=float(rtol),
        shunt_estimate=solution.shunt_estimate,
        formulation=case.formulation or solver.formulations[0],
    ).reduce(reduce)


def solve_modes(case: Case, method: str | Method, progress: Progress | None) -> tuple[str, ModalSolution]:
    """The name of a method that has no Z and Y, and its modes, with the case's own warnings added."""
    _check_case(case)
    solver = get_method(method)
    if not isinstance(solver, ModalMethod):
        raise InputError(
            f"method: the modes of {solver.name} come from its Z and Y; use `modes`, or full-wave"
        )
    if reason := solver.modal_refusal(case):
        raise UnsupportedError(f"{solver.name} cannot take this case: {reason}")
    solution = solver.modes(case, progress or (lambda step: None))
    notes = (*case.warnings, *_model_warnings(case, np.array(case.frequencies), True), *solution.warnings)
    return solver.name, replace(solution, warnings=notes)


def build_problem(
    case: Case,
    method: str | Method | None,
    *,
    s: ComplexArray | None = None,
    rtol: float = DEFAULT_RTOL,
    reduce: str | None = None,
    progress: Progress | None = None,
    settings: Mapping[str, Any] | None = None,
) -> tuple[Method, Problem]:
    """The method and its problem, once all that can be refused before any work has been."""
    _check_case(case)
    check_rtol(rtol)
    solver = best_method(case) if method is None else get_method(method)
    if reason := refusal(solver, case):
        raise UnsupportedError(f"{solver.name} cannot take this case: {reason}")
    for key in settings or {}:
        if key not in solver.settings:
            known = ", ".join(solver.settings) or "none"
            raise InputError(f"{solver.name} has no setting {key!r}; its settings: {known}")
    Reduction.of(case, reduce)
    s = 2j * np.pi * np.array(case.frequencies) if s is None else np.asarray(s, dtype=complex)
    for soil in case.ground.soils if case.ground and s.real.any() else ():
        if soil.law is not None and not soil.law.causal:
            raise UnsupportedError(
                f"the soil model {soil.law.name!r} has no causal form, which a transient needs; "
                "use alipio-visacro, portela, longmire-smith or messier"
            )
    problem = Problem(case, s, rtol, reduce, dict(settings or {}))
    return solver, replace(problem, progress=progress) if progress else problem


def refusal(method: Method, case: Case) -> str | None:
    """Why the method cannot give this case in the formulation that it names, or None if it can."""
    perfect = case.ground is not None and case.ground.perfect
    if case.formulation not in (None, *method.formulations) and not perfect:
        return (
            f"it gives the formulation {' or '.join(map(repr, method.formulations))}, "
            f"not {case.formulation!r}; use exact, fem or mom"
        )
    if case.ground and not method.reads_any_ground and (feature := _beyond_plain(case.ground)):
        return f"the ground has {feature}, and the method does not set `reads_any_ground`; use fem or mom"
    return method.refusal(case)


def _beyond_plain(ground: Ground) -> str | None:
    """What a method that reads only thicknesses and finite outlines would take for something else."""
    features = {
        "a resistivity section": ground.section is not None,
        "a layer with follow or bottom": any(
            layer.follow or layer.bottom is not None for layer in ground.layers
        ),
        "a body that goes on for ever": any(body.boundless for body in ground.bodies),
        "a body of air": any(body.is_air for body in ground.bodies),
        "a hollow or magnetic pipe": any(body.bore or body.soil.permeability != 1 for body in ground.bodies),
    }
    return next((feature for feature, present in features.items() if present), None)


def _check_case(case: object) -> None:
    if not isinstance(case, Case):
        raise InputError(f"case: expected a Case, from earthline.load or Case.from_dict, not {case!r}")


def check_rtol(rtol: object) -> None:
    """Raise InputError unless this is a usable tolerance."""
    if not isinstance(rtol, numbers.Real) or not 0 < float(rtol) < 1:
        raise InputError(f"rtol: must be a number between 0 and 1, not {rtol!r}")


def methods_for(*cases: Case) -> Iterator[Method]:
    """The methods that take all these cases, the most accurate first."""
    # Asking `exact` first saves loading every back-end where a formula will do.
    exact = get_method("exact")
    if all(refusal(exact, case) is None for case in cases):
        yield exact
    for method in methods():
        if method is not exact and all(refusal(method, case) is None for case in cases):
            yield method


def best_method(case: Case) -> Method:
    """The most accurate method that takes the case."""
    for method in methods_for(case):
        return method
    reasons = (f"{method.name}: {refusal(method, case)}" for method in methods()[:3])
    raise UnsupportedError(f"no method takes this case ({'; '.join(reasons)})")


def checked(method: Method, problem: Problem, solution: Solution) -> Solution:
    """The solution with all its warnings, for a caller that makes no `Result` of it."""
    solution = _well_formed(method, problem, solution)
    errors = solution.errors(problem.reduction)
    return replace(solution, warnings=with_shortfall(solution.warnings, method.name, problem.rtol, *errors))


def _well_formed(method: Method, problem: Problem, solution: Solution) -> Solution:
    """The solution with the case's own warnings added. One that is misshapen or not finite is refused."""
    size = len(problem.case.rows)
    shape = (len(problem.s), size, size)
    for label, matrices in (("Z", solution.impedance), ("Y", solution.admittance)):
        if np.shape(matrices) != shape:
            raise UnsupportedError(f"{method.name} gave a {label} of shape {np.shape(matrices)}, not {shape}")
        bad = ~np.isfinite(matrices).all(axis=(1, 2))
        if bad.any():
            where = abs(problem.s[bad][0]) / (2 * math.pi)
            raise UnsupportedError(
                f"{method.name} cannot give a finite {label} at {where:g} Hz for this case"
            )
    case, hertz = problem.case, np.abs(problem.s) / (2 * math.pi)
    displacement = (case.formulation or method.formulations[0]) != EQUIPOTENTIAL
    notes = [*case.warnings, *_model_warnings(case, hertz, displacement), *solution.warnings]
    # A transient's window all but removes the upper half of its band.
    notes += quasi_tem_warnings(case, hertz.max() / (2 if problem.s.real.any() else 1))
    return replace(solution, warnings=tuple(dict.fromkeys(notes)))


def emit_warnings(messages: Iterable[str]) -> None:
    """Issue warnings in the name of whoever called the public function that calls this."""
    for message in messages:
        warnings.warn(message, EarthlineWarning, stacklevel=3)


def _model_warnings(case: Case, hertz: RealArray, displacement: bool) -> Iterator[str]:
    """With `displacement`, a soil that has no permittivity is given that of air."""
    lowest, highest = hertz.min() * (1 + 1e-9), hertz.max() * (1 - 1e-9)
    wires = dict.fromkeys(c.bundle or c.name for c in case.conductors if isinstance(c.material, Datasheet))
    if wires and highest > _DATASHEET_LIMIT:
        yield (
            f"the datasheet values of {', '.join(wires)} leave out the skin effect above 1 kHz; "
            "give a solid or tubular metal instead"
        )
    soils = case.ground.soils if case.ground else ()
    if plain := [soil.conductivity for soil in soils if soil.conductivity and not soil.dispersive]:
        ratio = 2 * math.pi * highest * EPS0 * _TYPICAL_PERMITTIVITY / min(plain)
        if ratio > 0.05:
            taken = "taken as that in air" if displacement else "left out"
            yield (
                f"displacement current in the soil is {taken}, but at {hertz.max():g} Hz it would be about "
                f"{ratio:.2g} of the conduction current (for εr = 10); "
                "give the soil a permittivity or a model"
            )
    for soil in soils:
        if soil.law is not None:
            low, high = soil.law.frequency_range
            if lowest < low or highest > high:
                band = f"{low:g} Hz to {high:g} Hz"
                yield f"the soil model {soil.law.name!r} is used outside its range of {band}"
