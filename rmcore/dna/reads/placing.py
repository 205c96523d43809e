"""Placing reads on known DNA: chains of seeds say where, and RapidFuzz aligns there."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple, cast

import numpy as np
from rapidfuzz.distance import Levenshtein

from rmcore.compiled.arrays import Array
from rmcore.dna.batches import Packed
from rmcore.dna.reads import seeds
from rmcore.errors import InputError
from rmcore.orders.grams import DNA
from rmcore.orders.letters import spelt

MOST_KNOWN = 100_000_000  # letters
_DENSE = 1_000_000  # letters, up to which every seed is used. Past that one in four is
_REACH = 300  # letters that an alignment may go past its outermost seed
_PENALTY = 2  # for an edit, where a match gains 1. Unrelated DNA then loses half a point a letter

Edit = tuple[str, int, int]  # "replace", "insert" or "delete"; its place in the known and the read


class Chain(NamedTuple):
    """Seeds in one line, from the start of the first to the end of the last."""

    read: int
    strand: int  # for M molecules, strand 2M - 1 - m is the reverse of molecule m
    read_start: int
    read_stop: int
    known_start: int
    known_stop: int
    matched: int  # letters in its seeds


class Placement(NamedTuple):
    """The best local alignment around a chain."""

    strand: int
    read_start: int
    read_stop: int
    known_start: int
    known_stop: int
    score: int
    edits: list[Edit]
    origin: int  # the place in the known text from which the edits count


class Known:
    """Known molecules, on both strands."""

    def __init__(self, molecules: Sequence[str]) -> None:
        forward, ends, _ = Packed.of(molecules)
        letters = len(forward)
        if letters > MOST_KNOWN:
            raise InputError(f"the known DNA has {letters:,} letters; the limit is {MOST_KNOWN:,}")
        values = np.concatenate([forward, forward[::-1] ^ 3])
        all_ends = np.append(ends, 2 * letters - ends[-2::-1])
        self.text = spelt(DNA, values)
        self.ends: list[int] = all_ends.tolist()
        self.molecules = len(molecules)
        self.by_chance = (len(values).bit_length() + 1) // 2  # letters that any word has in common
        self.k = min(self.by_chance + 4, 16)  # so that one word in 256 is a seed by chance
        share = 1 if letters <= _DENSE else 4
        slots = max(1 << 16, 2 << (letters // share).bit_length())
        keys, places = np.zeros(slots, np.uint32), np.full(slots, -1, np.int32)
        self._index = seeds.SeedIndex(self.k, share - 1, all_ends, keys, places)
        seeds.fill_index(self._index, values)

    def chains(self, reads: Packed) -> Array:
        """A row for each chain of these reads, with the fields of `Chain`."""
        rows = np.empty((len(reads.values) // 2 + 64, seeds.FIELDS), np.int32)
        return rows[: seeds.find_chains(self._index, reads.values, reads.ends, rows)]

    def aligned(self, read: str, chain: Chain, reach: int = _REACH) -> Placement:
        """`read` is in capitals."""
        before = min(chain.read_start, chain.known_start - self.ends[chain.strand], reach)
        after = min(
            len(read) - chain.read_stop, self.ends[chain.strand + 1] - chain.known_stop, reach
        )
        in_read, in_known = chain.read_start - before, chain.known_start - before
        known = self.text[in_known : chain.known_stop + after]
        part = read[in_read : chain.read_stop + after]
        script = Levenshtein.editops(known, part, score_hint=len(known) // 16)
        edits = cast(list[Edit], script.as_list())
        score, start, stop = _best_stretch(edits, len(known), len(part))
        return Placement(
            chain.strand,
            in_read + start.read,
            in_read + stop.read,
            in_known + start.known,
            in_known + stop.known,
            score,
            edits[start.edit : stop.edit],
            in_known,
        )


class _Point(NamedTuple):
    """A place in an alignment, by what lies before it."""

    edit: int
    known: int
    read: int


def _best_stretch(edits: list[Edit], known: int, read: int) -> tuple[int, _Point, _Point]:
    """The stretch of an alignment with the highest score, by Kadane's method."""
    start = best_start = best_stop = (0, 0, 0)
    best = score = done = 0
    for number, (kind, in_known, in_read) in enumerate([*edits, ("end", known, read)]):
        score += in_known - done
        if score > best:
            best, best_start, best_stop = score, start, (number, in_known, in_read)
        done = in_known + (kind != "insert")
        score -= _PENALTY
        if score <= 0:
            score, start = 0, (number + 1, done, in_read + (kind != "delete"))
    return best, _Point(*best_start), _Point(*best_stop)


def by_read(rows: Array) -> Iterator[tuple[int, list[Chain]]]:
    """Each read that has chains, with those. The one with most letters matched comes first."""
    rows = rows[np.lexsort((-rows[:, seeds.MATCHED], rows[:, seeds.READ]))]
    chains = map(Chain._make, rows.tolist())
    return ((read, list(own)) for read, own in groupby(chains, attrgetter("read")))


def is_taken(chain: Chain, placed: Iterable[Placement]) -> bool:
    """Whether the chain's middle lies in a part of its read that has been placed."""
    middle = (chain.read_start + chain.read_stop) // 2
    return any(one.read_start <= middle < one.read_stop for one in placed)
