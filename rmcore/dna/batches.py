"""Reads in batches. Python is too slow to hand on millions one by one."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from rmcore.dna.layout import Record
from rmcore.errors import InputError

_BATCH = 1 << 20  # letters


class Reads(NamedTuple):
    names: list[str]
    letters: list[str]


def batched(records: Iterable[Record]) -> Iterator[Reads]:
    """If the records end in an error, those before it still come."""
    batch = Reads([], [])
    held = 0
    try:
        for name, letters in records:
            batch.names.append(name)
            batch.letters.append(letters)
            held += len(name) + len(letters) + 64
            if held > _BATCH:
                yield batch
                batch, held = Reads([], []), 0
    except InputError:
        yield batch
        raise
    yield batch


def _split(batch: Reads, count: int) -> tuple[Reads, Reads]:
    names, letters = batch
    return Reads(names[:count], letters[:count]), Reads(names[count:], letters[count:])


def evened(batches: Iterable[Reads]) -> Iterator[Reads]:
    """The same reads, with an even number in each batch. An odd last one gets an empty mate."""
    held = Reads([], [])
    for names, letters in chain(batches, [Reads([""], [""])]):
        joined = Reads(held.names + names, held.letters + letters)
        even, held = _split(joined, len(joined.names) // 2 * 2)
        yield even


def _woven(one: list[str], other: list[str]) -> list[str]:
    woven = [""] * (2 * max(len(one), len(other)))
    woven[: 2 * len(one) : 2] = one
    woven[1 : 2 * len(other) : 2] = other
    return woven


def by_turns(firsts: Iterator[Reads], seconds: Iterator[Reads]) -> Iterator[Reads]:
    """A read from each. If one ends sooner, empty reads stand in."""
    empty = first = second = Reads([], [])
    while True:
        first = first if first.names else next((one for one in firsts if one.names), empty)
        second = second if second.names else next((one for one in seconds if one.names), empty)
        counts = [len(batch.names) for batch in (first, second) if batch.names]
        if not counts:
            return
        one, first = _split(first, min(counts))
        other, second = _split(second, min(counts))
        yield Reads(_woven(one.names, other.names), _woven(one.letters, other.letters))
