"""What a detail is loaded by. Each loading describes how the ranges vary from cycle to cycle."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from reliability.arrays import FloatArray, Number, Values
from reliability.errors import InputError, located
from reliability.fatigue.cycle_table import MOST_CLASSES, Classes, CycleTable
from reliability.fatigue.cycles import Cycles
from reliability.fatigue.discrete import DiscreteSpectrum, RangeTable
from reliability.fatigue.mean_stress import CorrectedTables, Correction
from reliability.fatigue.spectra import ConstantSpectrum, MixedSpectrum, Spectrum, WeibullSpectrum
from reliability.models.numeric import Domain, Numbers, Numeric, Setting, one_of, prefixed
from reliability.models.units import SECONDS
from reliability.text import listed, quoted
from reliability.validation import finite_array, number

MAX_LOADINGS = 1000
_YEAR = SECONDS["years"]
_STRAIN = re.compile(
    r"(?i)strain|eps|\u03b5|^[u\u00b5\u03bc]e$|^([u\u00b5\u03bcm]?m|u?in)[/\\](m?m|in)$"
)
_MPA = re.compile(r"(?i)^(mpa|n/mm\^?[2\u00b2]|mn/m\^?[2\u00b2]|-)?$")


@dataclass(frozen=True, kw_only=True)
class Loading(Numeric):
    """What all loadings share. `share` is of the time, or of the cycles if there are no rates."""

    RATES: ClassVar[tuple[str, ...]] = ("frequency_hz", "cycles_per_year")

    frequency_hz: Setting | None = None
    cycles_per_year: Setting | None = None
    stress_factor: Setting | None = None
    share: Setting | None = None

    def __post_init__(self) -> None:
        one_of(self, *self.RATES, needed=False)
        self.check_constants()

    @property
    def states_rate(self) -> bool:
        """Whether the user gave it a rate."""
        return any(getattr(self, key) is not None for key in self.RATES)

    @property
    def has_rate(self) -> bool:
        """Whether its cycles can be turned into time."""
        return self.states_rate

    def numbers(self) -> Numbers:
        rates = dict.fromkeys(self.RATES, Domain.POSITIVE)
        return self.given(stress_factor=Domain.MAGNITUDE, share=Domain.FRACTION, **rates)

    def cycles_per_second(self, settings: Values) -> Number:
        """While it acts."""
        if "frequency_hz" in settings:
            return settings["frequency_hz"]
        return settings["cycles_per_year"] / _YEAR

    def spectrum(self, settings: Values, correction: Correction | None) -> Spectrum:
        """Each member's ranges."""
        factor = settings.get("stress_factor", 1.0)
        return self._spectrum(settings, factor, correction and correction.scaled(factor))

    def check(self, *, needs_mpa: bool, needs_means: bool) -> tuple[str, ...]:
        """Refuse what does not suit the rest of the model, and return any warnings."""
        return ()

    def _spectrum(
        self, settings: Values, factor: Number, correction: Correction | None
    ) -> Spectrum:
        raise NotImplementedError


def _refuse_without_means(remedy: str) -> None:
    raise InputError(f"has no mean stresses for mean_stress to correct. {remedy}")


@dataclass(frozen=True, kw_only=True)
class ConstantLoading(Loading):
    """Every cycle of a member has one `range` (or `amplitude`), about one `mean`."""

    range: Setting | None = None
    amplitude: Setting | None = None
    mean: Setting | None = None

    def __post_init__(self) -> None:
        one_of(self, "range", "amplitude")
        super().__post_init__()

    def numbers(self) -> Numbers:
        own = self.given(range=Domain.MAGNITUDE, amplitude=Domain.MAGNITUDE, mean=Domain.ANY)
        return own | super().numbers()

    def check(self, *, needs_mpa: bool, needs_means: bool) -> tuple[str, ...]:
        if needs_means and self.mean is None:
            _refuse_without_means("Add mean.")
        unused = "The loading's mean has no effect, as the model has no mean_stress correction."
        return (unused,) * (self.mean is not None and not needs_means)

    def _spectrum(
        self, settings: Values, factor: Number, correction: Correction | None
    ) -> Spectrum:
        size = settings["range"] if "range" in settings else 2 * settings["amplitude"]
        return ConstantSpectrum(
            factor * (correction.range(size, settings["mean"]) if correction else size)
        )


@dataclass(frozen=True, kw_only=True)
class WeibullLoading(Loading):
    """Ranges that exceed s with probability exp(-(s / scale)^shape).

    In place of `scale`, give the range that is exceeded once in `reference_cycles`: as `max_range`
    if the spectrum ends there, and as `reference_range` if it goes on.
    """

    shape: Setting
    scale: Setting | None = None
    max_range: Setting | None = None
    reference_range: Setting | None = None
    reference_cycles: Setting | None = None

    def __post_init__(self) -> None:
        if one_of(self, "scale", "reference_cycles") == "scale":
            one_of(self, "scale", "reference_range")
        elif self.reference_range is None:
            one_of(self, "max_range", "reference_range")
        super().__post_init__()
        cycles = self.expressions.get("reference_cycles")
        if cycles and not cycles.names and cycles({}) <= 1:
            raise InputError(
                "must be above 1. It is a number of cycles, such as 1e8.", "reference_cycles"
            )

    def numbers(self) -> Numbers:
        sizes = dict.fromkeys(("scale", "max_range", "reference_range"), Domain.MAGNITUDE)
        own = self.given(reference_cycles=Domain.POSITIVE, **sizes)
        return {"shape": (self.shape, Domain.POSITIVE)} | own | super().numbers()

    def check(self, *, needs_mpa: bool, needs_means: bool) -> tuple[str, ...]:
        if needs_means:
            _refuse_without_means("Remove mean_stress, or use a histogram with means.")
        return ()

    def _spectrum(
        self, settings: Values, factor: Number, correction: Correction | None
    ) -> Spectrum:
        shape, scale = settings["shape"], settings.get("scale")
        if scale is None:
            once = settings["reference_range" if "reference_range" in settings else "max_range"]
            scale = once / np.log(settings["reference_cycles"]) ** (1 / shape)
        largest = factor * settings["max_range"] if "max_range" in settings else np.inf
        return WeibullSpectrum(shape, factor * scale, largest)


@dataclass(frozen=True, kw_only=True)
class BlockLoading(Loading):
    """A block of cycles that repeats. Stress is `scale` times the values given, plus `offset`."""

    RATES = (*Loading.RATES, "duration_s", "repeats_per_year")

    scale: float | None = None
    offset: float | None = None
    gate: float | None = None
    duration_s: Setting | None = None
    repeats_per_year: Setting | None = None

    def __post_init__(self) -> None:
        for key in "scale", "offset", "gate":
            if isinstance(getattr(self, key), str):
                raise InputError(
                    "must be a plain number. For a random factor, use stress_factor.", key
                )
            if getattr(self, key) is not None:
                number(getattr(self, key), key)
        if self.scale == 0 or (self.gate or 0) < 0:
            key = "scale" if self.scale == 0 else "gate"
            raise InputError(f"cannot be {getattr(self, key):g}. Correct it, or leave it out.", key)
        super().__post_init__()
        self.table  # noqa: B018  # So that bad cycles are refused now.

    @cached_property
    def table(self) -> CycleTable:
        """Its cycles, before scaling."""
        raise NotImplementedError

    @cached_property
    def cycles_per_block(self) -> float:
        """Those that pass the gate."""
        return float(self._scaled(self.table.by_range).counts.sum())

    @cached_property
    def stress_ranges(self) -> RangeTable:
        """Its stress ranges."""
        classes = self._scaled(self.table.by_range)
        return RangeTable(classes.ranges, classes.counts / max(self.cycles_per_block, 1e-300))

    def cycles_per_second(self, settings: Values) -> Number:
        if "frequency_hz" in settings or "cycles_per_year" in settings:
            return super().cycles_per_second(settings)
        if "repeats_per_year" in settings:
            return self.cycles_per_block * settings["repeats_per_year"] / _YEAR
        return self.cycles_per_block / self._duration(settings)

    def check(self, *, needs_mpa: bool, needs_means: bool) -> tuple[str, ...]:
        table = self.table
        if needs_means and table.by_mean is None:
            _refuse_without_means("Give the histogram its means.")
        if self.scale is None and _STRAIN.search(table.unit):
            raise InputError(
                f"is missing, and the values are strains, in {quoted(table.unit)}. Give the stress "
                "per unit: 0.21 turns microstrain into MPa in steel.",
                "scale",
            )
        if self.scale is None and needs_mpa and not _MPA.match(table.unit):
            raise InputError(
                f"is missing, and the values are in {quoted(table.unit)}, where the curve or the "
                "rule needs MPa. Give the MPa per unit; 1 if they are MPa after all.",
                "scale",
            )
        if table.has_shares and (
            key := one_of(self, "duration_s", "repeats_per_year", needed=False)
        ):
            raise InputError(
                "needs numbers of cycles, and the histogram has shares. Give cycles_per_year "
                "instead.",
                key,
            )
        guess = (
            f"The record's {table.guessed_time}. If that is wrong, give duration_s or "
            "sample_rate_hz."
        )
        idle = "The loading has no cycles, so it does no damage. Check its column and its gate."
        unused = "The loading's offset has no effect, as the model has no mean_stress correction."
        return (
            table.warnings
            + (guess,) * bool(table.guessed_time and not self.states_rate)
            + (idle,) * (not self.stress_ranges.top)
            + (unused,) * (self.offset is not None and not needs_means)
        )

    def _duration(self, settings: Values) -> Number:
        return settings["duration_s"]

    @cached_property
    def _corrected(self) -> CorrectedTables:
        assert self.table.by_mean is not None
        return CorrectedTables(self._scaled(self.table.by_mean))

    def _scaled(self, classes: Classes) -> Classes:
        scale = self.scale or 1.0
        ranges = abs(scale) * classes.ranges
        kept = ranges >= (self.gate or 0) * (1 - 1e-9)
        means = (
            None if classes.means is None else (scale * classes.means + (self.offset or 0))[kept]
        )
        return Classes(ranges[kept], classes.counts[kept], means)

    def _spectrum(
        self, settings: Values, factor: Number, correction: Correction | None
    ) -> Spectrum:
        if correction:
            return self._corrected.spectrum(correction, factor)
        return DiscreteSpectrum(self.stress_ranges, factor)


@dataclass(frozen=True, kw_only=True)
class HistogramLoading(BlockLoading):
    """`ranges` (or `amplitudes`) with their `counts` in one block, and optionally their `means`.

    Or `histogram`, as `read_histogram` gives it.
    """

    ranges: ArrayLike | None = None
    amplitudes: ArrayLike | None = None
    counts: ArrayLike | None = None
    means: ArrayLike | None = None
    histogram: CycleTable | None = None

    @cached_property
    def table(self) -> CycleTable:
        key = str(one_of(self, "ranges", "amplitudes", "histogram"))
        if key == "histogram":
            one_of(self, "histogram", "counts", "means")
            if not isinstance(self.histogram, CycleTable):
                raise InputError(
                    f"expected what read_histogram returns, but got {quoted(self.histogram)}.", key
                )
            return self.histogram
        if self.counts is None:
            raise InputError(
                f"is missing. Give the number of cycles at each of the {key}.", "counts"
            )
        columns = {
            name: finite_array(getattr(self, name), name, signed=name == "means")
            for name in (key, "counts", "means")
            if getattr(self, name) is not None
        }
        if len({column.size for column in columns.values()}) > 1:
            sizes = listed(f"{column.size} {name}" for name, column in columns.items())
            raise InputError(f"there are {sizes}. Give as many of each.")
        ranges = columns[key] * (2 if key == "amplitudes" else 1)
        return CycleTable.of(ranges, columns["counts"], columns.get("means"))


@dataclass(frozen=True, kw_only=True)
class HistoryLoading(BlockLoading):
    """A record that repeats, by its `cycles` as `rainflow` gives them.

    Its residue is counted as repeating, whichever way it was counted there.
    """

    RATES = (*BlockLoading.RATES, "sample_rate_hz")

    cycles: Cycles | CycleTable
    sample_rate_hz: Setting | None = None

    @cached_property
    def table(self) -> CycleTable:
        cycles = self.cycles
        if isinstance(cycles, CycleTable):
            return cycles
        if not isinstance(cycles, Cycles):
            raise InputError("expected counted cycles. Write rainflow(record).", "cycles")
        about = {
            key: getattr(cycles, key)
            for key in ("samples", "duration_s", "guessed_time", "unit", "warnings")
        }
        return CycleTable(**about).with_cycles(cycles.repeating())

    @property
    def has_rate(self) -> bool:
        return self.states_rate or self.table.duration_s is not None

    def _duration(self, settings: Values) -> Number:
        if "sample_rate_hz" in settings:
            return (self.table.samples or 0) / settings["sample_rate_hz"]
        return settings.get("duration_s", self.table.duration_s or np.nan)


@dataclass(frozen=True)
class Loadings(Numeric):
    """One loading or several. A sweep names the second one's share "model.loading.2.share"."""

    parts: tuple[Loading, ...]

    @classmethod
    def of(cls, parts: Sequence[Loading]) -> "Loadings":
        """The checked mixture."""
        if not 0 < len(parts) <= MAX_LOADINGS:
            raise InputError(f"there are {len(parts):,}. Give from 1 to {MAX_LOADINGS:,}.")
        for i, part in enumerate(parts, 1):
            with located(str(i) if len(parts) > 1 else ""):
                if not isinstance(part, Loading):
                    raise InputError(
                        f"expected a loading, such as ConstantLoading(...), but got {quoted(part)}."
                    )
                if len(parts) > 1 and part.share is None:
                    raise InputError(
                        "is missing. Give each loading its share of the time.", "share"
                    )
                if part.has_rate != parts[0].has_rate:
                    raise InputError(
                        f"has {'a' if part.has_rate else 'no'} rate, unlike the first, so their "
                        "shares "
                        "cannot be compared. Give each a frequency_hz or the like."
                    )
        return cls(tuple(parts))

    def __repr__(self) -> str:
        return repr(list(self.parts))

    @property
    def arguments(self) -> dict[str, Any]:
        return {str(i): part for i, part in enumerate(self.parts, 1)}

    def labelled(self) -> list[tuple[str, Loading]]:
        """Each part with its dotted key in a model."""
        if len(self.parts) == 1:
            return [("loading", self.parts[0])]
        return [(f"loading.{label}", part) for label, part in self.arguments.items()]

    def numbers(self) -> Numbers:
        return {
            k: v for key, part in self.labelled() for k, v in prefixed(key, part.numbers()).items()
        }

    def split(self, settings: Values) -> list[Values]:
        """Each part's settings."""
        own: dict[str, dict[str, FloatArray]] = {key: {} for key, _ in self.labelled()}
        for key, value in settings.items():
            prefix, _, name = key.rpartition(".")
            if prefix in own:
                own[prefix][name] = value
        return list(own.values())

    def rates(self, settings: Values) -> list[Number]:
        """The cycles that each part gives in a second of service, or else its share of all."""
        return [
            own.get("share", 1.0) * (part.cycles_per_second(own) if part.has_rate else 1.0)
            for part, own in zip(self.parts, self.split(settings), strict=True)
        ]

    def spectrum(self, settings: Values, correction: Correction | None) -> Spectrum:
        """The ranges of all their cycles together."""
        pairs = zip(self.parts, self.split(settings), strict=True)
        spectra = tuple(part.spectrum(own, correction) for part, own in pairs)
        if len(spectra) == 1:
            return spectra[0]
        rates = self.rates(settings)
        total = np.maximum(sum(rates), 1e-300)
        return MixedSpectrum(spectra, tuple(rate / total for rate in rates))

    def _from_arguments(self, arguments: dict[str, Any]) -> Self:
        return type(self)(Loadings.of([*arguments.values()]).parts)


def as_one_table(spectrum: Spectrum) -> Spectrum:
    """A fixed mixture of single ranges and tables as one table, whose sums are exact and quick."""
    if not isinstance(spectrum, MixedSpectrum):
        return spectrum
    classes = Classes(np.empty(0), np.empty(0))
    for part, share in zip(spectrum.parts, spectrum.shares, strict=True):
        if isinstance(part, DiscreteSpectrum):
            classes += Classes(part.table.ranges * part.scale, part.table.shares * share)
        elif isinstance(part, ConstantSpectrum) and np.isfinite(part.range):
            classes += Classes(np.atleast_1d(part.range), np.atleast_1d(share))
        else:
            return spectrum
    kept = classes.counts > 0
    classes = Classes(classes.ranges[kept], classes.counts[kept]).at_most(MOST_CLASSES)
    return DiscreteSpectrum(RangeTable(classes.ranges, classes.counts))
