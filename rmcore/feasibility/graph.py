"""The graph whose edges an order arranges.

Write a(e) for edge e's column, its tail less its head, and P(k) for the sum of a over the first k
edges of an order. If g(k) is the gap between counts k-1 and k, the counts balance exactly when the
sum of g(k) P(k) is zero. Every solver here works on that equation.

The first vertices are the equation's rows. The next is the root, whose balance follows from theirs.
A model needs columns that two of those cannot give, such as one with two entries of 1. So any
further vertex is an *alias* for a sum of rows. A plain graph has none.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from rmcore.compiled.arrays import Array, aligned
from rmcore.feasibility.cuts import CUT_LANES, cuts_for
from rmcore.orders.balance import balance_of
from rmcore.orders.balancing import Column, repair_for
from rmcore.orders.grams import Size

INFEASIBLE, FEASIBLE, DOUBT = 0, 1, 2  # what a solver may say of an order


class Graph(NamedTuple):
    """For a verdict, the columns must add up to zero."""

    tail: Array  # uint16, by edge; a loop has the root at both ends
    head: Array
    rows: int
    vertices: int  # the rows, the root and the aliases
    aliases: Array  # int64: in each row an alias, one of its rows, and that row's factor
    norm: int  # no column P(k) has entries whose sizes add up to more
    repair: Array  # int64: in each row a `Step` of the graph's `BalanceRepair`
    scale: int  # of that
    cuts: Array  # int8 (cuts, rows + 1): the potentials that the screen tries
    weights: Array  # int8 (blocks, edges, CUT_LANES): each edge's weight under each of them

    # What is worked out for a graph is cached by its identity.

    def __hash__(self) -> int:
        return id(self)

    def __eq__(self, other: object) -> bool:
        return self is other


# These two are compiled too. They take lists, arrays, or matrices with a row for each vertex.


def spread(aliases: Any, values: Any) -> None:
    """From a potential on the rows, give each alias its value."""
    for alias, _, _ in aliases:
        values[alias] = 0
    for alias, row, factor in aliases:
        values[alias] += factor * values[row]


def gather(aliases: Any, sums: Any) -> None:
    """Add to the rows what has been summed on the aliases."""
    for alias, row, factor in aliases:
        sums[row] += factor * sums[alias]


def graph_of(columns: Sequence[Column], rows: int, is_signed: bool = False) -> Graph:
    """Unless the columns are signed, each has its entry for the root too."""
    numbers: dict[tuple[tuple[int, int], ...], int] = {((row, 1),): row for row in range(rows)}
    numbers |= {(): rows, ((rows, 1),): rows}
    aliases: list[tuple[int, int, int]] = []
    sizes = [1] * (rows + 1)

    def vertex_for(entries: Iterable[tuple[int, int]]) -> int:
        key = tuple(sorted(entries))
        if key not in numbers:
            numbers[key] = len(sizes)
            aliases.extend((len(sizes), row, factor) for row, factor in key)
            sizes.append(sum(abs(factor) for _, factor in key))
        return numbers[key]

    ends = []
    for column in columns:
        entries = sorted(column.items(), key=lambda entry: -entry[1])
        minus_the_rest = ((row, -factor) for row, factor in entries[1:])
        ends.append((vertex_for(entries[:1]), vertex_for(minus_the_rest)))
    tail, head = np.array(ends, np.uint16).reshape(-1, 2).T.copy()
    repair = repair_for(dict(enumerate(columns)), rows)
    cuts = cuts_for(rows, is_signed)
    values = np.zeros((len(sizes), len(cuts)), np.int16)
    values[: rows + 1] = cuts.T
    spread(aliases, values)
    return Graph(
        tail=tail,
        head=head,
        rows=rows,
        vertices=len(sizes),
        aliases=np.array(aliases, np.int64).reshape(-1, 3),
        norm=sum(sizes[one] + sizes[other] for one, other in ends),
        repair=np.array(repair.steps, np.int64).reshape(-1, 3),
        scale=repair.scale,
        cuts=cuts,
        weights=_in_blocks(values[tail] - values[head]),
    )


def _in_blocks(weights: Array) -> Array:
    """From a matrix by edge and cut. A cut that cannot be used gets weights that never reject.

    Such is one whose weights are all 0, or whose running sum might not fit a byte.
    """
    edges, cuts = weights.shape
    blocks = max(1, -(-cuts // CUT_LANES))
    rise = np.maximum(weights, 0).sum(axis=0)
    fits = (abs(weights) < 128).all(axis=0) & (rise > 0) & (rise < 256)
    usable = np.flatnonzero(fits & (weights.sum(axis=0) == 0))
    padded = np.ones((edges, blocks * CUT_LANES), np.int8)
    padded[:, usable] = weights[:, usable]
    table = aligned((blocks, edges, CUT_LANES), np.int8)
    table[:] = padded.reshape(edges, blocks, CUT_LANES).swapaxes(0, 1)
    return table


def make_graph(tail: Array, head: Array, rows: int) -> Graph:
    """A connected graph with as many edges into each vertex as out of it."""
    ends = zip(tail.tolist(), head.tolist(), strict=True)
    return graph_of([{one: 1, other: -1} if one != other else {} for one, other in ends], rows)


@lru_cache(maxsize=16)
def loop_free(size: Size) -> Graph:
    """The ranked grams but the loops, which never affect a verdict. It may not be balanced."""
    balance = balance_of(size)
    columns = [balance.columns[gram] for gram in balance.edges]
    return graph_of(columns, balance.rows, balance.is_signed)


def running_sums(graph: Graph, order: Array) -> Array:
    """The matrix whose columns are P(1) .. P(n-1)."""
    return columns_of(graph, order).cumsum(axis=1)[:, :-1]


def columns_of(graph: Graph, edges: Array) -> Array:
    steps = np.zeros((graph.vertices, len(edges)), np.int64)
    steps[graph.tail[edges], np.arange(len(edges))] += 1
    steps[graph.head[edges], np.arange(len(edges))] -= 1
    gather(graph.aliases.tolist(), steps)
    return steps[: graph.rows]


@lru_cache(maxsize=16)
def is_balanced(graph: Graph) -> bool:
    return not columns_of(graph, np.arange(len(graph.tail))).sum(axis=1).any()
