"""A record's column of times: its duration, and where it breaks."""

import re
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from reliability.arrays import BoolArray, FloatArray
from reliability.io.cells import CLOCK, DATE, Cell, is_gap, is_number, to_number
from reliability.io.layout import NUMBER, TIME, Column

_DAY = 86400.0
_UNITS = {
    "s|secs?|seconds?": 1.0,
    "ms|msec|milliseconds?": 1e-3,
    "[u\u00b5\u03bc]s|microseconds?": 1e-6,
    "min|mins|minutes?": 60.0,
    "h|hrs?|hours?": 3600.0,
    "d|days?": _DAY,
}
_NAMED_TIME = r"^t\b|time|zeit|temps|tiempo|tempo\b|\btid\b|tijd|czas|elapsed|^(seconds?|secs?)\b"
# A step this many times the usual one is a gap.
GAP = 10.0
_JITTER = 0.2


def time_columns(columns: Sequence[Column], marks: Sequence[str]) -> list[Column]:
    """The column of times, or one of dates and one of times of day; or none."""
    stamps = [column for column in columns if column.kind == TIME]
    if stamps:
        dates = [c for c in stamps if DATE.fullmatch(str(_first(c)))]
        times = [c for c in stamps if c not in dates]
        has_date = times and not CLOCK.fullmatch(str(_first(times[0])))
        if times:
            return [times[0]] if has_date or not dates else [dates[0], times[0]]
    numeric = [pair for pair in zip(columns, marks, strict=True) if pair[0].kind == NUMBER]
    for column, mark in numeric:
        is_named = column.mentions(_NAMED_TIME) or seconds_per(column) is not None
        is_first = not any(c.name for c in columns) and column is numeric[0][0] and len(numeric) > 1
        if (is_named and rises(column, mark, 0.9)) or (is_first and rises(column, mark, 1.0)):
            return [column]
        if is_named and len(numeric) > 1 and column is numeric[0][0] and column.mentions("^time"):
            return [column]
    return stamps[:1] if len(set(stamps[0].sample if stamps else ())) > 1 else []


def rises(column: Column, mark: str, share: float) -> bool:
    """Whether it counts up, in at least this share of its first rows."""
    values = np.array([to_number(cell, mark) for cell in column.sample if is_number(cell)])
    steps = np.diff(values)
    return bool(steps.sum() > 0 and np.mean(steps > 0 if share == 1 else steps >= 0) >= share)


def seconds_per(column: Column) -> float | None:
    """Its unit of time, if it has one."""
    unit = column.unit or column.name * (len(column.name) > 1)
    return next(
        (v for names, v in _UNITS.items() if re.fullmatch(names, unit, re.IGNORECASE)), None
    )


def _first(column: Column) -> Cell:
    return next(cell for cell in column.sample if not is_gap(cell))


class Stamps:
    """Timestamps as seconds. Of day-first and month-first, it keeps the order that runs on."""

    def __init__(self) -> None:
        self._last: float | None = None
        self._origin: pd.Timestamp | None = None
        self._origins: dict[bool, pd.Timestamp] = {}

    def seconds(self, texts: Any) -> FloatArray:
        """NaN for any that cannot be read."""
        series = pd.Series(texts, dtype=str).str.replace(r"(?<=:\d\d),", ".", regex=True)
        example = next((text for text in series if re.search(r"\d", text)), "")
        if CLOCK.fullmatch(example):
            return self._times_of_day(series)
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

    def _times_of_day(self, series: pd.Series) -> FloatArray:
        seconds = _clock_seconds(series)
        known = ~np.isnan(seconds)
        before = [] if self._last is None else [self._last]
        seconds[known] = np.unwrap(np.append(before, seconds[known]), period=_DAY)[len(before) :]
        return self._kept(seconds)

    def _kept(self, seconds: FloatArray) -> FloatArray:
        if (known := seconds[~np.isnan(seconds)]).size:
            self._last = known[-1]
        return seconds


def _clock_seconds(texts: pd.Series) -> FloatArray:
    """Seconds since midnight. With decimals and one colon, it is minutes and seconds."""
    parts = texts.str.extract(r"(?i)^(?:(\d+):(\d+)(?::(\d+))?(\.\d+)? ?([ap]m)?.*)?$")
    first, second, third, fraction = (parts[i].astype(float).to_numpy() for i in range(4))
    half = parts[4].str.lower()
    hours = np.where(half.isna(), first, first % 12 + 12 * (half == "pm").to_numpy(bool))
    whole = 3600 * hours + 60 * second + np.nan_to_num(third)
    whole = np.where(np.isnan(third) & ~np.isnan(fraction), 60 * first + second, whole)
    return np.where(texts == "", 0.0, whole + np.nan_to_num(fraction))


class Clock:
    """Takes the times in pieces, and sums the steps between them that are not gaps."""

    def __init__(self) -> None:
        self.usual: float | None = None
        self._last: float | None = None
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
        self._samples += seconds.size
        self._last = seconds[-1] if seconds.size else self._last
        return broken, steps

    @property
    def is_even(self) -> bool:
        """Whether the steps vary by no more than a logger's jitter."""
        return bool(self._squares * self._steps <= (1 + _JITTER**2) * self._time**2)

    @property
    def duration(self) -> float | None:
        """The samples times their mean step."""
        return float(f"{self._time * self._samples / self._steps:.12g}") if self._time > 0 else None
