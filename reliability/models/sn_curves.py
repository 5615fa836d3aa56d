"""The three ways to give an S-N curve: by its numbers, by a code's name for it, or by tests."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from reliability.arrays import FloatArray, Number, Values
from reliability.errors import InputError
from reliability.fatigue.codes import CODES, UNCHECKED, Detail
from reliability.fatigue.damage_rules import STRENGTH_CYCLES, Curve, cycles_to_failure
from reliability.fatigue.sn_fit import SNFit
from reliability.fatigue.spectra import ConstantSpectrum
from reliability.models.numeric import Domain, Numbers, Numeric, Setting, one_of
from reliability.probability.distribution import Distribution
from reliability.probability.families import Gamma, Normal
from reliability.text import listed, quoted
from reliability.validation import choice, folded

SCATTER = "sn_scatter"
MEASURES = ("range", "amplitude")
_UNIT_NORMAL = Normal(mean=0, std=1)
# A few tests leave some chance of a line that does not fall at all.
_FLATTEST = 0.1


@dataclass(frozen=True, kw_only=True)
class BaseCurve(Numeric):
    """What all three share: limits, and a factor on the stress in a thick plate."""

    fatigue_limit: Setting | None = None
    cut_off: Setting | None = None
    thickness: Setting | None = None
    thickness_exponent: Setting | None = None
    reference_thickness: Setting | None = None

    def __post_init__(self) -> None:
        if self.thickness is None:
            for key in "thickness_exponent", "reference_thickness":
                if getattr(self, key) is not None:
                    raise InputError("would be ignored, as there is no thickness. Add it.", key)
        elif "thickness_exponent" not in self.numbers():
            raise InputError(f"needs thickness_exponent too{self._usual_thickness()}.", "thickness")
        self.check_constants()

    @property
    def variables(self) -> dict[str, Distribution]:
        """The random variables that the curve brings with it."""
        return {SCATTER: _UNIT_NORMAL} if SCATTER in self.numbers() else {}

    @property
    def warnings(self) -> tuple[str, ...]:
        """What a user of it must know."""
        return ()

    def numbers(self) -> Numbers:
        return self.given(
            fatigue_limit=Domain.THRESHOLD,
            cut_off=Domain.THRESHOLD,
            thickness=Domain.POSITIVE,
            thickness_exponent=Domain.NOT_NEGATIVE,
            reference_thickness=Domain.POSITIVE,
        )

    def curve(self, settings: Values, *, constant_amplitude: bool) -> Curve:
        """Each member's curve, in ranges, with the cut-off that applies as it is drawn."""
        curve = self._curve(settings)
        if curve.fatigue_limit is not None and (constant_amplitude or self.limit_ends_it):
            cut_off = np.maximum(curve.fatigue_limit, 0 if curve.cut_off is None else curve.cut_off)
            curve = replace(curve, cut_off=cut_off)
        return curve

    def member_curve(self, settings: Values) -> Curve:
        """The same with its own cut-off alone, as the named rules take it."""
        return self._curve(settings)

    @property
    def limit_ends_it(self) -> bool:
        """Whether it is drawn with nothing below the fatigue limit, in a spectrum too."""
        return self.cut_off is None

    def cycles(self, stress_range: ArrayLike, *, constant_amplitude: bool = False) -> FloatArray:
        """The life at each range, in a spectrum or alone. A code's is that of its design curve."""
        if others := self.names - self.variables.keys():
            raise InputError(f"the curve reads {listed(sorted(others))}. Give it plain numbers.")
        ranges = np.asarray(stress_range, float)
        if not (ranges >= 0).all():
            raise InputError("must be zero or more.", "stress_range")
        with np.errstate(all="ignore"):
            curve = self.curve(self.settings(self.nominal), constant_amplitude=constant_amplitude)
            return cycles_to_failure(ConstantSpectrum(ranges), curve).reshape(ranges.shape)[()]

    @property
    def nominal(self) -> dict[str, Any]:
        """The values of its own variables that give the curve as it is quoted."""
        return {name: np.float64(law.mean) for name, law in self.variables.items()}

    def _curve(self, settings: Values) -> Curve:
        curve = self._lines(settings)
        if "thickness" not in settings:
            return curve
        ratio = settings["thickness"] / settings.get("reference_thickness", 25.0)
        return curve.with_stresses_over(np.maximum(ratio, 1) ** settings["thickness_exponent"])

    def _lines(self, settings: Values) -> Curve:
        raise NotImplementedError

    def _usual_thickness(self) -> str:
        return ""


def _scatter(log10_std: Any) -> Numbers:
    if log10_std is None or log10_std == 0:
        return {}
    return {"log10_std": (log10_std, Domain.NOT_NEGATIVE), SCATTER: (SCATTER, Domain.ANY)}


def _in_ranges(curve: Curve, measure: str | None) -> Curve:
    return curve.with_stresses_over(0.5) if measure == "amplitude" else curve


@dataclass(frozen=True, kw_only=True)
class SNCurve(BaseCurve):
    """A curve by its numbers: N x stress^slope = constant, with further slopes beyond the knees.

    Give the `strength` at `reference_cycles` (by default 2e6), or `constant`, or `log10_k`. It is
    the median curve, and `log10_std` is the scatter of log10 N about it.
    """

    slope: Setting | Sequence[Setting]
    strength: Setting | None = None
    reference_cycles: Setting | None = None
    constant: Setting | None = None
    log10_k: Setting | None = None
    knee_cycles: Setting | Sequence[Setting] | None = None
    knee_stress: Setting | Sequence[Setting] | None = None
    cut_off_cycles: Setting | None = None
    log10_std: Setting | None = None
    stress_measure: str = "range"

    def __post_init__(self) -> None:
        measure = choice(self.stress_measure, MEASURES, "measure", "stress_measure")
        object.__setattr__(self, "stress_measure", measure)
        if one_of(self, "strength", "constant", "log10_k") != "strength":
            one_of(self, "constant", "log10_k", "reference_cycles")
        one_of(self, "cut_off", "cut_off_cycles", needed=False)
        key = one_of(self, "knee_cycles", "knee_stress", needed=False) or "knee_cycles"
        slopes, knees = len(self._listed("slope")), len(self._listed(key))
        is_at_limit = (slopes, knees) == (2, 0) and self.fatigue_limit is not None
        if knees != slopes - 1 and not is_at_limit:
            raise InputError(
                f"{slopes} slope(s) need {max(slopes - 1, 0)} knee(s), and there are {knees}. "
                "Write "
                "two slopes as slope = [3, 5], with knee_cycles or knee_stress.",
                key,
            )
        super().__post_init__()
        if not self.names - {SCATTER}:
            self.check_knees(self.settings(self.nominal))

    @property
    def limit_ends_it(self) -> bool:
        return self.cut_off is self.cut_off_cycles is None and len(self._listed("slope")) == 1

    def numbers(self) -> Numbers:
        lists = {
            key if len(self._listed(key)) == 1 else f"{key}[{i}]": (value, Domain.POSITIVE)
            for key in ("slope", "knee_cycles", "knee_stress")
            for i, value in enumerate(self._listed(key), 1)
        }
        return lists | super().numbers() | _scatter(self.log10_std) | self.given(
            strength=Domain.CAPACITY,
            reference_cycles=Domain.POSITIVE,
            constant=Domain.CAPACITY,
            log10_k=Domain.ANY,
            cut_off_cycles=Domain.POSITIVE,
        )  # fmt: skip

    def check_knees(self, settings: Values) -> None:
        """Refuse knees that are out of order."""
        for key, sign in ("knee_cycles", 1), ("knee_stress", -1):
            if (sign * np.diff([np.sum(each) for each in _entries(settings, key)])).min(
                initial=1
            ) <= 0:
                raise InputError(
                    "must be in order of rising life. Reorder them with the slopes.", key
                )

    def _listed(self, key: str) -> list[Setting]:
        value = getattr(self, key)
        return (
            list(value)
            if isinstance(value, list | tuple | np.ndarray)
            else [value] * (value is not None)
        )

    def _lines(self, settings: Values) -> Curve:
        slopes = _entries(settings, "slope")
        reference, cycles = settings.get("strength", 1.0), settings.get("constant")
        if "log10_k" in settings:
            cycles = 10 ** settings["log10_k"]
        curve = Curve(
            slopes=slopes[:1],
            reference=reference,
            cycles=settings.get("reference_cycles", STRENGTH_CYCLES) if cycles is None else cycles,
            fatigue_limit=settings.get("fatigue_limit"),
            cut_off=settings.get("cut_off"),
        )
        knees, at_cycles = _entries(settings, "knee_stress"), _entries(settings, "knee_cycles")
        for i, slope in enumerate(slopes[1:]):
            knee = (
                knees[i]
                if knees
                else curve.range_at(at_cycles[i])
                if at_cycles
                else settings["fatigue_limit"]
            )
            curve = replace(curve, slopes=(*curve.slopes, slope), knees=(*curve.knees, knee))
        if "cut_off_cycles" in settings:
            curve = replace(curve, cut_off=curve.range_at(settings["cut_off_cycles"]))
        if SCATTER in settings:
            curve = replace(
                curve, cycles=curve.cycles * 10 ** (settings["log10_std"] * settings[SCATTER])
            )
        return _in_ranges(curve, self.stress_measure)


def _entries(settings: Values, key: str) -> tuple[Number, ...]:
    return tuple(value for name, value in settings.items() if name.partition("[")[0] == key)


@dataclass(frozen=True, kw_only=True)
class CodeCurve(BaseCurve):
    """A code's curve, in MPa. Members scatter about a mean two `log10_std` above the design curve.

    The knee and the limits stay at the code's stresses, unless others are given.
    """

    code: str
    detail: str | int
    environment: str | None = None
    edition: str | int | None = None
    stress_type: str | None = None
    log10_std: Setting | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "code", code_name(self.code))
        edition = CODES[self.code].edition
        if self.edition is not None and str(self.edition).removesuffix(
            "th"
        ) != edition.removesuffix("th"):
            raise InputError(
                f"only the {edition} edition of {self.code} is built in, not "
                f"{quoted(self.edition)}. "
                f"{CODES[self.code].note} For another, write the curve by its numbers.",
                "edition",
            )
        object.__setattr__(self, "edition", edition)
        super().__post_init__()

    @cached_property
    def row(self) -> Detail:
        """The code's figures for this detail."""
        rows = CODES[self.code].details
        environments = dict.fromkeys(row.environment for row in rows)
        if self.environment is None and len(environments) > 1:
            raise InputError(f"is missing. Set it to {listed(environments, 'or')}.", "environment")
        given = self.environment or "air"
        spelled = _OTHER_NAMES.get(folded(str(given)), given)
        environment = choice(spelled, environments, "environment", "environment")
        rows = tuple(row for row in rows if row.environment == environment)
        if self.stress_type is not None:
            kind = choice(self.stress_type, {r.stress_type for r in rows}, "type", "stress_type")
            rows = tuple(row for row in rows if row.stress_type == kind)
        for row in rows:
            if _bare(row.name) == _bare(self.detail):
                return row
        names = listed(dict.fromkeys(row.name for row in rows), most=20)
        raise InputError(
            f"{self.code} has no detail {quoted(self.detail)} here. It has {names}.", "detail"
        )

    @property
    def limit_ends_it(self) -> bool:
        return False

    @property
    def warnings(self) -> tuple[str, ...]:
        unchecked = f"The figures of {self.code} are unchecked. Compare them with the standard."
        no_scatter = "With log10_std = 0, every member has the design curve's strength."
        return (unchecked,) * (self.row.verified == UNCHECKED) + (no_scatter,) * (
            self.log10_std == 0
        )

    @property
    def nominal(self) -> dict[str, Any]:
        return {name: np.float64(-2) for name in self.variables}

    def numbers(self) -> Numbers:
        row = self.row
        own: Numbers = {}
        if self.thickness is not None:
            own["reference_thickness"] = row.reference_thickness, Domain.POSITIVE
            if row.thickness_exponent is not None:
                own["thickness_exponent"] = row.thickness_exponent, Domain.NOT_NEGATIVE
        spread = row.log10_std if self.log10_std is None else self.log10_std
        return own | super().numbers() | _scatter(spread)

    def require_scatter(self) -> None:
        """Refuse to sample a design curve as if it were the mean."""
        if self.log10_std is self.row.log10_std is None:
            raise InputError(
                f"{self.code} gives a design curve but no scatter, and members are drawn about the "
                "mean. State the standard deviation of log10 N: log10_std = 0.2 is usual for "
                "welds.",
                "log10_std",
            )

    def _lines(self, settings: Values) -> Curve:
        row = self.row
        above_design = settings["log10_std"] * (2 + settings[SCATTER]) if SCATTER in settings else 0
        return Curve(
            slopes=(row.slope, row.second_slope) if row.second_slope else (row.slope,),
            reference=row.strength,
            cycles=STRENGTH_CYCLES * 10.0**above_design,
            knees=(row.knee,) if row.knee else (),
            fatigue_limit=settings.get("fatigue_limit", row.fatigue_limit),
            cut_off=settings.get("cut_off", row.cut_off),
        )

    def _usual_thickness(self) -> str:
        usual = CODES[self.code].usual_thickness
        return f", as that of {self.code} is not built in" + f"; {usual}" * bool(usual)


_OTHER_NAMES = {
    "dnv": "DNV-RP-C203",
    "dnvglrpc203": "DNV-RP-C203",
    "ec3": "EN 1993-1-9",
    "eurocode": "EN 1993-1-9",
    "eurocode3": "EN 1993-1-9",
    "aashtolrfd": "AASHTO",
    "cp": "seawater-cp",
    "cathodicprotection": "seawater-cp",
}


def code_name(given: object) -> str:
    """The name of a code in its standard spelling."""
    return choice(_OTHER_NAMES.get(folded(str(given)), given), CODES, "code", "code")


def _bare(detail: object) -> str:
    text = f"{detail:g}" if isinstance(detail, float) else str(detail)
    return re.sub("^fat", "", folded(text)).replace("\N{PRIME}", "'").replace("\u2019", "'")


@dataclass(frozen=True, kw_only=True)
class FittedCurve(BaseCurve):
    """The line fitted to `tests`, which `fit_sn` gives, with its uncertainty and its scatter.

    A member's life at any one stress then follows Student's t, as a new specimen's would.
    """

    tests: SNFit
    stress_measure: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.tests, SNFit):
            raise InputError(
                f"expected what fit_sn returns, but got {quoted(self.tests)}.", "tests"
            )
        measure = stated_measure(self.stress_measure, self.tests.tests.stress_measure)
        object.__setattr__(self, "stress_measure", measure)
        super().__post_init__()

    @property
    def variables(self) -> dict[str, Distribution]:
        half = self.tests.degrees_of_freedom / 2
        own = {
            SCATTER: _UNIT_NORMAL,
            "sn_fit_level": _UNIT_NORMAL,
            "sn_fit_slope": _UNIT_NORMAL,
            # The estimated variance over the true one.
            "sn_fit_precision": Gamma(shape=half, scale=1 / half),
        }
        return {
            k: v for k, v in own.items() if k != "sn_fit_slope" or not self.tests.slope_is_fixed
        }

    @property
    def warnings(self) -> tuple[str, ...]:
        fit = self.tests
        error = fit.unbiased_std * fit.slope_spread
        flat = (
            special.stdtr(fit.degrees_of_freedom, (_FLATTEST - fit.slope) / error) if error else 0
        )
        line = (
            f"The tests leave the slope so uncertain that {100 * flat:.2g} % of its samples are "
            f"below {_FLATTEST}, and were raised to that. Fix the slope."
        )
        return fit.warnings + (line,) * bool(flat > 1e-3)

    def numbers(self) -> Numbers:
        return super().numbers() | {name: (name, Domain.ANY) for name in self.variables}

    def _lines(self, settings: Values) -> Curve:
        fit = self.tests
        std = fit.unbiased_std / np.sqrt(np.maximum(settings["sn_fit_precision"], 1e-200))
        error = std * (fit.level_spread * settings["sn_fit_level"] + settings[SCATTER])
        slope: Number = fit.slope
        if not fit.slope_is_fixed:
            slope = np.clip(
                slope + std * fit.slope_spread * settings["sn_fit_slope"], _FLATTEST, 100
            )
        curve = Curve(
            slopes=(slope,),
            reference=10**fit.centre,
            cycles=10 ** np.clip(fit.log10_k - fit.slope * fit.centre + error, -100, 100),
            fatigue_limit=settings.get("fatigue_limit"),
            cut_off=settings.get("cut_off"),
        )
        return _in_ranges(curve, self.stress_measure)


def stated_measure(given: str | None, in_table: str | None) -> str:
    """Ranges, unless the user or the table's heading says amplitudes. They must agree."""
    if given is None:
        return in_table or "range"
    measure = choice(given, MEASURES, "measure", "stress_measure")
    if in_table not in (None, measure):
        raise InputError(
            f'is "{measure}", but the column is headed as {in_table}s. Correct one of the two.',
            "stress_measure",
        )
    return measure
