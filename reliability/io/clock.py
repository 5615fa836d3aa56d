"""A record's times: its duration, and where it breaks."""

import re
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from reliability.arrays import BoolArray, FloatArray
from reliability.io.cells import CLOCK, DATE
from reliability.io.time_columns import DAY

# A step this many times the usual one is a gap.
GAP = 10.0
_JITTER = 0.2


class Stamps:
    """Timestamps as seconds. Of day-first and month-first, it keeps the order that runs on."""

    def __init__(self, in_minutes: bool = False) -> None:
        """`in_minutes` says that 12:30 is minutes and seconds."""
        self._in_minutes = in_minutes
        self._shown, self._turned = np.empty(0), 0.0
        self._last: float | None = None
        self._origin: pd.Timestamp | None = None
        self._origins: dict[bool, pd.Timestamp] = {}

    def seconds(self, texts: Any) -> FloatArray:
        """NaN for any that cannot be read."""
        series = pd.Series(texts, dtype=str).str.replace(r"(?<=:\d\d),", ".", regex=True)
        example = next((text for text in series if re.search(r"\d", text)), "")
        if CLOCK.fullmatch(example):
            return self._times_of_day(series, example)
        dates = series.str.extract(f"^({DATE.pattern})", expand=False)
        codes, days = pd.factorize(dates)
        if re.match(r"\d{4}-\d\d-\d\d", example):
            stamps = pd.to_datetime(series, format="ISO8601", errors="coerce", utc=True)
            if stamps.notna().all():
                self._origin = self._origin or stamps.iloc[0].floor("D")
                return self._kept((stamps - self._origin).dt.total_seconds().to_numpy(float))
        within = _clock_seconds(series.str.replace(f"^{DATE.pattern}[T_ ,]*", "", regex=True))
        readings = [self._day_starts(days, dayfirst)[codes] + within for dayfirst in (True, False)]
        return self._kept(min(readings, key=self._roughness))

    def _day_starts(self, days: Sequence[str], dayfirst: bool) -> FloatArray:
        with warnings.catch_warnings(action="ignore"):  # That the other order was needed.
            starts = [
                pd.to_datetime(
                    day, dayfirst=dayfirst and not day[:4].isdecimal(), errors="coerce", utc=True
                )
                for day in days
            ]
        origin = self._origin or self._origins.setdefault(dayfirst, starts[0] if starts else pd.NaT)
        return np.array(
            [
                np.nan if pd.isna(s) or pd.isna(origin) else (s - origin).total_seconds()
                for s in starts
            ]
            + [np.nan]
        )

    def _roughness(self, seconds: FloatArray) -> tuple[int, float]:
        steps = np.abs(np.diff(seconds, prepend=seconds[0] if self._last is None else self._last))
        return int(np.isnan(seconds).sum()), float(np.nansum(steps))

    def _times_of_day(self, series: pd.Series, example: str) -> FloatArray:
        """A clock starts again at midnight, or after 59:59. A duration may run on past that."""
        seconds = np.where(series == "", np.nan, _clock_seconds(series, self._in_minutes))
        in_minutes = self._in_minutes or re.match(r"\d+:\d\d\.", example)
        period, known = 3600.0 if in_minutes else DAY, ~np.isnan(seconds)
        shown = np.append(self._shown, seconds[known])
        if known.any():
            turns = np.append(False, (np.diff(shown) < -period / 2) & (shown[:-1] <= period))
            turned = self._turned + period * np.cumsum(turns)[self._shown.size :]
            seconds[known] += turned
            self._shown, self._turned = shown[-1:], turned[-1]
        return seconds

    def _kept(self, seconds: FloatArray) -> FloatArray:
        if (known := seconds[~np.isnan(seconds)]).size:
            self._last = known[-1]
        return seconds


def _clock_seconds(texts: pd.Series, in_minutes: bool = False) -> FloatArray:
    """Seconds since midnight. With decimals and one colon, it is minutes and seconds."""
    parts = texts.str.extract(r"(?i)^(?:(\d+):(\d+)(?::(\d+))?(\.\d+)? ?([ap]m)?.*)?$")
    first, second, third, fraction = (parts[i].astype(float).to_numpy() for i in range(4))
    half = parts[4].str.lower()
    hours = np.where(half.isna(), first, first % 12 + 12 * (half == "pm").to_numpy(bool))
    whole = 3600 * hours + 60 * second + np.nan_to_num(third)
    whole = np.where(
        np.isnan(third) & (in_minutes | ~np.isnan(fraction)), 60 * first + second, whole
    )
    return np.where(texts == "", 0.0, whole + np.nan_to_num(fraction))


class Clock:
    """Takes the times in pieces, and sums the steps between them that are not gaps."""

    def __init__(self) -> None:
        self.usual: float | None = None
        self._last: float | None = None
        self._ticks = 0
        self._time, self._squares, self._steps, self._samples = 0.0, 0.0, 0, 0

    def breaks(self, seconds: FloatArray) -> tuple[BoolArray, FloatArray]:
        """Which of these times follow a gap or a step back, and the step to each."""
        steps = np.diff(seconds, prepend=seconds[:1] if self._last is None else self._last)
        if self.usual is None and (steps > 0).any():
            forward = steps[steps > 0]
            self.usual = float(
                np.quantile(forward, 0.9 if forward.size > 20 else 0.5, method="lower")
            )
        broken = (steps < 0) | (steps > GAP * (self.usual or np.inf))
        self._time += steps[~broken].sum()
        self._squares += np.square(steps[~broken]).sum()
        self._steps += int((~broken).sum()) - (self._last is None and bool(seconds.size))
        self._ticks += int(np.count_nonzero(steps))
        self._samples += seconds.size
        self._last = seconds[-1] if seconds.size else self._last
        return broken, steps

    @property
    def samples_per_time(self) -> float:
        """Over 1 where the times are coarser than the sampling."""
        return self._samples / (self._ticks + 1)

    @property
    def is_even(self) -> bool:
        """Whether the steps vary by no more than a logger's jitter."""
        return bool(self._squares * self._steps <= (1 + _JITTER**2) * self._time**2)

    @property
    def duration(self) -> float | None:
        """The samples times their mean step."""
        return float(f"{self._time * self._samples / self._steps:.12g}") if self._time > 0 else None
