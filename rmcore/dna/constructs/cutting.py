"""Cutting the known DNA out of reads, which leaves the parts that may be of the string."""

from collections.abc import Iterator
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.dna.batches import Packed
from rmcore.dna.constructs.template import Template
from rmcore.dna.reads import seeds
from rmcore.dna.reads.placing import Known, Placement, by_read, is_taken
from rmcore.orders.grams import DNA
from rmcore.orders.letters import other_strand, spelt

_SURE = 15  # points past a chance word's length: a score that chance gives to 1 string in 10^4
_LIKELY = 7  # likewise: enough for an alignment that runs to both ends of what it could cover
_AT_A_JOIN = 10  # points that are enough there, since so few alignments lead to one
_NEAR = 40  # letters beside a join, by which it is judged
_SLACK = 25  # letters by which an alignment may stop short of a join
_SHORTEST_FLANK = 12  # letters. One with fewer must be a plasmid's, and goes on past the origin


class Edge(Enum):
    """What lies beside a part of a read."""

    FREE = "the read's end, or other known DNA"
    START = "the join at the string's start"
    END = "the join at its end"
    TEMPLATE = "some other place in the template"


class Kept(NamedTuple):
    letters: str  # on the construct's own strand, if either edge is a join
    has_start: bool = False  # whether it reaches the join at the string's start
    has_end: bool = False
    is_of_whole_read: bool = False  # whether its read has both joins, and so the whole string
    copies: int = 1

    @property
    def weighted(self) -> tuple[str, int]:
        return self.letters, self.copies


class _Cut(NamedTuple):
    place: int  # in the read
    edge: Edge


class _Found(NamedTuple):
    """Known DNA in a read."""

    before: _Cut
    after: _Cut

    @property
    def joins(self) -> set[Edge]:
        return {self.before.edge, self.after.edge} & {Edge.START, Edge.END}


class Cutter:
    """The template's flanks are one known molecule, so its two ends are the joins."""

    def __init__(self, template: Template) -> None:
        self._known = Known([template.flanks, *template.others])
        self._flank = {Edge.START: len(template.left), Edge.END: len(template.right)}
        last = 2 * self._known.molecules - 1
        self._joins = {0: (Edge.END, Edge.START), last: (Edge.START, Edge.END)}  # by strand

    def chains(self, reads: Packed) -> Array:
        """Those that are worth aligning."""
        rows = self._known.chains(reads)
        return np.asarray(rows[self._is_worth_aligning(rows)])

    def parts(self, reads: Packed, rows: Array) -> Iterator[list[Kept]]:
        """Those of each read that is not all known. `rows` are the reads' chains."""
        text, bounds, copies = spelt(DNA, reads.values), reads.ends.tolist(), reads.copies.tolist()
        is_inside = np.zeros(reads.reads, np.bool_)
        is_inside[rows[self._covers_its_read(rows, np.diff(reads.ends)), seeds.READ]] = True
        chains = dict(by_read(rows[~is_inside[rows[:, seeds.READ]]]))
        for number in np.flatnonzero(~is_inside).tolist():
            read = text[bounds[number] : bounds[number + 1]]
            if number not in chains:
                yield [Kept(read, copies=copies[number])]
                continue
            placed: list[Placement] = []
            for chain in chains[number]:
                if not is_taken(chain, (one for one in placed if self._is_sure(one))):
                    placed.append(self._known.aligned(read, chain))
            yield _between(read, self._believed(placed, len(read)), copies[number])

    def _to_the_ends(self, rows: Array) -> tuple[Array, Array]:
        """By chain, the known letters before it and after it."""
        ends, strands = np.array(self._known.ends), rows[:, seeds.STRAND]
        before = rows[:, seeds.KNOWN_START] - ends[strands]
        return before, ends[strands + 1] - rows[:, seeds.KNOWN_STOP]

    def _is_worth_aligning(self, rows: Array) -> Array:
        is_near_an_end = np.minimum(*self._to_the_ends(rows)) < _NEAR
        return np.asarray(
            is_near_an_end | (rows[:, seeds.MATCHED] >= self._known.by_chance + _LIKELY)
        )

    def _covers_its_read(self, rows: Array, lengths: Array) -> Array:
        """Most short reads of a plasmid lie well inside its backbone, and need no alignment."""
        before, after = self._to_the_ends(rows)
        left = lengths[rows[:, seeds.READ]] - rows[:, seeds.READ_STOP]
        is_inside = (before > rows[:, seeds.READ_START] + _SLACK) & (after > left + _SLACK)
        return np.asarray(is_inside & (rows[:, seeds.MATCHED] >= self._known.by_chance + 2 * _SURE))

    def _is_sure(self, placement: Placement) -> bool:
        return placement.score >= self._known.by_chance + _SURE

    def _believed(self, placed: list[Placement], length: int) -> list[_Found]:
        """A string has weak likenesses to any template, and these would cut every read alike."""
        taken: list[Placement] = []
        found: list[_Found] = []
        for one in sorted(placed, key=lambda one: -one.score):
            cuts = self._cuts(one, length)
            middle = (one.read_start + one.read_stop) // 2
            if any(other.read_start <= middle < other.read_stop for other in taken):
                continue
            has_a_rival = any(cuts.joins & other.joins for other in found)
            if self._is_sure(one) or (not has_a_rival and self._is_likely(one, cuts, length)):
                taken.append(one)
                found.append(cuts)
        return sorted(found, key=lambda one: one.before.place)

    def _missing(self, one: Placement) -> tuple[int, int]:
        first, last = self._known.ends[one.strand : one.strand + 2]
        return one.known_start - first, last - one.known_stop

    def _is_likely(self, one: Placement, cuts: _Found, length: int) -> bool:
        """Whether it has half the score that it could have, given where the read ends."""
        before, after = self._missing(one)
        room = one.known_stop - one.known_start
        room += min(before, one.read_start) + min(after, length - one.read_stop)
        if not cuts.joins:
            return one.score >= self._known.by_chance + _LIKELY and 2 * one.score >= room
        beside = min(map(self._beside, cuts.joins))
        return one.score >= _AT_A_JOIN and 2 * one.score >= min(room, beside)

    def _beside(self, join: Edge) -> int:
        """The letters by which a join is judged."""
        flank = self._flank[join]
        return _NEAR if flank < _SHORTEST_FLANK else min(flank, _NEAR)

    def _cuts(self, one: Placement, length: int) -> _Found:
        """A cut is where the known molecule would end, though errors stop the alignment sooner."""
        edges = self._joins.get(one.strand, (Edge.FREE, Edge.FREE))
        missing = self._missing(one)
        places = max(0, one.read_start - missing[0]), min(length, one.read_stop + missing[1])
        stops = one.read_start, one.read_stop
        cuts = []
        for edge, short_by, place, stop in zip(edges, missing, places, stops, strict=True):
            if edge is Edge.FREE:
                cuts.append(_Cut(place if short_by <= _SLACK else stop, edge))
            elif short_by <= min(_SLACK, self._beside(edge) * 5 // 8):
                cuts.append(_Cut(place, edge))
            else:
                cuts.append(_Cut(stop, Edge.TEMPLATE))
        return _Found(*cuts)


def _between(read: str, found: list[_Found], copies: int) -> list[Kept]:
    """In a read, the string follows a START on its own strand, and an END on the other."""
    lefts = [_Cut(0, Edge.FREE), *(one.after for one in found)]
    rights = [*(one.before for one in found), _Cut(len(read), Edge.FREE)]
    gaps = [
        (left, right)
        for left, right in zip(lefts, rights, strict=True)
        if Edge.TEMPLATE not in (left.edge, right.edge)
        and (left.edge is Edge.FREE or left.edge is not right.edge)
    ]
    has_both_joins = {Edge.START, Edge.END} <= {cut.edge for gap in gaps for cut in gap}
    parts = []
    for left, right in gaps:
        letters, edges = read[left.place : right.place], (left.edge, right.edge)
        if left.edge is Edge.END or right.edge is Edge.START:
            letters = other_strand(letters)
        is_joined = edges != (Edge.FREE, Edge.FREE)
        if letters or is_joined:
            is_whole = has_both_joins and is_joined
            parts.append(Kept(letters, Edge.START in edges, Edge.END in edges, is_whole, copies))
    return parts


@lru_cache(maxsize=4)
def cutter_for(template: Template) -> Cutter:
    return Cutter(template)
