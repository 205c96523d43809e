"""Counting the grams of reads, which may come from both strands."""

from collections.abc import Iterable, Iterator
from functools import lru_cache

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.dna.batches import Weighted
from rmcore.errors import InputError
from rmcore.orders.grams import Size, mirrors
from rmcore.orders.letters import gram_counts

_BATCH = 1 << 21  # letters, and cells of a matrix of counts


def _batches(size: Size, reads: Iterable[Weighted]) -> Iterator[list[Weighted]]:
    waiting, held = [], 0
    for read in reads:
        waiting.append(read)
        held += max(len(read[0]), size.grams)
        if held >= _BATCH:
            yield waiting
            waiting, held = [], 0
    if waiting:
        yield waiting


def _rows(size: Size, batch: list[Weighted]) -> tuple[Array, Array]:
    """The counts of each read, and its copies."""
    letters, copies = zip(*batch, strict=True)
    return gram_counts(size, letters), np.array(copies)


def tally(size: Size, reads: Iterable[Weighted]) -> Array:
    """The counts of the reads as they are written."""
    rows = (_rows(size, batch) for batch in _batches(size, reads))
    return sum((copies @ counts for counts, copies in rows), np.zeros(size.grams, np.int64))


@lru_cache(maxsize=8)
def mirror(l: int) -> Array:
    """The index of each DNA gram's reverse complement."""
    return np.array(mirrors(l))


@lru_cache(maxsize=8)
def among_dna(shape: Size) -> Array:
    """The code's grams among those of DNA: the other strand of ACG has T."""
    dna = Size(4, shape.l)
    return np.array([dna.index(shape.spell(gram)) for gram in range(shape.grams)])


class Strands:
    """The counts of one molecule's reads, with every read turned to the strand that most are on.

    A read of an even tour resembles the whole, so its counts less their reverse complement point
    one way or the opposite way. That way is the first singular vector of the first batch. At most
    one batch of reads is held, and at most `most` reads.
    """

    __slots__ = "_held", "_most", "_size", "_sums", "_votes", "_waiting", "_way", "reads"

    def __init__(self, size: Size, most: int = _BATCH) -> None:
        if size.q != 4:
            raise InputError(f"only DNA has two strands, and q is {size.q}, not 4")
        self._size = size
        self._most = most
        self._waiting = list[Weighted]()
        self._held = self._votes = self.reads = 0
        self._way: Array | None = None
        self._sums: Array | int = 0  # turned, and as written

    def add(self, read: str, copies: int = 1) -> None:
        self._waiting.append((read, copies))
        self.reads = self.reads + copies
        self._held = self._held + max(len(read), self._size.grams)
        if self._held >= _BATCH or len(self._waiting) == self._most:
            self._fold()

    def add_all(self, reads: Iterable[Weighted]) -> "Strands":
        for read, copies in reads:
            self.add(read, copies)
        return self

    def _fold(self) -> None:
        counts, copies = _rows(self._size, self._waiting)
        flip = mirror(self._size.l)
        leaning = (counts - counts[:, flip]).astype(np.float64)
        if self._way is None:
            # Whole numbers with a fixed sign, so that no read's side hangs on rounding.
            weighed = leaning * np.sqrt(copies)[:, np.newaxis]
            way = np.rint(4096 * np.linalg.svd(weighed, full_matrices=False)[2][0])
            self._way = way * np.sign(way[np.flatnonzero(way)[0]])
        turned = leaning @ self._way < 0
        counts *= copies[:, np.newaxis]
        oriented = counts[~turned].sum(axis=0) + counts[turned].sum(axis=0)[flip]
        self._sums += np.array([oriented, counts.sum(axis=0)])
        self._votes += int(copies.sum() - 2 * copies[turned].sum())
        self._waiting = []
        self._held = 0

    def counts(self) -> tuple[Array, Array]:
        """The counts with the reads turned, and as they were written."""
        if self._way is None and self.reads < 2:
            return (written := tally(self._size, self._waiting)), written
        if self._waiting:
            self._fold()
        turned, written = np.asarray(self._sums)
        return turned if self._votes >= 0 else turned[mirror(self._size.l)], written


def oriented_tally(size: Size, reads: Iterable[Weighted]) -> Array:
    return Strands(size).add_all(reads).counts()[0]
