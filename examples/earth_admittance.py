"""The ground mode of a line like that of Lima et al. (2018), by each meaning of voltage and each back-end.

First on flat ground, beside the paper's formulas and the full-wave solution, and then over a ridge.
Frequencies in Hz may be given as arguments.
"""

import sys
import warnings
from pathlib import Path

import numpy as np

import earthline
from earthline import lines

FORMULATIONS = ("equipotential", "potential", "potential-difference", "voltage")
RIDGE = {"kind": "profile", "points": [[-50, 0], [-12, 24], [12, 24], [50, 0]]}


def show(ground, formulation, method, modes):
    """The ground mode is the one that fades fastest."""
    decibels = 20e3 / np.log(10) * modes.attenuation.max(axis=1)
    print(
        f"{ground:7}{formulation:22}{method:11}" + "".join(f"{value:12.4g}" for value in decibels), flush=True
    )


def main(hertz, formulations=FORMULATIONS):
    flat = earthline.load(Path(__file__).with_name("line-horizontal.toml")).with_frequencies(hertz)
    keys = flat.to_dict()
    ridge = earthline.Case.from_dict(keys | {"ground": keys["ground"] | {"surface": RIDGE}})
    print(f"{'Attenuation in dB/km, at Hz':40}" + "".join(f"{value:12g}" for value in hertz))
    show("flat", "", "full-wave", lines.wave_modes(flat))
    for ground, case in (("flat", flat), ("ridge", ridge)):
        for formulation in formulations:
            formula = "carson" if formulation == "equipotential" else formulation
            for method in (formula, "exact", "fem", "mom") if case is flat else ("fem", "mom"):
                result = earthline.solve(case.with_formulation(formulation), method, rtol=1e-3)
                show(ground, formulation, "formula" if method == formula else method, lines.modes(result))


if __name__ == "__main__":
    # The table shows the limits of quasi-TEM theory and of Carson's formula, so their warnings add nothing.
    warnings.filterwarnings("ignore", ".*quasi-TEM|carson ")
    main([float(word) for word in sys.argv[1:]] or [1e4, 1e5, 1e6])
