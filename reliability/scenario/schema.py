"""The layout of a scenario file.

Values typed `Any` are checked by the objects that they build, as they are when given in Python.
"""

import inspect
from collections.abc import Callable, Mapping
from typing import Any, Literal, Self, TypeVar

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from reliability.arrays import FloatArray
from reliability.errors import InputError
from reliability.guards import choice, known_keys, number, positive, whole_number
from reliability.studies.case import ANALYSIS_KEYS
from reliability.text import listed, quoted

T = TypeVar("T")

_EXPECTED = {
    "dict_type": "a table of key = value lines",
    "list_type": "a list in square brackets",
    "string_type": "text in quotes",
    "too_long": "two names",
    "too_short": "two names",
}


class Table(BaseModel):
    """A table with fixed keys, in any letter case."""

    model_config = ConfigDict(strict=True, frozen=True)

    @classmethod
    def parse(cls, table: object) -> Self:
        """The checked table."""
        try:
            return cls.model_validate(known_keys(as_table(table), cls.model_fields))
        except ValidationError as error:
            first = error.errors()[0]
            key = str(first["loc"][0])
            if first["type"] == "missing":
                raise InputError(f'"{key}" is missing. Add it.') from None
            expected = _EXPECTED.get(first["type"], "another kind of value")
            remedy = " Head each entry with [[correlations]]." if key == "correlations" else ""
            raise InputError(
                f"expected {expected}, but got {quoted(first['input'])}.{remedy}", key
            ) from None


class Document(Table):
    """The top level."""

    format_version: Any = 1
    title: str = ""
    variables: dict[str, Any] = {}
    correlations: list[Any] = []
    model: dict[str, Any]
    analysis: dict[str, Any] = {}
    sweep: dict[str, Any] = {}


class Correlation(Table):
    """One [[correlations]] entry."""

    between: list[str] = Field(min_length=2, max_length=2)
    rho: Any


class Range(Table):
    """Design lives, or a sweep's values, given as a range."""

    start: Any
    stop: Any
    num: Any
    scale: Any = "linear"

    def values(self, most: int, *, are_lives: bool = False) -> FloatArray:
        """The values, both ends included."""
        is_log = choice(self.scale, ("linear", "log"), "scale", "scale") == "log"
        checked = positive if are_lives or is_log else number
        start, stop = checked(self.start, "start"), checked(self.stop, "stop")
        if stop <= start:
            raise InputError(f"must be above start ({start:g}), but is {stop:g}.", "stop")
        num = whole_number(self.num, "num", 2, most)
        values = np.geomspace(start, stop, num) if is_log else np.linspace(start, stop, num)
        if not is_log:
            values[np.abs(values) < 1e-14 * (stop - start)] = 0
        # So that a value meant as 1000 can be selected as 1000, not 1000.0000000000002.
        return np.array([float(f"{value:.13g}") for value in values])


def flattened(table: Mapping[str, Any], *, keep_ranges: bool = False) -> dict[str, Any]:
    """The table with the keys of its inner tables joined by dots."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        inner = {key: value}
        if isinstance(value, Mapping) and value and not (keep_ranges and _is_range(value)):
            inner = {f"{key}.{k}": v for k, v in flattened(value, keep_ranges=keep_ranges).items()}
        if twice := flat.keys() & inner.keys():
            raise InputError(f"{quoted(min(twice))} is given twice. Remove one.")
        flat |= inner
    return flat


def _is_range(table: Mapping[str, Any]) -> bool:
    return any(
        key.lower() in ("start", "stop", "num") and not isinstance(value, list | Mapping)
        for key, value in table.items()
    )


def build(
    table: object, selector: Literal["kind", "distribution"], makers: Mapping[str, Callable[..., T]]
) -> T:
    """Call the maker that the table's `selector` key names, with its other keys as arguments."""
    return call(*selected(table, selector, makers))


def selected(table: object, selector: str, makers: Mapping[str, T]) -> tuple[T, dict[str, Any]]:
    """The maker that the table's `selector` key names, and its other keys."""
    settings = dict(as_table(table))
    spelled = next((key for key in settings if key.lower() == selector), None)
    if spelled is None:
        raise InputError(f'"{selector}" is missing. Set it to {listed(makers, "or")}.')
    return makers[choice(settings.pop(spelled), makers, selector, selector)], settings


def call(maker: Callable[..., T], table: Mapping[str, Any]) -> T:
    """Call the maker with the table's keys as arguments."""
    parameters = inspect.signature(maker).parameters
    if misplaced := [key for key in table if key.lower() in set(ANALYSIS_KEYS) - parameters.keys()]:
        raise InputError(f'"{misplaced[0]}" belongs under [analysis]. Move it, or add that line.')
    settings = known_keys(table, parameters)
    missing = [
        f'"{k}"' for k, p in parameters.items() if p.default is p.empty and k not in settings
    ]
    if missing:
        raise InputError(f"needs {listed(missing)}. Add {'them' if missing[1:] else 'it'}.")
    return maker(**settings)


def as_table(table: object) -> Mapping[str, Any]:
    """The value, if it is a table."""
    if not isinstance(table, Mapping):
        raise InputError(f"expected {_EXPECTED['dict_type']}, but got {quoted(table)}.")
    return table
