"""The screen: the paper's matching lemma, for 32 cuts at once in vector lanes.

A cut's running sum starts at the least value of a byte, which saturates. So all that it would fall
below its start is lost. The weights add up to zero, and so it ends where it began exactly if it was
never negative. Then the cut is a potential, and this pass is its check.
"""

from typing import Any

import numpy as np

from rmcore.compiled import lanes
from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled, inner
from rmcore.feasibility.cuts import CUT_LANES

FLOOR = -128
_8, _16, _32, _LOW_16, _LOW_32 = map(np.uint64, (8, 16, 32, 0xFFFF, 0xFFFF_FFFF))
_load = lanes.loader(CUT_LANES)


@inner
def _start(table: Array) -> Any:
    return _load(table, 0) & 0 | FLOOR


@inner
def _add(running: Any, table: Array, offset: Any) -> Any:
    return lanes.saturating_add(running, _load(table, offset))


@inner
def _add_one(running: Any, table: Array, orders: Array, at: int) -> Any:
    return _add(running, table, orders.flat[np.uint64(at)] * CUT_LANES)


@inner
def _add_four(running: Any, table: Array, orders: Array, at: int) -> Any:
    """Loads bound the speed, so four edges come in one. An address can be scaled by 8 for free."""
    eighths = lanes.word_at(orders, at) * np.uint64(CUT_LANES // 8)
    for pair in eighths & _LOW_32, eighths >> _32:
        running = _add(running, table, (pair & _LOW_16) * _8)
        running = _add(running, table, (pair >> _16) * _8)
    return running


@inner
def _first_cut(running: Any, block: int) -> int:
    holding = lanes.bits(lanes.equal(running, FLOOR))
    number: int = 1 + block * CUT_LANES + lanes.lowest_bit(holding)
    return number if holding else 0


@inner
def sums_of_four(table: Array, orders: Array, starts: Any) -> Any:
    """The last sums of the orders that start at four offsets in the matrix.

    Four abreast take far less than four in turn, as each would wait for its last sum.
    """
    edges = len(table)
    first = second = third = fourth = _start(table)
    for place in range(0, edges - 3, 4):
        first = _add_four(first, table, orders, starts[0] + place)
        second = _add_four(second, table, orders, starts[1] + place)
        third = _add_four(third, table, orders, starts[2] + place)
        fourth = _add_four(fourth, table, orders, starts[3] + place)
    for place in range(edges & -4, edges):
        first = _add_one(first, table, orders, starts[0] + place)
        second = _add_one(second, table, orders, starts[1] + place)
        third = _add_one(third, table, orders, starts[2] + place)
        fourth = _add_one(fourth, table, orders, starts[3] + place)
    return first, second, third, fourth


@inner
def screen(weights: Array, order: Array) -> int:
    """1 more than the number of the first cut that rejects the order; or 0."""
    for block in range(len(weights)):
        table = weights[block]
        running = _start(table)
        for place in range(len(table)):
            running = _add_one(running, table, order, place)
        cut = _first_cut(running, block)
        if cut:
            return cut
    return 0


@compiled
def screen_rows(weights: Array, orders: Array, cuts: Array, rows: Array) -> int:
    """Fill in the cuts of these rows, move those that have none to the front, and count them.

    Each block of cuts takes what the last one left.
    """
    left, edges = len(rows), orders.shape[1]
    for block in range(len(weights)):
        last = left - 1
        for start in range(0, left, 4):
            four = (
                rows[np.uint64(start)],
                rows[np.uint64(min(start + 1, last))],
                rows[np.uint64(min(start + 2, last))],
                rows[np.uint64(min(start + 3, last))],
            )
            starts = four[0] * edges, four[1] * edges, four[2] * edges, four[3] * edges
            for at, running in enumerate(sums_of_four(weights[block], orders, starts)):
                cuts[np.uint64(four[at])] = _first_cut(running, block)
        kept = 0  # in a pass of its own, so that no load above waits to learn where a row goes
        for at in range(left):
            if not cuts[np.uint64(rows[at])]:
                rows[kept] = rows[at]
                kept += 1
        left = kept
    return left
