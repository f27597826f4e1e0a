"""The interface of a method: the problem that it takes, and the solution that it gives."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from .accuracy import impedance_error, matrix_error, meets
from .arrays import ComplexArray, IndexArray, RealArray
from .case import Case
from .errors import UnsupportedError
from .model.formulation import EQUIPOTENTIAL, FORMULATIONS
from .reduction import Reduction

DEFAULT_RTOL = 1e-4

Progress = Callable[[str], None]
"""Told, in a few words, of each step that a long solve begins."""


def _quiet(step: str) -> None:
    """Progress that nobody watches."""


@dataclass(frozen=True, eq=False)
class Problem:
    """A case to solve at complex frequencies.

    Attributes:
        s: In rad/s, as [frequency]: jω in a sweep, and c + jω in a transient.
        rtol: The relative tolerance of the matrices as they will be printed, after `reduce`; 1e-4 by default.
        reduce: "phase", "sequence", or None, the default.
        settings: The method's own; none by default.
        progress: To be told of each long step; by default nobody is.
    """

    case: Case
    s: ComplexArray
    rtol: float = DEFAULT_RTOL
    reduce: str | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    progress: Progress = _quiet

    @cached_property
    def reduction(self) -> Reduction:
        return Reduction.of(self.case, self.reduce)

    def series_error(self, value: ComplexArray, reference: ComplexArray) -> RealArray:
        """How far one primitive Z is from another once both are reduced, for each frequency."""
        return impedance_error(self.reduction.series(value), self.reduction.series(reference))

    def shunt_error(self, value: RealArray, reference: RealArray) -> float:
        """How far one primitive C is from another once both are reduced."""
        return float(matrix_error(self.reduction.shunt(value), self.reduction.shunt(reference)))

    def converged(self, solution: Solution) -> bool | None:
        """Whether the solution's estimates meet `rtol` once reduced; None if it has none."""
        return meets(self.rtol, *solution.errors(self.reduction))


@dataclass(frozen=True, eq=False)
class Estimate:
    """An error estimate of Z or of Y that propagates through Kron and sequence reduction.

    The true matrix is no farther than the matrix + `spread` is, which has the matrix's unit and its shape,
    [frequency, row, column]. `floor[frequency]` adds a relative bound on errors that the spread cannot see.
    """

    spread: ComplexArray
    floor: RealArray

    def error(self, impedance: ComplexArray, reduction: Reduction) -> RealArray:
        """The estimated error of R and L after the reduction, for each frequency."""
        other = reduction.series(impedance + self.spread)
        return np.asarray(impedance_error(other, reduction.series(impedance)) + self.floor)

    def shunt_error(self, admittance: ComplexArray, reduction: Reduction) -> RealArray:
        """The estimated error of Y, as a complex number, after the reduction, for each frequency."""
        other = reduction.shunt(admittance + self.spread)
        return np.asarray(matrix_error(other, reduction.shunt(admittance)) + self.floor)


@dataclass(frozen=True, eq=False)
class Solution:
    """Z in Ω/m and Y in S/m as [frequency, row, column], with a row for each of `case.rows`.

    `estimate` is the error estimate of Z, and `shunt_estimate` that of Y; each is None by default. `unknowns`
    (0 by default) is the size of the system, and `warnings` (none) are shown to the user.
    """

    impedance: ComplexArray
    admittance: ComplexArray
    estimate: Estimate | None = None
    unknowns: int = 0
    warnings: tuple[str, ...] = ()
    shunt_estimate: Estimate | None = None

    def errors(self, reduction: Reduction) -> tuple[RealArray | None, RealArray | None]:
        """The estimated errors of R and L, and of Y, after the reduction: each [frequency], or None."""
        series, shunt = self.estimate, self.shunt_estimate
        return (
            None if series is None else series.error(self.impedance, reduction),
            None if shunt is None else shunt.shunt_error(self.admittance, reduction),
        )


@dataclass(frozen=True, eq=False)
class UnitFields:
    """The fields at some points when one row at a time is driven, and the solution that goes with them.

    `magnetic[frequency, point, axis, row]` is H in A/m for 1 A in that row and none in the others.
    `electric[point, axis, row]` is E in V/m for 1 V on that row and none on the others; on the ground's
    surface it is the value in the air.

    `magnetic_error[frequency, point, row]` and `electric_error[point, row]` estimate the length of each
    vector's error, in the same units. They are None for a method with no estimate.
    """

    solution: Solution
    magnetic: ComplexArray
    electric: RealArray
    magnetic_error: RealArray | None = None
    electric_error: RealArray | None = None


@dataclass(frozen=True, eq=False)
class CellMap:
    """A numerical method's cells, and the current in them at one frequency.

    `cells[cell, node]` indexes `points[point, axis]` (in m), in the node order of the meshio type `kind`:
    "triangle6" or "quad". `regions[cell]` indexes `region_names`: a conductor's name, "layer 1",
    "body 1" or "air". `density[cell, node, row]` is J in A/m² for 1 A in that row and none in the others.
    """

    kind: str
    points: RealArray
    cells: IndexArray
    regions: IndexArray
    region_names: tuple[str, ...]
    density: ComplexArray


class Method(ABC):
    """A way to find Z and Y. Subclass it, and register an instance."""

    name: str
    citation: str
    assumptions: str
    validity: str = "not stated"
    """The range in which the method can be trusted, in words."""
    backend: str = "user"
    rank: int = 100
    """Of the methods that take a case, the one of lowest rank is the default reference."""
    settings: ClassVar[Mapping[str, str]] = {}
    """The name and meaning of each setting that `Problem.settings` may hold."""
    reads_any_ground: ClassVar[bool] = False
    """Whether `refusal` or `solve` heeds all that a `Ground` may hold. If not, the method gets only plain
    level layers and finite, solid, non-magnetic bodies."""

    @property
    def formulations(self) -> tuple[str, ...]:
        """The meanings of voltage that this method gives. The first is that of a case which names none."""
        return (EQUIPOTENTIAL,)

    def refusal(self, case: Case) -> str | None:
        """Why this method cannot model the case, or None if it can."""
        return None

    @abstractmethod
    def solve(self, problem: Problem) -> Solution:
        """Z and Y at each of `problem.s`."""

    def fields(self, problem: Problem, points: RealArray) -> UnitFields:
        """H and E at `points[point, axis]`, in m."""
        raise UnsupportedError(f"{self.name} gives no fields; use exact, deri, noda, fem or mom")

    def cells(self, problem: Problem) -> CellMap:
        """The cells and their current, at the problem's one frequency."""
        raise UnsupportedError(f"{self.name} has no mesh or cells; use fem or mom")


@dataclass(frozen=True, eq=False)
class ModalSolution:
    """γ in 1/m as [frequency, mode], with a mode for each of `case.rows`, and `warnings` (none)."""

    propagation_constant: ComplexArray
    warnings: tuple[str, ...] = ()


class ModalMethod(Method):
    """A way to find a line's modes that has no Z and Y, and so refuses every call for them."""

    @property
    def formulations(self) -> tuple[str, ...]:
        """A mode's γ is the same whatever is called its voltage."""
        return FORMULATIONS

    def refusal(self, case: Case) -> str:
        return (
            f"it gives modes, and no Z and Y; use `earthline modes -m {self.name}` or `earthline compare "
            f"--reference {self.name}` (in Python, `lines.wave_modes` or `compare.compare_modes`)"
        )

    def solve(self, problem: Problem) -> Solution:
        raise UnsupportedError(f"{self.name} cannot take this case: {self.refusal(problem.case)}")

    @abstractmethod
    def modal_refusal(self, case: Case) -> str | None:
        """Why this method cannot find the case's modes, or None if it can."""

    @abstractmethod
    def modes(self, case: Case, progress: Progress) -> ModalSolution:
        """The modes at each of the case's frequencies."""
