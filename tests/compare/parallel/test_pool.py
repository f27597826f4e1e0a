"""Quick tasks go to a worker in batches. A crash or a hang within one must cost that task alone."""

import os
import time
from functools import partial

import pytest

from earthline import UnsupportedError
from earthline.compare.parallel.extensions import Extensions
from earthline.compare.parallel.pool import Pool


def test_the_rest_of_a_batch_outlives_a_crash_and_a_hang():
    tasks = {number: partial(abs, -number) for number in range(300)}
    tasks |= {103: partial(os._exit, 7), 250: partial(time.sleep, 3600)}
    with Pool(1, Extensions(), timeout=2) as pool:
        finished = list(pool.run(tasks.items()))
    values = dict(finished)
    assert len(finished) == 300
    assert values.pop(103).cause == "the worker process exited with 7"
    assert values.pop(250).status == "timed out"
    assert all(value == number for number, value in values.items())


def test_a_worker_of_another_version_is_refused():
    with Pool(1, Extensions(version="0.0")) as pool, pytest.raises(UnsupportedError, match=r"needs 0\.0"):
        list(pool.run([(1, int)]))
