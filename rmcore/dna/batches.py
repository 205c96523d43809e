"""Reads in batches. Python is too slow to hand on millions one by one."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.errors import InputError
from rmcore.orders.grams import DNA
from rmcore.orders.letters import letter_values

_BATCH = 1 << 20  # letters
Weighted = tuple[str, int]  # letters, and the copies of them


class Read(NamedTuple):
    name: str
    letters: str
    copies: int = 1  # the reads that it stands for, as a row of a sheet may


class Reads(NamedTuple):
    names: list[str]
    letters: list[str]
    copies: list[int]


class Packed(NamedTuple):
    """Reads with no names, as compiled code takes them."""

    values: Array  # of their letters, end to end
    ends: Array  # of each read, after a 0
    copies: Array

    @classmethod
    def of(cls, letters: Iterable[str], copies: list[int] | None = None) -> "Packed":
        listed = list(letters)
        values = letter_values(DNA, "".join(listed).encode("ascii", "replace"))
        ends = np.cumsum([0, *map(len, listed)])
        return cls(values, ends, np.array(copies or [1] * len(listed), np.int64))

    @property
    def reads(self) -> int:
        return len(self.copies)

    def part(self, first: int, last: int) -> "Packed":
        ends = self.ends[first : last + 1]
        return Packed(self.values[ends[0] : ends[-1]], ends - ends[0], self.copies[first:last])


def batched(reads: Iterable[Read]) -> Iterator[Reads]:
    """If the reads end in an error, those before it still come."""
    batch = Reads([], [], [])
    held = 0
    try:
        for name, letters, copies in reads:
            batch.names.append(name)
            batch.letters.append(letters)
            batch.copies.append(copies)
            held += len(name) + len(letters) + 64
            if held > _BATCH:
                yield batch
                batch, held = Reads([], [], []), 0
    except InputError:
        yield batch
        raise
    yield batch


class Paired(NamedTuple):
    """Reads 2i and 2i + 1 may be mates. They lie in their buffers, taken end to end."""

    buffers: list[Array]
    starts: Array
    stops: Array
    copies: Array


def _woven(one: Array, other: Array) -> Array:
    return np.stack([one, other], axis=1).ravel()


def _paired(first: Packed, second: Packed) -> Paired:
    later = second.ends + len(first.values)
    return Paired(
        [first.values, second.values],
        starts=_woven(first.ends[:-1], later[:-1]),
        stops=_woven(first.ends[1:], later[1:]),
        copies=_woven(first.copies, second.copies),
    )


def evened(batches: Iterable[Packed]) -> Iterator[Paired]:
    """The reads of one file, in their own sequence. An odd last one gets an empty mate."""
    odd = None
    for batch in (batch for batch in batches if batch.reads):
        first = 0 if odd is None else 1
        if odd is not None:
            yield _paired(odd, batch.part(0, 1))
        last = batch.reads - (batch.reads - first) % 2
        even = batch.part(first, last)
        yield Paired([even.values], even.ends[:-1], even.ends[1:], even.copies)
        odd = batch.part(last, batch.reads) if last < batch.reads else None
    if odd is not None:
        yield _paired(odd, Packed.of([""]))


def by_turns(firsts: Iterator[Packed], seconds: Iterator[Packed]) -> Iterator[Paired]:
    """A read from each of two files. If one ends sooner, empty reads stand in."""
    empty = first = second = Packed.of([])
    while True:
        first = first if first.reads else next((one for one in firsts if one.reads), empty)
        second = second if second.reads else next((one for one in seconds if one.reads), empty)
        if not (first.reads or second.reads):
            return
        first = first if first.reads else Packed.of([""] * second.reads)
        second = second if second.reads else Packed.of([""] * first.reads)
        count = min(first.reads, second.reads)
        yield _paired(first.part(0, count), second.part(0, count))
        first, second = first.part(count, first.reads), second.part(count, second.reads)
