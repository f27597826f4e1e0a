"""The cells of a numerical method under one drive, ready to draw or export."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import ComplexArray
from ..case import Case
from ..errors import InputError
from ..lines import loading
from ..lines.arguments import positive
from ..method import CellMap, Method, Progress
from ..model.conductor import Conductor
from ..solving import build_problem
from .style import hertz_text

PICTURE_RTOL = 1e-3
"""A picture shows no finer detail than this."""


@dataclass(frozen=True, eq=False)
class Currents:
    """`cells` at `frequency`, with `amperes[row]` flowing. `conductor` is the one to show in close-up."""

    case: Case
    method: str | None
    frequency: float
    cells: CellMap
    conductor: Conductor
    amperes: ComplexArray
    drive: str

    @property
    def density(self) -> ComplexArray:
        """J in A/m², as [cell, node]."""
        return np.asarray(self.cells.density @ self.amperes)

    @property
    def title(self) -> str:
        by = f" by {self.method}" if self.method else ""
        return f"{self.case.name}{by} at {hertz_text(self.frequency)}"


def cell_currents(
    case: Case,
    method: str | Method | CellMap = "fem",
    *,
    frequency: float | str | None = None,
    rtol: float = PICTURE_RTOL,
    conductor: str | None = None,
    loaded: bool = False,
    progress: Progress | None = None,
) -> Currents:
    """Solve for the cells once, for 1 A in `conductor` (the first) or, if `loaded`, the case's currents."""
    hertz = case.frequencies[0] if frequency is None else positive(frequency, "frequency", "frequency")
    shown = case.rows[0] if conductor is None else case.conductor(conductor)
    s = np.array([2j * np.pi * hertz])
    # The reference has no row: it carries the return of the first.
    driven = shown if shown in case.rows else case.rows[0]
    amperes = np.array([row is driven for row in case.rows], dtype=complex)
    if isinstance(method, CellMap):
        if loaded:
            raise InputError("loaded: give a method's name, since the induced currents need its impedance")
        return Currents(case, None, hertz, method, shown, amperes, f"1 A in {driven.name}")
    solver, problem = build_problem(case, method, s=s, rtol=rtol, progress=progress)
    if loaded:
        loading.require_currents(case)
        amperes = loading.currents(case, solver.solve(problem).impedance)[0]
    drive = "as loaded" if loaded else f"1 A in {driven.name}"
    return Currents(case, solver.name, hertz, solver.cells(problem), shown, amperes, drive)
