"""A phase-1 simplex in float32 on sixteen orders at once, one in each lane.

It solves the LP of `simplex`, and like it only proposes. Masks take the place of branches: a lane
that is done pivots on a column of zeros, which changes nothing. So no lane depends on another.
"""

from typing import Any

import numpy as np

from rmcore.compiled import lanes
from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import inner
from rmcore.feasibility.graph import Graph
from rmcore.feasibility.kernel.basis import SimplexWork
from rmcore.feasibility.kernel.batch import LANES, LaneWork, Shape, get, head_of, put, tail_of

_ZERO = np.float32(0)
# Above float32's rounding after a few pivots. A wrong call costs a doubt, and never a verdict.
_LEAST_GAIN = 2e-5
_LEAST_PIVOT = 1e-4


@inner
def _step(codes: Any, vertex: int) -> Any:
    """1 where the edge leaves the vertex, and -1 where it enters."""
    zero = lanes.splat(_ZERO)
    leaves = lanes.where(lanes.equal(tail_of(codes), vertex), 1, zero)
    return leaves - lanes.where(lanes.equal(head_of(codes), vertex), 1, zero)


@inner
def _start(graph: Graph, batch: LaneWork, floors: Array) -> None:
    """Sum the columns, and make the basis all artificial."""
    rows = len(batch.shape)
    columns = batch.columns
    imbalances = batch.direction
    zero = lanes.splat(_ZERO)
    for row in range(rows):
        running = imbalance = zero
        for k in range(len(columns)):
            put(columns, k * rows + row, running)
            step = _step(get(batch.codes, k), row)
            running = running + step
            imbalance = imbalance + step * floors[k]
        put(imbalances, row, imbalance)
    for alias, row, factor in graph.aliases:
        if row < rows:
            running = imbalance = zero
            for k in range(len(columns)):
                put(columns, k * rows + row, get(columns, k * rows + row) + running)
                step = _step(get(batch.codes, k), alias) * factor
                running = running + step
                imbalance = imbalance + step * floors[k]
            put(imbalances, row, get(imbalances, row) + imbalance)
    for row in range(rows):
        sign = lanes.where(lanes.less(get(imbalances, row), 0), -1, zero + 1)
        for vertex in range(rows):
            put(batch.tableau, row * (rows + 1) + vertex, sign if vertex == row else zero)
        put(batch.tableau, row * (rows + 1) + rows, get(imbalances, row) * sign)
        put(batch.basic, row, zero)


@inner
def _add_rows(
    shape: Shape, tableau: Array, basic: Array, artificial: float, real: float, out: Array
) -> None:
    """Add up the rows of the inverse, with one weight for each kind of basic column."""
    rows = len(shape)
    zero = lanes.splat(_ZERO)
    for vertex in range(rows):
        put(out, vertex, zero)
    for row in range(rows):
        weight = lanes.where(lanes.equal(get(basic, row), 0), artificial, zero + real)
        for vertex in range(rows):
            put(out, vertex, get(out, vertex) + weight * get(tableau, row * (rows + 1) + vertex))


@inner
def _price(shape: Shape, columns: Array, prices: Array, norms: Array) -> Any:
    """The column k with the most negative prices . P(k) for its size, or 0."""
    rows = len(shape)
    entering = lanes.splat(_ZERO)
    best = entering - _LEAST_GAIN
    for k in range(1, len(columns)):
        score = get(prices, 0) * get(columns, k * rows)
        for vertex in range(1, rows):
            score = score + get(prices, vertex) * get(columns, k * rows + vertex)
        score = score * norms[k]
        entering = lanes.where(lanes.less(score, best), k, entering)
        best = lanes.minimum(score, best)
    return entering


@inner
def _leaving(shape: Shape, tableau: Array, entering: Array, direction: Array) -> tuple[Any, Any]:
    """The row whose variable falls to zero first, or -1; and the pivot there, or 1."""
    rows = len(shape)
    zero = lanes.splat(_ZERO)
    leaving = zero - 1
    pivot = zero + 1
    nearest = zero + np.inf
    for row in range(rows):
        rate = zero
        for vertex in range(rows):
            rate = rate + get(tableau, row * (rows + 1) + vertex) * get(entering, vertex)
        put(direction, row, rate)
        ratio = get(tableau, row * (rows + 1) + rows) / rate
        sooner = lanes.less(_LEAST_PIVOT, rate) & lanes.less(ratio, nearest)
        leaving = lanes.where(sooner, row, leaving)
        pivot = lanes.where(sooner, rate, pivot)
        nearest = lanes.where(sooner, ratio, nearest)
    return leaving, pivot


@inner
def _pivot(
    shape: Shape, tableau: Array, basic: Array, direction: Array, k: Any, leaving: Any, pivot: Any
) -> None:
    rows = len(shape)
    zero = lanes.splat(_ZERO)
    for row in range(rows):
        here = lanes.equal(leaving, row)
        put(basic, row, lanes.where(here, k, get(basic, row)))
        put(direction, row, (get(direction, row) - lanes.where(here, 1, zero)) / pivot)
    for column in range(rows + 1):
        entry = zero
        for row in range(rows):
            candidate = get(tableau, row * (rows + 1) + column)
            entry = lanes.where(lanes.equal(leaving, row), candidate, entry)
        for row in range(rows):
            at = row * (rows + 1) + column
            put(tableau, at, get(tableau, at) - get(direction, row) * entry)


@inner
def solve(graph: Graph, batch: LaneWork, work: SimplexWork) -> None:
    """Pivot until no lane can gain. A lane with no artificial column left looks feasible."""
    tableau = batch.tableau
    basic = batch.basic
    rows = len(batch.shape)
    _start(graph, batch, work.floors[0])
    determinant = lanes.splat(_ZERO) + 1
    for _ in range(10 + 5 * rows):  # about twice what an order needs; a slow lane is left in doubt
        _add_rows(batch.shape, tableau, basic, -1.0, 0.0, batch.prices)
        k = _price(batch.shape, batch.columns, batch.prices, work.norms)
        if not lanes.bits(lanes.less(0, k)):
            break
        put(batch.chosen, 0, k)
        for lane in range(LANES):
            chosen = np.uint32(batch.chosen[0, lane])
            for vertex in range(rows):
                batch.entering[vertex, lane] = batch.columns[chosen, vertex, lane]
        leaving, pivot = _leaving(batch.shape, tableau, batch.entering, batch.direction)
        _pivot(batch.shape, tableau, basic, batch.direction, k, leaving, pivot)
        determinant = determinant * pivot
    put(batch.determinant, 0, determinant)
    _add_rows(batch.shape, tableau, basic, 0.0, 1.0, batch.perturbation)
