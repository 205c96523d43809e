"""Round a batch's proposals to whole numbers and check them, as `proofs` does for one order.

The whole numbers are float64. A graph's norm is below 2^15, so nothing is rounded while every count
and potential is below LIMIT. Sets of lanes are the bits of a word.
"""

from typing import Any

import numpy as np

from rmcore.compiled import lanes
from rmcore.compiled.jit import inner
from rmcore.compiled.lanes import ROUNDER
from rmcore.feasibility.graph import Graph
from rmcore.feasibility.kernel.batch import (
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
from rmcore.feasibility.kernel.proofs import stretch

LIMIT = 2.0**38
_FINE_SCALE = 2.0**24  # it keeps every digit of a float32
_PUSH = 2.0**10  # more than rounding can move a running sum
_ROUGH_ROWS = 16  # with each so many rows, float32's raises need to be refined once more


@inner
def _zero() -> Any:
    return lanes.widen(zeros())


@inner
def _nearest(value: Any) -> Any:
    return value + ROUNDER - ROUNDER


@inner
def _size(value: Any) -> Any:
    return lanes.maximum(value, 0 - value)


@inner
def _add_balance(batch: LaneWork) -> None:
    """Outflow less inflow in each row."""
    for row in range(len(batch.rows)):
        total = _zero()
        for term in range(len(batch.terms)):
            edge, factor = term_of(batch, row, term)
            total = total + get(batch.counts, edge) * factor
        put(batch.balance, row, total)


@inner
def profiles_hold(batch: LaneWork, proposed: Any) -> Any:
    """Those of the lanes whose counts rise strictly from above zero, and balance."""
    _add_balance(batch)
    below = at_place(batch, batch.counts, 0)
    holds = lanes.less(0, below)
    for place in range(1, len(batch.counts)):
        count = at_place(batch, batch.counts, place)
        holds = holds & lanes.less(below, count)
        below = count
    holds = holds & lanes.less(below, LIMIT)
    for row in range(len(batch.rows)):
        holds = holds & lanes.equal(get(batch.balance, row), 0)
    return proposed & lanes.bits(holds)


@inner
def potentials_hold(graph: Graph, batch: LaneWork, proposed: Any) -> Any:
    """Those of the lanes whose running sum is never negative and sometimes positive."""
    weigh(graph, batch.potential, batch.whole)
    running = lowest = highest = _zero()
    for place in range(len(batch.whole)):
        running = running + at_place(batch, batch.whole, place)
        lowest = lanes.minimum(lowest, running)
        highest = lanes.maximum(highest, running)
    holds = lanes.equal(lowest, 0) & lanes.less(0, highest)
    for row in range(len(batch.rows)):
        holds = holds & lanes.less(_size(get(batch.potential, row)), LIMIT)
    return proposed & lanes.bits(holds)


@inner
def _raise_counts(batch: LaneWork) -> None:
    """The real flow: the counts 1, 2, ..., with each raise added from its own k up."""
    for place in range(len(batch.by_place)):
        put(batch.by_place, place, _zero() + 1)
    for row in range(len(batch.rows)):
        for lane in range(LANES):
            batch.by_place[np.uint32(batch.basic[row, lane]), lane] += batch.raises[row, lane]
    count = _zero()
    for place in range(len(batch.by_place)):
        count = count + get(batch.by_place, place)
        put(batch.by_place, place, count)
    for edge in range(len(batch.counts)):
        put(batch.counts, edge, pick(batch.by_place, 0, batch.places, edge * LANES))


@inner
def _refine(batch: LaneWork) -> None:
    """Correct the raises for the imbalance that is left."""
    rows = len(batch.rows)
    _add_balance(batch)
    for row in range(rows):
        amount = get(batch.raises, row)
        for other in range(rows):
            entry = lanes.widen(get(batch.inverse, entry_at(batch, row, other)))
            amount = amount + entry * get(batch.balance, other)
        put(batch.raises, row, amount)


@inner
def prove_feasible(graph: Graph, batch: LaneWork, proposed: Any) -> Any:
    """The lanes with a proof in `batch.counts`: the scaled flow, rounded and repaired."""
    rows = len(batch.rows)
    counts = batch.counts
    for row in range(rows):
        put(batch.raises, row, lanes.widen(get(batch.values, row)))
    for refinement in range(1 + rows // _ROUGH_ROWS):
        if refinement:
            _refine(batch)
        _raise_counts(batch)
    for edge in range(len(counts)):
        put(counts, edge, _nearest(get(counts, edge) * stretch(graph)))
    _add_balance(batch)
    if graph.scale > 1:
        for edge in range(len(counts)):
            put(counts, edge, get(counts, edge) * graph.scale)
    for edge, row, factor in graph.repair:
        put(counts, edge, get(counts, edge) - get(batch.balance, row) * factor)
    return profiles_hold(batch, proposed)


@inner
def _find_perturbation(batch: LaneWork) -> None:
    """Add up the rows of the inverse whose basic columns are real."""
    rows = len(batch.rows)
    for column in range(rows):
        total = zeros()
        for row in range(rows):
            entry = get(batch.inverse, entry_at(batch, row, column))
            total = total + lanes.where(lanes.equal(get(batch.basic, row), 0), 0, entry)
        put(batch.perturbation, column, total)


@inner
def prove_infeasible(graph: Graph, batch: LaneWork, proposed: Any) -> Any:
    """The lanes with a proof in `batch.potential`.

    The determinant clears the prices' denominators if float32 has kept enough digits. Otherwise
    the prices are perturbed into the inside of their cone, where rounding does no harm.
    """
    scale = _nearest(lanes.widen(get(batch.determinant, 0)))
    largest = _zero()
    proved = np.uint64(0)
    for attempt in range(2):
        if attempt:
            _find_perturbation(batch)
        for row in range(len(batch.rows)):
            price = lanes.widen(get(batch.prices, row))
            largest = lanes.maximum(_size(price), largest)
            value = price * scale
            if attempt:
                value = value + lanes.widen(get(batch.perturbation, row)) * _PUSH
            kept = lanes.from_bits(proved, value)
            put(batch.potential, row, lanes.where(kept, get(batch.potential, row), _nearest(value)))
        proved |= potentials_hold(graph, batch, proposed & ~proved)
        if proved == proposed:
            break
        scale = _FINE_SCALE / largest
    return proved
