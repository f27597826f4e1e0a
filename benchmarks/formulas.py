"""Time `exact` beside OpenDSS and the `carsons` package: 8 conductors, 1,000 frequencies, in one process.

Each tool's true error is measured on the line that it was given. The peers know only datasheet wires, so they
are not blamed for the skin or the proximity effect: their error is that of the earth return alone.
"""

import time
import warnings
from functools import partial
from types import SimpleNamespace

import mpmath
import numpy as np
from threadpoolctl import threadpool_limits

import earthline
from earthline.accuracy import impedance_error
from earthline.constants import MU0
from earthline.solving import build_problem

RESISTIVITY = 100.0
RADIUS, CONDUCTIVITY = 0.015, 3.5e7
RESISTANCE, GMR = 1 / (CONDUCTIVITY * np.pi * RADIUS**2), RADIUS * np.exp(-0.25)
HERTZ = np.geomspace(1, 1e6, 1000)
CHECKED = slice(None, None, 111)
DOUBLE_CIRCUIT = [(-8, 20), (-11, 29), (-7.5, 38), (8, 20), (11, 29), (7.5, 38), (-5, 46), (5, 46)]
TWIN_BUNDLES = [(x + side, 22) for x in (-10, 0, 10) for side in (-0.2, 0.2)] + [(-6, 31), (6, 31)]
METAL = {"conductivity": CONDUCTIVITY}
DATASHEET = {"gmr": GMR, "resistance": RESISTANCE}


def best_time(work, repeats=7):
    """The least processor time of a few runs, and what the last one gave."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        answer = work()
        times.append(time.process_time() - start)
    return min(times), answer


def line(places, material, hertz=HERTZ):
    wires = [
        {"name": f"w{k}", "x": x, "y": y, "radius": RADIUS, **material} for k, (x, y) in enumerate(places)
    ]
    ground = {"resistivity": RESISTIVITY}
    return earthline.Case.from_dict({"frequencies": list(hertz), "conductor": wires, "ground": ground})


def true_impedance(places, hertz):
    """Z of datasheet wires, with Carson's integral in closed form (Struve and Bessel functions) by mpmath."""
    Z = np.empty((len(hertz), len(places), len(places)), dtype=complex)
    for k, s in enumerate(2j * np.pi * hertz):
        gamma = np.sqrt(s * MU0 / RESISTIVITY)
        for i, j in zip(*np.triu_indices(len(places)), strict=True):
            x, height = places[i][0] - places[j][0], places[i][1] + places[j][1]
            with mpmath.workdps(25 + int(0.45 * abs(gamma) * np.hypot(x, height))):
                arguments = [mpmath.mpc(gamma * (height + sign * x)) for sign in (1j, -1j)]
                J = sum(
                    mpmath.pi / (2 * u) * (mpmath.struveh(1, u) - mpmath.bessely(1, u)) - u**-2
                    for u in arguments
                )
            distance = GMR if i == j else np.hypot(x, places[i][1] - places[j][1])
            coupling = np.log(np.hypot(x, height) / distance) + complex(J)
            Z[k, i, j] = Z[k, j, i] = RESISTANCE * (i == j) + s * MU0 / (2 * np.pi) * coupling
    return Z


def opendss_sweep(places):
    """A function that gives Z at every frequency by OpenDSS's default model, Deri's."""
    import opendssdirect as dss

    count = len(places)
    wires = " ".join(f"cond={k + 1} wire=w x={x} h={y} units=m" for k, (x, y) in enumerate(places))
    dss.Text.Command("clear")
    dss.Text.Command("new circuit.bench")
    dss.Text.Command(f"new wiredata.w rac={RESISTANCE} rdc={RESISTANCE} gmrac={GMR} radius={RADIUS}")
    dss.Text.Command(f"new linegeometry.g nconds={count} nphases={count} {wires}")
    dss.LineGeometries.Name("g")
    dss.LineGeometries.RhoEarth(RESISTIVITY)
    metres = 4

    def sweep():
        flat = np.array([dss.LineGeometries.Zmatrix(hertz, 1.0, metres) for hertz in HERTZ])
        return flat.view(complex).reshape(-1, count, count)

    return sweep


def carsons_sweep(places):
    """A function that gives Z at every frequency by the `carsons` package."""
    from carsons import CarsonsEquations

    # The package takes phases A, B and C, and any number of neutrals, which sort after them.
    names = ["A", "B", "C", *(f"N{k}" for k in range(len(places) - 3))]
    model = partial(
        SimpleNamespace,
        phases=names,
        wire_positions=dict(zip(names, places, strict=True)),
        geometric_mean_radius=dict.fromkeys(names, GMR),
        resistance=dict.fromkeys(names, RESISTANCE),
    )
    return lambda: np.array([CarsonsEquations(model(frequency=hertz)).build_z_primitive() for hertz in HERTZ])


def earth_error(value, true):
    """The error of the mutual terms, in which no model of the wires themselves has a part."""
    return impedance_error(np.where(np.eye(true.shape[-1], dtype=bool), true, value), true).max()


def compare(title, places):
    true = true_impedance(places, HERTZ[CHECKED])
    rows = {}
    for name, sweep in (("OpenDSS", opendss_sweep), ("carsons", carsons_sweep)):
        seconds, Z = best_time(sweep(places))
        rows[name] = seconds, earth_error(Z[CHECKED], true), "against mpmath"
    seconds, result = best_time(partial(earthline.solve, line(places, DATASHEET), "exact"))
    rows["exact, datasheet wires"] = seconds, impedance_error(result.Z[CHECKED], true).max(), "against mpmath"
    seconds, result = best_time(partial(earthline.solve, line(places, METAL), "exact"))
    finer = earthline.solve(line(places, METAL, HERTZ[CHECKED]), "exact", rtol=2e-9)
    error = impedance_error(result.Z[CHECKED], finer.Z).max()
    rows["exact, skin and proximity"] = seconds, error, "against more multipoles, not interpolated"
    print(f"{title}: 8 conductors, 1,000 frequencies from 1 Hz to 1 MHz")
    for name, (seconds, error, how) in rows.items():
        gains = "".join(f"{rows[peer][0] / seconds:7.1f}× {peer}" for peer in ("OpenDSS", "carsons"))
        print(f"  {name:26}{1e3 * seconds:7.1f} ms{gains}   error {error:.0e} {how}")


def transient():
    s = 6e4 + 1j * np.pi * (2 * np.arange(2048) + 1) / 250e-6
    print("Z and Y for a transient: 5 conductors, 2,048 complex frequencies")
    for name in ("deri", "carson", "voltage", "exact"):
        method, problem = build_problem(line(DOUBLE_CIRCUIT[:5], METAL), name, s=s)
        print(f"  {name:26}{1e3 * best_time(partial(method.solve, problem), 3)[0]:7.1f} ms")


def main():
    with threadpool_limits(1), warnings.catch_warnings():
        warnings.simplefilter("ignore", earthline.EarthlineWarning)
        compare("Double circuit", DOUBLE_CIRCUIT)
        compare("Twin bundles", TWIN_BUNDLES)
        transient()


if __name__ == "__main__":
    main()
