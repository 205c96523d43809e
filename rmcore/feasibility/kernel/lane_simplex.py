"""A dual simplex in float32 on many orders at once, one in each lane.

It starts from the counts 1, 2, ..., and seeks raises that balance them. It only proposes. A
row is *wrong* if its raise is negative, or its artificial variable is not zero. Each pivot rights
the row that is most wrong for its length. If no column can, that row of the inverse is a potential.
There is no objective and so no ratio test, and nothing but the limit on pivots rules out a cycle.

Masks take the place of branches: a lane that is done pivots on a column of zeros, which changes
nothing. So no lane depends on another.
"""

from typing import Any

import numpy as np

from rmcore.compiled import lanes
from rmcore.compiled.jit import inner
from rmcore.feasibility.graph import Graph
from rmcore.feasibility.kernel.batch import (
    LANE_BITS,
    LANES,
    LaneWork,
    at_place,
    entry_at,
    get,
    pick,
    put,
    term_of,
    weigh,
    zeros,
)

# Above float32's rounding after a few pivots. A wrong call costs a doubt, and never a verdict.
_LEAST_GAIN = 2e-4
_GROWTH = 0.25  # of 0.25, 0.5, 1 and 2, it took the fewest pivots on feasible orders at (5,3)
_LANE_NUMBERS = np.arange(LANES, dtype=np.int16)


@inner
def _start(batch: LaneWork) -> None:
    """Make the basis all artificial, with the imbalance of the counts 1, 2, ... for its values."""
    rows = len(batch.rows)
    for row in range(rows):
        imbalance = zeros()
        for term in range(len(batch.terms)):
            edge, factor = term_of(batch, row, term)
            place = get(batch.places, edge) >> LANE_BITS
            imbalance = imbalance + lanes.convert(place, np.float32) * factor
        put(batch.values, row, imbalance)
        put(batch.basic, row, zeros())
        put(batch.squares, row, zeros() + 1)
        put(batch.factors, row, zeros())
        put(batch.pivot_row, row, zeros())
        for column in range(rows):
            put(batch.inverse, entry_at(batch, row, column), zeros() + int(row == column))


@inner
def _most_wrong(batch: LaneWork) -> tuple[Any, Any]:
    """That row, and its value. If no row is wrong, both are 0."""
    leaving = its_value = worst = zeros()
    for row in range(len(batch.rows)):
        value = get(batch.values, row)
        is_artificial = lanes.equal(get(batch.basic, row), 0)
        error = lanes.where(is_artificial, value, lanes.minimum(value, 0))
        score = error * error / get(batch.squares, row)
        is_worse = lanes.less(worst, score)
        leaving = lanes.where(is_worse, row, leaving)
        its_value = lanes.where(is_worse, value, its_value)
        worst = lanes.maximum(score, worst)
    return leaving, its_value


@inner
def _take_prices(batch: LaneWork, leaving: Any, value: Any) -> None:
    """Make the prices the leaving row of the inverse, with the sign that opposes its value."""
    put(batch.leaving, 0, lanes.convert(leaving, np.int16) * LANES + get(_LANE_NUMBERS, 0))
    sign = lanes.where(lanes.less(value, 0), 1, lanes.where(lanes.less(0, value), -1, zeros()))
    factor = pick(batch.factors, 0, batch.leaving, 0)  # the inverse still awaits the last pivot
    for column in range(len(batch.rows)):
        entry = pick(batch.inverse, entry_at(batch, 0, column) * LANES, batch.leaving, 0)
        put(batch.prices, column, sign * (entry + factor * get(batch.pivot_row, column)))


@inner
def _entering(graph: Graph, batch: LaneWork) -> Any:
    """The k with the most negative prices . P(k) for its size, or 0."""
    weigh(graph, batch.prices, batch.by_edge)
    running = entering = each_k = zeros()
    best = zeros() - _LEAST_GAIN
    for k in range(1, len(batch.by_edge)):
        running = running + at_place(batch, batch.by_edge, k - 1)
        score = running * batch.norms[k]
        each_k = each_k + 1
        entering = lanes.where(lanes.less(score, best), each_k, entering)
        best = lanes.minimum(score, best)
    return entering


@inner
def _sum_column(batch: LaneWork, entering: Any) -> Any:
    """Add up the edges below the entering k, and return that column's price."""
    limit = lanes.convert(entering, np.int16) * LANES
    price = zeros()
    for row in range(len(batch.rows)):
        total = none = limit & 0
        for term in range(len(batch.terms)):
            edge, factor = term_of(batch, row, term)
            total = total + lanes.where(lanes.less(get(batch.places, edge), limit), factor, none)
        entry = lanes.convert(total, np.float32)
        put(batch.column, row, entry)
        price = price + entry * get(batch.prices, row)
    return price


@inner
def _updated(batch: LaneWork, row: int, column: int, change: Any) -> Any:
    at = entry_at(batch, row, column)
    entry = get(batch.inverse, at) + change
    put(batch.inverse, at, entry)
    return entry


@inner
def _sweep(batch: LaneWork) -> None:
    """Carry out the last pivot, and put the entering column in terms of the basis.

    Loads bound the speed, so one pass does both, and takes two rows at a time.
    """
    rows = len(batch.rows)
    for upper in range(0, rows, 2):
        lower = upper + 1
        upper_factor, lower_factor = get(batch.factors, upper), get(batch.factors, lower)
        upper_rate = lower_rate = zeros()
        for column in range(rows):
            pivot_entry, entry = get(batch.pivot_row, column), get(batch.column, column)
            above = _updated(batch, upper, column, upper_factor * pivot_entry)
            below = _updated(batch, lower, column, lower_factor * pivot_entry)
            upper_rate = upper_rate + entry * above
            lower_rate = lower_rate + entry * below
        put(batch.direction, upper, upper_rate)
        put(batch.direction, lower, lower_rate)


@inner
def _take_pivot_row(batch: LaneWork, scale: Any) -> Any:
    """Scale the prices, and return the squared length of that row."""
    square = zeros()
    for column in range(len(batch.rows)):
        entry = get(batch.prices, column) * scale
        put(batch.pivot_row, column, entry)
        square = square + entry * entry
    return square


@inner
def _pivot(batch: LaneWork, leaving: Any, value: Any, entering: Any, price: Any) -> None:
    """Change the basis and its values. The inverse follows in the next sweep.

    A row's squared length is guessed to grow by _GROWTH times that of the change to it.
    """
    moves = lanes.less(0, entering)
    scale = lanes.where(moves, 1 / price, 0)
    square = _take_pivot_row(batch, scale)
    growth = square * _GROWTH
    step = lanes.minimum(value, 0 - value) * scale
    for row in range(len(batch.rows)):
        is_leaving = moves & lanes.equal(leaving, row)
        rate = get(batch.direction, row)
        kept = lanes.where(is_leaving, 0, get(batch.basic, row))  # a masked store would be slow
        put(batch.basic, row, kept + lanes.where(is_leaving, entering, 0))
        moved = get(batch.values, row) - rate * step
        put(batch.values, row, lanes.where(is_leaving, step, moved))
        longer = get(batch.squares, row) + rate * rate * growth
        put(batch.squares, row, lanes.where(is_leaving, square, longer))
        put(batch.factors, row, lanes.where(is_leaving, 1, zeros()) - rate)


@inner
def solve(graph: Graph, batch: LaneWork) -> Any:
    """Pivot until no lane can, and return the lanes that still have a wrong row."""
    _start(batch)
    determinant = zeros() + 1
    pivots_left = 10 + 4 * len(batch.rows)  # twice the usual need; a slow lane is left in doubt
    while True:
        leaving, value = _most_wrong(batch)
        wrong = lanes.bits(lanes.less(value, 0) | lanes.less(0, value))
        entering = price = zeros()
        if wrong and pivots_left:
            _take_prices(batch, leaving, value)
            entering = _entering(graph, batch)
            price = _sum_column(batch, entering)
        _sweep(batch)
        moves = lanes.less(0, entering)
        if not lanes.bits(moves):
            break
        _pivot(batch, leaving, value, entering, price)
        determinant = determinant * lanes.where(moves, 0 - price, 1)
        pivots_left -= 1
    put(batch.determinant, 0, determinant)
    return wrong
