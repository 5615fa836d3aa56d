"""A record of stress, strain or deformation, as pieces of finite samples."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from reliability.arrays import BoolArray, FloatArray
from reliability.errors import InputError
from reliability.guards import choice
from reliability.io.cells import is_word
from reliability.io.clock import Clock, Stamps
from reliability.io.layout import NUMBER
from reliability.io.measures import unit_of
from reliability.io.signals import (
    chosen_column,
    decimal_marks,
    numbered_heading,
    refuse_mixed_channels,
)
from reliability.io.sources import as_frame
from reliability.io.table import Batch, Reading, Table, cell_at
from reliability.io.time_columns import TimeColumns, Timing
from reliability.text import compact, listed, quoted

GAPS = ("refuse", "split", "drop")
AROUND = 'Set gaps to "split" to count on either side of it, or to "drop" to join the two.'
# From this many samples to a time, the times are coarse.
_COARSE = 1.5


@dataclass(frozen=True)
class Piece:
    """Samples with no gap among them, a row for each column that was asked for."""

    values: list[FloatArray]
    # The first sample's index in the record, and each one's line in the file.
    position: int
    lines: "np.ndarray | range"
    follows_gap: bool = False


class Record:
    """Iterate over `pieces` once. After that, the other attributes are complete."""

    def __init__(
        self,
        source: Any,
        columns: dict[str, str | int | None],
        reading: Reading,
        gaps: str = "refuse",
    ) -> None:
        self._gaps = choice(gaps, GAPS, "option", "gaps")
        self.samples = 0
        self.duration_s: float | None = None
        self.name, self.units, self.is_even = "", [""], False
        # Says so if the duration rests on a guess at the unit of time.
        self.guessed_time = ""
        self._empty_lines: list[str] = []
        self._notes: list[str] = []
        self._timing = Timing()
        self._missing, self._breaks, self._first_gap = 0, 0, ""
        self._array = _plain_array(source) if [*columns.values()] == [None] else None
        self._table: Table | None = None
        if self._array is not None:
            reading.refuse("the record is an array", "sheet", "skip_lines", "decimal")
            return
        self._frame = None if isinstance(source, str | PathLike) else as_frame(source)
        self._table = table = Table(source if self._frame is None else self._frame, reading)
        marks = decimal_marks(table)
        times = TimeColumns(table.columns, marks)
        self._columns = [chosen_column(table, *pair, times, marks) for pair in columns.items()]
        signal, *others = self._columns
        self._timing = times.of(signal)
        self._times = [column for column in self._timing.columns if column not in self._columns]
        for other in others:
            own = times.of(other).columns
            if own and [c.sample for c in own] != [c.sample for c in self._timing.columns]:
                raise InputError(
                    f"{signal.label} and {other.label} have different times. Resample them to "
                    "the same ones."
                )
        refuse_mixed_channels(table, self._columns, self._timing)
        self._notes = numbered_heading(table, signal)
        if doubt := self._timing.doubt:
            self._notes.append(f"The record has no duration, as {doubt}.")
        self.guessed_time = self._timing.guess if self._times else ""
        self.name, self.units = signal.name, [unit_of(column) for column in self._columns]

    @property
    def unit(self) -> str:
        """That of its first column, if the heading has one."""
        return self.units[0]

    @property
    def warnings(self) -> list[str]:
        """What the reader must know of how it was read."""
        gaps = []
        if self._first_gap:
            counts = [f"{self._missing:,} missing sample(s)"] * bool(self._missing)
            counts += [f"{self._breaks:,} gap(s) in time"] * bool(self._breaks)
            how = "joined across them" if self._gaps == "drop" else "counted in pieces between them"
            gaps = [
                f"The record has {listed(counts)}, the first at {self._first_gap}. It was {how}. "
                "Cycles in the gaps are not counted, and nor is their time."
            ]
        of_table = self._table.warnings if self._table else []
        return [*of_table, *self._notes, *self._empty_lines, *gaps]

    def place(self, line: int) -> str:
        """Where a sample is, for a message."""
        is_file = self._table is not None and self._frame is None
        return self._table.line(line) if self._table and is_file else f"index {line}"

    def pieces(self) -> Iterator[Piece]:
        """In order. A gap that is refused raises InputError."""
        clock, position, after_gap = Clock(), 0, False
        for batch, seconds in self._batches():
            size = len(batch.lines)
            is_missing = self._missing_in(batch)
            is_broken = self._broken(clock, seconds, batch) if seconds is not None else None
            if seconds is not None and is_broken is not None:  # A row with no time is no sample.
                is_missing = ~np.isfinite(seconds) | (False if is_missing is None else is_missing)
            if is_missing is None and is_broken is None:
                yield Piece(batch.numbers, position, batch.lines, after_gap and size > 0)
                self.samples, after_gap = self.samples + size, after_gap and not size
            else:
                is_missing = np.zeros(size, bool) if is_missing is None else is_missing
                starts = np.append(True, is_missing[1:] != is_missing[:-1])
                edges = np.flatnonzero(starts if is_broken is None else starts | is_broken)
                for start, stop in zip(edges, [*edges[1:], size], strict=True):
                    after_gap |= is_missing[start] or (is_broken is not None and is_broken[start])
                    if not is_missing[start]:
                        values = [each[start:stop] for each in batch.numbers]
                        yield Piece(
                            values, position + int(start), batch.lines[start:stop], bool(after_gap)
                        )
                        self.samples, after_gap = self.samples + int(stop - start), False
            position += size
        if not self.samples:
            raise InputError("has no samples. Check the column.")
        if clock.duration and not self._timing.doubt:
            self.duration_s = clock.duration * (self.samples / position)
            self.is_even = clock.is_even
            if clock.samples_per_time >= _COARSE:
                self._notes.append(
                    f"About {compact(clock.samples_per_time, 2)} samples share each time, so the "
                    f"duration may be off by {compact(clock.usual or 0, 3)} s, and short gaps "
                    "cannot be seen. If they are of different channels, give each a column."
                )

    @property
    def splits(self) -> bool:
        """Whether a gap ends the count, and starts a new one."""
        return self._gaps == "split"

    def _batches(self) -> Iterator[tuple[Batch, FloatArray | None]]:
        if self._table is None:
            assert self._array is not None
            yield Batch(range(self._array.size), [self._array], []), None  # type: ignore[arg-type]
            return
        counted = [column for column in self._times if column.kind == NUMBER]
        factor = self._timing.factor
        if self._frame is not None:
            yield from self._from_frame(self._frame, factor)
            return
        stamps = Stamps(self._timing.in_minutes)
        for batch in self._table.batches(
            [*self._columns, *counted], [] if counted else self._times
        ):
            seconds = batch.numbers.pop() * factor if counted else None
            if batch.texts and len(batch.lines):
                date, *time = batch.texts
                seconds = stamps.seconds(
                    np.strings.add(np.strings.add(date, " "), time[0]) if time else date
                )
            self._check_lead(batch)
            self._note_empty_lines(batch)
            yield batch, seconds

    def _from_frame(
        self, frame: pd.DataFrame, factor: float
    ) -> Iterator[tuple[Batch, FloatArray | None]]:
        numbers = []
        for column in self._columns:
            series = frame.iloc[:, column.index]
            if series.dtype.kind not in "fiuO":
                raise InputError(f"{column.label} holds {series.dtype} values. Give real numbers.")
            numbers.append(pd.to_numeric(series, errors="coerce").to_numpy(float, na_value=np.nan))
        seconds = None
        if self._times:
            times = frame.iloc[:, self._times[-1].index]
            if times.dtype.kind in "Mm":
                seconds = (times - times.min()).dt.total_seconds().to_numpy(float)
            elif times.dtype.kind in "fiu":
                seconds = times.to_numpy(float) * factor
            else:
                seconds = Stamps(self._timing.in_minutes).seconds(times.astype(str))
        yield Batch(range(len(frame)), numbers, []), seconds  # type: ignore[arg-type]

    def _check_lead(self, batch: Batch) -> None:
        """A row that starts with a word where the others have a number is no sample."""
        assert self._table is not None
        lead = self._table.columns[0]
        if lead.kind == NUMBER and lead not in (*self._columns, *self._times):
            for i, row in enumerate(batch.rows):
                if is_word(cell_at(row, lead)):
                    if self._gaps == "refuse":
                        raise self._table.not_a_number(lead, row, AROUND)
                    batch.numbers[0][i] = np.nan

    def _note_empty_lines(self, batch: Batch) -> None:
        """With one column, an empty line may be a missing sample, unless all are double-spaced."""
        assert self._table is not None
        if len(self._table.columns) == 1 and batch.rows and not self._empty_lines:
            skips = np.flatnonzero(np.diff(batch.lines) > 1)
            if 0 < skips.size < len(batch.lines) - 1:
                place = self.place(batch.lines[skips[0]] + 1)
                self._empty_lines = [
                    f"Lines with no sample were passed over, the first at {place}. If they stand "
                    "for missing samples, write NaN there."
                ]

    def _missing_in(self, batch: Batch) -> BoolArray | None:
        # A sum is the quickest way to find that nothing is amiss.
        with np.errstate(all="ignore"):
            if np.isfinite([each.sum() for each in batch.numbers]).all():
                return None
        is_missing = ~np.isfinite(batch.numbers)
        if not is_missing.any():
            return None
        first = int(is_missing.any(axis=0).argmax())
        which = int(is_missing[:, first].argmax())
        if self._gaps == "refuse" and self._table and batch.rows:
            raise self._table.not_a_number(self._columns[which], batch.rows[first], AROUND)
        if self._gaps == "refuse":
            raise InputError(
                f"is {batch.numbers[which][first]}, which is not a number. {AROUND}",
                self.place(batch.lines[first]),
            )
        self._missing += int(is_missing.any(axis=0).sum())
        self._first_gap = self._first_gap or self.place(batch.lines[first])
        return np.asarray(is_missing.any(axis=0))

    def _broken(self, clock: Clock, seconds: FloatArray, batch: Batch) -> BoolArray | None:
        known = np.isfinite(seconds)
        is_broken = ~known
        is_broken[known], steps = clock.breaks(seconds[known])
        if not is_broken.any():
            return None
        first = int(is_broken.argmax())
        if self._gaps == "refuse":
            if not known[first]:
                cell = (
                    f" ({quoted(cell_at(batch.rows[first], self._times[-1]))})"
                    if batch.rows
                    else ""
                )
                raise InputError(
                    f"its time{cell} cannot be read. {AROUND}",
                    self.place(batch.lines[first]),
                )
            step, unit = steps[first], "" if self._timing.doubt else " s"
            what = (
                f"goes back by {compact(-step, 3)}{unit}"
                if step < 0
                else f"jumps by {compact(step, 3)}{unit}, in place of "
                f"{compact(clock.usual or 0, 3)}{unit}"
            )
            raise InputError(f"the time {what}. {AROUND}", self.place(batch.lines[first]))
        self._breaks += int(is_broken.sum())
        self._first_gap = self._first_gap or self.place(batch.lines[first])
        return is_broken


def _plain_array(source: Any) -> FloatArray | None:
    if not isinstance(source, np.ndarray | Sequence) or isinstance(source, str | bytes):
        return None
    try:
        array = np.ma.asarray(source)
    except ValueError:
        return None
    if array.ndim != 1 or array.dtype.kind not in "fiu":
        return None
    return np.ma.filled(array.astype(float, copy=False), np.nan)
