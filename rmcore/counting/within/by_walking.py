"""One replica of the walk: an unbiased estimate of the orders that fit, near the least length.

Draw a set of distinct counts uniformly from those whose total is within the limit, and walk. That
counts profiles. An order may have several, so a walk counts only if it ends in the shortest.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from rmcore.compiled import stream
from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled, inner
from rmcore.counting.within.planning import least_length
from rmcore.feasibility.lengths.forms import is_one_program
from rmcore.feasibility.lengths.many import shortest_rows
from rmcore.orders.balance import is_joined
from rmcore.orders.grams import Size
from rmcore.orders.models import stream_name
from rmcore.tight import sampling
from rmcore.tight.walk import Walk, make_walk

_WALKS_A_SET = 16


class Walked(NamedTuple):
    log_count: float  # natural
    log_most: float  # the same, if every unproved walk counted
    finished: int  # walks
    unproved: int  # those among them whose order's shortest length was not proved


@lru_cache(maxsize=4)
def _partitions(parts: int, most: int) -> Array:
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
def _walk_sets(
    walk: Walk, stop: int, ways: Array, family: Array, ends: Array, weights: Array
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


def _are_strings(size: Size, orders: Array, counts: Array) -> Array:
    """Without its rarest gram, a string must still join the others."""
    ranked = set(size.ranked)
    rarest = np.unique(orders[:, 0]).tolist()
    joined = [gram for gram in rarest if is_joined(size, ranked - {gram})]
    return np.asarray(
        np.isin(orders[:, 0], joined) | (counts.min(axis=1) > 0) | is_one_program(size)
    )


def walk_replica(size: Size, limit: int, seed: int, replica: int, walks: int) -> Walked:
    excess = limit - least_length(size)
    grams = len(size.ranked)
    # Where a constant is a flow, the shortest profile leaves out the rarest gram.
    ways = _partitions(grams - is_one_program(size), excess)
    walk = make_walk(size, highest=grams + excess)
    family = stream.key("within", "walk", stream_name(size), limit, seed, replica)
    ends, weights = np.zeros((walks, grams), np.int32), np.zeros(walks)
    finished = _walk_sets(walk, sampling.wandered_steps(walk), ways, family, ends, weights)
    counts, weights = ends[:finished], weights[:finished]
    orders = np.ascontiguousarray(walk.steps["gram"][counts.argsort(axis=1)], np.uint16)
    is_counted = _are_strings(size, orders, counts)
    is_unproved = np.zeros_like(is_counted)
    if excess and finished:
        found = shortest_rows(size, orders)
        is_counted &= (found.lowest[:, walk.steps["gram"]] == counts).all(axis=1)
        is_unproved = found.shortest_lengths != found.bounds

    def log_total(flags: Array) -> float:
        total = math.fsum(weights[flags]) * ways[-1, -1] / walks
        return math.log(total) + sampling.log_scale(walk) if total else -math.inf

    most = log_total(is_counted | is_unproved)
    return Walked(log_total(is_counted), most, finished, int(is_unproved.sum()))
