"""Compiled passes over reads, which find each one's address and count its payload's grams."""

from typing import Any, NamedTuple

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled, inner
from rmcore.dna.pools.addresses import is_address, payload_length
from rmcore.dna.pools.design import ADDRESS_LETTERS as LETTERS
from rmcore.dna.pools.design import END
from rmcore.dna.pools.reading.strands import count_grams, nearest_match, span, word_from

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


class SeenAddresses(NamedTuple):
    """The addresses that some read has shown without an error."""

    words: Array  # uint64, by slot
    halves: Array  # int32: an open hash map from a half word to 2 slot + which half, or -1
    marks: Array  # uint64: a Bloom filter of the halves, which stays in cache when the map cannot
    tokens: Array  # int64, by entry of the map: its token bucket, from which a comparison takes one
    counts: Array  # uint32 (slots, 16): the payloads' grams
    reads: Array  # uint32, by slot: the reads that were counted


@compiled
def words_at(text: Array, ends: Array, place: int, words: Array, intact: Array) -> None:
    """For each read and strand, the 32 letters at this place; and again if they are an address."""
    for read in range(len(words)):
        for strand in range(2):
            start, stop = span(text, ends, read, strand)
            if start + place + LETTERS <= stop:
                word = words[read, strand] = word_from(text, start + place, LETTERS)
                intact[read, strand] = word if is_address(word) else np.uint64(0)


@compiled
def find_addresses(text: Array, ends: Array, settled: Array, found: Array, places: Array) -> None:
    """For each strand of a read not yet settled, the first 32 letters that are an address."""
    for read in range(len(settled)):
        for strand in range(0 if settled[read] else 2):
            start, stop = span(text, ends, read, strand)
            word = np.uint64(0)
            for at in range(start, stop):
                word = word << _TWO | np.uint64(text[np.uint64(at)]) & _THREE
                if at - start >= LETTERS - 1 and is_address(word):
                    found[read, strand] = word
                    places[read, strand] = at + 1 - LETTERS - start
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
def index_halves(known: SeenAddresses, first: int) -> None:
    """Each half keeps one word, so that letters which all reads share cost one comparison."""
    words, halves, marks = known.words, known.halves, known.marks
    for entry in range(2 * first, 2 * len(words)):
        half = _half(words, entry)
        marks[_home(marks, half)] |= _mark(half)
        at = _bucket(words, halves, half)
        if halves[at] < 0:
            halves[at] = entry


@inner
def _entry(known: SeenAddresses, half: Any) -> int:
    """What the map holds for this half, or -1."""
    if _mark(half) & ~known.marks[_home(known.marks, half)]:
        return -1
    return int(np.int64(known.halves[_bucket(known.words, known.halves, half)]))


@inner
def _locate(known: SeenAddresses, text: Array, start: int, stop: int) -> tuple[int, int]:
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
            end, edits = nearest_match(known.words[entry >> 1], LETTERS, text, *window, expected)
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
def _payload_end(text: Array, start: int, stop: int, length: int) -> int:
    """Where the marker starts, in a read whose payload begins at `start`; or -1."""
    expected = start + length + _END_LETTERS
    window = expected - _END_LETTERS - _DRIFT, min(stop, expected + _DRIFT)
    end, edits = nearest_match(_END, _END_LETTERS, text, *window, expected)
    near = abs(end - expected) <= _DRIFT // 2
    return end - _END_LETTERS if edits == 0 or (edits == 1 and near) else -1


@inner
def _last_marker(text: Array, start: int, stop: int) -> int:
    for at in range(stop - _END_LETTERS, start - 1, -1):
        if word_from(text, at, _END_LETTERS) == _END:
            return at
    return -1


@inner
def _count_pair(
    known: SeenAddresses, slot: int, text: Array, start: int, stop: int, mate: tuple[int, int]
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
        differing += text[np.uint64(at)] != text[np.uint64(at + shift)]
    allowed = 1 + (high - low) // 8  # far above a sequencer's errors, and far below chance
    if differing > allowed:
        return False
    middle = (low + high) // 2
    count_grams(known.counts[slot], text, start, middle)
    count_grams(known.counts[slot], text, middle + shift, marker)
    before, after = text[middle - 1], text[middle + shift]
    if middle + shift < marker and before < 4 and after < 4:
        known.counts[slot, 4 * before + after] += 1
    return True


@inner
def _count_read(
    known: SeenAddresses, slot: int, text: Array, ends: Array, read: int, strand: int, start: int
) -> tuple[int, bool]:
    """What came of a strand whose payload begins at `start`, and whether that took its mate."""
    _, stop = span(text, ends, read, strand)
    end = _payload_end(text, start, stop, payload_length(known.words[slot]))
    if end >= 0:
        count_grams(known.counts[slot], text, start, end)
    elif not _count_pair(known, slot, text, start, stop, span(text, ends, read ^ 1, 1 - strand)):
        return PARTIAL, False
    known.reads[slot] += 1
    return COUNTED, end < 0


@inner
def _note(outcomes: Array, read: int, outcome: int, took_its_mate: bool) -> None:
    outcomes[read] = max(outcomes[read], outcome)
    if took_its_mate:
        outcomes[read ^ 1] = COUNTED


@inner
def _near(known: SeenAddresses, word: Any) -> int:
    """The slot of an address that differs from this word by up to two substitutions; or -1.

    A difference in the last four letters could be an insertion, which moves the payload.
    """
    for half in word >> _WORD_HALF, word & _LOW:
        entry = _entry(known, half)
        if entry >= 0:
            bits = known.words[entry >> 1] ^ word
            letters = (bits | bits >> _ONE) & np.uint64(0x5555_5555_5555_5555)
            for _ in range(2):
                letters &= letters - _ONE
            if not letters and not bits & np.uint64(255):
                known.tokens[entry] += TOKENS * (bits == 0)
                known.tokens[entry ^ 1] += TOKENS * (bits == 0)
                return entry >> 1
    return -1


@compiled
def count_at(
    known: SeenAddresses, text: Array, ends: Array, place: int, words: Array, outcomes: Array
) -> int:
    """Count the reads whose `words` at this place are known, and return how many took a mate.

    Reads 2i and 2i + 1 may be mates.
    """
    pairs = 0
    for read in range(len(outcomes)):
        for strand in range(2):
            if outcomes[read] == COUNTED or not words[read, strand]:
                continue
            slot = _near(known, words[read, strand])
            if slot >= 0:
                start = span(text, ends, read, strand)[0] + place + LETTERS
                outcome, took_its_mate = _count_read(known, slot, text, ends, read, strand, start)
                _note(outcomes, read, outcome, took_its_mate)
                pairs += took_its_mate
    return pairs


@compiled
def count_payloads(
    known: SeenAddresses, text: Array, ends: Array, settled: Array, intact: Array, outcomes: Array
) -> None:
    """Search the reads that are not settled for an address, wherever it is.

    Strands with an `intact` one go first, which spares a search of their mates and reverses.
    """
    for sure in (True, False):
        for read in range(len(outcomes)):
            for strand in range(2):
                is_done = settled[read] or outcomes[read] == COUNTED
                if is_done or (intact[read, strand] != 0) != sure:
                    continue
                slot, start = _locate(known, text, *span(text, ends, read, strand))
                if slot >= 0:
                    _note(
                        outcomes, read, *_count_read(known, slot, text, ends, read, strand, start)
                    )
