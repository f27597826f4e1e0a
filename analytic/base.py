"""What every analytic method shares."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import replace

import numpy as np

from ..arrays import ComplexArray, RealArray
from ..errors import InputError, UnsupportedError
from ..method import Method, Problem, Solution
from .geometry import Geometry


class AnalyticMethod(Method):
    """A method that needs to work only in the upper right quarter of the s plane."""

    backend = "analytic"
    reads_any_ground = True

    def solve(self, problem: Problem) -> Solution:
        solution = self.solve_geometry(Geometry(problem.case), replace(problem, s=upper(problem.s)))
        if not (problem.s.imag < 0).any():
            return solution
        series, shunt = (
            estimate and replace(estimate, spread=mirrored(estimate.spread, problem.s))
            for estimate in (solution.estimate, solution.shunt_estimate)
        )
        return replace(
            solution,
            impedance=mirrored(solution.impedance, problem.s),
            admittance=mirrored(solution.admittance, problem.s),
            estimate=series,
            shunt_estimate=shunt,
        )

    @abstractmethod
    def solve_geometry(self, geometry: Geometry, problem: Problem) -> Solution:
        """Z and Y, where no s has a negative imaginary part."""


def upper(s: ComplexArray) -> ComplexArray:
    """Each s, or its conjugate if that lies above the real axis."""
    if not (np.isfinite(s) & (s.real >= 0) & (s != 0)).all():
        raise InputError(
            "s: every value must be finite and not zero, with a real part of zero or more; for DC, take 1 mHz"
        )
    return np.asarray(s.real + 1j * np.abs(s.imag))


def mirrored(values: ComplexArray, s: ComplexArray) -> ComplexArray:
    """Values found at `upper(s)`, with frequency as their first axis, carried back to s."""
    return np.where((s.imag < 0).reshape(-1, *[1] * (values.ndim - 1)), values.conj(), values)


def field_points(geometry: Geometry, points: RealArray, method: str) -> ComplexArray:
    """The points as x + j·height. One that lies in metal is refused."""
    places = points[:, 0] + 1j * (points[:, 1] - geometry.level)
    for conductor, centre, radius, bore in zip(
        geometry.case.conductors, geometry.centres, geometry.radii, geometry.bores, strict=True
    ):
        distance = np.abs(places - centre)
        inside = (distance < radius * (1 - 1e-9)) & (distance >= bore * (1 + 1e-9))
        refuse_points(points[inside], method, f"is inside the metal of conductor {conductor.name!r}", "fem")
    return np.asarray(places)


def refuse_points(points: RealArray, method: str, where: str, others: str) -> None:
    """Raise UnsupportedError if there are any such points."""
    if len(points):
        x, y = points[0]
        raise UnsupportedError(f"{method} gives no field at ({x:g}, {y:g}), which {where}; use {others}")
