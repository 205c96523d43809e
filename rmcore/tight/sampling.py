"""Random walks. The product of a walk's numbers of choices has the number of ways as its mean.

That is the estimator of Knuth (1975). The ways to do the last few steps are counted outright.
"""

import math
from typing import Any

import numpy as np

from rmcore.compiled import stream
from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled, inner
from rmcore.orders.grams import Size
from rmcore.orders.models import stream_name
from rmcore.tight.steps import FORCED
from rmcore.tight.walk import TightWalk, choice, list_choices, make_walk, restart, search, take

# Neither may change: stored counts depend on the one, and the tight code's messages on the other.
_COUNTED = 4  # the last steps that are not forced. A random walk would nearly always stick there
_PILOT = 4096  # walks
_ENDLESS = 1 << 62


@inner
def wander(walk: TightWalk, stop: int, state: Any) -> float:
    """Take random steps up to `stop`. Return the product of `walk.totals`, which may end in a 0."""
    restart(walk)
    weight = 1.0
    for at in range(stop):
        total = walk.totals[at] = list_choices(walk, at)
        if total == 0:
            return 0.0
        state, digit = stream.below(state, total)
        take(walk, at, choice(walk, at, digit))
        weight *= total / len(walk.steps)  # scaled, so that it stays within a float's range
    return weight


@compiled
def _tally_choices(walk: TightWalk, family: Array, tally: Array) -> None:
    for number in range(_PILOT):
        wander(walk, walk.first_loop, stream.start(family, number))
        for at in range(walk.first_loop):
            if walk.totals[at] == 0:
                break
            tally[at, walk.totals[at]] += 1


def median_choices(size: Size) -> Array:
    """By step, the lower median of its number of choices, in the pilot's walks that had any."""
    walk = make_walk(size)
    grams = len(walk.steps)
    tally = np.zeros((grams, grams + 1), np.int64)
    _tally_choices(walk, stream.key("tight", "pilot", stream_name(size)), tally)
    has_half = 2 * tally.cumsum(axis=1) >= tally.sum(axis=1, keepdims=True)
    medians = has_half.argmax(axis=1)
    loops = grams - walk.first_loop
    medians[walk.first_loop :] = range(loops, 0, -1)  # a loop may take any count that is left
    return np.asarray(np.maximum(medians, 1))


def wandered_steps(walk: TightWalk) -> int:
    """The steps before those whose ways are counted."""
    open_steps = np.flatnonzero(walk.steps["kind"][: walk.first_loop] != FORCED)
    return int(open_steps[-_COUNTED:][0]) if len(open_steps) else 0


def log_scale(walk: TightWalk) -> float:
    """What a weight lacks: its scaling, and the ways to give the loops their counts."""
    grams = len(walk.steps)
    return wandered_steps(walk) * math.log(grams) + math.lgamma(grams - walk.first_loop + 1)


@inner
def walk_through(walk: TightWalk, stop: int, state: Any, no_ways: Array) -> float:
    """A walk's weight. If that is not 0, the walk ends in one of its ways, picked uniformly."""
    weight = wander(walk, stop, state)
    if weight == 0.0:
        return 0.0
    state = stream.absorb(state, 0)
    ways = search(walk, stop, walk.first_loop, _ENDLESS, _ENDLESS, no_ways)
    if ways == 0:
        return 0.0
    state, chosen = stream.below(state, ways)
    search(walk, stop, walk.first_loop, chosen + 1, _ENDLESS, no_ways)  # it stays at that way
    state, _ = stream.below(state, ways)  # a draw that is not used, and that stored counts follow
    for at in range(walk.first_loop, len(walk.steps)):
        state, digit = stream.below(state, len(walk.steps) - at)
        take(walk, at, choice(walk, at, digit))
    return weight * ways


@compiled
def _list_ways(walk: TightWalk, nodes: int, ways: Array) -> int:
    restart(walk)
    return search(walk, 0, len(walk.steps), len(ways), nodes, ways)


def every_way(size: Size, most: int, nodes: int) -> Array | None:
    """The counts of every tight order, by step; or None if they are too many or hard to list."""
    walk = make_walk(size)
    ways = np.zeros((most + 1, len(walk.steps)), np.int64)
    found = _list_ways(walk, nodes, ways)
    return ways[:found] if 0 <= found <= most else None
