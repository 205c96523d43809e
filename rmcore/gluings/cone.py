"""The LP between gluings and orders, in integers, so that nothing is ever rounded.

The edges lie in blocks, and a flow is constant on each. Some blocks form a chain, along which the
flow never falls, and the others are free. The question is always whether one edge can exceed
another. The answer "yes" comes with such a flow, and "no" with a potential that rules it out.
"""

from collections.abc import Sequence
from itertools import accumulate, chain, pairwise

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.feasibility.certificates import running_weights
from rmcore.feasibility.exact.bareiss import pivoted
from rmcore.feasibility.graph import Graph, columns_of, is_balanced

Block = Sequence[int]
_STALE = -1  # in the basis: a column of an earlier problem, which has to stay at zero


class Cone:
    """A fraction-free simplex that keeps its basis from one problem to the next.

    A variable adds its value to a set of edges: a free block, or the chain from one block upwards.
    The edges are laid out in a row in which each such set is a span. The balance equations are
    homogeneous, so any basis can be given positive values, and there is no phase 1.
    """

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._inverse = np.identity(graph.rows, np.int64)  # times the determinant
        self._determinant = 1
        self._basic = np.full(graph.rows, _STALE)  # by row: its variable
        self._sets: list[int] = []  # by variable: its edges, as bits

    def arrange(self, rising: Sequence[Block], free: Sequence[Block]) -> None:
        """Set the problem: the blocks of the chain, lowest first, and the free blocks."""
        layout = list(chain(*free, *rising))
        ends = list(accumulate(map(len, [*free, *rising]), initial=0))
        spans = [*pairwise(ends[: len(free) + 1]), *((at, ends[-1]) for at in ends[len(free) : -1])]
        bits = list(accumulate((1 << edge for edge in layout), initial=0))
        sets = [bits[stop] - bits[start] for start, stop in spans]
        numbers = {edges: variable for variable, edges in enumerate(sets)}
        kept = [numbers.get(edges, _STALE) for edges in self._sets]
        self._basic = np.array([*kept, _STALE])[self._basic]
        self._sets = sets
        self._starts, self._stops = np.array(spans).T
        self._layout = np.array(layout)
        self._places = np.argsort(layout)
        sums = np.pad(columns_of(self._graph, self._layout).cumsum(axis=1), ((0, 0), (1, 0)))
        self._columns = sums[:, self._stops] - sums[:, self._starts]
        self._free = np.arange(len(spans)) <= len(free)  # the chain's lowest block is free too
        self._free &= is_balanced(self._graph)  # otherwise no count may be negative

    def can_exceed(self, edge: int, other: int) -> bool:
        """Whether some flow has more on `edge` than on `other`.

        If `other` is in the next block of the chain, the step between the two may fall.
        """
        costs = self._covering(edge) - self._covering(other)
        free = self._free | ((costs < 0) & (np.count_nonzero(costs) == 1))
        basic_costs = np.append(costs, 0)[self._basic]
        rows = np.arange(len(self._basic))
        # Any positive values will do, and uneven ones seldom tie.
        scattered = rows**3 * 618 % 1009
        seeds = (1000 + scattered).astype(object)[:, None]
        values = seeds * self._determinant
        stalled = False
        while True:
            prices = basic_costs.dot(self._inverse)
            gains = costs.astype(object) * self._determinant - self._weights(prices)
            useful = np.flatnonzero((gains > 0) | (free & (gains < 0)))
            if not len(useful):
                return False  # the prices are the potential, and `gains` has just checked it
            entering = int(useful[0]) if stalled else self._steepest(useful, gains, free)  # Bland
            direction = self._inverse.dot(self._columns[:, entering])
            sign = 1 if gains[entering] > 0 else -1
            row = self._leaving(values[:, 0].tolist(), sign * direction, free)
            if row is None:
                return self._check_flow(entering, sign, direction, costs, free)
            stalled = values[row, 0] == 0
            if self._basic[row] == _STALE:
                values = seeds * abs(int(direction[row]))
            else:
                values = pivoted(values, direction, row, self._determinant)
            self._inverse = pivoted(self._inverse, direction, row, self._determinant)
            self._basic[row] = entering
            basic_costs[row] = costs[entering]
            self._determinant = abs(int(direction[row]))

    def _steepest(self, useful: Array, gains: Array, free: Array) -> int:
        """The variable that gains most for the length of its step. Floats only steer here."""
        bound = self._inverse[~free[self._basic] | (self._basic == _STALE)].astype(float)
        steps = bound @ self._columns[:, useful].astype(float) / float(self._determinant)
        return int(useful[(gains[useful].astype(float) ** 2 / (1 + (steps**2).sum(0))).argmax()])

    def _covering(self, edge: int) -> Array:
        """By variable: 1 if it adds to this edge."""
        place = self._places[edge]
        return np.asarray((self._starts <= place) & (place < self._stops), np.int64)

    def _weights(self, prices: Array) -> Array:
        """By variable: the weight of its edges under this potential."""
        running = np.array(
            [0, *running_weights(self._graph, self._layout, prices.tolist())], object
        )
        return np.asarray(running[self._stops] - running[self._starts])

    def _leaving(self, values: list[int], direction: Array, free: Array) -> int | None:
        """The row that reaches zero first, if any does."""
        stale = np.flatnonzero((self._basic == _STALE) & (direction != 0))
        if len(stale):
            return int(stale[0])
        rows = np.flatnonzero((direction > 0) & ~free[self._basic])
        falls = direction.tolist()
        best = None
        for row in rows[self._basic[rows].argsort()].tolist():
            if best is None or values[row] * falls[best] < values[best] * falls[row]:
                best = row
        return best

    def _check_flow(
        self, entering: int, sign: int, direction: Array, costs: Array, free: Array
    ) -> bool:
        """Check from the definition that the unbounded direction is a flow that answers yes."""
        values = np.zeros(len(costs), object)
        values[self._basic[direction != 0]] = -sign * direction[direction != 0]
        values[entering] = sign * self._determinant
        used = np.flatnonzero(values)
        balanced = not self._columns[:, used].dot(values[used]).any()
        if not (balanced and all(values[~free] >= 0) and costs.dot(values) > 0):
            raise AssertionError("the integer simplex ended on a flow that does not hold")
        return True
