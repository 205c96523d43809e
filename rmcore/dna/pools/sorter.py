"""Sorting nameless reads by address. Only counts are kept: 17 numbers for each oligo."""

from collections.abc import Iterator

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.dna.pools import scan
from rmcore.dna.pools.addresses import Address
from rmcore.dna.strings.tours import letter_values
from rmcore.orders.grams import Size

_BATCH = 1 << 24  # letters
_LONG = 1000  # longer reads are all alike to us


def _empty_index(words: int) -> tuple[Array, Array]:
    """A map and a filter with room for the halves of this many words."""
    buckets = 8 << max(1, words.bit_length())
    return np.full(buckets, -1, np.int32), np.zeros(buckets // 16, np.uint64)


class Sorter:
    """A read counts if half of its address is intact, and some read so far had all of it."""

    def __init__(self) -> None:
        self._known = scan.Known(
            np.zeros(0, np.uint64),
            *_empty_index(0),
            tokens=np.zeros(0, np.int64),
            counts=np.zeros((0, 16), np.uint32),
            reads=np.zeros(0, np.uint32),
        )
        self._sorted = np.zeros(1, np.uint64)
        self._waiting: list[str] = []
        self._held = 0
        self.outcomes = np.zeros(3, np.int64)  # reads, by what `scan` made of them
        self.lengths = np.zeros(_LONG + 1, np.int64)  # reads, by their letters

    def add(self, read: str, mate: str = "") -> None:
        """Take two reads that may be the two ends of one molecule."""
        self._waiting += read, mate
        self._held += len(read) + len(mate) + 64
        if self._held > _BATCH:
            self._sort()

    def _sort(self) -> None:
        lengths = np.fromiter(map(len, self._waiting), np.int64)
        values = letter_values(Size(4, 2), "".join(self._waiting).encode("ascii", "replace"))
        text = np.concatenate([values, values[::-1] ^ 3])
        ends = np.append(0, lengths.cumsum())
        intact = np.empty((len(lengths), 2), np.uint64)
        outcomes = np.zeros(len(lengths), np.int64)
        scan.find_addresses(text, ends, intact)
        self._learn(np.unique(intact))
        scan.count_payloads(self._known, text, ends, intact, outcomes)
        self.outcomes += np.bincount(outcomes[lengths > 0], minlength=3)
        self.lengths += np.bincount(np.minimum(lengths[lengths > 0], _LONG), minlength=_LONG + 1)
        self._waiting = []
        self._held = 0

    def _learn(self, found: Array) -> None:
        places = np.searchsorted(self._sorted, found)
        fresh = self._sorted[np.minimum(places, len(self._sorted) - 1)] != found
        self._sorted = np.insert(self._sorted, places[fresh], found[fresh])
        words, halves, marks, tokens, counts, reads = self._known
        first = len(words)
        words = np.concatenate([words, found[fresh]])
        if len(reads) < len(words):
            added = len(words) * 5 // 4 - len(reads)
            tokens = np.pad(tokens, (0, 2 * added), constant_values=scan.TOKENS)
            counts = np.pad(counts, ((0, added), (0, 0)))
            reads = np.pad(reads, (0, added))
        if len(halves) < 8 * len(words):
            first = 0
            (halves, marks) = _empty_index(len(words))
        self._known = scan.Known(words, halves, marks, tokens, counts, reads)
        scan.index_halves(self._known, first)

    def finish(self) -> int:
        """Sort what is waiting, and return how many addresses have a counted read."""
        if self._waiting:
            self._sort()
        return int(np.count_nonzero(self._known.reads))

    def shows_a_pool(self, named_molecules: int) -> bool:
        """Whether there are more addresses than chance gives, and than molecules with names."""
        if self.finish() > max(named_molecules, 20):
            return True
        return not named_molecules and 100 * self.outcomes[scan.PARTIAL :].sum() > sum(
            self.outcomes
        )

    def addresses(self) -> list[Address]:
        """Those that were seen intact, whether or not a read of theirs was counted."""
        return [Address.of(word) for word in self._known.words.tolist()]

    def __iter__(self) -> Iterator[tuple[Address, list[int]]]:
        """Each address and its gram counts, the most read first."""
        known = self._known
        slots = np.flatnonzero(known.reads)
        for slot in slots[np.argsort(known.reads[slots], kind="stable")[::-1]].tolist():
            yield Address.of(known.words[slot]), known.counts[slot].tolist()
