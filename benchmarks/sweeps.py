"""One wire over flat ground and a hill, 1 Hz to 1 MHz: beside NGSolve, and 200 frequencies beside 7."""

from __future__ import annotations

from functools import partial

import numpy as np
from measuring import Timer, differences, verdict, warm_up

import earthline
from earthline.accuracy import impedance_error
from earthline.solving import solve_quietly

RTOL = 1e-4
HILLS = {"flat": 0.0, "hill": 100.0}
MANY, FEW = np.geomspace(1, 1e6, 200), np.geomspace(1, 1e6, 7)


def one_wire(hill: float, hertz) -> earthline.Case:
    """The wire of Freitas et al. (2015), 20 m above 100 Ω·m."""
    wire = {"name": "a", "x": 0, "height": 20, "radius": 0.015, "conductivity": 5.7e7}
    surface = {"surface": {"kind": "parabola", "width": hill, "height": hill}} if hill else {}
    return earthline.Case.from_dict(
        {"frequencies": list(hertz), "conductor": [wire], "ground": {"resistivity": 100, **surface}}
    )


def truth(hill: float, hertz) -> earthline.Result:
    case = one_wire(hill, hertz)
    return solve_quietly(case, "fem", rtol=2e-6) if hill else solve_quietly(case, "exact")


def beside_ngsolve(timer: Timer) -> None:
    import ngsolve_peer as peer

    settings = peer.Settings()
    warm_up("fem")
    peer.sweep(peer.Line(height=7), [60], settings)
    print("fem beside NGSolve: 200 frequencies from 1 Hz to 1 MHz, meshing included, both to 1e-4")
    print("  fem's time also covers C and the estimate; NGSolve's settings were tuned against the truth")
    for name, hill in HILLS.items():
        (ours, result), (theirs, (Z, unknowns)) = timer.best(
            partial(solve_quietly, one_wire(hill, MANY), "fem", rtol=RTOL),
            partial(peer.sweep, peer.Line(hill=hill), MANY, settings),
        )
        true = truth(hill, MANY)
        errors = [impedance_error(value, true.Z).max() for value in (result.Z, Z)]
        gain = f"{theirs / ours:.1f} times as fast; {verdict('10', theirs >= 10 * ours)}"
        print(
            f"  {name}  fem               {ours:6.2f} s {result.unknowns:7,} unknowns  "
            f"error {errors[0]:.1e}  {gain}"
        )
        print(
            f"  {name}  NGSolve, order {settings.order}  {theirs:6.2f} s {unknowns:7,} unknowns  "
            f"error {errors[1]:.1e}"
        )
        if hill:
            check = solve_quietly(one_wire(hill, MANY), "mom", rtol=3e-5)
            print(
                f"  {name}  the truth is fem with an estimate of {true.error.max():.0e}; mom differs "
                f"from it by {differences(check, true)[0]:.0e}, with an estimate of {check.error.max():.0e}"
            )
        else:
            print(f"  {name}  the truth is exact")


def many_beside_few(timer: Timer) -> None:
    warm_up("fem", "mom")
    print(
        "200 frequencies beside 7, from 1 Hz to 1 MHz; the truth is exact, or for the hill fem at rtol 2e-6"
    )
    for name, hill in HILLS.items():
        truths = [truth(hill, hertz) for hertz in (FEW, MANY)]
        for method in ("fem", "mom"):
            runs = timer.best(*(partial(solve_quietly, true.case, method, rtol=RTOL) for true in truths))
            columns = [
                f"{len(true.frequency):3}: {seconds:5.2f} s, error {differences(result, true)[0]:.1e}"
                for (seconds, result), true in zip(runs, truths, strict=True)
            ]
            ratio = runs[1][0] / runs[0][0]
            print(
                f"  {name}  {method}  {'  '.join(columns)}  {ratio:.2f} times; {verdict('1.5', ratio <= 1.5)}"
            )


def unknowns_at_a_megahertz(timer: Timer) -> None:
    warm_up("mom")
    true = truth(0, [1e6])
    ((seconds, result),) = timer.best(partial(solve_quietly, true.case, "mom", rtol=RTOL))
    error = differences(result, true)[0]
    print("mom, one wire over ground at 1 MHz; Freitas et al. (2015) need 18,000 cells for the wire alone")
    print(
        f"  {result.unknowns:,} unknowns in all  {seconds:.2f} s  error {error:.1e} against exact; "
        + verdict("under 3,000 at 1e-4", result.unknowns < 3000 and error <= RTOL)
    )
