"""A simplex basis of the columns P(k), held as its inverse, and the arithmetic on it.

The columns are never stored. A row times all of them is one running sum along the order.
"""

import random
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rmcore.compiled import lanes
from rmcore.compiled.arrays import Array, aligned
from rmcore.compiled.jit import inner
from rmcore.compiled.lanes import WORDS
from rmcore.feasibility.graph import Graph, gather, spread

ATTEMPTS = 4  # each has floors of its own; what four leave in doubt is seldom a matter of luck


spread_to_aliases = inner(spread)
gather_from_aliases = inner(gather)


class SimplexWork(NamedTuple):
    """Everything that deciding an order writes to, allocated once for a batch."""

    inverse: Array  # (rows + 1, padded rows): the basis inverse, transposed; zero for the root
    basic: Array  # by row: the column k in the basis, or 0 for an artificial one
    values: Array  # by row: the basic variables
    slopes: Array  # by row: a combination of rows
    direction: Array  # by row: the entering column in terms of the basis
    ratios: Array  # by row
    prices: Array  # by vertex
    perturbation: Array  # by vertex: a small change of the prices
    column: Array  # by vertex
    floors: Array  # (ATTEMPTS, edges): increasing counts, at least 1 apart, that the LP raises
    norms: Array  # by k: about 1 / |P(k)|
    raised: Array  # by k
    determinant: Array  # one number: the product of the last simplex's pivots
    balance: Array  # int64, by vertex
    potential: Array  # int64, by vertex
    profile: Array  # int64, by edge


@lru_cache(maxsize=16)
def floors_and_norms(edges: int) -> tuple[Array, Array]:
    # Generic floors keep the simplex away from degenerate pivots.
    draw = random.Random(0).random
    gaps = np.array([1 + draw() for _ in range(ATTEMPTS * edges)]).reshape(ATTEMPTS, edges)
    k = np.arange(edges)
    return gaps.cumsum(axis=1), 1 / np.sqrt(1 + k * (edges - k))


def make_work(graph: Graph) -> SimplexWork:
    vertices = graph.vertices
    width = lanes.padded(graph.rows)
    edges = len(graph.tail)
    values, slopes, direction, ratios = aligned((4, width), np.float64)
    prices, perturbation, column = np.zeros((3, vertices))
    balance, potential = np.zeros((2, vertices), np.int64)
    return SimplexWork(
        aligned((graph.rows + 1, width), np.float64),
        np.zeros(width, np.int64),
        values,
        slopes,
        direction,
        ratios,
        prices,
        perturbation,
        column,
        *floors_and_norms(edges),
        np.zeros(edges),
        np.ones(1),
        balance,
        potential,
        np.zeros(edges, np.int64),
    )


@inner
def reset(inverse: Array, basic: Array) -> None:
    """Make the basis all artificial."""
    for offset in range(0, inverse.size, WORDS):
        lanes.store(inverse, offset, lanes.splat(0.0))
    for row in range(inverse.shape[0] - 1):
        inverse[row, row] = 1.0
        basic[row] = 0


@inner
def solve(inverse: Array, column: Array, out: Array) -> None:
    """out = B^-1 column."""
    width = inverse.shape[1]
    for offset in range(0, width, WORDS):
        value = lanes.splat(0.0)
        for vertex in range(inverse.shape[0] - 1):
            entries = lanes.load(inverse, vertex * width + offset)
            value = value + lanes.splat(column[vertex]) * entries
        lanes.store(out, offset, value)


@inner
def combine(inverse: Array, slopes: Array, out: Array) -> None:
    """out = slopes B^-1, by vertex."""
    width = inverse.shape[1]
    for vertex in range(inverse.shape[0]):
        value = lanes.splat(0.0)
        for offset in range(0, width, WORDS):
            entries = lanes.load(inverse, vertex * width + offset)
            value = value + lanes.load(slopes, offset) * entries
        out[vertex] = lanes.total(value)


@inner
def subtract(target: Array, start: int, factor: float, direction: Array) -> None:
    """Take `factor * direction` from the row of `target` that begins at `start`."""
    for offset in range(0, len(direction), WORDS):
        change = lanes.splat(factor) * lanes.load(direction, offset)
        lanes.store(target, start + offset, lanes.load(target, start + offset) - change)


@inner
def pivot(inverse: Array, direction: Array, row: int) -> None:
    """Bring in, at `row`, the column that `direction` expresses. This spoils `direction`."""
    scale = 1.0 / direction[row]
    direction[row] -= 1.0
    for vertex in range(inverse.shape[0] - 1):
        subtract(inverse, vertex * inverse.shape[1], inverse[vertex, row] * scale, direction)


@inner
def prefix_column(graph: Graph, order: Array, k: int, column: Array) -> None:
    """column = P(k), summed from the nearer end, since P(n) = 0."""
    for vertex in range(len(column)):
        column[vertex] = 0.0
    first, last, sign = (0, k, 1.0) if 2 * k < len(order) else (k, len(order), -1.0)
    for place in range(first, last):
        edge = order[np.uint64(place)]
        column[graph.tail[edge]] += sign
        column[graph.head[edge]] -= sign
    gather_from_aliases(graph.aliases, column)


@inner
def imbalance(graph: Graph, order: Array, counts: Array, out: Array) -> None:
    """Outflow less inflow in each row, for counts listed along the order."""
    for vertex in range(len(out)):
        out[vertex] = 0
    for place in range(len(order)):
        out[graph.tail[order[place]]] += counts[place]
        out[graph.head[order[place]]] -= counts[place]
    gather_from_aliases(graph.aliases, out)
