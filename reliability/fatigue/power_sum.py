"""The sum of weight x (1 - place / x)^power over the places below x, for any x and power.

Each member has its own x and power, so no running sum serves. The places are held in a binary tree.
A branch that is far from x, for its width, is summed at once by a binomial series in its moments.
That takes some forty powers for any number of places, and is right to about 1e-7.
"""

import numpy as np

from reliability.arrays import FloatArray
from reliability.fatigue.compiled import compiled

_LEAF, _TERMS, _FAR = 4, 10, 0.35


class PowerSum:
    """`places` rise, and `weights` are not negative."""

    def __init__(self, places: FloatArray, weights: FloatArray) -> None:
        leaves = 2 ** int(np.ceil(np.log2(max(places.size / _LEAF, 1))))
        spare = leaves * _LEAF - places.size
        self._places = np.append(places, np.full(spare, places.max(initial=0.0)))
        self._weights = np.append(weights, np.zeros(spare))
        # A row per branch: its centre, half its width, and its moments in units of that.
        self._tree = np.zeros((2 * leaves, 2 + _TERMS))
        for level in range(leaves.bit_length()):
            rows = self._tree[2**level : 2 ** (level + 1)]
            own, terms = (each.reshape(len(rows), -1) for each in (self._places, self._weights))
            rows[:, 0], rows[:, 1] = (own[:, -1] + own[:, 0]) / 2, (own[:, -1] - own[:, 0]) / 2
            offsets = (rows[:, :1] - own) / np.maximum(rows[:, 1:2], 1e-300)
            for k in range(_TERMS):
                rows[:, 2 + k], terms = terms.sum(axis=1), terms * offsets

    def __call__(self, x: FloatArray, power: FloatArray) -> FloatArray:
        x, power = (np.array(each, float) for each in np.broadcast_arrays(x, power))
        return _sums(self._tree, self._places, self._weights, x, power)


@compiled
def _sums(
    tree: FloatArray, places: FloatArray, weights: FloatArray, xs: FloatArray, powers: FloatArray
) -> FloatArray:
    leaves = tree.shape[0] // 2
    sums, pending, binomials = np.zeros(xs.size), np.empty(64, np.int64), np.ones(_TERMS)
    for i in range(xs.size):
        x, power = xs[i], powers[i]
        if not (x > 0 and power >= 0):
            continue
        for k in range(1, _TERMS):
            binomials[k] = binomials[k - 1] * (power - k + 1) / k
        far, total = min(_FAR, 1.5 / power), 0.0
        pending[0], count = 1, 1
        while count:
            count -= 1
            node = pending[count]
            distance, radius = x - tree[node, 0], tree[node, 1]
            if distance <= -radius:
                continue
            if radius <= far * distance:
                series = 0.0
                for k in range(_TERMS - 1, -1, -1):
                    series = series * (radius / distance) + binomials[k] * tree[node, 2 + k]
                total += series * np.exp(power * np.log(distance / x))
            elif node < leaves:
                pending[count], pending[count + 1] = 2 * node, 2 * node + 1
                count += 2
            else:
                for j in range((node - leaves) * _LEAF, (node - leaves + 1) * _LEAF):
                    if places[j] < x:
                        total += weights[j] * np.exp(power * np.log((x - places[j]) / x))
        sums[i] = total
    return sums
