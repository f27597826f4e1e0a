"""Cross-sections as people and scripts draw them: round numbers, and shapes that line up, touch or nearly do.

The first option of each choice is the plainest, since that is where Hypothesis shrinks to.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Sequence
from typing import Any

Keys = dict[str, Any]
HAIRS = (0.0, 1e-16, 1e-15, 1e-14, 1e-12, 1e-10, 1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3)
ALUMINIUM, STEEL = {"conductivity": 3.5e7}, {"conductivity": 5e6, "permeability": 100}


def pairs(points: Sequence[complex]) -> list[list[float]]:
    return [[complex(point).real, complex(point).imag] for point in points]


def polar(radius: float, degrees: float) -> complex:
    return cmath.rect(radius, math.radians(degrees))


class AwkwardDraw:
    """`pick` chooses one of some options."""

    def __init__(self, pick: Callable[[Sequence[Any]], Any]) -> None:
        self._pick = pick

    def one(self, *options: Any) -> Any:
        return self._pick(options)

    def gap(self) -> float:
        return float(self._pick(HAIRS))

    def hair(self) -> float:
        return self.gap() * self.one(1, -1)

    def case(self) -> Keys:
        one = self.one
        hertz = one(
            [50], [1e3], [1e4], [1e5], [1e6], [1e-3, 60], [1, 5e3], [50, 1e5], [1, 10, 50, 250, 1e3, 5e3]
        )
        if one(*[False] * 9, True):
            first, second = ({"name": name, "x": 0, "y": 0, **self.conductor()} for name in "ab")
            second[one("x", "y")] = one(0.3, 0.1)
            return {"frequencies": hertz, "conductor": [first, second], "reference": "b"}
        depth, edge = one(3.3, 2, 5, 0.1 + 0.2, 10), one(3.3, 0, 8, -5)
        ground = self.ground(depth, edge)
        conductors = self.circuit("a", edge + one(0, 0, self.hair(), 2, -7), depth)
        if one(False, False, True):
            conductors += self.circuit("b", edge + one(4, 10, -1), depth)
        return {"frequencies": hertz, "conductor": conductors, "ground": ground}

    def soil(self) -> Keys:
        soil = {"resistivity": self.one(100, 1000, 10, 300, 30, 2000, 1, 5000)}
        laws = ("alipio-visacro", "portela", "longmire-smith")
        return soil | self.one(
            *[{}] * 20, {"permittivity": 10}, {"permittivity": 20}, *({"model": m} for m in laws)
        )

    def ground(self, depth: float, edge: float) -> Keys:
        """Its features gather on the vertical x = `edge` and on the first interface, y = −`depth`."""
        thicknesses = self.one([], [depth], [depth], [depth, 20], [depth, max(self.gap(), 1e-9)])
        layers = [self.soil() | {"thickness": thickness} for thickness in thicknesses]
        ground: Keys = {"layer": [*layers, self.soil()]}
        if surface := self.surface(depth, edge):
            ground["surface"] = surface
        if bodies := self.bodies(depth, edge):
            ground["body"] = bodies
        elif not layers and self.one(False, False, True):
            ground["layer"] = [{"resistivity": 0}]
        return ground

    def surface(self, depth: float, edge: float) -> Keys | None:
        one, hair, gap = self.one, self.hair, self.gap
        floor, rise = -1j * depth, 1j * one(6, -depth, 20, -12, 0.5)
        shapes: dict[str, Callable[[], list[complex]]] = {
            "cliff": lambda: [-20, 0, gap() + rise, 30 + rise + 1j * hair()],
            "steep bank": lambda: [-20, 0, one(0.01, 0.1, 1) + rise, 30 + rise],
            "valley floor": lambda: [-30, -8 + floor + 1j * hair(), 8 + floor + 1j * hair(), 30],
            "vee": lambda: [-20, floor + 1j * hair(), 20],
            "trench": lambda: [0, gap() + floor, 4 + floor + 1j * hair(), 4 + gap()],
            "embankment": lambda: [-9, 3j, 6 + 3j + 1j * hair(), 15],
            "terraces": lambda: [-10 + 2j, -10 + gap(), 0, gap() + floor, 10 + floor, 10 + 2 * floor],
            "nearly level": lambda: [-50 + 1j * hair(), 1j * hair(), 50],
            "slope": lambda: [polar(-40, angle := one(30, 45, 10, 60)), 0, polar(40, angle)],
            "crack or fin": lambda: [-10, -(width := max(gap(), 1e-9)), 1j * one(-2, 2, -depth), width, 10],
        }
        kind = one("flat", "flat", "flat", "parabola", "gaussian", *shapes)
        if kind == "flat":
            return None
        if kind not in shapes:
            return {"kind": kind, "width": one(100, 40), "height": one(-depth + hair(), 20), "x": edge}
        return {"kind": "profile", "points": pairs([edge + z for z in self.padded(shapes[kind](), hair)])}

    def padded(self, points: list[complex], stray: Callable[[], float]) -> list[complex]:
        """Perhaps with a point that adds nothing: on a side, or again on a corner, or nearly."""
        at = self.one(*range(len(points) - 1))
        start, step = points[at], points[at + 1] - points[at]
        kind = self.one("none", "none", "collinear", "repeated")
        if kind == "none" or abs(step) < 1e-2:
            return points
        extra = step / 3 + 1j * stray() * (step.real != 0) if kind == "collinear" else step * abs(stray())
        return [*points[: at + 1], start + extra, *points[at + 1 :]]

    def bodies(self, depth: float, edge: float) -> list[Keys]:
        one, hair, gap = self.one, self.hair, self.gap
        floor, radius = -1j * depth, one(1, 3, 0.1)

        def polygon(*points: complex) -> Keys:
            corners = self.padded(list(points), hair)
            return {"resistivity": one(5, 0.25, 1e4, 50), "points": pairs([edge + z for z in corners])}

        def block(left: float, right: float, top: complex, bottom: complex) -> Keys:
            return polygon(left + top, left + hair() + bottom, right + bottom + 1j * hair(), right + top)

        def disc(centre: complex) -> Keys:
            resistivity = 2e-7 if radius < 1 else one(5, 1e4)
            return {"resistivity": resistivity, "x": edge + centre.real, "y": centre.imag, "radius": radius}

        def regular(count: int, turn: float) -> Keys:
            return polygon(*(floor - 4j + polar(4, turn + 360 * k / count) for k in range(count)))

        kinds: list[Callable[[], list[Keys]]] = [
            *[list] * 7,
            lambda: [block(0, 10, 1j * hair(), floor)],
            lambda: [block(-8, 8, floor + 1j * hair(), floor - 6j)],
            lambda: [polygon(-20 + 1j * hair(), -10 + floor, 10 + floor + 1j * hair(), 20)],
            lambda: [block(-6, 0, -1j, floor - 2j), block(gap(), 6, -1j + 1j * hair(), floor - 2j)],
            lambda: [regular(one(6, 4, 3, 8, 12), one(0, 30, 45, 90))],
            lambda: [disc(one(floor - 1j * radius, floor, floor + 1j * radius, -1j * radius) + 1j * hair())],
            lambda: [block(-6, 0, -1j, -9j), disc(radius + gap() - 5j)],
            lambda: [
                polygon(-1j, (lean := one(0, 5)) - 9j, lean + (width := max(gap(), 1e-9)) - 9j, width - 1j)
            ],
            lambda: [polygon(-10 + floor, 10 + floor - 1j * max(gap(), 1e-9), 10 + floor)],
        ]
        return list(self._pick(kinds)())

    def circuit(self, name: str, x: float, depth: float) -> list[Keys]:
        one = self.one
        place = {"name": name, "x": x, "height": one(10, 5, 20, 1)}
        coated = {"radius": 0.01, **ALUMINIUM, "insulation": {"thickness": 0.005, "permittivity": 2.3}}
        kind = one(
            *["overhead"] * 7, "buried", "touching", "cable", *["overhead"] * 7, "buried", "lying", "cored"
        )
        if kind == "overhead":
            return [place | self.conductor()]
        if kind == "lying":
            return [{"name": name, "x": x - 60, "height": 0.015, **coated}]
        if kind == "cored":
            tube = {"name": f"{name}-tube", "radius": 0.015, "inner_radius": 0.005, **ALUMINIUM}
            return [place | {"phase": name, "radius": 0.005, **STEEL}, place | {"phase": name} | tube]
        if kind == "buried":
            y = -depth + one(0, 0.015, -0.015, 0.01) + self.hair()
            return [{"name": name, "x": x, "y": y, **coated}]
        place = {"name": name, "x": x, "y": one(25, -1, -depth)}
        if kind == "cable":
            sheath = coated | {"radius": 0.017, "inner_radius": 0.015 + self.gap(), "conductivity": 4.8e6}
            return [place | sheath, place | coated | {"name": f"{name}-core"}]
        step = polar(0.03 + self.gap(), one(0, 90, 60))
        return [
            place | coated,
            {"name": f"{name}-twin", "x": x + step.real, "y": place["y"] + step.imag, **coated},
        ]

    def conductor(self) -> Keys:
        one, size = self.one, self.one(0.01, 0.02)

        def stray() -> float:
            return self.hair() * one(1, 1e-3)

        def sector(opening: float, steps: int) -> list[complex]:
            return [0, *(polar(size, opening * (k / steps - 0.5)) for k in range(steps + 1))]

        outlines: dict[str, Callable[[], list[complex]]] = {
            "regular": lambda: [polar(size, 360 * k / n) for n in [one(6, 4, 3, 5, 8, 12)] for k in range(n)],
            "bar": lambda: [size * z for z in (-2 - 0.5j, 2 - 0.5j, 2 + 0.5j, -2 + 0.5j)],
            "leaning bar": lambda: [0, size, size + stray() + 2j * size, stray() + 2j * size + 1j * stray()],
            "sector": lambda: sector(one(120, 90, 180), one(8, 4, 16)),
            "angle": lambda: [size * z for z in (0, 2, 2 + 0.5j, 0.5 + 0.5j, 0.5 + 2j, 2j)],
            "foil": lambda: [0, 2 * size, 2 * size + 1j * (thick := one(1e-3, 1e-4, 1e-6)), 1j * thick],
            "wedge": lambda: [0, 2 * size, one(2, 1, 0) * size + 1j * one(1e-3, 1e-5)],
        }
        kind = one(*["wire"] * 6, "regular", *outlines)
        metal = one(*[ALUMINIUM] * 7, STEEL)
        if kind == "wire":
            return {"radius": size, **metal}
        turn = polar(1, one(0, 90, 30, 45, 180, 60, 270, 15))
        keys = {"points": pairs([turn * z for z in self.padded(outlines[kind](), stray)]), **metal}
        return keys | one(*[{}] * 7, {"insulation": {"thickness": 0.002, "permittivity": 3}})
