"""A case as the formulas see it: round conductors, some inside others, over or under flat ground."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, ComplexArray, IndexArray, Mask, RealArray
from ..case import Case
from ..constants import MU0
from ..model.conductor import Conductor, Round
from ..model.ground import Ground, Layer
from .earth.layered_earth import Admittivity, LayeredEarth
from .internal_impedance import wall_impedances

NUMERICAL = "use fem or mom"


def beyond_formulas(case: Case) -> str | None:
    """What in the case has no series or integral, if anything."""
    for conductor in case.conductors:
        if not isinstance(conductor.shape, Round):
            return f"conductor {conductor.name!r} is not round; {NUMERICAL}"
    if case.ground is None:
        return None
    if case.ground.flat_level is None:
        return f"the ground's surface is not flat (it is a {case.ground.surface.kind}); {NUMERICAL}"
    if case.ground.bodies:
        return f"the ground holds a body; {NUMERICAL}"
    if case.ground.section:
        return f"the ground's resistivity changes along its section; {NUMERICAL}"
    if not case.ground.level_layers:
        return f"the ground's layers are not level; {NUMERICAL}"
    return None


def layers_below(ground: Ground) -> tuple[Layer, ...]:
    """The layers that lie under a flat surface, with their true thickness, and like neighbours joined."""
    top = ground.flat_level or 0.0
    layers: list[Layer] = []
    for layer, bottom in zip(ground.layers, (*ground.interfaces, -math.inf), strict=True):
        if bottom < top:
            above = layers.pop().thickness if layers and layers[-1].soil == layer.soil else None
            layers.append(Layer(layer.soil, top - bottom + (above or 0.0) if bottom > -math.inf else None))
            top = bottom
    return tuple(layers)


def round_shape(conductor: Conductor) -> Round:
    """The shape of a conductor that `beyond_formulas` has let through."""
    assert isinstance(conductor.shape, Round)
    return conductor.shape


@dataclass(frozen=True)
class Geometry:
    """Arrays over all of a case's conductors, the reference too. The ground's surface is at height 0."""

    case: Case

    @cached_property
    def level(self) -> float:
        """The surface's y in the case."""
        return (self.case.ground.flat_level or 0.0) if self.case.ground else 0.0

    @cached_property
    def layers(self) -> tuple[Layer, ...]:
        return layers_below(self.case.ground) if self.case.ground else ()

    @cached_property
    def levels(self) -> RealArray:
        """The height of the top of each layer, from 0 down."""
        return np.asarray(-np.cumsum([0.0, *(layer.thickness or 0.0 for layer in self.layers)])[:-1])

    @cached_property
    def clearances(self) -> RealArray:
        """From each centre to the surface or the nearest interface; infinite in free space."""
        return np.asarray(np.abs(self.centres.imag[:, None] - self.levels).min(axis=1, initial=np.inf))

    @property
    def perfect(self) -> bool:
        """Whether the ground is a perfect conductor, which has images and no earth-return term."""
        return self.case.ground is not None and self.case.ground.perfect

    @cached_property
    def centres(self) -> ComplexArray:
        return np.array([conductor.centre - 1j * self.level for conductor in self.case.conductors])

    @cached_property
    def radii(self) -> RealArray:
        return np.array([round_shape(conductor).radius for conductor in self.case.conductors])

    @cached_property
    def bores(self) -> RealArray:
        return np.array([round_shape(conductor).inner_radius for conductor in self.case.conductors])

    @cached_property
    def reaches(self) -> RealArray:
        """The radii over the insulation."""
        return np.array([conductor.reach for conductor in self.case.conductors])

    @cached_property
    def permittivities(self) -> RealArray:
        """The relative permittivity of each coating, and 1 for a bare conductor."""
        return np.array([c.insulation.permittivity if c.insulation else 1.0 for c in self.case.conductors])

    @cached_property
    def hosts(self) -> IndexArray:
        """The tube that directly holds each conductor, or −1."""
        index = {conductor.name: k for k, conductor in enumerate(self.case.conductors)}
        return np.array([-1 if c.inside is None else index[c.inside] for c in self.case.conductors])

    @cached_property
    def in_soil(self) -> Mask:
        """The conductors whose coating touches the soil."""
        return np.array([c.buried and c.inside is None for c in self.case.conductors])

    @cached_property
    def drive(self) -> RealArray:
        """The current in each conductor for 1 A in each row, as [conductor, row]."""
        returns = np.array([conductor.name == self.case.reference for conductor in self.case.conductors])
        return np.asarray(np.eye(len(returns))[:, ~returns] - returns[:, None])

    @cached_property
    def enclosed(self) -> RealArray:
        """The current, or charge, within each conductor's outer rim for 1 in each row."""
        total = self.drive.copy()
        for index, host in enumerate(self.hosts):
            while host >= 0:
                total[host] += self.drive[index]
                host = self.hosts[host]
        return total

    def earth(self, s: ComplexArray, admittivity: Admittivity) -> LayeredEarth:
        """The layers at these frequencies."""
        thicknesses = tuple(layer.thickness or 0.0 for layer in self.layers[:-1])
        return LayeredEarth(s, np.array([admittivity(layer.soil, s) for layer in self.layers]), thicknesses)

    def over_rows(self, loops: Array) -> Array:
        """A matrix between rims, each with what it encloses and its return just outside, put into rows."""
        if len(self.case.rows) == len(self.hosts) and (self.hosts < 0).all():
            return loops
        return np.asarray(self.enclosed.T @ loops @ self.enclosed)

    def impedance(self, s: ComplexArray, flux: ComplexArray) -> ComplexArray:
        """Z from the flux outside the metal, as [frequency, row, row] in units of μ0/2π.

        The metal's share follows Schelkunoff (1934) and Ametani (1980), for any nesting of tubes.
        """
        keys = [(round_shape(conductor), conductor.material) for conductor in self.case.conductors]
        walls = {key: wall_impedances(*key, s) for key in dict.fromkeys(keys)}
        total = flux * (s * MU0 / (2 * math.pi))[:, None, None]
        for key, outside, own in zip(keys, self.enclosed, self.drive, strict=True):
            rows = np.flatnonzero((outside != 0) | (own != 0))
            outside, inside, wall = outside[rows], (outside - own)[rows], walls[key]
            across = np.outer(outside, inside)
            total[:, rows[:, None], rows] += (
                wall.outer[:, None, None] * np.outer(outside, outside)
                + wall.inner[:, None, None] * np.outer(inside, inside)
                - wall.transfer[:, None, None] * (across + across.T)
            )
        return np.asarray(total)
