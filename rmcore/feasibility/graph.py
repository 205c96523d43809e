"""The graph whose edges an order arranges.

Write a(e) for edge e's incidence vector, +1 at its tail and -1 at its head, and P(k) for the sum
of a over the first k edges of an order. If g(k) is the gap between counts k-1 and k, the counts
balance exactly when the sum of g(k) P(k) is zero. Every solver here works on that equation. The
last vertex is the root: its balance follows from the others, so it has no row.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import chain, combinations, islice
from typing import NamedTuple

import numpy as np

from rmcore.compiled.arrays import Array, aligned
from rmcore.orders.grams import Size
from rmcore.orders.trees import breadth_first_tree

INFEASIBLE, FEASIBLE, DOUBT = 0, 1, 2  # what a solver may say of an order
CUT_LANES = 32  # bytes in an AVX2 register
_CUT_GROUP = 64  # pairs of vertices fill the cuts up to a multiple of this
_FURTHER_CUTS = 256  # with the graph's own, these are all the cuts of up to nine vertices


class Graph(NamedTuple):
    """A connected multigraph with as many edges into each vertex as out of it."""

    tail: Array  # uint16, by edge
    head: Array
    rows: int  # the number of vertices, less the root
    tree: Array  # uint16: the edges of a spanning tree, which lead to the root; leaves first
    cuts: Array  # uint16 (cuts, 2): the one or two vertices of each cut that the screen tries
    weights: Array  # int8 (blocks, edges, CUT_LANES): +1 on leaving a cut, -1 on entering

    # What is worked out for a graph is cached by its identity.

    def __hash__(self) -> int:
        return id(self)

    def __eq__(self, other: object) -> bool:
        return self is other


def make_graph(tail: Array, head: Array) -> Graph:
    rows = int(tail.max())
    spare_lanes = -(rows + 1) % _CUT_GROUP
    pairs = islice(combinations(range(rows + 1), 2), spare_lanes)
    cuts = np.array([*((v, v) for v in range(rows + 1)), *pairs], np.uint16)
    weights = _weights(tail, head, cuts.tolist())
    tree = _tree(tail, head, rows)
    return Graph(tail.astype(np.uint16), head.astype(np.uint16), rows, tree, cuts, weights)


def _weights(tail: Array, head: Array, cuts: Sequence[Sequence[int]]) -> Array:
    blocks = -(-len(cuts) // CUT_LANES)
    inside = np.zeros((int(tail.max()) + 1, blocks * CUT_LANES), np.int8)
    vertices = [vertex for cut in cuts for vertex in cut]
    inside[vertices, [lane for lane, cut in enumerate(cuts) for _ in cut]] = 1
    weights = aligned((blocks, len(tail), CUT_LANES), np.int8)
    weights[:] = (inside[tail] - inside[head]).reshape(len(tail), blocks, CUT_LANES).swapaxes(0, 1)
    return weights


def further_weights(graph: Graph) -> Array:
    """Weights for the smallest cuts that the graph's own leave out. A cut equals its complement."""
    vertices = graph.rows + 1
    cuts = chain.from_iterable(
        combinations(range(vertices - 1 if 2 * count == vertices else vertices), count)
        for count in range(1, vertices // 2 + 1)
    )
    further = list(islice(cuts, len(graph.cuts), len(graph.cuts) + _FURTHER_CUTS))
    return _weights(graph.tail, graph.head, further)


def _tree(tail: Array, head: Array, root: int) -> Array:
    def sources(vertex: int) -> list[tuple[int, int]]:
        return [(int(tail[edge]), int(edge)) for edge in np.flatnonzero(head == vertex)]

    return np.array([link.edge for link in breadth_first_tree(root, sources)], np.uint16)


@lru_cache(maxsize=16)
def de_bruijn(size: Size) -> Graph:
    """Each gram is an edge from its prefix to its suffix."""
    grams = np.arange(size.grams)
    return make_graph(grams // size.q, grams % size.vertices)


@lru_cache(maxsize=16)
def loop_free(size: Size) -> Graph:
    """The De Bruijn graph without its constant grams, which never affect a verdict. For l >= 2."""
    whole = de_bruijn(size)
    kept = whole.tail != whole.head
    return make_graph(whole.tail[kept], whole.head[kept])


def running_sums(graph: Graph, order: Array) -> Array:
    """The matrix whose columns are P(1) .. P(n-1)."""
    steps = np.zeros((graph.rows + 1, len(order)), np.int64)
    steps[graph.tail[order], np.arange(len(order))] += 1
    steps[graph.head[order], np.arange(len(order))] -= 1
    return steps.cumsum(axis=1)[:-1, :-1]
