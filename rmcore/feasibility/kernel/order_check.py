"""Whether the rows of a matrix are orders, by a pass of the screen that also tries its first cuts.

Each edge adds a bit of its own to one lane, and a lane has up to seven. Powers of two fill k bits
only if there are k or more, and k only if they differ. So a row that fills all the bits is an
order. The lanes that this leaves over hold cuts, which reject most orders at no further cost.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rmcore.compiled import lanes
from rmcore.compiled.arrays import Array, aligned
from rmcore.compiled.jit import compiled, inner
from rmcore.feasibility.cuts import CUT_LANES
from rmcore.feasibility.graph import Graph
from rmcore.feasibility.kernel.screen import FLOOR, sums_of_four

_BITS = 7  # with an eighth, a full lane could not be told from a saturated one
_CACHED_ROWS = 128  # so few stay in the nearest caches from one pass to the next
_ANY_ENTRY = 1 << 16  # spare rows of weights, so that even a wrong entry loads our own memory
_LINE, _AHEAD = 32, 2048  # entries in a cache line, and in a page
_load = lanes.loader(CUT_LANES)


class _Tally(NamedTuple):
    """In blocks, as the screen's weights are. The first lanes are cuts, and the rest take bits."""

    weights: Array  # int8 (blocks, edges, CUT_LANES)
    ends: Array  # int8 (blocks, CUT_LANES): where a full lane ends, or a cut that holds
    cut_lanes: int


@lru_cache(maxsize=16)
def _tally_for(edges: int, graph: Graph | None) -> _Tally:
    bit_lanes = -(-edges // _BITS)
    cut_lanes = -bit_lanes % CUT_LANES
    lane, bit = divmod(np.arange(edges), _BITS)
    by_edge = np.zeros((edges, cut_lanes + bit_lanes), np.int8)
    by_edge[np.arange(edges), cut_lanes + lane] = 1 << bit
    ends = (FLOOR + by_edge.sum(axis=0)).astype(np.int8).reshape(-1, CUT_LANES)
    if graph is not None:
        by_edge[:, :cut_lanes] = graph.weights[0, :, :cut_lanes]
    used = len(ends) * edges
    weights = aligned((used + _ANY_ENTRY, CUT_LANES), np.int8)[:used].reshape(-1, edges, CUT_LANES)
    weights[:] = by_edge.reshape(edges, -1, CUT_LANES).swapaxes(0, 1)
    return _Tally(weights, ends, cut_lanes)


@inner
def _largest(orders: Array) -> int:
    largest = np.uint16(0)
    for at in range(orders.size):
        largest = max(largest, orders.flat[at])
    return int(largest)


@inner
def _fills_all_bits(tally: _Tally, block: int, orders: Array, cuts: Array) -> bool:
    """The rows come in fours."""
    edges = orders.shape[1]
    cut_lanes = np.uint64(0 if block else tally.cut_lanes)
    weights, ends = tally.weights[block], _load(tally.ends, block * CUT_LANES)
    always = all_lanes = np.uint64((1 << CUT_LANES) - 1)
    for row in range(0, len(orders), 4):
        start = row * edges
        for ahead in range(start + _AHEAD, start + _AHEAD + 4 * edges, _LINE):
            lanes.prefetch(orders, ahead)
        starts = start, start + edges, start + 2 * edges, start + 3 * edges
        for at, running in enumerate(sums_of_four(weights, orders, starts)):
            as_wanted = lanes.bits(lanes.equal(running, ends))
            always &= as_wanted
            lane = lanes.lowest_bit(as_wanted)
            cuts[np.uint64(row + at)] = 1 + lane if lane < tally.cut_lanes else 0
    return bool(always >> cut_lanes == all_lanes >> cut_lanes)


@compiled
def _first_doubt(tally: _Tally, orders: Array, cuts: Array) -> int:
    """The start of the first few rows that are not all orders, or else the end of the rows."""
    for first in range(0, len(orders), _CACHED_ROWS):
        some = orders[first : first + _CACHED_ROWS]
        for block in range(len(tally.weights) - 1, -1, -1):  # the cuts come last, and so stay
            if not _fills_all_bits(tally, block, some, cuts[first:]):
                return first
        if _largest(some) >= orders.shape[1]:
            return first
    return len(orders)


def first_non_order(orders: Array, graph: Graph | None = None, cuts: Array | None = None) -> int:
    """The first row of a C-contiguous uint16 matrix that lacks an edge, or -1.

    With a graph, `cuts` starts as zeros, and gets what `screen` gives where that is an early cut.
    """
    rows, edges = orders.shape
    cuts = np.empty(rows, np.int16) if cuts is None else cuts
    first = _first_doubt(_tally_for(edges, graph), orders[: rows - rows % 4], cuts)
    if first == rows:
        return -1
    is_wrong = (np.sort(orders[first : first + _CACHED_ROWS]) != np.arange(edges)).any(axis=1)
    return first + int(is_wrong.argmax()) if is_wrong.any() else -1


@compiled
def _translate(values: Array, table: Array, out: Array) -> None:
    for at in range(len(values)):
        out[at] = table[values[at]]


def translated(rows: Array, table: Array) -> Array:
    """`table[rows]`, for a table of every uint16. NumPy would first widen the indices."""
    out = np.empty_like(rows)
    _translate(rows.ravel(), table, out.ravel())
    return out
