"""Rejects most of the stream's orders before writing them out, 128 at a time.

The shuffle's draws go into byte lanes, and give each gram's place. An order is infeasible if, at
some vertex, the k-th gram out comes before the k-th gram in for every k, or after it for every k.
That is the paper's matching lemma, and these comparisons are the check of its potential.
"""

from typing import Any, NamedTuple

import numpy as np

from rmcore.compiled import lanes, stream
from rmcore.compiled.arrays import Array, aligned
from rmcore.compiled.jit import compiled, inner
from rmcore.orders.grams import Size

_WIDTH = 128  # byte lanes: four AVX2 registers, which hides each step's latency
_HASHES = 16  # 64-bit lanes: likewise
_TWISTED = np.array(lanes.twisted(_HASHES), np.uint64)
_load = lanes.loader(_WIDTH)
_load_states = lanes.loader(_HASHES)


class SieveWork(NamedTuple):
    """The last axis of each array is the lane, and is 128 bytes wide."""

    draws: Array  # by gram: the shuffle's draw
    places: Array  # by gram: where it ends up
    leaving: Array  # the places of the grams out of a vertex, rising
    entering: Array
    alive: Array  # zero once rejected


@inner
def _draw_singly(state: Any, draws: Array, lane: int) -> None:
    for gram in range(1, len(draws)):
        state, draws[gram, lane] = stream.below(state, gram + 1)


@inner
def _draw(family: Array, number: int, draws: Array, first: int) -> None:
    """Fill in the draws of the streams from `number` on, in the lanes from `first` on.

    `stream.below` scales 32 bits. The same scaling of the top 24, rounded up, is too high by at
    most the bound. So it gives the same draw, with no repeat, unless its remainder is that small.
    """
    current = stream.starts(family, _load_states(_TWISTED, 0) + number)
    least = lanes.splat(np.uint32(0xFFFFFF))
    for gram in range(1, len(draws)):
        current, tops = stream.word_tops(current)
        product = (tops + 1) * (gram + 1)
        lanes.store(draws, gram * _WIDTH + first, product >> 24)
        least = lanes.minimum(least, product & 0xFFFFFF)
    unsure = lanes.bits(lanes.less(least, len(draws) + 1))
    while unsure:
        lane = lanes.lowest_bit(unsure)
        _draw_singly(stream.start(family, number + lane), draws, first + lane)
        unsure &= unsure - np.uint64(1)


@inner
def _place(draws: Array, places: Array) -> None:
    """A gram starts at its own draw, and moves to the end whenever a later draw hits it.

    Two grams share each pass over the later draws.
    """
    for odd in range(1 - len(draws) % 2, len(draws), 2):
        gram = max(odd, 1)
        one = _load(draws, (gram - 1) * _WIDTH)
        other = _load(draws, gram * _WIDTH)
        one = lanes.where(lanes.equal(one, other), gram, one)
        for end in range(gram + 1, len(draws)):
            drawn = _load(draws, end * _WIDTH)
            one = lanes.where(lanes.equal(one, drawn), end, one)
            other = lanes.where(lanes.equal(other, drawn), end, other)
        lanes.store(places, (gram - 1) * _WIDTH, one)
        lanes.store(places, gram * _WIDTH, other)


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
        ahead = ahead | (later ^ other)
        behind = behind | (later ^ one)
    return lanes.minimum(ahead, behind)


@compiled
def _sift(family: Array, start: int, work: SieveWork, numbers: Array, orders: Array) -> int:
    """Write out the survivors among as many samples as there are `numbers`, and count them."""
    q = len(work.leaving)
    kept = 0
    vertices = len(work.places) // q
    for block in range(0, len(numbers), _WIDTH):
        for first in range(0, work.alive.size, _HASHES):  # a constant would be unrolled
            _draw(family, start + block + first, work.draws, first)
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
                flags = flags & (flags - np.uint64(1))
                kept = kept + 1
    return kept


def suits(size: Size) -> bool:
    """Whether there is anything to reject, every gram is ranked, and a place fits a byte."""
    return size.is_plain and size.l > 1 and size.grams <= 256


def survivors(size: Size, family: Array, start: int, stop: int) -> tuple[Array, Array]:
    """The numbers and orders of the samples that may be feasible. The others are proved not."""
    draws, places, leaving, entering, alive = (
        aligned((rows, _WIDTH), np.uint8) for rows in (*[size.grams] * 2, size.q, size.q, 1)
    )
    work = SieveWork(draws, places, leaving, entering, alive)
    numbers = np.empty(stop - start, np.int64)
    orders = np.empty((stop - start, size.grams), np.uint16)
    kept = _sift(family, start, work, numbers, orders)
    return numbers[:kept], orders[:kept]
