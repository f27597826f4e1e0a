"""What the methods that refine have in common: their frame, range, warnings and settings, but no numerics."""

from __future__ import annotations

import contextlib
import math
import numbers
import threading
from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from .arrays import ComplexArray, RealArray
from .case import Case
from .earth_admittance import SHIFT_SHARE, EarthAdmittance
from .errors import EarthlineError, InputError, UnsupportedError
from .invariants import require_least_loss, require_passive
from .method import CellMap, Estimate, Method, Problem, Solution, UnitFields
from .model.formulation import FORMULATIONS
from .reduction import Reduction

if TYPE_CHECKING:
    from .model.local_frame import LocalFrame

_lock = threading.Lock()
_limits: list[Any] = []


class Solver(Protocol):
    """The module that does a back-end's work. The problem and the points x + jy are in the local frame."""

    def solution(self, problem: Problem, frame: LocalFrame) -> Solution: ...
    def fields(self, problem: Problem, frame: LocalFrame, points: ComplexArray) -> UnitFields: ...
    def cells(self, problem: Problem, frame: LocalFrame) -> CellMap: ...


class AdaptiveMethod(Method):
    """A method whose numerics load at the first solve, so that listing the methods needs none of them."""

    assumptions = "a 2D quasi-static field and linear materials"
    validity = "any cross-section, 1 mHz to 10 MHz, with ωε/σ of the soil up to 100"
    reads_any_ground = True

    @property
    def formulations(self) -> tuple[str, ...]:
        return FORMULATIONS

    def refusal(self, case: Case) -> str | None:
        if not case.earth_admittance:
            return None
        from .model.geometry import round_a_pocket

        # A gap of a millionth of the radius would earth the pocket at 50 Hz, and none would let it float.
        if names := round_a_pocket(case.conductors):
            return (
                f"the jackets of {', '.join(names)} touch and shut in some soil, whose potential hangs on "
                "the finest gap between them; set them apart by a real one, such as 0.5 mm"
            )
        return None

    @abstractmethod
    def _solver(self) -> Solver: ...

    def solve(self, problem: Problem) -> Solution:
        with in_local_frame(problem, self.name) as (local, frame):
            return self._solver().solution(local, frame)

    def fields(self, problem: Problem, points: RealArray) -> UnitFields:
        with in_local_frame(problem, self.name) as (local, frame):
            places = frame.local_points(points[:, 0] + 1j * points[:, 1])
            found = self._solver().fields(local, frame, places)
            # At a corner E goes as r^(±turn/π), to infinity or to zero, which no cell is small enough for.
            share = np.minimum(frame.corner_turns(places) / math.pi * math.log(1e6), 1)[:, None]
        assert found.electric_error is not None and found.magnetic_error is not None
        sharp = share * bool(problem.case.ground and problem.case.ground.perfect)
        return replace(
            found,
            electric_error=np.maximum(found.electric_error, share * np.linalg.norm(found.electric, axis=1)),
            magnetic_error=np.maximum(found.magnetic_error, sharp * np.linalg.norm(found.magnetic, axis=2)),
        )

    def cells(self, problem: Problem) -> CellMap:
        with in_local_frame(problem, self.name) as (local, frame):
            return in_map_frame(self._solver().cells(local, frame), frame)


@contextlib.contextmanager
def in_local_frame(problem: Problem, name: str) -> Iterator[tuple[Problem, LocalFrame]]:
    """The problem in its local frame. A breakdown in a library becomes a refusal."""
    from shapely.errors import ShapelyError

    from .model.local_frame import LocalFrame

    callers_faults = []

    def progress(step: str) -> None:
        try:
            problem.progress(step)
        except Exception as fault:
            callers_faults.append(fault)
            raise

    try:
        # NumPy's error state is the caller's own. A value that is not finite fails the checks.
        with one_blas_thread(), np.errstate(all="ignore"):
            frame = LocalFrame(problem.case.conductors, problem.case.ground)
            case = replace(problem.case, conductors=frame.conductors, ground=frame.ground)
            yield replace(problem, case=case, progress=progress), frame
    except (ArithmeticError, LookupError, MemoryError, RuntimeError, ShapelyError, ValueError) as fault:
        if isinstance(fault, EarthlineError) or fault in callers_faults:
            raise
        cause = "ran out of memory" if isinstance(fault, MemoryError) else f"broke down ({fault})"
        raise UnsupportedError(
            f"{name} {cause} on this cross-section, and gives no number for it. "
            "Use another of fem, mom and exact, or widen or close any hairline gap"
        ) from fault


def in_map_frame(cells: CellMap, frame: LocalFrame) -> CellMap:
    """The cells where the case has them."""
    return replace(cells, points=cells.points + np.array([frame.origin.real, frame.origin.imag]))


def displacement_ratio(case: Case, s: ComplexArray) -> float:
    """The largest ωε/σ of any soil."""
    soils = [soil for soil in (case.ground.soils if case.ground else ()) if soil.dispersive]
    return max(
        (float(np.tan(np.angle(soil.admittivity(1j * np.abs(s)))).max()) for soil in soils), default=0.0
    )


def range_warnings(problem: Problem, name: str) -> tuple[str, ...]:
    """Where the problem lies beyond `AdaptiveMethod.validity`."""
    notes = []
    highest = float(np.abs(problem.s.imag).max()) / (2 * math.pi)
    if highest > 1.000001e7:
        notes.append(f"{name} is verified up to 10 MHz, not at {highest:g} Hz")
    ratio = displacement_ratio(problem.case, problem.s)
    if ratio > 100.5:
        notes.append(f"{name} is verified up to ωε/σ = 100 in the soil, and this case reaches {ratio:.3g}")
    return tuple(notes)


def refined_solution(
    problem: Problem,
    name: str,
    series: tuple[ComplexArray, Estimate],
    shunt: tuple[RealArray, Estimate],
    unknowns: int,
) -> Solution:
    """The checked solution, from Z and C with their estimates. It warns if they fall short of `rtol`."""
    (impedance, estimate), (capacitance, of_capacitance) = series, shunt
    s = problem.s[:, None, None]
    admittance = s * capacitance
    of_admittance = Estimate(s * of_capacitance.spread, np.full(len(s), of_capacitance.floor))
    primitive = Reduction.of(problem.case, None)
    slack = estimate.error(impedance, primitive) + of_admittance.shunt_error(admittance, primitive)
    require_passive(problem.s, impedance, admittance, slack)
    require_least_loss(problem.case, impedance, slack)
    return _with_warnings(
        problem, name, Solution(impedance, admittance, estimate, unknowns, (), of_admittance)
    )


def solution_with_earth_admittance(
    problem: Problem,
    name: str,
    series: Callable[[Problem], tuple[ComplexArray, Estimate, int]],
    shunt: Callable[[Problem, ComplexArray], EarthAdmittance],
) -> Solution:
    """The checked solution in the case's formulation. It warns if it falls short of `rtol`.

    `series` refines the Z of `potential`, and gives it with its estimate and its count of unknowns. `shunt`
    is given that Z, and refines until `EarthAdmittance.error` meets `rtol`.
    """
    shifted = problem.case.formulation != "potential"
    part = replace(problem, rtol=problem.rtol * (1 - SHIFT_SHARE * shifted))
    impedance, estimate, unknowns = series(part)
    earth = shunt(transverse(problem), impedance)
    total, of_total = earth.series(problem, impedance, estimate)
    own = estimate.error(impedance, problem.reduction).max()
    excess = of_total.error(total, problem.reduction).max() / problem.rtol
    # The shift may cancel a part of R or L, and leave an error that was small beside the whole.
    if excess > 1 and own <= part.rtol and earth.error(problem, impedance) <= problem.rtol:
        impedance, estimate, unknowns = series(replace(problem, rtol=own * (1 - SHIFT_SHARE) / excess))
        total, of_total = earth.series(problem, impedance, estimate)
    primitive = Reduction.of(problem.case, None)
    slack = estimate.error(impedance, primitive)
    # Only the Z of `potential` is bound by these laws. In every formulation G may be negative.
    require_passive(problem.s, impedance, None, slack)
    require_least_loss(problem.case, impedance, slack)
    admittance, of_admittance = earth.shunt(problem.s)
    solution = Solution(total, admittance, of_total, unknowns + earth.unknowns, (), of_admittance)
    return _with_warnings(problem, name, solution)


def transverse(problem: Problem) -> Problem:
    """The problem as φ and a see it."""
    from .model.magnetic_pipes import without_magnetism

    assert problem.case.ground is not None
    return replace(problem, case=replace(problem.case, ground=without_magnetism(problem.case.ground)))


def _with_warnings(problem: Problem, name: str, solution: Solution) -> Solution:
    labels = ("R and L", "Y" if problem.case.earth_admittance else "C")
    shortfalls = (
        f"{name} fell short of rtol = {problem.rtol:g} within its budget: "
        f"the estimated error of {label} is {errors.max():.1e}"
        for label, errors in zip(labels, solution.errors(problem.reduction), strict=True)
        if errors is not None and errors.max() > problem.rtol
    )
    return replace(solution, warnings=(*range_warnings(problem, name), *shortfalls))


def integer_setting(problem: Problem, key: str, largest: int) -> int:
    """A setting that counts from 1; 0 if it is not given."""
    if key not in problem.settings:
        return 0
    value = problem.settings[key]
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or value not in range(1, largest + 1):
        raise InputError(f"{key}: must be a whole number from 1 to {largest}, not {value!r}")
    return int(float(value))


@contextlib.contextmanager
def one_blas_thread() -> Iterator[None]:
    """Keep BLAS to one thread, whose pool costs more than it gains on thin matrices. Threads may overlap."""
    with _lock:
        _limits.append(None if _limits else _controller().limit(limits=1, user_api="blas"))
    try:
        yield
    finally:
        with _lock:
            if limit := _limits.pop():
                limit.restore_original_limits()


@cache
def _controller() -> Any:
    import scipy.linalg  # noqa: F401  (SciPy's own BLAS must be loaded to be found)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
