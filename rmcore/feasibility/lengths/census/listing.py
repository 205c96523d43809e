"""The census of a small model: every order of its ranked grams, in lexicographic sequence."""

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.errors import RankmodError
from rmcore.feasibility.lengths.many import shortest_rows
from rmcore.feasibility.lengths.shortest import shortest_profile
from rmcore.feasibility.planning import listed_block
from rmcore.feasibility.route import decide_on
from rmcore.feasibility.terms import terms_of
from rmcore.orders.grams import Order, Size
from rmcore.orders.permutations import permutation_range, unrank

_SECOND_OPINIONS = 200  # orders of a block


class Listing:
    symmetries = 1

    def __init__(self, size: Size) -> None:
        self.size = size
        self._block = listed_block(size)
        self._ranked = np.array(size.ranked, np.uint16)

    def order_at(self, place: int) -> Order:
        return tuple(self.size.ranked[edge] for edge in unrank(place, len(self._ranked)))

    def _edges(self, block: int) -> Array:
        return permutation_range(block * self._block, (block + 1) * self._block, len(self._ranked))

    def feasible(self, block: int) -> Array:
        terms = terms_of(self.size)
        return decide_on(terms.graph, terms.completed(self._edges(block)), proofs=False).feasible

    def lengths(self, block: int) -> Array:
        """Each order's proved shortest length, or 0 if it is infeasible."""
        feasible = self.feasible(block)
        found = shortest_rows(self.size, self._ranked.take(self._edges(block)[feasible]))
        if (found.shortest_lengths != found.bounds).any():
            raise RankmodError(f"a length in block {block} at {self.size} could not be proved")
        lengths = np.zeros(len(feasible), np.int32)
        lengths[feasible] = found.shortest_lengths
        return lengths

    def histogram_of(self, block: int) -> dict[int, int]:
        counts = np.bincount(self.lengths(block)).tolist()
        return {length: count for length, count in enumerate(counts) if length and count}

    def is_confirmed(self, block: int, histogram: dict[int, int]) -> bool:
        """Whether the search for one order agrees, on a share of the block's orders."""
        lengths = self.lengths(block)
        places = np.flatnonzero(lengths)
        for place in places[:: 1 + len(places) // _SECOND_OPINIONS].tolist():
            order = self.order_at(block * self._block + place)
            if shortest_profile(self.size, order).shortest_length != lengths[place]:
                return False
        return histogram == self.histogram_of(block)

    def order_of_length(self, block: int, length: int) -> Order:
        places = np.flatnonzero(self.lengths(block) == length)
        if not len(places):
            raise RankmodError(f"block {block} has no order of length {length}")
        return self.order_at(block * self._block + int(places[0]))
