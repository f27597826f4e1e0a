"""Capacitance from uniform charges on panels of the metal, the ground and the coatings."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import scipy.linalg

from ...arrays import ComplexArray, IndexArray, RealArray
from ...constants import EPS0
from ...errors import UnsupportedError
from ...method import Problem
from ..kernels.segment import mean_inverse, panel_kernels
from .panels import place_breaks
from .surfaces import Surface, compartments

MOST_PANELS = 7500
_LEVELS = (1, 2, 3, 4, 6, 8, 12, 16, 24)
_CHEAP_PANELS = 1200
_FLOOR = 3e-6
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
        applied = np.array(
            [voltages[surface.terminal or 0] * (surface.terminal is not None) for surface in surfaces]
        )[owner]
        matrix, angles = panel_kernels(starts, ends)
        np.subtract(math.log(10 * np.abs(starts).max()), matrix, out=matrix)
        # Across a coating's outside, ε·E is continuous.
        for panel in np.flatnonzero(~conducting):
            matrix[panel] = angles[panel] * (1 - permittivity[panel]) / (1 + permittivity[panel]) / np.pi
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
        chords, blocks = self.ends - self.starts, []
        for chunk in np.array_split(points, 1 + len(points) * len(chords) // 200_000):
            field = mean_inverse(chunk, self.starts, self.ends).conj() @ self.charges
            local = (chunk[:, None] - self.starts) / chords
            gaps = np.abs(local - np.clip(local.real, 0, 1))
            nearest = np.where(self.conducting, gaps * np.abs(chords), np.inf).argmin(axis=1)
            touching = gaps[np.arange(len(chunk)), nearest] < 0.5
            along = local.real[np.arange(len(chunk)), nearest]
            blocks.append(np.where(touching[:, None], self._surface_field(nearest, along), field))
        return np.vstack(blocks)

    def _surface_field(self, panels: IndexArray, along: RealArray) -> ComplexArray:
        """At these fractions of these panels, between the values at their middles and at the next ones'."""
        chords = self.ends - self.starts
        fields = -2j * np.pi * self.charges / chords[:, None].conj()
        others = np.clip(panels + np.where(along > 0.5, 1, -1), 0, len(chords) - 1)
        joined = (self.starts[others] == self.ends[panels]) | (self.ends[others] == self.starts[panels])
        smooth = joined & (np.abs(np.angle(chords[others] / chords[panels])) < 0.6)
        shares = smooth * np.abs(2 * along - 1) / (1 + np.abs(chords[others] / chords[panels]))
        return np.asarray(fields[panels] + shares[:, None] * (fields[others] - fields[panels]))


@dataclass(frozen=True, eq=False)
class Shunt:
    """The Maxwell matrix, its estimated error, and E at any watched points as [point, row]."""

    capacitance: RealArray
    error: float
    field: ComplexArray


def shunt(problem: Problem, watched: ComplexArray = _NOWHERE, level: int = 0) -> Shunt:
    """Refine and extrapolate to `problem.rtol`, or solve once at a given `level`."""
    case = problem.case
    problem.progress("mom: capacitance")
    origin = complex(np.mean([conductor.centre for conductor in case.conductors]))
    reach = max(abs(point - origin) for point in [*watched, *(c.centre + c.reach for c in case.conductors)])
    voltages = np.array([[float(c is row) for row in case.rows] for c in (*case.conductors, None)])
    groups = compartments(case, origin, reach)
    air = groups[0]
    groups = [group for group in groups if len({surface.terminal for surface in group} - {None}) > 1]
    for group in groups:
        if not place_breaks(
            group, problem.rtol, watched - origin if group is air else _NOWHERE, MOST_PANELS // 2
        ):
            raise UnsupportedError(
                f"this case is too large for mom: its outlines need more than {MOST_PANELS:,} panels of "
                "charge. Loosen rtol, thin out the profile, polygons or field points, model fewer "
                "conductors, or use fem"
            )
    panels = max(sum(len(surface.breaks) - 1 for surface in group) for group in groups)
    levels = [n for n in ([level] if level else _LEVELS) if n * panels <= MOST_PANELS]
    if not levels:
        raise UnsupportedError(f"level {level} needs too many panels of charge for mom; lower it")
    values: list[RealArray] = []
    outermost: list[Charges] = []
    for count, current in enumerate(levels, start=1):
        solved = [Charges.solve(group, voltages, current) for group in groups]
        values.append(np.sum([charges.capacitance for charges in solved], axis=0))
        outermost = [*outermost[-1:], solved[0]]
        done = levels[:count]
        best, latest, earlier = (
            _limit(values, done, 3),
            _limit(values, done, 2),
            _limit(values[:-1] or values, done[:-1] or done, 2),
        )
        # The terms in 1/level³ and 1/level⁴ may cancel in either difference, but hardly in both.
        error = max(problem.shunt_error(latest, best), problem.shunt_error(earlier, best) / 4) + _FLOOR
        # While levels are cheap, go well past the tolerance: the estimate is no bound.
        aim = problem.rtol / (6 if current * panels < _CHEAP_PANELS else 1)
        if count >= 3 and error <= max(aim, 2 * _FLOOR):
            break
    field = np.zeros((len(watched), len(case.rows)), dtype=complex)
    if len(watched) and groups[0] is air:
        field = _limit([charges.field(watched - origin) for charges in outermost], done, 2)
    return Shunt(best, error, field)


def _limit(values: list[RealArray], levels: list[int], terms: int) -> RealArray:
    """Richardson's limit of the last few. Chords err as 1/level², and uniform charges as 1/level³."""
    sizes = 1 / np.array(levels[-terms:])
    powers = sizes ** np.array([0, 2, 3])[: len(sizes), None]
    return np.asarray(np.tensordot(np.linalg.solve(powers, np.eye(len(sizes))[0]), values[-terms:], 1))
