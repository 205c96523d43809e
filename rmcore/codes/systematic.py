"""The systematic code: the message is the order of the grams off a spanning tree.

Their counts are free, and the tree's grams restore the balance. docs/theory/sources.md credits the
idea.
"""

import hashlib
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import count
from math import comb
from operator import itemgetter
from typing import Any, ClassVar

import numpy as np

from rmcore.codes.code import Code
from rmcore.codes.components import kendall, parity
from rmcore.codes.components.spaces import Component, Rankings
from rmcore.errors import InputError
from rmcore.feasibility.terms import terms_of
from rmcore.orders.balance import balance_of, dimensions
from rmcore.orders.balancing import Balancer, BalanceRepair, repair_for
from rmcore.orders.grams import Order, Profile, Size
from rmcore.orders.models import Words
from rmcore.orders.trees import Link, breadth_first_tree

_SEARCHED = 64  # the most free grams for the codes of `kendall`


def spanning_tree(shape: Size) -> list[Link]:
    """Each vertex but the root, with the gram that joins it to the tree. Leaves come first.

    Breadth first, so that the sums on the tree's grams stay small. Taking grams into and out of a
    vertex by turns gave the shortest strings of the trees that we measured.
    """
    if shape == Size(4, 2):
        # We tried all 128 trees. This one's strings are within 3% of the shortest, and 1.4% of
        # its codewords are codewords on the other strand too; the rule below gives 4.5%.
        return [Link(0, shape.index("CA")), Link(2, shape.index("GC")), Link(3, shape.index("CT"))]
    q, vertices = shape.q, shape.vertices

    def neighbours(vertex: int) -> Iterator[Link]:
        for letter in range(q):
            leaving = vertex * q + letter
            entering = letter * vertices + vertex
            pair = [Link(entering // q, entering), Link(leaving % vertices, leaving)]
            yield from pair[::-1] if letter % 2 else pair

    return breadth_first_tree(0, neighbours)


def _repair(shape: Size) -> BalanceRepair:
    """The grams that this changes are the tree's or, in a model, a basis of the columns."""
    balance = balance_of(shape)
    grams = [gram for _, gram in spanning_tree(shape)] if shape.is_plain else shape.ranked
    return repair_for({gram: balance.columns[gram] for gram in grams}, balance.rows)


@lru_cache(maxsize=16)
def _rankings(things: int, distance: int) -> Component:
    """The largest code that we can build on the free grams."""
    space = Rankings(things)
    codes = [kendall.component(space, distance)] if distance == 1 or things <= _SEARCHED else []
    stuck = codes and isinstance(codes[0], kendall.Greedy)  # one checksum's arrays did not fit
    if stuck and (several := kendall.checksums(space, distance)):
        codes.append(several)
    if parity.suits(space, distance):
        codes.append(parity.Parity(space, distance))
    return max(codes, key=lambda code: code.count)


class SystematicCode(Code):
    """A code whose message is the order of the grams off a spanning tree, in any balanced model.

    Two orders are at least as many swaps apart as their free grams are. So a code on those grams
    gives its distance to the whole.

    Args:
        q: The number of letters, at least 3.
        l: The window, at least 2.
        distance: The least number of swaps of neighbours between two codewords.
        forbid: Words that no string may hold, as in `Model`.
        fold: Count each gram together with its mirror, as in `Model`.

    Raises:
        InputError: The size or the distance is out of range.
    """

    name: ClassVar[str] = "systematic"
    _has_every_size: ClassVar[bool] = True

    @classmethod
    def _bits_at(cls, shape: Size | None, known: dict[str, Any]) -> float | None:
        return known.get("log2_systematic")

    def __init__(
        self, q: int, l: int, distance: int = 1, *, forbid: Words = (), fold: bool = False
    ) -> None:
        super().__init__(q, l, distance, forbid=forbid, fold=fold)
        balance = balance_of(self.shape)
        repair = _repair(self.shape)
        self._balancer = Balancer(repair, balance.columns, balance.rows)
        self._free = sorted(set(self.shape.ranked) - {step.edge for step in repair.steps})
        self._places = {gram: place for place, gram in enumerate(self._free)}
        # From the free grams' values with a 0 after them, this picks a count for each ranked gram.
        self._spread = itemgetter(*(self._places.get(gram, -1) for gram in self.shape.ranked))
        self._rankings = _rankings(len(self._free), self.distance)
        self.size = self._rankings.count
        self._ties = self._tie_breaker()
        self._unit = max(self._ties) - min(self._ties) + 1

    @classmethod
    def _check_model(cls, shape: Size) -> None:
        super()._check_model(shape)
        if not dimensions(shape).is_balanced:
            raise InputError(
                f"the systematic code needs a balanced model, where equal counts are a flow, and "
                f"{shape} is not one. Try the tight code; the full code takes any model of up to "
                "10 ranked grams"
            )

    def _largest_distance(self) -> int:
        free = len(self.shape.ranked) - dimensions(self.shape).rank
        if free <= _SEARCHED:
            return comb(free, 2)
        return max(d for d in range(1, 17) if d == 1 or parity.suits(Rankings(free), d))

    def _flow(self, values: Sequence[int]) -> list[int]:
        """By ranked gram, a flow of any sign whose free grams have the order of these values."""
        return self._balancer.flow(self._spread((*values, 0)))

    def _tie_breaker(self) -> list[int]:
        """A fixed pseudo-random flow with no two entries equal."""
        grams = len(self.shape.ranked)
        bound = max(grams, 9) ** 2 // 4
        for attempt in count():
            data = hashlib.shake_256(f"ties/{attempt}".encode()).digest(4 * len(self._free))
            words = (int.from_bytes(data[at : at + 4]) for at in range(0, len(data), 4))
            flow = self._flow([word % bound for word in words])
            if len(set(flow)) == grams:
                break
        return flow

    def profile_for(self, message: int) -> Profile:
        flow = self._flow(self._rankings.word(message))
        counts = [self._unit * value + tie for value, tie in zip(flow, self._ties, strict=True)]
        shift = 1 - min(counts)  # a constant is a flow too
        positive = [value + shift for value in counts]
        if self.shape.is_plain:
            return tuple(positive)
        return tuple(terms_of(self.shape).witnesses(np.array(positive, object)))

    def message_in(self, order: Order) -> int:
        free = [self._places[gram] for gram in order if gram in self._places]
        message = self._rankings.index(tuple(sorted(range(len(free)), key=free.__getitem__)))
        if message is None:
            raise self._refusal("the order of the grams off the tree fails its check")
        return message
