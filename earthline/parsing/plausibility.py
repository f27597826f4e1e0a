"""Warnings about values that are possible, but far more likely a wrong unit or a swapped key."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ..model.conductor import Conductor, Polygon, Round
from ..model.ground import Ground
from ..model.surface import Profile
from .case_parts import CaseParts

_SI = "a bare number is in SI units"
# In Ω·m: silver on a cold day, and twice nichrome, the poorest metal that is drawn into wire.
_BEST_METAL, _POOREST_METAL = 1.3e-8, 2e-6
# In metres beyond a profile's end: conductors are far from it at the first, and never within the second.
_FAR, _NEAR = 100.0, 15.0
_THIN_ROOF = 0.02


def plausibility_warnings(case: CaseParts) -> tuple[str, ...]:
    """A warning for each value that is almost surely not what was meant."""
    tables = {keys["name"]: keys for keys in case.source["conductor"]}
    found = []
    for conductor in case.conductors:
        keys = tables[conductor.bundle or conductor.name]
        material = _resistance_warnings(conductor, keys) if "resistance" in keys else _metal_warnings(keys)
        warnings = (*_size_warnings(conductor, case.ground), *material, *_permeability_warnings(keys))
        found += [f"conductor {keys['name']!r}: {warning}" for warning in warnings]
    found += _bundle_warnings(case)
    found += _phase_warnings(case)
    found += _loading_warnings(case)
    if case.ground:
        found += _ground_warnings(case.ground)
        found += _body_warnings(case.ground)
        found += _profile_warnings(case, case.ground)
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


def _resistance_warnings(conductor: Conductor, keys: Mapping[str, Any]) -> Iterator[str]:
    resistance, radius, area = keys["resistance"], conductor.shape.reach, conductor.shape.area
    if "gmr" in keys and not keys.keys() & {"radius", "diameter"}:
        yield (
            f"it has no radius, so gmr/0.7788 = {1e3 * radius:.4g} mm is taken, as for a solid wire; "
            "Z does not depend on that, but C does, so give its radius or diameter"
        )
    elif keys.get("gmr", 0) > keys.get("radius", keys.get("diameter", math.inf) / 2):
        yield f"its gmr ({keys['gmr']:g} m) is larger than its radius ({radius:g} m); check their units"
    if resistance * area > _POOREST_METAL:
        remedy = f'{_SI}, so ohms per kilometre are written "{resistance:g} ohm/km"'
        if resistance * area < 1e3 * _BEST_METAL:
            remedy = "check the units of both"
        yield f"a resistance of {resistance:g} Ω/m is very high for a wire of its size; {remedy}"
    if resistance * area < _BEST_METAL:
        yield (
            f"a resistance of {1e3 * resistance:g} Ω/km is too low for a wire of its size, which in solid "
            f"copper would have {1e3 / (5.8e7 * area):.3g} Ω/km; check the units of both, and that the "
            "resistance is one wire's and not a bundle's"
        )


def _metal_warnings(keys: Mapping[str, Any]) -> Iterator[str]:
    conductivity = keys.get("conductivity") or 1 / keys["resistivity"]
    if conductivity < 1e5:
        yield (
            f"a conductivity of {conductivity:g} S/m "
            f"(resistivity {1 / conductivity:g} Ω·m) is far below that of any metal; {_SI}"
        )


def _permeability_warnings(keys: Mapping[str, Any]) -> Iterator[str]:
    if (permeability := keys.get("permeability", 1)) < 0.9:
        yield f"a permeability of {permeability:g} is below that of any metal; it is relative to μ0"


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
            yield (
                f"{where}, table: the imaginary part is positive, but that of real soil is negative; "
                "change its sign"
            )
    heights = ground.skyline[:, 1]
    top = ground.layers[0]
    if top.thickness and not top.follow and (heights.min() > 0 or heights.max() < ground.interfaces[0]):
        yield (
            f"ground.layer: thicknesses are measured down from y = 0, but the surface lies between "
            f"y = {heights.min():g} and {heights.max():g} m; to measure from the surface, shift it to 0"
            + (" with origin" if isinstance(ground.surface, Profile) else "")
            + ", or give follow = true"
        )
    for number, (layer, line) in enumerate(zip(ground.layers, ground.boundaries, strict=False), 1):
        if layer.bottom is not None and line[:, 1].min() >= heights.max():
            yield (
                f"ground.layer {number}, bottom: it is nowhere beneath the surface, so the layer is empty; "
                "y points up, so a depth is negative"
            )


def _body_warnings(ground: Ground) -> Iterator[str]:
    for number, body in enumerate(ground.bodies, 1):
        if not body.is_air or body.boundless:
            continue
        x, y = body.corners.T if isinstance(body.shape, Polygon) else (body.x, body.y + body.shape.radius)
        covers = np.atleast_1d(ground.level(x) - y)
        if (thin := (covers > 1e-9) & (covers < _THIN_ROOF)).any():
            yield (
                f"ground.body {number}: {covers[thin].min():.3g} m of soil roofs it over, and screens "
                "what is in it; if it is open to the sky, draw it up past the surface"
            )


def _profile_warnings(case: CaseParts, ground: Ground) -> Iterator[str]:
    if not isinstance(ground.surface, Profile) or ground.flat_level is not None:
        return
    if "surface" not in case.source["ground"]:
        return  # A kind of ground drew it, and no survey.
    x, y = ground.skyline.T
    gap = min(max(x[0] - conductor.x, conductor.x - x[-1]) for conductor in case.conductors)
    # A step or a bank that is drawn with two points has no ends to speak of: it is meant to be level beyond.
    if gap > (min(_FAR, max(x[-1] - x[0], _NEAR)) if len(set(x)) > 2 else _FAR):
        surface = case.source["ground"]["surface"]
        first = surface["points"][0]
        yield (
            f"ground.surface: the conductors lie {gap:.6g} m beyond the end of the profile, which runs from "
            f"x = {x[0]:.7g} to {x[-1]:.7g} m, so the ground beneath them is level; check its unit, "
            "or name the "
            f"point of the survey that lies at x = 0, as in origin = [{first[0]:.7g}, {first[1]:.6g}]"
        )
    if np.ptp(y) > 9000:
        yield (
            f"ground.surface: a relief of {np.ptp(y):g} m is more than any on earth; "
            "check the unit, and remove any point that marks missing data"
        )
