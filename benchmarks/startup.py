"""The whole process of `earthline solve` with a formula, beside importing NumPy and SciPy's functions."""

import os
import shutil
import statistics
import subprocess
import sys
import time
from pathlib import Path

CASE = Path(__file__).resolve().parent.parent / "examples" / "line-110kv.toml"
METHODS = ("deri", "carson", "exact")
ROUNDS = 11
TARGET = 2.5


def seconds(command: list[str]) -> float:
    threads = {"OPENBLAS_NUM_THREADS": os.environ.get("OPENBLAS_NUM_THREADS", "1")}
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True, env=os.environ | threads)
    return time.perf_counter() - start


def main() -> None:
    earthline = shutil.which("earthline", path=Path(sys.executable).parent) or "earthline"
    commands = {
        'python -c "import numpy, scipy.special"': [sys.executable, "-c", "import numpy, scipy.special"]
    }
    commands |= {
        f"earthline solve -m {name}": [earthline, "solve", str(CASE), "-m", name] for name in METHODS
    }
    # The commands take turns, so that a busy machine slows them all alike.
    rounds = [[seconds(command) for command in commands.values()] for _ in range(ROUNDS)]
    medians = [statistics.median(times) for times in zip(*rounds, strict=True)]
    print(f"Start-up on {CASE.name}: median of {ROUNDS} runs; target: {TARGET} times the first row")
    for label, median in zip(commands, medians, strict=True):
        print(f"{label:42} {median:6.3f} s {median / medians[0]:5.2f} times")


if __name__ == "__main__":
    main()
