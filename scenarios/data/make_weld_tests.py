"""Writes weld-tests.csv: SYNTHETIC constant-amplitude tests of a welded detail.

Their median line has a slope of 3 and 110 MPa at 2e6 cycles, with a scatter of 0.18 in log10 N.
"""

from pathlib import Path

import numpy as np

STOP = 5e6

ranges = np.repeat([240, 190, 150, 120, 100, 85], 4)
scatter = np.random.default_rng(1).normal(0, 0.18, ranges.size)
cycles = np.minimum(2e6 * (110 / ranges) ** 3 * 10**scatter, STOP).round(-3)
rows = [
    f"{stress},{life:.0f},{'run-out' if life == STOP else 'failure'}"
    for stress, life in zip(ranges, cycles, strict=True)
]
head = ["# SYNTHETIC tests, made by make_weld_tests.py", "stress range (MPa),cycles,outcome"]
Path(__file__).with_name("weld-tests.csv").write_text("\n".join([*head, *rows, ""]))
