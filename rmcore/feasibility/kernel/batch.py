"""Many orders' LPs side by side, one in each lane of a vector.

Nearly everything is held by edge or by vertex, where all the lanes do the same work. Only `pick`
loads each lane by itself. It takes an *offset*, which is an index times LANES, plus the lane.
"""

from typing import Any, NamedTuple

import numpy as np

from rmcore.compiled import lanes
from rmcore.compiled.arrays import Array, aligned
from rmcore.compiled.jit import inner
from rmcore.feasibility.graph import Graph, columns_of
from rmcore.feasibility.kernel.basis import floors_and_norms

LANE_BITS = 4
LANES = 1 << LANE_BITS  # float32 in a cache line
Shape = tuple[int, ...]  # its length is in its type, so loops are unrolled

_ZEROS = np.zeros(LANES, np.float32)
_load = lanes.loader(LANES)
pick = lanes.picker(LANES)


class LaneWork(NamedTuple):
    """From `edges` on, the last axis of each array is the lane."""

    rows: Shape
    terms: Shape  # an item for each edge in the longest equation
    row_edges: Array  # uint16 (rows, terms): the edges in each equation
    row_factors: Array  # int16: their factors there, padded with zeros
    norms: Array  # float32, by k: about |P(k)|^-1/2. At (5,3), that power took the fewest pivots
    # int16
    edges: Array  # by place: the offset of the edge there
    places: Array  # by edge: the offset of its place
    leaving: Array  # one row: the offset of the leaving row
    # float32
    by_edge: Array  # the edges' weights under the prices
    inverse: Array  # of the basis, by column and row; a spare row
    values: Array  # by row: the basic variables
    squares: Array  # by row: about the squared length of that row of the inverse
    basic: Array  # by row: k for a column P(k), or 0 for an artificial one
    prices: Array  # by vertex
    perturbation: Array  # by row: prices that give 1 on each real column of the basis
    column: Array  # by row: the entering column
    pivot_row: Array  # of the pivot that the inverse still awaits, over the pivot
    factors: Array  # by row: the multiple of that to add
    direction: Array  # by row: the entering column in terms of the basis
    determinant: Array  # one row: the size of that of the last basis
    # float64
    raises: Array  # by row: the basic variables, refined
    by_place: Array  # the real flow
    whole: Array  # by edge: the potential's weights
    counts: Array  # by edge
    balance: Array  # by row
    potential: Array  # by vertex


def _equations(graph: Graph) -> tuple[Array, Array]:
    matrix = columns_of(graph, np.arange(len(graph.tail)))
    longest = np.count_nonzero(matrix, axis=1).max()
    edges = np.argsort(matrix == 0, axis=1, kind="stable")[:, :longest]
    factors = np.take_along_axis(matrix, edges, axis=1)
    return np.ascontiguousarray(edges, np.uint16), np.ascontiguousarray(factors, np.int16)


def make_batch(graph: Graph) -> LaneWork:
    edges = len(graph.tail)
    rows = graph.rows
    _, norms = floors_and_norms(edges)

    def single(*shape: int) -> Array:
        return aligned((*shape, LANES), np.float32)

    def double(length: int) -> Array:
        return aligned((length, LANES), np.float64)

    row_edges, row_factors = _equations(graph)
    return LaneWork(
        rows=(0,) * rows,
        terms=(0,) * row_edges.shape[1],
        row_edges=row_edges,
        row_factors=row_factors,
        norms=np.sqrt(norms).astype(np.float32),
        edges=aligned((edges, LANES), np.int16),
        places=aligned((edges, LANES), np.int16),
        leaving=aligned((1, LANES), np.int16),
        by_edge=single(edges),
        inverse=single(rows, rows + 1),
        values=single(rows),
        squares=single(rows),
        basic=single(rows),
        prices=single(graph.vertices),
        perturbation=single(rows),
        column=single(rows),
        pivot_row=single(rows),
        factors=single(rows + 1),
        direction=single(rows + 1),
        determinant=single(1),
        raises=double(rows),
        by_place=double(edges),
        whole=double(edges),
        counts=double(edges),
        balance=double(rows),
        potential=double(graph.vertices),
    )


@inner
def get(array: Array, index: int) -> Any:
    return _load(array, index * LANES)


@inner
def put(array: Array, index: int, vector: Any) -> None:
    lanes.store(array, index * LANES, vector)


@inner
def zeros() -> Any:
    return _load(_ZEROS, 0)


@inner
def take_order(batch: LaneWork, lane: int, order: Array) -> None:
    for place in range(len(order)):
        of_place = np.uint64(place * LANES + lane)
        of_edge = np.uint64(order[place] * LANES + lane)
        batch.edges.flat[of_place] = of_edge
        batch.places.flat[of_edge] = of_place


@inner
def at_place(batch: LaneWork, by_edge: Array, place: int) -> Any:
    """In each lane, the value of the edge that its order has there."""
    return pick(by_edge, 0, batch.edges, place * LANES)


@inner
def entry_at(batch: LaneWork, row: int, column: int) -> int:
    """Where an entry of the inverse is held."""
    return column * (len(batch.rows) + 1) + row


@inner
def term_of(batch: LaneWork, row: int, term: int) -> tuple[int, int]:
    """An edge in this row's equation, and its factor."""
    at = np.uint64(row * len(batch.terms) + term)
    return batch.row_edges.flat[at], batch.row_factors.flat[at]


@inner
def weigh(graph: Graph, by_vertex: Array, by_edge: Array) -> None:
    """Each edge's weight under a potential on the rows. The root's value is 0."""
    for alias, _, _ in graph.aliases:
        put(by_vertex, alias, get(by_vertex, graph.rows))
    for alias, row, factor in graph.aliases:
        put(by_vertex, alias, get(by_vertex, alias) + get(by_vertex, row) * factor)
    for edge in range(len(by_edge)):
        put(by_edge, edge, get(by_vertex, graph.tail[edge]) - get(by_vertex, graph.head[edge]))
