"""Surfaces that touch, as the limit of a small gap: the methods need one, so a hair's breadth is opened.

In two dimensions, a conductor that is scaled by k, with its conductivity over k², has the same internal
impedance at every frequency. So a round one's hair ε adds just jω·(μ0/2π)·ε to Z, for the current in it.
"""

from __future__ import annotations

from dataclasses import replace

from ..errors import InputError
from ..model.conductor import Conductor, Datasheet, Metal, Polygon, Round

# The hair, over the size of the metal. Fitted: it changes the reduced Z and C by under a tenth as much.
METAL_GAP = 4e-5
# A gap that runs all round a core is costly to resolve. Fitted: fem and mom take the least in a few seconds.
_RING_GAPS = (1e-4, 1e-3)
# Derived: a ring gap changes Z by about its width times the square of the core's share of the current.
_RING_ERROR = 3e-6
# The hair under a coating, over its thickness. Fitted: it changes C by about as much.
COATING_GAP = 2e-6
# An overlap up to this, over the smaller size, is a contact whose position was typed to four digits.
ROUNDING = 1e-3


def size(conductor: Conductor) -> float:
    """The length that a hair is measured against: a radius, or about a bar's thickness."""
    shape = conductor.shape
    if isinstance(shape, Round):
        return shape.radius
    corners = [complex(*point) for point in shape.points]
    return 2 * shape.area / sum(abs(corner - corners[k - 1]) for k, corner in enumerate(corners))


def ring_gap(core: Conductor, tube: Conductor) -> float:
    """The hair round a core that fills its tube, over its radius: as wide as does no harm."""
    inner, outer = _conductance(core), _conductance(tube)
    least, most = _RING_GAPS
    if isinstance(core.shape, Round) and core.shape.inner_radius:
        return least
    return min(max(_RING_ERROR * (1 + outer / inner) ** 2, least), most)


def _conductance(conductor: Conductor) -> float:
    material = conductor.material
    return (
        material.conductivity * conductor.shape.area
        if isinstance(material, Metal)
        else 1 / material.resistance
    )


def in_parallel(first: Conductor, second: Conductor) -> bool:
    """Whether both are at one voltage, so that a contact between them carries no current."""
    return first.phase == second.phase and (first.earthed or first.circuit == second.circuit)


def pared(conductor: Conductor, hair: float) -> Conductor:
    """The bare conductor, smaller by this fraction of its `size`, with the same DC resistance."""
    shape, material = conductor.shape, conductor.material
    if isinstance(shape, Round):
        smaller = scaled(conductor, 1 - hair, conductor.centre)
        # A datasheet wire keeps its GMR, and so its Z.
        return replace(smaller, material=material) if isinstance(material, Datasheet) else smaller
    assert isinstance(material, Metal)
    inset = _inset(shape, hair * size(conductor), conductor.name)
    metal = replace(material, conductivity=material.conductivity * shape.area / inset.area)
    return replace(conductor, shape=inset, material=metal)


def scaled(conductor: Conductor, factor: float, about: complex) -> Conductor:
    """The conductor and its coating, scaled about a point, with the same internal impedance."""
    shape, material, coating = conductor.shape, conductor.material, conductor.insulation
    if isinstance(shape, Round):
        shape = Round(factor * shape.radius, factor * shape.inner_radius)
    else:
        shape = Polygon(tuple((factor * x, factor * y) for x, y in shape.points))
    if isinstance(material, Metal):
        material = replace(material, conductivity=material.conductivity / factor**2)
    else:
        material = replace(material, gmr=factor * material.gmr)
    centre = about + factor * (conductor.centre - about)
    coating = replace(coating, thickness=factor * coating.thickness) if coating else None
    return replace(
        conductor, x=centre.real, y=centre.imag, shape=shape, material=material, insulation=coating
    )


def thinned(conductor: Conductor, least: float) -> Conductor:
    """The conductor with a hair, of at least `least` metres, off its coating. Z does not change."""
    assert conductor.insulation is not None
    thickness = conductor.coating - max(COATING_GAP * conductor.coating, least)
    return replace(conductor, insulation=replace(conductor.insulation, thickness=thickness))


def _inset(polygon: Polygon, depth: float, name: str) -> Polygon:
    """Each side moved inwards, parallel to itself, so that level and vertical sides stay exactly so."""
    import shapely

    corners = [complex(*point) for point in polygon.points]
    sides = [after - corner for corner, after in zip(corners, corners[1:] + corners[:1], strict=True)]
    normals = [1j * side / abs(side) for side in sides]
    moved = [
        corner + depth * 2 / (normals[k - 1] + normals[k]).conjugate() for k, corner in enumerate(corners)
    ]
    points = [[point.real, point.imag] for point in moved]
    for k, side in enumerate(sides):
        for axis, step in enumerate((side.real, side.imag)):
            if step == 0:
                offset = (normals[k].real, normals[k].imag)[axis] * depth
                points[k][axis] = points[(k + 1) % len(points)][axis] = polygon.points[k][axis] + offset
    if not shapely.LinearRing(points).is_simple:
        raise InputError(
            f"conductor {name!r} touches another, and is too fine in places for a gap to be opened; "
            "leave a gap, or draw the two as one polygon"
        )
    return Polygon(tuple((x, y) for x, y in points))
