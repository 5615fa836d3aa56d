"""The named distributions.

`mean` with `cov` or `std` describes the variable itself. Native parameters have their own names
and cannot be mixed with moments. `lower` and `upper` are the support of the uniform and beta
distributions, and truncate any other, whose parameters then describe it before truncation.
"""

import math
from functools import cached_property
from typing import Any

import numpy as np
from scipy import optimize, special, stats

from reliability.arrays import FloatArray
from reliability.errors import InputError
from reliability.guards import number, positive
from reliability.probability.distribution import Distribution
from reliability.text import listed

Parameter = float | None

_MOMENTS = ("mean", "cov", "std")
_POSITIVE = {"cov", "std", "log_std", "shape", "shape_a", "shape_b", "scale"}


def _given(**parameters: Parameter) -> dict[str, float]:
    """The parameters that were given, as checked numbers."""
    given = {
        key: number(value, key, finite=key not in ("lower", "upper"))
        for key, value in parameters.items()
        if value is not None
    }
    for key, value in given.items():
        if key in _POSITIVE and value <= 0:
            raise InputError(
                f"must be above zero, but is {value:g}. "
                "For a fixed value, give a plain number in place of the distribution.",
                key,
            )
    return given


def _moments(given: dict[str, float], *native: str) -> tuple[float, float] | None:
    """The mean and standard deviation, or None if all the native parameters are given instead."""
    ways = "Give mean with cov or std" + (f", or else {listed(native)}." if native else ".")
    moments = [key for key in _MOMENTS if key in given]
    natives = [key for key in given if key in native or key == "location"]
    if moments and natives:
        raise InputError(f"{listed(natives)} cannot be mixed with {listed(moments)}. {ways}")
    if natives:
        if missing := [key for key in native if key not in given]:
            raise InputError(f"{listed(missing)} is missing. {ways}")
        return None
    if "mean" not in given:
        raise InputError(f"mean is missing. {ways}")
    if ("cov" in given) == ("std" in given):
        raise InputError(f"needs exactly one of cov and std. {ways}")
    if "std" in given:
        return given["mean"], given["std"]
    if given["mean"] == 0:
        raise InputError("a cov means nothing when the mean is zero. Give std instead.")
    return given["mean"], positive(given["cov"] * abs(given["mean"]), "cov times mean")


def _cov(moments: tuple[float, float]) -> float:
    """The COV of a variable that cannot be negative."""
    cov = moments[1] / positive(moments[0], "mean")
    if not 1e-100 < cov < 1e100:
        raise InputError(f"a cov of {cov:g} is out of reach. Check the mean and its spread.")
    return cov


class Normal(Distribution):
    """Normal, by `mean` with `cov` or `std`."""

    def __init__(
        self,
        *,
        mean: Parameter = None,
        cov: Parameter = None,
        std: Parameter = None,
        lower: Parameter = None,
        upper: Parameter = None,
    ) -> None:
        given = _given(mean=mean, cov=cov, std=std, lower=lower, upper=upper)
        moments = _moments(given)
        assert moments is not None
        self._centre, self._spread = moments
        super().__init__(given, moments=moments)

    def _value(self, score: FloatArray) -> FloatArray:
        value = score * self._spread
        value += self._centre
        return value

    def _score(self, value: FloatArray) -> FloatArray:
        return (value - self._centre) / self._spread


class LogNormal(Distribution):
    """Lognormal, by moments, or by `log_mean` and `log_std` of the natural logarithm."""

    def __init__(
        self,
        *,
        mean: Parameter = None,
        cov: Parameter = None,
        std: Parameter = None,
        log_mean: Parameter = None,
        log_std: Parameter = None,
        lower: Parameter = None,
        upper: Parameter = None,
    ) -> None:
        given = _given(
            mean=mean, cov=cov, std=std, log_mean=log_mean, log_std=log_std, lower=lower,
            upper=upper,
        )  # fmt: skip
        if moments := _moments(given, "log_mean", "log_std"):
            self._log_std = math.sqrt(math.log1p(_cov(moments) ** 2))
            self._log_mean = math.log(moments[0]) - self._log_std**2 / 2
        else:
            self._log_mean, self._log_std = given["log_mean"], given["log_std"]
            if abs(self._log_mean) > 600 or self._log_std > 15:
                raise InputError(
                    "the variable would be out of the range of floating-point numbers. log_mean "
                    "and log_std describe its natural logarithm; mean and std, the variable itself."
                )
            first = math.exp(self._log_mean + self._log_std**2 / 2)
            moments = first, first * math.sqrt(math.expm1(self._log_std**2))
        super().__init__(given, moments=moments)

    @property
    def log_mean(self) -> float:
        """The mean of the natural logarithm, before any truncation."""
        return self._log_mean

    @property
    def log_std(self) -> float:
        """The standard deviation of the natural logarithm, before any truncation."""
        return self._log_std

    def _value(self, score: FloatArray) -> FloatArray:
        logarithm = score * self._log_std
        logarithm += self._log_mean
        return np.exp(logarithm)

    def _score(self, value: FloatArray) -> FloatArray:
        with np.errstate(divide="ignore"):
            return (np.log(np.maximum(value, 0.0)) - self._log_mean) / self._log_std


class _ShapeScale(Distribution):
    """A family with a shape, a scale and an optional location; moments mean location zero."""

    def __init__(
        self,
        *,
        mean: Parameter = None,
        cov: Parameter = None,
        std: Parameter = None,
        shape: Parameter = None,
        scale: Parameter = None,
        location: Parameter = None,
        lower: Parameter = None,
        upper: Parameter = None,
    ) -> None:
        given = _given(
            mean=mean, cov=cov, std=std, shape=shape, scale=scale, location=location, lower=lower,
            upper=upper,
        )  # fmt: skip
        if moments := _moments(given, "shape", "scale"):
            self._shape, self._scale = self._shape_and_scale(moments[0], _cov(moments))
        else:
            self._shape, self._scale = given["shape"], given["scale"]
        self._location = given.get("location", 0.0)
        super().__init__(given, moments=moments)

    def with_moments(self, mean: float, std: float) -> Distribution:
        above = mean - self._location
        shape, scale = self._shape_and_scale(above, _cov((above, std)))
        kept = {k: v for k, v in self.parameters.items() if k not in _MOMENTS}
        return type(self)(**kept | {"shape": shape, "scale": scale})

    @staticmethod
    def _shape_and_scale(mean: float, cov: float) -> tuple[float, float]:
        raise NotImplementedError


class Weibull(_ShapeScale):
    """Weibull (of minima), by moments, or by `shape`, `scale` and optionally `location`."""

    @staticmethod
    def _shape_and_scale(mean: float, cov: float) -> tuple[float, float]:
        if not 1e-5 <= cov <= 1e3:
            raise InputError(
                f"a Weibull's cov must be from 1e-5 to 1000, but is {cov:g}. "
                "Check it, or give shape and scale."
            )

        def misfit(inverse: float) -> float:
            log_ratio = special.gammaln(1 + 2 * inverse) - 2 * special.gammaln(1 + inverse)
            return log_ratio - math.log1p(cov**2)

        inverse = optimize.brentq(misfit, 1e-6, 20.0, xtol=1e-16)
        return 1 / inverse, mean / math.gamma(1 + inverse)

    @cached_property
    def _law(self) -> Any:
        return stats.weibull_min(self._shape, self._location, self._scale)

    def _value(self, score: FloatArray) -> FloatArray:
        return self._location + self._scale * (-special.log_ndtr(-score)) ** (1 / self._shape)


class Gamma(_ShapeScale):
    """Gamma, by moments, or by `shape`, `scale` and optionally `location`."""

    @staticmethod
    def _shape_and_scale(mean: float, cov: float) -> tuple[float, float]:
        return cov**-2, mean * cov**2

    @cached_property
    def _law(self) -> Any:
        return stats.gamma(self._shape, self._location, self._scale)


class Gumbel(Distribution):
    """Gumbel of maxima, by moments, or by `location` and `scale`."""

    def __init__(
        self,
        *,
        mean: Parameter = None,
        cov: Parameter = None,
        std: Parameter = None,
        location: Parameter = None,
        scale: Parameter = None,
        lower: Parameter = None,
        upper: Parameter = None,
    ) -> None:
        given = _given(
            mean=mean, cov=cov, std=std, location=location, scale=scale, lower=lower, upper=upper
        )
        if moments := _moments(given, "location", "scale"):
            self._scale = moments[1] * math.sqrt(6) / math.pi
            self._location = moments[0] - np.euler_gamma * self._scale
        else:
            self._location, self._scale = given["location"], given["scale"]
        super().__init__(given, moments=moments)

    @cached_property
    def _law(self) -> Any:
        return stats.gumbel_r(self._location, self._scale)

    def _value(self, score: FloatArray) -> FloatArray:
        return self._location - self._scale * np.log(-special.log_ndtr(score))


class Exponential(Distribution):
    """Exponential, by `mean` alone, or by `scale` and optionally `location`."""

    def __init__(
        self,
        *,
        mean: Parameter = None,
        scale: Parameter = None,
        location: Parameter = None,
        lower: Parameter = None,
        upper: Parameter = None,
    ) -> None:
        given = _given(mean=mean, scale=scale, location=location, lower=lower, upper=upper)
        if (mean is None) == (scale is None) or (mean is not None and location is not None):
            raise InputError("give mean alone, or else scale and optionally location.")
        self._scale = given["scale"] if mean is None else positive(mean, "mean")
        self._location = given.get("location", 0.0)
        super().__init__(given, moments=(self._location + self._scale, self._scale))

    def with_moments(self, mean: float, std: float) -> Distribution:
        """Without a location, the spread follows the mean, and cannot change by itself."""
        if "location" in self.parameters:
            return Exponential(**{**self.parameters, "location": mean - std, "scale": std})
        if std != self._scale:
            raise InputError("an exponential distribution has no spread apart from its mean.")
        kept = {k: v for k, v in self.parameters.items() if k != "scale"}
        return Exponential(**kept | {"mean": mean})

    @cached_property
    def _law(self) -> Any:
        return stats.expon(self._location, self._scale)

    def _value(self, score: FloatArray) -> FloatArray:
        return self._location - self._scale * special.log_ndtr(-score)


class Uniform(Distribution):
    """Uniform, by `lower` and `upper`, or by moments."""

    def __init__(
        self,
        *,
        lower: Parameter = None,
        upper: Parameter = None,
        mean: Parameter = None,
        cov: Parameter = None,
        std: Parameter = None,
    ) -> None:
        given = _given(lower=lower, upper=upper, mean=mean, cov=cov, std=std)
        if moments := _moments(given, "lower", "upper"):
            half_width = math.sqrt(3) * moments[1]
            self._lower, self._upper = moments[0] - half_width, moments[0] + half_width
        else:
            self._lower, self._upper = number(lower, "lower"), number(upper, "upper")
        super().__init__(given, moments=moments, truncate=False)

    def with_moments(self, mean: float, std: float) -> Distribution:
        return Uniform(mean=mean, std=std)

    @cached_property
    def _law(self) -> Any:
        return stats.uniform(self._lower, self._upper - self._lower)

    def _value(self, score: FloatArray) -> FloatArray:
        inset = (self._upper - self._lower) * special.ndtr(-np.abs(score))
        return np.where(score > 0, self._upper - inset, self._lower + inset)


class Beta(Distribution):
    """Beta from `lower` to `upper` (by default 0 to 1), by moments, or `shape_a` and `shape_b`."""

    def __init__(
        self,
        *,
        mean: Parameter = None,
        cov: Parameter = None,
        std: Parameter = None,
        shape_a: Parameter = None,
        shape_b: Parameter = None,
        lower: float = 0.0,
        upper: float = 1.0,
    ) -> None:
        given = _given(
            mean=mean, cov=cov, std=std, shape_a=shape_a, shape_b=shape_b,
            lower=number(lower, "lower"), upper=number(upper, "upper"),
        )  # fmt: skip
        moments = _moments(given, "shape_a", "shape_b")
        super().__init__(given, moments=moments, truncate=False)
        self._shapes = self._fit(*moments) if moments else (given["shape_a"], given["shape_b"])

    def _fit(self, mean: float, std: float) -> tuple[float, float]:
        lower, upper = self._bounds
        if not lower < mean < upper:
            raise InputError(
                f"{mean:g} lies outside the support, {lower:g} to {upper:g}. Set lower and upper.",
                "mean",
            )
        widest = math.sqrt((mean - lower) * (upper - mean))
        if not 1e-6 * widest < std < widest:
            raise InputError(
                f"with this mean and support, std must be between {1e-6 * widest:g} and "
                f"{widest:g}, but is {std:g}. Change the spread, or lower and upper."
            )
        total, share = (widest / std) ** 2 - 1, (mean - lower) / (upper - lower)
        return total * share, total * (1 - share)

    @cached_property
    def _law(self) -> Any:
        lower, upper = self._bounds
        return stats.beta(*self._shapes, lower, upper - lower)


FAMILIES: dict[str, type[Distribution]] = {
    "normal": Normal,
    "lognormal": LogNormal,
    "weibull": Weibull,
    "gumbel": Gumbel,
    "gamma": Gamma,
    "exponential": Exponential,
    "uniform": Uniform,
    "beta": Beta,
}
