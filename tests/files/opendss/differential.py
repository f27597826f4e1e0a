"""Run generated scripts through OpenDSS and through the importer. `make test-opendss` runs 2,000.

A script agrees if every entry of R, X and C does, for each of its lines that has a cross-section.
"""

import argparse
import contextlib
import itertools
import multiprocessing
import re
import sys
import tempfile
from collections import Counter
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
from files.opendss import engine as opendss
from files.opendss.random_scripts import METRES, Generator
from scipy.special import ive

from earthline import Case, EarthlineError
from earthline.files import import_opendss
from earthline.files.opendss.cross_section import cross_section
from earthline.files.opendss.importer import read_circuit
from earthline.solving import solve_quietly

TOLERANCE = 5e-4
MOST_REFUSED = 0.02
METHODS = {"Carson": "carson-simplified", "FullCarson": "carson", "Deri": "deri"}


class Outcome(NamedTuple):
    """`verdict` is "agrees", "refused" or "differs"; `models` holds the earth model of each line compared."""

    seed: int
    verdict: str
    error: float = 0.0
    detail: str = ""
    models: tuple[str, ...] = ()


def outcomes(count, folder, first=0):
    """The outcomes of the first `count` seeds whose scripts OpenDSS runs without an error."""
    found, seeds = [], itertools.count(first)
    while len(found) < count:
        # OpenDSS answers some faults by ending its process, so it gets one of its own.
        worker = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
        with worker, contextlib.suppress(BrokenProcessPool):
            while len(found) < count:
                found += filter(None, [run(next(seeds), folder, worker)])
    return found


def run(seed, folder, worker):
    for name, text in Generator(seed).files().items():
        (folder / name).write_bytes(text.encode())
    path = folder / "main.dss"
    hertz, lines = worker.submit(opendss.lines_of, path).result()
    errors, models = {}, []
    for name, line in lines.items():
        try:
            case = import_opendss(path, name)
        except EarthlineError as refusal:
            named = re.search(r"(Line|LineGeometry|LineSpacing|WireData)\.\S", str(refusal))
            return Outcome(seed, "refused" if named else "differs", detail=str(refusal))
        models.append(stated_model(case))
        errors[name] = error(path, name, case, line) if case.frequencies == (hertz,) else np.inf
    if not errors:
        return None
    worst = max(errors, key=errors.get)
    verdict = "agrees" if errors[worst] <= TOLERANCE else "differs"
    return Outcome(seed, verdict, errors[worst], worst, tuple(models))


def stated_model(case):
    """The earth model that the import says OpenDSS uses. Silence means the simplified Carson."""
    said = re.search(r"OpenDSS computes \S+ with earthmodel=(\w+)", " ".join(case.warnings))
    return said[1] if said else "Carson"


def error(path, name, case, line):
    """The largest relative difference, by our method for the stated earth model."""
    model = stated_model(case)
    result = solve_quietly(
        _with_rdc(path, name, case) if model == "Deri" else case, METHODS[model], reduce="phase"
    )
    live = line.live.copy()
    if any("leave its neutrals out" in warning for warning in case.warnings):
        live[len(result.conductors) :] = False
    live = np.ix_(live, live)
    Z, C = np.linalg.inv(np.linalg.inv(line.Z)[live]), line.C[live]
    if Z.shape != result.Z[0].shape:
        return np.inf
    pairs = (result.R[0], Z.real), (result.Z[0].imag, Z.imag), (result.C[0], C)
    return max(np.abs(ours / theirs - 1).max() for ours, theirs in pairs)


def _with_rdc(path, name, case):
    """With the resistance that OpenDSS's Deri model takes: that of a solid wire with the script's Rdc."""
    data, mu_f = case.to_dict(), 4e-7 * np.pi * case.frequencies[0]
    positions = cross_section(read_circuit(path), name).constants.positions
    for conductor, position in zip(data["conductor"], positions, strict=True):
        rdc = position.data.values["rdc"] / METRES[position.data.units["runits"]]
        alpha = (1 + 1j) * np.sqrt(mu_f / rdc)
        ratio = ive(0, alpha) / ive(1, alpha) if abs(alpha) <= 35 else 1
        conductor["resistance"] = float(((1 + 1j) / 2 * np.sqrt(rdc * mu_f) * ratio).real)
    return Case.from_dict(data)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    parser.add_argument("--keep", type=Path, help="a folder in which the last script stays")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        found = outcomes(options.count, (options.keep or Path(folder)).resolve(), options.seed)
    for outcome in found:
        if outcome.verdict != "agrees":
            print(f"seed {outcome.seed} {outcome.verdict} ({outcome.error:.1e}): {outcome.detail}")
    counts = Counter(outcome.verdict for outcome in found)
    print(f"{len(found)} scripts: {dict(counts)}")
    print(f"passed over, since OpenDSS rejects them: {found[-1].seed + 1 - options.seed - len(found)}")
    print(f"imports compared: {dict(Counter(model for outcome in found for model in outcome.models))}")
    print(f"largest difference: {max(outcome.error for outcome in found):.1e}")
    return int(counts["differs"] > 0 or counts["refused"] >= MOST_REFUSED * len(found))


if __name__ == "__main__":
    sys.exit(main())
