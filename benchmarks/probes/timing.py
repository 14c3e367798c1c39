"""Timing work that is quick and changes nothing."""

import time
from collections.abc import Callable
from statistics import median

_FEWEST, _MOST = 5, 51
_ENOUGH_SECONDS = 1


def typical(work: Callable[[], object]) -> float:
    """The median time of five runs or more, after one that warms the caches."""
    work()
    times: list[float] = []
    while len(times) < _FEWEST or (len(times) < _MOST and sum(times) < _ENOUGH_SECONDS):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return median(times)
