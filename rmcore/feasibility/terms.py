"""Between a model's terms, grams and words, and those of its graph, edges and vertices.

The solvers know only orders of all the edges of a balanced graph. Two devices bring each other
question to that form:

- If the columns do not add up to zero, a *virtual* edge makes up the difference. It lies below
  every order, and its count is taken off the others.
- A *pair* of opposite edges lies above every order. Only the gap between the two counts matters,
  and that is an unknown which may be any positive number.

The edges are numbered: the listed grams, then the pairs, then the virtual edge.
"""

from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.feasibility.certificates import Verdict
from rmcore.feasibility.graph import Graph, graph_of
from rmcore.orders.balance import balance_of
from rmcore.orders.balancing import sum_of
from rmcore.orders.grams import Order, Size


class Terms:
    """The graph for orders of the `listed` grams, which are its first edges.

    A `free` gram may have any positive count, and all others have none. The counts of each set in
    `evens` must add up to twice some number, which takes a row and a pair. With
    `is_grounded` there is a virtual edge even where the balance needs none.
    """

    def __init__(
        self,
        size: Size,
        listed: Order,
        free: Order = (),
        evens: Sequence[Order] = (),
        is_grounded: bool = False,
    ) -> None:
        balance = balance_of(size)
        self.size = size
        self.listed = listed
        self.is_identity = size.is_plain and listed == size.ranked and not is_grounded
        self._free = free
        self._words = list(balance.words)
        columns = {gram: dict(balance.columns[gram]) for gram in listed}
        pairs = [balance.columns[gram] for gram in free]
        for row, grams in enumerate(evens, balance.rows):
            for gram in grams:
                columns[gram][row] = 1
            pairs.append({row: -2})
        edges = list(columns.values())
        for column in pairs:
            edges += [{row: -entry for row, entry in column.items()}, dict(column)]
        self.above = tuple(range(len(listed), len(edges)))
        self.below: Order = ()
        virtual = sum_of(columns, dict.fromkeys(listed, -1))
        if virtual or free or is_grounded:
            self.below = (len(edges),)
            edges.append(virtual)
        self._columns = edges
        self._rows = balance.rows + len(evens)
        self._is_signed = balance.is_signed

    @cached_property
    def graph(self) -> Graph:
        return graph_of(self._columns, self._rows, self._is_signed)

    def by_edge(self, *, listed: Sequence[int], pair: Sequence[int], virtual: int) -> Array:
        """A value for each edge. Every pair gets the same two, the lower edge's first."""
        pairs = len(self.above) // 2
        return np.array([*listed, *list(pair) * pairs, *[virtual] * len(self.below)])

    def by_place(self, *, virtual: int, listed: Sequence[int], paired: int) -> Array:
        """A value for each place in an order of the edges, from the lowest."""
        return np.array([*[virtual] * len(self.below), *listed, *[paired] * len(self.above)])

    @cached_property
    def edge_of(self) -> Array:
        """By any uint16, the edge of that gram or of its mirror; or a number that is no edge."""
        edges = np.full(1 << 16, len(self._columns), np.uint16)
        for grams in self._strands(self.listed):
            edges[grams] = range(len(self.listed))
        return edges

    def _strands(self, grams: Order) -> list[list[int]]:
        return [list(grams), [self.size._partners[gram] for gram in grams]]

    def edges(self, grams: Array) -> Array:
        """The edge of each listed gram in an array."""
        return grams if self.is_identity else self.edge_of.take(grams)

    def grams(self, edges: Array) -> Array:
        """The inverse of `edges`."""
        return edges if self.is_identity else np.array(self.listed, np.uint16).take(edges)

    def order(self, grams: Order) -> Order:
        if self.is_identity:
            return grams
        return (*self.below, *self.edge_of.take(grams).tolist(), *self.above)

    def orders(self, grams: Array) -> Array:
        """From a uint16 matrix with an order of the listed grams in each row."""
        return self.completed(self.edges(grams))

    def completed(self, listed: Array) -> Array:
        """From orders of the first edges alone."""
        if not (self.below or self.above):
            return listed
        below, above = (
            np.broadcast_to(np.array(edges, np.uint16), (len(listed), len(edges)))
            for edges in (self.below, self.above)
        )
        return np.hstack([below, listed, above])

    def profiles(self, counts: Array) -> Array:
        """From counts by edge, along the last axis, to counts by gram."""
        if self.is_identity:
            return counts
        listed = counts[..., : len(self.listed)]
        if self.below:
            listed = listed - counts[..., self.below]
        free_pairs = self.above[: 2 * len(self._free)]
        lower, upper = counts[..., free_pairs[::2]], counts[..., free_pairs[1::2]]
        ranked = np.concatenate([listed, upper - lower], axis=-1)
        profiles = np.zeros((*counts.shape[:-1], self.size.grams), counts.dtype)
        for grams in self._strands(self.listed + self._free):
            profiles[..., grams] = ranked
        return profiles

    def witnesses(self, counts: Array) -> Array:
        """Profiles of real strings. Folded counts are doubled, so that every sum is even."""
        return self.size.strands * self.profiles(counts)

    def potentials(self, values: Array) -> Array:
        """From values by row and root, along the last axis, to values by word."""
        if self.is_identity:
            return values
        potentials = np.zeros((*values.shape[:-1], self.size.vertices), values.dtype)
        potentials[..., self._words] = values[..., : len(self._words)]
        return potentials

    def verdict(self, found: Verdict) -> Verdict:
        if self.is_identity:
            return found
        if found.profile is not None:
            return Verdict(profile=tuple(self.witnesses(np.array(found.profile, object))))
        return Verdict(potential=tuple(self.potentials(np.array(found.potential, object))))


@lru_cache(maxsize=16)
def terms_of(size: Size) -> Terms:
    return Terms(size, size.ranked)


@lru_cache(maxsize=16)
def loop_free_terms(size: Size) -> Terms:
    return Terms(size, balance_of(size).edges)


def de_bruijn(size: Size) -> Graph:
    """Each ranked gram is an edge from its prefix to its suffix."""
    return terms_of(size).graph
