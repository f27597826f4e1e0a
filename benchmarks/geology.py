"""Each built-in kind of ground, and a section of 2,000 cells, by both methods."""

from __future__ import annotations

import math
from dataclasses import replace

from measuring import Timer, cost, in_fresh_process, verdict

from earthline.accuracy import impedance_error

KINDS = {
    "coast": {"x": 100, "depth": 30, "shelf": 200},
    "fault": {"x": 50, "right_resistivity": 10, "dip": 60},
    "dipping": {"bed_resistivity": 10, "depth": 20, "dip": 15},
    "embankment": {"height": 5, "width": 14, "fill_resistivity": 100},
    "trench": {"width": 2, "depth": 1.5},
    "tunnel": {"depth": 10, "radius": 2},
}
# The y and the spacing of three phases that are not overhead.
_SHELTERED = {"trench": (-1, 0.3), "tunnel": (-10, 0.5)}
_CELLS = [
    [x, depth, float(f"{100 * 10 ** (math.sin(x / 60) * math.cos(depth / 12) + depth / 60):.4g}")]
    for x in (5 * column - 247.5 for column in range(100))
    for depth in (2.5 * row + 1.25 for row in range(20))
]
SECTIONS = {
    "section": {"section": {"cells": _CELLS}},
    "on a hill": {"section": {"cells": _CELLS}, "surface": {"kind": "gaussian", "width": 80, "height": 10}},
}


def kinds_and_sections(timer: Timer) -> None:
    print("Three phases at 50 Hz, 1 kHz and 100 kHz, rtol 1e-4")
    grounds = {kind: {"kind": kind, "resistivity": 1000, **keys} for kind, keys in KINDS.items()} | SECTIONS
    for name, ground in grounds.items():
        (y, spacing), limit = _SHELTERED.get(name, (None, 4)), 60 if name in SECTIONS else 10
        wire = {"radius": 0.012, "conductivity": 3.5e7} | ({"height": 12} if y is None else {"y": y})
        wires = [wire | {"name": phase, "x": spacing * (k - 1)} for k, phase in enumerate("abc")]
        keys = {"frequencies": [50, 1e3, 1e5], "conductor": wires, "ground": ground}
        runs = [
            in_fresh_process(cost, keys, method, 1e-4, replace(timer, repeats=1)) for method in ("fem", "mom")
        ]
        columns = (f"{result.method} {seconds:5.1f} s {size:5.0f} MB" for seconds, size, result in runs)
        met = all(seconds < limit and size < 2000 and result.converged for seconds, size, result in runs)
        apart = impedance_error(runs[1][2].Z, runs[0][2].Z).max()
        print(
            f"  {name:11}{'  '.join(columns)}  apart by {apart:.1e}; " + verdict(f"{limit} s and 2 GB", met)
        )
