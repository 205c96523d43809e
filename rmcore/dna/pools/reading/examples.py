"""A few of a pool's reads, which are kept to show why decoding failed."""

from typing import NamedTuple

import numpy as np

from rmcore.dna.pools.reading.scan import Findings
from rmcore.dna.pools.reading.strands import Batch

_LONG = 1000  # letters that are kept of a read
_KEPT = 1500  # pairs
_FOLLOWED = 200  # addresses whose reads are kept together
_LETTERS = b"ACGT".ljust(256, b"N")


class Fellow(NamedTuple):
    """A read of a followed address. Those with the same `kind` should have the same letters."""

    kind: tuple[int, int]  # its slot and its strand
    start: int  # of its payload, on that strand
    read: str
    mate: str


def _letters(batch: Batch, read: int) -> str:
    values = batch.text[batch.starts[read] : batch.stops[read]]
    return values[:_LONG].tobytes().translate(_LETTERS).decode()


class Examples:
    def __init__(self) -> None:
        self.pairs: list[tuple[str, str]] = []  # one in `_stride`; the two need not be mates
        self.fellows: list[Fellow] = []
        self._stride = 1
        self._seen = 0  # pairs

    @property
    def reads(self) -> list[str]:
        return [read for pair in self.pairs for read in pair]

    def add(self, batch: Batch, found: Findings) -> None:
        pairs = len(batch.starts) // 2
        while len(self.pairs) + pairs // self._stride > _KEPT:
            self.pairs, self._stride = self.pairs[::2], 2 * self._stride
        for pair in range(-self._seen % self._stride, pairs, self._stride):
            self.pairs.append((_letters(batch, 2 * pair), _letters(batch, 2 * pair + 1)))
        self._seen += pairs
        followed = np.flatnonzero((found.slot >= 0) & (found.slot < _FOLLOWED))
        for read in followed[: _KEPT - len(self.fellows)].tolist():
            kind = int(found.slot[read]), int(found.strand[read])
            mate = _letters(batch, read ^ 1) if found.took_its_mate[read] else ""
            self.fellows.append(Fellow(kind, int(found.start[read]), _letters(batch, read), mate))
