"""Compiled search for the short words that reads share with known DNA, and chains of them.

A *seed* is a word of `k` letters. The known text holds its molecules end to end, and then the
reverse complement of all that, so a read of either strand runs forward along it.
"""

from typing import Any, NamedTuple

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled, inner

_MOST_PLACES = 4  # a seed with more, such as a primer that all oligos share, says nothing
_LONGEST_GAP = 300  # letters between two seeds of a chain
_DRIFT = 10  # letters by which insertions and deletions may shift a seed, and 1 in 8 of the gap
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_HALF = np.uint64(32)
READ, STRAND, READ_START, READ_STOP, KNOWN_START, KNOWN_STOP, MATCHED = range(7)  # of a chain
FIELDS = 7


class SeedIndex(NamedTuple):
    k: int
    sparse: int  # a seed is used if these bits of its hash are 0
    ends: Array  # of each strand in the known text, after a 0
    keys: Array  # uint32: an open hash map, from the lower of a seed and its mirror
    places: Array  # int32: where that word starts in the known text, or -1


@inner
def rolled(forward: int, backward: int, letter: int, k: int) -> tuple[int, int]:
    """A word and its mirror, one letter on."""
    letter = int(np.int64(letter)) & 3
    return (forward << 2 | letter) & (1 << 2 * k) - 1, backward >> 2 | 3 - letter << 2 * k - 2


@inner
def _home(index: SeedIndex, key: int) -> int:
    """A key's first slot, or -1 for a seed that is not used."""
    hashed: Any = np.int64(np.uint64(key) * _GOLDEN >> _HALF)
    return -1 if hashed >> 28 & index.sparse else int(hashed & len(index.keys) - 1)


@inner
def _probe(index: SeedIndex, key: int, slot: int) -> tuple[int, int]:
    """The next empty slot, and how many places of this key lie before it."""
    places = 0
    while index.places[np.uint64(slot)] >= 0:
        places += index.keys[np.uint64(slot)] == key
        slot = slot + 1 & len(index.keys) - 1
    return slot, places


@compiled
def fill_index(index: SeedIndex, text: Array) -> None:
    for molecule in range(len(index.ends) // 2):
        forward = backward = run = 0
        for at in range(index.ends[molecule], index.ends[molecule + 1]):
            forward, backward = rolled(forward, backward, text[at], index.k)
            run = run + 1 if text[at] < 4 else 0
            key = min(forward, backward)
            if run < index.k or _home(index, key) < 0:
                continue
            slot, places = _probe(index, key, _home(index, key))
            if places <= _MOST_PLACES:
                index.keys[slot] = key
                index.places[slot] = at + 1 - index.k if key == forward else len(text) - at - 1


@inner
def _strand_at(ends: Array, place: int) -> int:
    low, high = 0, len(ends) - 2
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if ends[middle + 1] <= place else (low, middle)
    return low


@inner
def _continued(index: SeedIndex, chains: Array, first: int, count: int, stop: int, end: int) -> int:
    """The chain that a seed goes on with, or -1. It ends at `stop` in the read, and at `end`."""
    for row in range(count - 1, first - 1, -1):
        in_read = stop - chains[row, READ_STOP]
        in_known = end - chains[row, KNOWN_STOP]
        if in_read > _LONGEST_GAP:
            break
        is_ahead = in_read > 0 and in_known > 0 and end <= index.ends[chains[row, STRAND] + 1]
        if is_ahead and abs(in_read - in_known) <= _DRIFT + in_read // 8:
            return row
    return -1


@inner
def _add_seed(
    index: SeedIndex, chains: Array, first: int, count: int, read: int, stop: int, end: int
) -> int:
    """Extend a chain or start one, and return their number. The latest to grow stays last."""
    row = _continued(index, chains, first, count, stop, end)
    if row >= 0:
        chains[row, MATCHED] += min(index.k, stop - chains[row, READ_STOP])
        for later in range(row, count - 1):
            for field in range(FIELDS):
                held = chains[later, field]
                chains[later, field] = chains[later + 1, field]
                chains[later + 1, field] = held
    elif count < len(chains):
        chains[count, READ] = read
        chains[count, STRAND] = _strand_at(index.ends, end - 1)
        chains[count, READ_START] = stop - index.k
        chains[count, KNOWN_START] = end - index.k
        chains[count, MATCHED] = index.k
        count += 1
    else:
        return count
    chains[count - 1, READ_STOP] = stop
    chains[count - 1, KNOWN_STOP] = end
    return count


@compiled
def find_chains(index: SeedIndex, values: Array, ends: Array, chains: Array) -> int:
    """Fill in a row for each chain of the reads, which lie end to end. Return how many."""
    count = 0
    for read in range(len(ends) - 1):
        first = count
        forward = backward = run = 0
        for at in range(ends[read], ends[read + 1]):
            letter = values[np.uint64(at)]
            forward, backward = rolled(forward, backward, letter, index.k)
            run = run + 1 if letter < 4 else 0
            key = min(forward, backward)
            slot = _home(index, key)
            if run < index.k or slot < 0 or not 0 < _probe(index, key, slot)[1] <= _MOST_PLACES:
                continue
            while index.places[np.uint64(slot)] >= 0:
                if index.keys[np.uint64(slot)] == key:
                    place = index.places[np.uint64(slot)]
                    end = place + index.k if key == forward else index.ends[-1] - place
                    count = _add_seed(index, chains, first, count, read, at + 1 - ends[read], end)
                slot = slot + 1 & len(index.keys) - 1
    return count
