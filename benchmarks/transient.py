"""A transient of 2,048 samples on five conductors, beside the same transient by SciPy's matrix functions.

The peer gets Z and Y for nothing, and takes `sqrtm` and `expm` at each frequency, as a script would.
"""

import time
import warnings
from pathlib import Path

import numpy as np
from scipy import linalg

import earthline
from earthline import lines
from earthline.lines.laplace import Transform
from earthline.solving import build_problem

CASE = Path(__file__).parents[1] / "examples" / "line-horizontal.toml"
METHODS = ("deri", "noda", "carson", "potential", "exact")
LENGTH, DURATION, SAMPLES = 10e3, 200e-6, 2048
TARGET = 2.0


def by_scipy(impedance, admittance, transform):
    """The far end's voltages for a step on the first conductor, with all other ends open."""
    size = impedance.shape[1]
    unit = np.eye(size)
    spectrum = []
    for s, series, shunt in zip(transform.s, impedance, admittance, strict=True):
        gamma = s * linalg.sqrtm(series @ shunt / s**2)
        decay = linalg.expm(-gamma * LENGTH)
        scaled = np.linalg.solve(series, gamma) @ np.linalg.inv(unit - decay @ decay)
        own, mutual = scaled @ (unit + decay @ decay), -2 * scaled @ decay
        nodal = np.block([[own, mutual], [mutual, own]])
        spectrum.append(np.linalg.solve(nodal[1:, 1:], -nodal[1:, 0] / s)[size - 1 :])
    return transform.invert(np.array(spectrum))


def timed(work, *arguments, **options):
    """The least time of three runs, and the answer."""
    seconds = []
    for _ in range(3):
        start = time.perf_counter()
        answer = work(*arguments, **options)
        seconds.append(time.perf_counter() - start)
    return min(seconds), answer


def main():
    warnings.simplefilter("ignore", earthline.EarthlineWarning)
    case, transform = earthline.load(CASE), Transform(DURATION, SAMPLES)
    print(f"{SAMPLES} samples on {len(case.rows)} conductors; the target is {TARGET:g} s with a formula")
    print(f"{'method':12}{'earthline (s)':>15}{'SciPy loop (s)':>16}{'difference (V)':>16}")
    for method in METHODS:
        ours, wave = timed(
            lines.transient, case, method, source="a", length=LENGTH, duration=DURATION, samples=SAMPLES
        )
        solver, problem = build_problem(case, method, s=transform.s)
        solution = solver.solve(problem)
        theirs, volts = timed(by_scipy, solution.impedance, solution.admittance, transform)
        print(f"{method:12}{ours:15.3f}{theirs:16.3f}{np.abs(wave.receiving - volts).max():16.1e}")


if __name__ == "__main__":
    main()
