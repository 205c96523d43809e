"""Sorting nameless reads by address. Only counts are kept: 17 numbers for each oligo."""

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.dna.pools.addresses import Addresses
from rmcore.dna.pools.reading import scan, strands

_BATCH = 1 << 24  # letters
_LONG = 1000  # longer reads are all alike to us
_SAMPLE = 1000  # reads that show where addresses usually are
_KEPT = 2048  # reads, from all through the input, that show why decoding failed


def _empty_index(words: int) -> tuple[Array, Array]:
    """A map and a filter with room for the halves of this many words."""
    buckets = 8 << max(1, words.bit_length())
    return np.full(buckets, -1, np.int32), np.zeros(buckets // 16, np.uint64)


def _search(text: Array, ends: Array, settled: Array) -> tuple[Array, Array]:
    words = np.zeros((len(settled), 2), np.uint64)
    places = np.zeros((len(settled), 2), np.int64)
    scan.find_addresses(text, ends, settled, words, places)
    return words, places


class Sorter:
    """A read counts if half of its address is intact, and some read so far had all of it."""

    def __init__(self) -> None:
        self._known = scan.SeenAddresses(
            np.zeros(0, np.uint64),
            *_empty_index(0),
            tokens=np.zeros(0, np.int64),
            counts=np.zeros((0, 16), np.uint32),
            reads=np.zeros(0, np.uint32),
        )
        self._sorted = np.zeros(1, np.uint64)
        self._text = np.empty(0, np.uint8)  # room for the batch that is waiting
        self._letters = 0  # in that
        self._lengths: list[Array] = []  # of its reads
        self._held = 0  # its letters, and some more for each read
        self.outcomes = np.zeros(3, np.int64)  # reads, by what `scan` made of them
        self.lengths = np.zeros(_LONG + 1, np.int64)  # reads, by their letters
        self.examples: list[str] = []  # one read in `_stride`
        self._stride = 1
        self._added = 0

    def add(self, reads: list[str]) -> None:
        """Take an even number of reads. Each two may be the two ends of one molecule."""
        self._keep_examples(reads)
        characters = np.frombuffer("".join(reads).encode("ascii", "replace"), np.uint8)
        start = self._letters
        self._letters += len(characters)
        needed = 2 * self._letters + strands.MARGIN
        if len(self._text) < needed:
            grown = np.empty(needed + 3 * _BATCH, np.uint8)  # what is never touched costs nothing
            grown[:start] = self._text[:start]
            self._text = grown
        strands.to_values(characters, self._text[start:])
        self._lengths.append(np.fromiter(map(len, reads), np.int64, len(reads)))
        self._held += len(characters) + 32 * len(reads)
        if self._held > _BATCH:
            self._sort()

    def _keep_examples(self, reads: list[str]) -> None:
        self.examples += (
            read[:_LONG] for read in reads[-self._added % self._stride :: self._stride]
        )
        self._added += len(reads)
        while len(self.examples) > _KEPT:
            self.examples = self.examples[::3]
            self._stride *= 3  # odd, so that it meets both mates

    def _sort(self) -> None:
        lengths = np.concatenate(self._lengths)
        ends = np.append(0, lengths.cumsum())
        text = self._text[: 2 * self._letters]
        strands.add_other_strand(text)
        outcomes = np.zeros(len(lengths), np.int64)
        settled = self._count_usual(text, ends, outcomes)
        intact, _ = _search(text, ends, settled)
        self._learn(intact)
        scan.count_payloads(self._known, text, ends, settled, intact, outcomes)
        self.outcomes += np.bincount(outcomes[lengths > 0], minlength=3)
        self.lengths += np.bincount(np.minimum(lengths[lengths > 0], _LONG), minlength=_LONG + 1)
        self._lengths = []
        self._letters = self._held = 0

    def _count_usual(self, text: Array, ends: Array, outcomes: Array) -> Array:
        """Most reads have their address at one place. Flag those that need no search."""
        sample, places = _search(text, ends, np.zeros(len(outcomes[:_SAMPLE]), np.bool_))
        if not sample.any():
            return np.zeros(len(outcomes), np.bool_)
        place = int(np.bincount(places[sample != 0]).argmax())
        words, intact = np.zeros((2, len(outcomes), 2), np.uint64)
        scan.words_at(text, ends, place, words, intact)
        self._learn(intact)
        pairs = scan.count_at(self._known, text, ends, place, words, outcomes)
        settled: Array = outcomes != scan.NO_ADDRESS
        are_mates = 4 * pairs > len(outcomes)  # and then one address is all that a pair has
        if are_mates:
            settled[::2] = settled[1::2] = settled[::2] | settled[1::2]
        return settled

    def _learn(self, intact: Array) -> None:
        found = np.sort(intact[intact != 0])
        found = found[found != np.append(found[1:], np.uint64(0))]  # quicker than np.unique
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
        self._known = scan.SeenAddresses(words, halves, marks, tokens, counts, reads)
        scan.index_halves(self._known, first)

    def finish(self) -> int:
        """Sort what is waiting, and return how many addresses have a counted read."""
        if self._lengths:
            self._sort()
        return int(np.count_nonzero(self._known.reads))

    def shows_a_pool(self, named_molecules: int) -> bool:
        """Whether there are more addresses than chance gives, and than molecules with names."""
        if self.finish() > max(named_molecules, 20):
            return True
        return not named_molecules and 100 * self.outcomes[scan.PARTIAL :].sum() > sum(
            self.outcomes
        )

    def addresses(self) -> Addresses:
        """Those that were seen intact, whether or not a read of theirs was counted."""
        return Addresses.of(self._known.words)

    def counted(self) -> tuple[Addresses, Array]:
        """The addresses that have a counted read, the most read first; and their gram counts."""
        self.finish()
        known = self._known
        slots = np.flatnonzero(known.reads)
        slots = slots[np.argsort(known.reads[slots], kind="stable")[::-1]]
        return Addresses.of(known.words[slots]), known.counts[slots]
