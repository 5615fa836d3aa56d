"""Low-cycle fatigue of a semi-rigid connection, by its rotation (Mander, Pekcan and Chen)."""

from dataclasses import dataclass

import numpy as np

from reliability.arrays import FloatArray, IntArray, Number
from reliability.fatigue.compiled import compiled

# (3 pi / 4)^(1/3), printed as 1.33, returns the amplitude of a sine.
_SINE = (3 * np.pi / 4) ** (1 / 3)


@dataclass(frozen=True)
class Envelope:
    """Menegotto and Pinto's curve of moment against rotation in radians (eq. 16)."""

    stiffness: float
    plastic_moment: float
    hardening: float
    curvature: float

    @property
    def yield_rotation(self) -> float:
        """Where its two tangents meet."""
        return self.plastic_moment / self.stiffness

    def moment(self, rotation: Number) -> FloatArray:
        """The moment on first loading."""
        return self.stiffness * np.subtract(
            rotation, self.plastic_rotation(rotation) * np.sign(rotation)
        )

    def plastic_rotation(self, rotation: Number) -> FloatArray:
        """The size of the rotation, less the moment over the stiffness (eq. 14)."""
        size = np.abs(rotation)
        with np.errstate(divide="ignore"):
            softening = np.logaddexp(0, self.curvature * np.log(size / self.yield_rotation))
        return (1 - self.hardening) * size * -np.expm1(-softening / self.curvature)

    def loop_energy(self, amplitude: float) -> float:
        """The area of a steady loop by Masing's rule."""
        rotation = amplitude * np.linspace(0, 1, 513) ** 2
        plastic = self.plastic_rotation(rotation)
        return float(
            4 * self.stiffness * (amplitude * plastic[-1] - 2 * np.trapezoid(plastic, rotation))
        )


class MasingPath:
    """Which branch each step of a rotation history is on. That holds for any scale of it.

    A branch is the envelope at twice its size, from the last reversal that is still open. Once it
    closes a loop, the branch before it goes on, and in the end the envelope itself.
    """

    def __init__(self, rotation: FloatArray) -> None:
        self._rotation, self._origins = rotation, _open_reversals(rotation)

    def moments(self, envelope: Envelope, scale: float = 1.0) -> FloatArray:
        """The moment at each step, for a connection that starts at rest at zero."""
        size = np.where(self._origins < 0, 1, 2)
        travel = self._rotation - np.where(self._origins < 0, 0, self._rotation[self._origins])
        return _from_origins(size * envelope.moment(scale * travel / size), self._origins)


@compiled
def _open_reversals(rotation: FloatArray) -> IntArray:
    origins, stack = np.empty(rotation.size, np.int64), np.empty(rotation.size + 1, np.int64)
    depth, heading, last = 0, 0, 0.0
    for i in range(rotation.size):
        move = int(rotation[i] > last) - int(rotation[i] < last)
        if move * heading < 0:
            stack[depth], depth = i - 1, depth + 1
        heading, last = move if move else heading, rotation[i]
        while depth:
            # The first branch meets the envelope again at the mirror image of its start.
            closing = rotation[stack[depth - 2]] if depth > 1 else -rotation[stack[0]]
            if heading * (last - closing) < 0:
                break
            depth = max(depth - 2, 0)
        origins[i] = stack[depth - 1] if depth else -1
    return origins


@compiled
def _from_origins(changes: FloatArray, origins: IntArray) -> FloatArray:
    for i in range(changes.size):
        if origins[i] >= 0:
            changes[i] += changes[origins[i]]
    return changes


def work_increments(rotation: FloatArray, moment: FloatArray) -> FloatArray:
    """The work done in the step up to each sample, by the trapezoid rule (eq. 18)."""
    return np.append(0.0, (moment[1:] + moment[:-1]) / 2 * np.diff(rotation))


def effective_rotation_by_cycles(amplitudes: FloatArray, counts: FloatArray) -> float:
    """The root mean cube of the cycles' amplitudes (eq. 13, with c = -1/3)."""
    return float(np.cbrt(np.sum(counts * amplitudes**3) / counts.sum())) if counts.size else 0.0


def running_effective_rotation(rotation: FloatArray) -> FloatArray:
    """At each step, that of the history so far, by cubed deviations from its mean (eq. 15)."""
    centred = rotation - rotation.mean()
    means = centred.cumsum() / np.arange(1, centred.size + 1)
    levels, ranks = np.unique(centred, return_inverse=True)
    return _SINE * np.cbrt(
        _mean_cubes(centred, means, ranks, levels.searchsorted(means), levels.size).clip(0)
    )


@compiled
def _mean_cubes(
    values: FloatArray, means: FloatArray, ranks: IntArray, below: IntArray, size: int
) -> FloatArray:
    """The mean moves, so the sums of powers below it are kept in a Fenwick tree."""
    tree, totals, result = np.zeros((size + 1, 4)), np.zeros(4), np.empty(values.size)
    signed = np.empty(4)
    for i in range(values.size):
        power = 1.0
        for k in range(4):
            totals[k] += power
            node = ranks[i] + 1
            while node <= size:
                tree[node, k] += power
                node += node & -node
            power *= values[i]
            signed[k], node = totals[k], below[i]
            while node > 0:
                signed[k] -= 2 * tree[node, k]
                node -= node & -node
        mean = means[i]
        cubes = signed[3] - mean * (3 * signed[2] - mean * (3 * signed[1] - mean * signed[0]))
        result[i] = cubes / (i + 1)
    return result
