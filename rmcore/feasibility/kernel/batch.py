"""Many orders' LPs side by side, one in each lane of a vector.

Everything is held by edge or by vertex, where all the lanes do the same work. An edge's place in a
lane's order is given by its *height*: the floor of that place, which rises along the order. Only
`at_place` loads each lane by itself.
"""

from typing import Any, NamedTuple

import numpy as np

from rmcore.compiled import lanes
from rmcore.compiled.arrays import Array, aligned
from rmcore.compiled.jit import inner
from rmcore.feasibility.graph import Graph, columns_of
from rmcore.feasibility.kernel.basis import floors_and_norms

LANES = 16  # float32 in a cache line
Shape = tuple[int, ...]  # an item for each row. Its length is in its type, so loops are unrolled

_ZEROS = np.zeros(LANES, np.float32)
_load = lanes.loader(LANES)
pick = lanes.picker(LANES)


class LaneWork(NamedTuple):
    """From `offsets` on, the last axis of each array is the lane."""

    shape: Shape
    row_edges: Array  # uint16 (rows, most in a row): the edges in each equation
    row_factors: Array  # float32: their factors there, padded with zeros
    floors: Array  # float32, by place
    norms: Array  # float32, by k: about 1 / |P(k)|
    offsets: Array  # uint16, by place: where the lane's edge is, in an array by edge
    leaving: Array  # uint16, one row: where the lane's leaving row is, in the tableau
    # float32
    heights: Array  # by edge
    by_edge: Array  # the edges' weights under the prices
    tableau: Array  # (rows + 1, rows + 1): the basis inverse and its values; a spare row
    basic: Array  # by row: the floor of k for a column P(k), or 0 for an artificial one
    prices: Array  # by vertex
    perturbation: Array  # by row: prices that give 1 on each real column of the basis
    column: Array  # by row: the entering column
    pivot_row: Array  # of the pivot that the tableau still awaits, over the pivot
    factors: Array  # by row: the multiple of that to take off
    direction: Array  # by row: the entering column in terms of the basis
    determinant: Array  # one row: that of the last basis
    # float64
    raises: Array  # by row: the basic variables, refined
    whole: Array  # by edge: the potential's weights
    counts: Array  # by edge
    balance: Array  # by row
    potential: Array  # by vertex


def _equations(graph: Graph) -> tuple[Array, Array]:
    matrix = columns_of(graph, np.arange(len(graph.tail)))
    longest = np.count_nonzero(matrix, axis=1).max()
    edges = np.argsort(matrix == 0, axis=1, kind="stable")[:, :longest]
    factors = np.take_along_axis(matrix, edges, axis=1)
    return np.ascontiguousarray(edges, np.uint16), np.ascontiguousarray(factors, np.float32)


def make_batch(graph: Graph) -> LaneWork:
    edges = len(graph.tail)
    rows = graph.rows
    floors, norms = floors_and_norms(edges)

    def single(*shape: int) -> Array:
        return aligned((*shape, LANES), np.float32)

    def double(length: int) -> Array:
        return aligned((length, LANES), np.float64)

    return LaneWork(
        (0,) * rows,
        *_equations(graph),
        floors=floors[0].astype(np.float32),
        norms=norms.astype(np.float32),
        offsets=aligned((edges, LANES), np.uint16),
        leaving=aligned((1, LANES), np.uint16),
        heights=single(edges),
        by_edge=single(edges),
        tableau=single(rows + 1, rows + 1),
        basic=single(rows),
        prices=single(graph.vertices),
        perturbation=single(rows),
        column=single(rows + 1),
        pivot_row=single(rows + 1),
        factors=single(rows + 1),
        direction=single(rows + 1),
        determinant=single(1),
        raises=double(rows),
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
        offset = np.uint64(order[place] * LANES + lane)
        batch.offsets[place, lane] = offset
        batch.heights.flat[offset] = batch.floors[place]


@inner
def at_place(batch: LaneWork, by_edge: Array, place: int) -> Any:
    """In each lane, the value of the edge that its order has there."""
    return pick(by_edge, 0, batch.offsets, place * LANES)


@inner
def weigh(graph: Graph, by_vertex: Array, by_edge: Array) -> None:
    """Each edge's weight under a potential on the rows. The root's value is 0."""
    for alias, _, _ in graph.aliases:
        put(by_vertex, alias, get(by_vertex, graph.rows))
    for alias, row, factor in graph.aliases:
        put(by_vertex, alias, get(by_vertex, alias) + get(by_vertex, row) * factor)
    for edge in range(len(by_edge)):
        put(by_edge, edge, get(by_vertex, graph.tail[edge]) - get(by_vertex, graph.head[edge]))
