"""A table of stress ranges with their counts."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reliability.arrays import FloatArray
from reliability.errors import InputError, located
from reliability.fatigue.cycle_table import CycleTable
from reliability.guards import positive
from reliability.io.cells import Cell
from reliability.io.layout import NUMBER, TEXT, Column
from reliability.io.measures import (
    SERIAL,
    STRESS,
    doubt_of_measure,
    holds_peaks,
    measure_of,
    preferred,
    unit_of,
)
from reliability.io.scales import factor_of, period_of
from reliability.io.splitting import Row
from reliability.io.table import Reading, Table, cell_at, place_of
from reliability.models.sn_curves import stated_measure
from reliability.text import listed

_COUNTS = (
    r"count|cycle|number|occurr|frequen|anzahl|h\u00e4ufig|zykl|lastspiel|share|fraction|percent|"
    r"probab|%|^n\s?i?\b|reversals|(applied|actual)(?!.*(stress|load|strain|pa\b))"
)
# A worked Miner's sum has these beside the counts.
_NOT_APPLIED = (
    r"to fail|allow|permiss|endur|capacity|resist|^n ?[fr]\b|\bzul|ertragbar|bruch|"
    r"^(fatigue )?life\b(?! ?(time|cyc))|damage|sch\u00e4dig|miner\b|^n ?i? ?/ ?n"
)
# "Lower flange" is a place.
_OF_A_CLASS = (
    r"\b(?! (?!bound|lim|edge|end|val|class|bin|range|stress|strain(?! ga)|ampl|.pa|ksi)[a-z]{3})"
)
_LOWER = rf"\b(from|low(er)?|min(imum)?|von|ab|start|left){_OF_A_CLASS}|>|\u2265"
_UPPER = rf"\b(to|upper|high|max(imum)?|bis|end|right){_OF_A_CLASS}|<|\u2264"
_END = r"\d[\d.,]*(?:[eE][-+]?\d+)?"
_CLASS = re.compile(
    rf"(?:[(\[]?-?{_END} ?(?:-|\u2014|to|bis|\.\.+|, |;) ?|<=? ?|\u2264 ?)({_END})[)\]]?"
)


@dataclass(frozen=True, kw_only=True)
class Binning(Reading):
    """How to read a histogram, where the table does not make it plain."""

    stress_column: str | int | None = None
    counts_column: str | int | None = None
    means_column: str | int | None = None
    counts_scale: float | None = None
    stress_measure: str | None = None


def read_classes(source: Any, binning: Binning) -> CycleTable:
    """The histogram in a file or in memory, in ranges."""
    with located(file=place_of(source)):
        table = Table(source, binning, fewest_columns=2)
        rows = table.rows()
        (stress, counts, means), warnings = _columns(table, binning, rows)
        if counts.mentions(r"cumul|exceed|summenh|\bcum\b"):
            raise InputError(
                f"{counts.label} is cumulative. Give the cycles in each class by itself."
            )
        scale = binning.counts_scale
        scale = (
            factor_of(counts, table.layout.notes, "counts_scale")
            if scale is None
            else positive(scale, "counts_scale")
        )
        warnings += _doubts_of_stress(table, binning, stress)
        values = _stresses(table, stress, rows), scale * table.numbers(counts, rows)
        for column, each in zip((stress, counts), values, strict=True):
            for i in np.flatnonzero(each < 0)[:1]:
                raise InputError(
                    f"{column.label} is below zero. Correct it.", table.line(rows[i][0])
                )
        is_amplitude = stated_measure(binning.stress_measure, measure_of(stress)) == "amplitude"
        found = CycleTable.of(
            values[0] * (1 + is_amplitude), values[1], table.numbers(means, rows) if means else None
        )
    return replace(
        found,
        unit=unit_of(stress),
        duration_s=period_of(counts),
        has_shares=binning.counts_scale is None
        and counts.mentions(r"share|fraction|percent|probab|relative|%"),
        warnings=tuple(f"{place_of(source)}: {line}" for line in (*table.warnings, *warnings)),
    )


def _has_classes(column: Column) -> bool:
    """Whether its cells are such as "0-20"."""
    return column.kind == TEXT and any(_CLASS.fullmatch(str(cell)) for cell in column.sample)


def _stresses(table: Table, column: Column, rows: Sequence[Row]) -> FloatArray:
    if not _has_classes(column):
        return table.numbers(column, rows)
    ends: list[Row] = []
    for row in rows:
        if not (match := _CLASS.fullmatch(str(cell_at(row, column)))):
            raise table.not_a_number(column, row, 'Give each class both its ends, as in "20-40".')
        ends.append((row[0], [match[1]]))
    sample: list[Cell] = [cells[0] for _, cells in ends]
    return table.numbers(replace(column, index=0, sample=sample), ends)


def _doubts_of_stress(table: Table, binning: Binning, stress: Column) -> list[str]:
    """What might understate the ranges is refused, unless the user has said which they are."""
    if binning.stress_measure is None and (doubt := doubt_of_measure(stress, table.layout.notes)):
        raise InputError(f'{doubt}. Set stress_measure to "range" or "amplitude".')
    if _has_classes(stress):
        return [_at_upper_ends(stress)]
    if stress.mentions(_LOWER) and not stress.mentions(_UPPER):
        doubt = "seems to hold the lower ends of classes, which understate the damage"
        remedy = "Give their upper ends"
    elif holds_peaks(stress) and binning.stress_measure is None:
        doubt = "holds peak stresses, which are ranges only at a stress ratio of 0"
        remedy = "Give the ranges, Smax x (1 - R)"
    else:
        return []
    if binning.stress_column is None:
        raise InputError(
            f"{stress.label} {doubt}. {remedy}; or to take them as they are, set stress_column."
        )
    return [f"The {stress.label} {doubt}. {remedy}."]


def _at_upper_ends(column: Column) -> str:
    return f"Each class was taken at its upper end, in {column.label}, which errs on the safe side."


def _columns(
    table: Table, binning: Binning, rows: Sequence[Row]
) -> tuple[tuple[Column, Column, Column | None], list[str]]:
    keys = "stress_column", "counts_column", "means_column"
    found = {
        key: table.find(wanted, key)
        for key in keys
        if (wanted := getattr(binning, key)) is not None
    }
    numeric = [c for c in table.columns if c.kind == NUMBER or _has_classes(c)]
    numeric = [c for c in numeric if c not in found.values() and not c.mentions(SERIAL)]
    lives = [c for c in numeric if c.mentions(_NOT_APPLIED) and not measure_of(c)]
    free = [column for column in numeric if column not in lives]
    warnings = []

    def take(key: str, named: list[Column]) -> None:
        if key not in found and len(named) == 1:
            found[key] = named[0]
            free.remove(named[0])

    take(
        "means_column",
        [
            c
            for c in free
            if c.mentions(r"^mean( stress)?\b(?! range| ampl)|mittelsp")
            and len(free) + len(found) > 2
        ],
    )
    take(
        "counts_column",
        [
            c
            for c in free
            if c.mentions(_COUNTS)
            and not (c.mentions(r"range|amplitud|class|bin|strain") or _has_classes(c))
        ],
    )
    upper = [c for c in free if c.mentions(_UPPER)]
    lower = [c for c in free if c.mentions(_LOWER) and c not in upper]
    has_own = any(measure_of(c) for c in free if c not in (*upper, *lower))
    if "stress_column" not in found and len(upper) == 1 and lower and not has_own:
        # In "Amplitude from, to" the first name speaks for both.
        top = upper[0]
        if not measure_of(top) and measure_of(lower[0]):
            top = replace(top, name=f"{measure_of(lower[0])} {top.name}")
        top = replace(top, unit=top.unit or unit_of(lower[0]).removesuffix("min"))
        if top.mentions(r"\b(to|max(imum)?|end)\b") and not top.mentions(
            "range|amplitud|class|bin"
        ):
            raise InputError(
                f"{upper[0].label} could hold the upper ends of classes, or the cycles' peaks. Set "
                "stress_column to a column of ranges."
            )
        take("stress_column", upper)
        found["stress_column"] = top
        warnings.append(_at_upper_ends(upper[0]))
    take("stress_column", [c for c in free if _has_classes(c)])
    take("stress_column", preferred([c for c in free if c.mentions(STRESS)]))
    missing = [key for key in keys[:2] if key not in found]
    if len(free) < len(missing):
        if lives and "counts_column" in missing:
            raise InputError(
                f"{lives[0].label} seems to hold what the detail can bear, and not the cycles that "
                "are applied. Add a column of those, or set counts_column."
            )
        table.refuse_words(STRESS if keys[0] in missing else _COUNTS, rows)
    if missing and len(free) != len(missing):
        names = listed(c.name_or_number for c in table.columns)
        raise InputError(
            "it is not plain which column has the ranges and which the counts. Set "
            f"{listed(missing)}: there are {names}."
        )
    if len(missing) == 2:
        warnings.append(
            "The first column was taken as the ranges, and the second as their counts. Name them "
            "to be sure."
        )
    found |= zip(missing, free, strict=False)
    return (found[keys[0]], found[keys[1]], found.get(keys[2])), warnings
