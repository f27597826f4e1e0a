"""The earth's admittance over a ridge, from 1 kHz to 10 MHz."""

from __future__ import annotations

from dataclasses import replace

from measuring import Timer, cost, in_fresh_process, verdict

from earthline.accuracy import impedance_error, matrix_error

RIDGE = {
    "frequencies": {"from": 1e3, "to": 1e7, "points": 50},
    "conductor": [{"name": "a", "x": 0, "height": 12, "radius": 0.015, "conductivity": 5.7e7}],
    "ground": {
        "resistivity": 1000,
        "permittivity": 10,
        "formulation": "potential",
        "surface": {"kind": "profile", "points": [[-40, 0], [-8, 24], [8, 24], [40, 0]]},
    },
}
SECONDS = {"fem": 15, "mom": 30}


def over_a_ridge(timer: Timer) -> None:
    for rtol in (1e-3, 1e-4):
        print(f"One wire over a ridge, as a potential: 50 frequencies from 1 kHz to 10 MHz, rtol {rtol:g}")
        results = []
        for method, limit in SECONDS.items():
            seconds, megabytes, result = in_fresh_process(
                cost, RIDGE, method, rtol, replace(timer, repeats=1)
            )
            results.append(result)
            print(
                f"  {method}  {seconds:5.1f} s {megabytes:5.0f} MB {result.unknowns:8,} unknowns  "
                f"estimates: Z {result.error.max():.1e}, Y {result.shunt_error.max():.1e}; "
                + verdict(f"{limit} s and 2 GB", seconds < limit and megabytes < 2000 and result.converged)
            )
        fem, mom = results
        series, shunt = impedance_error(mom.Z, fem.Z).max(), matrix_error(mom.Y, fem.Y).max()
        print(f"  apart by {series:.1e} in Z and {shunt:.1e} in Y")
