"""A problem seen from standard normal space, where FORM looks for the nearest failure."""

import math
from functools import cached_property

import numpy as np

from reliability.arrays import FloatArray, Values
from reliability.errors import AnalysisError
from reliability.models.base import Problem, with_design_life

# Beyond this distance a normal tail probability underflows.
FARTHEST = 37.0

_RADII = np.concatenate([np.arange(0.25, 10, 0.25), np.arange(10, FARTHEST + 0.5)])
_OBLIQUE_DIRECTIONS = 32
_POINTS_AT_ONCE = 2048
_STRETCH = 1e30


def inputs_at(problem: Problem, points: FloatArray) -> Values:
    """The model's inputs at standard normal points, a column each, however far out they are."""
    normals = np.minimum(np.maximum(points, -FARTHEST), FARTHEST)  # Quicker than clip when small.
    with np.errstate(all="ignore"):
        return problem.variables.from_standard_normal(normals)


class LimitState:
    """A function of independent standard normals that is negative where the member fails."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.dimension = len(problem.variables.random)
        self.is_rough = problem.is_rough
        self.evaluations = 0
        self._life = np.nan
        self._threshold = 0.0
        self._shells: list[tuple[FloatArray, float, float]] = []
        self._origin: FloatArray | None = None

    def set_life(self, design_life: float) -> None:
        """Move on to another design life."""
        self._life = design_life
        self._threshold = design_life if self._problem.output == "life" else 0.0
        if self._problem.reads_design_life:
            self._shells, self._origin = [], None

    def __call__(self, points: FloatArray) -> FloatArray:
        """The limit state at each row of `points`; NaN where the model is undefined."""
        return self._margin(self._output(points))

    def nearest_probe(self, side: float, within: float) -> FloatArray | None:
        """A point across the limit state from the origin, from the nearest shell that has one.

        `side` is the sign of the limit state at the origin. The shells' lives serve every design
        life, so they are evaluated once, and only as far out as is needed.
        """
        radii = _RADII[: _RADII.searchsorted(within)]
        for i, radius in enumerate(radii):
            if i == len(self._shells):
                output = self._output(radius * self._directions)
                self._shells.append((output, np.fmin.reduce(output), np.fmax.reduce(output)))
            output, lowest, highest = self._shells[i]
            if lowest < self._threshold if side > 0 else highest > self._threshold:
                return radius * self._directions[np.nanargmin(side * self._margin(output))]
        return None

    def at_origin(self) -> float:
        """The limit state with every variable at its median."""
        if self._origin is None:
            self._origin = self._output(np.zeros((1, self.dimension)))
        return float(self._margin(self._origin)[0])

    @cached_property
    def _directions(self) -> FloatArray:
        axes = np.eye(self.dimension)
        oblique = np.random.default_rng(0).standard_normal((_OBLIQUE_DIRECTIONS, self.dimension))
        half = np.vstack([axes, oblique / np.linalg.norm(oblique, axis=1, keepdims=True)])
        return np.vstack([half, -half])

    def _margin(self, output: FloatArray) -> FloatArray:
        if self._problem.output == "margin":
            return output
        # The logarithm of life is nearly linear in most inputs. This is the logarithm, continued
        # through lives of zero and below.
        with np.errstate(over="ignore"):
            return np.arcsinh(output / self._life * _STRETCH) - math.asinh(_STRETCH)

    def _output(self, points: FloatArray) -> FloatArray:
        if len(points) > _POINTS_AT_ONCE:
            return np.concatenate([self._output(half) for half in np.array_split(points, 2)])
        self.evaluations += len(points)
        values = inputs_at(self._problem, points.T)
        try:
            return self._problem.evaluate(with_design_life(values, self._life), len(points))
        except AnalysisError:
            # The search goes where no sample does, and a user's function may refuse to follow.
            return np.full(len(points), np.nan)
