"""What a model says of itself for a report: its equations, its assumptions and its curves."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from reliability.arrays import FloatArray, IntArray, Values
from reliability.probability.variables import Variables
from reliability.tables import TextTable

SN_CURVE, LOADING, CRACK_GROWTH = "sn-curve", "loading", "crack-growth"
MEMBERS = 1000
_STRETCHES = 600

Role = Literal["main", "other", "bound", "level", "time", "failures", "runouts"]


@dataclass(frozen=True)
class Line:
    """A "level" has only a y, and a "time" only an x. The last two roles are single points."""

    label: str
    role: Role
    x: list[float]
    y: list[float]

    @classmethod
    def of(cls, label: str, role: Role, x: ArrayLike = (), y: ArrayLike = ()) -> "Line":
        """With its finite points alone, and no more digits than a figure shows."""
        pair = [np.ravel(np.asarray(each, float)) for each in (x, y)]
        if pair[0].size == pair[1].size:
            pair = [each[np.isfinite(pair).all(axis=0)] for each in pair]
        across, up = ([float(f"{v:.6g}") for v in each[np.isfinite(each)]] for each in pair)
        return cls(label, role, across, up)


@dataclass(frozen=True, kw_only=True)
class Diagram:
    """The numbers of one figure. `x_end` cuts off lines that go on for ever."""

    caption: str
    x_label: str
    y_label: str
    lines: list[Line]
    log_x: bool = True
    log_y: bool = True
    x_end: float | None = None


@dataclass(frozen=True, kw_only=True)
class Description:
    """Equations name the model's settings. `tables` give the numbers behind a name."""

    name: str
    source: str = ""
    equations: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    tables: list[TextTable] = field(default_factory=list)
    diagrams: dict[str, Diagram] = field(default_factory=dict)


def some_members(variables: Variables) -> Values:
    """A fixed Latin hypercube, to draw scatter by. No probability is taken from it."""
    scores = special.ndtri((np.arange(MEMBERS) + 0.5) / MEMBERS)
    rows = np.tile(scores, (len(variables.random), 1))
    return variables.from_standard_normal(np.random.default_rng(0).permuted(rows, axis=1))


def as_constants(means: Values) -> Values:
    """One member's settings as plain numbers, which broadcast against any array."""
    return {key: np.reshape(value, ()) for key, value in means.items()}


def extremes(values: FloatArray) -> IntArray:
    """Where to draw a long series: at the highest and the lowest of each of its stretches."""
    width = -(-values.size // _STRETCHES)
    rows = np.pad(values, (0, -values.size % width), mode="edge").reshape(-1, width)
    starts = width * np.arange(len(rows))
    return np.union1d(starts + rows.argmin(axis=1), starts + rows.argmax(axis=1))
