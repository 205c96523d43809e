"""Compiled counting of a payload's grams, from one read or from the two ends of its molecule."""

from typing import Any, NamedTuple

import numpy as np

from rmcore.compiled import lanes
from rmcore.compiled.arrays import BYTES, Array
from rmcore.compiled.jit import inner
from rmcore.dna.pools.addresses import LONGEST
from rmcore.dna.pools.design import END
from rmcore.dna.pools.reading.strands import Batch, count_grams, nearest_match, span

_END = np.uint64(int(END.translate(str.maketrans("ACGT", "0123")), 4))
_END_LETTERS = len(END)
_DRIFT = 16  # letters by which insertions and deletions may move a payload's end
_LEAST_AGREEMENT = 12  # letters of two mates in one record. Chance gives that once in millions
ROOM = LONGEST + 2 * BYTES  # for a payload that is put together
NOT_COUNTED, ALONE, WITH_MATE = range(3)


class Payload(NamedTuple):
    """Where one read's counts go."""

    counts: Array  # by gram
    erased: Array  # by the two letters around a lone N
    room: Array


@inner
def _count(payload: Payload, letters: Array, start: int, stop: int) -> None:
    count_grams(payload.counts, letters, start, stop)
    counted = 0
    for count in payload.counts:
        counted += int(np.int64(count))
    if counted >= stop - start - 1:
        return
    first, last = letters[start], letters[stop - 1]  # they are the same letter of a circle
    if first > 3 and last < 4 and letters[start + 1] < 4:
        payload.counts[4 * last + letters[start + 1]] += 1
    if last > 3 and first < 4 and letters[stop - 2] < 4:
        payload.counts[4 * letters[stop - 2] + first] += 1
    for at in range(start + 1, stop - 1):
        if letters[at] > 3 and letters[at - 1] < 4 and letters[at + 1] < 4:
            payload.erased[4 * letters[at - 1] + letters[at + 1]] += 1


@inner
def _payload_end(text: Array, start: int, stop: int, length: int) -> int:
    """Where the marker starts, in a read whose payload begins at `start`; or -1."""
    expected = start + length + _END_LETTERS
    window = expected - _END_LETTERS - _DRIFT, min(stop, expected + _DRIFT)
    if window[0] + _END_LETTERS - 1 > stop:
        return -1
    end, edits = nearest_match(_END, _END_LETTERS, text, *window, expected)
    near = abs(end - expected) <= _DRIFT // 2
    return end - _END_LETTERS if edits == 0 or (edits == 1 and near) else -1


@inner
def _last_marker(text: Array, start: int, stop: int) -> int:
    """Where it starts, or -1. It may have two N's."""
    word = holes = 0
    for at in range(stop - 1, start - 1, -1):
        letter = int(np.int64(text[np.uint64(at)]))
        word = word >> 2 | (letter & 3) << 2 * _END_LETTERS - 2
        holes = holes >> 2 | (3 << 2 * _END_LETTERS - 2 if letter > 3 else 0)
        is_marker = not (word ^ np.int64(_END)) & ~holes and at + _END_LETTERS <= stop
        if is_marker and lanes.bit_count(np.uint64(holes)) <= 4:
            return at
    return -1


@inner
def _first_bits(count: int) -> Any:
    return ~np.uint64(0) >> np.uint64(max(0, BYTES - count))


@inner
def _are_alike(text: Array, low: int, high: int, shift: int) -> bool:
    differing = 0
    for at in range(low, high, BYTES):
        own, other = lanes.load(text, at), lanes.load(text, at + shift)
        flags = lanes.bits(lanes.less(lanes.maximum(own, other), 4))
        flags &= ~lanes.bits(lanes.equal(own, other))
        within = _first_bits(high - at)
        differing += lanes.bit_count(flags & within)
    return differing <= 1 + (high - low) // 8  # far above a sequencer's errors, and below chance


@inner
def _agreement(text: Array, low: int, high: int, shift: int) -> tuple[int, int]:
    """The stretch in which two mates agree best, where it is not known where they end."""
    best_low = best_high = best = score = 0
    begin = low
    for at in range(low, high):
        own, other = text[at], text[at + shift]
        score += 0 if own > 3 or other > 3 else 1 if own == other else -4
        if score <= 0:
            score, begin = 0, at + 1
        elif score > best:
            best, best_low, best_high = score, begin, at + 1
    return (best_low, best_high) if best >= _LEAST_AGREEMENT else (1, 0)


@inner
def _copy(text: Array, start: int, stop: int, room: Array, at: int) -> None:
    """It may write a vector more."""
    for done in range(0, stop - start, BYTES):
        lanes.store(room, at + done, lanes.load(text, start + done))


@inner
def _count_pair(
    payload: Payload,
    text: Array,
    own: tuple[int, int],
    mate: tuple[int, int],
    length: int,
    is_joined: bool,
) -> bool:
    """Count a payload that starts in one span and ends in another, if the two agree.

    The address gives the length, so two reads need only touch. Mates that are joined in one record
    must overlap, since only that shows where each ends.
    """
    start, stop = own
    marker = _last_marker(text, *mate)
    shift = marker - length - start  # from a place in the read to that place in the mate
    low, high = max(start + 1, mate[0] - shift), min(stop, start + length)
    if marker < 0 or abs(shift) <= _DRIFT:
        return False
    if is_joined:
        low, high = _agreement(text, low, high, shift)
    if low > high or not _are_alike(text, low, high, shift):
        return False
    middle = (low + high) // 2
    room = payload.room
    _copy(text, start, middle, room, 0)
    _copy(text, middle + shift, marker, room, middle - start)
    for at in range(low, high, BYTES):  # an N is the greater value, so the other mate mends it
        chosen = lanes.load(room, at - start)
        least = lanes.minimum(lanes.load(text, at), lanes.load(text, at + shift))
        within = _first_bits(high - at)
        mended = lanes.from_bits(lanes.bits(lanes.less(3, chosen)) & within, chosen)
        lanes.store(room, at - start, lanes.where(mended, least, chosen))
    _count(payload, room, 0, length)
    return True


@inner
def count_payload(
    payload: Payload, batch: Batch, read: int, strand: int, start: int, length: int
) -> int:
    """Of a strand on which it begins at `start`. Return how that was done, if it was."""
    text = batch.text
    stop = span(batch, read, strand)[1]
    end = _payload_end(text, start, stop, length)
    if end >= 0:
        _count(payload, text, start, end)
        return ALONE
    # The other end is the next read; or it is in this one, as sequenced or else turned round.
    for attempt in range(3):
        mate = span(
            batch, read ^ 1 if attempt == 0 else read, strand if attempt == 2 else 1 - strand
        )
        if _count_pair(payload, text, (start, stop), mate, length, attempt > 0):
            return WITH_MATE if attempt == 0 else ALONE
    return NOT_COUNTED
