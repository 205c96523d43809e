"""One replica of multilevel splitting: an unbiased estimate of the feasible fraction.

The method goes back to Kahn and Harris (1951).
Level k holds the orders of the loop-free edges for which the first k vertices can be balanced
together. That is feasibility on the graph with all the other vertices merged into one.
"""

import math
from functools import lru_cache

import numpy as np

from rmcore.compiled import stream
from rmcore.compiled.arrays import Array
from rmcore.counting.splitting import markov
from rmcore.feasibility.exact.unbounded import decide_unbounded
from rmcore.feasibility.graph import Graph, loop_free, make_graph
from rmcore.feasibility.route import decide_on
from rmcore.orders.grams import Size


@lru_cache(maxsize=2)
def level_graphs(size: Size) -> list[Graph]:
    if size.l == 1:
        return []
    whole = loop_free(size)
    tail, head = whole.tail, whole.head
    return [
        make_graph(np.minimum(tail, k), np.minimum(head, k), k) for k in range(1, size.vertices)
    ]


def survivors_by_level(
    size: Size, particles: int, moves: int, seed: int, replica: int
) -> list[int]:
    """How many of each level's `tries` passed it. After a level with none, the rest have none."""
    graphs = level_graphs(size)
    counts = []
    for k, graph in enumerate(graphs):
        family = stream.key("estimate", size, particles, moves, seed, replica, k)
        if k == 0:
            drawn = stream.random_orders(family, 0, tries(particles, moves), len(graph.tail))
            survivors = drawn[decide_on(graph, drawn, proofs=False).feasible]
        elif len(survivors):
            starts = resampled(survivors, particles, family)
            survivors = _climb(graphs[k - 1], graph, family, starts, moves)
        counts.append(len(survivors))
    return counts


def resampled(survivors: Array, count: int, family: Array) -> Array:
    """Systematic resampling: each survivor is taken count / survivors times on average."""
    offset = int(family[1]) % len(survivors)
    return survivors[(offset + np.arange(count) * len(survivors)) // count]


def tries(particles: int, moves: int) -> int:
    return particles * (moves // (markov.CYCLE - 1))


def log_fraction(counts: list[int], each: int) -> float:
    return sum(math.log(count / each) if count else -math.inf for count in counts)


def _climb(graph: Graph, following: Graph, family: Array, starts: Array, moves: int) -> Array:
    """The states of chains from `starts` that pass the following level."""
    levels = markov.make_level(graph), markov.make_level(following)
    free = np.flatnonzero((graph.tail == graph.head) & (following.tail != following.head))
    survivors = np.empty((tries(len(starts), moves), starts.shape[1]), np.uint16)
    order = starts[0].copy()
    swapped = np.zeros(2, np.int64)
    walk = markov.Walk(
        family, free, starts, order, survivors, np.zeros(1, markov.PROGRESS), swapped
    )
    (progress,) = walk.progress
    while not markov.run_chains(*levels, walk, markov.CYCLE * tries(1, moves)):
        if progress["steps"] % markov.CYCLE:
            if not decide_unbounded(graph, order).feasible:
                order[swapped] = order[swapped[::-1]]
        elif decide_unbounded(following, order).feasible:
            survivors[progress["survivors"]] = order
            progress["survivors"] += 1
    return survivors[: progress["survivors"]]
