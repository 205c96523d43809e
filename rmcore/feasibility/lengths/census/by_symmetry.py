"""The shortest length of every feasible order, at (3,2) and (4,2).

Renaming the letters or reversing the grams changes no length, and neither does swapping two loops.
So an order is a *class* of loop-free orders, a *placing* of unnamed loops among the edges, and a
*symmetry*. A class and a placing make one integer program.

A class is known by its lexicographically least member. It lies in the *block* whose number is that
member's lexicographic place, modulo the number of blocks. Messages of the full code with a limit on
length depend on all of this.
"""

from functools import cache
from itertools import combinations_with_replacement, permutations
from math import factorial
from typing import NamedTuple

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.errors import RankmodError
from rmcore.feasibility.graph import loop_free
from rmcore.feasibility.lengths.census import programs
from rmcore.feasibility.lengths.census.listing import Listing
from rmcore.feasibility.lengths.many import shortest_many
from rmcore.feasibility.planning import BLOCKS
from rmcore.feasibility.route import decide_on
from rmcore.orders.grams import Order, Size
from rmcore.orders.permutations import rank, unrank


class Solved(NamedTuple):
    classes: Array  # the feasible ones' least members, one a row, rising
    lengths: Array  # by class and placing


class Parts(NamedTuple):
    """An order, taken apart."""

    edges: list[int]  # its class's least member
    placing: int
    symmetry: int


class Census:
    def __init__(self, size: Size) -> None:
        self.size = size
        self.blocks = BLOCKS[size]
        pairs: list[tuple[int, ...]] = list(permutations(range(size.q), 2))
        self._edges = len(pairs)
        self._grams = np.array([a * size.q + b for a, b in pairs], np.uint16)
        self._loops = np.arange(size.q, dtype=np.uint16) * (size.q + 1)
        # For each renaming, forwards and then reversed: where each edge goes.
        self._images = [
            [pairs.index((letters[a], letters[b])[::way]) for a, b in pairs]
            for letters in permutations(range(size.q))
            for way in (1, -1)
        ]
        # For each placing: the number of edges under each loop.
        self._placings = list(combinations_with_replacement(range(self._edges + 1), size.q))
        self._under = np.array(self._placings, np.uint8)
        self.symmetries = len(self._images) * factorial(size.q)

    def block_of(self, edges: list[int]) -> int:
        return rank(edges) % self.blocks

    def join(self, parts: Parts) -> Order:
        image, naming = divmod(parts.symmetry, factorial(self.size.q))
        order = self._grams[[self._images[image][edge] for edge in parts.edges]].tolist()
        loops = self._loops[unrank(naming, self.size.q)].tolist()
        for lower, (under, loop) in enumerate(
            zip(self._placings[parts.placing], loops, strict=True)
        ):
            order.insert(under + lower, loop)
        return tuple(order)

    def split(self, order: Order) -> Parts:
        """The inverse of `join`."""
        grams = self._grams.tolist()
        edges = [grams.index(gram) for gram in order if gram in grams]
        loops = [gram for gram in order if gram not in grams]
        under = tuple(order.index(loop) - lower for lower, loop in enumerate(loops))
        members = [[image.index(edge) for edge in edges] for image in self._images]
        least = min(members)
        symmetry = members.index(least) * factorial(self.size.q) + rank(loops)
        return Parts(least, self._placings.index(under), symmetry)

    def solve(self, block: int) -> Solved:
        if self._edges != programs.EDGES:
            return self.solve_generally(block)
        stop = factorial(self._edges - 1)  # a least member starts with edge 0
        fixing = np.array([image for image in self._images if image[0] == 0], np.uint8)
        orders = np.empty((stop // self.blocks + 2, self._edges), np.uint8)
        orders = orders[: programs.list_classes(block, self.blocks, stop, fixing, orders)]
        columns = np.arange(programs.WIDTH)
        loops_above = (self._under[:, :, None] > columns).sum(axis=1)
        costs = (np.maximum(self._edges - columns, 0) + loops_above).astype(np.int32)
        lengths = np.empty((len(orders), len(self._placings)), np.int32)
        graph = loop_free(self.size)
        kept = programs.solve_classes(
            graph.tail, graph.head, orders, self._under, costs, programs.make_work(), lengths
        )
        return Solved(orders[:kept], lengths[:kept])

    def solve_generally(self, block: int) -> Solved:
        """The same by the solvers for any size, which share no code with `programs`."""
        places = range(block, factorial(self._edges - 1), self.blocks)
        orders = np.array([unrank(place, self._edges) for place in places], np.uint16)
        digits = self._edges ** np.arange(self._edges)[::-1]
        least = np.min([np.array(image)[orders] @ digits for image in self._images], axis=0)
        orders = orders[orders @ digits == least]
        classes = orders[decide_on(loop_free(self.size), orders, proofs=False).feasible]
        is_loop = np.zeros((len(self._placings), self.size.grams), np.bool_)
        np.put_along_axis(is_loop, self._under + np.arange(self.size.q), True, axis=1)
        whole = np.empty(is_loop.shape, np.uint16)
        whole[is_loop] = np.tile(self._loops, len(whole))
        lengths = []
        for edges in classes:
            whole[~is_loop] = np.tile(self._grams[edges], len(whole))
            found = shortest_many(self.size, whole)
            if not found.proved.all():
                raise AssertionError("the general search ran out on a program of the census")
            lengths.append(found.shortest_length)
        return Solved(classes, np.array(lengths))

    def histogram(self, solved: Solved) -> dict[int, int]:
        """The orders that have each shortest length."""
        counts = np.bincount(solved.lengths.ravel()).tolist()
        return {length: count * self.symmetries for length, count in enumerate(counts) if count}

    def histogram_of(self, block: int) -> dict[int, int]:
        return self.histogram(self.solve(block))

    def is_confirmed(self, block: int, histogram: dict[int, int]) -> bool:
        return histogram == self.histogram(self.solve_generally(block))

    def order_of_length(self, block: int, length: int) -> Order:
        solved = self.solve(block)
        found = np.argwhere(solved.lengths == length)
        if not len(found):
            raise RankmodError(f"block {block} has no order of length {length}")
        row, placing = found[0].tolist()
        return self.join(Parts(solved.classes[row].tolist(), placing, 0))


@cache
def census_at(size: Size) -> Census:
    return Census(size)


def any_census(size: Size) -> Census | Listing:
    return census_at(size) if size in BLOCKS else Listing(size)
