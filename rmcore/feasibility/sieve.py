"""Rejects most of the stream's orders before writing them out, 128 at a time.

The shuffle's draws go into byte lanes, and give each gram's place. An order is infeasible if, at
some vertex, the k-th gram out comes before the k-th gram in for every k, or after it for every k.
That is the paper's matching lemma, and these comparisons are the check of its potential.
"""

from typing import Any, NamedTuple

import numpy as np

from rmcore import lanes, stream
from rmcore.arrays import Array, aligned
from rmcore.grams import Size
from rmcore.jit import compiled, inner

_WIDTH, _HASHES = 128, 16
_load, _load_states = lanes.loader(_WIDTH), lanes.loader(_HASHES)


class Work(NamedTuple):
    """The last axis of each array is the lane. All but the states are bytes."""

    states: Array  # each stream's first state
    draws: Array  # by gram: the shuffle's draw
    places: Array  # by gram: where it ends up
    leaving: Array  # the places of the grams out of a vertex, rising
    entering: Array
    alive: Array  # zero once rejected


@inner
def _draw(states: Array, draws: Array) -> bool:
    """Fill in each stream's draws, and say whether they are all certain."""
    least = _load_states(states, 0) | -1
    for gram in range(1, len(draws)):
        for lane in range(0, _WIDTH, _HASHES):
            product = stream.nearly_scaled(_load_states(states, lane), gram, gram + 1)
            lanes.store(draws, gram * _WIDTH + lane, product >> 32)
            least = lanes.least_halves(least, product)
    return not lanes.bits(lanes.less(least & 0xFFFFFFFF, 2 * len(draws)))


@inner
def _draw_singly(states: Array, draws: Array) -> None:
    for lane in range(_WIDTH):
        state = states[lane]
        for gram in range(1, len(draws)):
            state, draws[gram, lane] = stream.below(state, gram + 1)


@inner
def _place(draws: Array, places: Array) -> None:
    """A gram starts at its own draw, and moves to the end whenever a later draw hits it."""
    for gram in range(len(draws)):
        place = _load(draws, gram * _WIDTH)
        end = (place & 0) + gram
        for later in range((gram + 1) * _WIDTH, draws.size, _WIDTH):
            end = end + 1
            place = lanes.where(lanes.equal(place, _load(draws, later)), end, place)
        lanes.store(places, gram * _WIDTH, place)


@inner
def _sort(places: Array, first: int, step: int, out: Array) -> None:
    """The places of the grams `first`, `first + step` and so on, rising in each lane."""
    for count in range(len(out)):
        carried = _load(places, (first + count * step) * _WIDTH)
        for at in range(0, count * _WIDTH, _WIDTH):
            held = _load(out, at)
            lanes.store(out, at, lanes.minimum(held, carried))
            carried = lanes.maximum(held, carried)
        lanes.store(out, count * _WIDTH, carried)


@inner
def _crossing(leaving: Array, entering: Array) -> Any:
    """Not zero in the lanes where each list is somewhere ahead of the other."""
    ahead = behind = _load(leaving, 0) & 0
    for at in range(0, leaving.size, _WIDTH):
        one, other = _load(leaving, at), _load(entering, at)
        later = lanes.maximum(one, other)
        ahead, behind = ahead | (later ^ other), behind | (later ^ one)
    return lanes.minimum(ahead, behind)


@compiled
def _sift(family: Array, start: int, work: Work, numbers: Array, orders: Array) -> int:
    """Write out the survivors among as many samples as there are `numbers`, and count them."""
    q, kept = len(work.leaving), 0
    vertices = len(work.places) // q
    for block in range(0, len(numbers), _WIDTH):
        for lane in range(_WIDTH):
            work.states[lane] = stream.start(family, start + block + lane)
        if not _draw(work.states, work.draws):
            _draw_singly(work.states, work.draws)
        _place(work.draws, work.places)
        alive = _load(work.alive, 0) | 255
        for vertex in range(vertices):
            _sort(work.places, vertex * q, 1, work.leaving)
            _sort(work.places, vertex, vertices, work.entering)
            alive = lanes.minimum(alive, _crossing(work.leaving, work.entering))
        lanes.store(work.alive, 0, alive)
        for half in range(0, _WIDTH, 64):
            flags = lanes.bits(lanes.less(0, lanes.load(work.alive, half)))
            while flags and block + half + lanes.lowest_bit(flags) < len(numbers):
                lane = half + lanes.lowest_bit(flags)
                for gram in range(len(work.places)):
                    orders[kept, work.places[gram, np.uint64(lane)]] = gram
                numbers[kept] = start + block + lane
                flags, kept = flags & (flags - np.uint64(1)), kept + 1
    return kept


def suits(size: Size) -> bool:
    """Whether there is anything to reject, and a place fits a byte."""
    return size.l > 1 and size.grams <= 256


def survivors(size: Size, family: Array, start: int, stop: int) -> tuple[Array, Array]:
    """The numbers and orders of the samples that may be feasible. The others are proved not."""
    draws, places, leaving, entering, alive = (
        aligned((rows, _WIDTH), np.uint8) for rows in (*[size.grams] * 2, size.q, size.q, 1)
    )
    work = Work(aligned((_WIDTH,), np.uint64), draws, places, leaving, entering, alive)
    numbers = np.empty(stop - start, np.int64)
    orders = np.empty((stop - start, size.grams), np.uint16)
    kept = _sift(family, start, work, numbers, orders)
    return numbers[:kept], orders[:kept]
