"""Seeded random cross-sections: terrain, layers, bodies, and one to six conductors of every kind."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

import earthline

Keys = dict[str, Any]


def random_case(seed: int) -> earthline.Case:
    """The first draw from this seed that is a valid case."""
    draw = RandomDraw(np.random.default_rng(seed))
    while True:
        try:
            return earthline.Case.from_dict(draw.case(), name=f"seed-{seed}")
        except earthline.InputError:
            continue


class RandomDraw:
    """`random` is a NumPy generator, or something with the same four methods."""

    def __init__(self, random: Any) -> None:
        self._random = random

    def between(self, low: float, high: float) -> float:
        return float(self._random.uniform(low, high))

    def log_between(self, low: float, high: float) -> float:
        return math.exp(self.between(math.log(low), math.log(high)))

    def one_of(self, **weights: float) -> str:
        shares = np.array(list(weights.values()))
        return str(self._random.choice(list(weights), p=shares / shares.sum()))

    def case(self) -> Keys:
        count, conductors = int(self._random.integers(1, 7)), []
        while (room := count - sum(1 + ("bundle" in keys) for keys in conductors)) > 0:
            conductors += self.conductors(f"c{len(conductors) + 1}", room)
        frequencies = sorted([self.log_between(1e-3, 1e3), self.log_between(50, 1e6)])
        return {"frequencies": frequencies, "conductor": conductors, "ground": self.ground()}

    def ground(self) -> Keys:
        layers = [
            {"resistivity": self.log_between(1, 1e4), "thickness": self.log_between(0.5, 300)}
            for _ in range(int(self._random.integers(1, 5)))
        ]
        del layers[-1]["thickness"]
        ground: Keys = {"layer": layers}
        kind = self.one_of(flat=2, parabola=2, gaussian=2, profile=4)
        if kind == "profile":
            ground["surface"] = {"kind": kind, "points": self.profile()}
        elif kind != "flat":
            width = self.log_between(30, 500)
            shape = {"width": width, "height": width * self.between(-0.7, 0.7), "x": self.between(-60, 60)}
            ground["surface"] = {"kind": kind, **shape}
        if bodies := [self.body() for _ in range(int(self._random.choice([0, 0, 1, 1, 2])))]:
            ground["body"] = bodies
        return ground

    def profile(self) -> list[list[float]]:
        count = int(self.log_between(3, 300))
        x = np.sort(self._random.uniform(-1, 1, count)) * self.log_between(40, 600)
        slopes = self.between(-0.3, 0.3) + np.cumsum(self._random.normal(0, 0.5 / math.sqrt(count), count))
        y = np.cumsum(np.diff(x, prepend=x[0]) * (slopes + self._random.normal(0, 0.05, count)))
        y -= np.interp(0, x, y) + self.between(-5, 5)
        points = np.column_stack([x, y])
        if self.one_of(cliff=1, none=2) == "cliff":
            at = int(self._random.integers(count))
            points = np.vstack([points[: at + 1], points[at:] + np.array([0, self.between(-25, 25)])])
        return [[float(along), float(up)] for along, up in points]

    def body(self) -> Keys:
        x, kind = self.between(-80, 80), self.one_of(river=1, ore=1, pipe=1, lens=1)
        if kind == "river":
            half, depth = self.between(5, 40), self.between(1, 12)
            points = [[x - half, 0], [x - half / 2, -depth], [x + half / 3, -0.8 * depth], [x + half, 0]]
            return {"resistivity": self.log_between(0.2, 50), "points": points}
        if kind == "pipe":
            return {"resistivity": 2e-7, "x": x, "y": -self.between(1, 20), "radius": self.between(0.05, 0.5)}
        y, size, resistivity = -self.between(10, 80), self.between(3, 25), self.log_between(0.05, 1e4)
        if kind == "lens":
            return {"resistivity": resistivity, "x": x, "y": y, "radius": size}
        return {"resistivity": resistivity, "points": [[x + dx, y + dy] for dx, dy in self.polygon(size)]}

    def polygon(self, size: float) -> list[list[float]]:
        count = int(self._random.integers(3, 8))
        angles = 2 * np.pi * (np.arange(count) + self._random.uniform(0, 0.6, count)) / count
        points = size * self._random.uniform(0.5, 1, count) * np.exp(1j * angles)
        return [[point.real, point.imag] for point in points.tolist()]

    def conductors(self, name: str, room: int) -> list[Keys]:
        radius = self.log_between(0.004, 0.03)
        place = {"name": name, "x": self.between(-20, 20), "height": self.log_between(2, 40)}
        metal = {"conductivity": self.log_between(2e7, 6e7)}
        coating = {
            "insulation": {"thickness": radius * self.between(0.1, 1), "permittivity": self.between(2, 5)}
        }
        pairs = {"bundle": 2, "cable": 1} if room > 1 else {}
        kind = self.one_of(
            wire=6, tube=2, steel=2, datasheet=1, covered=1, buried=2, bar=1, polygon=0.5, **pairs
        )
        if kind == "cable":
            place["height"] = -self.between(0.8, 3) if self.one_of(buried=1, overhead=1) == "buried" else 5.0
            sheath = {"radius": 3.3 * radius, "inner_radius": 3 * radius, "conductivity": 4.8e6}
            core = {
                "name": f"{name}-core",
                "radius": radius,
                "height": place["height"] - self.between(0, 0.9) * radius,
            }
            return [place | sheath | coating, place | metal | coating | core]
        wire = {"radius": radius} | metal
        steel = {"radius": radius, "conductivity": 5e6, "permeability": self.log_between(20, 500)}
        pipe = steel | {"radius": 10 * radius, "inner_radius": 9.5 * radius}
        options: dict[str, Keys] = {
            "wire": wire,
            "tube": wire | {"inner_radius": radius * self.between(0.3, 0.95)},
            "steel": steel,
            "datasheet": {"radius": radius, "gmr": 0.8 * radius, "resistance": self.log_between(5e-5, 1e-3)},
            "covered": wire | coating,
            "buried": pipe | coating | {"height": -self.between(0.8, 3)},
            "bar": metal | {"width": radius * self.between(1, 5), "thickness": radius * self.between(0.3, 2)},
            "polygon": metal | {"points": self.polygon(radius)},
            "bundle": wire | {"bundle": {"count": 2, "spacing": radius * self.log_between(2.05, 30)}},
        }
        return [place | options[kind]]
