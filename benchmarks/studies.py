"""The time and memory of `earthline verify` and of studies, each run as a whole process.

Memory is the peak of the resident sizes of the command and its workers, added up.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

EXAMPLES = Path(__file__).parents[1] / "examples"

FORMULA_STUDY = """
case = "{examples}/../compare/cases/flat-100.toml"
methods = ["deri", "exact"]

[vary]
"conductor.a.height" = {{ from = 5, to = 50, points = {points} }}
"ground.resistivity" = {{ from = 1, to = 1e4, points = 100 }}
"""
LAYERED_STUDY = """
case = "{examples}/studies/wire-on-layers.toml"
frequencies = [50, 1000, 5000]
methods = ["deri", "exact"]

[vary]
"ground.layer.1.thickness" = {{ from = 1, to = 1e4, points = 100 }}
"ground.layer.2.resistivity" = {{ from = 1, to = 1e4, points = 100 }}
"""
FEM_STUDY = """
case = "{examples}/hill.toml"
methods = ["fem"]

[vary]
"ground.surface.height" = [-100, -60, -30, -10, 10, 30, 60, 100]
"ground.resistivity" = {{ from = 10, to = 1e4, points = {points} }}
"""


def measure(*arguments: str | Path) -> tuple[float, float]:
    """The seconds and the megabytes that one command takes, in a fresh folder."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "earthline", *map(str, arguments), "-o", f"{folder}/out"]
        start, peak = time.perf_counter(), 0
        with Path(folder, "log").open("w+") as log:
            process = psutil.Popen(command, stdout=log, stderr=subprocess.STDOUT)
            while process.poll() is None:
                peak = max(peak, _memory(process))
                time.sleep(0.1)
            seconds = time.perf_counter() - start
            if process.returncode:
                log.seek(0)
                raise SystemExit(f"{' '.join(command)} failed:\n{log.read()}")
        return seconds, peak / 1e6


def study(template: str, *options: str, **values: int) -> tuple[float, float]:
    """`measure` for a study file with these values filled in."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "study.toml")
        file.write_text(template.format(examples=EXAMPLES.as_posix(), **values))
        return measure("study", file, *options)


def _memory(process: psutil.Process) -> int:
    try:
        return sum(member.memory_info().rss for member in (process, *process.children(recursive=True)))
    except psutil.NoSuchProcess:
        return 0


def main() -> None:
    def row(work: str, cost: tuple[float, float], remark: str = "") -> None:
        print(f"{work:<44}{cost[0]:7.1f} s{cost[1]:7.0f} MB  {remark}".rstrip(), flush=True)

    row("earthline verify", measure("verify"), "target: under 15 s and 2 GB")
    small, large = study(FORMULA_STUDY, points=10), study(FORMULA_STUDY, points=100)
    row("study, 1,000 combinations by deri and exact", small)
    row(
        "study, 10,000 combinations", large, f"{large[1] / small[1]:.2f} times the memory; target: under 60 s"
    )
    row("the same over two layers", study(LAYERED_STUDY))
    # Starting up and writing the report take a few seconds on one core, which only a short study feels.
    for points in (4, 25):
        one, two = (study(FEM_STUDY, "--jobs", jobs, points=points) for jobs in "12")
        row(f"study, {8 * points} combinations by fem, one job", one)
        row("the same, two jobs", two, f"{one[0] / two[0]:.2f} times as fast; target: at least 1.6")


if __name__ == "__main__":
    main()
