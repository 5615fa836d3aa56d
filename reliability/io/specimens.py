"""A table of fatigue tests: which column is which, and which specimens ran out."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from reliability.arrays import FloatArray
from reliability.errors import InputError, located
from reliability.fatigue.sn_fit import SNFit, Tests, fit_line
from reliability.guards import positive
from reliability.io.cells import unmarked
from reliability.io.headings import as_text
from reliability.io.layout import NUMBER, Column
from reliability.io.measures import (
    STRESS,
    doubt_of_measure,
    holds_peaks,
    measure_of,
    preferred,
    sign_of_a_ratio,
)
from reliability.io.runouts import OTHER_QUANTITY, is_flag, marked_beside, unread_remarks
from reliability.io.scales import factor_of
from reliability.io.splitting import Row
from reliability.io.table import Reading, Table, cell_at, place_of
from reliability.io.time_columns import seconds_per
from reliability.text import compact, listed

_CYCLES = (
    r"cycle|zykl|lastspiel|schwingspiel|ciclo|life|lives|lebensdauer|endurance|reversals|"
    r"^n\s?f?\b|\btime\b|seconds|^t\b"
)


@dataclass(frozen=True, kw_only=True)
class Fitting(Reading):
    """How to read the tests, where the table does not make it plain, and any fixed slope."""

    slope: float | None = None
    stress_column: str | int | None = None
    cycles_column: str | int | None = None
    runout_column: str | int | None = None
    runout_value: str | float | None = None
    runout_at: float | None = None
    cycles_scale: float | None = None


def fit_table(source: Any, fitting: Fitting) -> SNFit:
    """The line through the tests in a file or in memory."""
    with located(file=place_of(source)):
        return fit_line(_tests(source, fitting), fitting.slope)


def _tests(source: Any, fitting: Fitting) -> Tests:
    table = Table(source, fitting, fewest_columns=2)
    rows = table.rows()
    stress, cycles = _stress_and_cycles(table, fitting, rows)
    others = [column for column in table.columns if column not in (stress, cycles)]
    warnings = []
    scale = (
        factor_of(cycles, table.layout.notes, "cycles_scale")
        if fitting.cycles_scale is None
        else positive(fitting.cycles_scale, "cycles_scale")
    )
    if fitting.cycles_scale is None and (
        seconds_per(cycles) or (cycles.mentions(r"\btime\b|^t\b") and not cycles.mentions("cycle"))
    ):
        warnings.append(
            f"The lives in {cycles.label} are times, and were taken as cycles. Set cycles_scale to "
            "the cycles in one unit of time."
        )
    if stress.mentions(r"\b(log|ln|lg)(10)?\b|\blog ?s"):
        raise InputError(f"{stress.label} holds logarithms. Give the values themselves.")
    values = [table.numbers(stress, rows), table.numbers(cycles, rows, marked=True) * scale]
    for column, each in zip((stress, cycles), values, strict=True):
        for i in np.flatnonzero(each <= 0)[:1]:
            raise InputError(
                f"{column.label} must be above zero. Correct it, or remove the row.",
                table.line(rows[i][0]),
            )
    is_runout = np.array([unmarked(cell_at(row, cycles))[1] for row in rows])
    is_runout |= marked_beside(table, others, rows, fitting.runout_column, fitting.runout_value)
    if fitting.runout_at is not None:
        is_runout |= values[1] >= positive(fitting.runout_at, "runout_at") * (1 - 1e-9)
    if fitting.cycles_scale is None and scale == 1 and (values[1] % 1).any() and not warnings:
        warnings.append(
            "Some lives are not whole cycles, such as "
            f"{compact(values[1][values[1] % 1 > 0][0], 7)}. "
            "If they are in thousands, set cycles_scale to 1000."
        )
    warnings += _doubts_of_stress(table, stress, others, is_named=fitting.stress_column is not None)
    if fitting.runout_column is None and fitting.runout_value is None:
        warnings += unread_remarks(table, others, rows, values[1], is_runout)
    repeats = _repeats(table, others, rows)
    stresses, lives = (np.repeat(each, repeats) for each in values)
    return Tests(
        stresses,
        lives,
        np.repeat(is_runout, repeats),
        measure_of(stress),
        stress.unit,
        (*table.warnings, *warnings),
    )


def _doubts_of_stress(
    table: Table, stress: Column, others: Sequence[Column], *, is_named: bool
) -> list[str]:
    if holds_peaks(stress):
        if not is_named and (ratio := sign_of_a_ratio(others)):
            raise InputError(
                f"{stress.label} holds peak stresses, and {ratio.label} shows that they are not "
                "the ranges. Add a column of ranges, Smax x (1 - R); or to fit the peaks "
                "themselves, set stress_column."
            )
        return [
            f"The values in {stress.label} are peak stresses, which are ranges only at a stress "
            "ratio of 0. Give the ranges, Smax x (1 - R), before using the line as a curve."
        ]
    if doubt := doubt_of_measure(stress, table.layout.notes):
        return [f"It is not plain what the stresses are: {doubt}. Head it as range or amplitude."]
    return []


def _stress_and_cycles(
    table: Table, fitting: Fitting, rows: Sequence[Row]
) -> tuple[Column, Column]:
    given = {
        key: getattr(fitting, key) for key in ("stress_column", "cycles_column", "runout_column")
    }
    found = {key: table.find(wanted, key) for key, wanted in given.items() if wanted is not None}
    free = [
        c
        for c in table.columns
        if c.kind == NUMBER and c not in found.values() and not is_flag(c, rows)
    ]
    for key, pattern in ("cycles_column", _CYCLES), ("stress_column", STRESS):
        named = [
            c
            for c in free
            if c.mentions(pattern)
            and not (key == "cycles_column" and c.mentions(r"stress|strength|[km]pa\b"))
        ]
        named = [c for c in named if not c.mentions(OTHER_QUANTITY)] or [
            c for c in named if c.mentions("cycle")
        ]
        if key == "cycles_column" and len(named) > 1:
            named = [c for c in named if c.mentions("cycle")]
        if key == "stress_column":
            named = preferred(named)
        if key not in found and len(named) == 1:
            found[key] = named[0]
            free.remove(named[0])
    free = [
        c for c in free if not c.mentions(OTHER_QUANTITY) and not (len(free) > 2 and _is_index(c))
    ]
    missing = [key for key in ("stress_column", "cycles_column") if key not in found]
    if missing and len(free) == len(missing):
        found |= zip(missing, free, strict=True)
        if len(missing) == 2:
            # Life varies more than stress, as every slope is above one.
            spreads = [
                np.ptp(np.log(np.abs(table.numbers(c, rows, marked=True)) + 1e-300)) for c in free
            ]
            if spreads[0] > spreads[1]:
                raise InputError(
                    "the first column varies more than the second, as cycles would. Set "
                    "stress_column and cycles_column."
                )
    elif missing:
        for key, pattern in ("cycles_column", _CYCLES), ("stress_column", STRESS):
            if key in missing and len(free) < len(missing):
                table.refuse_words(pattern, rows)
        names = listed(c.name_or_number for c in table.columns)
        raise InputError(
            "it is not plain which column has the stress and which the cycles. Set "
            f"{listed(missing)}: there are {names}."
        )
    if found["stress_column"] is found["cycles_column"]:
        raise InputError("stress_column and cycles_column are the same. Name two columns.")
    return found["stress_column"], found["cycles_column"]


def _is_index(column: Column) -> bool:
    texts = [as_text(cell) for cell in column.sample]
    return any(texts == [*map(str, range(first, first + len(texts)))] for first in (0, 1))


def _repeats(table: Table, others: Sequence[Column], rows: Sequence[Row]) -> "np.ndarray | int":
    """A row may stand for several specimens."""
    for column in others:
        if column.kind == NUMBER and column.mentions(
            r"^(count|quantity|qty|weight|anzahl|(number|no\.?) of (specimens|tests))\b"
        ):
            counts: FloatArray = table.numbers(column, rows)
            for i in np.flatnonzero((counts % 1 != 0) | (counts < 0) | (counts > 10_000))[:1]:
                raise InputError(
                    f"{column.label} must be a number of specimens. Correct or rename it.",
                    table.line(rows[i][0]),
                )
            return counts.astype(int)
    return 1
