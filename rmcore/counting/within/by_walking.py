"""One replica of the walk: an unbiased estimate of the orders that fit, near the least length.

Draw a set of distinct counts uniformly from those whose total is within the limit, and walk. That
counts profiles. An order may have several, so a walk counts only if it ends in the shortest.
"""

import math
from typing import NamedTuple

import numpy as np

from rmcore.compiled import stream
from rmcore.compiled.arrays import Array
from rmcore.counting.within.count_sets import partitions, walk_sets
from rmcore.counting.within.planning import least_length
from rmcore.feasibility.lengths.forms import is_one_program
from rmcore.feasibility.lengths.many import shortest_rows
from rmcore.feasibility.lengths.route import REVISION
from rmcore.orders.balance import is_joined
from rmcore.orders.grams import Size
from rmcore.orders.models import stream_name
from rmcore.tight import sampling
from rmcore.tight.walk import make_walk


class Walked(NamedTuple):
    log_count: float  # natural
    log_most: float  # the same, if every unproved walk counted
    finished: int  # walks
    unproved: int  # those among them whose order's shortest length was not proved


def _are_strings(size: Size, orders: Array, counts: Array) -> Array:
    """Without its rarest gram, a string must still join the others."""
    ranked = set(size.ranked)
    rarest = np.unique(orders[:, 0]).tolist()
    joined = [gram for gram in rarest if is_joined(size, ranked - {gram})]
    return np.asarray(
        np.isin(orders[:, 0], joined) | (counts.min(axis=1) > 0) | is_one_program(size)
    )


def walk_replica(
    size: Size, limit: int, seed: int, replica: int, walks: int, revision: int = REVISION
) -> Walked:
    """`revision` is that of the searches for a shortest profile."""
    excess = limit - least_length(size)
    grams = len(size.ranked)
    # Where a constant is a flow, the shortest profile leaves out the rarest gram.
    ways = partitions(grams - is_one_program(size), excess)
    walk = make_walk(size, highest=grams + excess)
    family = stream.key("within", "walk", stream_name(size), limit, seed, replica)
    ends, weights = np.zeros((walks, grams), np.int32), np.zeros(walks)
    finished = walk_sets(walk, sampling.wandered_steps(walk), ways, family, ends, weights)
    counts, weights = ends[:finished], weights[:finished]
    orders = np.ascontiguousarray(walk.steps["gram"][counts.argsort(axis=1)], np.uint16)
    is_counted = _are_strings(size, orders, counts)
    is_unproved = np.zeros_like(is_counted)
    if excess and finished:
        found = shortest_rows(size, orders, revision=revision)
        is_counted &= (found.lowest[:, walk.steps["gram"]] == counts).all(axis=1)
        is_unproved = found.shortest_lengths != found.bounds

    def log_total(flags: Array) -> float:
        total = math.fsum(weights[flags]) * ways[-1, -1] / walks
        return math.log(total) + sampling.log_scale(walk) if total else -math.inf

    most = log_total(is_counted | is_unproved)
    return Walked(log_total(is_counted), most, finished, int(is_unproved.sum()))
