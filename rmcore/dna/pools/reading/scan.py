"""Compiled passes over reads, which find each one's address and have its payload counted.

A pass takes the reads from `first` to `last`, and writes only to their own findings.
"""

from typing import Any, NamedTuple

import numpy as np

from rmcore.compiled import lanes
from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled, inner
from rmcore.dna.pools.addresses import is_address, payload_length
from rmcore.dna.pools.design import ADDRESS_LETTERS as LETTERS
from rmcore.dna.pools.reading.payloads import NOT_COUNTED, ROOM, WITH_MATE, Payload, count_payload
from rmcore.dna.pools.reading.strands import Batch, nearest_match, span, word_from

_HALF = LETTERS // 2
_ONE, _TWO, _THREE, _WORD_HALF = (np.uint64(n) for n in (1, 2, 3, 32))
_LOW = np.uint64(0xFFFFFFFF)
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_ADDRESS_EDITS = 6  # the most in an address that has one half intact
_SLACK = 12  # letters by which insertions and deletions may move an address
_MOST_HOLES = 2  # N's in an address that can still be learned
_CHARGED = 6  # comparisons of one read
_MOST_READS = 1 << 24  # of one oligo, so that its counts fit in 32 bits
_LEAST_SLICE = 256  # reads; slices that start this far apart have rooms of their own
TOKENS = 128  # a half's bucket starts with these, and gains as many when its word is read intact
NO_ADDRESS, PARTIAL, COUNTED = range(3)


class SeenAddresses(NamedTuple):
    """The addresses that some read has shown without an error."""

    words: Array  # uint64, by slot
    halves: Array  # int32: an open hash map from a half word to 2 slot + which half, or -1
    marks: Array  # uint64: a Bloom filter of the halves, which stays in cache when the map cannot
    tokens: Array  # int64, by entry of the map: its token bucket, from which a comparison takes one


class Window(NamedTuple):
    """Where in a strand an address is sought, and how many edits it may have there."""

    start: int
    stop: int
    most_edits: int


ANYWHERE = Window(0, 1 << 40, _ADDRESS_EDITS)


def window_around(place: int) -> Window:
    """A poor match here may be a chance one, so it is left for a search of the whole strand."""
    return Window(max(0, place - _SLACK), place + LETTERS + _SLACK, _ADDRESS_EDITS // 2)


class Totals(NamedTuple):
    """By slot, in uint32."""

    counts: Array  # by gram
    erased: Array  # by the two letters around a lone N
    reads: Array


class Findings(NamedTuple):
    """By read."""

    words: Array  # by strand: the 32 letters at the usual place
    intact: Array  # by strand: an address with no error, or 0
    places: Array  # by strand: where that starts
    outcome: Array
    slot: Array  # of the nearest known address, or -1
    strand: Array  # that has it
    start: Array  # of the payload, in that strand
    edits: Array  # in the address
    has_counts: Array  # a read that was counted with its mate's address has none
    took_its_mate: Array
    counts: Array
    erased: Array
    compared: Array  # how many entries of the map were, and then some of those
    rooms: Array  # for `Payload`, by slice

    @classmethod
    def for_reads(cls, count: int) -> "Findings":
        return cls(
            words=np.zeros((count, 2), np.uint64),
            intact=np.zeros((count, 2), np.uint64),
            places=np.zeros((count, 2), np.int32),
            outcome=np.zeros(count, np.int8),
            slot=np.full(count, -1, np.int32),
            strand=np.zeros(count, np.int8),
            start=np.zeros(count, np.int32),
            edits=np.zeros(count, np.int8),
            has_counts=np.zeros(count, np.bool_),
            took_its_mate=np.zeros(count, np.bool_),
            counts=np.zeros((count, 16), np.uint16),
            erased=np.zeros((count, 16), np.uint8),
            compared=np.zeros((count, 1 + _CHARGED), np.int32),
            rooms=np.empty((1 + count // _LEAST_SLICE, ROOM), np.uint8),
        )


@compiled
def words_at(batch: Batch, place: int, found: Findings, first: int, last: int) -> None:
    for read in range(first, last):
        for strand in range(2):
            start, stop = span(batch, read, strand)
            if start + place + LETTERS <= stop:
                word = found.words[read, strand] = word_from(batch.text, start + place, LETTERS)
                found.intact[read, strand] = word if is_address(word) else np.uint64(0)


@inner
def _as_address(word: Any, holes: Any) -> Any:
    """The address that this word is, with any letters in the bits of `holes`; or 0."""
    fill = holes
    while True:
        if is_address(word & ~holes | fill):
            return word & ~holes | fill
        if not fill:
            return np.uint64(0)
        fill = fill - _ONE & holes


@inner
def _within(batch: Batch, read: int, strand: int, window: Window) -> tuple[int, int]:
    start, stop = span(batch, read, strand)
    return start + window.start, min(stop, start + window.stop)


@compiled
def find_addresses(
    batch: Batch, settled: Array, window: Window, found: Findings, first: int, last: int
) -> None:
    """For each strand of a read not yet settled, the first 32 letters that are an address."""
    for read in range(first, last):
        if settled[read]:
            continue
        for strand in range(2):
            start, stop = _within(batch, read, strand, window)
            word = holes = address = np.uint64(0)
            for at in range(start, stop):
                letter = np.uint64(batch.text[np.uint64(at)])
                word = word << _TWO | letter & _THREE
                holes = holes << _TWO | (_THREE if letter > _THREE else np.uint64(0))
                if at - start >= LETTERS - 1 and lanes.bit_count(holes) <= 2 * _MOST_HOLES:
                    address = _as_address(word, holes)
                if address:
                    found.places[read, strand] = window.start + at + 1 - LETTERS - start
                    break
            found.intact[read, strand] = address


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
def _locate(
    known: SeenAddresses, text: Array, start: int, stop: int, compared: Array
) -> tuple[int, int, int]:
    """The slot of the nearest address that has one half here intact, or -1; its end; its edits.

    The first will not do. One word in a million passes the check by chance, and if it overlaps a
    primer site then it is near to a part of every read. Such words grow in number with the pool,
    but are seldom seen intact. So a token bucket limits their comparisons, and the time is linear.
    """
    half = np.uint64(0)
    best_slot, best_end = -1, 0
    fewest = _ADDRESS_EDITS + 1
    for at in range(start, stop):
        half = (half << _TWO | np.uint64(text[np.uint64(at)]) & _THREE) & _LOW
        entry = _entry(known, half) if at - start >= _HALF - 1 else -1
        if entry >= 0 and known.tokens[entry] > 0:
            expected = at + 1 + (0 if entry & 1 else _HALF)
            low = expected - LETTERS - _ADDRESS_EDITS
            high = expected + _ADDRESS_EDITS
            window = max(start, low), min(stop, high)
            end, edits = nearest_match(known.words[entry >> 1], LETTERS, text, *window, expected)
            if compared[0] < _CHARGED:
                compared[0] += 1
                compared[compared[0]] = entry
            if edits < fewest:
                best_slot = int(np.int64(entry >> 1))
                best_end = end
                fewest = edits
        if fewest == 0 or (fewest <= _ADDRESS_EDITS // 2 and at > best_end + LETTERS):
            break
    return best_slot, best_end, fewest


@inner
def _near(known: SeenAddresses, word: Any) -> tuple[int, int]:
    """The slot of an address within two substitutions of this word, or -1; and how many.

    A difference in the last four letters could be an insertion, which moves the payload.
    """
    for half in word >> _WORD_HALF, word & _LOW:
        entry = _entry(known, half)
        if entry >= 0:
            bits = known.words[entry >> 1] ^ word
            edits = lanes.bit_count((bits | bits >> _ONE) & np.uint64(0x5555_5555_5555_5555))
            if edits <= 2 and not bits & np.uint64(255):
                return entry >> 1, int(np.int64(edits))
    return -1, 0


@inner
def _count_read(
    known: SeenAddresses,
    batch: Batch,
    found: Findings,
    room: Array,
    read: int,
    strand: int,
    address: tuple[int, int, int],
) -> None:
    """`address` is as `_locate` gives it."""
    slot, start, edits = address
    payload = Payload(found.counts[read], found.erased[read], room)
    how = count_payload(payload, batch, read, strand, start, payload_length(known.words[slot]))
    if how == NOT_COUNTED and found.slot[read] >= 0:
        return
    found.slot[read], found.strand[read], found.edits[read] = slot, strand, edits
    found.start[read] = start - span(batch, read, strand)[0]
    found.outcome[read] = PARTIAL if how == NOT_COUNTED else COUNTED
    found.has_counts[read] = how != NOT_COUNTED
    if how == WITH_MATE:
        found.took_its_mate[read] = True
        found.outcome[read ^ 1] = COUNTED


@compiled
def count_at(
    known: SeenAddresses, batch: Batch, place: int, found: Findings, first: int, last: int
) -> None:
    """Count the reads whose words at this place are known."""
    room = found.rooms[first // _LEAST_SLICE]
    for read in range(first, last):
        for strand in range(2):
            if found.outcome[read] == COUNTED or not found.words[read, strand]:
                continue
            slot, edits = _near(known, found.words[read, strand])
            if slot >= 0:
                start = span(batch, read, strand)[0] + place + LETTERS
                _count_read(known, batch, found, room, read, strand, (slot, start, edits))


@compiled
def count_payloads(
    known: SeenAddresses,
    batch: Batch,
    settled: Array,
    window: Window,
    found: Findings,
    first: int,
    last: int,
) -> None:
    """Search the reads that are not settled for an address in this window.

    Strands with an intact one go first, which spares a search of their mates and reverses.
    """
    room = found.rooms[first // _LEAST_SLICE]
    for sure in (True, False):
        for read in range(first, last):
            for strand in range(2):
                is_done = settled[read] or found.outcome[read] == COUNTED
                if is_done or (found.intact[read, strand] != 0) != sure:
                    continue
                start, stop = _within(batch, read, strand, window)
                slot, end, edits = _locate(known, batch.text, start, stop, found.compared[read])
                if edits <= window.most_edits:
                    _count_read(known, batch, found, room, read, strand, (slot, end, edits))


@compiled
def add_up(known: SeenAddresses, found: Findings, copies: Array, totals: Totals) -> None:
    """Add a batch's counts to the totals, and settle its tokens."""
    for read in range(len(copies)):
        for comparison in range(found.compared[read, 0]):
            known.tokens[found.compared[read, 1 + comparison]] -= 1
        slot = found.slot[read]
        if slot >= 0 and found.edits[read] == 0:
            known.tokens[2 * slot] += TOKENS
            known.tokens[2 * slot + 1] += TOKENS
        if found.has_counts[read] and totals.reads[slot] < _MOST_READS:
            totals.reads[slot] += copies[read]
            has_an_n = False
            for gram in range(16):
                totals.counts[slot, gram] += copies[read] * found.counts[read, gram]
                has_an_n |= found.erased[read, gram] > 0
            if has_an_n:  # and otherwise that memory stays untouched
                for gram in range(16):
                    totals.erased[slot, gram] += copies[read] * found.erased[read, gram]
