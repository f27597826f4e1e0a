"""Capacitance from the surface integral equation φ(z) = −∫ q(w)·ln|z − w| dl / 2πε0, by Galerkin's method.

The charge q is uniform on each panel of the metal, the ground and the coatings. φ is given on conductors, and
ε·E is continuous across a coating's outside. Richardson extrapolation joins the levels.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import scipy.linalg

from ...arrays import ComplexArray, RealArray
from ...constants import EPS0
from ...errors import UnsupportedError
from ...method import Estimate, Problem
from ..kernels.segment import mean_inverse, panel_kernels, surface_field
from ..mesh.panels import holds_field, panelled
from ..mesh.surfaces import Surface, compartment_of
from ..parameters import CHEAP_MARGIN, CHEAP_PANELS, MOST_PANELS, PANEL_FLOOR, PANEL_LEVELS, PANEL_STEP_SHARE

_NOWHERE = np.empty(0, dtype=complex)


@dataclass(frozen=True, eq=False)
class Charges:
    """One compartment at one level. `charges[panel, row]` is the charge over 2πε0 for 1 V on that row."""

    starts: ComplexArray
    ends: ComplexArray
    conducting: RealArray
    charges: RealArray
    capacitance: RealArray

    @classmethod
    def solve(cls, surfaces: list[Surface], voltages: RealArray, level: int) -> Charges:
        """`voltages[terminal, row]` ends with the earth's. The charges sum to zero, and infinity floats."""
        nodes = [surface.balanced_nodes(level) for surface in surfaces]
        starts, ends = (
            np.concatenate([line[:-1] for line in nodes]),
            np.concatenate([line[1:] for line in nodes]),
        )
        owner = np.repeat(np.arange(len(surfaces)), [len(line) - 1 for line in nodes])
        conducting = np.array([surface.terminal is not None for surface in surfaces])[owner]
        permittivity = np.array([surface.permittivity for surface in surfaces])[owner]
        beyond = np.array([surface.beyond for surface in surfaces])[owner]
        applied = np.array(
            [voltages[surface.terminal or 0] * (surface.terminal is not None) for surface in surfaces]
        )[owner]
        matrix, angles = panel_kernels(starts, ends)
        np.subtract(math.log(10 * np.abs(starts).max()), matrix, out=matrix)
        # Across a coating's outside, ε·E is continuous.
        for panel in np.flatnonzero(~conducting):
            contrast = (beyond[panel] - permittivity[panel]) / (beyond[panel] + permittivity[panel])
            matrix[panel] = angles[panel] * contrast / np.pi
            matrix[panel, panel] = 1
        del angles
        factors = scipy.linalg.lu_factor(matrix.T, overwrite_a=True, check_finite=False)
        answers = scipy.linalg.lu_solve(
            factors, np.column_stack([applied, conducting]), trans=1, check_finite=False
        )
        totals = answers.sum(axis=0)
        charges = answers[:, :-1] - np.outer(answers[:, -1], totals[:-1] / totals[-1])
        capacitance = 2 * np.pi * EPS0 * applied.T @ (permittivity[:, None] * charges)
        return cls(starts, ends, conducting, charges, (capacitance + capacitance.T) / 2)

    def field(self, points: ComplexArray) -> ComplexArray:
        """Ex + jEy as [point, row]. Right at a conductor it is that of the charge there."""
        blocks = []
        for chunk in np.array_split(points, 1 + len(points) * len(self.starts) // 200_000):
            touching, on_surface = surface_field(chunk, self.starts, self.ends, self.conducting)
            apart = mean_inverse(chunk, self.starts, self.ends).conj()
            blocks.append(np.where(touching[:, None], on_surface, apart) @ self.charges)
        return np.vstack(blocks)


@dataclass(frozen=True, eq=False)
class Shunt:
    """The Maxwell matrix with its estimate, and E at any watched points with its own, as [point, row]."""

    capacitance: RealArray
    estimate: Estimate
    field: ComplexArray
    field_error: RealArray


def shunt(problem: Problem, watched: ComplexArray = _NOWHERE, level: int = 0) -> Shunt:
    """Refine and extrapolate to `problem.rtol`, or solve once at a given `level`."""
    case = problem.case
    problem.progress("mom: capacitance")
    voltages = np.array([[float(c is row) for row in case.rows] for c in (*case.conductors, None)])
    groups, floor = panelled(problem, watched)
    floor += PANEL_FLOOR
    homes = compartment_of(groups, watched)
    seen = [homes == index for index, group in enumerate(groups) if holds_field(group)]
    groups = list(filter(holds_field, groups))
    panels = max(sum(len(surface.breaks) - 1 for surface in group) for group in groups)
    levels = [n for n in ([level] if level else PANEL_LEVELS) if n * panels <= MOST_PANELS]
    if not levels:
        raise UnsupportedError(f"level {level} needs too many panels of charge for mom; lower it")
    values: list[RealArray] = []
    fields: list[ComplexArray] = []
    for count, current in enumerate(levels, start=1):
        solved = [Charges.solve(group, voltages, current) for group in groups]
        values.append(np.sum([charges.capacitance for charges in solved], axis=0))
        fields.append(np.zeros((len(watched), len(case.rows)), complex))
        for charges, within in zip(solved, seen, strict=True):
            if within.any():
                fields[-1][within] = charges.field(watched[within])
        done, before = levels[:count], levels[: max(count - 1, 1)]
        best = _limit(values, done, 3)
        # The terms in 1/level³ and 1/level⁴ may cancel in any one difference, but hardly in all.
        earlier = values[: len(before)]
        steps = [_limit(values, done, 2) - best, (_limit(earlier, before, 2) - best) / 4]
        steps.append((_limit(earlier, before, 3) - best) / 4 if count > 3 else (values[-1] - best) / 4)
        spread = PANEL_STEP_SHARE * max(steps, key=lambda step: problem.shunt_error(best + step, best))
        error = problem.shunt_error(best + spread, best) + floor
        aim = problem.rtol / (CHEAP_MARGIN if current * panels < CHEAP_PANELS else 1)
        if count >= 3 and error <= max(aim, min(2 * floor, problem.rtol), 2 * PANEL_FLOOR):
            break
    field = _limit(fields, done, 2)
    # Where panels change in size, the charge errs as 1/level, and not steadily.
    field_error = np.max(
        [np.abs(field - value) * n / done[-1] for n, value in zip(done, fields, strict=True)], axis=0
    )
    return Shunt(best, Estimate(spread, np.array(floor)), field, field_error)


def _limit(values: list[RealArray], levels: list[int], terms: int) -> RealArray:
    """Richardson extrapolation of the last few. Chords err as 1/level², and uniform charges as 1/level³."""
    sizes = 1 / np.array(levels[-terms:])
    powers = sizes ** np.array([0, 2, 3])[: len(sizes), None]
    return np.asarray(np.tensordot(np.linalg.solve(powers, np.eye(len(sizes))[0]), values[-terms:], 1))
