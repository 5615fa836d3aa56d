"""Which columns hold a record's times, and in what unit."""

import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from reliability.arrays import FloatArray
from reliability.io.cells import CLOCK, DATE, Cell, is_gap, is_number, to_number
from reliability.io.layout import NUMBER, TIME, Column
from reliability.models.units import SECONDS
from reliability.text import listed, quoted

DAY = SECONDS["days"]
_UNITS = {
    "s|secs?|seconds?|sek(unden)?": 1.0,
    "ms|msecs?|millis|milli ?sec(ond)?s?": 1e-3,
    "[u\u00b5\u03bc]s(ecs?)?|micros|micro ?sec(ond)?s?": 1e-6,
    "ns|nsecs?|nanos|nano ?sec(ond)?s?": 1e-9,
    "min|mins|minutes?|minuten": 60.0,
    "h|hrs?|hours?|std|stunden": 3600.0,
    "d|days?|tage": DAY,
}
_NAMED_TIME = (
    r"^t\b|time|zeit|temps|tiempo|tempo\b|\btid\b|tijd|czas|elapsed|^(seconds?|secs?|epoch)\b"
)
_NOT_TIME = r"(?i)\u00b0.?|deg ?[cf]?|[ck]|[kmg]?pa|k?n ?m?|mm"
_NO_UNIT = r"(?i)[-\s]*|utc|gmt|local|unix|epoch|posix|excel|serial|ts|t"
_COUNTED = r"\b(ticks?|samples?|steps?|frames?|counts?|index|weeks?|months?|years?)\b"
_PARTS = (
    "year|yr|yyyy|jahr",
    "month|mon?|monat",
    "day|dd|doy|day of year|tag",
    "hours?|hr|hh?|stunde",
    "minutes?|min|mm",
    "seconds?|secs?|ss?|sekunde",
    "milliseconds?|ms|msec|microseconds?",
)
# From 1985 to 2100, in seconds since 1970 and in a spreadsheet's days.
_EPOCH, _SERIAL = (4.7e8, 4.2e9), (31_000, 73_000)


@dataclass(frozen=True)
class Timing:
    """A column of times, or one of dates and one of times of day; or none."""

    columns: Sequence[Column] = ()
    # Seconds per unit of a column of numbers.
    factor: float = 1.0
    # Whether 12:30 is minutes and seconds.
    in_minutes: bool = False
    # What was assumed of the unit; or else why the times give no duration.
    guess: str = ""
    doubt: str = ""


class TimeColumns:
    """All those of a table. `marks` has each column's decimal mark, by its index."""

    def __init__(self, columns: Sequence[Column], marks: Mapping[int, str]) -> None:
        self._marks, self._parts = marks, _calendar_parts(columns)
        rest = [column for column in columns if column not in self._parts]
        numeric = [column for column in rest if column.kind == NUMBER]
        # Each run of times with no signal among them is one clock.
        runs: list[list[Column]] = [[]]
        for column in rest:
            if column.kind == TIME or (column.kind == NUMBER and self._is_time(column, numeric)):
                runs[-1].append(column)
            elif column.kind == NUMBER and runs[-1]:
                runs.append([])
        self._clocks = [clock for run in runs if (clock := _best_of(run))]
        # Dates alone are no clock, if better times stand elsewhere.
        fine = [clock for clock in self._clocks if not _is_date(clock[-1])]
        self._clocks = fine if fine or self._parts else self._clocks
        self.all = [*self._parts, *(column for clock in self._clocks for column in clock)]
        self._follow = bool(numeric and self._clocks) and (
            numeric[0].index < self._clocks[0][0].index and bool(runs[-1])
        )

    def of(self, signal: Column) -> Timing:
        """The nearest to the left of this column; or to the right, where each follows its own."""
        clocks = [clock for clock in self._clocks if signal not in clock]
        left = [clock for clock in clocks if clock[0].index < signal.index]
        right = clocks[len(left) :]
        if not clocks:
            names = listed(quoted(column.name) for column in self._parts)
            doubt = f"the time is split over {names}. Join them in one column"
            return Timing(doubt=doubt if self._parts else "")
        clock = right[0] if right and (self._follow or not left) else left[-1]
        if clock[0].kind == NUMBER:
            return _counted(clock[0], _values(clock[0], self._marks[clock[0].index]))
        return _stamped(clock)

    def _is_time(self, column: Column, numeric: Sequence[Column]) -> bool:
        mark, is_first = self._marks[column.index], len(numeric) > 1 and column is numeric[0]
        if is_first and not any(c.name for c in numeric):
            return rises(column, mark, 1.0)
        if column.mentions(r"^(date|datum)\b"):
            return _within(_values(column, mark), _SERIAL) and rises(column, mark, 0.9)
        if not may_be_time(column) or re.fullmatch(_NOT_TIME, column.unit):
            return False
        return rises(column, mark, 0.9) or (is_first and column.mentions("^time"))


def may_be_time(column: Column) -> bool:
    """By its heading."""
    return column.mentions(_NAMED_TIME) or seconds_per(column) is not None


def rises(column: Column, mark: str, share: float) -> bool:
    """Whether it counts up, in at least this share of its first rows."""
    steps = np.diff(_values(column, mark))
    return bool(steps.sum() > 0 and np.mean(steps > 0 if share == 1 else steps >= 0) >= share)


def seconds_per(column: Column) -> float | None:
    """Its unit of time, if it has one."""
    unit = column.unit or column.name * (len(column.name) > 1)
    words = [re.sub(r"(?i)^(in|unix|epoch) |\.$| (since|from|after) .*", "", unit)]
    # Such as TimeMs, time_ns and "Elapsed minutes".
    tail = re.search(r"(?i)(?:time(?:.?stamp)?|zeit|elapsed|epoch|^t(?=[_ ]))[_ ]*(?:in )?", unit)
    if tail and not column.unit:
        words += [unit[tail.end() :], re.split(r"[_ ]|(?<=[a-z])(?=[A-Z])", unit)[-1]]
    known = (
        seconds
        for word in words
        for names, seconds in _UNITS.items()
        if re.fullmatch(names, word, re.IGNORECASE)
    )
    return None if column.name.lower() == "times" and not column.unit else next(known, None)


def _calendar_parts(columns: Sequence[Column]) -> list[Column]:
    """Neighbours such as Hour, Minute and Second, of which none is the time by itself."""
    ranks = [
        next((i for i, part in enumerate(_PARTS) if re.fullmatch(part, c.bare_name.lower())), None)
        if c.kind == NUMBER
        else None
        for c in columns
    ]
    found: set[int] = set()
    for i, (rank, following) in enumerate(itertools.pairwise(ranks)):
        if (
            rank is None
            or following is None
            or not (abs(rank - following) == 1 or rank + following == 2)
        ):
            continue
        names = columns[i].bare_name + columns[i + 1].bare_name
        # "sec, min, max" has a minimum, and "h, mm" a length.
        if (following > rank or rank < 3) and (len(names) > 3 or i in found):
            found |= {i, i + 1}
    return [columns[i] for i in sorted(found)]


def _best_of(run: Sequence[Column]) -> list[Column]:
    stamps = [column for column in run if column.kind == TIME]
    dates = [column for column in stamps if _is_date(column)]
    if times := [column for column in stamps if column not in dates]:
        return [dates[0], times[0]] if dates and CLOCK.fullmatch(_first(times[0])) else times[:1]
    numbers = [column for column in run if column.kind == NUMBER]
    with_units = [column for column in numbers if seconds_per(column)]
    return (with_units or numbers or [c for c in dates if len(set(c.sample)) > 1])[:1]


def _counted(column: Column, values: FloatArray) -> Timing:
    if factor := seconds_per(column):
        return Timing([column], factor)
    remedy = 'Head it with its unit, as in "time (s)"'
    if not re.fullmatch(_NO_UNIT, column.unit) or column.mentions(_COUNTED):
        return Timing([column], doubt=f"the unit of {column.label} is not known. {remedy}")
    no_unit = f"{column.label} has no unit, and"
    if _within(values, _SERIAL):
        if column.mentions(r"\b(date|datum|excel|serial)"):
            return Timing([column], DAY, guess=f"{no_unit} was taken as a spreadsheet's days")
        if (values % 1).any():
            doubt = f'{no_unit} could be seconds or a spreadsheet\'s days. {remedy} or "time (d)"'
            return Timing([column], doubt=doubt)
    for name, factor in ("milli", 1e-3), ("micro", 1e-6), ("nano", 1e-9):
        if _within(values * factor, _EPOCH):
            return Timing([column], factor, guess=f"{no_unit} was taken as {name}seconds from 1970")
    if values.size and values.min() > _EPOCH[1]:
        return Timing([column], doubt=f"{no_unit} is too large for seconds. {remedy}")
    return Timing([column], guess=f"{no_unit} was taken as seconds")


def _stamped(clock: Sequence[Column]) -> Timing:
    """A time in two parts is hours and minutes beside a date, and otherwise needs a heading."""
    column, first = clock[-1], _first(clock[-1])
    if len(clock) > 1 or not CLOCK.fullmatch(first):
        return Timing(clock)
    in_hours = column.mentions(r"\bh+:m|\b(h|hrs?|hours?)\b")
    in_minutes = not in_hours and column.mentions(r"\bm(m|in)?:s|\b(mins?|minutes?)\b")
    if re.match(r"\d+:\d\d:", first):
        # A spreadsheet turns 12:30 into 12:30:00.
        is_padded = all(str(cell).endswith(":00") for cell in column.sample)
        is_plain = not (column.mentions(r"(?<![:\w])mm?:ss?:") or (in_minutes and is_padded))
        in_minutes = False
    else:
        is_plain = in_hours or in_minutes or not re.fullmatch(r"\d+:\d\d", first)
    if is_plain:
        return Timing(clock, in_minutes=in_minutes)
    return Timing(
        doubt=f"in {column.label}, {quoted(first)} could be hours and minutes, or minutes and "
        'seconds. Write it to fit a heading such as "time (mm:ss)" or "time (hh:mm)"'
    )


def _values(column: Column, mark: str) -> FloatArray:
    return np.array([to_number(cell, mark) for cell in column.sample if is_number(cell)])


def _within(values: FloatArray, bounds: tuple[float, float]) -> bool:
    return bool(values.size and bounds[0] < values[0] < bounds[1])


def _is_date(column: Column) -> bool:
    return column.kind == TIME and DATE.fullmatch(_first(column)) is not None


def _first(column: Column) -> str:
    cell: Cell = next(cell for cell in column.sample if not is_gap(cell))
    return str(cell)
