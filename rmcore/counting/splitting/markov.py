"""Markov chains on the orders of one level, which also try their states on the next level.

A move swaps two edges, and stands if the level can still be balanced. The proposal is symmetric,
so the uniform law on the level is kept. Every verdict is proved; the warm starts only save time.
"""

from typing import NamedTuple

import numpy as np

from rmcore.compiled import lanes, stream
from rmcore.compiled.arrays import Array, aligned
from rmcore.compiled.jit import compiled, inner
from rmcore.feasibility.graph import DOUBT, FEASIBLE, INFEASIBLE, Graph
from rmcore.feasibility.kernel import basis
from rmcore.feasibility.kernel.basis import SimplexWork
from rmcore.feasibility.kernel.screen import screen
from rmcore.feasibility.kernel.stages import settle

CYCLE = 5  # four moves, then a try of the next level
_BLOCKS = 2  # of cuts. Most moves are feasible, and more cuts would only slow those
PROGRESS = np.dtype(
    [
        ("chain", np.int64),
        ("steps", np.int64),  # that this chain has done
        ("state", np.uint64),  # of its stream
        ("survivors", np.int64),
    ]
)


class Level(NamedTuple):
    graph: Graph
    work: SimplexWork
    kept_inverse: Array  # the basis before a move
    kept_basic: Array


class Walk(NamedTuple):
    """A level's chains, and how far they have come, so that they can go on after a doubt."""

    family: Array  # chain c has stream c
    free: Array  # the edges that are loops at this level, and not at the next
    starts: Array  # uint16: each chain's first order
    order: Array  # uint16: the present one
    survivors: Array  # uint16: the states that passed the next level
    progress: Array  # one PROGRESS record
    swapped: Array  # int64: the places of the last swap


def make_level(graph: Graph) -> Level:
    work = basis.make_work(graph)
    return Level(graph, work, aligned(work.inverse.shape, np.float64), work.basic.copy())


@inner
def _copy(source: Array, target: Array) -> None:
    for offset in range(0, source.size, lanes.WORDS):
        lanes.store(target, offset, lanes.load(source, offset))


@inner
def _follow_swap(
    graph: Graph, work: SimplexWork, low: int, high: int, came: int, went: int
) -> None:
    """Update the basis for a swap, which adds one vector to each column P(k), low < k <= high.

    That is a change of rank one (Sherman and Morrison, 1950). If it would leave the basis singular,
    one column keeps its old value and counts as artificial.
    """
    denominator = 1.0
    largest = 0.0
    weakest = -1
    for row in range(graph.rows):
        change = work.inverse[graph.tail[came], row] - work.inverse[graph.head[came], row]
        change -= work.inverse[graph.tail[went], row] - work.inverse[graph.head[went], row]
        moved = (low < work.basic[row]) & (work.basic[row] <= high)
        work.direction[row], work.slopes[row] = change, moved
        denominator += change * moved
        if abs(change) * moved > largest:
            largest = abs(change)
            weakest = row
    if abs(denominator) < 0.05 * largest:
        denominator -= work.direction[weakest]
        work.slopes[weakest], work.basic[weakest] = 0.0, 0
    basis.combine(work.inverse, work.slopes, work.prices)
    for vertex in range(graph.rows):
        factor = work.prices[vertex] / denominator
        basis.subtract(work.inverse, vertex * work.inverse.shape[1], factor, work.direction)


@inner
def _extend(work: SimplexWork, order: Array, graph: Graph, wider: SimplexWork) -> None:
    """Give the next level this level's basis, with an artificial column for its added row."""
    added = graph.rows - 1
    running = 0.0
    for place in range(len(order)):
        wider.raised[place] = running
        running += (graph.tail[order[place]] == added) - (graph.head[order[place]] == added)
    for row in range(added):
        work.slopes[row] = wider.raised[work.basic[row]]
        wider.basic[row] = work.basic[row]
    basis.combine(work.inverse, work.slopes, work.prices)
    for vertex in range(added + 1):
        for row in range(added):
            wider.inverse[vertex, row] = work.inverse[vertex, row]
        wider.inverse[vertex, added] = -work.prices[vertex]
    wider.inverse[added, added], wider.basic[added] = 1.0, 0


@inner
def _draw(walk: Walk, bound: int) -> int:
    progress = walk.progress[0]
    progress.state, drawn = stream.below(progress.state, bound)
    return int(drawn)


@inner
def _move(level: Level, walk: Walk) -> int:
    graph, work, order = level.graph, level.work, walk.order
    first = _draw(walk, len(order))
    second = _draw(walk, len(order) - 1)
    second += second >= first
    low, high = min(first, second), max(first, second)
    walk.swapped[0], walk.swapped[1] = low, high
    went, came = order[low], order[high]
    order[low], order[high] = came, went
    if graph.tail[came] == graph.head[came] and graph.tail[went] == graph.head[went]:
        return FEASIBLE
    verdict = INFEASIBLE
    if not screen(graph.weights[:_BLOCKS], order):
        _copy(work.inverse, level.kept_inverse)
        _copy(work.basic, level.kept_basic)
        _follow_swap(graph, work, low, high, came, went)
        verdict = settle(graph, order, work, True)
        if verdict == INFEASIBLE:
            _copy(level.kept_inverse, work.inverse)
            _copy(level.kept_basic, work.basic)
    if verdict == INFEASIBLE:
        order[low], order[high] = went, came
    return verdict


@inner
def _scatter(walk: Walk, basic: Array) -> None:
    """Put one of the free edges anywhere. This level cannot tell, and the next one can."""
    order = walk.order
    pick = _draw(walk, len(walk.free))
    target = _draw(walk, len(order))
    source = 0
    while order[source] != walk.free[pick]:
        source += 1
    for place in range(source, target):
        order[place] = order[place + 1]
    for place in range(source, target, -1):
        order[place] = order[place - 1]
    order[target] = walk.free[pick]
    for row in range(len(basic)):
        basic[row] -= basic[row] > source
        basic[row] += basic[row] > target


@inner
def _try(level: Level, following: Level, walk: Walk) -> int:
    _scatter(walk, level.work.basic)
    if screen(following.graph.weights[:_BLOCKS], walk.order):
        return INFEASIBLE
    _extend(level.work, walk.order, following.graph, following.work)
    verdict = settle(following.graph, walk.order, following.work, True)
    if verdict == FEASIBLE:
        progress = walk.progress[0]
        for place in range(len(walk.order)):
            walk.survivors[progress.survivors, place] = walk.order[place]
        progress.survivors += 1
    return verdict


@compiled
def run_chains(level: Level, following: Level, walk: Walk, steps: int) -> bool:
    """Run to the end, or return False with `walk.order` in doubt. Every CYCLE-th step is a try."""
    progress = walk.progress[0]
    while progress.chain < len(walk.starts):
        if progress.steps == 0:
            progress.state = stream.start(walk.family, progress.chain)
            for place in range(len(walk.order)):
                walk.order[place] = walk.starts[progress.chain, place]
        settle(level.graph, walk.order, level.work, False)
        while progress.steps < steps:
            progress.steps += 1
            verdict = _move(level, walk) if progress.steps % CYCLE else _try(level, following, walk)
            if verdict == DOUBT:
                return False
        progress.chain += 1
        progress.steps = 0
    return True
