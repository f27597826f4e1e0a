"""The magnetic and electric field of a loaded line, on a profile, on a grid or along a span."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import ComplexArray, RealArray
from ..case import Case
from ..constants import MU0
from ..errors import InputError, UnsupportedError
from ..method import DEFAULT_RTOL, Method, Problem, Progress, UnitFields
from ..model.conductor import Metal
from ..solving import build_problem, checked, emit_warnings
from ..tables.columns import Column, Table
from . import loading, sag
from .arguments import Positions, positions, unknown
from .base import LineQuantity
from .points import in_metal, place

_MOST_VALUES = 20_000_000


@dataclass(frozen=True, eq=False)
class Fields(LineQuantity):
    """Fields at the points (`x`, `y`), which lie `along` the span from a tower if that was asked for.

    `magnetic` (A/m) and `electric` (V/m) are RMS phasors as [frequency, point, axis], or None where the case
    has no currents or no voltages. The points fill an array of `shape`: (along, y, x).
    """

    method: str
    case: Case
    frequency: RealArray
    x: RealArray
    y: RealArray
    along: RealArray | None
    shape: tuple[int, int, int]
    magnetic: ComplexArray | None
    electric: ComplexArray | None
    permeability: RealArray
    warnings: tuple[str, ...] = ()
    converged: bool | None = None

    _plot_function = "fields"

    @property
    def H(self) -> RealArray | None:
        """The RMS resultant √(|Hx|² + |Hy|²) in A/m, as [frequency, point]."""
        return None if self.magnetic is None else np.asarray(np.linalg.norm(self.magnetic, axis=-1))

    @property
    def B(self) -> RealArray | None:
        """The RMS resultant in teslas."""
        return None if self.H is None else np.asarray(MU0 * self.permeability * self.H)

    @property
    def E(self) -> RealArray | None:
        """The RMS resultant in V/m."""
        return None if self.electric is None else np.asarray(np.linalg.norm(self.electric, axis=-1))

    def table(self) -> Table:
        columns = [Column("frequency", np.repeat(self.frequency, len(self.x)), "Hz")]
        for name, metres in (("along", self.along), ("x", self.x), ("y", self.y)):
            if metres is not None:
                columns.append(Column(name, np.tile(metres, len(self.frequency)), "m"))
        blank = [None] * (len(self.frequency) * len(self.x))
        for name, values, unit, scale in (
            ("H", self.H, "A/m", 1),
            ("B", self.B, "µT", 1e6),
            ("E", self.E, "kV/m", 1e-3),
        ):
            columns.append(Column(name, blank if values is None else values.ravel(), unit, scale))
        return self._table(f"RMS fields by {self.method}", columns)

    def to_dict(self) -> dict[str, Any]:
        return self._json(
            x=self.x, y=self.y, along=self.along, frequency=self.frequency, H=self.H, B=self.B, E=self.E
        )


def field(
    case: Case,
    method: str | Method | None = None,
    *,
    x: Positions | None = None,
    y: Positions | None = None,
    height: Positions | None = None,
    along: Positions | None = None,
    curve: str = "catenary",
    rtol: float = DEFAULT_RTOL,
    progress: Progress | None = None,
    settings: Mapping[str, Any] | None = None,
) -> Fields:
    """H, B and E from the case's currents and voltages, at every combination of the positions.

    `y` is absolute and `height` follows the terrain; the default is a profile across the line, 1 m above
    the ground. `along` counts from a tower: each cross-section then has its conductors at their local height
    on the `curve`. Without it they hang at their mean height.
    """
    solver, problem = build_problem(case, method, rtol=rtol, progress=progress, settings=settings)
    loading.require_loading(case, "a field")
    if curve not in sag.CURVES:
        raise unknown("curve", "curve", curve, sag.CURVES)
    grid = place(case, x, y, height)
    points = grid.reshape(-1, 2)
    stations = None if along is None else positions(along, "along")
    slices = [case] if stations is None else [sag.slice_of(case, station, curve) for station in stations]
    if len(points) * len(problem.s) * max(len(slices), len(case.rows)) > _MOST_VALUES:
        raise InputError("too many field values to hold in memory; ask for fewer points or frequencies")
    permeability = np.concatenate([_permeability(solver, section, points) for section in slices])

    # Induced currents and floating voltages are the same all along a span: the mean height sets them.
    whole = _unit_fields(solver, problem, points) if stations is None else None
    solution = checked(solver, problem, solver.solve(problem) if whole is None else whole.solution)
    amperes = loading.currents(case, solution.impedance)
    volts = loading.voltages(case, solution.admittance)
    notes = [*solution.warnings, *loading.return_warnings(case)]
    magnetic, electric = [], []
    for section in slices:
        local = build_problem(section, solver, rtol=rtol, progress=progress, settings=settings)[1]
        unit = whole or _unit_fields(solver, local, points)
        magnetic.append(np.einsum("fpar,fr->fpa", unit.magnetic, amperes))
        electric.append(np.einsum("par,fr->fpa", unit.electric, volts))
        notes += unit.solution.warnings
    if stations is None and any(conductor.sag for conductor in case.conductors):
        notes.append(
            "the conductors hang at their mean height; for the stronger field at midspan, give `along`"
        )

    answer = Fields(
        solver.name,
        case,
        np.array(case.frequencies),
        np.tile(points[:, 0], len(slices)),
        np.tile(points[:, 1], len(slices)),
        None if stations is None else np.repeat(stations, len(points)),
        (len(slices), grid.shape[0], grid.shape[1]),
        np.concatenate(magnetic, axis=1) if loading.has_currents(case) else None,
        np.concatenate(electric, axis=1) if loading.has_voltages(case) else None,
        permeability,
        tuple(dict.fromkeys(notes)),
        problem.converged(solution),
    )
    emit_warnings(answer.warnings)
    return answer


def _unit_fields(method: Method, problem: Problem, points: RealArray) -> UnitFields:
    unit = method.fields(problem, points)
    shape = (len(problem.s), len(points), 2, len(problem.case.rows))
    if np.shape(unit.magnetic) != shape or np.shape(unit.electric) != shape[1:]:
        raise UnsupportedError(
            f"{method.name} gave fields of the wrong shape; H must be {shape}, E {shape[1:]}"
        )
    finite = np.isfinite(unit.magnetic).all(axis=(0, 2, 3)) & np.isfinite(unit.electric).all(axis=(1, 2))
    if not finite.all():
        x, y = points[finite.argmin()]
        raise UnsupportedError(f"{method.name} cannot give a finite field at ({x:g}, {y:g})")
    return unit


def _permeability(method: Method, case: Case, points: RealArray) -> RealArray:
    """The relative permeability at each point. Only a method with cells may be asked inside metal."""
    permeability = np.ones(len(points))
    for conductor in case.conductors:
        inside = in_metal(conductor, points)
        if inside.any() and type(method).cells is Method.cells:
            x, y = points[inside.argmax()]
            raise UnsupportedError(
                f"the point ({x:g}, {y:g}) is inside the metal of {conductor.name}, where {method.name} "
                "gives no field; move the point, or use fem"
            )
        if isinstance(conductor.material, Metal):
            permeability[inside] = conductor.material.permeability
    return permeability
