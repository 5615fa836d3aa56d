"""What every method returns: probabilities with their intervals."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np
from scipy import special

from reliability.arrays import FloatArray, IntArray


@dataclass(frozen=True)
class Probability:
    """Estimates, also as log odds, which keep the digits of both tails.

    `low` and `high` end the 95 % interval of the log odds, and `error` is their standard error.
    """

    value: FloatArray
    log_odds: FloatArray
    low: FloatArray
    high: FloatArray
    error: FloatArray

    def __getitem__(self, index: IntArray | slice) -> "Probability":
        return Probability(*(getattr(self, field.name)[index] for field in fields(self)))

    @classmethod
    def joined(cls, parts: Sequence["Probability"]) -> "Probability":
        """One after another."""
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))

    def complement(self) -> "Probability":
        """The probability of the opposite event."""
        return Probability(
            special.expit(-self.log_odds), -self.log_odds, -self.high, -self.low, self.error
        )

    @property
    def lower(self) -> FloatArray:
        """The lower end of its interval."""
        return special.expit(self.low)

    @property
    def upper(self) -> FloatArray:
        """The upper end of its interval."""
        return special.expit(self.high)

    @property
    def cov(self) -> FloatArray:
        """Its coefficient of variation."""
        return np.where(self.log_odds == np.inf, 0.0, self.error) * special.expit(-self.log_odds)

    @property
    def tail_cov(self) -> FloatArray:
        """The coefficient of variation of the probability or its complement, whichever is less."""
        return self.error * special.expit(np.abs(self.log_odds))


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """A method's answer. `pf` is by design life, `in_periods` by the grid's periods."""

    method: str
    pf: Probability
    in_periods: Probability
    regions: Probability | None
    evaluations: int
    samples: int | None = None
    effective_samples: FloatArray | None = None
    # Why the estimate and its interval may not be trusted, if there is a reason.
    doubt: str = ""
    warnings: tuple[str, ...] = ()

    def at(self, lives: IntArray, periods: IntArray) -> "Estimate":
        """The same answer, at these of its lives and periods alone."""
        effective = self.effective_samples
        return replace(
            self,
            pf=self.pf[lives],
            in_periods=self.in_periods[periods],
            effective_samples=None if effective is None else effective[lives],
        )

    def having_spent(self, evaluations: int) -> "Estimate":
        """The same answer, charged with evaluations that were made beside it."""
        return replace(self, evaluations=self.evaluations + evaluations)


def reliability_index(log_odds: FloatArray) -> FloatArray:
    """Beta for a failure probability with these log odds."""
    return np.sign(log_odds) * special.ndtri_exp(special.log_expit(-np.abs(log_odds)))


def indices(pf: Probability) -> FloatArray:
    """Beta, and the lower and upper ends of its interval, on the first axis."""
    return reliability_index(np.array([pf.log_odds, pf.high, pf.low]))


def from_counts(hits: FloatArray | IntArray, misses: FloatArray | IntArray) -> Probability:
    """The share of hits, with the exact two-sided binomial interval of Clopper and Pearson."""

    def lower_end(these: FloatArray | IntArray, others: FloatArray | IntArray) -> FloatArray:
        return special.logit(np.where(these > 0, special.betaincinv(these, others + 1, 0.025), 0))

    with np.errstate(divide="ignore"):
        error = np.sqrt(1 / hits + 1 / misses)
    ends = {"low": lower_end(hits, misses), "high": -lower_end(misses, hits)}
    return replace(without_interval(hits, misses), error=error, **ends)


def certain(hits: FloatArray | IntArray, misses: FloatArray | IntArray) -> Probability:
    """Zero or one, with no doubt: nothing is random."""
    exact = without_interval(hits, misses)
    return replace(exact, low=exact.log_odds, high=exact.log_odds, error=np.zeros(hits.shape))


def without_interval(hits: FloatArray | IntArray, misses: FloatArray | IntArray) -> Probability:
    """The share of hits, with an unknown error."""
    unknown = np.full(hits.shape, np.nan)
    with np.errstate(divide="ignore", invalid="ignore"):
        log_odds = np.log(hits) - np.log(misses)
        return Probability(hits / (hits + misses), log_odds, unknown, unknown, unknown)
