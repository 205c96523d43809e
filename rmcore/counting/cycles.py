"""g(y): the permutations of the edges whose every cycle weighs 0 modulo a prime.

Write a permutation as its cycles, each from its lowest edge, in order of those edges. Let f(S)
count the ways to write out the set S first. Any further edge can extend the open cycle. If S
weighs 0, the lowest edge left can also open the next cycle. Edge 0 always comes first, so the
sums are over sets of the other edges, and eight potentials share them, one in each lane.
"""

from typing import Any

import numpy as np

from rmcore.compiled import lanes
from rmcore.compiled.arrays import Array, aligned
from rmcore.compiled.jit import compiled, inner
from rmcore.compiled.lanes import WORDS


@inner
def _closing(low: Array, high: Array, subset: int, ways: Any) -> Any:
    """`ways`, in the lanes where the subset weighs 0. Its weight comes in two halves."""
    rest, part = divmod(np.uint64(subset), np.uint64(len(low)))
    zero = lanes.equal(lanes.load(low, part * WORDS), lanes.load(high, rest * WORDS))
    return lanes.where(zero, ways, 0)


@compiled
def _fill(low: Array, high: Array, sums: Array) -> None:
    """Fill f, four sets at a time: those that differ in their two lowest edges."""
    for block in range(0, len(sums), 4):
        a = lanes.splat(np.int64(block == 0))
        b = c = d = lanes.splat(np.int64(0))
        rest = block
        while rest:
            before = (block ^ (rest & -rest)) * WORDS
            a = a + lanes.load(sums, before)
            b = b + lanes.load(sums, before + WORDS)
            c = c + lanes.load(sums, before + 2 * WORDS)
            d = d + lanes.load(sums, before + 3 * WORDS)
            rest &= rest - 1
        b = b + a + _closing(low, high, block, a)
        c = c + a
        d = d + b + c + _closing(low, high, block + 1, b) + _closing(low, high, block + 2, c)
        bit = 4
        while block & bit:
            subset = (block ^ bit) + 3
            d = d + _closing(low, high, subset, lanes.load(sums, subset * WORDS))
            bit <<= 1
        for offset, ways in enumerate((a, b, c, d)):
            lanes.store(sums, (block + offset) * WORDS, ways)


def _subset_sums(weights: Array) -> Array:
    sums = np.zeros((1, WORDS), np.int64)
    for weight in weights:
        sums = np.concatenate([sums, sums + weight])
    return sums


def zero_cycle_counts(weights: Array, prime: int) -> list[int]:
    """g for each row of 3 to 20 edge weights that add up to 0. 20! fits int64."""
    count, edges = weights.shape
    sums = aligned((1 << (edges - 1), WORDS), np.int64)
    found: list[int] = []
    for batch in np.pad(weights, ((0, -count % WORDS), (0, 0))).reshape(-1, WORDS, edges):
        low = _subset_sums(batch.T[1 : edges // 2])
        high = _subset_sums(batch.T[edges // 2 :])
        _fill((low + batch[:, 0]) % prime, -high % prime, sums)
        found += sums[-1].tolist()
    return found[:count]
