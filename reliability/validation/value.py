"""One figure of ours, beside what it should be."""

from dataclasses import dataclass
from decimal import Decimal
from typing import SupportsFloat

from reliability.text import compact

# Sampled probabilities are run to this COV, and held to four times it.
TARGET_COV, SAMPLED = 0.0025, 0.01


class UnavailableError(Exception):
    """A case needs something that is not installed."""


@dataclass(frozen=True)
class Value:
    """`reference` and `printed` are texts, since their digits say how well they are known.

    `reason` says why ours is not the printed value. A value that `is_recorded` has no reference
    from outside: that is an earlier figure of ours, and shows only that ours has not moved.
    """

    quantity: str
    ours: float
    reference: str
    tolerance: float
    printed: str = ""
    reason: str = ""
    is_recorded: bool = False

    @property
    def holds(self) -> bool:
        """Whether ours is within the tolerance of the reference. A NaN is not."""
        return abs(self.ours - float(self.reference)) <= self.tolerance


def held(
    quantity: str,
    ours: SupportsFloat,
    reference: str | float,
    *,
    within: float | None = None,
    printed: str = "",
    reason: str = "",
    is_recorded: bool = False,
) -> Value:
    """To a share of the reference, or else to the rounding of its last digit."""
    text = reference if isinstance(reference, str) else compact(reference, 8)
    tolerance = rounding_of(text) if within is None else within * abs(float(text))
    return Value(quantity, float(ours), text, tolerance, printed, reason, is_recorded)


def rounding_of(number: str) -> float:
    """Half a unit of its last digit."""
    return 0.5 * 10.0 ** int(Decimal(number).as_tuple().exponent)
