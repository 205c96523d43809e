"""Compiled passes over reads, which find each one's address and count its payload's grams.

A batch is the letters' values, 0 to 3 or UNKNOWN, with the reads end to end. The reverse
complement of the whole batch follows it, so each read has a span on either strand.
"""

from typing import Any, NamedTuple

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled, inner
from rmcore.dna.pools.addresses import is_address, payload_length
from rmcore.dna.pools.design import ADDRESS_LETTERS as LETTERS
from rmcore.dna.pools.design import END

_END = np.uint64(int(END.translate(str.maketrans("ACGT", "0123")), 4))
_END_LETTERS = len(END)
_HALF = LETTERS // 2
_ONE, _TWO, _THREE, _WORD_HALF = (np.uint64(n) for n in (1, 2, 3, 32))
_LOW = np.uint64(0xFFFFFFFF)
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_ADDRESS_EDITS = 6  # the most in an address that has one half intact
_DRIFT = 16  # letters by which insertions and deletions may move a payload's end
TOKENS = 128  # a half's bucket starts with these, and gains as many when its word is read intact
NO_ADDRESS, PARTIAL, COUNTED = range(3)


class Known(NamedTuple):
    """The addresses that some read has shown without an error."""

    words: Array  # uint64, by slot
    halves: Array  # int32: an open hash map from a half word to 2 slot + which half, or -1
    marks: Array  # uint64: a Bloom filter of the halves, which stays in cache when the map cannot
    tokens: Array  # int64, by entry of the map: its token bucket, from which a comparison takes one
    counts: Array  # uint32 (slots, 16): the payloads' grams
    reads: Array  # uint32, by slot: the reads that were counted


@inner
def _span(text: Array, ends: Array, read: int, strand: int) -> tuple[int, int]:
    start = ends[read]
    stop = ends[read + 1]
    return (len(text) - stop, len(text) - start) if strand else (start, stop)


@compiled
def find_addresses(text: Array, ends: Array, found: Array) -> None:
    """For each read and strand, the first 32 letters that pass an address's check, or 0."""
    for read in range(len(ends) - 1):
        for strand in range(2):
            start, stop = _span(text, ends, read, strand)
            word = found[read, strand] = np.uint64(0)
            for at in range(start, stop):
                word = word << _TWO | np.uint64(text[at]) & _THREE
                if at - start >= LETTERS - 1 and is_address(word):
                    found[read, strand] = word
                    break


@inner
def _half(words: Array, entry: int) -> Any:
    word = words[entry >> 1]
    return word & _LOW if entry & 1 else word >> _WORD_HALF


@inner
def _home(table: Array, half: Any) -> int:
    return int(np.int64(half * _GOLDEN >> _WORD_HALF) & (len(table) - 1))


@inner
def _mark(half: Any) -> Any:
    """The two bits that a half sets in its word of the filter."""
    return _ONE << (half & np.uint64(63)) | _ONE << (half * _GOLDEN >> np.uint64(58))


@inner
def _bucket(words: Array, halves: Array, half: Any) -> int:
    """The bucket that holds this half, or the empty one where it belongs."""
    at = _home(halves, half)
    while halves[at] >= 0 and _half(words, halves[at]) != half:
        at = (at + 1) & (len(halves) - 1)
    return at


@compiled
def index_halves(known: Known, first: int) -> None:
    """Each half keeps one word, so that letters which all reads share cost one comparison."""
    words, halves, marks = known.words, known.halves, known.marks
    for entry in range(2 * first, 2 * len(words)):
        half = _half(words, entry)
        marks[_home(marks, half)] |= _mark(half)
        at = _bucket(words, halves, half)
        if halves[at] < 0:
            halves[at] = entry


@inner
def _entry(known: Known, half: Any) -> int:
    """What the map holds for this half, or -1."""
    if _mark(half) & ~known.marks[_home(known.marks, half)]:
        return -1
    return int(np.int64(known.halves[_bucket(known.words, known.halves, half)]))


@inner
def _best_end(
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


@inner
def _locate(known: Known, text: Array, start: int, stop: int) -> tuple[int, int]:
    """The slot of the nearest address that has one half here intact, and where it ends; or -1.

    The first will not do. One word in a million passes the check by chance, and if it overlaps a
    primer site then it is near to a part of every read. Such words grow in number with the pool,
    but are seldom seen intact. So a token bucket limits their comparisons, and the time is linear.
    """
    half = np.uint64(0)
    best_slot, best_end = -1, 0
    fewest = _ADDRESS_EDITS + 1
    for at in range(start, stop):
        half = (half << _TWO | np.uint64(text[at]) & _THREE) & _LOW
        entry = _entry(known, half)
        if at - start >= _HALF - 1 and entry >= 0 and known.tokens[entry] > 0:
            expected = at + 1 + (0 if entry & 1 else _HALF)
            low = expected - LETTERS - _ADDRESS_EDITS
            high = expected + _ADDRESS_EDITS
            window = max(start, low), min(stop, high)
            end, edits = _best_end(known.words[entry >> 1], LETTERS, text, *window, expected)
            known.tokens[entry] -= 1
            if edits == 0:
                known.tokens[entry] += TOKENS
                known.tokens[entry ^ 1] += TOKENS
            if edits < fewest:
                best_slot = int(np.int64(entry >> 1))
                best_end = end
                fewest = edits
        if fewest == 0 or (fewest <= _ADDRESS_EDITS // 2 and at > best_end + LETTERS):
            break
    return best_slot, best_end


@inner
def _count(counts: Array, slot: int, text: Array, start: int, stop: int, before: int) -> None:
    """Count the grams that end in these letters, which follow the letter `before`."""
    for at in range(start, stop):
        if before < 4 and text[at] < 4:
            counts[slot, 4 * before + text[at]] += 1
        before = text[at]


@inner
def _payload_end(text: Array, start: int, stop: int, length: int) -> int:
    """Where the marker starts, in a read whose payload begins at `start`; or -1."""
    expected = start + length + _END_LETTERS
    window = expected - _END_LETTERS - _DRIFT, min(stop, expected + _DRIFT)
    end, edits = _best_end(_END, _END_LETTERS, text, *window, expected)
    near = abs(end - expected) <= _DRIFT // 2
    return end - _END_LETTERS if edits == 0 or (edits == 1 and near) else -1


@inner
def _last_marker(text: Array, start: int, stop: int) -> int:
    word = np.uint64(0)
    found = -1
    for at in range(start, stop):
        word = (word << _TWO | np.uint64(text[at]) & _THREE) & np.uint64(4**_END_LETTERS - 1)
        if word == _END and at - start >= _END_LETTERS - 1:
            found = at + 1 - _END_LETTERS
    return found


@inner
def _count_pair(
    known: Known, slot: int, text: Array, start: int, stop: int, mate: tuple[int, int]
) -> bool:
    """Count a payload whose end is in the mate, if the two agree where they overlap.

    The address gives the length, so the two need only touch.
    """
    length = payload_length(known.words[slot])
    marker = _last_marker(text, *mate)
    mate_start, _ = mate
    shift = marker - length - start  # from a place in the read to that place in the mate
    low = max(start + 1, mate_start - shift)
    high = min(stop, start + length)
    if marker < 0 or low > high:
        return False
    differing = 0
    for at in range(low, high):
        differing += text[at] != text[at + shift]
    allowed = 1 + (high - low) // 8  # far above a sequencer's errors, and far below chance
    if differing > allowed:
        return False
    middle = (low + high) // 2
    _count(known.counts, slot, text, start + 1, middle, text[start])
    _count(known.counts, slot, text, middle + shift, marker, text[middle - 1])
    return True


@inner
def _count_read(known: Known, text: Array, ends: Array, read: int, strand: int) -> tuple[int, bool]:
    """What came of one strand of a read, and whether that took its mate."""
    start, stop = _span(text, ends, read, strand)
    slot, start = _locate(known, text, start, stop)
    if slot < 0:
        return NO_ADDRESS, False
    end = _payload_end(text, start, stop, payload_length(known.words[slot]))
    if end >= 0:
        _count(known.counts, slot, text, start + 1, end, text[start])
    elif not _count_pair(known, slot, text, start, stop, _span(text, ends, read ^ 1, 1 - strand)):
        return PARTIAL, False
    known.reads[slot] += 1
    return COUNTED, end < 0


@compiled
def count_payloads(known: Known, text: Array, ends: Array, intact: Array, outcomes: Array) -> None:
    """Reads 2i and 2i + 1 may be mates.

    Strands with an `intact` address go first, which spares a search of their mates and reverses.
    """
    for sure in (True, False):
        for read in range(len(outcomes)):
            for strand in range(2):
                if outcomes[read] != COUNTED and (intact[read, strand] != 0) == sure:
                    outcome, paired = _count_read(known, text, ends, read, strand)
                    outcomes[read] = max(outcomes[read], outcome)
                    if paired:
                        outcomes[read ^ 1] = COUNTED
