"""From a conductor's keys to the conductors of a case: shapes, strands, bundles and sag."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence

import numpy as np

from ..arrays import ComplexArray, RealArray
from ..errors import InputError
from ..model.conductor import EARTHED, Conductor, Datasheet, Insulation, Metal, Polygon, Round
from ..model.ground import Ground
from .spec import BundleSpec, ConductorSpec, CurrentSpec, StrandsSpec, VoltageSpec

# The GMR of a solid, non-magnetic wire over its radius: 0.7788.
SOLID_GMR = math.exp(-0.25)


def build_conductors(spec: ConductorSpec, phase: str, ground: Ground | None) -> list[Conductor]:
    """The conductor, or each one of its bundle, at its mean height along the span."""
    where = f"conductor {spec.name!r}"
    shape, material = _shape_and_material(spec, where)
    y = spec.y if spec.y is not None else (spec.height or 0.0) + (ground.top(spec.x) if ground else 0.0)
    earthed = phase == EARTHED
    offsets = _bundle_offsets(spec.bundle) if spec.bundle else [0j]
    coating = spec.insulation
    return [
        Conductor(
            name=f"{spec.name}.{number}" if spec.bundle else spec.name,
            x=spec.x + offset.real,
            y=y - 2 * spec.sag / 3 + offset.imag,
            shape=shape,
            material=material,
            phase=phase,
            circuit=spec.circuit,
            insulation=Insulation(coating.thickness, coating.permittivity) if coating else None,
            sag=spec.sag,
            span=spec.span,
            current=_phasor(spec.current) / len(offsets) if spec.current and not earthed else None,
            voltage=_phasor(spec.voltage) if spec.voltage and not earthed else None,
            bundle=spec.name if spec.bundle else None,
        )
        for number, offset in enumerate(offsets, 1)
    ]


def simple_polygon(points: Sequence[Sequence[float]], where: str, typed: RealArray | None = None) -> Polygon:
    """The polygon, anticlockwise and with no repeated point. One that crosses itself is refused.

    If the points stand in for others, a message names those that were `typed`.
    """
    import shapely

    given = np.array(points, dtype=float).reshape(-1, 2)
    # A closing point from cos and sin repeats the first only to round-off, and may overshoot it.
    round_off = 1e-13 * np.ptp(given, axis=0).max() + 2 * np.spacing(np.abs(given).max())
    numbers = [0]
    for number in range(1, len(given)):
        if math.dist(given[number], given[numbers[-1]]) > round_off:
            numbers.append(number)
    if len(numbers) > 1 and math.dist(given[numbers[-1]], given[0]) <= round_off:
        numbers.pop()

    def named(index: int) -> str:
        number = numbers[index % len(numbers)]
        x, y = (given if typed is None else typed)[number]
        return f"point {number + 1} ({x:.10g}, {y:.10g})"

    corners = given[numbers]
    hull = shapely.multipoints(corners).convex_hull
    if hull.area <= 1e-12 * hull.length**2 + round_off * hull.length / 2:
        order = np.lexsort(corners.T if np.ptp(corners[:, 1]) > np.ptp(corners[:, 0]) else corners.T[::-1])
        raise InputError(
            f"{where}, points: the polygon has no area, since all its points lie on the line from "
            f"{named(order[0])} to {named(order[-1])}; give three or more corners that enclose the shape"
        )
    ring = shapely.LinearRing(corners)
    if not ring.is_simple:
        sides = shapely.linestrings(np.stack([corners, np.roll(corners, -1, axis=0)], axis=1))
        for first, second in sorted(shapely.STRtree(sides).query(sides, "intersects").T.tolist()):
            shared = sides[first] & sides[second]
            if first < second and (shared.length or second - first not in (1, len(sides) - 1)):
                break
        x, y = shapely.get_coordinates(shared)[0]
        raise InputError(
            f"{where}, points: the polygon crosses itself near ({x:.10g}, {y:.10g}), where the side from "
            f"{named(first)} to {named(first + 1)} meets that from {named(second)} to {named(second + 1)}; "
            "list the corners in order round a rim that does not intersect itself"
        )
    return Polygon(tuple((x, y) for x, y in corners[:: 1 if ring.is_ccw else -1].tolist()))


def _shape_and_material(spec: ConductorSpec, where: str) -> tuple[Round | Polygon, Metal | Datasheet]:
    shape: Round | Polygon
    if spec.gmr and spec.resistance:
        return Round(spec.outer_radius or spec.gmr / SOLID_GMR), Datasheet(spec.gmr, spec.resistance)
    if spec.strands:
        area = spec.strands.count * Round(spec.strands.diameter / 2).area
        return _stranded(spec.strands, _metal(spec, area), where)
    if spec.outer_radius:
        shape = Round(spec.outer_radius, spec.bore)
    elif spec.width and spec.thickness:
        x, y = spec.width / 2, spec.thickness / 2
        shape = Polygon(((-x, -y), (x, -y), (x, y), (-x, y)))
    else:
        shape = simple_polygon(spec.points or (), where)
    return shape, _metal(spec, shape.area)


def _metal(spec: ConductorSpec, area: float) -> Metal:
    """The metal that is given, or the one that has the given DC resistance in this area."""
    conductivity = 1 / (spec.resistance * area) if spec.resistance else spec.sigma
    return Metal(conductivity or 0.0, spec.permeability or 1.0)


def _stranded(strands: StrandsSpec, metal: Metal, where: str) -> tuple[Round, Datasheet]:
    """Straight strands that share the current equally; the GMR is the geometric mean distance."""
    radius = strands.diameter / 2
    centres = radius * _strand_centres(strands.count, where)
    log_distances = np.log(np.abs(centres[:, None] - centres) + radius * np.eye(strands.count))
    gmr = math.exp(log_distances.mean() - metal.permeability / (4 * strands.count))
    if gmr < 1e-100:
        raise InputError(f"{where}, permeability: too high for strands; give a solid wire by its radius")
    resistance = 1 / (metal.conductivity * strands.count * math.pi * radius**2)
    return Round(float(np.abs(centres).max()) + radius), Datasheet(gmr, resistance)


def _strand_centres(count: int, where: str) -> ComplexArray:
    """Strands of radius 1: a core of one to four, and six more in each layer than in the one beneath."""
    for core in (1, 3, 4, 2):
        layers = [np.zeros(1, complex) if core == 1 else _ring(core, 1 / math.sin(math.pi / core))]
        while sum(map(len, layers)) < count:
            size = 6 * len(layers) + (0 if core == 1 else core)
            layers.append(_ring(size, abs(layers[-1][0]) + 2))
        if sum(map(len, layers)) == count:
            return np.concatenate(layers)
    raise InputError(
        f"{where}, strands.count: {count} equal strands do not fill concentric layers, as 3, 7, 12, 19, 37, "
        "61 or 91 do; give the wire's radius, gmr and resistance instead"
    )


def _ring(count: int, radius: float) -> ComplexArray:
    return np.asarray(radius * np.exp(2j * np.pi * np.arange(count) / count))


def _bundle_offsets(bundle: BundleSpec) -> list[complex]:
    if bundle.count == 1:
        return [0j]
    half_step = math.pi / bundle.count
    bottom_left = cmath.rect(1, math.radians(bundle.angle) - math.pi / 2 - half_step)
    offsets = bottom_left * _ring(bundle.count, 1 / (2 * math.sin(half_step)))
    # Rounding keeps a level side exactly level.
    return [complex(offset) for offset in bundle.spacing * offsets.round(14)]


def _phasor(spec: CurrentSpec | VoltageSpec) -> complex:
    return cmath.rect(spec.rms, math.radians(spec.angle))
