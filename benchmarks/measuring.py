"""Clocks, memory and the true error, for the benchmarks of the numerical methods."""

from __future__ import annotations

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from threadpoolctl import threadpool_limits

import earthline
from earthline.accuracy import impedance_error, matrix_error
from earthline.solving import solve_quietly


@dataclass(frozen=True)
class Timer:
    repeats: int = 3
    cpu: bool = False
    """Count processor time, which other work on the machine disturbs less than it does the wall clock."""

    def best(self, *works: Callable[[], Any]) -> list[tuple[float, Any]]:
        """For each piece of work on one thread, its least time and its answer. They take turns."""
        clock = time.process_time if self.cpu else time.perf_counter
        times: list[list[float]] = [[] for _ in works]
        answers: list[Any] = [None] * len(works)
        with threadpool_limits(1):
            for _ in range(self.repeats):
                for index, work in enumerate(works):
                    start = clock()
                    answers[index] = work()
                    times[index].append(clock() - start)
        return list(zip(map(min, times), answers, strict=True))


def warm_up(*methods: str) -> None:
    """Load each method's libraries by solving a case that no benchmark times."""
    wire = {"name": "w", "x": 0, "y": 7, "radius": 0.004, "conductivity": 3e7}
    case = earthline.Case.from_dict({"frequencies": [60], "conductor": [wire], "ground": {"resistivity": 30}})
    for method in methods:
        solve_quietly(case, method, rtol=1e-2)


def differences(result: earthline.Result, reference: earthline.Result) -> tuple[float, float]:
    """The largest error of R and L, and that of C."""
    return float(impedance_error(result.Z, reference.Z).max()), float(
        matrix_error(result.C, reference.C).max()
    )


def peak_megabytes() -> float:
    """The most that this process has held."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e6 / 1024
    )


def cost(keys: dict, method: str, rtol: float, timer: Timer) -> tuple[float, float, earthline.Result]:
    """The seconds and megabytes of one solve, and its result. Call it `in_fresh_process`."""
    warm_up(method)
    ((seconds, result),) = timer.best(
        partial(solve_quietly, earthline.Case.from_dict(keys), method, rtol=rtol)
    )
    return seconds, peak_megabytes(), replace(result, case=None)


def in_fresh_process(work: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def verdict(target: str, met: bool) -> str:
    return f"target {target}: {'met' if met else 'MISSED'}"
