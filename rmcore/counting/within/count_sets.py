"""Walks on uniform sets of distinct counts, whose total is within a limit."""

from functools import lru_cache
from typing import Any

import numpy as np

from rmcore.compiled import stream
from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled, inner
from rmcore.tight import sampling
from rmcore.tight.walk import TightWalk

_WALKS_A_SET = 16


@lru_cache(maxsize=4)
def partitions(parts: int, most: int) -> Array:
    """[k, n]: the ways to raise the gaps under the k highest counts, at a cost of n or less.

    Raising the gap under the j-th highest count costs j letters. So these are partitions.
    """
    ways = np.ones((parts + 1, most + 1))
    for k in range(1, parts + 1):
        for n in range(most + 1):
            ways[k, n] = ways[k - 1, n] + (ways[k, n - k] if n >= k else 0.0)
    return ways


@inner
def _draw_stock(stock: Array, ways: Array, state: Any) -> Any:
    left = ways.shape[1] - 1
    count = 0
    for place in range(len(stock)):
        k = len(stock) - place
        while k < len(ways) and left >= k:
            state, bits = stream.word(state)
            if (bits >> np.uint64(11)) * 2.0**-53 * ways[k, left] >= ways[k, left - k]:
                break
            left -= k
            count += 1
        stock[place] = count + place
    return state


@compiled
def walk_sets(
    walk: TightWalk, stop: int, ways: Array, family: Array, ends: Array, weights: Array
) -> int:
    """Keep the counts and the weight of each walk that gets through. Return how many did."""
    finished = 0
    state = stream.start(family, 0)
    for number in range(len(weights)):
        if number % _WALKS_A_SET == 0:
            state = _draw_stock(walk.stock, ways, state)
        weight = sampling.walk_through(walk, stop, stream.start(family, number + 1), ends[:0])
        if weight > 0.0:
            weights[finished] = weight
            for at in range(len(walk.counts)):
                ends[finished, at] = walk.counts[at]
            finished += 1
    return finished
