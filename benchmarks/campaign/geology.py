"""Grounds as a geologist draws them: beds that pinch out, coasts, faults, tunnels, pipes and sections."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from .awkward_cases import ALUMINIUM, AwkwardDraw, Keys, pairs

_COATED = {"radius": 0.01, **ALUMINIUM, "insulation": {"thickness": 0.005, "permittivity": 2.3}}


class GeologyDraw(AwkwardDraw):
    """Features meet on the vertical x = `edge` and at one depth. `blur` may move each round number."""

    def __init__(self, pick: Callable[[Sequence[Any]], Any], blur: Callable[[float], float]) -> None:
        super().__init__(pick)
        self._blur = blur

    def size(self, *options: float) -> float:
        return self._blur(self.one(*options))

    def soil(self) -> Keys:
        soil = super().soil()
        return soil | {"resistivity": self._blur(soil["resistivity"])}

    def case(self) -> Keys:
        one = self.one
        depth, edge = self.size(3.3, 2, 5, 10), self.size(3.3, 0, 8, -5)
        makers = (self.beds, self.beds, self.boundless, self.hollow, self.pipe, self.section, self.kind)
        ground, shelter = one(*makers)(depth, edge)
        x = edge + one(0, self.hair(), 2, -7, 30)
        conductors = [{"name": "a", "x": x, "height": self.size(10, 5, 20, 1), "radius": 0.01, **ALUMINIUM}]
        if one(*[False] * 3, True):
            conductors.append({"name": "b", "x": x - 4, "height": -self.size(1, 1.5), **_COATED})
        if shelter is not None and one(True, True, False):
            inside = {"name": "c", "x": shelter.real, "y": shelter.imag, "radius": 0.01, **ALUMINIUM}
            conductors = [*conductors[: one(0, 1)], inside | one({}, _COATED)]
        if formulation := one(*[None] * 9, "potential", "potential-difference", "voltage"):
            ground["formulation"] = formulation
        hertz = one([50], [1e3], [1e4], [1e5], [1e6], [1e-3, 60], [50, 5e3])
        return {"frequencies": hertz, "conductor": conductors, "ground": ground}

    def terrain(self, depth: float, edge: float) -> Keys:
        surface = self.surface(depth, edge)
        return {"surface": surface} if surface else {}

    def beds(self, depth: float, edge: float) -> tuple[Keys, None]:
        one, hair = self.one, self.hair

        def boundary() -> Keys:
            floor = -1j * depth
            lines: list[Callable[[], list[complex]]] = [
                lambda: [-20 + 1j * hair(), 20 + 2 * floor],
                lambda: [-30 + 5j, floor + 1j * hair(), 40 + 3 * floor],
                lambda: [floor, self.gap() + 3 * floor],
                lambda: [-15 + 1j * hair(), floor, 15 + 1j * hair()],
                lambda: [-50 + 2 * floor, floor + 1j * hair(), 50 + floor + 1j * hair()],
            ]
            kinds: list[Callable[[], Keys]] = [
                lambda: {"thickness": self.size(depth, 0.3, 1), "follow": True},
                lambda: {"bottom": {"kind": "profile", "points": pairs([edge + z for z in one(*lines)()])}},
                lambda: {"bottom": one(-depth, 0, -2 * depth) + hair()},
                lambda: {"bottom": {"kind": "gaussian", "width": 40, "height": -2 * depth, "x": edge}},
            ]
            return dict(one(*kinds[:2], *kinds)())

        layers = [self.soil() | boundary() for _ in range(one(1, 2, 2, 3))]
        return {"layer": [*layers, self.soil()], **self.terrain(depth, edge)}, None

    def level(self, depth: float) -> Keys:
        return {"layer": [*self.one([], [self.soil() | {"thickness": depth}]), self.soil()]}

    def boundless(self, depth: float, edge: float) -> tuple[Keys, None]:
        one, hair, inf = self.one, self.hair, float("inf")
        foot, width = edge + one(0, self.gap(), 20), self.size(2, 10)
        bed = -depth + hair()
        sea = [[edge, 0], [foot, bed], [inf, bed], [inf, 0]]
        outlines = one(
            [sea],
            [[[edge, 0], [foot, -depth], [foot, -inf], [inf, -inf], [inf, 0]]],
            [[[edge, -depth], [edge, -inf], [edge + width, -inf], [edge + width, -depth]]],
            [sea, [[edge, 0], [edge, -inf], [-inf, -inf], [-inf, 0]]],
            [[[edge, -depth], [inf, -depth], [inf, -depth - width], [edge + width, -depth - width]]],
        )
        bodies = [{"resistivity": self.size(5, 0.25, 1e4, 50), "points": points} for points in outlines]
        return self.level(depth) | {"body": bodies}, None

    def hollow(self, depth: float, edge: float) -> tuple[Keys, complex]:
        one, hair, half = self.one, self.hair, self.size(1, 0.3, 2)
        air = {"material": "air", **one({}, {}, {"permittivity": 3})}
        top = one(hair(), 1, -depth + hair(), -0.5, -depth + half)
        bottom = min(top, 0) - one(2 * half, depth)
        if top < -0.1 and one(True, False):
            centre, shape = top - half, {"x": edge, "y": top - half, "radius": half}
        else:
            corners = [
                [-half, top],
                [-half + one(0, self.gap(), half / 2), bottom],
                [half, bottom],
                [half, top],
            ]
            centre, shape = (min(top, 0) + bottom) / 2, {"points": [[edge + x, y] for x, y in corners]}
        return self.level(depth) | {"body": [air | shape]}, complex(edge + one(0, half / 2), centre)

    def pipe(self, depth: float, edge: float) -> tuple[Keys, complex | None]:
        one, radius = self.one, self.size(0.3, 0.1, 0.5)
        y = one(-depth, -depth + radius + self.hair(), -1.5, -radius + self.hair())
        pipe = {"resistivity": 2e-7, "permeability": self.size(200, 50, 1000), "x": edge, "y": y}
        bore = one({"inner_radius": radius - 0.01}, {"inner_radius": 0.8 * radius}, {})
        shelter = complex(edge, y - one(0, radius / 2)) if bore else None
        return self.level(depth) | {"body": [pipe | {"radius": radius} | bore]}, shelter

    def section(self, depth: float, edge: float) -> tuple[Keys, None]:
        one = self.one
        (columns, rows), step = one((2, 1), (3, 2), (4, 3), (12, 6), (30, 10)), self.size(10, 4, 25)
        across, down, contrast = self.size(1, 0.4, 2.5), self.size(0.5, 1, 2), self.size(3, 10, 30)
        middle = self.size(100, 1000, 30)
        cells = [
            [
                edge + step * (i + 0.5 - columns // 2),
                depth * (j + 0.5),
                middle * contrast ** (abs((across * i + down * j) % 4 - 2) - 1),
            ]
            for i in range(columns)
            for j in range(rows)
        ]
        hill = {"surface": {"kind": "gaussian", "width": 40, "height": one(10, -depth), "x": edge}}
        return {"section": {"cells": cells}, **one({}, hill, self.terrain(depth, edge))}, None

    def kind(self, depth: float, edge: float) -> tuple[Keys, complex | None]:
        one, size, other = self.one, self.size, self.soil()["resistivity"]
        kinds: dict[str, Callable[[], Keys]] = {
            "coast": lambda: {"depth": size(depth, 50), "shelf": size(0, 100), "side": one("right", "left")},
            "fault": lambda: {"right_resistivity": other, "dip": size(90, 60, 45, 120)},
            "dipping": lambda: {
                "bed_resistivity": other,
                "depth": one(depth, 0),
                "dip": size(10, -30, 0, 45),
            },
            "embankment": lambda: {
                "height": depth,
                "width": 14,
                "slope": size(1.5, 0),
                "fill_resistivity": other,
            },
            "trench": lambda: {"width": size(1, 4), "depth": depth},
            "tunnel": lambda: {"depth": depth + 2, **one({"radius": 2}, {"width": 4, "height": 3})},
        }
        kind = one(*kinds)
        shelter = {"trench": complex(edge, -depth / 2), "tunnel": complex(edge, -depth - 2)}.get(kind)
        return {"kind": kind, "resistivity": self.soil()["resistivity"], "x": edge, **kinds[kind]()}, shelter
