"""Warnings about values that are possible, but far more likely a wrong unit or a swapped key."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ..model.conductor import Conductor, Datasheet, Round
from ..model.ground import Ground
from .case_parts import CaseParts

_SI = "a bare number is in SI units"


def plausibility_warnings(case: CaseParts) -> tuple[str, ...]:
    """A warning for each value that is almost surely not what was meant."""
    found = [
        f"conductor {conductor.bundle or conductor.name!r}: {warning}"
        for conductor in case.conductors
        for warning in (*_size_warnings(conductor, case.ground), *_material_warnings(conductor))
    ]
    found += _bundle_warnings(case)
    found += _phase_warnings(case)
    found += _loading_warnings(case)
    if case.ground:
        found += _ground_warnings(case.ground)
    if max(case.frequencies) > 1e9:
        found.append(f"frequencies: {max(case.frequencies):g} Hz is far above what any method here covers")
    return tuple(dict.fromkeys(found))


def _size_warnings(conductor: Conductor, ground: Ground | None) -> Iterator[str]:
    shape = conductor.shape
    if isinstance(shape, Round):
        key, size, largest = "radius", shape.radius, 2.0 if shape.inner_radius else 0.25
    else:
        key, size, largest = "size", float(np.ptp(np.array(shape.points), axis=0).max()), 2.0
    if size > largest:
        yield f'a {key} of {size:g} m is very large; {_SI}, so millimetres are written "{size:g} mm"'
    if size < 1e-5:
        yield f"a {key} of {size:g} m is finer than any wire; check its unit"
    if conductor.coating > 0.2:
        yield f"an insulation thickness of {conductor.coating:g} m is very large; {_SI}"
    if conductor.span and conductor.sag > conductor.span / 4:
        yield f"a sag of {conductor.sag:g} m is very large for a span of {conductor.span:g} m"
    if ground and abs(height := conductor.y - float(ground.level(np.array([conductor.x]))[0])) > 1000:
        yield f"a height of {height:.3g} m is very far from the surface; {_SI}"


def _material_warnings(conductor: Conductor) -> Iterator[str]:
    material = conductor.material
    if isinstance(material, Datasheet):
        if material.gmr > conductor.shape.reach:
            yield f"its gmr ({material.gmr:g} m) is larger than its radius ({conductor.shape.reach:g} m)"
        # Nichrome, the poorest metal drawn into wire, has 1.1e-6 Ω·m.
        if material.resistance * conductor.shape.area > 2e-6:
            yield (
                f"a resistance of {material.resistance:g} Ω/m is very high for a wire of its size; {_SI}, "
                f'so ohms per kilometre are written "{material.resistance:g} ohm/km"'
            )
        return
    if material.conductivity < 1e5:
        yield (
            f"a conductivity of {material.conductivity:g} S/m "
            f"(resistivity {1 / material.conductivity:g} Ω·m) is far below that of any metal; {_SI}"
        )
    if material.permeability < 0.9:
        yield f"a permeability of {material.permeability:g} is below that of any metal; it is relative to μ0"


def _bundle_warnings(case: CaseParts) -> Iterator[str]:
    for first, second in zip(case.conductors, case.conductors[1:], strict=False):
        if first.bundle and first.bundle == second.bundle and (gap := abs(first.centre - second.centre)) > 3:
            yield f"conductor {first.bundle!r}: a bundle spacing of {gap:g} m is very large; {_SI}"


def _phase_warnings(case: CaseParts) -> Iterator[str]:
    spellings = defaultdict(set)
    for conductor in case.conductors:
        spellings[conductor.circuit, conductor.phase.lower()].add(conductor.phase)
    for names in spellings.values():
        if len(names) > 1:
            yield f"phase: {' and '.join(map(repr, sorted(names)))} are taken as separate phases"


def _loading_warnings(case: CaseParts) -> Iterator[str]:
    earthed = {conductor.bundle or conductor.name for conductor in case.conductors if conductor.earthed}
    for keys in case.source["conductor"]:
        if keys["name"] in earthed and ("current" in keys or keys.get("voltage", {}).get("rms")):
            yield (
                f"conductor {keys['name']!r}: it is earthed, and so carries what is induced in it, "
                "whatever current or voltage is given"
            )


def _ground_warnings(ground: Ground) -> Iterator[str]:
    for number, layer in enumerate(ground.layers, 1):
        where = f"ground.layer {number}" if len(ground.layers) > 1 else "ground"
        if not ground.perfect and not 0.05 <= layer.soil.resistivity <= 1e7:
            yield (
                f"{where}: a resistivity of {layer.soil.resistivity:g} Ω·m is outside that of any soil, rock "
                "or sea; check that resistivity and conductivity are not swapped"
            )
        if any(value.imag > 0 for value in getattr(layer.soil.law, "resistivities", ())):
            yield f"{where}, table: the imaginary part is positive, but that of real soil is negative"
    heights = ground.skyline[:, 1]
    if ground.interfaces and (heights.min() > 0 or heights.max() < ground.interfaces[0]):
        yield (
            f"ground.layer: thicknesses are measured down from y = 0, but the surface lies between "
            f"y = {heights.min():g} and {heights.max():g} m; to measure from the surface, shift it to 0"
        )
