"""A double circuit of 26 conductors, and how the time grows with conductors and surveyed points."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from measuring import Timer, cost, differences, in_fresh_process, verdict, warm_up

import earthline
from earthline.solving import solve_quietly

RTOL = 1e-3
METHODS = ("fem", "mom")
HERTZ = [50, 1e3, 5e3]
WIRE = {"radius": 0.015, "conductivity": 3.5e7}


def double_circuit(timer: Timer) -> None:
    case = earthline.load(Path(__file__).with_name("double-circuit.toml"))
    print(
        f"Double circuit: {len(case.conductors)} conductors, {len(case.frequencies)} frequencies, "
        f"rtol {RTOL:g}"
    )
    true = solve_quietly(case, "exact")
    for method in METHODS:
        seconds, megabytes, result = in_fresh_process(
            cost, case.to_dict(), method, RTOL, replace(timer, repeats=1)
        )
        series, shunt = differences(result, true)
        print(
            f"  {method}  {seconds:5.1f} s {megabytes:5.0f} MB {result.unknowns:8,} unknowns  against exact: "
            f"Z {series:.1e} (estimate {result.error.max():.1e}), C {shunt:.1e}; "
            + verdict("60 s and 2 GB", seconds < 60 and megabytes < 2000 and max(series, shunt) <= RTOL)
        )


def wires(count: int) -> earthline.Case:
    """Rows of up to five wires, 3 m apart, over flat ground."""
    conductors = [{"name": f"w{k}", "x": 3 * (k % 5), "y": 15 + 3 * (k // 5), **WIRE} for k in range(count)]
    return earthline.Case.from_dict(
        {"frequencies": HERTZ, "conductor": conductors, "ground": {"resistivity": 100}}
    )


def survey(count: int, roughness: float) -> earthline.Case:
    """One wire over a kilometre of rolling ground, with this scatter in the surveyed heights."""
    x = np.linspace(-500, 500, count)
    y = 20 * np.sin(x / 90) + np.random.default_rng(0).normal(0, roughness, count)
    ground = {"resistivity": 100, "surface": {"kind": "profile", "points": np.column_stack([x, y]).tolist()}}
    wire = {"name": "a", "x": 0, "y": 20, **WIRE}
    return earthline.Case.from_dict({"frequencies": HERTZ, "conductor": [wire], "ground": ground})


def growth_with_conductors(timer: Timer) -> None:
    print(f"Growth with conductors: 3 frequencies, rtol {RTOL:g}; errors against exact")
    _growth(timer, {count: wires(count) for count in (3, 10, 30)}, "conductors", 2)


def growth_with_points(timer: Timer) -> None:
    for title, roughness in (("smooth", 0.0), ("rough (0.3 m of scatter)", 0.3)):
        print(f"Growth with a {title} profile: 3 frequencies, rtol {RTOL:g}; errors against the other method")
        _growth(timer, {count: survey(count, roughness) for count in (50, 500)}, "points", 1.2)


def _growth(timer: Timer, cases: dict[int, earthline.Case], unit: str, limit: float) -> None:
    warm_up(*METHODS)
    sizes = list(cases)
    runs = {
        method: timer.best(*(partial(solve_quietly, case, method, rtol=RTOL) for case in cases.values()))
        for method in METHODS
    }
    for method, other in zip(METHODS, reversed(METHODS), strict=True):
        for size, (seconds, result), (_, peer) in zip(sizes, runs[method], runs[other], strict=True):
            true = solve_quietly(cases[size], "exact") if unit == "conductors" else peer
            series, shunt = differences(result, true)
            print(
                f"  {method} {size:4} {unit} {seconds:6.2f} s {result.unknowns:8,} unknowns  "
                f"Z {series:.1e}, C {shunt:.1e}"
            )
        power = math.log(runs[method][-1][0] / runs[method][-2][0], sizes[-1] / sizes[-2])
        target = f"; {verdict(f'at most {limit:g}', power <= limit)}" if method == "fem" else ""
        print(
            f"  {method}: from {sizes[-2]} to {sizes[-1]} {unit} "
            f"the time grows as their power {power:.2f}{target}"
        )
