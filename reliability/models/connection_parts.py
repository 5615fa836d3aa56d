"""A connection's envelope and capacity, and the history of rotation that it is put through."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reliability.arrays import FloatArray, Values
from reliability.errors import InputError
from reliability.fatigue.connection import Envelope, finer_steps, refined, work_increments
from reliability.fatigue.connection_damage import History
from reliability.models.base import Configured
from reliability.models.numeric import Domain, Numbers, Numeric, Setting, one_of
from reliability.text import listed, percentage
from reliability.validation import choice, finite_array, folded

_KIP_INCH = 4.4482216152605 * 0.0254
KILONEWTON_METRES = {
    "kNm": 1.0,
    "Nm": 1e-3,
    "kNmm": 1e-3,
    "Nmm": 1e-6,
    "kip-in": _KIP_INCH,
    "kip-ft": 12 * _KIP_INCH,
}
RADIANS = {"rad": 1.0, "mrad": 1e-3, "deg": np.pi / 180, "%": 0.01}
MAX_STEPS = 2_000_000

PRESET = "top-and-seat-angle"
_ENVELOPE_KIP_INCH = {"stiffness": 120_000.0, "plastic_moment": 200.0}
_SHARED = {
    "hardening": 0.0415,
    "curvature": 2.0,
    "rotation_exponent": 0.333,
    "work_exponent": 0.5,
    "energy_exponent": 1.0,
    "validated_rotation": 0.04,
}
_BY_LIMIT_STATE = {
    "first-crack": {
        "rotation_constant": 0.0700,
        "work_constant": 0.1440,
        "energy_constant": 0.0151,
    },
    "fracture": {"rotation_constant": 0.0849, "work_constant": 0.1690, "energy_constant": 0.0229},
}
_DOMAINS = {
    "stiffness": Domain.POSITIVE,
    "plastic_moment": Domain.POSITIVE,
    "hardening": Domain.FRACTION,
    "curvature": Domain.POSITIVE,
    "rotation_constant": Domain.CAPACITY,
    "rotation_exponent": Domain.POSITIVE,
    "work_constant": Domain.POSITIVE,
    "work_exponent": Domain.POSITIVE,
    "energy_constant": Domain.CAPACITY,
    "energy_exponent": Domain.POSITIVE,
    "validated_rotation": Domain.POSITIVE,
}
_SAMPLES_PER_CYCLE = 48
_IMPLAUSIBLE, _DILUTED = 0.5, 0.6


def unit_name(given: object, units: dict[str, float], key: str) -> str:
    """A unit in its standard spelling, however its parts are joined."""
    text = folded(str(given)).translate(str.maketrans("", "", ".*\u00b7"))
    others = {
        "radians": "rad",
        "degrees": "deg",
        "\u00b0": "deg",
        "percent": "%",
        "kipsin": "kip-in",
    }
    return choice(others.get(text, text), units, "unit", key)


@dataclass(frozen=True, kw_only=True)
class Connection(Numeric):
    """The envelope (eq. 16) and the capacity (eqs. 1 to 6) of Mander, Pekcan and Chen.

    With N cycles at a plastic rotation p, in radians, and the work W over the plastic moment:
    p = rotation_constant x (2 N)^-rotation_exponent, W = work_constant x (2 N)^work_exponent, and
    W = energy_constant x p^-energy_exponent. The `preset` fills in the paper's values for a
    `limit_state`, where none is given. Moments are in `moment_unit`, and the stiffness per radian.
    """

    moment_unit: str
    preset: str | None = None
    limit_state: str | None = None
    stiffness: Setting | None = None
    plastic_moment: Setting | None = None
    hardening: Setting | None = None
    curvature: Setting | None = None
    rotation_constant: Setting | None = None
    rotation_exponent: Setting | None = None
    work_constant: Setting | None = None
    work_exponent: Setting | None = None
    energy_constant: Setting | None = None
    energy_exponent: Setting | None = None
    validated_rotation: Setting | None = None

    def __post_init__(self) -> None:
        object.__setattr__(
            self, "moment_unit", unit_name(self.moment_unit, KILONEWTON_METRES, "moment_unit")
        )
        if (self.preset is None) != (self.limit_state is None):
            raise InputError(
                f'preset = "{PRESET}" and limit_state, "first-crack" or "fracture", go together. '
                "Give both, or neither and your own constants."
            )
        self.require("stiffness", "plastic_moment", "hardening", "curvature")
        self.check_constants()

    def numbers(self) -> Numbers:
        preset: dict[str, float] = {}
        if self.preset is not None:
            choice(self.preset, [PRESET], "preset", "preset")
            state = choice(self.limit_state, _BY_LIMIT_STATE, "limit state", "limit_state")
            per_kip_inch = _KIP_INCH / KILONEWTON_METRES[self.moment_unit]
            envelope = {key: value * per_kip_inch for key, value in _ENVELOPE_KIP_INCH.items()}
            preset = envelope | _SHARED | _BY_LIMIT_STATE[state]
        return {key: (value, _DOMAINS[key]) for key, value in preset.items()} | self.given(
            **_DOMAINS
        )

    def require(self, *keys: str) -> None:
        """Refuse to go without these constants."""
        if missing := [key for key in keys if key not in self.numbers()]:
            raise InputError(f'needs {listed(missing)}. Give them, or preset = "{PRESET}".')

    def values(self, *keys: str) -> list[float]:
        """These constants, which must be plain numbers."""
        self.require(*keys)
        if names := sorted(frozenset().union(*(self.expressions[key].names for key in keys))):
            raise InputError(f"the connection reads {listed(names)}. Give it plain numbers.")
        return [float(self.expressions[key]({})) for key in keys]

    def envelope(self, settings: Values | None = None) -> Envelope:
        """That of one member."""
        keys = "stiffness", "plastic_moment", "hardening", "curvature"
        found = Envelope(
            *(self.values(*keys) if settings is None else (settings[k].item() for k in keys))
        )
        if found.hardening == 1 or found.yield_rotation > _IMPLAUSIBLE:
            raise InputError(
                "the envelope never yields. The stiffness is a moment per radian, and hardening "
                "is the last stiffness over the first, below 1."
            )
        return found

    def doubts(self, envelope: Envelope) -> list[str]:
        """A warning if the preset's capacity is used for a connection that is unlike its own."""
        ratio = envelope.yield_rotation / (
            _ENVELOPE_KIP_INCH["plastic_moment"] / _ENVELOPE_KIP_INCH["stiffness"]
        )
        line = (
            f"The connection yields at {ratio:.2g} times the rotation of the preset's. Check the "
            "unit of its stiffness and plastic moment, and that the preset's capacity suits it."
        )
        return [line] * bool(self.preset and not 1 / 3 < ratio < 3)

    def moment(self, rotation: ArrayLike) -> FloatArray:
        """The envelope's, at a rotation in radians (eq. 16)."""
        return self.envelope().moment(np.asarray(rotation, float))

    def plastic_rotation(self, rotation: ArrayLike) -> FloatArray:
        """The plastic part of a rotation's amplitude (eq. 14)."""
        return self.envelope().plastic_rotation(np.asarray(rotation, float))

    def cycles(self, plastic_rotation: ArrayLike) -> FloatArray:
        """The life at a constant plastic amplitude (eqs. 1 and 2)."""
        constant, exponent = self.values("rotation_constant", "rotation_exponent")
        with np.errstate(divide="ignore"):
            return (constant / np.abs(plastic_rotation)) ** (1 / exponent) / 2

    def work_in(self, cycles: ArrayLike) -> FloatArray:
        """The work that it absorbs in a life of so many cycles (eqs. 3 and 4)."""
        moment, constant, exponent = self.values("plastic_moment", "work_constant", "work_exponent")
        return moment * constant * (2 * np.abs(cycles)) ** exponent

    def work_at(self, plastic_rotation: ArrayLike) -> FloatArray:
        """The work that it absorbs in a life at this plastic amplitude (eqs. 5 and 6)."""
        moment, constant, exponent = self.values(
            "plastic_moment", "energy_constant", "energy_exponent"
        )
        with np.errstate(divide="ignore"):
            return moment * constant / np.abs(plastic_rotation) ** exponent


@dataclass(frozen=True, kw_only=True, repr=False)
class RotationLoading(Configured):
    """A history of `rotation` at even steps of time, with its `moment` if that is known.

    Or blocks of sine cycles, by their `amplitudes` and `counts`, in their order.
    """

    rotation_unit: str
    rotation: ArrayLike | None = None
    moment: ArrayLike | None = None
    moment_unit: str | None = None
    amplitudes: ArrayLike | None = None
    counts: ArrayLike | None = None
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        one_of(self, "rotation", "amplitudes")
        one_of(self, "amplitudes", "moment", needed=False)
        if (self.amplitudes is None) != (self.counts is None):
            raise InputError("amplitudes and counts go together. Give both.")
        if (self.moment is None) != (self.moment_unit is None):
            raise InputError("moment and moment_unit go together. Give both.")
        if (largest := self.largest) > _IMPLAUSIBLE:
            raise InputError(
                f"gives a rotation of {largest:.3g} rad, which no connection has. Check it.",
                "rotation_unit",
            )
        moments = self.moments_in("kNm")
        if moments is not None:
            work = work_increments(self.radians, moments)
            if work.sum() < -0.01 * np.abs(work).sum():
                raise InputError(
                    "the loops run backward, and give out energy. Change the sign of the moment "
                    "or of the rotation.",
                    "moment",
                )
            steps = np.abs(np.diff(self.radians))
            if steps @ (steps > np.ptp(self.radians) / 2) > steps.sum() / 4:
                raise InputError(
                    "has too few points in a cycle to show the area of its loops. Give at least "
                    "20 to a cycle, or leave out the moments.",
                    "rotation",
                )

    def __repr__(self) -> str:
        what = "moments and rotations" if self.moment is not None else "rotations"
        return f"<{self.radians.size:,} {what}, up to {self.largest:.6g} rad>"

    @cached_property
    def radians(self) -> FloatArray:
        """The rotation at each step."""
        factor = RADIANS[unit_name(self.rotation_unit, RADIANS, "rotation_unit")]
        if self.rotation is not None:
            rotation = finite_array(self.rotation, "rotation", signed=True)
            _check_length(rotation.size)
            parts = finer_steps(rotation) if self.moment is None else 1
            _check_length(rotation.size * parts)
            return factor * refined(rotation, parts)
        amplitudes, counts = (
            finite_array(getattr(self, key), key, signed=False) for key in ("amplitudes", "counts")
        )
        if amplitudes.size != counts.size or (counts % 1).any():
            raise InputError("expected a whole number of cycles for each amplitude.", "counts")
        _check_length(counts.sum() * _SAMPLES_PER_CYCLE)
        sine = np.sin(2 * np.pi * np.arange(1, _SAMPLES_PER_CYCLE + 1) / _SAMPLES_PER_CYCLE)
        return factor * np.outer(np.repeat(amplitudes, counts.astype(int)), sine).ravel()

    @cached_property
    def largest(self) -> float:
        """The largest rotation, in radians."""
        return float(np.abs(self.radians).max())

    def moments_in(self, unit: str) -> FloatArray | None:
        """The moment at each step, if it is known."""
        if self.moment is None:
            return None
        moment = finite_array(self.moment, "moment", signed=True)
        if moment.size != self.radians.size:
            raise InputError(
                f"there are {self.radians.size} rotations and {moment.size} moments. Give as many "
                "of each."
            )
        own = unit_name(self.moment_unit, KILONEWTON_METRES, "moment_unit")
        return moment * (KILONEWTON_METRES[own] / KILONEWTON_METRES[unit])

    def doubts(self, envelope: Envelope, unit: str, *, by_time_steps: bool) -> list[str]:
        """What makes the history a poor one for this connection."""
        doubts, rotation = list(self.warnings), self.radians
        if not np.ptp(rotation):
            return [*doubts, "The history has no cycles, so it does no damage."]
        moments: Any = self.moments_in(unit)
        if (
            by_time_steps
            and (kept := History(rotation, moments, envelope, 2).dilution()) < _DILUTED
        ):
            doubts.append(
                f'The rule "energy" gives only {percentage(kept)} of the damage of "energy-miner", '
                "since quiet stretches and small cycles lower the effective rotation. Cut them "
                'out, or use "energy-miner".'
            )
        if moments is not None and finer_steps(rotation) > 3:
            doubts.append(
                "The history has few points in a cycle, which cuts the corners of its loops and "
                "understates the energy damage. Give at least 20 to a cycle."
            )
        ratio = (
            1 if moments is None else np.ptp(moments) / (2 * envelope.moment(np.ptp(rotation) / 2))
        )
        if not 0.5 < ratio < 2:
            doubts.append(
                f"The history's moments are {ratio:.2g} times the envelope's. Check their units, "
                "and that the connection is the one that was measured."
            )
        return doubts


def _check_length(steps: float) -> None:
    if not 2 <= steps <= MAX_STEPS:
        raise InputError(f"the history has {steps:,.0f} steps. Give from 2 to {MAX_STEPS:,}.")
