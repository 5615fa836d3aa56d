"""Timing contenders side by side."""

import time
from collections.abc import Callable

import numpy as np

ROUNDS = 7


def medians(*contenders: Callable[[], object]) -> np.ndarray:
    """The seconds of each, in interleaved rounds after one to warm up."""
    times = np.empty((ROUNDS + 1, len(contenders)))
    for round_, i in np.ndindex(times.shape):
        start = time.perf_counter()
        contenders[i]()
        times[round_, i] = time.perf_counter() - start
    return np.median(times[1:], axis=0)
