"""A table of stress ranges with their counts."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reliability.errors import InputError, located
from reliability.fatigue.cycle_table import CycleTable
from reliability.io.layout import NUMBER, Column
from reliability.io.specimens import STRESS, factor_of, measure_of
from reliability.io.table import Reading, Table, place_of
from reliability.models.sn_curves import stated_measure
from reliability.text import listed, quoted
from reliability.validation import positive

_COUNTS = (
    r"count|cycle|number|occurr|frequen|anzahl|h\u00e4ufig|zykl|lastspiel|share|fraction|percent|"
    r"probab|%|^n\s?i?\b"
)
_LOWER, _UPPER = r"\b(from|low(er)?|min|von)\b", r"\b(to|upper|high|max|bis)\b"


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
        (stress, counts, means), warnings = _columns(table, binning)
        if counts.mentions(r"cumul|exceed|summenh|\bcum\b"):
            raise InputError(
                f"{counts.label} is cumulative. Give the cycles in each class by itself."
            )
        scale = binning.counts_scale
        scale = (
            factor_of(counts, table, "counts_scale")
            if scale is None
            else positive(scale, "counts_scale")
        )
        values = table.numbers(stress, rows), scale * table.numbers(counts, rows)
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
        unit=stress.unit,
        has_shares=binning.counts_scale is None
        and counts.mentions(r"share|fraction|percent|probab|relative|%"),
        warnings=tuple(f"{place_of(source)}: {line}" for line in (*table.warnings, *warnings)),
    )


def _columns(
    table: Table, binning: Binning
) -> tuple[tuple[Column, Column, Column | None], list[str]]:
    keys = "stress_column", "counts_column", "means_column"
    found = {
        key: table.find(wanted, key)
        for key in keys
        if (wanted := getattr(binning, key)) is not None
    }
    free = [
        column for column in table.columns if column.kind == NUMBER and column not in found.values()
    ]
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
        [c for c in free if c.mentions(_COUNTS) and not c.mentions(r"range|amplitud|class|bin")],
    )
    upper = [c for c in free if c.mentions(_UPPER)]
    if "stress_column" not in found and len(upper) == 1 and any(c.mentions(_LOWER) for c in free):
        if upper[0].mentions(r"\b(to|max)\b") and not upper[0].mentions("range|amplitud|class|bin"):
            raise InputError(
                f"{upper[0].label} could hold the upper ends of classes, or the cycles' peaks. Set "
                "stress_column to a column of ranges."
            )
        take("stress_column", upper)
        warnings.append(
            f"Each class was taken at its upper end, {upper[0].label}, which errs on the safe side."
        )
    take("stress_column", [c for c in free if c.mentions(STRESS)])
    missing = [key for key in keys[:2] if key not in found]
    if missing and len(free) != len(missing):
        names = listed(quoted(c.name) if c.name else str(c.index + 1) for c in table.columns)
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
