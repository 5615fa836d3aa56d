"""Which column holds a record's signal, and whether it is one signal from its first row on."""

import numpy as np

from reliability.errors import InputError
from reliability.io.cells import is_gap, is_number, to_number
from reliability.io.headings import as_text
from reliability.io.layout import EMPTY, NUMBER, TEXT, TIME, Column
from reliability.io.table import Table
from reliability.io.time_columns import TimeColumns, Timing, may_be_time, rises
from reliability.text import listed, quoted

_CHANNEL = (
    r"^(channel|chan|ch|gau?ge|sensor|kanal|messstelle|tag|variable|signal|series|location|node|"
    r"device|name)( ?(name|id|no|nr|number|#))?\W*$"
)
_EXTREMES = {"peak", "valley", "trough", "max", "min", "p", "v", "t", "up", "down", "+", "-"}
_MOST_LISTED = 30


def decimal_marks(table: Table) -> dict[int, str]:
    """Those of the columns that may hold times. One that is not used may be ambiguous."""
    marks = {}
    for column in table.columns:
        matters = column.kind == NUMBER and (column.index < 4 or may_be_time(column))
        try:
            marks[column.index] = table.mark_of(column) if matters else "point"
        except InputError:
            marks[column.index] = "point"
    return marks


def chosen_column(
    table: Table, key: str, wanted: str | int | None, times: TimeColumns, marks: dict[int, str]
) -> Column:
    """The one that is `wanted`, or else the only one that could be."""
    if wanted is not None:
        column = table.find(wanted, key)
        if column.kind == TIME or (column in times.all and (column.name or len(column.sample) > 9)):
            raise InputError(
                f"{column.label} holds the times. Choose the one with the signal.", key
            )
        return column
    others = [column for column in table.columns if column not in times.all]
    found = [column for column in others if column.kind == NUMBER]
    if len(found) > 1 and rises(found[0], marks[found[0].index], 1.0):  # An index, or the like.
        found = found[1:]
    if len(found) == 1:
        return found[0]
    if not found:
        if len(others) == 1 and others[0].kind != EMPTY:
            return others[0]
        raise InputError(
            "has no column of numbers beside its times. Check that it is the right file."
        )
    rows = len(found[0].sample)
    if rows == 1 or (rows <= 3 and len(found) > _MOST_LISTED):
        raise InputError(
            f"has {len(found):,} columns of numbers, and only {rows} row(s). If the record runs "
            "along a row, transpose it: give one sample to a row."
        )
    names = (c.name_or_number for c in found)
    raise InputError(
        f"has {len(found)} columns of numbers. Set {key} to {listed(names, 'or', _MOST_LISTED)}."
    )


def refuse_mixed_channels(table: Table, signals: list[Column], timing: Timing) -> None:
    """In the long format, one column says whose sample each row has."""
    times = np.array(timing.columns[-1].sample if timing.columns else (), str)
    for column in table.columns:
        if column.kind not in (TEXT, NUMBER) or column in (*signals, *timing.columns):
            continue
        is_named = column.mentions(_CHANNEL)
        if column.kind == NUMBER and not is_named:
            continue
        labels = np.array(column.sample, str)
        names = [name for name in dict.fromkeys(column.sample) if not is_gap(name)]
        if not 2 <= len(names) <= labels.size / 2:
            continue
        count = len(names)
        take_turns = bool((labels[count:] == labels[:-count]).all())
        if column.kind == NUMBER:
            # A column of numbers headed "Gauge" may be another signal.
            is_mixed = all(as_text(name).isdecimal() for name in names) and (
                take_turns
                or column.mentions(r"^ch|kanal|(id|no|nr|number|#)\W*$")
                or (times.size > 0 and np.mean(times[1:] == times[:-1]) > 0.3)
            )
        else:
            is_mixed = is_named or (take_turns and not {str(n).lower() for n in names} <= _EXTREMES)
        if is_mixed:
            shown = listed((quoted(as_text(name)) for name in names), most=4)
            raise InputError(
                f"{column.label} names several channels ({shown}), whose samples would be counted "
                "as one signal. Give each channel a column or a file of its own."
            )


def numbered_heading(table: Table, signal: Column) -> list[str]:
    """pandas heads unnamed columns 0 and 1. Those could be samples, and are warned of if odd."""
    columns = table.columns
    if len(columns) > 2 or len(signal.sample) < 3 or any(column.name for column in columns):
        return []
    if [column.sample[0] for column in columns] != ["0", "1"][: len(columns)]:
        return []
    mark = table.mark_of(signal)
    first, *rest = (to_number(cell, mark) for cell in signal.sample if is_number(cell))
    restarts = len(columns) == 2 and to_number(columns[0].sample[1], mark) == 0
    if not rest or (min(rest) <= first <= max(rest) and not restarts):
        return []
    return [
        f"{table.line(table.layout.first_line).capitalize()} was taken as a sample, but could be "
        "the heading that pandas gives to unnamed columns. If so, set skip_lines to 1."
    ]
