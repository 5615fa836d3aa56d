"""Writes rotation-record.csv: a SYNTHETIC connection rotation, from a made-up earthquake."""

from pathlib import Path

import numpy as np
from scipy import signal

RATE_HZ, SECONDS, PERIOD_S, DAMPING, PEAK_RAD = 50, 24, 1.0, 0.1, 0.025

time = np.arange(RATE_HZ * SECONDS) / RATE_HZ
shaking = np.random.default_rng(3).normal(size=time.size) * np.sqrt(time) * np.exp(-time / 9)
omega = 2 * np.pi / PERIOD_S
_, sway, _ = signal.lsim(([1], [1, 2 * DAMPING * omega, omega**2]), shaking, time)

np.savetxt(
    Path(__file__).with_name("rotation-record.csv"),
    np.column_stack([time, PEAK_RAD * sway / np.abs(sway).max()]),
    fmt=["%.2f", "%.5f"],
    delimiter=",",
    header="# SYNTHETIC data, not a measurement: see make_rotation_record.py\n"
    "time (s),rotation (rad)",
    comments="",
)
