"""What the methods that refine have in common: their range, warnings and settings. It holds no numerics."""

from __future__ import annotations

import contextlib
import math
import numbers
import threading
from abc import abstractmethod
from collections.abc import Iterator
from functools import cache
from typing import Any, Protocol

import numpy as np

from .arrays import ComplexArray, RealArray
from .errors import InputError
from .method import CellMap, Estimate, Method, Problem, Solution, UnitFields

_lock = threading.Lock()
_limits: list[Any] = []


class Solver(Protocol):
    """The module that does a back-end's work. Points are x + jy."""

    def solution(self, problem: Problem) -> Solution: ...
    def fields(self, problem: Problem, points: ComplexArray) -> UnitFields: ...
    def cells(self, problem: Problem) -> CellMap: ...


class AdaptiveMethod(Method):
    """A method whose numerics load at the first solve, so that listing the methods needs none of them."""

    assumptions = "a 2D quasi-static field and linear materials; for C, the ground is an equipotential"
    validity = "any cross-section, 1 mHz to 1 MHz, with ωε/σ of the soil up to 10"

    @abstractmethod
    def _solver(self) -> Solver: ...

    def solve(self, problem: Problem) -> Solution:
        with one_blas_thread():
            return self._solver().solution(problem)

    def fields(self, problem: Problem, points: RealArray) -> UnitFields:
        with one_blas_thread():
            return self._solver().fields(problem, points[:, 0] + 1j * points[:, 1])

    def cells(self, problem: Problem) -> CellMap:
        with one_blas_thread():
            return self._solver().cells(problem)


def range_warnings(problem: Problem, name: str) -> tuple[str, ...]:
    """Where the problem lies beyond `AdaptiveMethod.validity`."""
    notes = []
    highest = float(np.abs(problem.s.imag).max()) / (2 * math.pi)
    if highest > 1.000001e6:
        notes.append(f"{name} is verified up to 1 MHz, not at {highest:g} Hz; 'potential' holds to 10 MHz")
    on_axis = 1j * np.abs(problem.s)
    soils = problem.case.ground.soils if problem.case.ground else ()
    ratio = max((float(np.tan(np.angle(soil.admittivity(on_axis))).max()) for soil in soils), default=0.0)
    if ratio > 10.05:
        notes.append(f"{name} is verified up to ωε/σ = 10 in the soil, and this case reaches {ratio:.3g}")
    return tuple(notes)


def refined_solution(
    problem: Problem,
    name: str,
    impedance: ComplexArray,
    estimate: Estimate,
    capacitance: RealArray,
    capacitance_error: float,
    unknowns: int,
) -> Solution:
    """The solution, with a warning if the budget ended the refinement before `rtol` did."""
    errors = {"R and L": float(estimate.error(impedance, problem.reduction).max()), "C": capacitance_error}
    shortfalls = (
        f"{name} fell short of rtol = {problem.rtol:g} within its budget: "
        f"the estimated error of {label} is {error:.1e}"
        for label, error in errors.items()
        if error > problem.rtol
    )
    notes = (*range_warnings(problem, name), *shortfalls)
    return Solution(impedance, problem.s[:, None, None] * capacitance, estimate, unknowns, notes)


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
