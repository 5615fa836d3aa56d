"""How damage builds up along a connection's history, by three rules, and as it repeats."""

from functools import cached_property

import numpy as np

from reliability.arrays import FloatArray, IntArray, Number
from reliability.fatigue.connection import (
    Envelope,
    MasingPath,
    closed,
    running_effective_rotation,
    work_increments,
)
from reliability.fatigue.cycles import CycleList
from reliability.fatigue.excursions import peak_trough_cycles
from reliability.fatigue.rainflow import RainflowCounter, repeating_cycles
from reliability.fatigue.remembering import Remembering

CONNECTION_RULES = ("energy", "energy-miner", "miner")
# A reversal smaller than this share of the largest range is noise, and starts no half cycle.
_GATE = 0.02


class History:
    """Rotations in radians, with the measured moments if there are any.

    Its sums are damage times the capacity's constant: under "miner", the sum of 2 x plastic
    amplitude^power; under the others, that of work / plastic moment x plastic rotation^power.
    """

    def __init__(
        self, rotation: FloatArray, moment: FloatArray | None, envelope: Envelope, passes: int = 1
    ) -> None:
        self.envelope, self._once, self._passes = envelope, rotation, passes
        self.rotation = np.tile(rotation, passes)
        self._measured = None if moment is None else np.tile(moment, passes)

    @cached_property
    def effective(self) -> FloatArray:
        """The effective rotation so far."""
        return running_effective_rotation(self.rotation)

    @cached_property
    def cycles(self) -> CycleList:
        """By rainflow: with half cycles for a single pass, and otherwise those of each pass."""
        if self._passes > 1:
            return repeating_cycles(self._once)
        counter = RainflowCounter()
        return CycleList.joined([counter.feed(self._once), counter.residue("half")])

    @cached_property
    def half_cycles(self) -> CycleList:
        """From each reversal to the next."""
        return peak_trough_cycles(self.rotation, _GATE * np.ptp(self._once), repeat=False)

    def moments(self, scale: float = 1.0) -> FloatArray:
        """Measured, or by Masing's rule."""
        return (
            self._path.moments(self.envelope, scale) if self._measured is None else self._measured
        )

    def sums(self, rule: str, power: float, scale: float = 1.0) -> FloatArray:
        """The running sum at each step, if the rotations are `scale` times as large."""
        envelope = self.envelope
        if rule == "miner":
            cycles = self.cycles
            parts = (
                2 * cycles.counts * envelope.plastic_rotation(scale * cycles.ranges / 2) ** power
            )
            once = np.bincount(np.maximum(cycles.starts, cycles.ends), parts, self._once.size)
            return np.tile(once, self._passes).cumsum()
        work = self._work(scale, dissipated=rule != "energy")
        if rule == "energy":
            return np.cumsum(work * envelope.plastic_rotation(scale * self.effective) ** power)
        return np.cumsum(work * envelope.plastic_rotation(scale * self._amplitudes) ** power)

    def dilution(self) -> float:
        """The energy damage of the last pass over that by each half cycle's own amplitude."""
        by_steps, by_cycles = (
            np.diff(np.append(0, self.sums(rule, 1.0))[[-1 - self._once.size, -1]]).item()
            for rule in ("energy", "energy-miner")
        )
        return by_steps / by_cycles if by_cycles > 0 else 1.0

    def steady_sum(self, power: float, scale: float) -> float:
        """What a pass adds under "energy" once the effective rotation has settled."""
        work = self._work(scale, dissipated=False)[-self._once.size :].sum()
        return float(work * self.envelope.plastic_rotation(scale * self.effective[-1]) ** power)

    @cached_property
    def _path(self) -> MasingPath:
        return MasingPath(self.rotation)

    @cached_property
    def _amplitudes(self) -> FloatArray:
        if self._passes == 1:
            return self._path.amplitudes()
        # A half cycle that is open at the end of the last pass goes on into the next.
        return MasingPath(np.append(self.rotation, self._once)).amplitudes()[: self.rotation.size]

    def _work(self, scale: float, *, dissipated: bool) -> FloatArray:
        """Over the plastic moment. Measured loops grow with the scale as Masing's would."""
        envelope, moments = self.envelope, self.moments(scale)
        is_measured = self._measured is not None
        work = work_increments(self.rotation * (1 if is_measured else scale), moments)
        if is_measured:  # Nothing was measured between the end of one pass and the next.
            work[:: self._once.size] = 0
        if dissipated:
            stored = np.diff(moments**2, prepend=moments[0] ** 2) / (2 * envelope.stiffness)
            work -= (
                np.where(np.arange(work.size) % self._once.size == 0, 0, stored)
                if is_measured
                else stored
            )
        if is_measured and scale != 1 and (usual := self.effective[-1]):
            work *= envelope.loop_energy(scale * usual) / envelope.loop_energy(usual)
        return work / envelope.plastic_moment


_SCALE_STEP, _POWER_STEP = 0.04, 0.2
_SCALES = 1e-3, 1e2
_POINTS_IN_FIRST, _POINTS_IN_OTHERS = 256, 512
_MOST_STEPS = 20_000
_FAR = np.geomspace(1, 1e12, 161)[1:]
_NOTHING = 1e-200


class Endurance(Remembering):
    """The life at which a repeating history reaches a sum, at the same cost for any length.

    The first passes are followed step by step. Their running sums are tabulated for some scales and
    powers, and each member's are interpolated between those.
    """

    def __init__(
        self,
        rotation: FloatArray,
        moment: FloatArray | None,
        envelope: Envelope,
        rule: str,
        power: float,
    ) -> None:
        rotation = closed(rotation) if moment is None else rotation
        size = rotation.size
        self._passes = int(np.clip(_MOST_STEPS // size, 4, 64))
        self._history = history = History(rotation, moment, envelope, self._passes)
        self._rule, self._power, self._size = rule, power, size
        steps = np.concatenate(
            [
                np.linspace(0, size, _POINTS_IN_FIRST + 1),
                np.linspace(size, self._passes * size, _POINTS_IN_OTHERS + 1),
                size * np.arange(self._passes + 1),
            ]
        )
        self._steps: IntArray = np.unique(steps.round().astype(np.int64))[1:]
        ends = np.append(0, history.half_cycles.ends + 1)
        second = np.count_nonzero((ends > size) & (ends <= 2 * size)) / 2
        self.cycles_per_block = second
        # Cycles are counted within a pass by its reversals, and each pass adds the same number.
        counted = np.interp(np.arange(size, 2 * size + 1), ends, np.arange(ends.size) / 2)
        passes, step = np.divmod(self._steps, size)
        followed = second * passes + (counted[step] - counted[0]).clip(max=second)
        later = self._passes * (_FAR - 1)
        self._lives = {
            "blocks": np.concatenate([[0.0], self._steps / size, self._passes + later]),
            "cycles": np.concatenate([[0.0], followed, followed[-1] + second * later]),
        }

    def life(self, reached: Number, scale: Number, power: Number, unit: str) -> FloatArray:
        """In "blocks" or in "cycles"; infinite beyond 1e12 passes."""
        reached, scale, power = np.broadcast_arrays(*np.atleast_1d(reached, scale, power))
        across = np.log(np.nan_to_num(scale, nan=1.0).clip(*_SCALES)) / _SCALE_STEP
        along = (np.nan_to_num(power, nan=self._power).clip(0.05, 20) - self._power) / _POWER_STEP
        corners = [
            (
                np.floor(across) + i,
                np.floor(along) + j,
                (1 - np.abs(across % 1 - i)) * (1 - np.abs(along % 1 - j)),
            )
            for i in (0, 1)
            for j in ((0, 1) if along.any() else (0,))
        ]
        nodes, rows = np.unique(
            np.array([4096 * j + i for i, j, _ in corners]), return_inverse=True
        )
        table = np.array([self._logs(node) for node in nodes.tolist()])
        starts, lives = rows.reshape(len(corners), -1) * table.shape[1], self._lives[unit]

        def at(point: IntArray) -> FloatArray:
            return np.exp(
                sum(
                    weight * table.take(start + point)
                    for start, (*_, weight) in zip(starts, corners, strict=True)
                )
            )

        low, high = np.zeros(reached.shape, np.int64), np.full(reached.shape, lives.size - 1)
        is_endless = (at(high) < reached) | (scale == 0)
        for _ in range(lives.size.bit_length()):
            middle = (low + high + 1) // 2
            is_past = at(middle) >= reached
            low, high = np.where(is_past, low, middle), np.where(is_past, middle, high)
        low = np.minimum(low, lives.size - 2)
        before, after = at(low), at(low + 1)
        share = ((reached - before) / (after - before)).clip(0, 1)
        life = lives[low] + np.nan_to_num(share) * (lives[low + 1] - lives[low])
        return np.where(is_endless, np.inf, life)

    def _logs(self, node: float) -> FloatArray:
        def make() -> FloatArray:
            along = round(node / 4096)
            scale, power = (
                np.exp((node - 4096 * along) * _SCALE_STEP),
                self._power + along * _POWER_STEP,
            )
            sums = self._history.sums(self._rule, max(power, 1e-3), scale)
            last = steady = sums[-1] - sums[-1 - self._size]
            if self._rule == "energy":
                steady = self._history.steady_sum(max(power, 1e-3), scale)
            # What is left of the memory of the first passes fades as one over their number.
            fading = (last - steady) * (self._passes - 0.5) * np.log(_FAR)
            later = sums[-1] + steady * self._passes * (_FAR - 1) + fading
            highest = np.maximum.accumulate(sums)[self._steps - 1]
            return np.log(np.maximum.accumulate(np.concatenate([[_NOTHING], highest, later])))

        return self.remembered(node, make)
