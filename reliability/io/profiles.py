"""A stress profile from a table of depths and stresses."""

import re
from dataclasses import dataclass
from typing import Any

from reliability.arrays import FloatArray
from reliability.errors import InputError, located
from reliability.guards import positive
from reliability.io.layout import NUMBER
from reliability.io.table import Reading, Table, place_of
from reliability.text import quoted

_MILLIMETRES = {"": 1.0, "-": 1.0, "mm": 1.0, "m": 1000.0, "cm": 10.0, "in": 25.4}
_STRESS_UNIT = re.compile(r"(?i)pa$|n/m|[kp]si")


@dataclass(frozen=True, kw_only=True)
class Profiling(Reading):
    """`nominal_stress` divides the stresses, if they are not ratios already."""

    depth_column: str | int | None = None
    column: str | int | None = None
    nominal_stress: float | None = None


def read_profile(source: Any, profiling: Profiling) -> tuple[FloatArray, FloatArray]:
    """The depths in mm, and the stress at each over the nominal one."""
    with located(file=place_of(source)):
        table = Table(source, profiling, fewest_columns=2)
        numeric = [column for column in table.columns if column.kind == NUMBER]
        depth, stress = (
            None if wanted is None else table.find(wanted, key)
            for key in ("depth_column", "column")
            for wanted in [getattr(profiling, key)]
        )
        others = [c for c in numeric if c is not depth and c is not stress]
        others = [c for c in others if c.name] or others
        if not depth:
            headed = [c for c in others if c.mentions(r"depth|tiefe|distance|^[xyz]\b")]
            depth = next(iter(headed or others), None) if len(headed) < 2 else None
        others = [column for column in others if column is not depth]
        stress = stress or (others[0] if len(others) == 1 else None)
        if not depth or not stress or depth is stress:
            raise InputError(
                "needs one column of depths and one of stresses. Name them by depth_column and "
                "column."
            )
        if (unit := depth.unit.lower()) not in _MILLIMETRES:
            raise InputError(f"{depth.label} is in {quoted(depth.unit)}. Convert it to mm.")
        nominal = profiling.nominal_stress
        if nominal is None and _STRESS_UNIT.search(stress.unit):
            raise InputError(
                f"is missing, and {stress.label} is in {quoted(stress.unit)}. Give the nominal "
                "stress of that analysis.",
                "nominal_stress",
            )
        rows = table.rows()
        for line in table.warnings:
            raise InputError(f"{line} Leave only the profile in the table.")
        ratios = table.numbers(stress, rows) / (
            1 if nominal is None else positive(nominal, "nominal_stress")
        )
        return table.numbers(depth, rows) * _MILLIMETRES[unit], ratios
