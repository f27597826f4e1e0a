"""Three definitions of a conductor's voltage over poor soil, in frequency and in time (Lima et al. 2018).

It writes its pictures to the current folder. The lines are typical ones, not the paper's.
"""

from pathlib import Path

import numpy as np

import earthline
from earthline import lines, plots

METHODS = ("voltage", "potential-difference", "potential", "potential-image")
LENGTH = "300 m"


def study(name, earth_wire):
    case = earthline.load(Path(__file__).with_name(f"line-{name}.toml"))
    modes = [lines.modes(earthline.solve(case, method), LENGTH) for method in METHODS]
    plots.save(plots.modes(modes), f"{name}-modes.png")
    plots.save(plots.phase_domain(modes), f"{name}-phase-domain.png")
    for answer in modes:
        print(f"{name}: {answer.passivity.verdict}")

    for source in ("a", earth_wire):
        surge = {"source": source, "length": LENGTH, "duration": "30 us", "samples": 1024}
        waves = [lines.transient(case, method, waveform="double-exponential", **surge) for method in METHODS]
        plots.save(plots.transients(waves), f"{name}-surge-on-{source}.png")
        for wave in waves[1:]:
            gap = np.abs(wave.receiving - waves[0].receiving).max()
            print(f"{name}, 1 V on {source}: {wave.method} differs from {waves[0].method} by {gap:.4f} V")


if __name__ == "__main__":
    study("horizontal", earth_wire="g1")
    study("vertical", earth_wire="g")
