"""Round a batch's proposals to whole numbers and check them, as `proofs` does for one order.

The whole numbers are float64. A column's entries add up to less than 2^10 in size, so nothing is
rounded while every count and potential is below LIMIT. Lanes are returned as the bits of a word.
"""

from typing import Any

import numpy as np

from rmcore.compiled import lanes
from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import inner
from rmcore.compiled.lanes import ROUNDER
from rmcore.feasibility.graph import Graph
from rmcore.feasibility.kernel.batch import LANES, LaneWork, get, put
from rmcore.feasibility.kernel.proofs import stretch

LIMIT = 2.0**43
_FINE_SCALE = 2.0**24  # it keeps every digit of a float32
_PUSH = 2.0**10  # more than rounding can move a running sum


@inner
def _zero() -> Any:
    return lanes.widen(lanes.splat(np.float32(0)))


@inner
def _nearest(value: Any) -> Any:
    return value + ROUNDER - ROUNDER


@inner
def _half_up(value: Any) -> Any:
    near = _nearest(value + 0.5)
    return lanes.where(lanes.less(value + 0.5, near), near - 1, near)


@inner
def _size(value: Any) -> Any:
    return lanes.maximum(value, 0 - value)


@inner
def _add_balance(batch: LaneWork) -> None:
    """Inflow less outflow at each vertex but the root: the sum of gap(k) P(k)."""
    rows = len(batch.shape)
    for k in range(1, len(batch.counts)):
        put(batch.gaps, k, get(batch.counts, k) - get(batch.counts, k - 1))
    for row in range(rows):
        total = _zero()
        for k in range(1, len(batch.counts)):
            total = total + get(batch.gaps, k) * lanes.widen(get(batch.columns, k * rows + row))
        put(batch.balance, row, total)


@inner
def profiles_hold(batch: LaneWork) -> Any:
    """The lanes whose counts rise strictly from above zero, and balance."""
    _add_balance(batch)
    edges = len(batch.counts)
    least = get(batch.counts, 0)
    for k in range(1, edges):
        least = lanes.minimum(least, get(batch.gaps, k))
    holds = lanes.less(0, least) & lanes.less(get(batch.counts, edges - 1), LIMIT)
    for row in range(len(batch.shape)):
        holds = holds & lanes.equal(get(batch.balance, row), 0)
    return lanes.bits(holds)


@inner
def potentials_hold(batch: LaneWork) -> Any:
    """The lanes whose running sum is never negative and sometimes positive."""
    rows = len(batch.shape)
    columns = batch.columns
    potential = batch.potential
    lowest = highest = _zero()
    for k in range(1, len(columns)):
        running = get(potential, 0) * lanes.widen(get(columns, k * rows))
        for row in range(1, rows):
            running = running + get(potential, row) * lanes.widen(get(columns, k * rows + row))
        lowest = lanes.minimum(lowest, running)
        highest = lanes.maximum(highest, running)
    holds = lanes.equal(lowest, 0) & lanes.less(0, highest)
    for row in range(rows):
        holds = holds & lanes.less(_size(get(potential, row)), LIMIT)
    return lanes.bits(holds)


@inner
def _largest_price(batch: LaneWork) -> Any:
    largest = _zero()
    for row in range(len(batch.shape)):
        largest = lanes.maximum(_size(lanes.widen(get(batch.prices, row))), largest)
    return largest


@inner
def _place_of(codes: Array, code: int) -> Any:
    found = get(codes, 0) & 0
    for place in range(len(codes)):
        found = found | lanes.where(lanes.equal(get(codes, place), code), place, found & 0)
    return found


@inner
def prove_feasible(graph: Graph, batch: LaneWork, floors: Array) -> Any:
    """The lanes with a proof in `batch.counts`: the scaled flow, rounded and mended."""
    rows = len(batch.shape)
    counts = batch.counts
    proposed = lanes.bits(lanes.equal(_largest_price(batch), 0))
    if not proposed:
        return proposed
    raised = _zero()
    for place in range(len(counts)):
        step = lanes.splat(np.float32(0))
        for row in range(rows):
            value = get(batch.tableau, row * (rows + 1) + rows)
            step = lanes.where(lanes.equal(get(batch.basic, row), place), value, step)
        raised = raised + lanes.widen(step)
        put(counts, place, _half_up((raised + floors[place]) * stretch(graph)))
    _add_balance(batch)
    for place in range(len(counts) if graph.scale > 1 else 0):
        put(counts, place, get(counts, place) * graph.scale)
    change = _zero()
    for step in range(len(graph.mending)):
        edge, row, factor = graph.mending[step]
        change = change + get(batch.balance, row) * factor
        if step + 1 == len(graph.mending) or graph.mending[step + 1, 0] != edge:
            put(batch.balance, rows, change)
            put(batch.places, 0, _place_of(batch.codes, batch.edge_codes[edge]))
            for lane in range(LANES):
                counts[np.uint32(batch.places[0, lane]), lane] += batch.balance[rows, lane]
            change = _zero()
    return proposed & profiles_hold(batch)


@inner
def prove_infeasible(batch: LaneWork) -> Any:
    """The lanes with a proof in `batch.potential`.

    The determinant clears the prices' denominators if float32 has kept enough digits. Otherwise
    the prices are perturbed into the inside of their cone, where rounding does no harm.
    """
    largest = _largest_price(batch)
    proposed = lanes.bits(lanes.less(0, largest))
    scale = _nearest(lanes.widen(get(batch.determinant, 0)))
    proved = np.uint64(0)
    for attempt in range(2):
        if not proposed & ~proved:
            break
        for row in range(len(batch.shape)):
            value = lanes.widen(get(batch.prices, row)) * scale
            if attempt:
                value = value + lanes.widen(get(batch.perturbation, row)) * _PUSH
            kept = lanes.from_bits(proved, value)
            put(batch.potential, row, lanes.where(kept, get(batch.potential, row), _nearest(value)))
        proved = proposed & potentials_hold(batch)
        scale = _FINE_SCALE / largest
    return proved
