"""How far three simple formulas stray from Carson's integral at 50 Hz, as in Table II of Margitová et al.

The paper's drawings of its towers were not to be had, so these lines are typical ones, not the same.
"""

from pathlib import Path

import numpy as np

import earthline

LINES = ("22kv", "110kv", "400kv")
METHODS = ("rudenberg", "deri", "carson-simplified")


def largest_deviation(values, reference):
    """In percent, with its sign."""
    percent = 100 * (values / reference - 1).ravel()
    return percent[np.abs(percent).argmax()]


def deviations():
    """For each line and method, the largest deviation among the phases' self and mutual R, and L."""
    table = {}
    for line in LINES:
        case = earthline.load(Path(__file__).with_name(f"line-{line}.toml"))
        carson = earthline.solve(case, "carson", reduce="phase")
        for method in METHODS:
            result = earthline.solve(case, method, reduce="phase")
            table[line, method] = largest_deviation(result.R, carson.R), largest_deviation(result.L, carson.L)
    return table


if __name__ == "__main__":
    print(f"{'line':7}{'method':19}{'R (%)':>7}{'L (%)':>7}")
    for (line, method), (resistance, inductance) in deviations().items():
        print(f"{line:7}{method:19}{resistance:7.2f}{inductance:7.2f}")
