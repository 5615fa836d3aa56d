"""The inner tables of a model, and the data files that they name."""

import hashlib
import inspect
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, TypeVar

from reliability.errors import InputError, located
from reliability.io.counting import Count, Counting
from reliability.io.histograms import Binning, read_classes
from reliability.io.sources import first_bytes
from reliability.io.specimens import Fitting, fit_table
from reliability.models.block_loadings import HistogramLoading, HistoryLoading
from reliability.models.code_curve import CodeCurve
from reliability.models.fitted_curve import FittedCurve
from reliability.models.loadings import ConstantLoading, Loading, WeibullLoading
from reliability.models.sn_curves import BaseCurve, SNCurve
from reliability.scenario.schema import as_table, call, selected
from reliability.text import printable, quoted
from reliability.validation import folded, known_keys

T = TypeVar("T")

LOADINGS: dict[str, type[Loading]] = {
    "constant": ConstantLoading,
    "weibull": WeibullLoading,
    "histogram": HistogramLoading,
    "history": HistoryLoading,
}
CURVES: dict[str, type[BaseCurve]] = {"code": CodeCurve, "tests": FittedCurve, "slope": SNCurve}
# A record in a model always repeats, and the loading has the scale.
_NOT_FOR_A_MODEL = ("residue", "scale")


@dataclass
class Parts:
    """Builds a model's parts, reading files relative to `folder`, and keeps their SHA-256."""

    folder: Path
    hashes: dict[str, str] = field(default_factory=dict)
    paths: list[Path] = field(default_factory=list)

    def resolved(self, model: Mapping[str, Any]) -> dict[str, Any]:
        """The model's table, with objects in place of its inner tables."""
        table = dict(model)
        for key, value in model.items():
            with located(key.lower()):
                if key.lower() == "curve":
                    table[key] = self._curve(as_table(value))
                elif key.lower() == "loading" and isinstance(value, list):
                    table[key] = [self._numbered(i, each) for i, each in enumerate(value, 1)]
                elif key.lower() == "loading":
                    table[key] = self._loading(value)
        return table

    def _curve(self, table: Mapping[str, Any]) -> BaseCurve:
        keys = {folded(key) for key in table}
        way = "code" if "detail" in keys else next((way for way in CURVES if way in keys), None)
        if way is None:
            known_keys(table, {key for maker in CURVES.values() for key in _keys(maker)})
            raise InputError("needs code and detail, or slope and strength, or tests.")
        if way != "tests":
            return call(CURVES[way], table)
        own, fitting = _with_options(table, _keys(FittedCurve), Fitting)
        fit = fit_table(self._path(own["tests"], "tests"), fitting)
        return call(FittedCurve, own | {"tests": fit})

    def _numbered(self, number: int, table: object) -> Loading:
        with located(str(number)):
            return self._loading(table)

    def _loading(self, given: object) -> Loading:
        maker, table = selected(given, "kind", LOADINGS)
        has_file = "file" in map(folded, table)
        keys = [key for key in _keys(maker) if key not in ("cycles", "histogram")]
        if maker is HistoryLoading:
            if "residue" in map(folded, table):
                raise InputError(
                    'is always "repeat" here, since the record stands for a block that repeats. '
                    "Remove it.",
                    "residue",
                )
            own, counting = _with_options(table, [*keys, "file"], Counting, _NOT_FOR_A_MODEL)
            if not has_file:
                raise InputError('"file" is missing. Name the record.')
            return call(maker, own | {"cycles": self._counted(own, counting)}, without="file")
        if maker is HistogramLoading and has_file:
            own, binning = _with_options(table, [*keys, "file"], Binning)
            classes = read_classes(self._path(own["file"], "file"), binning)
            return call(maker, own | {"histogram": classes}, without="file")
        return call(maker, known_keys(table, [*keys, *["file"] * (maker is HistogramLoading)]))

    def _counted(self, own: dict[str, Any], options: dict[str, Any]) -> Any:
        path = self._path(own["file"], "file")
        options = options | {"residue": "repeat"}
        if folded(str(options.get("criterion", "rainflow"))) != "rainflow":
            # Under Goto's criteria these two decide what a cycle is, so they act in the count.
            options |= {key: own[key] for key in ("scale", "gate") if key in own}
            own.pop("gate", None)
            if own.pop("scale", None) is not None:
                own["scale"] = 1.0
        return Count(path, Counting(**options)).table()

    def _path(self, name: object, key: str) -> Path:
        if not isinstance(name, str):
            raise InputError(f"expected a file's name in quotes, but got {quoted(name)}.", key)
        path = self.folder / name
        if "\\" in name and not path.exists():
            path = self.folder / name.replace("\\", "/")
        with located(key):
            try:
                first_bytes(path)
            except InputError as error:
                cause = f"{quoted(name)} {error.cause} It is taken from the scenario's folder."
                raise InputError(cause) from None
        with path.open("rb") as file:
            self.hashes[printable(name)] = hashlib.file_digest(file, "sha256").hexdigest()
        self.paths.append(path)
        return path


def _keys(maker: type) -> list[str]:
    return list(inspect.signature(maker).parameters)


def _with_options(
    table: Mapping[str, Any], keys: list[str], options: type, without: tuple[str, ...] = ()
) -> tuple[dict[str, Any], Any]:
    """The keys of the object itself, and those that say how to read its file."""
    others = [f.name for f in fields(options) if f.name not in (*keys, *without)]
    known = known_keys(table, [*keys, *others])
    given = {key: known.pop(key) for key in others if key in known}
    return known, given if options is Counting else options(**given)
