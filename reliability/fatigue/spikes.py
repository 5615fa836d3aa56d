"""Finding the few single samples that stand far out from a record, as faults of a logger do."""

import numpy as np

from reliability.arrays import FloatArray
from reliability.fatigue.compiled import compiled

# A spike's height is the smaller of its steps from its two neighbours. A few are isolated if no
# other comes within this factor, and matter if the tallest is this much of the record's range.
_APART, _MATTERS = 4.0, 0.25
_FEWEST_SAMPLES, _MOST_SPIKES, _MOST_SHARE = 100, 1000, 0.003


class SpikeFinder:
    """Takes finite samples in pieces of any length."""

    def __init__(self) -> None:
        self._tail = np.empty(0), np.empty(0, np.int64)
        self._samples, self._low, self._high = 0, np.inf, -np.inf
        self._crowded = 0.0
        self._found = np.empty((3, 0))

    def feed(self, samples: FloatArray, places: "np.ndarray | range") -> None:
        """`places` has a label for each sample, such as its line."""
        if not samples.size:
            return
        self._samples += samples.size
        values, labels = self._tail
        seam = np.append(values, samples[:2]), np.append(labels, places[:2]).astype(np.int64)
        for piece, names in seam, (samples, places):
            self._scan(piece, names)
        self._tail = (
            np.append(values, samples[-2:])[-2:],
            np.append(labels, places[-2:])[-2:].astype(np.int64),
        )

    def spikes(self) -> list[tuple[int, float]]:
        """The place and value of each isolated spike, the tallest first."""
        # The foot of a spike may be a reversal too.
        heights, places, _ = self._found
        tall = places[heights > heights.max(initial=0.0) / _APART]
        is_foot = np.isin(places, [tall - 1, tall + 1]) & ~np.isin(places, tall)
        heights, places, values = self._found[:, ~is_foot]
        if self._samples < _FEWEST_SAMPLES or not heights.size:
            return []
        following = np.maximum(np.append(heights[1:], 0.0), self._crowded)
        is_apart = (heights >= _APART * following)[: max(3, int(_MOST_SHARE * self._samples))]
        if not is_apart.any() or heights[0] < _MATTERS * (self._high - self._low):
            return []
        count = np.flatnonzero(is_apart)[-1] + 1
        return [
            (int(place), float(value)) for place, value in zip(places, values[:count], strict=False)
        ]

    def _scan(self, samples: FloatArray, places: "np.ndarray | range") -> None:
        self._low, self._high = min(self._low, samples.min()), max(self._high, samples.max())
        indices, heights = np.empty(_MOST_SPIKES, np.int64), np.empty(_MOST_SPIKES)
        count, crowded = _tallest(np.ascontiguousarray(samples), indices, heights)
        indices, heights = indices[:count], heights[:count]
        new = [heights, [places[i] for i in indices], samples[indices]]
        found = np.concatenate([self._found, new], axis=1)
        found = found[:, np.argsort(-found[0], kind="stable")]
        self._crowded = max(self._crowded, crowded, *found[0, _MOST_SPIKES : _MOST_SPIKES + 1])
        self._found = found[:, :_MOST_SPIKES]


@compiled
def _tallest(samples: FloatArray, indices: np.ndarray, heights: FloatArray) -> tuple[int, float]:
    """Writes the tallest spikes. Returns their number, and a height that no other exceeds."""
    count, floor = 0, 0.0
    for i in range(1, samples.size - 1):
        rise, fall = samples[i] - samples[i - 1], samples[i] - samples[i + 1]
        height = max(min(rise, fall), -max(rise, fall))
        if height > floor:
            if count == heights.size:
                floor, kept = np.median(heights), 0
                for k in range(count):
                    if heights[k] > floor:
                        indices[kept], heights[kept] = indices[k], heights[k]
                        kept += 1
                count = kept
            indices[count], heights[count] = i, height
            count += 1
    return count, floor
