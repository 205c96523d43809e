"""Sixteen orders' LPs side by side, one in each lane of a vector."""

import math
from typing import Any, NamedTuple

import numpy as np

from rmcore.compiled import lanes
from rmcore.compiled.arrays import Array, aligned
from rmcore.compiled.jit import inner
from rmcore.feasibility.graph import Graph

LANES = 16  # float32 in a cache line
Shape = tuple[int, ...]  # an item for each row. Its length is in its type, so loops are unrolled

_load = lanes.loader(LANES)


class LaneWork(NamedTuple):
    """The last axis of each array but `edge_codes` is the lane. Most are float32."""

    shape: Shape
    edge_codes: Array  # int32, by edge: its tail in the lowest byte, then its head, then itself
    codes: Array  # those, by place in the order
    columns: Array  # (edges, rows): P(k)
    tableau: Array  # (rows, rows + 1): the basis inverse, beside the basic variables
    basic: Array  # by row: the column k in the basis, or 0 for an artificial one
    prices: Array  # by vertex
    perturbation: Array  # by vertex: prices that give 1 on each real column of the basis
    entering: Array  # by vertex: the entering column
    direction: Array  # by row: that column in terms of the basis
    chosen: Array  # one row: the entering column's k
    determinant: Array  # one row: that of the last basis
    places: Array  # int32, one row: where some edge is in the order
    counts: Array  # whole float64, by place in the order
    gaps: Array  # whole float64, by k
    balance: Array  # whole float64, by vertex
    potential: Array  # whole float64, by vertex


def make_batch(graph: Graph) -> LaneWork:
    edges = len(graph.tail)
    rows = graph.rows
    shapes = {
        "columns": (edges, rows),
        "tableau": (rows, rows + 1),
        **dict.fromkeys(("basic", "prices", "perturbation", "entering", "direction"), (rows,)),
        "chosen": (1,),
        "determinant": (1,),
    }
    rest = aligned((sum(map(math.prod, shapes.values())), LANES), np.float32)
    parts = {}
    for name, shape in shapes.items():
        part, rest = np.split(rest, [math.prod(shape)])
        parts[name] = part.reshape(*shape, LANES)
    return LaneWork(
        shape=(0,) * rows,
        edge_codes=graph.tail | graph.head << 8 | np.arange(edges, dtype=np.int32) << 16,
        codes=aligned((edges, LANES), np.int32),
        counts=aligned((edges, LANES), np.float64),
        gaps=aligned((edges, LANES), np.float64),
        places=aligned((1, LANES), np.int32),
        balance=aligned((rows + 1, LANES), np.float64),
        potential=aligned((rows + 1, LANES), np.float64),
        **parts,
    )


@inner
def get(array: Array, index: int) -> Any:
    return _load(array, index * LANES)


@inner
def put(array: Array, index: int, vector: Any) -> None:
    lanes.store(array, index * LANES, vector)


@inner
def tail_of(codes: Any) -> Any:
    return codes & 255


@inner
def head_of(codes: Any) -> Any:
    return codes >> 8 & 255
