"""Writes bridge-record.csv: SYNTHETIC strain under a girder, from made-up traffic."""

from pathlib import Path

import numpy as np

RATE_HZ, SECONDS, SPAN_M = 5, 1200, 30.0

generator = np.random.default_rng(1)
time = np.arange(RATE_HZ * SECONDS) / RATE_HZ
strain = generator.normal(0, 1.0, time.size)
for count, microstrain, spread in (36, 120, 0.35), (150, 8, 0.3):  # Lorries, then cars.
    arrival = generator.uniform(5, SECONDS - 10, (count, 1))
    crossing = SPAN_M / generator.uniform(12, 20, (count, 1))
    peak = microstrain * generator.lognormal(0, spread, (count, 1))
    since = np.maximum(time - arrival, 0)
    static = np.maximum(1 - np.abs(2 * since / crossing - 1), 0)
    ringing = 0.12 * np.exp(-0.4 * since) * np.sin(2 * np.pi * 1.1 * since)
    strain += (peak * (static + ringing)).sum(axis=0)

np.savetxt(
    Path(__file__).with_name("bridge-record.csv"),
    np.column_stack([time, strain]),
    fmt="%.1f",
    delimiter=",",
    header="# SYNTHETIC data, not a measurement: see make_bridge_record.py\n"
    "time (s),strain (microstrain)",
    comments="",
)
