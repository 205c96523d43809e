"""A phase-1 simplex in float32 on many orders at once, one in each lane.

It solves the LP of `simplex`, and like it only proposes. Masks take the place of branches: a lane
that is done pivots on a column of zeros, which changes nothing. So no lane depends on another.
"""

from typing import Any

import numpy as np

from rmcore.compiled import lanes
from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import inner
from rmcore.feasibility.graph import Graph
from rmcore.feasibility.kernel.batch import LANES, LaneWork, at_place, get, pick, put, weigh, zeros

# Above float32's rounding after a few pivots. A wrong call costs a doubt, and never a verdict.
_LEAST_GAIN = 2e-5
_LEAST_PIVOT = 1e-4


@inner
def _start(batch: LaneWork) -> None:
    """Make the basis all artificial, with the floors' imbalance for its values."""
    rows = len(batch.shape)
    for row in range(rows):
        imbalance = zeros()
        for term in range(batch.row_edges.shape[1]):
            height = get(batch.heights, batch.row_edges[row, term])
            imbalance = imbalance + height * batch.row_factors[row, term]
        sign = lanes.where(lanes.less(imbalance, 0), -1, zeros() + 1)
        for other in range(rows):
            put(batch.tableau, row * (rows + 1) + other, sign if other == row else zeros())
        put(batch.tableau, row * (rows + 1) + rows, imbalance * sign)
        put(batch.prices, row, 0 - sign)
        put(batch.basic, row, zeros())
        put(batch.factors, row, zeros())
    for column in range(rows + 1):
        put(batch.pivot_row, column, zeros())


@inner
def unfinished(batch: LaneWork) -> Any:
    """The lanes that have an artificial column left. The others look feasible."""
    least = get(batch.basic, 0)
    for row in range(1, len(batch.shape)):
        least = lanes.minimum(least, get(batch.basic, row))
    return lanes.bits(lanes.equal(least, 0))


@inner
def add_rows(batch: LaneWork, artificial: float, real: float, out: Array) -> None:
    """Add up the rows of the inverse, with one weight for each kind of basic column."""
    rows = len(batch.shape)
    for vertex in range(rows):
        put(out, vertex, zeros())
    for row in range(rows):
        weight = lanes.where(lanes.equal(get(batch.basic, row), 0), artificial, zeros() + real)
        for vertex in range(rows):
            entry = get(batch.tableau, row * (rows + 1) + vertex)
            put(out, vertex, get(out, vertex) + weight * entry)


@inner
def _price(graph: Graph, batch: LaneWork, active: Any) -> Any:
    """The floor of the k with the most negative prices . P(k) for its size, or 0."""
    weigh(graph, batch.prices, batch.by_edge)
    running = entering = zeros()
    best = zeros() - _LEAST_GAIN
    for k in range(1, len(batch.by_edge)):
        running = running + at_place(batch, batch.by_edge, k - 1)
        score = running * batch.norms[k]
        entering = lanes.where(lanes.less(score, best), batch.floors[k], entering)
        best = lanes.minimum(score, best)
    return lanes.where(lanes.from_bits(active, entering), entering, 0)


@inner
def _sum_column(batch: LaneWork, entering: Any) -> Any:
    """Add up the edges below the entering floor, and return that column's price."""
    price = zeros()
    for row in range(len(batch.shape)):
        entry = zeros()
        for term in range(batch.row_edges.shape[1]):
            is_below = lanes.less(get(batch.heights, batch.row_edges[row, term]), entering)
            entry = entry + lanes.where(is_below, batch.row_factors[row, term], zeros())
        put(batch.column, row, entry)
        price = price + entry * get(batch.prices, row)
    return price


@inner
def _updated(batch: LaneWork, row: int, column: int, change: Any) -> Any:
    at = row * (len(batch.shape) + 1) + column
    entry = get(batch.tableau, at) - change
    put(batch.tableau, at, entry)
    return entry


@inner
def _sweep(batch: LaneWork) -> None:
    """Carry out the last pivot, and put the entering column in terms of the basis.

    Loads bound the speed, so one pass does both, and takes two rows at a time.
    """
    rows = len(batch.shape)
    for upper in range(0, rows, 2):
        lower = upper + 1
        upper_factor, lower_factor = get(batch.factors, upper), get(batch.factors, lower)
        upper_rate = lower_rate = zeros()
        for column in range(rows + 1):
            pivot_entry, entry = get(batch.pivot_row, column), get(batch.column, column)
            upper_rate = upper_rate + entry * _updated(
                batch, upper, column, upper_factor * pivot_entry
            )
            lower_rate = lower_rate + entry * _updated(
                batch, lower, column, lower_factor * pivot_entry
            )
        put(batch.direction, upper, upper_rate)
        put(batch.direction, lower, lower_rate)


@inner
def _leaving(batch: LaneWork) -> tuple[Any, Any]:
    """The row whose variable falls to zero first, or -1; and the pivot there, or 1."""
    rows = len(batch.shape)
    leaving = zeros() - 1
    pivot = zeros() + 1
    nearest = zeros() + np.inf
    for row in range(rows):
        rate = get(batch.direction, row)
        ratio = get(batch.tableau, row * (rows + 1) + rows) / rate
        sooner = lanes.less(_LEAST_PIVOT, rate) & lanes.less(ratio, nearest)
        leaving = lanes.where(sooner, row, leaving)
        pivot = lanes.where(sooner, rate, pivot)
        nearest = lanes.where(sooner, ratio, nearest)
    return leaving, pivot


@inner
def _pivot(batch: LaneWork, entering: Any, price: Any, leaving: Any, pivot: Any) -> None:
    """Change the basis and the prices. The tableau follows in the next sweep."""
    rows = len(batch.shape)
    put(batch.factors, 0, lanes.maximum(leaving, 0))
    for lane in range(LANES):
        batch.leaving[0, lane] = np.int32(batch.factors[0, lane]) * (rows + 1) * LANES + lane
    scale = lanes.where(lanes.less(leaving, 0), 0, 1 / pivot)
    for column in range(rows + 1):
        entry = pick(batch.tableau, column * LANES, batch.leaving, 0) * scale
        put(batch.pivot_row, column, entry)
    for row in range(rows):
        is_leaving = lanes.equal(leaving, row)
        put(batch.basic, row, lanes.where(is_leaving, entering, get(batch.basic, row)))
        put(batch.factors, row, get(batch.direction, row) - lanes.where(is_leaving, 1, zeros()))
        put(batch.prices, row, get(batch.prices, row) - price * get(batch.pivot_row, row))


@inner
def solve(graph: Graph, batch: LaneWork, active: Any) -> None:
    """Pivot until no lane can gain. `active` has a bit for each lane that holds an order."""
    _start(batch)
    determinant = zeros() + 1
    pivots_left = 10 + 5 * len(batch.shape)  # twice the usual need; a slow lane is left in doubt
    while True:
        entering = price = zeros()
        if active and pivots_left:
            entering = _price(graph, batch, active)
            price = _sum_column(batch, entering)
        _sweep(batch)
        if not lanes.bits(lanes.less(0, entering)):
            break
        leaving, pivot = _leaving(batch)
        _pivot(batch, entering, price, leaving, pivot)
        determinant = determinant * pivot
        active = lanes.bits(lanes.less(-1, leaving)) & unfinished(batch)
        pivots_left -= 1
    put(batch.determinant, 0, determinant)
