"""Time Earthline beside its peers, and print the true error of each. With no row named, run them all.

Each row has a process of its own, and every timed solve starts from the case: nothing is kept between them.
"""

from __future__ import annotations

import argparse
import importlib
import multiprocessing
import os
import platform
import sys
from importlib import metadata
from pathlib import Path

import psutil
from measuring import Timer

# Each row's module and function. The scripts that have a `main` keep their own clocks.
ROWS = {
    "ngsolve": ("sweeps", "beside_ngsolve"),
    "sweeps": ("sweeps", "many_beside_few"),
    "formulas": ("formulas", "main"),
    "unknowns": ("sweeps", "unknowns_at_a_megahertz"),
    "circuit": ("scaling", "double_circuit"),
    "conductors": ("scaling", "growth_with_conductors"),
    "profiles": ("scaling", "growth_with_points"),
    "admittance": ("admittance", "over_a_ridge"),
    "geology": ("geology", "kinds_and_sections"),
    "studies": ("studies", "main"),
    "startup": ("startup", "main"),
    "transient": ("transient", "main"),
}
_PACKAGES = ("earthline", "numpy", "scipy", "scikit-fem", "gmsh", "ngsolve", "OpenDSSDirect.py", "carsons")


def hardware() -> str:
    listing = Path("/proc/cpuinfo")
    lines = listing.read_text().splitlines() if listing.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    processor = names[0] if names else platform.processor() or platform.machine()
    memory = psutil.virtual_memory().total / 1e9
    load = psutil.getloadavg()[0]
    return f"{processor}, {os.cpu_count()} cores, {memory:.0f} GB, {platform.system()}; load {load:.1f}"


def versions() -> str:
    def version(package: str) -> str:
        try:
            return metadata.version(package)
        except metadata.PackageNotFoundError:
            return "missing"

    return ", ".join([f"Python {platform.python_version()}", *(f"{p} {version(p)}" for p in _PACKAGES)])


def run_row(name: str, timer: Timer) -> None:
    module, function = ROWS[name]
    sys.stdout.reconfigure(line_buffering=True)
    try:
        getattr(importlib.import_module(module), function)(*(() if function == "main" else (timer,)))
    except ModuleNotFoundError as fault:
        raise SystemExit(f"{name}: {fault.name} is not installed; run: pip install '.[bench]'") from fault


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "rows", nargs="*", metavar="ROW", help=f"any of: {', '.join(ROWS)} (verify is in studies)"
    )
    parser.add_argument(
        "--repeats", type=int, default=3, help="runs of fem, mom and NGSolve, of which the best counts"
    )
    parser.add_argument("--cpu", action="store_true", help="time those by the processor, for a busy machine")
    options = parser.parse_args()
    if unknown := [name for name in options.rows if name not in ROWS]:
        parser.error(f"there is no row {unknown[0]!r}; the rows are {', '.join(ROWS)}")
    if options.repeats < 1:
        parser.error("--repeats must be at least 1")
    timer = Timer(options.repeats, options.cpu)
    print(hardware(), versions(), sep="\n")
    print(
        f"fem, mom and NGSolve: one thread each, in a warm process (imports excluded); "
        f"{'processor' if timer.cpu else 'wall'} time, best of {timer.repeats} (long rows run once)"
    )
    failed = []
    for name in options.rows or ROWS:
        print(flush=True)
        process = multiprocessing.get_context("spawn").Process(target=run_row, args=(name, timer))
        process.start()
        process.join()
        if process.exitcode:
            failed.append(name)
    if failed:
        print(f"\nThese rows did not finish: {', '.join(failed)}", file=sys.stderr)
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
