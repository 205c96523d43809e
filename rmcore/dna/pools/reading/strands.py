"""A batch of reads as compiled code takes it, and what can be read off a stretch of it.

Its text is the letters' values, 0 to 3 or above 3 if unknown, with the reads end to end. The
reverse complement of the whole follows it, so each read has a span on either strand.
"""

from typing import Any, NamedTuple

import numpy as np

from rmcore.compiled import lanes
from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled, inner

MARGIN = 64  # bytes that may be loaded, and not used, past the end of a text
_ONE = np.uint64(1)


class Batch(NamedTuple):
    """Reads 2i and 2i + 1 may be mates."""

    text: Array
    starts: Array  # by read, in the first half of the text
    stops: Array


@compiled
def _put_both(values: Array, forward: Array, reverse: Array) -> None:
    for at in range(len(values)):
        forward[at] = values[at]
    for at in range(len(values)):
        reverse[at] = forward[np.uint64(len(values) - 1 - at)] ^ 3


def put_both(values: Array, text: Array, start: int) -> None:
    """Put these letters at `start`, and their reverse complement in its place."""
    stop = start + len(values)
    values.flags.writeable = False  # so that one compilation serves all
    _put_both(values, text[start:stop], text[len(text) - stop : len(text) - start])


@inner
def span(batch: Batch, read: int, strand: int) -> tuple[int, int]:
    start, stop = batch.starts[read], batch.stops[read]
    return (len(batch.text) - stop, len(batch.text) - start) if strand else (start, stop)


@inner
def word_from(text: Array, start: int, letters: int) -> Any:
    """The letters from `start` on, with the first highest. There is a multiple of 8 of them."""
    word = np.uint64(0)
    for at in range(start, start + letters, 8):
        eight = lanes.word_at(text, at) & np.uint64(0x0303_0303_0303_0303)
        for half in eight & np.uint64(0xFFFF_FFFF), eight >> np.uint64(32):
            gathered = half * np.uint64(0x4010_0401)  # its fourth byte has all four letters
            word = word << np.uint64(8) | gathered >> np.uint64(24) & np.uint64(255)
    return word


@inner
def count_grams(counts: Array, text: Array, start: int, stop: int) -> None:
    """Add the grams that lie within these letters. Each letter has a bit in a word of 64."""
    for at in range(start, stop - 1, 63):
        values = lanes.load(text, at)
        starts = (_ONE << np.uint64(min(63, stop - 1 - at))) - _ONE
        for first in range(4):
            firsts = lanes.bits(lanes.equal(values, first)) & starts
            for second in range(4):
                seconds = lanes.bits(lanes.equal(values, second)) >> _ONE
                counts[4 * first + second] += lanes.bit_count(firsts & seconds)


@inner
def nearest_match(
    pattern: Any, letters: int, text: Array, start: int, stop: int, expected: int
) -> tuple[int, int]:
    """Where the pattern's nearest match ends, and its edits, by the bit vectors of Myers (1999).

    Of equal matches, the one that ends nearest to `expected` wins.
    """
    low = high = np.uint64(0)  # the two bits of each letter, first letter lowest
    for at in range(letters):
        value = pattern >> np.uint64(2 * (letters - 1 - at))
        low |= (value & _ONE) << np.uint64(at)
        high |= (value >> _ONE & _ONE) << np.uint64(at)
    rises = ~np.uint64(0)
    falls = np.uint64(0)
    top = np.uint64(letters - 1)
    edits, best, fewest = letters, start, letters
    for at in range(start, stop):
        equal = (low if text[at] & 1 else ~low) & (high if text[at] & 2 else ~high)
        same = (((equal & rises) + rises) ^ rises) | equal | falls
        up = falls | ~(same | rises)
        down = rises & same
        edits += int(np.int64(up >> top & _ONE) - np.int64(down >> top & _ONE))
        rises = down << _ONE | ~(same | up << _ONE)
        falls = up << _ONE & same
        if edits < fewest or (edits == fewest and abs(at + 1 - expected) < abs(best - expected)):
            best, fewest = at + 1, edits
    return best, fewest
