"""A phase-1 simplex in float32 on sixteen orders at once, one in each lane.

It solves the LP of `simplex`, and like it only proposes. Masks take the place of branches: a lane
that is done pivots on a column of zeros, which changes nothing. So no lane depends on another.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from rmcore.compiled import lanes
from rmcore.compiled.arrays import Array, aligned
from rmcore.compiled.jit import inner
from rmcore.feasibility.graph import Graph
from rmcore.feasibility.kernel.basis import Work

LANES = 16
_ZERO = np.float32(0)
_LEAST_GAIN, _LEAST_PIVOT = 2e-5, 1e-4


class Batch(NamedTuple):
    """Sixteen LPs. The last axis of each array is the lane, and whole numbers are floats too."""

    rows: tuple[int, ...]  # its length is part of its type, so loops over the rows are unrolled
    tails: Array  # by place in the order
    heads: Array
    columns: Array  # (edges, rows): P(k)
    tableau: Array  # (rows, rows + 1): the basis inverse, beside the basic variables
    basic: Array  # by row: the column k in the basis, or 0 for an artificial one
    prices: Array  # by vertex
    perturbation: Array  # by vertex: prices that give 1 on each real column of the basis
    entering: Array  # by vertex: the entering column
    direction: Array  # by row: that column in terms of the basis
    chosen: Array  # one row: the entering column's k
    determinant: Array  # one row: that of the last basis


def suits(graph: Graph) -> bool:
    """Whether float32 is mostly precise enough, and the columns stay in cache."""
    return 1 <= graph.rows <= 16 and len(graph.tail) <= 300


def make_batch(graph: Graph) -> Batch:
    edges = len(graph.tail)
    rows = graph.rows
    shapes = {
        "tails": (edges,),
        "heads": (edges,),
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
    return Batch(rows=(0,) * rows, **parts)


@inner
def _get(array: Array, index: int) -> Any:
    return lanes.load(array, index * LANES)


@inner
def _put(array: Array, index: int, vector: Any) -> None:
    lanes.store(array, index * LANES, vector)


@inner
def _start(
    rows: int,
    tails: Array,
    heads: Array,
    floors: Array,
    columns: Array,
    tableau: Array,
    basic: Array,
) -> None:
    """Sum the columns, and make the basis all artificial."""
    edges = len(columns)
    zero = lanes.splat(_ZERO)
    for row in range(rows):
        running = imbalance = zero
        for k in range(edges):
            _put(columns, k * rows + row, running)
            step = lanes.where(lanes.equal(_get(tails, k), row), 1, zero)
            step = step - lanes.where(lanes.equal(_get(heads, k), row), 1, zero)
            running = running + step
            imbalance = imbalance + step * floors[k]
        sign = lanes.where(lanes.less(imbalance, 0), -1, zero + 1)
        for vertex in range(rows):
            _put(tableau, row * (rows + 1) + vertex, sign if vertex == row else zero)
        _put(tableau, row * (rows + 1) + rows, imbalance * sign)
        _put(basic, row, zero)


@inner
def _add_rows(
    rows: int, tableau: Array, basic: Array, artificial: float, real: float, out: Array
) -> None:
    """Add up the rows of the inverse, with one weight for each kind of basic column."""
    zero = lanes.splat(_ZERO)
    for vertex in range(rows):
        _put(out, vertex, zero)
    for row in range(rows):
        weight = lanes.where(lanes.equal(_get(basic, row), 0), artificial, zero + real)
        for vertex in range(rows):
            _put(out, vertex, _get(out, vertex) + weight * _get(tableau, row * (rows + 1) + vertex))


@inner
def _price(rows: int, columns: Array, prices: Array, norms: Array) -> Any:
    """The column k with the most negative prices . P(k) for its size, or 0."""
    entering = lanes.splat(_ZERO)
    best = entering - _LEAST_GAIN
    for k in range(1, len(columns)):
        score = _get(prices, 0) * _get(columns, k * rows)
        for vertex in range(1, rows):
            score = score + _get(prices, vertex) * _get(columns, k * rows + vertex)
        score = score * norms[k]
        entering = lanes.where(lanes.less(score, best), k, entering)
        best = lanes.minimum(score, best)
    return entering


@inner
def _leaving(rows: int, tableau: Array, entering: Array, direction: Array) -> tuple[Any, Any]:
    """The row whose variable falls to zero first, or -1; and the pivot there, or 1."""
    zero = lanes.splat(_ZERO)
    leaving = zero - 1
    pivot = zero + 1
    nearest = zero + np.inf
    for row in range(rows):
        rate = zero
        for vertex in range(rows):
            rate = rate + _get(tableau, row * (rows + 1) + vertex) * _get(entering, vertex)
        _put(direction, row, rate)
        ratio = _get(tableau, row * (rows + 1) + rows) / rate
        sooner = lanes.less(_LEAST_PIVOT, rate) & lanes.less(ratio, nearest)
        leaving = lanes.where(sooner, row, leaving)
        pivot = lanes.where(sooner, rate, pivot)
        nearest = lanes.where(sooner, ratio, nearest)
    return leaving, pivot


@inner
def _pivot(
    rows: int, tableau: Array, basic: Array, direction: Array, k: Any, leaving: Any, pivot: Any
) -> None:
    zero = lanes.splat(_ZERO)
    for row in range(rows):
        here = lanes.equal(leaving, row)
        _put(basic, row, lanes.where(here, k, _get(basic, row)))
        _put(direction, row, (_get(direction, row) - lanes.where(here, 1, zero)) / pivot)
    for column in range(rows + 1):
        entry = zero
        for row in range(rows):
            candidate = _get(tableau, row * (rows + 1) + column)
            entry = lanes.where(lanes.equal(leaving, row), candidate, entry)
        for row in range(rows):
            at = row * (rows + 1) + column
            _put(tableau, at, _get(tableau, at) - _get(direction, row) * entry)


@inner
def solve(batch: Batch, work: Work) -> None:
    """Pivot until no lane can gain. A lane with no artificial column left looks feasible."""
    tableau = batch.tableau
    basic = batch.basic
    rows = len(batch.rows)
    _start(rows, batch.tails, batch.heads, work.floors[0], batch.columns, tableau, basic)
    determinant = lanes.splat(_ZERO) + 1
    for _ in range(10 + 5 * rows):
        _add_rows(rows, tableau, basic, -1.0, 0.0, batch.prices)
        k = _price(rows, batch.columns, batch.prices, work.norms)
        if not lanes.bits(lanes.less(0, k)):
            break
        _put(batch.chosen, 0, k)
        for lane in range(LANES):
            chosen = np.uint32(batch.chosen[0, lane])
            for vertex in range(rows):
                batch.entering[vertex, lane] = batch.columns[chosen, vertex, lane]
        leaving, pivot = _leaving(rows, tableau, batch.entering, batch.direction)
        _pivot(rows, tableau, basic, batch.direction, k, leaving, pivot)
        determinant = determinant * pivot
    _put(batch.determinant, 0, determinant)
    _add_rows(rows, tableau, basic, 0.0, 1.0, batch.perturbation)
