"""The lines that bound regions. Points are complex numbers x + jy, and a curve's parameter is its length."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from ...arrays import ComplexArray, RealArray


def cross(first: ComplexArray, second: ComplexArray) -> RealArray:
    """The cross product of plane vectors."""
    return np.asarray(first.real * second.imag - first.imag * second.real)


class Curve(ABC):
    """A line that is cut into parabolic edges at `knots`, which run from 0 to its length."""

    knots: RealArray

    @abstractmethod
    def at(self, along: RealArray) -> ComplexArray:
        """The point at each length along the curve."""

    @abstractmethod
    def bulges(self) -> RealArray:
        """For each edge, the area between chord and curve; positive if the curve is on the chord's right."""

    def mid_nodes(self) -> ComplexArray:
        """The middle of the parabola that keeps each edge's area, so that its misfit cancels on average."""
        ends = self.at(self.knots)
        chords = np.diff(ends)
        return np.asarray(ends[:-1] + chords / 2 - 1.5j * self.bulges() * chords / np.abs(chords) ** 2)

    def split(self, edges: RealArray, fractions: RealArray | float = 0.5) -> None:
        """Add a knot at this fraction of each of these edges."""
        self.knots = np.union1d(self.knots, self.knots[edges] + fractions * np.diff(self.knots)[edges])


class Circle(Curve):
    def __init__(self, centre: complex, radius: float, edges: int) -> None:
        self.centre = centre
        self.radius = radius
        self.knots = np.linspace(0, 2 * np.pi * radius, edges + 1)

    def at(self, along: RealArray) -> ComplexArray:
        angle = np.where(along == self.knots[-1], 0.0, along / self.radius)
        return np.asarray(self.centre + self.radius * np.exp(1j * angle))

    def bulges(self) -> RealArray:
        angles = np.diff(self.knots) / self.radius
        return np.asarray(self.radius**2 * (angles - np.sin(angles)) / 2)


class Polyline(Curve):
    """Straight pieces, of which one edge may stand for many."""

    def __init__(self, points: ComplexArray) -> None:
        self.points = points[np.append(True, np.diff(points) != 0)]
        self.steps = np.diff(self.points)
        self.along = np.append(0.0, np.cumsum(np.abs(self.steps)))
        self.knots = self.along[[0, -1]]

    def at(self, along: RealArray) -> ComplexArray:
        return np.asarray(np.interp(along, self.along, self.points))

    def turns(self) -> RealArray:
        """The change of direction at each inner point, in radians."""
        return np.asarray(np.abs(np.angle(self.steps[1:] / self.steps[:-1])))

    def bulges(self) -> RealArray:
        along = np.union1d(self.along, self.knots)
        points = self.at(along)
        edge = np.searchsorted(self.knots, along[:-1], side="right") - 1
        start = self.at(self.knots)[edge]
        return np.bincount(edge, cross(points[:-1] - start, points[1:] - start) / 2, len(self.knots) - 1)

    def misfits(self) -> RealArray:
        """For each edge, the largest distance of the line from its parabola."""
        ends = self.at(self.knots)
        chords = np.diff(ends)
        edge = np.searchsorted(self.knots, self.along[:-1], side="right") - 1
        local = (self.points[:-1] - ends[edge]) / chords[edge]
        sag = ((self.mid_nodes() - ends[:-1]) / chords).imag[edge]
        fraction = np.clip(local.real, 0, 1)
        misfits = np.zeros(len(chords))
        np.maximum.at(misfits, edge, np.abs(local - fraction - 4j * sag * fraction * (1 - fraction)))
        return np.asarray(misfits * np.abs(chords))
