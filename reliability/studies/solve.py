"""The value of a constant or a parameter that just meets the target at the required life.

Rough runs find the crossing. Then the samples are held fixed, which makes beta and the ends of its
interval smooth in the value, and each of the three is solved for.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy import optimize

from reliability.arrays import FloatArray
from reliability.errors import AnalysisError, InputError
from reliability.methods.choose import with_own_samples
from reliability.methods.grid import LifeGrid
from reliability.methods.settings import Budget
from reliability.models.base import Problem
from reliability.studies.case import Case
from reliability.studies.gauge import Gauge
from reliability.text import compact

_FACTORS = 1.1, 1.3, 2.0, 4.0, 10.0, 100.0, 1e4, 1e6, 1e9
_NEAR = 0.05
# Beta is infinite where no sample fails, and a root finder needs a number.
_FAR = 20.0
_HALVINGS = 8
_PRECISION = 1e-7

Excess = Callable[[float], float]
"""Beta less the target, at a value; NaN where the value is not allowed or gives no answer."""


@dataclass(frozen=True)
class Solution:
    """The value with its ends, and the problem there. `side` is -1 if smaller values are safer."""

    ends: FloatArray
    side: float
    problem: Problem


class _Arrived(Exception):
    """A value is as near the target as the sampling error makes worthwhile."""


def solve(case: Case, budget: Budget, gauge: Gauge) -> Solution:
    """The crossing nearest the value given. It raises AnalysisError if there is none."""
    design = gauge.design
    where = case.address(str(design.solve_for))
    low, high = design.solve_between or (-np.inf, np.inf)
    start = float(np.clip(case.value_of(where), low, high))
    refusals: list[str] = []

    @cache
    def reading(value: float, budget: Budget, rough: bool) -> FloatArray:
        try:
            problem = case.with_values({where: value}).problem
            found = gauge.worst(problem, budget, rough=rough, scope=repr(value))
        except (InputError, AnalysisError) as error:
            refusals.append(f"At {compact(value)}: {error}")
            return np.full(3, np.nan)
        return (found - design.beta).clip(-_FAR, _FAR)

    rough: dict[float, float] = {}

    def roughly(value: float) -> float:
        return rough.setdefault(value, reading(value, budget, True)[0])

    bracket = _bracket(roughly, start, low, high)
    if bracket is None:
        raise AnalysisError(_no_crossing(rough, design.beta, refusals))
    side = np.sign(roughly(bracket[1]) - roughly(bracket[0]))
    near = _root(roughly, *bracket, tolerance=_NEAR)
    # The change that moves beta by a little, as far as the rough readings tell.
    other = min((x for x in rough if abs(rough[x] - rough[near]) > _NEAR), default=np.nan,
                key=lambda x: abs(x - near))  # fmt: skip
    step = abs(_NEAR * (other - near) / (rough.get(other, np.nan) - rough[near]))
    step = max(step, _PRECISION * abs(near)) if step > 0 else bracket[1] - bracket[0]

    if gauge.has_interval:
        problem = case.with_values({where: near}).problem
        grid = LifeGrid.around(gauge.required_lives(), annual=design.is_annual)
        budget = with_own_samples(problem, grid, gauge.method, budget)
        gauge.worst(problem, budget, scope=repr(near))
        budget = replace(budget, most=gauge.last_samples or budget.most, target_cov=None)
    _, lower, upper = reading(near, budget, False)
    tolerance = max((upper - lower) / 100, _PRECISION) if upper - lower < 1 else 0.01
    roots = []
    for curve in range(3):

        def excess(value: float, curve: int = curve) -> float:
            return float(reading(value, budget, False)[curve])

        toward = -side if excess(near) >= 0 else side
        ladder = (near + toward * step * 3**k for k in range(16))
        crossing = _first_crossing(excess, near, ladder)
        roots.append(_root(excess, *crossing, tolerance) if crossing else toward * np.inf)
    if np.isinf(roots[:2]).any():
        raise AnalysisError(
            f"near {compact(near, 3)}, too few samples fail to be sure of meeting the target. "
            'Allow more samples, or use method = "auto".'
        )
    ends = np.array([roots[0], min(roots), max(roots)])
    return Solution(ends, side, case.with_values({where: roots[0]}).problem)


def _bracket(excess: Excess, start: float, low: float, high: float) -> tuple[float, float] | None:
    """Walk out on both sides, always on the one that is nearer the target."""
    if np.isnan(excess(start)):
        return None
    size, sign = abs(start) or 1.0, -1.0 if start < 0 else 1.0
    outward = [start + sign * size * (factor - 1) for factor in _FACTORS]
    inward = [start / factor for factor in _FACTORS if start] + [0.0] * bool(start)
    inward += [-sign * size * (factor - 1) for factor in _FACTORS]
    walks = [
        _steps(excess, start, iter(dict.fromkeys(np.clip(values, low, high).tolist())))
        for values in (outward, inward)
    ]
    last = [start, start]
    while walks:
        # Until the readings differ, as on a plateau, the walk that has come less far goes on.
        i = min(
            range(len(walks)), key=lambda i: (_order(excess, last[i], start), _span(last[i], start))
        )
        if (value := next(walks[i], None)) is None:
            del walks[i], last[i]
        elif (excess(value) >= 0) != (excess(start) >= 0):
            return min(value, last[i]), max(value, last[i])
        else:
            last[i] = value
    return None


def _order(excess: Excess, value: float, start: float) -> float:
    return -np.inf if value == start else round(abs(excess(value)) / _NEAR)


def _span(value: float, start: float) -> float:
    return abs(np.log(value / start)) if value * start > 0 else 100 + abs(value - start)


def _steps(excess: Excess, start: float, values: Iterator[float]) -> Iterator[float]:
    """The values that give an answer. Before the first that does not, some ever nearer to it."""
    last = start
    for value in values:
        if np.isnan(excess(value)):
            for _ in range(_HALVINGS):
                middle = (last + value) / 2
                if np.isnan(excess(middle)):
                    value = middle
                else:
                    yield (last := middle)
            return
        if value != last:
            yield (last := value)


def _first_crossing(
    excess: Excess, start: float, values: Iterator[float]
) -> tuple[float, float] | None:
    last = start
    for value in _steps(excess, start, values):
        if (excess(value) >= 0) != (excess(start) >= 0):
            return last, value
        if excess(value) == excess(last) and abs(excess(value)) < _FAR / 2 and last != start:
            return None  # A bound from the number of samples alone, which goes no further.
        last = value
    return None


def _root(excess: Excess, first: float, second: float, tolerance: float) -> float:
    """A value within the tolerance of the target; at a jump, the last one on the safe side."""
    tried: dict[float, float] = {}

    def watched(value: float) -> float:
        tried[value] = excess(value)
        if np.isnan(tried[value]):
            raise AnalysisError(f"the method gives no answer at {compact(value)}.")
        if abs(tried[value]) < tolerance:
            raise _Arrived
        return tried[value]

    scale = max(abs(first), abs(second))
    with suppress(_Arrived):
        root = optimize.brentq(
            watched, first, second, xtol=1e-12 * scale, rtol=_PRECISION, maxiter=60, disp=False
        )
        return min((x for x in tried if tried[x] >= 0), key=lambda x: abs(x - root))
    return list(tried)[-1]


def _no_crossing(tried: dict[float, float], target: float, refusals: list[str]) -> str:
    known = {value: excess for value, excess in tried.items() if not np.isnan(excess)}
    refusal = f" {refusals[0]}" if refusals else ""
    if not known:
        return f"the method gives no answer at the value that it starts from.{refusal}"
    nearest = min(known.values(), key=abs)
    return (
        f"the target is {'met' if nearest >= 0 else 'missed'} at every value tried, from "
        f"{compact(min(known), 3)} to {compact(max(known), 3)}"
        + (f", and beta comes no nearer than {target + nearest:.2f}" * (abs(nearest) < _FAR))
        + ". Solve for something else, or set solve_between around a crossing that you know of."
    )
