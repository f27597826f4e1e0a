"""The magnetic and electric field of a loaded line, on a profile, on a grid or along a span."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, cast

import numpy as np

from ..arrays import Array, ComplexArray, RealArray
from ..case import Case
from ..constants import EPS0, MU0
from ..errors import InputError, UnsupportedError, library_faults
from ..method import DEFAULT_RTOL, Estimate, Method, Problem, Progress, UnitFields
from ..model.conductor import Metal
from ..solving import build_problem, checked, emit_warnings
from ..tables.columns import Column, Table
from . import loading, sag
from .arguments import Positions, positions, unknown
from .base import LineQuantity
from .points import in_metal, place
from .sag_fields import LEAST_SAG_ERROR, Correction, SaggingLine

_MOST_VALUES = 20_000_000
# A field whose estimated error passes this earns a warning, whatever `rtol` is.
_LARGE_ERROR = 1e-2
# A field counts as nil below this share of what the strongest conductor would give there, alone and bare.
_NIL = 1e-3


@dataclass(frozen=True, eq=False)
class Fields(LineQuantity):
    """The fields of a loaded line at some points. Those of a loading that the case lacks are None.

    Attributes:
        frequency: In Hz, as [frequency].
        x, y: In m, as [point].
        along: The distance from a tower in m, as [point]; None if that was not asked for.
        shape: The points fill an array of this shape: (along, y, x).
        magnetic, electric: RMS phasors in A/m and V/m, as [frequency, point, axis], for x and y.
        permeability: The relative one, as [point].
        converged: Whether Z and Y meet `rtol`, and no point's estimate passes 1 %; None with no estimate.
        H_error, E_error: The estimated error over the resultant, as [frequency, point]; None for a method
            with no estimate. Where a field is all but nil, it is over a thousandth of one conductor's.
        magnetic_along, electric_along: The phasors along a sagging line, as [frequency, point]; else None.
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
    H_error: RealArray | None = None
    E_error: RealArray | None = None
    magnetic_along: ComplexArray | None = None
    electric_along: ComplexArray | None = None
    formulation: str | None = None

    _plot_function = "fields"

    @property
    def H(self) -> RealArray | None:
        """The RMS resultant √(|Hx|² + |Hy|² + |Hz|²) in A/m, as [frequency, point]."""
        return _resultant(self.magnetic, self.magnetic_along)

    @property
    def B(self) -> RealArray | None:
        """The RMS resultant in T, as [frequency, point]."""
        return None if self.H is None else np.asarray(MU0 * self.permeability * self.H)

    @property
    def E(self) -> RealArray | None:
        """The RMS resultant in V/m, as [frequency, point]."""
        return _resultant(self.electric, self.electric_along)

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
        for name, errors in (("H_error", self.H_error), ("E_error", self.E_error)):
            columns.append(Column(name, blank if errors is None else errors.ravel(), style=".1e"))
        return self._table(f"RMS fields by {self.title}", columns)

    def to_dict(self) -> dict[str, Any]:
        places = {"x": self.x, "y": self.y, "along": self.along, "frequency": self.frequency}
        return self._json(**places, H=self.H, B=self.B, E=self.E, H_error=self.H_error, E_error=self.E_error)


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

    Each position is in m: one, several, or a text such as "-30:30:61".

    Args:
        method, rtol, progress, settings: As for `earthline.solve`, with the settings as a mapping.
        x: Across the line; by default 101 points that reach well past it.
        y: Absolute levels, in place of `height`.
        height: Levels that follow the terrain; 1 m by default.
        along: Distances from a tower, at which the sagging wires are summed in three dimensions. By default
            they are straight, at their mean height.
        curve: "catenary", the default, or "parabola".
    """
    solver, problem = build_problem(case, method, rtol=rtol, progress=progress, settings=settings)
    loading.require_loading(case, "a field")
    if curve not in sag.CURVES:
        raise unknown("curve", "curve", curve, sag.CURVES)
    grid = place(case, x, y, height)
    stations = None if along is None else positions(along, "along")
    with library_faults(f"{solver.name} cannot give these fields", "ask for fewer points, or move them"):
        fields = _fields(solver, problem, grid, stations, curve)
    emit_warnings(fields.warnings)
    return fields


def _fields(
    solver: Method, problem: Problem, grid: RealArray, stations: RealArray | None, curve: str
) -> Fields:
    # E is electrostatic, so the voltages that drive it come from the Y of an equipotential ground.
    asked, points = problem, grid.reshape(-1, 2)
    if asked.case.earth_admittance:
        problem = replace(asked, case=asked.case.with_formulation(None))
    case = problem.case
    slices = [case] if stations is None else [sag.slice_of(case, station, curve) for station in stations]
    if len(points) * len(problem.s) * max(len(slices), len(case.rows)) > _MOST_VALUES:
        raise InputError("too many field values to hold in memory; ask for fewer points or frequencies")
    permeability = np.concatenate([_permeability(solver, section, points) for section in slices])
    line = None if stations is None else SaggingLine(case, curve)

    # Induced currents and floating voltages are the same all along a span.
    whole = _unit_fields(solver, problem, points) if line is None else None
    solution = checked(solver, problem, solver.solve(problem) if whole is None else whole.solution)
    admittance = solution.admittance
    if line is not None and loading.has_voltages(case):
        admittance = admittance + problem.s[:, None, None] * line.extra_capacitance()
    induces = asked is not problem and loading.has_currents(case)
    series = checked(solver, asked, solver.solve(asked)) if induces else solution
    amperes = _Drive.of(partial(loading.currents, case), series.impedance, series.estimate)
    volts = _Drive.of(partial(loading.voltages, case), admittance, solution.shunt_estimate)
    charges = np.einsum("frc,fc->fr", admittance, volts.values) / (EPS0 * problem.s[:, None])

    notes = [*series.warnings, *loading.return_warnings(case)]
    verdicts = [problem.converged(solution), problem.converged(series)]
    if asked is not problem and loading.has_voltages(case):
        notes.append(
            f"E is that over an equipotential ground; the formulation {asked.case.formulation!r} bears "
            "only on the currents that are induced"
        )
    magnetic, electric = [], []
    for k, section in enumerate(slices):
        local = build_problem(section, solver, rtol=problem.rtol, settings=problem.settings)[1]
        unit = whole or _unit_fields(solver, replace(local, progress=problem.progress), points)
        notes += unit.solution.warnings
        verdicts.append(local.converged(unit.solution))
        if loading.has_currents(case):
            change = (
                None
                if line is None or stations is None
                else line.magnetic(stations[k], points, amperes.values)
            )
            nil = _NIL * _strongest(section, points, amperes.values)
            magnetic.append(amperes.superposed(unit.magnetic, unit.magnetic_error, change, nil))
        if loading.has_voltages(case):
            change = (
                None if line is None or stations is None else line.electric(stations[k], points, volts.values)
            )
            nil = _NIL * _strongest(section, points, charges)
            electric.append(volts.superposed(unit.electric, unit.electric_error, change, nil))
    notes += _sag_warnings(case, line)

    (h, h_along, h_error), (e, e_along, e_error) = _joined(magnetic), _joined(electric)
    fields = Fields(
        solver.name,
        asked.case,
        np.array(case.frequencies),
        np.tile(points[:, 0], len(slices)),
        np.tile(points[:, 1], len(slices)),
        None if stations is None else np.repeat(stations, len(points)),
        (len(slices), grid.shape[0], grid.shape[1]),
        h,
        e,
        permeability,
        H_error=h_error,
        E_error=e_error,
        magnetic_along=h_along,
        electric_along=e_along,
        formulation=asked.case.formulation or solver.formulations[0],
    )
    rough = list(_error_warnings(fields))
    converged = False if rough or False in verdicts else verdicts[0]
    return replace(fields, warnings=tuple(dict.fromkeys([*notes, *rough])), converged=converged)


_Part = tuple[ComplexArray | None, ComplexArray | None, RealArray | None]
"""A field's phasors across the line and along it, and its relative error, each from [frequency, point]."""


@dataclass(frozen=True)
class _Drive:
    """Each row's current or voltage as [frequency, row], and its error, which is that of Z or Y."""

    values: ComplexArray
    errors: RealArray

    @classmethod
    def of(
        cls, find: Callable[[ComplexArray], ComplexArray], matrix: ComplexArray, estimate: Estimate | None
    ) -> _Drive:
        values = find(matrix)
        if estimate is None:
            return cls(values, np.zeros(values.shape))
        floor = np.reshape(estimate.floor, (-1, 1))
        return cls(values, np.abs(find(matrix + estimate.spread) - values) + floor * np.abs(values))

    def superposed(
        self, unit: Array, unit_error: RealArray | None, change: Correction | None, nil: RealArray
    ) -> _Part:
        """The sum over the rows of `unit[..., point, axis, row]`. Errors are taken to add up."""
        across, along = np.einsum("...par,...r->...pa", unit, self.values), None
        if change is not None:
            across, along = across + change.field[..., :2], change.field[..., 2]
        if unit_error is None:
            return across, along, None
        error = np.einsum("...pr,...r->...p", unit_error, np.abs(self.values))
        error += np.einsum("...pr,...r->...p", np.linalg.norm(unit, axis=-2), self.errors)
        size = np.hypot(np.linalg.norm(across, axis=-1), 0.0 if along is None else np.abs(along))
        error += 0.0 if change is None else change.error + LEAST_SAG_ERROR * size
        return across, along, error / np.maximum(size, nil + np.finfo(float).tiny)


def _joined(parts: Sequence[_Part]) -> _Part:
    """The slices' points, one after another."""
    across, along, error = (
        np.concatenate(arrays, axis=1) if arrays and arrays[0] is not None else None
        for arrays in (cast(list[Array], [part[k] for part in parts]) for k in range(3))
    )
    return across, along, error


def _resultant(across: ComplexArray | None, along: ComplexArray | None) -> RealArray | None:
    if across is None:
        return None
    return np.asarray(np.hypot(np.linalg.norm(across, axis=-1), 0.0 if along is None else np.abs(along)))


def _strongest(case: Case, points: RealArray, sources: ComplexArray) -> RealArray:
    """The largest field [frequency, point] of any one line current, or line charge over ε0, in free space."""
    largest = np.zeros((len(sources), len(points)))
    for row, source in zip(case.rows, np.abs(sources.T), strict=True):
        distance = np.maximum(np.hypot(points[:, 0] - row.x, points[:, 1] - row.y), row.reach)
        largest = np.maximum(largest, source[:, None] / (2 * np.pi * distance))
    return largest


def _error_warnings(fields: Fields) -> Iterator[str]:
    for symbol, errors in (("H and B", fields.H_error), ("E", fields.E_error)):
        if errors is not None and (rough := (errors > _LARGE_ERROR).any(axis=0)).any():
            worst = errors.max(axis=0).argmax()
            yield (
                f"by {fields.method}, {symbol} may be more than {_LARGE_ERROR:.0%} off at {rough.sum():,} of "
                f"{len(fields.x):,} points, and by {errors.max():.1%} at ({fields.x[worst]:g}, "
                f"{fields.y[worst]:g}); {symbol[0]}_error gives each point's estimate"
            )


def _sag_warnings(case: Case, line: SaggingLine | None) -> Iterator[str]:
    if line is None and any(conductor.sag for conductor in case.conductors):
        yield "the conductors hang at their mean height; for the stronger field at midspan, give `along`"
    if line is not None and line.sheltered and loading.has_voltages(case):
        yield (
            f"the sag of {line.sheltered[0]!r}, beneath the surface, is left out of E and of E_error: its E "
            "is that of a straight wire at the local height"
        )
    if line is not None and line.uneven and loading.has_voltages(case):
        yield (
            "the sag's effect on E, about 10 % under a tower, is found as if the ground were flat; "
            "E_error counts all of it as an error"
        )


def _unit_fields(method: Method, problem: Problem, points: RealArray) -> UnitFields:
    unit = method.fields(problem, points)
    shape = (len(problem.s), len(points), 2, len(problem.case.rows))
    if np.shape(unit.magnetic) != shape or np.shape(unit.electric) != shape[1:]:
        raise UnsupportedError(
            f"{method.name} gave fields of the wrong shape; H must be {shape}, E {shape[1:]}"
        )
    finite = np.isfinite(unit.magnetic).all(axis=(0, 2, 3)) & np.isfinite(unit.electric).all(axis=(1, 2))
    for errors, fields in ((unit.magnetic_error, unit.magnetic), (unit.electric_error, unit.electric)):
        if errors is None:
            continue
        if np.shape(errors) != (wanted := fields[..., 0, :].shape):
            raise UnsupportedError(
                f"{method.name} gave a field's error of shape {np.shape(errors)}, not {wanted}"
            )
        finite &= np.isfinite(errors).all(axis=-1).reshape(-1, len(points)).all(axis=0)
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
