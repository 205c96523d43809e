"""Sorting nameless reads by address. Only counts are kept: 33 numbers for each oligo.

A batch is searched in slices, which change nothing that they share. So any number of threads gives
the same counts.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.dna.batches import Packed, Paired, evened
from rmcore.dna.pools.addresses import Addresses
from rmcore.dna.pools.reading import scan, strands
from rmcore.dna.pools.reading.examples import Examples
from rmcore.dna.pools.reading.strands import Batch
from rmcore.io.threads import Spread, spreading

_BATCH = 1 << 24  # letters
_SLICE = 8192  # reads. It is even, so that mates stay together
_SAMPLE = 1000  # reads that show where addresses usually are
_SURE_EDITS = 2  # with more, the address may be a chance one, and the true one elsewhere


class Tallied(NamedTuple):
    """A row for each address that has a counted read, the most read first."""

    addresses: Addresses
    counts: Array  # by gram
    erased: Array  # by the two letters around a lone N
    reads: Array

    def rows(self, rows: Any) -> "Tallied":
        addresses = Addresses(*(field[rows] for field in self.addresses))
        return Tallied(addresses, self.counts[rows], self.erased[rows], self.reads[rows])


def _empty_index(words: int) -> tuple[Array, Array]:
    """A map and a filter with room for the halves of this many words."""
    buckets = 8 << max(1, words.bit_length())
    return np.full(buckets, -1, np.int32), np.zeros(buckets // 16, np.uint64)


def _grown(table: Array, rows: int) -> Array:
    """With zeros, which take no memory until they are written."""
    grown = np.zeros((rows, *table.shape[1:]), table.dtype)
    used = np.flatnonzero(table.any(axis=tuple(range(1, table.ndim))))
    grown[used] = table[used]
    return grown


def _in_slices(spread: Spread, kernel: Callable[..., Any], count: int, *arguments: Any) -> None:
    """The kernel's last two arguments are a slice's first read and its stop."""
    firsts = range(0, count, _SLICE)
    spread(lambda first: kernel(*arguments, first, min(first + _SLICE, count)), firsts)


class Sorter:
    """A read counts if half of its address is intact, and some read so far had all of it."""

    def __init__(self) -> None:
        self._known = scan.SeenAddresses(
            np.zeros(0, np.uint64), *_empty_index(0), tokens=np.zeros(0, np.int64)
        )
        self._totals = scan.Totals(*(np.zeros(shape, np.uint32) for shape in ((0, 16), (0, 16), 0)))
        self._sorted = np.zeros(1, np.uint64)
        self._text = np.empty(0, np.uint8)  # room for a batch
        self._waiting: list[Paired] = []
        self._held = 0  # their letters, and some more for each read
        self.outcomes = np.zeros(3, np.int64)  # reads, by what `scan` made of them
        self.examples = Examples()

    def add(self, reads: Paired) -> None:
        self._waiting.append(reads)
        self._held += sum(map(len, reads.buffers)) + 32 * len(reads.starts)
        if self._held > _BATCH:
            self._sort()

    def _sort(self) -> None:
        batch, found = self._searched(self._waiting)
        copies = np.concatenate([reads.copies for reads in self._waiting])
        scan.add_up(self._known, found, copies, self._totals)
        weights = copies * (batch.stops > batch.starts)
        self.outcomes += np.bincount(found.outcome, weights, minlength=3).astype(np.int64)
        self.examples.add(batch, found)
        self._waiting, self._held = [], 0

    def survey(self, reads: list[str]) -> scan.Findings:
        """What would be made of these reads, which are not counted."""
        return self._searched(list(evened([Packed.of(reads)])))[1]

    def _batch_of(self, parts: list[Paired], spread: Spread) -> Batch:
        offsets = np.cumsum([0, *(sum(map(len, part.buffers)) for part in parts)]).tolist()
        letters = offsets[-1]
        if len(self._text) < 2 * letters + strands.MARGIN:
            self._text = np.empty(max(2 * letters, 3 * _BATCH) + strands.MARGIN, np.uint8)
        text = self._text[: 2 * letters]
        buffers = [buffer for part in parts for buffer in part.buffers]
        places = np.cumsum([0, *map(len, buffers)]).tolist()
        spread(lambda at: strands.put_both(buffers[at], text, places[at]), range(len(buffers)))
        shifted = list(zip(parts, offsets, strict=False))
        starts = np.concatenate([part.starts + offset for part, offset in shifted])
        return Batch(
            text, starts, np.concatenate([part.stops + offset for part, offset in shifted])
        )

    def _searched(self, parts: list[Paired]) -> tuple[Batch, scan.Findings]:
        """Most reads have their address at one place, and most others near it."""
        with spreading() as spread:
            batch = self._batch_of(parts, spread)
            count = len(batch.starts)
            found = scan.Findings.for_reads(count)
            windows = [scan.ANYWHERE]
            if (place := _usual_place(batch)) is not None:
                _in_slices(spread, scan.words_at, count, batch, place, found)
                self._learn(found.intact)
                _in_slices(spread, scan.count_at, count, self._known, batch, place, found)
                windows.insert(0, scan.window_around(place))
            for window in windows:
                settled = _settled(found)
                _in_slices(spread, scan.find_addresses, count, batch, settled, window, found)
                self._learn(found.intact[~settled])
                arguments = self._known, batch, settled, window, found
                _in_slices(spread, scan.count_payloads, count, *arguments)
        return batch, found

    def _learn(self, intact: Array) -> None:
        found = np.sort(intact[intact != 0])
        found = found[found != np.append(found[1:], np.uint64(0))]  # quicker than np.unique
        places = np.searchsorted(self._sorted, found)
        fresh = self._sorted[np.minimum(places, len(self._sorted) - 1)] != found
        if not fresh.any():
            return
        self._sorted = np.insert(self._sorted, places[fresh], found[fresh])
        words, halves, marks, tokens = self._known
        first = len(words)
        words = np.concatenate([words, found[fresh]])
        if len(self._totals.reads) < len(words):
            rows = len(words) * 5 // 4
            tokens = np.pad(tokens, (0, 2 * rows - len(tokens)), constant_values=scan.TOKENS)
            self._totals = scan.Totals(*(_grown(table, rows) for table in self._totals))
        if len(halves) < 8 * len(words):
            first = 0
            (halves, marks) = _empty_index(len(words))
        self._known = scan.SeenAddresses(words, halves, marks, tokens)
        scan.index_halves(self._known, first)

    def finish(self) -> int:
        """Sort what is waiting, and return how many addresses have a counted read."""
        if self._waiting:
            self._sort()
        return int(np.count_nonzero(self._totals.reads))

    def shows_a_pool(self, named_molecules: int) -> bool:
        """Whether there are more addresses than chance gives, and than molecules with names."""
        if self.finish() > max(named_molecules, 20):
            return True
        with_addresses = self.outcomes[scan.PARTIAL :].sum()
        return not named_molecules and 100 * with_addresses > self.outcomes.sum()

    def addresses(self) -> Addresses:
        """By slot, those that were seen intact, whether or not a read of theirs was counted."""
        return Addresses.of(self._known.words)

    def tallied(self) -> Tallied:
        self.finish()
        reads = self._totals.reads
        slots = np.flatnonzero(reads)
        slots = slots[np.argsort(reads[slots], kind="stable")[::-1]]
        addresses = Addresses.of(self._known.words[slots])
        return Tallied(addresses, *(table[slots] for table in self._totals))


def _usual_place(batch: Batch) -> int | None:
    count = min(_SAMPLE, len(batch.starts))
    found = scan.Findings.for_reads(count)
    scan.find_addresses(batch, np.zeros(count, np.bool_), scan.ANYWHERE, found, 0, count)
    places = found.places[found.intact != 0]
    return int(np.bincount(places).argmax()) if len(places) else None


def _settled(found: scan.Findings) -> Array:
    """The reads that need no more search."""
    is_surely_placed = (found.outcome == scan.PARTIAL) & (found.edits <= _SURE_EDITS)
    settled: Array = (found.outcome == scan.COUNTED) | is_surely_placed
    are_mates = 4 * found.took_its_mate.sum() > len(settled)
    if are_mates:  # and then one address is all that a pair has
        settled[::2] = settled[1::2] = settled[::2] | settled[1::2]
    return settled
