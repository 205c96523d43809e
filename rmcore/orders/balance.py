"""The balance equations of a size or a model: a row for each word, a column for each ranked gram.

A gram's column has 1 in the row of its start, and -1 in that of its end. One word is the *root*:
its row follows from the others. Folded, a word's row is minus its mirror's, so one of each pair is
kept, and the equations are *signed*: the root is then no word, and has no entries.
"""

import math
import random
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from rmcore.orders.balancing import Balancer, Column, repair_for, sum_of
from rmcore.orders.forbidding import pieces_of
from rmcore.orders.grams import Order, Size, mirrors


class Dimensions(NamedTuple):
    """All that bounds and plans need of the equations."""

    ranked: int
    edges: int  # the ranked grams that are not loops
    rank: int
    is_balanced: bool = True  # whether the columns add up to 0, so that a constant is a flow

    @property
    def placings(self) -> int:
        """The ways to put the loops among the edges of an order."""
        return math.perm(self.ranked, self.ranked - self.edges)


def plain_dimensions(q: int, l: int) -> Dimensions:
    return Dimensions(q**l, q**l - q, q ** (l - 1) - 1)


def dimensions(size: Size) -> Dimensions:
    if size.is_plain:
        return plain_dimensions(size.q, size.l)
    balance = balance_of(size)
    is_balanced = not sum_of(balance.columns, dict.fromkeys(size.ranked, 1))
    return Dimensions(len(size.ranked), len(balance.edges), balance.rows, is_balanced)


@dataclass(frozen=True)
class Balance:
    words: tuple[int, ...]  # by row; and last the root, if it is a word
    is_signed: bool
    columns: dict[int, Column]  # by ranked gram

    @property
    def rows(self) -> int:
        return len(self.words) - (not self.is_signed)

    @cached_property
    def loops(self) -> Order:
        """The ranked grams whose columns are 0."""
        return tuple(gram for gram, column in self.columns.items() if not column)

    @cached_property
    def edges(self) -> Order:
        return tuple(gram for gram, column in self.columns.items() if column)

    @cached_property
    def tied(self) -> tuple[int, int] | None:
        """Two ranked grams that are equal on every flow, if any are. Then nothing is feasible.

        A flow of random 256-bit values shows them. It could tie others with a chance below 2^-230.
        """
        balancer = Balancer(repair_for(self.columns, self.rows), self.columns, self.rows)
        draw = random.Random(0).getrandbits
        flow = balancer.flow([draw(256) for _ in self.columns])
        first_with: dict[int, int] = {}
        for gram, value in zip(self.columns, flow, strict=True):
            if first_with.setdefault(value, gram) != gram:
                return first_with[value], gram
        return None


@lru_cache(maxsize=16)
def balance_of(size: Size) -> Balance:
    """A folded model may have two pieces that mirror each other. Then one of them will do."""
    mirror = size._partners
    grams = {*size.ranked, *(mirror[gram] for gram in size.ranked)}
    piece = pieces_of(size, grams)[0] if size.fold else grams
    is_signed = size.fold and piece == grams
    word_mirror = mirrors(size.l - 1) if is_signed else ()
    used = sorted({gram // size.q for gram in piece})
    words = tuple(word for word in used if not is_signed or word < word_mirror[word])
    units = {word: dict[int, int]() for word in used}
    for row, word in enumerate(words):
        units[word] = {row: 1}
        if is_signed:
            units[word_mirror[word]] = {row: -1}

    def column(gram: int) -> Column:
        start, end = gram // size.q, gram % size.vertices
        if size.fold and gram == mirror[gram]:
            return units[start]
        return sum_of(units, {start: 1, end: -1}) if start != end else {}

    columns = {gram: column(gram if gram in piece else mirror[gram]) for gram in size.ranked}
    return Balance(words, is_signed, columns)


def even_sums(size: Size) -> list[Order]:
    """The sets of ranked grams whose folded counts add up to an even number in every string.

    A gram that is its own mirror is counted twice, and so is each pass through such a word.
    """
    if not size.fold or size.l == 1:
        return []
    mirror = mirrors(size.l)
    if size.l % 2 == 0:
        return [(gram,) for gram in size.ranked if gram == mirror[gram]]
    ranked = set(size.ranked)
    own_mirrors = (word for word, other in enumerate(mirrors(size.l - 1)) if word == other)
    exits = (range(4 * word, 4 * word + 4) for word in own_mirrors)
    sets = (ranked & {min(gram, mirror[gram]) for gram in grams} for grams in exits)
    return [tuple(sorted(grams)) for grams in sets if grams]


def is_joined(size: Size, grams: set[int]) -> bool:
    """Whether one circular string can use exactly these grams or, if folded, their mirrors."""
    mirror = size._partners
    both = grams | {mirror[gram] for gram in grams}
    return any(piece | {mirror[gram] for gram in piece} == both for piece in pieces_of(size, both))
